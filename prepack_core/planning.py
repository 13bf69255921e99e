"""Makes a plan together with its advice, for the commands, the batch and the add-in."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from . import solvers
from .files import advice_cache
from .model import NoPlanError, Plan, Problem, Progress, Result, check
from .solvers import StopFlag
from .solvers.advice import seconds_to_leave
from .solvers.first_plans import plan_without_boxes

STOPPED_BEFORE_A_PLAN = "The search was stopped before there was a plan."


def make_plan(
    problem: Problem,
    *,
    advice: bool = True,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: StopFlag | None = None,
    start: Plan | None = None,
) -> Result:
    """Solve, and then find advice, both inside the problem's time limit.

    The plans behind the advice are kept in the user's cache folder. If `problem` is one that
    earlier advice led to, the result costs no more than that advice promised.

    Args:
        problem: The demand and the rules.
        advice: Whether to look for advice. If not, the search gets the whole time limit.
        workers: The number of threads. Default: one for each core.
        progress: Called about ten times a second with the time, the best cost and the bound.
        stop: Once this flag is set, the best plan so far is returned.
        start: An earlier plan to start from. If it is valid, the result costs no more than it does.

    Returns:
        The result of `solve`, with its `advice` filled in.

    Raises:
        NoPlanError: The rules collide, or no plan that keeps them was found in time, and earlier
            advice left none in the cache.
        InputError: The solver lacks a rule that is in force, or the problem is too large for it.
    """
    spare = partial(seconds_to_leave, problem) if advice else None
    if progress:
        progress = hiding_placeholder(problem, progress)
    cached = advice_cache.recall(problem)
    started = time.monotonic()
    try:
        result = solvers.solve(
            problem, workers=workers, progress=progress, stop=stop, start=start, spare=spare
        )
    except NoPlanError:
        if cached is None:
            raise
        ending = "stopped" if stop and stop.is_set() else "time limit"
        seconds = time.monotonic() - started
        return solvers.review(problem, cached).replace(ending=ending, seconds=seconds)
    # The cached plan is not the search's start, so it changes nothing if the search does as well.
    if cached:
        evaluation = check(problem, cached)
        if evaluation.cost < result.cost:
            reviewed = solvers.review(problem, cached)
            result = result.replace(
                plan=cached, evaluation=evaluation, pack_codes=reviewed.pack_codes, buy=reviewed.buy
            )
    if not advice or result.ending == "stopped":
        return result
    found = solvers.find_advice(problem, result, workers=workers, progress=progress, stop=stop)
    for each in found:
        advice_cache.remember(each.change.applied_to(problem), each.plan)
    return result.replace(advice=found)


def hiding_placeholder(
    problem: Problem, progress: Callable[[Progress], None]
) -> Callable[[Progress], None]:
    """Wrap a progress callback, so that it gets no cost for the plan that a search begins with.

    A best cost on show then means that stopping gives a plan.
    """
    placeholder = check(problem, plan_without_boxes(problem))

    def report(update: Progress) -> None:
        is_hidden = placeholder.valid and update.cost == placeholder.cost
        progress(replace(update, cost=None) if is_hidden else update)

    return report


def is_placeholder(problem: Problem, result: Result | None) -> bool:
    """Whether a search has nothing better than the plan without boxes that it began with.

    If such a search was stopped, its result must not replace an earlier one. A plan that is proven
    the cheapest is a real answer, even if it ships nothing.
    """
    if result is None:
        return True
    if result.status == "optimal" or result.evaluation.boxes:
        return False
    return bool((result.plan.shipped() == plan_without_boxes(problem).shipped()).all())
