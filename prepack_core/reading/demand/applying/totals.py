"""What the checks of total rows and of total columns have in common."""

from collections.abc import Sequence

import numpy as np

from prepack_core.common.text import format_number
from prepack_core.model import Fault
from prepack_core.model.base import Floats

from ...options import LayoutAnswer, answer, with_answers
from ...report import Report, setting
from ..columns.evidence import Evidence
from ..columns.survey import Survey
from .rows import Rows

# A cell of a total that does not add up: its row and column in the view, and the true sum.
WrongCell = tuple[int, int, float]

_MAX_FAULTS_A_TOTAL = 20


class TotalsCheck:
    """The base of both checks. A check may move rows or columns between demand and totals."""

    def __init__(
        self, survey: Survey, rows: Rows, columns: Sequence[int], values: Floats, report: Report
    ) -> None:
        """`values` holds the numbers of `columns`, for every row of the table's body."""
        self._survey, self._layout, self._rows = survey, survey.layout, rows
        self._table, self._view = survey.table, survey.table.view
        self._values, self._options, self._report = values, survey.options, report
        self._index_of = {column: index for index, column in enumerate(columns)}
        # The setting Totals: check, skip or keep.
        self._mode = survey.options.choice("totals") or "check"

    def _numbers(self, rows: Sequence[int], columns: Sequence[int]) -> Floats:
        """Return the numbers in some columns of some rows, which are indexes into the body."""
        return self._values[np.ix_(rows, [self._index_of[column] for column in columns])]

    def _faults_of_a_total(
        self, wrong: list[WrongCell], answers: list[LayoutAnswer]
    ) -> list[Fault]:
        """Return faults for the first wrong cells of one total, unless totals are to be skipped.

        The first is a question that offers `answers`, and then to skip or to keep totals.
        """
        if not wrong or self._mode == "skip":
            return []
        remedy = (
            f"Correct it, or set {setting('totals')} to skip; if it is a real store or "
            "item, set that to keep."
        )
        faults = []
        for row, column, expected in wrong[:_MAX_FAULTS_A_TOTAL]:
            cause = (
                f"This total says {self._view.text(row, column)}, but its cells add up to "
                f"{format_number(expected)}."
            )
            faults.append(self._view.fault(row, column, cause, remedy))
        answers = [*answers, answer(totals="skip"), answer(totals="keep")]
        return [with_answers(faults[0], answers), *faults[1:]]


def outcome_of_check(wrong: Sequence[WrongCell], total: Floats) -> Evidence:
    """Return the evidence for a total: that it adds up, or unchecked if it is wrong or blank."""
    if np.isfinite(total).any() and not wrong:
        return Evidence.TOTAL_THAT_ADDS_UP
    return Evidence.UNCHECKED_TOTAL
