"""New template, Validate, Check plan, Trade-off and Export."""

import csv
import shutil
from pathlib import Path

import pytest

from prepack_addin.excel.reading import live_book
from prepack_addin.sheets.stale import STALE
from prepack_core.files.documents_folder import documents_folder
from prepack_core.files.load import load_problem
from prepack_core.files.save import save_sheets
from prepack_core.model import StoreRules
from prepack_core.reading import read_problem
from prepack_core.writing import template_sheets
from tests.addin.problems import cells, figure, open_inputs, sheet_names, small_problem, text_of
from tests.released.folders import SAMPLES


@pytest.fixture
def book(excel, home):
    return open_inputs(excel, home, small_problem())


@pytest.fixture
def planned(book, buyer):
    """Stores 007, 1-2, =A1, 't Hoekje and TRUE get 1, 2, 3, 1 and 2 boxes of A."""
    buyer.click_and_wait("optimize", book)
    return book


def test_the_example_reads_as_the_same_problem_as_its_file(buyer, excel, alerts, home):
    book, sheets = excel.add(), template_sheets(True)
    book.sheets.add("Letterhead")["A1"].value = "from her default workbook"
    buyer.click("example", book)
    assert sheet_names(book) == ["Letterhead", *(sheet.name for sheet in sheets)]
    assert book.sheets.active.name == sheets[0].name and alerts == []
    save_sheets(sheets, home / "example.xlsx")
    problem = read_problem(live_book(book), {}).problem
    assert problem == load_problem(home / "example.xlsx", {}).problem


def test_a_new_template_keeps_what_is_typed_into_it_as_text(buyer, excel):
    book = excel.add()
    buyer.click("template", book)
    book.sheets["Demand"]["A500"].value = "007"
    assert book.sheets["Demand"]["A500"].value == "007"


def test_validate_links_every_fault_and_leaves_the_inputs_alone(buyer, book, excel, alerts):
    demand = book.sheets["Demand"]
    demand["B2"].value, demand["C3"].value, demand["D6"].value = -1, "=NA()", "lots"
    touched, after_set = set(), excel.after_set
    excel.keeps_looks = True

    def note_sheet(model, name, value):
        owner = getattr(model, "target", model)
        touched.add(getattr(getattr(owner, "sheet", None), "name", None))
        after_set(model, name, value)

    excel.after_set = note_sheet
    buyer.click("validate", book)
    links = book.sheets["Faults"]["A4:A6"].formula
    assert [link for (link,) in links] == [
        f'=HYPERLINK("#\'Demand\'!{cell}","Demand!{cell}")' for cell in ("B2", "C3", "D6")
    ]
    assert "#N/A" in book.sheets["Faults"]["B5"].value
    assert touched - {None} == {"Faults"} and book.sheets.active.name == "Faults"

    demand["B2"].value, demand["C3"].value, demand["D6"].value = 1, 4, 4
    buyer.click("validate", book)
    assert "Faults" not in sheet_names(book)
    (alert,) = alerts
    assert alert.startswith("No faults. Read 5 stores, 3 items and 45 units")


def test_a_protected_workbook_hears_its_faults_in_a_message(buyer, book, alerts):
    book.sheets["Demand"]["B2"].value = -1
    book.api.Protect(Structure=True)
    buyer.click("validate", book)
    assert "Demand!B2" in alerts[0] and "is protected" in alerts[0]


def test_check_costs_an_edited_and_sorted_plan_and_keeps_what_was_typed(buyer, planned, alerts):
    shipments = planned.sheets["Shipments"]
    shipments["A2"].value = [["1-2", "=3-2"], ["007", 1]]
    buyer.click("check", planned)
    assert alerts == ["The plan keeps every rule. The order is for 40 units."]
    assert figure(planned, "Cost") == 50
    assert planned.sheets["Fit"]["A3:D3"].value == ["1-2", -1, -2, -2]
    assert shipments["B2"].formula == "=3-2"
    assert shipments["A2:D2"].value == ["1-2", 1, 1, 5]
    assert shipments["A7:D7"].value == ["Total", 8, 8, 40]
    assert planned.sheets["Configurations"]["E2:G2"].value == [5, 8, 40]


