"""A table while its layout is worked out: facts about its columns, and questions about them."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property, partial
from itertools import groupby

import numpy as np

from prepack_core.model import Fault, InputError
from prepack_core.model.base import Bools, Floats, Ints
from prepack_core.sheets.grid import Area

from ...cells import vocabulary
from ...options import LayoutAnswer, Options, answer, find_columns, with_answers
from ...report import setting
from .coded_names import Labels, combined, determines, distinct
from .layout import Layout
from .profile import SAMPLE, Profile
from .quantities import Quantities

# Columns still count as a key if their different values number this fraction of the lines.
_NEARLY_ALL = 0.95


class Survey:
    """A table with its layout so far and the user's options. `survey[column]` is a `Profile`.

    Its methods compare columns with each other, and build questions and answers about them.
    """

    def __init__(self, layout: Layout, options: Options, earlier: "Survey | None" = None) -> None:
        """`earlier` is a survey of the same table, whose facts need not be worked out again."""
        self.layout, self.options, self.table = layout, options, layout.table
        self.headers, self.is_transposed = self.table.headers, self.table.view.is_transposed
        self._profile: Callable[[int], Profile] = cache(partial(Profile, self.table))
        self._counts: dict[frozenset[int], int] = {}
        if earlier:
            self._profile, self._counts = earlier._profile, earlier._counts
        # Returns the answers that would read the table in another shape, likeliest first.
        self.rivals: Callable[[], list[LayoutAnswer]] = list

    def __getitem__(self, column: int) -> Profile:
        return self._profile(column)

    @property
    def unassigned(self) -> list[int]:
        """The columns that have no role yet."""
        return [column for column in self.table.columns if column not in self.layout.roles]

    @cached_property
    def sheet(self) -> "Survey":
        """The survey of the columns as they are on the sheet, before any transposing."""
        return Survey(self.layout.untransposed, self.options) if self.layout.untransposed else self

    def named(self, option: str) -> list[int]:
        """Return the columns that a setting names."""
        return self.options.columns(option, self.headers, self.is_transposed)

    def distinct(self, *columns: int) -> int:
        """Count the different combinations of values that the lines have in these columns."""
        key = frozenset(columns)
        if key and key not in self._counts:
            self._counts[key] = distinct(*(self[column].codes[self._lines] for column in key))
        return self._counts.get(key, 1)

    @property
    def line_count(self) -> int:
        return int(self._lines.sum())

    def is_key(self, *columns: int) -> bool:
        """Whether these columns identify each line, allowing a few repeats in a long list."""
        return self.distinct(*columns) >= _NEARLY_ALL * self.line_count

    def determines(self, column: int, other: int) -> bool:
        """Whether lines that agree in `column` always agree in `other` too."""
        return self.distinct(column, other) == self.distinct(column)

    @cached_property
    def _lines(self) -> Bools:
        """For each row, whether it has several cells. A title or note has only one."""
        rows = map(self.table.view.rows.__getitem__, self.table.body)
        return np.array([len(row) - row.count(None) > 1 for row in rows], bool)

    def plain_rows(self, store: int | None = None) -> list[int]:
        """Return those of the first rows that are plainly stores, going by the column `store`."""
        rows = self.table.body[:SAMPLE]
        names = self[self.layout.store if store is None else store].first_names
        # A grid with a row for each colour may name each store only once.
        blank = "" if self.layout.parts and not self.layout.is_list else None
        return [
            r
            for r, n in zip(rows, names, strict=True)
            if n == blank or vocabulary.is_plain_label(n)
        ]

    def cells(self, rows: Sequence[int], columns: Sequence[int]) -> Floats:
        """Return the `Quantities.values` of some rows and columns."""
        mark, are_shares = self.options.choice("decimal_mark"), "volume_column" in self.options
        return Quantities(self.table.view, rows, columns, mark, are_shares).values

    def numbers(self, columns: Sequence[int], store: int | None = None) -> Floats:
        """Return the numbers of some columns, by row and column, in the first rows of stores.

        A blank, and anything else that is no number, is 0. `store` is needed until one is chosen.
        """
        cells = self.cells(self.plain_rows(store), columns)
        return np.nan_to_num(cells, posinf=0, neginf=0).clip(-1e18, 1e18)

    def first_codes(self, columns: Sequence[int], store: int | None = None) -> Ints:
        """Return a code for the texts that each row of `numbers` has in these columns."""
        view, rows = self.table.view, self.plain_rows(store)
        return combined(Labels.of(view.names_in_column(c, rows)).codes for c in columns)

    def is_priced(self, column: int, units: int, items: Sequence[int], store: int) -> bool:
        """Whether a column is the column `units` times a price for each item."""
        amounts, counts = self.numbers([column, units], store).T
        sold = (counts != 0) & (amounts != 0)
        item_of = self.first_codes(items, store)[sold]
        prices, price_of = np.unique((amounts[sold] / counts[sold]).round(2), return_inverse=True)
        # Only an item that sold in different numbers shows its price twice.
        is_beyond_chance = not determines(item_of, np.unique(counts[sold], return_inverse=True)[1])
        return is_beyond_chance and bool(prices.min() > 1) and determines(item_of, price_of)

    def refer(self, *columns: int) -> str:
        """Return the text by which a setting names these columns: headers, letters or ranges."""
        # Neighbouring columns have the same difference between their number and their index.
        runs = groupby(enumerate(columns), lambda pair: pair[1] - pair[0])
        texts: list[str] = []
        for _, pairs in runs:
            run = [column for _, column in pairs]
            if len(run) > 2:
                texts.append(self._reference(run))
            else:
                texts += [self._reference([column]) for column in run]
        return ",".join(texts)

    def _reference(self, run: list[int]) -> str:
        """Name a run of neighbouring columns in the plainest way that means just those columns."""
        view, header = self.table.view, self.headers[run[0]]
        end = f":{view.column_label(run[-1])}" if len(run) > 1 else ""
        texts = []
        if len(run) == 1 and header.isprintable() and not set(header) & set(',;=<>!"'):
            texts.append(header)
        if not self.is_transposed:
            texts.append(view.column_label(run[0]) + end)
        for text in texts:
            if text and find_columns(text, self.headers, self.is_transposed) == run:
                return text
        return view.column_name(run[0]) + end

    def answer_ignoring(self, *columns: int) -> LayoutAnswer:
        """Return the answer that leaves out these columns. It is empty if there are none."""
        if not columns:
            return LayoutAnswer()
        text = self.refer(*columns)
        return answer(ignore_rows=text) if self.is_transposed else answer(ignore_columns=text)

    def answer_keeping(self, *columns: int) -> LayoutAnswer:
        """Return the answer that reads these columns as demand, and no others."""
        return answer(demand_columns=self.refer(*sorted(columns)))

    def answer_naming(self, option: str, *columns: int) -> LayoutAnswer:
        """Return the answer that gives these columns as the value of the setting `option`."""
        return answer(**{option: self.refer(*columns)})

    def question(
        self, column: int, cause: str, remedy: str, answers: Iterable[LayoutAnswer]
    ) -> Fault:
        """Return a question that points at a column's header. `answers` are likeliest first."""
        return with_answers(self.table.fault(column, cause, remedy), answers)

    def refusal(
        self, column: int, cause: str, remedy: str, answers: Iterable[LayoutAnswer]
    ) -> InputError:
        """Return an error, for the caller to raise, that holds one `question`."""
        return InputError([self.question(column, cause, remedy, answers)])

    def second_table(self, row: int, column: int, areas: Iterable[Area]) -> InputError:
        """Return the question of which of two tables to read. The second starts at this cell."""
        remedy = f"Join the two, or give the cells of the one to plan with {setting('range')}."
        fault = self.table.view.fault(row, column, "A second table starts here.", remedy)
        return InputError([with_answers(fault, (answer(range=each.address) for each in areas))])
