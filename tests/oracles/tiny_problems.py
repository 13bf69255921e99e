"""Seeded problems small enough for brute force, with any combination of rules."""

import random

from prepack_core.model import FixedPack, ItemRules, Parameters, Problem, StoreRules

RULES = (
    "fractional_demand",
    "fractional_penalties",
    "overlimit_forms",
    "item_overlimits",
    "store_overlimits",
    "ship_without_demand",
    "max_boxes",
    "supply",
    "box_cost",
    "setup_cost",
    "loose_cost",
    "one_colour_per_box",
    "max_configurations_per_store",
    "min_order",
    "fair_share",
    "item_supply",
    "item_penalties",
    "min_per_box",
    "max_per_box",
    "presentation_minimum",
    "priority",
    "store_max_boxes",
    "fixed_packs",
)
# Drawn only when asked for, as in `random_rules(seed, ALL_RULES)`, so that a seed of RULES alone
# keeps its problem.
FURTHER_RULES = (
    "min_units",
    "max_units",
    "min_each",
    "store_min_units",
    "store_max_units",
    "pack_costs",
    "buy",
)
ALL_RULES = (*RULES, *FURTHER_RULES)
OVERLIMITS = (0, 1, 2, "20%", "50%", "unlimited")


def random_rules(seed, among=RULES):
    """Draw some rules from `among`: usually a few, and now and then most of them."""
    draw = random.Random(f"rules {seed}")
    share = draw.choice([0.15, 0.3, 0.3, 0.6])
    # Several minimums at once leave few tiny problems with any plan.
    rare = {"min_units", "min_each", "store_min_units"}
    return tuple(rule for rule in among if draw.random() < (share / 4 if rule in rare else share))


def tiny_problem(seed, rules=None):
    """A problem of up to 3 stores, 3 items and 2 configurations, which may have no plan.

    `rules` are names from ALL_RULES; None draws some of RULES from the seed.
    """
    rules = set(random_rules(seed) if rules is None else rules)
    assert rules <= set(ALL_RULES), rules - set(ALL_RULES)
    draw = random.Random(seed)
    stores = ["North", "South", "West"][: draw.choice([2, 3, 3])]
    items = draw.choice([["Red S", "Blue S"], ["Red S", "Red M", "Blue S"]])
    demand = [[draw.choice([0, 1, 1, 2, 2, 3, 4]) for _ in items] for _ in stores]
    if "fractional_demand" in rules:
        parts = [0, 0.25, 0.5, 0.7, 1 / 3]
        demand = [[max(units - draw.choice(parts), 0) for units in row] for row in demand]
    if "fair_share" in rules and not rules & {"supply", "item_supply"}:
        rules.add(draw.choice(["supply", "item_supply"]))
    parameters = _parameters(draw, rules, round(sum(map(sum, demand))))
    if "buy" in rules:
        parameters = parameters.replace(**_buy(seed, round(sum(map(sum, demand)))))

    def overlimits(rule):
        return {item: draw.choice(OVERLIMITS) for item in _some(draw, items) if rule in rules}

    return Problem(
        stores=stores,
        items=items,
        demand=demand,
        parameters=parameters,
        item_overlimits=overlimits("item_overlimits"),
        store_overlimits={
            store: own for store in _some(draw, stores) if (own := overlimits("store_overlimits"))
        },
        item_rules=_item_rules(draw, rules, items, demand),
        store_rules=_store_rules(draw, rules, stores),
        fixed_packs=_packs(draw, rules, items, parameters),
    )


def _some(draw, names):
    """Draw at least one of `names`."""
    return draw.sample(names, draw.randint(1, len(names)))


def _parameters(draw, rules, total_demand):
    choices = {
        "ship_without_demand": [True],
        "max_boxes": [1, 1, 2],
        "supply": range(total_demand // 3, total_demand + 2),
        "box_cost": [0.5, 1, 4, 25],
        "setup_cost": [1, 2.5, 12, 40],
        "loose_cost": [0, 0.75, 3, 12],
        "one_colour_per_box": [True],
        "max_configurations_per_store": [1],
        "min_order": [2, 3, 4],
        "fair_share": [True],
        "min_units": [1, 2, 3, 4, 5],
        "max_units": [2, 3, 4, 5, 6],
        "min_each": [1, 1, 1, 2],
    }
    fields = {rule: draw.choice(values) for rule, values in choices.items() if rule in rules}
    if "fractional_penalties" in rules:
        fields["understock_penalty"] = draw.choice([0.3, 1.25, 7.1, 10 / 3])
        fields["overstock_penalty"] = draw.choice([0, 0.1, 1.5, 2 / 7])
    if "overlimit_forms" in rules:
        fields["overlimit"] = draw.choice(OVERLIMITS)
    capacities = draw.choice([[2], [3], [4], [2, 3], [2, 4], [3, 4], [1, 3]])
    return Parameters(configurations=draw.choice([1, 2, 2]), capacities=capacities, **fields)


def _buy(seed, total_demand):
    """A buy near the demand. It is drawn apart, so that the rest of the seed's problem stays."""
    draw = random.Random(f"buy {seed}")
    held_back = draw.choice([0, 0, 1, 5])
    return {
        "units": max(total_demand + draw.randint(-4, 2), 1) + held_back,
        "holdback": f"{held_back} units" if held_back else None,
        "extra_units": draw.choice([None, None, 1]),
    }


def _item_rules(draw, rules, items, demand):
    fields = {item: {} for item in items}
    for rule, field, values in (
        ("item_supply", "supply", None),
        ("item_penalties", "understock_penalty", [0, 2, 4.5, 20]),
        ("item_penalties", "overstock_penalty", [0, 0.5, 3, 15]),
        ("min_per_box", "min_per_box", [0, 1, 1, 1, 2]),
        ("max_per_box", "max_per_box", [0, 1, 1, 2]),
        ("presentation_minimum", "presentation_minimum", [1, 1, 2]),
    ):
        for item in _some(draw, items) if rule in rules else []:
            wanted = round(sum(row[items.index(item)] for row in demand))
            fields[item][field] = draw.choice(values or range(wanted // 3, wanted + 2))
    return {item: ItemRules(**own) for item, own in fields.items() if own}


def _store_rules(draw, rules, stores):
    fields = {store: {} for store in stores}
    for rule, field, values in (
        ("priority", "priority", [0.5, 2, 3.3]),
        ("store_max_boxes", "max_boxes", [0, 1, 1, 2, 3]),
        ("store_min_units", "min_units", [0, 2, 3, 4, 6]),
        ("store_max_units", "max_units", [0, 2, 3, 4, 7]),
    ):
        for store in _some(draw, stores) if rule in rules else []:
            fields[store][field] = draw.choice(values)
    return {store: StoreRules(**own) for store, own in fields.items() if own}


def _packs(draw, rules, items, parameters):
    """Mostly packs that fit the capacities and the number of configurations."""
    if not rules & {"fixed_packs", "pack_costs"}:
        return ()
    packs = []
    for number in range(draw.randint(1, parameters.configurations + (draw.random() < 0.1))):
        capacity = draw.choice(parameters.capacities) + (draw.random() < 0.05)
        picked = draw.choices(items, k=capacity)
        units = [picked.count(item) for item in items]
        packs.append(FixedPack(name=f"Pack {number}", units=units, locked=draw.random() < 0.85))
    if "pack_costs" not in rules:
        return packs
    prices = {pack.units: draw.choice([0, 0.5, 3, 8, 30]) for pack in _some(draw, packs)}
    return [
        pack.replace(box_cost=prices.get(pack.units), locked=draw.random() < 0.5) for pack in packs
    ]
