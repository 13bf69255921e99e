"""Find the settings and sheets that building demand does not use."""

from prepack_core.reading.results import ExportRows
from prepack_core.reading.steps import DEMAND
from prepack_core.reading.unused import Unused, find_unused, replaced_sheets
from prepack_core.settings.table import SETTINGS
from prepack_core.sheets import names
from prepack_core.sheets.grid import Book

from .reader import Inputs


def unused_in_demand(
    inputs: Inputs, rows: ExportRows, stores: Book | None, on_hand: Book | None
) -> Unused:
    """Return what is unused in the book of `inputs`. The other two are files beside it."""
    book = inputs.book
    lines = inputs.past.summed.source.lines if inputs.past else None
    unused = find_unused(DEMAND, book, inputs.options.given, rows, lines)
    return beside_files(unused, book, stores, on_hand)


def beside_files(unused: Unused, book: Book, stores: Book | None, on_hand: Book | None) -> Unused:
    """Return what is `unused` in `book`, once a store list or stock in files beside it count."""
    files = {names.STORE_LIST: stores, names.ON_HAND: on_hand}
    if replaced := [name for name, file in files.items() if file]:
        # It holds for those files too.
        unused.pop(SETTINGS["decimal_mark"].title, None)
    return unused | replaced_sheets(book, replaced)
