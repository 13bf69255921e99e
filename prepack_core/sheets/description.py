"""Describes what a sheet holds and how it looks, apart from any library that draws it.

Three drawers turn a description into a real sheet: `files.drawing` with XlsxWriter,
`files.workbook_copy.drawing` with openpyxl, and the add-in in a running Excel.

Rows and columns count from 0. A sheet is a few rectangular blocks, and their number does not grow
with the stores. Text is never a formula, even if it starts with `=`: only a `Formula` is. A user's
text always stands in a block whose number format is `TEXT`, so a drawer that sets the format before
the value keeps it as text.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from .grid import Area as Area
from .grid import column_letters

# A sheet-scoped defined name, referring to A1, on every result sheet that we wrote.
RESULT_MARK = "PrepackResult"
# A workbook-scoped defined name whose value is the version of the plan workbook's layout.
FORMAT_NAME = "PrepackFormat"
FORMAT_VERSION = 1

# Excel's number format for text.
TEXT = "@"
FONT = "Calibri"
# One text in a formula may have 255 characters, and doubling the quotes can double a piece.
_LINK_PIECE_LENGTH = 120

Value = str | int | float | None


@dataclass(frozen=True, slots=True)
class Formula:
    """A formula in English, without its `=`, and the result to store with it in the file.

    It holds no user's text, and names every other sheet in single quotes.
    """

    text: str
    value: str | int | float


@dataclass(frozen=True, slots=True)
class Link(Formula):
    """A cell that shows `value` and opens the file `target` when it is clicked.

    A drawer may make a real hyperlink, or enter `text`, which is a HYPERLINK formula. That is the
    only formula that holds a user's text, and it holds it in quotes.
    """

    target: str

    @classmethod
    def to(cls, target: str, shown: str) -> "Link":
        """Return a link that opens the file `target` and shows the text `shown`."""

        def quoted(text: str) -> str:
            starts = range(0, len(text), _LINK_PIECE_LENGTH)
            pieces = (text[at : at + _LINK_PIECE_LENGTH].replace('"', '""') for at in starts)
            return "&".join(f'"{piece}"' for piece in pieces)

        return cls(f"HYPERLINK({quoted(target)},{quoted(shown)})", shown, target)


Cell = Value | Formula


def stored_value(cell: Cell) -> Value:
    """Return the value that a cell shows, which for a formula is its stored result."""
    return cell.value if isinstance(cell, Formula) else cell


@dataclass(frozen=True)
class Style:
    """How cells look. Colours are `#RRGGBB`; text is always centred vertically."""

    number_format: str = "General"
    size: int = 11
    bold: bool = False
    colour: str | None = None
    fill: str | None = None
    align: Literal["left", "center", "right"] | None = None
    wrap: bool = False
    # The colour of a thin line on every side of every cell.
    border: str | None = None


@dataclass(frozen=True)
class Block:
    """A rectangle of cells in one style, from its top left cell at `row` and `column`.

    The rows of `values` are equally long, and `None` is a blank cell. With a `span` above 1, each
    row is one value, merged across that many columns. Blocks never overlap.
    """

    row: int
    column: int
    values: Sequence[Sequence[Cell]]
    style: Style = Style()
    span: int = 1

    @property
    def area(self) -> Area:
        """The cells that the block covers, merged ones included."""
        return Area(self.row, self.column, len(self.values), len(self.values[0]) * self.span)


@dataclass(frozen=True)
class Columns:
    """Adjacent columns: their width in characters, and the number format of their empty cells."""

    first: int
    count: int
    width: float
    number_format: str | None = None


@dataclass(frozen=True)
class Validation:
    """What may be typed into some cells: one of `choices`, a number within bounds, or anything.

    `message` is the help that Excel shows while such a cell is selected, and on a wrong entry.
    """

    area: Area
    kind: Literal["list", "whole", "decimal", "any"]
    message: str
    choices: tuple[str, ...] = ()
    minimum: float = 0
    maximum: float = 0


@dataclass(frozen=True)
class HeatMap:
    """A three-colour scale: `low` at minus `limit`, white at 0 and `high` at `limit`."""

    area: Area
    limit: float
    low: str
    high: str


@dataclass(frozen=True)
class Alert:
    """A conditional format: `area` takes these colours while `cell` shows `text`."""

    area: Area
    cell: Area
    text: str
    colour: str
    fill: str

    @property
    def condition(self) -> str:
        """The formula that is true while the alert applies.

        It has no function and no list, so it is the same in every language of Excel.
        """
        return f'=${column_letters(self.cell.column)}${self.cell.row + 1}="{self.text}"'


@dataclass(frozen=True)
class Chart:
    """An Excel chart of cells on its own sheet, drawn over the cells of `place`.

    Each column of `series` is one series, named by its first row. A lone series has no legend.
    """

    kind: Literal["column", "line"]
    title: str
    categories: Area
    series: Area
    colours: tuple[str, ...]
    place: Area


@dataclass(frozen=True)
class Fold:
    """A group of rows in Excel's outline. The row above heads it, and has its + or - button."""

    rows: range
    is_open: bool = False

    @property
    def heading_row(self) -> int:
        """The row above the group, which stays in view."""
        return self.rows.start - 1

    def is_marked_collapsed(self, folds: Sequence["Fold"]) -> bool:
        """Whether a file marks the heading as collapsed, given all the `folds` of the sheet.

        LibreOffice applies the mark to the group above the heading, so it is left out below an open
        one. The rows are hidden with or without it.
        """
        is_below_open = any(each.is_open and each.rows.stop == self.heading_row for each in folds)
        return not self.is_open and not is_below_open


