"""The cost of any plan and the rules that it breaks, in plain Python.

It is written from what the rules mean. Like the brute force, it reads the problem's own fields and
not the resolved arrays, but for the fair shares.
"""

import math
from collections import Counter

from prepack_core.model import Rule, StoreRules

from .brute_force import _first, _item_rules, _most_of_the_buy, _most_units, _Store


def plan_cost(problem, plan):
    """Return what the plan costs, whether or not it keeps the rules."""
    parameters = problem.parameters
    cost = parameters.setup_cost * sum(boxes > 0 for boxes in _orders(plan))
    for index, units in enumerate(_units(plan)):
        store = _Store(problem, index)
        cost += store._misfit(units)
        for boxes, each in zip(plan.shipments[index], plan.configurations, strict=True):
            cost += boxes * store.prices.get(each.units, parameters.box_cost)
    return cost + (parameters.loose_cost or 0) * sum(map(sum, plan.loose or ()))


def broken_rules(problem, plan):
    """Return the set of rules that the plan breaks anywhere."""
    verdicts = [*_of_the_chain(problem, plan)]
    for each in plan.configurations:
        verdicts += _of_a_box(problem, each.units)
    for index, units in enumerate(_units(plan)):
        verdicts += _of_a_store(problem, index, plan.shipments[index], units)
    return {rule for rule, is_kept in verdicts if not is_kept}


def _orders(plan):
    return [sum(column) for column in zip(*plan.shipments, strict=True)]


def _units(plan):
    """Return the units that each store gets of each item."""
    table = []
    for store, send in enumerate(plan.shipments):
        units = list(plan.loose[store]) if plan.loose else [0] * len(plan.items)
        for boxes, each in zip(send, plan.configurations, strict=True):
            units = [got + boxes * held for got, held in zip(units, each.units, strict=True)]
        table.append(units)
    return table


def _of_the_chain(problem, plan):
    """Yield each rule on the whole plan, and whether it is kept."""
    parameters = problem.parameters
    by_item = [sum(column) for column in zip(*_units(plan), strict=True)]
    locked = Counter(pack.units for pack in problem.fixed_packs if pack.locked)
    yield Rule.CONFIGURATIONS, len(plan.configurations) <= parameters.configurations
    yield Rule.LOCKED_PACKS, locked <= Counter(each.units for each in plan.configurations)
    yield Rule.WHOLE_BOXES, parameters.loose_cost is not None or not any(map(any, plan.loose or ()))
    yield Rule.TOTAL_SUPPLY, sum(by_item) <= _first(parameters.supply, math.inf)
    yield Rule.BUY, sum(by_item) <= _most_of_the_buy(problem)
    for units, rules in zip(by_item, _item_rules(problem), strict=True):
        yield Rule.ITEM_SUPPLY, units <= _first(rules.supply, math.inf)
    for boxes in _orders(plan):
        yield Rule.MIN_ORDER, boxes == 0 or boxes >= _first(parameters.min_order, 0)


def _of_a_box(problem, box):
    """Yield each rule on one configuration, and whether it is kept."""
    one_colour = problem.parameters.one_colour_per_box
    colours = [item.rpartition(" ")[0] for item in problem.items]
    inside = {colour for colour, units in zip(colours, box, strict=True) if units}
    yield Rule.CAPACITIES, sum(box) in problem.parameters.capacities
    yield Rule.ONE_COLOUR, len(inside) <= 1 or not one_colour
    for units, colour, rules in zip(box, colours, _item_rules(problem), strict=True):
        yield Rule.MAX_PER_BOX, units <= _first(rules.max_per_box, math.inf)
        if colour in inside or not one_colour:
            yield Rule.MIN_PER_BOX, units >= _first(rules.min_per_box, 0)


def _of_a_store(problem, index, send, units):
    """Yield each rule on one store, and whether it is kept."""
    parameters, name, store = problem.parameters, problem.stores[index], _Store(problem, index)
    own = problem.store_rules.get(name, StoreRules())
    most_kinds = _first(parameters.max_configurations_per_store, math.inf)
    yield Rule.MAX_BOXES, sum(send) <= store.max_boxes
    yield Rule.MAX_CONFIGURATIONS_PER_STORE, sum(boxes > 0 for boxes in send) <= most_kinds
    yield Rule.MIN_UNITS, sum(units) >= store.least_in_all
    yield Rule.MAX_UNITS, sum(units) <= _first(own.max_units, parameters.max_units, math.inf)
    yield Rule.FAIR_SHARE, sum(units) <= problem.arrays.store_share[index]
    shares = problem.arrays.item_share[index]
    for item, rules, wanted, got, share in zip(
        problem.items, store.items, store.demand, units, shares, strict=True
    ):
        yield Rule.FAIR_SHARE, got <= share
        if wanted == 0 and not parameters.ship_without_demand:
            yield Rule.SHIP_WITHOUT_DEMAND, got == 0
            continue
        overlimit = _first(
            problem.store_overlimits.get(name, {}).get(item),
            problem.item_overlimits.get(item),
            parameters.overlimit,
        )
        most = _most_units(wanted, overlimit)
        yield Rule.OVERLIMIT, got <= most
        yield Rule.MIN_EACH, most == 0 or got >= _first(parameters.min_each, 0)
        yield Rule.PRESENTATION_MINIMUM, wanted == 0 or got >= _first(rules.presentation_minimum, 0)
