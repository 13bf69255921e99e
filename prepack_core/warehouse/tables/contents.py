"""The tables of an export: what each has a row for, and where each column's cells come from."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

from ..consignment import Carton, Consignment, Delivery, Item, Pack
from ..csv_files import Cell
from ..purchase import OrderLine, lines_of, value_of
from ..serials.printed_labels import Changes, Label
from . import columns
from .columns import ExportColumn, ExportTable

_TICK_BOX = "☐"


class _ItemInPack(NamedTuple):
    """The units of one item in one box of a pack."""

    pack: Pack
    item: Item
    units: int


class _ItemInCarton(NamedTuple):
    """The units of one item in one carton."""

    carton: Carton
    item: Item
    units: int


class _StoreLine(NamedTuple):
    """What a store gets of one pack, or else of one loose item."""

    delivery: Delivery
    pack: Pack | None
    item: Item | None
    boxes: int
    units: int


def _items_in_packs(consignment: Consignment) -> Iterator[_ItemInPack]:
    for pack in consignment.packs:
        for item, units in pack.contents.items():
            yield _ItemInPack(pack, item, units)


def bill_of_materials(consignment: Consignment) -> ExportTable[_ItemInPack]:
    """Return a row for each item of each pack, with its units in one box."""
    return ExportTable(
        _items_in_packs(consignment),
        {
            columns.CONFIGURATION: lambda line: line.pack.name,
            columns.ITEM: lambda line: line.item.name,
            columns.COLOUR: lambda line: line.item.colour,
            columns.SIZE: lambda line: line.item.size,
            columns.BARCODE: lambda line: line.item.barcode,
            columns.UNITS_PER_BOX: lambda line: line.units,
            columns.PACK_CODE: lambda line: line.pack.code,
            columns.SKU: lambda line: line.item.sku,
        },
    )


def packing(consignment: Consignment) -> ExportTable[_ItemInPack]:
    """Return a row for each item of each pack, with its units over all of the pack's boxes."""
    return ExportTable(
        _items_in_packs(consignment),
        {
            columns.CONFIGURATION: lambda line: line.pack.name,
            columns.ITEM: lambda line: line.item.name,
            columns.BARCODE: lambda line: line.item.barcode,
            columns.UNITS_PER_BOX: lambda line: line.units,
            columns.BOXES_TO_MAKE: lambda line: line.pack.boxes,
            columns.UNITS_TO_PACK: lambda line: line.units * line.pack.boxes,
            columns.PACK_CODE: lambda line: line.pack.code,
            columns.SKU: lambda line: line.item.sku,
        },
    )


def pick_list(consignment: Consignment) -> ExportTable[Item]:
    """Return a row for each item, with the units to take from stock."""
    return ExportTable(
        consignment.items,
        {
            columns.ITEM: lambda item: item.name,
            columns.COLOUR: lambda item: item.colour,
            columns.SIZE: lambda item: item.size,
            columns.BARCODE: lambda item: item.barcode,
            columns.UNITS_IN_BOXES: lambda item: item.in_boxes,
            columns.LOOSE_UNITS: lambda item: item.loose,
            columns.UNITS: lambda item: item.units,
            columns.SKU: lambda item: item.sku,
        },
    )


def buy(consignment: Consignment) -> ExportTable[Item]:
    """Return a row for each item that is ordered, with what goes to the stores and what stays."""
    return ExportTable(
        consignment.ordered,
        {
            columns.ITEM: lambda item: item.name,
            columns.SKU: lambda item: item.sku,
            columns.BARCODE: lambda item: item.barcode,
            columns.TO_STORES: lambda item: item.units,
            columns.HELD_BACK: lambda item: consignment.held_back.get(item, 0),
            columns.ORDERED: lambda item: consignment.ordered[item],
            columns.VALUE: lambda item: value_of({item: consignment.ordered[item]}),
        },
    )


