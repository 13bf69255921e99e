"""Offer answers for what a column is, where the lines of a store and item differ in it."""

import numpy as np

from prepack_core.settings.column_roles import Role

from ...cells import vocabulary
from ...options import LayoutAnswer
from ..applying.lines import Lines
from ..columns.coded_names import Labels
from ..columns.filters import condition
from ..columns.item_pattern import proposed_pattern
from ..columns.survey import Survey

_MOST_VALUES_OFFERED = 3


def unsold_values(survey: Survey, column: int, values: list[str]) -> tuple[list[str], list[str]]:
    """Return the values of a column whose lines are to be left out, and those to be subtracted.

    An order that ended as returned was never also listed as sold, so it is left out. A return that
    is a kind of line of its own undoes another line, so it is subtracted.
    """
    header = survey.headers[column]
    # In a column such as Is return, the header says what a mark means.
    said = {v: header if vocabulary.yes_or_no(v) else v for v in values}
    unsold = [value for value in values if vocabulary.marks_no_sale(said[value])]
    if vocabulary.mentions_status(header):
        return unsold, []
    is_kind = vocabulary.mentions_kind(header) and not any(map(vocabulary.mentions_sold, values))
    returns = [
        value
        for value in unsold
        if vocabulary.mentions_return(said[value])
        and (is_kind or not vocabulary.mentions_outcome(said[value]))
    ]
    return [value for value in unsold if value not in returns], returns


def answers_about(lines: Lines, column: int, labels: Labels) -> list[LayoutAnswer]:
    """Return the answers about a column with these `labels`, likeliest first.

    The lines are summed across it unless it shows itself a status, measure, size, colour or style.
    """
    survey, layout, profile = lines.survey, lines.layout, lines.survey[column]
    values = [labels.names[at] for at in np.argsort(-np.bincount(labels.codes), kind="stable")]
    common = values[:_MOST_VALUES_OFFERED]
    voids, returns = unsold_values(survey, column, values)
    voids += filter(vocabulary.is_bare_total, values)
    came_back = [*filter(vocabulary.mentions_return, voids), *returns]
    others = [value for value in voids if value not in came_back]
    sizes = layout.of(Role.SIZE) if "size" in layout.parts else []
    colours, is_text = layout.of(Role.COLOUR), not profile.is_numeric
    is_product = vocabulary.mentions_product(profile.header) and layout.roles[column] != Role.SKU
    is_product &= profile.holds_names or vocabulary.ends_in_code(profile.header)
    # Once the lines are summed across one column of products, they are across any other too.
    ignored = (survey.headers[each] for each in layout.of(Role.IGNORED))
    is_product &= not any(map(vocabulary.mentions_product, ignored))
    is_product &= "item_pattern" not in survey.options
    # Products are kept apart: as the styles if there are none yet, and else as colours are.
    is_colour = (profile.holds_colours and not colours) or (is_product and layout.is_list)
    is_style = is_product and "style" not in lines.labels and bool(sizes)
    may_be_size = profile.may_hold_sizes or (profile.holds_numbered_sizes and not layout.is_list)
    may_be_size |= profile.holds_letter_sizes
    is_size = profile.holds_sizes or (may_be_size and not sizes)

    def where(sign: str, *texts: str) -> LayoutAnswer:
        return condition(survey, "where", column, sign, *texts)

    scored = [
        (9, where("!=", *voids) + condition(survey, "subtract", column, "=", *returns)),
        (8, where("!=", *voids, *returns)),
        (7, where("!=", *others) + condition(survey, "subtract", column, "=", *came_back)),
        (3, survey.answer_ignoring(column)),
        (6 if is_size else 1, survey.answer_naming("size_column", *sorted([*sizes, column]))),
        (5 if is_colour else 1 + is_text, survey.answer_naming("colour_column", column, *colours)),
        (5.5 if is_style else 0, survey.answer_naming("style_column", column)),
    ]
    if is_product and layout.is_list and sizes and proposed_pattern(values):
        scored.append((5.7, survey.answer_naming("item_column", column)))  # It has the size too.
    for value in common:
        is_demand = vocabulary.is_planned_quantity(value) or vocabulary.names_units(value)
        scored.append((5 if is_demand and len(set(values) - {""}) > 1 else 1, where("=", value)))
    scored.append((0, condition(survey, "subtract", column, "=", values[-1])))
    return [each for _, each in sorted(scored, key=lambda pair: -pair[0]) if each]
