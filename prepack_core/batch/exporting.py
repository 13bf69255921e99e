"""A run's second stage: the warehouse's documents for every plan.

It always runs on this machine, which has the fonts and the output folder. It takes the plans in
the order of the run's inputs, so that serials are handed out the same way every time.
"""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from prepack_core.failures import Failure
from prepack_core.model import Plan, PrepackError, Problem
from prepack_core.model.fingerprint import stable_fields
from prepack_core.warehouse import Export, ExportOptions
from prepack_core.warehouse.api import reserve_serials
from prepack_core.warehouse.folder import holds_export, read_manifest
from prepack_core.warehouse.options import series_of

from .jobs import ExportJob, export_file, load_unchanged_plan
from .pool.calls import Call, Pool
from .records.output_folder import OutputFolder, SavedExport, SavedPlan
from .records.plan_record import PlanRecord
from .records.serials import FolderSerials
from .sources import Source

# Saved exports hold their options in this order: all of the first release's, then any that are set.
_FIRST_OPTIONS = "paper", "gs1_prefix", "first_serial", "extension_digit", "sender", "fonts"
_LATER_OPTIONS = "register", "shipment", "loose_per_carton"


def export_settings(options: ExportOptions) -> str:
    """Return the options as a text, which a rerun compares to see if an export is still current."""
    # The first serial is left out, so that a run from a higher one does not redo every export.
    settings = stable_fields(options, _FIRST_OPTIONS) | {"first_serial": None}
    for name in _LATER_OPTIONS:
        if name in settings:
            settings[name] = settings.pop(name)
    return json.dumps(settings, default=str)


