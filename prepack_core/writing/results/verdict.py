"""A plan and its rules in plain words, for the Summary sheet and the terminal alike."""

import math

from prepack_core.common.text import counted, format_money
from prepack_core.model import Problem, Result
from prepack_core.model.results.result import AGREEMENT
from prepack_core.sheets import names

# The gap is the cost minus the lower bound. Past this fraction of the cost, it more likely shows a
# weak bound than a poor plan.
_WEAK_BOUND = 0.4
# Up to this fraction, the gap is small enough to be part of the verdict.
_SMALL_GAP = 0.05
# Rounding to this many decimals first keeps a float's error from costing a whole cent.
_FLOAT_DECIMALS = 6
_ENDINGS = {
    "proven": "ended with a proof",
    "no improvement": "ended when it had stopped improving",
    "time limit": "ended at the time limit; more time may find a cheaper plan",
    "stopped": "was stopped by hand; this is the best plan that it had found",
}


def verdict(result: Result) -> str:
    """Say whether the plan keeps the rules, and whether it is proven to be the best."""
    if result.status == "invalid":
        broken = counted(len(result.evaluation.violations), "rule")
        return f"This plan breaks {broken}. Mend it before you order."
    if result.status == "optimal":
        return "This plan is proven optimal: no plan that keeps the rules does better."
    if result.gap <= _SMALL_GAP * result.cost:
        return f"This plan keeps every rule, and none can be more than {_gap_share(result)} better."
    return "This plan keeps every rule. A better one may exist."


def proof(result: Result) -> str:
    """Say what is known of cheaper plans: the lower bound, and what independent runs found."""
    bound = f"No plan that keeps the rules can cost less than {lower_bound_text(result)}"
    if result.status != "feasible":
        return f"{bound}."
    if result.gap > _WEAK_BOUND * result.cost:
        return f"{_evidence(result)}{bound}."
    return f"{bound}, so none can save more than {_gap_share(result)}."


def _gap_share(result: Result) -> str:
    """Write the gap as a percentage of the cost. It is rounded up, so that it stays true."""
    thousandths = max(math.ceil(round(result.gap / result.cost * 1000, _FLOAT_DECIMALS)), 1)
    return f"{thousandths / 10:g}%"


def lower_bound_text(result: Result) -> str:
    """Write the lower bound as money. It is rounded down to the cent, so that it stays true."""
    return format_money(math.floor(round(result.lower_bound * 100, _FLOAT_DECIMALS)) / 100)


def _evidence(result: Result) -> str:
    """Say how many independent runs came close to the plan's cost, or nothing if there were none.

    The text ends in a space, ready for the next sentence.
    """
    runs, near = result.independent_runs, f"ended within {AGREEMENT:.0%} of its cost"
    if result.agreeing_runs > 1:
        return (
            f"{result.agreeing_runs:,} of {runs:,} independent runs {near}, which is evidence "
            "that it is hard to beat, not proof. "
        )
    if runs:
        return (
            f"{result.agreeing_runs or 'None'} of {counted(runs, 'independent run')} {near}, so "
            "there is little evidence, and no proof, that it is hard to beat. "
        )
    return ""


def rule_sheets_in_force(problem: Problem) -> dict[str, str]:
    """Say how much each optional sheet in use holds, as `{"Items sheet": "3 rows"}`."""
    overlimit_rows = len(problem.store_overlimits)
    if problem.item_overlimits:
        overlimit_rows += 1  # The row for All stores.
    rows = {
        names.OVERLIMITS: overlimit_rows,
        names.ITEMS: len(problem.item_rules),
        names.STORES: len(problem.store_rules),
    }
    in_force = {f"{name} sheet": counted(count, "row") for name, count in rows.items() if count}
    if packs := len(problem.fixed_packs):
        in_force[names.FIXED_PACKS] = f"{len(problem.locked_packs)} of {packs} locked"
    return in_force


def origin(result: Result) -> str:
    """Say where the plan came from, and why the search ended."""
    if result.ending == "checked":
        return "The plan was read from the workbook and costed again, with no search."
    return f"The {result.solver} search took {result.seconds:,.1f} s and {_ENDINGS[result.ending]}."
