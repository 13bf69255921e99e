"""Check a grid's total columns against its items."""

from prepack_core.settings.column_roles import Role

from ..columns.sums import ColumnSums
from .totals import TotalsCheck


class TotalColumnsCheck(TotalsCheck):
    """Reports the cells of the total columns that do not add up."""

    def run(self) -> None:
        """Check each total, unless a column's role is unknown, and so what it should count."""
        layout, rows = self._layout, self._rows.demand
        if layout.of(Role.UNKNOWN) or not layout.total_columns:
            return
        sums = ColumnSums(layout, self._numbers(rows, layout.unit_columns).T, layout.total_columns)
        for column in layout.total_columns:
            total = self._numbers(rows, [column])[:, 0]
            if not (wrong := sums.differences(column, total)):
                continue
            answers = [self._survey.answer_ignoring(*sums.uncounted(column, total))]
            if len(wrong) == len(rows):
                answers.append(self._survey.answer_naming("volume_column", column))
            cells = [(self._table.body[rows[at]], column, sum_) for at, sum_ in wrong]
            for fault in self._faults_of_a_total(cells, answers):
                self._report.add(fault)
