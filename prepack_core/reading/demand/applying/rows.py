"""Sort the rows under the header into demand, totals and notes.

A row is an index into the table's body, and a `line` is its row in the view.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import accumulate, compress, filterfalse, pairwise

import numpy as np

from prepack_core.common.text import quoted
from prepack_core.model import InputError
from prepack_core.model.base import Bools, Floats
from prepack_core.settings.column_roles import Role

from ...cells import vocabulary
from ...cells.text import fold, is_filled
from ...headers.headings import size_of_parts
from ...headers.table import is_quantity_like
from ...options import answer, with_answers
from ...report import Report, setting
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
    demand: list[int] = field(default_factory=list)
    # Those of the demand that name nothing, and may yet prove to be totals.
    nameless: list[int] = field(default_factory=list)
    # Each total with its label, if it has one.
    totals: dict[int, str] = field(default_factory=dict)
    # Rows of a list that only start a group, such as a store's.
    heads: list[int] = field(default_factory=list)
    # The rows that the user has named in Ignore rows, and those that are surely stores.
    ignored: set[int] = field(default_factory=set)
    confirmed: set[int] = field(default_factory=set)

    @property
    def coded_part(self) -> str | None:
        """The label that an item pattern splits, or None if the headers name the items."""
        return next((part for part in ("item", "size") if part in self.labels), None)

    def fill_blanks(self) -> Bools:
        """Fill in the labels that a pivot table gives once, and drop those that are always blank.

        The sizes of a list are never filled. Returns, for each row, whether it may name a group.
        """
        layout, is_line = self.survey.layout, np.zeros(len(self.labels["store"]), bool)
        is_line[self.demand + self.heads + [r for r, text in self.totals.items() if not text]] = 1
        innermost = "size" if "size" in self.label_columns else "item"
        for part in list(self.label_columns):
            columns = layout.of(Role(part))
            if "" not in self.labels[part] or not layout.parts:
                continue
            if part != "store" and not any(compress(self.labels[part], is_line)):
                del self.labels[part], self.label_columns[part]
            elif not (layout.is_list and part == innermost):
                filled = _joined(part, [self.groups.filled(c, is_line).texts for c in columns])
                self.labels[part] = [a or b for a, b in zip(self.labels[part], filled, strict=True)]
        return is_line


def read_labels(survey: Survey) -> Rows:
    """Read every row's store and item labels. `RowSorter` then sorts the rows."""
    table, layout, groups = survey.table, survey.layout, Groups(survey)
    label_columns = {"store": layout.store, **layout.parts}
    labels = {}
    for part in label_columns:
        columns = [table.view.names_in_column(c, table.body) for c in layout.of(Role(part))]
        for texts in columns[:-1]:
            # An outer column that never repeats a text names each group once.
            if not any(a and a == b for a, b in pairwise(texts)):
                above: Iterable[str] = accumulate(texts, lambda last, text: text or last)
                cells = zip(above, columns[-1], texts, strict=True)
                texts[:] = [filled if innermost else text for filled, innermost, text in cells]
        labels[part] = _joined(part, columns)
    if "" in labels["store"]:
        labels["store"] = groups.by_order(layout.store).texts
    if known := survey.options.known_stores:
        # A store of the book's plan keeps its exact name, with any spaces that tidying removes.
        cells_and_names = zip(
            table.view.column(layout.store, table.body), labels["store"], strict=True
        )
        labels["store"] = [str(cell) if cell in known else name for cell, name in cells_and_names]
    rows = Rows(labels, label_columns, survey, groups)
    rows.ignored = named_rows(survey, "ignore_rows", labels)
    rows.confirmed = named_rows(survey, "keep_stores", labels)
    return rows


def _joined(part: str, columns: list[list[str]]) -> list[str]:
    """Join the texts of the columns that together give one part of a name, row by row."""
    join = cache(size_of_parts if part == "size" else lambda *texts: " ".join(filter(None, texts)))
    return columns[0] if len(columns) == 1 else list(map(join, *columns))


def _among(texts: list[str], wanted: set[str]) -> Bools:
    """Return, for each text, whether it is one of `wanted`."""
    if wanted.isdisjoint(texts):
        return np.zeros(len(texts), bool)
    return np.fromiter(map(wanted.__contains__, texts), bool, len(texts))


