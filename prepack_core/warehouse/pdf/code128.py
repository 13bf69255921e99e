"""Turns a carton id or an SSCC into the symbols of a Code 128 barcode, and those into bars."""

import re
from functools import cache
from typing import Any

from reportlab.graphics.barcode.code128 import Code128

_TO_DIGITS, _TO_TEXT, _FNC1, _START_TEXT, _START_DIGITS, _STOP = 99, 100, 102, 104, 105, 106
_CHECK_MODULUS = 103
_MODULES_PER_SYMBOL, _MODULES_OF_LAST_BAR = 11, 2
# Runs of digits that are shorter in pairs, even with the symbols that switch to pairs and back.
_PAIRS = re.compile(r"((?:[0-9]{2}){3,}(?![0-9])|(?:[0-9]{2}){2}$)")


def text_symbols(text: str) -> list[int]:
    """Return the symbols of a barcode that holds `text`, which must be printable ASCII."""
    symbols = [_START_TEXT]
    for index, part in enumerate(_PAIRS.split(text)):
        if index % 2:
            symbols += [_TO_DIGITS, *_pairs(part)]
        elif part:
            if index:
                symbols.append(_TO_TEXT)
            symbols += [ord(each) - ord(" ") for each in part]
    return _finished(symbols)


def sscc_symbols(sscc: str) -> list[int]:
    """Return the symbols of a GS1-128 barcode: FNC1, the identifier 00 and the SSCC."""
    return _finished([_START_DIGITS, _FNC1, 0, *_pairs(sscc)])


def modules_in(symbols: list[int]) -> int:
    """Return a barcode's width in modules. A module is the width of the narrowest bar."""
    return len(symbols) * _MODULES_PER_SYMBOL + _MODULES_OF_LAST_BAR


@cache
def rectangles(position: int, symbol: int) -> str:
    """Return the PDF commands for the bars of a symbol at a position, in modules and 1 high."""
    code: Any = Code128("")
    code.encoded = [symbol]
    shapes, left = [], position * _MODULES_PER_SYMBOL
    # The letters A to D are bars, and a to d spaces, of 1 to 4 modules.
    for letter in code.decompose():
        width = ord(letter.upper()) - ord("A") + 1
        if letter.isupper():
            shapes.append(f"{left} 0 {width} 1 re")
        left += width
    return " ".join(shapes)


def _pairs(digits: str) -> list[int]:
    return [int(digits[at : at + 2]) for at in range(0, len(digits), 2)]


def _finished(symbols: list[int]) -> list[int]:
    """Add the check symbol and the stop symbol."""
    weighted = symbols[0] + sum([position * symbol for position, symbol in enumerate(symbols)])
    return [*symbols, weighted % _CHECK_MODULUS, _STOP]
