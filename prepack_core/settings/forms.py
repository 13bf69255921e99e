"""How box capacities, overlimits, holdbacks and dates are written, and reading those written forms.

An overlimit is the most units of an item that a store may get above its demand.
"""

import math
import re
from collections.abc import Iterable
from datetime import date
from functools import lru_cache
from numbers import Real
from typing import Any

from prepack_core.common.dates import ANY_YEAR, readings
from prepack_core.common.limits import MAX_COUNT, MAX_UNITS_PER_BOX
from prepack_core.common.text import plural

ANY_CAPACITY = tuple(range(1, MAX_UNITS_PER_BOX + 1))
UNLIMITED = "unlimited"

_CAPACITY_FORMS = "Write a list such as 4, 6, 8, a range such as 1-25, or the word any."
_OVERLIMIT_FORMS = "Write a whole number of units, a share of demand such as 20%, or unlimited."
_HOLDBACK_FORMS = "Type a share below 100%, as 10%, or a number of units, as 500 units."
_DATE_REMEDY = "Write it with the year first, as 2027-03-15, or with the month's name."


class FormError(ValueError):
    """A value is in no form that can be read."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause, self.remedy = cause, remedy

    def __str__(self) -> str:
        return f"{self.cause} {self.remedy}"


def _to_integer(value: object) -> int | None:
    """Return `value` as an integer, or None if it is not a whole number."""
    if isinstance(value, bool) or not isinstance(value, Real):
        return None
    number = float(value)
    return int(number) if math.isfinite(number) and number.is_integer() else None


def _capacity(value: object) -> int:
    """Return `value` as the units of one box, or raise `FormError`."""
    units = _to_integer(value)
    if units is None or units < 1:
        raise FormError(f"{value} is not a box capacity.", _CAPACITY_FORMS)
    if units > MAX_UNITS_PER_BOX:
        raise FormError(
            f"A box of {units:,} units is past the limit of {MAX_UNITS_PER_BOX:,} units a box.",
            "Use a smaller capacity.",
        )
    return units


def _capacities_in(text: str) -> Iterable[int]:
    """Yield each capacity that a typed list or range names."""
    if text.strip().casefold() == "any":
        yield from ANY_CAPACITY
        return
    for part in filter(None, re.split(r"[,;\s]+", re.sub(r"\s*[-–—]\s*", "-", text))):
        match = re.fullmatch(r"(\d{1,15})(?:-(\d{1,15}))?", part)
        if not match:
            raise FormError(f'"{part}" is not a box capacity.', _CAPACITY_FORMS)
        first, last = _capacity(int(match[1])), _capacity(int(match[2] or match[1]))
        if first > last:
            raise FormError(f"The range {part} runs backwards.", f"Write {last}-{first}.")
        yield from range(first, last + 1)


def parse_capacities(value: Any) -> tuple[int, ...]:
    """Read `4, 6, 8`, `1-25`, `any`, a number or a list of numbers as sorted capacities."""
    if isinstance(value, str):
        capacities = set(_capacities_in(value))
    elif isinstance(value, Iterable):
        capacities = set(map(_capacity, value))
    else:
        capacities = {_capacity(value)}
    if not capacities:
        raise FormError("No box capacity is given.", _CAPACITY_FORMS)
    return tuple(sorted(capacities))


def format_capacities(capacities: tuple[int, ...]) -> str:
    """Write sorted capacities in the short form that `parse_capacities` reads back."""
    if capacities == ANY_CAPACITY:
        return "any"
    runs: list[list[int]] = []
    for units in capacities:
        if runs and runs[-1][-1] == units - 1:
            runs[-1].append(units)
        else:
            runs.append([units])
    return ", ".join(
        f"{run[0]}-{run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs
    )


def parse_overlimit(value: Any) -> int | str:
    """Normalise an overlimit to a whole number, a text such as `20%`, or `unlimited`."""
    if isinstance(value, str):
        text = "".join(value.split()).casefold()
        if text == UNLIMITED:
            return UNLIMITED
        if re.fullmatch(r"\d{1,9}([.,]\d+)?%", text):
            percent = f"{float(text[:-1].replace(',', '.')):.6f}"
            return f"{percent.rstrip('0').rstrip('.')}%"
        if re.fullmatch(r"\d{1,12}([.,]00?)?", text):
            return int(re.split(r"[.,]", text)[0])
    units = _to_integer(value)
    if units is None or not 0 <= units <= MAX_COUNT:
        raise FormError(f'"{value}" is not an overlimit.', _OVERLIMIT_FORMS)
    return units


@lru_cache(maxsize=1024)
def overlimit_terms(overlimit: int | str) -> tuple[float, float]:
    """Split a normalised overlimit into units (infinite if unlimited) and a fraction of demand."""
    if isinstance(overlimit, int):
        return float(overlimit), 0.0
    return (math.inf, 0.0) if overlimit == UNLIMITED else (0.0, float(overlimit[:-1]) / 100)


def parse_holdback(value: Any) -> str:
    """Normalise a holdback to a text such as `10%` or `500 units`. Raises `FormError`.

    A bare number below 1 is a share, since a cell that shows 10% holds 0.1. One of 100 or more is
    units. One in between could be either, and is refused.
    """
    typed = str(value).strip()
    match = re.fullmatch(
        r"([\d.,]{1,25}(?:e-\d\d?)?)(%|units?|)", "".join(typed.casefold().split())
    )
    digits, unit = match.groups() if match else ("", "")
    if unit != "%" and re.fullmatch(r"[1-9]\d{0,2}([.,]\d{3})+", digits):
        digits = re.sub("[.,]", "", digits)
    try:
        amount = float(digits.replace(",", "."))
    except ValueError:
        raise FormError(f'"{typed}" is not a holdback.', _HOLDBACK_FORMS) from None
    if not unit and 1 <= amount < 100:
        raise FormError(f'A holdback of "{typed}" could be units or per cent.', _HOLDBACK_FORMS)
    if unit == "%" or (not unit and amount < 1):
        percent = round(amount if unit else 100 * amount, 6)
        if percent >= 100:
            cause = f'A holdback of "{typed}" leaves nothing for the stores.'
            raise FormError(cause, _HOLDBACK_FORMS)
        return f"{percent:f}".rstrip("0").rstrip(".") + "%"
    if amount > MAX_COUNT:
        raise FormError(f'"{typed}" is too large for a holdback.', _HOLDBACK_FORMS)
    return f"{round(amount)} {plural('unit', round(amount))}"


def holdback_terms(holdback: str) -> tuple[int, float]:
    """Split a normalised holdback into a number of units and a share of the buy. One is 0."""
    if holdback.endswith("%"):
        return 0, float(holdback[:-1]) / 100
    return int(holdback.split()[0]), 0.0


def parse_date(value: Any) -> date:
    """Read a date in any common form that has one meaning. Raises `FormError`."""
    if isinstance(value, date):
        return date(value.year, value.month, value.day)
    text = str(value)
    meanings = {days[text] for days in readings([text], years=ANY_YEAR).values() if days}
    if len(meanings) == 1:
        return meanings.pop()
    either = " or ".join(f"{each.day} {each:%B}" for each in sorted(meanings))
    cause = f"may mean {either}" if meanings else "is not a date"
    raise FormError(f'Delivery date "{value}" {cause}.', _DATE_REMEDY)
