"""Read one cell or flag as the value of a setting, such as a parameter or an item's supply."""

import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from types import NoneType
from typing import Any, get_args

from prepack_core.common.limits import MAX_UNITS_PER_BOX
from prepack_core.common.text import format_number, quoted
from prepack_core.settings import values
from prepack_core.settings.declaration import Setting
from prepack_core.settings.forms import FormError, parse_capacities, parse_overlimit
from prepack_core.settings.values import Accepts
from prepack_core.sheets.grid import Value

from ..cells import vocabulary
from ..cells.numbers import NumberError, NumberReader, is_percent_format
from ..cells.text import is_blank, is_date, is_number, text_of, why_unreadable

# A number that counts only in proportion to the others of its column, so 30% is as good as 30.
WEIGHT = Accepts("decimal", "A number or a percentage, 0 or more.", "N", maximum=10**15 - 1)

_NO_RULE = vocabulary.words("settings.no_rule")
_RETYPE = "Format the cell as Text and type it again"
_GROUPED_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,]\d{3})+")
_SECONDS = re.compile(r"(?i)\s*(s|secs?|seconds?)$")
_CURRENCY_SIGNS = re.compile("[$€£¥]")
# A formula may miss the whole number that it stands for by this much.
_ROUNDING_ERROR = 1e-9
# Excel keeps a date as a count of days. These are the counts of 1954 and of 2119.
_EARLIEST_DATE, _LATEST_DATE = 20_000, 80_000
_LONGEST_CAUSE = 200


class CellRefused(ValueError):
    """A value cannot be read. The caller, who knows where it stands, makes a fault of this."""

    def __init__(self, cause: str, remedy: str = "") -> None:
        super().__init__(cause, remedy)
        self.cause, self.remedy = cause, remedy


@dataclass(frozen=True)
class FieldReader:
    """Reads the values of one setting, in the way that the setting's `accepts` calls for."""

    title: str
    accepts: Accepts
    # Whether a number may be `none`, for no rule. A dash could then mean either that or 0, and is
    # refused. Otherwise a dash is 0.
    allows_no_rule: bool = False

    @classmethod
    def of(cls, setting: Setting) -> "FieldReader":
        """Make the reader of a declared setting."""
        is_optional = NoneType in get_args(setting.python_type)
        return cls(setting.title, setting.accepts, is_optional and setting.accepts != WEIGHT)

    @property
    def is_text(self) -> bool:
        """Whether the value is free text, such as a name, which is kept as the cell shows it."""
        return self.accepts.kind == "text" and self.accepts.parse is None

    @property
    def needs_format(self) -> bool:
        """Whether a cell's number format can change the value that is read."""
        return self.is_text or self.accepts == values.OVERLIMIT

    def read(self, value: Any, numbers: NumberReader, number_format: str = "") -> Any:
        """Return the setting's value, or None for a blank or for no rule. Raises `CellRefused`.

        `value` is a cell, a flag's text or a Python argument. `numbers` reads numbers that are
        kept as text. `number_format` is the cell's: it distinguishes 20% from 0.2, and 007
        from 7.
        """
        accepts = self.accepts
        if accepts == values.CAPACITIES and isinstance(value, list | tuple | range):
            return _parse_or_refuse(parse_capacities, value)
        if accepts == WEIGHT and isinstance(value, str):
            value = value.rstrip("% ")
        if is_blank(value):
            return None
        if why := why_unreadable(value):
            raise CellRefused(*why)
        if accepts == values.CAPACITIES:
            return _read_capacities(value)
        if accepts == values.OVERLIMIT:
            return _read_overlimit(value, number_format)
        if accepts.parse:
            return _parse_or_refuse(accepts.parse, text_of(value))
        if accepts.kind == "text":
            return text_of(value, number_format)
        if accepts.kind == "yes or no":
            return self._read_yes_or_no(text_of(value))
        if accepts.kind == "choice":
            return self._read_choice(text_of(value))
        return self._read_number(value, numbers)

    def _read_yes_or_no(self, text: str) -> bool:
        answer = vocabulary.yes_or_no(text)
        if answer is None:
            cause = f"{self.title} must be Yes or No, not {quoted(text)}."
            raise CellRefused(cause, "Write Yes or No.")
        return answer

    def _read_choice(self, text: str) -> str:
        if text.casefold() not in self.accepts.choices:
            cause = f"{quoted(text)} is not a choice for {self.title}."
            raise CellRefused(cause, f"Write one of {', '.join(self.accepts.choices)}.")
        return text.casefold()

    def _read_number(self, value: Value, numbers: NumberReader) -> float | None:
        """Read a whole or decimal number, and check it against the setting's bounds."""
        if isinstance(value, str):
            if self.allows_no_rule and vocabulary.matching_key(value) in _NO_RULE:
                return None
            value = self._bare_number(value)
        try:
            number = value if type(value) is int else numbers.read(value, dash=None)
        except NumberError as error:
            cause, remedy = error.args
            raise CellRefused(f"{self.title}: {cause}", remedy) from None
        if number is None:
            if self.allows_no_rule:
                cause = f"{self.title}: a dash may mean 0 or no rule."
                raise CellRefused(cause, "Type 0, or leave it blank.")
            number = 0
        if self.accepts.kind == "decimal":
            return float(self._within_bounds(number))
        if not _is_whole(number):
            cause = f"{self.title} must be a whole number, not {format_number(number)}."
            raise CellRefused(cause, "Round it.")
        return self._within_bounds(round(number))

    def _bare_number(self, typed: str) -> int | str:
        """Strip a whole number's thousands separators, or a decimal's unit or currency sign.

        Plain digits are returned as an int, and anything else as text that is still to be read.
        For a whole number, `1.000` is a thousand whatever the decimal mark is.
        """
        text, is_whole = text_of(typed), self.accepts.kind == "whole"
        if is_whole and _GROUPED_THOUSANDS.fullmatch(text):
            typed = text = re.sub("[.,]", "", text)
        # As an int, since a seed may have more digits than a float holds.
        if re.fullmatch(r"\d{1,30}", text):
            return int(text)
        if is_whole or self.accepts == WEIGHT:
            return typed
        unit = _SECONDS if self.accepts == values.SECONDS else _CURRENCY_SIGNS
        # A unit with no number is left for the caller to refuse.
        return unit.sub("", typed) or typed

    def _within_bounds(self, number: float) -> float:
        """Return `number`, or raise `CellRefused` if the setting does not accept it."""
        least, most = self.accepts.minimum, self.accepts.maximum or sys.float_info.max
        if number > most:
            raise CellRefused(
                f"{self._message_start(number)}, past the limit of {int(most):,}.",
                "Use a smaller number.",
            )
        excludes_least = self.accepts.excludes_minimum
        if number < least or (excludes_least and number == least):
            allowed = f"more than {least:g}" if excludes_least else f"{least:g} or more"
            why = "negative" if number < 0 else "too small"
            raise CellRefused(f"{self._message_start(number)}, which is {why}.", f"Use {allowed}.")
        return number

    def _message_start(self, number: float) -> str:
        """Return the start of a message about the number, such as `Seed is -1`."""
        shown = f"{number:,}" if isinstance(number, int) else f"{number:g}"
        return f"{self.title} is {shown}"


