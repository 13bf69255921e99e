"""Let a style with few sales borrow from the other styles what they show of each store.

A store's *lean* is how much more or less of each size it sells than the chain does, in any style.
The style's own chain curve times that lean is the prior for the store's curve. How much is borrowed
follows from the style's own sales, by empirical Bayes as in `pooling`.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Self

import numpy as np

from prepack_core.common.text import counted, named
from prepack_core.model.base import Floats, Ints

from ..data.history import History
from ..data.shares import TINY, rake, shares_of
from .history_fit import HistoryFit
from .pooling import Grouping, best_strength

# The powers of the lean that are weighed against each other, and the belief in each beforehand.
# At 0 the style is fitted alone.
_POWERS, _BELIEFS = (0.0, 0.5, 1.0), (0.1, 0.2, 0.7)
# A store that should have sold this many units of a style, and sold none, did not carry it.
_UNITS_THAT_PROVE_ABSENCE = 10
# A style with this many units for each store goes by its own sales alone.
_AMPLE_UNITS = 200
# With fewer stores, nothing shows how far stores differ.
_FEWEST_STORES = 4
# Groups of stores are searched for if the leans leave more than this share of their variance.
_MOST_UNEXPLAINED = 0.4
# Less than this share of a curve is not worth a word.
LEAST_BORROWED = 0.05


@dataclass(frozen=True, eq=False)
class RelatedStyles:
    """What the other styles with the same sizes show of the stores.

    Attributes:
        count: How many such styles there are.
        stores: The stores that sold any of them.
        sizes: The names of the sizes.
        sold: `[store, size]` The units of them that were sold.
        expected: `[store, size]` The same units, had each store sold each style's chain curve.
    """

    count: int
    stores: Sequence[str]
    sizes: Sequence[str]
    sold: Floats
    expected: Floats

    def aligned(self, history: History) -> tuple[Floats, Floats]:
        """Return `sold` and `expected` for the stores and sizes of `history`, in its order."""
        row_of = {store: row for row, store in enumerate(self.stores)}
        rows = [row_of.get(store, -1) for store in history.stores]
        columns = [self.sizes.index(size) for size in history.sizes]
        sold, expected = (
            np.vstack([table, np.zeros(len(self.sizes))])[np.ix_(rows, columns)]
            for table in (self.sold, self.expected)
        )
        return sold, expected


@dataclass(frozen=True, eq=False)
class SeasonCurves:
    """The net sales of each style of a season, by store and size."""

    stores: Sequence[str]
    # By style: its sizes, and its units as `[store, size]` for all of `stores`.
    sales: Mapping[str, tuple[list[str], Floats]]

    @classmethod
    def of(cls, histories: Mapping[str, History]) -> Self:
        """Gather the sales of the styles, which must spell their stores alike."""
        stores = sorted({store for history in histories.values() for store in history.stores})
        row_of, sales = {store: row for row, store in enumerate(stores)}, {}
        for style, history in sorted(histories.items()):
            units = np.zeros((len(stores), len(history.sizes)))
            units[[row_of[store] for store in history.stores]] = history.net_sales()
            sales[style] = list(history.sizes), units
        return cls(stores, sales)

    def for_style(self, own: Collection[str], sizes: Sequence[str]) -> RelatedStyles | None:
        """Return what the styles other than `own` that have all these sizes show, if any do."""
        others = [
            units[:, [their_sizes.index(size) for size in sizes]]
            for style, (their_sizes, units) in self.sales.items()
            if style not in own and set(sizes) <= set(their_sizes)
        ]
        if not others:
            return None
        sold = np.sum(others, axis=0)
        expected = np.sum([np.outer(u.sum(axis=1), shares_of(u.sum(axis=0))) for u in others], 0)
        sells = sold.any(axis=1)
        if sells.sum() < _FEWEST_STORES:
            return None
        stores = list(compress(self.stores, sells))
        return RelatedStyles(len(others), stores, list(sizes), sold[sells], expected[sells])


def has_few_sales(history: History) -> bool:
    """Whether a style has sold so little in each store that the other styles may tell more."""
    return bool(history.net_sales().sum() < _AMPLE_UNITS * len(history.stores))


def with_silent_stores(history: History, related: RelatedStyles) -> History:
    """Add to a history the stores that have no line in it, so that they are fitted too."""
    known = set(history.stores)
    return replace(
        history, stores=[*history.stores, *(s for s in related.stores if s not in known)]
    )


def grouping_for(history: History, named: Ints | None, related: RelatedStyles | None) -> Grouping:
    """Return the groups to try for a style. None are searched for if the leans explain its stores.

    They do if they take away most of the variance between the stores' true curves, which is in
    proportion to 1 / (1 + strength). Groups could then not outweigh the borrowed curves.
    """
    if related is None:
        return Grouping(named)
    sold = history.net_sales()
    chain, lean = shares_of(sold.sum(axis=0)), _lean(*related.aligned(history))
    leaning = rake(shares_of(chain * lean, otherwise=chain), sold.sum(axis=1), chain)
    around_chain, _ = best_strength(sold[:, chain > 0], chain[chain > 0])
    around_leans, _ = best_strength(sold[:, chain > 0], leaning[:, chain > 0])
    unexplained = (1 + around_chain) / (1 + around_leans)
    return Grouping(named, is_searched=unexplained > _MOST_UNEXPLAINED)


def borrow(history: History, fit: HistoryFit, related: RelatedStyles) -> HistoryFit:
    """Return `fit` with its curves and volumes moved toward what the other styles show."""
    sold, expected = related.aligned(history)
    volumes = _borrowed_volumes(fit.volumes, sold.sum(axis=1))
    own = shares_of(fit.sold + fit.lost) * fit.curves.effective_customers[:, None]
    customers, alone = own.sum(axis=1, keepdims=True), fit.curves
    chain, lean = shares_of(fit.volumes @ alone.shares), _lean(sold, expected)
    candidates, own_weights, scores = [], [], []
    for power in _POWERS:
        prior = rake(shares_of(chain * lean**power, otherwise=chain), volumes, chain)
        strength, score = best_strength(own[:, chain > 0], prior[:, chain > 0])
        candidates.append((own + strength * prior) / (customers + strength))
        own_weights.append(customers[:, 0] / (customers[:, 0] + strength))
        scores.append(score)
    # Alone, the style may have groups of stores, which its own fit has already looked for.
    candidates[0], own_weights[0] = alone.shares, alone.own_weight
    scores[0] += alone.gain
    weights = shares_of(np.array(_BELIEFS) * np.exp(np.array(scores) - max(scores)))
    shares = rake(np.tensordot(weights, candidates, 1), volumes, chain)
    borrowed = (weights[1:] @ (1 - np.array(own_weights[1:]))) * sold.any(axis=1)
    curves = replace(alone, shares=shares, own_weight=weights @ own_weights, borrowed=borrowed)
    return replace(fit, curves=curves, volumes=volumes)


def borrowing_notices(history: History, fit: HistoryFit, related: RelatedStyles) -> list[str]:
    """Return a sentence on how much was borrowed, and one on stores that sold none of the style."""
    others, notices = counted(related.count, "other style"), []
    borrowed = float(shares_of(fit.volumes) @ fit.curves.borrowed)
    if borrowed >= LEAST_BORROWED:
        # With no figure in it, a season can say this once. The Size curves sheet has each store's.
        how = "mostly" if borrowed > 1 / 2 else "partly"
        notices.append(f"The stores' curves rest {how} on how they sell {others} in these sizes.")
    if silent := list(compress(history.stores, (fit.volumes > 0) & ~fit.sold.any(axis=1))):
        notices.append(
            f"With so few sales, it may be chance that none were in {named('store', silent)}. The "
            f"share there goes by {others}; a store list (--stores) can leave a store out."
        )
    return notices


def _lean(sold: Floats, expected: Floats) -> Floats:
    """Return each store's factor on each size, shrunk toward 1 as far as it may be chance."""
    usual = shares_of(expected, otherwise=1 / expected.shape[1]) + TINY
    strength, _ = best_strength(sold, usual)
    return np.asarray(shares_of(sold + strength * usual) / usual)


def _borrowed_volumes(volumes: Floats, of_others: Floats) -> Floats:
    """Shrink the stores' volumes toward their shares of the other styles, keeping the total.

    If some store plainly did not carry the style, no store that sold none is given any.
    """
    expected = volumes.sum() * shares_of(of_others)
    is_limited = (expected[volumes == 0] > _UNITS_THAT_PROVE_ABSENCE).any()
    compared = (of_others > 0) & ((volumes > 0) | (not is_limited))
    if (volumes[compared] > 0).sum() < 2:
        return volumes
    own, usual = volumes[compared], shares_of(of_others[compared])
    strength, _ = best_strength(own, usual)
    result = volumes.copy()
    result[compared] = shares_of(own + strength * usual) * own.sum()
    return result
