"""Recognise the size, and what stands beside it, in the header of a column of units."""

from collections.abc import Sequence

from ...cells import vocabulary
from ...headers.headings import Heading
from .survey import Survey


def label_and_size(heading: Heading) -> tuple[str, str]:
    """Return what stands beside or above a column's size, and the size. Either may be empty."""
    label, size = vocabulary.split_off_size(heading.size)
    return " ".join(filter(None, (heading.colour, label))), size


def is_sized(heading: Heading) -> bool:
    """Whether a heading could be a size, or has one among its words."""
    size = heading.size
    return (
        vocabulary.looks_like_size(size)
        or vocabulary.is_bare_size(size)
        or bool(label_and_size(heading)[1])
    )


def is_bare(heading: Heading) -> bool:
    """Whether the lowest text of a heading is a size and nothing else."""
    return vocabulary.split_off_size(heading.size)[0] == ""


def is_named_like_the_sizes(survey: Survey, column: int, sized: Sequence[int]) -> bool:
    """Whether a column with no size is named like the `sized` ones, as Navy Scarf is by Navy S.

    It is if it names a colour, starts with the same word as one of them, has the same header as
    another column, or differs from one of them only in its numbers.
    """
    headings = survey.layout.headings
    text = headings[column].size
    word, pattern = vocabulary.key(text).split(" ")[0], vocabulary.pattern(text)
    return (
        vocabulary.is_colour_name(text)
        or any(vocabulary.key(headings[each].size).split(" ")[0] == word for each in sized)
        or any(other != column and heading.size == text for other, heading in headings.items())
        or (
            any(vocabulary.pattern(headings[each].size) == pattern for each in sized)
            and not vocabulary.is_period(text)
        )
    )


def are_goods(header: str) -> bool:
    """Whether a header names a kind of product, such as Scarf, and no quantity."""
    return vocabulary.mentions_goods(header) and not vocabulary.mentions_quantity(header)


def names_a_variant(label: str) -> bool:
    """Whether the label beside a size is a colour, or a fit such as Tall."""
    return vocabulary.is_colour_name(label) or vocabulary.is_fit(label)
