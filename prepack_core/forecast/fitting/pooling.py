"""Find the groups of stores that sell alike, and shrink each store's curve toward its group's.

This is empirical Bayes with a mixture of Dirichlet-multinomials. Each group has a curve and a
*strength*, the Dirichlet's concentration: the number of customers that the group's curve is worth
beside a store's own. Within one group, a store's posterior mean is

    (its counts + strength x the group's curve) / (its customers + strength)

The curves and strengths are chosen by maximum likelihood, and the number of groups by penalised
likelihood.
"""

import warnings
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from prepack_core.model.base import Floats, Ints

from ..data.shares import TINY, shares_of

_GROUP_COUNTS = (2, 3, 4, 6, 8, 12)
_LEAST_STORES_IN_A_GROUP = 4
# Groups are found on a sample of the stores with about this many figures, and applied to all.
_MOST_FIGURES = 12_000
_LEAST_STORES_SAMPLED = 300
# No more groups are tried once this many counts in a row have scored no better.
_MOST_MISSES = 2
_KMEANS_TRIES = 3
# The range of a strength, from almost no shrinkage to almost complete shrinkage.
_LOG_STRENGTHS = np.log(1e-2), np.log(1e6)
# The penalty for each parameter of a further group. It is 1 in Akaike's criterion (1974), and
# more here, because the groups were themselves chosen to fit the data.
_PARAMETER_PENALTY = 1.5


@dataclass(frozen=True, eq=False)
class Pooling:
    """The stores' curves after shrinkage.

    Attributes:
        curves: `[store, size]` The posterior mean of each store's curve.
        own_weight: `[store]` The weight of the store's own sales in that curve, from 0 to 1.
        group_of: `[store]` The number of the store's likeliest group.
        by_name: Whether the groups are the ones that the buyer named.
        gain: By how much the groups raise the penalised log-likelihood of one group for all.
    """

    curves: Floats
    own_weight: Floats
    group_of: Ints
    by_name: bool = False
    gain: float = 0.0


@dataclass(frozen=True, eq=False)
class Grouping:
    """The groups of stores that are tried, besides one group for the whole chain.

    Attributes:
        named: `[store]` The number of the group that the buyer put the store in. These groups are
            used if they explain the sales better than those that are found.
        is_searched: Whether to look for groups, which takes most of a fit's time.
    """

    named: Ints | None = None
    is_searched: bool = True


ANY_GROUPS = Grouping()


def pool(counts: Floats, grouping: Grouping) -> Pooling:
    """Shrink each store's curve toward that of the stores like it.

    `counts[store, size]` are the sales, counted as independent customers.
    """
    # The fits are many small steps, which on a busy machine take ten times as long in threads.
    with _thread_pools().limit(limits=1, user_api="blas"):
        return _best_pooling(counts, grouping)


