"""Build demand from past sales, and save it as a workbook."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from prepack_core.files.load import load_book
from prepack_core.files.save import save_sheets
from prepack_core.model import InputError
from prepack_core.reading.layout.book_options import layout_given
from prepack_core.reading.report import Report, in_file
from prepack_core.reading.steps import DEMAND
from prepack_core.reading.styles.buy_plan import buy_plan_sheet
from prepack_core.reading.tables.export_settings import read_export_rows
from prepack_core.sheets import names
from prepack_core.sheets.description import Sheet
from prepack_core.sheets.grid import Book, Grid
from prepack_core.writing.inputs.template import sheets_to_fill_in

from .building import BuiltDemand, build, curves_sheet_of
from .buy_plan import BuyPlan
from .inputs.reader import read_inputs
from .inputs.unused import unused_in_demand

__all__ = ["BuiltDemand", "build_demand", "save_demand"]

if TYPE_CHECKING:
    from pandas import DataFrame
else:
    DataFrame = Any  # Importing pandas is slow, and reading a file does not need it.

# A table that is given by its file, or as it is.
Table: TypeAlias = Path | str | DataFrame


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
            `holdback`, `like_styles`, `curve`, `colours`, `grades`, `period_column`,
            `stock_column`, and any parameter or layout option. `curve`, `colours` and `grades` may
            be mappings.

    Returns:
        The `.problem` to solve, with the `.forecast` behind it and `.notices` for the buyer.

    Raises:
        InputError: An input cannot be read or is invalid, or there are no sales and no `curve`
            with `stores`. It carries every fault found.
        TypeError: An option has an unknown name.
    """
    overrides = {name: mapping_to_text(value) for name, value in options.items()}
    encoding = str(options.get("encoding") or "") or None
    return demand_from_books(
        as_book(sales, names.SALES, encoding) or Book({}),
        as_book(stores, names.STORE_LIST),
        as_book(on_hand, names.ON_HAND),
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
    try:
        # With units of its own and no style, a buy is of all the sales, whatever Styles says.
        if buy_plan_sheet(book) and (
            "style" in (given := layout_given(book, overrides)) or "units" not in given
        ):
            plan = BuyPlan(book, overrides, DEMAND, stores, on_hand)
            return plan.build_only_style().demand.tested()
        report, rows = Report(), read_export_rows(book)
        inputs = read_inputs(book, stores, on_hand, overrides, report)
        return build(inputs, rows, unused_in_demand(inputs, rows, stores, on_hand), report).tested()
    except InputError as error:
        # A cell that is in no other file is on a sheet of this book, such as Parameters.
        faults = (in_file(fault, book) if fault.sheet else fault for fault in error.faults)
        raise InputError(faults) from None


def demand_sheets(built: BuiltDemand) -> list[Sheet]:
    """Return the sheets of the demand workbook: Size curves, and then the input sheets."""
    return [curves_sheet_of(built), *sheets_to_fill_in(built.problem, built.carried)]


def mapping_to_text(value: object) -> object:
    """Write a mapping of weights as a user would type it, as `S=1;M=2;`. Other values stay."""
    if isinstance(value, Mapping):
        return "".join(f"{key}={weight};" for key, weight in value.items())
    return value


def as_book(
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
