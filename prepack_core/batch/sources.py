"""Where a run's inputs come from. A batch takes them from a folder, and a season from one file."""

import json
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import Any

from prepack_core.common.digests import digest_of_bytes, digest_of_file
from prepack_core.failures import Failure
from prepack_core.files.load import load_input, load_problem
from prepack_core.files.output.replacing import identity_from
from prepack_core.files.plan_file import Original
from prepack_core.model import PrepackError
from prepack_core.model.fingerprint import stable_fields
from prepack_core.reading import Reading
from prepack_core.reading.steps import EXPORT
from prepack_core.reading.tables.export_settings import SSCC_SETTINGS, read_export_rows
from prepack_core.reading.unused import for_step, unused_notices
from prepack_core.settings.table import SETTINGS
from prepack_core.warehouse import ExportOptions

from .inputs import find_inputs, name_outputs, read_input, require_valid_flags
from .jobs import SolveJob, solve_file
from .pool.calls import Call
from .records.output_folder import OutputFolder, SavedPlan
from .records.plan_record import PlanRecord
from .summary import Orphan, Summary, summary_paths, write_summary
from .summary_sheet import summary_sheet

# Runs calls on the run's workers, under a label for the progress bar. Yields each call's name with
# its result.
RunCalls = Callable[[str, Sequence[Call]], Iterator[tuple[str, Any]]]
# Opens a progress bar with a label, and yields a function to call with the share that is done.
# That function raises `KeyboardInterrupt` once the run is to stop.
Watch = Callable[[str], AbstractContextManager[Callable[[float], None]]]


class Source(ABC):
    """A set of named inputs, each of which gets a plan."""

    names: Sequence[str]
    # The full path of the folder or file that the inputs come from.
    origin: str
    # A text for whatever the plans depend on besides the digests of their inputs.
    flags: str
    # Whether other `flags` may mean another problem, so that an edited plan cannot stay as it is.
    flags_change_problems = True

    def prepare(  # noqa: B027
        self, output: OutputFolder, run_calls: RunCalls, timeout: float | None, force: bool
    ) -> None:
        """Do any work that the inputs share, before the first of them is solved."""

    def has_unseen_buy(self, name: str) -> bool:
        """Whether an input has Units to buy or a Holdback that its digest does not tell of.

        Earlier releases ignored both, so their plan of such an input is not current.
        """
        return False

    def has_flags(self, saved: str) -> bool:
        """Whether a plan that was made with the `saved` flags is still current."""
        return saved == self.flags

    def has_same_problem(self, saved: SavedPlan, digest: str | None) -> bool:
        """Whether a plan was made for an input that now has `digest`, details and all."""
        has_flags = self.has_flags(saved.flags) or not self.flags_change_problems
        return has_flags and saved.input_digest == digest

    def export_options_for(
        self, name: str, options: ExportOptions
    ) -> tuple[ExportOptions, list[str]]:
        """Return the run's `options` for one input, and notices. Raises `InputError`."""
        return options, []

    def plan_identity(self, name: str) -> str:
        """Return the identity for the seal of an input's plan; see `files.output.replacing`."""
        return identity_from([self.origin, name])

    def original_of(self, name: str, reading: Reading) -> Original | None:
        """Return the file that an input's plan workbook is to be a copy of, if any."""
        return None

    def shared_digest(self, name: str) -> str:
        """Return a digest of what an input's plan must share with others, or "" for nothing."""
        return ""

    def orphan_notices(self, orphans: Sequence[Orphan]) -> list[str]:
        """Return what to tell of the outputs whose inputs are not in this run."""
        return [f"{orphan.file}: {orphan.notice}" for orphan in orphans]

    def input_name(self, name: str) -> str:
        """Return the name of the file in which an input's demand and rules are changed."""
        return name

    def set_aside_former(
        self, records: Mapping[str, PlanRecord], interrupted: bool
    ) -> Sequence[str]:
        """Set aside the outputs of inputs that are no longer wanted, and return notices of them."""
        return ()

    def export_together(  # noqa: B027
        self,
        output: OutputFolder,
        records: Mapping[str, PlanRecord],
        options: ExportOptions,
        watch: Watch,
    ) -> None:
        """Write any documents that span the inputs, once each input has been exported."""

    def settle_joint_export(
        self, output: OutputFolder, records: Mapping[str, PlanRecord]
    ) -> Sequence[str]:
        """Set aside what `export_together` wrote if it is outdated, and return notices of it.

        Every run ends with this, also one that exports nothing or is interrupted.
        """
        return ()

    @abstractmethod
    def stems(self, earlier: Mapping[str, str]) -> dict[str, str]:
        """Return the stem of each input's output files, given the stems of `earlier` runs."""

    @abstractmethod
    def digest(self, name: str) -> str | None:
        """Return a digest of the input as it is now, or None if it cannot be read."""

    @abstractmethod
    def reading_of(self, name: str, solved: PlanRecord) -> Reading:
        """Return an input as it is now, for the `solved` plan. Raises `PrepackError`."""

    @abstractmethod
    def call_for(self, name: str, timeout: float | None) -> tuple[str, Call | Failure]:
        """Return the input's digest, and the call that solves it or the reason why none can.

        The call returns a `FinishedPlan` or a `Failure`. Raises `PrepackError` if the input cannot
        be read.
        """

    @abstractmethod
    def summary_paths(self, folder: Path) -> Sequence[Path]:
        """Return the files that `save_summary` writes in the output `folder`."""

    @abstractmethod
    def save_summary(self, summary: Summary, folder: Path) -> None:
        """Write the run's summary to the output `folder`."""


