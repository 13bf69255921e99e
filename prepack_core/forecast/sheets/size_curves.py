"""The Size curves sheet, which shows the buy, the size curves, and what they rest on."""

from collections.abc import Sequence
from dataclasses import astuple, replace

import numpy as np

from prepack_core.common.text import counted
from prepack_core.sheets import names
from prepack_core.sheets.description import Area, Chart, Sheet
from prepack_core.writing.parts import look
from prepack_core.writing.parts.page import Page
from prepack_core.writing.parts.table import ColumnGroup, column, name_column

from ..data.buy import Split
from ..data.results import Backtest, Forecast
from ..data.shares import shares_of

_CHART_COLOURS = look.NAVY, look.GOLD, look.TEAL, look.SHORT, look.OVER, "#7A5AA6", look.GREY
_SHARE = replace(look.NUMBER, number_format=look.dash_for_zero(look.PERCENT))
_WORDS = replace(look.NAME, align="center")
# A correction below this share of a size's demand is not worth naming.
_LEAST_CORRECTION = 0.02
# The groups of columns that the table of stores always has.
_USUAL_STORE_GROUPS = 7
# The widest table, in characters, that is printed upright.
_PORTRAIT_WIDTH = 130


def size_curves_sheet(
    forecast: Forecast, split: Split, source: str, notices: Sequence[str]
) -> Sheet:
    """Return the Size curves sheet. `source` is a sentence on the sales, and may be empty."""
    stores = _store_table(forecast)
    first_column = name_column("", [*forecast.items, *(each.store for each in forecast.stores)])
    widths = [max(first_column.width, 24), *[14] * 4, 15, *[9] * len(forecast.sizes)]
    if len(stores) > _USUAL_STORE_GROUPS:
        widths.append(22)  # For the column "Corrected for selling out".
    page = Page(names.SIZE_CURVES, widths)
    page.banner(headline(forecast, split), look.GOOD)
    page.lines(
        [
            f"{names.DEMAND} is the units to buy × each store's share × each colour's × the "
            f"store's size curve. Overtype it as you like: it is scaled to Units to buy less the "
            f"Holdback. Set those, Configurations and Box capacities on {names.PARAMETERS}, and "
            "optimize. This sheet does not follow edits.",
            *filter(None, [source]),
        ],
        padding=6,
    )
    _add_curve_chart(page, forecast)
    if forecast.backtest:
        _add_backtest(page, forecast.backtest)
    if any(any(each.lost) for each in forecast.stores):
        _add_lost_sales(page, forecast)
    if notices:
        page.heading("To know before you trust it")
        page.lines(notices, look.WARNING)
    page.heading("The buy")
    page.table(_buy_table(forecast, split))
    page.heading("Each store's curve, and the evidence for it")
    page.lines(
        [
            "Evidence is how many independent customers the store's sales are worth. Own weight "
            "is how much of its curve is its own sales; the rest is pooled."
        ],
        look.NOTE,
    )
    page.table(stores)
    return replace(
        page.sheet(names.SIZE_CURVES, look.TEAL), landscape=sum(widths) > _PORTRAIT_WIDTH
    )


def headline(forecast: Forecast, split: Split) -> str:
    """Return a sentence on the units to buy, the stores that get them, and any holdback."""
    to_stores, held_back = round(split.demand.sum()), round(split.held_back.sum())
    stores = counted(int(split.demand.any(axis=1).sum()), "store")
    buy = f"Buy {counted(to_stores + held_back, 'unit')}"
    if not held_back:
        return f"{buy} for {stores}."
    return f"{buy}: {to_stores:,} for {stores}, and {held_back:,} held back at the warehouse."


def backtest_sentence(test: Backtest) -> str:
    """Return a sentence that compares the three kinds of curve in the back-test."""
    errors = test.errors_in_stock or test.errors
    among = ", among the sizes in stock" if test.errors_in_stock else ""
    return (
        f"Back-test on the last period ({test.period}){among}: these curves err by "
        f"{errors.chosen:.1%}, stores' own by {errors.own:.1%} and the chain's by "
        f"{errors.chain:.1%}."
    )


