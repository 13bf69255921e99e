"""A pick list for each store, across all the styles of a season."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from prepack_core.common.text import counted

from ..consignment import LOOSE
from ..pdf.flowing_pages import (
    BODY,
    TICK_BOX,
    Cell,
    Column,
    FlowingPages,
    Letterhead,
    count_column,
    tick_column,
)
from ..pdf.fonts import Fonts
from ..pdf.phrases import store_title
from ..pdf.typesetting import TextStyle
from .goods import StyleDelivery, name_styles

_TABLE, _SUBHEADING = TextStyle(9.5), TextStyle(14, True)
_BOX_COLUMNS = (
    *(Column("Style"), Column("Pack code", 150), Column("Configuration", 84)),
    *(count_column("Boxes", 44), count_column("Units a box", 44), count_column("Units", 50)),
    tick_column("Picked"),
)
_LOOSE_COLUMNS = (
    *(Column("Style"), Column("SKU", 150), Column("Item", 128)),
    *(count_column("Units", 50), tick_column("Picked")),
)
_ONE_SET_OF_LABELS = "Label each box once: with the season's labels or with its style's, not both."
# In points: enough for a heading and the start of its table.
_ROOM_FOR_A_START = 90


def write_pick_lists(
    path: Path,
    stores: Iterable[Sequence[StyleDelivery]],
    head: Letterhead,
    fonts: Fonts,
    missing: Sequence[str],
) -> None:
    """Write each store's list, from a new page. Each names the `missing` styles."""
    pages = FlowingPages(path, "Store pick list", head._replace(terms=_ONE_SET_OF_LABELS), fonts)
    for styles in stores:
        deliveries = [each.delivery for each in styles]
        # A row on Stores may give the name or the address for only some styles.
        store = max(deliveries, key=lambda each: (bool(each.address), bool(each.name)))
        cartons, units = sum(d.cartons for d in deliveries), sum(d.units for d in deliveries)
        loose = sum(each.loose_units for each in deliveries)
        with pages.section(store_title(store)):
            pages.text(store_title(store), TextStyle(20, True), after=2)
            if store.address:
                pages.text(store.address, TextStyle(12))
            totals = counted(cartons, "box"), counted(units, "unit"), counted(len(styles), "style")
            pages.text(", ".join(totals), _SUBHEADING, after=8)
            if missing:
                left_out = f"INCOMPLETE. These lists leave out {name_styles(missing)}."
                pages.text(left_out, TextStyle(BODY.size, True))
            total: list[Cell] = ["Total", "", "", cartons, "", units, ""]
            pages.table(_BOX_COLUMNS, _box_rows(styles), total, _TABLE)
            if loose:
                pages.make_room(_ROOM_FOR_A_START)
                pages.text(f"{LOOSE} to pick for the boxes above", _SUBHEADING, after=4)
                total = ["Total", "", "", loose, ""]
                pages.table(_LOOSE_COLUMNS, _loose_rows(styles), total, _TABLE)
            pages.text(f"Picked by {'_' * 36}    Date {'_' * 18}")
    pages.canvas.save()


def _box_rows(styles: Sequence[StyleDelivery]) -> Iterator[list[Cell]]:
    """Yield a row for each pack, and for each style's loose units, in the order of the labels."""
    for each in styles:
        style, delivery = each.style, each.delivery
        for pack, boxes in delivery.boxes.items():
            size = pack.units_per_box
            yield [style, pack.code, pack.name, boxes, size, boxes * size, TICK_BOX]
        if delivery.loose:
            boxes = len(delivery.loose_cartons)
            yield [style, "", LOOSE, boxes, "", delivery.loose_units, TICK_BOX]


def _loose_rows(styles: Sequence[StyleDelivery]) -> Iterator[list[Cell]]:
    for each in styles:
        for item, units in each.delivery.loose.items():
            yield [each.style, item.sku, item.name, units, TICK_BOX]
