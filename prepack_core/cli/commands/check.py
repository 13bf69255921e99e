"""`prepack check`: cost an edited plan, and list the rules that it breaks."""

from pathlib import Path
from typing import Annotated

import typer

from prepack_core.console.json_output import write_json
from prepack_core.console.reporting import reporting_failures
from prepack_core.console.terminal import say, say_some
from prepack_core.failures import ExitStatus

from ..flags.common import JsonPath, KeepSheets
from ..outputs import original_to_keep, require_workbook_destination, write_outputs
from ..reports import report_and_record_left_out, report_reading, report_result

_PLAN = typer.Argument(metavar="PLAN.xlsx", help="A plan workbook.", readable=False)
_OUTPUT = typer.Option(
    "-o",
    "--output",
    metavar="OUT.xlsx",
    help="Write a copy with Summary, Fit and totals refreshed.",
)


def check(
    source: Annotated[Path, _PLAN],
    output: Annotated[Path | None, _OUTPUT] = None,
    json_path: JsonPath = None,
    keep_sheets: KeepSheets = False,
) -> None:
    """Work out the cost of a plan that someone has edited.

    Names each broken rule by cell, and exits with 3 if there is one.
    """
    if keep_sheets and not output:
        raise typer.BadParameter("--keep-sheets has no effect without -o.")
    with reporting_failures(json_path, source, output):
        from prepack_core import solvers
        from prepack_core.files.load import load_book
        from prepack_core.files.output.replacing import plan_identity
        from prepack_core.files.plan_file import plan_file
        from prepack_core.reading.planned import read_planned
        from prepack_core.reading.steps import CHECK

        reading, plan_reading = read_planned(load_book(source), CHECK.writing(output))
        if output:
            require_workbook_destination(output, source, is_copy=keep_sheets)
        reading_json = report_reading(reading)
        say(*(f"Notice: {notice}" for notice in plan_reading.notices))
        reading_json["read"]["notices"] += plan_reading.notices
        result = solvers.review(reading.problem, plan_reading.plan)
        broken = [plan_reading.fault(violation) for violation in result.evaluation.violations]
        report_result(result)
        report_and_record_left_out(reading.problem, result, reading_json)
        say_some(broken)
        document = {**result.to_json(), **reading_json}
        for violation, fault in zip(document["violations"], broken, strict=True):
            violation.update(sheet=fault.sheet, cell=fault.cell)
        if output:
            original = original_to_keep(source, reading, {}, output) if keep_sheets else None
            file = plan_file(reading, result, original)
            identity = plan_identity(source, reading, overrides={})
            write_outputs(file, output, identity, document, json_path)
        else:
            write_json(document, json_path)
        if broken:
            raise typer.Exit(int(ExitStatus.RULES_NOT_KEPT))
