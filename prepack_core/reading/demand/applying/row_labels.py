"""Decide what a column headed Item holds."""

from prepack_core.settings.column_roles import Role

from ...cells import vocabulary
from ...cells.text import fold
from ..columns.evidence import Evidence
from ..columns.survey import Survey
from .rows import Rows


def settle_item_column(survey: Survey, rows: Rows) -> None:
    """Decide what a column of items holds, and file its labels under that part of the name.

    It may be the whole name (which is filed as the size), the colour, the style, or a mere code.
    """
    labels, layout = rows.labels, survey.layout
    if "item" not in labels:
        return
    is_given = "item_column" in survey.options
    if not layout.is_list:
        role = Role.COLOUR if _are_colours(rows) else _role_beside_sizes(rows, is_given)
    elif "size" not in labels or (is_given and _determines(rows, "item", "size")):
        # The item is the whole name, so a size or colour that it determines adds nothing.
        for part in ("size", "colour"):
            if part in labels and _determines(rows, "item", part):
                del labels[part], rows.label_columns[part]
        role = Role.SIZE
    elif _determines(rows, "item", "size") and len({labels["size"][r] for r in rows.demand}) > 1:
        pairs = {(labels["item"][row], labels["size"][row]) for row in rows.demand}
        is_name = "colour" not in labels and all(item.endswith(f" {size}") for item, size in pairs)
        role = Role.SIZE if is_name else Role.SKU
    else:
        role = _role_beside_sizes(rows, is_given)
    texts, column = labels.pop("item"), rows.label_columns.pop("item")
    if role == Role.SKU:
        layout.assign(column, Role.SKU, Evidence.ITEM_CODE)
    elif role == Role.STYLE and "style" in labels:
        layout.assign(column, Role.DETAIL, Evidence.SECOND_STYLE_COLUMN)
    else:
        labels[role.value], rows.label_columns[role.value] = texts, column
        if role == Role.COLOUR:
            layout.assign(column, role, Evidence.HOLDS_COLOURS)
        elif role == Role.STYLE:
            layout.assign(column, role, Evidence.HOLDS_STYLES)


def _are_colours(rows: Rows) -> bool:
    """Whether the items are several names of colours, and no other column has the colour."""
    if "colour" in rows.labels:
        return False
    values = {rows.labels["item"][row] for row in rows.demand}
    return len(values) > 1 and all(map(vocabulary.is_colour_name, values))


def _role_beside_sizes(rows: Rows, is_given: bool) -> Role:
    """Return the role of items that each have several sizes. `is_given` if a setting names them."""
    if _names_colourways(rows):
        return Role.SKU
    return Role.COLOUR if is_given and "colour" not in rows.labels else Role.STYLE


def _names_colourways(rows: Rows) -> bool:
    """Whether the items are one style's colours, as 4471-01 and 4471-02 are."""
    if "colour" not in rows.labels or not _determines(rows, "item", "colour"):
        return False
    colours = {rows.labels["item"][row]: rows.labels["colour"][row] for row in rows.demand}
    return len(set(colours.values())) == len(colours) and len({item[:3] for item in colours}) == 1


def _determines(rows: Rows, part: str, other: str) -> bool:
    """Whether rows of demand that agree in the label `part` always agree in `other` too."""
    pairs = {(rows.labels[part][row], fold(rows.labels[other][row])) for row in rows.demand}
    return len(pairs) == len({first for first, _ in pairs})
