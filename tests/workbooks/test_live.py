"""The formulas, calculated by an Excel-compatible engine, against the checker."""

import numpy as np
import pytest
from openpyxl import load_workbook

from prepack_core import FixedPack, ItemRules, Plan, StoreRules, load_plan, review, save_plan
from prepack_core.writing.results.workings import sheet as workings
from tests.workbooks.recalculated import recalculated, shown
from tests.workbooks.samples import (
    every_rule_plan,
    every_rule_problem,
    plain_problem,
    plan_of,
    rows_of,
)


def overtype(book):
    book["Shipments"]["B2"], book["Shipments"]["C4"] = 5, None
    book["Configurations"]["C3"] = 1
    book["Loose units"]["D3"] = 2


def turn_into_the_priced_pack(book):
    for cell, units in zip(book["Configurations"][3][1:4], (2, 0, 1), strict=True):
        cell.value = units


def swap_rows(sheet, first, second, columns):
    for one, other in zip(sheet[first][:columns], sheet[second][:columns], strict=True):
        one.value, other.value = other.value, one.value


def sort(book):
    swap_rows(book["Shipments"], 2, 4, 3)
    swap_rows(book["Loose units"], 2, 3, 4)
    swap_rows(book["Configurations"], 2, 3, 4)


def move_a_box(book):
    book["Shipments"]["B2"].value -= 1
    book["Shipments"]["B3"].value += 1


def add_a_configuration(book):
    book["Shipments"]["H1"] = "New"


def raise_demand(book):
    book["Demand"]["B2"].value += 0.5


def sort_and_overtype(book):
    swap_rows(book["Shipments"], 2, 4, 2)
    book["Shipments"]["B2"] = 7


def bought(**parameters):
    """A buy that scales the demand, for stores with names. Only L has no cost, and no demand."""
    problem = plain_problem(
        items=("XS", "S", "M", "L"), demand=((1, 2, 3, 0), (2, 2, 5, 0)), **parameters
    ).replace(
        item_rules={item: ItemRules(unit_cost=4.125) for item in ("XS", "S", "M")},
        store_rules={"012": StoreRules(name="Quay")},
    )
    return problem, plan_of(problem, {"Name": (1, 1, 2, 0)}, [[2], [3]])


def typing(sheet, cell, value):
    return lambda book: book[sheet].__setitem__(cell, value)


