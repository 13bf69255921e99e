"""The possible explanations of why a finished plan gives a store or an item nothing.

`left_out` picks the first that holds. `prepack_core.model` defines overlimit, ceiling and room.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from prepack_core.settings.rule_names import Rule

from ..base import Bools, Floats
from ..plan import Plan
from ..problem import Problem
from ..resolved.box_totals import box_sizes
from ..results.result import Ending
from .causes import ItemCause, StoreCause, item_causes, smallest_shipment, store_causes

_UNDERSTOCK_PENALTY = "Understock penalty"
_TOO_DEAR = "costs more than it saves"
_ENDED_EARLY = "the search ended early"
_EDITED_OR_UNFINISHED = "the plan was edited, or its search needed more time"

# The rule to blame for each cause, and the reason in words, in the order in which they are tried.
# `{smallest}` is the smallest shipment.
_STORE_WORDING = {
    StoreCause.SHORTAGE_IS_FREE: (_UNDERSTOCK_PENALTY, "being short costs nothing"),
    StoreCause.NO_BOX_ALLOWED: (Rule.MAX_BOXES, "no box is allowed"),
    StoreCause.MAX_UNITS_TOO_SMALL: (
        Rule.MAX_UNITS,
        "the most units allowed are fewer than {smallest}",
    ),
    StoreCause.DEMAND_TOO_SMALL: (Rule.CAPACITIES, "demand plus overlimit is less than {smallest}"),
    StoreCause.SUPPLY_TOO_SMALL: (Rule.TOTAL_SUPPLY, "the supply is less than {smallest}"),
    StoreCause.FAIR_SHARE_TOO_SMALL: (
        Rule.FAIR_SHARE,
        "the share of the supply is less than {smallest}",
    ),
}
_ITEM_WORDING = {
    ItemCause.NO_SUPPLY: (Rule.ITEM_SUPPLY, "there is none to buy"),
    ItemCause.NO_ROOM_WHERE_IN_DEMAND: (
        Rule.OVERLIMIT,
        "demand plus overlimit is below one unit everywhere",
    ),
    ItemCause.SHORTAGE_IS_FREE: (_UNDERSTOCK_PENALTY, "being short is free"),
    ItemCause.NO_BOX_MAY_HOLD_IT: (Rule.MAX_PER_BOX, "no box may hold any"),
}


class Explanation(NamedTuple):
    """One possible reason for getting nothing, and the title of the rule to blame, if any."""

    # A mask of the stores or items that it holds for, or one value for them all.
    holds: Bools | np.bool_ | bool
    rule: str | None
    reason: str


class PlanExplainer:
    """Lists the explanations for one plan, the most certain first.

    The causes that hold for any plan come first, then those that follow from this plan's boxes.
    Both `for_stores` and `for_items` end with an explanation that always holds. `ending` is how
    the plan's search ended: one that was cut short might yet have found other boxes.
    """

    def __init__(self, problem: Problem, plan: Plan, ending: Ending) -> None:
        self._ending = ending
        self._ended_early = ending in ("stopped", "time limit")
        self._problem, self._arrays, self._parameters = problem, problem.arrays, problem.parameters
        self._shipped = plan.shipped().astype(np.float64)
        self._send, self._contents = plan.send(), plan.contents()
        self._smallest_box = box_sizes(problem)[0]
        self._store_causes = store_causes(problem)
        self._item_supply_left = self._arrays.item_supply - self._shipped.sum(axis=0)
        self._supply_left = self._arrays.supply - self._shipped.sum()

    @cached_property
    def _barred_without_demand(self) -> Bools:
        """The `[store, item]` cells that may get nothing because they have no demand."""
        return np.asarray((self._arrays.demand == 0) & (not self._parameters.ship_without_demand))

    def for_stores(self) -> Iterator[Explanation]:
        """Yield the explanations of why a store gets nothing."""
        yield from self._for_stores_in_any_plan()
        if self._ended_early:
            yield from self._for_stores_after_an_unfinished_search()
        elif len(self._contents):
            yield from self._for_stores_given_the_configurations()
        else:
            yield from self._for_stores_without_configurations()

    def _for_stores_in_any_plan(self) -> Iterator[Explanation]:
        """Yield an explanation for each cause that leaves a store empty whatever the plan."""
        allows_loose = self._parameters.loose_cost is not None
        smallest = "one unit" if allows_loose else f"the smallest box, of {self._smallest_box:,}"
        for cause, (rule, reason) in _STORE_WORDING.items():
            # With loose units the size of a box is no obstacle, so only the overlimit is to blame.
            is_overlimit = cause is StoreCause.DEMAND_TOO_SMALL and allows_loose
            blamed = Rule.OVERLIMIT if is_overlimit else rule
            if cause is StoreCause.SUPPLY_TOO_SMALL:
                blamed = self._arrays.supply_rule
            yield Explanation(self._store_causes[cause], blamed, reason.format(smallest=smallest))

    def _for_stores_given_the_configurations(self) -> Iterator[Explanation]:
        """Yield an explanation for each kind of obstacle to a box, and then one that always holds.

        Each store is judged by the configuration that has the fewest obstacles in that store.
        """
        store_count = len(self._shipped)
        obstacles = [list(self._obstacles_to_box(index)) for index in range(len(self._contents))]
        # [configuration, obstacle, store]
        holds = np.array(
            [[np.broadcast_to(each.holds, store_count) for each in box] for box in obstacles]
        )
        best_fit = holds.sum(axis=1).argmin(axis=0)
        holds_for_best_fit = holds[best_fit, :, np.arange(store_count)]
        for stores, (_, rule, reason) in zip(holds_for_best_fit.T, obstacles[0], strict=True):
            yield Explanation(stores, rule, reason)
        yield Explanation(True, None, f"no rule bars a box; {_EDITED_OR_UNFINISHED}")

    def _obstacles_to_box(self, index: int) -> Iterator[Explanation]:
        """Yield what may keep one box of configuration `index` from a store that has nothing.

        Every configuration gives the same number of obstacles, in the same order.
        """
        arrays, box = self._arrays, self._contents[index]
        boxes_ordered = self._send[:, index].sum()
        too_many = box > arrays.ceiling
        best = "the box that fits best"
        yield Explanation(
            (too_many & self._barred_without_demand).any(axis=1),
            Rule.SHIP_WITHOUT_DEMAND,
            f"{best} holds an item that is not in demand there",
        )
        yield Explanation(
            (too_many & ~self._barred_without_demand).any(axis=1),
            Rule.OVERLIMIT,
            f"{best} holds more of an item than demand plus overlimit",
        )
        yield Explanation(arrays.max_boxes == 0, Rule.MAX_BOXES, "no box is allowed")
        yield Explanation(
            box.sum() > arrays.max_units, Rule.MAX_UNITS, f"{best} holds too many units"
        )
        yield Explanation(
            (box > arrays.item_share).any(axis=1) | (box.sum() > arrays.store_share),
            Rule.FAIR_SHARE,
            f"{best} holds more than a share of the supply",
        )
        yield Explanation(
            (box > self._item_supply_left).any(),
            Rule.ITEM_SUPPLY,
            f"too little is left of an item in {best}",
        )
        yield Explanation(
            box.sum() > self._supply_left, self._arrays.supply_rule, "the supply has run out"
        )
        yield Explanation(
            boxes_ordered + 1 < (self._parameters.min_order or 0),
            Rule.MIN_ORDER,
            f"too few stores can take {best}",
        )
        demand_met = np.minimum(box, arrays.demand)
        understock_saved = arrays.priority * (demand_met @ arrays.understock_penalty)
        overstock_added = arrays.priority * ((box - demand_met) @ arrays.overstock_penalty)
        gain = understock_saved - overstock_added
        handling = float(arrays.box_costs(box[None])[0])
        setup = 0 if boxes_ordered else self._parameters.setup_cost
        has_own_cost = tuple(box.tolist()) in arrays.pack_costs
        yield Explanation(gain <= 0, Rule.CONFIGURATIONS, f"{best} would do more harm than good")
        yield Explanation(
            (gain > 0) & (gain <= handling),
            Rule.PACK_COST if has_own_cost else Rule.BOX_COST,
            f"{best} costs more to handle than it saves",
        )
        yield Explanation(
            (gain > handling) & (gain <= handling + setup),
            Rule.SETUP_COST,
            f"{best} costs more to set up than it saves",
        )

    def _for_stores_after_an_unfinished_search(self) -> Iterator[Explanation]:
        """Yield the rules that bar every box, and then put the rest down to the search."""
        yield from self._for_stores_given_any_box()
        if len(self._contents):
            # With every configuration locked, more time could not have found another box.
            locked_count = min(len(self._problem.locked_packs), len(self._contents))
            has_every_box = locked_count >= self._parameters.configurations
            for holds, rule, reason in self._for_stores_given_the_configurations():
                # These two depend on what the other stores take, which the search had not settled.
                is_settled = has_every_box and rule not in (Rule.MIN_ORDER, Rule.SETUP_COST)
                if rule is not None and is_settled:
                    yield Explanation(holds & self._cannot_go_loose, rule, reason)
                elif rule is not None:
                    yield Explanation(holds, None, f"{_ENDED_EARLY}, and so far {reason}")
        yield Explanation(True, None, f"{_ENDED_EARLY}, before it found what to send")

    @cached_property
    def _most_saved_per_unit(self) -> Floats:
        """The most that one unit of any item can save in each store."""
        arrays = self._arrays
        highest_penalty = ((arrays.demand > 0) * arrays.understock_penalty).max(axis=1)
        return np.asarray(arrays.priority * highest_penalty)

    @cached_property
    def _cannot_go_loose(self) -> Bools:
        """The stores for which loose units are not allowed, or cost more than they save."""
        loose_cost = self._parameters.loose_cost
        return self._most_saved_per_unit <= (np.inf if loose_cost is None else loose_cost)

    def _for_stores_given_any_box(self) -> Iterator[Explanation]:
        """Yield what keeps a store from every box that could be made, and from loose units too."""
        yield Explanation(
            self._supply_left < smallest_shipment(self._problem),
            self._arrays.supply_rule,
            "the supply has run out",
        )
        for holds, rule, reason in self._obstacles_to_every_box():
            yield Explanation(holds & self._cannot_go_loose, rule, reason)

    def _obstacles_to_every_box(self) -> Iterator[Explanation]:
        """Yield the limits and costs that are proven to keep any box at all from a store."""
        arrays, parameters = self._arrays, self._parameters
        yield from self._obstacles_to_filling_a_box()
        wanted = arrays.demand.sum(axis=1)
        most_useful_units = np.minimum(box_sizes(self._problem)[-1], wanted)
        least_handling = min([parameters.box_cost, *arrays.pack_costs.values()])
        yield Explanation(
            self._most_saved_per_unit * most_useful_units <= least_handling,
            Rule.BOX_COST,
            f"a box {_TOO_DEAR}",
        )
        most_boxes = np.minimum(
            np.floor(arrays.ceiling.sum(axis=1) / self._smallest_box), arrays.max_boxes
        )
        yield Explanation(
            most_boxes.sum() < (parameters.min_order or 0),
            Rule.MIN_ORDER,
            "all the stores together cannot take that many boxes",
        )
        yield Explanation(
            self._most_saved_per_unit @ wanted <= parameters.setup_cost,
            Rule.SETUP_COST,
            f"a configuration {_TOO_DEAR}",
        )

    def _for_stores_without_configurations(self) -> Iterator[Explanation]:
        """Yield why no box at all suits a store, for a plan that has no configuration."""
        if self._ending == "checked":
            # Nothing shows that a search has tried the boxes, so only a proven cause is named.
            yield from self._for_stores_given_any_box()
            yield Explanation(True, None, f"no rule is known to bar a box; {_EDITED_OR_UNFINISHED}")
            return
        if self._parameters.loose_cost is not None:
            yield Explanation(self._cannot_go_loose, Rule.LOOSE_UNITS, f"a loose unit {_TOO_DEAR}")
            yield Explanation(
                self._supply_left < 1, self._arrays.supply_rule, "the supply has run out"
            )
        yield from self._obstacles_to_every_box()
        # The search ran its course and no cause is proven, so the likeliest rule is named.
        for rule, reason in (
            (Rule.MIN_ORDER, "no box was found that is wanted often enough"),
            (Rule.SETUP_COST, f"every configuration that was found {_TOO_DEAR}"),
            (Rule.MIN_PER_BOX, "no box was found that fits"),
            (Rule.BOX_COST, f"every box that was found {_TOO_DEAR}"),
        ):
            yield Explanation(rule in self._problem.rules_in_force, rule, reason)
        yield Explanation(True, Rule.CAPACITIES, "no box was found that does more good than harm")

    def _obstacles_to_filling_a_box(self) -> Iterator[Explanation]:
        """Yield the limits under which no box can be filled for a store.

        The limits are applied one on top of another, so the one that tips the balance is blamed.
        """
        arrays, one_colour = self._arrays, self._parameters.one_colour_per_box
        if not one_colour:
            yield Explanation(
                self._store_causes[StoreCause.MIN_PER_BOX_TOO_LARGE]
                | (arrays.min_per_box > self._item_supply_left).any(),
                Rule.MIN_PER_BOX,
                "every box must hold more of an item than may be sent",
            )
        room, reason = arrays.ceiling, f"a box of {self._smallest_box:,} cannot be filled"
        for limit, rule in (
            (self._item_supply_left, Rule.ITEM_SUPPLY),
            (arrays.item_share, Rule.FAIR_SHARE),
            (arrays.max_per_box, Rule.MAX_PER_BOX),
        ):
            room = np.minimum(room, limit)
            yield Explanation(room.sum(axis=1) < smallest_shipment(self._problem), rule, reason)
        if one_colour:
            room_by_colour = room @ (arrays.colour[:, None] == np.unique(arrays.colour))
            too_little = room_by_colour.max(axis=1) < self._smallest_box
            yield Explanation(too_little, Rule.ONE_COLOUR, reason)

    def for_items_in_any_plan(self) -> Iterator[Explanation]:
        """Yield an explanation for each cause that leaves an item unbought whatever the plan."""
        causes = item_causes(self._problem)
        for cause, (rule, reason) in _ITEM_WORDING.items():
            yield Explanation(causes[cause], rule, reason)

    def for_items(self) -> Iterator[Explanation]:
        """Yield the explanations of why an item is not bought, in a plan that ships something."""
        arrays, parameters, contents = self._arrays, self._parameters, self._contents
        yield from self.for_items_in_any_plan()
        is_all_locked = len(self._problem.locked_packs) >= parameters.configurations
        if is_all_locked and self._ended_early:
            in_no_pack = item_causes(self._problem)[ItemCause.IN_NO_LOCKED_PACK]
            yield Explanation(in_no_pack, Rule.LOCKED_PACKS, "no locked pack holds any")
        elif is_all_locked:
            # Read from the plan and not from the packs, since the buyer may have edited it.
            yield Explanation(~contents.any(axis=0), Rule.LOCKED_PACKS, "no locked pack holds any")
        supply_is_spent = Explanation(
            self._supply_left < self._smallest_box,
            self._arrays.supply_rule,
            "the supply goes to other items",
        )
        if self._ended_early:
            yield supply_is_spent
            yield Explanation(True, None, f"{_ENDED_EARLY}, before it found a place in a box")
            return
        used = np.flatnonzero(self._send.any(axis=0))
        if parameters.one_colour_per_box:
            has_a_box = np.isin(arrays.colour, arrays.colour[contents[used].any(axis=0)])
            yield Explanation(~has_a_box, Rule.ONE_COLOUR, "no box of the plan is of that colour")
        if len(used):
            yield from self._obstacles_to_adding_a_unit(used)
        yield supply_is_spent
        with_one_more_box = self._shipped.sum(axis=1) + self._smallest_box
        for rule, is_full in (
            (Rule.MAX_BOXES, self._send.sum(axis=1) >= arrays.max_boxes),
            (Rule.MAX_UNITS, with_one_more_box > arrays.max_units),
            (Rule.FAIR_SHARE, with_one_more_box > arrays.store_share),
        ):
            full_wherever_wanted = (is_full[:, None] | (arrays.demand == 0)).all(axis=0)
            yield Explanation(
                full_wherever_wanted, rule, "other items take all that the stores may get"
            )
        has_spare_configuration = len(contents) < parameters.configurations or not len(used)
        if has_spare_configuration:
            for rule in (Rule.MIN_ORDER, Rule.SETUP_COST, Rule.BOX_COST, Rule.LOOSE_UNITS):
                in_force = rule in self._problem.rules_in_force
                yield Explanation(in_force, rule, "there is too little demand to be worth sending")
            yield Explanation(
                True, Rule.CAPACITIES, "there is too little demand for a place in a box"
            )
        yield Explanation(
            True, Rule.CONFIGURATIONS, "the few boxes allowed are filled with other items"
        )

    def _obstacles_to_adding_a_unit(self, used: np.ndarray) -> Iterator[Explanation]:
        """Yield what bars one unit of an item from all the configurations with indexes `used`."""
        arrays, send = self._arrays, self._send[:, used]
        # Each of these three is [configuration, item].
        unwanted = np.array(
            [self._barred_without_demand[boxes > 0].any(axis=0) for boxes in send.T]
        )
        over = np.array([(boxes[:, None] > arrays.ceiling).any(axis=0) for boxes in send.T])
        scarce = send.sum(axis=0)[:, None] > arrays.item_supply
        opening = "one in any box would"
        yield Explanation(
            unwanted.all(axis=0),
            Rule.SHIP_WITHOUT_DEMAND,
            f"{opening} reach a store that has no demand for it",
        )
        yield Explanation(
            over.all(axis=0), Rule.OVERLIMIT, f"{opening} take a store past its overlimit"
        )
        yield Explanation(
            (over | scarce).all(axis=0), Rule.ITEM_SUPPLY, f"{opening} need more than there is"
        )
