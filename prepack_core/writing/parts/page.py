"""A sheet that reads from the top down like a report: headings, sentences, tables and charts."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from prepack_core.sheets.description import (
    TEXT,
    Alert,
    Area,
    Block,
    Cell,
    Chart,
    Columns,
    Formula,
    Sheet,
    Style,
    Validation,
    stored_value,
)

from . import look
from .links import Links
from .table import ColumnGroup, has_totals, table_area, table_blocks, tall_rows, with_first_columns

_CHART_ROWS = 15
# About this many letters of an upright axis label fit into the height of a row.
_LETTERS_PER_ROW = 3
_TITLE_POINTS, _HEADING_POINTS = 34, 24
_TILE_LABEL_POINTS, _TILE_VALUE_POINTS = 22, 32
_BANNER_PADDING, _HEADER_PADDING = 10, 4
_TILE_LABEL = Style(TEXT, size=10, colour=look.SLATE, fill=look.PALE, align="center")
_TILE_VALUE = Style(size=16, bold=True, colour=look.NAVY, fill=look.PALE, align="center")


class Tile(NamedTuple):
    """One headline figure, shown large under its label."""

    label: str
    value: Cell
    number_format: str = look.WHOLE

    @property
    def width(self) -> float:
        """The column width that the figure needs in its large font."""
        decimals = 2 if "." in self.number_format else 0
        digits = f"{stored_value(self.value):,.{decimals}f}"
        return max(len(digits) * _TILE_VALUE.size / 10 + 1, look.text_width(self.label) - 2)


class CellSpan(NamedTuple):
    """The style of one value in a row, and the number of columns that it is merged across."""

    style: Style
    columns: int = 1


class Page:
    """Builds a sheet from the top down. Each call adds rows below the last, and `sheet` ends it.

    The page starts with its title, and has one column for each of `widths`. With `links`, its
    texts can change when the plan is edited. Callers append to `charts` and `validations`.
    """

    def __init__(self, title: str, widths: Sequence[float], links: Links | None = None) -> None:
        self.links = links or Links()
        self.charts: list[Chart] = []
        self.validations: list[Validation] = []
        self._alerts: list[Alert] = []
        self._widths = widths
        self._blocks = [Block(0, 0, [[title]], look.TITLE, len(widths))]
        self._heights: dict[int, float] = {0: _TITLE_POINTS}
        self._row = 1

    @property
    def row(self) -> int:
        """The number of the next free row."""
        return self._row

    @property
    def columns(self) -> int:
        """The number of columns."""
        return len(self._widths)

    def gap(self, points: float = 9) -> None:
        """Add an empty row of this height."""
        self._end_row(points)

    def heading(self, text: Cell) -> None:
        """Add a gap and a heading."""
        self.gap()
        self._add_across(text, look.HEADING, _HEADING_POINTS)

    @contextmanager
    def fading_section(self, heading: str, *, unless_live: bool = False) -> Iterator[None]:
        """Add a section that turns grey, and is headed "out of date", once the plan is edited.

        The section holds the rows that are added inside the `with` block. Pass `unless_live` if
        its figures come from `links`. If those are live, it then stays current when numbers of the
        plan are edited. Rearranging the plan, or editing watched demand, always fades it.
        """
        outdated = f"{heading} (out of date)"
        edited = heading if unless_live and self.links.is_live else outdated
        self.heading(self.links.changing_text(heading, edited=edited, rearranged=outdated))
        top = self._row - 1
        yield
        self._add_alert(top, outdated, *look.FADED)

    def changing_line(self, text: str, style: Style, *, edited: str) -> None:
        """Add a sentence that is replaced by `edited` once the plan has been edited."""
        self.line(self.links.changing_text(text, edited=edited), style)

    def line(self, cell: Cell, style: Style) -> None:
        """Add a sentence, which may be a formula, across the whole page."""
        height = look.height_for(str(stored_value(cell)), sum(self._widths), style.size)
        self._add_across(cell, style, height)

    def changing_banner(
        self, text: str, style: Style, *, edited: str, rearranged: str, new_demand: str
    ) -> None:
        """Add a banner that turns into a coloured warning once the workbook has been edited.

        `Links.changing_text` says when each of the three warnings is shown.
        """
        texts = (text, edited, rearranged, new_demand) if self.links.has_formulas else (text,)
        height = max(look.height_for(each, sum(self._widths), style.size) for each in texts)
        cell = self.links.changing_text(
            text, edited=edited, rearranged=rearranged, new_demand=new_demand
        )
        self._add_across(cell, style, height + _BANNER_PADDING)
        for warning, colours in (
            (edited, look.CAUTION),
            (rearranged, look.BAD),
            (new_demand, look.BAD),
        ):
            self._add_alert(self._row - 1, warning, str(colours.colour), str(colours.fill))

    def rows(
        self, rows: Sequence[Sequence[Cell]], spans: Sequence[CellSpan], padding: float = 0
    ) -> Area:
        """Add rows whose values may be merged across columns, and return their area.

        Each row has one value for each of `spans`. It is made tall enough for its wrapped text,
        and `padding` points more.
        """
        top, column = self._row, 0
        heights = [0.0] * len(rows)
        for index, span in enumerate(spans):
            cells = [row[index] for row in rows]
            if cells:
                values = [[cell] for cell in cells]
                self._blocks.append(Block(top, column, values, span.style, span.columns))
            width = sum(self._widths[column : column + span.columns])
            for row, cell in enumerate(cells):
                needed = look.height_for(str(stored_value(cell) or ""), width, span.style.size)
                heights[row] = max(heights[row], needed)
            column += span.columns
        for height in heights:
            self._end_row(height + padding)
        return Area(top, 0, len(rows), column)

    def lines(self, texts: Sequence[str], style: Style = look.BODY, padding: float = 0) -> None:
        """Add sentences across the whole page, one to a row."""
        self.rows([[text] for text in texts], [CellSpan(style, self.columns)], padding)

    def banner(self, text: str, style: Style) -> None:
        """Add one sentence across the whole page, in a row with room to spare."""
        self.lines([text], style, _BANNER_PADDING)

    def terms(self, terms: Sequence[tuple[str, str]], style: Style = look.BODY) -> None:
        """Add a row for each (label, sentence): the label in bold, the sentence beside it."""
        self.rows(terms, [CellSpan(replace(style, bold=True)), CellSpan(style, self.columns - 1)])

    def tiles(self, tiles: Sequence[Tile]) -> None:
        """Add a gap and the headline figures side by side, one to a column."""
        self.gap()
        self._blocks.append(Block(self._row, 0, [[tile.label for tile in tiles]], _TILE_LABEL))
        self._end_row(_TILE_LABEL_POINTS)
        for column, tile in enumerate(tiles):
            style = replace(_TILE_VALUE, number_format=tile.number_format)
            self._blocks.append(Block(self._row, column, [[tile.value]], style))
        self._end_row(_TILE_VALUE_POINTS)

    def table(self, groups: Sequence[ColumnGroup]) -> Area:
        """Add a table, and return the area of its header and data, without the totals row."""
        area = table_area(groups, self._row)
        self._blocks.extend(table_blocks(groups, self._row))
        self._heights[self._row] = _HEADER_PADDING + max(
            look.height_for(header or "", self._widths[column])
            for first, group in with_first_columns(groups)
            for column, header in enumerate(group.headers, first)
        )
        self._heights |= tall_rows(groups, self._row)
        self._row += area.height
        if has_totals(groups):
            self._row += 1
        return area

    def highlight(self, row: int) -> None:
        """Make a row that was already added bold and green."""
        self._blocks = [part for block in self._blocks for part in _split_to_highlight(block, row)]

    def room_for_chart(self, labels: Sequence[str] = ()) -> Area:
        """Leave rows free for a chart, and return their area.

        If the `labels` of its axis do not fit side by side, Excel rotates them upright, and the
        chart gets more rows.
        """
        longest = max(map(look.text_width, labels), default=0)
        rows = _CHART_ROWS
        if longest * len(labels) > sum(self._widths):
            rows += min(longest // _LETTERS_PER_ROW, _CHART_ROWS)
        self.gap()
        self._row += rows
        return Area(self._row - rows, 0, rows, self.columns)

    def sheet(self, name: str, tab_colour: str) -> Sheet:
        """Return the finished sheet, with its title row frozen and no gridlines."""
        return Sheet(
            name,
            self._blocks,
            [Columns(column, 1, width) for column, width in enumerate(self._widths)],
            self._heights,
            frozen_rows=1,
            validations=self.validations,
            alerts=self._alerts,
            charts=self.charts,
            gridlines=False,
            tab_colour=tab_colour,
        )

    def _add_across(self, cell: Cell, style: Style, points: float) -> None:
        """Add a row of a given height, which is one cell merged across the whole page."""
        if isinstance(cell, Formula):
            # In a cell that is formatted as text, Excel would show the formula itself.
            style = replace(style, number_format="General")
        self._blocks.append(Block(self._row, 0, [[cell]], style, self.columns))
        self._end_row(points)

    def _add_alert(self, top: int, text: str, colour: str, fill: str) -> None:
        """Colour the rows from `top` to the latest one while the first of them shows `text`."""
        if self.links.has_formulas:
            area = Area(top, 0, self._row - top, self.columns)
            self._alerts.append(Alert(area, Area(top, 0), text, colour, fill))

    def _end_row(self, points: float) -> None:
        """Set the height of the current row, and move to the next."""
        self._heights[self._row] = points
        self._row += 1


def _split_to_highlight(block: Block, row: int) -> Iterator[Block]:
    """Yield the parts of a block above, in and below `row`, with the middle part highlighted."""
    index = row - block.row
    if not 0 <= index < len(block.values):
        yield block
        return
    highlight = replace(block.style, bold=True, colour=look.GOOD.colour, fill=look.GOOD.fill)
    for start, end, style in (
        (0, index, block.style),
        (index, index + 1, highlight),
        (index + 1, None, block.style),
    ):
        if values := block.values[start:end]:
            yield Block(block.row + start, block.column, values, style)
