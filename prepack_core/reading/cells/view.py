"""A sheet, or part of one, that can be transposed and still give its cells' true addresses."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest
from operator import itemgetter

from prepack_core.model import Fault, InputError
from prepack_core.sheets.grid import GENERAL, Area, Grid, Row, Value, address, column_letters

from .text import is_blank, is_filled, text_of


@dataclass(frozen=True, eq=False)
class View:
    """The cells of a sheet by row and column, both counted from 0.

    In a transposed view the sheet's columns are the rows. Methods take positions in the view, and
    the addresses and row or column names that they return are those on the sheet.
    """

    grid: Grid
    rows: Sequence[Row]
    is_transposed: bool = False

    @classmethod
    def of(cls, grid: Grid, area: Area | None = None) -> "View":
        """Return a view of a sheet in which the cells outside `area` are blank."""
        if area is None:
            return cls(grid, grid.rows)
        margin = (None,) * area.column
        inside = grid.rows[area.row : area.last_row + 1]
        rows = [
            (*margin, *row[area.column : area.last_column + 1]) if row else () for row in inside
        ]
        return cls(grid, [*[()] * area.row, *rows])

    def transposed(self, keep: Iterable[int], width: int = 0) -> "View":
        """Return the transposed view of the rows in `keep`, with at least `width` rows.

        The other rows become blank columns, so every cell keeps its address.
        """
        kept = set(keep)
        rows = [self.rows[row] if row in kept else () for row in range(max(kept) + 1)]
        columns = list(zip_longest(*rows))
        return replace(
            self, rows=columns + [()] * (width - len(columns)), is_transposed=not self.is_transposed
        )

    @cached_property
    def filled_rows(self) -> list[int]:
        """The rows that are not wholly blank."""
        rows = enumerate(self.rows)
        # Most rows start with a name, which settles it at once.
        return [
            index
            for index, row in rows
            if row and ((type(row[0]) is str and row[0][:1].isalnum()) or is_filled(row))
        ]

    def filled_columns(self, row: int) -> list[int]:
        """Return the columns in which a row is not blank."""
        cells = enumerate(self.rows[row])
        return [column for column, value in cells if value is not None and not is_blank(value)]

    def value(self, row: int, column: int) -> Value:
        """Return a cell's value, which is None beyond the end of its row."""
        cells = self.rows[row]
        return cells[column] if column < len(cells) else None

    def text(self, row: int, column: int) -> str:
        """Return a cell as tidied text, without applying its number format."""
        return text_of(self.value(row, column))

    def first_text(self, row: int) -> str:
        """Return the text of the first cell of a row that is not blank, or "" if all are."""
        return next((self.text(row, column) for column in self.filled_columns(row)), "")

    def column(self, column: int, rows: Sequence[int]) -> list[Value]:
        """Return the values of one column in the given rows."""
        # This is the quick way, which works unless a row is too short.
        with suppress(IndexError):
            return list(map(itemgetter(column), map(self.rows.__getitem__, rows)))
        lines = map(self.rows.__getitem__, rows)
        return [cells[column] if column < len(cells) else None for cells in lines]

    def columns(self, columns: Sequence[int], rows: Sequence[int]) -> Iterable[Sequence[Value]]:
        """Return the values of each of several columns in the given rows.

        More than a few columns are taken in one pass over the rows, which is several times as fast.
        """
        if len(columns) > 3 and rows:
            width = max(columns) + 1
            lines = (self.rows[row] for row in rows)
            padded = (each if len(each) >= width else [*each, *[None] * width] for each in lines)
            return zip(*map(itemgetter(*columns), padded), strict=True)
        return (self.column(column, rows) for column in columns)

    def names_in_column(self, column: int, rows: Sequence[int]) -> list[str]:
        """Return cells of one column as names, with the zeros that their format adds."""
        return self._names(self.column(column, rows), lambda at: (rows[at], column))

    def row_names(self, row: int, columns: Sequence[int]) -> list[str]:
        """Return cells of one row as names, with the zeros that their format adds."""
        values = [self.value(row, column) for column in columns]
        return self._names(values, lambda at: (row, columns[at]))

    def _names(self, values: list[Value], cell: Callable[[int], tuple[int, int]]) -> list[str]:
        """Return `values` as names. `cell` gives the row and column of the value at an index.

        Looking up formats is slow, so one is asked for the whole range, and each cell's only if
        they differ.
        """
        distinct = set(values)
        number_format: str | None = GENERAL
        if any(isinstance(value, int | float) for value in distinct):
            # True and 1 are the same key in a dict, so booleans are made text first.
            values = [text_of(each) if type(each) is bool else each for each in values]
            distinct = set(values)
            numeric = [at for at, each in enumerate(values) if isinstance(each, int | float)]
            if numeric and self.grid.number_format:
                span = self.area(*cell(numeric[0]), *cell(numeric[-1]))
                number_format = self.grid.number_format(span)
        if number_format is not None:
            known = {value: text_of(value, number_format) for value in distinct}
            return list(map(known.__getitem__, values))
        formats = dict(zip(numeric, self.formats(list(map(cell, numeric))), strict=True))
        return [text_of(value, formats.get(at, GENERAL)) for at, value in enumerate(values)]

    def formats(self, cells: Sequence[tuple[int, int]]) -> list[str]:
        """Return the number format of each cell, given as its row and column."""
        return self.grid.formats(
            [self.place(*cell) for cell in cells] if self.is_transposed else cells
        )

    def merge_at(self, row: int, column: int) -> Area | None:
        """Return the merged area that starts at a cell, or None if none does.

        Unlike the result of `area`, it is in the view's rows and columns, not the sheet's.
        """
        return self._merges.get((row, column))

    @cached_property
    def _merges(self) -> dict[tuple[int, int], Area]:
        # Transposing is its own inverse, so `area` also converts from the sheet to the view.
        areas = (self.area(*merge.corners) for merge in self.grid.merges)
        return {(area.row, area.column): area for area in areas}

    @property
    def hidden_rows(self) -> set[int]:
        return set(self.grid.hidden_columns if self.is_transposed else self.grid.hidden_rows)

    @property
    def hidden_columns(self) -> set[int]:
        return set(self.grid.hidden_rows if self.is_transposed else self.grid.hidden_columns)

    def place(self, row: int, column: int) -> tuple[int, int]:
        """Return the row and column on the sheet of a cell of this view."""
        return (column, row) if self.is_transposed else (row, column)

    def area(self, top: int, left: int, bottom: int, right: int) -> Area:
        """Return the area between two corners of this view, in the sheet's rows and columns."""
        return Area.between(*self.place(top, left), *self.place(bottom, right))

    def address(self, row: int, column: int) -> str:
        """Return a cell's address on the sheet, such as `B7`."""
        return address(*self.place(row, column))

    def row_name(self, row: int) -> str:
        """Name a row for the user: `row 7`, or `column G` if the view is transposed."""
        return f"column {column_letters(row)}" if self.is_transposed else f"row {row + 1}"

    def column_name(self, column: int) -> str:
        """Name a column for the user: `column G`, or `row 7` if the view is transposed."""
        return f"{'row' if self.is_transposed else 'column'} {self.column_label(column)}"

    def column_label(self, column: int) -> str:
        """Return a column's letters, or its row number on the sheet if the view is transposed."""
        return str(column + 1) if self.is_transposed else column_letters(column)

    def fault(self, row: int, column: int, cause: str, remedy: str) -> Fault:
        """Return a fault that points at a cell."""
        return Fault(cause, remedy, self.grid.name, self.address(row, column))

    def refusal(self, row: int, column: int, cause: str, remedy: str) -> InputError:
        """Return an error, for the caller to raise, with one fault that points at a cell."""
        return InputError([self.fault(row, column, cause, remedy)])
