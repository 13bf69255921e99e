"""Find the period of each sale, and put the periods in the order of time."""

import numpy as np

from prepack_core.common.dates import as_dates
from prepack_core.common.text import listed, quoted
from prepack_core.model.base import Ints
from prepack_core.reading.cells import vocabulary
from prepack_core.reading.demand.applying.lines import Lines
from prepack_core.reading.demand.columns.coded_names import Labels, combined, first_of_each
from prepack_core.reading.report import Report, setting
from prepack_core.settings.column_roles import Role

from .calendar import TimeKey, across_new_year, time_keys

# A single day has too few sales to test a forecast on. Past this many days, months are used.
_MOST_DAYS = 90
# Dates that fall on no more weekdays than this stand for weeks.
_MOST_WEEKDAYS_OF_WEEKS = 2
# A column headed by one of these repeats every day or week, unless it holds dates.
_CYCLE_WORDS = set(vocabulary.words("dates.cycle"))


def read_periods(lines: Lines, report: Report) -> tuple[Ints, list[str]]:
    """Return the period of each cell of `lines.units`, and the periods' names from early to late.

    A period is given as an index into the names. Sales that have no periods get one, called "".
    Raises `InputError` if the first line's period is blank.
    """
    survey, shape = lines.survey, lines.units.shape
    named = survey.named("period_column")
    headers = [survey.headers[column] for column in lines.headings]
    if len(headers) > 1 and lines.layout.is_list and all(map(_is_a_time, headers)) and not named:
        # There is a column for each period, and the columns are taken in the sheet's order.
        return np.broadcast_to(np.arange(len(headers)), shape), headers
    columns = named or _likely_columns(lines)
    if not columns:
        return np.zeros(shape, np.int64), [""]
    for column in columns:
        report.unskip(survey.table.view.column_name(column))
    # Stock is counted at the end of each period as it is given, so those must not be merged.
    may_use_months = not named and "stock_column" not in survey.options
    parts = [_read_column(lines, column, may_use_months, report) for column in columns]
    period_of_line, names = _in_order_of_time(parts, lines.labels["store"].codes, report)
    return np.broadcast_to(period_of_line[:, None], shape), names


def _in_order_of_time(parts: list[Labels], stores: Ints, report: Report) -> tuple[Ints, list[str]]:
    """Number the periods from early to late. Return each line's number, and the periods' names.

    `parts` are the columns that together name a line's period, such as Year and Week, and
    `stores` holds the store of each line.
    """
    years_first = sorted(parts, key=lambda part: not _are_years(part.names))
    joint = combined([part.codes for part in years_first])
    _, first_lines, codes = np.unique(joint, return_index=True, return_inverse=True)
    as_on_sheet = _sheet_order(codes, stores)
    # For each column, the text that it has for each period.
    texts = [[part.text(first_lines[code]) for code in as_on_sheet] for part in years_first]
    names = dict(zip(as_on_sheet, map(" ".join, zip(*texts, strict=True)), strict=True))
    keys: list[TimeKey] = [()] * len(as_on_sheet)
    for of_column in texts:
        more = _sort_keys(of_column, report)
        keys = [start + end for start, end in zip(keys, more, strict=True)]
    by_time = [code for _, code in sorted(zip(across_new_year(keys), as_on_sheet, strict=True))]
    return np.argsort(by_time)[codes], [names[code] for code in by_time]


def _sheet_order(periods: Ints, stores: Ints) -> list[int]:
    """Return each different period of the lines, in the order in which the sheet has them.

    The periods of the store that has most come first, and then any others. Starting from the
    sheet's first store instead would put a period that it lacks too late.
    """
    periods_per_store = np.bincount(stores[first_of_each(combined([stores, periods]))])
    met = np.concatenate([periods[stores == periods_per_store.argmax()], periods])
    return list(met[first_of_each(met)].tolist())


def _sort_keys(texts: list[str], report: Report) -> list[TimeKey]:
    """Return keys that sort one column's texts by time or, failing that, keep their order."""
    if (keys := time_keys(texts)) is not None:
        return keys
    labels = Labels.of(texts)
    if len(labels.names) > 1:
        report.notices.append(
            f"The periods {listed(map(quoted, labels.names), 4)} have no dates, so they are taken "
            "in the order of the sheet."
        )
    return [(code,) for code in labels.codes.tolist()]


def _is_a_time(header: str) -> bool:
    """Whether a header names a period or a date, or has a word such as week."""
    tests = vocabulary.is_period, vocabulary.is_date_text, vocabulary.mentions_time
    return any(test(header) for test in tests)


def _are_years(names: list[str]) -> bool:
    """Whether all the names that are not blank are years, such as 2025 or FY25."""
    return all(len(name) == 4 and name[:2] in ("19", "20", "FY") for name in names if name)


def _likely_columns(lines: Lines) -> list[int]:
    """Find the columns that give the period, where the user has named none.

    That is the first column of dates. Failing one, it is the first column of years together with
    the first other column of periods, as far as there are such.
    """
    survey = lines.survey
    candidates = sorted(lines.layout.of(Role.PERIOD, Role.FILTER, Role.DETAIL))
    found = [column for column in candidates if survey[column].holds_periods]
    if dates := [column for column in found if survey[column].holds_dates]:
        return dates[:1]
    found = [column for column in found if not _names_a_cycle(survey[column].header)]
    years = [column for column in found if _are_years(survey[column].examples)]
    return years[:1] + [column for column in found if column not in years][:1]


def _names_a_cycle(header: str) -> bool:
    """Whether a header is that of the hour or the weekday, which does not identify a period."""
    return not _CYCLE_WORDS.isdisjoint(vocabulary.key(header).split())


def _read_column(lines: Lines, column: int, may_use_months: bool, report: Report) -> Labels:
    """Return each line's period in one column. Dates lose their time of day.

    With `may_use_months`, a long run of daily dates is cut down to months.
    """
    labels = _with_blanks_filled(lines, column, report).merged()
    days = as_dates(labels.names, lines.survey.options.choice("date_order"))
    if not days:
        return labels
    weekdays = {day.weekday() for day in days}
    is_daily = len(set(days)) > _MOST_DAYS and len(weekdays) > _MOST_WEEKDAYS_OF_WEEKS
    names = [day.isoformat() for day in days]
    if may_use_months and is_daily:
        names = [name[: len("2025-03")] for name in names]
    return Labels.of(names).take(labels.codes)


def _with_blanks_filled(lines: Lines, column: int, report: Report) -> Labels:
    """Return a column's texts, where a blank takes the text above it, as in a pivot table."""
    labels = lines.texts(column)
    is_blank = labels.among([""])
    if not is_blank.any():
        return labels
    if is_blank[0]:
        remedy = f"Fill it in, or name another column with {setting('period_column')}."
        view = lines.layout.table.view
        raise view.refusal(int(lines.rows[0]), column, "This line has no period.", remedy)
    report.notices.append(
        f"Where {lines.survey[column].name} is blank, which is on {is_blank.sum():,} of the lines, "
        "the period of the line above is taken."
    )
    last_filled_line = np.maximum.accumulate(np.where(is_blank, 0, np.arange(len(labels))))
    return labels.take(last_filled_line)
