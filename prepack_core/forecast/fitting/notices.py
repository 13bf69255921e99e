"""Notices of what the buyer should know about the sales before trusting the demand."""

from itertools import compress

import numpy as np

from prepack_core.common.text import named
from prepack_core.model.base import Floats

from ..data.buy import Buy, ListedStore
from ..data.history import History, sum_into_array
from ..data.shares import shares_of
from .history_fit import HistoryFit

# If a product should have sold more than this many of a size and sold none, that is no accident.
_UNITS_THAT_PROVE_A_GAP = 20
# A sum of fractions that is only this far below 0 is 0.
_ROUNDING_NOISE = 1e-9
NO_STOCK = (
    "There is no stock by period, so sales are taken for demand. The curves may understate the "
    "best sizes, which sell out first."
)


def size_notices(history: History, fit: HistoryFit, buy: Buy) -> list[str]:
    """Return the notices about what may distort the size curves."""
    notices = []
    if history.stock is None:
        notices.append(NO_STOCK)
    notices += _unsold_size_notices(history, fit, buy)
    if short := list(compress(history.sizes, fit.never_in_stock & fit.sold.any(axis=0))):
        notices.append(
            f"No store had {named('size', short)} left at the end of any period, so nothing shows "
            "how many more would have sold, and the curves understate it. Give shorter periods."
        )
    if missing := _sizes_missing_from_a_product(history):
        notices.append(
            f"Some styles or colours never sold in {named('size', missing)}. If they did not come "
            "in it, the curves understate it: keep only those with the whole range."
        )
    net = sum_into_array(fit.sold.shape, (history.store, history.size), history.units)
    if returned := list(compress(history.stores, net.min(axis=1) < -_ROUNDING_NOISE)):
        stores = named("store", returned)
        notices.append(f"More of a size was returned than sold in {stores}. That counts as 0.")
    if fit.curves.favours_recent:
        notices.append("Sizes have been drifting, so recent periods count for more.")
    return notices


def _unsold_size_notices(history: History, fit: HistoryFit, buy: Buy) -> list[str]:
    """Return the notices about sizes that never sold, or that the typed curve leaves out."""
    units_sold = dict(zip(history.sizes, fit.sold.sum(axis=0).tolist(), strict=True))
    notices = []
    if buy.curve:
        notices.append("The chain has the typed curve. The sales only say how its stores differ.")
        if new := [size for size in buy.curve if not units_sold.get(size)]:
            notices.append(
                f"There are no sales of {named('size', new)}, so the typed share is used in every "
                "store."
            )
        if dropped := [size for size in history.sizes if size not in buy.curve]:
            notices.append(f"The typed curve leaves out {named('size', dropped)} of the sales.")
    elif unsold := [size for size in history.sizes if not units_sold[size]]:
        notices.append(
            f"There is no demand for {named('size', unsold)}, which never sold. To buy some all "
            'the same, type the chain\'s curve in the parameter "Size curve" (--curve).'
        )
    return notices


def _sizes_missing_from_a_product(history: History) -> list[str]:
    """Return the sizes in which some product never sold, though it should have sold many."""
    units = np.zeros((int(history.product.max()) + 1, len(history.sizes)))
    np.add.at(units, (history.product, history.size), np.abs(history.units))
    expected = np.outer(units.sum(axis=1), shares_of(units.sum(axis=0)))
    is_gap = (units == 0) & (expected > _UNITS_THAT_PROVE_A_GAP)
    return list(compress(history.sizes, is_gap.any(axis=0)))


def store_list_notices(
    history: History, listed: dict[str, ListedStore], codes: list[str], volumes: Floats
) -> list[str]:
    """Return the notices about stores that are in the sales or on the store list, but not both.

    `codes` are the listed stores, and `volumes` is what each of them sold in the history.
    """
    notices = []
    if absent := [code for code in history.stores if code not in listed]:
        notices.append(f"There is no demand for {named('store', absent)}: not on the store list.")
    if new := list(compress(codes, volumes == 0)):
        notices.append(
            f"With no sales, {named('store', new)} took the curve of its group, grade or chain."
        )
    return notices


def store_notices(history: History, fit: HistoryFit, listed: dict[str, ListedStore]) -> list[str]:
    """Return the notices about stores that opened late, stopped selling, or never sold.

    A store is not named if the store list leaves it out or gives it a volume.
    """
    goes_by_sales = [
        not listed or (code in listed and listed[code].volume is None) for code in history.stores
    ]
    notices = []
    if late := list(compress(history.stores, fit.opened_late & goes_by_sales)):
        notices.append(
            f"The share of {named('store', late)} is scaled up for the periods before the first "
            "sale."
        )
    if closed := list(compress(history.stores, fit.seems_closed & goes_by_sales)):
        notices.append(
            f"Sales stopped before the last period in {named('store', closed)}. If closed, leave "
            "them off a store list (--stores)."
        )
    never_sold = list(compress(history.stores, fit.volumes == 0))
    if never_sold and not listed:
        notices.append(
            f"There is no demand for {named('store', never_sold)}, with no sales. To supply them, "
            "give a store list (--stores)."
        )
    return notices
