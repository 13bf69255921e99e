"""Cells as the reader sees them, whether they come from a file or from a running Excel.

Rows and columns count from 0, so A1 is (0, 0). A source must give the values. Number formats,
merges and hidden rows are optional.
"""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, time, timedelta

GENERAL = "General"


@dataclass(frozen=True)
class CellError:
    """An error value such as #N/A. The reader refuses it, and also text that spells one."""

    code: str


@dataclass(frozen=True)
class Uncalculated:
    """A formula that was saved without its result."""

    formula: str = ""


Value = str | float | int | bool | date | time | timedelta | CellError | Uncalculated | None
Row = Sequence[Value]


@dataclass(frozen=True)
class Area:
    """A rectangle of cells, from its top left cell at `row` and `column`."""

    row: int
    column: int
    height: int = 1
    width: int = 1

    @property
    def last_row(self) -> int:
        return self.row + self.height - 1

    @property
    def last_column(self) -> int:
        return self.column + self.width - 1

    @property
    def corners(self) -> tuple[int, int, int, int]:
        """The top row, left column, bottom row and right column."""
        return self.row, self.column, self.last_row, self.last_column

    @property
    def address(self) -> str:
        """The area as Excel writes it: `B2:H40`, or `B2` for a single cell."""
        first, last = address(self.row, self.column), address(self.last_row, self.last_column)
        return first if first == last else f"{first}:{last}"

    def contains(self, other: "Area") -> bool:
        """Whether `other` lies wholly within this area."""
        rows = self.row <= other.row and other.last_row <= self.last_row
        return rows and self.column <= other.column and other.last_column <= self.last_column

    @classmethod
    def between(cls, top: int, left: int, bottom: int, right: int) -> "Area":
        """Return the area with these corners, both included."""
        return cls(top, left, bottom - top + 1, right - left + 1)

    @classmethod
    def parse(cls, text: str) -> "Area":
        """Return the area that `B2:H40` or `B2` names. Raises `ValueError` on anything else."""
        corner = r"\$?([A-Z]{1,3})\$?([1-9]\d{0,6})"
        match = re.fullmatch(f"{corner}(?::{corner})?", text.strip().upper())
        if not match:
            raise ValueError(f'"{text}" is not a range of cells.')
        top, bottom = sorted((int(match[2]) - 1, int(match[4] or match[2]) - 1))
        left, right = sorted((column_index(match[1]), column_index(match[3] or match[1])))
        return cls.between(top, left, bottom, right)


@dataclass(frozen=True, eq=False)
class Grid:
    """The cells of one sheet. `rows` start at A1 and may be of any lengths."""

    name: str
    rows: Sequence[Row]
    # Returns the format that all cells of an area share, or None if they differ, like Excel's
    # Range.NumberFormat. The reader asks only where a format changes the meaning: for names that
    # are numbers, and for possible percentages.
    number_format: Callable[[Area], str | None] | None = None
    merges: Sequence[Area] = ()
    hidden_rows: Collection[int] = ()
    hidden_columns: Collection[int] = ()
    # The separator of a text file, which hints at how its numbers are written.
    delimiter: str | None = None
    # Set if `rows` are only the start of a huge sheet. Calling it reads on and returns a longer
    # grid. This lets the reader refuse a sheet that is past a limit without reading all of it.
    more: Callable[[], "Grid"] | None = None

    def value(self, row: int, column: int) -> Value:
        """Return the value of a cell, or None if it is blank or lies outside `rows`."""
        cells = self.rows[row] if row < len(self.rows) else ()
        return cells[column] if column < len(cells) else None

    def whole(self) -> "Grid":
        """Return the grid of the entire sheet, reading whatever has not been read yet."""
        grid = self
        while grid.more:
            grid = grid.more()
        return grid

    def formats(self, cells: Sequence[tuple[int, int]]) -> list[str]:
        """Return the number format of each (row, column) in `cells`.

        Asking a running Excel is slow. So this asks once about all the cells, and splits them in
        half only if their formats differ.
        """
        if not cells or self.number_format is None:
            return [GENERAL] * len(cells)
        rows, columns = zip(*cells, strict=True)
        shared = self.number_format(Area.between(min(rows), min(columns), max(rows), max(columns)))
        if shared is not None or len(cells) == 1:
            return [shared or GENERAL] * len(cells)
        middle = len(cells) // 2
        return self.formats(cells[:middle]) + self.formats(cells[middle:])


@dataclass(eq=False)
class Book:
    """The sheets of a workbook by name. A sheet given as a function is read on first use."""

    sheets: Mapping[str, Grid | Callable[[], Grid]]
    hidden_sheets: Collection[str] = ()
    # What the user should know of how the file was opened, such as a guessed code page.
    notices: Sequence[str] = ()
    # What messages call the file, where a step reads several.
    file: str | None = None
    # False for a text file or a DataFrame, whose one sheet has a name that the user never sees.
    has_sheets: bool = True
    # The full path of the folder that the workbook is in, if it has one on a drive.
    folder: str | None = None
    _fetched: dict[str, Grid] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(cls, grids: Iterable[Grid]) -> "Book":
        """Return a book of grids that have already been read."""
        return cls({grid.name: grid for grid in grids})

    def sheet(self, name: str) -> Grid:
        """Return the grid of a sheet, which is read only once. Raises `KeyError` if absent."""
        if name not in self._fetched:
            source = self.sheets[name]
            self._fetched[name] = source if isinstance(source, Grid) else source()
        return self._fetched[name]


def column_letters(column: int) -> str:
    """Return the letters of a column: `A` for 0, and `AA` for 26."""
    rest, last = divmod(column, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)


def column_index(letters: str) -> int:
    """Return the number of a column from its capital letters: 0 for `A`, and 26 for `AA`."""
    number = 0
    for letter in letters:
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def address(row: int, column: int) -> str:
    """Return a cell's address as Excel writes it: `A1` for row 0 and column 0."""
    return f"{column_letters(column)}{row + 1}"
