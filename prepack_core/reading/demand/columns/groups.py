"""Fill the blanks of a column that names each group of lines only once.

An order export may have an order's store, status and date on its first line alone. A pivot table,
or a merged cell, names a store or colour once for all the rows below it. Any other blank is an
omission, and stays blank.
"""

from functools import cache, cached_property

import numpy as np

from prepack_core.model.base import Bools, Ints
from prepack_core.settings.column_roles import Role

from ...cells import vocabulary
from .coded_names import Labels, distinct
from .layout import ITEM_DETAIL_ROLES, ITEM_NAME_ROLES
from .survey import Survey

_LABELS = (Role.STORE, *ITEM_NAME_ROLES)


class Groups:
    """The orders and the pivot groups of a table. A row is an index into the table's body."""

    def __init__(self, survey: Survey) -> None:
        self._survey, self._layout = survey, survey.layout
        self._body = np.array(survey.table.body)
        # For a column, the row that holds each row's value if it is given once for each order.
        self.order_sources = cache(self._order_sources)

    def indexes(self, lines: Ints) -> Ints:
        """Return the rows that these rows of the view are."""
        return np.searchsorted(self._body, lines)

    def by_order(self, column: int) -> Labels:
        """Return a column's texts, where what an order says once holds for all its lines."""
        labels, sources = self._survey[column].labels, self.order_sources(column)
        return labels if sources is None else labels.take(sources)

    def filled(self, column: int, is_line: Bools) -> Labels:
        """Return a column's texts, filled in by order or else as in a pivot table.

        `is_line` is false for the totals and notes, which name no group.
        """
        profile = self._survey[column]
        is_named = profile.is_filled & is_line
        if (is_named == is_line).all() or not self._is_pivot(column, is_named, is_line):
            return self.by_order(column)
        return profile.labels.take(np.where(is_line, _last(is_named), np.arange(len(is_line))))

    def _is_pivot(self, column: int, is_named: Bools, is_line: Bools) -> bool:
        """Whether a column names each group once within the groups of the columns to its left."""
        survey, is_label = self._survey, self._layout.roles.get(column) in _LABELS
        if not is_named[is_line.argmax()] or any(each < column for each in self._order_numbers):
            return False
        if not is_label and (column > self._layout.store or len(survey[column].examples) < 2):
            return False
        # A column that changes beside a blank, as a row's number does, holds no outer groups.
        left = {c: survey[c].codes[is_line] for c in survey.table.columns if c < column}
        named, codes = is_named[is_line], survey[column].labels.codes[is_line]
        outer = {c: each for c, each in left.items() if named[_changes(each)].all()}
        is_restated = named & ~_changes(codes)
        for each in outer:
            if self._layout.roles.get(each) in _LABELS or not survey[each].is_filled[is_line].all():
                is_restated &= ~_changes(outer[each])
        different = distinct(codes[named], *(each[named] for each in outer.values()))
        return not is_restated.any() and different == named.sum()

    @cached_property
    def _candidates(self) -> list[int]:
        """The columns of a list that have no role which rules them out as the order's number."""
        taken = self._layout.of(*_LABELS, *ITEM_DETAIL_ROLES, Role.QUANTITY)
        return [c for c in self._survey.table.columns if c not in taken and self._layout.is_list]

    @cached_property
    def _order_numbers(self) -> list[int]:
        """The columns whose header or values, such as #1001, show that they number the orders."""
        return [
            profile.column
            for profile in map(self._survey.__getitem__, self._candidates)
            if vocabulary.is_transaction(" ".join(vocabulary.key(profile.header).split()[-2:]))
            or (profile.column == self._candidates[0] and profile.mostly(_is_order_name))
        ]

    @cached_property
    def _first_lines(self) -> list[Ints]:
        """The ways to find each row's order, as its first row: by its number, or by a run of it."""
        found = []
        for column in self._order_numbers[:2] or self._candidates[:1]:
            profile, rows = self._survey[column], np.arange(len(self._survey.table.body))
            is_code = profile.mostly(lambda text: sum(map(str.isdigit, text)) > 2)
            if not self._order_numbers and (
                profile.holds_periods or profile.has_fractions or not is_code
            ):
                continue
            codes, is_filled = profile.labels.codes, profile.is_filled
            firsts = np.unique(codes, return_index=True)[1][codes]
            # The number itself may be on the first line only. A line with a date of its own is
            # then no part of the order above, and nor is a single stray one.
            if np.count_nonzero(~is_filled) > 1 and (firsts == rows)[is_filled].all():
                dated = [self._survey[c].is_filled for c in self._layout.of(Role.PERIOD)]
                found.append(_last(np.any([is_filled, *dated], axis=0)))
            found.append(np.where(is_filled, firsts, rows))
            if self._order_numbers:
                found.append(_last(_changes(codes) | ~is_filled))
        return found

    def _order_sources(self, column: int) -> Ints | None:
        """Return each row's first row of its order, if only those rows give the column's values."""
        role, profile = self._layout.roles.get(column), self._survey[column]
        if role in ITEM_NAME_ROLES + ITEM_DETAIL_ROLES or profile.is_filled.all():
            return None
        codes, is_filled = profile.labels.codes, profile.is_filled
        for firsts in self._first_lines:
            is_stray = is_filled & (firsts != np.arange(len(firsts)))
            if self._order_numbers and role == Role.STORE:
                is_stray &= codes != codes[firsts]  # An order has one store, however often named.
            if not is_stray.any() and (is_filled[firsts] & ~is_filled).any():
                return firsts
        return None


def _is_order_name(text: str) -> bool:
    return text.startswith("#") and text[-1].isdigit()


def _changes(codes: Ints) -> Bools:
    """Return, for each row, whether its code differs from the one above. The first does."""
    return np.asarray(np.diff(codes, prepend=-1) != 0)


def _last(is_marked: Bools) -> Ints:
    """Return, for each row, the last marked row up to it, or else the first row."""
    return np.maximum.accumulate(np.where(is_marked, np.arange(len(is_marked)), 0))
