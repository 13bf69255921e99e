"""The checker, which costs a plan and lists the rules that it breaks.

Every plan is checked here, whoever made it. It shares no code with the solvers.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import chain

import numpy as np

from prepack_core.common.text import format_number
from prepack_core.settings.forms import format_capacities
from prepack_core.settings.rule_names import Rule

from .base import Floats, Frozen, Ints
from .errors import Fault, InputError, Violation
from .plan import Plan
from .problem import Problem


class Evaluation(Frozen):
    """A plan's cost, the parts of that cost, and the rules that the plan breaks.

    Attributes:
        cost: The sum of the five costs below.
        understock_cost: The penalties for the units short, weighted by each store's priority.
        overstock_cost: The penalties for the units over demand, weighted in the same way.
        handling_cost: The cost of handling the boxes.
        setup_cost: The cost of setting up the configurations that are used.
        loose_cost: The cost of handling the loose units.
        understock: The units short of demand, over all stores and items.
        overstock: The units over demand, over all stores and items.
        demand: The units that all the stores want.
        units: The units shipped, in boxes and loose.
        boxes: The boxes shipped.
        loose_units: The units shipped outside any box.
        configurations_used: The configurations of which at least one box is shipped.
        violations: One entry for each rule and each store, item or configuration that breaks it.
    """

    cost: float
    understock_cost: float
    overstock_cost: float
    handling_cost: float
    setup_cost: float
    loose_cost: float
    understock: float
    overstock: float
    demand: float
    units: int
    boxes: int
    loose_units: int
    configurations_used: int
    violations: tuple[Violation, ...]

    @property
    def valid(self) -> bool:
        """Whether the plan keeps every rule."""
        return not self.violations

    @property
    def fill_rate(self) -> float:
        """The share of demand that is met, from 0 to 1. It is 1 if there is no demand."""
        return 1 - self.understock / self.demand if self.demand else 1.0


def check(problem: Problem, plan: Plan) -> Evaluation:
    """Cost a plan and list every rule that it breaks.

    Args:
        problem: The demand and the rules.
        plan: Any plan for the same stores and items, in the same order.

    Returns:
        The cost, its parts and the `violations`. A broken rule raises nothing.

    Raises:
        InputError: The plan is for other stores or items.
    """
    require_same_names(problem, plan)
    arrays, parameters = problem.arrays, problem.parameters
    send, loose = plan.send(), plan.loose_units()
    # Floats, because sums over an edited plan may be absurdly large.
    shipped = send.astype(np.float64) @ plan.contents() + loose
    short = np.maximum(arrays.demand - shipped, 0)
    over = np.maximum(shipped - arrays.demand, 0)
    used = int(send.any(axis=0).sum())
    parts = {
        "understock_cost": arrays.priority @ (short @ arrays.understock_penalty),
        "overstock_cost": arrays.priority @ (over @ arrays.overstock_penalty),
        "handling_cost": arrays.box_costs(plan.contents()) @ send.sum(axis=0),
        "setup_cost": parameters.setup_cost * used,
        "loose_cost": (parameters.loose_cost or 0) * loose.sum(),
    }
    violations = chain(
        configuration_violations(problem, plan),
        _order_violations(problem, plan, send),
        _store_violations(problem, send, loose),
        _unit_violations(problem, shipped),
        _store_total_violations(problem, shipped.sum(axis=1)),
        _supply_violations(problem, shipped),
    )
    return Evaluation(
        cost=tidy(sum(parts.values())),
        **{name: tidy(part) for name, part in parts.items()},
        understock=tidy(short.sum()),
        overstock=tidy(over.sum()),
        demand=tidy(arrays.demand.sum()),
        units=int(shipped.sum()),
        boxes=int(send.sum()),
        loose_units=int(loose.sum()),
        configurations_used=used,
        violations=tuple(violations),
    )


def require_same_names(problem: Problem, plan: Plan) -> None:
    """Raise `InputError` unless the plan has the problem's stores and items, in the same order."""
    if plan.stores != problem.stores or plan.items != problem.items:
        cause = "The plan is for other stores or items than the demand."
        raise InputError([Fault(cause, "Make a new plan for this demand.")])


