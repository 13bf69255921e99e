"""Distinguish the items from totals and details in a grid, which has a column for each item."""

from collections.abc import Mapping, Sequence

from prepack_core.settings.column_roles import Role

from ...cells import vocabulary
from ...cells.text import fold
from ...headers.headings import Heading, read_headings
from ...options import answer
from ...report import setting
from ..columns.evidence import Evidence
from ..columns.size_headers import is_bare, is_named_like_the_sizes, is_sized, label_and_size
from ..columns.survey import Survey
from .odd_columns import doubtful_items


def find_item_columns(survey: Survey) -> None:
    """Give a role to each column of a grid that has none yet, and name the items."""
    layout = survey.layout
    _drop_side_notes(survey)
    for column in survey.unassigned:
        if evidence := _why_a_detail(survey, column):
            layout.assign(column, Role.DETAIL, evidence)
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
    """Ignore what stands right of the demand, from a column of text after a blank column on.

    Nothing is ignored if a header there is a word for store, or ends in a size such as S or XL.
    """
    used, has_demand, unassigned = (
        set(survey.table.columns),
        bool(survey.layout.unit_columns),
        survey.unassigned,
    )
    for at, column in enumerate(unassigned):
        if has_demand and column - 1 not in used and survey[column].content in ("text", "mixed"):
            headers = [survey.headers[each] for each in unassigned[at:]]
            if not any(
                vocabulary.is_store(h) or vocabulary.ends_in_letter_size(h) for h in headers
            ):
                for each in unassigned[at:]:
                    survey.layout.assign(each, Role.IGNORED, Evidence.BESIDE_THE_TABLE)
                return
        has_demand = has_demand or vocabulary.is_sized(survey.headers[column])


def _why_a_detail(survey: Survey, column: int) -> Evidence | None:
    """Return the evidence that a column is plainly not demand, or None if it may be demand.

    Raises `InputError` with a question if the column starts a second table.
    """
    header, content = survey.headers[column], survey[column].content
    if vocabulary.is_store(header) and not survey.is_transposed:
        _require_one_table(survey, column)
    if vocabulary.is_bare_total(header):
        return None
    is_known_detail = (
        vocabulary.is_only_detail(header)
        or vocabulary.is_store(header)
        or vocabulary.counts_stores(header)
        or vocabulary.names_a_part_of_an_item(header)
        or (vocabulary.is_row_number(header) and column < survey.layout.store + 2)
        or (vocabulary.is_code(header) and content != "numbers")
    )
    may_be_detail = (
        not header or vocabulary.mentions_detail(header) or vocabulary.looks_like_note(header)
    )
    if is_known_detail or (may_be_detail and content in ("text", "mixed")):
        return Evidence.DETAIL if header else Evidence.TEXT_WITHOUT_HEADER
    if header and content == "nothing" and vocabulary.looks_like_note(header):
        return Evidence.HEADER_IS_A_NOTE
    return None


def _require_one_table(survey: Survey, column: int) -> None:
    """Raise a question if a second Store column, with other stores, starts a second table."""
    table, store = survey.table, survey.layout.store
    if survey.layout.unit_columns or fold(survey.headers[column]) != fold(survey.headers[store]):
        return
    if column > store + 1 and (
        table.view.column(column, table.body) != table.view.column(store, table.body)
    ):
        top, bottom = table.header_rows[0], table.body[-1]
        sides = (table.columns[0], column - 1), (column, table.columns[-1])
        raise survey.refusal(
            column,
            "A second table starts here, beside the first.",
            f"Give the cells of the one to plan with {setting('range')}.",
            [answer(range=table.view.area(top, a, bottom, b).address) for a, b in sides],
        )


def _is_total(survey: Survey, heading: Heading) -> bool:
    """Whether a column's heading marks it as a total, which is checked against the items later."""
    if not heading.size:
        # Numbers with no header pass only if they turn out to be a total.
        return True
    if vocabulary.is_quantity(heading.size):
        return len(survey.layout.headings) > 1
    if any(map(vocabulary.is_bare_total, (heading.colour, heading.size))):
        return True
    is_item = len(heading.name.split()) > 2 and vocabulary.looks_like_size(heading.size)
    return vocabulary.mentions_total(heading.name) and not is_item


def _classify_candidates(survey: Survey, candidates: Sequence[int]) -> None:
    """Make each remaining column an item, a detail, or a column to ask about.

    A column is an item if it is named like a size, or else if it is like the other items.
    """
    layout, headings = survey.layout, survey.layout.headings
    sized = layout.unit_columns + [c for c in candidates if is_sized(headings[c])]
    numeric = [c for c in candidates if c in sized or survey[c].content != "text"]
    likely_items = sized if len(sized) > 1 else numeric
    for column in candidates:
        profile = survey[column]
        is_inside = bool(likely_items) and likely_items[0] <= column <= likely_items[-1]
        if column in sized and (
            profile.content != "text" or is_inside or is_bare(headings[column])
        ):
            layout.assign(column, Role.DEMAND, Evidence.HEADER_IS_A_SIZE)
        elif profile.content == "text" and (len(sized) > 1 or not is_inside):
            layout.assign(column, Role.DETAIL, Evidence.DETAIL)
        elif is_inside or is_named_like_the_sizes(survey, column, sized):
            layout.assign(column, Role.DEMAND, Evidence.LIKE_THE_OTHER_ITEMS)
        elif profile.content == "mixed" or profile.holds_dates:
            layout.assign(column, Role.DETAIL, Evidence.DETAIL)
        elif not len(profile.numbers) and len(sized) * 3 >= len(numeric) * 2:
            layout.assign(column, Role.DETAIL, Evidence.NO_NUMBERS)
        else:
            layout.assign(column, Role.DEMAND, Evidence.LIKE_THE_OTHER_ITEMS)
    items = [column for column in candidates if layout.roles[column] == Role.DEMAND]
    for column, oddity in doubtful_items(
        survey, items, [c for c in sized if c in layout.unit_columns]
    ).items():
        if oddity:
            layout.assign(column, Role.UNKNOWN, Evidence.ODD_NUMBERS, oddity.value)
        else:
            layout.assign(column, Role.UNKNOWN, Evidence.MAY_BE_A_DETAIL)
