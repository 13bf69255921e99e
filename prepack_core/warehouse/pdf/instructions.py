"""Packing instructions: a page for each configuration, large enough to read across a bench."""

from collections.abc import Iterator
from pathlib import Path

from prepack_core.common.text import counted

from ..consignment import LOOSE, Consignment, Pack, by_colour
from .flowing_pages import (
    TICK_BOX,
    Cell,
    Column,
    FlowingPages,
    Letterhead,
    count_column,
    without_columns,
)
from .fonts import Fonts
from .phrases import list_contents
from .typesetting import TextStyle

# The grid of colours and sizes takes the first of these styles in which it fits.
_GRID_STYLES = TextStyle(26), TextStyle(22), TextStyle(18)
# In points.
_CELL_MARGIN = 14
_WIDEST_COLOUR = 170
_TALLEST_GRID = 330
_MOST_STRETCH = 50


def write_instructions(path: Path, consignment: Consignment, fonts: Fonts) -> None:
    """Write a page for each pack, followed by a list of any cartons of loose units."""
    pages = FlowingPages(path, "Packing instruction", Letterhead.of(consignment), fonts)
    for pack in consignment.packs:
        with pages.section(f"Configuration {pack.name}"):
            pages.text(
                f"Configuration {pack.name}", TextStyle(34 if len(pack.name) < 40 else 22, True)
            )
            pages.text(f"Pack code {pack.code}", TextStyle(16), after=10)
            pages.text(f"Units a box: {pack.units_per_box:,}", TextStyle(26, True), after=0)
            pages.text(f"Boxes to make: {pack.boxes:,}", TextStyle(26, True), after=14)
            _draw_grid(pages, pack, consignment.sizes)
            pages.text(f"{counted(pack.units, 'unit')} in all.", TextStyle(14), after=14)
            if any(item.barcode for item in pack.contents):
                _draw_barcodes(pages, pack)
    if consignment.loose_units:
        with pages.section(LOOSE):
            _draw_loose(pages, consignment)
    pages.canvas.save()


def _draw_grid(pages: FlowingPages, pack: Pack, all_sizes: list[str]) -> None:
    """Draw one box's units with colours down the side and sizes across the top.

    If the sizes do not fit across the page, they are divided over several tables, called bands.
    """
    colours = {
        colour: {item.size: units for item, units in contents.items()}
        for colour, contents in by_colour(pack.contents).items()
    }
    used = {item.size for item in pack.contents}
    sizes = [size for size in all_sizes if size in used]
    for style in _GRID_STYLES:
        bold = TextStyle(style.size, True)
        widest = max(pages.canvas.measure(name, bold) for name in ("Colour", *colours))
        corner = Column(
            "Colour" if any(colours) else "Size", min(widest + _CELL_MARGIN, _WIDEST_COLOUR)
        )
        bands = list(_bands(pages, sizes, bold, pages.width - (corner.width or 0)))
        height = len(colours) * style.line_height
        if len(bands) == 1 and height < _TALLEST_GRID and widest < _WIDEST_COLOUR:
            break
    # The row's label for items that have no colour.
    no_colour = "None" if any(colours) else "Units"
    for band in bands:
        rows: list[list[Cell]] = [
            [
                colour or no_colour,
                *(units.get(column.title, "–") for column in band),
            ]
            for colour, units in colours.items()
            if any(column.title in units for column in band)
        ]
        pages.table([corner, *band], rows, style=style, grid=True)


def _bands(
    pages: FlowingPages, sizes: list[str], style: TextStyle, room: float
) -> Iterator[list[Column]]:
    """Divide the sizes into groups of columns, each of which fits in `room` points."""
    band: dict[str, float] = {}
    for size in sizes:
        text_width = max(pages.canvas.measure(text, style) for text in (size, "000"))
        width = min(text_width + _CELL_MARGIN, room / 2)
        if sum(band.values()) + width > room:
            yield _widen_columns(band, room)
            band = {}
        band[size] = width
    yield _widen_columns(band, room)


def _widen_columns(band: dict[str, float], room: float) -> list[Column]:
    """Return a band's columns, widened to use some of the room that is left over."""
    extra = min((room - sum(band.values())) / len(band), _MOST_STRETCH)
    return [Column(size, width + extra, "centre") for size, width in band.items()]


def _draw_barcodes(pages: FlowingPages, pack: Pack) -> None:
    """Draw a table of the pack's items, with their barcode numbers and units."""
    pages.table(
        [
            Column("Item"),
            Column("Barcode", 130),
            count_column("Units a box", 90),
            count_column("For all boxes", 96),
        ],
        (
            [item.name, item.barcode or "", units, units * pack.boxes]
            for item, units in pack.contents.items()
        ),
        style=TextStyle(12),
    )


def _draw_loose(pages: FlowingPages, consignment: Consignment) -> None:
    """Draw a row for each carton of loose units, with box numbers if a store has several."""
    deliveries = [each for each in consignment.deliveries if each.loose]
    cartons = [c for each in deliveries for c in consignment.cartons_of(each) if c.pack is None]
    is_split, most = len(cartons) > len(deliveries), consignment.options.loose_per_carton
    how = f"of at most {most:,} units" if is_split else "one for each store"
    pages.text(LOOSE, TextStyle(34, True))
    pages.text(f"Boxes to make: {len(cartons):,}, {how}", TextStyle(20, True), 14)
    box_number = Column("Box", 56, "centre")
    columns = [
        Column("Store", 140),
        box_number,
        Column("Contents"),
        count_column("Units"),
        Column("Packed", 66, "centre"),
    ]
    rows: list[list[Cell]] = [
        [each.delivery.title, each.number, list_contents(each.contents), each.units, TICK_BOX]
        for each in cartons
    ]
    total: list[Cell] = ["Total", "", "", consignment.loose_units, ""]
    left_out = [] if is_split else [box_number]
    pages.table(*without_columns(left_out, columns, rows, total), style=TextStyle(14))
