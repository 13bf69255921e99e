"""Where the plan stands on the sheets that the buyer may edit, as references for formulas."""

from dataclasses import dataclass
from typing import NamedTuple, Self

from prepack_core.model import Plan
from prepack_core.model.base import Ints
from prepack_core.sheets import names
from prepack_core.sheets.description import Area

from ...parts.links import absolute


class WatchedCells(NamedTuple):
    """Cells that are checked for edits, and the numbers that they held when they were written."""

    reference: str
    area: Area
    numbers: Ints


@dataclass(frozen=True)
class VisibleTable:
    """The numbers of a visible sheet, which has names down column A and across row 1."""

    sheet: str
    numbers: Ints
    # How many columns, such as totals, stand to the right of the numbers.
    extra_columns: int

    @property
    def area(self) -> Area:
        """The area of the numbers, from B2."""
        return Area(1, 1, *self.numbers.shape)

    @property
    def cells(self) -> str:
        """The reference of the numbers."""
        return absolute(self.area, self.sheet)

    @property
    def headers(self) -> str:
        """The reference of the names above the numbers."""
        return absolute(Area(0, 1, 1, self.area.width), self.sheet)

    @property
    def labels(self) -> str:
        """The reference of the names to the left of the numbers."""
        return absolute(Area(1, 0, self.area.height), self.sheet)

    @property
    def watched_cells(self) -> WatchedCells:
        """The numbers, as cells to check for edits."""
        return WatchedCells(self.cells, self.area, self.numbers)

    def position_of(self, name: str) -> str:
        """Return a formula for the row that has a name in column A. The row under the header is 1.

        `name` is a formula that gives the name. The result is 0 if no row has it.
        """
        # MATCH would take * and ? in a name for wildcards.
        header_cell = absolute(Area(0, 0), self.sheet)
        return f"SUMPRODUCT(EXACT({self.labels},{name})*(ROW({self.labels})-ROW({header_cell})))"

    def size_change_tests(self) -> list[str]:
        """Return conditions of which one turns true if a row or column is added or removed."""
        height, width = self.numbers.shape
        return [
            f"COUNTA('{self.sheet}'!$1:$1)<>{1 + width + self.extra_columns}",
            # Column A also holds the header and the label of the totals.
            f"COUNTA('{self.sheet}'!$A:$A)<>{height + 2}",
        ]


@dataclass(frozen=True)
class VisiblePlan:
    """The tables of Configurations, Shipments and, if that sheet exists, Loose units."""

    configurations: VisibleTable
    shipments: VisibleTable
    loose: VisibleTable | None

    @classmethod
    def of(cls, plan: Plan, has_loose: bool, has_store_names: bool) -> Self:
        """Return the tables as `plan_tables` lays them out."""
        # After its totals, Configurations has a column of pack codes.
        after_contents = len(names.CONFIGURATION_TOTALS) + 1
        name_columns = 1 if has_store_names else 0
        loose = VisibleTable(names.LOOSE_UNITS, plan.loose_units(), 1 + name_columns)
        return cls(
            VisibleTable(names.CONFIGURATIONS, plan.contents(), after_contents),
            VisibleTable(names.SHIPMENTS, plan.send(), len(names.SHIPMENT_TOTALS) + name_columns),
            loose if has_loose else None,
        )

    @property
    def has_configurations(self) -> bool:
        """Whether the plan has any configuration. An empty or all-loose plan has none."""
        return len(self.configurations.numbers) > 0

    @property
    def tables(self) -> list[VisibleTable]:
        """The tables that exist, with Configurations first."""
        tables = [self.configurations, self.shipments]
        if self.loose:
            tables.append(self.loose)
        return tables