def store_allocation(consignment: Consignment) -> ExportTable[_StoreLine]:
    """Return a row for each pack and each loose item that each store gets."""

    def lines() -> Iterator[_StoreLine]:
        for delivery in consignment.deliveries:
            for pack, boxes in delivery.boxes.items():
                yield _StoreLine(delivery, pack, None, boxes, boxes * pack.units_per_box)
            for item, units in delivery.loose.items():
                yield _StoreLine(delivery, None, item, 0, units)

    return ExportTable(
        lines(),
        {
            columns.STORE: lambda line: line.delivery.store,
            columns.KIND: lambda line: "pack" if line.pack else "loose",
            columns.CONFIGURATION: lambda line: line.pack.name if line.pack else None,
            columns.ITEM: lambda line: line.item.name if line.item else None,
            columns.BARCODE: lambda line: line.item.barcode if line.item else None,
            columns.BOXES: lambda line: line.boxes,
            columns.UNITS_PER_BOX: lambda line: line.pack.units_per_box if line.pack else None,
            columns.UNITS: lambda line: line.units,
            columns.PACK_CODE: lambda line: line.pack.code if line.pack else None,
            columns.SKU: lambda line: line.item.sku if line.item else None,
            columns.STORE_NAME: lambda line: line.delivery.name,
        },
    )


def store_items(
    consignment: Consignment, deliveries: Iterable[Delivery] | None = None
) -> ExportTable[tuple[Delivery, Item, int]]:
    """Return a row for each item that each store gets, in boxes and loose together."""
    return ExportTable(
        (
            (delivery, item, packed + loose)
            for delivery in (consignment.deliveries if deliveries is None else deliveries)
            for item, packed, loose in consignment.items_of(delivery)
        ),
        {
            columns.STORE: lambda line: line[0].store,
            columns.ITEM: lambda line: line[1].name,
            columns.SKU: lambda line: line[1].sku,
            columns.BARCODE: lambda line: line[1].barcode,
            columns.UNITS: lambda line: line[2],
            columns.STORE_NAME: lambda line: line[0].name,
        },
    )


def dispatch(consignment: Consignment) -> ExportTable[Delivery]:
    """Return a row for each store, with a column for its boxes of each pack."""

    def boxes_of(pack: Pack, delivery: Delivery) -> int:
        return delivery.boxes.get(pack, 0)

    by_kind: dict[ExportColumn, Callable[[Delivery], Cell]] = {
        ExportColumn(f"Boxes of {pack.name}", is_summed=True): partial(boxes_of, pack)
        for pack in consignment.packs
    }
    if consignment.loose_units:
        by_kind[columns.LOOSE_CARTONS] = lambda delivery: len(delivery.loose_cartons)
    return ExportTable(
        consignment.deliveries,
        {
            columns.STORE: lambda delivery: delivery.store,
            columns.ADDRESS: lambda delivery: delivery.address_line,
            **by_kind,
            columns.TOTAL_BOXES: lambda delivery: delivery.cartons,
            columns.TOTAL_UNITS: lambda delivery: delivery.units,
            columns.PACKED: lambda _: _TICK_BOX,
            columns.LOADED: lambda _: _TICK_BOX,
            columns.STORE_NAME: lambda delivery: delivery.name,
        },
    )


def loose_units(consignment: Consignment) -> ExportTable[Delivery]:
    """Return a row for each store that gets loose units, with a column for each such item."""

    def units_of(item: Item, delivery: Delivery) -> int:
        return delivery.loose.get(item, 0)

    by_item: dict[ExportColumn, Callable[[Delivery], Cell]] = {
        ExportColumn(item.name, is_summed=True): partial(units_of, item)
        for item in consignment.items
        if item.loose
    }
    return ExportTable(
        [delivery for delivery in consignment.deliveries if delivery.loose],
        {
            columns.STORE: lambda delivery: delivery.store,
            **by_item,
            columns.TOTAL_UNITS: lambda delivery: delivery.loose_units,
        },
    )


