"""Writes settings to the buyer's Parameters sheet, and opens its folded rows."""

from collections.abc import Iterable, Mapping

import xlwings as xw

from prepack_core.reading.parameter_edits import group_around, parameter_edits
from prepack_core.sheets.description import TEXT, Area

from ..system.messages import AddinError, log
from .drawing import whole_rows, write_cells
from .platforms.this_platform import platform_calls
from .reading import live_book


def set_parameters(book: xw.Book, settings: Mapping[str, object]) -> None:
    """Write `settings` to the Parameters sheet, or raise `AddinError` if it is protected.

    The caller must have read the workbook without a fault, which ensures that it has the sheet.
    """
    name, edits = parameter_edits(live_book(book), settings)
    worksheet = book.sheets[name]
    if platform_calls().is_protected(worksheet):
        raise AddinError(
            f'The sheet "{name}" is protected, so the advice cannot be applied. '
            "Choose Review > Unprotect Sheet on it, and try again."
        )
    for row, column, value in edits:
        cell = worksheet.range(Area(row, column).address)
        write_cells(cell, [[value]], in_text_cells=cell.number_format == TEXT)
    open_folds(worksheet, [edit.row for edit in edits])


def open_folds(worksheet: xw.Sheet, rows: Iterable[int]) -> None:
    """Open each folded group that holds one of `rows`, unless Excel refuses, as when protected."""
    calls = platform_calls()

    def is_grouped(row: int) -> bool:
        return calls.is_grouped(whole_rows(worksheet, range(row, row + 1)))

    try:
        for row in rows:
            if group := group_around(row, is_grouped):
                whole_rows(worksheet, group).rows.hidden = False
    except Exception as error:
        if calls.is_busy(error):
            raise
        log.warning("Excel does not open the folded rows of %s: %s", worksheet.name, error)
