"""The purchase order: a line for each pack, and for each item that is loose or held back."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from prepack_core.model.orders.totals import exact_value

from .consignment import Consignment, Contents


@dataclass(frozen=True, kw_only=True)
class OrderLine:
    """One line of a purchase order.

    A field that does not apply to the line's kind is None. So is a sum of money, if any item in it
    has no unit cost.

    Attributes:
        kind: "pack" for the boxes of one configuration, "loose" for the loose units of one item,
            or "holdback" for the units of one item that stay in the warehouse.
        configuration: The configuration's name, on a pack line.
        pack_code: The code by which the vendor knows the pack, on a pack line.
        item: The item's name, on the other lines.
        sku: The item's SKU.
        barcode: The item's barcode, if it has one.
        boxes: How many boxes to order. It is 0 on a line for an item.
        units_per_box: The units in one box, on a pack line.
        units: All the units on this line.
        cost_per_box: The cost of the units in one box, on a pack line.
        cost_per_unit: The item's unit cost, on the other lines.
        value: The cost of all the units on this line.
    """

    kind: Literal["pack", "loose", "holdback"]
    configuration: str | None = None
    pack_code: str | None = None
    item: str | None = None
    sku: str | None = None
    barcode: str | None = None
    boxes: int = 0
    units_per_box: int | None = None
    units: int
    cost_per_box: Decimal | None = None
    cost_per_unit: Decimal | None = None
    value: Decimal | None


def lines_of(consignment: Consignment) -> list[OrderLine]:
    """Return the order's lines: the packs, then the loose items, then the items held back."""
    packs = [
        OrderLine(
            kind="pack",
            configuration=pack.name,
            pack_code=pack.code,
            boxes=pack.boxes,
            units_per_box=pack.units_per_box,
            units=pack.units,
            cost_per_box=value_of(pack.contents),
            value=value_of(pack.contents, pack.boxes),
        )
        for pack in consignment.packs
    ]
    loose = {item: item.loose for item in consignment.items if item.loose}
    return [*packs, *_by_item("loose", loose), *_by_item("holdback", consignment.held_back)]


def _by_item(kind: Literal["loose", "holdback"], contents: Contents) -> list[OrderLine]:
    """Return a line of this `kind` for each item in `contents`."""
    return [
        OrderLine(
            kind=kind,
            item=item.name,
            sku=item.sku,
            barcode=item.barcode,
            units=units,
            cost_per_unit=value_of({item: 1}),
            value=value_of({item: units}),
        )
        for item, units in contents.items()
    ]


def value_of(contents: Contents, times: int = 1) -> Decimal | None:
    """Return the exact cost of `contents` taken `times` times, with at least two decimals.

    Return None if any item has no unit cost, because a partial sum would be taken for the whole.
    """
    return exact_value((item.unit_cost, units * times) for item, units in contents.items())
