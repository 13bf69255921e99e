"""Summary's headline figures, its table of the order, and that of the stores that fit worst."""

from dataclasses import replace

from prepack_core.model import Evaluation, Problem, Result
from prepack_core.model.orders.totals import OrderTotals
from prepack_core.sheets import names
from prepack_core.sheets.description import Cell

from ...parts import look
from ...parts.links import Links
from ...parts.page import Tile
from ...parts.table import ColumnGroup, column, name_column
from ..fit import PlanFit
from ..store_names import store_names
from ..workings.order import NO_VALUE

# The page has one column for each headline figure, and its widest table needs this many.
_TILE_COUNT = 7
_TO_STORES, _HELD_BACK, _ORDERED = "To stores", "Held back", "Ordered"
_MOST_WORST_STORES = 5


def headline_tiles(
    problem: Problem, evaluation: Evaluation, fit: PlanFit, links: Links
) -> list[Tile]:
    """Return the headline figures: the units, the money and the fit, and boxes if there is room."""
    order, tiles = fit.order, []
    if order.units_to_buy is not None:
        tiles.append(Tile("Units to buy", order.units_to_buy))
    tiles += [
        Tile(_TO_STORES, links.figure("units", order.to_stores)),
        Tile(_HELD_BACK, links.figure("held back", order.held_back)),
        Tile(_ORDERED, links.figure("units ordered", order.ordered)),
    ]
    if order.value is not None:
        tiles.append(Tile(_value_title(problem), _order_value(order, links), look.RATE))
    tiles.append(Tile("Fill rate", links.figure("fill rate", evaluation.fill_rate), look.FILL_RATE))
    if fit.ratio_cost:
        gain = links.figure("gain", 1 - evaluation.cost / fit.ratio_cost)
        tiles.append(Tile("Gain on ratio pack", gain, "0%_)"))
    tiles += [
        Tile("Boxes", links.figure("boxes", evaluation.boxes)),
        Tile("Configurations", links.figure("configurations", evaluation.configurations_used)),
        Tile("Units short", links.figure("short", evaluation.understock), fit.units_format),
    ]
    return tiles[:_TILE_COUNT]


def cost_tiles(evaluation: Evaluation, fit: PlanFit, links: Links) -> list[Tile]:
    """Return the plan's cost, and that of one ratio pack if there is one to compare with."""
    tiles = [Tile("Cost", links.figure("cost", evaluation.cost), look.MONEY)]
    if fit.ratio_cost is not None:
        tiles.append(Tile("One ratio pack", fit.ratio_cost, look.MONEY))
    return tiles


def order_table(problem: Problem, result: Result, fit: PlanFit, links: Links) -> list[ColumnGroup]:
    """Return the table of each item's units to stores, held back and ordered, and their value."""
    order = fit.order

    def units(header: str, table: str, total_table: str, by_item: list[int]) -> ColumnGroup:
        total = links.figure(total_table, sum(by_item))
        return column(header, links.figures(table, by_item), total=total)

    groups = [
        name_column(names.ITEM, problem.items, names.TOTAL),
        units(_TO_STORES, "item shipped", "units", [each.to_stores for each in order.items]),
    ]
    if problem.parameters.loose_cost is not None or result.evaluation.loose_units:
        loose = result.plan.loose_units().sum(axis=0).tolist()
        groups.append(units("Of which loose", "item loose", "loose units", loose))
    held_back = [each.held_back for each in order.items]
    groups.append(units(_HELD_BACK, "item held back", "held back", held_back))
    ordered = units(_ORDERED, "item ordered", "units ordered", [i.ordered for i in order.items])
    groups.append(replace(ordered, style=replace(ordered.style, bold=True)))
    if order.is_priced:
        costs = [None if each.unit_cost is None else float(each.unit_cost) for each in order.items]
        values = [None if i.unit_cost is None else float(i.value or 0) for i in order.items]
        cells = links.figures("item value", values)
        groups.append(column("Unit cost", costs, look.RATE))
        groups.append(column(_value_title(problem), cells, look.RATE, _order_value(order, links)))
    return groups


def worst_stores_table(problem: Problem, fit: PlanFit) -> list[ColumnGroup]:
    """Return the table of the few stores whose misfit costs most. It is empty if none has a cost.

    Its cells are plain values, because an edit of the plan may change which stores are worst.
    """
    worst = fit.worst_first()[:_MOST_WORST_STORES]
    stores = [store for store in worst if fit.store_cost[store] > 0]
    if not stores:
        return []
    figures = [
        replace(group, rows=[group.rows[store] for store in stores])
        for group in fit.store_columns(Links())
    ]
    codes, named = problem.stores, store_names(problem)
    labels = [f"{codes[at]} ({named[at]})" if named[at] else codes[at] for at in stores]
    return [name_column(names.STORE, labels), *figures]


def _value_title(problem: Problem) -> str:
    """Return the title of the order's value, with its currency if one is given."""
    currency = problem.parameters.currency
    return f"Value, {currency}" if currency else "Value"


def _order_value(order: OrderTotals, links: Links) -> Cell:
    """Return the cell for the value of the whole order, which has no number if it is unknown."""
    if order.value is not None:
        return links.figure("order value", float(order.value))
    return links.figure("order value", NO_VALUE) if links.is_live else None
