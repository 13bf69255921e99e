"""`prepack validate`: read an input without solving it, and show how it was understood."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any

from prepack_core.console.json_output import write_json
from prepack_core.console.reporting import reporting_failures
from prepack_core.console.tables import table_lines
from prepack_core.console.terminal import say

from ..flags.common import InputPath, JsonPath
from ..flags.settings import Overrides, with_problem_flags
from ..reports import report_reading

if TYPE_CHECKING:
    from prepack_core.model import Problem
    from prepack_core.reading import ColumnReading

_NAMES_SHOWN = 12


@with_problem_flags
def validate(source: InputPath, json_path: JsonPath = None, *, overrides: Overrides) -> None:
    """List every fault of an input, or else show how it was read."""
    with reporting_failures(json_path, source):
        from prepack_core.files.load import load_input
        from prepack_core.forecast.one_style import read_or_build
        from prepack_core.model import NoPlanError
        from prepack_core.model.explain.collisions import find_collisions
        from prepack_core.reading.steps import VALIDATE

        reading = read_or_build(load_input(source, overrides), overrides, step=VALIDATE)
        problem = reading.problem
        reading_json = report_reading(reading)
        _show_columns(reading.columns)
        _show_problem(problem)
        if collisions := find_collisions(problem):
            raise NoPlanError(True, collisions)
        say("No faults found.")
        if json_path:
            write_json({**_document(problem), **reading_json}, json_path)


def _show_columns(columns: Sequence[ColumnReading]) -> None:
    """Print the role of each column of the demand, and why it was given that role.

    Of a long run of columns that were read alike, only the first three and the last are shown.
    """
    rows = [("Column", "Header", "Sample", "Role", "Why")]
    for _, alike in groupby(columns, lambda column: (column.role, column.evidence)):
        run = [(each.column, each.header, each.sample, each.role, each.evidence) for each in alike]
        if len(run) > _NAMES_SHOWN:
            run = [*run[:3], ("...", "", "", "", ""), run[-1]]
        rows += run
    say(*(f"  {line}" for line in table_lines(rows)))


def _show_problem(problem: Problem) -> None:
    """Print the first few stores and items, and the settings and rules that are in force."""
    from prepack_core.writing.inputs.parameters import parameters_in_force
    from prepack_core.writing.results.verdict import rule_sheets_in_force

    for title, names in (("Stores", problem.stores), ("Items", problem.items)):
        more = f" ... {names[-1]}" if len(names) > _NAMES_SHOWN else ""
        say(f"  {title}: {', '.join(names[:_NAMES_SHOWN])}{more}")
    in_force = parameters_in_force(problem.parameters) | rule_sheets_in_force(problem)
    say(*(f"  {title}: {value}" for title, value in in_force.items()))


def _document(problem: Problem) -> dict[str, Any]:
    """Return the whole problem in the form that `--json` writes."""
    from prepack_core.model.results.result import JSON_FORMAT, json_number

    rules = problem.model_dump(mode="json", exclude={"demand"})
    demand = [list(map(json_number, row)) for row in problem.demand]
    return {"format": JSON_FORMAT, "status": "valid", **rules, "demand": demand}
