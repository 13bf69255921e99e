"""Read the lines of many styles at once, with one question for all that any of them leaves open."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from prepack_core.model import Fault, InputError
from prepack_core.sheets.grid import Area, Grid

from ..cells.text import fold
from ..demand.applying.apply import SKIP_UNLABELLED
from ..demand.applying.lines import Lines
from ..demand.reader import read_lines
from ..demand.summing.merging import check_merging
from ..options import LayoutAnswer, LayoutQuestion, Options, with_answers
from ..report import Report

# Answers that name rows with one of these can be given for many styles together.
_OF_ROWS = "ignore_rows", "ignore_columns", "keep_stores"


def read_style_lines(
    grid: Grid, options: Options, report: Report
) -> tuple[Lines, dict[str, list[Fault]]]:
    """Return the lines of all the styles, and the faults of single styles by their folded names.

    Raises `InputError` if the layout is unclear, or for a fault that belongs to no one style.
    """
    with report.collecting_faults():
        lines = read_lines(grid, options, report)
        faults = _take_faults_of_styles(lines, report)
    report.raise_faults()
    if not lines.layout.is_list and "style" not in options:
        # If the rows of a grid may be summed in all the styles, that too is said only once.
        trial = Report()
        check_merging(lines, trial)
        if not trial.faults:
            report.notices += trial.notices
            lines = replace(lines, may_be_summed=True)
    return lines, faults


def raise_question_of_styles(
    grid: Grid,
    options: Options,
    styles: Collection[str],
    read: Callable[[Lines, Report], object],
) -> None:
    """Raise `InputError` with one question for all that `read` leaves open in any of `styles`.

    Its answers have been tried on every one of them. With no such question, this just returns.
    """
    wanted = set(map(fold, styles))

    def check(lines: Lines, report: Report) -> None:
        trial = Report()
        for style, own in lines.by_style().items():
            if fold(style) in wanted:
                of_style = Report()
                with of_style.collecting_faults():
                    read(own, of_style)
                trial.faults += of_style.faults
        if questions := [fault for fault in trial.faults if isinstance(fault, LayoutQuestion)]:
            answers = [_for_all(answer, questions) for answer in questions[0].answers]
            report.faults.insert(0, with_answers(questions[0], answers))

    report = Report()
    with report.collecting_faults():
        read_lines(grid, options, report, check)
    if asked := [fault for fault in report.faults if fault.suggestions]:
        raise InputError(asked[:1])


def _for_all(answer: LayoutAnswer, questions: Sequence[LayoutQuestion]) -> LayoutAnswer:
    """Widen an answer about the rows of one style to those that the other `questions` are about."""
    name = next(filter(answer.gives, _OF_ROWS), None)
    if name is None:
        return answer
    for question in questions[1:]:
        if question.remedy == questions[0].remedy:
            answer += next((each for each in question.answers if each.gives(name)), LayoutAnswer())
    return LayoutAnswer(tuple(dict.fromkeys(answer.settings)))


def _take_faults_of_styles(lines: Lines, report: Report) -> dict[str, list[Fault]]:
    """Remove from `report` the faults on lines that name a style, and return them by folded style.

    One style's bad cell then does not stop the others. Nothing is removed while the layout is in
    question, or if the report is too full to hold every fault. A missing label is a bad cell if
    only one style has any, and otherwise a question.
    """
    view, column = lines.layout.table.view, lines.places.get("style")
    answers = {each for fault in report.faults for each in fault.suggestions}
    if column is None or not report.faults or report.is_full or answers - {SKIP_UNLABELLED.flags}:
        return {}
    styles, rest = set(map(fold, lines.by_style())) - {""}, []
    found: dict[str, list[Fault]] = {}
    for fault in report.faults:
        cell = Area.parse(fault.cell or "A1")
        row = view.place(cell.row, cell.column)[0]
        style = fold(*view.names_in_column(column, [row])) if row < len(view.rows) else ""
        if fault.cell and style in styles:
            found.setdefault(style, []).append(fault)
        else:
            rest.append(fault)
    if answers and len(found) > 1:
        return {}
    report.faults[:] = rest
    return found
