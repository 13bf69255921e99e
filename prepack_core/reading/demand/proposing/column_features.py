"""What one column shows beside the others: the features by which its role is told."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...cells import vocabulary
from ...cells.text import text_of
from ..columns.coded_names import determines, distinct
from ..columns.item_pattern import proposed_pattern
from ..columns.profile import SAMPLE, Profile
from ..columns.survey import Survey
from .roles import counts_stores, goes_with_a_grade
from .table_features import TableFeatures

# More different values than this may be shoppers or addresses, if each has only a few lines.
_MANY_VALUES = 20
# The headers of numbers that are something other than units.
_NO_UNITS = (
    vocabulary.is_only_detail,
    vocabulary.mentions_figure,
    vocabulary.names_a_part_of_an_item,
    vocabulary.ends_in_code,
    vocabulary.is_row_number,
    vocabulary.mentions_return,
    vocabulary.mentions_person,
)


@dataclass(frozen=True, eq=False)
class ColumnFeatures:
    """A column within one layout, whose `items` and `stores` are the columns chosen so far."""

    table: TableFeatures
    values: Profile
    items: tuple[int, ...] = ()
    stores: tuple[int, ...] = ()

    @property
    def header(self) -> str:
        return self.values.header

    @property
    def _survey(self) -> Survey:
        return self.table.survey

    def _beside(self, other: Profile) -> "ColumnFeatures":
        return ColumnFeatures(self.table, other, self.items, self.stores)

    # As the stores.

    @cached_property
    def is_headed_store(self) -> bool:
        """Whether the header is a word for store, and the column says which, not how many."""
        is_named = vocabulary.is_store(self.header) and self.values.content != "nothing"
        return is_named and not counts_stores(self._survey, self.values.column)

    @property
    def is_headed_plain_store(self) -> bool:
        """Whether the header starts with Store, Shop or Branch, and does not go on to Name."""
        return _starts_plainly(self.header) and not vocabulary.is_store_name(self.header)

    @cached_property
    def is_code_of_named_stores(self) -> bool:
        """Whether it is headed Code or ID, and has a value for each of a column of stores."""
        if not vocabulary.is_code(self.header):
            return False
        first = list(map(text_of, self.values.sample[:2]))
        counts_rows = vocabulary.is_row_number(self.header) and first == ["1", "2"][: len(first)]
        counts = [self._survey.distinct(each.column) for each in self.table.store_headers]
        return (
            bool(first and counts) and not counts_rows and (self._count in counts or not self.items)
        )

    @cached_property
    def is_label(self) -> bool:
        """Whether it has no header for stores, but values that could name some."""
        values, header = self.values, self.header
        return not (
            self.is_headed_store
            or self.is_code_of_named_stores
            or values.content == "nothing"
            or values.holds_periods
            or values.has_fractions
            or values.holds_marks
            or vocabulary.names_a_part_of_an_item(header)
            or vocabulary.is_transaction(header)
            or counts_stores(self._survey, values.column)
        )

    @property
    def is_detail(self) -> bool:
        """Whether the header is made of words for details, such as Region or Store type."""
        is_known = vocabulary.mentions_detail(self.header) and not vocabulary.is_name(self.header)
        return is_known and vocabulary.is_only_detail(self.header)

    @cached_property
    def is_list_label(self) -> bool:
        """Whether it is a label, and neither header nor values are those of items or a sale."""
        values, header = self.values, self.header
        if not self.is_label or self.header_rank:
            return False
        is_fact = (
            values.names_transactions
            or self.is_detail
            or vocabulary.mentions_kind(header)
            or vocabulary.mentions_person(header)
        )
        return (bool(self.place) or not is_fact) and not (
            values.holds_letter_sizes
            or values.holds_colours
            or values.holds_statuses
            or vocabulary.mentions_product(header)
        )

    @cached_property
    def place(self) -> float:
        """How well a header such as City would do for the stores, from 0 up to 1."""
        is_channel = self.values.mostly(vocabulary.is_way_to_sell)
        rank = vocabulary.place_rank("Channel" if is_channel else self.header)
        is_name = not self.values.is_numeric or vocabulary.ends_in_code(self.header)
        return rank if is_name or rank == 1 else 0

    @property
    def is_first_list_label(self) -> bool:
        before = (each for each in self.table.others if each.column < self.values.column)
        return not any(self._beside(each).is_list_label for each in before)

    @property
    def is_vaguely_headed(self) -> bool:
        """Whether it is headed Location or Customer, and another such column counts otherwise."""
        rivals = set(self.table.store_headers) - {self.values}
        is_vague = self.is_headed_store and not _starts_plainly(self.header)
        return is_vague and any(self._survey.distinct(p.column) != self._count for p in rivals)

    @cached_property
    def _rival_labels(self) -> list["ColumnFeatures"]:
        """The other columns of a list that could name its stores."""
        taken = self.values.column, *self.items
        others = (p for p in self.table.others if p.column not in taken and p.holds_names)
        labels = (each for each in map(self._beside, others) if each.is_list_label)
        return [each for each in labels if each._count > 1 and not each._is_serial]

    @property
    def alone_fits_the_lines(self) -> bool:
        """Whether it is the only label that tells the lines of an item apart.

        With no rival, it is enough that it names one store, or that its values read like stores.
        """
        survey, values = self._survey, self.values
        if 0 < self.place < 1 or self.table.store_headers or not self.items or self._is_serial:
            return False
        rivals = [
            r for r in self._rival_labels if not survey.determines(values.column, r.values.column)
        ]
        is_named = self.place == 1 or values.mostly(_may_name_a_store)
        if not rivals and values.holds_names and (is_named or self._count == 1):
            return self._count > 1 or len(self.table.free) < 6
        rest = (*self.items, *self.table.periods)
        return (
            not any(each.place for each in rivals)
            and (values.holds_names or self.is_first_list_label)
            and survey.is_key(values.column, *rest)
            and not survey.is_key(*rest)
            and not any(survey.is_key(each.values.column, *rest) for each in rivals)
        )

    @property
    def follows_the_date_or_item(self) -> bool:
        """Whether each of many dates or items has one value, as with the weather or the fabric."""
        survey, column = self._survey, self.values.column
        return any(
            survey.line_count / 2 >= survey.distinct(*each) > 2 * self._count > 2
            and survey.distinct(*each, column) == survey.distinct(*each)
            for each in (self.items, self.table.periods)
        )

    @property
    def _is_serial(self) -> bool:
        return self._survey.is_key(self.values.column) and self.has_few_lines_a_value

    @property
    def is_one_of_many(self) -> bool:
        """Whether nothing sets it apart from several other columns of text."""
        return not self.place and sum(not r.values.is_numeric for r in self._rival_labels) > 2

    @property
    def _count(self) -> int:
        return self._survey.distinct(self.values.column)

    @property
    def is_constant(self) -> bool:
        """Whether it has one value, where another label or a wide export makes that suspect."""
        return self._count < 2 and (len(self.table.free) > 5 or bool(self._rival_labels))

    @property
    def has_few_lines_a_value(self) -> bool:
        """Whether most values come only once or twice, though the list has several items."""
        lines, count = self._survey.line_count, self._count
        is_thin = count > 0.8 * lines > 3.2 or (count > _MANY_VALUES and count * 3 > lines)
        return is_thin and self._survey.distinct(*self.items) > 1

    @property
    def may_be_shoppers(self) -> bool:
        """Whether the customers are many and each has few of the items, or live in places."""
        survey, count = self._survey, self._count
        pairs = survey.distinct(self.values.column, *self.items)
        if count > _MANY_VALUES and pairs * 2 < count * survey.distinct(*self.items):
            return True
        has_orders = any(each.names_transactions for each in self.table.free)
        return has_orders and any(each.place for each in self._rival_labels)

    @cached_property
    def is_first_label(self) -> bool:
        """Whether it is the first column of a grid that could be the stores."""
        if any(self._beside(each).is_headed_store for each in self.table.store_headers):
            return False
        columns = map(self._beside, self.table.free)
        return self.values is next(
            (c.values for c in columns if c.is_label and not c.is_detail), None
        )

    @property
    def may_be_any_numbers(self) -> bool:
        """Whether a grid's column of numbers shows no sign of being the codes of its rows."""
        values = self.values
        if vocabulary.ends_in_code(self.header):
            return False
        has_rival = any(
            each.column < values.column or not vocabulary.mentions_detail(each.header)
            for each in self.table.texts[:12]
            if not each.repeats
        )
        before = [each for each in self.table.free if each.column < values.column]
        if not any(each.sample for each in before):
            is_code = values.holds_codes and bool((np.diff(values.numbers) >= 0).all())
            return has_rival and not (is_code or values.counts_up)
        is_count = goes_with_a_grade(self._survey, values.column)
        return not values.holds_codes and (has_rival or is_count or not self.table.has_size_headers)

    @property
    def is_headed_as_an_item(self) -> bool:
        """Whether it holds numbers under a size. In the corner that must be one such as XL."""
        is_first = self.values is self.table.free[0]
        test = vocabulary.ends_in_letter_size if is_first else vocabulary.looks_like_size
        return self.values.content == "numbers" and test(self.header)

    # As the items.

    @cached_property
    def pattern(self) -> str:
        """The item pattern that finds a size in names such as Tee - Navy / M, if there is one."""
        values = self.values
        is_name = vocabulary.mentions_product(self.header) or values.holds_letter_sizes
        if not is_name or values.is_numeric or "item_pattern" in self.table.options:
            return ""
        return proposed_pattern(list(filter(None, values.labels.names))) or ""

    @property
    def has_plain_variants(self) -> bool:
        """Whether its names surely hold sizes, which no other column has by themselves."""
        names = self.values.labels.names[:SAMPLE]
        sized = sum(vocabulary.ends_in_letter_size(name) or " " in name for name in names)
        return sized * 2 > len(names) and not any(
            each.holds_sizes and each.mostly(vocabulary.is_bare_size) for each in self.table.free
        )

    # As the units.

    @cached_property
    def header_rank(self) -> int:
        """How surely the header names units: 3 for Qty, 2 for Buy, 1 for Units sold, or else 0."""
        tests = vocabulary.names_units, vocabulary.is_planned_quantity, vocabulary.is_quantity
        if vocabulary.is_store(self.header) or self.values.content == "text":
            return 3 * vocabulary.is_quantity(self.header)
        return max(rank * test(self.header) for rank, test in enumerate(tests, 1))

    @cached_property
    def may_be_units(self) -> bool:
        """Whether it holds numbers with no header for units, and no sign of being anything else."""
        values, header = self.values, self.header
        if self.header_rank or values.content in ("text", "nothing"):
            return values.holds_percentages
        is_other = values.names_transactions or values.holds_periods
        return vocabulary.may_be_units(header) or not (
            is_other or any(t(header) for t in _NO_UNITS)
        )

    @property
    def is_the_only_count(self) -> bool:
        """Whether every other column that may be units is the revenue of this one."""
        taken = self.values.column, *self.stores, *self.items
        others = (self._beside(each) for each in self.table.numeric if each.column not in taken)
        return not any(
            each.header_rank or (each.may_be_units and not self._earns(each.values))
            for each in others
        )

    def _earns(self, other: Profile) -> bool:
        """Whether another column is money, or these units times a price for each item."""
        if not (self.items and self.stores and vocabulary.may_be_money(other.header)):
            return False
        is_money = bool((other.numbers % 1).any()) and not other.holds_counts
        return is_money or self._survey.is_priced(
            other.column, self.values.column, self.items, *self.stores
        )

    @property
    def counts_each_line(self) -> bool:
        """Whether the lines each need a count, and are no single sales that carry some number."""
        survey, values, column = self._survey, self.values, self.values.column
        stores, items, periods = self.stores, self.items, self.table.periods
        if not (stores and items) or (self.table.may_be_one_store and survey.is_key(*items)):
            return False
        # A price depends on the item alone, and floor space on the store alone.
        counts = {owner: survey.distinct(*owner) for owner in (items, stores)}
        is_large = len(values.numbers) > 3 and values.numbers.min() > 4 and min(counts.values()) > 1
        if is_large and any(survey.distinct(*each, column) == counts[each] for each in counts):
            return False
        # Single sales leave gaps, where a plan has a line for most stores and items.
        is_full = survey.line_count * 2 >= counts[stores] * counts[items]
        is_plan = survey.is_key(*stores, *items) and (is_full or not self.table.has_transactions)
        if is_plan:
            return True
        if np.mean(values.numbers == 1) > 0.6:
            # A till's number is often 1 too, but it stays the same throughout a receipt.
            receipts = [each for each in self.table.free if each.names_transactions]
            return bool(receipts or periods) and not any(
                each.is_numeric and survey.determines(each.column, column) for each in receipts
            )
        every = survey.distinct(*stores, *items) * survey.distinct(*periods)
        is_regular = bool(periods) and survey.line_count * 2 >= every
        return is_regular and survey.is_key(*stores, *items, *periods)

    @property
    def is_store_volume(self) -> bool:
        """Whether it is the same on all of a store's lines, and another column may have shares."""
        others = [p.column for p in self.table.numeric if p is not self.values and p.is_numeric]
        if not (self.stores and others):
            return False
        units, *shares = self._survey.numbers([self.values.column, *others], *self.stores).T
        stores = self._survey.first_codes(self.stores, *self.stores)
        is_by_store = determines(stores, np.unique(units, return_inverse=True)[1])
        return (
            is_by_store
            and distinct(stores) < len(units)
            and any(
                np.isclose(np.median(np.bincount(stores, each)), (1, 100), rtol=0.03).any()
                for each in shares
            )
        )

    @property
    def sums_the_periods(self) -> bool:
        """Whether it is headed Total, and is the sum of the first run of periods."""
        runs = vocabulary.is_bare_total(self.header) and self.table.period_runs
        if not (runs and self.stores):
            return False
        numbers = self._survey.numbers([self.values.column, *runs[0]], *self.stores)
        return bool(np.allclose(numbers[:, 0], numbers[:, 1:].sum(axis=1)))


def _may_name_a_store(text: str) -> bool:
    return vocabulary.pattern(text) != text or vocabulary.names_a_place(text)


def _starts_plainly(header: str) -> bool:
    return vocabulary.is_plain_store(vocabulary.key(header).partition(" ")[0])
