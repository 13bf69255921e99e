"""The platform calls for Excel for Windows, made through COM."""

from decimal import Decimal
from typing import Any

import xlwings as xw
from xlwings import _xlwindows
from xlwings.constants import (
    ApplicationInternational,
    DVAlertStyle,
    DVType,
    FormatConditionOperator,
    LineStyle,
    PageOrientation,
    SummaryRow,
)
from xlwings.utils import hex_to_rgb, rgb_to_int

from prepack_core.sheets.description import Validation
from prepack_core.sheets.grid import CellError

from .calls import PageSetup, RegionalSettings

# COM's codes for "call rejected", "retry later", and "ignored" while a cell is being edited.
_BUSY = {-2147418111, -2147417846, -2146777998}
# A running Excel takes no longer error message for an input check, although a file may hold one.
_LONGEST_ERROR = 225
# Numbers arrive as floats. An error cell arrives as an int: this base plus the error's number.
_ERROR_BASE = -2146828288
_ERROR_NUMBERS = range(2000, 2100)
_NEWER_ERRORS = {2043: "#GETTING_DATA", 2045: "#SPILL!", 2049: "#FIELD!", 2050: "#CALC!"}
_VALIDATION_TYPES = {
    "any": DVType.xlValidateInputOnly,
    "list": DVType.xlValidateList,
    "whole": DVType.xlValidateWholeNumber,
    "decimal": DVType.xlValidateDecimal,
}


