"""The id that is printed on every document of a plan.

Printed labels and export folders are known by it, so what goes into the digest must never change.
The style and order number go in only if one is given, which keeps the ids of plans without them.
"""

from collections.abc import Sequence

from prepack_core.model import ItemRules, Plan, Problem, StoreRules
from prepack_core.model.orders.codes import short_digest
from prepack_core.model.orders.totals import unit_cost


def plan_id(problem: Problem, plan: Plan) -> str:
    """Return a short digest of what is shipped to whom, such as `P1A2B3C4`.

    The P in front keeps a spreadsheet from reading it as a number.
    """
    packs = [each.name for each in plan.configurations]
    shipped, ordered = plan.shipped().sum(axis=0).tolist(), plan.send().sum(axis=0).tolist()
    deliveries, no_rules = [], StoreRules()
    for at, store in enumerate(plan.stores):
        boxes = _counts_by_name(packs, plan.shipments[at])
        loose = _counts_by_name(plan.items, plan.loose[at]) if plan.loose else {}
        if boxes or loose:
            deliveries.append(
                (store, problem.store_rules.get(store, no_rules).address, boxes, loose)
            )
    facts: list[object] = [
        [
            _item_facts(problem, item)
            for item, sent in zip(plan.items, shipped, strict=True)
            if sent
        ],
        [
            (each.name, _counts_by_name(plan.items, each.units))
            for each, sent in zip(plan.configurations, ordered, strict=True)
            if sent
        ],
        deliveries,
    ]
    order = problem.parameters.style, problem.parameters.order_number
    if any(order):
        facts.append(order)
    return "P" + short_digest(facts, 7)


def _item_facts(problem: Problem, name: str) -> tuple[str | None, ...]:
    """Return the facts about an item that go into the id: name, colour, barcode and unit cost."""
    rules = problem.item_rules.get(name, ItemRules())
    cost = unit_cost(problem, name)
    # Not the colour as it is printed, because the way of finding that may change between releases.
    return name, rules.colour or name.rpartition(" ")[0], rules.barcode, str(cost)


def _counts_by_name(names: Sequence[str], counts: Sequence[int]) -> dict[str, int]:
    """Map names to their counts, leaving out zeros."""
    return {name: count for name, count in zip(names, counts, strict=True) if count}
