"""How `--ignore-rows` and `--keep-stores` name rows: find those rows, and name rows in answers."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import starmap

import numpy as np

from prepack_core.common.text import quoted

from ...cells.text import fold
from ...options import LayoutAnswer, answer, find_columns, with_answers
from ...report import Report, setting, suggestion
from .coded_names import Labels
from .survey import Survey


def named_rows(survey: Survey, option: str, labels: dict[str, list[str]]) -> set[int]:
    """Find the rows that a setting names, as indexes into the table's body.

    A row is named by its store, or else by its number on the sheet, its first text or another of
    its `labels`. Raises `InputError` for a name that fits no row.
    """
    options, table = survey.options, survey.table
    if option not in options:
        return set()
    given, (stores, *others) = options.given[option], map(Labels.of, labels.values())

    def having(texts: Labels, name: str) -> list[int]:
        alike = {each for each in texts.names if fold(each) == fold(name)}
        return list(np.flatnonzero(texts.among(alike)).tolist())

    def searches(name: str) -> Iterator[list[int]]:
        """Yield the rows that each way of naming them finds, the surest first."""
        yield having(stores, name)
        # With blank headers, `find_columns` looks rows up by their position.
        lines = find_columns(name, dict.fromkeys(table.body, ""), not survey.is_transposed)
        yield np.searchsorted(table.body, lines).tolist()
        for texts in (Labels.of(list(map(table.view.first_text, table.body))), *others):
            yield having(texts, name)

    found: set[int] = set()
    # A store's name may hold a comma.
    for part in [given.text] if having(stores, given.text) else options.parts(option):
        is_column = survey.is_transposed and find_columns(part, survey.headers, True)
        if is_column and not having(stores, part):
            continue  # It names a row of the sheet, which is a column of the transposed table.
        if not (rows := next(filter(None, searches(part)), None)):
            remedy = f"{suggestion(part, stores.names)}Give its label, or its number as in row 7."
            raise given.refusal(f"the demand has no row {quoted(part)}.", remedy)
        found.update(rows)
    return found


def ask_about_rows(
    survey: Survey,
    doubts: Mapping[tuple[str, int], str],
    report: Report,
    likely_demand: bool = False,
) -> None:
    """Ask whether some rows are demand. The answers settle them all, or else the first alone.

    `doubts` has each row's label and its row in the view, with the words that say what is odd.
    """
    ignore = "ignore_columns" if survey.is_transposed else "ignore_rows"
    remedy = (
        f"Leave it out with {setting(ignore)} or {setting('range')}, or name it in "
        f"{setting('keep_stores')}."
    )
    answers = []
    for rows in list(doubts), list(doubts)[:1]:
        answers += [
            answer_ignoring_rows(survey, rows),
            answer(keep_stores=_references(survey, rows)),
        ]
    if likely_demand:
        answers.reverse()
    for (label, row), doubt in doubts.items():
        fault = survey.table.view.fault(
            row, survey.layout.store, f"{quoted(label)} {doubt}.", remedy
        )
        report.add(with_answers(fault, answers))


def answer_ignoring_rows(survey: Survey, rows: Iterable[tuple[str, int]]) -> LayoutAnswer:
    """Return the answer that leaves out some rows, each given as its label and its row."""
    if survey.is_transposed:
        return survey.sheet.answer_ignoring(*(row for _, row in rows))
    return answer(ignore_rows=_references(survey, rows))


def _references(survey: Survey, rows: Iterable[tuple[str, int]]) -> str:
    """Return the text by which a setting names some rows."""

    def reference(label: str, row: int) -> str:
        can_be_listed = label and label.isprintable() and not set(label) & set(",;")
        return label if can_be_listed else survey.table.view.row_name(row)

    return ",".join(dict.fromkeys(starmap(reference, rows)))
