"""Rows that are not one store's units: size curves with a volume, and grades of many stores.

A size curve gives each size's share, and its volume is the number of units to be divided among
them. A grade is one row, or group of lines, that stands for several stores with the same demand.
"""

from itertools import compress

import numpy as np

from prepack_core.common.text import format_number
from prepack_core.model import Fault, InputError
from prepack_core.model.base import Bools, Floats, Ints
from prepack_core.settings.column_roles import Role

from ...cells import vocabulary
from ...cells.numbers import is_percent_format
from ...options import LayoutAnswer, answer, with_answers
from ...report import Report, setting
from ..columns.coded_names import Labels, combined
from ..columns.limits import require_within_limits
from ..columns.survey import Survey
from ..proposing.roles import NO_VOLUME
from .lines import Lines

_REMEDY = f"Give demand in units, or name each row's units with {setting('volume_column')}."


def refuse_percentage_text(survey: Survey) -> None:
    """Raise a question if the units are texts such as 25%, and no volume column is named."""
    column = survey.layout.unit_columns_or_store[0]
    if not survey.layout.of(Role.VOLUME) and survey[column].holds_percentages:
        cause = f"{survey[column].title} holds percentages, not units."
        raise survey.refusal(column, cause, _REMEDY, _volume_answers(survey))


def size_curve_question(lines: Lines, units: Floats) -> Fault | None:
    """Return a question if the numbers may be shares rather than units, or else None.

    They may be if they are formatted as percentages, or if every store's add up to 1 or to 100.
    """
    survey, layout = lines.survey, lines.layout
    if "volume_column" in survey.options or layout.has_plan_header or not layout.unit_columns:
        return None
    if cell := _percentage_cell(lines, units):
        fault = survey.table.view.fault(*cell, "This is a percentage, not units.", _REMEDY)
        return with_answers(fault, _volume_answers(survey) or [survey.answer_ignoring(cell[1])])
    curves = _curves(lines)
    whole = _common_sum(units, curves[0]) or _common_sum(units, curves[-1])
    if not whole:
        return None
    volumes = _volume_answers(survey)
    if not volumes and _may_be_chance(lines, units, whole):
        return None
    titles = " or ".join(survey[column].title for column in _volume_columns(survey)[:3])
    shares = f"shares of {titles}" if titles else "shares"
    return survey.question(
        lines.layout.unit_columns[0],
        f"Every store's numbers add up to {whole}, so they may be a size curve: {shares}, "
        "not units.",
        f"Name each row's units with {setting('volume_column')}, or set that to {NO_VOLUME} if "
        "these are units.",
        [*volumes, answer(volume_column=NO_VOLUME)],
    )


def _may_be_chance(lines: Lines, units: Floats, whole: int) -> bool:
    """Whether the stores' numbers may add up to about `whole` by chance.

    That is so if only one store has any, or if all have the same whole number near it, such as 99.
    """
    sums = np.bincount(lines.labels["store"].codes, units.sum(axis=1))
    is_one_number = np.ptp(sums) == 0 and not (units % 1).any() and sums[0] % whole != 0
    return bool(np.count_nonzero(sums) < 2 or (is_one_number and np.ptp(units) > 0))


def _percentage_cell(lines: Lines, units: Floats) -> tuple[int, int] | None:
    """Find a cell of units that is formatted as a percentage, and return its row and column.

    Only one cell is looked up in each column whose numbers are all at most 1.
    """
    shares, columns = (units > 0) & (units < 1), list(lines.headings)
    suspect = np.flatnonzero(shares.any(axis=0) & (units.max(axis=0) <= 1)).tolist()
    cells = [(int(lines.rows[shares[:, at].argmax()]), columns[at]) for at in suspect]
    formats = lines.layout.table.view.formats(cells)
    return next(compress(cells, map(is_percent_format, formats)), None)


def _curves(lines: Lines) -> list[Ints]:
    """Return the ways to group the lines into size curves, as a group number for each line.

    The first is the finest: each row, or each store and colour. The last is by store alone.
    """
    store = lines.labels["store"].codes
    if not lines.layout.is_list and "size" not in lines.labels:
        return [np.arange(len(lines)), store]
    if "colour" in lines.labels:
        pairs = combined([store, lines.labels["colour"].codes])
        return [np.unique(pairs, return_inverse=True)[1], store]
    return [store]


def _common_sum(units: Floats, curve_of: Ints) -> int | None:
    """Return 1 or 100 if every curve that is not empty adds up to about that, and else None."""
    sums = np.bincount(curve_of, units.sum(axis=1))
    counts = np.bincount(curve_of, np.count_nonzero(units, axis=1))[sums != 0]
    sums = sums[sums != 0]
    if not len(sums) or counts.max() < 2:
        return None
    # Rounded shares may be half a percent out each, and 3% in all. Two stores may well want 99
    # and 101 units, so with so few the sums must be exact.
    slack = np.minimum(counts / 2, 3) / 100 if len(sums) > 2 else 1e-9
    for whole in (1, 100):
        if (np.abs(sums / whole - 1) <= slack).all() and (whole > 1 or (units % 1).any()):
            return whole
    return None


