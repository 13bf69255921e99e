"""Decide whether lines for the same store and item may be summed, and ask where it is unclear.

Lines are summed across their date, order, customer, channel and price, and a notice says so. A
column that may be a status, a measure, a style, a colour or a size is asked about.
"""

import numpy as np

from prepack_core.common.text import counted, listed, quoted
from prepack_core.model import Fault
from prepack_core.model.base import Ints
from prepack_core.reading.report import appears_twice
from prepack_core.settings.column_roles import Role

from ...cells import vocabulary
from ...options import LayoutAnswer, with_answers
from ...report import MAX_FAULTS, Report, setting
from ..applying.lines import Lines
from ..columns.coded_names import Labels, combined, determines, distinct, first_of_each
from ..columns.evidence import Evidence
from ..columns.layout import DETAIL_ROLES, PERIOD_OR_TRANSACTION
from .merging_answers import answers_about, unsold_values

# A column with more values than this is no size, status or kind of line.
MOST_KINDS = 20

# How many repeated lines are compared before all of them are, and how many values show a pattern.
_FIRST_REPEATS, _SAMPLE_VALUES = 50, 200
# With fewer stores than this on the average date, a column may match the date by chance.
_STORES_A_DATE = 1.8
_ALWAYS_SUMMED = (*PERIOD_OR_TRANSACTION, Role.UNIT_COST)


def check_merging(lines: Lines, report: Report) -> None:
    """Check the lines of all the styles of a list at once, as `Merging` does those of one."""
    store, *parts = (each.merged().codes for each in lines.labels.values())
    kinds = np.unique(combined([np.zeros_like(store), *parts]), return_inverse=True)[1]
    Merging(lines, store, kinds).check(report)


