"""The Faults sheet: everything that is wrong, each with a link to its cell."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from prepack_core.common.text import counted
from prepack_core.failures import ExitStatus
from prepack_core.model import Fault, InputError
from prepack_core.reading.sheet_names import find_sheet
from prepack_core.sheets import names
from prepack_core.sheets.description import Area, Block, Columns, Sheet
from prepack_core.sheets.layout_sheet import LAYOUT
from prepack_core.writing.parts import look

from ..excel import xw
from ..excel.connection import retry_while_busy
from ..excel.parameters import open_folds
from ..excel.reading import live_book
from ..excel.results import own_sheet, quoted_name, write_sheets
from ..system.messages import AddinError, Message, fit_in_message_box, log
from .layout import current_layout, is_about_layout

FAULTS = "Faults"

_FIRST_ROW = 3
_LINK_COLOUR = "#0563C1"


def report_faults(
    book: xw.Book,
    faults: Sequence[Fault],
    headline: str | None = None,
    status: ExitStatus = ExitStatus.INVALID_INPUT,
) -> Message:
    """List `faults` on the Faults sheet, and return a message that lists them too.

    The message is quiet unless the sheet could not be written. If any fault is about the demand's
    layout, the Layout sheet is drawn instead, because its answers may remove the other faults.
    """
    if any(map(is_about_layout, faults)):
        # If the choices on Layout cannot be read, that sheet stays and the faults are listed.
        with suppress(InputError, AddinError):
            write_sheets(book, [current_layout(book)], remove=[FAULTS])
            asked = fit_in_message_box([fault.cause for fault in faults if is_about_layout(fault)])
            return Message(f"Look at the {LAYOUT} sheet.\n{asked}", status, quiet=True)
    headline = headline or f"The workbook has {counted(len(faults), 'fault')}."
    message = Message(f"{headline}\n{fit_in_message_box(faults)}", status, quiet=True)
    try:
        write_sheets(
            book, [faults_sheet(faults, headline)], finish=lambda: _add_links(book, faults)
        )
    except AddinError as error:
        log.warning("No %s sheet: %s", FAULTS, error)
        return message.followed_by(str(error))
    return message


def remove_faults(book: xw.Book) -> None:
    """Delete the Faults sheet, if there is one and it is not protected."""
    if retry_while_busy(lambda: own_sheet(book, FAULTS)):
        with suppress(AddinError):
            write_sheets(book, [], remove=[FAULTS])


def faults_sheet(faults: Sequence[Fault], headline: str) -> Sheet:
    """Describe the Faults sheet: `headline`, and below it a row for each fault."""
    hint = "Click an address to go to its cell. This sheet goes away once all is well."
    text = replace(look.NAME, wrap=True)
    link = replace(text, number_format="General", colour=_LINK_COLOUR)
    header = replace(look.HEADER, align="left")
    return Sheet(
        FAULTS,
        [
            Block(0, 0, [[headline]], look.BAD, span=3),
            Block(1, 0, [[hint]], look.NOTE, span=3),
            Block(2, 0, [["Where", "What is wrong", "What to do"]], header),
            Block(_FIRST_ROW, 0, [[_address_of(fault)] for fault in faults], link),
            Block(_FIRST_ROW, 1, [[fault.cause, fault.remedy or None] for fault in faults], text),
        ],
        columns=[Columns(0, 1, 22), Columns(1, 2, 55)],
        row_heights={0: 38, 1: 20, 2: 20},
        frozen_rows=_FIRST_ROW,
        gridlines=False,
        tab_colour=look.SHORT,
        landscape=True,
        is_result=True,
    )


def _address_of(fault: Fault) -> str | None:
    """Return where a fault is, such as `Demand!B2`, or None if it names no sheet or cell."""
    return "!".join(filter(None, (fault.sheet, fault.cell))) or None


def _add_links(book: xw.Book, faults: Sequence[Fault]) -> None:
    """Turn the addresses on the Faults sheet into links to their cells, and unfold those cells.

    They are HYPERLINK formulas, because any number of those can be written in one call to Excel.
    """
    present = {sheet.name for sheet in book.sheets}

    def formula(fault: Fault) -> str:
        """Return a link to the fault's cell, or plain text if its sheet is not in the workbook."""
        if fault.sheet is None or fault.sheet not in present:
            return f"'{address}" if (address := _address_of(fault)) else ""
        parts = f"#{quoted_name(fault.sheet)}!{fault.cell or 'A1'}", _address_of(fault) or ""
        return '=HYPERLINK("{}","{}")'.format(*(part.replace('"', '""') for part in parts))

    if sheet := own_sheet(book, FAULTS):
        address_cells = sheet.range(Area(_FIRST_ROW, 0, len(faults)).address)
        address_cells.formula = [[formula(fault)] for fault in faults]
        address_cells.rows.autofit()
    if name := find_sheet(live_book(book), names.PARAMETERS):
        cells = [fault.cell for fault in faults if fault.sheet == name and fault.cell]
        open_folds(book.sheets[name], [Area.parse(cell).row for cell in cells])
