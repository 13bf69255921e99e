"""A run's output folder, and what it remembers of earlier runs in its hidden `.prepack-batch`."""

import json
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from prepack_core.common.digests import digest_of_bytes, digest_of_file
from prepack_core.files.output.atomic import TEMPORARY_PATTERN, atomic_write
from prepack_core.files.output.rescue import move_to_superseded
from prepack_core.files.plan_file import PLAIN, WITH_MACROS

from .migration import upgrade_saved_plan
from .plan_record import PlanRecord

EXPORT_SUFFIX = ".export"


@dataclass(frozen=True)
class SavedExport:
    """The last export that was begun for an input. It has a `plan_id` once it is finished."""

    plan_digest: str
    # Its options, as the text that `export_settings` returns.
    settings: str
    # The name of its `SsccSeries`, if it has SSCCs.
    series: str | None
    # Only the first release saved this. It had no register, and numbered the cartons in a row.
    first_serial: int | None = None
    plan_id: str | None = None
    notices: tuple[str, ...] = ()
    # By series, the next free serial after this input's cartons were last numbered. It lets a
    # register that was lost catch up, even if the export's folder has been moved away.
    next_serials: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class SavedPlan:
    """The last plan that was made for an input, and what it was made from.

    This is saved before the workbook, so that a killed run leaves no plan that the next run does
    not know of.
    """

    name: str
    # The `origin` and the `flags` of the run's `Source`.
    source: str
    flags: str
    input_digest: str
    # What `Source.shared_digest` returned.
    shared_digest: str = ""
    # The workbook is `<stem>.plan<suffix>`.
    stem: str
    suffix: str = PLAIN
    plan_digest: str
    record: PlanRecord
    export: SavedExport | None = None
    # The digests of the workbooks that an earlier release wrote for this input. They have no seal
    # (see `files.output.replacing`), so only these show that they may be overwritten.
    unsealed_digests: tuple[str, ...] = ()
    # While `record` is that of the buyer's edit, the record of the plan that was solved.
    solved: PlanRecord | None = None
    # The workbook's digest, if it has been saved again with the same plan. The plan is still known
    # by `plan_digest`, so that its export stays current.
    resaved_digest: str | None = None
    # How often its export was set aside with all its labels void.
    voided_exports: int = 0

    @property
    def file_digest(self) -> str:
        """The digest that the workbook had when it was last written or checked."""
        return self.resaved_digest or self.plan_digest

    @property
    def shipment(self) -> str:
        """Its name in the register. A new one keeps void labels' SSCCs from being used again."""
        return (
            f"{self.name} (issue {self.voided_exports + 1})" if self.voided_exports else self.name
        )


_SAVED_PLAN = TypeAdapter(SavedPlan)


class OutputFolder:
    """The folder that a batch or a season writes to. Use it only while holding its lock.

    Making this object deletes any temporary files that a killed run left there.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.state_folder = path / ".prepack-batch"
        for folder in (path, self.state_folder):
            for leftover in folder.glob(TEMPORARY_PATTERN):
                with suppress(OSError):
                    leftover.unlink()
        # By the input's name.
        self.saved_plans = {saved.name: saved for saved in self._read_saved_plans()}
        self._suffixes = {saved.stem: saved.suffix for saved in self.saved_plans.values()}

    def plan_path(self, stem: str, suffix: str | None = None) -> Path:
        """Return the path of a plan workbook, by default with the suffix that it last had."""
        return self.path / f"{stem}.plan{suffix or self._suffixes.get(stem, PLAIN)}"

    def export_path(self, stem: str) -> Path:
        """Return the folder for a plan's warehouse documents."""
        return self.path / f"{stem}{EXPORT_SUFFIX}"

    def has_workbook_of(self, saved: SavedPlan) -> bool:
        """Whether the folder holds the very workbook that `saved` describes."""
        return digest_of_file(self.plan_path(saved.stem)) == saved.file_digest

    def save(self, saved: SavedPlan) -> None:
        """Remember an input's plan for later runs, in place of its earlier one."""
        self._write(self._state_file(saved.name, "record"), _SAVED_PLAN.dump_python(saved))
        self.saved_plans[saved.name] = saved
        self._suffixes[saved.stem] = saved.suffix

    def withdraw_export(self, name: str) -> None:
        """Remember that an input's export is of no current plan, so that it is set aside."""
        saved = self.saved_plans[name]
        if saved.export:
            self.save(replace(saved, export=replace(saved.export, plan_digest="")))

    def save_shared(self, name: str, document: dict[str, Any]) -> None:
        """Remember the result of work that several inputs share, such as a group's ratios."""
        self._write(self._state_file(name, "shared"), document)

    def load_shared(self, name: str) -> Any:
        """Return what `save_shared` saved under `name`, or None if that cannot be read."""
        with suppress(OSError, ValueError):
            return json.loads(self._state_file(name, "shared").read_bytes())

    def set_aside(self, path: Path) -> str:
        """Move an outdated plan or export to `superseded`, and return its new name for a notice."""
        return self.name_of(move_to_superseded(path))

    def name_of(self, path: Path) -> str:
        """Return a path relative to the folder, for a notice, such as `superseded/a.plan.xlsx`."""
        return path.relative_to(self.path).as_posix()

    def _state_file(self, name: str, extension: str) -> Path:
        """Return the file for what is saved under `name`, which need not be a legal file name."""
        return self.state_folder / f"{digest_of_bytes(os.fsencode(name))[:32]}.{extension}"

    def _write(self, path: Path, document: dict[str, Any]) -> None:
        with atomic_write(path) as temporary:
            temporary.write_text(json.dumps(document), encoding="ascii")

    def _read_saved_plans(self) -> Iterator[SavedPlan]:
        """Yield what earlier runs saved. If a file is damaged, its input is solved again."""
        for path in self.state_folder.glob("*.record"):
            with suppress(OSError, ValueError, LookupError, TypeError):
                document = upgrade_saved_plan(json.loads(path.read_bytes()))
                saved = _SAVED_PLAN.validate_python(document)
                stays_in_folder = saved.stem == Path(saved.stem).name
                if stays_in_folder and saved.suffix in (PLAIN, WITH_MACROS):
                    yield saved