@cache
def _thread_pools() -> Any:
    """Find the thread pools of the loaded libraries. Doing so takes longer than a small fit."""
    import scipy.optimize  # noqa: F401  Its own BLAS must be loaded before it can be limited.
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _best_pooling(counts: Floats, grouping: Grouping) -> Pooling:
    """Try one group, then ever more, then the buyer's groups, and use what scores best."""
    random = np.random.default_rng(0)
    selling = np.flatnonzero(counts.sum(axis=1) > 0)
    sample_size = max(_MOST_FIGURES // counts.shape[1], _LEAST_STORES_SAMPLED)
    chosen = random.permutation(selling)[:sample_size]
    sample = counts[np.sort(chosen)]
    best = _Mixture.fit(sample, np.zeros(len(sample), np.int64))
    ungrouped, misses = best.score, 0
    group_counts = _GROUP_COUNTS if grouping.is_searched and counts.shape[1] > 1 else ()
    for groups in group_counts:
        if groups * _LEAST_STORES_IN_A_GROUP > len(sample) or misses == _MOST_MISSES:
            break
        tried = _Mixture.fit(sample, _first_groups(sample, best, groups))
        if tried.score > best.score:
            best, misses = tried, 0
        else:
            misses += 1
    if grouping.named is not None and len(set(grouping.named.tolist())) > 1:
        named, score = _pool_by_named_groups(counts, grouping.named, chosen)
        if score > best.score:
            return replace(named, gain=score - ungrouped)
    return replace(best.pooling(counts), gain=best.score - ungrouped)


@dataclass(frozen=True, eq=False)
class _Mixture:
    """A fitted mixture of Dirichlet-multinomials, with one component for each group of stores.

    Attributes:
        priors: `[group, size]` The Dirichlet's parameters: the group's curve times its strength.
        log_weights: `[group]` The logarithm of the share of the stores that are in the group.
        score: The log-likelihood less a penalty for each parameter. Higher is better.
    """

    priors: Floats
    log_weights: Floats
    score: float

    @classmethod
    def fit(cls, counts: Floats, first_groups: Ints) -> "_Mixture":
        """Fit the mixture by maximum likelihood, starting with each store in its `first_groups`.

        The optimizer, L-BFGS-B, works on a table with a row for each group: the logits of its
        curve, the logarithm of its strength, and the logit of its weight.
        """
        from scipy.optimize import minimize
        from scipy.special import digamma

        members = np.equal.outer(np.unique(first_groups), first_groups).astype(float)
        groups, sizes = len(members), counts.shape[1]
        totals = counts.sum(axis=1, keepdims=True)
        start = shares_of(members @ counts + shares_of(counts.sum(axis=0)) + 1e-3)
        strength, _ = best_strength(counts, members.T @ start)
        # The data fix a curve far more precisely than a strength, and the optimizer works best if
        # all its variables have one scale. So each is multiplied by roughly 1 / its standard error.
        customers = members @ (totals * (strength + 1) / (strength + totals))
        stores = members.sum(axis=1, keepdims=True)
        scale = np.sqrt(1 + np.hstack([customers * start, stores / 2, stores]))

        def unpack(point: Floats) -> tuple[Floats, Floats]:
            """Turn the optimizer's vector into the priors and the log weights."""
            table = point.reshape(groups, -1) / scale
            strengths = np.exp(np.clip(table[:, -2:-1], *_LOG_STRENGTHS))
            curves = np.exp(table[:, :-2] - _log_of_sum(table[:, :-2]))
            return curves * strengths + TINY, table[:, -1] - _log_of_sum(table[:, -1])

        def loss(point: Floats) -> tuple[float, Floats]:
            """Return the negative log-likelihood and its gradient."""
            priors, log_weights = unpack(point)
            joint = _log_likelihood(counts[:, None], priors) + log_weights
            by_store = _log_of_sum(joint)
            # `membership[store, group]` is the probability that the store is in the group.
            membership, strengths = np.exp(joint - by_store), priors.sum(axis=1)
            # The gradient with respect to the priors, and from it that for each kind of variable.
            by_size = digamma(counts[:, None] + priors) - digamma(priors)
            by_prior = np.einsum("sg,sgz->gz", membership, by_size)
            by_total = digamma(strengths) - digamma(strengths + totals)
            by_prior += (membership * by_total).sum(0)[:, None]
            by_strength = (by_prior * priors).sum(axis=1, keepdims=True)
            by_curve = by_prior * priors - shares_of(priors) * by_strength
            by_weight = membership.sum(axis=0) - len(counts) * np.exp(log_weights)
            gradient = np.column_stack([by_curve, by_strength, by_weight])
            return -float(by_store.sum()), -(gradient / scale).ravel()

        first = np.log(np.hstack([start, np.full((groups, 1), min(strength, 1e4)), stores]))
        options = {"maxiter": 60, "ftol": 1e-7}
        found = minimize(
            loss, (first * scale).ravel(), jac=True, method="L-BFGS-B", options=options
        )
        # The first group has `sizes` parameters, and each further one has a weight as well.
        score = -found.fun - _PARAMETER_PENALTY * (groups - 1) * (sizes + 1) - sizes
        return cls(*unpack(found.x), score)

    def pooling(self, counts: Floats) -> Pooling:
        """Return each store's posterior mean, averaged over the groups that it may be in."""
        from scipy.special import softmax

        joint = np.column_stack([_log_likelihood(counts, prior) for prior in self.priors])
        membership = softmax(joint + self.log_weights, axis=1)
        totals = counts.sum(axis=1)
        weights = membership / (totals[:, None] + self.priors.sum(axis=1))
        own, from_groups = weights.sum(axis=1), weights @ self.priors
        curves = counts * own[:, None] + from_groups
        return Pooling(curves, own * totals, membership.argmax(axis=1))


def _first_groups(counts: Floats, best_so_far: _Mixture, groups: int) -> Ints:
    """Divide the stores into at most `groups` clusters by k-means, for a fit to start from.

    Each store's point is the square root of its smoothed curve, on which scale the noise is about
    the same for rare and common sizes.
    """
    from scipy.cluster.vq import kmeans2

    smoothed = shares_of(counts + shares_of(counts.sum(axis=0)))
    points = np.sqrt((smoothed + best_so_far.pooling(counts).curves) / 2)
    groups = min(groups, len(np.unique(points.round(6), axis=0)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # It warns of an empty cluster, which does no harm.
        tries = [kmeans2(points, groups, minit="++", seed=seed) for seed in range(_KMEANS_TRIES)]
    errors = [((points - centres[labels]) ** 2).sum() for centres, labels in tries]
    _, labels = tries[int(np.argmin(errors))]
    return np.asarray(labels, np.int64)


def _pool_by_named_groups(counts: Floats, group_of: Ints, scored: Ints) -> tuple[Pooling, float]:
    """Shrink each store toward the other stores of its named group. Return that and its score.

    The score is taken on the stores `scored`, to compare with a mixture's. A store is left out of
    its own group's curve, since it would otherwise be predicting itself.
    """
    totals = counts.sum(axis=1, keepdims=True)
    chain = shares_of(counts.sum(axis=0)) + TINY
    strength, _ = best_strength(counts[scored], chain)
    # The strength and the groups' curves depend on each other, so each is fitted twice in turn.
    for _ in range(2):
        # A large store counts for less than its customers, since all of them deviate alike.
        effective = counts * (strength + 1) / (strength + np.maximum(totals, 1))
        sums = np.zeros((int(group_of.max()) + 1, counts.shape[1]))
        np.add.at(sums, group_of, effective)
        # The chain's curve is added as one customer per size, for a group with few sales.
        others = shares_of(np.maximum(sums[group_of] - effective, 0) + chain * counts.shape[1])
        strength, score = best_strength(counts[scored], others[scored])
    curves = shares_of(counts + strength * others)
    own_weight = (totals / (totals + strength))[:, 0]
    # The penalty is 1, for the strength, as no store's curve was fitted to its own sales.
    return Pooling(curves, own_weight, group_of, by_name=True), score - 1


def best_strength(counts: Floats, curves: Floats) -> tuple[float, float]:
    """Return the strength that makes `counts` likeliest around `curves`, and the log-likelihood."""
    from scipy.optimize import minimize_scalar

    found = minimize_scalar(
        lambda log: -_log_likelihood(counts, curves * np.exp(log)).sum(),
        bounds=_LOG_STRENGTHS,
        options={"xatol": 0.02},
    )
    return float(np.exp(found.x)), -float(found.fun)


def _log_of_sum(logs: Floats) -> Floats:
    """Return log(sum(exp)) along the last axis. SciPy's is slow on small tables."""
    largest = logs.max(axis=-1, keepdims=True)
    return np.asarray(largest + np.log(np.exp(logs - largest).sum(axis=-1, keepdims=True)))


def _log_likelihood(counts: Floats, priors: Floats) -> Floats:
    """Return the Dirichlet-multinomial log-likelihood of `counts`, with sizes on the last axis.

    The multinomial coefficient is left out, since it is the same for every prior.
    """
    from scipy.special import gammaln

    strengths = priors.sum(axis=-1)
    by_size = (gammaln(counts + priors) - gammaln(priors)).sum(axis=-1)
    return np.asarray(by_size + gammaln(strengths) - gammaln(strengths + counts.sum(axis=-1)))
