"""The warehouse workbook: the export's tables, for people who sort and filter."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any

from prepack_core.sheets.description import Sheet
from prepack_core.writing.parts import look
from prepack_core.writing.parts.table import ColumnGroup, column, name_column, table_sheet

from ..consignment import LOOSE, Consignment, against_the_buy
from ..csv_files import Cell
from . import contents
from .columns import VALUE, ExportColumn, ExportTable

_MOST_COLUMNS_A_PAGE = 16


def warehouse_sheets(consignment: Consignment) -> Iterator[Sheet]:
    """Yield the sheets of the warehouse workbook, in order."""
    if consignment.deliveries:
        yield _sheet("Packing", contents.packing(consignment), consignment)
        yield _sheet("Pick list", contents.pick_list(consignment), consignment)
        yield _sheet("Dispatch", contents.dispatch(consignment), consignment)
        if consignment.loose_units:
            yield _sheet(LOOSE, contents.loose_units(consignment), consignment)
        yield _sheet("Cartons", contents.cartons(consignment), consignment)
    note = against_the_buy(consignment.totals)
    yield _sheet("Purchase order", contents.purchase_order(consignment), consignment, note)
    if consignment.held_back:
        yield _sheet("Held back", contents.buy(consignment), consignment, note)


def _sheet(
    name: str, table: ExportTable[Any], consignment: Consignment, note: str | None = None
) -> Sheet:
    """Describe a table as a sheet with a total row, leaving out its empty columns.

    The plan id, style and order number are added to every row, so that every printed page has them.
    A `note` on the whole order stands in the first row of a last column.
    """
    rows = list(table.rows())
    first, *others = table.columns
    groups = [name_column(first.title, [str(row[0]) for row in rows], "Total")]
    for index, each in enumerate(others, 1):
        cells = [row[index] for row in rows]
        if any(cell not in (None, "") for cell in cells):
            groups.append(_format_column(each, cells))
    order = consignment.order
    on_every_row = {
        "Plan id": consignment.plan_id,
        "Style": order.style,
        "Order number": order.order_number,
    }
    if VALUE in table.columns:
        on_every_row["Currency"] = order.currency
    for title, text in on_every_row.items():
        if text:
            groups.append(name_column(title, [text] * len(rows)))
    if note:
        groups.append(name_column("The whole order", [note, *[None] * (len(rows) - 1)]))
    sheet = table_sheet(name, groups, look.TEAL)
    # Shrinking the print is better than leaving the plan id on a page of its own.
    return replace(sheet, pages_wide=1) if len(groups) <= _MOST_COLUMNS_A_PAGE else sheet


def _format_column(declared: ExportColumn, cells: list[Cell]) -> ColumnGroup:
    """Format a column as text, money or whole numbers. With a blank cell, it gets no total."""
    kinds = set(map(type, cells))
    if str in kinds:
        return name_column(declared.title, [str(cell) if cell else None for cell in cells])
    numbers = [cell for cell in cells if isinstance(cell, int | Decimal)]
    total = float(sum(numbers)) if declared.is_summed and len(numbers) == len(cells) else None
    values = [float(cell) if isinstance(cell, Decimal) else cell for cell in cells]
    return column(declared.title, values, look.RATE if Decimal in kinds else look.WHOLE, total)
