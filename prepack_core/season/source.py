"""The styles of a season, as the inputs of a run."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from prepack_core.batch.inputs import distinct_stems
from prepack_core.batch.pool.calls import Call
from prepack_core.batch.records.output_folder import OutputFolder
from prepack_core.batch.records.plan_record import PlanRecord
from prepack_core.batch.sources import RunCalls, Source, Watch
from prepack_core.batch.summary import Orphan, Summary, write_summary
from prepack_core.common.digests import digest_of_facts
from prepack_core.failures import Failure
from prepack_core.model import PrepackError
from prepack_core.reading import Reading
from prepack_core.warehouse import ExportOptions
from prepack_core.warehouse.floor.goods import name_styles

from .exporting import SeasonExport
from .file_names import safe_stem
from .former_styles import FormerStyles
from .jobs import GroupJob, SharedRatios, StyleJob, design_group, solve_style
from .results import Season
from .sharing.design import Ratios
from .sharing.groups import StyleGroup, find_groups
from .sharing.ratios import for_sharing, with_packs_locked
from .sheets import season_sheets
from .styles import SeasonInput
from .tally import tally


def season_paths(folder: Path) -> tuple[Path, Path]:
    """Return the paths of a season's JSON summary and of its summary workbook."""
    return folder / "season.json", folder / "season.xlsx"


