"""`prepack tradeoff`: show what each further configuration saves."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from prepack_core.console.json_output import write_json
from prepack_core.console.reporting import reporting_failures
from prepack_core.console.tables import table_lines
from prepack_core.console.terminal import say

from ..flags.common import InputPath, JsonPath, Workers
from ..flags.settings import Overrides, with_problem_flags
from ..outputs import require_workbook_destination, write_outputs
from ..reports import report_reading
from ..stopping import InterruptibleSearch

if TYPE_CHECKING:
    from prepack_core.model import Problem
    from prepack_core.model.results.tradeoff import Tradeoff, TradeoffPoint

_OUTPUT = typer.Option(
    "-o",
    "--output",
    metavar="OUT.xlsx",
    help="Write the table, its chart and the recommended plan.",
)


@with_problem_flags
def tradeoff(
    source: InputPath,
    output: Annotated[Path | None, _OUTPUT] = None,
    json_path: JsonPath = None,
    workers: Workers = None,
    *,
    overrides: Overrides,
) -> None:
    """Compare 1 to N configurations and recommend a number.

    N is the Configurations setting. The time limit is for the whole comparison.
    """
    with reporting_failures(json_path, source, output):
        from prepack_core import solvers
        from prepack_core.files.load import load_input
        from prepack_core.files.output.replacing import plan_identity
        from prepack_core.files.plan_file import PlanFile
        from prepack_core.files.save import workbook_bytes
        from prepack_core.forecast.one_style import read_or_build
        from prepack_core.planning import hiding_placeholder, is_placeholder
        from prepack_core.reading.steps import TRADEOFF
        from prepack_core.writing import plan_sheets, tradeoff_sheet

        reading = read_or_build(
            load_input(source, overrides), overrides, step=TRADEOFF.writing(output)
        )
        problem = reading.problem
        if output:
            require_workbook_destination(output, source)
        reading_json = report_reading(reading)
        search = InterruptibleSearch()
        with search.catching_ctrl_c():
            curve = search.run(
                lambda show: solvers.tradeoff(
                    problem,
                    workers=workers,
                    progress=hiding_placeholder(problem, show),
                    stop=search,
                ),
                lambda curve: is_placeholder(problem, curve.points[-1].result),
            )
            _report(problem, curve)
            document = {**curve.to_json(), **reading_json}
            if output:
                # The plan's bound, and any proof, hold for this many configurations only.
                recommended = problem.with_parameters(configurations=curve.recommended)
                plan = plan_sheets(recommended, curve.result, reading)
                file = PlanFile(workbook_bytes([tradeoff_sheet(problem, curve), *plan]))
                write_outputs(
                    file, output, plan_identity(source, reading, overrides), document, json_path
                )
            else:
                say("Add -o OUT.xlsx for the chart and the recommended plan.")
                write_json(document, json_path)


def _report(problem: Problem, curve: Tradeoff) -> None:
    """Print a row for each number of configurations, then the recommendation and its savings."""
    from prepack_core.common.text import format_money
    from prepack_core.writing.results.tradeoff import (
        NOT_SETTLED,
        baselines,
        cautions,
        recommendation,
    )

    rows = [("Configurations", "Cost", "Fill rate", "Boxes", "")]
    for point in curve.points:
        remarks = []
        if not point.settled:
            remarks.append(f"({NOT_SETTLED})")
        if point.configurations == curve.recommended:
            remarks.append("<- recommended")
        rows.append((str(point.configurations), *_figures(point), "  ".join(remarks)))
    say(*table_lines(rows, align="right"))
    say(f"{recommendation(curve)} {curve.reason}", *cautions(curve))
    for name, baseline in baselines(problem, curve).items():
        saving = curve.saving_against(baseline)
        amount = "no plan was found to compare with" if saving is None else format_money(saving)
        say(f"Saving against {name.lower()}: {amount}.")


def _figures(point: TradeoffPoint) -> tuple[str, str, str]:
    """Return the cost, fill rate and boxes of a point's plan, as cells of the table."""
    from prepack_core.common.text import format_fill_rate, format_money

    if point.result is None:
        return "no plan", "", ""
    found = point.result.evaluation
    return format_money(found.cost), format_fill_rate(found.fill_rate), f"{found.boxes:,}"
