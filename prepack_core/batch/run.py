"""A whole run of a batch or a season, from its inputs to its summary."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from prepack_core import solvers
from prepack_core.files.output.atomic import require_writable
from prepack_core.files.output.lock import exclusive_use
from prepack_core.model import Progress
from prepack_core.solvers import StopFlag
from prepack_core.solvers.api import available_cores
from prepack_core.warehouse import ExportOptions

from .edits import EditStage, note_kept_edits
from .exporting import ExportStage, retire_outdated_export
from .pool.calls import Call, Pool, raise_if_stopped
from .pool.cluster import ClusterPool
from .pool.local import LocalPool
from .records.output_folder import OutputFolder
from .records.plan_record import PlanRecord
from .solving import SolveStage
from .sources import FolderSource, Source
from .summary import Orphan, Summary


@dataclass(frozen=True, kw_only=True)
class BatchOptions:
    """How a batch or a season is run. Each field except `stop` stands for a command's flag."""

    # Settings that apply to every input, over those of its own Parameters sheet.
    overrides: Mapping[str, object] = field(default_factory=dict)
    jobs: int | None = None
    scheduler: str | None = None
    job_timeout: float | None = None
    force: bool = False
    keep_edits: bool = False
    export: ExportOptions | None = None
    # Once this is set, the run ends as it does on Ctrl-C.
    stop: StopFlag | None = None
    keep_sheets: bool = False
    advice: bool = True


@dataclass(frozen=True, kw_only=True)
class Display:
    """The callbacks through which a run shows what it is doing. By default they show nothing."""

    # Shows one line to the operator.
    tell: Callable[[str], None] = lambda line: None
    # Shows the progress of the one-time compile.
    compiling: Callable[[Progress], None] | None = None
    # Opens a progress bar with a label and a total, and yields its `show(done, detail)`.
    bar: Callable[[str, float], AbstractContextManager[Callable[[float, str], None]]] = (
        lambda label, total: nullcontext(lambda done, detail: None)
    )


def run_batch(
    source: Path, folder: Path, options: BatchOptions, display: Display | None = None
) -> Summary:
    """Solve each input file in the folder `source`, and write the plans and summary to `folder`."""
    files = FolderSource(
        source, options.overrides, keep_sheets=options.keep_sheets, advice=options.advice
    )
    return run_source(files, folder, options, display)


def run_source(
    source: Source,
    folder: Path,
    options: BatchOptions,
    display: Display | None = None,
    started: float | None = None,
) -> Summary:
    """Solve each input of `source` into `folder`, export the plans if asked, and save a summary.

    Ctrl-C ends the run early, and the summary is still saved. `started` is the `time.monotonic()`
    from which the summary counts its seconds, if the work began before this call.
    """
    started, display = started or time.monotonic(), display or Display()
    records = {name: PlanRecord() for name in source.names}
    summary, stage_log = Summary(records), _StageLog(records, display)
    for path in source.summary_paths(folder):
        require_writable(path)
    with exclusive_use(folder, "batch"), ExitStack() as pools:
        output = OutputFolder(folder)
        exporting = ExportStage(source, output, records, options.export) if options.export else None
        register_notices = exporting.notices() if exporting else ()
        for notice in register_notices:
            display.tell(f"Warning: {notice}")
        local_pool = pools.enter_context(closing(_local_pool(options, display)))
        solving_pool: Pool = local_pool
        if options.scheduler is not None:
            cluster = ClusterPool(
                options.scheduler, options.jobs, display.tell, options.job_timeout
            )
            solving_pool = pools.enter_context(closing(cluster))
        local_pool.stop = solving_pool.stop = options.stop

        def compile_if_local() -> None:
            """Compile the search here, so that the workers do not all compile it at once."""
            if solving_pool is local_pool:
                solvers.warm_up(display.compiling)

        def run_calls(label: str, calls: Sequence[Call]) -> Iterator[tuple[str, Any]]:
            """Run a source's own calls under a progress bar, and yield each name and result."""
            compile_if_local()
            with display.bar(label, len(calls)) as show:
                show(0, f"0/{len(calls):,}")
                for done, result in enumerate(solving_pool.run(iter(calls)), 1):
                    show(done, f"{done:,}/{len(calls):,}")
                    yield result

        @contextmanager
        def watch(label: str) -> Iterator[Callable[[float], None]]:
            """Show the progress of a source's work in this process, and let it be stopped."""

            def advance(share: float) -> None:
                raise_if_stopped(local_pool)
                show(100 * share, f"{share:.0%}")

            with display.bar(label, 100) as show:
                yield advance

        # If this run is killed, the last run's summary must not be taken for this run's.
        for path in source.summary_paths(folder):
            path.unlink(missing_ok=True)
        try:
            source.prepare(output, run_calls, options.job_timeout, options.force)
            solving = SolveStage(source, output, records, options.keep_edits)
            if not options.force:
                solving.skip_unchanged()
            edits = EditStage(source, output, records, options.force)
            if options.keep_edits and (edited := edits.find()):
                stage_log.run_with_progress("Checking edits", edits.run(edited), len(edited))
            for name in note_kept_edits(output, records, options.keep_edits):
                stage_log.show_last_notice(name)
            if to_solve := len(solving.to_solve()):
                compile_if_local()
                stage_log.run_with_progress(
                    "Solving", solving.run(solving_pool, options.job_timeout), to_solve
                )
            if exporting:
                planned = [name for name, record in records.items() if record.plan]
                exported = exporting.run(local_pool, planned, options.job_timeout)
                stage_log.run_with_progress("Exporting", exported, len(planned))
            if options.export:
                # The workers' memory is free for this.
                pools.close()
                source.export_together(output, records, options.export, watch)
        except KeyboardInterrupt:
            summary.interrupted = True
        finally:
            try:
                pools.close()
                for name, record in records.items():
                    if record.export:
                        records[name] = record.with_notices(*register_notices)
                _retire_outdated_exports(records, output, display)
                for notice in source.set_aside_former(records, summary.interrupted):
                    display.tell(notice)
                summary.orphans += _find_orphans(records, output)
                for notice in source.orphan_notices(summary.orphans):
                    display.tell(notice)
                for notice in source.settle_joint_export(output, records):
                    display.tell(notice)
                summary.next_serial = exporting.next_serial() if exporting else None
            finally:
                summary.seconds = time.monotonic() - started
                source.save_summary(summary, folder)
    return summary


