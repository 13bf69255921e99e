"""`prepack export`: write the warehouse's documents for a plan."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from prepack_core.console.json_output import write_json
from prepack_core.console.reporting import reporting_failures
from prepack_core.console.terminal import say, say_some
from prepack_core.failures import ExitStatus

from ..flags.common import JsonPath
from ..flags.settings import with_document_flags

_PLAN = typer.Argument(metavar="PLAN.xlsx", help="A plan workbook.", readable=False)
_OUTPUT = typer.Option(
    "-o", "--output", metavar="FOLDER", help="An earlier export there is replaced.", readable=False
)


@with_document_flags
def export(
    source: Annotated[Path, _PLAN],
    output: Annotated[Path, _OUTPUT],
    json_path: JsonPath = None,
    *,
    document_flags: dict[str, Any],
) -> None:
    """Write the warehouse's documents for a plan.

    They are the purchase order, packing instructions, lists, slips and labels as PDF, a workbook,
    and CSV files for an ERP. The plan is checked again first, with any edits. If it breaks a rule,
    the exit status is 3. A flag overrides its row on Parameters.
    """
    with reporting_failures(json_path, source, document_flags.get("register")):
        from prepack_core.files.load import load_book
        from prepack_core.reading.tables.export_settings import read_export_rows
        from prepack_core.warehouse.workbook_options import export_options

        book = load_book(source)
        options = export_options(read_export_rows(book), document_flags)
    # Only now is the register known, which the JSON must not replace.
    with reporting_failures(json_path, options.register or options.default_register):
        from prepack_core import warehouse
        from prepack_core.common.text import counted
        from prepack_core.model.results.result import JSON_FORMAT
        from prepack_core.reading.planned import read_planned
        from prepack_core.reading.steps import EXPORT

        reading, plan_reading = read_planned(book, EXPORT)
        read_notices = [*reading.notices, *plan_reading.notices]
        say(*(f"Notice: {notice}" for notice in read_notices))
        try:
            done = warehouse.export(reading.problem, plan_reading.plan, output, options)
        except warehouse.BrokenPlanError as error:
            faults = [plan_reading.fault(violation) for violation in error.violations]
            say(error.headline)
            say_some(faults)
            violations = [
                {**asdict(violation), "sheet": fault.sheet, "cell": fault.cell}
                for violation, fault in zip(error.violations, faults, strict=True)
            ]
            document = {"status": "invalid", "error": error.headline, "violations": violations}
            write_json({"format": JSON_FORMAT, **document}, json_path)
            raise typer.Exit(int(ExitStatus.RULES_NOT_KEPT)) from error
        say(
            f"Plan {done.plan_id}: {counted(done.units, 'unit')} in "
            f"{counted(done.cartons, 'carton')} for {counted(done.stores, 'store')}.",
            *done.order_in_words,
            f"Wrote {len(done.files)} files to {output}",
            *(f"Warning: {notice}" for notice in done.notices),
        )
        changes = done.label_changes
        if changes and not (changes.discard or changes.print or changes.reprint):
            say("Every carton keeps its SSCC, and labels that were printed stay valid.")
        if done.next_serial is not None:
            say(f"Next free serial: {done.next_serial}")
        notices = [*read_notices, *done.notices]
        write_json({**done.to_json(), "status": "exported", "notices": notices}, json_path)
