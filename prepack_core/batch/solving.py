"""A run's first stage: a current plan for every input."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from prepack_core.common.digests import digest_of_bytes
from prepack_core.failures import Failure
from prepack_core.files.load import load_plan
from prepack_core.files.output.atomic import require_writable
from prepack_core.files.output.delivery import deliver
from prepack_core.files.output.rescue import move_to_superseded
from prepack_core.model import PrepackError

from .edits import was_saved_by_hand
from .jobs import FinishedPlan
from .pool.calls import Call, Pool
from .records.output_folder import OutputFolder, SavedPlan
from .records.plan_record import NOT_RUN, PlanRecord
from .sources import Source


class SolveStage:
    """Solves the inputs that lack a current plan, and notes each outcome in `records`."""

    def __init__(
        self, source: Source, output: OutputFolder, records: dict[str, PlanRecord], keep_edits: bool
    ) -> None:
        self._keep_edits = keep_edits
        self._source, self._output, self._records = source, output, records
        self._stems = source.stems({name: saved.stem for name, saved in output.saved_plans.items()})
        # The digest of each input as it was sent. The file may change before its plan comes back.
        self._sent_digests: dict[str, str] = {}

    def skip_unchanged(self) -> None:
        """Take over the saved record of each input whose content, flags and plan are unchanged."""
        for name in self._records:
            saved = self._output.saved_plans.get(name)
            if (
                saved
                and self._source.has_flags(saved.flags)
                and saved.stem == self._stems[name]
                and saved.input_digest == self._source.digest(name)
                and self._output.has_workbook_of(saved)
            ):
                if saved.record.ordered is None:
                    if self._source.has_unseen_buy(name):
                        continue
                    saved = self._with_order(saved)
                plan = self._output.plan_path(saved.stem).name
                self._records[name] = replace(saved.record, plan=plan, skipped=True)

    def _with_order(self, saved: SavedPlan) -> SavedPlan:
        """Add the order's figures to a record of an earlier release, and save it for later runs."""
        with suppress(PrepackError):
            reading, found = load_plan(self._output.plan_path(saved.stem))
            saved = replace(saved, record=saved.record.with_order(reading.problem, found.plan))
            self._output.save(saved)
        return saved

    def to_solve(self) -> list[str]:
        """Return the inputs that have no outcome yet."""
        return [name for name, record in self._records.items() if record.status == NOT_RUN]

    def run(self, pool: Pool, timeout: float | None) -> Iterator[str]:
        """Solve the inputs that are not skipped, and yield each name once its outcome is noted."""
        refused: list[str] = []
        for name, result in pool.run(self._calls(timeout, refused)):
            if isinstance(result, Failure):
                self._fail(name, result)
            else:
                self._deliver(name, result)
            yield name
            while refused:
                yield refused.pop(0)
        yield from refused

    def _calls(self, timeout: float | None, refused: list[str]) -> Iterator[Call]:
        """Yield a call for each input to solve, and append to `refused` those that fail at once."""
        for name in self.to_solve():
            try:
                self._sent_digests[name], call = self._source.call_for(name, timeout)
                if isinstance(call, Call):
                    require_writable(self._output.plan_path(self._stems[name]))
            except PrepackError as error:
                call = Failure.of(error)
            if isinstance(call, Call):
                yield call
            else:
                self._fail(name, call)
                refused.append(name)

    def _deliver(self, name: str, finished: FinishedPlan) -> None:
        """Save a plan's record and its workbook, and note how that went."""
        output, saved = self._output, self._to_save(name, finished)
        path, earlier_path = (
            output.plan_path(saved.stem, saved.suffix),
            output.plan_path(saved.stem),
        )
        notices, why = [], self._why_edits_go(saved)

        def make_current() -> None:
            """Set aside an earlier plan that has another suffix, and save the new plan's record."""
            # The suffixes differ if only one of the two plans keeps the buyer's macros.
            if earlier_path != path and earlier_path.is_file():
                new_name = output.set_aside(earlier_path)
                notices.append(f"The earlier plan {earlier_path.name} is now {new_name}.")
            output.save(saved)

        receipt = deliver(
            finished.workbook,
            path,
            move_to_superseded,
            unsealed_digests=saved.unsealed_digests,
            before_writing=make_current,
        )
        if receipt.displaced:
            notices.append(
                f"{path.name} had been changed, or was not made from this file. "
                f"It is now {output.name_of(receipt.displaced.path)}.{why}"
            )
        if receipt.error:
            failure = Failure("error", f"{receipt.error} {receipt.rescue_notice}")
            record = PlanRecord().with_failure(failure)
        else:
            record = replace(finished.record, plan=path.name)
        self._records[name] = record.with_notices(*notices)

    def _why_edits_go(self, new: SavedPlan) -> str:
        """Return the end of the notice on an earlier plan that had been changed, if any."""
        source, earlier = self._source, self._output.saved_plans.get(new.name)
        if earlier is None:
            return ""
        has_changed = not source.has_same_problem(earlier, new.input_digest)
        if self._keep_edits:
            why = " Its demand, rules or packs have changed since, so its edits cannot be kept."
            return why if has_changed else ""
        advice = (
            " To use its edits, move it back in place of the new plan and run with --keep-edits."
        )
        return f"{advice} That needs its demand and rules as they were." if has_changed else advice

    def _to_save(self, name: str, finished: FinishedPlan) -> SavedPlan:
        """Return what the folder is to remember of an input's new plan."""
        earlier, origin = self._output.saved_plans.get(name), self._source.origin
        # The plan of a file with the same name from another folder is not ours to overwrite.
        unsealed_digests = earlier.unsealed_digests if earlier and earlier.source == origin else ()
        return SavedPlan(
            name=name,
            source=origin,
            flags=self._source.flags,
            input_digest=self._sent_digests[name],
            shared_digest=self._source.shared_digest(name),
            stem=self._stems[name],
            suffix=finished.suffix,
            plan_digest=digest_of_bytes(finished.workbook.content),
            record=finished.record,
            export=earlier.export if earlier else None,
            unsealed_digests=unsealed_digests,
            voided_exports=earlier.voided_exports if earlier else 0,
        )

    def _fail(self, name: str, failure: Failure) -> None:
        """Note that an input got no plan, with a notice of what became of any earlier plan."""
        record = PlanRecord().with_failure(failure)
        if notice := self._retire_outdated_plan(name):
            record = record.with_notices(notice)
        self._records[name] = record

    def _retire_outdated_plan(self, name: str) -> str | None:
        """Set aside a failed input's earlier plan if the input has changed, and return a notice.

        Left in place, that workbook would pass for a plan of the input's present contents.
        """
        path = self._output.plan_path(self._stems[name])
        if not path.is_file():
            return None
        earlier, digest = self._output.saved_plans.get(name), self._sent_digests.get(name)
        if earlier is None or digest is None or digest == earlier.input_digest:
            return f"{path.name} is from an earlier run."
        try:
            self._output.withdraw_export(name)
            is_edited = was_saved_by_hand(self._source, self._output, earlier)
            if is_edited and (self._keep_edits or earlier.record.edited):
                # A slip in the input, once it is mended, must not have cost the buyer her edits.
                return f"The edited {path.name} stays where it is, and is in no total or order."
            plan = "edited plan" if is_edited else "plan"
            return f"The {plan} of its earlier contents is now {self._output.set_aside(path)}."
        except PrepackError as error:
            return str(error)
