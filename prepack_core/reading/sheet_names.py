"""Find a book's sheets by name, in any case and spacing."""

from prepack_core.common.text import listed, quoted
from prepack_core.model import Fault, InputError
from prepack_core.sheets import layout_sheet, names
from prepack_core.sheets.grid import Book, Grid

from .cells.text import is_filled
from .cells.vocabulary import matching_key
from .options import Options
from .report import Report, setting, suggestion
from .spelling import Likeness, closest_name

_MOST_SHEETS_LISTED = 12
# A table is sought in at most this many of the first rows and columns of a sheet.
_TABLE_SEARCH_SIZE = 200


def _spelling(name: str) -> str:
    """Return the form in which sheet names are compared: no case, spacing or plural s."""
    return matching_key(name).removesuffix("s")


def find_sheet(book: Book, name: str) -> str | None:
    """Return the book's own spelling of a sheet's name, or None if it has no such sheet.

    Raises `InputError` if several sheets have nearly that name and none has it exactly.
    """
    if name in book.sheets:
        return name
    found = [each for each in book.sheets if _spelling(each) == _spelling(name)]
    if len(found) > 1:
        cause = f"Sheets {listed(map(quoted, found))} could each be the {name} sheet."
        raise InputError([Fault(cause, "Rename all but one.", found[1])])
    return found[0] if found else None


def input_sheet(book: Book, name: str, demand_name: str | None = None) -> Grid | None:
    """Return an input sheet such as Items, or None if the book has none.

    `demand_name` is the name of the sheet with the demand, which is never returned. Nor is a book's
    only sheet, which holds the demand whatever it is called.
    """
    found = find_sheet(book, name)
    return book.sheet(found) if found and found != demand_name and len(book.sheets) > 1 else None


def result_sheet(book: Book, name: str) -> Grid | None:
    """Return the whole of a result sheet such as Shipments, or None if the book has none.

    Where the buyer has a sheet of that name too, ours has a suffix, so that is tried first.
    """
    found = find_sheet(book, name + names.OWN_SUFFIX) or find_sheet(book, name)
    return book.sheet(found).whole() if found else None


def layout_sheet_name(book: Book) -> str | None:
    """Return the name of our Layout sheet, or None. Ours is recognised by its title in A1."""
    ours = (layout_sheet.LAYOUT + names.OWN_SUFFIX, layout_sheet.LAYOUT)
    found = (name for name in ours if name in book.sheets)
    return next(
        (name for name in found if book.sheet(name).value(0, 0) == layout_sheet.TITLE), None
    )


def other_sheets(book: Book) -> list[str]:
    """Return the names of the sheets that are neither our inputs nor our results."""
    ours = (
        *names.INPUT_SHEETS,
        *names.RESULT_SHEETS,
        *names.SEASON_SHEETS,
        *names.OTHER_OWN_SHEETS,
    )
    spellings = {_spelling(name + end) for name in ours for end in ("", names.OWN_SUFFIX)}
    layout = layout_sheet_name(book)
    return [name for name in book.sheets if _spelling(name) not in spellings and name != layout]


def demand_sheet(book: Book, options: Options) -> str:
    """Return the name of the sheet with the demand, or raise `InputError` if that is unclear.

    It is the sheet that the options name, or else Demand, or else the only one that could be it.
    """
    if wanted := options.text("sheet"):
        found = find_sheet(book, wanted)
        if found is None:
            sheets = listed(map(quoted, book.sheets), _MOST_SHEETS_LISTED)
            raise options.given["sheet"].refusal(
                f"the book has no sheet {quoted(wanted)}.",
                f"{suggestion(wanted, book.sheets)}It has {sheets}.",
            )
        return found
    if found := find_sheet(book, names.DEMAND):
        return found
    others = _possible_demand_sheets(book)
    if len(others) == 1:
        return others[0]
    choices = ""
    if others:
        choices = f", and it could be any of {listed(map(quoted, others), _MOST_SHEETS_LISTED)}"
    remedy = f"Name the sheet with the demand Demand, or choose it with {setting('sheet')}."
    answers = tuple(("--sheet", name) for name in others[:_MOST_SHEETS_LISTED])
    cause = f"There is no sheet called Demand{choices}."
    raise InputError([Fault(cause, remedy, suggestions=answers)])


def _possible_demand_sheets(book: Book) -> list[str]:
    """Return the sheets that could hold the demand, narrowed down for as long as several remain."""
    found = list(book.sheets) if len(book.sheets) == 1 else other_sheets(book)
    found = [name for name in found if name not in book.hidden_sheets] or found
    if len(found) > 1:
        found = [name for name in found if not is_styles(name)]
    if len(found) > 1:
        found = [name for name in found if _has_a_table(book.sheet(name))]
    return found


def is_styles(name: str) -> bool:
    """Whether a sheet's name is Styles, in any spelling."""
    return _spelling(name) == _spelling(names.STYLES)


def _has_a_table(grid: Grid) -> bool:
    """Whether at least two rows of the sheet have two or more filled cells."""
    corner = (row[:_TABLE_SEARCH_SIZE] for row in grid.rows[:_TABLE_SEARCH_SIZE])
    wide = (row for row in corner if sum(is_filled([cell]) for cell in row) > 1)
    return next(wide, None) is not None and next(wide, None) is not None


def note_unread_sheets(book: Book, demand_name: str, report: Report) -> None:
    """Report each sheet that is not read, apart from those we write and the demand's.

    A misspelt sheet of rules is refused, since a plan would otherwise break them in silence.
    """
    missing = [
        name
        for name in names.INPUT_SHEETS
        if name != names.DEMAND and find_sheet(book, name) is None
    ]
    for name in other_sheets(book):
        if name == demand_name or is_styles(name):
            continue
        meant = closest_name(name, missing, Likeness.SHEET_NAME, _spelling)
        if meant and not _is_copy(name, meant) and name not in book.hidden_sheets:
            cause = f"Sheet {quoted(name)} is not read. Did you mean {quoted(meant)}?"
            report.add(Fault(cause, "Rename it to that, or to something else altogether.", name))
        else:
            report.skip("sheet", "not an input sheet", name)


def _is_copy(name: str, original: str) -> bool:
    """Whether a name looks like a copy's: it has a digit anywhere, or more after `original`."""
    # Without the last letter, `original` is found only if at least one letter comes after it.
    return any(map(str.isdigit, name)) or _spelling(original) in _spelling(name)[:-1]
