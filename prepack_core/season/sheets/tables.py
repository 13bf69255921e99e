"""A season's long tables: its styles, its stores, its purchase order and its notes."""

from dataclasses import replace
from pathlib import Path
from textwrap import shorten

from prepack_core.common.text import counted
from prepack_core.sheets import names
from prepack_core.sheets.description import Link, Sheet, Style
from prepack_core.writing.parts import look
from prepack_core.writing.parts.table import (
    ColumnGroup,
    column,
    name_column,
    table_sheet,
    wrapped_rows,
)

from ..results import Season, StylePlan, Totals
from .columns import as_float, figure_columns, text_column, unless_empty, value_title
from .wording import most_urgent_first, remarks, verdict

_LINK = Style(colour="#0563C1", align="left", border=look.LINE)
_SHORT_WIDTH = 60


def styles_sheet(season: Season, plans: Path) -> Sheet:
    """Describe Season styles: a short line for each, with a link to its plan in `plans`."""
    styles, total = most_urgent_first(season), season.totals
    links = [[Link.to(str(plans / s.plan), s.plan) if s.plan else None] for s in styles]
    link_width = look.width_for((s.plan for s in styles if s.plan), 12, 30)
    return _sheet(
        names.SEASON_STYLES,
        [
            name_column("Style", [style.style for style in styles], names.TOTAL),
            *unless_empty(
                text_column("Description", (style.order.description for style in styles)),
                text_column("Vendor", (style.order.vendor for style in styles)),
            ),
            *figure_columns([Totals.of([style]) for style in styles], total),
            *unless_empty(
                column("Units to buy", [style.units_to_buy for style in styles]),
                column("Under the buy", [style.under_buy or None for style in styles]),
            ),
            text_column("Verdict", map(verdict, styles)),
            *unless_empty(text_column("Warnings", map(_in_short, styles), _SHORT_WIDTH + 8)),
            ColumnGroup(
                ["Plan"], links, _LINK, replace(look.HEADER, align="left"), None, link_width
            ),
        ],
    )


def _in_short(style: StylePlan) -> str | None:
    """Return the start of a style's error or first warning, and a count of its other remarks."""
    if not (style.error or style.warnings):
        return (
            f"{counted(len(style.notices), 'notice')} on {names.SEASON_NOTES}"
            if style.notices
            else None
        )
    (_, first), *others = remarks(style)
    more = f" (+{len(others)})" if others else ""
    return shorten(first, _SHORT_WIDTH - len(more) - 4, placeholder=" …") + more


def notes_sheet(season: Season) -> Sheet:
    """Describe the Season notes sheet: each style's error, warnings, notices and advice in full."""
    styles, kinds, texts = zip(
        *(
            (style.style, kind, text)
            for style in most_urgent_first(season)
            for kind, text in [*remarks(style), *(("Advice", each) for each in style.advice)]
        ),
        strict=True,
    )
    columns = [
        name_column("Style", styles),
        text_column("Kind", kinds),
        text_column("Note", texts, 110),
    ]
    return _sheet(names.SEASON_NOTES, columns)


def stores_sheet(season: Season) -> Sheet:
    """Describe the Season stores sheet, with each store's totals over all the styles."""
    held, total = season.held_back, season.totals
    stores, titles = list(season.stores.values()), list(season.stores)
    # The holdback gets a row, so that the values add up to the season's.
    if held.value:
        stores.append(Totals(value=held.value))
        titles.append("(held back)")
    quantity = look.quantity_format([store.demand for store in stores])
    return _sheet(
        names.SEASON_STORES,
        [
            name_column(names.STORE, titles, names.TOTAL),
            *unless_empty(text_column("Name", map(season.store_names.get, titles))),
            column("Styles", [store.styles for store in stores]),
            *figure_columns(stores, total, of_orders=False),
            column("Demand", [store.demand for store in stores], quantity, total.demand),
            column("Units short", [s.understock for s in stores], quantity, total.understock),
            column("Units over", [store.overstock for store in stores], quantity, total.overstock),
        ],
    )


def order_sheet(season: Season) -> Sheet:
    """Describe the Season order sheet: the order lines of all the styles, sorted by vendor."""
    styles = sorted(
        season.styles, key=lambda s: (not s.order.vendor, (s.order.vendor or "").lower())
    )
    rows = [(style, line, contents) for style in styles for line, contents in style.order_lines]
    orders, lines = [style.order for style, *_ in rows], [line for _, line, _ in rows]
    total = season.totals
    values = (
        column(
            value_title(currency),
            [
                as_float(line.value) if (s.order.currency or "") == currency and s.value else None
                for s, line, _ in rows
            ],
            look.MONEY,
            float(value),
        )
        for currency, value in total.value.items()
    )
    return _sheet(
        names.SEASON_ORDER,
        [
            name_column("Style", [style.style for style, *_ in rows], names.TOTAL),
            *unless_empty(
                text_column("Description", (order.description for order in orders)),
                text_column("Vendor", (order.vendor for order in orders)),
                text_column("Order number", (order.order_number for order in orders)),
                text_column(
                    "Delivery date", (order.to_json()["delivery_date"] for order in orders)
                ),
            ),
            text_column("Configuration", (line.configuration for line in lines)),
            text_column("Pack code or SKU", (line.pack_code or line.sku for line in lines)),
            text_column("Contents", (contents for *_, contents in rows), 58),
            column("Boxes", [line.boxes or None for line in lines], total=total.boxes),
            column("Units per box", [line.units_per_box for line in lines]),
            column("Units", [n.units for n in lines], total=total.ordered),
            *unless_empty(
                column("Cost per box", [as_float(n.cost_per_box) for n in lines], look.RATE),
                column("Cost per unit", [as_float(n.cost_per_unit) for n in lines], look.RATE),
            ),
            *values,
        ],
    )


def _sheet(name: str, groups: list[ColumnGroup]) -> Sheet:
    """Describe a sheet that holds one table and prints one page wide."""
    sheet = table_sheet(name, groups, look.TEAL)
    return replace(sheet, row_heights={**sheet.row_heights, **wrapped_rows(groups)}, pages_wide=1)