def tidy(value: float) -> float:
    """Round to 13 significant digits, to drop the noise of float sums. Whole numbers stay exact."""
    return float(value) if float(value).is_integer() else float(f"{value:.13g}")


def configuration_violations(problem: Problem, plan: Plan) -> Iterator[Violation]:
    """Yield the rules that the configurations themselves break, whatever is shipped."""
    parameters = problem.parameters
    if len(plan.configurations) > parameters.configurations:
        yield Violation(
            Rule.CONFIGURATIONS,
            f"There are {len(plan.configurations)} configurations, but Configurations allows "
            f"{parameters.configurations}.",
            configuration=parameters.configurations,
        )
    for index, (each, units) in enumerate(zip(plan.configurations, plan.contents(), strict=True)):
        if each.capacity not in parameters.capacities:
            yield Violation(
                Rule.CAPACITIES,
                f'Configuration "{each.name}" holds {each.capacity:,} units, but Box capacities '
                f"allows {format_capacities(parameters.capacities)}.",
                configuration=index,
            )
        yield from _contents_violations(problem, plan, index, units)
    yield from _locked_pack_violations(problem, plan)


def _contents_violations(
    problem: Problem, plan: Plan, index: int, units: Ints
) -> Iterator[Violation]:
    """Yield the rules on colours and on units per box that configuration `index` breaks."""
    arrays = problem.arrays
    box = f'Configuration "{plan.configurations[index].name}"'
    least = arrays.min_per_box
    if problem.parameters.one_colour_per_box:
        colours = np.unique(arrays.colour[units > 0])
        # Min per box then binds only the items of the box's own colour.
        least = np.where(np.isin(arrays.colour, colours), least, 0)
        if len(colours) > 1:
            message = f"{box} mixes {len(colours)} colours, but One colour per box is Yes."
            yield Violation(Rule.ONE_COLOUR, message, configuration=index)
    for rule, limit, broken in (
        (Rule.MIN_PER_BOX, least, units < least),
        (Rule.MAX_PER_BOX, arrays.max_per_box, units > arrays.max_per_box),
    ):
        for item in np.flatnonzero(broken).tolist():
            yield Violation(
                rule,
                f'{box} holds {units[item]:,} of "{plan.items[item]}", but its {rule} is '
                f"{limit[item]:,}.",
                item=item,
                configuration=index,
            )


def _locked_pack_violations(problem: Problem, plan: Plan) -> Iterator[Violation]:
    """Yield a violation for each locked pack that has no configuration of its own in the plan."""
    unmatched = Counter(each.units for each in plan.configurations)
    names = [each.name for each in plan.configurations]
    for pack in problem.locked_packs:
        unmatched[pack.units] -= 1
        if unmatched[pack.units] < 0:
            yield Violation(
                Rule.LOCKED_PACKS,
                f'Pack "{pack.name}" is locked, but no configuration has its contents.',
                configuration=names.index(pack.name) if pack.name in names else None,
            )


def _order_violations(problem: Problem, plan: Plan, send: Ints) -> Iterator[Violation]:
    """Yield a violation for each configuration that is ordered in too few boxes."""
    least = problem.parameters.min_order or 0
    for index, boxes in enumerate(send.sum(axis=0).tolist()):
        if 0 < boxes < least:
            yield Violation(
                Rule.MIN_ORDER,
                f'Configuration "{plan.configurations[index].name}" has an order of {boxes:,}, '
                f"but Minimum order per configuration is {least:,} boxes.",
                configuration=index,
            )


