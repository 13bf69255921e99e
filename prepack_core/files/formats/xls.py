"""Opens Excel 97-2003 workbooks with xlrd, which, unlike calamine, does not blank out errors."""

import io
from functools import partial
from typing import Any

import xlrd  # type: ignore[import-untyped]

from prepack_core.sheets.grid import GENERAL, Area, Book, Grid, Value

from .common import SheetParts, damaged_file_error, encrypted_file_error, error_value, serial_date


def open_xls(data: bytes, name: str) -> Book:
    """Open an .xls workbook. `name` is the file's name, for messages."""
    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except Exception as error:  # xlrd raises exceptions of any kind on a damaged file.
        if "encrypted" in str(error):
            raise encrypted_file_error(name) from error
        raise damaged_file_error(name) from error
    codes = {key: each.format_str for key, each in book.format_map.items()}
    formats = {index: codes.get(xf.format_key) for index, xf in enumerate(book.xf_list)}
    return Book(
        {sheet.name: partial(_grid, sheet, formats) for sheet in book.sheets()},
        {sheet.name for sheet in book.sheets() if sheet.visibility},
    )


def _grid(sheet: Any, formats: dict[int, str | None]) -> Grid:
    """Return the grid of an xlrd sheet. `formats` gives each cell style's number format."""
    parts = SheetParts(sheet.name)
    for row in range(sheet.nrows):
        cells = sheet.row(row)
        parts.put(row, [_value(cell, bool(sheet.book.datemode)) for cell in cells])
        parts.formats[row] = {
            column: formats.get(cell.xf_index) or GENERAL
            for column, cell in enumerate(cells)
            if cell.ctype == xlrd.XL_CELL_NUMBER
        }
    parts.merges = [
        Area.between(top, left, end - 1, stop - 1) for top, end, left, stop in sheet.merged_cells
    ]
    parts.hidden_rows = {row for row, info in sheet.rowinfo_map.items() if info.hidden}
    parts.hidden_columns = {column for column, info in sheet.colinfo_map.items() if info.hidden}
    return parts.grid()


def _value(cell: Any, from_1904: bool) -> Value:
    """Return the value of an xlrd cell, or None if it is blank."""
    match cell.ctype:
        case xlrd.XL_CELL_ERROR:
            return error_value(cell.value)
        case xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        case xlrd.XL_CELL_DATE:
            return serial_date(cell.value, from_1904)
    return None if cell.value == "" else cell.value
