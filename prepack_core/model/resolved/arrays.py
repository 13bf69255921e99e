"""A problem's demand and rules, worked out as read-only numpy arrays.

`prepack_core.model` defines the words overlimit, ceiling, cell and room.
"""

import dataclasses
import math
from collections.abc import Mapping, Sequence

import numpy as np

from prepack_core.common.limits import MAX_UNITS_PER_BOX
from prepack_core.settings.forms import overlimit_terms
from prepack_core.settings.rule_names import Rule

from ..base import Floats, Ints
from ..inputs.rules import pack_costs
from ..inputs.statement import Statement
from .buy import BuyParts, divide_buy
from .fair_share import Claims, fair_item_shares, fair_store_shares

# Forecasts carry rounding noise: 2.9999999999 units of room is room for 3.
ROUNDING_NOISE = 1e-9


@dataclasses.dataclass(frozen=True, eq=False)
class ProblemArrays:
    """A problem's demand and rules as read-only arrays, with every default filled in.

    A limit is a whole number held as a float, so that infinity can mean no limit.

    Attributes:
        demand: `[store, item]` The units wanted, scaled to any Units to buy.
        ceiling: `[store, item]` The most units that the overlimit and Ship without demand allow.
        minimum: `[store, item]` The fewest units: the higher of the two `minimums()`.
        item_share: `[store, item]` The most units that Fair share allows.
        store_share: `[store]` The most units over all items that Fair share allows.
        priority: `[store]` What the store's penalties are multiplied by.
        max_boxes: `[store]` The most boxes.
        min_units: `[store]` The fewest units over all items, or 0 where no minimum applies.
        max_units: `[store]` The most units over all items.
        presentation_minimum: `[item]` The fewest units for a store that has demand for the item.
        understock_penalty: `[item]` The cost of a unit short.
        overstock_penalty: `[item]` The cost of a unit over demand.
        item_supply: `[item]` The most units for all stores together.
        min_per_box: `[item]` The fewest units in a box.
        max_per_box: `[item]` The most units in a box.
        colour: `[item]` The number of the item's colour, from 0 in order of first appearance.
        min_each: The fewest units of each item that a store may receive, or 0.
        box_cost: The cost of handling one box.
        pack_costs: By contents, the cost of the boxes whose cost is not `box_cost`.
        buy: The stores' part of the buy, and the holdback.
        supply_limits: The most units over all stores and items, by each rule that sets a limit.
    """

    demand: Floats
    ceiling: Floats
    minimum: Floats
    item_share: Floats
    store_share: Floats
    priority: Floats
    max_boxes: Floats
    min_units: Floats
    max_units: Floats
    presentation_minimum: Floats
    understock_penalty: Floats
    overstock_penalty: Floats
    item_supply: Floats
    min_per_box: Ints
    max_per_box: Ints
    colour: Ints
    min_each: int
    box_cost: float
    pack_costs: Mapping[tuple[int, ...], float]
    buy: BuyParts = dataclasses.field(default_factory=BuyParts)
    supply_limits: Mapping[Rule, int] = dataclasses.field(default_factory=dict)

    def __post_init__(self) -> None:
        for array in vars(self).values():
            if isinstance(array, np.ndarray):
                array.setflags(write=False)

    @property
    def supply(self) -> float:
        """The most units that a plan may ship, over all stores and items."""
        return float(min(self.supply_limits.values(), default=math.inf))

    @property
    def supply_rule(self) -> Rule:
        """The rule that sets `supply`: Total supply, or Units to buy."""
        return min(
            self.supply_limits, key=self.supply_limits.__getitem__, default=Rule.TOTAL_SUPPLY
        )

    def minimums(self) -> dict[Rule, Floats]:
        """Return the fewest units as `[store, item]`, for each of the two per-item minimums."""
        return _minimums(self.demand, self.ceiling, self.presentation_minimum, self.min_each)

    def box_costs(self, contents: Ints) -> Floats:
        """Return the cost of one box of each configuration in `contents[configuration, item]`."""
        return box_costs(contents, self.pack_costs, self.box_cost)


def box_costs(
    contents: Ints, costs_by_contents: Mapping[tuple[int, ...], float], default: float
) -> Floats:
    """Return the cost of one box of each configuration in `contents[configuration, item]`.

    Contents that are in `costs_by_contents` have that cost, and all others cost `default`.
    """
    return np.array(
        [costs_by_contents.get(tuple(box), default) for box in contents.tolist()], dtype=np.float64
    )