def _store_violations(problem: Problem, send: Ints, loose: Ints) -> Iterator[Violation]:
    """Yield where a store gets too many boxes or configurations, or forbidden loose units."""
    parameters = problem.parameters
    most_configurations = np.full(len(send), parameters.max_configurations_per_store or np.inf)
    configurations = (send > 0).sum(axis=1)
    for rule, noun, count, limit in (
        (Rule.MAX_BOXES, "boxes", send.sum(axis=1), problem.arrays.max_boxes),
        (Rule.MAX_CONFIGURATIONS_PER_STORE, "configurations", configurations, most_configurations),
    ):
        for store in np.flatnonzero(count > limit).tolist():
            yield Violation(
                rule,
                f'Store "{problem.stores[store]}" gets {count[store]:,} {noun}, but {rule} allows '
                f"it {limit[store]:,.0f}.",
                store=store,
            )
    if parameters.loose_cost is None:
        for store, item in np.argwhere(loose).tolist():
            yield Violation(
                Rule.WHOLE_BOXES,
                f'Store "{problem.stores[store]}" gets loose units of "{problem.items[item]}", '
                "but Handling cost per loose unit is blank, which forbids them.",
                store=store,
                item=item,
            )


def _unit_violations(problem: Problem, shipped: Floats) -> Iterator[Violation]:
    """Yield where a store gets too many or too few units of one item."""
    arrays = problem.arrays
    unwanted = (arrays.demand == 0) & (not problem.parameters.ship_without_demand)
    too_many = shipped > arrays.ceiling
    # Working out each minimum separately is costly, so it is done only if one of them is broken.
    minimums = arrays.minimums() if (shipped < arrays.minimum).any() else {}
    for rule, broken, limit, reason in (
        (Rule.SHIP_WITHOUT_DEMAND, too_many & unwanted, arrays.demand, "its demand is"),
        (Rule.OVERLIMIT, too_many & ~unwanted, arrays.ceiling, "demand plus overlimit allows"),
        *((rule, shipped < least, least, "its minimum is") for rule, least in minimums.items()),
        (Rule.FAIR_SHARE, shipped > arrays.item_share, arrays.item_share, "its fair share is"),
    ):
        for store, item in np.argwhere(broken).tolist():
            yield Violation(
                rule,
                f'Store "{problem.stores[store]}" gets {shipped[store, item]:,.0f} of '
                f'"{problem.items[item]}", but {reason} {format_number(limit[store, item])} '
                f"({rule}).",
                store=store,
                item=item,
            )


def _store_total_violations(problem: Problem, units: Floats) -> Iterator[Violation]:
    """Yield where a store gets too many or too few `units` over all items."""
    arrays = problem.arrays
    for rule, breaks, limit, reason in (
        (Rule.MIN_UNITS, np.less, arrays.min_units, f"{Rule.MIN_UNITS} asks for"),
        (Rule.MAX_UNITS, np.greater, arrays.max_units, f"{Rule.MAX_UNITS} allows it"),
        (Rule.FAIR_SHARE, np.greater, arrays.store_share, "its fair share of Total supply is"),
    ):
        for store in np.flatnonzero(breaks(units, limit)).tolist():
            yield Violation(
                rule,
                f'Store "{problem.stores[store]}" gets {units[store]:,.0f} units, but {reason} '
                f"{limit[store]:,.0f}.",
                store=store,
            )


def _supply_violations(problem: Problem, shipped: Floats) -> Iterator[Violation]:
    """Yield where the plan ships more than the supply, of one item or in total."""
    arrays = problem.arrays
    per_item = shipped.sum(axis=0)
    for item in np.flatnonzero(per_item > arrays.item_supply).tolist():
        yield Violation(
            Rule.ITEM_SUPPLY,
            f'The plan ships {per_item[item]:,.0f} of "{problem.items[item]}", but its Supply is '
            f"{arrays.item_supply[item]:,.0f}.",
            item=item,
        )
    for rule, most in arrays.supply_limits.items():
        if shipped.sum() > most:
            limit = supply_in_words(rule, most)
            yield Violation(rule, f"The plan ships {shipped.sum():,.0f} units, but {limit}.")


def supply_in_words(rule: Rule, most: float) -> str:
    """Word a limit on all the units shipped, as `Total supply is 2,000`."""
    if rule is Rule.BUY:
        return f"{rule} leaves {most:,.0f} for the stores"
    return f"{rule} is {most:,.0f}"
