"""Sort the rows under the header into demand, totals and notes.

A row is an index into the table's body, and a `line` is its row in the view.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import compress, filterfalse

import numpy as np

from prepack_core.common.text import quoted
from prepack_core.model.base import Bools, Floats, Ints
from prepack_core.settings.column_roles import Role

from ...cells import vocabulary
from ...cells.text import fold, is_filled
from ...headers.headings import size_of_parts
from ...headers.table import is_quantity_like
from ...report import Report
from ..columns.groups import Groups
from ..columns.row_references import named_rows
from ..columns.survey import Survey

# How many rows show what the stores' names, and the gaps between them, usually look like.
_SAMPLE_ROWS = 2000


@dataclass
class Rows:
    """The labels of a table's rows, and which kind of row each one is."""

    # Every row's text, under "store" and under each part of an item's name that has a column.
    labels: dict[str, list[str]]
    # The column that each of those comes from.
    label_columns: dict[str, int]
    survey: Survey
    groups: Groups
    # The rows that the user has named in Ignore rows, and those that are surely stores.
    ignored: set[int]
    confirmed: set[int]
    demand: list[int] = field(default_factory=list)
    # Those of the demand that name nothing, and may yet prove to be totals.
    nameless: list[int] = field(default_factory=list)
    # Each total with its label, if it has one.
    totals: dict[int, str] = field(default_factory=dict)
    # Rows of a list that only start a group, such as a store's.
    heads: list[int] = field(default_factory=list)

    @property
    def coded_part(self) -> str | None:
        """The label that an item pattern splits, or None if the headers name the items."""
        return next((part for part in ("item", "size") if part in self.labels), None)

    def is_confirmed(self, row: int) -> bool:
        """Whether a row is surely a store, by the book's plan or the user's word."""
        return (
            row in self.confirmed or self.labels["store"][row] in self.survey.options.known_stores
        )

    def fill_blanks(self) -> Bools:
        """Fill in the labels that a pivot table gives once, and drop those that are always blank.

        The sizes of a list are never filled. Returns, for each row, whether it may name a group.
        """
        layout, is_line = self.survey.layout, np.zeros(len(self.labels["store"]), bool)
        is_line[self.demand + self.heads + self.nameless] = True
        innermost = layout.naming(Role.SIZE) or layout.naming(Role.ITEM)
        unfilled = innermost[-1:] if layout.is_list else []
        for part in list(self.label_columns) if layout.parts else ():
            columns = layout.naming(part)
            if part != "store" and not any(compress(self.labels[part], is_line)):
                del self.labels[part], self.label_columns[part]
            elif len(columns) > 1 or "" in self.labels[part]:
                filled = [
                    self.survey[c].labels if c in unfilled else self.groups.filled(c, is_line)
                    for c in columns
                ]
                self.labels[part] = _labels(self.survey, part, [each.texts for each in filled])
        return is_line


def read_labels(survey: Survey) -> Rows:
    """Read every row's store and item labels. `RowSorter` then sorts the rows."""
    layout, groups = survey.layout, Groups(survey)
    label_columns = {"store": layout.store, **layout.parts}
    labels = {
        part: _labels(survey, part, [groups.by_order(c).texts for c in layout.naming(part)])
        for part in label_columns
    }
    ignored, confirmed = (named_rows(survey, s, labels) for s in ("ignore_rows", "keep_stores"))
    return Rows(labels, label_columns, survey, groups, ignored, confirmed)


def _labels(survey: Survey, part: str, columns: list[list[str]]) -> list[str]:
    """Return each row's label, from the texts of the columns that give one part of a name."""
    known = survey.options.known_stores
    if part == "store" and known:
        # A store of the book's plan keeps its exact name, with any spaces that tidying removes.
        cells = survey.table.view.column(survey.layout.store, survey.table.body)
        return [str(c) if c in known else name for c, name in zip(cells, columns[0], strict=True)]
    join = cache(size_of_parts if part == "size" else lambda *texts: " ".join(filter(None, texts)))
    return columns[0] if len(columns) == 1 else list(map(join, *columns))


