"""The back-test: fit the curves without the last period, and score them on that period."""

from dataclasses import dataclass

import numpy as np

from prepack_core.model.base import Bools, Ints

from ..data.history import History
from ..data.results import Backtest, CurveErrors
from ..data.shares import misplaced_units, shares_of
from .borrowing import RelatedStyles, borrow, grouping_for
from .history_fit import fit_history


@dataclass(frozen=True, eq=False)
class BacktestInputs:
    """What a back-test needs. It takes as long as the fit, so it is run only where it is shown.

    Attributes:
        history: All the sales.
        last_sold_out: `[store, size]` Whether the size was sold out in the last period.
        named_groups: `[store]` The number of the group that the buyer put the store in.
        related: What the other styles show of the stores, if the style borrows.
    """

    history: History
    last_sold_out: Bools
    named_groups: Ints
    related: RelatedStyles | None


def backtest(inputs: BacktestInputs) -> Backtest | None:
    """Score the fitted curves, the stores' own and the chain's on the last period.

    Returns None unless both the last period and those before it sold something.
    """
    history, related, sold_out = inputs.history, inputs.related, inputs.last_sold_out
    earlier = history.before_last_period()
    before = earlier.net_sales()
    actual = history.take(history.period == len(earlier.periods)).net_sales()
    if not (before.any() and actual.any()):
        return None
    chain = shares_of(before.sum(axis=0))
    own = shares_of(before, otherwise=chain)
    earlier_fit = fit_history(earlier, grouping_for(earlier, inputs.named_groups, related))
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
    errors_in_stock = errors_among(~sold_out) if sold_out.any() else None
    return Backtest(history.periods[-1], float(actual.sum()), errors, errors_in_stock)
