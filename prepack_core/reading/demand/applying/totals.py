"""Check a table's totals against its demand, and find total rows that are not labelled Total.

A row is an index into the table's body, and a `line` is its row in the view.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, pairwise

import numpy as np

from prepack_core.common.text import format_number
from prepack_core.model.base import Bools, Floats

from ...cells import vocabulary
from ...options import LayoutAnswer, answer, with_answers
from ...report import Report, setting
from ..columns.coded_names import Labels
from ..columns.row_references import answer_ignoring_rows, ask_about_rows
from ..columns.sums import Differences, Sums, column_differences, group_heads, outcome, words_are_in
from .rows import Rows

_MAX_FAULTS_A_TOTAL = 20
# Past this many wrong totals, checking the rest would only take long.
_MOST_WRONG_TOTALS = 200
# A detail with this many values in its sample, as the orders' numbers, has no groups with totals.
_MOST_GROUPS = 100


class TotalsCheck:
    """Settles which rows are totals, and reports the totals that do not add up."""

    def __init__(self, rows: Rows, values: Floats, report: Report) -> None:
        """`values` holds the columns of units and then those of totals, for every row."""
        self._survey, self._layout, self._table = rows.survey, rows.survey.layout, rows.survey.table
        self._rows, self._stores, self._report = rows, rows.labels["store"], report
        self._units, self._stated = np.hsplit(values, [len(self._layout.unit_columns)])
        # The setting Totals: check, skip or keep.
        self._mode = rows.survey.options.choice("totals") or "check"

    def check_columns(self) -> None:
        """Report the wrong cells of the total columns. One that is all wrong may be a volume."""
        rows, body = self._rows.demand, self._table.body
        for column, total in zip(self._layout.total_columns, self._stated.T, strict=True):
            wrong = column_differences(self._layout, self._units[rows].T, column, total[rows])
            volume = self._survey.answer_naming("volume_column", column)
            cells = [(body[rows[at]], column, sum_) for at, sum_ in wrong]
            self._report_cells(cells, [volume] if len(wrong) == len(rows) else [])

    def check_rows(self) -> None:
        """Settle and check the total rows, and ask about rows that may be totals or figures."""
        rows, columns = self._rows, self._layout.unit_columns
        self._find_nameless_totals()
        if not self._layout.parts and self._mode != "keep":
            self._ask_about_stray_figures()
            self._find_unnamed_totals()
        wrong = self._keep_stores_named_total()
        self._ask_about_items_named_total(wrong)
        for row, label in sorted(rows.totals.items()):
            line = self._table.body[row]
            if cells := [(line, columns[at], sum_) for at, sum_ in wrong.get(row, ())]:
                self._report_cells(cells, self._offer_to_ignore_uncounted_row(row))
            why = outcome(self._units[row], cells).worded()
            self._report.skip(self._table.view.row_name(line), why, label or None)
        if self._has_grand_total(rows.demand, rows.totals):
            rows.confirmed.update(rows.demand)
        elif len(rows.totals) == 1 and self._mode == "check":
            self._ask_about_rows_below(*rows.totals)

    def _report_cells(
        self, wrong: list[tuple[int, int, float]], answers: list[LayoutAnswer]
    ) -> None:
        """Report the first wrong cells of one total, each given as its line, column and true sum.

        The first is a question that offers `answers`, and then to skip or to keep totals.
        """
        if self._mode == "skip":
            return
        view, answers = self._table.view, [*answers, answer(totals="skip"), answer(totals="keep")]
        for line, column, sum_ in wrong[:_MAX_FAULTS_A_TOTAL]:
            says = f"This total says {view.text(line, column)}"
            cause = f"{says}, but its cells add up to {format_number(sum_)}."
            remedy = f"Correct it, or set {setting('totals')} to skip; if it is a real store or "
            fault = view.fault(line, column, cause, f"{remedy}item, set that to keep.")
            self._report.add(with_answers(fault, answers))
            answers = []

    def _offer_to_ignore_uncounted_row(self, total: int) -> list[LayoutAnswer]:
        """Offer to ignore the one row without which a total adds up, if there is such a row."""
        rows = self._rows.demand
        if self._report.faults or self._layout.parts:
            return []
        found = Sums(self._units[rows], []).uncounted(self._units[total], [])
        return [answer_ignoring_rows(self._survey, [self._named(rows[at])]) for at in found]

    def _has_grand_total(self, demand: list[int], totals: Iterable[int]) -> bool:
        """Whether one of the rows `totals` is the sum of all the rows `demand`."""
        stated = np.nan_to_num(self._units[list(totals)])
        return len(stated) > 0 and bool(
            np.isclose(stated, np.nansum(self._units[demand], axis=0)).all(axis=1).any()
        )

    def _wrong(self, totals: Iterable[int], demand: list[int]) -> Iterator[tuple[int, Differences]]:
        """Yield the rows of `totals` that do not add up from the rows `demand`, with their cells.

        A total passes if it is the sum of the rows next to it, of all rows, of the rows that its
        label names, or of the rows that are not hidden. It may count the ignored rows too.
        """
        if not (totals := sorted(totals)):
            return
        ignored = [row for row in self._rows.ignored if not np.isinf(self._units[row]).any()]
        breaks, counted = sorted({*totals, *self._rows.totals}), sorted(demand + ignored)
        sums, with_ignored = (
            Sums(self._units[rows], np.searchsorted(rows, breaks).tolist())
            for rows in (demand, counted)
        )
        visible = ~np.isin(np.array(self._table.body)[demand], list(self._table.view.hidden_rows))
        for row in totals:
            if with_ignored.differences(self._units[row], bisect_left(counted, row)):
                groups = self._groups_named_by(row, demand, visible)
                if wrong := sums.differences(self._units[row], bisect_left(demand, row), groups):
                    yield row, wrong

    def _groups_named_by(self, total: int, demand: list[int], visible: Bools) -> Iterator[Bools]:
        """Yield masks of the rows of `demand` that a total such as `Navy total` may stand for.

        There is `visible`, and then one for each column of labels or details.
        """
        yield visible
        columns = self._rows.labels.values()
        name = " ".join([*(texts[total] for texts in columns), self._rows.totals.get(total, "")])
        profiles = map(self._survey.__getitem__, self._layout.detail_columns)
        details = [each.labels for each in profiles if len(each.examples) < _MOST_GROUPS]
        for labels in (*map(Labels.of, columns), *details):
            words = f"{name} {labels.text(total)}"
            yield labels.among({t for t in labels.names if words_are_in(t, words)})[demand]

    def _find_nameless_totals(self) -> None:
        """Make totals of the rows that name nothing if all of them add up, or else of the last.

        Among many lines that lack a label, some equal their neighbours by chance.
        """
        rows = self._rows
        for totals in filter(None, (rows.nameless, {*rows.nameless[-1:]} & {*rows.demand[-1:]})):
            demand = np.setdiff1d(rows.demand, list(totals)).tolist()
            if not any(self._wrong(totals, demand)):
                rows.demand, rows.totals = demand, rows.totals | dict.fromkeys(totals, "")
                return

    def _keep_stores_named_total(self) -> dict[int, Differences]:
        """Make stores of the wrong totals that are real stores, and return what is wrong then.

        A store may be called Total Sports. It is one if the grand total counts it, or if the user
        has set Totals to keep.
        """
        rows, is_asked = self._rows, self._mode == "keep"
        wrong = dict(islice(self._wrong(rows.totals, rows.demand), _MOST_WRONG_TOTALS))
        stores = {r for r in wrong if is_asked or not vocabulary.is_bare_total(rows.totals[r])}
        demand, totals = sorted([*rows.demand, *stores]), rows.totals.keys() - stores
        if not stores or not (is_asked or self._has_grand_total(demand, totals)):
            return wrong
        rows.demand, rows.totals = demand, {row: rows.totals[row] for row in totals}
        return dict(islice(self._wrong(totals, demand), _MOST_WRONG_TOTALS))

    def _ask_about_items_named_total(self, wrong: dict[int, Differences]) -> None:
        """Ask about a colour or item such as Total Eclipse, in place of all that is `wrong`.

        Such a label names no group of the rows, and its numbers are no sum of several.
        """
        rows = self._rows
        for label in dict.fromkeys(rows.totals.values()) if self._mode == "check" else ():
            if vocabulary.is_bare_total(label) or not label or label in self._stores:
                continue
            found = [row for row in rows.totals if rows.totals[row] == label]
            is_proven = len(rows.demand) > len(found) and wrong.keys().isdisjoint(found)
            names = set().union(*rows.labels.values())
            if not is_proven and label in names and sum(words_are_in(n, label) for n in names) < 2:
                doubt = "is worded as a total, but is no sum of several rows"
                doubts = {(label, self._table.body[found[0]]): doubt}
                ask_about_rows(self._survey, doubts, self._report, likely_demand=True)
                wrong.clear()
                return

    def _find_unnamed_totals(self) -> None:
        """Find rows that are the sum of the rows below or above them, but are not labelled Total.

        Those are regions, or the outer rows of a compact pivot table. They become totals if a grand
        total or a pivot table's header confirms it, and otherwise they may be asked about.
        """
        rows, stores = self._rows, self._stores
        if self._has_grand_total(rows.demand, rows.totals):
            return
        is_pivot = vocabulary.is_row_labels(self._table.headers[self._layout.store])
        for order in (rows.demand, rows.demand[::-1]):
            units = self._units[order]
            starts = group_heads(units)
            heads = {order[at]: stores[order[at]] for at in starts}
            if not heads or self._survey.options.known_stores & {*heads.values()}:
                continue
            inner = sorted(set(order) - set(heads))
            if self._has_grand_total(inner, rows.totals) or (is_pivot and len(inner) > len(heads)):
                rows.demand, rows.totals = inner, rows.totals | heads
                self._label_nested_rows([order[a:b] for a, b in pairwise([*starts, len(order)])])
                return
            codes = self._code_shapes(inner)
            # Few rows may add up by chance. Where the stores have codes, one fewer is enough.
            spare_rows = np.count_nonzero(np.nansum(units, axis=1)) - 2 * len(heads) + bool(codes)
            if spare_rows > 1 and units.shape[1] > 1 and not codes & self._code_shapes(heads):
                self._ask_if_stores(heads, "is the sum of the rows beside it: it may be a total")
                return

    def _label_nested_rows(self, groups: Sequence[Sequence[int]]) -> None:
        """Relabel a table in which each group of rows starts with its own total.

        If the inner rows are sizes or colours, the first row of their group is their store. If the
        first rows are colours, the inner rows get that colour. Regions need no change.
        """
        labels, inner, outer = self._rows.labels, self._stores, list(self._stores)
        for group in groups:
            for row in group:
                outer[row] = inner[group[0]]
        names = [inner[row] for row in self._rows.demand]
        colours = list(filter(vocabulary.is_colour_name, names))
        if all(map(vocabulary.ends_in_letter_size, names)):
            labels |= {"store": outer, "size": inner}
            if len(self._layout.unit_columns) == 1:
                # The one column is then the quantity, and its header is no part of an item's name.
                headings = self._layout.headings.items()
                self._layout.headings = {c: each._replace(size="") for c, each in headings}
        elif colours and (len(set(names)) < len(names) or colours == names):
            labels |= {"store": outer, "colour": inner}
        elif any(vocabulary.is_colour_name(outer[group[0]]) for group in groups):
            labels["colour"] = outer
        self._stores = labels["store"]

    def _ask_about_rows_below(self, total: int) -> None:
        """Ask about rows below the only total that are not named like the stores above it.

        They are more likely stock or last year's figures.
        """
        rows, at = self._rows, bisect_left(self._rows.demand, total)
        if 0 < at < len(rows.demand) and vocabulary.is_bare_total(rows.totals[total]):
            codes = self._code_shapes(rows.demand[:at])
            below = [row for row in rows.demand[at:] if not codes & self._code_shapes([row])]
            self._ask_if_stores(below, "stands below the total, so it may not be a store")

    def _ask_about_stray_figures(self) -> None:
        """Ask about rows of a word and one number that stand below the table's only gap."""
        rows = self._rows.demand
        gaps = np.flatnonzero(np.diff(np.array(self._table.body)[rows]) > 1) + 1
        if len(gaps) != 1 or gaps[0] < 2:
            return
        has_more = ~np.isnan(self._units[rows, 1:]).all(axis=1)
        if np.array_equal(has_more, np.arange(len(rows)) < gaps[0]):
            words = [row for row in rows[gaps[0] :] if not self._code_shapes([row])]
            self._ask_if_stores(words, "stands apart with one number: it may not be a store")

    def _code_shapes(self, rows: Iterable[int]) -> set[str]:
        """Return the shapes of those of these rows' stores that have a number in their name."""
        return {vocabulary.shape(self._stores[row]) for row in rows} - {"a"}

    def _named(self, row: int) -> tuple[str, int]:
        """Return a row's store and line, by which questions and answers name it."""
        return self._stores[row], self._table.body[row]

    def _ask_if_stores(self, rows: Iterable[int], doubt: str) -> None:
        """Ask whether some rows are stores, unless they are known to be."""
        doubts = {self._named(row): doubt for row in rows if not self._rows.is_confirmed(row)}
        ask_about_rows(self._survey, doubts, self._report)
