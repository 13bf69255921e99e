"""The one sheet of `batch-summary.xlsx`."""

from collections.abc import Iterable
from dataclasses import replace

from prepack_core.sheets.description import Sheet
from prepack_core.writing.parts import look
from prepack_core.writing.parts.table import ColumnGroup, column, name_column, table_sheet

from .records.plan_record import PlanRecord
from .summary import Summary

_LONGEST_CELL = 1_000


def summary_sheet(summary: Summary) -> Sheet:
    """Describe a table with a row for each input, and then one for each input that has gone."""
    rows = dict(summary.records)
    for orphan in summary.orphans:
        rows[orphan.file] = PlanRecord(
            status="input gone", plan=orphan.plan, export=orphan.export, notices=(orphan.notice,)
        )
    records = list(rows.values())
    optional_columns: dict[str, list[str | None]] = {
        "Warnings": ["\n".join(each.warnings) for each in records],
        "Advice": ["\n".join(each.advice) for each in records],
        "Skipped": ["Yes" if each.skipped else "No" for each in records],
        "Edited": ["Yes" if each.edited else None for each in records],
        "Plan": [each.plan for each in records],
        "Export": [each.export for each in records],
        "Plan id": [each.plan_id for each in records],
        "Notices": ["\n".join(each.notices + each.input_notices) for each in records],
    }
    order_columns = [
        column("Units to buy", [each.units_to_buy for each in records]),
        column("Held back", [each.held_back for each in records]),
        column("Ordered", [each.ordered for each in records]),
        column("Under the buy", [each.under_buy or None for each in records]),
        column("Value", [each.value for each in records], look.MONEY),
        _text_column("Currency", [each.currency for each in records]),
    ]
    columns = [
        _text_column("File", rows),
        _text_column("Status", [each.status for each in records]),
        column("Cost", [each.cost for each in records], look.MONEY),
        column("Bound", [each.lower_bound for each in records], look.MONEY),
        column("Seconds", [each.seconds for each in records], look.MONEY),
        _text_column("Error", [each.error for each in records]),
        column("Fill rate", [each.fill_rate for each in records], look.FILL_RATE),
        column("Units", [each.units for each in records]),
        column("Boxes", [each.boxes for each in records]),
        *(each for each in order_columns if any(row[0] is not None for row in each.rows)),
        *(_text_column(header, texts) for header, texts in optional_columns.items() if any(texts)),
    ]
    sheet = table_sheet("Batch", columns, look.TEAL)
    # The heights are set, since not every spreadsheet fits a row to its wrapped text.
    heights = {
        row + 1: max(look.height_for(str(each.rows[row][0] or ""), each.width) for each in columns)
        for row in range(len(records))
    }
    return replace(sheet, row_heights={**sheet.row_heights, **heights})


def _text_column(header: str, texts: Iterable[str | None]) -> ColumnGroup:
    return name_column(header, [_cell_text(text) if text else None for text in texts])


def _cell_text(text: str) -> str:
    """Cut a long text short, and escape any bytes of a file's name that are not text."""
    text = text.encode(errors="backslashreplace").decode()
    return text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}… (the JSON has it all)"
