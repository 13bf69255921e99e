"""From files of sales to a workbook, through the command and the Python function."""

import json

import numpy as np
import openpyxl
import pandas as pd
import pypdfium2
import pytest
from typer.testing import CliRunner

from benchmarks.sales import chain_sales, selling_out, write_lines
from prepack_core import (
    Configuration,
    InputError,
    ItemRules,
    Plan,
    Problem,
    build_demand,
    export,
    load_problem,
    order_lines,
    save_demand,
)
from prepack_core.cli.program import app

SALES = """Month,Store,Colour,Size,Units sold
2025-01,007,Navy,L,10
2025-01,007,Navy,S,10
2025-01,007,White,M,20
2025-01,012,Navy,L,30
2025-01,012,Navy,S,30
2025-01,012,Navy,M,60
"""


@pytest.fixture
def file(tmp_path):
    def write(text, name="sales.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def table(built):
    problem = built.problem
    return pd.DataFrame(problem.demand, list(problem.stores), list(problem.items))


def refusal(*sales, **options):
    with pytest.raises(InputError) as caught:
        build_demand(*sales, **{"units": 100, **options})
    return str(caught.value)


def test_demand_is_the_buy_times_store_colour_and_size(file):
    built = build_demand(file(SALES), units=1600, holdback="20%")
    expected = np.outer([320, 960], np.outer([7 / 8, 1 / 8], [0.25, 0.5, 0.25]))
    assert list(table(built)) == [f"{c} {s}" for c in ("Navy", "White") for s in "SML"]
    assert table(built).to_numpy() == pytest.approx(expected, abs=0.011)
    assert built.split.held_back[1] == built.problem.arrays.buy.holdback[1] == 140
    parameters = built.problem.parameters
    assert (parameters.units, parameters.holdback, parameters.supply) == (1600, "20%", None)
    assert not built.problem.item_rules and built.problem.arrays.buy.demand_scale == 1
    assert "may understate the best sizes" in " ".join(built.notices)


def test_the_command_writes_its_backtest_and_a_workbook_that_reads_back(tmp_path):
    sales = chain_sales("groups", 30, 4, 11, 20)
    source, output = write_lines(tmp_path / "s.csv", sales), tmp_path / "out.xlsx"
    line = ["demand", str(source), "--units", "1001", "--holdback", "10%", "--json", "-"]
    ran = CliRunner().invoke(app, [*line, "-o", str(output)])
    document = json.loads(ran.stdout)
    assert np.sum(document["demand"]) + document["holdback"] == pytest.approx(1001, abs=1e-9)
    before, actual = sales[:, :-1].sum(axis=1), sales[:, -1]
    for kind, curves in ("own", before), ("chain", before.sum(axis=0, keepdims=True)):
        expected = curves / curves.sum(axis=1, keepdims=True) * actual.sum(axis=1, keepdims=True)
        wrong = np.abs(expected - actual).sum() / actual.sum()
        assert document["backtest"][kind] == pytest.approx(wrong)
    assert [list(row) for row in load_problem(output).problem.demand] == document["demand"]
    sheet = openpyxl.load_workbook(output)["Size curves"]
    rows = {row[0]: row[1:4] for row in sheet.values}
    assert rows["Total"] == (901, 100, 1001) and len(sheet._charts) == 1
    assert rows["These curves"][0] == pytest.approx(document["backtest"]["chosen"])
    assert CliRunner().invoke(app, [*line, "-o", str(source)]).exit_code == 2
    sheet.parent.save(output)
    edited = output.read_bytes()
    again = json.loads(CliRunner().invoke(app, [*line, "-o", str(output)]).stdout)
    assert (tmp_path / again["kept"]).read_bytes() == edited


def test_the_backtest_never_sees_the_last_period(tmp_path):
    sales = chain_sales("different", 20, 4, 3, 30)
    whole = build_demand(write_lines(tmp_path / "all.csv", sales), units=100).forecast
    early = build_demand(tmp_path / "all.csv", units=100, where="Week<3").forecast
    expected = np.array([each.curve for each in early.stores]) * sales[:, 2].sum(1, keepdims=True)
    wrong = np.abs(expected - sales[:, 2]).sum() / sales[:, 2].sum()
    assert whole.backtest.errors.chosen == pytest.approx(wrong)


def test_stock_corrects_a_size_that_sold_out_and_the_sheet_says_so(tmp_path):
    source = write_lines(tmp_path / "s.csv", *selling_out(40, 12, 30))
    plain = build_demand(source, units=1000)
    assert table(plain)["38"].sum() < 250 and "--stock-column" in " ".join(plain.notices)
    built = build_demand(source, units=1000, stock_column="Stock")
    assert table(built)["38"].sum() == pytest.approx(400, abs=20)
    save_demand(built, tmp_path / "out.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "out.xlsx")["Size curves"].values)
    assert "Corrected for selling out" in rows[-41] and rows[-1][-1] == "38"


@pytest.mark.parametrize(
    "names",
    [
        ["W9", "W10", "W11"],
        ["Dec 2024", "Feb 2025", "Apr 2025"],
        ["30/12/2024", "06/01/2025", "03/02/2025"],
        ["12/30/2024", "1/6/2025", "2/3/2025"],
        ["Q4 2024", "Q1 2025", "Q2 2025"],
        ["AW24", "SS25", "AW25"],
        ["2024-12-30 09:00", "2025-01-06 17:30", "2025-02-03 08:00"],
    ],
)
def test_periods_are_put_in_the_order_of_time(file, names):
    lines = [f"{names[at]},A,{size},{10**at}" for at in (1, 2, 0) for size in "SM"]
    source = file("\n".join(["When,Store,Size,Units", *lines]))
    assert build_demand(source, units=9, period_column="When").forecast.backtest.units == 200


def test_weeks_may_cross_the_new_year_or_stand_in_columns(file):
    lines = [f"{week},A,{size},5" for week in (51, 52, 1, 2) for size in "SM"]
    built = build_demand(file("\n".join(["Week,Store,Size,Units", *lines])), units=9)
    assert built.forecast.periods == ("51", "52", "1", "2")
    wide = file("Store,Size,Week 1,Week 2\nA,S,1,30\nA,M,3,10\n")
    test = build_demand(wide, units=9, quantity_column="C:D").forecast.backtest
    assert (test.period, test.errors.chain) == ("Week 2", 1)


def test_returns_are_netted_and_a_size_that_never_sold_is_named(file):
    text = "Week,Store,Size,Units\n1,A,S,30\n1,A,M,30\n2,A,S,-20\n2,A,L,-1\n1,B,M,-3\n"
    built = build_demand(file(text), units=100)
    assert table(built).to_numpy().tolist() == [[25, 75, 0], [0, 0, 0]]
    assert "size L, which never sold" in " ".join(built.notices)
    assert "no demand for store B" in " ".join(built.notices)


def test_like_styles_go_together_and_periods_need_no_answer(file):
    coded = file(
        "Store,SKU,Description,Qty\nA,T1-Red-S,Tee,1\nA,P2-Red-S,Polo,2\nA,P2-Red-M,Polo,1\n"
    )
    built = build_demand(coded, units=8, item_pattern="{style}-{colour}-{size}")
    assert table(built).loc["A"].to_dict() == {"Red S": 6, "Red M": 2}
    wide = file("Year,Store,S,M\n2024,A,1,5\n2024,B,2,4\n2025,A,3,3\n2025,B,2,7\n")
    assert build_demand(wide, units=8).forecast.backtest.units == 15
    mixed = file("Store,Size,Type,Qty\nA,S,Sale,5\nA,S,Return,2\nA,M,Sale,1\n")
    assert refusal(mixed).count('Try: --subtract "Type=Return"') == 1
    assert list(table(build_demand(mixed, units=8, subtract="Type=Return")).loc["A"]) == [6, 2]


def test_the_many_colours_of_like_styles_give_way_to_the_typed_ones(file):
    lines = [f"A,Shade {n},{size},{units}" for n in range(251) for size, units in ("S1", "M3")]
    source = file("\n".join(["Store,Colour,Size,Units", *lines]))
    assert "--colours" in refusal(source)
    built = build_demand(source, units=8, colours="Tan")
    assert table(built).loc["A"].to_dict() == {"Tan S": 2, "Tan M": 6}


def test_a_history_may_be_larger_than_any_plan(file):
    text = (
        "Week,Store,Size,Units,Stock\n1,A,S,90000,1000000\n2,A,S,90000,\n2,A,M,60000,5\n1,A,M,0,5\n"
    )
    assert table(
        build_demand(file(text), units=8, stock_column="E")
    ).sum().tolist() == pytest.approx([6, 2], abs=0.01)
    assert '!E3: "x" is not a number' in refusal(
        file(text.replace(",\n", ",x\n")), stock_column="E"
    )


def test_a_typed_curve_sets_the_chain_and_the_sales_tell_the_stores_apart(file):
    sales = file("Store,S,M\nA,300,100\nB,100,300\n")
    demand = table(build_demand(sales, units=1000, curve={"s": 2, "M": 6, "L": 2}, colours="Red"))
    assert demand.sum().to_dict() == pytest.approx({"Red S": 200, "Red M": 600, "Red L": 200})
    assert demand["Red S"]["A"] > 2 * demand["Red S"]["B"]


def test_a_new_store_takes_its_groups_curve_and_its_grades_volume(file):
    sales = file("Store,S,M\n01,300,100\n02,50,150\n03,9,9\n")
    stores = file("Store,Grade,Cluster,Name\n1,A,City,\n2,B,Coast,\nNew,A,coast,Quay\n", "list.csv")
    built = build_demand(sales, stores=stores, units=1000)
    demand = table(built)
    assert demand.sum(axis=1).to_dict() == pytest.approx({"01": 400, "02": 200, "New": 400})
    assert list(demand.loc["New"]) == pytest.approx(list(2 * demand.loc["02"]), abs=0.03)
    assert built.problem.store_rules["New"].name == "Quay"
    assert "store 03: not on the store list" in " ".join(built.notices)


def test_a_store_that_opened_late_is_not_taken_for_a_small_one(file):
    lines = [f"{w},{s},M,50" for w in range(1, 5) for s in "ABC" if s != "C" or w > 2]
    built = build_demand(file("\n".join(["Week,Store,Size,Units", *lines])), units=300)
    assert list(table(built)["M"]) == [100, 100, 100]


@pytest.mark.parametrize(
    ("stores", "options", "totals"),
    [
        ("Store,Volume\nX,300\nY,100\n", {}, [75, 25]),
        ("Store,Grade\nX,B\nY,A\n", {}, [40, 60]),
        ("Store,Grade\nX,Gold\nY,Tin\n", {"grades": "gold=9,tin=1"}, [90, 10]),
        ("Store\nX\nY\n", {}, [50, 50]),
    ],
)
@pytest.mark.parametrize("sales", [None, "Store,Size,Units\n", "Store,Size,Units\nX,S,0\n"])
def test_a_curve_and_a_store_list_do_without_sales(file, sales, stores, options, totals):
    listed = file(stores, "list.csv")
    built = build_demand(
        sales and file(sales), stores=listed, units=100, curve="S=1,M=3", **options
    )
    assert table(built).to_numpy() == pytest.approx(np.outer(totals, [0.25, 0.75]))


@pytest.mark.parametrize(
    "stock", ["Store,M\nA,20\nB,500\n", "Store,Size,On hand\nA,M,20\nB,M,500\n"]
)
def test_stock_on_hand_counts_toward_a_stores_share(file, stock):
    sales = file("Store,S,M\nA,10,10\nB,10,10\n")
    built = build_demand(sales, on_hand=file(stock, "stock.csv"), units=100)
    assert table(built).to_numpy().tolist() == [[40, 20], [40, 0]]


def test_awkward_names_stay_text_and_raise_no_question_when_read_back(tmp_path):
    stores = pd.DataFrame({"Store": ["007", "=A1", "Price", "Warehouse"], "Volume": 1})
    built = build_demand(
        stores=stores, units=400, curve="08=1;7,5=1;One size=2", colours="Sky Blue"
    )
    save_demand(built, tmp_path / "out.xlsx")
    assert load_problem(tmp_path / "out.xlsx").problem == built.problem


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"units": None}, "Units to buy is required"),
        ({"units": 2.5}, "--units: Units to buy must be a whole number"),
        ({"units": 10**9}, "past the limit of 100,000"),
        ({"holdback": "10"}, "could be units or per cent"),
        ({"holdback": "100%"}, "leaves nothing for the stores"),
        ({"holdback": "100 units"}, '--holdback: "100 units" leaves nothing'),
        ({"curve": "S=1,s=2"}, '"s" appears twice'),
        ({"curve": "S,M"}, "Write it as S=20"),
        ({"curve": "S=-1"}, "not a number of 0 or more"),
        ({"colours": "Navy=1,White"}, "only some colours have a share"),
        ({"grades": "A=1"}, "no store has a grade"),
        ({"stock_column": "Stok"}, 'no column "Stok"'),
        ({"stores": "Store,Volume\nA,1\na,2\n"}, 'side.csv!A3: Store "a" appears twice'),
        ({"stores": "Store,Volume\nA,lots\n"}, 'side.csv!B2: Volume: "lots" is not a number'),
        (
            {"stores": "Store,Volume\n007,\nNew,900000\n"},
            'side.csv: The volume of store "New" is not on',
        ),
        ({"stores": "007,5\n012,6\n"}, "has no headers"),
        ({"on_hand": "Store,Red M\n007,1\n"}, "side.csv: No item of the stock on hand is in"),
    ],
)
def test_bad_input_is_refused_with_its_place(file, options, words):
    files = {n: file(options[n], "side.csv") for n in options.keys() & {"stores", "on_hand"}}
    assert words in refusal(file(SALES), **options | files)


