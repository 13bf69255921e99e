"""The layout of the demand: each column's role, and the evidence for it."""

from dataclasses import dataclass, field

from prepack_core.settings.column_roles import Role

from ...headers.headings import Heading
from ...headers.table import Table
from .evidence import Evidence

# The columns that make up an item's name, from the most general part on.
ITEM_NAME_ROLES = (Role.STYLE, Role.COLOUR, Role.SIZE, Role.ITEM)
# The columns that describe an item without naming it.
ITEM_DETAIL_ROLES = (Role.SKU, Role.BARCODE, Role.UNIT_COST, Role.DESCRIPTION)
# Lines that differ only in these are parts of the same demand.
PERIOD_OR_TRANSACTION = (Role.PERIOD, Role.TRANSACTION)
DETAIL_ROLES = (Role.DETAIL, Role.STORE_NAME, *ITEM_DETAIL_ROLES)


@dataclass(eq=False)
class Layout:
    """The role of each column of a table whose stores run down the side.

    A table with its stores across the top is transposed first, so its "columns" are sheet rows.
    """

    table: Table
    roles: dict[int, Role] = field(default_factory=dict)
    # Why a column has its role. For one that is `UNKNOWN`, what is in doubt.
    evidence: dict[int, Evidence] = field(default_factory=dict)
    # What fills the gap in the wording of a column's evidence, where that has one.
    evidence_details: dict[int, str] = field(default_factory=dict)
    # The item that each column of units stands for. In a list it is blank.
    headings: dict[int, Heading] = field(default_factory=dict)
    # Whether each line names its item, rather than each column.
    is_list: bool = False
    # Whether the sheet has the very header that the book's plan was written with.
    has_plan_header: bool = False
    # For a transposed table, the layout of the columns as they are on the sheet. Otherwise None.
    untransposed: "Layout | None" = None
    # Whether the layout is decided. No role changes after that.
    is_frozen: bool = False

    def assign(self, column: int, role: Role, evidence: Evidence, detail: str = "") -> None:
        """Give a column a role, in place of any that it had, and record why."""
        assert not self.is_frozen
        # `roles` is kept in order of assignment, which is the order of the parts of a size.
        self.roles.pop(column, None)
        self.roles[column] = role
        self.evidence[column] = evidence
        self.evidence_details[column] = detail

    def why(self, column: int) -> str:
        """Word the evidence for a column's role, for the user. It is empty if there is none."""
        if column not in self.evidence:
            return ""
        return self.evidence[column].worded(self.evidence_details[column])

    def of(self, *roles: Role) -> list[int]:
        """Return the columns that have any of these roles, in the order of their assignment."""
        return [column for column, role in self.roles.items() if role in roles]

    def first(self, role: Role) -> int | None:
        """Return the first column that was given a role, or None if no column has it."""
        return next(iter(self.of(role)), None)

    @property
    def store(self) -> int:
        """The column of stores, which must have been found already."""
        return self.of(Role.STORE)[0]

    def naming(self, part: str) -> list[int]:
        """Return the columns from which the store, or one part of an item's name, is read."""
        why = self.evidence
        if part == Role.ITEM and Evidence.SPLIT_BY_ITEM_PATTERN in why.values():
            return [c for c in self.of(Role.SKU) if why[c] is Evidence.SPLIT_BY_ITEM_PATTERN]
        return [c for c in self.of(Role(part)) if why[c] is not Evidence.PART_OF_THE_ITEM]

    @property
    def parts(self) -> dict[str, int]:
        """The first column of each part of an item's name that has one."""
        return {role: found[0] for role in ITEM_NAME_ROLES if (found := self.naming(role))}

    def heading(self, column: int) -> Heading:
        """Return what a column's header rows say, even if it holds no units."""
        return self.headings.get(column) or Heading("", "", self.table.headers[column])

    @property
    def unit_columns(self) -> list[int]:
        """The columns that demand is read from. There are none if each line counts as one unit."""
        return sorted(self.of(Role.DEMAND, Role.QUANTITY))

    @property
    def unit_columns_or_store(self) -> list[int]:
        """The columns of units or, if each line counts as one unit, the column of stores."""
        return self.unit_columns or [self.store]

    @property
    def total_columns(self) -> list[int]:
        """The columns that are taken for totals."""
        return sorted(self.of(Role.TOTAL))

    @property
    def detail_columns(self) -> list[int]:
        """The columns that are known to be neither labels nor units."""
        return sorted(self.of(*DETAIL_ROLES, *PERIOD_OR_TRANSACTION, Role.FILTER))
