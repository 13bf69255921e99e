"""The plan that ships one ratio pack, which Summary and the trade-off compare a plan with.

A ratio pack holds the items in the ratio of their total demand. It is shipped under every rule but
those on a box's contents. A store's cost is then convex in its number of boxes, so taking the boxes
that save most is optimal, and needs no search.
"""

from typing import NamedTuple

import numpy as np

from prepack_core.common.limits import MAX_CONFIGURATIONS
from prepack_core.common.rounding import round_to_total

from .base import Floats, Ints
from .checker import Evaluation, check
from .inputs.rules import FixedPack, pack_costs
from .plan import Plan
from .problem import Problem
from .resolved.arrays import ProblemArrays

# Every capacity is tried while capacities times stores times items stay below this.
_MOST_CELLS = 1_000_000
_LEAST_CAPACITIES, _MOST_CAPACITIES = 12, 100
# The most boxes that a plan can send to one store.
_MOST_BOXES = 10**8
# A box must save more than this, so that the noise of floats sends none.
_LEAST_SAVING = 1e-9


class RatioPlan(NamedTuple):
    """The cheapest plan with one ratio pack, and the problem that allows only that pack."""

    problem: Problem
    plan: Plan
    evaluation: Evaluation


def needs_search(problem: Problem) -> bool:
    """Whether only a solver can ship a ratio pack fairly, because loose units may top it up."""
    return problem.parameters.loose_cost is not None


def best_ratio_plan(problem: Problem) -> RatioPlan | None:
    """Return the cheapest checked plan with one ratio pack, of whichever capacity is best.

    Return None if no such plan keeps the rules, or if the problem `needs_search`.
    """
    if needs_search(problem):
        return None
    affordable = _MOST_CELLS // problem.arrays.demand.size
    found = []
    for pack in ratio_packs(problem, min(max(affordable, _LEAST_CAPACITIES), _MOST_CAPACITIES)):
        # Of all the limits, only fair shares depend on the packs.
        rules = restrict_to_packs(problem, (pack,)) if problem.parameters.fair_share else problem
        if allocation := _allocate(rules, np.array(pack.units)):
            found.append((*allocation, pack))
    if not found:
        return None
    _, boxes, pack = min(found, key=lambda each: each[0])
    restricted = restrict_to_packs(problem, (pack,))
    plan = Plan.from_arrays(restricted, [pack.units], boxes)
    evaluation = check(restricted, plan)
    return RatioPlan(restricted, plan, evaluation) if evaluation.valid else None


