"""Make one question of all that a sheet leaves open, with answers that have been tried."""

import heapq
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from prepack_core.common.text import counted
from prepack_core.model import Fault, InputError
from prepack_core.settings.table import SETTINGS
from prepack_core.sheets.grid import Grid

from ..options import LayoutAnswer, LayoutQuestion, Options
from ..report import Report
from .account import preview_of
from .applying.lines import Lines
from .summing.demand import Demand

# A trial reads the sheet again. Once an answer is found, trials stop after this many cells in all.
_CELLS_TO_TRY = 2_000_000
_MOST_TRIALS, _MOST_STEPS, _MOST_ANSWERS = 24, 8, 10
_MOST_ANSWERS_SHOWN, _MOST_CAUSES = 5, 6

Reader = Callable[[Grid, Options, Report], Demand | Lines]


class _Way(NamedTuple):
    """Answers to one question after another, each given by its rank among that question's."""

    # The sum of the ranks. The way of all the first answers costs 0.
    cost: int
    ranks: tuple[int, ...]
    answer: LayoutAnswer
    # The questions that were met, step by step.
    asked: tuple[list[LayoutQuestion], ...]
    # Once it is tried to its end: what would be read, and the faults that no answer mends.
    preview: str = ""
    faults: tuple[Fault, ...] = ()
    # Whether it reads under half of the lines, because the others lack a label.
    drops_most: bool = False

    def next_steps(self, questions: list[LayoutQuestion]) -> Iterator["_Way"]:
        """Yield this way with each answer to the first of `questions`."""
        for rank, each in enumerate(questions[0].answers):
            ranks, asked = (*self.ranks, rank), (*self.asked, questions)
            yield _Way(self.cost + rank, ranks, self.answer + each, asked)


@contextmanager
def tried_answers(grid: Grid, options: Options, report: Report, read: Reader) -> Iterator[None]:
    """Turn the questions that the `with` block raises, or adds to `report`, into one.

    `read` must do what the block does. It is called again with each answer, and with the answers to
    any further question, so that each of the fault's `suggestions` leads to a reading at once.
    """

    def as_one(faults: list[Fault]) -> list[Fault]:
        questions = _questions_among(faults)
        if not questions:
            return faults
        ways = _ways(grid, options, questions, read)
        # Further cells that the same answers would settle are still named, as plain faults.
        alike = [each for each in questions[1:] if each.answers == questions[0].answers]
        rest = [Fault(each.cause, each.remedy, each.sheet, each.cell) for each in alike]
        rest += [fault for fault in faults if fault not in questions]
        return [_one_question(questions, ways, options), *rest]

    try:
        yield
    except InputError as error:
        asked = _questions_among(report.faults)
        report.faults[:] = [fault for fault in report.faults if fault not in asked]
        raise type(error)(as_one(list(dict.fromkeys([*asked, *error.faults])))) from None
    report.faults[:] = as_one(report.faults)


def _questions_among(faults: list[Fault]) -> list[LayoutQuestion]:
    return [fault for fault in dict.fromkeys(faults) if isinstance(fault, LayoutQuestion)]


def _ways(
    grid: Grid, options: Options, questions: list[LayoutQuestion], read: Reader
) -> list[_Way]:
    """Search for the likeliest ways to different readings.

    If none ends in a reading, those are returned that at least settle every question.
    """
    cells = len(grid.rows) * max(map(len, grid.rows[:200]), default=0)
    waiting = list(_Way(0, (), LayoutAnswer(), ()).next_steps(questions))
    found: dict[object, _Way] = {}
    stopped = []
    for trials in range(_MOST_TRIALS):
        if not waiting or len(found) == _MOST_ANSWERS or (found and trials * cells > _CELLS_TO_TRY):
            break
        way, trial, result = heapq.heappop(waiting), Report(), None
        with trial.collecting_faults():
            result = read(grid, options.answered(way.answer), trial)
        if further := _questions_among(trial.faults):
            if len(way.asked) < _MOST_STEPS and all(further[0] != met[0] for met in way.asked):
                waiting = sorted([*waiting, *way.next_steps(further)])
        elif result is None or trial.is_full or len(trial.faults) * 10 > len(grid.rows):
            stopped.append(way._replace(faults=tuple(trial.faults)))
            # The other answers to its last question move up a rank.
            waiting = sorted(w._replace(cost=w.cost - (w.asked == way.asked)) for w in waiting)
        else:
            # A few bad cells do not make an answer wrong.
            lines = result.source.lines if isinstance(result, Demand) else result
            is_few = len(lines) * 2 < len(lines.layout.table.body)
            way = way._replace(drops_most=is_few and way.answer.gives("skip_unlabelled"))
            preview = preview_of(lines)
            key = preview, result.units.tobytes()
            if isinstance(result, Demand):
                preview += f" That gives {result.summary}."
                key = repr((result.stores, result.items)), key[1]
            found.setdefault(key, way._replace(preview=preview, faults=tuple(trial.faults)))
    return sorted(found.values(), key=lambda way: way.drops_most) or stopped


def _one_question(questions: list[LayoutQuestion], ways: list[_Way], options: Options) -> Fault:
    """Word all that the first way settles, and what it would read, as one plain fault."""
    first = questions[0]
    if not ways:
        return Fault(first.cause, first.remedy, first.sheet, first.cell)
    best = ways[0]
    causes = {each.cause: each.cell for step in best.asked for each in step}
    texts = [first.cause, *(f"{cell}: {cause}" for cause, cell in list(causes.items())[1:])]
    texts = texts[:_MOST_CAUSES]
    if best.preview:
        texts.append(f"The first answer reads {best.preview}")
    if best.faults:
        left = counted(len(best.faults), "fault")
        texts.append(f"It leaves {left} to mend: {replace(best.faults[0], remedy='')}")
    flags = tuple(dict.fromkeys(_as_typed(way.answer, options).flags for way in ways))
    shown = "; or ".join(" ".join(map(_for_a_shell, f)) for f in flags[:_MOST_ANSWERS_SHOWN])
    remedy = f"{first.remedy} Try: {shown}"
    return Fault(" ".join(texts), remedy, first.sheet, first.cell, flags[:_MOST_ANSWERS])


def _as_typed(answer: LayoutAnswer, options: Options) -> LayoutAnswer:
    """Return an answer as it must be typed to mean what `Options.answered` makes of it.

    A flag replaces its row in the workbook. Unless it may be repeated, it also replaces the same
    flag earlier in the command, so the values that add up are joined into one list.
    """
    values: dict[str, list[str]] = {}
    for name, text in answer.settings:
        setting, earlier = SETTINGS[name], options.given.get(name)
        is_replaced = earlier and (earlier.place.sheet or not setting.is_repeatable)
        so_far = values.get(name, [earlier.text] if earlier and is_replaced else [])
        texts = [*so_far, text] if setting.is_cumulative else [text]
        values[name] = texts if setting.is_repeatable else [",".join(texts)]
    return LayoutAnswer(tuple((name, text) for name in values for text in values[name]))


def _for_a_shell(argument: str) -> str:
    """Return an argument as it should be typed, in double quotes if it needs any."""
    shown = "".join(each if each.isprintable() else "?" for each in argument)
    return shown if re.fullmatch(r"[\w:./-]+", shown) else '"' + shown.replace('"', '\\"') + '"'
