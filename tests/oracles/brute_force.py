"""The optimum of a tiny problem, by trying every set of configurations and every shipment.

Plain Python, written from what the rules mean. It reads the problem's own fields, not the
resolved arrays, but for the fair shares: the model's division of the supply is that rule.
"""

import math
from fractions import Fraction
from itertools import combinations, product

from prepack_core.model import Configuration, ItemRules, Plan, StoreRules


def brute_force(problem):
    """The least cost of any plan that keeps every rule, or None if there is no such plan."""
    best = brute_force_plan(problem)
    return None if best is None else best[0]


def brute_force_plan(problem):
    """The least cost and a plan that has it, or None."""
    parameters = problem.parameters
    legal = list(_legal_boxes(problem))
    # Each locked pack takes a configuration, even if another has the same contents.
    locked = [pack.units for pack in problem.fixed_packs if pack.locked]
    free = parameters.configurations - len(locked)
    if free < 0 or any(units not in legal for units in locked):
        return None
    others = [units for units in legal if units not in locked]
    stores = [_Store(problem, index) for index in range(len(problem.stores))]
    best = None
    # An unused configuration costs nothing and breaks no rule, so smaller sets are covered.
    for designed in combinations(others, min(free, len(others))):
        boxes = [*locked, *designed]
        for cost, deliveries in _allocations(problem, stores, boxes):
            if best is None or cost < best[0]:
                best = cost, boxes, deliveries
    if best is None:
        return None
    cost, boxes, deliveries = best
    return cost, Plan(
        stores=problem.stores,
        items=problem.items,
        configurations=[Configuration(name=f"#{n}", units=box) for n, box in enumerate(boxes)],
        shipments=[send for send, _ in deliveries],
        loose=[loose for _, loose in deliveries],
    )


def _item_rules(problem):
    return [problem.item_rules.get(item, ItemRules()) for item in problem.items]


def _first(*values):
    """Return the first value that is not None."""
    return next(value for value in values if value is not None)


def _legal_boxes(problem):
    """Yield the contents of every box that the rules on a configuration allow."""
    parameters, rules = problem.parameters, _item_rules(problem)
    colours = [
        _first(rule.colour, " ".join(item.split(" ")[:-1]))
        for item, rule in zip(problem.items, rules, strict=True)
    ]
    for box in product(range(max(parameters.capacities) + 1), repeat=len(rules)):
        inside = {colour for colour, units in zip(colours, box, strict=True) if units}
        if sum(box) not in parameters.capacities:
            continue
        if parameters.one_colour_per_box and len(inside) > 1:
            continue
        if all(
            _first(rule.min_per_box, 0) <= units <= _first(rule.max_per_box, units)
            for units, rule, colour in zip(box, rules, colours, strict=True)
            if colour in inside or not parameters.one_colour_per_box
        ):
            yield box


class _Store:
    """What one store may receive, and at what cost."""

    def __init__(self, problem, index):
        self.parameters = parameters = problem.parameters
        self.items, self.demand = _item_rules(problem), _demand_of(problem, index)
        name = problem.stores[index]
        own = problem.store_rules.get(name, StoreRules())
        self.priority = _first(own.priority, 1)
        self.max_boxes = _first(own.max_boxes, parameters.max_boxes, math.inf)
        most_units = _first(own.max_units, parameters.max_units, math.inf)
        self.most_in_all = min(problem.arrays.store_share[index], most_units)
        served = any(self.demand) or parameters.ship_without_demand
        self.least_in_all = _first(own.min_units, parameters.min_units, 0) if served else 0
        self.prices = {p.units: p.box_cost for p in problem.fixed_packs if p.box_cost is not None}
        self.least, self.most = [], []
        for item, rule, wanted, share in zip(
            problem.items, self.items, self.demand, problem.arrays.item_share[index], strict=True
        ):
            overlimit = _first(
                problem.store_overlimits.get(name, {}).get(item),
                problem.item_overlimits.get(item),
                parameters.overlimit,
            )
            carried = wanted > 0 or parameters.ship_without_demand
            self.most.append(min(_most_units(wanted, overlimit), share) if carried else 0)
            presented = _first(rule.presentation_minimum, 0) if wanted > 0 else 0
            may_receive = carried and _most_units(wanted, overlimit) > 0
            self.least.append(max(presented, _first(parameters.min_each, 0) * may_receive))
        # A unit past this cures no shortage and keeps no minimum.
        self.enough = [
            math.ceil(max(*pair, self.least_in_all))
            for pair in zip(self.demand, self.least, strict=True)
        ]

    def deliveries(self, boxes):
        """Every legal `(cost, send, loose, units)` of these boxes."""
        parameters = self.parameters
        # Further boxes of one configuration are pure surplus and not needed for a minimum order.
        most_boxes = max(*self.enough, parameters.min_order or 0)
        for send in product(range(most_boxes + 1), repeat=len(boxes)):
            kinds = sum(map(bool, send))
            if sum(send) > self.max_boxes or kinds > (
                parameters.max_configurations_per_store or kinds
            ):
                continue
            boxed = [
                sum(count * box[item] for count, box in zip(send, boxes, strict=True))
                for item in range(len(self.items))
            ]
            if any(units > most for units, most in zip(boxed, self.most, strict=True)):
                continue
            gaps = [
                0 if parameters.loose_cost is None else max(enough - units, 0)
                for enough, units in zip(self.enough, boxed, strict=True)
            ]
            for loose in product(*(range(gap + 1) for gap in gaps)):
                units = [a + b for a, b in zip(boxed, loose, strict=True)]
                if self._allows(units):
                    handling = sum(
                        count * self.prices.get(box, parameters.box_cost)
                        for count, box in zip(send, boxes, strict=True)
                    )
                    handling += (parameters.loose_cost or 0) * sum(loose)
                    yield self._misfit(units) + handling, send, loose, units

    def _allows(self, units):
        return self.least_in_all <= sum(units) <= self.most_in_all and all(
            low <= got <= high for low, got, high in zip(self.least, units, self.most, strict=True)
        )

    def _misfit(self, units):
        """Return the store's understock and overstock cost if it gets `units` of each item."""
        cost = 0
        for got, wanted, rule in zip(units, self.demand, self.items, strict=True):
            under = _first(rule.understock_penalty, self.parameters.understock_penalty)
            over = _first(rule.overstock_penalty, self.parameters.overstock_penalty)
            cost += under * (wanted - got) if got < wanted else over * (got - wanted)
        return self.priority * cost