def ratio_packs(problem: Problem, most: int) -> list[FixedPack]:
    """Return a ratio pack for each capacity, or for `most` of them, the likeliest to be best first.

    Of too many, those above a store's mean demand are dropped first, and then the rest are thinned.
    """
    demand = problem.arrays.demand
    if not demand.any():
        return []
    by_item, sizes = demand.sum(axis=0), list(problem.parameters.capacities)
    if len(sizes) > most:
        mean = by_item.sum() / len(demand)
        sizes = sizes[: max(sum(size <= mean for size in sizes), most)]
    if len(sizes) > most:
        # The smallest, where one unit matters most, and then ever longer steps.
        spread = np.geomspace(most // 2, len(sizes), most - most // 2 + 1).round().astype(int) - 1
        sizes = [sizes[position] for position in sorted({*range(most // 2), *spread.tolist()})]
    # A pack with one or two units of each item is likeliest to be best.
    sizes.sort(key=lambda size: abs(size - 1.5 * len(problem.items)))
    contents = (round_to_total(by_item * size / by_item.sum(), size) for size in sizes)
    return [FixedPack(name="Ratio pack", units=units.astype(int).tolist()) for units in contents]


def restrict_to_packs(problem: Problem, packs: tuple[FixedPack, ...]) -> Problem:
    """Return `problem` with `packs` locked and no other configuration allowed.

    The rules on a box's contents are lifted, so that packs that break them can still be compared.
    Packs with the same contents count as one, and the solver is set to `auto`.
    """
    prices = pack_costs(problem.fixed_packs)
    locked = (pack.replace(locked=True, box_cost=prices.get(pack.units)) for pack in packs)
    packs = tuple({pack.units: pack for pack in locked}.values())
    item_rules = {
        item: rules.replace(min_per_box=None, max_per_box=None)
        for item, rules in problem.item_rules.items()
    }
    parameters = problem.parameters.replace(
        configurations=min(len(packs), MAX_CONFIGURATIONS),
        capacities=[sum(pack.units) for pack in packs],
        one_colour_per_box=False,
        solver="auto",
    )
    return problem.model_copy(
        update={"fixed_packs": packs, "item_rules": item_rules, "parameters": parameters}
    )


def _allocate(problem: Problem, pack: Ints) -> tuple[float, Ints] | None:
    """Return the cheapest way to ship only `pack`, or None if the rules allow none.

    That is its cost above the cost of shipping nothing, and the boxes for each store.
    """
    arrays, parameters, packed = problem.arrays, problem.parameters, pack > 0
    if arrays.minimum[:, ~packed].any():
        return None
    fewest, most = _box_limits(arrays, pack)
    in_supply = min(arrays.supply / pack.sum(), (arrays.item_supply[packed] / pack[packed]).min())
    most_in_all = min(np.floor(in_supply), most.sum())
    fewest_in_all = max(fewest.sum(), parameters.min_order or 0)
    nothing = None if fewest.any() else (0.0, np.zeros(len(fewest), dtype=np.int64))
    if (fewest > most).any() or fewest_in_all > most_in_all:
        return nothing
    edges, prices = _box_prices(arrays, pack)
    required = np.diff(np.minimum(edges, fewest[:, None]))
    optional = np.diff(np.minimum(edges, most[:, None])) - required
    taken = np.where(prices < -_LEAST_SAVING, optional, 0)
    wanted = fewest.sum() + taken.sum()
    if not fewest_in_all <= wanted <= most_in_all:
        count = np.clip(wanted, fewest_in_all, most_in_all) - fewest.sum()
        taken = _cheapest(optional, prices, count)
    sent = required + taken
    cost = float((sent * prices).sum()) + parameters.setup_cost
    if nothing and cost >= 0:
        return nothing
    return cost, sent.sum(axis=1).astype(np.int64)


def _box_limits(arrays: ProblemArrays, pack: Ints) -> tuple[Floats, Floats]:
    """Return the fewest and the most boxes of `pack` that each store may get."""
    packed, size = pack > 0, pack.sum()
    floors = (arrays.minimum[:, packed] / pack[packed]).max(axis=1)
    room = np.minimum(arrays.ceiling, arrays.item_share)[:, packed] / pack[packed]
    in_all = np.minimum(arrays.max_units, arrays.store_share) / size
    most = np.minimum.reduce([room.min(axis=1), in_all, arrays.max_boxes]).clip(max=_MOST_BOXES)
    return np.ceil(np.maximum(floors, arrays.min_units / size)), np.floor(most)


def _box_prices(arrays: ProblemArrays, pack: Ints) -> tuple[Floats, Floats]:
    """Return each store's runs of boxes that add the same to the cost, as `[store, run]`.

    Each box from `edges[run]` to `edges[run + 1]` adds `prices[run]`, which rises with the run. It
    rises twice for each item: at the box that passes the item's demand, and at the next.
    """
    packed = pack > 0
    units, demand = pack[packed], arrays.demand[:, packed]
    short = arrays.understock_penalty[packed]
    swing = short + arrays.overstock_penalty[packed]
    whole = np.floor(demand / units)
    rest = demand - whole * units
    start = np.zeros((len(demand), 1))
    edges = np.hstack([start, whole, whole + 1])
    rises = np.hstack([start, swing * (units - rest), swing * rest])
    order = np.argsort(edges, axis=1, kind="stable")
    misfit = np.take_along_axis(rises, order, axis=1).cumsum(axis=1) - short @ units
    prices = arrays.priority[:, None] * misfit + arrays.box_costs(pack[None])[0]
    return np.hstack([np.take_along_axis(edges, order, axis=1), start + np.inf]), prices


def _cheapest(boxes: Floats, prices: Floats, count: float) -> Floats:
    """Return how many of the `boxes` of each run are among the `count` cheapest of all."""
    runs = np.flatnonzero(boxes)
    runs = runs[np.argsort(prices.ravel()[runs], kind="stable")]
    lengths, taken = boxes.ravel()[runs], np.zeros(boxes.size)
    taken[runs] = np.clip(count - (lengths.cumsum() - lengths), 0, lengths)
    return taken.reshape(boxes.shape)
