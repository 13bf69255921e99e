"""One vendor's order for a season: a list of its styles with the totals, and then each style."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from pathlib import Path

from prepack_core.common.text import counted

from ..consignment import Consignment, one_line
from ..pdf.flowing_pages import Cell, FlowingPages, Letterhead
from ..pdf.fonts import Fonts
from ..pdf.purchase_order import draw_goods, fitted_table, money
from ..pdf.typesetting import TextStyle
from .goods import VendorOrder, name_styles

_TABLE, _TERMS = TextStyle(9), TextStyle(11)
# In points: enough for a style's heading and the start of its first table.
_ROOM_FOR_A_START = 170


def write_vendor_order(
    path: Path, order: VendorOrder, head: Letterhead, fonts: Fonts, sender: str | None
) -> None:
    """Write the order. It says what to deliver, and nothing of what becomes of it."""
    vendor = f"Vendor {one_line(order.vendor)}" if order.vendor else "No vendor named"
    pages = FlowingPages(path, "Purchase order", head._replace(names=vendor), fonts)
    consignments = order.consignments
    with pages.section():
        units = counted(sum(each.totals.ordered for each in consignments.values()), "unit")
        pages.text(f"{units} of {counted(len(consignments), 'style')}", TextStyle(18, True), 4)
        if sender:
            pages.text(f"From: {one_line(sender)}", _TERMS, after=1)
        for line in _values_in_words(consignments.values()):
            pages.text(line, _TERMS, after=1)
        if order.missing:
            left_out = f"INCOMPLETE. This order leaves out {name_styles(order.missing)}."
            pages.text(left_out, TextStyle(_TERMS.size, True), after=1)
        pages.text("", TextStyle(4))
        _draw_styles(pages, order)
        for style, consignment in consignments.items():
            _draw_style(pages, style, consignment)
    pages.canvas.save()


def _values_in_words(consignments: Iterable[Consignment]) -> Iterator[str]:
    """Yield the total in each currency. If a style has no value, its currency gets no sum."""
    values: dict[str, list[Decimal | None]] = {}
    for each in consignments:
        values.setdefault(each.order.currency or "", []).append(each.totals.value)
    if all(value is None for each in values.values() for value in each):
        return
    for currency, of_styles in values.items():
        known = [value for value in of_styles if value is not None]
        if unpriced := len(of_styles) - len(known):
            title = f"Total value in {currency}" if currency else "Total value"
            yield f"{title}: not given, for want of prices in {counted(unpriced, 'style')}"
        else:
            yield f"Total value: {money(sum(known, Decimal()))} {currency}"


def _draw_styles(pages: FlowingPages, order: VendorOrder) -> None:
    """Draw a row for each style, with its order number, date, units and value."""
    rows: list[list[Cell]] = []
    boxes = singles = units = 0
    for style, each in order.consignments.items():
        single, value = sum(each.singles.values()), each.totals.value
        price = "" if value is None else f"{money(value)} {each.order.currency or ''}".rstrip()
        terms = [each.details[name] or "" for name in ("order_number", "delivery_date")]
        rows.append([style, *terms, each.boxes, single, each.totals.ordered, price])
        boxes, singles, units = boxes + each.boxes, singles + single, units + each.totals.ordered
    rows.append(["Total", "", "", boxes, singles, units, ""])
    titles = "Style", "Order number", "Deliver by", "Boxes", "Single units", "Units", "Value"
    fitted_table(pages, titles, rows, _TABLE, flexible=0, texts=3)


def _draw_style(pages: FlowingPages, style: str, consignment: Consignment) -> None:
    """Draw one style's details, and its packs and items as its own purchase order has them."""
    order = consignment.order
    pages.make_room(_ROOM_FOR_A_START)
    pages.text(f"Style {one_line(style)}", TextStyle(14, True), after=2)
    terms = [order.description]
    if order.order_number:
        terms.append(f"Order {order.order_number}")
    if order.delivery_date:
        terms.append(f"Deliver by {order.delivery_date.day} {order.delivery_date:%B %Y}")
    terms += [order.currency, f"Plan {consignment.plan_id}"]
    pages.text(" · ".join(one_line(each) for each in terms if each))
    pages.continuation = f"Style {one_line(style)}, continued"
    draw_goods(pages, consignment, _TABLE)
    pages.continuation = ""
