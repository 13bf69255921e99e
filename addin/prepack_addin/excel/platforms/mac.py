"""The platform calls for Excel for Mac, made through AppleScript."""

from typing import Any

import xlwings as xw
from xlwings import _xlmac
from xlwings._xlmac import kw
from xlwings.utils import hex_to_rgb

from prepack_core.sheets.description import Validation
from prepack_core.sheets.grid import CellError

from .calls import PageSetup, RegionalSettings

# A busy Excel does not refuse an event; it leaves it unanswered.
_TIMED_OUT = -1712


class MacCalls:
    """Implements `PlatformCalls`, whose docstrings say what each method does."""

    def lock_keyboard(self, app: xw.App) -> None:
        """Do nothing, because AppleScript has no way to lock Excel's keyboard."""

    def release(self, app: xw.App) -> None:
        """Do nothing, because nothing is locked on a Mac."""

    def is_busy(self, error: BaseException) -> bool:
        return getattr(error, "errornumber", None) == _TIMED_OUT

    def is_sandboxed(self, app: xw.App) -> bool:
        """Answer no, because AppleScript reaches Excel itself and not one of its windows."""
        return False

    def has_protected_view_in_front(self, app: xw.App) -> bool:
        # The only sign that is used here is that no workbook is active, although some are open.
        return len(app.books) > 0 and self.active_book(app) is None

    def active_book(self, app: xw.App) -> xw.Book | None:
        try:
            name = app.api.active_workbook.name.get()
        except Exception as error:
            if self.is_busy(error):
                raise
            return None
        # With no active workbook, the name is AppleScript's "missing value".
        return app.books[name] if isinstance(name, str) else None

    def regional_settings(self, app: xw.App) -> RegionalSettings:
        keys = kw.country_setting, kw.decimal_separator, kw.thousands_separator, kw.list_separator
        country, *marks = (app.api.get_international(data_type=key) for key in keys)
        return RegionalSettings(int(country), *marks)

    def full_name(self, book: xw.Book) -> str:
        name = str(book.api.full_name.get())
        # An old-style path is written as Disk:Folder:File.
        is_old_style = ":" in name and "/" not in name
        return str(_xlmac.hfs_to_posix_path(name)) if is_old_style else name

    def is_structure_protected(self, book: xw.Book) -> bool:
        return book.api.protect_structure.get() is True

    def is_protected(self, sheet: xw.Sheet) -> bool:
        return sheet.api.protect_contents.get() is True

    def values(self, cells: xw.Range) -> list[list[Any]]:
        # An error cell has no value here, only a text. xlwings' `err_to_str` knows seven English
        # ones, and fails on more than one row.
        rows: list[list[Any]] = cells.options(ndim=2).value
        if not any(value is None for row in rows for value in row):
            return rows
        # One cell comes as a bare text, and one row as a flat list.
        texts = cells.api.string_value.get()
        texts = texts if isinstance(texts, list) else [texts]
        texts = texts if isinstance(texts[0], list) else [texts]
        return [
            [
                CellError(text) if value is None and str(text).startswith("#") else value
                for value, text in zip(*pair, strict=True)
            ]
            for pair in zip(rows, texts, strict=True)
        ]

    def count_filled(self, cells: xw.Range) -> int:
        formula = f"COUNTA({cells.get_address(external=True)})"
        return int(cells.sheet.book.app.api.evaluate(name=formula))

    def activate(self, book_or_sheet: xw.Book | xw.Sheet) -> None:
        book_or_sheet.api.activate_object()

    def set_local_format(self, cells: xw.Range, number_format: str) -> None:
        cells.api.number_format_local.set(number_format)

    def set_borders(self, cells: xw.Range, colour: str) -> None:
        # Excel refuses the inside lines of a range that has no inside.
        rows, columns = cells.shape
        sides = ["edge_left", "edge_top", "edge_bottom", "edge_right"]
        if rows > 1:
            sides.append("inside_horizontal")
        if columns > 1:
            sides.append("inside_vertical")
        cells.borders.set(sides, line_style="continuous", color=colour)

    def is_filtered(self, sheet: xw.Sheet) -> bool:
        return sheet.api.filter_mode.get() is True

    def remove_filter(self, sheet: xw.Sheet) -> None:
        if sheet.api.autofilter_mode.get() is True:
            sheet.api.autofilter_mode.set(False)

    def add_filter(self, cells: xw.Range) -> None:
        cells.api.autofilter_range(field=1)

    def group_rows(self, rows: xw.Range) -> None:
        rows.sheet.api.outline_object.summary_row.set(kw.summary_above)
        rows.api.group()

    def is_grouped(self, row: xw.Range) -> bool:
        return int(row.api.outline_level.get()) > 1

    def freeze(self, book: xw.Book, rows: int, columns: int) -> None:
        window = book.api.windows[1]
        # Unfreezing leaves a split behind.
        window.freeze_panes.set(False)
        window.split_row.set(0)
        window.split_column.set(0)
        window.scroll_row.set(1)
        window.scroll_column.set(1)
        window.split_row.set(rows)
        window.split_column.set(columns)
        if rows or columns:
            window.freeze_panes.set(True)

    def set_tab_colour(self, sheet: xw.Sheet, colour: str) -> None:
        sheet.api.sheet_tab.color.set(hex_to_rgb(colour))

    def set_page(self, sheet: xw.Sheet, page: PageSetup) -> None:
        setup = sheet.api.page_setup_object
        setup.page_orientation.set(kw.landscape if page.landscape else kw.portrait)
        setup.zoom.set(False)
        setup.fit_to_pages_wide.set(page.pages_wide)
        # A Mac needs a number here, so a very large one stands for "as many as it takes".
        setup.fit_to_pages_tall.set(9999)
        setup.print_title_rows.set(page.title_rows)
        setup.print_title_columns.set(page.title_columns)
        sides = setup.left_margin, setup.right_margin, setup.top_margin, setup.bottom_margin
        for side, points in zip(sides, page.margins, strict=True):
            side.set(points)
        setup.left_footer.set(page.left_footer)
        setup.right_footer.set(page.right_footer)

    def add_validation(self, cells: xw.Range, rule: Validation, formulas: list[str]) -> None:
        kinds = {
            "any": kw.validate_input_only,
            "list": kw.validate_list,
            "whole": kw.validate_whole_number,
            "decimal": kw.validate_decimal,
        }
        validation = cells.api.validation
        validation.add_data_validation(
            type=kinds[rule.kind],
            alert_style=kw.valid_alert_stop,
            operator=kw.operator_between,
            **dict(zip(("formula1", "formula2"), formulas, strict=False)),
        )
        validation.input_message.set(rule.message)
        validation.error_message.set(rule.message)