class WindowsCalls:
    """Implements `PlatformCalls`, whose docstrings say what each method does."""

    def lock_keyboard(self, app: xw.App) -> None:
        app.interactive = False

    def release(self, app: xw.App) -> None:
        app.interactive = True
        try:
            if not app.api.PrintCommunication:
                app.api.PrintCommunication = True
        except Exception as error:
            # A computer with no printer may refuse.
            if self.is_busy(error):
                raise

    def is_busy(self, error: BaseException) -> bool:
        # The code is either the call's own result, or the last field of the exception's details.
        details = getattr(error, "excepinfo", None)
        codes = {getattr(error, "hresult", None), details[5] if details else None}
        return isinstance(error, _xlwindows.ExcelBusyError) or bool(codes & _BUSY)

    def is_sandboxed(self, app: xw.App) -> bool:
        try:
            # xlwings connects here, through the front window, and a sandbox may not let it in.
            excel = app.api
        except Exception as error:
            if self.is_busy(error):
                raise
            return True
        return bool(excel.IsSandboxed)

    def has_protected_view_in_front(self, app: xw.App) -> bool:
        return app.api.ActiveWorkbook is None and app.api.ProtectedViewWindows.Count > 0

    def active_book(self, app: xw.App) -> xw.Book | None:
        book = app.books.active if len(app.books) else None
        return None if book is None or book.api is None else book

    def regional_settings(self, app: xw.App) -> RegionalSettings:
        settings, key = app.api.International, ApplicationInternational
        keys = key.xlCountrySetting, key.xlDecimalSeparator, key.xlThousandsSeparator
        # Excel counts these from 1, and pywin32 hands them over as a tuple.
        country, *marks = (settings[each - 1] for each in (*keys, key.xlListSeparator))
        return RegionalSettings(int(country), *marks)

    def full_name(self, book: xw.Book) -> str:
        return str(book.api.FullName)

    def is_structure_protected(self, book: xw.Book) -> bool:
        return bool(book.api.ProtectStructure)

    def is_protected(self, sheet: xw.Sheet) -> bool:
        return bool(sheet.api.ProtectContents)

    def values(self, cells: xw.Range) -> list[list[Any]]:
        rows = cells.options(ndim=2, err_to_str=True).value
        if any(type(value) is Decimal for row in rows for value in row):
            # A cell formatted as money arrives rounded to four places.
            exact = cells.api.Value2
            rows = [
                [new if type(old) is Decimal else old for old, new in zip(*pair, strict=True)]
                for pair in zip(rows, exact if isinstance(exact, tuple) else [[exact]], strict=True)
            ]
        return [[cell_value(value) for value in row] for row in rows]

    def count_filled(self, cells: xw.Range) -> int:
        return int(cells.api.Application.WorksheetFunction.CountA(cells.api))

    def activate(self, book_or_sheet: xw.Book | xw.Sheet) -> None:
        book_or_sheet.api.Activate()

    def set_local_format(self, cells: xw.Range, number_format: str) -> None:
        cells.api.NumberFormatLocal = number_format

    def set_borders(self, cells: xw.Range, colour: str) -> None:
        borders = cells.api.Borders
        borders.LineStyle, borders.Color = LineStyle.xlContinuous, rgb_to_int(hex_to_rgb(colour))

    def is_filtered(self, sheet: xw.Sheet) -> bool:
        return bool(sheet.api.FilterMode)

    def remove_filter(self, sheet: xw.Sheet) -> None:
        if sheet.api.AutoFilterMode:
            sheet.api.AutoFilterMode = False

    def add_filter(self, cells: xw.Range) -> None:
        # With no argument at all, pywin32 makes the call fail.
        cells.api.AutoFilter(Field=1)

    def group_rows(self, rows: xw.Range) -> None:
        rows.sheet.api.Outline.SummaryRow = SummaryRow.xlSummaryAbove
        rows.api.EntireRow.Group()

    def is_grouped(self, row: xw.Range) -> bool:
        return int(row.api.EntireRow.OutlineLevel) > 1

    def freeze(self, book: xw.Book, rows: int, columns: int) -> None:
        window = book.api.Windows(1)
        # Unfreezing leaves a split behind.
        window.FreezePanes = False
        window.Split = False
        window.ScrollRow = window.ScrollColumn = 1
        window.SplitRow, window.SplitColumn = rows, columns
        if rows or columns:
            window.FreezePanes = True

    def set_tab_colour(self, sheet: xw.Sheet, colour: str) -> None:
        sheet.api.Tab.Color = rgb_to_int(hex_to_rgb(colour))

    def set_page(self, sheet: xw.Sheet, page: PageSetup) -> None:
        # Otherwise each property waits for the printer, which may be in an office far away.
        excel = sheet.book.app.api
        excel.PrintCommunication = False
        try:
            self._fill_page(sheet.api.PageSetup, page)
        finally:
            excel.PrintCommunication = True

    def _fill_page(self, setup: Any, page: PageSetup) -> None:
        """Copy `page` into Excel's PageSetup object."""
        landscape, portrait = PageOrientation.xlLandscape, PageOrientation.xlPortrait
        setup.Orientation = landscape if page.landscape else portrait
        setup.Zoom = False
        setup.FitToPagesWide, setup.FitToPagesTall = page.pages_wide, False
        setup.PrintTitleRows, setup.PrintTitleColumns = page.title_rows, page.title_columns
        setup.LeftMargin, setup.RightMargin, setup.TopMargin, setup.BottomMargin = page.margins
        setup.LeftFooter, setup.RightFooter = page.left_footer, page.right_footer

    def add_validation(self, cells: xw.Range, rule: Validation, formulas: list[str]) -> None:
        validation = cells.api.Validation
        stop, between = DVAlertStyle.xlValidAlertStop, FormatConditionOperator.xlBetween
        validation.Add(_VALIDATION_TYPES[rule.kind], stop, between, *formulas)
        validation.InputMessage = rule.message
        validation.ErrorMessage = rule.message[:_LONGEST_ERROR]


def cell_value(value: Any) -> Any:
    """Return a value from COM, as a `CellError` if it stands for one of Excel's errors.

    xlwings does not know the newer errors, and would pass them on as huge negative numbers.
    """
    if type(value) is int and value - _ERROR_BASE in _ERROR_NUMBERS:
        return CellError(_NEWER_ERRORS.get(value - _ERROR_BASE, "#ERROR"))
    return CellError(value) if value in _xlwindows.cell_errors.values() else value
