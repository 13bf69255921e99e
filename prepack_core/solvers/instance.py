"""A problem as plain arrays, which can be cut down to some of its stores or items."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from prepack_core.model import Problem
from prepack_core.model.base import Bools, Floats, Ints
from prepack_core.model.resolved.arrays import box_costs

# The cells of demand in one piece of `Instance.in_pieces`.
_PIECE_CELLS = 50_000
_STORE_FIELDS = "count", "priority", "max_boxes", "max_units", "min_units"
_CELL_FIELDS = "demand", "ceiling", "minimum"
_ITEM_FIELDS = "under", "over", "item_supply", "min_per_box", "max_per_box", "colour"


@dataclass(frozen=True, eq=False)
class Instance:
    """The demand and the rules of a problem as numbers, with no names.

    A row stands for `count` identical stores, and is called a store here. An infinite limit is no
    limit.
    """

    # By [store, item]. `ceiling` and `minimum` are the most and the fewest units that may be sent.
    demand: Floats
    ceiling: Floats
    minimum: Floats
    # By [store].
    count: Floats
    priority: Floats
    max_boxes: Floats
    max_units: Floats
    min_units: Floats
    # By [item]. `under` and `over` are the penalties for a unit of understock and of overstock.
    under: Floats
    over: Floats
    item_supply: Floats
    min_per_box: Ints
    max_per_box: Ints
    colour: Ints
    # The contents of the locked packs, by [pack, item].
    locked: Ints
    # For the whole plan. `configurations` includes the locked packs, and `supply` is Total supply.
    capacities: Ints
    configurations: int
    supply: float
    box_cost: float
    pack_costs: Mapping[tuple[int, ...], float]  # by contents; these replace `box_cost`
    setup_cost: float
    loose_cost: float  # infinite where loose units are forbidden
    one_colour: bool
    max_configurations_per_store: int  # different configurations that one store may get
    min_order: int

    @classmethod
    def of(cls, problem: Problem) -> Self:
        """Return `problem` as arrays, with one row for each store."""
        arrays, parameters = problem.arrays, problem.parameters
        supply = arrays.supply
        locked = [pack.units for pack in problem.locked_packs]
        limit = np.minimum(arrays.item_share, np.minimum(arrays.item_supply, supply))
        return cls(
            demand=arrays.demand.copy(),
            ceiling=np.minimum(arrays.ceiling, limit),
            minimum=arrays.minimum.copy(),
            count=np.ones(len(problem.stores)),
            priority=arrays.priority.copy(),
            max_boxes=arrays.max_boxes.copy(),
            max_units=np.minimum(np.minimum(arrays.store_share, arrays.max_units), supply),
            min_units=arrays.min_units.copy(),
            under=arrays.understock_penalty.copy(),
            over=arrays.overstock_penalty.copy(),
            item_supply=arrays.item_supply.copy(),
            min_per_box=arrays.min_per_box.copy(),
            max_per_box=arrays.max_per_box.copy(),
            colour=arrays.colour.copy(),
            locked=np.array(locked, dtype=np.int64).reshape(len(locked), len(problem.items)),
            capacities=np.array(parameters.capacities, dtype=np.int64),
            configurations=parameters.configurations,
            supply=supply,
            box_cost=float(parameters.box_cost),
            pack_costs=arrays.pack_costs,
            setup_cost=float(parameters.setup_cost),
            loose_cost=np.inf if parameters.loose_cost is None else float(parameters.loose_cost),
            one_colour=parameters.one_colour_per_box,
            max_configurations_per_store=parameters.max_configurations_per_store
            or parameters.configurations,
            min_order=parameters.min_order or 0,
        )

    @property
    def stores(self) -> int:
        """The number of rows, each of which may stand for several identical stores."""
        return len(self.demand)

    @property
    def items(self) -> int:
        """The number of items."""
        return len(self.under)

    @property
    def free_configurations(self) -> int:
        """The number of configurations to design, beside the locked packs."""
        return self.configurations - len(self.locked)

    @property
    def allows_loose(self) -> bool:
        """Whether units may be sent outside boxes."""
        return self.loose_cost < np.inf

    @property
    def has_supply_limit(self) -> bool:
        """Whether the supply is limited, in total or of some item."""
        return bool(self.supply < np.inf or np.isfinite(self.item_supply).any())

    @property
    def has_minimums(self) -> bool:
        """Whether some store must get something."""
        return bool(self.minimum.any() or self.min_units.any())

    @property
    def has_store_limits(self) -> bool:
        """Whether boxes of different items compete for a store's boxes, units or configurations.

        Limits on boxes and units count only if they bind at more than a tenth of the rows.
        """
        volume = self.demand.sum(axis=1)
        limited = (self.max_units < volume) | (self.max_boxes * self.sizes[0] < volume)
        limited |= self.min_units > volume / 2
        return bool(limited.mean() > 0.1 or self.max_configurations_per_store < self.configurations)

    @property
    def least_penalty(self) -> float:
        """The lowest penalty above zero for a unit short or over, or 1 if all are zero.

        It is the scale against which a tie-breaking term can be made too small to matter.
        """
        penalties = np.append(self.under, self.over) * self.priority.min()
        return float(penalties[penalties > 0].min()) if penalties.any() else 1.0

    @property
    def sizes(self) -> Ints:
        """The capacities that boxes can have, in rising order. These are not sizes of items."""
        return self.capacities if self.free_configurations > 0 else np.unique(self.locked.sum(1))

    @property
    def box_groups(self) -> Ints:
        """A number for each item, which is the same for items that may share a box."""
        return self.colour if self.one_colour else np.zeros_like(self.colour)

    def box_costs(self, contents: Ints) -> Floats:
        """Return the cost of one box of each configuration in `contents[configuration, item]`."""
        return box_costs(contents, self.pack_costs, self.box_cost)

    def allows_boxes(self, boxes: Floats) -> Bools:
        """Return, for each row of `boxes[box, item]`, whether it is empty or a legal box."""
        least = self.min_per_box * np.ones_like(boxes)
        allowed = np.isin(boxes.sum(axis=1), self.capacities)
        allowed &= (boxes <= self.max_per_box).all(axis=1)
        if self.one_colour:
            # A box may hold only the items of its own colour, and only their minimums apply.
            own = self.colour == self.colour[boxes.argmax(axis=1)][:, None]
            allowed &= ~(boxes * ~own).any(axis=1)
            least *= own
        return np.asarray(allowed & (boxes >= least).all(axis=1) | ~boxes.any(axis=1))

    def at_cheapest_box_cost(self) -> Self:
        """Return a relaxation in which every box costs what the cheapest does."""
        return self.changed(box_cost=min([self.box_cost, *self.pack_costs.values()]), pack_costs={})

    def without_idle_limits(self) -> Self:
        """Return the same instance without the limits that no plan within the ceilings can pass."""
        room = self.ceiling.sum(axis=1)

        def binding(limit: Floats | float, most: Floats | float) -> Floats:
            """Return `limit` if it is below `most` anywhere, and otherwise no limit."""
            return np.where(np.any(limit < most), limit, np.inf)

        return self.changed(
            max_units=binding(self.max_units, room),
            max_boxes=binding(self.max_boxes, np.floor(room / self.sizes[0])),
            item_supply=binding(self.item_supply, self.count @ self.ceiling),
            supply=float(binding(self.supply, self.count @ room)),
        )

    def changed(self, **changes: Any) -> Self:
        """Return a copy with these fields replaced."""
        return replace(self, **changes)

    def with_stores(self, stores: Ints, count: Floats) -> Self:
        """Return a copy with only the rows `stores`, which then stand for `count` stores each."""
        rows = {name: getattr(self, name)[stores] for name in (*_STORE_FIELDS, *_CELL_FIELDS)}
        return self.changed(**{**rows, "count": count})

    def in_pieces(self) -> Iterator[Self]:
        """Yield the instance in pieces of consecutive rows, to keep working arrays small."""
        stores = max(_PIECE_CELLS // self.items, 1)
        if stores >= self.stores:
            yield self
            return
        for rows in np.array_split(np.arange(self.stores), math.ceil(self.stores / stores)):
            yield self.with_stores(rows, self.count[rows])

    def with_items(self, items: Ints) -> Self:
        """Return a copy with only these items.

        An entry of `pack_costs` is kept only if its pack holds none of the items that are left out.
        """
        fields = *_CELL_FIELDS, *_ITEM_FIELDS, "locked"
        columns = {name: getattr(self, name).take(items, axis=-1) for name in fields}
        parts = {units: tuple(units[item] for item in items) for units in self.pack_costs}
        pack_costs = {
            part: self.pack_costs[units] for units, part in parts.items() if sum(part) == sum(units)
        }
        return self.changed(**columns, pack_costs=pack_costs)

    def merged(self) -> tuple[Self, Ints]:
        """Return a copy in which identical stores share one row, and the new row of each store.

        The rows come in an order that does not depend on the order of the stores.
        """
        rows = np.column_stack([getattr(self, name) for name in _CELL_FIELDS + _STORE_FIELDS[1:]])
        # Rows are compared as bytes. Adding zero turns -0.0 into 0.0, whose bytes differ.
        keys = np.ascontiguousarray(rows + 0.0).view(f"V{rows.shape[1] * 8}").ravel()
        _, first, row_of = np.unique(keys, return_index=True, return_inverse=True)
        return self.with_stores(first, np.bincount(row_of, self.count).astype(float)), row_of

    def cell_costs(self, shipped: Floats) -> Floats:
        """Return the penalty in each cell if one store of each row gets `shipped[store, item]`."""
        gap = self.demand - shipped
        return self.priority[:, None] * np.maximum(gap * self.under, -gap * self.over)
