"""Build demand from past sales, and save it as a workbook."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from prepack_core.common.digests import digest_of_facts
from prepack_core.common.text import counted
from prepack_core.files.load import load_book
from prepack_core.files.save import save_sheets
from prepack_core.model import InputError, Problem
from prepack_core.model.results.result import JSON_FORMAT, json_number
from prepack_core.reading.report import Report, in_file
from prepack_core.reading.results import ColumnReading
from prepack_core.reading.tables.export_settings import read_export_rows
from prepack_core.reading.unused import unused_notices
from prepack_core.sheets import names
from prepack_core.sheets.description import Sheet
from prepack_core.sheets.grid import Book, Grid
from prepack_core.writing.inputs.template import sheets_to_fill_in

from .data.buy import Split
from .data.results import Forecast
from .fitting.combining import forecast
from .fitting.volumes import VolumeError
from .inputs.problem import build_problem, require_plannable
from .inputs.reader import Inputs, read_inputs
from .inputs.unused import unused_in_demand
from .sheets.size_curves import backtest_sentence, headline, size_curves_sheet

if TYPE_CHECKING:
    from pandas import DataFrame
else:
    DataFrame = Any  # Importing pandas is slow, and reading a file does not need it.


@dataclass(frozen=True, eq=False)
class BuiltDemand:
    """Demand that is ready to solve, and what it rests on.

    Attributes:
        problem: The demand with its parameters and rules, to pass to `solve`.
        forecast: The shares of the stores, colours and sizes.
        split: The units for each store and item, and those held back.
        source: A sentence on the sales that were read. It is empty if there were none.
        columns: How each column of the sales was read.
        skipped: The parts of the input that were left out, each in words.
        notices: What the buyer should know before trusting the demand.
        carried: The text of the export's rows on Parameters, which `save_demand` hands on.
    """

    problem: Problem
    forecast: Forecast
    split: Split
    source: str
    columns: tuple[ColumnReading, ...]
    skipped: tuple[str, ...]
    notices: tuple[str, ...]
    carried: Mapping[str, str] = field(default_factory=dict)

    @property
    def summary(self) -> list[str]:
        """A sentence on the buy, and one on the back-test if there was one."""
        sentences = [headline(self.forecast, self.split)]
        if self.forecast.backtest:
            sentences.append(backtest_sentence(self.forecast.backtest))
        return sentences

    @property
    def subject(self) -> str:
        """The identity of this demand: a short digest of its style and its items.

        An existing workbook is replaced without being set aside only if it has the same identity
        and has not been edited.
        """
        return "demand" + digest_of_facts([self.problem.parameters.style, self.problem.items])[:10]

    def to_json(self) -> dict[str, Any]:
        """Return the document that `prepack demand --json` writes."""
        problem, test = self.problem, self.forecast.backtest
        held_back = [int(units) for units in self.split.held_back]
        document = {
            "format": JSON_FORMAT,
            "status": "built",
            "stores": list(problem.stores),
            "items": list(problem.items),
            "demand": [list(map(json_number, row)) for row in problem.demand],
            "units": round(self.split.demand.sum()) + sum(held_back),
            "holdback": sum(held_back),
            "holdback_by_item": held_back,
            "sizes": list(self.forecast.sizes),
            "colours": self.forecast.colours,
            "curves": [asdict(each) for each in self.forecast.stores],
            "read": {
                "periods": list(self.forecast.periods),
                "columns": [asdict(column) for column in self.columns],
                "skipped": list(self.skipped),
                "notices": list(self.notices),
            },
        }
        if test:
            document["backtest"] = asdict(test.errors)
            document["backtest_period"] = test.period
        if test and test.errors_in_stock:
            document["backtest_in_stock"] = asdict(test.errors_in_stock)
        return document


def build_demand(
    sales: Path | str | DataFrame | None = None,
    *,
    stores: Path | str | DataFrame | None = None,
    on_hand: Path | str | DataFrame | None = None,
    **options: object,
) -> BuiltDemand:
    """Build demand by dividing a buy among stores, colours and sizes. No input is changed.

    Args:
        sales: Past sales of this style or like ones, in any layout that demand may have. A
            workbook may also hold Parameters, rules, a Store list and an On hand sheet.
        stores: The stores that take part, with any of Volume, Grade, Group, Name and Address.
        on_hand: The stores' stock of this buy's items, laid out as demand is.
        **options: The flags of `prepack demand`, with underscores: `units` (required),
            `holdback`, `curve`, `colours`, `grades`, `period_column`, `stock_column`, and any
            parameter or layout option. `curve`, `colours` and `grades` may be mappings.

    Returns:
        The `.problem` to solve, with the `.forecast` behind it and `.notices` for the buyer.

    Raises:
        InputError: An input cannot be read or is invalid, or there are no sales and no `curve`
            with `stores`. It carries every fault found.
        TypeError: An option has an unknown name.
    """
    overrides = {name: _mapping_to_text(value) for name, value in options.items()}
    encoding = str(options.get("encoding") or "") or None
    return demand_from_books(
        _as_book(sales, names.SALES, encoding) or Book({}),
        _as_book(stores, names.STORE_LIST),
        _as_book(on_hand, names.ON_HAND),
        overrides,
    )


def save_demand(built: BuiltDemand, path: Path | str) -> None:
    """Save built demand as a workbook: Size curves, and the sheets that `load_problem` reads.

    Args:
        built: What `build_demand` returned.
        path: The `.xlsx` file. One that exists is replaced.

    Raises:
        OutputError: The file cannot be written. One that existed is left as it was.
    """
    save_sheets(demand_sheets(built), path)


def demand_from_books(
    book: Book, stores: Book | None, on_hand: Book | None, overrides: Mapping[str, object]
) -> BuiltDemand:
    """Do the work of `build_demand` on inputs that are already loaded.

    `book` holds the sales, and perhaps the other sheets. `overrides` replace its parameters.
    """
    report = Report()
    try:
        inputs = read_inputs(book, stores, on_hand, overrides, report)
        found = _forecast(inputs, report)
        require_plannable(found)
        problem, units = build_problem(inputs, found, report)
    except InputError as error:
        # A cell that is in no other file is on a sheet of this book, such as Parameters.
        faults = (in_file(fault, book) if fault.sheet else fault for fault in error.faults)
        raise InputError(faults) from None
    rows = read_export_rows(book)
    unused = unused_notices(unused_in_demand(inputs, rows, stores, on_hand))
    notices = tuple(dict.fromkeys([*unused, *found.notices, *report.notices]))
    source = _describe_sales(inputs, found)
    return BuiltDemand(
        problem, found, units, source, report.columns, report.skipped, notices, rows.carried
    )


def demand_sheets(built: BuiltDemand) -> list[Sheet]:
    """Return the sheets of the demand workbook: Size curves, and then the input sheets."""
    notices = [*built.notices, *(f"Skipped: {part}" for part in built.skipped)]
    curves = size_curves_sheet(built.forecast, built.split, built.source, notices)
    return [curves, *sheets_to_fill_in(built.problem, built.carried)]


def _forecast(inputs: Inputs, report: Report) -> Forecast:
    """Make the forecast. A fault in the stores' volumes is one of the store list."""
    try:
        return forecast(inputs.history, inputs.stores, inputs.buy)
    except VolumeError as error:
        table = inputs.store_list
        assert table is not None
        with report.about(table.book):
            raise InputError(
                replace(each, sheet=table.grid.name) for each in error.faults
            ) from None


