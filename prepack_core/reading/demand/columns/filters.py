"""Choose lines by conditions on their cells, for `--where` and `--subtract`."""

import operator
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from prepack_core.common import dates
from prepack_core.common.text import listed, quoted
from prepack_core.model.base import Bools
from prepack_core.reading.spelling import Likeness, closest_name

from ...cells.text import fold, tidy_text
from ...options import LayoutAnswer, answer, find_columns, remedy_for_unknown_header
from ...report import Report, setting, suggestion
from .coded_names import Labels
from .survey import Survey

_CONDITION = re.compile(r"\s*(.+?)\s*(!=|<>|>=|<=|==?|>|<)\s*(.*?)\s*", re.S)
# A word is compared with only this many of a column's values to see whether it is misspelt.
_MOST_VALUES_COMPARED = 2000
_ORDERS = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le}


class Condition(NamedTuple):
    """A test of one column, such as `Week>=3`. `sign` is =, !=, <, <=, > or >=."""

    column: int
    sign: str
    value: str


def conditions(survey: Survey, option: str) -> list[Condition]:
    """Parse the conditions of the setting `where` or `subtract`, or raise `InputError`.

    A comma or semicolon starts a new condition only where a column and a sign follow it. Otherwise
    it is part of the value.
    """
    if option not in survey.options:
        return []
    given, found = survey.options.given[option], list[Condition]()
    for mark, text in re.findall(r"(^|[,;\n])([^,;\n]*)", given.text):
        match = _CONDITION.fullmatch(text)
        columns = find_columns(match[1], survey.headers, survey.is_transposed) if match else []
        if match and len(columns) == 1:
            sign = {"<>": "!=", "==": "="}.get(match[2], match[2])
            found.append(Condition(columns[0], sign, match[3]))
        elif found and not match:
            more = f"{mark}{text}".rstrip() if text.strip() else ""
            found[-1] = found[-1]._replace(value=found[-1].value + more)
        elif match:
            cause = f"the demand has no single column {quoted(match[1])}."
            raise given.refusal(cause, remedy_for_unknown_header(match[1], survey.headers))
        else:
            remedy = "Write a header, = or !=, and a value: Season=2025."
            raise given.refusal(f"{quoted(text)} is not a condition.", remedy)
    return found


def filtered_columns(survey: Survey) -> set[int]:
    """Return the columns that any condition tests."""
    return {each.column for name in ("where", "subtract") for each in conditions(survey, name)}


def condition(survey: Survey, option: str, column: int, sign: str, *values: str) -> LayoutAnswer:
    """Return the answer that gives `where` or `subtract` one condition for each of `values`."""
    return LayoutAnswer(tuple((option, f"{survey.refer(column)}{sign}{value}") for value in values))


def kept_lines(survey: Survey, labels: Callable[[int], Labels], report: Report) -> Bools:
    """Return, for each row of the table's body, whether `--where` keeps it.

    Every condition must hold, but several with = on one column are alternatives. `labels` returns
    the texts of a column.
    """
    groups: dict[object, Bools] = {"none": np.ones(len(survey.table.body), bool)}
    for each in conditions(survey, "where"):
        met = _meets_condition(survey, "where", each, labels(each.column), report)
        group = each.column if each.sign == "=" else each
        groups[group] = groups.get(group, met) | met
    return np.asarray(np.all(list(groups.values()), axis=0))


def subtracted_lines(survey: Survey, labels: Callable[[int], Labels], report: Report) -> Bools:
    """Return, for each row of the table's body, whether any `--subtract` condition holds."""
    met = np.zeros(len(survey.table.body), bool)
    for each in conditions(survey, "subtract"):
        met |= _meets_condition(survey, "subtract", each, labels(each.column), report)
    return met


def _meets_condition(
    survey: Survey, option: str, test: Condition, labels: Labels, report: Report
) -> Bools:
    """Return, for each of `labels`, whether it meets a condition of the setting `option`.

    Raises `InputError` for a condition that is probably a mistake. Any other whose value is on no
    line adds a notice to `report`.
    """
    given, header = survey.options.given[option], quoted(survey.headers[test.column])
    typed = tidy_text(test.value.strip('"'))
    compare, outcomes = _ORDERS.get(test.sign, operator.eq), {}
    for order, wanted, values in _comparisons(survey, typed, labels.names):
        alike = {name: value for name, value in values.items() if type(value) is type(wanted)}
        is_comparable = not isinstance(wanted, str) and len(alike) * 2 >= len(
            {*labels.names} - {""}
        )
        if test.sign in _ORDERS and not is_comparable:
            raise given.refusal(
                f"{test.sign} compares numbers, or dates such as 2026-01-31.",
                f"{header} has {survey[test.column].shown}. Use = or != instead.",
            )
        outcomes[order] = frozenset(name for name in alike if compare(alike[name], wanted))
    equal, *rivals = set(outcomes.values())
    if rivals:
        raise survey.refusal(
            test.column,
            f"Which lines have {header} {test.sign} {typed} depends on what a date starts with.",
            f"Say so with {setting('date_order')}.",
            [answer(date_order=order) for order in outcomes],
        )
    if dates.has_time_of_day(typed):
        report.notices.append(f"{given.title}: dates are compared by their day, not their time.")
    if test.sign in _ORDERS:
        return labels.among(equal)
    if not equal and test.value:
        known = [name for name in labels.names if name]
        cause = f"no line has {quoted(test.value)} under {header}."
        # This week's export may well have no returns, but a misspelling must not pass.
        if _is_misspelt(typed, known) or (option, test.sign) == ("where", "="):
            remedy = f"{suggestion(test.value, known)}It has {listed(map(quoted, known))}."
            raise given.refusal(cause, remedy)
        report.notices.append(f"{given.title}: {cause}")
    is_equal = labels.among(equal)
    return ~is_equal if test.sign == "!=" else is_equal


def _is_misspelt(wanted: str, known: list[str]) -> bool:
    """Whether `wanted` is a word without digits that is close to one of the `known` values."""
    if any(map(str.isdigit, wanted)):
        return False
    values = known[:_MOST_VALUES_COMPARED]
    return closest_name(fold(wanted), values, Likeness.FILTER_VALUE, fold) is not None


def _comparisons(
    survey: Survey, typed: str, names: list[str]
) -> Iterator[tuple[str, Any, Mapping[str, Any]]]:
    """Yield each way to read a typed value and a column's texts: the order of dates, and both.

    A date is read in each order that the whole column allows, and a month as its first day.
    """
    meant = dates.meanings(_as_a_day(typed))
    days = {name: _as_a_day(name) for name in names} if meant else {}
    readings = dates.readings(days.values(), survey.options.choice("date_order"))
    if not any(readings.values()):
        yield "", _comparable(typed), {name: _comparable(name) for name in names}
        return
    # A value that is typed in one order only, as 13/02/2026, may be for a column in another.
    for order in readings:
        wanted = meant.get(order) or next(iter(meant.values()))
        yield order, wanted, {name: readings[order].get(day) for name, day in days.items()}


def _as_a_day(text: str) -> str:
    return f"{text}-01" if len(text) == len("2026-03") and text[4] == "-" else text


def _comparable(text: str) -> float | str:
    """Return a text as a number, or else folded."""
    return float(text) if re.fullmatch(r"-?\d{1,15}(\.\d+)?", text) else fold(text)
