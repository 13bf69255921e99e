"""The pick list, the dispatch list and the packing slips."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from prepack_core.common.text import counted

from ..consignment import LOOSE, Consignment, Delivery, Item, Pack
from .flowing_pages import (
    TICK_BOX,
    Cell,
    Column,
    FlowingPages,
    Letterhead,
    count_column,
    tick_column,
    without_columns,
)
from .fonts import Fonts
from .phrases import list_counts, store_title
from .typesetting import TextStyle

_HEADING = TextStyle(20, True)


def write_pick_list(path: Path, consignment: Consignment, fonts: Fonts) -> None:
    """Write the list of how many units of each item to take from stock, and how many stay."""
    pages = FlowingPages(path, "Pick list", Letterhead.of(consignment), fonts)
    with pages.section():
        items = consignment.items
        pages.text(f"{counted(consignment.units, 'unit')} to pick", _HEADING, after=10)
        if items:
            _item_table(pages, [(item, item.in_boxes, item.loose) for item in items], "Picked")
        if consignment.held_back:
            _draw_held_back(pages, consignment)
    pages.canvas.save()


def _draw_held_back(pages: FlowingPages, consignment: Consignment) -> None:
    """Draw how each item's order is divided between the stores and the warehouse."""
    totals = consignment.totals
    heading = f"{counted(totals.held_back, 'unit')} to keep at the warehouse"
    # The heading is not to be left alone at the foot of a page.
    pages.make_room(5 * _HEADING.line_height)
    pages.text(heading, _HEADING, after=10)
    counts = map(count_column, ("To stores", "Held back", "Ordered"))
    rows: list[list[Cell]] = [
        [item.name, item.sku, item.units, units - item.units, units]
        for item, units in consignment.ordered.items()
    ]
    total: list[Cell] = ["Total", "", totals.to_stores, totals.held_back, totals.ordered]
    pages.table([Column("Item"), Column("SKU"), *counts], rows, total)


def write_dispatch_list(path: Path, consignment: Consignment, fonts: Fonts) -> None:
    """Write the list of the boxes that go to each store, to tick off while loading."""
    pages = FlowingPages(path, "Dispatch list", Letterhead.of(consignment), fonts)
    deliveries, cartons = consignment.deliveries, consignment.carton_count
    all_boxes = {pack: pack.boxes for pack in consignment.packs}
    with pages.section():
        heading = f"{counted(cartons, 'box')} to {counted(len(deliveries), 'store')}"
        pages.text(heading, _HEADING, after=10)
        pages.table(
            [
                Column("Store", 130),
                Column("Configuration × boxes"),
                count_column("Boxes", 60),
                count_column("Units"),
                tick_column("Packed"),
                tick_column("Loaded"),
            ],
            (
                [
                    each.title,
                    _list_boxes(each.boxes, len(each.loose_cartons)),
                    each.cartons,
                    each.units,
                    TICK_BOX,
                    TICK_BOX,
                ]
                for each in deliveries
            ),
            total=[
                "Total",
                _list_boxes(all_boxes, cartons - consignment.boxes),
                *(cartons, consignment.units, "", ""),
            ],
        )
    pages.canvas.save()


def write_slips(
    path: Path, consignment: Consignment, fonts: Fonts, deliveries: Iterable[Delivery]
) -> None:
    """Write a packing slip for each of `deliveries`, for its store to check and sign."""
    pages = FlowingPages(path, "Packing slip", Letterhead.of(consignment), fonts)
    for delivery in deliveries:
        with pages.section(store_title(delivery)):
            pages.text(store_title(delivery), _HEADING, after=2)
            if delivery.address:
                pages.text(delivery.address, TextStyle(12))
            if sender := consignment.options.sender:
                pages.text(f"From: {sender}")
            boxes = counted(delivery.cartons, "box")
            pages.text(f"{boxes}, {counted(delivery.units, 'unit')}", TextStyle(14, True), after=10)
            _box_table(pages, delivery)
            _item_table(pages, consignment.items_of(delivery), "Checked")
            pages.text(f"Received by {'_' * 36}    Date {'_' * 18}")
    pages.canvas.save()


def _list_boxes(boxes: dict[Pack, int], loose_cartons: int) -> str:
    """Return as text the number of boxes of each pack, and of any cartons of loose units."""
    counts = [(pack.name, count) for pack, count in boxes.items()]
    return list_counts([*counts, ("Loose", loose_cartons)] if loose_cartons else counts)


def _box_table(pages: FlowingPages, delivery: Delivery) -> None:
    """Draw a store's cartons by kind, with the box numbers that their labels have."""
    kinds = [(pack.name, pack.code, n, pack.units_per_box) for pack, n in delivery.boxes.items()]
    loose = Counter(sum(contents.values()) for contents in delivery.loose_cartons)
    kinds += [(LOOSE, "", boxes, units) for units, boxes in loose.items()]
    rows: list[list[Cell]] = []
    before = 0
    for name, code, boxes, units in kinds:
        numbers = f"{before + 1}" if boxes == 1 else f"{before + 1} to {before + boxes}"
        rows.append([name, code, numbers, boxes, units, boxes * units, TICK_BOX])
        before += boxes
    columns = [Column("Configuration"), Column("Pack code", 124), Column("Box numbers", 80)]
    columns += [count_column("Boxes", 44), count_column("Units a box"), count_column("Units", 50)]
    total: list[Cell] = ["Total", "", "", delivery.cartons, "", delivery.units, ""]
    pages.table([*columns, tick_column("Checked")], rows, total)


def _item_table(pages: FlowingPages, items: Sequence[tuple[Item, int, int]], tick: str) -> None:
    """Draw a row for each (item, units in boxes, loose units), leaving out needless columns.

    `tick` is the title of the column of tick boxes.
    """
    all_packed = sum(packed for _, packed, _ in items)
    all_loose = sum(loose for _, _, loose in items)
    sku, barcode = Column("SKU"), Column("Barcode", 96)
    breakdown = [count_column("In boxes", 56), count_column("Loose", 56)]
    columns = [Column("Item"), sku, barcode, *breakdown]
    columns += [count_column("Units", 56), tick_column(tick)]
    rows: list[list[Cell]] = [
        [item.name, item.sku, item.barcode or "", packed, loose, packed + loose, TICK_BOX]
        for item, packed, loose in items
    ]
    total: list[Cell] = ["Total", "", "", all_packed, all_loose, all_packed + all_loose, ""]
    left_out = []
    if not any(item.has_own_sku for item, _, _ in items):
        left_out.append(sku)
    if not any(item.barcode for item, _, _ in items):
        left_out.append(barcode)
    if not all_loose:
        left_out += breakdown
    pages.table(*without_columns(left_out, columns, rows, total))
