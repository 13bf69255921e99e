"""Know where a plan's numbers stand on its sheets, to read them and to point at a broken rule."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from prepack_core.model import Plan, Rule, Violation
from prepack_core.sheets import names
from prepack_core.sheets.grid import Grid

from ..cells.text import NameFinder, fold
from ..cells.view import View
from ..headers.table import Table
from ..keyed.fields import count_reader
from ..keyed.table import HEADER_SEARCH_ROWS, Keyed
from ..report import Report

_MAX_QUANTITY = 10**8


@dataclass(frozen=True)
class PlanTable:
    """One of the plan's sheets, and where each store, item or configuration stands on it."""

    keyed: Keyed
    # The columns that are worked out from the others, such as Capacity, by their titles.
    derived: dict[str, int]
    total_row: int | None
    # The sheet's row or column for each index in the plan. They are empty until they are matched.
    rows: dict[int, int] = field(default_factory=dict)
    columns: dict[int, int] = field(default_factory=dict)

    def cell(self, row: int | None, column: int | None) -> tuple[str, str]:
        """Return a cell's sheet and address. None stands for the header row or the key column."""
        row = self.keyed.header if row is None else row
        column = self.keyed.key if column is None else column
        return self.keyed.view.grid.name, self.keyed.view.address(row, column)

    def read_counts(self, height: int, width: int, what: str, report: Report) -> list[list[int]]:
        """Return the numbers in the plan's order, with 0 for a missing, blank or faulty cell.

        `what` is what they count, `units` or `boxes`, for the faults that go to `report`.
        """
        read = count_reader(what, _MAX_QUANTITY)
        counts = [[0] * width for _ in range(height)]
        for index, row in self.rows.items():
            cells, line = self.keyed.view.rows[row], counts[index]
            for at, column in self.columns.items():
                value = cells[column] if column < len(cells) else None
                # Nearly all of up to millions of cells pass this quicker test.
                if type(value) is float and 0 <= value <= _MAX_QUANTITY and value.is_integer():
                    line[at] = int(value)
                elif value is not None:
                    line[at] = self.keyed.read(row, column, read, report) or 0
        return counts


def find_plan_table(
    grid: Grid, key: str, across: NameFinder, derived: Sequence[str], total_is_a_name: bool
) -> PlanTable:
    """Find the table whose first header is `key`, and set its totals aside.

    `across` are the names that may head its columns, and `derived` are the titles of the columns
    that are worked out. With `total_is_a_name`, a store or configuration is called Total, and only
    a second row of that name is the total.
    """
    view = View.of(grid)
    rows = view.filled_rows
    first_cells = ((row, _first_column(view, row)) for row in rows[:HEADER_SEARCH_ROWS])
    key_cells = (cell for cell in first_cells if fold(view.text(*cell)) == fold(key))
    header, key_column = next(key_cells, (rows[0], 0))
    table = Table(view, [header], [row for row in rows if row > header])
    columns = sorted({*table.columns, *range(key_column, len(view.rows[header]))} - {key_column})
    headers = {column: table.headers.get(column, "") for column in columns}
    found = {column: across.find(view.value(header, column), headers[column]) for column in columns}
    derived_columns = {}
    for title in derived:
        same = [column for column in columns if fold(headers[column]) == fold(title)]
        # An item may be called Capacity: then only a further column of that name is derived.
        if len(same) > sum(fold(name) == fold(title) for name in across.names):
            derived_columns[title] = same[-1]
            del found[same[-1]]
    totals = [row for row in table.body if view.text(row, key_column) == names.TOTAL]
    if total_is_a_name:
        totals = totals[1:]
    total_row = totals[-1] if totals else None
    body = [row for row in table.body if row != total_row]
    keyed = Keyed(view, header, key_column, body, headers, found, allows_details=False)
    return PlanTable(keyed, derived_columns, total_row)


def _first_column(view: View, row: int) -> int:
    """Return a row's first filled column, past the stores' names if those were moved there."""
    first, *others = view.filled_columns(row)
    return others[0] if others and fold(view.text(row, first)) == fold(names.STORE_NAME) else first


@dataclass(frozen=True)
class ViolationLocator:
    """Points at the cell that a buyer would change to mend a broken rule."""

    plan: Plan
    # The Configurations, Shipments and Loose units sheets.
    packs: PlanTable
    sent: PlanTable
    loose: PlanTable | None

    def __call__(self, violation: Violation) -> tuple[str, str]:
        """Return the name of the sheet and the address of the cell."""
        packs, sent = self.packs, self.sent
        store, item, configuration = violation.store, violation.item, violation.configuration
        if store is not None:
            return self._cell_of_store(violation, store)
        if configuration is not None and violation.rule is Rule.MIN_ORDER:
            return sent.cell(sent.total_row, sent.columns.get(configuration))
        if configuration is not None:
            column = packs.columns.get(item) if item is not None else None
            if violation.rule is Rule.CAPACITIES:
                column = packs.derived.get(names.CONFIGURATION_TOTALS[0])
            return packs.cell(packs.rows.get(configuration), column)
        if item is not None:
            return packs.cell(packs.total_row, packs.columns.get(item))
        if violation.rule in (Rule.TOTAL_SUPPLY, Rule.BUY):
            return sent.cell(sent.total_row, sent.derived.get(names.SHIPMENT_TOTALS[1]))
        return packs.cell(None, None)

    def _cell_of_store(self, violation: Violation, store: int) -> tuple[str, str]:
        """Return the cell that sends a store most of the violation's item, or else most boxes.

        It is on Loose units if those are to blame. If no box is to blame, it is the store's name.
        """
        plan, sent, item = self.plan, self.sent, violation.item
        # For each configuration: its boxes or, if the violation has an item, its units of that.
        amounts = list(plan.shipments[store])
        if item is not None:
            pairs = zip(amounts, plan.configurations, strict=True)
            amounts = [boxes * configuration.units[item] for boxes, configuration in pairs]
            loose = plan.loose[store][item] if plan.loose else 0
            are_to_blame = violation.rule is Rule.WHOLE_BOXES or loose > max(amounts, default=0)
            if self.loose and loose and are_to_blame:
                return self.loose.cell(self.loose.rows.get(store), self.loose.columns.get(item))
        most = max(amounts, default=0)
        column = sent.columns.get(amounts.index(most)) if most else None
        return sent.cell(sent.rows.get(store), column)
