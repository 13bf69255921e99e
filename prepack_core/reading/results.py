"""What the readers return: a problem or a plan, with an account of where it was found."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from prepack_core.common.text import counted, format_number
from prepack_core.model import Fault, InputError, Plan, Problem, Violation
from prepack_core.model.base import Floats
from prepack_core.settings.table import EXPORT_SETTINGS


@dataclass(frozen=True)
class ColumnReading:
    """What one column of the demand was taken to be, and why.

    Attributes:
        column: The column's letter on the sheet.
        header: The text above the column, which may be empty.
        role: What the column holds, such as `store`, `size`, `demand` or `ignored`.
        sample: The column's first few different values.
        evidence: Why it was given that role, in words. For the role `unknown`, what is in doubt.
    """

    column: str
    header: str
    role: str
    sample: str
    evidence: str


@dataclass(frozen=True)
class ExportRows:
    """The export's settings on a Parameters sheet. Each mapping is by the setting's keyword.

    Attributes:
        values: The value of each cell that could be read.
        places: For each row, a blank `Fault` that holds only the sheet and cell.
        faults: What is wrong with a cell.
        carried: The texts for a new workbook, which mean the same in whatever folder that is saved.
        pinned: Those among them that a copy of the sheet needs too, if it goes to another folder.
    """

    values: Mapping[str, Any] = field(default_factory=dict)
    places: Mapping[str, Fault] = field(default_factory=dict)
    faults: Mapping[str, Fault] = field(default_factory=dict)
    carried: Mapping[str, str] = field(default_factory=dict)
    pinned: Mapping[str, str] = field(default_factory=dict)

    @property
    def filled(self) -> list[str]:
        """The names of the settings whose cells are not blank."""
        return [name for name in self.places if name in self.values or name in self.faults]

    def is_default(self, name: str) -> bool:
        """Whether a cell that is filled in says the same as a blank one."""
        return name not in self.faults and self.values[name] == EXPORT_SETTINGS[name].default

    def values_of(self, names: Sequence[str]) -> dict[str, Any]:
        """Return the values of some of the `filled` cells. Raises `InputError` if one is faulty."""
        if faults := [self.faults[name] for name in names if name in self.faults]:
            raise InputError(faults)
        return {name: self.values[name] for name in names}


@dataclass(frozen=True)
class Reading:
    """A problem that was read from a file, with an account of where it came from.

    Attributes:
        problem: The demand, parameters and rules that were read.
        sheet: The name of the sheet that holds the demand.
        range: The cells of the demand with their headers, such as `B4:H60`.
        layout: How the demand was laid out, such as "a row per store".
        skipped: A sentence for each part of the input that was left out, with the reason.
        notices: Anything else that the user should know, such as an assumption that was made.
        columns: What each column of the demand was taken to be.
        is_plain: Whether the sheet Demand holds exactly the problem's numbers from cell B2 on, so
            that a formula can refer to them.
        unused: By its title, each setting that is filled in but not used, with what it is for.
            One of the `notices` names them all.
        export_rows: The export's settings on Parameters, which `save_plan` hands on.
        unapplied: The text of Units to buy and its kin, by keyword, where the workbook's plan is
            from a release that ignored them. They are then no part of `problem`.
        built_from: For the demand of a buy plan, a sentence on what it was built from.
        curves_sheet: For such demand, what `save_plan` draws its Size curves sheet from.
    """

    problem: Problem
    sheet: str = ""
    range: str = ""
    layout: str = ""
    skipped: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()
    columns: tuple[ColumnReading, ...] = ()
    is_plain: bool = False
    unused: Mapping[str, str] = field(default_factory=dict)
    export_rows: ExportRows = field(default_factory=ExportRows)
    unapplied: Mapping[str, str] = field(default_factory=dict)
    built_from: str = ""
    curves_sheet: Callable[[], Any] | None = field(default=None, compare=False, repr=False)

    @property
    def total_units(self) -> float:
        """The demand of all stores for all items."""
        return float(sum(map(sum, self.problem.demand)))

    @property
    def description(self) -> str:
        """One sentence that says how much was read, and from where."""
        stores = counted(len(self.problem.stores), "store")
        items = counted(len(self.problem.items), "item")
        if self.built_from:
            units = format_number(self.total_units)
            return f"Built demand of {stores}, {items} and {units} units. {self.built_from}"
        source = f" from {self.sheet}!{self.range} ({self.layout})" if self.sheet else ""
        return f"Read {stores}, {items} and {format_number(self.total_units)} units{source}."


@dataclass(frozen=True, eq=False)
class LayoutPreview:
    """The demand as it would be read, which the Layout sheet shows."""

    stores: Sequence[str]
    items: Sequence[str]
    units: Floats
    # Whether questions are still open, and the likeliest answer to each was assumed.
    is_supposed: bool


@dataclass(frozen=True)
class LayoutReview:
    """All that the Layout sheet shows: the columns, the buyer's choices and the faults."""

    columns: tuple[ColumnReading, ...]
    # What the buyer has chosen: roles by the column's letter, and answers as flags.
    roles: Mapping[str, str]
    answers: tuple[tuple[str, ...], ...]
    faults: tuple[Fault, ...]
    preview: LayoutPreview | None
    # Whether the columns of the demand have changed since the choices were made.
    has_moved: bool

    @property
    def questions(self) -> list[Fault]:
        """The faults that offer answers."""
        return [fault for fault in self.faults if fault.suggestions]


@dataclass(frozen=True)
class PlanReading:
    """A plan as it stands in a workbook, with any edits that the buyer has made.

    Attributes:
        plan: The configurations and shipments that were read.
        locate: A function that returns the sheet and cell to look at for a broken rule.
        notices: Anything that the user should know about how the plan was read.
    """

    plan: Plan
    locate: Callable[[Violation], tuple[str, str]]
    notices: tuple[str, ...] = ()

    def fault(self, violation: Violation) -> Fault:
        """Turn a broken rule into a fault that points at a cell of the workbook.

        Args:
            violation: A rule that the plan breaks.

        Returns:
            A fault with the sheet and cell to look at, which prints as `Shipments!B7: ...`.
        """
        sheet, cell = self.locate(violation)
        return Fault(violation.message, sheet=sheet, cell=cell)
