"""The table of evidence: what each feature counts for, or against, a shape or a column's role.

A choice is read without a question only if it reaches `FLOOR`, and no other that gives other demand
comes within `MARGIN`. One below `CREDIBLE` is not even offered as an answer.
"""

from collections.abc import Callable
from enum import Enum, auto
from typing import Generic, NamedTuple, TypeVar

import numpy as np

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


class Clue(NamedTuple, Generic[_Features]):
    """A feature with its weight. A feature that is a number counts that many times."""

    weight: float
    feature: Callable[[_Features], float]
    # What the user is told if this is the first clue that speaks for the role.
    why: Evidence | None = None
    # Whether a choice with this feature is only ever offered as an answer, and never read unasked.
    is_offer: bool = False


SHAPES: dict[Shape, list[Clue[TableFeatures]]] = {
    Shape.GRID: [
        Clue(4, lambda t: True),
        Clue(-10, lambda t: not t.has_items_across and t.lines_name_items),
    ],
    Shape.LIST: [
        Clue(8, lambda t: not t.has_sure_sizes_across and t.lines_name_items),
        Clue(-5, lambda t: t.has_items_across),
        Clue(-5, lambda t: t.has_items_across and t.lines_name_items),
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
        Clue(6, lambda t: bool(t.parts) or t.corner_axes == [False, True]),
        Clue(4, lambda t: t.says_store_above),
        # Store in the corner may name the header row too, but only plain sizes outweigh it.
        Clue(-4, lambda t: t.first in t.store_headers),
        Clue(2, lambda t: t.first in t.store_headers and t.items_down > 1),
        Clue(-12, lambda t: not t.cannot_be_across and t.items_repeat, is_offer=True),
        Clue(0, lambda t: t.may_be_one_store, is_offer=True),
    ],
}

_STORE_HEADERS: list[Clue[ColumnFeatures]] = [
    Clue(6, lambda c: c.is_headed_store, Evidence.HEADER),
    Clue(3, lambda c: c.is_headed_plain_store),
    Clue(0.5, lambda c: c.is_headed_store and words.is_store_code(c.header)),
    Clue(-1, lambda c: c.is_headed_store and words.is_store_name(c.header)),
    Clue(5.5, lambda c: c.is_code_of_named_stores, Evidence.HEADER),
    Clue(3, lambda c: words.is_row_labels(c.header), Evidence.HEADER),
]

STORES_OF_A_GRID: list[Clue[ColumnFeatures]] = [
    *_STORE_HEADERS,
    Clue(2, lambda c: c.is_label, Evidence.LABELS_THE_ROWS),
    Clue(2, lambda c: c.is_first_label),
    Clue(-1, lambda c: c.is_label and c.values.is_numeric and not c.is_first_label),
    Clue(-2.5, lambda c: c.values.is_numeric and c.is_first_label and c.may_be_any_numbers),
    Clue(-6, lambda c: c.is_label and c.is_headed_as_an_item),
    Clue(
        7,
        lambda c: c.values is c.table.first and c.table.corner_names_the_header_row,
        Evidence.LABELS_THE_ROWS,
    ),
]


def _is_customer(column: ColumnFeatures) -> bool:
    return column.is_headed_store and words.mentions_customer(column.header)


STORES_OF_A_LIST: list[Clue[ColumnFeatures]] = [
    *_STORE_HEADERS,
    Clue(-2, lambda c: c.is_headed_store and not c.is_headed_plain_store and c.groups_named_stores),
    Clue(-1.5, lambda c: _is_customer(c) and c.differs_from_named_stores),
    Clue(-3.7, lambda c: _is_customer(c) and (c.has_few_lines_a_value or c.may_be_shoppers)),
    Clue(-2, lambda c: _is_customer(c) and c.has_few_lines_a_value),
    Clue(2, lambda c: c.is_list_label, Evidence.REPEATS_FOR_EACH_ITEM),
    Clue(1.9, lambda c: c.is_list_label * c.place),
    Clue(-0.5, lambda c: c.is_list_label and not (c.values.holds_names or c.is_first_list_label)),
    Clue(0.5, lambda c: c.is_list_label and not c.place and c.values.mostly(words.names_a_place)),
    Clue(2.5, lambda c: c.is_unheaded and c.alone_fits_the_lines),
    Clue(-1.2, lambda c: c.is_unheaded and c.is_one_of_many),
    Clue(-1.5, lambda c: c.is_unheaded and c.is_constant),
    Clue(-4, lambda c: c.is_unheaded and not c.place and c.follows_the_date_or_item),
    Clue(-1.2, lambda c: c.is_unheaded and c.has_few_lines_a_value),
    Clue(-1, lambda c: c.is_unheaded and bool(c.values.is_filled.mean() < 0.25)),
    # A city or a channel is not a store unless the user says so.
    Clue(0, lambda c: c.is_list_label and c.place > 0 and not c.is_named_store, is_offer=True),
]

