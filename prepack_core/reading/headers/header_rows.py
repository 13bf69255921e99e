"""Find the header rows of the demand among titles, notes and stores."""

from collections import Counter

from prepack_core.model import InputError

from ..cells import vocabulary
from ..cells.text import fold, is_blank, is_date
from ..cells.view import View
from ..options import Options, answer, with_answers
from ..report import setting
from .table import Table, is_quantity_like, is_size_run, no_demand, starts_with_plan_header

_HEADER_SEARCH_ROWS = 100
# How many rows below a possible header are looked at.
_SAMPLE_ROWS = 20
_MOST_CELLS_READ, _MOST_CELLS_SEARCHED_FOR_STORE = 1000, 30
_MOST_HEADER_ROWS = 3
# A pivot table has at most this many further filters below its first.
_MOST_FILTER_ROWS = 6
# The fraction of the cells below it that a row must stand over to be their header.
_COVERAGE = 0.6


def find_table(view: View, options: Options) -> Table:
    """Find the header rows and the body of the demand. Raises `InputError` if there are none."""
    filled = view.filled_rows
    if not filled:
        raise no_demand(view, 0)
    if starts_with_plan_header(view, options):
        return Table(view, [0], filled[1:])
    finder = _HeaderFinder(view, options)
    position = finder.find_by_words()
    if position is None:
        position = finder.find_by_shape()
    rows = finder.with_lower_rows(position)
    body = filled[position + len(rows) :]
    return Table(view, finder.upper_rows(position, rows[-1]) + rows, body)