def _minimums(
    demand: Floats, ceiling: Floats, presentation: Floats, min_each: int
) -> dict[Rule, Floats]:
    """Return the units that each per-item minimum asks for, in the cells where it applies."""
    return {
        Rule.PRESENTATION_MINIMUM: np.where(demand > 0, presentation, 0.0),
        Rule.MIN_EACH: np.where(ceiling > 0, float(min_each), 0.0),
    }


def build_arrays(problem: Statement) -> ProblemArrays:
    """Work out the arrays of a problem. A store's or an item's own rule replaces the chain's."""
    parameters = problem.parameters

    def per_item(field: str, default: float) -> Floats:
        return _column(problem.items, problem.item_rules, field, default)

    def per_store(field: str, default: float) -> Floats:
        return _column(problem.stores, problem.store_rules, field, default)

    item_supply = per_item("supply", math.inf)
    stated_demand = np.array(problem.demand, dtype=np.float64)
    buy = divide_buy(problem, stated_demand, item_supply)
    demand = stated_demand * buy.demand_scale
    limits = {Rule.BUY: buy.limit, Rule.TOTAL_SUPPLY: parameters.supply}
    supply_limits = {rule: most for rule, most in limits.items() if most is not None}
    ceiling = _ceiling(problem, demand)
    presentation, min_each = per_item("presentation_minimum", 0), parameters.min_each or 0
    minimum = np.maximum(*_minimums(demand, ceiling, presentation, min_each).values())
    served = demand.any(axis=1) | parameters.ship_without_demand
    min_units = np.where(served, per_store("min_units", parameters.min_units or 0), 0.0)
    max_units = per_store("max_units", _limit(parameters.max_units))
    claims = Claims(demand, minimum, ceiling, min_units, max_units)
    own_costs = pack_costs(problem.fixed_packs).items()
    colours: dict[str, int] = {}
    colour = [
        colours.setdefault(problem.colour_and_size(item)[0], len(colours)) for item in problem.items
    ]
    return ProblemArrays(
        demand=demand,
        ceiling=ceiling,
        minimum=minimum,
        item_share=fair_item_shares(problem, claims, item_supply),
        store_share=fair_store_shares(problem, claims, min(supply_limits.values(), default=None)),
        priority=per_store("priority", 1),
        max_boxes=per_store("max_boxes", _limit(parameters.max_boxes)),
        min_units=min_units,
        max_units=max_units,
        presentation_minimum=presentation,
        understock_penalty=per_item("understock_penalty", parameters.understock_penalty),
        overstock_penalty=per_item("overstock_penalty", parameters.overstock_penalty),
        item_supply=item_supply,
        min_per_box=per_item("min_per_box", 0).astype(np.int64),
        max_per_box=per_item("max_per_box", MAX_UNITS_PER_BOX).astype(np.int64),
        colour=np.array(colour, dtype=np.int64),
        min_each=min_each,
        box_cost=parameters.box_cost,
        pack_costs={units: cost for units, cost in own_costs if cost != parameters.box_cost},
        buy=buy,
        supply_limits=supply_limits,
    )


def _limit(most: int | None) -> float:
    """Return `most`, or infinity if there is no limit."""
    return math.inf if most is None else most


def _column(
    names: Sequence[str], rules: Mapping[str, object], field: str, default: float
) -> Floats:
    """Return `field` of each name's rules as an array, with `default` where it is not set."""
    values = (getattr(rules.get(name), field, None) for name in names)
    return np.array([default if value is None else value for value in values], dtype=np.float64)


def _ceiling(problem: Statement, demand: Floats) -> Floats:
    """Return the most whole units that each store may get of each item: demand plus overlimit."""
    default = problem.parameters.overlimit
    by_item = {item: problem.item_overlimits.get(item, default) for item in problem.items}

    def allowance(overlimits: Mapping[str, int | str], wanted: Floats) -> Floats:
        """Return the units allowed over the demand `wanted`, given an overlimit for each item."""
        units, fraction = np.array([overlimit_terms(limit) for limit in overlimits.values()]).T
        return np.asarray(units + fraction * wanted)

    over = allowance(by_item, demand)
    for store, name in enumerate(problem.stores):
        if of_store := problem.store_overlimits.get(name):
            over[store] = allowance(by_item | of_store, demand[store])
    ceiling: Floats = np.floor(demand + over + ROUNDING_NOISE)
    if not problem.parameters.ship_without_demand:
        ceiling[demand == 0] = 0
    return ceiling
