"""Read all that demand is built from, and make the parts agree in their spelling of names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from prepack_core.common.text import listed, quoted
from prepack_core.model import Fault, InputError, Parameters
from prepack_core.reading.cells.view import View
from prepack_core.reading.demand.reader import read_sales
from prepack_core.reading.demand.summing.demand import Demand
from prepack_core.reading.layout.book_options import layout_given
from prepack_core.reading.layout.choices import read_choices, with_choices
from prepack_core.reading.options import Given, Options
from prepack_core.reading.report import Report
from prepack_core.reading.sheet_names import demand_sheet, find_sheet, input_sheet, other_sheets
from prepack_core.sheets import names
from prepack_core.sheets.grid import Book, Grid

from ..data.buy import Buy, ListedStore
from ..data.history import History
from .buy import match_spelling, read_buy
from .history import read_history
from .starting import read_starting_parameters
from .store_list import read_store_list

_Weight = TypeVar("_Weight")
_MOST_SHEETS_LISTED = 12
# At most this many of the first rows are searched to see whether a sheet is empty.
_ROWS_SEARCHED = 10_000


@dataclass(frozen=True, eq=False)
class SideTable:
    """The sheet of the store list or of the stock on hand, and the book that it is in."""

    book: Book
    grid: Grid


@dataclass(frozen=True, eq=False)
class Inputs:
    """All that demand is built from. `on_hand` is read later, when the items are known."""

    # The book of the sales, the parameters and the rules.
    book: Book
    parameters: Parameters
    options: Options
    buy: Buy
    history: History | None
    # The same sales, summed. They also hold the sheet that they were on, and its details.
    sales: Demand | None
    stores: Sequence[ListedStore]
    store_list: SideTable | None
    on_hand: SideTable | None


def read_inputs(
    book: Book,
    store_list: Book | None,
    on_hand: Book | None,
    overrides: Mapping[str, object],
    report: Report,
) -> Inputs:
    """Read the parameters, the buy, the sales and the store list, and find the stock on hand.

    `store_list` and `on_hand` are separate files. Where one is None, `book` may have a sheet for
    it. Raises `InputError` with every fault that was found.
    """
    parameters, given = read_starting_parameters(book, overrides, report)
    options = Options(given, is_sales=True)
    buy = read_buy(options, report)
    report.raise_faults()
    for source in (book, store_list, on_hand):
        if source:
            report.notices += source.notices
    history, sales, stores, table = None, None, [], None
    with report.collecting_faults(), report.about(book):
        if grid := _sales_sheet(book, options, report):
            chosen = _with_layout_choices(book, grid, options)
            history, sales = read_sales(grid, chosen, report, read_history)
    with report.collecting_faults():
        if table := _side_table(book, store_list, report, names.STORE_LIST, names.STORES):
            grid = table.grid
            with report.about(table.book, grid.name):
                stores = read_store_list(grid, history.stores if history else (), options, report)
                if store_list and not stores:
                    report.add(
                        Fault("The store list is empty.", "Give each store a row.", grid.name)
                    )
    report.raise_faults()
    assert parameters is not None
    if buy.grades:
        buy = replace(buy, grades=_match_grades(buy.grades, stores, given["grades"]))
    if history:
        curve, colours = (
            _respell_keys(buy.curve, history.sizes),
            _respell_keys(buy.colours, history.colours),
        )
        buy = replace(buy, curve=curve, colours=colours)
    stock = _side_table(book, on_hand, report, names.ON_HAND)
    return Inputs(book, parameters, options, buy, history, sales, stores, table, stock)


def states_a_buy(book: Book) -> bool:
    """Whether the workbook's Parameters sheet gives the units to buy."""
    return "units" in layout_given(book, {})


def _match_grades(
    weights: Mapping[str, float], stores: Sequence[ListedStore], given: Given
) -> dict[str, float]:
    """Return the typed weights of the grades, spelt as the store list spells the grades.

    Raises `InputError` if the list has no grades, or has one with no weight.
    """
    grades = list(dict.fromkeys(store.grade for store in stores if store.grade))
    respelt = _respell_keys(weights, grades)
    remedy = "Give each Grade of the store list a weight."
    if not grades:
        raise given.refusal("no store has a grade.", remedy)
    if lacking := [quoted(grade) for grade in grades if grade not in respelt]:
        raise given.refusal(f"grade {listed(lacking)} has no weight.", remedy)
    return respelt


