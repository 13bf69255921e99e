"""Apply a layout: from the cells of a table to its lines."""

from dataclasses import replace

import numpy as np

from prepack_core.common.text import counted, format_number, listed
from prepack_core.model.base import Bools, Floats
from prepack_core.settings.column_roles import Role

from ...headers.table import no_demand
from ...options import answer, with_answers
from ...report import Report, setting
from ..columns.coded_names import Labels, first_of_each
from ..columns.filters import filtered_columns, kept_lines, subtracted_lines
from ..columns.item_pattern import ItemPattern
from ..columns.quantities import Quantities
from ..columns.survey import Survey
from ..proposing.column_questions import second_measure, unknown_columns
from .lines import Lines
from .rows import Rows, RowSorter
from .totals import TotalsCheck

SKIP_UNLABELLED = answer(skip_unlabelled="yes")

# The fraction of the lines beyond which a blank is no slip.
_MANY_LINES = 0.2


def apply_layout(survey: Survey, rows: Rows, report: Report) -> Lines:
    """Read the table's numbers, and return its rows of demand as lines.

    Totals are checked and left out, as are notes and the lines that `--where` rejects. Faults and
    questions are added to `report`. On the way `rows` is filled in. No role changes.
    """
    table, layout, options = survey.table, survey.layout, survey.options
    columns = layout.unit_columns + layout.total_columns
    mark = options.choice("decimal_mark")
    quantities = Quantities(table.view, table.body, columns, mark, bool(layout.of(Role.VOLUME)))
    values = quantities.values if layout.unit_columns else _one_a_line(survey)
    RowSorter(rows, values, report).run()
    if layout.unit_columns:
        totals = TotalsCheck(rows, values, report)
        if not layout.of(Role.UNKNOWN):  # Or else it is not known what they should count.
            totals.check_columns()
        totals.check_rows()
    for question in unknown_columns(survey) + second_measure(survey):
        report.add(question)
    units = values[:, : len(layout.unit_columns_or_store)]
    is_line = rows.fill_blanks()
    units = _filter(survey, rows, is_line, units, report)
    pattern = ItemPattern.of(options)
    _leave_out_unlabelled(survey, rows, pattern, units, report)
    if not rows.demand:
        report.raise_faults()
        found = (layout.untransposed or layout).table
        raise no_demand(found.view, found.header_rows[-1] + 1)
    if pattern and rows.coded_part:
        _split_labels(survey, pattern, rows, rows.coded_part)
        pattern = None
    if "item" in rows.labels:
        # An item's whole name is filed as its size.
        rows.labels["size"] = rows.labels.pop("item")
        rows.label_columns["size"] = rows.label_columns.pop("item")
    kept = np.array(rows.demand)
    lines = Lines(
        survey,
        np.array(table.body)[kept],
        {part: Labels.of(texts).take(kept) for part, texts in rows.labels.items()},
        rows.label_columns,
        {column: layout.headings[column] for column in layout.unit_columns_or_store},
        units[kept],
        quantities,
        frozenset(map(rows.labels["store"].__getitem__, rows.confirmed)),
        rows.groups,
    )
    return _split_headers(lines, pattern, report) if pattern else lines


def _one_a_line(survey: Survey) -> Floats:
    """Return the units for `--count-lines`: 1 for each row, but a blank for a row of one cell.

    A row of one cell is a title or a note.
    """
    cells = map(survey.table.view.rows.__getitem__, survey.table.body)
    return np.array([[1.0 if len(row) - row.count(None) > 1 else np.nan] for row in cells])


def _filter(survey: Survey, rows: Rows, is_line: Bools, units: Floats, report: Report) -> Floats:
    """Drop from `rows.demand` the rows that `--where` leaves out, and apply `--subtract`.

    Returns `units`, which has a row for each row of the table's body, with the returns negative.
    """
    survey.options.choice("date_order")  # Refuses a wrong word, even if no date is compared.
    tested = {column: rows.groups.filled(column, is_line) for column in filtered_columns(survey)}
    demand = np.array(rows.demand, np.int64)
    once = sorted({survey.layout.store, *tested})
    if names := [survey[c].name for c in once if rows.groups.order_sources(c) is not None]:
        report.notices.append(
            f"What an order's first line has under {listed(names)} holds for all its lines."
        )
    kept = kept_lines(survey, tested.__getitem__, report)[demand]
    if not kept.all():
        given = survey.options.given["where"]
        if not kept.any():
            raise given.refusal("no line meets all the conditions.", "Drop one of them.")
        report.skip(_amount(units[demand[~kept]]), f"not among those where {given.text}")
        rows.demand = demand[kept].tolist()
    # A return is taken off whether the sheet writes it as 3 or as -3.
    is_subtracted = subtracted_lines(survey, tested.__getitem__, report)
    return np.where(is_subtracted[:, None], -np.abs(units), units) if tested else units


