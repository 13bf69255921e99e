"""The template and the example."""

from pathlib import Path

import pytest
from openpyxl import load_workbook

from prepack_core.files.load import load_problem
from prepack_core.files.template import save_template
from prepack_core.model import InputError, ItemRules, Parameters, StoreRules
from prepack_core.model.explain.warnings import input_warnings
from prepack_core.settings.declaration import Section
from prepack_core.settings.table import LAYOUT_SETTINGS
from prepack_core.writing import template_sheets
from prepack_core.writing.inputs.example import example_problem
from tests.workbooks.samples import plain_problem, rows_of, text_of

TEMPLATES = Path(__file__).parents[2] / "templates"


def titles(model):
    return [field.title for field in model.model_fields.values()]


def contents(path):
    """What a buyer sees, which unlike the bytes does not depend on the writer's release."""
    return {
        sheet.title: (
            [
                (cell.value, cell.number_format, cell.fill.fgColor.rgb, cell.font.b)
                for row in sheet
                for cell in row
            ],
            {row: (each.outlineLevel, each.hidden) for row, each in sheet.row_dimensions.items()},
            {letter: round(each.width) for letter, each in sheet.column_dimensions.items()},
            {
                (str(each.sqref), each.type, each.formula1, each.formula2, each.prompt)
                for each in sheet.data_validations.dataValidation
            },
        )
        for sheet in load_workbook(path)
    }


@pytest.fixture
def template():
    return load_workbook(TEMPLATES / "template.xlsx")


def filled(template, folder):
    """Do what the instructions say, and no more."""
    for row, values in enumerate([["Store", "S", "M"], ["007", 1, 3], ["012", 2, 5]], 1):
        for column, value in enumerate(values, 1):
            template["Demand"].cell(row, column, value)
    basics = {"Configurations": 1, "Box capacities": "4"}
    for name, value, _ in template["Parameters"]:
        value.value = basics.get(name.value, value.value)
    template.save(folder / "filled.xlsx")
    return folder / "filled.xlsx"


@pytest.mark.parametrize(("name", "flag"), [("template", ""), ("example", " --example")])
def test_the_kept_files_are_current(tmp_path, name, flag):
    save_template(tmp_path / "new.xlsx", example=bool(flag))
    is_current = contents(tmp_path / "new.xlsx") == contents(TEMPLATES / f"{name}.xlsx")
    assert is_current, f"Run: prepack new templates/{name}.xlsx --force{flag}"


def test_every_rule_has_a_place_and_help(template):
    rows = {row[0]: row for row in rows_of(template["Parameters"])}
    for title in titles(Parameters) + [option.title for option in LAYOUT_SETTINGS.values()]:
        assert len(rows[title][2]) > 20
    assert rows_of(template["Items"])[0] == ["Item", *titles(ItemRules)]
    assert rows_of(template["Stores"])[0] == ["Store", *titles(StoreRules)]
    explained = {row[0] for row in rows_of(template["Start here"]) if len(row) == 2}
    assert {*titles(ItemRules), *titles(StoreRules), "Locked", "All stores"} <= explained


def test_the_first_view_is_simple(template):
    assert template.active.title == "Start here"
    assert len(text_of(template.active).partition("That is all you need.")[0].split()) < 200
    first = [row[0] for row in rows_of(template["Parameters"])[1:7]]
    assert first == [
        "The buy",
        "Units to buy",
        "Holdback",
        "Boxes",
        "Configurations",
        "Box capacities",
    ]


def test_cells_that_excel_would_mangle_are_text(template):
    values = {name.value: value for name, value, _ in template["Parameters"]}
    cells = values["Box capacities"], values["Default overlimit"], template["Overlimits"]["B2"]
    cells += (values["Holdback"],)
    cells += template["Demand"]["A2"], template["Demand"]["B1"], template["Items"]["H2"]
    assert {cell.number_format for cell in cells} == {"@"}
    assert template["Demand"].column_dimensions["A"].number_format == "@"


def test_entries_are_validated_within_the_limits_of_excel(template):
    solver = next(row[1] for row in template["Parameters"] if row[0].value == "Solver")
    rules = template["Parameters"].data_validations.dataValidation
    assert [r.formula1 for r in rules if solver.coordinate in r.sqref] == ['"auto,cp,mip,memetic"']
    for sheet in template_sheets():
        assert len(template[sheet.name].data_validations.dataValidation) == len(sheet.validations)
        assert all(len(validation.message) <= 255 for validation in sheet.validations)


def test_the_blank_template_says_what_is_missing():
    with pytest.raises(InputError) as refusal:
        load_problem(TEMPLATES / "template.xlsx")
    places = {(fault.sheet, fault.cell) for fault in refusal.value.faults}
    assert {("Parameters", "B6"), ("Parameters", "B7")} < places
    assert "Demand" in dict(places)


def test_a_filled_template_has_no_rule_on_and_nothing_to_remark(template, tmp_path):
    reading = load_problem(filled(template, tmp_path))
    assert reading.problem == plain_problem()
    assert reading.skipped == reading.notices == ()


def test_a_workbook_without_the_optional_rows_and_sheets_is_the_same_problem(template, tmp_path):
    for name in "Overlimits", "Items", "Stores", "Fixed packs", "Start here":
        del template[name]
    parameters = template["Parameters"]
    more_rules = next(cell.row for cell in parameters["A"] if cell.value == Section.STORES)
    parameters.delete_rows(more_rules, parameters.max_row)
    assert "Fair share" not in text_of(parameters)
    assert load_problem(filled(template, tmp_path)).problem == plain_problem()


def test_the_example_reads_back_with_no_warning():
    reading = load_problem(TEMPLATES / "example.xlsx")
    assert reading.problem == example_problem()
    assert reading.skipped == reading.notices == input_warnings(reading.problem) == ()
