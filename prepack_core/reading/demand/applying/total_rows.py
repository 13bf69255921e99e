"""Check a table's total rows against its demand, and find totals that are not labelled Total.

A row is an index into the table's body, and a `line` is its row in the view.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

import numpy as np

from prepack_core.common.text import quoted
from prepack_core.model.base import Bools

from ...cells import vocabulary
from ...options import LayoutAnswer, with_answers
from ...report import setting
from ..columns.coded_names import Labels
from ..columns.row_references import answer_ignoring_rows, answer_keeping_rows, doubted_rows
from ..columns.sums import Sums, group_heads, words_are_in
from .totals import TotalsCheck, outcome_of_check

# For each total row, the cells that do not add up: the index among the columns of units, and the
# true sum. The list is empty for a total that adds up.
_Differences = dict[int, list[tuple[int, float]]]

# Past this many wrong totals, checking the rest would only take long.
_MOST_WRONG_TOTALS = 200
# A detail with this many values in its sample, as the orders' numbers, has no groups with totals.
_MOST_GROUPS = 100


class TotalRowsCheck(TotalsCheck):
    """Settles which rows are totals, and asks about rows that may be totals or other figures."""

    def run(self) -> None:
        """Check the total rows, and add faults and questions to the report."""
        rows = self._rows
        self._find_nameless_totals()
        if not self._layout.parts and self._mode != "keep":
            self._ask_about_stray_figures()
            self._find_unnamed_totals()
        wrong = self._keep_stores_named_total(self._wrong_rows())
        for row in self._ask_about_items_named_total(wrong):
            del wrong[row]
        for row, differences in sorted(wrong.items()):
            self._report_total(row, differences)
        if self._has_grand_total():
            rows.confirmed.update(rows.demand)
        else:
            self._ask_about_rows_after_the_total()

    def _find_nameless_totals(self) -> None:
        """Make totals of the rows that name nothing if all of them add up, or else of the last.

        Among many lines that lack a label, some equal their neighbours by chance.
        """
        rows = self._rows
        for totals in filter(None, (rows.nameless, rows.nameless[-1:])):
            demand = np.setdiff1d(rows.demand, totals).tolist()
            if len(totals) < len(rows.nameless) and totals[0] != rows.demand[-1]:
                return
            if not any(self._wrong(totals, demand)):
                rows.demand, rows.totals = demand, rows.totals | dict.fromkeys(totals, "")
                return

    def _ask_about_items_named_total(self, wrong: _Differences) -> list[int]:
        """Ask about colours or items such as Total Eclipse, and return their rows.

        Such a label names no group of the rows, and its numbers are no sum of several.
        """
        rows = self._rows
        for label in dict.fromkeys(rows.totals.values()) if self._mode == "check" else ():
            if vocabulary.is_bare_total(label) or not label or label in rows.labels["store"]:
                continue
            found = [row for row in wrong if rows.totals[row] == label]
            names = {text for texts in rows.labels.values() for text in set(texts)}
            is_proven = len(rows.demand) > len(found) and not any(map(wrong.get, found))
            if is_proven or label not in names or sum(words_are_in(n, label) for n in names) > 1:
                continue
            fault = self._view.fault(
                self._table.body[found[0]],
                next(rows.label_columns[p] for p, texts in rows.labels.items() if label in texts),
                f"{quoted(label)} is worded as a total, but is no sum of several rows.",
                f"Name it in {setting('keep_stores')}, or in {setting('ignore_rows')}.",
            )
            named = [(label, self._table.body[row]) for row in found]
            ways = answer_keeping_rows, answer_ignoring_rows
            self._report.add(with_answers(fault, (way(self._survey, named) for way in ways)))
            return found
        return []

    def _has_grand_total(self) -> bool:
        """Whether some total row is the sum of all the demand."""
        if not self._rows.totals:
            return False
        every = np.nansum(self._numbers(self._rows.demand, self._layout.unit_columns), axis=0)
        stated = self._numbers(sorted(self._rows.totals), self._layout.unit_columns)
        return bool(np.isclose(np.nan_to_num(stated), every).all(axis=1).any())

    def _keep_stores_named_total(self, wrong: _Differences) -> _Differences:
        """Make stores of the wrong totals that are real stores, and return what is wrong then.

        A store may be called Total Sports. It is one if the grand total counts it, or if the user
        has set Totals to keep.
        """
        rows = self._rows
        stores = [row for row, differences in wrong.items() if differences and rows.totals[row]]
        if self._mode != "keep":
            stores = [row for row in stores if not vocabulary.is_bare_total(rows.totals[row])]
        if not stores:
            return wrong
        before = rows.demand, rows.totals
        rows.demand = sorted(rows.demand + stores)
        rows.totals = {row: rows.totals[row] for row in rows.totals.keys() - set(stores)}
        still_wrong = self._wrong_rows()
        if self._mode == "keep" or (self._has_grand_total() and not any(still_wrong.values())):
            return still_wrong
        rows.demand, rows.totals = before
        return wrong

    def _report_total(self, row: int, differences: list[tuple[int, float]]) -> None:
        """Report that a total row was left out, and any of its cells that do not add up."""
        line, label = self._table.body[row], self._rows.totals[row]
        cells = [(line, self._layout.unit_columns[at], sum_) for at, sum_ in differences]
        answers = self._offer_to_ignore_uncounted_row(row) if cells else []
        for fault in self._faults_of_a_total(cells, answers):
            self._report.add(fault)
        why = outcome_of_check(cells, self._values[row]).worded()
        self._report.skip(self._view.row_name(line), why, label or None)

    def _offer_to_ignore_uncounted_row(self, total: int) -> list[LayoutAnswer]:
        """Offer to ignore the one row without which a total adds up, if there is such a row."""
        rows, columns = self._rows.demand, self._layout.unit_columns
        if self._report.faults or self._layout.parts:
            return []
        sums = Sums(self._numbers(rows, columns), [])
        found = sums.uncounted(self._numbers([total], columns)[0], [])
        named = [(self._rows.labels["store"][rows[at]], self._table.body[rows[at]]) for at in found]
        return [answer_ignoring_rows(self._survey, named)] if found else []

    def _wrong_rows(self) -> _Differences:
        """Check each total row, up to a limit on the wrong ones."""
        totals = sorted(self._rows.totals)
        wrong = islice(self._wrong(totals, self._rows.demand), _MOST_WRONG_TOTALS)
        return {row: [] for row in totals} | dict(wrong)

    def _wrong(
        self, totals: list[int], demand: list[int]
    ) -> Iterator[tuple[int, list[tuple[int, float]]]]:
        """Yield the rows of `totals` that do not add up from the rows `demand`, with their cells.

        A total passes if it is the sum of the rows next to it, of all rows, of the rows that its
        label names, or of the rows that are not hidden. It may count the ignored rows too.
        """
        if not totals:
            return
        columns, hidden = self._layout.unit_columns, list(self._view.hidden_rows)
        ignored = [row for row in self._rows.ignored if not np.isinf(self._values[row]).any()]
        breaks, counted = sorted({*totals, *self._rows.totals}), sorted(demand + ignored)
        sums, with_ignored = (
            Sums(self._numbers(rows, columns), np.searchsorted(rows, breaks).tolist())
            for rows in (demand, counted)
        )
        visible = ~np.isin(np.array(self._table.body)[demand], hidden)
        for row, total in zip(totals, self._numbers(totals, columns), strict=True):
            position = bisect_left(demand, row)
            wrong = sums.differences(total, position)
            if (
                wrong
                and with_ignored.differences(total, bisect_left(counted, row))
                and sums.differences(
                    total, position, [*self._groups_named_by(row, demand), visible]
                )
            ):
                yield row, wrong

    def _groups_named_by(self, total: int, demand: list[int]) -> list[Bools]:
        """Return masks of the rows of `demand` that a total such as `Navy total` may stand for.

        There is one for each column of labels or details.
        """
        rows = self._rows
        name = " ".join(
            [*(texts[total] for texts in rows.labels.values()), rows.totals.get(total, "")]
        )
        profiles = map(self._survey.__getitem__, self._layout.detail_columns)
        details = [each.labels for each in profiles if len(each.examples) < _MOST_GROUPS]
        groups = []
        for labels in (*map(Labels.of, rows.labels.values()), *details):
            words = f"{name} {labels.text(total)}"
            named = {text for text in labels.names if words_are_in(text, words)}
            groups.append(labels.among(named)[demand])
        return groups

    def _ask_about_rows_after_the_total(self) -> None:
        """Ask about rows below the only total that are not named like the stores above it.

        They are more likely stock or last year's figures.
        """
        rows = self._rows
        if len(rows.totals) != 1 or self._mode != "check":
            return
        ((total, label),) = rows.totals.items()
        stores = rows.labels["store"]
        shapes = {vocabulary.shape(stores[row]) for row in rows.demand if row < total} - {"a"}
        if not vocabulary.is_bare_total(label) or not rows.demand or total < rows.demand[0]:
            return
        below = [r for r in rows.demand if r > total and vocabulary.shape(stores[r]) not in shapes]
        self._ask_if_stores(below, "stands below the total, so it may not be a store")

    def _ask_about_stray_figures(self) -> None:
        """Ask about rows of a word and one number that stand below the table's only gap."""
        rows, stores = self._rows.demand, self._rows.labels["store"]
        gaps = np.flatnonzero(np.diff(np.array(self._table.body)[rows]) > 1) + 1
        if len(gaps) != 1 or gaps[0] < 2:
            return
        is_blank = np.isnan(self._numbers(rows, self._layout.unit_columns))
        has_one_number = ~is_blank[:, 0] & is_blank[:, 1:].all(axis=1) & (is_blank.shape[1] > 1)
        if np.array_equal(has_one_number, np.arange(len(rows)) >= gaps[0]):
            words = [row for row in rows[gaps[0] :] if vocabulary.shape(stores[row]) == "a"]
            self._ask_if_stores(words, "stands apart with one number: it may not be a store")

    def _find_unnamed_totals(self) -> None:
        """Find rows that are the sum of the rows below or above them, but are not labelled Total.

        Those are regions, or the outer rows of a compact pivot table. They become totals if a grand
        total or a pivot table's header confirms it, and otherwise they may be asked about.
        """
        rows, stores = self._rows, self._rows.labels["store"]
        if self._has_grand_total():
            return
        for order in (rows.demand, rows.demand[::-1]):
            units = self._numbers(order, self._layout.unit_columns)
            starts = group_heads(units)
            if not starts or self._options.known_stores & {stores[order[at]] for at in starts}:
                continue
            groups = [order[a:b] for a, b in pairwise([*starts, len(order)])]
            heads = {group[0]: stores[group[0]] for group in groups}
            before, rows.demand = rows.demand, sorted(set(order) - set(heads))
            is_pivot = vocabulary.is_row_labels(self._table.headers[self._layout.store])
            if self._has_grand_total() or (is_pivot and len(order) > 2 * len(groups)):
                self._label_nested_rows(groups)
                rows.totals |= heads
                return
            code_shapes = {vocabulary.shape(stores[row]) for row in rows.demand} - {"a"}
            rows.demand = before
            # Few rows may add up by chance. Where the stores have codes, one fewer is enough.
            fewest_rows = 2 * len(groups) + (1 if code_shapes else 2)
            if (
                np.count_nonzero(np.nansum(units, axis=1)) >= fewest_rows
                and units.shape[1] > 1
                and not code_shapes & {*map(vocabulary.shape, heads.values())}
            ):
                doubt = "is the sum of the rows beside it: it may be a total"
                self._ask_if_stores(list(heads), doubt)
                return

    def _label_nested_rows(self, groups: Sequence[Sequence[int]]) -> None:
        """Relabel a table in which each group of rows starts with its own total.

        If the inner rows are sizes or colours, the first row of their group is their store. If the
        first rows are colours, the inner rows get that colour. Regions need no change.
        """
        labels = self._rows.labels
        inner, outer = labels["store"], list(labels["store"])
        for group in groups:
            for row in group:
                outer[row] = inner[group[0]]
        names = [inner[row] for row in self._rows.demand]
        if all(map(vocabulary.ends_in_letter_size, names)):
            labels |= {"store": outer, "size": inner}
        elif any(map(vocabulary.is_colour_name, names)) and (
            len(set(names)) < len(names) or all(map(vocabulary.is_colour_name, names))
        ):
            labels |= {"store": outer, "colour": inner}
        elif any(vocabulary.is_colour_name(outer[group[0]]) for group in groups):
            labels["colour"] = outer
        if "size" in labels and len(self._layout.unit_columns) == 1:
            # The one column is then the quantity, and its header is no part of an item's name.
            self._layout.headings = {
                c: heading._replace(size="") for c, heading in self._layout.headings.items()
            }

    def _ask_if_stores(self, rows: Sequence[int], doubt: str) -> None:
        """Ask whether some rows are stores, unless they are known to be."""
        stores, known = self._rows.labels["store"], self._options.known_stores
        rows = [r for r in rows if stores[r] not in known and r not in self._rows.confirmed]
        doubts = {(stores[row], self._table.body[row]): doubt for row in rows}
        for question in doubted_rows(self._survey, doubts):
            self._report.add(question)