def test_a_plan_with_store_names_still_follows_edits_after_a_check(buyer, excel, home, alerts):
    problem = small_problem().replace(store_rules={"007": StoreRules(name="Quay")})
    book = open_inputs(excel, home, problem)
    buyer.click_and_wait("optimize", book)
    shipments = book.sheets["Shipments"]
    buyer.click("check", book)
    assert alerts == ["The plan keeps every rule. The order is for 45 units."]
    shipments["B2"].value = 0
    assert shipments["A2:E2"].value == ["007", 0, 0, 0, "Quay"]
    assert figure(book, "Ordered") == 40


def test_check_makes_the_code_of_an_edited_box_anew(buyer, planned):
    packs = planned.sheets["Configurations"]
    code = packs["H2"].value
    packs["B2:C2"].value = [2, 1]
    assert packs["H2:H3"].value == [code, "Out of date"]
    buyer.click("check", planned)
    assert packs["H2"].value not in (code, None) and packs["H3"].value == "–"
    packs["B2:C2"].value = [1, 2]
    assert packs["H3"].value == "Out of date"


def test_an_edit_of_the_demand_outdates_the_results_until_a_check(buyer, planned):
    assert planned.sheets["Fit"]["A1"].value == "Store"
    planned.sheets["Demand"]["B2"].value += 1
    assert "The demand has been edited" in text_of(planned.sheets["Summary"])
    buyer.click("check", planned)
    assert planned.sheets["Fit"]["A1"].value == "Store"


def test_check_writes_no_totals_into_filtered_rows(buyer, planned, alerts):
    shipments = planned.sheets["Shipments"]
    shipments["B3"].value = 1
    shipments.api.Range("A1:D6").AutoFilter(Field=2, Criteria1="1")
    before = cells(shipments)
    buyer.click("check", planned)
    assert cells(shipments) == before and "not up to date" not in alerts[0]
    shipments["D7"].value = 99
    buyer.click("check", planned)
    assert shipments["D7"].value == 99 and "totals on Shipments are not up to date" in alerts[1]


def test_an_overtyped_shipment_shows_at_once_and_the_verdict_gives_way(buyer, planned):
    planned.sheets["Shipments"]["B3"].value = 1
    assert (figure(planned, "Cost"), planned.sheets["Units to ship"]["E3"].value) == (50, 5)
    assert "proven optimal" not in text_of(planned.sheets["Summary"])
    buyer.click("check", planned)
    assert "edited" not in text_of(planned.sheets["Summary"])


def test_check_follows_a_configuration_that_was_added(buyer, planned, alerts):
    planned.sheets["Parameters"]["B6"].value = 2
    planned.sheets["Configurations"]["A4"].value = ["Mine", 1, 2, 2]
    planned.sheets["Shipments"]["E1:E2"].value = [["Mine"], [1]]
    assert planned.sheets["Fit"]["A1"].value == "OUT OF DATE"
    buyer.click("check", planned)
    assert (planned.sheets["Fit"]["A1"].value, figure(planned, "Boxes")) == ("Store", 10)


def test_a_renamed_result_keeps_its_figures_through_the_next_plan(buyer, planned):
    planned.sheets["Summary"].name = "First try"
    before = cells(planned.sheets["First try"])
    planned.sheets["Demand"]["B2"].value = 9
    buyer.click_and_wait("optimize", planned)
    assert cells(planned.sheets["First try"]) == before
    assert figure(planned, "Cost") > figure(planned, "Cost", "First try")


def test_a_click_takes_a_piece_of_advice_and_reaches_its_cost(buyer, excel, home, alerts):
    problem = small_problem().replace(demand=[[0, 2, 2], *[[1, 2, 2]] * 4])
    book = open_inputs(excel, home, problem)
    buyer.click("advice1", book)
    assert "no Advice 1" in alerts.pop()
    buyer.click_and_wait("optimize", book)
    assert "no demand for: cost 40.00 to 1.00," in text_of(book.sheets["Summary"])
    buyer.click_and_wait("advice1", book)
    rows = dict(book.sheets["Parameters"]["A1:B60"].value)
    assert (rows["Ship without demand"], figure(book, "Cost"), alerts) == ("Yes", 1, [])


