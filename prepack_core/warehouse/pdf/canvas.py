"""Draws text, lines and barcodes on the pages of one PDF.

Positions are in points from the top left corner of the page.
"""

from functools import lru_cache
from pathlib import Path
from typing import Literal

from .code128 import rectangles
from .file import PdfFile
from .fonts import Fonts
from .typesetting import TEXTS_REMEMBERED, TextStyle, typesetter_for

Align = Literal["left", "centre", "right"]
_SHIFT_PER_WIDTH = {"left": 0, "centre": 0.5, "right": 1}


class PdfCanvas:
    """One PDF being drawn. `page` holds the drawing commands of the current page.

    The same few texts recur on thousands of pages, so each is measured and encoded only once.
    """

    def __init__(self, path: Path, size: tuple[float, float], title: str, fonts: Fonts) -> None:
        self.width, self.height = size
        self.page: list[str] = []
        self._fonts = fonts
        self._file = PdfFile(path, size, title)
        self._encoded = lru_cache(maxsize=TEXTS_REMEMBERED)(self._encode)
        self._placed = lru_cache(maxsize=TEXTS_REMEMBERED)(self._place)
        self.typesetter = typesetter_for(fonts)
        self.measure, self.wrap = self.typesetter.measure, self.typesetter.wrap
        self._unit_width = self.typesetter.unit_width

    def lines(
        self, x: float, top: float, lines: tuple[str, ...], style: TextStyle, align: Align = "left"
    ) -> None:
        """Draw lines that `wrap` returned. `x` is their left edge, middle or right edge."""
        self.page.append(self._placed(x, top, lines, style, align))

    def shifted(self, commands: str, down: float) -> None:
        """Draw again what `commands` drew, `down` points lower."""
        self.page.append(f"q 1 0 0 1 0 {-down:.2f} cm {commands} Q")

    def rule(self, x: float, y: float, to_x: float, to_y: float, weight: float = 0.5) -> None:
        """Draw a straight line that is `weight` points thick."""
        y, to_y = self.height - y, self.height - to_y
        self.page.append(f"{weight} w {x:.2f} {y:.2f} m {to_x:.2f} {to_y:.2f} l S")

    def tick_box(self, x: float, y: float, side: float) -> None:
        """Draw an empty square with its centre at the point."""
        left, bottom = x - side / 2, self.height - y - side / 2
        self.page.append(f"0.9 w {left:.2f} {bottom:.2f} {side} {side} re S")

    def bars(self, x: float, top: float, symbols: list[int], module: float, height: float) -> None:
        """Draw a Code 128 barcode. `module` is the width of its narrowest bar in points."""
        shapes = map(rectangles, range(len(symbols)), symbols)
        bottom = self.height - top - height
        self.page.append(
            f"q {module:.5f} 0 0 {height:.2f} {x:.4f} {bottom:.2f} cm {' '.join(shapes)} f Q"
        )

    def finish_page(self) -> None:
        """Add the current page to the PDF, and start an empty one."""
        self._file.add_page("\n".join(self.page))
        self.page = []

    def save(self) -> None:
        """Write the finished pages to the file."""
        self._file.save()

    def _place(
        self, x: float, top: float, lines: tuple[str, ...], style: TextStyle, align: Align
    ) -> str:
        """Return the PDF commands for `lines`."""
        commands, baseline = [], self.height - top - style.size
        for line in lines:
            if line:
                left = x
                if align != "left":
                    left -= (
                        _SHIFT_PER_WIDTH[align] * style.size * self._unit_width(line, style.bold)
                    )
                commands.append(f"BT {left:.2f} {baseline:.2f} Td{self._encoded(line, style)} ET")
            baseline -= style.line_height
        return "\n".join(commands)

    def _encode(self, line: str, style: TextStyle) -> str:
        """Return the PDF commands that show one line of text."""
        return self._file.text_commands(self._fonts.runs(line, style.bold), style.size)
