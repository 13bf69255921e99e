"""Decide what a column headed Item holds: the whole name, the colour, the style or a mere code."""

import numpy as np

from prepack_core.settings.column_roles import Role

from ...cells import vocabulary
from ...cells.text import fold
from ..columns.coded_names import combined, first_of_each
from ..columns.evidence import Evidence
from ..columns.survey import Survey

_WHY = {
    Role.SKU: Evidence.ITEM_CODE,
    Role.COLOUR: Evidence.HOLDS_COLOURS,
    Role.STYLE: Evidence.HOLDS_STYLES,
    Role.DETAIL: Evidence.SECOND_STYLE_COLUMN,
}


def settle_item_names(survey: Survey) -> None:
    """Give the column of items the role that its values show beside the colours and sizes."""
    layout = survey.layout
    parts = {role: c for role, c in layout.parts.items() if survey[c].sample}
    item, is_given = parts.get(Role.ITEM), "item_column" in survey.options
    if "item_pattern" in survey.options:
        for column in layout.of(Role.ITEM) or layout.of(Role.SIZE):
            layout.assign(column, Role.SKU, Evidence.SPLIT_BY_ITEM_PATTERN)
        return
    if item is None:
        return
    # In a list of documents with sizes, an Item of 10, 20, 30 is the number of the line.
    is_of_documents = layout.of(Role.TRANSACTION) and Role.SIZE in parts and not is_given
    if layout.is_list and is_of_documents and survey[item].numbers_lines:
        layout.assign(item, Role.TRANSACTION, Evidence.SUMMED_ACROSS)
        return
    sizes, colours = (_pairs(survey, item, parts.get(role)) for role in (Role.SIZE, Role.COLOUR))
    if layout.is_list and (Role.SIZE not in parts or (is_given and _has_one_each(sizes))):
        for role, pairs in (Role.SIZE, sizes), (Role.COLOUR, colours):
            if _has_one_each(pairs):
                layout.assign(parts[role], role, Evidence.PART_OF_THE_ITEM)
        return
    names = survey[item].examples
    is_coded = layout.is_list and _has_one_each(sizes) and len({size for _, size in sizes}) > 1
    if is_coded and not colours and all(fold(name).endswith(f" {size}") for name, size in sizes):
        layout.assign(parts[Role.SIZE], Role.SIZE, Evidence.PART_OF_THE_ITEM)
        return
    are_colours = (
        not layout.is_list and len(names) > 1 and all(map(vocabulary.is_colour_name, names))
    )
    role = Role.DETAIL if Role.STYLE in parts else Role.STYLE
    if is_coded or _are_colourways(colours):
        role = Role.SKU
    elif not colours and (is_given or are_colours):
        role = Role.COLOUR
    layout.assign(item, role, _WHY[role])


def _pairs(survey: Survey, item: int, other: int | None) -> set[tuple[str, str]]:
    """Return each item with each folded text that it has in another column, totals aside."""
    if other is None:
        return set()
    items, texts = survey[item], survey[other]
    # A blank stands for the name above it only where names are not repeated.
    lines = np.flatnonzero(texts.is_filled & (items.is_filled | (not items.repeats)))
    firsts = lines[first_of_each(combined([items.codes[lines], texts.codes[lines]]))].tolist()
    pairs = {(items.labels.names[items.codes[at]], fold(texts.labels.text(at))) for at in firsts}
    return {
        pair
        for pair in pairs
        if pair[0] != items.header and not any(map(vocabulary.mentions_total, pair))
    }


def _has_one_each(pairs: set[tuple[str, str]]) -> bool:
    """Whether there are pairs, and no item is in two of them."""
    return 0 < len(pairs) == len(dict(pairs))


def _are_colourways(colours: set[tuple[str, str]]) -> bool:
    """Whether the items are one style's colours, as 4471-01 and 4471-02 are."""
    is_one_to_one = _has_one_each(colours) and len(set(dict(colours).values())) == len(colours)
    return is_one_to_one and len({item[:3] for item, _ in colours}) == 1
