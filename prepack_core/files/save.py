"""Saves described sheets, and whole plans, as new workbook files."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import datetime
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from prepack_core.model import Problem, Result
from prepack_core.sheets.description import FORMAT_NAME, FORMAT_VERSION, Sheet
from prepack_core.writing import plan_sheets

from .drawing import draw_sheets
from .output.atomic import atomic_write

if TYPE_CHECKING:
    from prepack_core.reading import Reading

# Past this many cells, rows stream through temporary files instead of staying in memory.
_MOST_CELLS_IN_MEMORY = 50_000


def save_plan(
    problem: Problem, result: Result, path: Path | str, reading: Reading | None = None
) -> None:
    """Write a plan workbook. It holds the inputs too, so `load_plan` reads it back.

    The file appears whole or not at all.

    Args:
        problem: The demand and the rules.
        result: What `solve` or `review` returned for that problem.
        path: The `.xlsx` file. A file that exists is replaced.
        reading: What `load_problem` returned, so that Summary can say where the demand came from,
            and Parameters keeps the export's rows.

    Raises:
        OutputError: The file cannot be written. A file that existed is left as it was.
    """
    save_sheets(plan_sheets(problem, result, reading), path)


def save_sheets(
    sheets: Iterable[Sheet], path: Path | str, *, created: datetime | None = None
) -> None:
    """Write the sheets as a workbook, whole or not at all. Raises `OutputError` if it cannot.

    `created` is the date in the file's properties. With the same date, the same sheets give the
    same bytes.
    """
    with atomic_write(path) as temporary:
        temporary.write_bytes(workbook_bytes(sheets, created=created))


def workbook_bytes(sheets: Iterable[Sheet], *, created: datetime | None = None) -> bytes:
    """Return the content of an `.xlsx` file that holds the sheets."""
    sheets = list(sheets)
    cells = sum(block.area.height * block.area.width for each in sheets for block in each.blocks)
    if cells <= _MOST_CELLS_IN_MEMORY:
        return _build(sheets, created, {"in_memory": True})
    with TemporaryDirectory(prefix="prepack-", ignore_cleanup_errors=True) as folder:
        return _build(sheets, created, {"constant_memory": True, "tmpdir": folder})


def _build(sheets: list[Sheet], created: datetime | None, options: dict[str, object]) -> bytes:
    """Draw the sheets into a new XlsxWriter workbook with these options, and return its bytes."""
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    file = BytesIO()
    workbook = Workbook(file, options)
    workbook.set_properties({"author": "Prepack Planner", "created": created})
    # The size of the window, and the percentage of its width that shows the tabs of the sheets.
    workbook.set_size(1800, 1100)
    workbook.set_tab_ratio(80)
    draw_sheets(workbook, sheets)
    workbook.define_name(FORMAT_NAME, f"={FORMAT_VERSION}")
    try:
        workbook.close()
    except FileCreateError as error:
        raise error.args[0] from None  # The OSError that it wraps.
    return file.getvalue()
