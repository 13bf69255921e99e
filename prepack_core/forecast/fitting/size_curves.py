"""Fit each store's size curve: shrink it toward like stores, then tune it on held-out periods.

Two things are tuned. The *discount* is the weight of the oldest period beside the newest, which
has 1. The *blend* moves the result away from the pooled curves: -1 is the chain's curve, 0 is the
pooled curve, and 1 is the store's own sales.
"""

from dataclasses import dataclass

import numpy as np

from prepack_core.model.base import Floats, Ints

from ..data.shares import misplaced_units, rake, shares_of
from .design_effect import DesignEffect, estimate_design_effect
from .pooling import ANY_GROUPS, Grouping, Pooling, pool

# The values that are tried. The first of each is the default, which the others must clearly beat.
_DISCOUNTS = (1.0, 0.3, 0.05, 0.002)
_BLENDS: list[float] = sorted(np.linspace(-1, 1, 21).tolist(), key=abs)
_SIMULATED_STORES = 2000


@dataclass(frozen=True, eq=False)
class FittedCurves:
    """Each store's size curve, and what it rests on.

    Attributes:
        shares: `[store, size]` The curves. Each store's shares add up to 1.
        effective_customers: `[store]` How many independent customers its sales are worth.
        own_weight: `[store]` How much of its curve is its own sales, from 0 to 1.
        group_of: `[store]` The number of the group of stores that it was pooled with.
        by_name: Whether those groups are the ones that the buyer named.
        favours_recent: Whether recent periods counted for more than earlier ones.
        gain: How much better the groups explain the sales than none, as in `Pooling`.
        borrowed: `[store]` How much of its curve rests on other styles, from 0 to 1.
    """

    shares: Floats
    effective_customers: Floats
    own_weight: Floats
    group_of: Ints
    by_name: bool
    favours_recent: bool
    gain: float
    borrowed: Floats


def fit_curves(units: Floats, observed: Floats, grouping: Grouping = ANY_GROUPS) -> FittedCurves:
    """Fit a size curve for each store. A size that never sold gets a share of 0.

    Args:
        units: `[store, period, size]` The units sold, plus the estimated lost sales.
        observed: `[store, period]` The share of those units that was really sold. Only that share
            counts as customers, since an estimate adds no information.
        grouping: The groups of stores that may be pooled.
    """
    size_sold = units.sum(axis=(0, 1)) > 0
    period_sold = (units.sum(axis=2) * observed).sum(axis=0) > 0
    units, observed = units[:, period_sold][:, :, size_sold], observed[:, period_sold, None]
    design_effect = estimate_design_effect(units)
    discount, blend = _tune_on_later_periods(units, observed, design_effect, grouping)
    estimates = _CurveEstimates.of(units, observed, design_effect, discount, grouping)
    if blend == 0:
        blend = _tune_on_simulated_sales(estimates)
    shares = np.zeros((len(units), len(size_sold)))
    shares[:, size_sold] = estimates.blend_curves(blend)
    pooling, customers = estimates.pooling, estimates.effective_customers
    own_weight = pooling.own_weight * (1 - abs(blend)) + np.where(customers > 0, max(blend, 0), 0)
    # At a blend of -1 every store has the chain's curve, so they are all one group.
    group_of = pooling.group_of if blend > -1 else np.zeros_like(pooling.group_of)
    borrowed = np.zeros(len(units))
    return FittedCurves(
        shares,
        customers,
        own_weight,
        group_of,
        pooling.by_name,
        discount < 1,
        pooling.gain,
        borrowed,
    )


