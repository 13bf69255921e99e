"""The process that shows a job's progress in Excel and draws its result there.

Excel is blocked until the process that a click starts has ended. That process therefore starts this
one and ends at once.
"""

import sys
from collections.abc import Callable
from pathlib import Path

from prepack_core.common.text import format_money
from prepack_core.failures import ExitStatus
from prepack_core.model import InputError, Progress
from prepack_core.reading import read_problem
from prepack_core.reading.planned import read_problem_of_plan
from prepack_core.season.styles import read_season
from prepack_core.sheets import names

from ..excel import xw
from ..excel.connection import (
    ClickedBook,
    retry_in_excel,
    retry_while_busy,
    show,
    wait_out_protected_view,
)
from ..excel.protected_view import ProtectedViewError, require_no_protected_view
from ..excel.reading import live_book
from ..excel.results import write_sheets
from ..excel.settings import STATUS_PREFIX, clear_old_status, restore_when_reachable
from ..sheets.faults import FAULTS, report_faults
from ..sheets.stale import STALE, with_stale_warning
from ..system.messages import AddinError, Message, failure_message, log, logging_to_file
from .folder import Job, JobOutcome, JobRequest, SeasonRequest, one_at_a_time
from .leftovers import rescue_result
from .process import run_worker

# The click that started us may not have let go of the lock yet.
_HANDOVER_SECONDS = 5
_BEHIND_PROTECTED_VIEW = "finished. Go back to your workbook to get the result."


def watch(job: Job) -> None:
    """Run a job, and tell the buyer how it ended.

    The message is saved as a note before it is shown, so that the next click can show it if this
    process cannot. The lock is released first, since a message box may stay open for long.
    """
    location = job.request().location
    assert location is not None
    try:
        with one_at_a_time(_HANDOVER_SECONDS):
            message = run_and_deliver(job)
            if message.quiet:
                job.close()
            else:
                job.leave_note(message.text)
    except AddinError as error:
        job.discard()
        show(failure_message(error))
        return
    if show(message):
        job.close()
    try:
        # Protected View may have kept the status bar from being cleared before the message.
        restore_when_reachable(location.pid, clear_old_status)
    except Exception:
        log.exception("The status bar is left for the next click to clear")


def run_and_deliver(job: Job, report: Callable[[float, str], None] = lambda *_: None) -> Message:
    """Run a job's worker, draw its result in the clicked workbook, and return the message.

    `report` is called with the fraction of the time limit that has passed, and a line of status. A
    result that cannot be drawn is saved as a file.
    """
    request = job.request()
    assert request.location is not None
    clicked, shown = ClickedBook(request.location), ""

    def tick(progress: Progress | None) -> None:
        """Pass the worker's progress to `report`, and to the status bar if its text has changed."""
        nonlocal shown
        status = _status(request, progress, job)
        fraction_done = progress.seconds / (progress.time_limit or 1) if progress else 0
        report(fraction_done, status)
        if status != shown:
            clicked.show_status(STATUS_PREFIX + status)
            shown = status

    try:
        outcome = run_worker(job, tick)
        if not outcome.sheets and not outcome.faults:
            return outcome.message.followed_by(*rescue_result(job))
        book = wait_out_protected_view(lambda: _reach(clicked, report))
        clicked.show_status(f"{STATUS_PREFIX}writing the sheets...")
        return _deliver(book, request, outcome)
    except Exception as error:
        return failure_message(error).followed_by(*rescue_result(job))
    finally:
        clicked.clear_status()


def _reach(clicked: ClickedBook, report: Callable[[float, str], None]) -> xw.Book:
    """Return the clicked workbook, or say what it waits for and raise `ProtectedViewError`."""
    try:
        book = retry_while_busy(clicked.find)
        retry_while_busy(lambda: require_no_protected_view(book.app))
    except ProtectedViewError:
        report(1, _BEHIND_PROTECTED_VIEW)
        clicked.show_status(STATUS_PREFIX + _BEHIND_PROTECTED_VIEW)
        raise
    return book


def _status(request: JobRequest | SeasonRequest, progress: Progress | None, job: Job) -> str:
    """Return the words for the status bar that say what the job is doing."""
    if request.kind == "export":
        return "writing the warehouse's files..."
    if job.is_set():
        return "stopping..."
    if stage := job.stage():
        return stage
    if progress is None:
        return "starting..."
    if progress.phase == "compiling":
        return "preparing the search for this computer, which happens once..."
    clock = f"{progress.seconds:.0f} of {progress.time_limit:g} s"
    if progress.cost is None:
        return f"{clock}, no plan yet"
    return f"{clock}, best cost {format_money(progress.cost)}"


def _deliver(book: xw.Book, request: JobRequest | SeasonRequest, outcome: JobOutcome) -> Message:
    """Draw an outcome's faults or result sheets, and delete result sheets that no longer apply."""
    if outcome.faults:
        invalid = outcome.message.status == ExitStatus.INVALID_INPUT
        headline = None if invalid else outcome.message.text
        return report_faults(book, outcome.faults, headline, outcome.message.status)
    app = retry_while_busy(lambda: book.app)
    stale = wait_out_protected_view(
        lambda: retry_in_excel(app, lambda: _has_changed(book, request))
    )
    sheets = with_stale_warning(outcome.sheets) if stale else outcome.sheets
    obsolete = {FAULTS}
    if request.kind == "optimize":
        obsolete |= {names.LOOSE_UNITS} - {sheet.name for sheet in sheets}
    elif request.kind == "season":
        obsolete |= set(names.SEASON_SHEETS) - {sheet.name for sheet in sheets}
    refusals = write_sheets(book, sheets, remove=obsolete)
    message = outcome.message.followed_by(STALE) if stale else outcome.message
    return message.followed_by(*refusals)


def _has_changed(book: xw.Book, request: JobRequest | SeasonRequest) -> bool:
    """Whether the workbook's inputs are no longer those that the job was started with."""
    try:
        if isinstance(request, SeasonRequest):
            before = request.season_input
            return (
                read_season(live_book(book), overrides={}, origin=before.origin).facts
                != before.facts
            )
        read = read_problem_of_plan if request.kind == "export" else read_problem
        problem = read(live_book(book)).problem
    except InputError:
        return True
    return problem.model_dump() != request.reading.problem.model_dump()


if __name__ == "__main__":
    with logging_to_file():
        watch(Job(Path(sys.argv[1])))
