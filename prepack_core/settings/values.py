"""The kinds of value that a setting accepts."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

from prepack_core.common import limits

from .forms import parse_capacities, parse_date, parse_holdback, parse_overlimit


@dataclass(frozen=True)
class Accepts:
    """What may be given as a setting's value. Both the model and the Excel cell enforce it."""

    # `text` stands for anything that is typed freely, such as a list of capacities or a date.
    kind: Literal["text", "yes or no", "choice", "whole", "decimal"]
    # Shown while the cell is selected, and when Excel refuses an entry.
    hint: str
    # What stands for the value in `--help`.
    placeholder: str = "TEXT"
    choices: tuple[str, ...] = ()
    # The bounds of a number. With `excludes_minimum` it must be above the minimum.
    minimum: float = 0
    maximum: float | None = None
    excludes_minimum: bool = False
    # Turns what was typed into the model's value, or raises `FormError`.
    parse: Callable[[Any], Any] | None = None


def whole_number(minimum: int, maximum: int) -> Accepts:
    """Accept a whole number between two bounds, both included."""
    hint = f"A whole number from {minimum} to {maximum:,}."
    return Accepts("whole", hint, "N", minimum=minimum, maximum=maximum)


def one_of(*choices: str) -> Accepts:
    """Accept one of some words, which the cell offers as a drop-down list."""
    return Accepts("choice", f"{', '.join(choices[:-1])} or {choices[-1]}.", "NAME", choices)


TEXT = Accepts("text", "Any text.")
FILE = replace(TEXT, placeholder="FILE")
YES_OR_NO = replace(one_of("Yes", "No"), kind="yes or no")
DATE = Accepts("text", "A date, such as 2027-03-15.", "DATE", parse=parse_date)
CAPACITIES = Accepts(
    "text", "A list such as 4, 6, 8; a range such as 4-10; or any.", "LIST", parse=parse_capacities
)
OVERLIMIT = Accepts(
    "text",
    "Units, such as 2; a share of demand, such as 20%; or unlimited.",
    "LIMIT",
    parse=parse_overlimit,
)
HOLDBACK = Accepts(
    "text", "A share, such as 10%; or units, such as 500 units.", "SHARE", parse=parse_holdback
)
COUNT = Accepts("whole", "A whole number, 0 or more.", "N", maximum=limits.MAX_COUNT)
UNITS_TO_BUY = replace(COUNT, hint="A whole number above 0.", minimum=1)
SEED = replace(COUNT, maximum=2**63 - 1)
CONFIGURATIONS = whole_number(1, limits.MAX_CONFIGURATIONS)
BOX_UNITS = whole_number(0, limits.MAX_UNITS_PER_BOX)
CELL_UNITS = whole_number(0, limits.MAX_UNITS_PER_CELL)
STORE_UNITS = whole_number(0, limits.MAX_UNITS_PER_STORE)
MONEY = Accepts("decimal", "A number, 0 or more.", "COST", maximum=limits.MAX_PENALTY)
SECONDS = Accepts("decimal", "A number above 0.", "SECONDS", excludes_minimum=True)
MULTIPLIER = replace(SECONDS, placeholder="N", maximum=1e6)
DEMAND = Accepts(
    "decimal",
    f"The units that this store should get, from 0 to {limits.MAX_UNITS_PER_CELL:,}. Blank is 0.",
    maximum=limits.MAX_UNITS_PER_CELL,
)
