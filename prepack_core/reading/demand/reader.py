"""Read the demand from one sheet: find the table, propose a layout, apply it, sum the lines."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from prepack_core.model import InputError
from prepack_core.settings.column_roles import Role
from prepack_core.sheets.grid import Grid

from ..cells.view import View
from ..headers.header_rows import find_table
from ..headers.table import no_demand, starts_with_plan_header
from ..options import Options
from ..report import LimitError, Report
from .account import columns_of, note_what_was_left_out
from .answers import tried_answers
from .applying.apply import apply_layout
from .applying.lines import Lines, one_style
from .applying.rows import Rows, read_labels
from .columns.layout import Layout
from .columns.limits import count_at_least, require_within_limits
from .columns.survey import Survey
from .proposing.deciding import propose_layout
from .summing.demand import Demand, demand_of
from .summing.merging import check_merging

_Result = TypeVar("_Result")
# With one of these, the labels alone do not show how many stores and items there will be.
_NARROWING = ("style", "where", "ignore_rows", "item_pattern")
_ROWS_THAT_SHOW_PERIODS = 2000


class _SheetReader:
    """Reads one sheet, perhaps many times with different options, and remembers its columns."""

    def __init__(self) -> None:
        self._surveys: dict[object, Survey] = {}

    def demand(self, grid: Grid, options: Options, report: Report) -> Demand:
        return demand_of(one_style(self._apply(grid, options, report, True), report), report)

    def lines(self, grid: Grid, options: Options, report: Report) -> Lines:
        """Read the lines of every style. What a list is summed across is settled for all."""
        lines = self._apply(grid, options, report, False)
        if "style" in options or not lines.layout.is_list:
            return lines
        check_merging(lines, report)
        return replace(lines, may_be_summed=True)

    def _apply(self, grid: Grid, options: Options, report: Report, limited: bool) -> Lines:
        """Propose a layout and apply it. With `limited`, first refuse a table that is too large."""
        survey = self.propose(grid, options, report)
        rows = read_labels(survey)
        if limited:
            _check_limits(survey, rows)
        lines = apply_layout(survey, rows, report)
        note_what_was_left_out(survey.layout, report)
        return lines

    def propose(self, grid: Grid, options: Options, report: Report) -> Survey:
        """Find the table, transpose it if need be, and give each of its columns a role."""
        view = View.of(grid, options.area())
        table = find_table(view, options)
        if not table.body:
            raise no_demand(view, table.header_rows[-1] + 1)
        key = options.text("range"), *table.header_rows
        earlier = self._surveys.get(key)
        is_planned = starts_with_plan_header(view, options)
        layout = Layout(earlier.table if earlier else table, has_plan_header=is_planned)
        self._surveys[key] = survey = Survey(layout, options, earlier)
        try:
            return propose_layout(survey, report)
        finally:
            report.columns = columns_of(layout)


def read_demand(grid: Grid, options: Options, report: Report) -> Demand:
    """Read the demand of one style from a sheet.

    Faulty cells are added to `report`, and `InputError` is raised if the layout itself is unclear.
    A large file is loaded in parts, so that one past the limits is refused before all of it is in
    memory.
    """
    while grid.more:
        try:
            survey = _SheetReader().propose(grid, options, Report())
            _check_limits(survey, read_labels(survey))
        except LimitError:
            raise
        except InputError:
            pass  # The rest of the sheet may yet make sense of it.
        grid = grid.more()
    read = _SheetReader().demand
    with tried_answers(grid, options, report, read):
        return read(grid, options, report)


def read_lines(
    grid: Grid,
    options: Options,
    report: Report,
    check: Callable[[Lines, Report], None] | None = None,
) -> Lines:
    """Read the lines of every style on a sheet, without summing them or checking any limit.

    Faulty cells are added to `report`, and `InputError` is raised if the layout itself is unclear.
    `check` may add questions of its own, which then become part of the one question.
    """
    grid, sheet = grid.whole(), _SheetReader()

    def read(grid: Grid, options: Options, report: Report) -> Lines:
        lines = sheet.lines(grid, options, report)
        if check:
            check(lines, report)
        return lines

    with tried_answers(grid, options, report, read):
        return read(grid, options, report)


def has_periods(grid: Grid, options: Options) -> bool:
    """Whether the first rows of a sheet show a column of dates or periods."""
    report = Report()
    with report.collecting_faults():
        start = replace(grid, rows=grid.rows[:_ROWS_THAT_SHOW_PERIODS], more=None)
        _SheetReader().propose(start, options, report)
    return any(column.role == Role.PERIOD.value for column in report.columns)


def read_sales(
    grid: Grid,
    options: Options,
    report: Report,
    finish: Callable[[Lines, Report], tuple[_Result, Demand]],
) -> tuple[_Result, Demand]:
    """Read a sheet's lines and `finish` them, with one question for all that either leaves open."""
    grid, sheet = grid.whole(), _SheetReader()

    def read(grid: Grid, options: Options, report: Report) -> tuple[_Result, Demand]:
        lines = sheet.lines(grid, options, report)
        report.raise_faults()
        return finish(lines, report)

    with tried_answers(grid, options, report, lambda *given: read(*given)[1]):
        return read(grid, options, report)


def _check_limits(survey: Survey, rows: Rows) -> None:
    """Raise `LimitError` if the labels alone show that there are too many stores or items.

    This saves reading the numbers. It does nothing while the layout or the style is in doubt.
    """
    layout, labels = survey.layout, rows.labels
    if any(option in survey.options for option in _NARROWING) or layout.of(Role.UNKNOWN):
        return
    stores, items = count_at_least(layout, labels)
    if not stores or len(set(labels.get("style", ())) - {""}) > 1:
        return
    # Too many codes may be those of several styles, which the lines will show.
    items = min(items, 1) if "item" in labels else items
    require_within_limits(layout, stores, items, is_partly_read=bool(survey.table.view.grid.more))
