"""Tell a grid's total columns from its items by their numbers, whatever their headers say."""

import numpy as np

from prepack_core.common.text import quoted
from prepack_core.model.base import Floats
from prepack_core.settings.column_roles import Role

from ...cells import vocabulary
from ..columns.evidence import Evidence
from ..columns.profile import SAMPLE
from ..columns.quantities import Quantities
from ..columns.row_references import named_rows
from ..columns.sums import ColumnSums
from ..columns.survey import Survey


def settle_total_columns(survey: Survey) -> None:
    """Settle the role of each column that is, or may be, a total. A list has none."""
    layout, options, items = survey.layout, survey.options, survey.layout.unit_columns
    if layout.is_list or not items:
        return
    outer = [c for c in layout.of(Role.UNKNOWN) if not items[0] < c < items[-1]]
    totals = sorted(layout.total_columns + outer)
    if not totals and len(items) < 3:
        return
    # The first rows show what a column is, unless it is nameless or no later check will follow.
    is_sampled = "totals" not in options and all(layout.heading(c).name for c in totals)
    numbers = _numbers_of_stores(survey, items + totals, SAMPLE if is_sampled else None)
    sums = ColumnSums(layout, numbers[: len(items)], totals)
    for column, total in zip(totals, numbers[len(items) :], strict=True):
        if found := _role_of_a_total(survey, column, total, sums):
            layout.assign(column, *found)
        is_only = vocabulary.is_bare_total(layout.heading(column).name) and totals == [column]
        if is_only and not {"totals", "demand_columns"} & options.given.keys():
            for each in sums.uncounted(column, total):
                if layout.evidence[each] is not Evidence.HEADER_IS_A_SIZE:
                    name = quoted(layout.heading(column).name)
                    layout.assign(each, Role.UNKNOWN, Evidence.NOT_IN_THE_TOTAL, name)
    if options.choice("totals") != "keep" and "demand_columns" not in options and len(items) > 2:
        units = np.nan_to_num(numbers[: len(items)], posinf=0, neginf=0)
        for at in (0, -1):
            if _sums_the_rest(survey, layout.headings[items[at]].size, units[at], units):
                layout.assign(items[at], Role.UNKNOWN, Evidence.MAY_BE_A_TOTAL)


def _numbers_of_stores(survey: Survey, columns: list[int], most: int | None) -> Floats:
    """Return the numbers of each column, in the first rows that are no totals, notes or headers."""
    table, layout = survey.table, survey.layout
    is_ignoring = "ignore_rows" in survey.options
    stores = table.view.names_in_column(layout.store, table.body[: None if is_ignoring else most])
    ignored = named_rows(survey, "ignore_rows", {"store": stores})
    rows = [
        table.body[at]
        for at, store in enumerate(stores[:most])
        if at not in ignored and (vocabulary.is_plain_label(store) or (layout.parts and not store))
    ]
    mark = survey.options.choice("decimal_mark")
    values = Quantities(table.view, rows, columns, mark, bool(layout.of(Role.VOLUME))).values
    return np.asarray(values[np.isfinite(values[:, : len(layout.unit_columns)]).any(axis=1)].T)


def _role_of_a_total(
    survey: Survey, column: int, total: Floats, sums: ColumnSums
) -> tuple[Role, Evidence] | None:
    """Return the role of a column that may be a total, and why, or None if it stays unknown."""
    layout, heading = survey.layout, survey.layout.heading(column)
    if not heading.name and np.isnan(total).all():
        return Role.IGNORED, Evidence.NOT_WORTH_MENTIONING
    is_wrong = bool(sums.differences(column, total))
    # In a single row, a column with a name of its own may add up by chance.
    is_beyond_chance = vocabulary.is_quantity(heading.size) or not heading.name or len(total) > 1
    is_proven = not is_wrong and len(sums.items) > 1 and not np.isinf(total).any()
    says_total = vocabulary.mentions_total(heading.name) or vocabulary.is_bare_total(heading.size)
    if says_total or (is_proven and is_beyond_chance):
        if is_wrong and survey.options.choice("totals") == "keep":
            return Role.DEMAND, Evidence.GIVEN_BY_USER
        adds_up = np.isfinite(total).any() and not is_wrong
        return Role.TOTAL, Evidence.TOTAL_THAT_ADDS_UP if adds_up else Evidence.UNCHECKED_TOTAL
    if not heading.name:
        is_index = column < layout.store and bool((total[1:] > total[:-1]).all())
        if is_index or "demand_columns" in survey.options:
            return Role.DETAIL, Evidence.NUMBERS_WITHOUT_HEADER
        return Role.UNKNOWN, Evidence.NO_HEADER_AND_NO_TOTAL
    if not heading.size:
        return Role.UNKNOWN, Evidence.NO_SIZE_IN_HEADER
    if layout.roles[column] == Role.TOTAL:
        return Role.UNKNOWN, Evidence.NEITHER_TOTAL_NOR_ITEM
    return None


def _sums_the_rest(survey: Survey, size: str, own: Floats, units: Floats) -> bool:
    """Whether the item `size`, whose units are `own`, is the sum of all the other `units`."""
    if size in survey.options.known_items or vocabulary.looks_like_size(size):
        return False
    is_beyond_chance = np.count_nonzero(own) > 2 and units.any(axis=1).sum() > 2
    # Where all stores want the same, a code that is like the others adds up by chance.
    is_beyond_chance &= len(np.unique(own)) > 1 or not size[-1:].isdigit()
    return bool(is_beyond_chance and np.allclose(2 * own, units.sum(axis=0)))
