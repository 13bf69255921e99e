"""One sheet description gives the same workbook through each of the three drawers."""

import re
from urllib.parse import unquote

import pytest
from openpyxl import load_workbook

from prepack_addin.excel.reading import live_book
from prepack_addin.excel.results import write_sheets
from prepack_core import load_problem, review
from prepack_core.files.load import load_book
from prepack_core.files.save import save_sheets
from prepack_core.files.workbook_copy import copy_with_results
from prepack_core.sheets.description import (
    RESULT_MARK,
    TEXT,
    Area,
    Block,
    Columns,
    Fold,
    Formula,
    Link,
    Sheet,
    Style,
    stored_value,
)
from prepack_core.sheets.grid import CellError
from prepack_core.writing import input_sheets, result_sheets
from tests.addin.conftest import desktop, excel, home  # noqa: F401
from tests.workbooks.samples import plain_problem, plan_of

# Excel, or a library, would take each of these for something other than text.
TEXTS = ["007", "1-2", "=1+1", "TRUE", "#N/A", "'t Hoekje", "<r>x</r>", "a & b", "_x0041_", "東京"]
NUMBERS = [0, -3, 10**12, 2.5, 0.1 + 0.2, 1e-7]
LINKS = [Link.to("plans/Tee 50% é.xlsx", "=Tee"), Link.to("C:\\Buys\\a.xlsx", "007")]
STYLED = Style("0.0%", 14, True, "#112233", "#FFEEDD", "right", wrap=True, border="#445566")
SHEET = Sheet(
    "Every kind",
    [
        Block(0, 0, [TEXTS], Style(TEXT)),
        Block(1, 0, [NUMBERS]),
        Block(2, 0, [[Formula("B2*D2", -7.5), Formula('"a"&"<b>"', "a<b>"), None, 4, "varies"]]),
        Block(3, 0, [[link] for link in LINKS]),
        Block(5, 0, [[0.25, None]], STYLED),
        Block(6, 1, [["Merged"], [None]], Style(TEXT, align="left"), span=3),
        Block(8, 1, [[Formula("'Other'!A1+1", 42)]], span=2),
    ],
    [Columns(0, 2, 20)],
    row_heights={5: 30},
    frozen_rows=1,
    frozen_columns=2,
    filter=Area(0, 0, 3, 4),
    gridlines=False,
    is_result=True,
    folds=[Fold(range(4, 6)), Fold(range(7, 9), is_open=True)],
)
SHEETS = [SHEET, Sheet("Other", [Block(0, 0, [[41]])], hidden=True)]
# The first cell of each merge, and every other cell of every block, with the block's style.
CELLS = [
    (row, column, cell, block.style)
    for block in SHEET.blocks
    for row, cells in enumerate(block.values, block.row)
    for column, cell in enumerate(cells, block.column)
]


# Each drawer leaves a workbook at `path`, and returns the cells that our own reader finds.
def draw_new_file(path, request):
    save_sheets(SHEETS, path)
    return load_book(path)


def draw_into_a_copy(path, request):
    """A copy must hold a plan, so the sheets go in after those of a small one."""
    save_sheets(input_sheets(plain_problem()), path)
    reading = load_problem(path)
    plan = plan_of(reading.problem, {"A": (1, 3)}, [[1], [2]])
    sheets = [*result_sheets(reading.problem, review(reading.problem, plan)), *SHEETS]
    content, _ = copy_with_results(path.read_bytes(), {}, reading, plan, sheets)
    path.write_bytes(content)
    return load_book(path)


def draw_in_excel(path, request):
    simulated = request.getfixturevalue("excel")
    simulated.keeps_looks = True
    book = simulated.add()
    assert write_sheets(book, SHEETS) == []
    simulated.calculate()
    simulated.model.save(path)
    return live_book(book)


def link_of(cell):
    """Return the file that a click on the cell opens, whether by a hyperlink or by a formula."""
    if cell.hyperlink:
        return unquote(cell.hyperlink.target).removeprefix("file:///").replace("\\", "/")
    formula = re.fullmatch(r'=HYPERLINK\("(.*)",".*"\)', str(cell.value))
    return formula[1].replace("\\", "/") if formula else None


def style_of(cell):
    def colour(of):
        return f"#{of.rgb[-6:]}" if of is not None and of.type == "rgb" else None

    return Style(
        cell.number_format,
        cell.font.sz,
        bool(cell.font.b),
        colour(cell.font.color),
        colour(cell.fill.fgColor) if cell.fill.fill_type else None,
        cell.alignment.horizontal,
        bool(cell.alignment.wrap_text),
        colour(cell.border.top.color) if cell.border.top else None,
    )


@pytest.mark.parametrize("draw", [draw_new_file, draw_into_a_copy, draw_in_excel])
def test_a_reader_finds_what_was_described(draw, tmp_path, request):
    path = tmp_path / "drawn.xlsx"
    book = draw(path, request)
    grid, drawn = book.sheet(SHEET.name), load_workbook(path)[SHEET.name]
    for row, column, cell, style in CELLS:
        found = drawn.cell(row + 1, column + 1)
        value = grid.value(row, column)
        if draw is draw_in_excel and isinstance(value, CellError):
            # xlwings gives an error and its text alike. The cell's type, below, tells them apart.
            value = value.code
        assert value == stored_value(cell), found.coordinate
        assert style_of(found) == style, found.coordinate
        if isinstance(cell, Link):
            assert link_of(found) == cell.target.replace("\\", "/")
            # A file gets a real link, which needs no calculating. The add-in enters the formula.
            assert (found.hyperlink is None) == (draw is draw_in_excel)
        elif isinstance(cell, Formula):
            # Excel drops the quotes from a sheet's name that needs none.
            assert found.value.replace("'", "") == "=" + cell.text.replace("'", "")
        else:
            assert found.data_type in ("s", "n") and not found.hyperlink, found.coordinate
    assert {merge.address for merge in grid.merges} == {"B7:D7", "B8:D8", "B9:C9"}
    assert ("Other" in book.hidden_sheets, SHEET.name in book.hidden_sheets) == (True, False)
    assert (drawn.freeze_panes, drawn.auto_filter.ref) == ("C2", "A1:D3")
    assert drawn.sheet_view.showGridLines is False
    assert drawn.row_dimensions[6].height == 30
    assert drawn.column_dimensions["A"].width == pytest.approx(20.7, abs=0.2)
    rows = [drawn.row_dimensions[number] for number in range(1, 11)]
    assert [row.index for row in rows if row.outlineLevel] == [5, 6, 8, 9]
    assert [row.index for row in rows if row.hidden] == [5, 6]
    if draw is not draw_in_excel:
        assert [row.index for row in rows if row.collapsed] == [4]
        assert drawn.sheet_properties.outlinePr.summaryBelow is False
    assert RESULT_MARK in drawn.defined_names
