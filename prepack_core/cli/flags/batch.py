"""What `batch` and `season` share: their flags, their display, and their closing summary."""

from __future__ import annotations

import math
import signal
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from prepack_core.console.json_output import write_json
from prepack_core.console.progress import progress_bar, search_progress
from prepack_core.console.terminal import say
from prepack_core.failures import ExitStatus

from ..help import Folded
from ..stopping import handling_signal
from .settings import with_folded_document_flags
from .sharing import adding_flags_of

if TYPE_CHECKING:
    from prepack_core.batch.run import BatchOptions, Display

# The flags' values, by the names of the fields of `BatchOptions`. Under "export" are the arguments
# for `ExportOptions`, or None without --export.
RunFlags = dict[str, Any]

_OUTPUT = typer.Option(
    "-o", "--output", metavar="FOLDER", help="For the plans and the summary.", readable=False
)
OutputFolder = Annotated[Path, _OUTPUT]
_JOBS = typer.Option(
    "--jobs", metavar="N", min=1, help="How many plans to solve at once. Default: one per core."
)
_SCHEDULER = typer.Option(
    "--scheduler", metavar="ADDRESS", help="Solve on a Dask cluster, such as tcp://HOST:8786."
)
_JOB_TIMEOUT = typer.Option(
    "--job-timeout",
    metavar="SECONDS",
    help="Fail a plan that takes longer. Default: a minute or more past its time limit.",
    rich_help_panel=Folded("Hung plans"),
)
_FORCE = typer.Option("--force", help="Solve everything again, even if nothing has changed.")
_KEEP_EDITS = typer.Option(
    "--keep-edits", help="Check each plan that was edited in the folder, and use it as it stands."
)
_EXPORT = typer.Option("--export", help="Export each plan to <stem>.export.")

# The counts in a run's JSON summary, each with the words for it.
_COUNTS = {"solved": "solved", "skipped": "skipped", "failed": "failed", "not_run": "not run"}


@with_folded_document_flags
def _run_flags(
    *,
    jobs: Annotated[int | None, _JOBS] = None,
    scheduler: Annotated[str | None, _SCHEDULER] = None,
    job_timeout: Annotated[float | None, _JOB_TIMEOUT] = None,
    force: Annotated[bool, _FORCE] = False,
    keep_edits: Annotated[bool, _KEEP_EDITS] = False,
    export: Annotated[bool, _EXPORT] = False,
    document_flags: dict[str, Any],
) -> RunFlags:
    """Check the flags of a run, and gather their values. Its parameters declare those flags."""
    if document_flags and not export:
        raise typer.BadParameter("The flags for documents have no effect without --export.")
    if job_timeout is not None and not 0 < job_timeout < math.inf:
        raise typer.BadParameter("Give a number of seconds above 0.", param_hint="--job-timeout")
    return {
        "jobs": jobs,
        "scheduler": scheduler,
        "job_timeout": job_timeout,
        "force": force,
        "keep_edits": keep_edits,
        "export": document_flags if export else None,
    }


with_run_flags = adding_flags_of(_run_flags, "run_flags")


def register_of(run_flags: RunFlags) -> Path | None:
    """Return the path of the register of carton serials, or None without `--register`."""
    register: Path | None = (run_flags["export"] or {}).get("register")
    return register


def batch_options(run_flags: RunFlags, **more: Any) -> BatchOptions:
    """Make a run's options from its flags, and from `more` fields of `BatchOptions`."""
    from prepack_core.batch.run import BatchOptions
    from prepack_core.warehouse import ExportOptions

    export = None if run_flags["export"] is None else ExportOptions(**run_flags["export"])
    return BatchOptions(**{**run_flags, "export": export, **more})


@contextmanager
def terminal_display() -> Iterator[Display]:
    """Yield the display that shows a run's messages and progress in the terminal.

    Meanwhile SIGTERM acts as Ctrl-C, so that a run that a service manager stops still writes its
    summary.
    """
    from prepack_core.batch.run import Display

    with (
        search_progress() as compiling,
        handling_signal(signal.SIGTERM, signal.default_int_handler),
    ):
        yield Display(tell=say, compiling=compiling, bar=progress_bar)


def end_run(summary: dict[str, Any], written: Sequence[Path], json_path: str | None) -> None:
    """Print a run's counts, write its JSON, and exit with an error status if it is incomplete.

    `summary` is the run's JSON document, and `written` are the paths of its summary files.
    """
    parts = (f"{summary[key]:,} {words}" for key, words in _COUNTS.items() if summary[key])
    say(f"{', '.join(parts)}, in {summary['seconds']:,.1f} s.")
    say(f"Wrote {' and '.join(map(str, written))}")
    if summary["next_serial"] is not None:
        say(f"Next free serial: {summary['next_serial']}")
    write_json(summary, json_path)
    if summary["interrupted"]:
        say("Interrupted. Run it again to do the rest.")
        raise typer.Exit(int(ExitStatus.INTERRUPTED))
    if summary["failed"]:
        raise typer.Exit(int(ExitStatus.FAILED))
