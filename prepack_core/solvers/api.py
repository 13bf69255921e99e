"""The entry points of solving: `solve` runs whichever solver the problem names."""

import os
from collections.abc import Callable
from importlib import import_module

from prepack_core.model import (
    Evaluation,
    NoPlanError,
    OrderTotals,
    Plan,
    Problem,
    Progress,
    Result,
    check,
)
from prepack_core.model.explain.collisions import MOST_LISTED, find_collisions
from prepack_core.model.orders.codes import pack_code
from prepack_core.model.results.result import AGREEMENT, Ending

from .bounds import instance_bound
from .first_plans import plan_without_boxes
from .instance import Instance
from .run import Run, StopFlag
from .support import require_support


def solve(
    problem: Problem,
    *,
    time_limit: float | None = None,
    seed: int | None = None,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: StopFlag | None = None,
    start: Plan | None = None,
    spare: Callable[[Plan, Evaluation], float] | None = None,
) -> Result:
    """Find the cheapest plan that the time allows.

    Args:
        problem: The demand and the rules. Its parameters name the solver.
        time_limit: Seconds of search, not counting loading and compiling. Default: the problem's.
        seed: The seed of the search's random choices. Default: the problem's.
        workers: The number of threads. Default: one for each core.
        progress: Called about ten times a second with the time, the best cost and the bound.
        stop: Once this flag is set, the best plan so far is returned. Ctrl-C does the same.
        start: An earlier plan to start from. If it is valid, the result costs no more than it does.
        spare: Called near the end of the time limit with the best plan so far and its evaluation.
            It returns how many seconds of the limit the search should leave unused.

    Returns:
        A plan that the checker has passed, with its cost and a lower bound.

    Raises:
        NoPlanError: The rules collide, or no plan that keeps them was found in time.
        InputError: The solver lacks a rule that is in force, or the problem is too large for it.
    """
    parameters = problem.parameters
    if collisions := find_collisions(problem):
        raise NoPlanError(True, collisions)
    require_support(problem)
    solver = import_module(_module_of(parameters.solver), __package__)
    run = Run(
        problem,
        parameters.time_limit if time_limit is None else time_limit,
        parameters.seed if seed is None else seed,
        workers or available_cores(),
        progress,
        stop,
        start=start,
        seconds_to_leave=spare,
    )
    run.offer(plan_without_boxes(problem))
    if start is not None and (start.stores, start.items) == (problem.stores, problem.items):
        run.offer(start)
    run.raise_bound(lower_bound(problem))
    try:
        solver.search(run)
    except KeyboardInterrupt:
        run.interrupt()
    if run.best is None:
        raise NoPlanError(False, run.nearest_miss[:MOST_LISTED])
    plan, evaluation = run.best
    # That independent runs agree is evidence for a plan, which a proven plan does not need.
    costs = [] if run.proven else run.independent_costs
    return Result(
        plan=plan,
        evaluation=evaluation,
        lower_bound=evaluation.cost if run.proven else run.lower_bound,
        seconds=run.seconds,
        solver=parameters.solver,
        ending=_ending(run),
        independent_runs=len(costs),
        agreeing_runs=sum(cost <= evaluation.cost * (1 + AGREEMENT) for cost in costs),
        order=parameters.order,
        pack_codes=tuple(pack_code(problem, each) for each in plan.configurations),
        buy=OrderTotals.of(problem, plan),
    )


def lower_bound(problem: Problem) -> float:
    """Return a cost that no plan can beat, found without a search."""
    return instance_bound(Instance.of(problem).merged()[0])


def review(problem: Problem, plan: Plan) -> Result:
    """Cost a plan that someone else made or edited, and list the rules that it breaks.

    Args:
        problem: The demand and the rules.
        plan: Any plan for the same stores and items, in the same order.

    Returns:
        The plan with its evaluation and a lower bound. The status is `invalid` if a rule is broken.

    Raises:
        InputError: The plan is for other stores or items.
    """
    return Result(
        plan=plan,
        evaluation=check(problem, plan),
        lower_bound=lower_bound(problem),
        seconds=0,
        solver=problem.parameters.solver,
        ending="checked",
        order=problem.parameters.order,
        pack_codes=tuple(pack_code(problem, each) for each in plan.configurations),
        buy=OrderTotals.of(problem, plan),
    )


def warm_up(
    progress: Callable[[Progress], None] | None = None, *, stop: StopFlag | None = None
) -> None:
    """Compile the search now if it has not been, so that no later solve waits for it.

    The compiled code is cached on disk. If no folder can be written, it lasts for this process
    only.

    Args:
        progress: Called once, with the phase `compiling`, if there is anything to compile.
        stop: Once this flag is set, the wait for the compile is given up.
    """
    from .auto.compile import load_kernels

    def announce_compile() -> None:
        if progress:
            progress(Progress("compiling", 0, 0))

    load_kernels(announce_compile, lambda: stop is not None and stop.is_set())


def available_cores() -> int:
    """Return the number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _module_of(solver: str) -> str:
    """Return the name, relative to this package, of the module that has the solver's `search`."""
    return ".auto" if solver == "auto" else f".baselines.{solver}"


def _ending(run: Run) -> Ending:
    """Return the reason why the search ended."""
    if run.proven:
        return "proven"
    if run.stopped:
        return "stopped"
    return "time limit" if run.out_of_time or run.remaining == 0 else "no improvement"
