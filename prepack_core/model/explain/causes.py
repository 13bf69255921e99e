"""The causes for which a store or an item gets nothing, whatever the plan.

Each cause is tested here and nowhere else. `warnings` words some of them before the search, and
`left_out` words them after it.
"""

from enum import Enum, auto

import numpy as np

from ..base import Bools
from ..problem import Problem
from ..resolved.box_totals import box_sizes


class StoreCause(Enum):
    """Why a store gets nothing. "Too small" means less than the `smallest_shipment`."""

    SHORTAGE_IS_FREE = auto()
    NO_BOX_ALLOWED = auto()
    MAX_UNITS_TOO_SMALL = auto()
    DEMAND_TOO_SMALL = auto()
    SUPPLY_TOO_SMALL = auto()
    FAIR_SHARE_TOO_SMALL = auto()
    MIN_PER_BOX_TOO_LARGE = auto()


class ItemCause(Enum):
    """Why an item is not bought. "No room" means that a store may not get even one unit of it."""

    NO_SUPPLY = auto()
    NO_ROOM_IN_ANY_STORE = auto()
    NO_ROOM_WHERE_IN_DEMAND = auto()
    SHORTAGE_IS_FREE = auto()
    NO_BOX_MAY_HOLD_IT = auto()
    IN_NO_LOCKED_PACK = auto()


def smallest_shipment(problem: Problem) -> int:
    """Return the fewest units that a store can be sent: the smallest box, or one loose unit."""
    return box_sizes(problem)[0] if problem.parameters.loose_cost is None else 1


def store_causes(problem: Problem) -> dict[StoreCause, Bools]:
    """Return, for each cause, a mask of the stores that it holds for, even those with no demand.

    `MIN_PER_BOX_TOO_LARGE` bars boxes only, so such a store may still get loose units.
    """
    arrays, parameters = problem.arrays, problem.parameters
    smallest = smallest_shipment(problem)
    whole_boxes_only = parameters.loose_cost is None
    shortage_costs = (arrays.demand > 0) & (arrays.understock_penalty > 0)
    below_min_per_box = (arrays.ceiling < arrays.min_per_box).any(axis=1)
    return {
        StoreCause.SHORTAGE_IS_FREE: np.asarray(~shortage_costs.any(axis=1)),
        StoreCause.NO_BOX_ALLOWED: whole_boxes_only & (arrays.max_boxes == 0),
        StoreCause.MAX_UNITS_TOO_SMALL: arrays.max_units < smallest,
        StoreCause.DEMAND_TOO_SMALL: arrays.ceiling.sum(axis=1) < smallest,
        StoreCause.SUPPLY_TOO_SMALL: np.full(len(problem.stores), arrays.supply < smallest),
        StoreCause.FAIR_SHARE_TOO_SMALL: arrays.store_share < smallest,
        # With one colour per box, an item's Min per box binds only the boxes of its own colour.
        StoreCause.MIN_PER_BOX_TOO_LARGE: np.asarray(
            below_min_per_box & (not parameters.one_colour_per_box)
        ),
    }


def item_causes(problem: Problem) -> dict[ItemCause, Bools]:
    """Return, for each cause, a mask of the items that it holds for, even those with no demand.

    `NO_BOX_MAY_HOLD_IT` and `IN_NO_LOCKED_PACK` bar boxes only, so such an item may go loose.
    """
    arrays, locked = problem.arrays, problem.locked_packs
    has_room = arrays.ceiling >= 1
    has_room_and_demand = has_room & (arrays.demand > 0)
    in_no_locked_pack = np.zeros(len(problem.items), dtype=bool)
    if len(locked) >= problem.parameters.configurations:
        in_no_locked_pack = ~np.any([pack.units for pack in locked], axis=0)
    return {
        ItemCause.NO_SUPPLY: arrays.item_supply < 1,
        ItemCause.NO_ROOM_IN_ANY_STORE: np.asarray(~has_room.any(axis=0)),
        ItemCause.NO_ROOM_WHERE_IN_DEMAND: np.asarray(~has_room_and_demand.any(axis=0)),
        ItemCause.SHORTAGE_IS_FREE: arrays.understock_penalty == 0,
        ItemCause.NO_BOX_MAY_HOLD_IT: arrays.max_per_box == 0,
        ItemCause.IN_NO_LOCKED_PACK: in_no_locked_pack,
    }