# A list whose lines have a colour, or whose stores have one line each, needs no column of sizes.
NO_SIZES = 4.9
# A column that is headed Size, or Item.
SIZE_HEADER, ITEM_HEADER = 13, 9.5

SIZES: list[Clue[ColumnFeatures]] = [
    Clue(7, lambda c: c.values.holds_sizes, Evidence.HOLDS_SIZES),
    Clue(2.5, lambda c: not c.values.holds_sizes and c.values.may_hold_sizes),
    # Beside a column of items they may add nothing, but where there is a question they come first.
    Clue(3, lambda c: c.values.holds_sizes and c.table.has_item_header, is_offer=True),
]

WHOLE_NAMES: list[Clue[ColumnFeatures]] = [
    Clue(1.5, lambda c: c.is_list_label and c.values.holds_names and not c.place),
    Clue(2.2, lambda c: c.values.holds_names and words.mentions_product(c.header)),
    Clue(1.2, lambda c: c.values.content == "text" and words.mentions_kind(c.header)),
    Clue(-3, lambda c: c.values.holds_statuses or c.place > 0),
]

NAMES_TO_SPLIT: list[Clue[ColumnFeatures]] = [
    Clue(2, lambda c: c.pattern is not None, is_offer=True),
    Clue(8.2, lambda c: c.pattern is not None and c.has_plain_variants),
    Clue(0.2, lambda c: c.values.mostly(lambda name: " " in name)),
]


def _is_count(column: ColumnFeatures) -> bool:
    return column.may_be_units and column.values.holds_counts


UNITS: list[Clue[ColumnFeatures]] = [
    Clue(5, lambda c: c.header_rank > 0, Evidence.HEADER),
    Clue(3, lambda c: c.header_rank),
    # A column headed Qty that holds text is still the quantity, and its cells will be reported.
    Clue(-7.5, lambda c: c.header_rank > 0 and c.values.content == "text"),
    Clue(-0.5, lambda c: c.header_rank > 0 and c.values.content == "nothing"),
    Clue(-12, lambda c: c.header_rank > 0 and c.is_store_volume, is_offer=True),
    Clue(4, lambda c: c.may_be_units and c.sums_the_periods, Evidence.SUM_OF_THE_PERIODS),
    Clue(1.5, lambda c: c.may_be_units and bool(c.values.usual < 1000), Evidence.HOLDS_COUNTS),
    Clue(1.2, _is_count),
    Clue(0.2, lambda c: _is_count(c) and words.may_be_units(c.header)),
    Clue(0.4, lambda c: _is_count(c) and words.may_be_units(c.header) > c.table.has_transactions),
    Clue(0.6, lambda c: _is_count(c) and bool(0.4 < np.mean(c.values.numbers == 1) < 1)),
    Clue(2.6, lambda c: _is_count(c) and c.is_the_only_count and c.counts_each_line),
    Clue(
        -0.8, lambda c: c.may_be_units and (c.values.holds_codes or c.values.holds_numbered_sizes)
    ),
    # Of two that are otherwise alike, stock and money are the larger.
    Clue(-0.4, lambda c: min(c.values.usual, 400) / 400),
]

# Ways to count units that are only offered: a run of periods, a line for each unit where the lines
# repeat and where they do not, the columns under one header, and a column for each colour.
PERIOD_RUN, SINGLE_SALES, SINGLE_LINES, ONE_MEASURE, SEVERAL_COLUMNS = 3.8, 3, 1.6, 2, 1