def _add_curve_chart(page: Page, forecast: Forecast) -> None:
    """Add a chart of the curves of the chain and of its largest groups, with its table."""
    units = np.array([np.multiply(each.curve, each.share) for each in forecast.stores])
    sources = np.array([each.pooled_with for each in forecast.stores])
    groups = {name: units[sources == name].sum(axis=0) for name in dict.fromkeys(sources.tolist())}
    curves = {"All stores": units.sum(axis=0)}
    largest = sorted(groups, key=lambda name: -groups[name].sum())[: len(_CHART_COLOURS) - 1]
    if len(groups) > 1:
        curves |= {
            f"{name} ({(sources == name).sum():,})": groups[name] for name in sorted(largest)
        }
    curves = dict(list(curves.items())[: page.columns - 1])
    chart_area = page.room_for_chart(forecast.sizes)
    # In percentage points, since the chart's axis takes no format from the cells.
    points = (100 * shares_of(np.array([*curves.values()]))).T.tolist()
    style = replace(look.NUMBER, number_format='0.0"%"_)')
    table = page.table(
        [name_column("Size", forecast.sizes), ColumnGroup(list(curves), points, style)]
    )
    page.charts.append(
        Chart(
            "line" if len(curves) > 1 else "column",
            "Per cent of the units in each size",
            categories=Area(table.row + 1, 0, table.height - 1),
            series=Area(table.row, 1, table.height, len(curves)),
            colours=_CHART_COLOURS[: len(curves)],
            place=replace(chart_area, width=min(chart_area.width, 12)),
        )
    )


def _add_backtest(page: Page, test: Backtest) -> None:
    """Add the section that gives the errors of the back-test."""
    page.heading(f"Back-test on the last period ({test.period})")
    page.lines(
        [
            f"Each kind of curve was fitted on the earlier periods and given each store's actual "
            f"total. Its error is the units too many and too few in each size, as a share of the "
            f"{test.units:,.0f} sold. Chance alone causes much of it where stores sell few."
        ],
        look.NOTE,
    )
    table = [
        name_column("Curves", ["Each store's own", "The chain's", "These curves"]),
        column("Error", astuple(test.errors), look.PERCENT),
    ]
    if test.errors_in_stock:
        table.append(column("Among sizes in stock", astuple(test.errors_in_stock), look.PERCENT))
        page.lines(
            ["A sold-out size counts against curves that ask for it, so go by the second figure."],
            look.NOTE,
        )
    page.table(table)


def _add_lost_sales(page: Page, forecast: Forecast) -> None:
    """Add the section that gives each size's sales before and after adding the lost sales."""
    sold = np.array([each.sold for each in forecast.stores]).sum(axis=0)
    lost = np.array([each.lost for each in forecast.stores])
    page.heading("Sizes corrected for selling out")
    page.table(
        [
            name_column("Size", forecast.sizes),
            column("Stores where it sold out", (lost > 0).sum(axis=0).tolist()),
            column("Units sold", sold.tolist()),
            column("Sales lost (estimate)", lost.sum(axis=0).round().tolist()),
            column("Share of sales", shares_of(sold).tolist(), look.PERCENT),
            column("Corrected share", shares_of(sold + lost.sum(axis=0)).tolist(), look.PERCENT),
        ]
    )


def _buy_table(forecast: Forecast, split: Split) -> list[ColumnGroup]:
    """Return the columns of the table of units by item: for the stores, held back, and in all."""
    to_stores = split.to_stores
    figures = {
        names.BUY_HEADERS[1]: to_stores,
        "Held back": split.held_back,
        "Units to buy": to_stores + split.held_back,
    }
    if split.on_hand.any():
        figures["Already on hand"] = split.on_hand.sum(axis=0)
    return [
        name_column(names.ITEM, forecast.items, names.TOTAL),
        *(
            column(header, units.tolist(), total=float(units.sum()))
            for header, units in figures.items()
        ),
    ]


def _store_table(forecast: Forecast) -> list[ColumnGroup]:
    """Return the columns of the table that has each store's share and size curve."""
    stores = forecast.stores
    table = [
        name_column(names.STORE, [each.store for each in stores]),
        column(names.CURVE_HEADERS[1], [each.share for each in stores], "0.00%_)"),
        column("Units sold", [sum(each.sold) for each in stores]),
        column("Evidence", [round(each.evidence, 1) for each in stores]),
        column("Own weight", [round(each.own_weight, 3) for each in stores], "0%_)"),
        ColumnGroup(["Pooled with"], [[each.pooled_with] for each in stores], _WORDS),
        ColumnGroup(forecast.sizes, [each.curve for each in stores], _SHARE),
    ]
    corrected = [
        [
            size
            for size, sold, lost in zip(forecast.sizes, each.sold, each.lost, strict=True)
            if lost > _LEAST_CORRECTION * (sold + lost)
        ]
        for each in stores
    ]
    if any(corrected):
        cells = [[", ".join(sizes) or None] for sizes in corrected]
        table.append(ColumnGroup(["Corrected for selling out"], cells, _WORDS))
    return table