@pytest.mark.parametrize("action", ["check", "export"])
def test_a_broken_rule_is_named_by_its_cell(buyer, planned, action):
    planned.sheets["Shipments"]["B4"].value = 4
    buyer.click(action, planned)
    assert planned.sheets["Faults"]["A4"].value == "Shipments!B4"
    assert "Overlimit" in planned.sheets["Faults"]["B4"].value and not buyer.waiting


@pytest.mark.parametrize("action", ["check", "export"])
def test_no_plan_yet(buyer, book, action):
    buyer.click(action, book)
    assert "There is no plan here" in text_of(book.sheets["Faults"])


def test_tradeoff_adds_its_sheet_and_chart_and_leaves_the_plan(buyer, excel, home, alerts):
    book = open_inputs(excel, home, small_problem(configurations=2))
    buyer.click_and_wait("tradeoff", book)
    assert sheet_names(book) == ["Demand", "Parameters", "Trade-off"] and alerts == []
    assert "Recommended: 1 configuration." in text_of(book.sheets["Trade-off"])
    assert book.sheets["Trade-off"].charts[0].chart_type == "line_markers"


def test_export_ships_the_plan_as_edited(buyer, planned, excel, alerts, home):
    planned.sheets["Shipments"]["B4"].value = 2
    excel.region = 1, ".", ",", ","
    buyer.click("export", planned)
    assert buyer.waiting[0].request().export_options.paper == "letter"
    buyer.wait()
    folder = home / planned.name.replace(".xlsx", " warehouse")
    assert str(folder) in alerts[0] and (folder / "labels.pdf").exists()
    with (folder / "cartons.csv").open(encoding="utf-8-sig", newline="") as file:
        assert len(list(csv.DictReader(file))) == 8


def test_export_makes_sscc_labels_from_rows_of_parameters(buyer, planned, alerts, home):
    def ssccs():
        path = home / planned.name.replace(".xlsx", " warehouse") / "cartons.csv"
        with path.open(encoding="utf-8", newline="") as file:
            return [row["sscc"] for row in csv.DictReader(file)]

    sheet = planned.sheets["Parameters"]
    sheet["A70"].value, sheet["B70"].value = "GS1 company prefix", 614141
    buyer.click("export", planned)
    assert "drops any zero" in text_of(planned.sheets["Faults"])
    sheet["B70"].value = "'0614141"
    buyer.click_and_wait("export", planned)
    first = ssccs()
    assert [code[:17] for code in first] == [f"00614141{n:09d}" for n in range(1, 10)]
    assert (documents_folder() / "serials.sqlite").exists()
    planned.sheets["Shipments"]["B4"].value = 2
    buyer.click_and_wait("export", planned)
    assert set(ssccs()) < set(first)
    assert "throw away 1 label" in alerts[-1]


def test_check_brings_the_totals_of_a_format_1_plan_up_to_date(buyer, excel, alerts):
    book = excel.open(Path(__file__).parents[1] / "workbooks" / "format-1.xlsx")
    book.sheets["Shipments"]["B2"].value -= 1
    buyer.click("check", book)
    ordered = book.sheets["Configurations"].used_range.value[-1][-2]
    assert ordered == figure(book, "Boxes") == 8
    assert not [alert for alert in alerts if "not up to date" in alert]


def test_a_released_plan_is_checked_and_exported_without_the_buy(buyer, excel, alerts, home):
    book = excel.open(Path(shutil.copy(SAMPLES / "buy-6434019/kept.plan.xlsx", home)))
    buyer.click("check", book)
    buyer.click_and_wait("export", book)
    assert ["optimize again" in alert for alert in alerts] == [True, True]
    assert "P3PESK4R" in alerts[1] and STALE not in alerts[1]
