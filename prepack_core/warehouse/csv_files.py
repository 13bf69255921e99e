"""Writes and reads an export's CSV files.

Text that a spreadsheet would run as a formula is written with an apostrophe in front.
"""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from prepack_core.model import OrderDetails

from .consignment import Consignment

Cell = str | int | Decimal | None
Row = Sequence[Cell]

# Text that already begins with apostrophes gets one more, so that removing one restores any text.
_LIKE_A_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])")


class PlanRows(NamedTuple):
    """Rows of one plan, with its id and its order's details as `OrderDetails.to_json` has them."""

    plan_id: str
    details: Mapping[str, str | None]
    rows: Iterable[Row]


def write_csv(
    path: Path, consignment: Consignment, header: Sequence[str], rows: Iterable[Row]
) -> None:
    """Write a table of one plan."""
    write_plans_csv(path, header, [PlanRows(consignment.plan_id, consignment.details, rows)])


def write_plans_csv(path: Path, header: Sequence[str], parts: Iterable[PlanRows]) -> None:
    """Write a table, with the plan id as its first column and the order's details as its last.

    Other systems import these files by position, so any new column must go after the details.
    """
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["plan_id", *header, *OrderDetails().to_json()])
        for plan_id, details, rows in parts:
            last = csv_cells(details.values())
            writer.writerows([plan_id, *csv_cells(row), *last] for row in rows)


def read_csv(path: Path) -> Iterator[dict[str, str]]:
    """Yield the rows of a file that `write_csv` wrote, without the apostrophes that it added."""
    with path.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            yield {
                column: text[1:] if text[:1] == "'" and _LIKE_A_FORMULA.match(text) else text
                for column, text in row.items()
            }


def csv_cells(cells: Iterable[Cell]) -> list[Cell]:
    """Return cells as they are written. Most are plain, and need no closer look."""
    return [
        cell
        if cell is None or type(cell) is int or (type(cell) is str and cell[:1].isalnum())
        else _csv_cell(cell)
        for cell in cells
    ]


def _csv_cell(cell: Cell) -> Cell:
    """Return a cell as it is written: money with no exponent, and no text as a formula."""
    if isinstance(cell, Decimal):
        return f"{cell:f}"
    return f"'{cell}" if isinstance(cell, str) and _LIKE_A_FORMULA.match(cell) else cell
