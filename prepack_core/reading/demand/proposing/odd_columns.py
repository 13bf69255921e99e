"""Find the columns that stand among the items, but may be something else."""

from collections import Counter
from collections.abc import Sequence
from itertools import compress

import numpy as np

from prepack_core.model.base import Floats

from ...cells import vocabulary
from ..columns.siblings import Oddity, is_a_ranking, moves_with, oddly_named, unlike_values
from ..columns.size_headers import (
    are_goods,
    is_bare,
    is_named_like_the_sizes,
    label_and_size,
    names_a_variant,
)
from ..columns.survey import Survey


def doubtful_items(survey: Survey, items: list[int], sized: list[int]) -> dict[int, Oddity | None]:
    """Find the columns among `items` that may be something else, such as a rank or a price.

    `sized` are the columns that are named like sizes. Each column found comes with how its numbers
    stand out, or with None if the doubt has another cause.
    """
    layout = survey.layout
    apart = _oddly_named_items(survey, items, sized)
    usual = [column for column in layout.unit_columns if column not in apart]
    unsized = [c for c in items if (c not in sized or c in apart) and survey[c].sample]
    figures = [c for c in unsized if _names_a_figure(survey.headers[c], len(items) > 1)]
    doubts: dict[int, Oddity | None] = dict.fromkeys(figures)
    if not unsized or not usual:
        return doubts
    every = sorted({*usual, *unsized})
    numbers, is_usual = survey.numbers(every), np.isin(every, usual)
    oddities = unlike_values(numbers.T, is_usual, np.isin(every, apart))
    is_counted, is_range = _a_total_counts_all(survey, every), _is_a_size_range(survey, sized)
    most_are_sized = len(sized) > 1 and len(sized) * 3 >= len(every) * 2
    for column in unsized:
        at, heading = every.index(column), layout.headings[column]
        values = numbers[:, at]
        # Within a range of sizes, a column that is no size needs evidence that it is an item.
        # Before or after the range, it is asked about whatever the evidence.
        is_proven = (
            is_counted or are_goods(heading.size) or moves_with(values, numbers[:, is_usual])
        )
        is_outside = most_are_sized and not sized[0] <= column <= sized[-1]
        has_odd_name = column in apart and not (column in sized and is_bare(heading))
        if at in oddities:
            doubts[column] = oddities[at]
        elif _ranks_the_stores(survey, column, values, column in apart) or (
            has_odd_name and (is_outside or (is_range and not is_proven))
        ):
            doubts[column] = None
    return doubts


def _oddly_named_items(survey: Survey, items: list[int], sized: list[int]) -> list[int]:
    """Return the columns among `items` whose headers are unlike those of the others."""
    headings = survey.layout.headings
    if len(sized) < 2:
        return list(compress(items, oddly_named([headings[column].size for column in items])))
    apart = [
        column
        for column in items
        if not (column in sized or is_named_like_the_sizes(survey, column, sized))
    ]
    if sum(is_bare(headings[column]) for column in sized) < 2:
        return apart
    # Among S, M and L, neither Zone A nor 7 is a size for certain.
    kinds = {c: label_and_size(headings[c])[0] or _system_of(headings[c].size) for c in sized}
    counts = Counter(kinds.values())
    return apart + [
        column
        for column in set(items) & set(sized)
        if counts[kinds[column]] == 1
        and not (
            names_a_variant(kinds[column]) or vocabulary.is_surely_a_size(headings[column].size)
        )
    ]


def _system_of(size: str) -> str:
    """Classify a size: `a` for S and 3XL, `9` for 8 and 8.5, `a9` for W32."""
    if vocabulary.ends_in_letter_size(size) or not any(map(str.isdigit, size)):
        return "a"
    return "a9" if any(map(str.isalpha, size)) else "9"


def _names_a_figure(header: str, has_siblings: bool) -> bool:
    """Whether a header names a figure such as a price or stock, rather than an item."""
    is_figure = vocabulary.is_only_figure(header) and not are_goods(header)
    return vocabulary.mentions_measure(header) or (is_figure and has_siblings)


def _is_a_size_range(survey: Survey, sized: list[int]) -> bool:
    """Whether the sized columns are a range of bare sizes, or of the sizes of colours.

    Tee S and Tee M are neither, since they may be just two products.
    """
    headings = [survey.layout.headings[column] for column in sized]
    counts = Counter(label_and_size(heading)[0] for heading in headings)
    shared = [label for label, count in counts.items() if count > 1]
    return (
        sum(map(is_bare, headings)) > 1
        or len(shared) > 1
        or any(map(vocabulary.is_colour_name, shared))
    )


def _ranks_the_stores(survey: Survey, column: int, numbers: Floats, is_apart: bool) -> bool:
    """Whether a column's numbers look like each store's rank.

    Fewer numbers are enough if the column is named unlike the others, and fewer still if they count
    up or its header is a number.
    """
    rows = len(survey.table.body)
    if not is_apart:
        return is_a_ranking(numbers, rows)
    is_beyond_chance = survey[column].counts_up or survey.headers[column].isdecimal()
    return is_a_ranking(numbers, rows, 3 if is_beyond_chance else 5)


def _a_total_counts_all(survey: Survey, columns: Sequence[int]) -> bool:
    """Whether a total column is the sum of just these columns, which shows that all are items."""
    totals = survey.layout.total_columns
    if not totals:
        return False
    sums = survey.numbers(columns).sum(axis=1)
    return any(sums.any() and np.allclose(total, sums) for total in survey.numbers(totals).T)
