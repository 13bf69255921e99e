"""Read the one problem of a workbook, which is built from sales if it is a style of a buy plan."""

from collections.abc import Mapping

from prepack_core.reading import Reading, read_problem
from prepack_core.reading.steps import SOLVE, Step
from prepack_core.reading.styles.buy_plan import buy_plan_sheet
from prepack_core.sheets.grid import Book


def read_or_build(book: Book, overrides: Mapping[str, object], step: Step = SOLVE) -> Reading:
    """Return the problem that a season has for the chosen style. Raises `InputError`."""
    if buy_plan_sheet(book):
        # The forecast is slow to import.
        from .buy_plan import BuyPlan, is_built_from_sales

        if is_built_from_sales(book, overrides):
            return BuyPlan(book, overrides, step).build_only_style().reading
    return read_problem(book, overrides, step=step)
