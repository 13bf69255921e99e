"""Read the stock that the stores have, in any layout that demand may have."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from prepack_core.common.text import listed, quoted
from prepack_core.model import Fault, InputError
from prepack_core.model.base import Floats, Ints
from prepack_core.reading.cells import vocabulary
from prepack_core.reading.cells.text import NameFinder, text_of
from prepack_core.reading.cells.view import View
from prepack_core.reading.demand.applying.lines import Lines
from prepack_core.reading.demand.reader import read_demand, read_lines
from prepack_core.reading.demand.summing.demand import Demand, demand_of
from prepack_core.reading.options import Given, Options
from prepack_core.reading.report import Report
from prepack_core.reading.styles.catalogue import Catalogue
from prepack_core.sheets.grid import Grid

from .history import names_stock

_HEADER_SEARCH_ROWS = 10
_HEADER_SEARCH_COLUMNS = 100
_PLAIN_LAYOUT = (
    "Lay the stock on hand out as Demand is, or as a list headed Store, Colour, Size and On hand, "
    "with nothing else."
)


def read_on_hand(
    grid: Grid,
    lines: Lines | None,
    stores: Sequence[str],
    items: Sequence[str],
    options: Options,
    report: Report,
) -> tuple[Floats, Demand | None]:
    """Return the units on hand by each of `stores` and `items`, and the sheet as it was read.

    `lines` are this style's, if the sheet has been read already. The stock of other stores and
    items is skipped. Raises `InputError` for a faulty sheet.
    """
    on_hand = np.zeros((len(stores), len(items)))
    view = View.of(grid.whole())
    if len(view.filled_rows) < 2:
        return on_hand, None
    with _without_questions(report):
        if lines is None:
            stock = read_demand(view.grid, _layout(view, options, "style"), report)
        else:
            stock = demand_of(lines, report)
    # One style's few lines may well be all for a closed store, or a colour that is not bought.
    must_match = lines is None
    rows = _indexes_in_buy("store", stock.stores, stores, grid.name, report, must_match)
    columns = _indexes_in_buy("item", stock.items, items, grid.name, report, must_match)
    cells = np.ix_(rows[rows >= 0], columns[columns >= 0])
    np.add.at(on_hand, cells, stock.units[np.ix_(rows >= 0, columns >= 0)])
    return on_hand, stock


def _indexes_in_buy(
    kind: str,
    in_stock: Sequence[str],
    in_buy: Sequence[str],
    sheet: str,
    report: Report,
    must_match: bool,
) -> Ints:
    """Return the index in the buy of each store or item of the stock, or -1 if the buy lacks it.

    If the buy has none of them, that is an `InputError` if they `must_match`, and else a notice.
    """
    finder = NameFinder(in_buy)
    found = [finder.find(name, name) for name in in_stock]
    unknown = [quoted(name) for name, index in zip(in_stock, found, strict=True) if index is None]
    if len(unknown) == len(in_stock):
        cause = f"No {kind} of the stock on hand is in the buy: {listed(unknown)}."
        remedy = f"Spell them as the buy does: {listed(map(quoted, in_buy))}."
        if must_match:
            raise InputError([Fault(cause, remedy, sheet)])
        report.notices.append(f"{cause} So none of this style's stock counts. {remedy}")
    elif unknown:
        report.skip(f"the stock on hand of {kind} {listed(unknown)}", "not in the buy")
    return np.array([-1 if index is None else index for index in found])


def read_stock_lines(
    grid: Grid, stores: Collection[str], options: Options, report: Report
) -> dict[str, Lines]:
    """Return the lines of the stock on hand by style, or under "" if it names no style.

    None of the season's `stores` is doubted. Raises `InputError` for a faulty sheet.
    """
    view = View.of(grid.whole())
    if len(view.filled_rows) < 2:
        return {}
    with _without_questions(report):
        lines = read_lines(view.grid, _layout(view, options), report)
    _indexes_in_buy("store", Catalogue(lines).stores.names, [*stores], grid.name, Report(), True)
    return replace(lines, confirmed=lines.confirmed.union(stores)).by_style()


def _layout(view: View, options: Options, *kept: str) -> Options:
    """Return the options to read the stock with: of the sales', the decimal mark and the `kept`."""
    given = {name: options.given[name] for name in (*kept, "decimal_mark") if name in options}
    given["volume_column"] = Given("none", "", Fault(""))
    if header := _stock_header(view):
        given["quantity_column"] = Given(header, "", Fault(""))
    return Options(given)


@contextmanager
def _without_questions(report: Report) -> Iterator[None]:
    """Raise the faults of the demand reader in the block, with any question as a plain fault.

    The layout settings describe the sales, so the user has no way to answer one for this sheet.
    """
    columns_of_sales = report.columns
    try:
        with report.collecting_faults():
            yield
        report.raise_faults()
    except InputError as error:
        raise InputError(
            replace(fault, remedy=_PLAIN_LAYOUT, suggestions=()) if fault.suggestions else fault
            for fault in error.faults
        ) from None
    report.columns = columns_of_sales


def _stock_header(view: View) -> str | None:
    """Find the header of the stock, in a row that has just one such header and one for stores."""
    for row in view.filled_rows[:_HEADER_SEARCH_ROWS]:
        headers = [text_of(cell) for cell in view.rows[row][:_HEADER_SEARCH_COLUMNS]]
        of_stock = [header for header in headers if names_stock(header)]
        if len(of_stock) == 1 and any(map(vocabulary.is_store, headers)):
            return of_stock[0]
    return None
