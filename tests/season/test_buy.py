"""Each style of a season keeps its buy."""

import pytest
from openpyxl import load_workbook

from prepack_core import Problem
from prepack_core.reading import read_problem
from prepack_core.season.colours import by_colour
from prepack_core.writing import input_sheets
from prepack_core.writing.results.sheets import book_of
from tests.model.builders import problem_of
from tests.season.test_season import table


@pytest.mark.parametrize("options", [{"by_colour": True}, {"shared_packs": True}])
def test_the_order_of_each_style_is_its_buy(season, options):
    sheet = [["Style", "Units to buy", "Unit cost"], ["Tee", 61, 2], ["Polo", None, 3], ["Jean"]]
    styles = season.go(sheets={"Styles": sheet}, units=30, holdback="10%", advice=False, **options)
    assert sum(each.ordered for name, each in styles.items() if name.startswith("Tee")) == 61
    assert any("holds for each style" in notice for notice in season.done.notices)
    assert season.done.to_json()["ordered"] == 121
    book = load_workbook(season.out / "season.xlsx")
    total = table(book["Season styles"])[-1]
    assert total["To stores"] + total["Held back"] == total["Ordered"] == 121
    assert total["Value"] == 61 * 2 + 30 * 3
    assert table(book["Season order"])[-1]["Units"] == 121


@pytest.mark.parametrize("demand", [[7, 5, 3], [7, 0, 3], [900, 1, 1]])
def test_the_colours_add_up_to_the_buy_the_holdback_and_the_extra_units(demand):
    parameters = problem_of([demand], units=101, holdback="10%", extra_units=7).parameters
    items = "Red S", "Navy S", "Grey S"
    problem = Problem(stores=("A",), items=items, demand=[demand], parameters=parameters)
    parts = [part.problem for _, part in by_colour(read_problem(book_of(input_sheets(problem))))]
    assert sum(part.arrays.buy.for_stores or 0 for part in parts) == 91
    assert sum(part.arrays.buy.holdback.sum() for part in parts) == 10
    assert sum(part.arrays.supply for part in parts) == 98
