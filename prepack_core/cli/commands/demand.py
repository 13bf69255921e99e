"""`prepack demand`: build a demand workbook from past sales."""

from pathlib import Path
from typing import Annotated

import typer

from prepack_core.console.reporting import reporting_failures
from prepack_core.console.terminal import say

from ..flags.common import JsonPath, OnHandFile, StoresFile
from ..flags.settings import Overrides, with_buy_flags
from ..outputs import require_workbook_destination, write_outputs

_SALES = typer.Argument(
    metavar="SALES", help="A workbook or CSV file of sales.", readable=False, show_default=False
)
_OUTPUT = typer.Option(
    "-o",
    "--output",
    metavar="OUT.xlsx",
    help="Default: <stem>.demand.xlsx beside the sales or the store list.",
)


@with_buy_flags
def demand(
    sales: Annotated[Path | None, _SALES] = None,
    output: Annotated[Path | None, _OUTPUT] = None,
    stores: StoresFile = None,
    on_hand: OnHandFile = None,
    json_path: JsonPath = None,
    *,
    overrides: Overrides,
) -> None:
    """Build demand from sales and the units to buy.

    With no sales, give --curve and --stores.
    """
    sources = [path for path in (sales, stores, on_hand) if path]
    named_after = sources[0] if sources else Path("buy")
    path = output or named_after.parent / f"{named_after.stem}.demand.xlsx"
    with reporting_failures(json_path, *sources, path):
        from prepack_core.files.plan_file import PlanFile
        from prepack_core.files.save import workbook_bytes
        from prepack_core.forecast.api import build_demand, demand_sheets

        for source in sources:
            require_workbook_destination(path, source)
        built = build_demand(sales, stores=stores, on_hand=on_hand, **overrides)
        if built.source:
            say(built.source)
        say(
            *(f"Skipped: {part}" for part in built.skipped),
            *(f"Notice: {notice}" for notice in built.notices),
            *built.summary,
        )
        file = PlanFile(workbook_bytes(demand_sheets(built)))
        write_outputs(file, path, built.subject, built.to_json(), json_path)
        say(f'Look at its Size curves and Demand sheets, then run: prepack solve "{path}"')
