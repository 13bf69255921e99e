"""A job's folder, through whose files a click, its watcher and its worker communicate."""

import json
import os
import pickle
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import Literal, Self, cast

from filelock import FileLock, Timeout

from prepack_core.files.output.atomic import OutputError, atomic_write
from prepack_core.model import Fault, Plan, Progress
from prepack_core.reading import Reading
from prepack_core.season.styles import SeasonInput
from prepack_core.sheets.description import Sheet
from prepack_core.warehouse import ExportOptions

from ..system.messages import AddinError, Message
from ..system.places import data_folder
from ..system.workbook_location import WorkbookLocation

_JOBS_KEPT = 10
# A season is given this many times each style's time limit, and this many seconds more for each.
_TIME_LIMITS_PER_STYLE = 5
_EXTRA_SECONDS_PER_STYLE = 60


@dataclass(frozen=True)
class JobRequest:
    """What a job is to do for one problem: optimize it, compare configurations, or export."""

    kind: Literal["optimize", "tradeoff", "export"]
    # The workbook that gets the result. None for the doctor's test job.
    location: WorkbookLocation | None
    reading: Reading
    # The plan to start from, or to export.
    plan: Plan | None = None
    export_folder: Path | None = None
    export_options: ExportOptions | None = None

    @property
    def seconds(self) -> float:
        """The longest that the job's search should take."""
        return self.reading.problem.parameters.time_limit


@dataclass(frozen=True)
class SeasonRequest:
    """What a job needs to plan every style of a workbook."""

    location: WorkbookLocation
    season_input: SeasonInput
    # Where each style's plan is written.
    folder: Path
    # If given, the season is exported too.
    export_options: ExportOptions | None = None
    kind: Literal["season"] = "season"

    @property
    def seconds(self) -> float:
        """The longest that the season should take.

        It is generous, because the season itself stops any one style that hangs.
        """
        return sum(
            _TIME_LIMITS_PER_STYLE * style.time_limit + _EXTRA_SECONDS_PER_STYLE
            for style in self.season_input.styles
        )


@dataclass(frozen=True)
class JobOutcome:
    """What a worker hands back: a message, with sheets to draw or faults to list."""

    message: Message
    sheets: tuple[Sheet, ...] = ()
    faults: tuple[Fault, ...] = ()


@dataclass(frozen=True)
class Job:
    """One piece of background work, whose whole state is in the files of `folder`.

    A job has ended once its worker has saved an outcome. It is closed once the buyer has been told.
    """

    folder: Path

    @classmethod
    def create(cls, request: JobRequest | SeasonRequest) -> Self:
        """Make a job for `request`, and delete old jobs.

        The latest `_JOBS_KEPT` stay, and so does any job whose result has not been delivered.
        """
        for old in cls.all()[: -_JOBS_KEPT + 1]:
            if (old.folder / "closed").exists() or not old.result_file.exists():
                old.discard()
        job = cls(data_folder() / "jobs" / f"{datetime.now():%Y%m%d-%H%M%S-%f}-{os.getpid()}")
        job._store("request", request)
        return job

    @classmethod
    def unfinished(cls) -> list[Self]:
        """Return the jobs that are not closed: the buyer has not been told how they ended."""
        return [job for job in cls.all() if not (job.folder / "closed").exists()]

    @classmethod
    def all(cls) -> list[Self]:
        """Return every job on this computer, oldest first."""
        return [cls(path.parent) for path in sorted(data_folder().glob("jobs/*/request"))]

    @property
    def result_file(self) -> Path:
        """A spare copy of the result as a workbook, in case it never reaches Excel."""
        return self.folder / "result.xlsx"

    def request(self) -> JobRequest | SeasonRequest:
        """Load what the job was asked to do."""
        return cast(
            JobRequest | SeasonRequest, pickle.loads((self.folder / "request").read_bytes())
        )

    def outcome(self) -> JobOutcome | None:
        """Load what the worker handed back, or return None if it has not done so."""
        path = self.folder / "outcome"
        return cast(JobOutcome, pickle.loads(path.read_bytes())) if path.exists() else None

    def has_ended(self) -> bool:
        """Whether the worker has saved its outcome."""
        return (self.folder / "outcome").exists()

    def finish(self, outcome: JobOutcome) -> None:
        """Save the worker's outcome, which ends the job."""
        self._store("outcome", outcome)

    def progress(self) -> Progress | None:
        """Return the search's latest progress, or None if its file is missing or half written."""
        try:
            return Progress(**json.loads((self.folder / "progress").read_bytes()))
        except (OSError, ValueError):
            return None

    def report(self, progress: Progress) -> None:
        """Save the search's progress for the watcher to show."""
        with suppress(OSError):
            (self.folder / "progress").write_text(json.dumps(asdict(progress)))

    def stage(self) -> str:
        """Return a season's progress in words, or an empty text if there is none yet."""
        with suppress(OSError, ValueError):
            return (self.folder / "stage").read_text("utf-8")
        return ""

    def report_stage(self, words: str) -> None:
        """Save a season's progress for the watcher to show."""
        with suppress(OSError):
            (self.folder / "stage").write_text(words, "utf-8")

    def stop(self) -> None:
        """Ask the worker to stop and keep the best plan so far."""
        (self.folder / "stop").touch()

    def is_set(self) -> bool:
        """Whether the job has been asked to stop. This method makes a job a `StopFlag`."""
        return (self.folder / "stop").exists()

    def leave_note(self, text: str) -> None:
        """Save a message for the next click to show, in case no Excel can show it now."""
        with suppress(OutputError):
            self._store("note", text)

    def note(self) -> str | None:
        """Return the message that `leave_note` saved, if there is one."""
        path = self.folder / "note"
        return cast(str, pickle.loads(path.read_bytes())) if path.exists() else None

    def close(self) -> None:
        """Record that the buyer has been told how the job ended."""
        (self.folder / "closed").touch()

    def discard(self) -> None:
        """Delete the job's folder."""
        shutil.rmtree(self.folder, ignore_errors=True)

    def _store(self, name: str, content: object) -> None:
        """Pickle `content` to the job's file `name`, which no reader ever sees half written."""
        with atomic_write(self.folder / name) as temporary:
            temporary.write_bytes(pickle.dumps(content))


@contextmanager
def one_at_a_time(wait_seconds: float = 0) -> Iterator[None]:
    """Hold the lock that lets only one click work at a time, or raise `AddinError`.

    A search uses every core, and Excel has only one status bar. The system releases the lock if the
    process that holds it dies.
    """
    lock = FileLock(data_folder() / "lock")
    try:
        lock.acquire(timeout=wait_seconds)
    except Timeout:
        raise AddinError(
            "Prepack Planner is still working on an earlier click. Wait for it, or click Stop "
            "to keep the best plan so far."
        ) from None
    try:
        yield
    finally:
        lock.release()
