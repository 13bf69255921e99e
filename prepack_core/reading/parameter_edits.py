"""Work out which cells of a buyer's Parameters sheet to write, so that it holds some settings."""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from prepack_core.settings.table import IGNORE_RULES, PROBLEM_SETTINGS
from prepack_core.settings.values import CAPACITIES
from prepack_core.sheets import names
from prepack_core.sheets.description import Value
from prepack_core.sheets.grid import Book

from .cells.view import View
from .report import Report
from .sheet_names import find_sheet
from .tables.ignored_rules import with_ignored
from .tables.parameter_rows import value_cells
from .tables.parameters import TITLES

# Excel keeps 15 digits of a number, so a longer one, such as a seed, is written as text.
_SHORT_NUMBER = re.compile(r"\d{1,14}(\.\d+)?")


class Edit(NamedTuple):
    """A cell to overwrite. Text goes into it as text."""

    row: int
    column: int
    value: Value


def parameter_edits(book: Book, settings: Mapping[str, object]) -> tuple[str, list[Edit]]:
    """Return the name of the Parameters sheet, and the edits that give it these settings.

    A setting goes into its own row, or into a new row at the end. If the book has no such sheet,
    the caller must add it. Ignore rules is added to, and not replaced.
    """
    sheet = find_sheet(book, names.PARAMETERS)
    view = View.of(book.sheet(sheet).whole()) if sheet else None
    cells = dict(value_cells(view, Report())) if view else {}
    edits, name_column, value_column, free_row = [], 0, 1, 1
    if view and view.filled_rows:
        # A value in a merged cell might be hidden, so new rows go below every merge too.
        free_row = max([view.filled_rows[-1], *(each.last_row for each in view.grid.merges)]) + 1
        if cells:
            first_row, value_column = next(iter(cells.values()))
            name_column = view.filled_columns(first_row)[0]
    else:
        edits += [Edit(0, at, header) for at, header in enumerate(names.PARAMETER_HEADERS[:2])]
    for name, value in settings.items():
        if name == IGNORE_RULES and view and name in cells:
            value = with_ignored(view.value(*cells[name]), value)
        text = typed_text(name, value)
        if name not in cells and text:
            cells[name] = free_row, value_column
            edits.append(Edit(free_row, name_column, TITLES[name]))
            free_row += 1
        if name in cells:
            edits.append(Edit(*cells[name], _cell_value(name, text)))
    return sheet or names.PARAMETERS, edits


def group_around(row: int, is_grouped: Callable[[int], bool]) -> range:
    """Return the rows of the outline's group that holds `row`, or no rows if it is in none."""
    if not is_grouped(row):
        return range(0)
    first = last = row
    while first > 0 and is_grouped(first - 1):
        first -= 1
    while is_grouped(last + 1):
        last += 1
    return range(first, last + 1)


def _cell_value(name: str, text: str) -> Value:
    """Return what a setting's cell should hold for `text`: a number, the text, or a blank."""
    if _takes_a_number(name) and _SHORT_NUMBER.fullmatch(text):
        return float(text)
    return text or None


def typed_text(name: str, value: object) -> str:
    """Return what a buyer would type to give a setting this value.

    For a numeric setting, `none` becomes an empty text.
    """
    if isinstance(value, bool):
        return "Yes" if value else "No"
    text = ", ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    if name in PROBLEM_SETTINGS and PROBLEM_SETTINGS[name].accepts == CAPACITIES:
        # Without the space, Excel could take 4,12 for a decimal number.
        return re.sub(r",\s*", ", ", text)
    return "" if _takes_a_number(name) and text.casefold() == "none" else text


def _takes_a_number(name: str) -> bool:
    return name in PROBLEM_SETTINGS and PROBLEM_SETTINGS[name].accepts.kind in ("whole", "decimal")
