"""Find the columns that stand among the items, but may be something else."""

from collections import Counter
from itertools import compress

import numpy as np

from prepack_core.model.base import Floats
from prepack_core.settings.column_roles import Role

from ...cells import vocabulary
from ..columns.evidence import Evidence
from ..columns.siblings import is_a_ranking, moves_with, oddly_named, unlike_values
from ..columns.size_headers import are_goods, is_bare, label_and_size, names_a_variant
from ..columns.survey import Survey


def doubt_odd_columns(survey: Survey, items: list[int], sized: list[int]) -> None:
    """Make unknown those of the columns `items` that may be a rank, a price or the like.

    `sized` are the columns that are named like sizes.
    """
    layout, apart = survey.layout, _oddly_named_items(survey, items, sized)
    suspects = [c for c in {*items} - ({*sized} - apart) if survey[c].sample]
    if not suspects:
        return
    every = layout.unit_columns
    numbers, is_apart = survey.numbers(every), np.isin(every, list(apart))
    oddities = unlike_values(numbers.T, ~is_apart, is_apart)
    for column in sorted(suspects):
        at, header = every.index(column), survey.headers[column]
        is_figure = vocabulary.is_only_figure(header) and len(items) > 1
        is_stranger = column in apart and not is_bare(layout.headings[column])
        if at in oddities:
            layout.assign(column, Role.UNKNOWN, Evidence.ODD_NUMBERS, oddities[at].value)
        elif (
            vocabulary.mentions_measure(header)
            or (is_figure and not are_goods(header))
            or is_a_ranking(
                numbers[:, at], len(survey.table.body), _fewest_ranks(survey, column, apart)
            )
            or (is_stranger and _intrudes(survey, column, sized, numbers[:, ~is_apart], every))
        ):
            layout.assign(column, Role.UNKNOWN, Evidence.MAY_BE_A_DETAIL)


def _oddly_named_items(survey: Survey, items: list[int], sized: list[int]) -> set[int]:
    """Return the columns among `items` whose headers are unlike those of the others."""
    headings = survey.layout.headings
    if len(sized) < 2:
        return set(compress(items, oddly_named([headings[column].size for column in items])))
    apart = {c for c in {*items} - {*sized} if not is_named_like(survey, c, sized)}
    if sum(is_bare(headings[column]) for column in sized) > 1:
        # Among S, M and L, neither Zone A nor 7 is a size for certain.
        kinds = {c: label_and_size(headings[c])[0] or _system_of(headings[c].size) for c in sized}
        counts = Counter(kinds.values())
        for column in {*items} & {*sized}:
            is_sure = vocabulary.is_surely_a_size(headings[column].size)
            if counts[kinds[column]] == 1 and not (is_sure or names_a_variant(kinds[column])):
                apart.add(column)
    return apart


def is_named_like(survey: Survey, column: int, sized: list[int]) -> bool:
    """Whether a column with no size is named like the `sized` ones, as Tee Scarf is by Tee S.

    It is if it names a colour, starts with the same word as one of them, differs from one of them
    only in its numbers, or has the same header as another column.
    """
    headings = survey.layout.headings
    text, texts = headings[column].size, [headings[each].size for each in sized]
    first, *words = (vocabulary.key(each).partition(" ")[0] for each in (text, *texts))
    return (
        vocabulary.is_colour_name(text)
        or first in words
        or (
            vocabulary.pattern(text) in map(vocabulary.pattern, texts)
            and not vocabulary.is_period(text)
        )
        or sum(each.size == text for each in headings.values()) > 1
    )


def _system_of(size: str) -> str:
    """Classify a size: `a` for S and 3XL, `9` for 8 and 8.5, `a9` for W32."""
    if vocabulary.ends_in_letter_size(size) or not any(map(str.isdigit, size)):
        return "a"
    return "a9" if any(map(str.isalpha, size)) else "9"


def _fewest_ranks(survey: Survey, column: int, apart: set[int]) -> int:
    """Return how many numbers show a column to be each store's rank. An odd header needs fewer."""
    if column not in apart:
        return 8
    return 3 if survey[column].counts_up or survey.headers[column].isdecimal() else 5


def _intrudes(
    survey: Survey, column: int, sized: list[int], usual: Floats, every: list[int]
) -> bool:
    """Whether a column that is no size stands with a range of sizes, and may well be no item.

    Before or after a range that is most of `every` item, nothing shows that. Within one, a total,
    a name of goods, or numbers that move with the `usual` ones do. Tee S and Tee M are no range.
    """
    if len(sized) < 2:
        return False
    if len(sized) * 3 >= len(every) * 2 and not sized[0] <= column <= sized[-1]:
        return True
    layout, sums = survey.layout, survey.numbers(every).sum(axis=1)
    labels = Counter(label_and_size(layout.headings[each])[0] for each in sized)
    shared = [label for label, count in labels.items() if count > 1]
    is_range = len(shared) > 1 or "" in shared or any(map(vocabulary.is_colour_name, shared))
    return is_range and not (
        are_goods(layout.headings[column].size)
        or any(np.allclose(total, sums) for total in survey.numbers(layout.total_columns).T)
        or moves_with(survey.numbers([column])[:, 0], usual)
    )