class FolderSource(Source):
    """The workbooks and text files that lie directly in one folder."""

    def __init__(
        self,
        folder: Path,
        overrides: Mapping[str, object],
        *,
        keep_sheets: bool = False,
        advice: bool = True,
    ) -> None:
        require_valid_flags(overrides)
        self._folder, self._overrides = folder, overrides
        self.names = find_inputs(folder)
        self.origin = os.path.realpath(folder)
        self._keep_sheets, self._advice = keep_sheets, advice
        # Advice takes some of the search's time, so it can change a plan. It is still left out
        # here, since a finished plan is not worth solving again for that.
        flags = dict(overrides)
        if keep_sheets:
            flags["keep_sheets"] = True
        self.flags = json.dumps(flags, sort_keys=True, default=str)

    def stems(self, earlier: Mapping[str, str]) -> dict[str, str]:
        """Name each file's outputs after the file."""
        return name_outputs(self.names, earlier)

    def digest(self, name: str) -> str | None:
        """Return the digest of the file's bytes."""
        return digest_of_file(self._folder / name)

    def reading_of(self, name: str, solved: PlanRecord) -> Reading:
        """Read the file again."""
        return load_problem(self._folder / name, self._overrides)

    def original_of(self, name: str, reading: Reading) -> Original | None:
        """Return the file, if each plan is to be a copy of its input."""
        if not self._keep_sheets:
            return None
        settings = {**self._overrides, **reading.export_rows.pinned}
        return Original(name, read_input(self._folder / name), settings)

    def has_unseen_buy(self, name: str) -> bool:
        """Read the file to find out. One that is now refused is not to be skipped either."""
        try:
            parameters = load_problem(self._folder / name, self._overrides).problem.parameters
        except PrepackError:
            return True
        return parameters.units is not None or parameters.holdback is not None

    def call_for(self, name: str, timeout: float | None) -> tuple[str, Call]:
        """Read the file, and return the digest of its bytes and a call that carries them."""
        content = read_input(self._folder / name)
        job = SolveJob(
            name,
            content,
            self._overrides,
            timeout,
            keep_sheets=self._keep_sheets,
            advice=self._advice,
            identity=self.plan_identity(name),
            folder=self.origin,
        )
        return digest_of_bytes(content), Call(name, solve_file, job)

    def export_options_for(
        self, name: str, options: ExportOptions
    ) -> tuple[ExportOptions, list[str]]:
        """Obey the file's rows that may differ by plan, and name those for SSCCs, which may not."""
        rows = read_export_rows(load_input(self._folder / name, self._overrides))
        flags = stable_fields(options, ())
        unflagged = [each for each in rows.filled if each not in flags]
        obeyed = [each for each in unflagged if each not in SSCC_SETTINGS]
        purpose = f"{for_step(EXPORT)}, since a batch numbers all its cartons by its flags"
        unused = {
            SETTINGS[each].title: purpose
            for each in unflagged
            if each in SSCC_SETTINGS and not rows.is_default(each)
        }
        return replace(options, **rows.values_of(obeyed)), unused_notices(unused)

    def summary_paths(self, folder: Path) -> Sequence[Path]:
        """Return the paths of `batch-summary.json` and `batch-summary.xlsx`."""
        return summary_paths(folder)

    def save_summary(self, summary: Summary, folder: Path) -> None:
        """Write both summaries, with a row for each file."""
        write_summary(summary_paths(folder), summary.to_json(), lambda: [summary_sheet(summary)])