def _respell_keys(weights: Mapping[str, _Weight], known: Sequence[str]) -> dict[str, _Weight]:
    """Return `weights` with their names spelt as the `known` names are."""
    return dict(zip(match_spelling(list(weights), known), weights.values(), strict=True))


def _with_layout_choices(book: Book, sales: Grid, options: Options) -> Options:
    """Add the choices on the Layout sheet to `options`, if they are about the `sales` sheet.

    They are about whichever sheet would be read as the demand.
    """
    if read_choices(book) and book.sheet(demand_sheet(book, options)) is sales:
        return with_choices(book, options)
    return options


def _has_rows(grid: Grid) -> bool:
    """Whether a sheet has more than one filled row, and so more than a header."""
    return bool(grid.more) or len(View(grid, grid.rows[:_ROWS_SEARCHED]).filled_rows) > 1


def _sales_sheet(book: Book, options: Options, report: Report) -> Grid | None:
    """Return the sheet of sales, or None if there is none or it has no lines.

    Raises `InputError` with a question if several sheets could be it.
    """
    found = _possible_sales_sheets(book, options)
    if not found:
        return None
    if len(found) > 1:
        sheets = listed(map(quoted, found), _MOST_SHEETS_LISTED)
        cause = f"The sales could be on any of the sheets {sheets}."
        remedy = f'Name their sheet {names.SALES}, or give it as "Demand sheet" (--sheet).'
        answers = tuple(("--sheet", name) for name in found)
        raise InputError([Fault(cause, remedy, suggestions=answers)])
    (name,) = found
    if _has_rows(book.sheet(name)):
        return book.sheet(name)
    if name != names.DEMAND:
        report.skip("sheet", "it has no lines of sales", name)
    return None


def _possible_sales_sheets(book: Book, options: Options) -> list[str]:
    """Return the sheet that the options name, or Sales, or the buyer's own sheets, or Demand."""
    if "sheet" in options:
        return [demand_sheet(book, options)]
    if sales := find_sheet(book, names.SALES):
        return [sales]
    others = other_sheets(book) if len(book.sheets) > 1 else list(book.sheets)
    others = [name for name in others if name not in book.hidden_sheets] or others
    if others:
        return [name for name in others if _has_rows(book.sheet(name))] or others[:1]
    demand = find_sheet(book, names.DEMAND)
    return [demand] if demand else []


def _side_table(
    book: Book, separate_file: Book | None, report: Report, *titles: str
) -> SideTable | None:
    """Find the store list or the stock on hand, as `_find_extra_input` does, with its book."""
    source = separate_file or book
    with report.about(source):
        grid = _find_extra_input(book, separate_file, *titles)
        if grid and not source.has_sheets:
            # Messages would otherwise call the one table of a text file Demand.
            grid = replace(grid.whole(), name=titles[0])
            source = replace(source, sheets={grid.name: grid})
    return SideTable(source, grid) if grid else None


def _find_extra_input(book: Book, separate_file: Book | None, *titles: str) -> Grid | None:
    """Return the sheet with the store list or the stock on hand, or None if there is none.

    With no `separate_file`, it is the sheet of `book` that is named by the first of `titles`. In
    that file it may have any of those names, or else be the only sheet with a table.
    """
    if separate_file is None:
        return input_sheet(book, titles[0])
    for title in titles:
        if found := find_sheet(separate_file, title):
            return separate_file.sheet(found)
    tables = [name for name in separate_file.sheets if _has_rows(separate_file.sheet(name))]
    if len(tables) > 1:
        cause = f"Any of the sheets {listed(map(quoted, tables))} could be the {titles[0]} sheet."
        raise InputError([Fault(cause, f"Name the right one {titles[0]}.")])
    return separate_file.sheet(next(iter(tables or separate_file.sheets)))
