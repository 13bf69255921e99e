"""The process that computes a job's result. It never calls Excel, so it can outlive Excel."""

import sys
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from prepack_core import solvers, warehouse
from prepack_core.batch.run import BatchOptions
from prepack_core.failures import ExitStatus, Failure
from prepack_core.files.output.atomic import OutputError
from prepack_core.files.save import save_plan, save_sheets
from prepack_core.model import Fault, InputError, NoPlanError, Progress
from prepack_core.model.orders.totals import OrderTotals
from prepack_core.planning import (
    STOPPED_BEFORE_A_PLAN,
    hiding_placeholder,
    is_placeholder,
    make_plan,
)
from prepack_core.reading.unused import unused_notices
from prepack_core.season.api import input_notices, progress_display, run_season
from prepack_core.season.sheets import season_sheets
from prepack_core.season.sheets.wording import headline
from prepack_core.writing import result_sheets, tradeoff_sheet
from prepack_core.writing.results.order_words import order_sentence

from ..system.messages import Message, failure_message, fit_in_message_box, log, logging_to_file
from .folder import Job, JobOutcome, JobRequest, SeasonRequest

_REPORT_SECONDS = 0.2
_STOPPED_TOO_SOON = JobOutcome(
    Message(f"{STOPPED_BEFORE_A_PLAN} No results were written.", ExitStatus.INTERRUPTED)
)


class _ProgressReporter:
    """A solver's progress callback that saves to the job's folder a few times a second."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._due = 0.0

    def __call__(self, progress: Progress) -> None:
        if progress.phase == "compiling" or time.monotonic() >= self._due:
            self._job.report(progress)
            self._due = time.monotonic() + _REPORT_SECONDS


def work(job: Job) -> JobOutcome:
    """Do what the job's request asks, and return the outcome. An error becomes an outcome too."""
    request = job.request()
    try:
        if isinstance(request, SeasonRequest):
            return _season(job, request)
        kinds = {"optimize": _optimize, "tradeoff": _tradeoff, "export": _export}
        return kinds[request.kind](job, request)
    except InputError as error:
        return JobOutcome(Message(str(error), Failure.of(error).status), faults=error.faults)
    except NoPlanError as error:
        if job.is_set() and not error.proven:
            return _STOPPED_TOO_SOON
        message = Message(error.headline, Failure.of(error).status)
        return JobOutcome(message, faults=tuple(Fault(each.message) for each in error.collisions))
    except Exception as error:
        return JobOutcome(failure_message(error))


def _optimize(job: Job, request: JobRequest) -> JobOutcome:
    """Search for a plan, and return its result sheets."""
    problem = request.reading.problem
    result = make_plan(problem, progress=_ProgressReporter(job), stop=job, start=request.plan)
    if job.is_set() and is_placeholder(problem, result):
        return _STOPPED_TOO_SOON
    _save_spare_copy(lambda: save_plan(problem, result, job.result_file, request.reading))
    order = order_sentence(OrderTotals.of(problem, result.plan), problem.parameters.currency)
    proven = " The plan is proven optimal." if result.status == "optimal" else ""
    message = Message(order + proven, quiet=True)
    return JobOutcome(message, tuple(result_sheets(problem, result, request.reading)))


def _tradeoff(job: Job, request: JobRequest) -> JobOutcome:
    """Compare different numbers of configurations, and return the sheet that shows them."""
    problem = request.reading.problem
    progress = hiding_placeholder(problem, _ProgressReporter(job))
    tradeoff = solvers.tradeoff(problem, progress=progress, stop=job)
    if job.is_set() and is_placeholder(problem, tradeoff.points[-1].result):
        return _STOPPED_TOO_SOON
    sheet = tradeoff_sheet(problem, tradeoff)
    _save_spare_copy(lambda: save_sheets([sheet], job.result_file))
    # The sheet has no place for notices, so the message must be seen if there is one.
    notices = unused_notices(request.reading.unused)
    return JobOutcome(Message(" ".join([tradeoff.reason, *notices]), quiet=not notices), (sheet,))


def _season(job: Job, request: SeasonRequest) -> JobOutcome:
    """Plan every style into a folder, export it if asked, and return the sheets of its totals."""
    told: list[str] = []

    def tell(line: str) -> None:
        log.info("%s", line)
        told.append(line)

    def report(stage: str, done: int, total: int) -> None:
        job.report_stage(f"{stage.lower()}, {done:,} of {total:,} done")

    display = replace(progress_display(report), compiling=job.report, tell=tell)
    options = BatchOptions(stop=job, keep_edits=True, export=request.export_options)
    season = run_season(request.season_input, request.folder, options, display)
    if season.interrupted and all(style.cost is None for style in season.styles):
        return _STOPPED_TOO_SOON
    sheets = season_sheets(season, request.folder)
    _save_spare_copy(lambda: save_sheets(sheets, job.result_file))
    of_input = input_notices(request.season_input)
    status = ExitStatus.FAILED if season.counts["failed"] else ExitStatus.DONE
    message = Message(f"{headline(season)} The plans are in {request.folder}", status)
    if season.export:
        message = message.followed_by(
            f"The orders, pick lists and labels are in {request.folder / season.export}"
        )
    # What was kept, refused or moved. The notices on the input are on the sheets.
    if news := [line for line in told if line not in of_input]:
        message = message.followed_by(fit_in_message_box(news))
    if season.interrupted:
        button = "Export" if request.export_options else "Season"
        message = message.followed_by(f"It was stopped. Click {button} again to do the rest.")
    return JobOutcome(message, tuple(sheets))


def _save_spare_copy(save: Callable[[], None]) -> None:
    """Call `save`, and only log a failure, since the result can still be drawn in Excel."""
    try:
        save()
    except OutputError:
        log.exception("No spare copy of the result")


def _export(job: Job, request: JobRequest) -> JobOutcome:
    """Write the warehouse's documents, and return a message that says where they are."""
    assert request.plan is not None and request.export_folder is not None
    done = warehouse.export(
        request.reading.problem, request.plan, request.export_folder, request.export_options
    )
    message = Message(
        f"Exported plan {done.plan_id} (stores: {done.stores:,}, boxes: {done.boxes:,}, "
        f"units: {done.units:,}) to {done.folder}"
    ).followed_by(*done.order_in_words)
    notices = [*done.notices, *unused_notices(request.reading.unused)]
    return JobOutcome(message.followed_by(fit_in_message_box(notices)) if notices else message)


def main(folder: str) -> None:
    """Do the job in `folder`, and save its outcome there."""
    with logging_to_file():
        job = Job(Path(folder))
        outcome = work(job)
        job.finish(outcome)
        log.info("Job %s ended: %s", job.folder.name, outcome.message.text)


if __name__ == "__main__":
    main(sys.argv[1])