class SeasonSource(Source):
    """The styles of one export. A style is solved again only if its problem or ratios change."""

    # Set by `save_summary`, when the run ends.
    season: Season
    flags_change_problems = False

    def __init__(self, season_input: SeasonInput, advice: bool) -> None:
        self._input, self._advice = season_input, advice
        self._styles = {style.name: style for style in season_input.styles}
        self.origin = season_input.origin
        # Whatever a flag changes is part of the digest of a style's problem. These rows are not.
        self.flags = json.dumps(season_input.export_rows.carried, sort_keys=True)
        self.names = list(self._styles)
        self._export = SeasonExport(season_input.styles)
        self._former: FormerStyles | None = None
        self._former_notices: list[str] = []
        # These two are by the style's name.
        self._shared: dict[str, SharedRatios] = {}
        self._failures = {s.name: s.failure for s in season_input.styles if s.failure}

    def prepare(
        self, output: OutputFolder, run_calls: RunCalls, timeout: float | None, force: bool
    ) -> None:
        """Design the ratios of each group that has changed, and load those of the other groups."""
        self._former = FormerStyles(self._input, output)
        self._export.not_selected = self._former.not_selected()
        if not self._input.shared_packs:
            return
        groups = {group.name: group for group in find_groups(self._input.styles)}
        calls = []
        for name, group in groups.items():
            digest, earlier = (None, ()) if force else _load_ratios(output, group)
            if digest == _digest_of_group(group):
                self._assign_ratios(group, earlier)
            else:
                calls.append(Call(name, design_group, GroupJob(group, earlier, timeout)))
        if not calls:
            return
        for name, result in run_calls("Designing ratios", calls):
            group = groups[name]
            if isinstance(result, Failure):
                cause = f'The ratios of its group "{name}" could not be designed. {result.message}'
                self._failures |= {s.name: Failure(result.kind, cause) for s in group.styles}
            else:
                _save_ratios(output, group, result)
                self._assign_ratios(group, result)

    def has_flags(self, saved: str) -> bool:
        """Accept the plans of earlier releases too, which handed no rows on."""
        return saved in (self.flags, "season")

    def stems(self, earlier: Mapping[str, str]) -> dict[str, str]:
        """Name each style's outputs after the style, as far as a file's name allows."""
        return distinct_stems({name: [safe_stem(name)] for name in self.names}, earlier)

    def digest(self, name: str) -> str:
        """Return a digest of the style's problem and of any ratios that it shares.

        A style that has failed gives the constant "failed".
        """
        if name in self._failures:
            return "failed"
        problem_digest, shared = self._styles[name].digest, self._shared.get(name)
        if shared is None:
            return problem_digest
        return digest_of_facts([problem_digest, shared.group, shared.sizes, shared.ratios])

    def reading_of(self, name: str, solved: PlanRecord) -> Reading:
        """Return the style's reading, with any shared packs locked as they were for its plan."""
        if name in self._failures:
            raise PrepackError(self._failures[name].message)
        reading = self._styles[name].reading()
        if name not in self._shared or solved.tables is None:
            return reading
        problem = for_sharing(reading.problem)
        configurations = solved.tables.configurations
        if len(solved.tables.shipments) != len(problem.stores) or any(
            len(each.units) != len(problem.items) for each in configurations
        ):
            raise PrepackError("Its stores or items have changed.")
        return replace(reading, problem=with_packs_locked(problem, solved.tables.plan_for(problem)))

    def shared_digest(self, name: str) -> str:
        """Return a digest of the style's group and its ratios."""
        shared = self._shared.get(name)
        return digest_of_facts([shared.group, shared.sizes, shared.ratios]) if shared else ""

    def orphan_notices(self, orphans: Sequence[Orphan]) -> list[str]:
        """Name them in one line. The styles that have really gone have been set aside by now."""
        styles = name_styles([orphan.file for orphan in orphans])
        return [f"This run leaves out {styles}. Their files stay, in no total."] if orphans else []

    def input_name(self, name: str) -> str:
        """Return the name of the season's own file."""
        return Path(self.origin).name

    def set_aside_former(
        self, records: Mapping[str, PlanRecord], interrupted: bool
    ) -> Sequence[str]:
        """Set aside the plans and exports of the styles that the season no longer has."""
        if self._former:
            self._former_notices = list(self._former.set_aside(records, interrupted))
        return self._former_notices

    def call_for(self, name: str, timeout: float | None) -> tuple[str, Call | Failure]:
        """Return the style's digest, and the call that solves it or the failure that it has met."""
        if name in self._failures:
            return self.digest(name), self._failures[name]
        style, shared = self._styles[name], self._shared.get(name)
        job = StyleJob(style, shared, self._advice, timeout, self.plan_identity(name))
        return self.digest(name), Call(name, solve_style, job)

    def export_together(
        self,
        output: OutputFolder,
        records: Mapping[str, PlanRecord],
        options: ExportOptions,
        watch: Watch,
    ) -> None:
        """Write the vendors' orders and the stores' documents, unless they are current."""
        self._export.write(output, records, options, watch)

    def settle_joint_export(
        self, output: OutputFolder, records: Mapping[str, PlanRecord]
    ) -> Sequence[str]:
        """Set the season's documents aside if they are outdated, and return notices of them."""
        self._export.settle(output, records)
        return self._export.notices

    def summary_paths(self, folder: Path) -> Sequence[Path]:
        """Return the paths of `season.json` and `season.xlsx`."""
        return season_paths(folder)

    def save_summary(self, summary: Summary, folder: Path) -> None:
        """Add up the season, keep it as `self.season`, and write both summaries."""
        season = tally(self._input, summary, self._shared, folder)
        notices = (*season.notices, *self._former_notices, *self._export.notices)
        season = self.season = replace(season, export=self._export.name, notices=notices)
        write_summary(season_paths(folder), season.to_json(), lambda: season_sheets(season))

    def _assign_ratios(self, group: StyleGroup, ratios: Ratios) -> None:
        """Hold every style of `group` to `ratios`."""
        shared = SharedRatios(group.name, group.sizes, ratios)
        self._shared |= {style.name: shared for style in group.styles}


def _save_ratios(output: OutputFolder, group: StyleGroup, ratios: Ratios) -> None:
    document = {"digest": _digest_of_group(group), "sizes": group.sizes, "ratios": ratios}
    output.save_shared(group.name, document)


def _load_ratios(output: OutputFolder, group: StyleGroup) -> tuple[str | None, Ratios]:
    """Return the group's digest and ratios from its last design, if that was for the same sizes.

    Otherwise, or if nothing readable was saved, return None and no ratios.
    """
    saved = output.load_shared(group.name)
    with suppress(LookupError, TypeError, ValueError):
        if tuple(saved["sizes"]) == group.sizes:
            return saved["digest"], tuple(tuple(map(int, ratio)) for ratio in saved["ratios"])
    return None, ()


def _digest_of_group(group: StyleGroup) -> str:
    """Return a digest of the problems of a group's styles, whatever their order."""
    return digest_of_facts([sorted(style.digest for style in group.styles)])
