"""How a solve starts, reports, repeats and ends, and which of equal plans it prefers."""

import threading

import numpy as np
import pytest

from benchmarks.instances import chain, real_buy
from prepack_core.model import ItemRules, NoPlanError, Plan, StoreRules, check
from prepack_core.solvers import review, solve
from prepack_core.solvers.auto.compile import KERNELS
from prepack_core.writing.results.verdict import proof, verdict
from tests.model.builders import plan_of, problem_of

EASY = chain(30, 1, 4, 2, seed=2)
HARD = chain(200, 3, 6, 9, seed=2, time_limit=600)


def stop_at_first_plan(problem, **options):
    stop, nothing = threading.Event(), check(problem, Plan.from_arrays(problem, [], [])).cost

    def watch(progress):
        if progress.cost is not None and progress.cost < nothing:
            stop.set()

    return solve(problem, stop=stop, progress=watch, **options)


@pytest.mark.parametrize("workers", [1, 3])
def test_a_run_that_ends_by_itself_repeats(workers):
    first, second = (solve(EASY, seed=7, workers=workers, time_limit=600) for _ in range(2))
    assert first.ending in ("no improvement", "proven")
    assert first.plan == second.plan


def test_the_stop_flag_keeps_the_best_plan():
    result = stop_at_first_plan(HARD)
    assert (result.ending, result.status) == ("stopped", "feasible")
    assert result.evaluation.boxes > 0


def test_ctrl_c_keeps_the_best_plan_and_leaves_no_thread():
    threads, pressed = threading.active_count(), []

    def press(progress):
        if progress.cost and progress.cost < 10 * np.sum(HARD.demand) and not pressed:
            pressed.append(progress.cost)
            raise KeyboardInterrupt

    result = solve(HARD, progress=press)
    assert result.ending == "stopped"
    assert result.cost <= pressed[0]
    assert threading.active_count() == threads


def test_progress_never_gets_worse_and_the_time_limit_ends_a_hard_run():
    reports = []
    result = solve(HARD, time_limit=0.5, progress=reports.append)
    costs = [report.cost for report in reports if report.cost is not None]
    assert costs == sorted(costs, reverse=True)
    assert (costs[-1], result.ending) == (result.cost, "time limit")


def test_a_starting_plan_is_never_made_worse():
    start = solve(HARD, time_limit=0.5)
    assert solve(HARD, time_limit=0.01, seed=9, start=start.plan).cost <= start.cost


@pytest.mark.parametrize("first_box", [[1, 1, 1, 0, 0, 0], [1, 0, 1, 0, 1, 0], [1, 0, 0, 1, 0, 1]])
def test_a_stale_starting_plan_lends_its_configurations(first_box):
    """Any two boxes that split the items in half cost 0, so only the start can decide which."""
    boxes = [first_box, [1 - units for units in first_box]]
    problem = problem_of([[1] * 6, [2] * 6], capacities=[3], time_limit=600)
    for_other_stores = plan_of(problem_of([[1] * 6]), boxes, [[1, 1]])
    result = solve(problem, start=for_other_stores, workers=1)
    assert (result.cost, sorted(result.plan.contents().tolist())) == (0, sorted(boxes))


def test_a_starting_plan_whose_boxes_are_no_longer_allowed_does_no_harm():
    start = solve(EASY).plan
    changed = EASY.replace(stores=EASY.stores[1:], demand=EASY.demand[1:])
    result = solve(changed.with_parameters(capacities=[5]), start=start)
    assert result.evaluation.valid and result.evaluation.boxes > 0


def test_short_supply_is_spread_evenly_at_equal_cost():
    result = solve(problem_of([[6, 6]] * 10, capacities=[2], supply=80))
    assert result.cost == 400
    assert result.plan.shipped().sum(axis=1).tolist() == [8] * 10


def test_fewer_configurations_and_boxes_win_ties():
    result = solve(problem_of([[2, 4], [4, 8], [6, 12]], configurations=3, capacities="1-6"))
    assert result.cost == 0
    assert (result.plan.contents().tolist(), result.evaluation.boxes) == ([[2, 4]], 6)


def test_a_short_supply_is_not_spread_over_more_configurations_than_it_needs():
    rules = {"overlimit": "unlimited", "understock_penalty": 1, "capacities": "1-12"}
    problem = chain(150, 1, 4, 6, seed=1, max_boxes=4, supply=1100, **rules)
    result = solve(problem, workers=1)
    assert result.status == "optimal"
    assert result.evaluation.configurations_used <= 3
    assert result.plan.shipped()[problem.arrays.demand.sum(axis=1) > 1].any(axis=1).all()


def test_a_plan_with_a_weak_bound_gives_the_evidence_of_its_runs():
    result = solve(chain(30, 1, 6, 3, seed=2), workers=1, time_limit=600)
    assert (result.ending, result.status) == ("no improvement", "feasible")
    assert 1 < result.agreeing_runs < result.independent_runs
    assert "runs" not in verdict(result)
    said = proof(result)
    assert f"{result.agreeing_runs} of {result.independent_runs} independent runs" in said
    assert "not proof" in said
    assert "save" not in said
    assert "None of" in proof(result.replace(agreeing_runs=0))


def test_fair_share_overrules_priority():
    rules = {"1": StoreRules(priority=5)}
    problem = problem_of([[6, 6]] * 3, capacities=[2], supply=18, store_rules=rules)
    assert solve(problem).plan.shipped().sum(axis=1)[0] == 12
    fair = solve(problem.with_parameters(fair_share=True))
    assert fair.plan.shipped().sum(axis=1).tolist() == [6, 6, 6]


def test_colliding_rules_are_named_with_their_place():
    rules = {"M": ItemRules(presentation_minimum=3)}
    with pytest.raises(NoPlanError) as raised:
        solve(problem_of([[4, 4], [4, 1]], item_rules=rules))
    (collision,) = raised.value.collisions
    assert raised.value.proven
    assert (collision.store, collision.item) == (1, 1)
    assert "Presentation minimum collides with the overlimit" in collision.message


def test_no_plan_in_time_is_not_called_impossible():
    stop = threading.Event()
    stop.set()
    with pytest.raises(NoPlanError) as raised:
        solve(problem_of([[4, 4]], item_rules={"M": ItemRules(presentation_minimum=3)}), stop=stop)
    assert not raised.value.proven


def test_an_edited_plan_is_optimal_only_at_the_bound():
    problem = problem_of([[2, 2]])
    statuses = [review(problem, plan_of(problem, [[1, 1]], [[n]])).status for n in (1, 2, 9)]
    assert statuses == ["feasible", "optimal", "invalid"]


@pytest.mark.parametrize(
    "problem",
    [
        real_buy(60),
        chain(20, 1, 4, 3, units_per_item=50_000, capacities="any", overlimit="unlimited"),
        chain(40, 2, 3, 4, fractional=True, one_colour_per_box=True, min_order=30, setup_cost=9),
        chain(40, 1, 5, 4, max_configurations_per_store=1, max_boxes=9, supply=400),
    ],
)
def test_no_problem_needs_a_kernel_that_was_not_compiled_beforehand(problem):
    assert solve(problem, time_limit=1).evaluation.valid
    assert all(len(kernel.signatures) == 1 for half in KERNELS for kernel in half)
