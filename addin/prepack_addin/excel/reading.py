"""Turns an open workbook, unsaved edits included, into the grids that the reader takes."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial

import xlwings as xw

from prepack_core.files.formats.common import SheetParts
from prepack_core.sheets.grid import Area, Book, Grid, Row

from ..system.messages import log
from .connection import location_of
from .platforms.this_platform import platform_calls

# Keeps one transfer well inside what COM and AppleScript carry.
_CELLS_PER_CALL = 500_000
# The search for merged cells goes in order, so only the latest finds can cover the next area.
_RECENT_MERGES = 50


def live_book(book: xw.Book) -> Book:
    """Return an open workbook as a `Book`, whose sheets are fetched when they are first read."""
    sheets = {sheet.name: sheet for sheet in book.sheets}
    return Book(
        {name: partial(_sheet_grid, sheet) for name, sheet in sheets.items()},
        hidden_sheets=[name for name, sheet in sheets.items() if not is_visible(sheet)],
    )


def located_book(book: xw.Book) -> Book:
    """Return `live_book` with the workbook's folder, at which a relative name of a file starts."""
    folder = location_of(book).folder
    return replace(live_book(book), folder=str(folder) if folder else None)


def is_visible(sheet: xw.Sheet) -> bool:
    """Whether the sheet's tab is showing."""
    # Windows answers -1 for a visible sheet, and 2 for a very hidden one.
    return sheet.visible in (True, -1)


def range_grid(cells: xw.Range) -> Grid:
    """Return a grid of just these cells, each at its own address on the sheet.

    Hidden rows and columns are not marked, because a worksheet function cannot ask Excel which
    they are.
    """
    sheet, selected = cells.sheet, _area(cells)
    used = _area(sheet.used_range)
    bottom, right = (
        min(selected.last_row, used.last_row),
        min(selected.last_column, used.last_column),
    )
    if bottom < selected.row or right < selected.column:
        return Grid(sheet.name, [])
    return _grid(
        sheet, _trim_empty_edges(sheet, Area.between(selected.row, selected.column, bottom, right))
    )


def _sheet_grid(sheet: xw.Sheet) -> Grid:
    """Return a grid of the whole sheet, with its hidden rows and columns marked."""
    return _grid(sheet, _trim_empty_edges(sheet, _area(sheet.used_range)), with_hidden=True)


def _grid(sheet: xw.Sheet, area: Area, *, with_hidden: bool = False) -> Grid:
    """Return a grid of `area`, whose later rows and number formats are fetched only on demand."""

    @cache
    def number_format(part: Area) -> str | None:
        return sheet.range(part.address).number_format or None

    parts = SheetParts(sheet.name, merges=_merges(sheet, area))
    if with_hidden:
        parts.hidden_rows, parts.hidden_columns = _hidden_rows_and_columns(sheet, area)

    def steps() -> Iterator[None]:
        """Store one filled row at each step, so that the reader can stop early."""
        for number, row in enumerate(_rows(sheet, area), area.row):
            if row:
                parts.put(number, [*[None] * area.column, *row])
                yield

    def with_formats(grid: Grid) -> Grid:
        """Let `grid`, and each longer grid from its `more`, ask Excel for number formats."""
        more = grid.more
        longer = cache(lambda: with_formats(more())) if more else None
        return replace(grid, number_format=number_format, more=longer)

    return with_formats(parts.read_stage(steps()))


def _rows(sheet: xw.Sheet, area: Area) -> Iterator[Row]:
    """Yield each row of `area` up to its last value, fetching many rows in each call."""
    step = max(_CELLS_PER_CALL // area.width, 1)
    for top in range(area.row, area.last_row + 1, step):
        part = replace(area, row=top, height=min(step, area.last_row + 1 - top))
        for row in platform_calls().values(sheet.range(part.address)):
            while row and row[-1] is None:
                row.pop()
            yield row


def _area(cells: xw.Range) -> Area:
    """Return the position of a range, counted from zero."""
    return Area(cells.row - 1, cells.column - 1, *cells.shape)


def _trim_empty_edges(sheet: xw.Sheet, area: Area) -> Area:
    """Return a large area without its empty rows at the bottom and columns on the right.

    Formatting alone can stretch the used range to the end of the sheet. A small area is returned as
    it is, since reading it is quicker than trimming it.
    """
    if area.height * area.width <= _CELLS_PER_CALL:
        return area

    def is_empty(top: int, left: int) -> bool:
        """Whether `area` is empty from this cell to its bottom right corner."""
        rest = Area.between(top, left, area.last_row, area.last_column)
        return not platform_calls().count_filled(sheet.range(rest.address))

    top, left = area.row, area.column
    height = bisect_left(range(1, area.height), True, key=lambda down: is_empty(top + down, left))
    width = bisect_left(range(1, area.width), True, key=lambda on: is_empty(top, left + on))
    return Area(top, left, height + 1, width + 1)


def _merges(sheet: xw.Sheet, whole: Area) -> list[Area]:
    """Find the merged cells within `whole`.

    Excel reports in one call whether an area has any, so each area that has some is halved until a
    single cell is left.
    """
    found: list[Area] = []
    waiting = [whole]
    while waiting:
        area = waiting.pop()
        if any(merge.contains(area) for merge in reversed(found[-_RECENT_MERGES:])):
            continue
        cells = sheet.range(area.address)
        if (merged := cells.merge_cells) is False:
            continue
        if area.height > 1:
            half = (area.height + 1) // 2
            lower = replace(area, row=area.row + half, height=area.height - half)
            waiting += [lower, replace(area, height=half)]
        elif area.width > 1:
            half = (area.width + 1) // 2
            right = replace(area, column=area.column + half, width=area.width - half)
            waiting += [right, replace(area, width=half)]
        elif merged is True:
            found.append(_area(cells.merge_area))
    return list(dict.fromkeys(found))


def _hidden_rows_and_columns(sheet: xw.Sheet, area: Area) -> tuple[set[int], set[int]]:
    """Return the hidden rows and the hidden columns of `area`, or empty sets if Excel refuses."""
    try:
        visible = [_area(part) for part in sheet.range(area.address).get_special_cells("visible")]
    except Exception as error:
        if platform_calls().is_busy(error):
            raise
        log.warning("Excel does not tell the hidden rows of %s: %s", sheet.name, error)
        return set(), set()
    rows, columns = (
        set(range(area.row, area.last_row + 1)),
        set(range(area.column, area.last_column + 1)),
    )
    for part in visible:
        rows.difference_update(range(part.row, part.last_row + 1))
        columns.difference_update(range(part.column, part.last_column + 1))
    return rows, columns
