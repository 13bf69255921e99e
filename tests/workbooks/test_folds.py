"""Parameters shows its main settings, and each other group once it is in use."""

import pytest
from openpyxl import load_workbook

from prepack_addin.excel.parameters import set_parameters
from prepack_addin.excel.reading import live_book
from prepack_addin.sheets.faults import report_faults
from prepack_core import load_problem, review
from prepack_core.files.save import save_sheets
from prepack_core.files.template import save_template
from prepack_core.files.workbook_copy import copy_with_results
from prepack_core.forecast.sheets.buy_inputs import buy_input_sheets
from prepack_core.model import InputError
from prepack_core.reading import read_problem
from prepack_core.writing import input_sheets, result_sheets
from prepack_core.writing.inputs.parameters import parameters_sheet
from tests.addin.conftest import desktop, excel, home  # noqa: F401
from tests.workbooks.samples import plain_problem, plan_of

SUPPLY_GROUP = {"Total supply", "Extra units", "Fair share"}


def in_view(path):
    """Return the value of each row that is not hidden, by its name."""
    sheet = load_workbook(path)["Parameters"]
    rows = (row for row in sheet if not sheet.row_dimensions[row[0].row].hidden)
    return {row[0].value: row[1].value for row in rows}


@pytest.fixture
def plain(tmp_path):
    save_sheets(input_sheets(plain_problem()), tmp_path / "plain.xlsx")
    return tmp_path / "plain.xlsx"


def test_the_template_shows_at_most_25_rows(tmp_path):
    save_template(tmp_path / "new.xlsx")
    assert len(in_view(tmp_path / "new.xlsx")) <= 25


def test_only_the_groups_in_use_are_open(plain, tmp_path):
    path = tmp_path / "used.xlsx"
    save_sheets(input_sheets(plain_problem(supply=0)), path)
    assert in_view(path).keys() - in_view(plain).keys() == SUPPLY_GROUP
    save_sheets(input_sheets(plain_problem(), {"gs1_prefix": "0614141"}), path)
    assert in_view(path)["GS1 company prefix"] == "0614141"
    save_sheets(input_sheets(plain_problem(), {"extension_digit": "0"}), path)
    assert in_view(path).keys() - in_view(plain).keys() == {"Export"}


def test_a_sales_export_gets_the_settings_of_a_forecast_in_view(tmp_path):
    save_sheets(buy_input_sheets(), tmp_path / "sales.xlsx")
    shown = in_view(tmp_path / "sales.xlsx")
    assert list(shown)[2:7] == [
        "Units to buy",
        "Holdback",
        "Build demand",
        "Like styles",
        "Size curve",
    ]
    assert (shown["Default overlimit"], shown["Ship without demand"]) == ("unlimited", "Yes")


def test_folded_values_and_former_headings_are_read_with_no_remark(plain, excel):  # noqa: F811
    book = load_workbook(plain)
    next(row for row in book["Parameters"] if row[0].value == "Seed")[1].value = 7
    for heading in "Basics", "Costs", "Limits", "More rules", "Export button":
        book["Parameters"].append([heading])
    book.save(plain)
    assert "Seed" not in in_view(plain)
    for reading in load_problem(plain), read_problem(live_book(excel.open(plain))):
        assert reading.problem == plain_problem(seed=7)
        assert reading.skipped == reading.notices == ()


def test_a_flag_opens_its_group_in_a_kept_sheet(plain, tmp_path):
    flags, copy = {"supply": "99"}, tmp_path / "copy.xlsx"
    reading = load_problem(plain, flags)
    plan = plan_of(reading.problem, {"A": (1, 3)}, [[1], [2]])
    sheets = result_sheets(reading.problem, review(reading.problem, plan))
    copy.write_bytes(copy_with_results(plain.read_bytes(), flags, reading, plan, sheets)[0])
    assert in_view(copy).keys() - in_view(plain).keys() == SUPPLY_GROUP
    sheet = load_workbook(copy)["Parameters"]
    collapsed = {cell.value for cell in sheet["A"] if sheet.row_dimensions[cell.row].collapsed}
    assert "Store limits" in collapsed and "Supply limits" not in collapsed
    # LibreOffice would fold the open group if the heading below it were marked.
    assert "More rules" not in collapsed


def test_no_mark_below_a_group_in_use_folds_it_in_libreoffice(tmp_path):
    save_sheets([parameters_sheet(plain_problem(supply=9).parameters)], tmp_path / "a.xlsx")
    sheet = load_workbook(tmp_path / "a.xlsx")["Parameters"]
    collapsed = {cell.value for cell in sheet["A"] if sheet.row_dimensions[cell.row].collapsed}
    assert "Store limits" in collapsed and "More rules" not in collapsed


def test_advice_and_faults_open_their_groups_in_excel(plain, tmp_path, excel):  # noqa: F811
    folded, book = in_view(plain).keys(), excel.open(plain)
    set_parameters(book, {"extra_units": 5})
    assert in_view(excel.model.save(tmp_path / "a.xlsx")).keys() - folded == SUPPLY_GROUP

    sheet = book.sheets["Parameters"]
    sheet[sheet["A1:A99"].value.index("Seed"), 1].value = "some"
    with pytest.raises(InputError) as refusal:
        read_problem(live_book(book))
    report_faults(book, refusal.value.faults)
    assert in_view(excel.model.save(tmp_path / "b.xlsx"))["Seed"] == "some"
