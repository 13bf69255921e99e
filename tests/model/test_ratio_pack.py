"""The plan with one ratio pack, against brute force."""

import pytest

from prepack_core.model.ratio_pack import best_ratio_plan, ratio_packs, restrict_to_packs
from tests.model.builders import problem_of
from tests.oracles import brute_force
from tests.oracles.tiny_problems import tiny_problem


def test_it_is_the_cheapest_plan_with_one_ratio_pack_under_any_rules():
    shipping = 0
    for seed in range(150):
        problem = tiny_problem(seed).with_parameters(loose_cost=None)
        optima = [brute_force(restrict_to_packs(problem, (p,))) for p in ratio_packs(problem, 100)]
        costs, found = [cost for cost in optima if cost is not None], best_ratio_plan(problem)
        if costs:
            assert found.evaluation.cost == pytest.approx(min(costs)), seed
            shipping += found.evaluation.units > 0
        else:
            assert found is None, seed
    assert shipping > 25


def test_a_short_supply_goes_to_the_boxes_that_save_most():
    problem = problem_of([[3, 1], [2, 2], [1, 3]], capacities=2, supply=8, overlimit="unlimited")
    assert best_ratio_plan(problem).plan.shipments == ((1,), (2,), (1,))


def test_the_best_capacity_may_be_above_the_mean_demand():
    problem = problem_of([[4, 4], [0, 0], [0, 0]], capacities="2, 8", max_boxes=1)
    assert best_ratio_plan(problem).evaluation.cost == 0


def test_loose_units_leave_the_comparison_to_a_search():
    assert best_ratio_plan(problem_of([[2, 2]], loose_cost=1)) is None