class ExportStage:
    """Exports the plans that lack a current export, and notes each outcome in `records`.

    It is set up before any solving, so that a bad font or register is refused at once.
    """

    def __init__(
        self,
        source: Source,
        output: OutputFolder,
        records: dict[str, PlanRecord],
        options: ExportOptions,
    ) -> None:
        for font in options.fonts:
            from prepack_core.warehouse.pdf.fonts import load_own_font

            load_own_font(font)
        self._serials = None
        if options.gs1_prefix:
            self._serials = FolderSerials(output, series_of(options), options)
            if not self._serials.choice.is_own:
                options = replace(options, register=self._serials.register, default_register=None)
        self._output, self._records, self._options = output, records, options
        self._source = source

    def notices(self) -> tuple[str, ...]:
        """Return what the operator should know of the register of serials."""
        return self._serials.notices if self._serials else ()

    def next_serial(self) -> int | None:
        """Return the next free serial, or None if the exports have no SSCCs."""
        return self._serials.next_serial() if self._serials else None

    def run(self, pool: Pool, names: Sequence[str], timeout: float | None) -> Iterator[str]:
        """Export the plans of the inputs `names`, and yield each name once its outcome is noted."""
        done_without_worker: list[str] = []
        for name, result in pool.run(self._calls(names, timeout, done_without_worker)):
            self._finish(name, result)
            yield name
            while done_without_worker:
                yield done_without_worker.pop(0)
        yield from done_without_worker

    def _calls(
        self, names: Sequence[str], timeout: float | None, done_without_worker: list[str]
    ) -> Iterator[Call]:
        """Yield a call for each export to be made.

        An input whose export is current or is refused needs no call. Its outcome is noted at once,
        and its name is appended to `done_without_worker`.
        """
        for name in names:
            saved = self._output.saved_plans[name]
            try:
                options, notices = self._source.export_options_for(name, self._options)
                self._records[name] = self._records[name].with_notices(*notices)
                if not self._is_current(saved, export_settings(options)):
                    yield Call(name, export_file, self._begin(saved, options, timeout))
                    continue
                self._note_export(name)
            except PrepackError as error:
                self._fail(name, Failure.of(error))
            done_without_worker.append(name)

    def _is_current(self, saved: SavedPlan, settings: str) -> bool:
        """Whether the folder has this plan's whole export, by these settings and this register."""
        export, folder = saved.export, self._output.export_path(saved.stem)
        return (
            export is not None
            and (export.plan_digest, export.settings) == (saved.plan_digest, settings)
            and export.plan_id is not None
            and holds_export(folder, export.plan_id)
            and not (self._serials and self._serials.lacks_export(folder))
        )

    def _begin(self, saved: SavedPlan, options: ExportOptions, timeout: float | None) -> ExportJob:
        """Reserve any serials, save that the export has begun, and return the worker's job."""
        output, settings, series = self._output, export_settings(options), None
        next_serials = dict(saved.export.next_serials) if saved.export else {}
        plan, folder, loaded = output.plan_path(saved.stem), output.export_path(saved.stem), None
        if self._serials:
            loaded = load_unchanged_plan(plan, saved.file_digest)
            options = self._reserve_serials(saved, *loaded, options, self._serials)
            series = self._serials.series.name
            next_serials[series] = self._serials.next_serial() or 0
        begun = SavedExport(saved.plan_digest, settings, series, next_serials=next_serials)
        output.save(replace(saved, export=begun))
        choice = self._serials.choice if self._serials else None
        return ExportJob(
            plan, saved.file_digest, folder, options, saved.record.cartons, timeout, choice, loaded
        )

    def _reserve_serials(
        self,
        saved: SavedPlan,
        problem: Problem,
        plan: Plan,
        options: ExportOptions,
        serials: FolderSerials,
    ) -> ExportOptions:
        """Number a plan's cartons, and return the options with which the worker finds the numbers.

        This is done here, one plan after another, since workers would do it in no fixed order.
        """
        options = replace(
            options,
            register=serials.register,
            shipment=saved.shipment,
            first_serial=serials.next_serial(),
        )
        folder = self._output.export_path(saved.stem)
        manifest = read_manifest(folder) or _manifest_of_moved_export(saved, serials)
        next_serial, notices = reserve_serials(
            problem, plan, folder, options, manifest, serials.choice
        )
        serials.mark_used_below(next_serial)
        self._records[saved.name] = self._records[saved.name].with_notices(*notices)
        return options

    def _finish(self, name: str, result: Export | Failure) -> None:
        """Save and note the finished export, or the failure, that a worker returned."""
        if isinstance(result, Failure):
            self._fail(name, result)
            return
        saved = self._output.saved_plans[name]
        assert saved.export
        finished = replace(saved.export, plan_id=result.plan_id, notices=result.notices)
        try:
            self._output.save(replace(saved, export=finished))
        except PrepackError as error:
            self._fail(name, Failure.of(error))
        else:
            self._note_export(name)

    def _note_export(self, name: str) -> None:
        """Add an input's finished export to its record."""
        saved = self._output.saved_plans[name]
        assert saved.export
        self._records[name] = replace(
            self._records[name].with_notices(*saved.export.notices),
            export=self._output.export_path(saved.stem).name,
            plan_id=saved.export.plan_id,
        )

    def _fail(self, name: str, failure: Failure) -> None:
        message = f"It has a plan, but no export. {failure.message}"
        self._records[name] = self._records[name].with_failure(replace(failure, message=message))


def retire_outdated_export(output: OutputFolder, name: str) -> str | None:
    """Move an input's export to `superseded` if it is outdated, and return a notice of that.

    It is outdated if its plan is replaced or gone, or if a later export was begun and not finished.
    If it cannot be moved, the notice gives the reason.
    """
    saved = output.saved_plans.get(name)
    if not saved or not saved.export:
        return None
    folder = output.export_path(saved.stem)
    is_current = (
        saved.export.plan_id is not None
        and saved.export.plan_digest == saved.plan_digest
        and output.plan_path(saved.stem).exists()
    )
    if is_current or not read_manifest(folder):
        return None
    try:
        return f"Its earlier export is now {output.set_aside(folder)}."
    except PrepackError as error:
        return str(error)


def _manifest_of_moved_export(saved: SavedPlan, serials: FolderSerials) -> dict[str, Any]:
    """Rebuild the manifest of an export of the first release whose folder has been moved away.

    No register knows such an export, so only this lets its cartons keep their SSCCs. The result is
    empty for any other export.
    """
    export, series = saved.export, serials.series
    if saved.voided_exports:
        return {}
    if not export or export.first_serial is None or export.series != series.name:
        return {}
    return {
        "plan_id": export.plan_id,
        "gs1_prefix": series.prefix,
        "extension_digit": series.extension_digit,
        "first_serial": export.first_serial,
        "next_serial": min(export.first_serial + saved.record.cartons, serials.next_serial() or 0),
    }
