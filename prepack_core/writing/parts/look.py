"""The colours, styles and number formats of every sheet, and the room that text takes."""

import textwrap
from collections.abc import Iterable
from dataclasses import replace
from unicodedata import east_asian_width

import numpy as np
from numpy.typing import ArrayLike

from prepack_core.common.text import NEARLY_FULL
from prepack_core.sheets.description import TEXT, Style

NAVY = "#1F3A5F"
SLATE = "#52677F"
TEAL = "#2A7F8E"
GREY = "#AEB8C4"
GOLD = "#E0A526"
AMBER = "#F7CF72"
LINE = "#D9DEE5"
PALE = "#F1F4F8"
# Red against blue, which colour-blind readers can tell apart.
SHORT = "#EE7B6E"
OVER = "#7FB2E0"

# The ending `_)` leaves a little room between a number and the edge of its cell.
WHOLE = "#,##0_)"
TENTHS = "#,##0.0_)"
MONEY = "#,##0.00_)"
RATE = "#,##0.00##_)"
PERCENT = "0.0%_)"
# A rate just short of 100% shows as ">99.9%", so that 100% means that no unit is short.
FILL_RATE = f'[>=1]{PERCENT};[>{NEARLY_FULL}]">{NEARLY_FULL:.1%}"_);{PERCENT}'

NAME = Style(TEXT, align="left", border=LINE)
NUMBER = Style(WHOLE, align="right", border=LINE)
# A calculated number, shaded to show that it is not for overtyping.
DERIVED = replace(NUMBER, fill=PALE)
COUNTS = replace(NUMBER, number_format=f'{WHOLE};-{WHOLE};"–"', align="center")
# The yellow cells that the buyer fills in.
INPUT = Style(fill="#FFFBE6", border="#E6DDB8")
INPUT_TEXT = replace(INPUT, number_format=TEXT, align="left")
INPUT_HEADER = replace(INPUT_TEXT, bold=True, fill="#FCE9A8", align="center", wrap=True)
HEADER = Style(TEXT, bold=True, colour="#FFFFFF", fill=NAVY, align="center", wrap=True, border=LINE)
DERIVED_HEADER = replace(HEADER, fill=SLATE)
TOTAL_FILL = "#DFE6EF"

TITLE = Style(TEXT, size=20, bold=True, colour=NAVY, align="left")
HEADING = Style(TEXT, size=13, bold=True, colour=NAVY, align="left")
BODY = Style(TEXT, align="left", wrap=True)
NOTE = replace(BODY, size=10, colour=SLATE)
GOOD = replace(BODY, size=12, bold=True, colour="#1D5C37", fill="#E2F2E7")
NEUTRAL = replace(GOOD, colour=NAVY, fill="#E3EDF8")
BAD = replace(GOOD, colour="#9C1F13", fill="#FBE3E0")
WARNING = replace(BODY, colour="#6B4A00", fill="#FFF3D6")
CAUTION = replace(GOOD, colour=WARNING.colour, fill=WARNING.fill)
ADVICE = replace(BODY, colour=NAVY, fill=NEUTRAL.fill)
ADVICE_NOTE = replace(NOTE, fill=NEUTRAL.fill)
# The text colour and the fill of a section that an edit has made out of date.
FADED = "#8C96A3", "#F4F5F7"

# Excel's limit for the height of a row.
_MOST_ROW_POINTS = 409
# Excel measures the width of a column in digits of this font size.
_NORMAL_FONT_SIZE = 11
_LINE_SPACING = 1.36
_ROW_MARGIN_POINTS = 4
# No row is tall enough to show more, so the rest of a text is not measured.
_MOST_MEASURED_LETTERS = 4000


def quantity_format(values: ArrayLike) -> str:
    """Return the number format with as many decimals as the values need, up to two."""
    numbers = np.asarray(values, dtype=np.float64)
    for decimals, number_format in enumerate((WHOLE, TENTHS)):
        if np.allclose(numbers, numbers.round(decimals), rtol=0, atol=1e-6):
            return number_format
    return MONEY


def dash_for_zero(number_format: str, plus: str = "") -> str:
    """Return `number_format` changed to show 0 as a dash, and `plus` before a positive number."""
    return f'{plus}{number_format};-{number_format};"–"'


def text_width(text: str) -> int:
    """Estimate the width of a text in digits, which is Excel's unit for the width of a column.

    In ASCII text, a capital takes a quarter more than a digit. In other text, a Chinese or
    Japanese character takes two digits, and any other character one.
    """
    if text.isascii():
        return len(text) + sum(map(str.isupper, text)) // 4
    return sum(2 if east_asian_width(letter) in "WF" else 1 for letter in text)


def width_for(texts: Iterable[str], least: float, most: float) -> float:
    """Return a column width that fits the widest text and a margin, from `least` to `most`."""
    widest = max(map(text_width, set(texts)), default=0)
    return min(max(widest + 2, least), most)


def height_for(text: str, width: float, size: int = _NORMAL_FONT_SIZE) -> float:
    """Estimate the row height, in points, that `text` needs when it is wrapped to `width`.

    `size` is the font size. Excel does not fit a row to the text of a merged cell by itself.
    """
    letter_width = max(text_width(text) / max(len(text), 1), 1)
    letters_per_line = max(int(width * _NORMAL_FONT_SIZE / size / letter_width), 1)
    paragraphs = text[:_MOST_MEASURED_LETTERS].split("\n")
    lines = sum(max(len(textwrap.wrap(each, letters_per_line)), 1) for each in paragraphs)
    return min(lines * size * _LINE_SPACING + _ROW_MARGIN_POINTS, _MOST_ROW_POINTS)
