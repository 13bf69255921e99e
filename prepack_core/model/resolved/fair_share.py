"""Fair share: short supply is divided before the search, so no store can take another's part.

A store's share is the most units of that supply that it may get.
"""

from dataclasses import dataclass

import numpy as np

from ..base import Bools, Floats
from ..inputs.statement import Statement
from .box_totals import BoxTotals, shippable_totals

# Added to every weight in `_least_shares`, so that an item without demand can be taken too.
_WEIGHT_WITHOUT_DEMAND = 1e-6
# A search by halving ends after this many steps, at about a trillionth of its first range.
_BISECTIONS = 40


@dataclass(frozen=True, eq=False)
class Claims:
    """What the stores ask for and what they may get. The fields are those of `ProblemArrays`."""

    demand: Floats
    minimum: Floats
    ceiling: Floats
    min_units: Floats
    max_units: Floats

    def wanted(self) -> Floats:
        """Return the demand by store and item, cut to what the store may get of the item."""
        return np.minimum(self.demand, self.ceiling)

    def usable(self) -> Floats:
        """Return `wanted()`, scaled down in each store whose total is over its Max units.

        This keeps supply from being reserved for a store that could not take it.
        """
        wanted = self.wanted()
        total = wanted.sum(axis=1)
        capped = total > self.max_units
        wanted[capped] *= (self.max_units[capped] / total[capped])[:, None]
        return wanted


def fair_item_shares(problem: Statement, claims: Claims, supply: Floats) -> Floats:
    """Return the most units that each store may get of each item whose `supply` is short.

    The share is infinite for every other item, and for all items if Fair share is off.
    """
    shares = np.full(claims.demand.shape, np.inf)
    if problem.parameters.fair_share:
        wanted, usable = claims.wanted(), claims.usable()
        short = supply < usable.sum(axis=0)
        least = _least_shares(claims, wanted, supply, short)
        for item in np.flatnonzero(short):
            shares[:, item] = apportion(
                supply[item],
                wanted[:, item],
                least[:, item],
                np.ceil(usable[:, item]),
                BoxTotals([1]),
            )
    return shares


def fair_store_shares(problem: Statement, claims: Claims, supply: int | None) -> Floats:
    """Return each store's share of the total `supply`, or infinity if none need be divided."""
    wanted = claims.wanted().sum(axis=1)
    usable = np.minimum(wanted, claims.max_units)
    if not problem.parameters.fair_share or supply is None or supply >= usable.sum():
        return np.full(len(wanted), np.inf)
    totals = shippable_totals(problem)
    room = np.minimum(claims.ceiling.sum(axis=1), claims.max_units)
    most = np.minimum(totals.round_up(wanted), totals.round_down(room))
    least = np.maximum(claims.minimum.sum(axis=1), claims.min_units)
    return apportion(supply, wanted, least, most, totals)


def _least_shares(claims: Claims, wanted: Floats, supply: Floats, short: Bools) -> Floats:
    """Return the fewest units that each store's share of each item must hold.

    These are the per-item minimums, raised where a store cannot reach its Min units without the
    items that the mask `short` picks. It takes those in proportion to what it would get of each at
    the chain's fill rate.
    """
    least, room = claims.minimum.copy(), np.minimum(claims.ceiling, supply)
    needed = claims.min_units - room[:, ~short].sum(axis=1)
    stores = np.flatnonzero(needed > least[:, short].sum(axis=1))
    if not (len(stores) and short.any()):
        return least
    cells = np.ix_(stores, np.flatnonzero(short))
    weight = wanted[cells] * supply[short] / wanted[:, short].sum(axis=0) + _WEIGHT_WITHOUT_DEMAND

    def units_at_scale(scale: Floats) -> Floats:
        """Return the units of the short items, with each store's weights times its `scale`."""
        units = np.minimum(np.floor(weight * scale[:, None]), room[cells])
        return np.asarray(np.maximum(least[cells], units))

    # Find each store's smallest scale that is enough. The range is vast, so halve its logarithm.
    low, high = (
        np.full(len(stores), _WEIGHT_WITHOUT_DEMAND),
        needed[stores] / _WEIGHT_WITHOUT_DEMAND + 1,
    )
    for _ in range(_BISECTIONS):
        middle = np.sqrt(low * high)
        enough = units_at_scale(middle).sum(axis=1) >= needed[stores]
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    least[cells] = units_at_scale(high)
    return least


def apportion(
    supply: float, wanted: Floats, least: Floats, most: Floats, totals: BoxTotals
) -> Floats:
    """Divide `supply` among the stores so that the lowest fill rate is as high as it can be.

    This is Adams's method of apportionment: find the highest common fill rate whose shares, rounded
    up, fit the supply. What is left goes to the stores with the lowest fill rate, the larger first.

    Args:
        supply: The units to divide.
        wanted: Each store's demand.
        least: The fewest units for each store. They are given even if they exceed the supply.
        most: The most units for each store.
        totals: The numbers of units that a store can be sent. Every share is one of them.
    """
    least = totals.round_up(least)

    def shares_at(fill_rate: float) -> Floats:
        """Return the shares that give each store `fill_rate`, as far as its limits allow."""
        return np.maximum(least, np.minimum(most, totals.round_up(fill_rate * wanted)))

    low, high = 0.0, 1.0
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        if shares_at(middle).sum() <= supply:
            low = middle
        else:
            high = middle
    shares = shares_at(low)
    left = supply - shares.sum()
    # The units that would take each store to its next larger total.
    step = np.maximum(np.minimum(most, totals.round_up(shares + 1)) - shares, 0)
    open_stores = np.flatnonzero((step > 0) & (step <= left))
    # Rounded, so that float noise does not break a tie.
    fill_rate = np.round(shares[open_stores] / wanted[open_stores], 9)
    for store in open_stores[np.lexsort((-wanted[open_stores], fill_rate))]:
        if step[store] <= left:
            shares[store] += step[store]
            left -= step[store]
    return shares
