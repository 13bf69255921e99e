"""Hand on the details that the inputs hold, such as SKUs, costs and store names, to the buy.

What the buyer typed comes first, then the store list, the sales and the stock on hand. The details
of a product are taken only from lines of this buy's own style, colour and size.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from prepack_core.common.text import listed, named, quoted
from prepack_core.model import ItemRules, Parameters, StoreRules
from prepack_core.model.base import Ints
from prepack_core.model.inputs.rules import split_item
from prepack_core.reading.cells.text import NameFinder
from prepack_core.reading.demand.summing.demand import Demand
from prepack_core.reading.descriptions import (
    describes_the_product,
    fill_items_from_demand,
    fill_stores_from_demand,
    fill_style_from_demand,
)
from prepack_core.reading.report import Report
from prepack_core.reading.tables.rules import overlay
from prepack_core.settings.table import ITEM_COLUMNS
from prepack_core.sheets import names

from ..data.history import History
from ..data.results import Forecast
from .history import colours_and_sizes
from .reader import Inputs

_ITEM_DETAILS = ("sku", "barcode", "unit_cost")


def with_details(
    rules: Mapping[str, Any],
    inputs: Inputs,
    stock: Demand | None,
    forecast: Forecast,
    report: Report,
) -> dict[str, Any]:
    """Return the `rules`, which are fields of a `Problem`, and its parameters, with blanks filled.

    `stock` is the stock on hand as it was read. It is this buy's, so it may name the style.
    """
    style = inputs.parameters.style or (stock.style if stock else "") or None
    from_list = (
        (store.code, StoreRules(name=store.name or None, address=store.address or None))
        for store in inputs.stores
        if store.name or store.address
    )
    parts = (
        (item, ItemRules(colour=colour or None, size=size or None))
        for item, (colour, size) in zip(forecast.items, forecast.cells, strict=True)
        if split_item(item) != (colour, size)
    )
    details = _Details(
        forecast,
        inputs.parameters.replace(style=style),
        overlay(rules["item_rules"], parts, only_blanks=True),
        overlay(rules["store_rules"], from_list, only_blanks=True),
        {},
    )
    if past := inputs.past:
        with report.about(inputs.book):
            if past.like:
                details.take_stores(past.summed, report)
            if own := (past.own if past.like else past):
                periods = _periods(own.summed, own.history)
                details.take(own.summed, _sold_as(own.summed, forecast), report, periods)
            else:
                _note_not_taken(past.summed, named("style", map(quoted, past.like)), report)
    if stock and inputs.on_hand:
        with report.about(inputs.on_hand.book, inputs.on_hand.grid.name):
            details.take(stock, _spelt_as(list(stock.items), forecast.items), report)
    details.items = inputs.row.with_unit_cost(details.items, forecast.items)
    details.report_gaps(report)
    return {
        **rules,
        "parameters": details.parameters,
        "item_rules": details.items,
        "store_rules": details.stores,
    }


@dataclass
class _Details:
    """The details of the buy, as one input after another fills their blanks."""

    forecast: Forecast
    parameters: Parameters
    items: dict[str, ItemRules]
    stores: dict[str, StoreRules]
    # What the inputs gave, by field and then by the buy's item, or by None for another item.
    found: dict[str, dict[str | None, object]]

    def take_stores(self, source: Demand, report: Report) -> None:
        """Fill the blank names of stores from the sales or the stock."""
        stores = fill_stores_from_demand({}, source, report)
        codes = _spelt_as(list(stores), [each.store for each in self.forecast.stores])
        named_stores = ((code, stores[name]) for name, code in codes.items())
        self.stores = overlay(self.stores, named_stores, only_blanks=True)

    def take(
        self, source: Demand, in_buy: Mapping[str, str], report: Report, periods: Ints | None = None
    ) -> None:
        """Fill blanks from the sales or the stock. `in_buy` has the buy's name for their items."""
        self.take_stores(source, report)
        if not self._is_this_style(source, report):
            return
        self.parameters = fill_style_from_demand(self.parameters, source, report)
        described = fill_items_from_demand({}, source, report, periods)
        for field in _ITEM_DETAILS:
            values = {in_buy.get(name): getattr(each, field) for name, each in described.items()}
            self._take_item_values(field, values, report)

    def _is_this_style(self, source: Demand, report: Report) -> bool:
        """Whether all the lines are of the buy's style. If not, say what is left behind."""
        styles, style = list(filter(None, source.source.lines.by_style())), self.parameters.style
        if not styles or (len(styles) == 1 and (not style or _spelt_as([style], styles))):
            return True
        whose = "several styles" if len(styles) > 1 else f"style {quoted(styles[0])}"
        _note_not_taken(source, whose, report)
        return False

    def _take_item_values(
        self, field: str, values: Mapping[str | None, Any], report: Report
    ) -> None:
        """Fill one field of the items, and name those for which an earlier input gave another."""
        differing = []
        for item, value in values.items():
            if value is None:
                continue
            earlier = self.found.setdefault(field, {}).setdefault(item, value)
            if item is not None and earlier != value:
                differing.append(quoted(item))
        new = (
            (item, ItemRules(**{field: value}))
            for item, value in values.items()
            if item is not None and value is not None
        )
        self.items = overlay(self.items, new, only_blanks=True)
        if differing:
            report.notices.append(
                f"The {ITEM_COLUMNS[field].title} of {listed(differing)} differs from that in the "
                "sales, and is not used."
            )

    def report_gaps(self, report: Report) -> None:
        """Name the items, such as those of a new colour, that lack a detail which others have."""
        titles_by_items: dict[tuple[str, ...], list[str]] = {}
        for field in self.found:
            lacking = tuple(
                item
                for item in self.forecast.items
                if getattr(self.items.get(item), field, None) is None
            )
            if lacking:
                titles_by_items.setdefault(lacking, []).append(ITEM_COLUMNS[field].title)
        for items, titles in titles_by_items.items():
            report.notices.append(
                f"Type the {listed(titles)} of {named('item', list(items))} on {names.ITEMS}: "
                "those of other items are not used for them."
            )


def _note_not_taken(source: Demand, whose: str, report: Report) -> None:
    """Say that the details in the lines of other styles are left behind, if they have any."""
    if describes_the_product(source):
        report.notices.append(
            f"The SKUs, barcodes, costs, description and vendor of {whose} are not taken for "
            f"this buy. Type its own on {names.ITEMS} and {names.PARAMETERS}."
        )


def _spelt_as(spellings: list[str], known: list[str]) -> dict[str, str]:
    """Return the `known` name that each of `spellings` means. One that means none is left out."""
    finder = NameFinder(known)
    found = {name: finder.find(name, name) for name in spellings}
    return {name: known[index] for name, index in found.items() if index is not None}


def _sold_as(sales: Demand, forecast: Forecast) -> dict[str, str]:
    """Return the buy's item for each item of the sales that alone has its colour and size."""
    colours, sizes = colours_and_sizes(sales.source)
    cells = [(colours.text(index), sizes.text(index)) for index in range(len(sales.items))]
    in_buy, counts = dict(zip(forecast.cells, forecast.items, strict=True)), Counter(cells)
    return {
        item: in_buy[cell]
        for item, cell in zip(sales.items, cells, strict=True)
        if cell in in_buy and counts[cell] == 1
    }


def _periods(sales: Demand, history: History) -> Ints:
    """Return the period of each cell of the sales' lines. The history has those of an item."""
    periods = np.zeros_like(sales.source.item_of)
    periods[sales.source.item_of >= 0] = history.period
    return periods
