"""Find the row of each setting on the Parameters sheet, which a buyer may have laid out anew."""

from collections.abc import Iterator

from prepack_core.common.text import quoted
from prepack_core.settings import values
from prepack_core.settings.declaration import FORMER_HEADINGS, Section, Setting
from prepack_core.settings.table import SETTINGS

from ..cells import vocabulary
from ..cells.text import is_blank, is_number
from ..cells.view import View
from ..keyed.table import HEADER_SEARCH_ROWS
from ..report import Report, appears_twice, suggestion

_WITH_A_ROW = [setting for setting in SETTINGS.values() if setting.section]
_BY_SPELLING = {
    vocabulary.matching_key(spelling): setting
    for setting in _WITH_A_ROW
    for spelling in (setting.name, setting.title)
}
_SECTION_HEADINGS = {vocabulary.matching_key(heading) for heading in (*Section, *FORMER_HEADINGS)}
_NAME_HEADERS = vocabulary.words("settings.parameter")
_VALUE_HEADERS = vocabulary.words("settings.value")
# The columns of names and values are detected in at most this many of the first filled rows.
_LAYOUT_SEARCH_ROWS = 200
# More words after `Name:` are a sentence about the parameter, not its value.
_MOST_WORDS_IN_A_VALUE = 4


def value_cells(view: View, report: Report) -> Iterator[tuple[str, tuple[int, int]]]:
    """Yield the name of each setting that the sheet has, with the row and column of its value.

    If a setting's first row is blank and a later one is filled, it is yielded for both. Unknown
    names, second values and notes go to `report`.
    """
    header, name_column, value_column = _find_layout(view)
    rows: dict[str, int] = {}
    for row in view.filled_rows:
        text, has_value = view.text(row, name_column), not is_blank(view.value(row, value_column))
        if row == header or not (text or has_value):
            continue
        setting = _setting_named(text)
        if setting is None and not has_value:
            _report_text_alone(view, row, name_column, report)
        elif setting is None and header is not None and row < header:
            report.skip(f"{view.grid.name} row {row + 1}", "above the parameters", text)
        elif setting is None:
            cause = f"{quoted(text)} is not a parameter." if text else "This value has no name."
            hint = suggestion(text, (each.title for each in _WITH_A_ROW))
            remedy = f"{hint}Correct the name or delete the row."
            report.add(view.fault(row, name_column, cause, remedy))
        elif setting.name not in rows:
            rows[setting.name] = row
            _check_next_cell(view, setting, row, value_column, report)
            yield setting.name, (row, value_column)
        elif has_value and is_blank(view.value(rows[setting.name], value_column)):
            rows[setting.name] = row
            yield setting.name, (row, value_column)
        elif has_value:
            other = view.address(rows[setting.name], name_column)
            report.add(view.fault(row, name_column, *appears_twice(setting.title, other)))


def _setting_named(text: str) -> Setting | None:
    """Return the setting that a cell names. A unit may follow, as in `Time limit (s)`."""
    return _BY_SPELLING.get(vocabulary.matching_key(text.partition("(")[0]))


def _find_layout(view: View) -> tuple[int | None, int, int]:
    """Return the header row, if there is one, the column of names, and the column of values."""
    rows = view.filled_rows
    first_cells = ((row, view.filled_columns(row)[0]) for row in rows[:_LAYOUT_SEARCH_ROWS])
    names = [cell for cell in first_cells if _setting_named(view.text(*cell))]
    name_column = names[0][1] if names else 0
    headers = (row for row in rows[:HEADER_SEARCH_ROWS] if _is_header(view, row, name_column))
    header = next(headers, None)
    if header is not None:
        for column in view.filled_columns(header):
            if vocabulary.matching_key(view.text(header, column)) in _VALUE_HEADERS:
                return header, name_column, column
    # With no header such as Value, the values are in the nearest filled column to the right.
    filled = (column for row, _ in names for column in view.filled_columns(row))
    to_the_right = (column for column in filled if column > name_column)
    return header, name_column, min(to_the_right, default=name_column + 1)


def _is_header(view: View, row: int, name_column: int) -> bool:
    heads_names = vocabulary.matching_key(view.text(row, name_column)) in _NAME_HEADERS
    return heads_names and len(view.filled_columns(row)) > 1


def _report_text_alone(view: View, row: int, column: int, report: Report) -> None:
    """Skip text with no value beside it as a note, but refuse `Name = value` in one cell."""
    text = view.text(row, column)
    if vocabulary.matching_key(text) in _SECTION_HEADINGS:
        return
    for sign in "=:":
        name, _, rest = text.partition(sign)
        is_value = any(map(str.isdigit, rest)) and len(rest.split()) <= _MOST_WORDS_IN_A_VALUE
        if is_value and _setting_named(name):
            remedy = "Put the name in this cell and the value in the next."
            report.add(view.fault(row, column, "The name and value share a cell.", remedy))
            return
    report.skip(f"{view.grid.name} row {row + 1}", "a note", text)


def _check_next_cell(view: View, setting: Setting, row: int, column: int, report: Report) -> None:
    """Refuse a number to the right of a value's cell that would otherwise be lost.

    It is the rest of a list of capacities with a cell for each, or a value typed under Help.
    """
    is_list = setting.accepts == values.CAPACITIES
    if is_number(view.value(row, column + 1)) and (is_list or is_blank(view.value(row, column))):
        cause = f"{setting.title} is read from {view.address(row, column)} alone."
        example = ", as 4, 6, 8" if is_list else ""
        remedy = f"Put the whole value in that cell{example}."
        report.add(view.fault(row, column + 1, cause, remedy))