class _HeaderFinder:
    """Tests the first rows of a sheet for being the header of the demand.

    A `position` counts filled rows only, while a `row` is a row of the view.
    """

    def __init__(self, view: View, options: Options) -> None:
        self._view, self._options = view, options
        self._rows = view.filled_rows[: _HEADER_SEARCH_ROWS + _SAMPLE_ROWS]
        self._candidates = range(min(len(self._rows), _HEADER_SEARCH_ROWS))
        self._named = options.named_headers()
        self._texts: dict[int, dict[int, str]] = {}

    def _cells(self, position: int) -> dict[int, str]:
        """Return the texts of a row's filled cells, by column."""
        if position not in self._texts:
            row = self._rows[position]
            columns = self._view.filled_columns(row)[:_MOST_CELLS_READ]
            self._texts[position] = {column: self._view.text(row, column) for column in columns}
        return self._texts[position]

    def _numbers(self, position: int) -> list[int]:
        """Return the columns in which a row has something like a number."""
        row = self._rows[position]
        return [c for c in self._cells(position) if is_quantity_like(self._view.value(row, c))]

    def _store_header_column(self, position: int) -> int | None:
        """Find a row's first column that reads Store, Row Labels or a header named in a setting."""
        cells = list(self._cells(position).items())[:_MOST_CELLS_SEARCHED_FOR_STORE]
        if vocabulary.is_pivot_caption(cells[0][1]):
            return None
        for column, text in cells:
            is_header = (
                vocabulary.is_store(text)
                or vocabulary.is_row_labels(text)
                or fold(text) in self._named
            )
            is_caption = text.endswith(":") and len(cells) == 2  # Such as `Stores: | 40`.
            if is_header and not is_caption:
                return column
        return None

    def _below(self, position: int) -> list[int]:
        """Return a sample of the positions below a row, stopping at the next header."""
        sample = []
        for below in range(position + 1, min(position + 1 + _SAMPLE_ROWS, len(self._rows))):
            is_header = self._store_header_column(below) is not None and not self._numbers(below)
            if is_header and len(self._cells(below)) > 1:
                break
            sample.append(below)
        return sample

    def _covers(self, position: int, *more: int) -> bool:
        """Whether a row has text above most of the filled cells below it.

        `more` are the positions of further header rows straight below it, whose text counts too.
        """
        header = {column for each in (position, *more) for column in self._cells(each)}
        # A pivot table heads its totals a row higher.
        for above in range(max(position - 2, 0), position):
            header |= {
                c for c, text in self._cells(above).items() if vocabulary.mentions_total(text)
            }
        sample = [each for each in self._below(position)[len(more) :] if len(self._cells(each)) > 1]
        used = Counter(column for each in sample for column in self._cells(each))
        if not used:
            return False
        del used[min(used)]  # The corner over the stores may be blank.
        return sum(used[column] for column in header) >= _COVERAGE * used.total()

    def find_by_words(self) -> int | None:
        """Find the first row that has a header such as Store and stands over a table, if any."""
        seen_header = False
        for position in self._candidates:
            column = self._store_header_column(position)
            if column is None:
                seen_header = seen_header or self._heads_numbers(position)
                continue
            # Under another header, a row of numbers labelled Outlet is a store of that type.
            if (
                seen_header
                and self._numbers(position)
                and not self._is_store_and_sizes(position, column)
            ):
                continue
            lower = range(position + 1, position + len(self.with_lower_rows(position)))
            if self._covers(position, *lower) and not self._is_filter(position):
                return position
        return None

    def _is_filter(self, position: int) -> bool:
        """Whether a row is a filter such as `Store | All` above the real header."""
        below = self._below(position)
        after = position + len(below) + 1
        if (
            len(below) > _MOST_FILTER_ROWS
            or after == len(self._rows)
            or self._cells(after) == self._cells(position)
        ):
            return False
        if any(len(self._cells(each)) > 2 for each in (position, *below)):
            return False
        value = [*self._cells(position).values()][-1]
        return value.isdecimal() or not vocabulary.looks_like_size(value)

    def _is_store_and_sizes(self, position: int, column: int) -> bool:
        """Whether a row with numbers is a header such as `Store | 36 | 38`."""
        text = self._cells(position)[column]
        others = (self._cells(each).get(column) for each in self._below(position))
        return (
            min(self._cells(position)) == column
            and vocabulary.is_plain_store(text)
            and (text not in others and is_size_run([*self._cells(position).values()][-2:]))
        )

    def _heads_numbers(self, position: int) -> bool:
        """Whether a row is mostly words, and stands over rows of data."""
        return (
            len(self._numbers(position)) * 2 < len(self._cells(position))
            and self._covers(position)
            and self._is_data(position + 1, position)
        )

    def _is_data(self, position: int, header: int) -> bool:
        """Whether a row is data under the row at position `header`, not a second header row."""
        cells, above = self._cells(position), self._cells(header)
        first = min(cells)
        if (
            vocabulary.names_a_part_of_an_item(cells[first])
            or self._store_header_column(position) == first
        ):
            return False
        if self._is_one_of_a_list(position):
            return True
        under = [text for column, text in cells.items() if column != first and column in above]
        return bool(set(self._numbers(position)) - {first}) or all(
            map(vocabulary.is_placeholder, under)
        )

    def _is_one_of_a_list(self, position: int) -> bool:
        """Whether one of a row's words comes again below it, in a row that is not the same."""
        cells = self._cells(position)
        numbers = set(self._numbers(position))
        words = {(column, text) for column, text in cells.items() if column not in numbers}
        below = map(self._cells, self._below(position))
        return any(words & set(other.items()) and other != cells for other in below)

    def find_by_shape(self) -> int:
        """Find the first row that stands over a table and is no title above its header.

        This is for sheets on which `find_by_words` finds nothing. Raises `InputError` if there is
        no header.
        """
        for position in self._candidates:
            lower = range(position + 1, position + len(self.with_lower_rows(position)))
            cells = self._cells(position)
            if not self._covers(position, *lower) or self._is_caption(position):
                continue
            follows = position + len(lower) + 1
            if (
                not lower
                and not self._is_data(follows, position)
                and self._covers(follows)
                and not vocabulary.names_a_part_of_an_item(cells[min(cells)])
            ):
                continue
            self._require_header(position)
            return position
        for position in self._candidates:
            if self._store_header_column(position) is not None and len(self._cells(position)) > 1:
                return position
        raise no_demand(self._view, self._rows[0])

    def _is_caption(self, position: int) -> bool:
        """Whether a row is a title, or a pair such as `Style | 4471`, above the table.

        Such a row may cover a narrow table by chance.
        """
        texts = list(self._cells(position).values())
        widest = max(len(self._cells(each)) for each in self._below(position))
        is_pair = len(texts) == 2 and (widest > 2 or vocabulary.is_style(texts[0]))
        return (
            (vocabulary.is_pivot_caption(texts[0]) and len(texts) < widest)
            or texts[0].endswith(":")
            or (is_pair and min(self._cells(position)) <= min(self._cells(position + 1)))
        )

    def _require_header(self, position: int) -> None:
        """Raise a question if a row that is mostly numbers may be the first store, not a header."""
        cells, numbers = self._cells(position), self._numbers(position)
        first = min(cells)
        has_blank_corner = any(min(self._cells(each)) < first for each in self._below(position))
        is_given = any(option in self._options for option in ("range", "store_column", "stores_in"))
        if has_blank_corner or is_given or len(numbers) * 2 < len(cells):
            return
        if any(_is_header_word(text) for column, text in cells.items() if column not in numbers):
            return
        sizes = [cells[column] for column in numbers]
        if first not in numbers and len(sizes) > 2 and is_size_run(sizes) and len(sizes[-1]) > 1:
            return
        below = [self._cells(each).get(first, "") for each in self._below(position)]
        has_sizes_below = sum(map(vocabulary.ends_in_letter_size, below)) * 2 > len(below) > 1
        if has_sizes_below and not vocabulary.looks_like_size(cells[first]):
            return  # The numbers are stores, across the top.
        fault = self._view.fault(
            self._rows[position],
            first,
            "The table seems to have no header row: it starts with numbers.",
            'Put "Store" and the names of the items in a row above it. If these are the sizes, '
            f'write "Store" in this cell or give {setting("range")}.',
        )
        answers = [answer(stores_in="rows"), answer(stores_in="columns")]
        raise InputError([with_answers(fault, answers)])

    def with_lower_rows(self, position: int) -> list[int]:
        """Return the view's rows for the header at `position` and for those that continue it."""
        rows = [position]
        while (
            len(rows) < _MOST_HEADER_ROWS
            and rows[-1] + 1 < len(self._rows)
            and self._continues(rows)
        ):
            rows.append(rows[-1] + 1)
        return [self._rows[each] for each in rows]

    def _continues(self, rows: list[int]) -> bool:
        """Whether the row after the header rows at these positions is a header row too.

        Such a row names no store: under Store it is blank, repeats the text above, or reads Size.
        """
        upper, lower = self._cells(rows[-1]), self._cells(rows[-1] + 1)
        corner = self._store_header_column(rows[0])
        if corner is None:
            corner = min(min(self._cells(each)) for each in (rows[0], *self._below(rows[0])[:5]))
        label = lower.get(corner, "")
        repeats = label == upper.get(corner) and lower != upper
        if label and not (repeats or vocabulary.is_size(label)):
            return False
        before = [c for c in lower if c < corner and upper.get(c, lower[c]) != lower[c]]
        if len(before) > 1 or any(vocabulary.shape(lower[c]) != "a" for c in before):
            return False  # It is a line whose store is blank.
        heads = {column: text for column, text in lower.items() if column > corner}
        above = [upper.get(column) for column in heads]
        if not heads or any(map(vocabulary.is_bare_total, list(lower.values())[:1])):
            return False
        if not any(above) or any(map(vocabulary.looks_like_note, heads.values())):
            return False
        values = [self._view.value(self._rows[rows[-1] + 1], column) for column in heads]
        if not any(is_quantity_like(value) or is_date(value) for value in values):
            return not all(map(vocabulary.is_placeholder, heads.values()))
        # Numbers are sizes only under colours, each of which spans several columns.
        spans = None in above[-1:] or len(set(above)) * 2 <= len(above) + 1
        return bool(label) or (
            len(heads) > 1
            and spans
            and not any(map(vocabulary.looks_like_size, filter(None, above)))
        )

    def upper_rows(self, position: int, lowest: int) -> list[int]:
        """Return the rows above a header that may hold its colours and styles, top first.

        At most two are taken. `lowest` is the view's row that ends the header, and has the sizes.
        """
        rows: list[int] = []
        heads = self._view.filled_columns(lowest)
        for above in range(position - 1, max(position - 3, -1), -1):
            cells = self._cells(above)
            is_adjacent = self._rows[above] + 1 == self._rows[above + 1]
            texts = [self._view.text(lowest, column) for column in heads]
            is_needed = len(set(texts)) < len(texts) or any(
                map(vocabulary.is_colour_name, cells.values())
            )
            if not is_adjacent and (rows or not is_needed):
                break
            if not any(heads[0] <= column <= heads[-1] for column in cells):
                break
            if len(cells) == 1 and not is_blank(self._view.value(lowest, min(cells))):
                below = self._below(position)
                if below and min(cells) <= min(min(self._cells(each)) for each in below):
                    break
            rows.insert(0, self._rows[above])
        return rows


def _is_header_word(text: str) -> bool:
    """Whether a label is a word such as Size, Name or Code, and so is not one store's name."""
    if vocabulary.names_a_part_of_an_item(text) or vocabulary.is_name(text):
        return True
    has_no_digits = vocabulary.shape(text) == "a"
    return has_no_digits and (vocabulary.mentions_store(text) or vocabulary.is_code(text))
