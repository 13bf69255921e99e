"""Build the demand of each style of a buy plan, from sales that are read only once."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from prepack_core.common.text import listed, named, quoted
from prepack_core.model import Fault, InputError, Rule
from prepack_core.reading import Reading
from prepack_core.reading.cells.text import NameFinder, fold, why_unreadable
from prepack_core.reading.demand.applying.lines import Lines
from prepack_core.reading.demand.reader import has_periods
from prepack_core.reading.layout.book_options import layout_given
from prepack_core.reading.options import Options
from prepack_core.reading.report import Report, setting, suggestion
from prepack_core.reading.sheet_names import find_sheet, input_sheet, note_unread_sheets
from prepack_core.reading.steps import SEASON, SOLVE, Step
from prepack_core.reading.styles.buy_plan import BuyPlanRows, buy_plan_sheet
from prepack_core.reading.styles.catalogue import Catalogue
from prepack_core.reading.styles.lines import raise_question_of_styles, read_style_lines
from prepack_core.reading.styles.unknown_styles import check_styles_named
from prepack_core.reading.tables.export_settings import read_export_rows
from prepack_core.reading.tables.parameters import read_parameters
from prepack_core.reading.unused import find_unused, for_step, unused_of_style
from prepack_core.settings.table import BUY_SETTINGS, SETTINGS
from prepack_core.sheets import names
from prepack_core.sheets.grid import Book

from .building import UntestedDemand, build
from .data.buy import Buy
from .inputs.buy import read_buy
from .inputs.history import read_history
from .inputs.on_hand import read_stock_lines
from .inputs.reader import (
    Inputs,
    has_rows,
    matched_buy,
    no_sales_to_be_like,
    read_stores,
    sales_sheet,
    side_table,
    with_layout_choices,
)
from .inputs.sales import PastSales, SalesByStyle
from .inputs.starting import read_starting_parameters
from .inputs.unused import beside_files

_MOST_STYLES_OFFERED = 4
# The sheets of rules that may have a Style column.
_BY_STYLE = names.ITEMS, names.FIXED_PACKS, names.OVERLIMITS, names.STORES


def is_built_from_sales(book: Book, overrides: Mapping[str, object]) -> bool:
    """Whether the book has a buy plan whose demand is to be built.

    It is not if the table is demand already: on the sheet Demand, with no periods, and with no
    setting, column or sheet that only building uses.
    """
    plan = buy_plan_sheet(book)
    if plan is None:
        return False
    options = Options(layout_given(book, overrides))
    grid = sales_sheet(book, options, Report())
    if grid is None or grid.name != find_sheet(book, names.DEMAND):
        return True
    rows = BuyPlanRows(plan, (), Report())
    sheets = (input_sheet(book, name) for name in (names.STORE_LIST, names.ON_HAND))
    return (
        any(name in options for name in BUY_SETTINGS)
        or any(map(has_rows, filter(None, sheets)))
        or any(rows.settings(style, Report()).forecast for style in rows.styles)
        or has_periods(grid, options)
    )


@dataclass(frozen=True, eq=False)
class BuiltStyle:
    """The demand of one style of a buy plan, as `demand` gives it and as a plan is made from it."""

    demand: UntestedDemand
    reading: Reading
    # Those of its notices that hold for the sales or the workbook as a whole.
    general: frozenset[str]


class BuyPlan:
    """A workbook of sales whose Styles sheet says what to buy.

    Attributes:
        styles: The styles to buy, in the order of the sheet, or the one that was chosen.
        options: The settings that hold for all of them.
        export_rows: The export's settings on Parameters.
        skipped: What was left out of the workbook, before any style was built.
        notices: What was noticed in the workbook as a whole.
    """

    def __init__(
        self,
        book: Book,
        overrides: Mapping[str, object],
        step: Step,
        store_list: Book | None = None,
        on_hand: Book | None = None,
    ) -> None:
        """Read the sales, the plan, the store list and the stock. The last two may be files.

        Raises `InputError` if the layout is unclear, or for a fault that belongs to no one style.
        """
        self._book, self._overrides, self._step = book, overrides, step
        books = filter(None, (book, store_list, on_hand))
        report = self._report = Report(notices=[text for each in books for text in each.notices])
        given = layout_given(book, overrides)
        options = {name: each for name, each in given.items() if name != "style"}
        self.options = Options(options, is_sales=True)
        # The Style row of Parameters does not narrow a season. Only the flag does.
        chosen = given.get("style") if step is not SEASON or overrides.get("style") else None
        with report.about(book):
            self._read_sales()
        plan = buy_plan_sheet(book)
        assert plan is not None
        self._rows = BuyPlanRows(plan, self._sold, report)
        self._known = NameFinder(dict.fromkeys([*self._sold, *self._rows.styles]))
        self.styles = [self._spelt(chosen.text)] if chosen else self._styles_to_buy()
        self._require_named_styles()
        lines = self._sales.lines if self._sales else None
        known = Catalogue(lines).stores.names
        self._stores, self._store_list = read_stores(book, store_list, known, self.options, report)
        grades = read_buy(self.options, report).grades
        report.raise_faults()
        matched_buy(Buy(grades=grades), None, self._stores, self.options, report)
        self._catalogue = self._names_in_use(lines)
        self._read_stock(on_hand)
        self._check_other_sheets()
        self.export_rows = read_export_rows(book)
        unused = find_unused(step.with_buy_plan(), book, given, self.export_rows, lines)
        self._unused = beside_files(unused, book, store_list, on_hand)
        if "style" in given and not chosen:
            self._unused[SETTINGS["style"].title] = for_step(SOLVE)
        self.skipped, self.notices = report.skipped, tuple(report.notices)
        report.general.update(report.notices)

    def build(self, style: str) -> BuiltStyle:
        """Build one style's demand. Raises `InputError` with that style's faults."""
        report = self._report.copy()
        with report.in_general():
            row = self._rows.settings(style, report)
            overrides = {**self._overrides, "style": style}
            cells = row.parameters | row.forecast
            parameters, given = read_starting_parameters(self._book, overrides, report, cells)
        options = Options(given, is_sales=True)
        buy = read_buy(options, report)
        with report.collecting_faults(), report.about(self._book):
            past = self._past_of(style, options, report)
        report.raise_faults()
        assert parameters is not None
        stock = self._stock.get(style)
        inputs = Inputs(
            self._book,
            parameters,
            options,
            matched_buy(buy, past, self._stores, options, report),
            self._sales,
            past,
            self._stores,
            self._store_list,
            None if stock is None else self._on_hand,
            stock,
            row,
            self._catalogue,
        )
        shares_packs = self._step is SEASON and self.options.is_on("shared_packs")
        unused = self._unused | unused_of_style(replace(row, forecast={}), shares_packs)
        demand = build(inputs, self.export_rows, unused, report)
        built = demand.built
        reading = Reading(
            built.problem,
            sheet=self._sheet if past else "",
            range=past.summed.area.address if past else "",
            layout=past.summed.layout if past else "",
            skipped=built.skipped,
            notices=built.notices,
            columns=built.columns,
            unused=unused,
            export_rows=self.export_rows,
            built_from=built.source or "It goes by the typed curve and the store list.",
            curves_sheet=demand.curves_sheet,
        )
        return BuiltStyle(demand, reading, frozenset(report.general))

    def build_only_style(self) -> BuiltStyle:
        """Build the style that was chosen, or the plan's only one. Raises `InputError`."""
        if len(self.styles) != 1:
            cause = f"The buy plan has several styles: {listed(map(quoted, self.styles))}."
            remedy = (
                "Plan them all with prepack season or the Season button, or choose one with "
                f"{setting('style')}."
            )
            answers = tuple(("--style", name) for name in self.styles[:_MOST_STYLES_OFFERED])
            raise InputError([Fault(cause, remedy, names.STYLES, suggestions=answers)])
        try:
            return self.build(self.styles[0])
        except InputError as error:
            if any(fault.suggestions for fault in error.faults):
                self.raise_question()
            raise

    def raise_question(self) -> None:
        """Raise `InputError` with one question for all that the sales in use leave open."""
        if self._sales is None:
            return
        used = {*self.styles, ""}
        for style in self.styles:
            with suppress(InputError):
                used.update(self._sales.like_styles(self._options_of(style)))
        styles = [style for style in used if fold(style) not in self._faults]
        read = partial(read_history, has_colours=True)
        raise_question_of_styles(self._book.sheet(self._sheet), self._layout, styles, read)

    def pack_group(self, style: str) -> str | None:
        """Return the Pack group that the Styles sheet gives a style, or None."""
        return self._rows.settings(style, Report()).pack_group

    def _read_sales(self) -> None:
        """Read the lines of the sales, if there are any."""
        book, report = self._book, self._report
        self._sales: SalesByStyle | None = None
        self._faults: dict[str, list[Fault]] = {}
        self._sheet, self._sold = "", list[str]()
        if grid := sales_sheet(book, self.options, report):
            self._sheet, self._layout = grid.name, with_layout_choices(book, grid, self.options)
            lines, self._faults = read_style_lines(grid, self._layout, report)
            self._sales = SalesByStyle(lines, self._faults)
            self._sold = self._sales.styles

    def _spelt(self, style: str) -> str:
        """Return a style as the sales or the plan spell it, or else as it is."""
        index = self._known.find(style, style)
        return style if index is None else self._known.names[index]

    def _styles_to_buy(self) -> list[str]:
        """Return the styles that have units, and name the others in notices."""
        rows, notices = self._rows, self._report.notices
        common = fold(self.options.text("units") or "none") != "none"
        bought, without = [], []
        for style in rows.styles:
            is_blank = common and "units" not in rows.settings(style, Report()).parameters
            if rows.has_units(style) or is_blank:
                bought.append(style)
            else:
                without.append(style)
        if not bought:
            cause = f"No row has both a style and {Rule.BUY} above 0."
            raise InputError([Fault(cause, "Type both for each style to buy.", names.STYLES)])
        if without:
            notices.append(
                f"{names.STYLES} has no {Rule.BUY} for {named('style', map(quoted, without))}, so "
                "none are bought."
            )
        if history := [style for style in self._sold if not rows.has_row(style)]:
            notices.append(
                f"The sales of {named('style', map(quoted, history))} are only history: the buy "
                f"plan on {names.STYLES} has no row for them."
            )
        return bought

    def _require_named_styles(self) -> None:
        """Raise `InputError` if the sales name no style, though the plan has several."""
        if self._sales and not self._sold and len(self._rows.styles) > 1:
            cause = f"The sales name no style, but the buy plan on {names.STYLES} has several."
            remedy = f"Give {setting('style_column')} or {setting('item_pattern')}."
            raise InputError([Fault(cause, remedy, self._sheet)])

    def _options_of(self, style: str) -> Options:
        """Return the settings that say how a style is built, passing over any fault."""
        cells = self._rows.settings(style, Report()).forecast
        grid = input_sheet(self._book, names.PARAMETERS)
        return Options(read_parameters(grid, self._overrides, Report(), cells)[1])

    def _names_in_use(self, lines: Lines | None) -> Catalogue:
        """Return the styles, stores and items of the sales, with those that the plan adds."""
        styles = list(dict.fromkeys([*self._rows.styles, *self.styles]))
        buys = [read_buy(self._options_of(style), Report()) for style in styles]
        return Catalogue(
            lines,
            style=styles,
            store=[store.code for store in self._stores],
            colour=[colour for buy in buys for colour in buy.colours],
            size=[size for buy in buys for size in buy.curve],
        )

    def _read_stock(self, file: Book | None) -> None:
        """Read the stock on hand, and divide its lines among the styles."""
        report, stores = self._report, self._catalogue.stores.names
        self._stock: dict[str, Lines] = {}
        table = self._on_hand = side_table(self._book, file, report, names.ON_HAND)
        if table is None:
            return
        with report.about(table.book, table.grid.name):
            stock = read_stock_lines(table.grid, stores, self.options, report)
            if list(stock) == [""] and len(self.styles) > 1:
                cause = "The stock on hand names no style, but the buy plan has several."
                raise InputError([Fault(cause, "Add a column headed Style.", table.grid.name)])
            if list(stock) == [""]:
                stock = {self.styles[0]: stock[""]}
            self._stock = {self._spelt(style): lines for style, lines in stock.items()}
            planned = {*self._rows.styles, *self.styles}
            if others := [quoted(style) for style in self._stock if style not in planned]:
                report.skip(f"the stock of {named('style', others)}", "not in the buy plan")

    def _check_other_sheets(self) -> None:
        """Report the sheets that are not read, and the rules for styles that nothing else names."""
        book, report = self._book, self._report
        for name in _BY_STYLE:
            if grid := input_sheet(book, name, self._sheet):
                check_styles_named(grid, self._catalogue.styles, report)
        note_unread_sheets(book, self._sheet, report)
        demand = input_sheet(book, names.DEMAND, self._sheet)
        if demand and has_rows(demand):
            report.skip("sheet", "the demand is built from the sales", demand.name)
        elif self._sheet == find_sheet(book, names.DEMAND):
            report.notices.append(
                f"The sheet {self._sheet} is taken for past sales, from which the demand of the "
                f"buy plan on {names.STYLES} is built."
            )
        report.raise_faults()

    def _past_of(self, style: str, options: Options, report: Report) -> PastSales | None:
        """Return the sales that a style goes by, or None if it has a curve and stores instead."""
        if why := why_unreadable(style):
            raise InputError([replace(self._rows.fault(style, *why), cause=why[0])])
        sales, has_curve = self._sales, "curve" in options and self._stores
        if sales is None and "like_styles" in options:
            raise no_sales_to_be_like(options)
        if sales and (style in self._sold or not self._sold or "like_styles" in options):
            used = dict.fromkeys([style, *sales.like_styles(options)])
            if faults := [fault for each in used for fault in self._faults.get(fold(each), ())]:
                raise InputError(faults)
            past = sales.chosen(options, report)
            if past.history.net_sales().any() or has_curve:
                return past
        if has_curve:
            return None
        hint = suggestion(style, (each for each in self._sold if not self._rows.has_row(each)))
        remedy = f"{hint}Name its history under Like styles, or give a Size curve and a store list."
        raise InputError([self._rows.fault(style, "has no sales to go by.", remedy)])
