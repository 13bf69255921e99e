"""The Build demand button. It reads the clicked workbook, and draws the demand in a new one."""

from dataclasses import replace

from prepack_core.forecast.api import demand_from_books, demand_sheets
from prepack_core.forecast.inputs.reader import states_a_buy
from prepack_core.forecast.sheets.buy_inputs import buy_input_sheets
from prepack_core.model import InputError
from prepack_core.reading.sheet_names import find_sheet
from prepack_core.settings.declaration import Section
from prepack_core.sheets import names

from ..excel import xw
from ..excel.connection import retry_while_busy
from ..excel.reading import live_book, located_book
from ..excel.results import fill_new_book, write_sheets
from ..sheets.faults import remove_faults, report_faults
from ..system.messages import Message

_FIRST_STEP = (
    f"On {names.PARAMETERS}, fill in Units to buy, and click Build demand "
    f"again. If this workbook has no sales, paste them on a sheet called {names.SALES}, or fill "
    f"in Size curve, under {Section.BUY}, and the {names.STORE_LIST} sheet."
)


def build_demand(book: xw.Book) -> Message:
    """Build demand from the workbook's sales, and draw it in a new workbook.

    If the workbook does not yet say what to buy, add the input sheets that it lacks and tell the
    buyer what to fill in.
    """
    if not retry_while_busy(lambda: states_a_buy(live_book(book))):
        present = retry_while_busy(lambda: live_book(book))
        missing = [sheet for sheet in buy_input_sheets() if not find_sheet(present, sheet.name)]
        refusals = write_sheets(book, missing)
        retry_while_busy(
            lambda: book.sheets[find_sheet(live_book(book), names.PARAMETERS)].activate()
        )
        return Message(_FIRST_STEP).followed_by(*refusals)
    try:
        built = retry_while_busy(
            lambda: demand_from_books(located_book(book), stores=None, on_hand=None, overrides={})
        )
    except InputError as error:
        # A fault with suggestions would go to the Layout sheet, which takes the sales for demand.
        return report_faults(book, [replace(fault, suggestions=()) for fault in error.faults])
    remove_faults(book)
    refusals = fill_new_book(retry_while_busy(lambda: book.app.books.add()), demand_sheets(built))
    return Message(" ".join(built.summary)).followed_by(
        "The demand is in a new workbook. Look it over, save it, and click Optimize.", *refusals
    )
