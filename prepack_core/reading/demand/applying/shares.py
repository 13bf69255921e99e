"""Rows that are not one store's units: size curves with a volume, and grades of many stores.

A size curve gives each size's share, and its volume is the number of units to be divided among
them. A grade is one row, or group of lines, that stands for several stores with the same demand.
"""

from itertools import compress

import numpy as np

from prepack_core.model import Fault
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


def size_curve_question(lines: Lines, units: Floats) -> Fault | None:
    """Return a question if the numbers may be shares rather than units, or else None.

    They may be if they are written as percentages, or if every store's add up to 1 or to 100.
    """
    survey, layout = lines.survey, lines.layout
    if "volume_column" in survey.options or layout.has_plan_header or not layout.unit_columns:
        return None
    remedy = f"Name each row's units with {setting('volume_column')}, or "
    if cell := _percentage_cell(lines, units):
        fault = survey.table.view.fault(
            *cell, "This is a percentage, not units.", f"{remedy}give demand in units."
        )
        return with_answers(fault, _volume_answers(survey) or [survey.answer_ignoring(cell[1])])
    curves = _curves(lines)
    whole = _common_sum(units, curves[0]) or _common_sum(units, curves[-1])
    if not whole or (_may_be_chance(lines, units, whole) and not _volume_answers(survey)):
        return None
    return survey.question(
        layout.unit_columns[0],
        f"Every store's numbers add up to {whole}, so they may be a size curve: shares, not units.",
        f"{remedy}set that to {NO_VOLUME} if these are units.",
        [*_volume_answers(survey), answer(volume_column=NO_VOLUME)],
    )


def _may_be_chance(lines: Lines, units: Floats, whole: int) -> bool:
    """Whether the stores' numbers may add up to about `whole` by chance.

    That is so if only one store has any, or if all have the same whole number near it, such as 99.
    """
    sums = np.bincount(lines.labels["store"].codes, units.sum(axis=1))
    is_one_number = np.ptp(sums) == 0 and not (units % 1).any() and sums[0] % whole != 0
    return bool(np.count_nonzero(sums) < 2 or (is_one_number and np.ptp(units) > 0))


def _percentage_cell(lines: Lines, units: Floats) -> tuple[int, int] | None:
    """Return the row and column of a cell of units that is written or formatted as a percentage.

    Only one cell is looked up in each column whose numbers are all at most 1.
    """
    shares, columns = (units > 0) & (units < 1), list(lines.headings)
    if lines.survey[columns[0]].holds_percentages:
        return int(lines.rows[0]), columns[0]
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


def _volume_answers(survey: Survey) -> list[LayoutAnswer]:
    """Offer up to six columns as the volume, first those that vary and are named like one."""

    def unlikeliness(column: int) -> tuple[bool, bool, int]:
        header = survey.headers[column]
        is_named = vocabulary.mentions_quantity(header) or "volume" in vocabulary.key(header)
        return len(set(survey[column].numbers)) < 2, not is_named, column

    others = survey.layout.of(Role.DETAIL, Role.UNKNOWN, Role.TOTAL, Role.IGNORED, Role.TRANSACTION)
    columns = sorted((c for c in others if survey[c].is_numeric), key=unlikeliness)
    return [survey.answer_naming("volume_column", column) for column in columns[:6]]


def times_volume(lines: Lines, units: Floats, report: Report) -> Floats:
    """Return `units` with each size curve scaled to add up to its volume.

    The curve may so be written in percent or as a ratio. Without a volume column nothing changes.
    """
    column = lines.layout.first(Role.VOLUME)
    if column is None:
        return units
    curves = _curves(lines)
    is_by_store = _common_sum(units, curves[-1]) and not _common_sum(units, curves[0])
    curve_of = curves[-1] if is_by_store else curves[0]
    volume = _number_of_each_group(lines, column, curve_of, report)
    sums = np.bincount(curve_of, units.sum(axis=1))
    lacking = np.isnan(volume) & (sums != 0)
    _report(lines, lacking[curve_of], column, "This size curve has no volume.", report)
    unshared = (volume > 0) & (sums <= 0) & (not report.faults)
    _report(lines, unshared[curve_of], column, "This volume has no size curve to share it.", report)
    scaled = units * np.nan_to_num(volume)[curve_of, None]
    return np.asarray(scaled / np.where(sums > 0, sums, 1)[curve_of, None])


def stores_of_grades(lines: Lines, grades: Labels, report: Report) -> tuple[Ints, list[str]]:
    """Make each grade into its number of stores, named A 1, A 2 and so on.

    Returns the index of each store's grade, and the stores' names. Bad counts are added to
    `report`, and `InputError` is raised if there are no stores or too many.
    """
    (column,) = lines.layout.of(Role.STORE_COUNT)
    counts = _number_of_each_group(lines, column, grades.codes, report)
    _report(
        lines,
        counts[grades.codes] % 1 != 0,
        column,
        "A grade needs a whole number of stores.",
        report,
    )
    whole = np.nan_to_num(counts).astype(np.int64)
    require_within_limits(lines.layout, int(whole.sum()), 1)
    if not whole.any():
        _report(lines, np.arange(len(lines)) == 0, column, "No grade has any stores.", report)
        report.raise_faults()
    names = [
        f"{grade} {number}"
        for grade, count in zip(grades.names, whole.tolist(), strict=True)
        for number in range(1, count + 1)
    ]
    return np.repeat(np.arange(len(whole)), whole), names


def _number_of_each_group(lines: Lines, column: int, group_of: Ints, report: Report) -> Floats:
    """Return the one number in a column that the lines of each group should agree on.

    Blanks are passed over, and a group with no number gets NaN. Where lines disagree the largest
    number is taken, and the lines with a smaller one are reported.
    """
    numbers, found = lines.numbers(column, report), np.full(int(group_of.max()) + 1, np.nan)
    np.fmax.at(found, group_of, numbers)
    cause = "Another line of this store has a larger number here."
    _report(lines, numbers < found[group_of], column, cause, report)
    return found


def _report(lines: Lines, is_bad: Bools, column: int, cause: str, report: Report) -> None:
    """Add to `report` a fault in one column of each of the first 20 lines that are bad."""
    for row in lines.rows[is_bad][:20].tolist():
        report.add(
            lines.layout.table.view.fault(row, column, cause, "Correct it, or delete the row.")
        )
