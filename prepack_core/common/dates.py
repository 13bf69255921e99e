"""Read dates that are written as text, in any of the forms that exports use."""

import re
from collections.abc import Collection, Iterable
from datetime import date
from enum import StrEnum
from functools import lru_cache
from itertools import pairwise

# A pattern for each month's name or its short form in several European languages.
_MONTHS = (
    "jan(?:uary?|uari|v|vier|eiro)?|ene(?:ro)?|gen(?:naio)?",
    "feb(?:r|ruary?|ruari|rero|braio)?|f[eé]v(?:r|rier|ereiro)?",
    "m[aä]r(?:ch|s|zo?|ço)?|mrz|mrt|maart",
    "a[pbv]r(?:ile?)?",
    "ma[yi]o?|mag(?:gio)?|mei",
    "jun(?:e|io?|ho)?|juin|giu(?:gno)?",
    "jul(?:y|io?|ho)?|juil(?:l|let)?|lug(?:lio)?",
    "aug(?:ust|ustus)?|ao[uû]t?|ago(?:sto)?",
    "se[pt]t?(?:i?emb(?:er|re|ro))?",
    "o[cktu]t(?:[ou]b(?:er|re|ro))?",
    "nov(?:i?emb(?:er|re|ro))?",
    "d[eéi][cz](?:i?emb(?:er|re|ro))?",
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_FIELD, _MARK = r"(\d{1,4}|[^\W\d_]{3,10})(?:st|nd|rd|th)?", r"(?: de |[-/.,年月] ?|\., | )"
_TIME = r"(?:(?:t|,? (?:at |- )?)(\d\d?(?:[:.]\d\d|\d{5}| ?[ap]m).*))?"
_DATE = re.compile(rf"{_WEEKDAY}{_FIELD}{_MARK}{_FIELD}{_MARK}{_FIELD}[.日]?{_TIME}")
_UNBROKEN = re.compile(rf"((?:19|20)\d\d)(\d\d)(\d\d){_TIME}")
# Three numbers that only spaces part are more likely sizes than a date, unless one is a year.
_SPACED_NUMBERS = re.compile(r"\d\d?,? \d\d?,? \d\d")
# A year of two digits from this on is of the last century.
_PIVOT_YEAR = 70
# In a table, a code such as 4471-01-10 is no date.
_LIKELY_YEARS = range(1900, 3000)
ANY_YEAR = range(1900, 10_000)


class DateOrder(StrEnum):
    """Which part of a date such as 03/04/25 stands first."""

    DAY = "day"
    MONTH = "month"
    YEAR = "year"


# Where the year, the month and the day stand.
_PLACES = {DateOrder.DAY: (2, 1, 0), DateOrder.MONTH: (2, 0, 1), DateOrder.YEAR: (0, 1, 2)}
Meanings = dict[DateOrder, date]


def meanings(text: str, years: range = _LIKELY_YEARS) -> Meanings:
    """Return the date that a text means in each order that can read it. There may be none.

    A text that shows its own order, by a leading year or a month's name, has that date in every
    order. A time and its zone are passed over, so the day is the one that is written.
    """
    found = _match(text)
    every = _meanings(*found.groups()[:3]) if found else {}
    return {order: day for order, day in every.items() if day.year in years}


def has_time_of_day(text: str) -> bool:
    """Whether a date is followed by a time other than midnight."""
    found = _match(text)
    return bool(found and re.match(r"[0:.]*[1-9]", found[4] or ""))


def readings(
    texts: Collection[str], given: str | None = None, years: range = _LIKELY_YEARS
) -> dict[DateOrder, dict[str, date]]:
    """Return the dates of a column's texts, for each order that reads as many as any other does.

    Texts that are no dates are left out. Most days may be taken for a short year, so the year is
    taken to stand first only if that brings the dates closer together. If the order that is `given`
    is among those, it is the only one.
    """
    meant = [(text, meanings(text, years)) for text in texts]
    found = {
        order: {text: days[order] for text, days in meant if order in days} for order in DateOrder
    }
    most = max(map(len, found.values()))
    found = {order: days for order, days in found.items() if len(days) == most}
    if given in found:
        return {DateOrder(given): found[DateOrder(given)]}
    if min(found, key=lambda order: _span(found[order].values())) is not DateOrder.YEAR:
        found.pop(DateOrder.YEAR, None)
    return found


def as_dates(texts: Collection[str], order: str | None = None) -> list[date] | None:
    """Return the texts as dates, or None unless all of them are dates.

    Where 03/04 could be March or April and no `order` says, the reading that is more nearly in
    order is taken.
    """
    if not all(map(meanings, texts)):
        return None
    possible = readings(texts, order).values()
    whole = ([days[text] for text in texts] for days in possible if days.keys() >= set(texts))
    return min(whole, key=_disorder, default=None)


def _month_number(word: str) -> int | None:
    """Return the number, from 1, of the month that a word in lower case names."""
    return next((at for at, name in enumerate(_MONTHS, 1) if re.fullmatch(name, word)), None)


def _match(text: str) -> re.Match[str] | None:
    """Split a date into its three fields and its time."""
    plain = " ".join(text[:80].lower().split())
    if _SPACED_NUMBERS.fullmatch(plain):
        return None
    return _DATE.fullmatch(plain) or _UNBROKEN.fullmatch(plain)


@lru_cache(maxsize=8192)
def _meanings(*fields: str) -> Meanings:
    """Return the date that three fields make in each order."""
    found = {
        order: day
        for order, places in _PLACES.items()
        if (day := _date(*(fields[at] for at in places)))
    }
    if found and (len(fields[0]) > 2 or fields[1].isalpha()):
        return dict.fromkeys(DateOrder, next(iter(found.values())))
    return found


def _date(year: str, month: str, day: str) -> date | None:
    """Return the date with these fields, or None if there is none."""
    if not re.fullmatch(r"(\d\d)?\d\d", year) or len(day) > 2:
        return None
    number = int(year)
    if len(year) == 2:
        number += 2000 if number < _PIVOT_YEAR else 1900
    try:
        return date(number, int(month) if len(month) < 3 else _month_number(month) or 0, int(day))
    except ValueError:
        return None


def _span(days: Iterable[date]) -> int:
    """Return the number of days from the earliest date to the latest."""
    numbers = [day.toordinal() for day in days] or [0]
    return max(numbers) - min(numbers)


def _disorder(days: list[date]) -> tuple[int, int]:
    """Return how often the dates turn against their run, and how many days of a month they have.

    An export may run from early to late or the other way. The second number settles a tie: the
    first of each month is likelier than 1 to 12 January.
    """
    back = sum(after < before for before, after in pairwise(days))
    forward = sum(after > before for before, after in pairwise(days))
    return min(back, forward), len({day.day for day in days})
