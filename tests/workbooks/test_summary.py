"""What Summary leads with, and the stores' names on the sheets by store."""

import pytest

from prepack_core import ItemRules, StoreRules, review
from prepack_core.cli.reports import report_advice, report_result
from prepack_core.model import Advice, Change
from prepack_core.reading import read_plan
from prepack_core.sheets.grid import Book, Grid
from prepack_core.solvers import tradeoff
from prepack_core.writing import result_sheets
from tests.workbooks.samples import plain_problem, plan_of


def cells(problem, result, **options):
    sheets = result_sheets(problem, result, **options)
    return {sheet.name: sheet.values_in(sheet.used_area) for sheet in sheets}


def summary_of(problem, plan, **options):
    """The headline figures by their labels, and the lines between them and the next section."""
    rows = cells(problem, review(problem, plan), **options)["Summary"]
    top = next(at for at, row in enumerate(rows) if "Ordered" in row)
    firsts = [row[0] for row in rows[top + 3 :]]
    return dict(zip(rows[top], rows[top + 1], strict=True)), " ".join(firsts[: firsts.index(None)])


@pytest.mark.parametrize("formulas", [True, False])
def test_summary_and_the_terminal_lead_with_the_order(formulas, capsys):
    prices = {"S": ItemRules(unit_cost=2.5), "M": ItemRules(unit_cost=2.5)}
    problem = plain_problem(units=25, holdback="3 units", currency="EUR").replace(item_rules=prices)
    plan = plan_of(problem, {"A": (1, 3)}, [[2], [3]])
    tiles, notes = summary_of(problem, plan, formulas=formulas)
    assert list(tiles.items())[:5] == [
        ("Units to buy", 25),
        ("To stores", 20),
        ("Held back", 5),
        ("Ordered", 25),
        ("Value, EUR", 62.5),
    ]
    assert "exactly the buy. The holdback includes 2 units" in notes
    assert "adds up to 11 units, so it is scaled to 22" in notes
    report_result(review(problem, plan))
    assert "25 units, worth 62.50 EUR: 20 to stores and 5 held back." in capsys.readouterr().err


@pytest.mark.parametrize(
    ("boxes", "gain", "said"),
    [
        ([[0, 1, 0], [0, 0, 1]], 1, "does 100% better"),
        ([[1, 0, 0], [1, 0, 0]], 0, "does no better"),
        ([[1, 0, 0], [0, 0, 0]], 1 - 51 / 22, "does worse"),
    ],
)
def test_the_comparison_with_a_ratio_pack_is_honest_and_is_the_tradeoffs(boxes, gain, said):
    problem = plain_problem(demand=[[3, 1], [1, 3]], configurations=3)
    plan = plan_of(problem, {"A": (2, 2), "B": (3, 1), "C": (1, 3)}, boxes)
    tiles, notes = summary_of(problem, plan)
    assert tiles["Gain on ratio pack"] == pytest.approx(gain)
    assert "fill 75.0% of the demand" in notes
    assert said in notes
    if gain == 1:
        assert tradeoff(problem).ratio_pack.cost == 22


@pytest.mark.parametrize(
    ("parameters", "why"),
    [
        ({"loose_cost": 1}, "only the trade-off"),
        ({"overlimit": 0}, "would go to no store"),
        ({"overlimit": 0, "min_units": 4}, "No plan was found"),
    ],
)
def test_without_a_comparison_summary_says_why(parameters, why):
    problem = plain_problem(demand=[[3, 1], [1, 3]], **parameters)
    tiles, notes = summary_of(problem, plan_of(problem, {"A": (3, 1)}, [[1], [0]]))
    assert "Gain on ratio pack" not in tiles
    assert why in notes


def test_advice_to_buy_more_stands_apart_and_keeps_its_number(capsys):
    problem = plain_problem()
    result = review(problem, plan_of(problem, {"A": (1, 3)}, [[1], [1]]))
    change = Change(words="More", parameters={"configurations": 2})
    free = Advice(change=change, plan=result.plan, evaluation=result.evaluation, message="Free.")
    result = result.replace(advice=(free, free.replace(message="Dear.", extra_units=4)))
    labels = [row[0] for row in cells(problem, result)["Summary"] if row[0]]
    assert labels[labels.index("Advice 1") :][:3] == ["Advice 1", "If you can buy more", "Advice 2"]
    report_advice(result)
    assert "If you can buy more:\n  2. Dear." in capsys.readouterr().err


@pytest.mark.parametrize("configuration", ["Name", "Store name"])
def test_store_names_come_last_and_the_plan_reads_back(configuration):
    named = {"012": StoreRules(name="24")}
    problem = plain_problem(loose_cost=1).replace(store_rules=named)
    plan = plan_of(problem, {configuration: (1, 3)}, [[1], [1]], loose=[[0, 0], [0, 1]])
    sheets = cells(problem, review(problem, plan))
    for name in ("Shipments", "Loose units", "Units to ship", "Fit"):
        assert [row[-1] for row in sheets[name]] == ["Store name", None, "24", None]
    assert "012 (24)" in [row[0] for row in sheets["Summary"]]

    def read():
        return read_plan(Book.of(Grid(name, rows) for name, rows in sheets.items()), problem).plan

    assert read() == plan
    if configuration == "Name":
        header, first, second, total = ([row[-1], *row[:-1]] for row in sheets["Shipments"])
        sheets["Shipments"] = [header, second, first, total]
        assert read() == plan