def _among(texts: list[str], wanted: set[str]) -> Bools:
    """Return, for each text, whether it is one of `wanted`."""
    if wanted.isdisjoint(texts):
        return np.zeros(len(texts), bool)
    return np.fromiter(map(wanted.__contains__, texts), bool, len(texts))


def _odd(texts: list[str]) -> Iterator[str]:
    """Return the different texts that are blank, or worded as a total, header, figure or note."""
    return filterfalse(vocabulary.is_plain_label, filterfalse(str.isdecimal, set(texts)))


def _is_an_aside(text: str) -> bool:
    """Whether a label is worded as a note, or as a figure about the stores."""
    return vocabulary.looks_like_note(text) or vocabulary.is_statistic(text)


class RowSorter:
    """Fills in which rows are demand, totals and heads, and reports the rows left out.

    A row with numbers and ordinary labels is plain, and is demand at once. Only the other rows, the
    doubtful ones, are looked at one by one, and are compared with the plain rows.
    """

    def __init__(self, rows: Rows, values: Floats, report: Report) -> None:
        """`values` holds the columns of units, and then those of totals."""
        table, layout = rows.survey.table, rows.survey.layout
        self._table, self._view, self._layout = table, table.view, layout
        self._known, self._report = rows.survey.options.known_stores, report
        self._rows, self._stores = rows, rows.labels["store"]
        self._store, self._units = layout.store, layout.unit_columns_or_store
        self._header, width = fold(table.headers[layout.store]), len(self._units)
        self._values, self._totals = values[:, :width], values[:, width:]
        self._cells = np.count_nonzero(~np.isnan(self._values), axis=1)
        self._has_numbers = np.asarray(np.isfinite(self._values).any(axis=1))
        # A sparse row fills only one of several columns of units, or at most a third of them.
        self._is_sparse = (self._cells <= max(width // 3, 1)) & (width > 1)
        # The labels that name a row's item. In a list, that takes its size.
        parts = [part for part in ("size", "item") if part in rows.labels and layout.is_list]
        self._item_parts = parts[:1] or list(rows.labels)[1:]

    def run(self) -> None:
        """Sort the rows. Raises `InputError` if a second table starts below the first."""
        rows, is_list = self._rows, self._layout.is_list
        is_storeless = _among(self._stores, {""})
        is_itemless = np.full(len(is_storeless), bool(self._item_parts))
        for part in self._item_parts:
            is_itemless &= _among(rows.labels[part], {""})
        totals = self._total_labels(np.flatnonzero(is_storeless).tolist())
        headers = {name for name in set(self._stores) if fold(name) == self._header}
        odd = {*_odd(self._stores), *headers} - self._known - ({""} if is_list else set())
        is_demand = self._has_numbers & ~_among(self._stores, odd)
        is_demand[[*rows.ignored, *totals]] = False
        self._find_the_table(np.flatnonzero(is_demand & ~is_storeless & ~is_itemless))
        for row in np.flatnonzero(~is_demand).tolist():
            is_demand[row] = self._holds_demand(row, totals.get(row, ""))
        is_nameless = (
            is_itemless if is_list else is_storeless & (is_itemless | (not self._item_parts))
        )
        is_nameless &= self._has_numbers & is_demand
        is_demand[is_nameless] = np.nansum(np.abs(self._values[is_nameless]), axis=1) > 0
        rows.demand = np.flatnonzero(is_demand).tolist()
        rows.nameless = np.flatnonzero(is_demand & is_nameless).tolist()

    def _find_the_table(self, plain: Ints) -> None:
        """Note where the `plain` rows lie, and how their stores are written."""
        rows, gaps = np.arange(len(self._stores)), np.diff(self._table.body, prepend=0)
        first, last = plain[[0, -1]] if len(plain) else (-1, len(rows))
        usual_gap = np.bincount(gaps[first + 1 : last + 1], minlength=2)[1:].argmax() + 1
        self._plain = plain
        self._is_outside = (rows <= first) | (rows >= last)
        # Below the plain rows, after a wider gap on the sheet than is usual between them.
        self._is_set_apart = np.logical_or.accumulate((rows > last) & (gaps > usual_gap))
        stores = set(map(self._stores.__getitem__, plain[:_SAMPLE_ROWS].tolist()))
        self._patterns = set(map(vocabulary.pattern, stores))
        self._shapes = set(map(vocabulary.shape, self._patterns))

    def _total_labels(self, storeless: list[int]) -> dict[int, str]:
        """Find the rows that a label marks as a total, or a first detail if they have no store."""
        body, found = self._table.body, dict[int, str]()
        lines = [body[row] for row in storeless]
        every: Sequence[int] = range(len(body))
        columns = [(every, texts) for texts in self._rows.labels.values()]
        for cells in self._view.columns(self._layout.detail_columns[:3], lines):
            # Dates and the numbers of orders, which are many, end in a digit.
            words = [c if isinstance(c, str) and not c[-1:].isdigit() else "" for c in cells]
            columns.append((storeless, words))
        for rows, texts in columns:
            odd = set(_odd(texts))
            bare = set(filter(vocabulary.is_bare_total, odd))
            worded = bare.union(filter(vocabulary.mentions_total, odd))
            for at in np.flatnonzero(_among(texts, worded)).tolist():
                if self._cells[rows[at]] or texts[at] in bare:
                    found.setdefault(rows[at], texts[at])
        return found

    def _holds_demand(self, row: int, total_label: str) -> bool:
        """Whether a doubtful row is demand. If it is not, it is recorded as a total or left out."""
        store = self._stores[row]
        if row in self._rows.ignored:
            return self._skip(row, "ignored as asked")
        if self._rows.is_confirmed(row):
            return True
        if self._cells[row] and self._repeats_header(row):
            return self._skip(row, "the header again")
        if total_label:
            self._rows.totals[row] = total_label
            return False
        if not self._cells[row]:
            return self._wants_nothing(row) or self._skip(row, "a heading or note")
        if not self._has_numbers[row]:
            return not self._is_note(row) or self._skip(row, "a note")
        if not self._is_outside[row]:
            return True
        if vocabulary.is_statistic(store) and self._may_be_statistic(row):
            return self._skip(row, "a figure about the stores, not a store")
        is_note = vocabulary.looks_like_note(store) and self._is_set_apart[row]
        return not (is_note and self._is_sparse[row]) or self._skip(row, "a note")

    def _may_be_statistic(self, row: int) -> bool:
        """Whether a row may be the statistic that it is labelled as. Max may be a store's name."""
        extreme = {"max": np.max, "min": np.min}.get(vocabulary.key(self._stores[row]))
        plain, numbers = np.nan_to_num(self._values[self._plain]), np.nan_to_num(self._values[row])
        return extreme is None or bool(np.allclose(extreme(plain, axis=0), numbers))

    def _repeats_header(self, row: int) -> bool:
        """Whether a row is the header again. Raises a question if it is a different header."""
        table, store, line = self._table, self._stores[row], self._table.body[row]
        columns = (self._store, *self._units)
        for level in table.levels:
            if all(fold(self._view.text(line, each)) == fold(level[each]) for each in columns):
                return True
        if store and fold(store) == self._header and not self._is_sparse[row]:
            left, right = table.columns[0], table.columns[-1]
            halves = (min(*table.header_rows, line - 1), line - 1), (line, table.body[-1])
            areas = (self._view.area(top, left, end, right) for top, end in halves if top >= 0)
            raise self._rows.survey.second_table(line, self._store, areas)
        return False

    def _wants_nothing(self, row: int) -> bool:
        """Whether a row with blank units wants nothing, rather than being a heading or note."""
        store, line = self._stores[row], self._table.body[row]
        if self._names_an_item(row):
            return True
        if self._item_parts and (self._layout.is_list or not self._looks_like_the_stores(store)):
            self._rows.heads.append(row)
            return False
        merge = self._view.merge_at(line, self._store)
        is_banner = merge and merge.last_column >= self._units[0] > self._store
        if is_banner or store in ("", "(blank)") or vocabulary.is_plain_store(store):
            return False
        if np.isfinite(self._totals[row]).any() or self._looks_like_the_stores(store):
            return True
        if _is_an_aside(store):
            return False
        if is_filled([self._view.value(line, column) for column in self._layout.detail_columns]):
            return True
        if self._reads_as_a_heading(store) or self._is_apart(row):
            return False
        self._report.notices.append(
            f"{quoted(store)} in {self._view.row_name(line)} has no demand at all, and was read "
            "as a store that gets nothing."
        )
        return True

    def _names_an_item(self, row: int) -> bool:
        """Whether a row without numbers is a line for no units, rather than a note."""
        store, names = self._stores[row], self._item_names(row)
        if not any(names) or any(map(vocabulary.looks_like_note, [store, *names])):
            return False
        is_apart = self._is_set_apart[row] if store else self._is_outside[row]
        return not is_apart or names[-1] in self._usual_names

    @cached_property
    def _usual_names(self) -> set[str]:
        """The last part of the items' names on the rows with numbers."""
        return set(compress(self._rows.labels[self._item_parts[-1]], self._has_numbers.tolist()))

    def _item_names(self, row: int) -> list[str]:
        return [self._rows.labels[part][row] for part in self._item_parts]

    def _is_note(self, row: int) -> bool:
        """Whether a row with text where its units should be is a note, rather than faulty demand.

        It can be a note only if it lies before or after the stores, or names nothing.
        """
        store, line, is_outside = self._stores[row], self._table.body[row], self._is_outside[row]
        if not store:
            return bool(is_outside | self._is_sparse[row]) and not any(self._item_names(row))
        if self._looks_like_the_stores(store) or not is_outside:
            return False
        is_text = not any(is_quantity_like(self._view.value(line, c)) for c in self._units)
        return _is_an_aside(store) or bool(self._is_apart(row) & self._is_sparse[row] & is_text)

    def _is_apart(self, row: int) -> bool:
        """Whether a row lies beyond the plain rows, after a gap or a total."""
        return bool(self._is_set_apart[row] | (self._is_outside[row] & bool(self._rows.totals)))

    def _looks_like_the_stores(self, store: str) -> bool:
        """Whether a label is a code, such as 007 or S12, of the kind that the plain stores have."""
        shape = vocabulary.shape(store)
        if len(self._patterns) == 1 and len(self._plain) > 1:
            return "9" in shape and vocabulary.pattern(store) in self._patterns
        return "9" in shape and shape in self._shapes and not vocabulary.looks_like_note(store)

    def _reads_as_a_heading(self, label: str) -> bool:
        """Whether a label with no numbers has a trait that none of the stores has."""
        longest = max((len(store.split()) for store in self._patterns), default=0)
        traits: list[vocabulary.Test] = [
            vocabulary.is_region,
            lambda text: text.isupper() and (len(text) > 3 or text != label),
            lambda text: len(text.split()) > max(longest, 2) + 1,
            lambda text: vocabulary.shape(text) == "a",
        ]
        return longest > 0 and any(
            has(label) and not any(map(has, self._patterns)) for has in traits
        )

    def _skip(self, row: int, why: str) -> bool:
        """Report that a row is left out, and return False for `_holds_demand` to pass on."""
        line = self._table.body[row]
        self._report.skip(self._view.row_name(line), why, self._view.first_text(line))
        return False
