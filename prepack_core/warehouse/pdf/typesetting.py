"""Measures text and breaks it into lines, and remembers the results from one PDF to the next."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from .fonts import Fonts

LINE_SPACING = 1.25
TEXTS_REMEMBERED = 20_000


class TextStyle(NamedTuple):
    """The size of text in points, and whether it is bold."""

    size: float
    bold: bool = False

    @property
    def line_height(self) -> float:
        """The distance from one line of text to the next, in points."""
        return self.size * LINE_SPACING


class Typesetter:
    """Measures and wraps text in one choice of fonts."""

    def __init__(self, fonts: Fonts) -> None:
        self._fonts = fonts
        self.unit_width = lru_cache(maxsize=TEXTS_REMEMBERED)(fonts.width)
        self.measure = lru_cache(maxsize=TEXTS_REMEMBERED)(self._measure)
        self.wrap = lru_cache(maxsize=TEXTS_REMEMBERED)(self._wrap)

    def _measure(self, text: str, style: TextStyle) -> float:
        """Return the width of the widest line of `text`, in points."""
        lines = self._fonts.printable(text).split("\n")
        return max(self.unit_width(line, style.bold) for line in lines) * style.size

    def _wrap(self, text: str, width: float, style: TextStyle) -> tuple[str, ...]:
        """Break `text` into printable lines no wider than `width`, between words where possible."""
        room = width / style.size + 1e-6
        paragraphs = self._fonts.printable(text).split("\n")
        return tuple(line for each in paragraphs for line in self._break(each, room, style.bold))

    def _break(self, paragraph: str, room: float, bold: bool) -> Iterator[str]:
        """Yield the lines of one paragraph. `room` is their greatest width at font size 1."""
        line, used = "", 0.0
        for word in re.findall(" *[^ ]+", paragraph):
            fits_a_line = self.unit_width(word.lstrip(" "), bold) <= room
            # A word that is longer than a whole line is placed letter by letter.
            pieces = [word] if fits_a_line else list(word)
            for piece in pieces:
                if line and used + self.unit_width(piece, bold) > room:
                    yield line
                    line, used = "", 0.0
                piece = piece if line else piece.lstrip(" ")
                line, used = line + piece, used + self.unit_width(piece, bold)
        yield line


@lru_cache(maxsize=2)
def typesetter_for(fonts: Fonts) -> Typesetter:
    """Return the typesetter that equal fonts share, as a season's styles have the same stores."""
    return Typesetter(fonts)
