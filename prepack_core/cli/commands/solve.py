"""`prepack solve`: find a plan for one problem."""

from pathlib import Path
from typing import Annotated

import typer

from prepack_core.console.reporting import reporting_failures
from prepack_core.console.terminal import say

from ..flags.common import InputPath, JsonPath, KeepSheets, NoAdvice, Workers
from ..flags.settings import Overrides, with_problem_flags
from ..outputs import original_to_keep, require_workbook_destination, write_outputs
from ..reports import report_advice, report_and_record_left_out, report_reading, report_result
from ..stopping import InterruptibleSearch

_OUTPUT = typer.Option(
    "-o", "--output", metavar="OUT.xlsx", help="Default: <input stem>.plan.xlsx beside the input."
)


@with_problem_flags
def solve(
    source: InputPath,
    output: Annotated[Path | None, _OUTPUT] = None,
    json_path: JsonPath = None,
    workers: Workers = None,
    keep_sheets: KeepSheets = False,
    no_advice: NoAdvice = False,
    *,
    overrides: Overrides,
) -> None:
    """Find the cheapest plan and write it as a workbook, with advice on what the rules cost.

    Ctrl-C ends the search and writes the best plan so far, if there is one.
    """
    suffix = ".xlsm" if keep_sheets and source.suffix.lower() == ".xlsm" else ".xlsx"
    output = output or source.parent / f"{source.stem}.plan{suffix}"
    with reporting_failures(json_path, source, output):
        from prepack_core.files.load import load_input
        from prepack_core.files.output.replacing import plan_identity
        from prepack_core.files.plan_file import plan_file
        from prepack_core.forecast.one_style import read_or_build
        from prepack_core.planning import is_placeholder, make_plan
        from prepack_core.writing.results.verdict import origin

        reading = read_or_build(load_input(source, overrides), overrides)
        problem = reading.problem
        require_workbook_destination(output, source, is_copy=keep_sheets)
        original = original_to_keep(source, reading, overrides, output) if keep_sheets else None
        reading_json = report_reading(reading)
        search = InterruptibleSearch()
        with search.catching_ctrl_c():
            result = search.run(
                lambda report: make_plan(
                    problem, advice=not no_advice, workers=workers, progress=report, stop=search
                ),
                lambda result: is_placeholder(problem, result),
            )
            say(origin(result))
            report_result(result)
            report_and_record_left_out(problem, result, reading_json)
            report_advice(result)
            file = plan_file(reading, result, original)
            identity = plan_identity(source, reading, overrides)
            write_outputs(file, output, identity, {**result.to_json(), **reading_json}, json_path)
