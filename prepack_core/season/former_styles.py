"""Sets aside the plans and exports of the styles that a season no longer has."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from prepack_core.batch.records.output_folder import OutputFolder, SavedPlan
from prepack_core.batch.records.plan_record import PlanRecord
from prepack_core.files.output.atomic import OutputError
from prepack_core.model.orders.sizes import SizeGrid
from prepack_core.warehouse.folder import read_manifest

from .styles import SeasonInput, SeasonStyle

# The name under which the folder remembers each style's last selection. No pack group has it.
_SELECTIONS = "\0selections"


class FormerStyles:
    """The styles that have a plan or an export in a season's folder, and are not in this run."""

    def __init__(self, season_input: SeasonInput, output: OutputFolder) -> None:
        self._input, self._output = season_input, output
        present = {style.name for style in season_input.styles}
        # A plan without tables is that of a batch which shares the folder.
        self._former = [
            saved
            for name, saved in sorted(output.saved_plans.items())
            if name not in present
            and saved.record.tables
            and (output.plan_path(saved.stem).exists() or output.export_path(saved.stem).exists())
        ]
        known = output.load_shared(_SELECTIONS)
        self._selections = known if isinstance(known, dict) else {}

    def not_selected(self) -> list[str]:
        """Return those that only this run's selection leaves out, and that the season still has."""
        return [
            saved.name
            for saved in self._former
            if self._may_be_filtered_out(saved.name) and not self._successors(saved.name)
        ]

    def set_aside(self, records: Mapping[str, PlanRecord], interrupted: bool) -> Iterator[str]:
        """Move the outputs of those that are no longer to be ordered, and yield a notice for each.

        Those are the styles that have been planned under another name, and after a run that came
        to its end, the styles that have gone.
        """
        output, styles = self._output, self._input.styles
        failed = tuple(f"{style.name} " for style in styles if style.failure)
        taken = {output.saved_plans[name].stem for name in records.keys() & output.saved_plans}
        for saved in self._former:
            is_replaced = any(records[name].plan for name in self._successors(saved.name))
            # A style that cannot be read is not split, so its colours only seem to have gone.
            may_remain = self._may_be_filtered_out(saved.name) or saved.name.startswith(failed)
            if saved.stem not in taken and (is_replaced or not (may_remain or interrupted)):
                yield f"{saved.name} is no longer in the season. {' '.join(self._move(saved))}"
        with suppress(OutputError):
            selections = dict.fromkeys(records, self._input.selection)
            output.save_shared(_SELECTIONS, self._selections | selections)

    def _may_be_filtered_out(self, name: str) -> bool:
        """Whether this run has a selection, and another than the last run that had the style."""
        return self._input.selection not in ("", self._selections.get(name))

    def _successors(self, name: str) -> Sequence[str]:
        """Return this run's styles that cover the same goods: its colours, or its whole style."""
        return [style.name for style in self._input.styles if _overlaps(style, name)]

    def _move(self, saved: SavedPlan) -> Iterator[str]:
        """Move a style's export and then its plan, and yield a sentence on each."""
        output = self._output
        export, plan = output.export_path(saved.stem), output.plan_path(saved.stem)
        try:
            if manifest := read_manifest(export):
                yield (
                    f"Its export is now {output.set_aside(export)}. The labels of its plan "
                    f"{manifest.get('plan_id')} are void: throw away any that were printed."
                )
                output.save(replace(saved, voided_exports=saved.voided_exports + 1))
                output.withdraw_export(saved.name)
            if plan.exists():
                is_edited = saved.record.edited or not output.has_workbook_of(saved)
                yield f"Its {'edited ' if is_edited else ''}plan is now {output.set_aside(plan)}."
        except OutputError as error:
            yield str(error)


def _overlaps(style: SeasonStyle, name: str) -> bool:
    """Whether `name` is the whole of a style that is one colour, or one colour of a whole style."""
    if style.colour:
        return style.name == f"{name} {style.colour}"
    if style.failure or not name.startswith(f"{style.name} "):
        return False
    return name.removeprefix(f"{style.name} ") in SizeGrid.of(style.reading().problem).colours