def _leave_out_unlabelled(
    survey: Survey, rows: Rows, pattern: ItemPattern | None, units: Floats, report: Report
) -> None:
    """Drop the rows of demand that lack a label or do not fit `pattern`, and ask once about all."""
    demand, lacking = np.array(rows.demand, np.int64), {}
    may_skip = survey.options.is_on("skip_unlabelled")
    for part in rows.label_columns:
        texts, odd = rows.labels[part], {""}
        if pattern and part == rows.coded_part:
            odd |= {code for code in set(texts) if not pattern.fits(code)}
        if not odd.isdisjoint(texts) and (lacks := Labels.of(texts).among(odd)[demand]).any():
            lacking[part] = lacks
    if not lacking:
        return
    is_out = np.any(list(lacking.values()), axis=0)
    rows.demand, amount = demand[~is_out].tolist(), _amount(units[demand[is_out]])
    if may_skip:
        report.skip(amount, f"no {' or '.join(lacking)}")
        return
    # In a season each style fails by itself, so the first such line of each is named.
    styles = Labels.of(rows.labels.get("style", [""] * len(units))).codes[demand[is_out]]
    for at in np.flatnonzero(is_out)[first_of_each(styles)].tolist():
        part, row = next(each for each in lacking if lacking[each][at]), int(demand[at])
        cause, remedy = f"There is demand here but no {part}.", f"Type the {part}."
        if pattern and rows.labels[part][row]:
            cause, remedy = pattern.misfit(rows.labels[part][row])
        line, answers = survey.table.body[row], [SKIP_UNLABELLED]
        for each in survey.layout.of(Role.COLOUR, Role.STYLE):
            # Where many lines have no colour or style, it is better lost than their units are.
            if np.mean(lacking.get(survey.layout.roles[each], 0)) > _MANY_LINES:
                answers.insert(0, survey.answer_ignoring(each))
        if not survey.layout.parts:
            # A store may be named once for rows that another column distinguishes.
            inner = [c for c in survey.layout.detail_columns if survey.table.view.text(line, c)]
            options = ("colour_column", "size_column")
            answers[:0] = [survey.answer_naming(each, c) for c in inner[:2] for each in options]
        fault = survey.table.view.fault(
            line,
            rows.label_columns[part],
            f"{cause} In all, there is no {' or '.join(lacking)} on {amount}.",
            f"{remedy} Or leave such lines out with {setting('skip_unlabelled')}.",
        )
        report.add(with_answers(fault, answers if rows.demand else []))


def _amount(units: Floats) -> str:
    """Word how many lines and units these are: `3 lines with 12 units`."""
    total = round(float(units[np.isfinite(units)].sum()), 2)
    noun = "unit" if total == 1 else "units"
    return f"{counted(len(units), 'line')} with {format_number(total)} {noun}"


def _split_labels(survey: Survey, pattern: ItemPattern, rows: Rows, part: str) -> None:
    """Replace the rows' codes, which are their items or sizes, by the parts of `pattern`."""
    codes, column = rows.labels.pop(part), rows.label_columns.pop(part)
    split = {code: pattern.split(code) or {} for code in set(codes)}
    for name in pattern.parts:
        texts = {code: parts.get(name, "") for code, parts in split.items()}
        rows.labels[name], rows.label_columns[name] = list(map(texts.__getitem__, codes)), column


def _split_headers(lines: Lines, pattern: ItemPattern, report: Report) -> Lines:
    """Split the codes that head a grid's columns, and report those that do not fit."""
    headings = dict(lines.headings)
    for column, heading in headings.items():
        if parts := pattern.split(heading.size):
            headings[column] = heading._replace(**parts)
        else:
            report.add(lines.layout.table.fault(column, *pattern.misfit(heading.size)))
    return replace(lines, headings=headings)
