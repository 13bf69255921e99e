"""The changes that let a plan ship more units, and what they add to the order.

Such a change is tried with room to spare, and then trimmed to the plan that was found, so that
taking the advice cannot order more than it said.
"""

from decimal import Decimal

from prepack_core.common.text import counted, format_money, plural
from prepack_core.model import OrderTotals, Plan, Problem, Rule
from prepack_core.model.results.advice import Change

_CENT = Decimal("0.01")


def limits_for(problem: Problem, units: int) -> dict[str, int]:
    """Return the parameters that must be raised for a plan to ship `units`, with their values."""
    buy, supply = problem.arrays.buy, problem.parameters.supply
    raised = {}
    if buy.limit is not None and units > buy.limit:
        raised["extra_units"] = units - (buy.for_stores or 0)
    if supply is not None and units > supply:
        raised["supply"] = units
    return raised


def raises_a_limit(change: Change) -> bool:
    """Whether `change` raises Extra units or Total supply."""
    return not {"extra_units", "supply"}.isdisjoint(change.parameters)


def may_buy_more(problem: Problem, change: Change) -> bool:
    """Whether `change` lets the order grow past the buy, and past any Extra units it has now."""
    if problem.parameters.units is not None:
        return "extra_units" in change.parameters
    if Rule.ITEM_SUPPLY in change.ignored:
        return problem.parameters.supply is None
    return "supply" in change.parameters


def extra_order(
    problem: Problem, in_hand: Plan, change: Change, plan: Plan
) -> tuple[int, Decimal | None]:
    """Return how many more units `plan` orders than the buy, and their value at its average price.

    The buy is Units to buy, or else Total supply and the holdback. With neither, only lifting the
    items' Supply buys more, and is measured against the order of the plan `in_hand`.
    """
    parameters, order = problem.parameters, OrderTotals.of(change.applied_to(problem), plan)
    if parameters.units is not None:
        buy = parameters.units
    elif parameters.supply is not None:
        buy = parameters.supply + order.held_back
    elif Rule.ITEM_SUPPLY in change.ignored:
        buy = OrderTotals.of(problem, in_hand).ordered
    else:
        return 0, None
    extra = max(order.ordered - buy, 0)
    if not extra or order.value is None:
        return extra, None
    return extra, (order.value * extra / order.ordered).quantize(_CENT)


def trimmed(problem: Problem, in_hand: Plan, change: Change, plan: Plan) -> Change:
    """Return `change` with no more room than `plan` needs, and with words for what it buys.

    A change that neither raises a limit nor may buy more is returned as it is.
    """
    shipped, supply = int(plan.shipped().sum()), problem.parameters.supply
    if raises_a_limit(change):
        limits = limits_for(problem, shipped)
        means = f"Total supply from {supply:,} to {shipped:,}" if "supply" in limits else ""
        words, way = f"Raise {means}", f", by raising {means}" if means else ""
    elif may_buy_more(problem, change):
        # Without the items' Supply, nothing else would limit the order.
        limits = {"supply": max(shipped, int(in_hand.shipped().sum()))}
        words = f"{change.words}, within a Total supply of {limits['supply']:,}"
        way = ", by lifting the Supply of each item"
    else:
        return change
    change = change.replace(parameters=limits)
    extra, value = extra_order(problem, in_hand, change, plan)
    if extra and may_buy_more(problem, change):
        ordered = OrderTotals.of(change.applied_to(problem), plan).ordered
        price = _price(value, problem.parameters.currency)
        words = f"Buy {extra:,} more {plural('unit', extra)}{price}, {ordered:,} in all{way}"
    return change.replace(words=words)


def over_the_buy(extra_units: int) -> str:
    """Word the Extra units that a plan uses, where the buyer has allowed them already."""
    return f"The order is then {counted(extra_units, 'unit')} above the buy."


def _price(value: Decimal | None, currency: str | None) -> str:
    """Write a value as ` (783.00 EUR)`, or return "" if there is none."""
    if value is None:
        return ""
    amount = format_money(float(value))
    return f" ({amount} {currency})" if currency else f" ({amount})"