def _describe_sales(inputs: Inputs, found: Forecast) -> str:
    """Return a sentence on the sales that were read, or an empty text if there were none."""
    if inputs.history is None or inputs.sales is None:
        return ""
    history, lines, periods = inputs.history, inputs.sales.source.lines, found.periods
    when = f" in {periods[0]}" if periods else ""
    if len(periods) > 1:
        when = f" in {len(periods):,} periods from {periods[0]} to {periods[-1]}"
    grid = lines.layout.table.view.grid
    where = f', on sheet "{grid.name}"' if inputs.book.has_sheets else ""
    if inputs.book.file:
        where += f", from {inputs.book.file}"
    return (
        f"Read sales of {counted(round(history.units.sum()), 'unit')} by "
        f"{counted(len(history.stores), 'store')}{when}{where}."
    )


def _mapping_to_text(value: object) -> object:
    """Write a mapping of weights as a user would type it, as `S=1;M=2;`. Other values stay."""
    if isinstance(value, Mapping):
        return "".join(f"{key}={weight};" for key, weight in value.items())
    return value


def _as_book(
    source: Path | str | DataFrame | None, name: str, encoding: str | None = None
) -> Book | None:
    """Load a file, or turn a DataFrame into a book with the one sheet `name`. None stays None."""
    if source is None:
        return None
    if isinstance(source, Path | str):
        file = Path(source).name
        try:
            return replace(load_book(source, encoding), file=file)
        except InputError as error:
            raise InputError(replace(fault, file=file) for fault in error.faults) from None
    frame = source.reset_index() if any(source.index.names) else source
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    grid = Grid(name, [list(frame.columns), *cells])
    return Book({name: grid}, file=f"{name} (DataFrame)", has_sheets=False)