def cartons(
    consignment: Consignment, deliveries: Iterable[Delivery] | None = None
) -> ExportTable[Carton]:
    """Return a row for each carton, or for those of some `deliveries`."""
    chosen = consignment.deliveries if deliveries is None else deliveries
    return ExportTable(
        (carton for delivery in chosen for carton in consignment.cartons_of(delivery)),
        {
            columns.CARTON_ID: lambda carton: carton.id,
            columns.SSCC: lambda carton: carton.sscc,
            columns.STORE: lambda carton: carton.delivery.store,
            columns.ADDRESS: lambda carton: carton.delivery.address_line,
            columns.BOX_NUMBER: lambda carton: carton.number,
            columns.STORE_BOXES: lambda carton: carton.delivery.cartons,
            columns.KIND: lambda carton: "pack" if carton.pack else "loose",
            columns.CONFIGURATION: lambda carton: carton.pack.name if carton.pack else None,
            columns.UNITS: lambda carton: carton.units,
            columns.PACK_CODE: lambda carton: carton.pack.code if carton.pack else None,
            columns.STORE_NAME: lambda carton: carton.delivery.name,
        },
    )


def carton_contents(consignment: Consignment) -> ExportTable[_ItemInCarton]:
    """Return a row for each item in each carton."""
    return ExportTable(
        (
            _ItemInCarton(carton, item, units)
            for carton in consignment.cartons()
            for item, units in carton.contents.items()
        ),
        {
            columns.CARTON_ID: lambda line: line.carton.id,
            columns.SSCC: lambda line: line.carton.sscc,
            columns.STORE: lambda line: line.carton.delivery.store,
            columns.ITEM: lambda line: line.item.name,
            columns.SKU: lambda line: line.item.sku,
            columns.BARCODE: lambda line: line.item.barcode,
            columns.UNITS: lambda line: line.units,
        },
    )


def purchase_order(consignment: Consignment) -> ExportTable[OrderLine]:
    """Return a row for each line of the purchase order."""
    return ExportTable(
        lines_of(consignment),
        {
            columns.KIND: lambda line: line.kind,
            columns.CONFIGURATION: lambda line: line.configuration,
            columns.ITEM: lambda line: line.item,
            columns.BARCODE: lambda line: line.barcode,
            columns.BOXES: lambda line: line.boxes,
            columns.UNITS_PER_BOX: lambda line: line.units_per_box,
            columns.UNITS: lambda line: line.units,
            columns.COST_PER_BOX: lambda line: line.cost_per_box,
            columns.COST_PER_UNIT: lambda line: line.cost_per_unit,
            columns.VALUE: lambda line: line.value,
            columns.PACK_CODE: lambda line: line.pack_code,
            columns.SKU: lambda line: line.sku,
        },
    )


_LABEL_COLUMNS: dict[ExportColumn, Callable[[Label], Cell]] = {
    columns.SSCC: lambda label: label.sscc,
    columns.CARTON_ID: lambda label: label.carton_id,
    columns.STORE: lambda label: label.store,
    columns.BOX_NUMBER: lambda label: label.box_number,
    columns.STORE_BOXES: lambda label: label.store_boxes,
    columns.CONFIGURATION: lambda label: label.configuration,
}


def label_changes(changes: Changes) -> ExportTable[Label]:
    """Return a row for each label to discard, print or reprint."""
    actions = {"discard": changes.discard, "print": changes.print, "reprint": changes.reprint}
    action_of = {label: action for action, labels in actions.items() for label in labels}
    return ExportTable(
        action_of.keys(), {columns.ACTION: lambda label: action_of[label], **_LABEL_COLUMNS}
    )


def void_labels(labels: Iterable[Label]) -> ExportTable[Label]:
    """Return a row for each label that is no longer valid."""
    return ExportTable(labels, _LABEL_COLUMNS)


# The CSV files that every export has.
CSV_FILES: dict[str, Callable[[Consignment], ExportTable[Any]]] = {
    "bill-of-materials.csv": bill_of_materials,
    "pick-list.csv": pick_list,
    "store-allocation.csv": store_allocation,
    "cartons.csv": cartons,
    "purchase-order.csv": purchase_order,
    "carton-contents.csv": carton_contents,
    "store-items.csv": store_items,
}
