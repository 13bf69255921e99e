"""Propose a layout: give each column the role that there is evidence for, or ask the user."""

from prepack_core.model import InputError
from prepack_core.settings.column_roles import Role
from prepack_core.settings.table import SETTING_OF_ROLE

from ...cells import vocabulary
from ...headers.headings import Heading
from ...options import find_columns
from ..columns.evidence import Evidence
from ..columns.filters import filtered_columns
from ..columns.item_pattern import ItemPattern
from ..columns.layout import ITEM_DETAIL_ROLES, ITEM_NAME_ROLES
from ..columns.profile import Profile
from ..columns.survey import Survey
from .candidates import unclear_list, unclear_stores
from .item_columns import find_item_columns, name_added_columns
from .quantity_column import headed_as_quantity, quantity_of_a_list
from .store_column import (
    corner_names_the_header_row,
    counts_stores,
    store_by_header,
    store_of_a_grid,
    store_of_a_list,
)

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
# How many columns are searched for sizes or stores by their values.
_FIRST_COLUMNS = 30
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


def propose_layout(survey: Survey) -> None:
    """Fill in `survey.layout`. Raises `InputError` with a question where the evidence runs out."""
    layout = survey.layout
    _assign_given_roles(survey)
    if not (survey.is_transposed or layout.has_plan_header):
        _find_labels(survey)
    if layout.is_list:
        _find_quantity(survey)
    else:
        find_item_columns(survey)
    describe_details(survey)


def _assign_given_roles(survey: Survey) -> None:
    """Give their roles to the columns that the book's plan or the user's settings name."""
    layout, options = survey.layout, survey.options
    if layout.has_plan_header:
        layout.assign(0, Role.STORE, Evidence.HEADER)
        for column in range(1, len(options.known_items) + 1):
            layout.assign(column, Role.DEMAND, Evidence.ITEM_OF_THE_PLAN)
    for role in _BY_RANK:
        option = SETTING_OF_ROLE[role].name
        if role == Role.VOLUME and (options.text(option) or "").casefold() == NO_VOLUME:
            continue
        if (
            role in (Role.PERIOD, Role.STOCK)
            and not options.is_sales
            and _is_absent(survey, option)
        ):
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


def _is_absent(survey: Survey, option: str) -> bool:
    """Whether a setting names a column that the table does not have."""
    try:
        survey.named(option)
    except InputError:
        return True
    return False


def _find_labels(survey: Survey) -> None:
    """Find the columns that name the stores and the items, and decide if the table is a list."""
    layout = survey.layout
    if not layout.of(Role.STORE):
        if (store := store_by_header(survey)) is not None:
            layout.assign(store, Role.STORE, Evidence.HEADER)
        elif (
            survey.unassigned
            and not layout.of(*ITEM_NAME_ROLES, Role.QUANTITY)
            and corner_names_the_header_row(survey)
        ):
            layout.assign(survey.unassigned[0], Role.STORE, Evidence.LABELS_THE_ROWS)
    _find_item_name_columns(survey)
    layout.is_list = _is_list(survey)
    if layout.of(Role.STORE):
        return
    if layout.is_list:
        # If there is none, one question later asks for all that the list lacks.
        if (store := store_of_a_list(survey)) is not None:
            layout.assign(store, Role.STORE, Evidence.REPEATS_FOR_EACH_ITEM)
    elif (store := store_of_a_grid(survey)) is not None:
        layout.assign(store, Role.STORE, Evidence.LABELS_THE_ROWS)
    else:
        raise unclear_stores(survey)


def _find_item_name_columns(survey: Survey) -> None:
    """Find the style, colour, size and item columns by their headers or the item pattern."""
    layout = survey.layout
    for role, test in ITEM_NAME_HEADERS.items():
        found = [c for c in survey.unassigned if test(survey.headers[c]) and survey[c].sample]
        if found and not layout.of(role):
            # A colour is better known by its name, and a style by its code.
            by_code = role in (Role.STYLE, Role.ITEM)
            if role == Role.STYLE:
                plain = [c for c in found if not vocabulary.is_description(survey.headers[c])]
                found = plain or found
            best = min(found, key=lambda c: vocabulary.ends_in_code(survey.headers[c]) != by_code)
            layout.assign(best, role, Evidence.HEADER)
    pattern = ItemPattern.of(survey.options)
    if pattern and not layout.of(Role.ITEM):
        for column in survey.unassigned:
            if survey[column].mostly(pattern.fits) and not survey[column].holds_periods:
                layout.assign(column, Role.ITEM, Evidence.FITS_ITEM_PATTERN)
                break