def count_reader(what: str, most: int) -> Callable[[Value], int]:
    """Return a function that reads a cell in a grid of counts, where a blank or a dash is 0.

    `what` follows the number in a message, as in `2.5 boxes`. The function raises `CellRefused`.
    """
    numbers = NumberReader()

    def read(value: Value) -> int:
        try:
            number = numbers.read(value) or 0
        except NumberError as error:
            raise CellRefused(*error.args) from None
        if number < 0 or not _is_whole(number):
            why = "negative" if number < 0 else "not a whole number"
            raise CellRefused(f"{number:g} {what} is {why}.", "Type a whole number, 0 or more.")
        if number > most:
            cause = f"{number:,.0f} {what} is past the limit of {most:,}."
            raise CellRefused(cause, "Type a smaller number.")
        return round(number)

    return read


def _is_whole(number: float) -> bool:
    return abs(number - round(number)) <= _ROUNDING_ERROR


def _parse_or_refuse(parse: Callable[[Any], Any], value: Any) -> Any:
    """Return `parse(value)`. Its `FormError` becomes a `CellRefused` that is safe to print."""
    try:
        return parse(value)
    except FormError as error:
        cause = error.cause
        if len(cause) > _LONGEST_CAUSE:
            cause = f"{cause[:_LONGEST_CAUSE]}."
        printable = "".join(letter if letter.isprintable() else "?" for letter in cause)
        raise CellRefused(printable, error.remedy) from None


def _read_capacities(value: Value) -> Any:
    """Read a list or range of box capacities, and refuse what Excel has made a date or decimal."""
    text = text_of(value)
    if is_date(value):
        raise CellRefused(
            f"Box capacities is a date ({text}); Excel turns a range such as 4-10 into one.",
            f"{_RETYPE}, as 4-10 or 4, 6, 8.",
        )
    is_fraction = is_number(value) and not text.lstrip("-").isdecimal()
    if is_fraction or re.fullmatch(r"\d+\.\d*[1-9]", text):
        raise CellRefused(
            f"Box capacities is the decimal {text}; Excel turns a list such as 4,6 into one.",
            f"{_RETYPE}, with a space after each comma: 4, 6.",
        )
    if is_number(value) and _EARLIEST_DATE < float(text) < _LATEST_DATE:
        raise CellRefused(
            f"Box capacities is {text}, past the limit of {MAX_UNITS_PER_BOX:,} units a box. It "
            "may be the number of a date; Excel turns a range such as 4-10 into one.",
            f"{_RETYPE}, as 4-10 or 4, 6, 8.",
        )
    # "4.0 to 6 or 9" becomes "4-6 9".
    text = re.sub(r"(?i)\b(and|or)\b|(?<=\d)\.0+\b", " ", text)
    text = re.sub(r"(?i)\s*\bto\b\s*", "-", text)
    return _parse_or_refuse(parse_capacities, text)


def _read_overlimit(value: Value, number_format: str) -> Any:
    """Read an overlimit. Where 20% was typed, the cell holds 0.2 and has a percentage format."""
    if isinstance(value, int | float) and is_number(value) and is_percent_format(number_format):
        value = f"{value * 100:.6f}%"
    text = text_of(value)
    return _parse_or_refuse(parse_overlimit, "0" if text in ("-", "–", "—") else text)
