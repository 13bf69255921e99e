"""The arguments and flags that several commands share, other than settings."""

from pathlib import Path
from typing import Annotated

import typer

InputPath = Annotated[
    Path,
    typer.Argument(metavar="INPUT", help="A workbook, or a CSV file of demand.", readable=False),
]
JsonPath = Annotated[
    str | None,
    typer.Option("--json", metavar="PATH", help="Also write JSON. Give - for standard output."),
]
Workers = Annotated[
    int | None,
    typer.Option("--workers", metavar="N", min=1, max=256, help="Cores to use. Default: all."),
]
NoAdvice = Annotated[
    bool, typer.Option("--no-advice", help="Do not look for rules that are worth changing.")
]
KeepSheets = Annotated[
    bool,
    typer.Option(
        "--keep-sheets", help="Write the results into a copy of the .xlsx or .xlsm input."
    ),
]
StoresFile = Annotated[
    Path | None,
    typer.Option(
        "--stores",
        metavar="FILE",
        help="The stores that take part, with any of Volume, Grade, Group, Name and Address.",
        readable=False,
    ),
]
OnHandFile = Annotated[
    Path | None,
    typer.Option(
        "--on-hand",
        metavar="FILE",
        help="Stock in the stores, laid out like demand.",
        readable=False,
    ),
]
