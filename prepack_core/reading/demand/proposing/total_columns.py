"""Tell a grid's total columns from its items by their numbers, whatever their headers say."""

import numpy as np

from prepack_core.common.text import quoted
from prepack_core.model.base import Floats
from prepack_core.settings.column_roles import Role

from ...cells import vocabulary
from ..columns.evidence import Evidence
from ..columns.layout import Layout
from ..columns.row_references import named_rows
from ..columns.sums import Differences, Sums, column_differences, outcome
from ..columns.survey import Survey


def settle_total_columns(survey: Survey) -> None:
    """Settle the role of each column that is, or may be, a total. A list has none.

    Only the first rows are looked at. The totals are checked in full when the layout is applied.
    """
    layout, options, items = survey.layout, survey.options, survey.layout.unit_columns
    if layout.is_list or not items:
        return
    outer = [c for c in layout.of(Role.UNKNOWN) if not items[0] < c < items[-1]]
    totals = sorted(layout.total_columns + outer)
    if not totals and len(items) < 3:
        return
    ignored = named_rows(survey, "ignore_rows", {"store": survey[layout.store].labels.texts})
    rows = sorted({*survey.plain_rows()} - {survey.table.body[row] for row in ignored})
    units, stated = np.vsplit(survey.cells(rows, items + totals).T, [len(items)])
    may_doubt = options.choice("totals") != "keep" and "demand_columns" not in options
    wrong = [column_differences(layout, units, *each) for each in zip(totals, stated, strict=True)]
    for column, total, cells in zip(totals, stated, wrong, strict=True):
        _settle(survey, column, total, cells)
    if may_doubt and len(totals) == 1 and "totals" not in options:
        _doubt_what_is_not_counted(layout, units, totals[0], stated[0], bool(wrong[0]))
    units = np.nan_to_num(units, posinf=0, neginf=0)
    for at in (0, -1):
        if may_doubt and _sums_the_rest(survey, layout.headings[items[at]].size, units[at], units):
            layout.assign(items[at], Role.UNKNOWN, Evidence.MAY_BE_A_TOTAL)


def _settle(survey: Survey, column: int, total: Floats, wrong: Differences) -> None:
    """Make a column a total if its header or its numbers show that it is one."""
    layout, heading = survey.layout, survey.layout.heading(column)
    # In a single row, a column with a name of its own may add up by chance.
    is_beyond_chance = (
        vocabulary.is_quantity(heading.size) or not heading.name or np.isfinite(total).sum() > 1
    )
    is_proven = not wrong and len(layout.unit_columns) > 1 and not np.isinf(total).any()
    says_total = vocabulary.mentions_total(heading.name) or vocabulary.is_bare_total(heading.size)
    is_index = column < layout.store and bool((total[1:] > total[:-1]).all())
    if says_total and wrong and survey.options.choice("totals") == "keep":
        layout.assign(column, Role.DEMAND, Evidence.GIVEN_BY_USER)
    elif says_total or (is_proven and is_beyond_chance):
        layout.assign(column, Role.TOTAL, outcome(total, wrong))
    elif not heading.name and (is_index or "demand_columns" in survey.options):
        layout.assign(column, Role.DETAIL, Evidence.NUMBERS_WITHOUT_HEADER)
    elif layout.roles[column] == Role.TOTAL:
        why = Evidence.NEITHER_TOTAL_NOR_ITEM if heading.name else Evidence.NO_HEADER_AND_NO_TOTAL
        layout.assign(column, Role.UNKNOWN, why)


def _doubt_what_is_not_counted(
    layout: Layout, units: Floats, column: int, total: Floats, is_wrong: bool
) -> None:
    """Doubt the items that a grand total leaves out. It may rightly be that of only some sizes."""
    items, name = np.array(layout.unit_columns), layout.heading(column).name
    if not vocabulary.is_bare_total(name):
        return
    is_no_size = np.array([layout.evidence[c] is not Evidence.HEADER_IS_A_SIZE for c in items])
    for at in Sums(units, []).uncounted(total, [is_no_size, items < column, items > column]):
        if is_wrong or is_no_size[at]:
            layout.assign(int(items[at]), Role.UNKNOWN, Evidence.NOT_IN_THE_TOTAL, quoted(name))


def _sums_the_rest(survey: Survey, size: str, own: Floats, units: Floats) -> bool:
    """Whether the item `size`, whose units are `own`, is the sum of all the other `units`."""
    if size in survey.options.known_items or vocabulary.looks_like_size(size):
        return False
    is_beyond_chance = np.count_nonzero(own) > 2 and units.any(axis=1).sum() > 2
    # Where all stores want the same, a code that is like the others adds up by chance.
    is_beyond_chance &= len(np.unique(own)) > 1 or not size[-1:].isdigit()
    return bool(is_beyond_chance and np.allclose(2 * own, units.sum(axis=0)))
