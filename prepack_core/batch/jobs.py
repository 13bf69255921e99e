"""The work on one file, as it runs inside a worker process."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from importlib.metadata import version
from pathlib import Path

from prepack_core import solvers, warehouse
from prepack_core.common.digests import digest_of_facts, digest_of_file
from prepack_core.failures import Failure
from prepack_core.files.load import load_input, load_plan
from prepack_core.files.output.replacing import SealedWorkbook, seal
from prepack_core.files.plan_file import Original, plan_file
from prepack_core.model import Plan, PrepackError, Problem, Result
from prepack_core.model.explain.left_out import left_out_of
from prepack_core.model.explain.warnings import input_warnings
from prepack_core.model.orders.codes import pack_code
from prepack_core.planning import make_plan
from prepack_core.reading import Reading, read_problem
from prepack_core.reading.unused import unused_notices
from prepack_core.warehouse.api import write_export
from prepack_core.warehouse.consignment import count_cartons
from prepack_core.warehouse.serials.choice import RegisterChoice

from .pool.calls import Workplace
from .records.plan_record import PlanRecord
from .timeouts import SECONDS_TO_COMPILE, seconds_to_export, seconds_to_read, seconds_to_solve

VERSION = version("prepack-planner")
_FORBIDDEN_IN_FILE_NAMES = re.compile(r'[<>:"/\\|?*\x00-\x1f]')


@dataclass(frozen=True)
class SolveJob:
    """An input file to solve. It travels as bytes, since the worker may be on another machine."""

    name: str
    content: bytes
    overrides: Mapping[str, object]
    timeout: float | None
    # The release of the process that sends the job.
    version: str = VERSION
    keep_sheets: bool = False
    advice: bool = True
    # The plan's identity, for its workbook's seal. `files.output.replacing` explains both.
    identity: str = ""
    # Where the input is, on the machine that sends the job.
    folder: str | None = None


@dataclass(frozen=True)
class FinishedPlan:
    """What a worker sends back: a plan's record, its workbook, and that file's extension.

    The workbook's seal guards it against being overwritten; see `files.output.replacing`.
    """

    record: PlanRecord
    workbook: SealedWorkbook
    suffix: str


@dataclass(frozen=True)
class ExportJob:
    """A plan workbook on this machine whose warehouse documents are to be written to `folder`."""

    plan: Path
    plan_digest: str
    folder: Path
    options: warehouse.ExportOptions
    cartons: int
    timeout: float | None
    # None if the labels have no SSCCs.
    register: RegisterChoice | None
    # What the workbook holds, if the sender has had to read it already.
    loaded: tuple[Problem, Plan] | None = None


def solve_file(job: SolveJob, workplace: Workplace) -> FinishedPlan | Failure:
    """Read and solve one input file, and return its plan or the reason why it has none."""
    get_ready(job.version, workplace)
    # The worker's system may forbid characters that the batch's system allows.
    source = workplace.scratch / _FORBIDDEN_IN_FILE_NAMES.sub("_", job.name)
    try:
        workplace.allow(seconds_to_read(len(job.content), job.timeout))
        source.write_bytes(job.content)
        book = replace(load_input(source, job.overrides), folder=job.folder)
        reading = read_problem(book, job.overrides)
        del book  # Its cells would take memory all through the search.
        source.unlink()
        # The operator's timeout is for the whole job, so its clock is not restarted.
        if job.timeout is None:
            workplace.allow(seconds_to_solve(reading.problem, None))
        result = make_plan(reading.problem, advice=job.advice, workers=workplace.cores)
        original = None
        if job.keep_sheets:
            if job.timeout is None:
                workplace.allow(seconds_to_solve(reading.problem, None, len(job.content)))
            settings = {**job.overrides, **reading.export_rows.pinned}
            original = Original(job.name, job.content, settings)
        finished = finish_plan(reading, result, job.identity, original)
        return replace(finished, record=finished.record.showing(unused_notices(reading.unused)))
    except PrepackError as error:
        failure = Failure.of(error)
        return replace(failure, message=failure.message.replace(str(source), job.name))
    finally:
        source.unlink(missing_ok=True)


def get_ready(sender_version: str, workplace: Workplace) -> None:
    """Check that this worker runs the same release as the job's sender, and compile the search."""
    if sender_version != VERSION:
        raise PrepackError(
            f"Its worker has Prepack Planner {VERSION}, not {sender_version}. Install one version "
            "on every machine and restart the workers."
        )
    workplace.allow(SECONDS_TO_COMPILE)
    _warm_up_once()


def finish_plan(
    reading: Reading, result: Result, identity: str, original: Original | None = None
) -> FinishedPlan:
    """Build a result's workbook, sealed for `identity`, and fill in its record.

    With an `original`, the workbook is a copy of that input with the results added.
    """
    problem = reading.problem
    file = plan_file(reading, result, original)
    notices = (*reading.skipped, *reading.notices, *input_warnings(problem), *file.notices)
    record = replace(record_of(problem, result), input_notices=notices)
    return FinishedPlan(record, seal(file.content, identity), file.suffix)


def record_of(problem: Problem, result: Result) -> PlanRecord:
    """Return the record of a result, with its figures and those of its order."""
    left_out = left_out_of(problem, result)
    record = PlanRecord(
        status=result.status,
        ending=result.ending,
        lower_bound=result.lower_bound,
        seconds=round(result.seconds, 3),
        cartons=count_cartons(result.plan),
        warnings=tuple(sentence for each in left_out for sentence in each.sentences()),
        advice=tuple(each.message for each in result.advice),
        contents=digest_of_plan(problem, result.plan),
    ).with_figures(result.evaluation)
    return record.with_order(problem, result.plan)


def digest_of_plan(problem: Problem, plan: Plan) -> str:
    """Return a digest of a plan's packs and of what each store gets, whatever the packs' order."""
    packs = [
        (each.name, each.units, pack_code(problem, each), boxes)
        for each, boxes in zip(plan.configurations, plan.send().T.tolist(), strict=True)
    ]
    return digest_of_facts([sorted(packs), plan.shipped().tolist()])


def export_file(job: ExportJob, workplace: Workplace) -> warehouse.Export:
    """Write the warehouse documents of one plan workbook."""
    workplace.allow(seconds_to_export(job.plan.stat().st_size, job.cartons, job.timeout))
    if job.loaded:
        _require_unchanged(job.plan, job.plan_digest)
    problem, plan = job.loaded or load_unchanged_plan(job.plan, job.plan_digest)
    return write_export(problem, plan, job.folder, job.options, job.register)


def load_unchanged_plan(path: Path, digest: str) -> tuple[Problem, Plan]:
    """Load a plan workbook, or raise `PrepackError` if the file no longer has `digest`.

    The summary's figures describe the file with that digest, so no other may be exported.
    """
    _require_unchanged(path, digest)
    reading, plan_reading = load_plan(path)
    return reading.problem, plan_reading.plan


def _require_unchanged(path: Path, digest: str) -> None:
    if digest_of_file(path) != digest:
        raise PrepackError(f"{path.name} was changed while the batch ran. Run it again.")


@cache
def _warm_up_once() -> None:
    solvers.warm_up()
