"""The changes that are worth trying for each rule.

The changes to one rule form a ladder: a list of steps from the mildest to the boldest. To lift a
rule is to switch it off. An overlimit is the units over its demand that a store may get of an item.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from prepack_core.common.limits import MAX_CONFIGURATIONS, MAX_COUNT, MAX_UNITS_PER_BOX
from prepack_core.common.text import format_rate
from prepack_core.model import Plan, Problem, Rule
from prepack_core.model.results.advice import Change
from prepack_core.settings.forms import UNLIMITED, format_capacities, overlimit_terms

from .buying import limits_for

Ladder = list[Change]
# Yields the ladder of one rule, given the problem and the plan in hand.
Steps = Callable[[Problem, Plan], Iterator[Change]]

# In a ladder that starts by setting one of these, a step may succeed where a later one fails.
_ALTERNATIVES = {"capacities", "ship_without_demand"}
# The shares by which a limit on the units shipped is raised, before it is tried without one.
_MODEST_RAISES = 0.02, 0.05, 0.1


def ladders(problem: Problem, plan: Plan) -> list[Ladder]:
    """Return a ladder for each rule that is in force and can be eased, in the order of `STEPS`."""
    found = (
        list(steps(problem, plan))
        for rule, steps in STEPS.items()
        if rule in problem.rules_in_force
    )
    return [ladder for ladder in found if ladder]


def is_in_order(ladder: Ladder) -> bool:
    """Whether the ladder's last step allows all that its other steps do.

    If it does, and it saves nothing, the others are not worth trying.
    """
    return _ALTERNATIVES.isdisjoint(ladder[0].parameters)


def _set(words: str, **parameters: Any) -> Change:
    """Return a change that gives new values to `parameters`, and is described by `words`."""
    return Change(words=words, parameters=parameters)


def _higher_overlimits(problem: Problem) -> list[int | str]:
    """Return a few overlimits above the default one, in rising order and ending with no limit.

    The list is empty if the default overlimit is already unlimited.
    """
    now = problem.parameters.overlimit
    units, share = overlimit_terms(now)
    if now == UNLIMITED:
        return []
    if share:
        doubled = f"{math.ceil(share * 200)}%"
        return [doubled, UNLIMITED]
    # A percentage is offered if, of a typical cell's demand, it is over three times the first step.
    demand = problem.arrays.demand
    typical = np.median(demand[demand > 0])
    shares = [f"{percent}%" for percent in (10, 25, 50) if typical * percent > 300 * (units + 1)]
    between: list[int | str] = [*shares] if shares else [2 * int(units) + 3]
    return [int(units) + 1, *between, UNLIMITED]


def _overlimit_in_words(limit: int | str) -> str:
    return "any number" if limit == UNLIMITED else str(limit)


def _overlimit(problem: Problem, _: Plan) -> Iterator[Change]:
    """Yield higher default overlimits, and then lifting all if some are set by item or store."""
    now = problem.parameters.overlimit
    applies_to_some_item = any(item not in problem.item_overlimits for item in problem.items)
    if applies_to_some_item:
        for limit in _higher_overlimits(problem):
            yield _set(f"Allow {_overlimit_in_words(limit)} over instead of {now}", overlimit=limit)
    if problem.item_overlimits or problem.store_overlimits:
        yield _ignoring(Rule.OVERLIMIT, "Lift every overlimit, the sheet's too")


def _ship_without_demand(problem: Problem, _: Plan) -> Iterator[Change]:
    """Yield shipping without demand, alone and then together with higher overlimits."""
    words = "Let stores get items that they have no demand for"
    yield _set(words, ship_without_demand=True)
    # What goes without demand is all overstock, so the overlimit is the next thing to bind.
    now = problem.parameters.overlimit
    for limit in _higher_overlimits(problem)[:2]:
        both = f"{words}, and allow {_overlimit_in_words(limit)} over instead of {now}"
        yield _set(both, ship_without_demand=True, overlimit=limit)


def _configurations(problem: Problem, plan: Plan) -> Iterator[Change]:
    """Yield one more configuration, if the plan uses all that it may."""
    now = problem.parameters.configurations
    if len(plan.configurations) >= now and now < MAX_CONFIGURATIONS:
        yield _set(f"Allow {now + 1} configurations instead of {now}", configurations=now + 1)


def _capacities(problem: Problem, _: Plan) -> Iterator[Change]:
    """Yield changes that each allow one more box capacity.

    The smaller ones are one unit less than the smallest box, half of it, and what the smallest
    store has room for. Larger ones are tried if boxes cost money, are limited in number, or are too
    small to hold the items in proportion.
    """
    parameters, arrays = problem.parameters, problem.arrays
    now = parameters.capacities
    if len(problem.locked_packs) >= parameters.configurations:
        return
    room = arrays.ceiling.sum(axis=1)[arrays.demand.any(axis=1)]
    least_room = int(room[room > 0].min(initial=now[0]))
    sizes = [now[0] - 1, now[0] // 2, least_room]
    if parameters.box_cost or Rule.MAX_BOXES in problem.rules_in_force:
        sizes += [math.ceil(1.5 * now[-1]), 2 * now[-1]]
    # With under two units for each item, a box cannot hold the items in about their proportions.
    if now[-1] < 2 * np.count_nonzero(arrays.demand.any(axis=0)):
        sizes.append(2 * now[-1])
    for size in dict.fromkeys(sizes):
        if size not in now and 1 < size <= MAX_UNITS_PER_BOX:
            listed = format_capacities(tuple(sorted({*now, size}))).replace(" ", "")
            yield _set(f"Also allow a box of {size:,}", capacities=listed)


def _loose_units(problem: Problem, _: Plan) -> Iterator[Change]:
    """Yield allowing loose units, at half of the median understock penalty each."""
    # Free loose units would mend any plan, so the advice must hold at a high price.
    if cost := round(float(np.median(problem.arrays.understock_penalty)) / 2, 2):
        yield _set(f"Allow loose units, even at {format_rate(cost)} each", loose_cost=cost)


def _supply(problem: Problem, plan: Plan) -> Iterator[Change]:
    """Yield higher values of Total supply within any buy, if the plan uses nearly all."""
    now, most = problem.parameters.supply or 0, problem.arrays.buy.limit
    if not _uses_nearly_all(problem, plan, now) or (most is not None and most <= now):
        return
    for units in _higher_limits(problem, now):
        if most is None or units < most:
            yield _set(f"Raise Total supply to {units:,}", supply=units)
    yield _set("Raise Total supply as far as it helps", supply=most)


def _buy(problem: Problem, plan: Plan) -> Iterator[Change]:
    """Yield more Extra units if the plan uses nearly all, with any Total supply raised to match."""
    now = problem.arrays.buy.limit or 0
    if not _uses_nearly_all(problem, plan, now):
        return
    for units in _higher_limits(problem, now):
        yield _set(f"Buy enough to ship {units:,}", **limits_for(problem, units))
    no_limits = {} if problem.parameters.supply is None else {"supply": None}
    yield _set("Buy as much as helps", extra_units=MAX_COUNT, **no_limits)


def _uses_nearly_all(problem: Problem, plan: Plan, limit: int) -> bool:
    """Whether one more of the largest box would take the units shipped past `limit`."""
    return bool(plan.shipped().sum() + problem.parameters.capacities[-1] > limit)


def _higher_limits(problem: Problem, now: int) -> list[int]:
    """Return a few limits on the units shipped above `now`: modest raises, and the demand."""
    smallest_box = problem.parameters.capacities[0]
    limits = {now + max(math.ceil(share * now), smallest_box) for share in _MODEST_RAISES}
    limits.add(round(float(problem.arrays.demand.sum())))
    return sorted(units for units in limits if now < units < MAX_COUNT)


def _easing_steps(
    rule: Rule, field: str, *new_values: Callable[[int], int], store_field: str = ""
) -> Steps:
    """Return the steps that ease the numeric parameter `field`, and then lift it.

    Each of `new_values` makes one step's value from the present one. If stores can have their own
    limit, in `store_field` of their rules, a last step lifts those too.
    """

    def steps(problem: Problem, _: Plan) -> Iterator[Change]:
        now = getattr(problem.parameters, field)
        if now is not None:
            for value in dict.fromkeys(each(now) for each in new_values):
                if value > 0 and value != now:
                    verb = "Raise" if value > now else "Lower"
                    yield _set(f"{verb} {rule} from {now:,} to {value:,}", **{field: value})
            yield _set(f"Lift the {rule} of {now:,}", **{field: None})
        stores = problem.store_rules.values()
        if store_field and any(getattr(each, store_field) is not None for each in stores):
            yield _ignoring(rule, f"Lift {rule}, on the Stores sheet too")

    return steps


def _ignoring(rule: Rule, words: str) -> Change:
    """Return a change that leaves out `rule`, and is described by `words`."""
    return Change(words=words, ignored=(rule,))


def _ignoring_steps(rule: Rule, words: str) -> Steps:
    """Return the one step of a rule that can only be left out."""
    return lambda *_: iter([_ignoring(rule, words)])


def _switching_off_steps(field: str, words: str) -> Steps:
    """Return the one step of a rule that is the yes-or-no parameter `field`."""
    return lambda *_: iter([_set(words, **{field: False})])


def _one_more(now: int) -> int:
    return now + 1


def _half(now: int) -> int:
    return now // 2


def _half_as_much_again(now: int) -> int:
    return math.ceil(1.5 * now)


# The rules that most often cost much come first, since time may run out before the last is tried.
STEPS: Mapping[Rule, Steps] = {
    Rule.OVERLIMIT: _overlimit,
    Rule.SHIP_WITHOUT_DEMAND: _ship_without_demand,
    Rule.TOTAL_SUPPLY: _supply,
    Rule.BUY: _buy,
    Rule.MAX_BOXES: _easing_steps(
        Rule.MAX_BOXES, "max_boxes", _one_more, _half_as_much_again, store_field="max_boxes"
    ),
    Rule.MAX_UNITS: _easing_steps(
        Rule.MAX_UNITS, "max_units", _half_as_much_again, store_field="max_units"
    ),
    Rule.CONFIGURATIONS: _configurations,
    Rule.MIN_ORDER: _easing_steps(Rule.MIN_ORDER, "min_order", _half),
    Rule.ITEM_SUPPLY: _ignoring_steps(Rule.ITEM_SUPPLY, "Lift the Supply of each item"),
    Rule.WHOLE_BOXES: _loose_units,
    Rule.CAPACITIES: _capacities,
    Rule.LOCKED_PACKS: _ignoring_steps(Rule.LOCKED_PACKS, "Unlock the Fixed packs"),
    Rule.MAX_CONFIGURATIONS_PER_STORE: _easing_steps(
        Rule.MAX_CONFIGURATIONS_PER_STORE,
        "max_configurations_per_store",
        lambda now: min(now + 1, MAX_CONFIGURATIONS),
    ),
    Rule.ONE_COLOUR: _switching_off_steps("one_colour_per_box", "Let a box mix colours"),
    Rule.MIN_UNITS: _easing_steps(Rule.MIN_UNITS, "min_units", _half, store_field="min_units"),
    Rule.MIN_EACH: _easing_steps(Rule.MIN_EACH, "min_each", _half),
    Rule.PRESENTATION_MINIMUM: _ignoring_steps(
        Rule.PRESENTATION_MINIMUM, "Lift presentation minimums"
    ),
    Rule.MIN_PER_BOX: _ignoring_steps(Rule.MIN_PER_BOX, "Lift Min per box"),
    Rule.MAX_PER_BOX: _ignoring_steps(Rule.MAX_PER_BOX, "Lift Max per box"),
    Rule.FAIR_SHARE: _switching_off_steps(
        "fair_share", "Share the supply most cheaply, not evenly"
    ),
    Rule.PACK_COST: _ignoring_steps(
        Rule.PACK_COST, "Pay no more for a fixed pack than for another box"
    ),
}
