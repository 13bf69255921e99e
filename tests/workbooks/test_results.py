"""The result sheets, saved and then read by openpyxl."""

import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest
from openpyxl import load_workbook

from prepack_core.common.text import format_fill_rate
from prepack_core.files.save import save_plan, save_sheets
from prepack_core.model import Plan
from prepack_core.model.results.tradeoff import Tradeoff, TradeoffPoint
from prepack_core.reading import Reading
from prepack_core.sheets.description import FORMAT_NAME, RESULT_MARK, TEXT
from prepack_core.sheets.names import WORKINGS
from prepack_core.solvers import review
from prepack_core.writing import plan_sheets, template_sheets, tradeoff_sheet
from prepack_core.writing.results.verdict import proof, verdict
from tests.workbooks.samples import (
    AWKWARD_NAMES,
    every_rule_plan,
    every_rule_problem,
    plain_problem,
    plan_of,
    rows_of,
    text_of,
)

RESULTS = ["Summary", "Configurations", "Shipments", "Loose units", "Units to ship", "Fit"]


def saved(folder, problem, plan, reading=None):
    save_plan(problem, review(problem, plan), folder / "plan.xlsx", reading)
    return load_workbook(folder / "plan.xlsx", data_only=True)


def table_under(sheet, *heading):
    rows = rows_of(sheet)
    rest = rows[rows.index(list(heading)) + 1 :]
    return rest[: rest.index([])] if [] in rest else rest


def sized_problem(stores, items=4):
    names = [f"Store {n}" for n in range(stores)]
    problem = plain_problem(names, [f"Size {n}" for n in range(items)], np.ones((stores, items)))
    return problem, Plan.from_arrays(problem, [[1] * 4 + [0] * (items - 4)], [[2]] * stores)


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    problem = every_rule_problem()
    reading = Reading(problem, "Buy", "B3:E6", "a row per store", ("Row 7, a total.",), ("Hi.",))
    return saved(tmp_path_factory.mktemp("plan"), problem, every_rule_plan(), reading)


def test_results_come_first_and_only_they_are_marked(book):
    assert book.sheetnames[:6] == RESULTS
    assert [sheet.title for sheet in book if RESULT_MARK in sheet.defined_names] == [
        *RESULTS,
        WORKINGS,
    ]
    assert book.defined_names[FORMAT_NAME].value == "1"


def test_the_plan_tables(book):
    items = ["Navy S", "Navy M", "Off white One size"]
    assert rows_of(book["Configurations"])[0][-1] == "Pack code"
    assert [row[:7] for row in rows_of(book["Configurations"])] == [
        ["Configuration", *items, "Capacity", "Boxes to order", "Units to order"],
        ["Vendor", 1, 2, 0, 3, 6, 18],
        ["A", 0, 0, 4, 4, 3, 12],
        ["Total", None, None, None, None, 9, 30],
    ]
    assert rows_of(book["Shipments"]) == [
        ["Store", "Vendor", "A", "Total boxes", "Total units"],
        ["007", 2, 1, 3, 10],
        ["012", 3, 0, 3, 9],
        ["Café Nord", 1, 2, 3, 11],
        ["Total", 6, 3, 9, 30],
    ]
    assert rows_of(book["Loose units"])[1::3] == [["007", 0, 1, 0, 1], ["Total", 0, 1, 0, 1]]


def test_fit_is_shipped_minus_demand_with_the_worst_store_ranked_first(book):
    _, *rows = rows_of(book["Fit"])
    assert rows[0] == ["007", 0, 0.5, 0, 10.5, 11, 0, 0.5, 1, 0.5, 2]
    assert rows[2] == ["Café Nord", 0, -1, -1, 13, 11, 2, 0, pytest.approx(11 / 13), 20.5, 1]
    scales = {str(each.sqref): each.rules[0] for each in book["Fit"].conditional_formatting}
    assert [float(point.val) for point in scales["B2:D4"].colorScale.cfvo] == [-3, 0, 3]


