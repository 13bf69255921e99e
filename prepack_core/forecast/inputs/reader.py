"""Read all that demand is built from, and make the parts agree in their spelling of names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from prepack_core.common.text import listed, named, quoted
from prepack_core.model import Fault, InputError, Parameters
from prepack_core.reading.cells.view import View
from prepack_core.reading.demand.applying.lines import Lines
from prepack_core.reading.demand.reader import read_sales
from prepack_core.reading.demand.summing.demand import Demand
from prepack_core.reading.layout.book_options import layout_given
from prepack_core.reading.layout.choices import read_choices, with_choices
from prepack_core.reading.options import Given, Options
from prepack_core.reading.report import Report
from prepack_core.reading.sheet_names import (
    demand_sheet,
    find_sheet,
    input_sheet,
    is_styles,
    other_sheets,
)
from prepack_core.reading.styles.buy_plan import buy_plan_sheet
from prepack_core.reading.styles.catalogue import Catalogue
from prepack_core.reading.styles.settings import StyleSettings
from prepack_core.sheets import names
from prepack_core.sheets.grid import Book, Grid

from ..data.buy import Buy, ListedStore
from .buy import match_spelling, read_buy
from .sales import PastSales, SalesByStyle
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
    """All that demand is built from. `on_hand` is summed later, when the items are known."""

    # The book of the sales, the parameters and the rules.
    book: Book
    parameters: Parameters
    options: Options
    buy: Buy
    # The sales of all the styles, and those among them that this buy goes by.
    sales: SalesByStyle | None
    past: PastSales | None
    stores: Sequence[ListedStore]
    store_list: SideTable | None
    on_hand: SideTable | None
    # The rest is for a style of a buy plan: its lines of `on_hand`, its row on Styles, and the
    # names of all the styles, stores and items that the other sheets may speak of.
    stock: Lines | None = None
    row: StyleSettings = field(default_factory=StyleSettings)
    catalogue: Catalogue | None = None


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
    sales: SalesByStyle | None = None
    past: PastSales | None = None
    table = None
    stores: list[ListedStore] = []
    with report.collecting_faults(), report.about(book):
        if grid := sales_sheet(book, options, report):
            chosen = with_layout_choices(book, grid, options)
            found, _ = read_sales(grid, chosen, report, _choose_sales)
            sales, past = found
        elif "like_styles" in options:
            raise no_sales_to_be_like(options)
    with report.collecting_faults():
        known = past.history.stores if past else ()
        stores, table = read_stores(book, store_list, known, options, report)
    report.raise_faults()
    assert parameters is not None
    buy = matched_buy(buy, past, stores, options, report)
    stock = side_table(book, on_hand, report, names.ON_HAND)
    return Inputs(book, parameters, options, buy, sales, past, stores, table, stock)


def no_sales_to_be_like(options: Options) -> InputError:
    """Return the error of Like styles that are given without any sales."""
    return options.given["like_styles"].refusal("there are no sales.", "Give those styles' sales.")


def _choose_sales(lines: Lines, report: Report) -> tuple[tuple[SalesByStyle, PastSales], Demand]:
    """Take the history that the options of `lines` choose, and say which styles it leaves out."""
    sales = SalesByStyle(lines)
    past = sales.chosen(lines.survey.options, report)
    if past.styles and (others := [name for name in sales.styles if name not in past.styles]):
        report.skip(f"style {listed(map(quoted, others))}", "not the chosen style")
    return (sales, past), past.summed


def read_stores(
    book: Book, store_list: Book | None, known: Sequence[str], options: Options, report: Report
) -> tuple[list[ListedStore], SideTable | None]:
    """Read the store list, if there is one, from its own file or else from its sheet of `book`."""
    table = side_table(book, store_list, report, names.STORE_LIST, names.STORES)
    if table is None:
        return [], None
    with report.about(table.book, table.grid.name):
        stores = read_store_list(table.grid, known, options, report)
        if store_list and not stores:
            report.add(Fault("The store list is empty.", "Give each store a row.", table.grid.name))
    return stores, table


def matched_buy(
    buy: Buy,
    past: PastSales | None,
    stores: Sequence[ListedStore],
    options: Options,
    report: Report,
) -> Buy:
    """Return the buy with its grades, sizes and colours spelt as the other inputs spell them.

    Where none are typed, a style keeps its own colours, and has those of Like styles only for want
    of any. Raises `InputError` if the grades do not fit the store list.
    """
    if buy.grades:
        buy = replace(buy, grades=_match_grades(buy.grades, stores, options.given["grades"]))
    if past is None:
        return buy
    history, colours = past.history, buy.colours
    if not colours and past.own:
        own = past.own.history
        sold = np.maximum(np.bincount(own.colour, own.units, len(own.colours)), 0)
        colours = dict(zip(own.colours, sold.tolist(), strict=True))
    elif not colours and past.like and any(history.colours):
        report.notices.append(
            f"This buy has no colours of its own, so it takes those of "
            f"{named('style', map(quoted, past.like))}: {listed(history.colours)}. Give its "
            "own under Colours."
        )
    curve = _respell_keys(buy.curve, history.sizes)
    return replace(buy, curve=curve, colours=_respell_keys(colours, history.colours))


def states_a_buy(book: Book) -> bool:
    """Whether the workbook gives the units to buy, on Parameters or on Styles."""
    return "units" in layout_given(book, {}) or buy_plan_sheet(book) is not None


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


def with_layout_choices(book: Book, sales: Grid, options: Options) -> Options:
    """Add the choices on the Layout sheet to `options`, if they are about the `sales` sheet.

    They are about whichever sheet would be read as the demand.
    """
    if read_choices(book) and book.sheet(demand_sheet(book, options)) is sales:
        return with_choices(book, options)
    return options


def has_rows(grid: Grid) -> bool:
    """Whether a sheet has more than one filled row, and so more than a header."""
    return bool(grid.more) or len(View(grid, grid.rows[:_ROWS_SEARCHED]).filled_rows) > 1


def sales_sheet(book: Book, options: Options, report: Report) -> Grid | None:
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
    if has_rows(book.sheet(name)):
        return book.sheet(name)
    if name != names.DEMAND:
        report.skip("sheet", "it has no lines of sales", name)
    return None


def _possible_sales_sheets(book: Book, options: Options) -> list[str]:
    """Return the sheet that the options name, or Sales, or the buyer's own sheets, or Demand.

    Beside a buy plan, Demand comes before the buyer's own sheets, as it does in any season.
    """
    if "sheet" in options:
        return [demand_sheet(book, options)]
    sales, demand = find_sheet(book, names.SALES), find_sheet(book, names.DEMAND)
    if sales and has_rows(book.sheet(sales)):
        return [sales]
    has_buy_plan = buy_plan_sheet(book) is not None
    has_demand = demand is not None and has_rows(book.sheet(demand))
    if demand and has_demand and has_buy_plan:
        return [demand]
    if sales:
        return [sales]
    others = other_sheets(book) if len(book.sheets) > 1 else list(book.sheets)
    if len(others) > 1 or has_demand or has_buy_plan:
        others = [name for name in others if not is_styles(name)]
    others = [name for name in others if name not in book.hidden_sheets] or others
    if others:
        return [name for name in others if has_rows(book.sheet(name))] or others[:1]
    return [demand] if demand else []


def side_table(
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
    tables = [name for name in separate_file.sheets if has_rows(separate_file.sheet(name))]
    if len(tables) > 1:
        cause = f"Any of the sheets {listed(map(quoted, tables))} could be the {titles[0]} sheet."
        raise InputError([Fault(cause, f"Name the right one {titles[0]}.")])
    return separate_file.sheet(next(iter(tables or separate_file.sheets)))
