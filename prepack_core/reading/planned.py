"""Read a workbook that holds a plan: the problem that the plan was made for, and the plan."""

from prepack_core.sheets import names
from prepack_core.sheets.grid import Book

from .problem import read_problem
from .results import PlanReading, Reading
from .sheet_names import result_sheet
from .steps import CHECK, Step
from .tables.plan import read_plan, require_plan

# Releases up to 0.1.0 made their plans without these, even if their rows were filled in.
_OF_THE_BUY = "units", "holdback", "extra_units"


def read_planned(book: Book, step: Step = CHECK) -> tuple[Reading, PlanReading]:
    """Read the problem and the plan of a plan workbook. Raises `InputError`."""
    require_plan(book)
    reading = read_problem_of_plan(book, step)
    return reading, read_plan(book, reading.problem)


def read_problem_of_plan(book: Book, step: Step = CHECK) -> Reading:
    """Read the problem as it holds for the workbook's plan.

    A plan of an earlier release is read without the buy, so that it gives the order that it gave.
    """
    workings = result_sheet(book, names.WORKINGS)
    if workings is None or any(row and row[0] == names.BUY_ROW for row in workings.rows):
        return read_problem(book, step=step)
    purpose = "an earlier release made this plan without the buy; optimize again to apply it"
    return read_problem(book, step=step, without=dict.fromkeys(_OF_THE_BUY, purpose))
