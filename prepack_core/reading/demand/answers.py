"""Try out a question's answers before they are offered, and word them for the command line."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

from prepack_core.model import Fault, InputError
from prepack_core.settings.table import SETTINGS
from prepack_core.sheets.grid import Grid

from ..options import LayoutAnswer, LayoutQuestion, Options
from ..report import Report

# A trial reads the sheet again, so trials stop after at most this many cells in all.
_CELLS_TO_TRY = 400_000
# What a trial costs however small the sheet is, counted in cells.
_CELLS_A_TRIAL = 2_000
_MOST_ANSWERS_SHOWN = 5


@contextmanager
def tried_answers(
    grid: Grid, options: Options, report: Report, read: Callable[[Grid, Options, Report], object]
) -> Iterator[None]:
    """Prepare for the user each question that the `with` block raises or adds to `report`.

    `read` must do what the block does. It is called again with each answer, so that answers which
    do not help can be dropped. The rest become the fault's `suggestions`, and end its remedy.
    """
    cost = _CELLS_A_TRIAL + len(grid.rows) * max(map(len, grid.rows[:200]), default=0)
    most_trials = 0 if grid.more else _CELLS_TO_TRY // cost

    @cache
    def faults_after(answer: LayoutAnswer) -> tuple[Fault, ...]:
        """Read the sheet again with one answer, and return the faults that remain."""
        trial = Report()
        with trial.collecting_faults():
            read(grid, options.answered(answer), trial)
        return tuple(trial.faults)

    def helps(answer: LayoutAnswer, question: Fault) -> bool:
        """Whether an answer leads to the demand or to a new question. If untried, it passes."""
        if faults_after.cache_info().currsize >= most_trials or len(question.suggestions) == 1:
            return True
        faults = faults_after(answer)
        is_asked_again = any((f.cell, f.cause) == (question.cell, question.cause) for f in faults)
        return not faults or (not is_asked_again and any(fault.suggestions for fault in faults))

    @cache
    def for_the_user(fault: Fault) -> Fault:
        """Return a question as a plain fault whose helpful answers are written as flags."""
        if not isinstance(fault, LayoutQuestion):
            return fault
        # If no answer helps, the sheet has a fault of another kind too, so all are offered.
        answers = [each for each in fault.answers if helps(each, fault)] or fault.answers
        flags = tuple(_with_earlier_values(each, options).flags for each in answers)
        shown = "; or ".join(" ".join(map(_for_a_shell, f)) for f in flags[:_MOST_ANSWERS_SHOWN])
        return Fault(fault.cause, f"{fault.remedy} Try: {shown}", fault.sheet, fault.cell, flags)

    try:
        yield
    except InputError as error:
        raise type(error)(map(for_the_user, error.faults)) from None
    finally:
        report.faults[:] = map(for_the_user, report.faults)


def _with_earlier_values(answer: LayoutAnswer, options: Options) -> LayoutAnswer:
    """Return an answer that also repeats the earlier values which its flags would replace.

    A flag replaces its row in the workbook. Unless it may be repeated, it also replaces the same
    flag earlier in the command, so its values are joined into one list.
    """
    settings: list[tuple[str, str]] = []
    for name, text in answer.settings:
        earlier = options.given.get(name) if SETTINGS[name].is_cumulative else None
        names_so_far = [each for each, _ in settings]
        if SETTINGS[name].is_repeatable:
            if earlier and earlier.place.sheet and name not in names_so_far:
                settings.append((name, earlier.text))
            settings.append((name, text))
        elif name in names_so_far:
            at = names_so_far.index(name)
            settings[at] = name, f"{settings[at][1]},{text}"
        else:
            settings.append((name, f"{earlier.text},{text}" if earlier else text))
    return LayoutAnswer(tuple(settings))


def _for_a_shell(argument: str) -> str:
    """Return an argument as it should be typed, in double quotes if it needs any."""
    shown = "".join(each if each.isprintable() else "?" for each in argument)
    return shown if re.fullmatch(r"[\w:./-]+", shown) else '"' + shown.replace('"', '\\"') + '"'
