"""Takes the plans that a buyer has edited in the output folder as they stand, if they are valid.

Her workbook is only ever read. What changes is the folder's record of it. If the input has gained
details since, such as an order number, her plan moves to a new workbook that has them.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

from prepack_core import solvers
from prepack_core.common.digests import digest_of_bytes, digest_of_file
from prepack_core.common.text import first_lines
from prepack_core.failures import Failure, FailureKind
from prepack_core.files.load import load_book
from prepack_core.files.output.atomic import excel_lock_file
from prepack_core.files.output.delivery import deliver
from prepack_core.files.output.replacing import identity_from, reason_to_keep
from prepack_core.files.output.rescue import move_to_superseded
from prepack_core.model import InputError, PrepackError, Problem, Result
from prepack_core.reading.planned import read_problem_of_plan
from prepack_core.reading.tables.plan import read_plan, require_plan
from prepack_core.sheets.grid import Book

from .changed_inputs import changed_inputs, differs_only_in_details
from .jobs import digest_of_plan, finish_plan, record_of
from .records.output_folder import OutputFolder, SavedPlan
from .records.plan_record import PlanRecord, PlanTables
from .sources import Source

_MOST_FAULTS = 10
# Stands for the digest of a solved plan that no workbook can return to.
_NO_PLAN = "none"
_START_AFRESH = "To have it solved again instead, move the file out of the folder."


def was_saved_by_hand(source: Source, output: OutputFolder, saved: SavedPlan) -> bool:
    """Whether an input's plan workbook is there, and is not one that a run left untouched."""
    path, identity = output.plan_path(saved.stem), source.plan_identity(saved.name)
    if not saved.resaved_digest and not saved.solved and output.has_workbook_of(saved):
        return False
    return reason_to_keep(path, identity, saved.unsealed_digests) is not None


class EditStage:
    """Checks the edited plans whose problems have not changed, and notes each in `records`."""

    def __init__(
        self, source: Source, output: OutputFolder, records: dict[str, PlanRecord], force: bool
    ) -> None:
        self._source, self._output, self._records, self._force = source, output, records, force
        # By the input's name, where its workbook went when its edit moved to a new one.
        self._moved: dict[str, str] = {}

    def find(self) -> list[str]:
        """Return the inputs that are not skipped, and whose plan may be an edit to keep."""
        source, output = self._source, self._output
        return [
            name
            for name, record in self._records.items()
            if not record.skipped
            and (saved := output.saved_plans.get(name))
            and was_saved_by_hand(source, output, saved)
            and not (saved.record.ordered is None and source.has_unseen_buy(name))
        ]

    def run(self, names: Sequence[str]) -> Iterator[str]:
        """Check the plans of the inputs `names`, and yield each name once its outcome is noted."""
        for name in names:
            saved = self._output.saved_plans[name]
            digest = self._source.digest(name)
            is_unchanged = self._source.has_same_problem(saved, digest)
            outcome = self._check(saved) if is_unchanged else self._carry_over(saved, digest)
            if isinstance(outcome, Failure):
                self._output.withdraw_export(name)
                self._records[name] = PlanRecord().with_failure(outcome)
            elif outcome and (outcome.record.edited or not self._force):
                self._output.save(outcome)
                self._records[name] = self._kept(outcome, saved)
            yield name

    def _kept(self, now: SavedPlan, before: SavedPlan) -> PlanRecord:
        """Return the record of a plan that is kept, with a notice if it has changed."""
        plan = self._output.plan_path(now.stem).name
        record = replace(now.record, plan=plan, skipped=True)
        if now.plan_digest == before.plan_digest:
            return record
        if moved := self._moved.get(now.name):
            return record.with_notices(
                f"Only details of its input have changed, so the edits in {plan} are kept, in a "
                f"new workbook. The earlier one is now {moved}."
            )
        if record.edited:
            return record.with_notices(f"The edits in {plan} keep every rule, and are used.")
        return record.with_notices(f"{plan} is again the plan that was solved.")

    def _check(self, saved: SavedPlan) -> SavedPlan | Failure:
        """Read an input's workbook, and return what to remember of it or why it is refused."""
        path = self._output.plan_path(saved.stem)
        digest = digest_of_file(path)
        try:
            problem = self._source.reading_of(saved.name, saved.solved or saved.record).problem
            book = load_book(path)
            require_plan(book)
            changes = changed_inputs(book, read_problem_of_plan(book), problem)
            if faults := list(islice(changes, _MOST_FAULTS)):
                remedy = (
                    "Only edits of the plan itself are kept. Put the old values back, and make "
                    f"such a change in {self._source.input_name(saved.name)}."
                )
                return _refusal(path, "has changed inputs", faults, remedy, "invalid_input")
        except PrepackError as error:
            return _unreadable(path, error)
        if isinstance(result := _valid_plan_in(book, problem, path), Failure):
            return result
        if digest is None or digest != digest_of_file(path):
            return Failure("error", f"{path.name} was saved while it was read. Run it again.")
        return _with_plan(replace(saved, flags=self._source.flags), problem, result, digest)

    def _carry_over(self, saved: SavedPlan, input_digest: str | None) -> SavedPlan | Failure | None:
        """Move an edit to a new workbook, if its input has changed only in details.

        Returns what to remember of it or why it is refused, or None if it is to be solved again.
        """
        source, name, path = self._source, saved.name, self._output.plan_path(saved.stem)
        solved = saved.solved or saved.record
        try:
            reading, book = source.reading_of(name, solved), load_book(path)
            require_plan(book)
            problem, earlier = reading.problem, read_problem_of_plan(book).problem
            original = source.original_of(name, reading)
        except PrepackError:
            return None
        is_shared_alike = saved.shared_digest == source.shared_digest(name)
        if not (input_digest and is_shared_alike and differs_only_in_details(earlier, problem)):
            return None
        if isinstance(result := _valid_plan_in(book, problem, path), Failure):
            return result
        if digest_of_plan(earlier, result.plan) == _contents_of(solved, earlier):
            return None  # It was only opened and saved.
        # An identity of its own keeps a later plan from overwriting the edit in silence.
        identity = identity_from([source.plan_identity(name), "edited"])
        finished = finish_plan(reading, result, identity, original)
        if finished.suffix != saved.suffix:
            return None
        # Pack codes and prices may be new, so the solved plan's record no longer holds.
        record = _record_of_edit(solved, problem, result)
        digest = digest_of_bytes(finished.workbook.content)
        now = replace(
            saved,
            flags=source.flags,
            input_digest=input_digest,
            plan_digest=digest,
            resaved_digest=None,
            record=record,
            solved=replace(record, contents=_NO_PLAN),
        )
        receipt = deliver(finished.workbook, path, move_to_superseded)
        if receipt.error:
            return Failure("error", f"{receipt.error} {receipt.rescue_notice}")
        if receipt.displaced:
            self._moved[name] = self._output.name_of(receipt.displaced.path)
        return now