def _retire_outdated_exports(
    records: dict[str, PlanRecord], output: OutputFolder, display: Display
) -> None:
    """Set aside each export that no longer matches its input's plan, and give notice of it."""
    for name, record in records.items():
        if notice := retire_outdated_export(output, name):
            records[name] = record.with_notices(notice)
            display.tell(f"{name}: {notice}")


def _find_orphans(records: Mapping[str, PlanRecord], output: OutputFolder) -> Iterator[Orphan]:
    """Find the plans and exports in the folder whose inputs are not in this run."""
    current_plans = {record.plan for record in records.values() if record.plan}
    for name in sorted(output.saved_plans.keys() - records.keys()):
        stem = output.saved_plans[name].stem
        paths = output.plan_path(stem), output.export_path(stem)
        plan, export = (path.name if path.exists() else None for path in paths)
        # Another input may have taken over the name.
        if (plan or export) and plan not in current_plans:
            yield Orphan(name, plan, export)


def _local_pool(options: BatchOptions, display: Display) -> LocalPool:
    """Return a pool whose workers share this machine's cores equally.

    A worker's share does not depend on how many inputs are left, so a rerun gives equal plans.
    """
    cores = available_cores()
    jobs = min(options.jobs or cores, cores)
    if options.scheduler is None and (options.jobs or 0) > cores:
        display.tell(f"Solving {jobs} at a time, not {options.jobs}: there are no more cores.")
    return LocalPool(jobs, cores // jobs)


class _StageLog:
    """Shows the progress of a run's stages, with each failure and notice once."""

    def __init__(self, records: Mapping[str, PlanRecord], display: Display) -> None:
        self._records, self._display = records, display
        self._notices_shown = dict.fromkeys(records, 0)

    def run_with_progress(self, label: str, finished_names: Iterator[str], total: int) -> None:
        """Run a stage to its end under a progress bar, showing each input's error and notices."""
        failed = 0
        with self._display.bar(label, total) as show:
            show(0, f"0/{total:,}")
            for done, name in enumerate(finished_names, 1):
                self._show_messages(name)
                if self._records[name].error is not None:
                    failed += 1
                detail = f"{done:,}/{total:,}"
                show(done, f"{detail}  {failed:,} failed" if failed else detail)

    def show_last_notice(self, name: str) -> None:
        """Show the notice that an input has just been given outside any stage."""
        notices = self._records[name].notices
        self._display.tell(f"{name}: {notices[-1]}")
        self._notices_shown[name] = len(notices)

    def _show_messages(self, name: str) -> None:
        """Show the first line of an input's error, if any, and its notices that are new."""
        record = self._records[name]
        if record.error is not None:
            first_line, *more_lines = record.error.splitlines() or [""]
            hint = " (The summary has more.)" if more_lines else ""
            self._display.tell(f"{name}: FAILED. {first_line}{hint}")
        for notice in record.notices[self._notices_shown[name] :]:
            self._display.tell(f"{name}: {notice}")
        self._notices_shown[name] = len(record.notices)
