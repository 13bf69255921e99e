"""The options of an export, and its result."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from prepack_core.common.text import counted
from prepack_core.model import Fault, InputError, OrderDetails, OrderTotals, PrepackError, Violation
from prepack_core.reading.tables.export_settings import register_name_fault
from prepack_core.settings.steps import ExportSettings

from .sscc import SsccSeries, numbering_faults


@dataclass(frozen=True, kw_only=True)
class ExportOptions(ExportSettings):
    """How the warehouse's documents are made. All but the last two are flags of `prepack export`.

    With a `gs1_prefix`, each label carries an SSCC. A folder's first export then needs a
    `register`, a `default_register` or a `first_serial`.

    Attributes:
        sender: Who ships, for the labels and packing slips.
        loose_per_carton: The most loose units in one carton. Default: all of a store's.
        gs1_prefix: The 4 to 12 digits of the GS1 company prefix.
        register: The SQLite file that keeps the used serials. Default: the folder's last one.
        first_serial: The lowest serial that a new carton may get.
        extension_digit: The first digit of each SSCC.
        paper: `a4` or `letter`.
        fonts: TrueType fonts for scripts that the built-in font lacks.
        shipment: A name. Plans with different names never share an SSCC, however alike they are.
        default_register: The register to use if neither `register` nor the folder names one.

    Raises:
        InputError: A value is invalid, or lacks another that it needs.
    """

    shipment: str | None = None
    default_register: Path | None = None

    def __post_init__(self) -> None:
        numbering = self.gs1_prefix, self.first_serial, self.extension_digit
        faults = list(numbering_faults(*numbering, self.register is not None))
        if self.register is not None:
            if fault := register_name_fault(str(self.register)):
                faults.append(fault)
            object.__setattr__(self, "register", Path(self.register).absolute())
        if self.loose_per_carton is not None and self.loose_per_carton < 1:
            cause = f"A carton cannot hold {self.loose_per_carton} loose units."
            faults.append(Fault(cause, "Use 1 or more."))
        if self.paper not in ("a4", "letter"):
            faults.append(Fault(f'"{self.paper}" is not a paper size.', "Choose a4 or letter."))
        if faults:
            raise InputError(faults)


def series_of(options: ExportOptions) -> SsccSeries:
    """Return the series of SSCCs that `options` ask for. They must have a `gs1_prefix`."""
    assert options.gs1_prefix
    return SsccSeries(options.gs1_prefix, options.extension_digit)


@dataclass(frozen=True, kw_only=True)
class LabelChanges:
    """How the labels of an export differ from those of the export before it.

    An export that changes no label has the changes of the one before it.

    Attributes:
        since: The plan id of the earlier export.
        discard: The SSCCs of cartons that are no longer sent.
        print: The SSCCs of new cartons.
        reprint: The SSCCs of cartons that stay, but whose labels have new text.
    """

    since: str
    discard: tuple[str, ...]
    print: tuple[str, ...]
    reprint: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Export:
    """A finished export.

    Attributes:
        folder: Where the documents are.
        files: The files that were written.
        plan_id: The id that is printed on every document.
        stores: The number of stores that get something.
        boxes: The number of prepacked boxes.
        cartons: The number of boxes and of cartons of loose units together.
        units: The units that are shipped.
        next_serial: The next free serial, or None if the labels have no SSCCs.
        notices: What to know before anything is printed.
        order: The style, vendor and other order details.
        label_changes: None unless the export has SSCCs and follows one that had some.
        buy: What is ordered: the units for the stores and those held back, and their value.
    """

    folder: Path
    files: tuple[Path, ...]
    plan_id: str
    stores: int
    boxes: int
    cartons: int
    units: int
    next_serial: int | None
    notices: tuple[str, ...]
    order: OrderDetails = field(default_factory=OrderDetails)
    label_changes: LabelChanges | None = None
    buy: OrderTotals | None = None

    @property
    def order_in_words(self) -> list[str]:
        """A sentence on the order's units and value, or none if `units` says all there is."""
        buy = self.buy
        if buy is None or (buy.units_to_buy is None and not buy.held_back and buy.value is None):
            return []
        text = f"Ordered: {counted(buy.ordered, 'unit')}"
        if buy.held_back:
            text += f" ({buy.to_stores:,} to stores, {buy.held_back:,} held back)"
        if buy.value is not None:
            text += f", worth {buy.value:,f} {self.order.currency or ''}".rstrip()
        return [f"{text}."]

    def to_json(self) -> dict[str, Any]:
        """Return the JSON document of `prepack export`."""
        return {
            "format": 1,
            "plan_id": self.plan_id,
            "folder": str(self.folder),
            "files": [file.name for file in self.files],
            "stores": self.stores,
            "boxes": self.boxes,
            "cartons": self.cartons,
            "units": self.units,
            "buy": self.buy.to_json() if self.buy else None,
            "next_serial": self.next_serial,
            "notices": list(self.notices),
            "order": self.order.to_json(),
            "label_changes": asdict(self.label_changes) if self.label_changes else None,
        }


class BrokenPlanError(PrepackError):
    """The plan breaks a rule, so nothing was exported.

    Attributes:
        violations: Each rule that is broken, and where.
    """

    headline = "The plan breaks a rule, so nothing was exported."

    def __init__(self, violations: tuple[Violation, ...]) -> None:
        self.violations = violations
        super().__init__(violations)

    def __str__(self) -> str:
        return "\n".join([self.headline, *map(str, self.violations)])