def test_summary_figures(book):
    summary = book["Summary"]
    assert dict(zip(*rows_of(summary)[5:7], strict=True)) == {
        "To stores": 31,
        "Held back": 0,
        "Ordered": 31,
        "Fill rate": pytest.approx(30.5 / 32.5),
        "Boxes": 9,
        "Configurations": 2,
        "Units short": 2,
    }
    assert table_under(summary, "Part", "Quantity", "Cost of each", "Cost") == [
        ["Units short", 2, "varies", 12 + 8.5],
        ["Units over", 0.5, "varies", 0.5],
        ["Boxes handled", 9, 0.25, 2.25],
        ["Configurations set up", 2, 3, 6],
        ["Loose units handled", 1, 1.5, 1.5],
        ["Total cost", None, None, 30.75],
    ]
    assert table_under(summary, "The order, by item")[2:5] == [
        ["Navy M", 13, 1, 0, 13, 5, 65],
        ["Off white One size", 12, 0, 0, 12],
        ["Total", 31, 1, 0, 31, None, "–"],
    ]
    navy_m = table_under(summary, "The fit, by item")[2]
    assert navy_m == ["Navy M", 13.5, 13, 1, 0.5, pytest.approx(12.5 / 13.5)]
    assert 'no Unit cost for item "Off white One size"' in text_of(summary)
    assert [row[0] for row in table_under(summary, "Stores that fit worst")[1:3]] == [
        "Café Nord",
        "007",
    ]


def test_summary_states_what_was_read(book):
    made = table_under(book["Summary"], "How this plan was made")
    assert made[:3] == [
        ["Demand", "Read 3 stores, 3 items and 32.5 units from Buy!B3:E6 (a row per store)."],
        ["Skipped", "Row 7, a total."],
        ["Notices", "Hi."],
    ]
    assert "Fair share: Yes" in made[3][1]


def test_the_chart_points_at_demand_and_shipped(book):
    summary = book["Summary"]
    (chart,) = summary._charts

    def cells(reference):
        return [row[0].value for row in summary[reference.partition("!")[2].replace("$", "")]]

    assert [cells(series.val.numRef.f) for series in chart.series] == [[6, 13.5, 13], [6, 13, 12]]
    assert cells(chart.series[0].cat.strRef.f) == list(every_rule_problem().items)


@pytest.mark.parametrize("name", RESULTS)
def test_each_result_is_ready_to_read_and_print(book, name):
    sheet = book[name]
    assert sheet.freeze_panes in ("A2", "B2")
    assert sheet.print_title_rows == "$1:$1"
    assert sheet.sheet_properties.pageSetUpPr.fitToPage
    below_filter = sheet[sheet.auto_filter.ref][-1][0].offset(row=1)
    assert below_filter.value == "Total"


def test_an_empty_plan_says_so_and_warns(tmp_path):
    problem = plain_problem(["Only"], demand=[[1, 1]], capacities=12)
    book = saved(tmp_path, problem, plan_of(problem, {}, [[]]))
    assert "The plan ships nothing." in text_of(book["Summary"])
    assert 'Store "Only" will get nothing' in text_of(book["Summary"])
    assert rows_of(book["Shipments"])[1:] == [["Only", 0, 0], ["Total", 0, 0]]
    assert book.sheetnames[3:] == ["Units to ship", "Fit", "Demand", "Parameters", WORKINGS]


def test_a_plan_that_is_short_never_shows_as_full():
    assert [format_fill_rate(rate) for rate in (1, 0.99996, 0.5)] == ["100.0%", ">99.9%", "50.0%"]


def test_the_verdict_claims_no_more_than_is_proven():
    problem = plain_problem()
    result = review(problem, plan_of(problem, {"A": (1, 3)}, [[1], [1]]))
    assert result.cost == 30
    assert "proven optimal" in verdict(result.replace(lower_bound=30))
    assert "A better one may exist" in verdict(result.replace(lower_bound=20))
    assert "less than 20.00, so none can save more than 33.4%" in proof(
        result.replace(lower_bound=20)
    )
    assert "more than 0.1% better" in verdict(result.replace(lower_bound=29.9999))
    broken = review(problem, plan_of(problem, {"A": (1, 4)}, [[1], [1]]))
    assert "breaks 1 rule." in verdict(broken.replace(lower_bound=100))


@pytest.mark.parametrize("streamed", [False, True])
def test_awkward_names_are_text_in_well_formed_xml(tmp_path, monkeypatch, streamed):
    if streamed:
        monkeypatch.setattr("prepack_core.files.save._MOST_CELLS_IN_MEMORY", 0)
    count = len(AWKWARD_NAMES)
    problem = plain_problem(AWKWARD_NAMES, AWKWARD_NAMES, np.ones((count, count)))
    book = saved(tmp_path, problem, plan_of(problem, {"=A1": [1] * count}, [[1]] * count))
    with zipfile.ZipFile(tmp_path / "plan.xlsx") as archive:
        for part in archive.namelist():
            ElementTree.fromstring(archive.read(part))
    cells = [
        cell for sheet in load_workbook(tmp_path / "plan.xlsx") for row in sheet for cell in row
    ]
    assert not [cell for cell in cells if cell.hyperlink]
    formulas = [cell for cell in cells if cell.data_type == "f"]
    assert not [
        cell for cell in formulas if cell.number_format == TEXT or cell.value in AWKWARD_NAMES
    ]
    shown = [cell.value for cell in book["Shipments"]["A"]]
    assert {name for name in AWKWARD_NAMES if name.isprintable()} - set(shown) <= {"_x0041_"}


