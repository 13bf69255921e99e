"""Headings and tables that flow over A4 or Letter pages, in black on white."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from reportlab.lib.pagesizes import A4, LETTER

from ..consignment import Consignment
from .canvas import Align, PdfCanvas
from .fonts import Fonts
from .phrases import order_names, order_terms
from .typesetting import TextStyle

MARGIN = 40
BODY = TextStyle(10.5)
_SMALL, _CONTINUED = TextStyle(9), TextStyle(11, True)
_TOP = 62
_MOST_HEADER_LINES = 3
_MOST_REPEATED_TITLE_LINES = 6
_PADDING = 4

# A cell that is drawn as an empty square, to be ticked by hand.
TICK_BOX = None
Cell = str | int | None


class Letterhead(NamedTuple):
    """A document's paper, and what heads each of its pages besides the title."""

    paper: str
    # Such as "Plan P7K3M9QX".
    reference: str
    # A line in bold, and a plain one below it.
    names: str = ""
    terms: str = ""

    @classmethod
    def of(cls, consignment: Consignment) -> "Letterhead":
        """Return the letterhead with a plan's id and its order's details."""
        order, reference = consignment.order, f"Plan {consignment.plan_id}"
        return cls(consignment.options.paper, reference, order_names(order), order_terms(order))


class Column(NamedTuple):
    """A table's column, with its width in points. Those with none share the width that is left."""

    title: str
    width: float | None = None
    align: Align = "left"


def count_column(title: str, width: float = 72) -> Column:
    """Return a column for numbers, which are aligned right."""
    return Column(title, width, "right")


def tick_column(title: str) -> Column:
    """Return a column for tick boxes."""
    return Column(title, 58, "centre")


def cell_text(cell: Cell) -> str | None:
    """Return a cell as it is printed, with a number's thousands grouped. A tick box stays None."""
    return f"{cell:,}" if isinstance(cell, int) else cell


def without_columns(
    left_out: Sequence[Column],
    columns: Sequence[Column],
    rows: Iterable[Sequence[Cell]],
    total: Sequence[Cell],
) -> tuple[list[Column], list[list[Cell]], list[Cell]]:
    """Return a table's columns, rows and total row, less the columns that are `left_out`."""
    kept = [at for at, column in enumerate(columns) if column not in left_out]
    return (
        [columns[at] for at in kept],
        [[row[at] for at in kept] for row in rows],
        [total[at] for at in kept],
    )


