"""The table of evidence: what each feature counts for, or against, a shape or a column's role.

A choice is read without a question only if it reaches `FLOOR`, and no other that gives other demand
comes within `MARGIN`. One below `CREDIBLE` is not even offered as an answer.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Generic, TypeVar

import numpy as np

from prepack_core.settings.column_roles import Role

from ...cells import vocabulary as words
from ..columns.evidence import Evidence
from .column_features import ColumnFeatures
from .table_features import TableFeatures

FLOOR, MARGIN, CREDIBLE = 4, 2, 1
# A shape below this is not offered.
CREDIBLE_SHAPE = -5

_Features = TypeVar("_Features")


class Shape(Enum):
    """How a table holds its demand."""

    GRID = auto()  # A row for each store, and a column for each item.
    LIST = auto()  # A line for each store and item.
    ACROSS = auto()  # A column for each store.


@dataclass(frozen=True)
class Clue(Generic[_Features]):
    """A feature with its weight. A feature that is a number counts that many times."""

    weight: float
    feature: Callable[[_Features], float]
    # What the user is told if this is the first clue that speaks for the role.
    why: Evidence | None = None
    # Whether a choice with this feature is only ever offered as an answer, and never read unasked.
    is_offer: bool = False
    # The clues that count only where this one holds.
    then: Sequence["Clue[_Features]"] = ()


_Clues = list[Clue[ColumnFeatures]]

SHAPES: dict[Shape, list[Clue[TableFeatures]]] = {
    Shape.GRID: [
        Clue(4, lambda t: True),
        Clue(-10, lambda t: not t.has_items_across and t.lines_name_items),
    ],
    Shape.LIST: [
        Clue(8, lambda t: not t.has_sure_sizes_across and t.lines_name_items),
        Clue(-5, lambda t: t.has_items_across, then=[Clue(-5, lambda t: t.lines_name_items)]),
        Clue(-6, lambda t: t.has_sure_sizes_across),
        Clue(
            -6,
            lambda t: (
                bool(t.parts) and not (t.store_headers or t.cannot_be_across or t.items_repeat)
            ),
        ),
    ],
    Shape.ACROSS: [
        Clue(1, lambda t: True),
        Clue(-40, lambda t: t.cannot_be_across),
        Clue(4, lambda t: t.items_down),
        Clue(-4, lambda t: t.items_across),
        Clue(6, lambda t: bool(t.parts) or t.corner_names_stores_across),
        Clue(4, lambda t: t.says_store_above),
        # Store in the corner may name the header row too, but only plain sizes outweigh it.
        Clue(-4, lambda t: t.first in t.store_headers, then=[Clue(2, lambda t: t.items_down > 1)]),
        Clue(-12, lambda t: not t.cannot_be_across and t.items_repeat, is_offer=True),
        Clue(0, lambda t: t.may_be_one_store, is_offer=True),
    ],
}

_STORE_HEADER: _Clues = [
    Clue(3, lambda c: c.is_headed_plain_store),
    Clue(0.5, lambda c: words.is_store_code(c.header)),
    Clue(-1, lambda c: words.is_store_name(c.header)),
]
_STORES: _Clues = [
    Clue(6, lambda c: c.is_headed_store, Evidence.HEADER, then=_STORE_HEADER),
    Clue(5.5, lambda c: c.is_code_of_named_stores, Evidence.HEADER),
    Clue(3, lambda c: words.is_row_labels(c.header), Evidence.HEADER),
]
_LABEL_OF_A_GRID: _Clues = [
    Clue(2, lambda c: c.is_first_label),
    Clue(-1, lambda c: c.values.is_numeric and not c.is_first_label),
    Clue(-2.5, lambda c: c.values.is_numeric and c.is_first_label and c.may_be_any_numbers),
    Clue(-6, lambda c: c.is_headed_as_an_item),
]
STORES_OF_A_GRID: _Clues = [
    *_STORES,
    Clue(2, lambda c: c.is_label, then=_LABEL_OF_A_GRID),
    Clue(7, lambda c: c.values is c.table.first and c.table.corner_names_the_header_row),
]

_CUSTOMER: _Clues = [
    Clue(-2, lambda c: c.is_constant and len(c.table.store_headers) > 1),
    Clue(-5.7, lambda c: c.has_few_lines_a_value),
    Clue(-3.7, lambda c: not c.has_few_lines_a_value and c.may_be_shoppers),
]
_UNHEADED_STORES: _Clues = [
    Clue(2.5, lambda c: c.alone_fits_the_lines),
    Clue(-1.2, lambda c: c.is_one_of_many),
    Clue(-1.5, lambda c: c.is_constant),
    Clue(-4, lambda c: not c.place and c.follows_the_date_or_item),
    Clue(-1.2, lambda c: not c.place and c.has_few_lines_a_value),
    Clue(-1, lambda c: bool(c.values.is_filled.mean() < 0.25)),
]
_LABEL_OF_A_LIST: _Clues = [
    Clue(1.9, lambda c: c.place),
    Clue(-0.5, lambda c: not (c.values.holds_names or c.is_first_list_label)),
    Clue(0.5, lambda c: not c.place and c.values.mostly(words.names_a_place)),
    # A city or a channel is not a store unless the user says so.
    Clue(0, lambda c: 0 < c.place < 1, is_offer=True),
    Clue(0, lambda c: c.table.lacks_a_store_header, then=_UNHEADED_STORES),
]
STORES_OF_A_LIST: _Clues = [
    *_STORES,
    Clue(-1.5, lambda c: c.is_vaguely_headed),
    Clue(0, lambda c: c.is_headed_store and words.mentions_customer(c.header), then=_CUSTOMER),
    Clue(2, lambda c: c.is_list_label, Evidence.REPEATS_FOR_EACH_ITEM, then=_LABEL_OF_A_LIST),
]

# A list whose lines have a colour, or whose stores have one line each, needs no column of sizes.
NO_SIZES = 4.9
# A column that is headed Size, or Item.
SIZE_HEADER, ITEM_HEADER = 13, 9.5

SIZES: _Clues = [
    Clue(7, lambda c: c.values.holds_sizes, Evidence.HOLDS_SIZES),
    Clue(2.5, lambda c: not c.values.holds_sizes and c.values.may_hold_sizes),
    # Beside a column of items they may add nothing, but where there is a question they come first.
    Clue(3, lambda c: c.values.holds_sizes and Role.ITEM in c.table.parts, is_offer=True),
]

WHOLE_NAMES: _Clues = [
    Clue(1.5, lambda c: c.is_list_label and c.values.holds_names),
    Clue(2.2, lambda c: c.values.holds_names and words.mentions_product(c.header)),
    Clue(1.2, lambda c: c.values.content == "text" and words.mentions_kind(c.header)),
    Clue(-4, lambda c: len(set(c.values.sample)) == 1),
    Clue(-4, lambda c: c.values.holds_statuses or c.values.holds_marks or c.place > 0),
]

_NAME_WITH_A_SIZE: _Clues = [
    Clue(8.2, lambda c: c.has_plain_variants),
    Clue(0.2, lambda c: " " in c.values.labels.names[0]),
]
NAMES_TO_SPLIT: _Clues = [Clue(2, lambda c: bool(c.pattern), is_offer=True, then=_NAME_WITH_A_SIZE)]

_UNITS_HEADER: _Clues = [
    Clue(3, lambda c: c.header_rank),
    # A column headed Qty that holds text is still the quantity, and its cells will be reported.
    Clue(-7.5, lambda c: c.values.content == "text"),
    Clue(-0.5, lambda c: c.values.content == "nothing"),
    Clue(-12, lambda c: c.is_store_volume, is_offer=True),
]
_COUNTS: _Clues = [
    Clue(0.6, lambda c: words.may_be_units(c.header) > c.table.has_transactions),
    Clue(0.6, lambda c: bool(0.4 < np.mean(c.values.numbers == 1) < 1)),
    Clue(2.6, lambda c: c.is_the_only_count and c.counts_each_line),
]
_UNHEADED_UNITS: _Clues = [
    Clue(4, lambda c: c.sums_the_periods, Evidence.SUM_OF_THE_PERIODS),
    Clue(1.5, lambda c: c.values.usual < 1000, Evidence.HOLDS_COUNTS),
    Clue(1.2, lambda c: c.values.holds_counts, then=_COUNTS),
    Clue(-0.8, lambda c: c.values.holds_codes or c.values.holds_numbered_sizes),
]
UNITS: _Clues = [
    Clue(5, lambda c: c.header_rank > 0, Evidence.HEADER, then=_UNITS_HEADER),
    Clue(0, lambda c: c.may_be_units, then=_UNHEADED_UNITS),
    # Of two that are otherwise alike, stock and money are the larger.
    Clue(-0.4, lambda c: min(c.values.usual, 400) / 400),
]

# Ways to count units that are only offered: a run of periods, a line for each unit where the lines
# repeat and where they do not, and a column for each colour.
PERIOD_RUN, SINGLE_SALES, SINGLE_LINES, SEVERAL_COLUMNS = 3.8, 3, 1.6, 1