def note_kept_edits(
    output: OutputFolder, records: dict[str, PlanRecord], keep_edits: bool
) -> Iterator[str]:
    """Add a notice to each kept plan that may surprise the buyer, and yield its name."""
    for name, record in records.items():
        notice = None
        if record.plan and keep_edits and excel_lock_file(output.path / record.plan):
            notice = f"{record.plan} is open in Excel. Only what has been saved counts."
        elif record.edited and not keep_edits:
            notice = (
                f"{record.plan} has edits that an earlier run kept, and they still count. Further "
                "edits need --keep-edits, and --force solves it again."
            )
        if notice:
            records[name] = record.with_notices(notice)
            yield name


def _with_plan(saved: SavedPlan, problem: Problem, result: Result, digest: str) -> SavedPlan:
    """Return `saved` for the workbook with `digest`, which holds the valid plan of `result`."""
    solved, contents = saved.solved or saved.record, digest_of_plan(problem, result.plan)
    if contents == _contents_of(saved.record, problem):
        return replace(saved, resaved_digest=digest)
    saved = replace(saved, plan_digest=digest, resaved_digest=None)
    if contents == _contents_of(solved, problem):
        return replace(saved, record=solved, solved=None)
    return replace(saved, record=_record_of_edit(solved, problem, result), solved=solved)


def _record_of_edit(solved: PlanRecord, problem: Problem, result: Result) -> PlanRecord:
    """Return the record of an edit of the `solved` plan."""
    # The rules are the same, so what the search proved still holds.
    bound = max(result.lower_bound, solved.lower_bound or 0)
    return replace(
        record_of(problem, result.replace(lower_bound=min(bound, result.cost))),
        edited=True,
        seconds=solved.seconds,
        input_notices=solved.input_notices,
        tables=PlanTables.of(result.plan) if solved.tables else None,
        own_cost=solved.own_cost,
        own_fill_rate=solved.own_fill_rate,
    )


def _valid_plan_in(book: Book, problem: Problem, path: Path) -> Result | Failure:
    """Return the checked plan of the workbook at `path`, or why it cannot be used."""
    try:
        edited = read_plan(book, problem)
        result = solvers.review(problem, edited.plan)
    except PrepackError as error:
        return _unreadable(path, error)
    if broken := [edited.fault(each) for each in result.evaluation.violations]:
        return _refusal(path, "breaks a rule", broken, "Change those cells, and save it.", "error")
    return result


def _unreadable(path: Path, error: PrepackError) -> Failure:
    lines = error.faults if isinstance(error, InputError) else [error]
    return _refusal(path, "cannot be read", lines, "Mend it and save it.", "invalid_input")


def _contents_of(record: PlanRecord, problem: Problem) -> str | None:
    """Return the digest of a record's plan, or None if an earlier release left no trace of it."""
    if record.contents is None and record.tables:
        return digest_of_plan(problem, record.tables.plan_for(problem))
    return record.contents


def _refusal(
    path: Path, what: str, faults: Iterable[object], remedy: str, kind: FailureKind
) -> Failure:
    """Return the failure of an edited plan. Its first line has the first fault."""
    listed = "\n".join(first_lines(list(faults), _MOST_FAULTS))
    return Failure(kind, f"The edited {path.name} {what}. {listed}\n{remedy} {_START_AFRESH}")