class FlowingPages:
    """A PDF to which text and tables are added from the top down, with new pages as needed.

    It has one or more sections, each with its own page numbers. Every page is headed by the title
    and the letterhead.
    """

    def __init__(self, path: Path, title: str, head: Letterhead, fonts: Fonts) -> None:
        self._title, self._reference = title, head.reference
        paper = LETTER if head.paper == "letter" else A4
        self.canvas = PdfCanvas(path, paper, f"{title}, {self._reference}", fonts)
        self.width = self.canvas.width - 2 * MARGIN
        self._bottom = self.canvas.height - MARGIN - 8
        self._pages: list[list[str]] = []
        self._y = 0.0
        # A line that heads each further page, until it is cleared.
        self.continuation = ""
        # Many rows recur, from store to store.
        self._drawn_row = lru_cache(maxsize=20_000)(self._draw_row)
        self._order = [
            (self.canvas.wrap(text, self.width, style)[:_MOST_HEADER_LINES], style)
            for text, style in ((head.names, TextStyle(12, True)), (head.terms, BODY))
            if text
        ]
        self._top = _TOP + sum(len(lines) * style.line_height for lines, style in self._order)

    @property
    def page_count(self) -> int:
        """How many pages the latest section has."""
        return len(self._pages)

    @contextmanager
    def section(self, footer: str = "") -> Iterator[None]:
        """Start a section on a new page. When the block ends, add its pages' headers and footers.

        `footer` is printed at the foot of each page, in case the pages get separated.
        """
        canvas, right = self.canvas, MARGIN + self.width
        self._pages = []
        self._new_page()
        yield
        footer_lines = canvas.wrap(" ".join(footer.split()), self.width - 100, _SMALL)
        for number, page in enumerate(self._pages, 1):
            canvas.page = page
            canvas.lines(MARGIN, 32, (self._title,), TextStyle(12, True))
            canvas.lines(right, 32, (self._reference,), TextStyle(12, True), "right")
            top = 48.0
            for lines, style in self._order:
                canvas.lines(MARGIN, top, lines, style)
                top += len(lines) * style.line_height
            canvas.rule(MARGIN, top + 4, right, top + 4, 1.5)
            canvas.lines(MARGIN, self._bottom + 8, footer_lines[:1], _SMALL)
            page_label = f"Page {number} of {len(self._pages)}"
            canvas.lines(right, self._bottom + 8, (page_label,), _SMALL, "right")
            canvas.finish_page()

    def text(self, text: str, style: TextStyle = BODY, after: float = 6) -> None:
        """Add a paragraph, and `after` points of space below it."""
        for line in self.canvas.wrap(text, self.width, style):
            self.make_room(style.line_height)
            self.canvas.lines(MARGIN, self._y, (line,), style)
            self._y += style.line_height
        self._y += after

    def table(
        self,
        columns: Sequence[Column],
        rows: Iterable[Sequence[Cell]],
        total: Sequence[Cell] | None = None,
        style: TextStyle = BODY,
        grid: bool = False,
    ) -> None:
        """Add a table whose header repeats on each page. `grid` adds lines between columns."""
        flexible = sum(column.width is None for column in columns)
        spare = (self.width - sum(column.width or 0 for column in columns)) / max(flexible, 1)
        widths = [column.width or spare for column in columns]
        edges = tuple(accumulate(widths, initial=float(MARGIN)))
        geometry, bold = _TableGeometry(tuple(columns), edges, grid), TextStyle(style.size, True)
        titles = tuple(column.title for column in columns)
        header_lines = _line_count(self._wrap_row(geometry, titles, bold))
        self.make_room((header_lines + 2) * style.line_height + 4 * _PADDING)
        self._add_row(self._drawn_row(geometry, titles, bold, True), [])
        # A header that filled the page would leave no room for rows.
        repeated = self._drawn_row(geometry, titles, bold, True, _MOST_REPEATED_TITLE_LINES)
        for row in rows:
            self._add_row(self._drawn_row(geometry, tuple(row), style, False), repeated)
        if total:
            self.canvas.rule(edges[0], self._y, edges[-1], self._y, 1.2)
            self._add_row(self._drawn_row(geometry, tuple(total), bold, True), repeated)
        self._y += 16

    def _wrap_row(
        self, geometry: "_TableGeometry", row: Sequence[Cell], style: TextStyle
    ) -> "_Row":
        """Break each cell of a row into lines that fit its column."""
        texts = map(cell_text, row)
        return [
            None if text is None else self.canvas.wrap(text, right - left - 2 * _PADDING, style)
            for text, left, right in zip(texts, geometry.edges, geometry.edges[1:], strict=False)
        ]

    def _add_row(self, row: "_DrawnRow", header: "_DrawnRow") -> None:
        """Add a row, repeating `header` above any part of it that starts a new page."""
        for height, commands in row:
            if self.make_room(height):
                self._add_row(header, [])
            self.canvas.shifted(commands, self._y)
            self._y += height

    def _draw_row(
        self,
        geometry: "_TableGeometry",
        cells: tuple[Cell, ...],
        style: TextStyle,
        heavy: bool,
        most_lines: int | None = None,
    ) -> "_DrawnRow":
        """Draw a row aside, in parts if it is taller than half a page.

        `heavy` thickens the line below it.
        """
        row = [lines and lines[:most_lines] for lines in self._wrap_row(geometry, cells, style)]
        step, page, parts = int(self.canvas.height / 2 / style.line_height), self.canvas.page, []
        for first in range(0, _line_count(row), step):
            part = [lines and lines[first : first + step] for lines in row]
            height = _line_count(part) * style.line_height + 2 * _PADDING
            self.canvas.page = []
            self._draw(geometry, part, style, height, heavy)
            parts.append((height, "\n".join(self.canvas.page)))
        self.canvas.page = page
        return parts

    def _draw(
        self, geometry: "_TableGeometry", row: "_Row", style: TextStyle, height: float, heavy: bool
    ) -> None:
        """Draw a row and its lines at the very top of the page."""
        canvas, edges = self.canvas, geometry.edges
        for column, lines, left, right in zip(
            geometry.columns, row, edges, edges[1:], strict=False
        ):
            middle = (left + right) / 2
            if lines is None:
                canvas.tick_box(middle, height / 2, 12)
            else:
                x = {"left": left + _PADDING, "centre": middle, "right": right - _PADDING}
                canvas.lines(x[column.align], _PADDING, lines, style, column.align)
        canvas.rule(edges[0], height, edges[-1], height, 1.2 if heavy else 0.4)
        if geometry.grid:
            canvas.rule(edges[0], 0, edges[-1], 0)
            for edge in edges:
                canvas.rule(edge, 0, edge, height)

    def make_room(self, height: float) -> bool:
        """Start a new page unless `height` fits on this one, and return whether that was done."""
        full = self._y + height > self._bottom and self._y > self._top
        if full:
            self._new_page()
        return full

    def _new_page(self) -> None:
        self.canvas.page = []
        self._pages.append(self.canvas.page)
        self._y = self._top
        if self.continuation:
            lines = self.canvas.wrap(self.continuation, self.width, _CONTINUED)[:1]
            self.canvas.lines(MARGIN, self._y, lines, _CONTINUED)
            self._y += _CONTINUED.line_height + _PADDING


class _TableGeometry(NamedTuple):
    """A table's columns, the x positions of their edges, and whether lines separate them."""

    columns: tuple[Column, ...]
    edges: tuple[float, ...]
    grid: bool


# The lines of text in each cell of a row, or None for a tick box.
_Row = list[tuple[str, ...] | None]
# The height and the drawing commands of each part of a row.
_DrawnRow = list[tuple[float, str]]


def _line_count(row: _Row) -> int:
    """Return how many lines of text the tallest cell of a row has."""
    return max((len(lines) for lines in row if lines), default=1)
