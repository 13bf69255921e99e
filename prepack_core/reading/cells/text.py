"""Read cells as names, compare names, and explain why a cell cannot be read."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, time, timedelta
from functools import cached_property

from prepack_core.common.text import quoted
from prepack_core.model.orders.sizes import standard_spelling
from prepack_core.sheets.grid import GENERAL, CellError, Row, Uncalculated, Value

_INVISIBLE = "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"
_ODD_SPACES = "\u00a0\u2002\u2003\u2007\u2009\u202f"
SPACES = f" \t\r\n\u3000{_ODD_SPACES}{_INVISIBLE}"
_PLAIN = str.maketrans(dict.fromkeys(_ODD_SPACES, " ") | dict.fromkeys(_INVISIBLE))
# For `str.translate`: from the full-width letters and digits of East Asian text to ASCII.
NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}
_SPACING = re.compile("[ \t\r\n\u3000]+")
# A spreadsheet's error value, in any of its languages, that was saved as text.
_ERROR_TEXT = re.compile(
    r"#(N/A|NV|N/D|N/B|NAME\?|NOM\?|GETTING_DATA|[A-ZÄÖÜ¡/0]{3,12}[!?])|#{3,}|Err:\d{3}"
)


def is_blank(value: Value) -> bool:
    """Whether a cell is empty, or holds only spaces and invisible characters."""
    return value is None or (isinstance(value, str) and not value.strip(SPACES))


def is_filled(row: Row) -> bool:
    """Whether any cell of a row is not blank."""
    return row.count(None) < len(row) and not all(map(is_blank, row))


def tidy_text(text: str) -> str:
    """Strip a text, make its odd spaces plain, drop invisible characters and join accents."""
    text = text.strip(SPACES)
    return text if text.isascii() else unicodedata.normalize("NFC", text.translate(_PLAIN))


def text_of(value: Value, number_format: str = GENERAL) -> str:
    """Return a cell as a name: 7 in the format 000 is `007`, and 8.0 is `8`."""
    match value:
        case str():
            return tidy_text(value)
        case None:
            return ""
        case bool():
            return str(value).upper()
        case int() | float():
            if not float(value).is_integer():
                return f"{value:.15g}"
            return _apply_zero_padding(int(value), number_format)
        case CellError():
            return value.code
        case Uncalculated():
            return f"={value.formula}"
        case date():
            return f"{value:%Y-%m-%d}"
    return str(value)


def _apply_zero_padding(number: int, number_format: str) -> str:
    """Apply a format made of zeros and fixed text, such as `0000`, `"S"000` or `00-000`.

    With any other format, or a negative number, the number is returned as plain text.
    """
    pattern = re.sub(r"\[[^]]*\]|[_*].", "", number_format.split(";")[0])
    if number < 0 or "00" not in pattern or not re.fullmatch(r'([0#\- ]|"[^"]*"|\\.)+', pattern):
        return str(number)
    pieces = re.findall(r'"[^"]*"|\\.|.', pattern)
    digit_slots = [index for index, piece in enumerate(pieces) if piece in ("0", "#")]
    if not digit_slots:
        return str(number)
    digits = str(number).zfill(pieces.count("0"))
    shown = [piece.strip('"').removeprefix("\\") for piece in pieces]
    for index in reversed(digit_slots[1:]):
        digits, shown[index] = digits[:-1], digits[-1:]
    shown[digit_slots[0]] = digits
    return "".join(shown).strip()


def is_number(value: Value) -> bool:
    """Whether a cell holds a number as such, rather than as text. TRUE and FALSE do not."""
    return isinstance(value, int | float) and not isinstance(value, bool)


def is_date(value: Value) -> bool:
    """Whether a cell holds a date, a time or a duration as such, rather than as text."""
    return isinstance(value, date | time | timedelta)


def why_unreadable(value: Value) -> tuple[str, str] | None:
    """Return the cause and remedy if a cell holds an error or a formula with no result."""
    if isinstance(value, Uncalculated):
        formula = f" {quoted(text_of(value))}" if value.formula else ""
        return (
            f"The formula{formula} was never calculated, so the file holds no value for it.",
            "Open the workbook in Excel, let it calculate and save it, or type the value.",
        )
    if isinstance(value, CellError) or (
        isinstance(value, str) and "#" in value and _ERROR_TEXT.fullmatch(tidy_text(value))
    ):
        return (
            f"The cell holds the error value {text_of(value)}.",
            "Mend its formula, or type the value.",
        )
    return None


def fold(name: str) -> str:
    """Return a name in a form that ignores case, runs of spaces and the width of its letters."""
    plain = name if name.isascii() else name.translate(NARROW)
    return _SPACING.sub(" ", plain).casefold()


class NameFinder:
    """Finds a name from another sheet among those of the demand."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = tuple(names)
        self._exact = {name: index for index, name in enumerate(self.names)}
        # Built on first use. A form that several names share leads to None.
        self._loose: dict[str, int | None] | None = None

    def find(self, value: Value, text: str) -> int | None:
        """Return the index of the name that a cell means, or None if no one name fits.

        `value` is the cell, and `text` the cell as it is shown. An exact match is tried first, then
        one in any case and spacing, then one without leading zeros, and last one that spells its
        size in another way.
        """
        if isinstance(value, str) and value in self._exact:
            return self._exact[value]
        if text in self._exact:
            return self._exact[text]
        if self._loose is None:
            self._loose = {}
            for index, name in enumerate(self.names):
                for form in set(_loose_forms(tidy_text(name))):
                    self._loose[form] = None if form in self._loose else index
        found = (self._loose.get(form) for form in _loose_forms(text))
        first = next((index for index in found if index is not None), None)
        return self._by_size.get(standard_spelling(text)) if first is None else first

    @cached_property
    def _by_size(self) -> dict[str, int | None]:
        """The index of each name by its standard spelling, or None where several share that."""
        found: dict[str, int | None] = {}
        for index, form in enumerate(map(standard_spelling, self.names)):
            found[form] = None if form in found else index
        return found


def _loose_forms(name: str) -> tuple[str, str]:
    """Return two keys for a name: without case and spaces, and also without leading zeros.

    The first character keeps the two kinds of key apart.
    """
    folded = fold(name).replace(" ", "")
    return f"={folded}", f"~{folded.lstrip('0') if folded.isdecimal() else folded}"
