"""Estimate from a history of sales each store's size curve and volume, and each colour's sales."""

from dataclasses import dataclass

import numpy as np

from prepack_core.model.base import Bools, Floats

from ..data.history import History, net_of_returns, sum_into_array
from ..data.shares import TINY, shares_of
from .lost_sales import lost_sales, never_in_stock
from .pooling import ANY_GROUPS, Grouping
from .shelves import Shelves
from .size_curves import FittedCurves, fit_curves

# Adjacent periods are merged into at most this many spans, and into fewer if the table of stores
# by spans by sizes would otherwise have more cells than this.
_MOST_SPANS = 12
_MOST_CELLS = 4_000_000
# A store that would have sold this many units in some spans, and sold none, was not open in them.
_UNITS_THAT_PROVE_ABSENCE = 20
# The chain's pace comes from the stores that sold throughout, if they are this share of all.
_LEAST_SHARE_OF_STEADY_STORES = 0.25
# A store that was open for no more than this share of the chain's sales is not scaled up.
_LEAST_SHARE_OPEN = 0.02


@dataclass(frozen=True, eq=False)
class HistoryFit:
    """What is estimated from a history. Stores, colours and sizes are in the history's order.

    Attributes:
        curves: Each store's size curve.
        sold: `[store, size]` The units sold, net of returns.
        lost: `[store, size]` The estimated sales that were lost because the size had sold out.
        volumes: `[store]` The units sold and lost, scaled up for a store that opened late.
        opened_late: `[store]` Whether the store began to sell well after the first period.
        seems_closed: `[store]` Whether the store stopped selling well before the last period.
        by_colour: `[colour]` The units sold and lost.
        never_in_stock: `[size]` Whether no store had any left at the end of any period.
        last_sold_out: `[store, size]` Whether the size was sold out in the last period.
    """

    curves: FittedCurves
    sold: Floats
    lost: Floats
    volumes: Floats
    opened_late: Bools
    seems_closed: Bools
    by_colour: Floats
    never_in_stock: Bools
    last_sold_out: Bools


def fit_history(history: History, grouping: Grouping = ANY_GROUPS) -> HistoryFit:
    """Estimate the lost sales, if the history has stock, and then the curves and the volumes.

    Some store must have sold more than was returned.
    """
    stores, sizes = len(history.stores), len(history.sizes)
    span_of = history.spans(min(_MOST_SPANS, _MOST_CELLS // (stores * sizes)))
    shape = stores, int(span_of[-1]) + 1, sizes
    cells = history.store, span_of[history.period], history.size
    sold = net_of_returns(sum_into_array(shape, cells, history.units))
    by_colour = np.maximum(
        sum_into_array((len(history.colours),), (history.colour,), history.units), 0
    )
    lost, last_sold_out = np.zeros(shape), np.zeros((stores, sizes), bool)
    always_sold_out = np.zeros(sizes, bool)
    if history.stock is not None:
        shelves = Shelves.of(history)
        lost_by_shelf, always_sold_out = lost_sales(shelves), never_in_stock(shelves)
        # The shelves have spans of their own. Each goes to the span here that its first period has.
        _, first_periods = np.unique(shelves.span_of, return_index=True)
        for shelf_span, period in enumerate(first_periods.tolist()):
            np.add.at(lost[:, span_of[period]], shelves.store, lost_by_shelf[:, shelf_span])
        by_colour += sum_into_array(
            by_colour.shape, (shelves.colour,), lost_by_shelf.sum(axis=(1, 2))
        )
        np.logical_or.at(last_sold_out, shelves.store, shelves.sold_out[:, -1])
    demand_by_span = (sold + lost).sum(axis=2)
    observed_share = sold.sum(axis=2) / np.maximum(demand_by_span, TINY)
    volumes, opened_late, seems_closed = _store_volumes(demand_by_span)
    return HistoryFit(
        curves=fit_curves(sold + lost, observed_share, grouping),
        sold=sold.sum(axis=1),
        lost=lost.sum(axis=1),
        volumes=volumes,
        opened_late=opened_late,
        seems_closed=seems_closed,
        by_colour=by_colour,
        never_in_stock=always_sold_out,
        last_sold_out=last_sold_out,
    )


def _store_volumes(units: Floats) -> tuple[Floats, Bools, Bools]:
    """Return each store's volume, whether it opened late, and whether it seems to have closed.

    A store's volume is its total in `units[store, span]`. If it opened late, that total is divided
    by the share of the chain's sales that fell in the spans in which it was open.
    """
    totals, sells = units.sum(axis=1), units > 0
    has_begun = sells.cumsum(axis=1) > 0
    has_not_ended = sells[:, ::-1].cumsum(axis=1)[:, ::-1] > 0
    is_open = has_begun & has_not_ended
    is_steady = has_begun[:, 0] & has_not_ended[:, -1]
    has_enough_steady = is_steady.sum() >= _LEAST_SHARE_OF_STEADY_STORES * len(units)
    pace_setters = units[is_steady] if has_enough_steady else units
    # Each span's share of the chain's sales.
    pace = shares_of(pace_setters.sum(axis=0))
    if_always_open = totals / np.maximum(is_open @ pace, TINY)
    missed_at_start = if_always_open * (~has_begun @ pace)
    missed_at_end = if_always_open * (~has_not_ended @ pace)
    # A store that skips spans in the middle may just as well have skipped the first or the last.
    is_regular = (sells == is_open).all(axis=1) & (totals >= _UNITS_THAT_PROVE_ABSENCE)
    closed = is_regular & (missed_at_end > _UNITS_THAT_PROVE_ABSENCE)
    late = is_regular & (missed_at_start > _UNITS_THAT_PROVE_ABSENCE) & has_not_ended[:, -1]
    late &= has_begun @ pace > _LEAST_SHARE_OPEN
    return np.where(late, if_always_open, totals), late, closed
