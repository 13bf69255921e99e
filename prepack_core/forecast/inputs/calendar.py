"""Put the names of periods in the order of time."""

import re
from collections.abc import Sequence

from prepack_core.common.dates import as_dates
from prepack_core.reading.cells import vocabulary

# Sorts periods from early to late, as (2025, 3) for March 2025.
TimeKey = tuple[int, ...]

# The last month of a year, and its possible last weeks.
_YEAR_ENDS = (12, 52, 53)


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
