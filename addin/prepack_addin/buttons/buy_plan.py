"""Helps a buyer from the sales of many styles to a buy plan, at her first click on Season."""

from prepack_core.forecast.inputs.reader import sales_sheet
from prepack_core.forecast.sheets.buy_inputs import buy_input_sheets, buy_plan_sheet_for
from prepack_core.model import InputError
from prepack_core.reading.demand.reader import has_periods
from prepack_core.reading.layout.book_options import layout_given
from prepack_core.reading.options import Options
from prepack_core.reading.report import Report
from prepack_core.reading.season_book import SeasonBook
from prepack_core.reading.sheet_names import find_sheet, result_sheet
from prepack_core.sheets import names
from prepack_core.sheets.description import Sheet
from prepack_core.sheets.grid import Book

FIRST_STEP = (
    f"These look like past sales. On {names.STYLES}, fill in Units to buy for each style that you "
    f"are buying, and add a row for any new one. See that {names.PARAMETERS} has your "
    "Configurations and Box capacities, and click Season again. With no Units to buy at all, the "
    "table is planned as it stands."
)


def sheets_for_a_buy_plan(book: Book) -> list[Sheet]:
    """Return the input sheets that a workbook lacks, if it has sales of many styles and no Styles.

    The result is empty for any other workbook, and for one whose season has been planned.
    """
    if find_sheet(book, names.STYLES) or result_sheet(book, names.SEASON_SUMMARY):
        return []
    try:
        options = Options(layout_given(book, {}))
        grid = sales_sheet(book, options, Report())
        if not grid or not (
            grid.name == find_sheet(book, names.SALES) or has_periods(grid, options)
        ):
            return []
        styles = [style for style in SeasonBook(book, {"sheet": grid.name}).styles if style]
    except InputError:
        # Reading the season reports it.
        return []
    if len(styles) < 2:
        return []
    parameters = [each for each in buy_input_sheets() if each.name == names.PARAMETERS]
    return [buy_plan_sheet_for(styles), *([] if find_sheet(book, names.PARAMETERS) else parameters)]
