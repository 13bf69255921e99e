"""Writes a command's flags to the Parameters sheet of the buyer's workbook, or to a new one."""

from collections.abc import Iterator, Sequence

from prepack_core.reading.parameter_edits import Edit
from prepack_core.sheets.description import TEXT, Block, Columns, Sheet, Style
from prepack_core.sheets.grid import Area, address

from .cells import WorksheetCells
from .package import NotKeptError, Package
from .styles import StyleMerger
from .workbook_lists import WorkbookLists

_COLUMN_WIDTH = 34


def new_parameters_sheet(name: str, edits: Sequence[Edit]) -> Sheet:
    """Describe a Parameters sheet that holds just `edits`."""
    blocks = [
        Block(row, column, [[value]], Style(TEXT) if isinstance(value, str) else Style())
        for row, column, value in edits
    ]
    return Sheet(name, blocks, [Columns(0, 2, _COLUMN_WIDTH)])


def edit_parameters(
    package: Package, lists: WorkbookLists, name: str, edits: Sequence[Edit], styles: StyleMerger
) -> list[str]:
    """Make `edits` on the buyer's sheet `name`, and return notices about its formulas.

    A folded group of rows is opened if it is edited. Raises `NotKeptError` for
    an edit that would leave the sheet damaged.
    """
    part = lists.part_of(name)
    root = package.read_xml(part)
    cells, notices = WorksheetCells(root), []
    fixed = [*((area, "array formula") for area in cells.arrays()), *_table_edges(package, part)]
    for edit in edits:
        for area, what in fixed:
            if area.contains(Area(edit.row, edit.column)):
                raise NotKeptError(
                    f"a flag would overwrite the {what} in {area.address} of its sheet {name}. "
                    "Make the setting on that sheet instead"
                )
        if cells.write(edit, styles):
            cell = address(edit.row, edit.column)
            lists.forget_formulas(name, [cell])
            notices.append(f"In the copy, a flag replaces the formula in {name}!{cell}.")
        cells.open_fold(edit.row)
    if cells.has_formulas:
        notices.append(
            f"The formulas on {name} count with the results that they had before the flags. If "
            "one depends on a flag's cell, Excel will change it, so check the plan again then."
        )
    package.write_xml(part, root)
    return notices


def _table_edges(package: Package, part: str) -> Iterator[tuple[Area, str]]:
    """Yield the header and totals rows of a sheet's tables. Each table's part repeats them."""
    for link in package.relationships(part):
        if link.kind == "table":
            table = package.read_xml(link.part)
            area = Area.parse(table.get("ref"))
            if table.get("headerRowCount") != "0":
                yield Area(area.row, area.column, 1, area.width), "table's header"
            if table.get("totalsRowCount", "0") != "0":
                yield Area(area.last_row, area.column, 1, area.width), "table's totals row"