# Each buy with its edit, and what Summary then says.
BUYS = {
    "left over": (
        bought(units=40, holdback="25%"),
        typing("Shipments", "B2", 0),
        "The order is exactly the buy. The holdback includes 18 units that the plan leaves over.",
    ),
    "over": (
        bought(units=31, holdback="4 units"),
        typing("Shipments", "B2", 4),
        "The order is 1 unit over the buy.",
    ),
    "under": (
        bought(units=1220),
        typing("Configurations", "E2", 1),
        "The order is 1,195 units under the buy. With a Holdback, what the plan leaves over would "
        "be ordered too.",
    ),
}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Each case as it was written, and as the engine calculates it after its edit."""
    folder = tmp_path_factory.mktemp("live")
    ruled = every_rule_problem()
    priced = FixedPack(name="Dear", units=(2, 0, 1), locked=False, box_cost=7)
    every_rule = ruled.replace(fixed_packs=(*ruled.fixed_packs, priced)), every_rule_plan()
    wild = plain_problem(["A*", "AB", "a?"], ["=S", "M"], np.ones((3, 2)))
    cases = {
        "as written": (*every_rule, None),
        "overtyped": (*every_rule, overtype),
        "priced": (*every_rule, turn_into_the_priced_pack),
        "sorted": (*every_rule, sort),
        "added": (*every_rule, add_a_configuration),
        "new demand": (*every_rule, raise_demand),
        "wildcards": (wild, plan_of(wild, {"*": (1, 3)}, [[1], [2], [3]]), sort_and_overtype),
        "empty": (wild, Plan.from_arrays(wild, [], []), None),
        "bought": (*bought(units=40, holdback="25%"), None),
        **{name: (*buy, edit) for name, (buy, edit, _) in BUYS.items()},
        "large": (*every_rule, None),
        "large, edited": (*every_rule, move_a_box),
    }
    files = {}
    for name, (problem, plan, edit) in cases.items():
        written = folder / "written" / f"{name}.xlsx"
        with pytest.MonkeyPatch.context() as patch:
            if name.startswith("large"):
                patch.setattr(workings, "MOST_LIVE_CELLS", 0)
            save_plan(problem, review(problem, plan), written)
        book = load_workbook(written)
        if edit:
            edit(book)
        files[name] = written, recalculated(book, folder / written.name)
    return files


@pytest.mark.parametrize("case", ["as written", "empty", "large", "bought"])
def test_every_stored_value_is_what_its_formula_gives(files, case):
    written, calculated = map(shown, files[case])
    assert calculated == pytest.approx(written)


@pytest.mark.parametrize(("fault", "error"), [("{}+1", None), ("=SUMM(1)", "#NAME?")])
def test_a_planted_fault_in_a_formula_is_caught(files, fault, error, tmp_path):
    written = files["as written"][0]
    book = load_workbook(written)
    units = book["Summary"]["A7"]
    units.value = fault.format(units.value)
    calculated = shown(recalculated(book, tmp_path / "faulty.xlsx"))["Summary", "A7"]
    assert calculated == (error or pytest.approx(shown(written)["Summary", "A7"] + 1))


@pytest.mark.parametrize(
    ("case", "note"), [("priced", "Out of date"), ("sorted", "–"), ("large, edited", "–")]
)
def test_pack_codes_are_out_of_date_once_a_box_is_edited(files, case, note):
    sheet = load_workbook(files[case][1], data_only=True)["Configurations"]
    assert sheet.cell(sheet.max_row, sheet.max_column).value == note


def test_an_edit_of_the_demand_outdates_the_results(files):
    cells = shown(files["new demand"][1])
    assert cells["Fit", "A1"] == "OUT OF DATE"
    assert any("The demand has been edited" in str(value) for value in cells.values())


def test_sorting_is_no_edit(files):
    written, calculated = (
        {place: value for place, value in shown(path).items() if place[0] in ("Summary", "Fit")}
        for path in files["sorted"]
    )
    assert calculated == pytest.approx(written)


@pytest.mark.parametrize("case", ["overtyped", "priced", "wildcards"])
def test_after_an_edit_the_live_cells_are_the_checkers(files, case, tmp_path):
    path = files[case][1]
    reading, edited = load_plan(path)
    result = review(reading.problem, edited.plan)
    save_plan(reading.problem, result, tmp_path / "checked.xlsx")
    live, checked = shown(path), shown(tmp_path / "checked.xlsx")
    cost = next(f"A{int(at[1:]) + 1}" for (_, at), value in live.items() if value == "Cost")
    assert (
        live["Summary", cost]
        == pytest.approx(result.cost)
        != shown(files[case][0])["Summary", cost]
    )
    for (sheet, cell), value in checked.items():
        is_tile = sheet == "Summary" and cell[1:] == "7"
        if sheet == "Configurations" and isinstance(value, str):
            continue
        is_in_order = sheet in ("Shipments", "Loose units") and case != "wildcards"
        if is_tile or is_in_order or sheet in ("Units to ship", "Fit", "Configurations"):
            assert live.get((sheet, cell), 0) == pytest.approx(value), (sheet, cell)
    assert live["Summary", "A4"].startswith("The plan has been edited")
    headings = {value for (sheet, _), value in live.items() if sheet == "Summary"}
    assert {"What is in each box (out of date)", "The order, by item"} <= headings


@pytest.mark.parametrize("case", BUYS)
def test_after_an_edit_the_live_order_is_that_of_the_edited_plan(files, case):
    reading, edited = load_plan(files[case][1])
    order = review(reading.problem, edited.plan).buy
    rows = rows_of(load_workbook(files[case][1], data_only=True)["Summary"])
    value = "–" if order.value is None else float(order.value)
    assert rows[6][:5] == [
        order.units_to_buy,
        order.to_stores,
        order.held_back,
        order.ordered,
        value,
    ]
    assert rows[8] == [BUYS[case][2]]
    items = rows[rows.index(["The order, by item"]) + 2 :][:4]
    assert [row[:4] for row in items] == [
        [each.item, each.to_stores, each.held_back, each.ordered] for each in order.items
    ]
    assert [row[5] for row in items[:3]] == [float(each.value) for each in order.items[:3]]


@pytest.mark.parametrize("case", ["added", "large, edited"])
def test_what_cannot_follow_an_edit_says_so(files, case):
    live = shown(files[case][1])
    assert live["Summary", "A4"].startswith("OUT OF DATE")
    assert live["Fit", "A1"] == live["Units to ship", "A1"] == "OUT OF DATE"
    assert live["Shipments", "D2"] == ("Out of date" if case == "added" else 2)