def test_nothing_to_go_by_says_what_would_do(file):
    for sales in [], [file("Store,Size,Units\n")], [file("Store,Size,Units\nA,S,0\n", "0.csv")]:
        assert "--curve" in refusal(*sales)
    grades = file("Store,Grade\nX,Gold\nY,Tin\n", "list.csv")
    assert "Gold=2,Tin=1" in refusal(stores=grades, curve="M=1")


def test_the_holdback_is_ordered_on_its_own_lines_and_never_shipped(tmp_path):
    rules = {"S": ItemRules(unit_cost=2), "M": ItemRules(unit_cost=3, holdback=7)}
    parameters = {"configurations": 1, "capacities": "4"}
    problem = Problem(
        stores=["A"], items=["S", "M"], demand=[[8, 0]], parameters=parameters, item_rules=rules
    )
    pack = Configuration(name="P", units=(4, 0))
    plan = Plan(stores=["A"], items=["S", "M"], configurations=[pack], shipments=[[2]])
    lines = [(line.kind, line.units, line.value) for line in order_lines(problem, plan)]
    assert lines == [("pack", 8, 16), ("holdback", 7, 21)]
    assert export(problem, plan, tmp_path / "out").units == 8
    with pypdfium2.PdfDocument(tmp_path / "out/purchase-order.pdf") as order:
        text = order[0].get_textpage().get_text_range()
    assert "15 units: 2 boxes and 7 single units" in text and "Total value: 37.00" in text
