"""The roles that need no weighing: those that a setting gives, or that a header states."""

from collections.abc import Mapping
from contextlib import suppress

from prepack_core.model import InputError
from prepack_core.settings.column_roles import Role
from prepack_core.settings.table import SETTING_OF_ROLE

from ...cells import vocabulary
from ...cells.text import is_blank
from ...headers.table import Table, is_quantity_like
from ...options import find_columns
from ..columns.evidence import Evidence
from ..columns.filters import filtered_columns
from ..columns.layout import ITEM_DETAIL_ROLES
from ..columns.survey import Survey

# Where two settings name the same column, the role that is later in this list wins.
_BY_RANK = (
    Role.IGNORED,
    Role.DEMAND,
    Role.PERIOD,
    Role.STOCK,
    Role.VOLUME,
    Role.STORE_COUNT,
    Role.QUANTITY,
    Role.STYLE,
    Role.ITEM,
    Role.COLOUR,
    Role.SIZE,
    Role.STORE,
)
# How many columns, from the left, are searched for a header.
_FIRST_COLUMNS = 120
# The roles that several columns may have at once.
SHARED_ROLES = (Role.IGNORED, Role.DEMAND, Role.QUANTITY, Role.COLOUR, Role.SIZE, Role.PERIOD)
# The value of Volume column which means that the numbers are units, not shares.
NO_VOLUME = "none"
# The header that gives a column each role.
ITEM_NAME_HEADERS = {
    Role.STYLE: vocabulary.is_style,
    Role.COLOUR: vocabulary.is_colour,
    Role.SIZE: vocabulary.is_size,
    Role.ITEM: vocabulary.is_item,
}
_DETAIL_HEADERS: dict[Role, vocabulary.Test] = {
    Role.SKU: vocabulary.is_sku,
    Role.BARCODE: vocabulary.is_barcode,
    Role.UNIT_COST: vocabulary.is_unit_cost,
    Role.DESCRIPTION: vocabulary.is_description,
    Role.STORE_NAME: lambda text: vocabulary.is_store_name(text) or vocabulary.is_name(text),
}


def given_roles(survey: Survey) -> dict[int, Role]:
    """Return the roles that the settings give, passing over any that names no column."""
    given: dict[int, Role] = {}
    for role in _BY_RANK:
        with suppress(InputError):  # It may name rows, if the stores run across the top.
            given |= dict.fromkeys(survey.named(SETTING_OF_ROLE[role].name), role)
    return given


def assign_given_roles(survey: Survey) -> None:
    """Give their roles to the columns that the book's plan or the user's settings name."""
    layout, options, found = survey.layout, survey.options, given_roles(survey).values()
    if layout.has_plan_header:
        layout.assign(0, Role.STORE, Evidence.HEADER)
        for column in range(1, len(options.known_items) + 1):
            layout.assign(column, Role.DEMAND, Evidence.ITEM_OF_THE_PLAN)
    for role in _BY_RANK:
        option = SETTING_OF_ROLE[role].name
        if role == Role.VOLUME and (options.text(option) or "").casefold() == NO_VOLUME:
            continue
        if role in (Role.PERIOD, Role.STOCK) and not (options.is_sales or role in found):
            continue  # It names a column of the sales, which are on another sheet.
        if role not in SHARED_ROLES:
            options.column(option, survey.headers, survey.is_transposed)  # Refuses several columns.
        for column in survey.named(option):
            if survey.is_transposed and column == layout.store:
                raise options.given[option].refusal("that row holds the stores.", "Name another.")
            evidence = Evidence.IGNORED_BY_USER if role == Role.IGNORED else Evidence.GIVEN_BY_USER
            layout.assign(column, role, evidence)
    if survey.is_transposed:
        # The sheet's rows are this table's columns.
        for part in options.parts("ignore_rows"):
            for column in set(find_columns(part, survey.headers, True)) - {layout.store}:
                layout.assign(column, Role.IGNORED, Evidence.IGNORED_BY_USER)
    if options.is_on("count_lines") and layout.unit_columns:
        raise options.given["count_lines"].refusal(
            "a column of units is named too.", "Count the lines or name a column, not both."
        )