def _volume_columns(survey: Survey) -> list[int]:
    """Return the columns that may be the volume, first those that vary and are named like one."""

    def is_named(column: int) -> bool:
        header = survey.headers[column]
        return vocabulary.mentions_quantity(header) or "volume" in vocabulary.key(header)

    others = survey.layout.of(Role.DETAIL, Role.UNKNOWN, Role.TOTAL, Role.IGNORED, Role.TRANSACTION)
    columns = [column for column in others if survey[column].is_numeric]
    return sorted(columns, key=lambda c: (len(set(survey[c].numbers)) < 2, not is_named(c), c))


def _volume_answers(survey: Survey) -> list[LayoutAnswer]:
    """Offer up to six columns as the volume."""
    unknown = survey.layout.of(Role.UNKNOWN)
    return [
        survey.answer_naming("volume_column", column)
        + survey.answer_ignoring(*(c for c in unknown if c != column))
        for column in _volume_columns(survey)[:6]
    ]


def times_volume(lines: Lines, units: Floats, report: Report) -> Floats:
    """Return `units` with each size curve scaled to add up to its volume.

    The curve may so be written in percent or as a ratio. Without a volume column nothing changes.
    """
    column = lines.layout.first(Role.VOLUME)
    if column is None:
        return units
    volumes, curves = lines.numbers(column, report), _curves(lines)
    is_by_store = _common_sum(units, curves[-1]) and not _common_sum(units, curves[0])
    curve_of = curves[-1] if is_by_store else curves[0]
    volume = _number_of_each_group(lines, column, volumes, curve_of, report)
    sums = np.bincount(curve_of, units.sum(axis=1))
    lacking = np.isnan(volume) & (sums != 0)
    _report_groups(lines, curve_of, lacking, column, "This size curve has no volume.", report)
    unshared = (volume > 0) & (sums <= 0) & (not report.faults)
    cause = "This volume has no size curve to share it."
    _report_groups(lines, curve_of, unshared, column, cause, report)
    scaled = units * np.nan_to_num(volume)[curve_of, None]
    return np.asarray(scaled / np.where(sums > 0, sums, 1)[curve_of, None])


def stores_of_grades(lines: Lines, grades: Labels, report: Report) -> tuple[Ints, list[str]]:
    """Make each grade into its number of stores, named A 1, A 2 and so on.

    Returns the index of each store's grade, and the stores' names. Bad counts are added to
    `report`, and `InputError` is raised if there are no stores or too many.
    """
    (column,) = lines.layout.of(Role.STORE_COUNT)
    counts = _number_of_each_group(
        lines, column, lines.numbers(column, report), grades.codes, report
    )
    cause = "A grade needs a whole number of stores."
    _report_groups(lines, grades.codes, counts % 1 != 0, column, cause, report)
    whole = np.nan_to_num(counts).astype(np.int64)
    require_within_limits(lines.layout, int(whole.sum()), 1)
    if not whole.any():
        _report_cell(lines, 0, column, "No grade has any stores.", report)
        raise InputError(report.faults)
    names = [
        f"{grade} {number}"
        for grade, count in zip(grades.names, whole.tolist(), strict=True)
        for number in range(1, count + 1)
    ]
    return np.repeat(np.arange(len(whole)), whole), names


def _number_of_each_group(
    lines: Lines, column: int, numbers: Floats, group_of: Ints, report: Report
) -> Floats:
    """Return the one value of `numbers` that the lines of each group should agree on.

    Blanks are passed over, and a group with no number gets NaN. Where lines disagree the largest
    number is taken, and up to 20 lines with a smaller one are reported.
    """
    found = np.full(int(group_of.max()) + 1, np.nan)
    np.fmax.at(found, group_of, numbers)
    for line in np.flatnonzero(numbers < found[group_of])[:20].tolist():
        cause = f"Another line of this store says {format_number(found[group_of[line]])}."
        _report_cell(lines, line, column, cause, report)
    return found


def _report_groups(
    lines: Lines, group_of: Ints, is_bad: Bools, column: int, cause: str, report: Report
) -> None:
    """Add to `report` a fault at the first line of each group that `is_bad`."""
    for line in np.sort(np.unique(group_of, return_index=True)[1][is_bad]).tolist():
        _report_cell(lines, line, column, cause, report)


def _report_cell(lines: Lines, line: int, column: int, cause: str, report: Report) -> None:
    """Add to `report` a fault at one line's cell in a column."""
    view = lines.layout.table.view
    report.add(view.fault(int(lines.rows[line]), column, cause, "Correct it, or delete the row."))
