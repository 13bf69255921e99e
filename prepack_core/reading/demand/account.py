"""Tell the user what was read: the cells, each column's role, and what was left out."""

import numpy as np

from prepack_core.common.text import counted, listed
from prepack_core.settings.column_roles import Role
from prepack_core.sheets.grid import Area, column_letters

from ..report import Report, setting
from ..results import ColumnReading
from .applying.lines import Lines
from .columns.evidence import Evidence
from .columns.layout import PERIOD_OR_TRANSACTION, Layout
from .columns.profile import FEW, Profile, few_of

_LEFT_OUT = (Role.DETAIL, Role.DESCRIPTION, *PERIOD_OR_TRANSACTION, Role.TOTAL, Role.IGNORED)


def columns_of(layout: Layout) -> tuple[ColumnReading, ...]:
    """Describe each column of the sheet for the user, even if the layout is unfinished."""
    sheet = layout.untransposed or layout

    def shown(column: int) -> str:
        """Return a column's first few values."""
        if sheet.roles.get(column) == Role.STORE:
            # Stores are shown with the leading zeros of their number format.
            return few_of(sheet.table.view.names_in_column(column, sheet.table.body[:FEW]))
        return Profile(sheet.table, column).shown

    return tuple(
        ColumnReading(
            column_letters(column),
            header,
            sheet.roles.get(column, Role.UNKNOWN).value,
            shown(column),
            sheet.why(column),
        )
        for column, header in sheet.table.headers.items()
    )


def preview_of(lines: Lines) -> str:
    """Word which columns some lines are read from, and how many lines there are."""
    layout, survey = lines.layout, lines.survey
    if not layout.is_list:
        return f"a {'column' if survey.is_transposed else 'row'} for each store."
    columns = {f"{part}s": [column] for part, column in lines.places.items()}
    columns |= {"units": layout.unit_columns, "dates": layout.of(Role.PERIOD)[:1]}
    parts = [
        f"the {what} in {listed(survey[column].name for column in found)}"
        for what, found in columns.items()
        if found
    ]
    stores = counted(len(lines.labels["store"].first_lines()), "store")
    counting = "" if layout.unit_columns else ", each as one unit"
    return f"{counted(len(lines), 'line')} of {stores}{counting}, with {', '.join(parts)}."


def note_what_was_left_out(layout: Layout, report: Report) -> None:
    """Report the columns that were not read, and the rows above the table.

    A notice is added too if the column of units was chosen by its numbers alone.
    """
    for each in filter(None, (layout.untransposed, layout)):
        view, headers = each.table.view, each.table.headers
        for column in sorted(each.of(*_LEFT_OUT)):
            if why := each.why(column):
                report.skip(view.column_name(column), why, headers.get(column) or None)
    for column in layout.unit_columns:
        if layout.evidence[column] is Evidence.HOLDS_COUNTS:
            report.notices.append(
                f"{Profile(layout.table, column).title} was read as the units, going by its "
                f"numbers. If it is something else, set {setting('quantity_column')}."
            )
    table = (layout.untransposed or layout).table
    top = table.header_rows[0 if layout.untransposed or _uses_upper_rows(layout) else -1]
    for row in table.view.filled_rows:
        if row >= top:
            break
        texts = (table.view.text(row, column) for column in table.view.filled_columns(row)[:3])
        report.skip(f"row {row + 1}", "above the table", " ".join(texts))


def note_hidden_cells(lines: Lines, report: Report) -> None:
    """Add a notice if any of the demand was read from hidden rows or columns."""
    view = lines.layout.table.view
    rows, columns = view.hidden_rows, view.hidden_columns
    hidden = [view.row_name(row) for row in lines.rows[np.isin(lines.rows, list(rows))].tolist()]
    hidden += [view.column_name(column) for column in lines.headings if column in columns]
    if hidden:
        report.notices.append(
            f"Hidden or filtered cells of {view.grid.name} were read too: {listed(hidden)}."
        )


def area_of(lines: Lines) -> Area:
    """Return the cells of the sheet that the lines were read from, with their headers."""
    layout, table = lines.layout, lines.layout.table
    used = [*lines.places.values(), *lines.headings]
    used += layout.of(Role.SIZE, Role.COLOUR, Role.VOLUME, Role.STORE_COUNT)
    top = min(table.header_rows) if _uses_upper_rows(layout) else table.header_rows[-1]
    return table.view.area(top, min(used), int(lines.rows[-1]), max(used))


def _uses_upper_rows(layout: Layout) -> bool:
    """Whether any column takes its style or colour from a header row above the sizes."""
    return any(heading.style or heading.colour for heading in layout.headings.values())
