"""Advice that buys more: one line, the last, and never more than it says."""

from decimal import Decimal

import pytest

from prepack_core import ItemRules, find_advice, solve
from tests.advice.test_advice import AMPLE, read_again
from tests.model.builders import problem_of


def priced(supply_of_each=None, **parameters):
    """Three stores that a box of 4 each would fit."""
    problem = problem_of([[2, 2]] * 3, capacities=4, time_limit=AMPLE, currency="EUR", **parameters)
    rules = ItemRules(unit_cost=2.5, supply=supply_of_each)
    return problem.replace(item_rules=dict.fromkeys(problem.items, rules))


@pytest.mark.parametrize(
    ("problem", "buy", "extra", "parameters"),
    [
        (priced(units=11), 11, 1, {"extra_units": 1}),
        (priced(units=16, holdback="5 units"), 16, 1, {"extra_units": 1}),
        (priced(units=11, supply=11), 11, 1, {"extra_units": 1, "supply": 12}),
        (priced(supply=9, holdback="5 units"), 14, 3, {"supply": 12}),
        (priced(supply=9, fair_share=True), 9, 3, {"supply": 12}),
        (priced(supply_of_each=4), 8, 4, {"supply": 12}),
    ],
)
def test_buying_more_is_the_last_line_and_orders_what_it_says(problem, buy, extra, parameters):
    *free, last = find_advice(problem, solve(problem, workers=1), workers=1)
    assert not any(each.extra_units for each in free)
    value = extra * Decimal("2.50")
    assert (last.extra_units, last.extra_value) == (extra, value)
    assert last.change.parameters == parameters
    assert last.message.startswith(f"Buy {extra} more unit")
    assert f"({value} EUR), {buy + extra} in all" in last.message
    taken = solve(read_again(problem, last.change), workers=1)
    assert taken.buy.ordered <= buy + extra and taken.cost <= last.cost + 1e-9


def test_a_free_change_comes_first_although_it_saves_less():
    problem = priced(supply=11)
    *free, last = find_advice(problem, solve(problem, workers=1), workers=1)
    assert last.extra_units == 1 and free[0].cost > last.cost


def test_raising_the_supply_within_the_buy_is_free():
    problem = priced(units=12, supply=5)
    best = find_advice(problem, solve(problem, workers=1), workers=1)[0]
    assert (best.change.parameters, best.extra_units) == ({"supply": 12}, 0)


def test_a_modest_raise_is_advised_although_no_limit_saves_far_more():
    problem = problem_of([[1]] * 8, capacities=4, overlimit=3, units=8, overstock_penalty=0)
    problem = problem.with_parameters(time_limit=AMPLE)
    assert find_advice(problem, solve(problem, workers=1), workers=1)[-1].extra_units == 4


def test_using_extra_units_that_are_allowed_already_is_not_buying_more():
    problem = priced(units=11, extra_units=1, overlimit=0)
    advice = find_advice(problem, solve(problem, workers=1), workers=1)
    assert any(each.extra_units for each in advice)
    assert not any(each.buys_more for each in advice)
