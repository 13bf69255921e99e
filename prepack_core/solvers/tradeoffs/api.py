"""Makes the trade-off: a solve for each number of configurations, all inside one time limit."""

from collections.abc import Callable

from prepack_core.model import FixedPack, NoPlanError, Problem, Progress, Result
from prepack_core.model.explain.collisions import find_collisions
from prepack_core.model.ratio_pack import (
    best_ratio_plan,
    needs_search,
    ratio_packs,
    restrict_to_packs,
)
from prepack_core.model.results.tradeoff import Tradeoff, TradeoffPoint

from ..api import review, warm_up
from ..budget import TimeBudget
from ..run import StopFlag
from .points import curve_points

# The recommended number of configurations brings at least this part of the possible saving.
ENOUGH_OF_THE_SAVING = 0.95
# The most capacities for which a ratio pack is searched.
_RATIO_SIZES_TRIED = 8
# The share of the time for each of the two baselines: the ratio pack, and the current packs.
_BASELINE_SHARE = 0.1


def tradeoff(
    problem: Problem,
    *,
    time_limit: float | None = None,
    seed: int | None = None,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: StopFlag | None = None,
) -> Tradeoff:
    """Solve for each number of configurations up to the problem's own, and recommend one.

    The numbers start at 1, or at the number of locked packs if there are any.

    Args:
        problem: The demand and the rules.
        time_limit: Seconds for all the solves together. Default: the problem's.
        seed: The seed of the searches' random choices. Default: the problem's.
        workers: The number of threads. Default: one for each core.
        progress: Called about ten times a second, with the time of the whole trade-off.
        stop: Once this flag is set, the numbers not yet solved get the best plan so far.

    Returns:
        The cost at each number, a recommendation, and the plans that it is compared with.

    Raises:
        NoPlanError: Even the largest number has no plan.
        InputError: The solver lacks a rule that is in force, or the problem is too large for it.
    """
    if collisions := find_collisions(problem):
        raise NoPlanError(True, collisions)
    warm_up(progress, stop=stop)
    limit = problem.parameters.time_limit if time_limit is None else time_limit
    budget = TimeBudget(limit, seed=seed, workers=workers, progress=progress, stop=stop)
    ratio = _best_with_ratio_pack(problem, budget)
    current = None
    if problem.fixed_packs:
        current = _solve_with_only(problem, problem.fixed_packs, budget, _BASELINE_SHARE)
    points = curve_points(problem, budget, [each.plan for each in (ratio, current) if each])
    recommended, reason = _recommend(points, has_setup_cost=problem.parameters.setup_cost > 0)
    return Tradeoff(
        points=points,
        recommended=recommended,
        reason=reason,
        ratio_pack=ratio,
        current_packs=current,
        seconds=budget.seconds,
    )


def _best_with_ratio_pack(problem: Problem, budget: TimeBudget) -> Result | None:
    """Return the cheapest plan that sends a single ratio pack, or None if none is found."""
    if budget.is_asked_to_stop:
        return None  # A trade-off that is stopped at once must not pass this plan off as its own.
    if not needs_search(problem):
        if best := best_ratio_plan(problem):
            checked = review(best.problem, best.plan)
            return checked.replace(lower_bound=checked.cost, ending="proven")
        return None
    packs = ratio_packs(problem, _RATIO_SIZES_TRIED)
    results = []
    for pack in packs:
        # The solves of a large problem run over, and must not take the time of the curve.
        if budget.seconds >= 2 * _BASELINE_SHARE * budget.time_limit:
            break
        if result := _solve_with_only(problem, (pack,), budget, _BASELINE_SHARE / len(packs)):
            results.append(result)
    return min(results, key=lambda result: result.cost, default=None)


def _solve_with_only(
    problem: Problem, packs: tuple[FixedPack, ...], budget: TimeBudget, share: float
) -> Result | None:
    """Allocate only `packs`, in `share` of the time left. Return None if that gives no plan."""
    try:
        return budget.solve_for_share(restrict_to_packs(problem, packs), share)
    except NoPlanError:
        return None


def _recommend(points: tuple[TradeoffPoint, ...], has_setup_cost: bool) -> tuple[int, str]:
    """Return the number of configurations to recommend, and a sentence that gives the reason."""
    costs = {point.configurations: point.result.cost for point in points if point.result}
    fewest, most = min(costs), max(costs)
    saving = costs[fewest] - costs[most]
    if has_setup_cost or not saving:
        count = min(count for count, cost in costs.items() if cost <= costs[most])
        included = ", set-up cost included" if has_setup_cost else ""
        return count, f"It is the fewest that reach the lowest cost found{included}."
    enough = costs[fewest] - ENOUGH_OF_THE_SAVING * saving
    count = min(count for count, cost in costs.items() if cost <= enough)
    return count, (
        f"It is the fewest that bring at least {ENOUGH_OF_THE_SAVING:.0%} of what going from "
        f"{fewest} to {most} configurations saves."
    )
