"""The buy: how it is typed, how it is divided, and what a plan orders of it."""

import random
from decimal import Decimal

import numpy as np
import pytest
from pydantic import ValidationError

from prepack_core import ItemRules, OrderTotals, Parameters, Plan, Problem, Rule, check
from prepack_core.common.rounding import divide_in_proportion


def problem_of(item_rules=None, **parameters):
    return Problem(
        stores=["1", "2"],
        items=["S", "M", "L"],
        demand=[[4, 8, 4], [2, 4, 2]],
        parameters=Parameters(
            configurations=1, capacities=[4], overlimit="unlimited", **parameters
        ),
        item_rules={item: ItemRules(**rules) for item, rules in (item_rules or {}).items()},
    )


def totals_of(problem, boxes, contents=(1, 2, 1)):
    return OrderTotals.of(problem, Plan.from_arrays(problem, [contents], [[boxes], [0]]))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("10%", "10%"),
        ("12,5 %", "12.5%"),
        (0.1, "10%"),
        ("0", "0%"),
        ("1,200 Units", "1200 units"),
        ("1 unit", "1 unit"),
        (240, "240 units"),
    ],
)
def test_a_holdback_is_a_share_or_units(typed, meant):
    assert problem_of(holdback=typed).parameters.holdback == meant


@pytest.mark.parametrize("typed", [10, "100%", "-5%", "some", "1.2.3", "1" * 20])
def test_a_holdback_that_is_unclear_is_refused(typed):
    with pytest.raises(ValidationError, match="holdback"):
        problem_of(holdback=typed)


def test_the_demand_is_scaled_to_the_stores_part_and_stays_as_stated():
    problem = problem_of().with_parameters(units=60, holdback="20%")
    assert problem.arrays.demand.tolist() == [[8, 16, 8], [4, 8, 4]]
    assert problem.demand == ((4, 8, 4), (2, 4, 2))


@pytest.mark.parametrize("changes", [{"units": 10, "holdback": "10 units"}, {"units": 10**9}])
def test_a_buy_that_cannot_be_divided_is_refused(changes):
    with pytest.raises(ValidationError, match="to buy"):
        problem_of().with_parameters(**changes)


def test_a_plan_may_ship_the_stores_part_and_the_extra_units_and_no_more():
    problem = problem_of(units=30, holdback="8 units")
    plan = Plan.from_arrays(problem, [[1, 2, 1]], [[4], [2]])
    assert [each.rule for each in check(problem, plan).violations] == [Rule.BUY]
    assert not check(problem.with_parameters(extra_units=1), plan).valid
    assert check(problem.with_parameters(extra_units=2), plan).valid
    assert OrderTotals.of(problem, plan).over_buy == 2


def test_leftovers_join_the_holdback_in_the_items_that_are_short():
    totals = totals_of(problem_of(units=28, holdback="4 units"), boxes=5, contents=(1, 3, 0))
    assert [each.held_back for each in totals.items] == [2, 2, 4]
    assert (totals.to_stores, totals.left_over, totals.ordered, totals.under_buy) == (20, 4, 28, 0)


def test_with_no_holdback_the_order_is_under_the_buy():
    totals = totals_of(problem_of(units=27), boxes=6)
    assert (totals.held_back, totals.ordered, totals.under_buy) == (0, 24, 3)


def test_leftovers_never_pass_an_items_supply():
    problem = problem_of({"M": {"supply": 4}}, units=28, holdback="4 units")
    totals = totals_of(problem, boxes=2)
    assert [each.ordered for each in totals.items] == [11, 6, 11]


@pytest.mark.parametrize(
    ("own", "holdback", "divided"),
    [
        ({}, "8 units", [2, 4, 2]),
        ({"S": 5}, None, [5, 0, 0]),
        ({"S": 5}, "8 units", [5, 2, 1]),
        ({"S": 6, "M": 2}, "4 units", [3, 1, 0]),
        ({"S": 1, "M": 1, "L": 0}, "8 units", [4, 4, 0]),
        ({}, "25%", [2, 4, 2]),
    ],
)
def test_the_holdback_is_divided_among_the_items(own, holdback, divided):
    problem = problem_of({item: {"holdback": n} for item, n in own.items()}, holdback=holdback)
    assert [each.held_back for each in totals_of(problem, boxes=6).items] == divided


def test_money_is_exact_and_never_a_partial_sum():
    costs = {"S": {"unit_cost": 0.1}, "M": {"unit_cost": 4.125}}
    assert totals_of(problem_of(costs), 3, contents=(1, 3, 0)).value == Decimal("37.425")
    held = totals_of(problem_of(costs | {"L": {"holdback": 1}}), 3, contents=(1, 3, 0))
    assert (held.value_to_stores, held.value_held_back, held.value) == (
        Decimal("37.425"),
        None,
        None,
    )
    assert totals_of(problem_of(), boxes=0).value is None


def test_any_plan_within_the_buy_orders_exactly_the_buy():
    draw = random.Random(0)
    for _ in range(200):
        problem = problem_of(units=draw.randint(20, 500), holdback=f"{draw.randint(5, 60)}%")
        contents = [draw.randint(0, 4), draw.randint(0, 4), draw.randint(1, 4)]
        boxes = draw.randint(0, problem.arrays.buy.for_stores // sum(contents))
        totals = totals_of(problem, boxes, contents)
        assert totals.ordered == problem.parameters.units
        assert all(
            np.greater_equal([n.held_back for n in totals.items], problem.arrays.buy.holdback)
        )


def test_what_a_full_entry_cannot_take_goes_to_the_others():
    assert divide_in_proportion(10, [6, 3, 1, 0], most=[2, 5, 9, 9]).tolist() == [2, 5, 3, 0]
    assert divide_in_proportion(10, [1, 1], most=[2, 3]).tolist() == [2, 3]
