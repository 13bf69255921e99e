"""Recognise the size, and what stands beside it, in the header of a column of units."""

from ...cells import vocabulary
from ...headers.headings import Heading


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


def are_goods(header: str) -> bool:
    """Whether a header names a kind of product, such as Scarf, and no quantity."""
    return vocabulary.mentions_goods(header) and not vocabulary.mentions_quantity(header)


def names_a_variant(label: str) -> bool:
    """Whether the label beside a size is a colour, or a fit such as Tall."""
    return vocabulary.is_colour_name(label) or vocabulary.is_fit(label)