def headed_parts(
    survey: Survey, given: Mapping[int, Role], is_across: bool = False
) -> dict[Role, list[int]]:
    """Find the columns that name an item or a part of one, by a setting or else by their header."""
    found, headers = {}, survey.headers
    free = [c for c in survey.table.columns[:_FIRST_COLUMNS] if c not in given]
    for role in (Role.STYLE, Role.ITEM, Role.COLOUR, Role.SIZE):
        headed = [c for c in free if ITEM_NAME_HEADERS[role](headers[c]) and survey[c].sample]
        # A colour is better known by its name, and the style of a line by its code.
        by_code = role in (Role.STYLE, Role.ITEM) and not is_across
        headed.sort(key=lambda c: vocabulary.ends_in_code(headers[c]) != by_code)
        if role == Role.STYLE and not is_across:
            headed.sort(key=lambda c: vocabulary.is_description(headers[c]))
        if role == Role.ITEM and is_across and not any(map(vocabulary.is_size, headers.values())):
            headed.sort(key=lambda c: -survey.distinct(c))
        if columns := [c for c in given if given[c] == role] or headed[:1]:
            found[role] = columns
    return found


def counts_stores(survey: Survey, column: int) -> bool:
    """Whether a column such as Doors holds how many stores a row stands for, not which one."""
    profile = survey[column]
    if not (vocabulary.counts_stores(profile.header) and profile.is_numeric):
        return False
    labels = [survey[c] for c in survey.table.columns[:10] if c < column]
    is_beside_names = any(not (each.repeats or each.is_numeric) for each in labels)
    is_count = is_beside_names or goes_with_a_grade(survey, column)
    is_code = profile.holds_codes or any(vocabulary.is_store(each.header) for each in labels)
    return (is_count and not is_code) or not vocabulary.is_store(profile.header)


def goes_with_a_grade(survey: Survey, column: int) -> bool:
    """Whether a column has one number for each grade, and does not just number the rows."""
    grades = [
        c
        for c in survey.table.columns[:_FIRST_COLUMNS]
        if vocabulary.mentions_grade(survey.headers[c])
    ]
    is_numbering = survey[column].counts_up and survey.is_key(column)
    return not is_numbering and any(survey.determines(grade, column) for grade in grades)


def is_detail_among_stores(table: Table, column: int) -> bool:
    """Whether a column of a table with stores across the top is a detail, and not a store.

    A store may be called City or Market Street, so such a header counts only if it has no numbers
    below it.
    """
    header = table.headers[column]
    if vocabulary.names_units(header) and len(table.levels) > 1:
        header = table.levels[-2][column] or header  # Units sold may stand under each store.
    if vocabulary.is_bare_total(header):
        return False
    if (
        vocabulary.names_a_part_of_an_item(header)
        or vocabulary.is_item_detail(header)
        or vocabulary.is_barcode(header)
    ):
        return True
    if vocabulary.is_only_detail(header) and (
        vocabulary.mentions_measure(header) or vocabulary.mentions_time(header)
    ):
        return True
    values = [value for value in table.view.column(column, table.body) if not is_blank(value)]
    return (
        (not header or vocabulary.mentions_detail(header))
        and bool(values)
        and (not any(map(is_quantity_like, values)))
    )


def describe_details(survey: Survey) -> None:
    """Give a more exact role, such as barcode or period, to the columns that are no demand."""
    layout, filtered = survey.layout, filtered_columns(survey)
    for column in layout.of(Role.DETAIL, Role.UNKNOWN):
        profile = survey[column]
        why = Evidence.SUMMED_ACROSS if layout.is_list else layout.evidence[column]
        described = [role for role, test in _DETAIL_HEADERS.items() if test(profile.header)]
        if column in filtered:
            layout.assign(column, Role.FILTER, Evidence.USED_IN_A_CONDITION)
        elif layout.roles[column] == Role.UNKNOWN or not profile.sample:
            continue
        elif described and not layout.of(described[0]):
            is_of_items = described[0] in ITEM_DETAIL_ROLES
            why = Evidence.DESCRIBES_AN_ITEM if is_of_items else Evidence.DESCRIBES_A_STORE
            layout.assign(column, described[0], why)
        elif profile.holds_periods:
            layout.assign(column, Role.PERIOD, why)
        elif profile.names_transactions or (
            vocabulary.is_row_number(profile.header) and profile.is_numeric
        ):
            layout.assign(column, Role.TRANSACTION, why)
        elif counts_stores(survey, column):
            layout.assign(column, Role.UNKNOWN, Evidence.MAY_COUNT_STORES)
