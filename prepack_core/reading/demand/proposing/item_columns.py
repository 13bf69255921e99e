"""Distinguish the items from totals and details in a grid, which has a column for each item."""

from collections.abc import Mapping
from itertools import dropwhile

from prepack_core.settings.column_roles import Role

from ...cells import vocabulary
from ...cells.text import fold
from ...headers.headings import Heading, read_headings
from ..columns.evidence import Evidence
from ..columns.size_headers import is_bare, is_sized, label_and_size
from ..columns.survey import Survey
from .odd_columns import doubt_odd_columns, is_named_like

_WORDS = ("text", "mixed")


def find_item_columns(survey: Survey) -> None:
    """Give a role to each column of a grid that has none yet, and name the items."""
    layout = survey.layout
    _drop_side_notes(survey)
    for column in survey.unassigned:
        _require_one_table(survey, column)
        if _is_a_detail(survey, column):
            layout.assign(column, Role.DETAIL, Evidence.DETAIL)
    are_items_given = "demand_columns" in survey.options or bool(layout.of(Role.QUANTITY))
    named = layout.headings
    layout.headings = (
        read_headings(survey.table, sorted(layout.unit_columns + survey.unassigned)) | named
    )
    if layout.has_plan_header:
        for column, item in enumerate(survey.options.known_items, 1):
            layout.headings[column] = Heading("", "", item)
    for column in survey.unassigned:
        if _is_total(survey, layout.headings[column]):
            layout.assign(column, Role.TOTAL, Evidence.TOTAL)
        elif are_items_given:
            layout.assign(column, Role.DETAIL, Evidence.NOT_AMONG_GIVEN_COLUMNS)
    _classify_candidates(survey, survey.unassigned)
    colours = {layout.headings[column].colour for column in layout.unit_columns}
    if len(colours) == 1 and vocabulary.is_quantity(colours.pop()):
        # A word such as Demand over all the sizes is no colour.
        for column in layout.unit_columns:
            layout.headings[column] = layout.headings[column]._replace(colour="")


def added_columns(
    survey: Survey, given: Mapping[int, Role], parts: Mapping[Role, list[int]]
) -> dict[int, Heading]:
    """Name each given quantity column by its size, if all are like `Wk 1 S` or `Sales M`.

    Columns with the same size are then added up. Otherwise the result is empty.
    """
    columns = [column for column in given if given[column] == Role.QUANTITY]
    if len(columns) < 2 or parts.keys() & {Role.SIZE, Role.ITEM}:
        return {}
    labels = {survey.table.columns[0], *given, *(each[0] for each in parts.values())}
    labels |= {column for column, text in survey.headers.items() if vocabulary.is_store(text)}
    headings = read_headings(survey.table, sorted(set(survey.table.columns) - labels | {*columns}))
    sizes = {column: label_and_size(headings[column])[1] for column in columns}
    if not all(sizes.values()) or any(vocabulary.is_period(survey.headers[c]) for c in columns):
        return {}
    return {column: Heading("", "", size) for column, size in sizes.items()}


def _drop_side_notes(survey: Survey) -> None:
    """Ignore what stands right of the sizes, from a column of text after a blank column on.

    Nothing is ignored if a header there is a word for store, or ends in a size such as S or XL.
    """
    headers, rest = survey.headers, survey.unassigned
    if not survey.layout.unit_columns:
        rest = list(dropwhile(lambda column: not vocabulary.is_sized(headers[column]), rest))[1:]
    for at, column in enumerate(rest):
        if column - 1 not in headers and survey[column].content in _WORDS:
            texts = [headers[each] for each in rest[at:]]
            if not any(vocabulary.is_store(t) or vocabulary.ends_in_letter_size(t) for t in texts):
                for each in rest[at:]:
                    survey.layout.assign(each, Role.IGNORED, Evidence.BESIDE_THE_TABLE)
                return


def _is_a_detail(survey: Survey, column: int) -> bool:
    """Whether a column is plainly not demand: by its header alone, or with what it holds."""
    header, content = survey.headers[column], survey[column].content
    return not vocabulary.is_bare_total(header) and (
        vocabulary.is_only_detail(header)
        or vocabulary.is_store(header)
        or vocabulary.counts_stores(header)
        or vocabulary.names_a_part_of_an_item(header)
        or (vocabulary.is_row_number(header) and column < survey.layout.store + 2)
        or (
            content != "numbers"
            and (vocabulary.is_code(header) or vocabulary.looks_like_note(header))
        )
        or (content in _WORDS and (not header or vocabulary.mentions_detail(header)))
    )


def _require_one_table(survey: Survey, column: int) -> None:
    """Raise a question if a second Store column, with other stores, starts a second table."""
    table, store, header = survey.table, survey.layout.store, survey.headers[column]
    is_second = vocabulary.is_store(header) and fold(header) == fold(survey.headers[store])
    if not is_second or survey.layout.unit_columns or column <= store + 1:
        return
    if survey[column].labels.texts != survey[store].labels.texts:
        top, bottom = table.header_rows[0], table.body[-1]
        sides = (table.columns[0], column - 1), (column, table.columns[-1])
        areas = (table.view.area(top, left, bottom, right) for left, right in sides)
        raise survey.second_table(*table.header_cell(column), areas)


def _is_total(survey: Survey, heading: Heading) -> bool:
    """Whether a column's heading marks it as a total, which is checked against the items later.

    Numbers with no header pass only if they turn out to be a total.
    """
    if vocabulary.is_quantity(heading.size):
        return len(survey.layout.headings) > 1
    if not heading.size or any(map(vocabulary.is_bare_total, (heading.colour, heading.size))):
        return True
    is_item = len(heading.name.split()) > 2 and vocabulary.looks_like_size(heading.size)
    return vocabulary.mentions_total(heading.name) and not is_item


def _classify_candidates(survey: Survey, candidates: list[int]) -> None:
    """Make each remaining column an item, a detail, or a column to ask about.

    A column of no numbers is a detail, unless its header or its place is that of an item.
    """
    layout, headings = survey.layout, survey.layout.headings
    sized = layout.unit_columns + [c for c in candidates if is_sized(headings[c])]
    numeric = [c for c in candidates if survey[c].content != "text"]
    span = sized if len(sized) > 1 else numeric
    for column in candidates:
        profile, heading = survey[column], headings[column]
        is_item = min(span, default=column + 1) <= column <= max(span, default=0)
        if profile.content == "text":
            is_item = is_bare(heading) or (is_item and (column in sized or len(sized) < 2))
        else:
            is_blank = not len(profile.numbers) and len(sized) * 3 >= len(numeric) * 2
            is_item |= column in sized or is_named_like(survey, column, sized)
            is_item |= not (profile.content == "mixed" or profile.holds_dates or is_blank)
        why = Evidence.HEADER_IS_A_SIZE if column in sized else Evidence.LIKE_THE_OTHER_ITEMS
        layout.assign(column, *((Role.DEMAND, why) if is_item else (Role.DETAIL, Evidence.DETAIL)))
    kept = set(layout.unit_columns)
    doubt_odd_columns(survey, sorted(kept & {*candidates}), sorted(kept & {*sized}))
