"""The plan itself, which a buyer may overtype: Configurations, Shipments and Loose units."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from prepack_core.model import Plan, Problem
from prepack_core.model.base import Ints
from prepack_core.model.inputs.rules import PACK_CODE
from prepack_core.model.orders.codes import pack_code
from prepack_core.sheets import names
from prepack_core.sheets.description import Alert, Area, Cell, Sheet

from ..parts import look
from ..parts.links import STALE_CODES, Links, absolute
from ..parts.table import ColumnGroup, column, name_column, table_sheet
from .store_names import store_name_columns


def has_loose_sheet(problem: Problem, plan: Plan) -> bool:
    """Whether there is a Loose units sheet: if loose units are allowed, or the plan has any."""
    return problem.parameters.loose_cost is not None or plan.loose is not None


def plan_tables(problem: Problem, plan: Plan, links: Links) -> list[Sheet]:
    """Describe Configurations, Shipments and, if it is needed, Loose units.

    The formula of a row's total refers to no other row of its sheet, so it survives sorting.
    """
    sheets = [_configurations_sheet(problem, plan, links), _shipments_sheet(problem, plan, links)]
    if has_loose_sheet(problem, plan):
        sheets.append(_loose_units_sheet(problem, plan, links))
    return sheets


def _configurations_sheet(problem: Problem, plan: Plan, links: Links) -> Sheet:
    """Describe the sheet of what each box holds, how many to order, and its pack code."""
    capacities = [each.capacity for each in plan.configurations]
    boxes = plan.send().sum(axis=0).tolist()
    units = [capacity * count for capacity, count in zip(capacities, boxes, strict=True)]
    codes = [pack_code(problem, each) for each in plan.configurations]
    capacity_header, boxes_header, units_header = names.CONFIGURATION_TOTALS
    items = len(plan.items)
    capacity_column, boxes_column, units_column, code_column = range(items + 1, items + 5)
    shipment_headers = absolute(Area(0, 1, 1, len(boxes)), names.SHIPMENTS)
    shipment_totals = absolute(Area(len(plan.stores) + 1, 1, 1, len(boxes)), names.SHIPMENTS)

    def boxes_to_order(row: int) -> str:
        # The total of the column of Shipments that has this row's name.
        return f"SUMPRODUCT(--EXACT({shipment_headers},{Area(row, 0).address}),{shipment_totals})"

    def units_to_order(row: int) -> str:
        return f"{Area(row, capacity_column).address}*{Area(row, boxes_column).address}"

    codes_note = links.pack_codes_note()
    groups = [
        name_column(names.CONFIGURATION, [each.name for each in plan.configurations], names.TOTAL),
        ColumnGroup(plan.items, [each.units for each in plan.configurations], look.COUNTS),
        column(capacity_header, _row_totals(links, _row_sum(items), capacities), derived=True),
        _totals_column(links, boxes_header, boxes_column, boxes_to_order, boxes),
        _totals_column(links, units_header, units_column, units_to_order, units),
        name_column(PACK_CODE, codes, codes_note),
    ]
    sheet = table_sheet(names.CONFIGURATIONS, groups, look.TEAL)
    if codes_note is None:
        return sheet
    code_cells, note_cell = Area(1, code_column, len(codes)), Area(len(codes) + 1, code_column)
    return replace(sheet, alerts=[Alert(code_cells, note_cell, STALE_CODES, *look.FADED)])


def _shipments_sheet(problem: Problem, plan: Plan, links: Links) -> Sheet:
    """Describe the sheet of the boxes of each configuration that each store gets."""
    send, count = plan.send(), len(plan.configurations)
    units = (send @ plan.contents().sum(axis=1).astype(float)).tolist()
    boxes_header, units_header = names.SHIPMENT_TOTALS
    capacities = links.table_reference("capacity") if links.has_formulas and count else ""

    def units_in_boxes(row: int) -> str:
        """Return the formula for the units in all the boxes that one store gets."""
        if count == 0:
            return "0"
        boxes = Area(row, 1, 1, count).address
        if count == 1:
            return f"N({boxes})*{capacities}"
        return f"SUMPRODUCT({boxes},{capacities})"

    groups = [
        name_column(names.STORE, plan.stores, names.TOTAL),
        _count_columns(links, [each.name for each in plan.configurations], send),
        _totals_column(links, boxes_header, count + 1, _row_sum(count), send.sum(axis=1).tolist()),
        _totals_column(links, units_header, count + 2, units_in_boxes, units),
        *store_name_columns(problem),
    ]
    return table_sheet(names.SHIPMENTS, groups, look.TEAL)


def _loose_units_sheet(problem: Problem, plan: Plan, links: Links) -> Sheet:
    """Describe the sheet of the loose units of each item that each store gets."""
    loose, items = plan.loose_units(), len(plan.items)
    groups = [
        name_column(names.STORE, plan.stores, names.TOTAL),
        _count_columns(links, plan.items, loose),
        _totals_column(links, names.TOTAL, items + 1, _row_sum(items), loose.sum(axis=1).tolist()),
        *store_name_columns(problem),
    ]
    return table_sheet(names.LOOSE_UNITS, groups, look.TEAL)


def _row_sum(width: int) -> Callable[[int], str]:
    """Return a function that writes the formula for the sum of `width` cells of a row, from B."""
    return lambda row: f"SUM({Area(row, 1, 1, width).address})" if width else "0"


def _row_totals(links: Links, formula: Callable[[int], str], values: Iterable[float]) -> list[Cell]:
    """Return a total for each data row, which is `formula(row)` with its value stored."""
    return [links.total(formula(row), value) for row, value in enumerate(values, 1)]


def _column_sum(links: Links, column_number: int, height: int, value: float) -> Cell:
    """Return the cell that sums the `height` data rows of a column, with `value` stored."""
    return links.total(f"SUM({Area(1, column_number, height).address})" if height else "0", value)


def _count_columns(links: Links, headers: Sequence[str], counts: Ints) -> ColumnGroup:
    """Return the numbers that the buyer may overtype, from B2, with a sum under each column."""
    sums = enumerate(counts.sum(axis=0).tolist(), 1)
    totals = [_column_sum(links, number, len(counts), total) for number, total in sums]
    return ColumnGroup(headers, counts.tolist(), look.COUNTS, totals=totals)


def _totals_column(
    links: Links,
    header: str,
    column_number: int,
    formula: Callable[[int], str],
    values: Sequence[float],
) -> ColumnGroup:
    """Return a shaded column of each row's total, with their sum under it."""
    total = _column_sum(links, column_number, len(values), sum(values))
    group = column(header, _row_totals(links, formula, values), total=total, derived=True)
    return replace(group, least_width=12)