def _says_total(text: str) -> bool:
    """Whether a label is worded as a total. Most labels are plain, which is quick to see."""
    if text.isdecimal() or vocabulary.is_plain_label(text):
        return False
    return vocabulary.is_bare_total(text) or vocabulary.mentions_total(text)


class RowSorter:
    """Fills in `rows.demand`, `rows.totals` and `rows.heads`, and reports the rows left out.

    A row with numbers and ordinary labels is plain, and is demand at once. Only the other rows, the
    doubtful ones, are looked at one by one, and are compared with the plain rows.
    """

    def __init__(self, survey: Survey, rows: Rows, values: Floats, report: Report) -> None:
        """`values` holds the columns of units, then any that may be totals."""
        table, layout, labels = survey.table, survey.layout, rows.labels
        self._table, self._view, self._layout = table, table.view, layout
        self._known, self._report = survey.options.known_stores, report
        self._rows, self._stores = rows, labels["store"]
        self._store, self._units, self._details = (
            layout.store,
            layout.unit_columns_or_store,
            layout.detail_columns,
        )
        self._values = values[:, : len(self._units)]
        self._has_cells = np.asarray(~np.isnan(self._values).all(axis=1))
        self._has_numbers = np.asarray(np.isfinite(self._values).any(axis=1))
        self._has_total = np.asarray(np.isfinite(values[:, len(self._units) :]).any(axis=1))
        self._item_part = next((part for part in ("size", "item") if part in labels), None)
        self._header = fold(table.headers[layout.store])
        self._totals = self._total_labels()
        blank = {part: _among(texts, {""}) for part, texts in labels.items()}
        # A line of a list is nameless without its item, and a row of a grid without any label.
        items = [self._item_part] if self._item_part else list(labels)[1:]
        naming = [blank[part] for part in (items if layout.is_list else labels)]
        self._is_nameless = np.all([self._has_numbers, *naming], axis=0) & bool(naming)
        self._is_doubtful = ~self._has_numbers | _among(self._stores, self._odd_stores())
        self._is_doubtful[[*rows.ignored, *self._totals]] = True
        if not layout.is_list:
            self._is_doubtful |= blank["store"]  # It may be the header again.
        is_plain = ~(self._is_doubtful | blank["store"] | blank[self._item_part or "store"])
        self._plain: list[int] = np.flatnonzero(is_plain).tolist()

    def _odd_stores(self) -> set[str]:
        """Return the texts among the stores that may be a header, a figure or a note."""
        names = set(filterfalse(str.isdecimal, set(self._stores))) - self._known - {""}
        return {n for n in names if not vocabulary.is_plain_label(n) or fold(n) == self._header}

    def _total_labels(self) -> dict[int, str]:
        """Find the rows that a label marks as a total, or a first detail if they have no store."""
        body, found = self._table.body, dict[int, str]()
        storeless = np.flatnonzero(_among(self._stores, {""})).tolist()
        lines = [body[row] for row in storeless]
        columns = [(range(len(body)), texts) for texts in self._rows.labels.values()]
        details = [(storeless, self._view.names_in_column(c, lines)) for c in self._details[:3]]
        for rows, texts in columns + details:
            for at in np.flatnonzero(_among(texts, set(filter(_says_total, set(texts))))).tolist():
                if self._has_cells[rows[at]] or vocabulary.is_bare_total(texts[at]):
                    found.setdefault(rows[at], texts[at])
        return found

    def run(self) -> None:
        """Sort the rows. Raises `InputError` if a second table starts below the first."""
        is_demand = ~self._is_doubtful
        for row in np.flatnonzero(self._is_doubtful).tolist():
            is_demand[row] = self._holds_demand(row)
        is_empty = self._is_nameless & (np.nansum(np.abs(self._values), axis=1) == 0)
        self._rows.demand = np.flatnonzero(is_demand & ~is_empty).tolist()
        self._rows.nameless = np.flatnonzero(is_demand & ~is_empty & self._is_nameless).tolist()

    def _holds_demand(self, row: int) -> bool:
        """Whether a doubtful row is demand. If it is not, it is recorded as a total or left out."""
        store = self._stores[row]
        if row in self._rows.ignored:
            return self._skip(row, "ignored as asked")
        if store in self._known or row in self._rows.confirmed:
            return True
        if self._repeats_header(row):
            return self._skip(row, "the header again")
        if label := self._totals.get(row):
            self._rows.totals[row] = label
            return False
        if not self._has_cells[row]:
            return self._wants_nothing(row)
        if not self._has_numbers[row] and self._is_note(row):
            return self._skip(row, "a note")
        if store and self._is_outside(row) and not self._looks_like_the_stores(store):
            if vocabulary.is_statistic(store) and self._may_be_statistic(row):
                return self._skip(row, "a figure about the stores, not a store")
            if (
                vocabulary.looks_like_note(store)
                and self._is_set_apart(row)
                and self._is_sparse(row)
            ):
                return self._skip(row, "a note")
        return True

    def _may_be_statistic(self, row: int) -> bool:
        """Whether a row that is labelled like a statistic may really be one.

        It may, unless it is Max or Min with other numbers than those. Max may be a store's name.
        """
        extreme = {"max": np.max, "min": np.min}.get(vocabulary.key(self._stores[row]))
        plain, numbers = np.nan_to_num(self._values[self._plain]), np.nan_to_num(self._values[row])
        return extreme is None or bool(np.allclose(extreme(plain, axis=0), numbers))

    def _repeats_header(self, row: int) -> bool:
        """Whether a row is the header again. Raises a question if it is a different header."""
        table, store, line = self._table, self._stores[row], self._table.body[row]
        if not self._has_cells[row]:
            return False
        columns = (self._store, *self._units)
        for level in table.levels:
            if all(fold(self._view.text(line, each)) == fold(level[each]) for each in columns):
                return True
        is_header = fold(store) == self._header and (store or not self._has_numbers[row])
        if store and is_header and not self._is_sparse(row):
            fault = self._view.fault(
                line,
                self._store,
                "A second table starts here, with other headers than the first.",
                f"Join the two, or give the cells of the one to plan with {setting('range')}.",
            )
            left, right = table.columns[0], table.columns[-1]
            halves = (min(*table.header_rows, line - 1), line - 1), (line, table.body[-1])
            areas = (
                self._view.area(top, left, bottom, right) for top, bottom in halves if top >= 0
            )
            raise InputError([with_answers(fault, (answer(range=a.address) for a in areas))])
        return False

    def _wants_nothing(self, row: int) -> bool:
        """Whether a row with blank units is a store or line that wants nothing.

        If it is a heading or a note instead, it is reported as left out.
        """
        store = self._stores[row]
        if len(self._rows.label_columns) > 1:
            if self._names_an_item(row):
                return True
            if self._layout.is_list or not self._looks_like_the_stores(store):
                self._rows.heads.append(row)
                return self._skip(row, "a heading or note")
        if not store or store == "(blank)" or vocabulary.is_plain_store(store):
            return self._skip(row, "no store and no demand")
        line = self._table.body[row]
        merge = self._view.merge_at(line, self._store)
        if merge and merge.last_column >= self._units[0] > self._store:
            return self._skip(row, "a heading or note")
        if self._has_total[row] or self._looks_like_the_stores(store):
            return True
        if vocabulary.looks_like_note(store) or vocabulary.is_statistic(store):
            return self._skip(row, "a note")
        if is_filled([self._view.value(line, column) for column in self._details]):
            return True
        is_unlike = self._reads_as_a_heading(store)
        follows_total = bool(self._rows.totals) and self._is_outside(row)
        if is_unlike or follows_total or (self._is_outside(row) and self._is_set_apart(row)):
            return self._skip(row, "a heading or note")
        self._report.notices.append(
            f"{quoted(store)} in {self._view.row_name(line)} has no demand at all, and was read "
            "as a store that gets nothing."
        )
        return True

    def _names_an_item(self, row: int) -> bool:
        """Whether a row without numbers is a line for no units, rather than a note."""
        labels, store = self._rows.labels, self._stores[row]
        parts = [self._item_part] if self._layout.is_list and self._item_part else list(labels)
        names = [
            (part, labels[part][row]) for part in parts if part != "store" and labels[part][row]
        ]
        if not names or vocabulary.looks_like_note(store):
            return False
        if all(name in self._names_with_numbers[part] for part, name in names):
            return True
        is_apart = self._is_outside(row) and (not store or self._is_set_apart(row))
        return not is_apart and not any(vocabulary.looks_like_note(name) for _, name in names)

    @cached_property
    def _names_with_numbers(self) -> dict[str, set[str]]:
        """For each kind of label, the texts that it has on rows with numbers."""
        rows = self._has_numbers.tolist()
        return {part: set(compress(texts, rows)) for part, texts in self._rows.labels.items()}

    def _is_note(self, row: int) -> bool:
        """Whether a row with text where its units should be is a note, rather than faulty demand.

        It can be a note only if it lies before or after the stores, or names no store.
        """
        store, line = self._stores[row], self._table.body[row]
        cells = [self._view.value(line, column) for column in self._units]
        if self._layout.is_list and self._item_part and self._rows.labels[self._item_part][row]:
            return self._is_outside(row) and vocabulary.looks_like_note(store)
        if not store:
            return self._is_outside(row) or self._is_sparse(row)
        if self._looks_like_the_stores(store) or not self._is_outside(row):
            return False
        if vocabulary.looks_like_note(store) or vocabulary.is_statistic(store):
            return True
        is_apart = self._is_set_apart(row) or bool(self._rows.totals and row > self._plain[0])
        return is_apart and self._is_sparse(row) and not any(map(is_quantity_like, cells))

    @cached_property
    def _shapes(self) -> Counter[str]:
        """How many of the plain stores have each `vocabulary.shape`."""
        return Counter(
            map(vocabulary.shape, {self._stores[row] for row in self._plain[:_SAMPLE_ROWS]})
        )

    def _looks_like_the_stores(self, store: str) -> bool:
        """Whether a label is a code, such as 007 or S12, of the kind that the plain stores have."""
        shape = vocabulary.shape(store)
        if len(self._patterns) == 1 and len(self._plain) > 1 and shape != "9":
            return "9" in shape and vocabulary.pattern(store) in self._patterns
        return "9" in shape and shape in self._shapes and not vocabulary.looks_like_note(store)

    @cached_property
    def _patterns(self) -> set[str]:
        """The `vocabulary.pattern` of each plain store's name."""
        return {vocabulary.pattern(self._stores[row]) for row in self._plain[:_SAMPLE_ROWS]}

    def _reads_as_a_heading(self, label: str) -> bool:
        """Whether a label with no numbers is written unlike any of the stores."""
        stores = self._patterns
        if not stores:
            return False
        if vocabulary.is_region(label) and not any(map(vocabulary.is_region, stores)):
            return True
        if label.isupper() and len(label) > 3 and not any(map(str.isupper, stores)):
            return True
        is_long = len(label.split()) > max(2, *(len(store.split()) for store in stores)) + 1
        return is_long or ("a" not in self._shapes and vocabulary.shape(label) == "a")

    def _is_outside(self, row: int) -> bool:
        """Whether a row lies before the first plain row or after the last."""
        return bool(self._plain) and not self._plain[0] < row < self._plain[-1]

    def _is_sparse(self, row: int) -> bool:
        """Whether a row fills only one of several columns of units, or at most a third of them."""
        width = len(self._units)
        return width > 1 and int((~np.isnan(self._values[row])).sum()) <= max(width // 3, 1)

    def _is_set_apart(self, row: int) -> bool:
        """Whether a row lies below the plain rows, after a wider gap than is usual between them."""
        return max(self._gaps(range(self._plain[-1], row)), default=0) > self._usual_gap

    @cached_property
    def _usual_gap(self) -> int:
        """The commonest step between plain rows on the sheet: 1 if no blank rows part them."""
        gaps = Counter(self._gaps(range(self._plain[0], self._plain[-1])))
        return max(gaps, key=lambda gap: (gaps[gap], -gap), default=1)

    def _gaps(self, rows: range) -> Iterable[int]:
        """Return the step on the sheet from each of these rows to the next filled row."""
        body = self._table.body
        return (body[row + 1] - body[row] for row in rows[:_SAMPLE_ROWS])

    def _skip(self, row: int, why: str) -> bool:
        """Report that a row is left out, and return False for `_holds_demand` to pass on."""
        line = self._table.body[row]
        text = self._view.first_text(line)
        self._report.skip(self._view.row_name(line), why, text)
        return False