class Merging:
    """Checks the lines that would be summed because they have the same store and item.

    `store_of` has each line's store, and `kind_of` its pair of colour and size, both as codes.
    """

    def __init__(self, lines: Lines, store_of: Ints, kind_of: Ints) -> None:
        self._lines, self._survey, self._layout = lines, lines.survey, lines.layout
        self._view, self._store_of, self._kind_of = lines.layout.table.view, store_of, kind_of
        self._key = store_of * (int(kind_of.max()) + 1) + kind_of
        # Where demand is built, the lines are sales of any styles, and are expected to repeat.
        self._are_sales = lines.survey.options.is_sales
        if self._are_sales and "style" in lines.labels:
            self._key = combined([self._key, lines.labels["style"].codes])
        _, firsts, groups = np.unique(self._key, return_index=True, return_inverse=True)
        # The lines that repeat a store and item, and for each the first line that has them.
        self._repeats = np.flatnonzero(firsts[groups] != np.arange(len(lines)))
        self._originals = firsts[groups[self._repeats]]
        self._texts: dict[int, Labels] = {}

    def check(self, report: Report) -> None:
        """Add to `report` one question for the columns that make summing unsafe, or else a notice.

        In a grid, a store that simply appears twice is a fault.
        """
        layout = self._layout
        if not (layout.is_list or len(self._repeats)):
            return
        columns = layout.of(
            *DETAIL_ROLES, *PERIOD_OR_TRANSACTION, Role.UNKNOWN, Role.FILTER, Role.IGNORED
        )
        # These two give, for each column, a line that shows the difference.
        differing = {c: line for c in sorted(columns) if (line := self._differs(c)) is not None}
        doubtful = {c: line for c, line in differing.items() if not self._may_be_summed(c)}
        if layout.is_list:
            odd = {c: self._odd_line(c) for c in layout.of(Role.DETAIL, Role.SKU, Role.FILTER)}
            doubtful = {c: line for c, line in odd.items() if line is not None} | doubtful
        else:
            twice = self._repeated_lines([c for c in differing if self._is_settled(c)])
            if not len(twice):
                doubtful = {}
            elif not doubtful or len(twice) * 4 < len(self._lines):
                # A few stores twice are a slip. Many may differ in something that matters.
                self._report_repeated_stores(twice, list(doubtful), report)
                return
        if doubtful:
            report.add(self._question(doubtful))
        elif len(self._repeats) and not self._are_sales:
            report.notices.append(self._summing_notice(list(differing)))

    def _summing_notice(self, differing: list[int]) -> str:
        """Word the notice that lines were summed. `differing` are the columns they differ in."""
        count, first = len(self._repeats), int(self._lines.rows[self._repeats[0]])
        notice = (
            f"{counted(count, 'repeated line')} {'was' if count == 1 else 'were'} summed with an "
            f"earlier line for the same store and item, first {self._view.row_name(first)}."
        )
        if differing:
            notice += f" They differ in {listed((self._survey[c].name for c in differing), 12)}."
        return notice

    def _column(self, column: int) -> Labels:
        """Return each line's text in a column, with spellings of one name made the same."""
        if column not in self._texts:
            self._texts[column] = self._lines.texts(column).merged()
        return self._texts[column]

    def _differs(self, column: int) -> int | None:
        """Find the first line that repeats a store and item with another value in this column."""
        # The first few settle it for most columns of a long list, so they are read by themselves.
        for repeats in self._repeats[:_FIRST_REPEATS], self._repeats:
            rows = self._lines.rows[: repeats.max(initial=0) + 1].tolist()
            cells = np.fromiter(self._view.column(column, rows), object)
            found = repeats[cells[repeats] != cells[self._originals[: len(repeats)]]]
            if len(found):
                return int(found[0])
        return None

    def _is_settled(self, column: int) -> bool:
        """Whether the user's settings already allow lines to differ in this column."""
        role = self._layout.roles[column]
        return (
            self._layout.evidence[column]
            in (Evidence.GIVEN_BY_USER, Evidence.SPLIT_BY_ITEM_PATTERN)
            or role in (Role.IGNORED, Role.FILTER)
            or (self._are_sales and role == Role.PERIOD)
        )

    def _may_be_summed(self, column: int) -> bool:
        """Whether lines that differ in this column may be summed without asking."""
        role, profile = self._layout.roles[column], self._survey[column]
        if self._is_settled(column):
            return True
        if not self._layout.is_list:
            # Each row is a store's whole demand, and two may be alternatives rather than parts.
            return role != Role.PERIOD and self._is_a_figure(column)
        if role == Role.PERIOD and any(map(vocabulary.is_bare_total, map(str, profile.sample))):
            # A line for all the periods would count each of them again.
            return not any(map(vocabulary.is_bare_total, self._column(column).first_lines()))
        if role in _ALWAYS_SUMMED or vocabulary.mentions_remark(profile.header):
            return True
        tests = [self._is_only_respelt, self._only_marks_negative_lines]
        if role == Role.DETAIL and not vocabulary.names_a_part_of_an_item(profile.header):
            tests[:0] = self._is_a_fact_of_the_sale, self._is_a_figure
            tests += self._holds_receipt_numbers, self._goes_with_the_date
        return any(test(column) for test in tests)

    def _is_only_respelt(self, column: int) -> bool:
        return determines(self._key, self._column(column).codes)

    def _is_a_figure(self, column: int) -> bool:
        """Whether a column's numbers measure a line, as a price does, rather than classify it."""
        profile = self._survey[column]
        header, values = profile.header, set(profile.numbers.tolist())
        is_flag = values <= {0, 1} and vocabulary.marks_no_sale(header)
        is_kind = vocabulary.mentions_kind(header) or vocabulary.ends_in_code(header)
        if is_flag or is_kind or not profile.is_numeric:
            return False
        named = vocabulary.mentions_figure, vocabulary.mentions_quantity, vocabulary.mentions_total
        if any(test(header) for test in named):
            return True
        occasions = self._layout.of(*PERIOD_OR_TRANSACTION)
        is_varied = len(values) > MOST_KINDS and not profile.holds_codes
        return bool(occasions) and (
            profile.has_fractions or (is_varied and not len(self._repeated_lines(occasions)))
        )

    def _is_a_fact_of_the_sale(self, column: int) -> bool:
        """Whether the header names who bought or sold, where or how, and no value is a total."""
        header = self._survey.headers[column]
        # Source and State may as well head a measure or a status.
        is_vague = vocabulary.mentions_kind(header) or vocabulary.mentions_transaction(header)
        is_place = 0 < vocabulary.place_rank(header) < 1 and not is_vague
        is_fact = vocabulary.mentions_person(header) or vocabulary.mentions_handling(header)
        return (is_place or (is_fact and not vocabulary.mentions_status(header))) and not any(
            map(vocabulary.is_bare_total, self._column(column).names[:_SAMPLE_VALUES])
        )

    def _goes_with_the_date(self, column: int) -> bool:
        """Whether a column depends on the date alone, as a holiday flag does."""
        if vocabulary.mentions_kind(self._survey.headers[column]):
            return False
        dates = (self._column(each).codes for each in self._layout.of(Role.PERIOD))
        return any(
            determines(each, self._column(column).codes)
            and distinct(each, self._store_of) >= _STORES_A_DATE * distinct(each)
            for each in dates
        )

    def _holds_receipt_numbers(self, column: int) -> bool:
        """Whether the values look like receipt numbers: codes that one store uses once or twice."""
        labels, profile = self._column(column), self._survey[column]
        return (
            len(labels.names) * 2 > len(labels) > 3
            and all(vocabulary.pattern(name) != name for name in labels.names[:_SAMPLE_VALUES])
            and determines(labels.codes, self._store_of)
            and bool(self._store_of.any())
            and not profile.may_hold_sizes
        )

    def _only_marks_negative_lines(self, column: int) -> bool:
        """Whether a column only marks the returns, and those lines are negative already."""
        labels, sums = self._column(column), np.nansum(self._lines.units, axis=1)
        sold, returned = set(labels.codes[sums > 0].tolist()), set(labels.codes[sums < 0].tolist())
        return len(sold) == 1 and bool(returned) and not sold & returned

    def _odd_line(self, column: int) -> int | None:
        """Find a line that this column marks as a return, cancelled, or of another product.

        Such a line matters even if it repeats no other. Returns None if there is none.
        """
        profile = self._survey[column]
        if vocabulary.mentions_remark(profile.header):
            return None
        if not self._is_settled(column) and self._mixes_products(column):
            return list(self._column(column).first_lines().values())[1]
        if profile.is_numeric or len(profile.examples) > MOST_KINDS:
            return None
        labels = self._column(column)
        is_positive = np.asarray((self._lines.units > 0).any(axis=1))
        names = labels.take(is_positive).first_lines()
        odd = [each for found in unsold_values(self._survey, column, list(names)) for each in found]
        if not 0 < len(odd) < len(names) <= MOST_KINDS:
            return None
        return int((is_positive & labels.among(odd)).argmax())

    def _mixes_products(self, column: int) -> bool:
        """Whether a column of products or colours has several for one item."""
        profile = self._survey[column]
        is_named = vocabulary.names_a_part_of_an_item(profile.header)
        if not (is_named or profile.holds_colours):
            return False
        labels = self._column(column)
        if not is_named and determines(self._store_of, labels.codes):
            return False  # Gold and Silver are grades of stores.
        styles = [each.codes for part, each in self._lines.labels.items() if part == "style"]
        filled = ~labels.among([""])
        return not determines(combined([self._kind_of, *styles])[filled], labels.codes[filled])

    def _repeated_lines(self, columns: list[int]) -> Ints:
        """Return the lines that repeat an earlier line's store and item, and these columns too."""
        keys = [self._key, *(self._column(column).codes for column in columns)]
        if "style" in self._lines.labels:
            keys.append(self._lines.labels["style"].codes)
        return np.setdiff1d(np.arange(len(self._lines)), first_of_each(combined(keys)))

    def _answers(self, doubtful: list[int]) -> list[LayoutAnswer]:
        """Return the likeliest answer for all the columns together, then those that vary one."""
        options = [answers_about(self._lines, c, self._column(c)) for c in doubtful]
        # What one column is may settle the others, so only filters and sums are answered together.
        for answers in options:
            if not any(map(answers[0].gives, ("where", "subtract", "ignore_columns"))):
                return answers
        firsts = [answers[0] for answers in options]
        varied = [
            (rank, sum([*firsts[:at], each, *firsts[at + 1 :]], LayoutAnswer()))
            for at, answers in enumerate(options)
            for rank, each in enumerate(answers)
        ]
        return [each for _, each in sorted(varied, key=lambda pair: pair[0])]

    def _question(self, doubtful: dict[int, int]) -> Fault:
        """Return the question of what some columns are. Each comes with a line that shows why."""
        column, line = next(iter(doubtful.items()))
        titles = listed(self._survey[each].title for each in doubtful)
        fault = self._view.fault(
            int(self._lines.rows[line]),
            column,
            f"The lines differ in {titles}, which may be another style, size, measure or kind of "
            "line.",
            "Say what it is (--size-column, --colour-column, --item-column, --style-column), "
            f"choose lines with {setting('where')}, or sum them with {setting('ignore_columns')}.",
        )
        is_list = self._layout.is_list or self._survey[column].holds_periods
        rivals, answers = self._survey.rivals, self._answers(list(doubtful))
        return with_answers(fault, answers + rivals() if is_list else rivals() + answers)

    def _report_repeated_stores(self, lines: Ints, doubtful: list[int], report: Report) -> None:
        """Report each of these lines of a grid as a store that appears twice.

        The first fault offers answers if a `doubtful` column, or reading the table as a list, may
        explain it.
        """
        rows, store = self._lines.rows, self._layout.store
        earlier = dict(zip(self._repeats.tolist(), self._originals.tolist(), strict=True))
        remedy = "Keep one of them, or add them together."
        answers = self._answers(doubtful)
        if len(lines) * 3 > len(rows):
            answers += self._survey.rivals()
        for line in lines[:MAX_FAULTS].tolist():
            name = quoted(self._lines.labels["store"].text(line))
            other = self._view.address(int(rows[earlier[line]]), store)
            wording = appears_twice(f"Store {name}", other, remedy)
            report.add(with_answers(self._view.fault(int(rows[line]), store, *wording), answers))
            answers = []
        report.count_unlisted(max(len(lines) - MAX_FAULTS, 0))
