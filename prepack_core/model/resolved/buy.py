"""How the buy is divided before there is a plan: the stores' part, and each item's holdback."""

import math
from dataclasses import dataclass, field

import numpy as np

from prepack_core.common.limits import MAX_COUNT, MAX_UNITS_PER_CELL
from prepack_core.common.rounding import divide_in_proportion
from prepack_core.settings.forms import FormError, holdback_terms

from ..base import Floats, Ints
from ..inputs.statement import Statement

# Demand that misses the stores' part by no more than this share of it is left as it is.
_SUM_NOISE = 1e-9


@dataclass(frozen=True, eq=False)
class BuyParts:
    """The parts of a buy, as far as they depend on no plan.

    Attributes:
        for_stores: Units to buy less the holdback, or None if no Units to buy are given.
        limit: The most units that the buy lets a plan ship, or None if it sets no limit.
        demand_scale: What the stated demand is multiplied by, to add up to `for_stores`.
        holdback: `[item]` The units that are held back whatever the plan ships.
        targets: `[item]` How `for_stores` would best be divided: by demand, within each item's
            Supply. It is all 0 if no Units to buy are given.
    """

    for_stores: int | None = None
    limit: int | None = None
    demand_scale: float = 1.0
    holdback: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    targets: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))

    @property
    def takes_leftovers(self) -> bool:
        """Whether what a plan leaves of the stores' part joins the holdback, and is ordered."""
        return self.for_stores is not None and bool(self.holdback.any())


def divide_buy(problem: Statement, stated_demand: Floats, item_supply: Floats) -> BuyParts:
    """Divide the buy of `problem`. `stated_demand` is `[store, item]`, before any scaling."""
    parameters, by_item = problem.parameters, stated_demand.sum(axis=0)
    total = float(by_item.sum())
    weights = by_item if total else np.ones(len(by_item))
    held_back = units_held_back(problem, total)
    holdback = _holdback_by_item(problem, held_back, weights)
    if parameters.units is None:
        return BuyParts(holdback=holdback, targets=np.zeros_like(holdback))
    for_stores, extra = parameters.units - held_back, parameters.extra_units or 0
    limit = None if extra >= MAX_COUNT else for_stores + extra
    targets = divide_in_proportion(for_stores, weights, most=item_supply)
    return BuyParts(for_stores, limit, _scale(total, for_stores), holdback, targets)


def stated_holdbacks(problem: Statement) -> list[int | None]:
    """Return each item's own Holdback, or None where it has none."""
    return [getattr(problem.item_rules.get(item), "holdback", None) for item in problem.items]


def units_held_back(problem: Statement, total_demand: float) -> int:
    """Return the whole holdback: that of Parameters, or else the sum of those on Items.

    A share is one of Units to buy. Without those, it is a share of the demand and the holdback
    together.
    """
    parameters = problem.parameters
    if parameters.holdback is None:
        return sum(filter(None, stated_holdbacks(problem)))
    units, share = holdback_terms(parameters.holdback)
    whole = total_demand / (1 - share) if parameters.units is None else parameters.units
    return units + round(round(share * whole, 6))


def require_divisible_buy(problem: Statement) -> None:
    """Raise `FormError` if the buy leaves the stores nothing, or one of them too much."""
    units = problem.parameters.units
    if units is None:
        return
    total = math.fsum(map(sum, problem.demand))
    held_back = units_held_back(problem, total)
    if held_back >= units:
        raise FormError(
            f"A holdback of {held_back:,} leaves nothing of the {units:,} to buy for the stores.",
            "Hold back fewer units, or buy more.",
        )
    most = max(map(max, problem.demand)) * _scale(total, units - held_back)
    if most > MAX_UNITS_PER_CELL:
        raise FormError(
            f"With {units:,} to buy, one store would get {most:,.0f} of one item, past the limit "
            f"of {MAX_UNITS_PER_CELL:,}.",
            "Check the number.",
        )


def _scale(total_demand: float, for_stores: int) -> float:
    """Return the factor that makes the demand add up to `for_stores`. No demand stays none."""
    if not total_demand or math.isclose(total_demand, for_stores, rel_tol=_SUM_NOISE):
        return 1.0
    return for_stores / total_demand


def _holdback_by_item(problem: Statement, held_back: int, demand: Floats) -> Ints:
    """Divide the holdback among the items.

    An item with a Holdback of its own keeps it, and the others share the rest by their `demand`.
    Where that cannot give the total, the items' own are scaled to it.
    """
    stated = stated_holdbacks(problem)
    own = np.array([units or 0 for units in stated], dtype=np.int64)
    demand_of_others = np.where([units is None for units in stated], demand, 0)
    rest = held_back - int(own.sum())
    if rest == 0:
        return own
    if rest > 0 and demand_of_others.any():
        return own + divide_in_proportion(rest, demand_of_others)
    return divide_in_proportion(held_back, own if own.any() else demand)
