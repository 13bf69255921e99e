"""Make a problem of the demand that was built, with the rules that its source workbook holds."""

from itertools import compress

import numpy as np

from prepack_core.common.limits import MAX_DEMAND_CELLS, MAX_ITEMS
from prepack_core.common.text import quoted
from prepack_core.model import Fault, InputError, ItemRules, Problem, StoreRules
from prepack_core.model.resolved.buy import units_held_back
from prepack_core.reading.buy import problem_with_buy
from prepack_core.reading.cells.text import fold
from prepack_core.reading.report import Report, setting
from prepack_core.reading.styles.rules import StyleSheets
from prepack_core.reading.tables.ignored_rules import ignored_rules
from prepack_core.reading.tables.rules import overlay

from ..data.buy import Split, net_demand
from ..data.results import Forecast
from .details import with_details
from .on_hand import read_on_hand
from .reader import Inputs
from .starting import note_small_boxes


def require_plannable(forecast: Forecast) -> None:
    """Raise `InputError` if the forecast has too many items for a plan, or two of one name."""
    items, stores = forecast.items, len(forecast.stores)
    most = min(MAX_ITEMS, MAX_DEMAND_CELLS // stores)
    if len(items) > most:
        cause = (
            f"{len(forecast.colours):,} colours in {len(forecast.sizes):,} sizes make "
            f"{len(items):,} items, past the limit of {most:,} items for {stores:,} stores."
        )
        raise InputError([Fault(cause, f"Name this buy's colours with {setting('colours')}.")])
    folded = list(map(fold, items))
    if len(set(folded)) < len(items):
        twin = max(items, key=lambda item: folded.count(fold(item)))
        cause = f"Two items would both be called {quoted(twin)}."
        raise InputError([Fault(cause, "Rename one of their colours.")])


def build_problem(inputs: Inputs, forecast: Forecast, report: Report) -> tuple[Problem, Split]:
    """Return the problem of shipping the buy, and how the model divides that buy.

    Raises `InputError` for a fault in the stock on hand or on the optional sheets, or if the buy
    leaves the stores nothing, or one of them too much.
    """
    stores, items = [each.store for each in forecast.stores], forecast.items
    given = inputs.options.given
    on_hand, stock = np.zeros((len(stores), len(items))), None
    if table := inputs.on_hand:
        with report.about(table.book, table.grid.name):
            on_hand, stock = read_on_hand(
                table.grid, inputs.stock, stores, items, inputs.options, report
            )
    sheet = inputs.sales.lines.layout.table.view.grid.name if inputs.sales else ""
    sheets = StyleSheets(stores, items, inputs.options, report)
    if inputs.catalogue:
        sheets.place_in(inputs.catalogue, forecast.cells)
    with report.about(inputs.book):
        rules = sheets.rules(inputs.book, sheet, frozenset())
    report.raise_faults()
    fields = with_details(rules, inputs, stock, forecast, report)
    fields |= {"stores": tuple(stores), "items": tuple(items)}
    _require_units_for_stores(inputs)
    # Stock in the stores does not change what the warehouse will need of each item.
    before_stock = problem_with_buy(given, Report(), demand=forecast.shares.tolist(), **fields)
    buy = before_stock.arrays.buy
    assert buy.for_stores is not None
    demand = net_demand(buy.for_stores, forecast.shares, on_hand)
    problem = problem_with_buy(given, report, demand=demand.tolist(), **fields)
    if on_hand.any() and (problem.arrays.buy.holdback != buy.holdback).any():
        holdbacks = (ItemRules(holdback=units) for units in buy.holdback.tolist())
        by_item = overlay(problem.item_rules, zip(items, holdbacks, strict=True))
        problem = problem.replace(item_rules=by_item)
    problem = _without_unwanted(
        problem.without(*ignored_rules(given.get("ignore_rules"))), forecast
    )
    note_small_boxes(problem, report)
    buy = problem.arrays.buy
    return problem, Split(demand, on_hand, buy.holdback.astype(float), buy.targets.astype(float))


def _require_units_for_stores(inputs: Inputs) -> None:
    """Raise `InputError`, at its cell, if the Holdback is the whole buy."""
    parameters = inputs.parameters
    if parameters.holdback is None or parameters.units is None:
        return
    bare = Problem.model_construct(stores=(), items=(), demand=(), parameters=parameters)
    if units_held_back(bare, 0) >= parameters.units:
        given = inputs.options.given["holdback"]
        cause = f"{quoted(given.text)} leaves nothing for the stores."
        raise given.refusal(cause, "Hold back fewer units, or buy more.")


def _without_unwanted(problem: Problem, forecast: Forecast) -> Problem:
    """Give an overlimit of 0 to each store with no demand, and to each item with no share.

    Shipping without demand would otherwise reach a closed store, or fill a box with a size that is
    not to be bought. The buyer's own overlimits and minimums for them win.
    """
    if not problem.parameters.ship_without_demand:
        return problem
    is_unwanted = ~forecast.shares.any(axis=0) & (problem.arrays.min_per_box == 0)
    by_item = dict.fromkeys(compress(problem.items, is_unwanted), 0) | dict(problem.item_overlimits)
    by_store, store_rules = dict(problem.store_overlimits), dict(problem.store_rules)
    for store in compress(problem.stores, (not any(row) for row in problem.demand)):
        own = store_rules.get(store, StoreRules())
        if own.min_units:
            continue
        by_store[store] = {**dict.fromkeys(problem.items, 0), **by_store.get(store, {})}
        if problem.parameters.min_units:
            store_rules[store] = own.replace(min_units=0)
    return problem.replace(
        item_overlimits=by_item, store_overlimits=by_store, store_rules=store_rules
    )
