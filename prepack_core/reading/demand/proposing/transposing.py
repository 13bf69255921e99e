"""Transpose a table whose stores run across the top, so that each store has a row."""

from contextlib import suppress
from dataclasses import replace
from itertools import compress

from prepack_core.model import InputError
from prepack_core.settings.column_roles import Role

from ...cells import vocabulary
from ...headers.table import Table, is_quantity_like, no_demand
from ...options import LayoutAnswer, Options
from ...report import Report, setting
from ..columns.evidence import Evidence
from ..columns.filters import condition, filtered_columns, kept_lines
from ..columns.layout import Layout
from ..columns.survey import Survey
from .roles import (
    ITEM_NAME_HEADERS,
    describe_details,
    given_roles,
    headed_parts,
    is_detail_among_stores,
)


def transpose(survey: Survey, report: Report) -> Survey:
    """Return a survey of the same table with a row for each store.

    The columns that name the items become its header rows. On the way, the untransposed columns
    get their roles in `survey.layout`, and `--where` is applied to the sheet's rows.
    """
    table, view = survey.table, survey.table.view
    parts = _assign_item_name_columns(survey)
    stores, options = _assign_store_columns(survey)
    kept = kept_lines(survey, lambda column: survey[column].labels, report)
    body = list(compress(table.body, kept))
    if not stores or not body:
        raise no_demand(view, table.header_rows[-1] + 1)
    levels = [(str(role), column) for role, columns in parts.items() for column in columns]
    side = view.transposed([*table.header_rows, *body], table.columns[-1] + 1)
    layout = Layout(
        Table(side, [column for _, column in levels], stores, [part for part, _ in levels]),
        untransposed=survey.layout,
    )
    store_row = _row_of_store_names(table, stores)
    if store_row not in layout.table.columns:
        raise no_demand(view, store_row)
    for row in layout.table.columns:
        if row < store_row:
            layout.assign(row, Role.DETAIL, Evidence.NOT_WORTH_MENTIONING)
    layout.assign(store_row, Role.STORE, Evidence.LABELS_THE_COLUMNS)
    return Survey(layout, options)


def _assign_item_name_columns(survey: Survey) -> dict[Role, list[int]]:
    """Give their roles to the columns that name the items, and return them by role."""
    table, options, layout = survey.table, survey.options, survey.layout
    parts = headed_parts(survey, given_roles(survey), is_across=True)
    if Role.SIZE in parts and Role.ITEM in parts and "item_column" not in options:
        items = table.view.names_in_column(parts[Role.ITEM][0], table.body)
        sizes = table.view.names_in_column(parts[Role.SIZE][0], table.body)
        has_one_size_each = len(set(zip(items, sizes, strict=True))) <= len(set(items)) + 1
        if has_one_size_each:
            layout.assign(parts.pop(Role.ITEM)[0], Role.SKU, Evidence.ITEM_CODE)
    if Role.ITEM in parts and Role.SIZE not in parts and "colour_column" not in options:
        parts.pop(Role.COLOUR, None)  # The item's name is complete without it.
    for role, columns in parts.items():
        evidence = Evidence.GIVEN_BY_USER if f"{role}_column" in options else Evidence.HEADER
        for column in columns:
            layout.assign(column, role, evidence)
    if not parts.keys() - {Role.STYLE}:
        parts[Role.SIZE] = survey.unassigned[:1] or table.columns[:1]
        layout.assign(parts[Role.SIZE][0], Role.ITEM, Evidence.LABELS_THE_ROWS)
    return parts


def _row_of_store_names(table: Table, stores: list[int]) -> int:
    """Choose the header row that names the stores, which are in the columns `stores`.

    It is the one with the most different names. Among equals, a row labelled Store is preferred,
    then one with numbers for names, then the lowest.
    """
    corners = [level[table.columns[0]] for level in table.levels]

    def preference(index: int) -> tuple[int, bool, bool, int]:
        names = {table.levels[index][column] for column in stores} - {""}
        return (
            sum(not vocabulary.mentions_total(name) for name in names),
            vocabulary.is_store(corners[index]) and not vocabulary.is_store_name(corners[index]),
            any(map(str.isdecimal, names)),
            index,
        )

    # A line such as `Style | 4471` may stand straight above the header, and Units straight below.
    last = len(corners) - 1 - (len(stores) > 1 == preference(-1)[0] and len(corners) > 1)
    candidates = [
        index
        for index, corner in enumerate(corners)
        if not corner or vocabulary.is_store(corner) or index >= last
    ]
    return table.header_rows[max(candidates, key=preference)]


def _assign_store_columns(survey: Survey) -> tuple[list[int], Options]:
    """Give a role to each remaining column, and return those that are stores.

    Also returns the options without the settings that were used up here, for the transposed table.
    """
    layout, options = survey.layout, survey.options
    remaining = {name: given for name, given in options.given.items() if name != "where"}
    # These two settings may name columns, which are stores, or else rows, which are items.
    named = {}
    for option in ("ignore_columns", "demand_columns"):
        with suppress(InputError):
            named[option] = set(survey.named(option))
            remaining.pop(option, None)
    for role in ITEM_NAME_HEADERS:
        remaining.pop(f"{role}_column", None)
    ignored, wanted = named.get("ignore_columns", set()), named.get("demand_columns")
    filtered = filtered_columns(survey)

    for column in survey.unassigned:
        is_no_store = (
            column not in wanted if wanted else is_detail_among_stores(survey.table, column)
        )
        if column in ignored:
            layout.assign(column, Role.IGNORED, Evidence.IGNORED_BY_USER)
        elif column in filtered or is_no_store:
            layout.assign(column, Role.DETAIL, Evidence.NOT_A_STORE)
        elif not wanted and _holds_labels(survey, column):
            raise _labels_among_stores(survey, column)
        else:
            layout.assign(column, Role.DEMAND, Evidence.UNITS_OF_A_STORE)
    describe_details(survey)
    if wanted:
        # The user has named these stores, so none of them is asked about.
        remaining["keep_stores"] = replace(
            options.given["demand_columns"],
            text=",".join(map(survey.table.view.column_name, layout.unit_columns)),
        )
    return layout.unit_columns, replace(options, given=remaining)


def _holds_labels(survey: Survey, column: int) -> bool:
    """Whether a column holds text and no numbers."""
    cells = (survey.table.view.value(row, column) for row in survey.table.body[:3])
    return not any(map(is_quantity_like, cells)) and survey[column].content == "text"


def _labels_among_stores(survey: Survey, column: int) -> InputError:
    """Return the question for a column of text that stands where a store's units should."""
    return survey.refusal(
        column,
        f"{survey[column].title} holds text, so it cannot be a store's demand.",
        f"Leave it out with {setting('ignore_columns')}, or say what it is.",
        [*answers_for_labels(survey, column), survey.answer_naming("store_column", column)],
    )


def answers_for_labels(survey: Survey, column: int) -> list[LayoutAnswer]:
    """Offer to read a column beside the stores as a colour, to ignore it, or to choose by it."""
    answers = [survey.answer_naming("colour_column", column), survey.answer_ignoring(column)]
    is_needless = survey.is_key(*survey.layout.parts.values()) or survey.distinct(column) == 1
    if is_needless or survey[column].holds_periods:
        answers.reverse()
    return answers + [
        condition(survey, "where", column, "=", v) for v in survey[column].examples[:4]
    ]