def all_kinds_of_sheets():
    problem = every_rule_problem()
    result = review(problem, every_rule_plan())
    yield from plan_sheets(problem, result)
    yield from template_sheets(example=False)
    yield from template_sheets(example=True)
    yield tradeoff_sheet(problem, curve_of(result))


def test_blocks_are_rectangles_that_never_overlap_and_text_is_formatted_as_text():
    for sheet in all_kinds_of_sheets():
        area = sheet.used_area
        covered = np.zeros((area.height, area.width), dtype=int)
        for own in [block.area for block in sheet.blocks] + [chart.place for chart in sheet.charts]:
            covered[own.row : own.last_row + 1, own.column : own.last_column + 1] += 1
        assert covered.max() == 1, sheet.name
        for block in sheet.blocks:
            assert len({len(row) for row in block.values}) == 1
            texts = {value for row in block.values for value in row if isinstance(value, str)}
            assert block.style.number_format == TEXT or texts <= {"varies"}, (sheet.name, texts)


def test_the_drawing_work_does_not_grow_with_the_stores():
    def parts(stores):
        problem, plan = sized_problem(stores)
        problem = problem.with_parameters(ship_without_demand=True)
        sheets = plan_sheets(problem, review(problem, plan))
        return [(len(each.blocks), len(each.columns), len(each.row_heights)) for each in sheets]

    assert parts(10) == parts(400)


def test_a_wide_table_prints_over_several_pages_rather_than_tiny():
    problem, plan = sized_problem(2, items=60)
    fit = next(each for each in plan_sheets(problem, review(problem, plan)) if each.name == "Fit")
    assert fit.landscape
    assert fit.pages_wide >= 3


def curve_of(result):
    def costing(cost):
        return result.replace(evaluation=result.evaluation.replace(cost=cost), lower_bound=29)

    results = None, costing(50), costing(30), costing(29)
    return Tradeoff(
        points=[TradeoffPoint(configurations=n, result=r) for n, r in enumerate(results, 1)],
        recommended=3,
        reason="One more saves little.",
        ratio_pack=costing(120),
        current_packs=None,
        seconds=1,
    )


def test_the_tradeoff_sheet(tmp_path):
    problem = every_rule_problem()
    sheet = tradeoff_sheet(problem, curve_of(review(problem, every_rule_plan())))
    save_sheets([sheet], tmp_path / "curve.xlsx")
    sheet = load_workbook(tmp_path / "curve.xlsx")["Trade-off"]
    assert "Recommended: 3 configurations." in text_of(sheet)
    _, *curve = table_under(sheet, "The best plan found for each number of configurations")
    assert [row[:3] for row in curve] == [[1, None, None], [2, 50, None], [3, 30, 20], [4, 29, 1]]
    assert [row[7:] for row in curve] == [
        ["No plan found"],
        [],
        ["Recommended"],
        ["Proven optimal"],
    ]
    _, _, ratio, current = table_under(sheet, "What the recommended plan saves")
    assert (ratio[:3], ratio[-1]) == (["One ratio pack", 120, 90], "Recommended costs 75% less")
    assert (current[0], current[-1]) == ("Your current packs", "No plan found")
    (series,) = sheet._charts[0].series
    assert [float(point.v) for point in series.val.numRef.numCache.pt] == [50, 30, 29]


def test_the_summary_names_the_order_and_shows_money_with_decimals(tmp_path):
    problem = plain_problem(style="=4471", order_number="007", delivery_date="2027-03-15")
    summary = saved(tmp_path, problem, plan_of(problem, {"A": (1, 3)}, [[1], [2]]))["Summary"]
    named = [["Style", "=4471"], ["Order number", "007"], ["Delivery date", "2027-03-15"]]
    assert rows_of(summary)[1:4] == named
    label = next(cell for cell in summary["A"] if cell.value == "Cost")
    assert ".00" in label.offset(1).number_format
