"""Read the Styles sheet as a buy plan: which styles, old or new, are to be bought."""

from collections.abc import Iterator, Sequence

from prepack_core.common.text import named, quoted
from prepack_core.model import Fault, Rule
from prepack_core.sheets import names
from prepack_core.sheets.grid import Book, Grid, address

from ..cells import vocabulary
from ..cells.text import NameFinder, fold, text_of
from ..report import Report
from ..sheet_names import input_sheet
from .rows import StyleRows, style_rows
from .settings import (
    StyleSettings,
    is_meant_as_buy_plan,
    read_settings,
    rows_with_units,
    unread_headers,
)


def buy_plan_sheet(book: Book) -> Grid | None:
    """Return the Styles sheet if it says what to buy, even if that is nothing, and else None."""
    table = _styles_table(book)
    return table[0] if table and is_meant_as_buy_plan(*table) else None


def notices_of_unread_columns(book: Book) -> Iterator[str]:
    """Yield a notice on the columns of Styles that are left out, which may be meant as the buy."""
    if not (table := _styles_table(book)):
        return
    grid, rows = table
    if unread := unread_headers(grid, rows):
        notice = f"{grid.name} has no use for its {named('column', map(quoted, unread))}."
        if any(unread.values()) and not is_meant_as_buy_plan(grid, rows):
            notice += (
                f" It gives no {Rule.BUY}, so the demand is ordered as it stands. If a column is "
                f"the buy, head it {Rule.BUY}."
            )
        yield notice


def _styles_table(book: Book) -> tuple[Grid, StyleRows] | None:
    """Return the Styles sheet and its rows, or None if the book has no such table."""
    grid = input_sheet(book, names.STYLES)
    rows = style_rows(grid, NameFinder(())) if grid else None
    if grid is None or rows is None:
        return None
    # A sheet of that name may hold the demand itself, with a line for each store.
    has_stores = any(vocabulary.is_store(text_of(cell)) for cell in grid.rows[rows.header])
    repeats = len(set(rows.unknown.values())) * 2 <= len(rows.unknown)
    return None if has_stores and repeats else (grid, rows)


class BuyPlanRows:
    """The rows of a buy plan.

    Attributes:
        styles: Each style that has a row, in the sheet's order, and spelt as any sales spell it.
    """

    def __init__(self, grid: Grid, sold: Sequence[str], report: Report) -> None:
        """Match the rows to the styles that have `sold`. A row of totals is skipped."""
        with_sales = style_rows(grid, NameFinder(sold))
        assert with_sales is not None
        new: dict[str, str] = {}
        for row, text in with_sales.unknown.items():
            if vocabulary.is_bare_total(text):
                report.skip(f"{grid.name} row {row + 1}", "a total", text)
            else:
                new.setdefault(fold(text), text)
        every = [*sold, *new.values()]
        rows = style_rows(grid, NameFinder(every))
        assert rows is not None
        self._grid, self._rows, self._units = grid, rows, rows_with_units(grid, rows)
        self.styles = sorted(filter(rows.of, every), key=rows.of)
        for row in filter(self._units.__contains__, rows.of("")):
            report.notices.append(
                f"{grid.name} row {row + 1} has units but no style, so they are not bought."
            )

    def has_row(self, style: str) -> bool:
        """Whether the plan names the style."""
        return bool(self._rows.of(style))

    def has_units(self, style: str) -> bool:
        """Whether the style's own row asks for any units."""
        return any(row in self._units for row in self._rows.of(style))

    def settings(self, style: str, report: Report) -> StyleSettings:
        """Return what the style's row says. Faults go to `report`."""
        return read_settings(self._grid, self._rows, style, report)

    def fault(self, style: str, cause: str, remedy: str) -> Fault:
        """Return a fault of a style, at the cell that names it if it has a row."""
        cells = (address(row, self._rows.column) for row in self._rows.of(style))
        return Fault(f"Style {quoted(style)} {cause}", remedy, self._grid.name, next(cells, None))
