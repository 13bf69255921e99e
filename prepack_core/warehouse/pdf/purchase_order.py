"""The order for the vendor, on one page if it fits: the packs to make, their units and prices."""

from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

from prepack_core.common.text import counted

from ..consignment import Consignment, against_the_buy, one_line
from ..purchase import value_of
from .flowing_pages import Cell, Column, FlowingPages, Letterhead, cell_text
from .fonts import Fonts
from .phrases import list_contents, list_counts
from .typesetting import TextStyle

# From the most readable to the most compact. Each is a font size, whether the items get a table of
# their own, and what separates the colours of a pack.
_LAYOUTS = (
    *((size, True, "\n") for size in (10, 9, 8, 7)),
    *((size, False, "\n") for size in (10, 8)),
    *((size, False, ";  ") for size in (8, 7, 6)),
)
_CELL_MARGIN = 9
_SINGLE_UNITS = "Single units"


def write_purchase_order(path: Path, consignment: Consignment, fonts: Fonts) -> None:
    """Write the purchase order in the most readable layout that fits on one page.

    If none does, the most readable one is used, over several pages.
    """
    for size, with_items, between in (*_LAYOUTS, _LAYOUTS[0]):
        pages = FlowingPages(path, "Purchase order", Letterhead.of(consignment), fonts)
        with pages.section():
            _draw(pages, consignment, TextStyle(size), with_items, between)
        if pages.page_count == 1:
            break
    pages.canvas.save()


def _draw(
    pages: FlowingPages, consignment: Consignment, style: TextStyle, with_items: bool, between: str
) -> None:
    """Draw the order in one of `_LAYOUTS`."""
    _draw_heading(pages, consignment, style)
    draw_goods(pages, consignment, style, with_items, between)


def draw_goods(
    pages: FlowingPages,
    consignment: Consignment,
    style: TextStyle,
    with_items: bool = True,
    between: str = "\n",
) -> None:
    """Draw what the vendor is to deliver: the packs and single units, and then the items."""
    _draw_packs(pages, consignment, style, with_items, between)
    if with_items:
        _draw_items(pages, consignment, style)


def _draw_heading(pages: FlowingPages, consignment: Consignment, style: TextStyle) -> None:
    """Draw the total units, and below them the vendor, sender, delivery date and total value."""
    order, totals = consignment.order, consignment.totals
    parts = []
    if consignment.boxes:
        parts.append(counted(consignment.boxes, "box"))
    if consignment.singles:
        parts.append(counted(sum(consignment.singles.values()), "single unit"))
    pages.text(f"{counted(totals.ordered, 'unit')}: {' and '.join(parts)}", TextStyle(18, True), 4)
    terms = {"To": order.vendor, "From": consignment.options.sender}
    if order.delivery_date:
        terms["Deliver by"] = f"{order.delivery_date.day} {order.delivery_date:%B %Y}"
    if totals.value is not None:
        terms["Total value"] = f"{money(totals.value)} {order.currency or ''}"
    terms["Quantity"] = against_the_buy(totals)
    for title, text in terms.items():
        if text:
            pages.text(f"{title}: {one_line(text)}", TextStyle(style.size + 1), after=1)
    pages.text("", TextStyle(4))


def _draw_packs(
    pages: FlowingPages, consignment: Consignment, style: TextStyle, with_items: bool, between: str
) -> None:
    """Draw a row for each pack, and one for any single units.

    That row lists their SKUs, unless the table of items follows.
    """
    singles, totals = consignment.singles, consignment.totals
    rows: list[list[Cell]] = [
        [
            f"{pack.code}{between}{pack.name}",
            list_contents(pack.contents, between),
            pack.units_per_box,
            pack.boxes,
            pack.units,
            money(value_of(pack.contents)),
            money(value_of(pack.contents, pack.boxes)),
        ]
        for pack in consignment.packs
    ]
    if singles:
        contents = "Outside packs, by item below"
        if not with_items:
            contents = list_counts((f"{item.name} ({item.sku})", n) for item, n in singles.items())
        counts: list[Cell] = ["", "", sum(singles.values()), "", money(value_of(singles))]
        rows.append([_SINGLE_UNITS, contents, *counts])
    rows.append(["Total", "", "", consignment.boxes, totals.ordered, "", money(totals.value)])
    titles = "Pack", "Contents", "Units a box", "Boxes", "Units", "Price a box", "Value"
    fitted_table(pages, titles, rows, style, flexible=1, texts=2)


def _draw_items(pages: FlowingPages, consignment: Consignment, style: TextStyle) -> None:
    """Draw a row for each item, with its units and price over the whole order."""
    singles, totals = consignment.singles, consignment.totals

    def split(units: int, single: int) -> list[Cell]:
        """Return the units in boxes and the single ones, or blanks if the order has only boxes."""
        return [units - single, single] if singles else ["", ""]

    rows: list[list[Cell]] = [
        [
            item.name,
            item.sku,
            item.barcode or "",
            *split(units, singles.get(item, 0)),
            units,
            money(value_of({item: 1})),
            money(value_of({item: units})),
        ]
        for item, units in consignment.ordered.items()
    ]
    in_all = split(totals.ordered, sum(singles.values()))
    rows.append(["Total", "", "", *in_all, totals.ordered, "", money(totals.value)])
    titles = "Item", "SKU", "Barcode", "In boxes", _SINGLE_UNITS, "Units", "Price", "Value"
    fitted_table(pages, titles, rows, style, flexible=0, texts=3)


def fitted_table(
    pages: FlowingPages,
    titles: Sequence[str],
    rows: list[list[Cell]],
    style: TextStyle,
    flexible: int,
    texts: int,
) -> None:
    """Draw a table whose last row is the total, leaving out columns that are empty.

    Each column is as wide as it needs, and the one at position `flexible` takes the rest. The first
    `texts` columns are aligned left, and the others right.
    """
    bold, columns = TextStyle(style.size, True), {}
    for at, title in enumerate(titles):
        cells = [cell_text(row[at]) or "" for row in rows]
        if any(cells):
            widest = max(
                pages.canvas.measure(text, bold) for text in (*cells, *title.split(" ", 1))
            )
            width = None if at == flexible else min(widest + _CELL_MARGIN, pages.width / 3)
            columns[at] = Column(title, width, "left" if at < texts else "right")
    *body, total = ([row[at] for at in columns] for row in rows)
    pages.table(list(columns.values()), body, total, style)


def money(value: Decimal | None) -> str:
    """Format a sum of money with its thousands grouped, or return "" if it is not known."""
    return "" if value is None else f"{value:,f}"