def _is_list(survey: Survey) -> bool:
    """Whether each line names its item, rather than each column.

    On the way it may find the column of sizes by its values, or take that role from a column.
    """
    layout, headers = survey.layout, survey.headers
    wanted, quantities = layout.of(Role.DEMAND), layout.of(Role.QUANTITY)
    if len(quantities) > 1 and not layout.of(Role.SIZE, Role.ITEM) and name_added_columns(survey):
        return False
    is_quantity_given = bool(quantities) or survey.options.is_on("count_lines")
    numeric = [c for c in survey.unassigned if survey[c].content != "text" and headers[c]]
    sized = [c for c in numeric + wanted if vocabulary.is_sized(headers[c])]
    has_quantity = is_quantity_given or headed_as_quantity(survey, numeric)
    # Beside a column of quantities, one header that looks like a size may be chance.
    has_size_columns = len(sized) > (1 if has_quantity else 0)
    if not is_quantity_given and (has_size_columns or len(wanted) > 1):
        if "size_column" not in survey.options:
            for column in layout.of(Role.SIZE):
                del layout.roles[column]  # Beside a column for each size, it is the store's size.
        return False
    are_colours = bool(numeric) and all(vocabulary.is_colour_name(headers[c]) for c in numeric)
    if layout.of(Role.SIZE) and are_colours and not is_quantity_given:
        return False
    if layout.of(Role.SIZE, Role.ITEM):
        return True
    for column in survey.unassigned[:_FIRST_COLUMNS]:
        if not _holds_sizes(survey[column]):
            continue
        if has_quantity or (not sized and _has_a_line_for_each_size(survey, column)):
            layout.assign(column, Role.SIZE, Evidence.HOLDS_SIZES)
            return True
    if has_quantity and (is_quantity_given or layout.of(Role.COLOUR)):
        return True
    # A column such as 36, 38, 40 is not proven to be sizes, but it is hardly an item's units.
    return not (sized or wanted) and any(
        profile.holds_numbered_sizes
        and len(profile.numbers) > 5
        and profile.numbers.min() > 25
        and _has_a_line_for_each_size(survey, profile.column)
        for profile in map(survey.__getitem__, numeric[:10])
    )


def _holds_sizes(profile: Profile) -> bool:
    """Whether a column's values are sizes, and its header mentions no store or detail."""
    if vocabulary.mentions_detail(profile.header) or vocabulary.mentions_store(profile.header):
        return False
    is_named = vocabulary.mentions_size(profile.header) and profile.mostly(vocabulary.is_bare_size)
    return is_named or profile.holds_letter_sizes


def _has_a_line_for_each_size(survey: Survey, sizes: int) -> bool:
    """Whether some column that may be the stores repeats its values beside different `sizes`."""
    stores = survey.layout.of(Role.STORE) or [
        c for c in survey.unassigned[:_FIRST_COLUMNS] if c != sizes
    ]
    return any(survey[c].repeats and not survey.determines(c, sizes) for c in stores)


def _find_quantity(survey: Survey) -> None:
    """Find a list's column of units, and make the remaining columns details.

    Raises `InputError` with a question if the list lacks its units, its stores or its items.
    """
    layout = survey.layout
    for column in layout.of(Role.DEMAND):
        layout.assign(column, Role.QUANTITY, Evidence.GIVEN_BY_USER)
    has_units = bool(layout.unit_columns) or survey.options.is_on("count_lines")
    if not has_units and (found := quantity_of_a_list(survey)):
        layout.assign(found[0], Role.QUANTITY, found[1])
        has_units = True
    has_items = bool(layout.of(Role.SIZE, Role.ITEM, Role.COLOUR))
    if not (has_units and layout.of(Role.STORE) and (has_items or survey.is_key(layout.store))):
        raise unclear_list(survey)
    # A list with no column of items has one item, which is named after its column of units.
    name = ""
    if not has_items:
        name = survey.headers[layout.unit_columns[0]] if layout.unit_columns else "Units"
    layout.headings = dict.fromkeys(layout.unit_columns_or_store, Heading("", "", name))
    for column in survey.unassigned:
        layout.assign(column, Role.DETAIL, Evidence.UNUSED_IN_A_LIST)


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