@dataclass(frozen=True, eq=False)
class _CurveEstimates:
    """The three estimates of the curves that a blend mixes.

    Attributes:
        pooling: The result of shrinking each store toward its group.
        effective_customers: `[store]` How many independent customers its sales are worth.
        chain: `[size]` The curve of all the stores together.
        pooled: `[store, size]` The shrunk curves, raked so that they add up to the chain's.
        own: `[store, size]` The shares of each store's own sales, or `pooled` if it has none.
    """

    pooling: Pooling
    effective_customers: Floats
    chain: Floats
    pooled: Floats
    own: Floats

    @classmethod
    def of(
        cls,
        units: Floats,
        observed: Floats,
        design_effect: DesignEffect,
        discount: float,
        grouping: Grouping,
    ) -> "_CurveEstimates":
        """Make the estimates, with the periods' weights falling geometrically to `discount`."""
        weights = discount ** np.linspace(0, 1, units.shape[1])[::-1, None]
        # Scaled so that they add up to their effective sample size, sum(w)^2 / sum(w^2).
        weights = weights * weights.sum() / (weights**2).sum()
        counts = (design_effect.effective_counts(units * observed) * weights).sum(axis=1)
        pooling = pool(counts, grouping)
        weighted_units = (units * weights).sum(axis=1)
        chain = shares_of(weighted_units.sum(axis=0))
        pooled = rake(pooling.curves, weighted_units.sum(axis=1), chain)
        own = shares_of(weighted_units, otherwise=pooled)
        return cls(pooling, counts.sum(axis=1), chain, pooled, own)

    def blend_curves(self, blend: float) -> Floats:
        """Move the pooled curves toward the stores' own if `blend` > 0, or else the chain's."""
        target = self.own if blend > 0 else self.chain
        return self.pooled * (1 - abs(blend)) + target * abs(blend)


def _tune_on_later_periods(
    units: Floats, observed: Floats, design_effect: DesignEffect, grouping: Grouping
) -> tuple[float, float]:
    """Return the discount and the blend with which the earlier periods best predict the last third.

    The model takes a store's true curve to be fixed. Drift, or any other flaw, shows up here.
    """
    periods = units.shape[1]
    cut = periods - max(periods // 3, 1)
    if cut == 0:
        return _DISCOUNTS[0], _BLENDS[0]
    training = units[:, :cut], observed[:, :cut], design_effect
    held_out = units[:, cut:].sum(axis=1)
    # A store's error counts only as far as its held-out units were really sold.
    store_weights = (shares_of(units[:, cut:].sum(axis=2)) * observed[:, cut:, 0]).sum(axis=1)

    def errors_of(curves: Floats) -> Floats:
        return np.asarray(misplaced_units(curves, held_out) * store_weights)

    discount = _DISCOUNTS[0]
    if cut > 1:
        errors = [
            errors_of(_CurveEstimates.of(*training, each, Grouping(is_searched=False)).pooled)
            for each in _DISCOUNTS
        ]
        discount = _DISCOUNTS[_clear_winner(errors)]
    estimates = _CurveEstimates.of(*training, discount, grouping)
    errors = [errors_of(estimates.blend_curves(blend)) for blend in _BLENDS]
    return discount, _BLENDS[_clear_winner(errors)]


def _tune_on_simulated_sales(estimates: _CurveEstimates) -> float:
    """Return the blend, from 0 to 1, that does best on sales drawn from the fitted model.

    A pooled curve is a posterior mean, which minimises the squared error and not the absolute
    one. Where each store sells only a size or two, a sliver of every other size is right on
    average but nearly always wrong, and the store's own curve does better.
    """
    random = np.random.default_rng(0)
    stores = random.choice(np.flatnonzero(estimates.effective_customers > 0), _SIMULATED_STORES)
    customers = estimates.effective_customers[stores]
    # Draw each store's true curve from its Dirichlet posterior, and then its sales from that.
    concentration = customers / estimates.pooling.own_weight[stores]
    true_curves = shares_of(random.gamma(estimates.pooled[stores] * concentration[:, None]))
    sales = random.poisson(true_curves * customers[:, None]).astype(float)
    blends: list[float] = [blend for blend in _BLENDS if blend >= 0]
    errors = [misplaced_units(estimates.blend_curves(blend)[stores], sales) for blend in blends]
    return blends[_clear_winner(errors)]


def _clear_winner(errors: list[Floats]) -> int:
    """Return the index of the choice with the least error, or 0 unless it clearly beats the first.

    `errors[choice]` is by store. "Clearly" means by two standard errors of the paired differences.
    """
    best = int(np.argmin([each.sum() for each in errors]))
    gains = errors[0] - errors[best]
    return best if gains.sum() > 2 * gains.std() * np.sqrt(len(gains)) else 0
