"""Put the names of periods in the order of time."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from itertools import pairwise

from prepack_core.reading.cells import vocabulary

# Sorts periods from early to late, as (2025, 3) for March 2025.
TimeKey = tuple[int, ...]

# As 2025-03-15 or 20250315, and as 15/03/2025 or 3.15.25. A time of day may follow.
_YEAR_FIRST = re.compile(r"((?:19|20)\d\d)([-/.]?)(\d\d|(?<=\D)\d)\2(\d\d|(?<=\D)\d)(?:[ T].*)?")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?:[ T].*)?")
# The last month of a year, and its possible last weeks.
_YEAR_ENDS = (12, 52, 53)


def as_dates(names: Sequence[str]) -> list[date] | None:
    """Return the names as dates, or None unless all of them are dates.

    Where 03/04 could be March or April, the reading that is more nearly in order is taken.
    """
    possible = []
    for reading in _date_readings(names):
        with suppress(ValueError):
            possible.append([date(int(year), int(month), int(day)) for year, month, day in reading])
    return min(possible, key=_disorder, default=None)


def _date_readings(names: Sequence[str]) -> list[list[tuple[str, str, str]]]:
    """Return each way of reading all the names as a year, a month and a day."""
    matches = [match for name in names if (match := _YEAR_FIRST.fullmatch(name))]
    if len(matches) == len(names):
        return [[(match[1], match[3], match[4]) for match in matches]]
    matches = [match for name in names if (match := _YEAR_LAST.fullmatch(name))]
    if len(matches) < len(names):
        return []
    day_first = [(_full_year(match[4]), match[3], match[1]) for match in matches]
    return [day_first, [(year, day, month) for year, month, day in day_first]]


def _full_year(year: str) -> str:
    return f"20{year}" if len(year) == 2 else year


def _disorder(days: list[date]) -> tuple[int, int]:
    """Return how often the dates step back, and on how many different days of a month they fall.

    The second settles a tie: the first of each month is likelier than 1 to 12 January.
    """
    steps_back = sum(after < before for before, after in pairwise(days))
    return steps_back, len({day.day for day in days})


def time_keys(names: Sequence[str]) -> list[TimeKey] | None:
    """Return a key for each name that sorts it by time. `names` are in the order of the sheet.

    The result is None if some name holds no date, month, season or number, or if the names are
    not all of one form.
    """
    if days := as_dates(names):
        return [(day.toordinal(),) for day in days]
    keys = [_time_key(name) for name in names]
    if not all(keys) or len(set(map(len, keys))) > 1:
        return None
    return keys


def across_new_year(keys: list[TimeKey]) -> list[TimeKey]:
    """Return keys that keep weeks 51, 52, 1, 2 or Nov, Dec, Jan in that order.

    `keys` are in the order of the sheet. If they have no year, and start again just once, at the
    end of a year, each gets 0 or 1 in front for its year. Otherwise they are returned as they are.
    """
    falls = [at for at in range(1, len(keys)) if keys[at] < keys[at - 1]]
    if len(falls) != 1 or keys[-1] > keys[0] or len(keys[0]) > 1:
        return keys
    old_year, new_year = keys[: falls[0]], keys[falls[0] :]
    if old_year[-1][0] not in _YEAR_ENDS or new_year[0][0] > 1:
        return keys
    return [(0, *key) for key in old_year] + [(1, *key) for key in new_year]


def _time_key(name: str) -> TimeKey:
    """Return what a name has of these, in order: its year, its month or season, other numbers."""
    words = re.findall(r"\d{1,9}|[^\W\d]+", vocabulary.key(name))
    numbers = [int(word) for word in words if word.isdecimal()]
    months = [month for word in words if (month := _month_or_season(word))][:1]
    years = [number for number in numbers if 1900 < number < 2100][:1]
    # In Mar 25, AW24 and Q1 FY25 the last number is a year of two digits.
    if not years and (months or re.search(r"(?i)fy ?\d+$", name)):
        years = numbers[-1:]
    for year in years:
        numbers.remove(year)
    return *years, *months, *numbers


def _month_or_season(word: str) -> int | None:
    """Return the number, from 1, of the month that a word starts with or the season that it is."""
    for name, matches in (("dates.month_starts", re.match), ("dates.seasons", re.fullmatch)):
        for number, spellings in enumerate(vocabulary.words(name), 1):
            if matches(spellings.replace(" ", "|"), word):
                return number
    return None
