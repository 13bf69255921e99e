"""Gathers the result sheets of a plan, and the sheets of a whole plan workbook."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from prepack_core.model import Fault, Problem, Result
from prepack_core.reading import PlanReading, Reading, read_plan
from prepack_core.sheets.description import Sheet
from prepack_core.sheets.grid import Book, Grid

from ..inputs.tables import input_sheets
from ..parts.links import Links
from .fit import PlanFit, fit_sheet, units_sheet
from .plan_tables import has_loose_sheet, plan_tables
from .summary import summary_sheet
from .workings import workings_sheet


def plan_sheets(problem: Problem, result: Result, reading: Reading | None = None) -> list[Sheet]:
    """Describe a plan workbook: the results, the inputs as values, and the hidden formulas."""
    # We write this Demand sheet ourselves, so its numbers start at B2 and can be watched for edits.
    as_written = replace(reading or Reading(problem), is_plain=True)
    *results, workings = result_sheets(problem, result, as_written)
    carried = {**as_written.export_rows.carried, **_unapplied(problem, as_written)}
    if as_written.curves_sheet:
        results.append(as_written.curves_sheet())
    return [*results, *input_sheets(problem, carried), workings]


def result_sheets(
    problem: Problem,
    result: Result,
    reading: Reading | None = None,
    plan_reading: PlanReading | None = None,
    *,
    formulas: bool = True,
) -> list[Sheet]:
    """Describe Summary, Configurations, Shipments, Loose units if needed, Units and Fit.

    With `formulas`, the hidden sheet of formulas (the workings) comes last, and an edit of the plan
    recalculates the figures or marks them out of date: see `Links`. `reading` lets Summary say
    where the demand came from. Summary names each broken rule by its cell on these sheets or,
    given `plan_reading`, on the sheets that the plan was read from.
    """
    plan, fit = result.plan, PlanFit.of(problem, result.plan)
    hidden, links = [], Links()
    if formulas:
        watch_demand = reading is not None and reading.is_plain
        has_loose = has_loose_sheet(problem, plan)
        knows_buy = not _unapplied(problem, reading)
        workings, links = workings_sheet(problem, result, fit, has_loose, watch_demand, knows_buy)
        hidden.append(workings)
    tables = plan_tables(problem, plan, links)
    broken: list[Fault] = []
    if violations := result.evaluation.violations:
        plan_reading = plan_reading or read_plan(book_of(tables), problem)
        broken = [plan_reading.fault(violation) for violation in violations]
    summary = summary_sheet(problem, result, fit, links, reading, broken)
    by_store = units_sheet(problem, fit, links), fit_sheet(problem, fit, links)
    return [replace(sheet, is_result=True) for sheet in (summary, *tables, *by_store, *hidden)]


def _unapplied(problem: Problem, reading: Reading | None) -> Mapping[str, str]:
    """Return the rows of the buy that an earlier release ignored, unless `problem` now has one."""
    parameters = problem.parameters
    if reading is None or parameters.units or parameters.holdback or parameters.extra_units:
        return {}
    return reading.unapplied


def book_of(sheets: Sequence[Sheet]) -> Book:
    """Return the cells that the reader would find once these sheets were drawn."""
    return Book.of(Grid(sheet.name, sheet.values_in(sheet.used_area)) for sheet in sheets)