def _most_units(wanted, overlimit):
    """Return the most whole units that an overlimit allows, in exact arithmetic."""
    if overlimit == "unlimited":
        return math.inf
    wanted = Fraction(wanted).limit_denominator(10**6)
    if isinstance(overlimit, str):
        return math.floor(wanted * (1 + Fraction(overlimit[:-1]) / 100))
    return math.floor(wanted + overlimit)


def _for_stores(problem):
    """The buy less its holdback, which a tiny problem gives in units."""
    held_back = problem.parameters.holdback
    return problem.parameters.units - (int(held_back.split()[0]) if held_back else 0)


def _most_of_the_buy(problem):
    """The most units that the buy lets a plan ship."""
    if problem.parameters.units is None:
        return math.inf
    return _for_stores(problem) + (problem.parameters.extra_units or 0)


def _demand_of(problem, index):
    """One store's demand. With a buy, the demand of all stores adds up to their part of it."""
    total = sum(map(sum, problem.demand))
    if problem.parameters.units is None or not total:
        return problem.demand[index]
    return [round(units * _for_stores(problem) / total, 13) for units in problem.demand[index]]


def _allocations(problem, stores, boxes):
    """The cheapest deliveries for each tally of what the chain-wide rules count."""
    parameters = problem.parameters
    supplies = [rule.supply for rule in _item_rules(problem)]
    limited = [item for item, supply in enumerate(supplies) if supply is not None]
    order = max(parameters.min_order or 0, 1 if parameters.setup_cost else 0)
    # A tally is the units in all, the units of each limited item, and the boxes of each kind.
    most = min(_first(parameters.supply, math.inf), _most_of_the_buy(problem))
    limits = [most, *(supplies[item] for item in limited)]
    tallies = {((0,) * len(limits), (0,) * len(boxes)): (0, ())}
    for store in stores:
        options = {}
        for cost, send, loose, units in store.deliveries(boxes):
            counted = (0 if most == math.inf else sum(units), *(units[i] for i in limited))
            key = counted, tuple(min(count, order) for count in send)
            _keep_cheaper(options, key, cost, ((send, loose),))
        before, tallies = tallies, {}
        for (used, ordered), (cost, deliveries) in before.items():
            for (counted, send), (more, delivery) in options.items():
                total = tuple(a + b for a, b in zip(used, counted, strict=True))
                if all(units <= limit for units, limit in zip(total, limits, strict=True)):
                    orders = tuple(min(a + b, order) for a, b in zip(ordered, send, strict=True))
                    _keep_cheaper(tallies, (total, orders), cost + more, deliveries + delivery)
    for (_, ordered), (cost, deliveries) in tallies.items():
        if all(count in (0, order) for count in ordered):
            yield cost + parameters.setup_cost * sum(map(bool, ordered)), deliveries


def _keep_cheaper(table, key, cost, deliveries):
    if key not in table or cost < table[key][0]:
        table[key] = cost, deliveries
