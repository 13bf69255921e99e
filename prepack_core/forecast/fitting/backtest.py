"""The back-test: fit the curves without the last period, and score them on that period."""

import numpy as np

from prepack_core.model.base import Bools, Ints

from ..data.history import History
from ..data.results import Backtest, CurveErrors
from ..data.shares import misplaced_units, shares_of
from .borrowing import RelatedStyles, borrow
from .history_fit import HistoryFit, fit_history


def backtest(
    history: History,
    fit: HistoryFit,
    named_groups: Ints | None,
    related: RelatedStyles | None = None,
) -> Backtest | None:
    """Score the fitted curves, the stores' own and the chain's on the last period.

    `fit` is that of the whole history, and is used only for the sizes sold out at the end.
    Returns None unless both the last period and those before it sold something.
    """
    earlier = history.before_last_period()
    before = earlier.net_sales()
    actual = history.take(history.period == len(earlier.periods)).net_sales()
    if not (before.any() and actual.any()):
        return None
    chain = shares_of(before.sum(axis=0))
    own = shares_of(before, otherwise=chain)
    earlier_fit = fit_history(earlier, named_groups)
    chosen = (borrow(earlier, earlier_fit, related) if related else earlier_fit).curves.shares

    def errors_among(counted: Bools) -> CurveErrors | None:
        """Score the curves on the `counted[store, size]` cells, or return None if none sold."""
        units = actual * counted
        if not units.any():
            return None
        own_error, chain_error, chosen_error = (
            float(misplaced_units(shares_of(curves * counted), units).sum() / units.sum())
            for curves in (own, chain, chosen)
        )
        return CurveErrors(own=own_error, chain=chain_error, chosen=chosen_error)

    errors = errors_among(np.ones(actual.shape, bool))
    assert errors is not None
    errors_in_stock = errors_among(~fit.last_sold_out) if fit.last_sold_out.any() else None
    return Backtest(history.periods[-1], float(actual.sum()), errors, errors_in_stock)