@dataclass(frozen=True)
class Sheet:
    """The description of one sheet. Its frozen rows and columns repeat on every printed page."""

    name: str
    blocks: Sequence[Block]
    columns: Sequence[Columns] = ()
    # In points, by the number of the row.
    row_heights: Mapping[int, float] = field(default_factory=dict)
    frozen_rows: int = 0
    frozen_columns: int = 0
    filter: Area | None = None
    validations: Sequence[Validation] = ()
    heat_maps: Sequence[HeatMap] = ()
    alerts: Sequence[Alert] = ()
    charts: Sequence[Chart] = ()
    gridlines: bool = True
    tab_colour: str | None = None
    landscape: bool = False
    pages_wide: int = 1
    hidden: bool = False
    # A result carries `RESULT_MARK`, and the next run may replace it.
    is_result: bool = False
    folds: Sequence[Fold] = ()

    def values_in(self, area: Area) -> list[list[Value]]:
        """Return the values that `area` shows, row by row. A formula gives its stored result."""
        return [list(map(stored_value, row)) for row in self.cells_in(area)]

    def cells_in(self, area: Area) -> list[list[Cell]]:
        """Return the cells of `area`, row by row, with None where a cell is blank.

        A merged value appears in its first column only.
        """
        values: list[list[Cell]] = [[None] * area.width for _ in range(area.height)]
        for block in self.blocks:
            covered = block.area
            last_column = min(covered.last_column, area.last_column)
            for row in range(max(covered.row, area.row), min(covered.last_row, area.last_row) + 1):
                for column in range(max(covered.column, area.column), last_column + 1):
                    index, offset_in_span = divmod(column - covered.column, block.span)
                    if offset_in_span == 0:
                        value = block.values[row - covered.row][index]
                        values[row - area.row][column - area.column] = value
        return values

    @property
    def used_area(self) -> Area:
        """The area from A1 to the last cell of any block or chart."""
        areas = [block.area for block in self.blocks] + [chart.place for chart in self.charts]
        height = max((area.last_row for area in areas), default=0) + 1
        return Area(0, 0, height, max((area.last_column for area in areas), default=0) + 1)


def renamed(sheets: Sequence[Sheet], new_names: Mapping[str, str]) -> list[Sheet]:
    """Return the sheets under new names, with their formulas changed to match.

    `new_names` maps a described name to the name that the sheet must have in the workbook.
    """
    changed = {old: new for old, new in new_names.items() if old != new}
    if not changed:
        return list(sheets)
    references = re.compile(f"'({'|'.join(map(re.escape, changed))})'!")

    def with_new_names(cell: Cell) -> Cell:
        if not isinstance(cell, Formula) or isinstance(cell, Link):
            return cell
        return Formula(references.sub(lambda old: f"'{changed[old[1]]}'!", cell.text), cell.value)

    return [
        replace(
            sheet,
            name=changed.get(sheet.name, sheet.name),
            blocks=[
                replace(block, values=[list(map(with_new_names, row)) for row in block.values])
                for block in sheet.blocks
            ],
        )
        for sheet in sheets
    ]
