"""What a table shows as a whole: the features by which a list, a grid and its turning are told."""

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import groupby

from prepack_core.settings.column_roles import Role

from ...cells import vocabulary
from ...headers.table import is_size_run
from ..columns.profile import SAMPLE, Profile
from ..columns.survey import Survey
from .roles import given_roles, headed_parts, is_detail_among_stores

# How many columns, from the left, are looked at.
_FIRST_COLUMNS = 120
# A table with this many columns of text is an export of single sales.
_MANY_TEXTS = 6
_SAYS_STORES_RUN_DOWN = {"stores_in", "store_column", "quantity_column", "subtract"}
_ITEM_WORDS = ("item", "items")


class TableFeatures:
    """Facts about a table's headers and columns together. Each is worked out on first use."""

    def __init__(self, survey: Survey) -> None:
        self.survey, self.options = survey, survey.options
        self.given = given_roles(survey)
        # The columns that no setting has taken for anything but demand.
        free = [c for c in survey.table.columns if self.given.get(c, Role.DEMAND) == Role.DEMAND]
        self.free = [survey[column] for column in free[:_FIRST_COLUMNS]]
        self.first = survey[survey.table.columns[0]]
        self.parts = headed_parts(survey, self.given)
        named = {column for columns in self.parts.values() for column in columns}
        self.others = [each for each in self.free if each.column not in named]
        self.numeric = [each for each in self.others if each.content != "text"]
        self.texts = [each for each in self.others if each.content == "text"]
        self.store_headers = [each for each in self.free if vocabulary.is_store(each.header)]

    def given_as(self, *roles: Role) -> tuple[int, ...]:
        """Return the columns to which the settings give any of these roles."""
        return tuple(column for column, role in self.given.items() if role in roles)

    @cached_property
    def has_quantity_header(self) -> bool:
        """Whether one header names the units of a list. Leeds qty and York qty are two stores."""
        headers = [each.header for each in self.numeric]
        named = sum(map(vocabulary.names_units, headers))
        return named == 1 or any(map(vocabulary.is_quantity, headers))

    @cached_property
    def has_transactions(self) -> bool:
        """Whether some column identifies each line's order, receipt or shopper."""
        return any(
            each.names_transactions or vocabulary.mentions_person(each.header) for each in self.free
        )

    @cached_property
    def periods(self) -> list[int]:
        """The columns of dates or periods."""
        found = [each.column for each in self.free if each.holds_periods]
        return [*self.given_as(Role.PERIOD), *found]

    @cached_property
    def period_runs(self) -> list[tuple[int, ...]]:
        """Each run of neighbouring columns that are headed like Wk 1, Wk 2 or Jan, Feb."""
        others = [self.survey[c] for c in self.survey.table.columns if c not in self.given]
        runs = (tuple(p.column for p in run) for key, run in groupby(others, _series) if key)
        return [run for run in runs if len(run) > 1]

    @property
    def lacks_a_store_header(self) -> bool:
        """Whether no column is headed as the stores, unless by a word such as Customer."""
        return all(vocabulary.mentions_customer(each.header) for each in self.store_headers)

    @property
    def has_size_headers(self) -> bool:
        """Whether a column headed Size, if there is one, can only be the size of the store."""
        return bool(self._size_headers or self.given_as(Role.DEMAND))

    @cached_property
    def _size_headers(self) -> list[str]:
        return [each.header for each in self.numeric if vocabulary.is_sized(each.header)]

    @cached_property
    def has_sure_sizes_across(self) -> bool:
        """Whether several columns of numbers are headed by what can only be items."""
        tests = vocabulary.is_bare_size, vocabulary.ends_in_letter_size, vocabulary.is_colour_name
        headers = [text for text in self._size_headers if not vocabulary.is_period(text)]
        # One stem numbered from 1, as in d_1 and d_2, counts periods more often than sizes.
        stem = "".join(headers[:1]).removesuffix("1")
        is_series = stem and headers == [f"{stem}{at + 1}" for at in range(len(headers))]
        return not is_series and sum(any(test(text) for test in tests) for text in headers) > 1

    @cached_property
    def has_items_across(self) -> bool:
        """Whether the columns of numbers are headed like sizes, or like colours beside sizes.

        One such header beside Qty may be chance, and so may Tax 1 and Tax 2 in a wide export.
        """
        count, headers = len(self._size_headers), [p.header for p in self.numeric if p.header]
        is_chance = len(self.texts) >= max(_MANY_TEXTS, count) and count * 2 < len(headers)
        are_colours = Role.SIZE in self.parts and all(map(vocabulary.is_colour_name, headers))
        return (
            self.has_sure_sizes_across
            or (count > self.has_quantity_header and not is_chance)
            or (are_colours and bool(headers))
            or len(self.given_as(Role.DEMAND)) > 1
        )

    @cached_property
    def corner_names_the_header_row(self) -> bool:
        """Whether the first header, Size or Item, names the header row and stands over stores."""
        first, rest = self.first, self.free[1:]
        is_word = vocabulary.is_size(first.header) or vocabulary.key(first.header) in _ITEM_WORDS
        is_over_stores = vocabulary.is_item(first.header) and first.mostly(
            vocabulary.mentions_store
        )
        return (
            (is_word or is_over_stores)
            and not (self.store_headers or self.given_as(Role.STORE, Role.QUANTITY, *self.parts))
            and not first.repeats
            and not any(vocabulary.names_units(each.header) for each in rest[:1])
            and all(p.content != "text" or vocabulary.mentions_detail(p.header) for p in rest)
        )

    @cached_property
    def lines_name_items(self) -> bool:
        """Whether a column names each line's item, or the lines are plainly single sales."""
        if self.parts.keys() & {Role.SIZE, Role.ITEM} and not self.corner_names_the_header_row:
            return True
        stores = [self.survey[c] for c in self.given_as(Role.STORE)] or self.store_headers
        sizes = [each for each in self.others if each.holds_sizes or _holds_large_sizes(each)]
        if self.has_quantity_header:
            labels = [each for each in self.others if not each.holds_periods]
            is_repeated = len(labels) > 2 and (stores or labels)[0].repeats
            is_export = is_repeated or len(self.texts) >= _MANY_TEXTS
            return Role.COLOUR in self.parts or bool(sizes) or is_export
        return (len(self.texts) >= _MANY_TEXTS and self.has_transactions) or any(
            store.repeats and not self.survey.determines(store.column, size.column)
            for size in sizes
            for store in stores or self.others
        )

    @property
    def may_be_one_store(self) -> bool:
        """Whether a header such as Outlet, over the last column of numbers, may name one store."""
        return any(
            self.store_headers == [last] and last.is_numeric and not last.holds_codes
            for last in self.free[-1:]
        )

    @cached_property
    def has_store_codes_across(self) -> bool:
        """Whether most columns of numbers are headed by codes such as 007 or Store 12."""
        codes = [each.header for each in self.numeric if each.header[-1:].isdigit()]
        return len(codes) > max(1, len(self.numeric) / 2) and _item_likeness(codes) < 0

    @cached_property
    def cannot_be_across(self) -> bool:
        """Whether a setting or header names the stores or units, or too few could be stores."""
        if _SAYS_STORES_RUN_DOWN & self.options.given.keys():
            return True
        is_headed = bool(self.store_headers) and not self.may_be_one_store
        if is_headed and (self.parts or self.store_headers != [self.first]):
            return True
        if self.has_store_codes_across:
            return False
        is_list = self.has_quantity_header and (bool(self.parts) or len(self.others) == 2)
        if is_list or is_headed:
            return is_list
        texts = {each.column for each in self.texts} - {self.side.column}
        labels = sum(not is_detail_among_stores(self.survey.table, column) for column in texts)
        is_export = self.items_repeat and (self.has_transactions or labels > 2)
        return is_export or len(set(self.numeric) - {self.side}) <= bool(labels)

    @cached_property
    def items_repeat(self) -> bool:
        """Whether the labels down the side stand on several lines each, as in a list."""
        is_filtered = "where" in self.options and len(self.numeric) > 2
        if self.store_headers == [self.first] or self.has_store_codes_across or is_filtered:
            return False
        columns = [each[0] for each in self.parts.values()] or [self.first.column]
        lines = int(self.side.is_filled.sum())
        return lines > 3 and self.survey.distinct(*columns) * 3 < lines * 2

    @property
    def side(self) -> Profile:
        """The column that names the items, if the stores run across the top."""
        columns = self.parts.get(Role.SIZE) or self.parts.get(Role.ITEM) or [self.first.column]
        return self.survey[columns[0]]

    @cached_property
    def top(self) -> list[str]:
        """The headers that name the stores, if those run across the top."""
        return _names([each.header for each in self.others if each is not self.side])

    @cached_property
    def items_down(self) -> int:
        """How much the labels down the side look like items, from -1 for stores up to 2."""
        table = self.survey.table
        labels = table.view.names_in_column(self.side.column, table.body[:SAMPLE])
        return _item_likeness(_names(labels))

    @property
    def items_across(self) -> int:
        """How much the headers look like items, from -1 for stores up to 2."""
        return _item_likeness(self.top)

    @property
    def corner_names_stores_across(self) -> bool:
        """Whether the corner is like `Size / Store`, which names the rows and then the columns."""
        axes = re.split(r"[\\/|]", self.first.header)
        return list(map(vocabulary.is_store, axes)) == [False, True]

    @property
    def says_store_above(self) -> bool:
        """Whether a word for store stands in an upper header row alone."""
        texts = (text for level in self.survey.table.levels[:-1] for text in level.values())
        return not self.store_headers and any(map(vocabulary.is_store, texts))


