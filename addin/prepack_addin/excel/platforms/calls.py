"""The calls to Excel that xlwings' own API lacks or gets wrong.

`windows.py` and `mac.py` each implement them, and `this_platform.py` picks one of the two.
"""

from typing import Any, NamedTuple, Protocol

import xlwings as xw

from prepack_core.sheets.description import Validation


class RegionalSettings(NamedTuple):
    """How this Excel writes numbers and lists. `country` is a telephone country code."""

    country: int
    decimal_mark: str
    thousands_mark: str
    list_separator: str


class PageSetup(NamedTuple):
    """How a sheet is printed. In the footers, &A is its name and &P of &N the page number."""

    landscape: bool
    pages_wide: int
    # Addresses such as $1:$2 and $A:$A, or empty.
    title_rows: str
    title_columns: str
    # Left, right, top and bottom, in points.
    margins: tuple[float, float, float, float] = (36, 36, 43.2, 50.4)
    left_footer: str = "&A"
    right_footer: str = "Page &P of &N"


class PlatformCalls(Protocol):
    """The calls that are made one way on Windows and another way on a Mac."""

    def lock_keyboard(self, app: xw.App) -> None:
        """Make Excel ignore keys and clicks, on a platform that can do so."""

    def release(self, app: xw.App) -> None:
        """Undo `lock_keyboard`, and reconnect the printer if `set_page` was cut short."""

    def is_busy(self, error: BaseException) -> bool:
        """Whether `error` only means that Excel is busy, so that the call can be tried again."""

    def is_sandboxed(self, app: xw.App) -> bool:
        """Whether this Excel's window leads only to the walled-off process of Protected View."""

    def has_protected_view_in_front(self, app: xw.App) -> bool:
        """Whether a Protected View window is in front of this Excel's workbooks."""

    def active_book(self, app: xw.App) -> xw.Book | None:
        """Return the active workbook, or None if the front window is not a workbook's own."""

    def regional_settings(self, app: xw.App) -> RegionalSettings:
        """Return Excel's country and its separators for numbers and lists."""

    def full_name(self, book: xw.Book) -> str:
        """Return the workbook's path, its web address, or its bare name if it was never saved.

        xlwings' own `Book.fullname` can fail for a workbook on OneDrive.
        """

    def is_structure_protected(self, book: xw.Book) -> bool:
        """Whether the workbook is protected against adding and removing sheets."""

    def is_protected(self, sheet: xw.Sheet) -> bool:
        """Whether the sheet's cells are protected against changes."""

    def values(self, cells: xw.Range) -> list[list[Any]]:
        """Return the cells' exact values row by row, with a `CellError` for each error cell."""

    def count_filled(self, cells: xw.Range) -> int:
        """Return how many of the cells are not empty."""

    def activate(self, book_or_sheet: xw.Book | xw.Sheet) -> None:
        """Make a workbook or sheet the active one within Excel.

        xlwings' own `activate` also reorders the windows of other programs.
        """

    def set_local_format(self, cells: xw.Range, number_format: str) -> None:
        """Give the cells a number format that is written with Excel's regional separators.

        `Range.number_format` is not used, because Excel reads it as English for some callers and as
        the local language for others.
        """

    def set_borders(self, cells: xw.Range, colour: str) -> None:
        """Draw a thin line on every side of every cell."""

    def is_filtered(self, sheet: xw.Sheet) -> bool:
        """Whether a filter is hiding rows of the sheet."""

    def remove_filter(self, sheet: xw.Sheet) -> None:
        """Remove the sheet's filter, if it has one."""

    def add_filter(self, cells: xw.Range) -> None:
        """Add filter buttons to the first row of the cells."""

    def group_rows(self, rows: xw.Range) -> None:
        """Make whole rows a group of the sheet's outline, headed by the row above them."""

    def is_grouped(self, row: xw.Range) -> bool:
        """Whether a whole row is in a group of the sheet's outline."""

    def freeze(self, book: xw.Book, rows: int, columns: int) -> None:
        """Freeze the top `rows` and the leftmost `columns` of the workbook's active sheet."""

    def set_tab_colour(self, sheet: xw.Sheet, colour: str) -> None:
        """Colour the sheet's tab. `colour` is written as #RRGGBB."""

    def set_page(self, sheet: xw.Sheet, page: PageSetup) -> None:
        """Set how the sheet is printed."""

    def add_validation(self, cells: xw.Range, rule: Validation, formulas: list[str]) -> None:
        """Make Excel check what is typed into the cells.

        `formulas` holds one text of all the choices for a list, the two bounds for a number, and
        nothing for a rule that only shows a hint.
        """