def _series(profile: Profile) -> str:
    """Return what the headers of a run of periods share, or "" if this column is in no run."""
    header, pattern = profile.header, vocabulary.pattern(profile.header)
    if profile.content == "text":
        return ""
    if vocabulary.is_period(header) or vocabulary.is_period(header.rpartition(" ")[2]):
        return "period"
    return pattern if pattern != header and profile.holds_counts else ""


def _holds_large_sizes(profile: Profile) -> bool:
    """Whether the numbers are a run such as 36, 38, 40, which is hardly an item's units."""
    return len(profile.numbers) > 5 and profile.numbers.min() > 25 and profile.holds_numbered_sizes


def _names(labels: Sequence[str]) -> list[str]:
    """Return the different labels, without blanks, totals, details and notes."""
    tests = vocabulary.mentions_total, vocabulary.is_only_detail, vocabulary.looks_like_note
    return [t for t in dict.fromkeys(labels) if t and not any(test(t) for test in tests)]


def _item_likeness(labels: Sequence[str]) -> int:
    """Score a row or column of labels: above 0 if they look like items, below if like stores."""

    def most(test: vocabulary.Test, fraction: float) -> bool:
        return bool(labels) and sum(map(test, labels)) >= fraction * len(labels)

    if most(vocabulary.mentions_store, 0.6):
        return -1
    if most(vocabulary.ends_in_letter_size, 0.6) or most(vocabulary.is_colour_name, 0.8):
        return min(len(labels), 2)
    if any(re.fullmatch(r"0\d\d+", text) for text in labels):
        return -1
    is_counting = len(labels) > 1 and labels[1] in ("1", "2", "101", "102") and labels[0] != "0.5"
    if is_size_run(labels) and len(labels) < 30 and not is_counting:
        return 1
    return -most(lambda text: re.fullmatch(r"\d{3,4}", text) is not None, 0.8)
