"""Rules that provably cannot hold together, found by counting and without a search.

A minimum is a rule that forces a store to get something. `prepack_core.model` defines other words.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import Self

import numpy as np

from prepack_core.settings.rule_names import MINIMUMS

from .. import Plan, Problem, Rule, Violation
from ..base import Floats
from ..checker import configuration_violations, supply_in_words
from ..resolved.box_totals import box_sizes, shippable_totals

MOST_LISTED = 50


@dataclass(frozen=True, eq=False)
class _Needs:
    """The units that some of the minimum rules ask for.

    Attributes:
        rules: The minimums that are counted.
        cells: The fewest units as `[store, item]`.
        stores: The fewest units for each store, over all items.
    """

    rules: tuple[Rule, ...]
    cells: Floats
    stores: Floats

    @classmethod
    def of(cls, problem: Problem, *rules: Rule) -> Self:
        """Work out what `rules` ask for together, leaving out the other minimums."""
        arrays = problem.arrays
        cells = np.zeros_like(arrays.demand)
        for rule, least in arrays.minimums().items():
            if rule in rules:
                cells = np.maximum(cells, least)
        stores = cells.sum(axis=1)
        if Rule.MIN_UNITS in rules:
            stores = np.maximum(stores, arrays.min_units)
        return cls(rules, cells, stores)

    def collision(
        self, other: str, why: str, store: int | None = None, item: int | None = None
    ) -> Violation:
        """Return a violation for the collision of these minimums with the rule titled `other`."""
        message = f"{' together with '.join(self.rules)} collides with {other}: {why}"
        return Violation(self.rules[0], message, store, item)


def find_collisions(problem: Problem) -> tuple[Violation, ...]:
    """Find reasons why no plan can exist. Finding none does not prove that a plan exists.

    Each minimum is tried alone first, so that a message blames as few rules as it can. At most
    `MOST_LISTED` reasons are returned.
    """
    minimums = [rule for rule in MINIMUMS if rule in problem.rules_in_force]
    alone = (each for rule in minimums for each in _need_collisions(problem, rule))
    found = tuple(islice(chain(_locked_pack_collisions(problem), alone), MOST_LISTED))
    if found or len(minimums) < 2:
        return found
    return tuple(islice(_need_collisions(problem, *minimums), MOST_LISTED))


def _locked_pack_collisions(problem: Problem) -> Iterator[Violation]:
    """Yield the rules that the locked packs break by themselves, in a plan that ships nothing."""
    if problem.locked_packs:
        for broken in configuration_violations(problem, Plan.from_arrays(problem, [], [])):
            message = f"Fixed packs collide with {broken.rule}: {broken} Change one of the two."
            yield Violation(broken.rule, message, item=broken.item)


def _need_collisions(problem: Problem, *rules: Rule) -> Iterator[Violation]:
    """Yield every limit that the minimums `rules`, taken together, collide with."""
    needs = _Needs.of(problem, *rules)
    yield from _supply_collisions(problem, needs)
    yield from _cell_collisions(problem, needs)
    yield from _unit_collisions(problem, needs)
    if problem.parameters.loose_cost is None:
        yield from _packing_collisions(problem, needs)
        yield from _store_collisions(problem, needs)


def _supply_collisions(problem: Problem, needs: _Needs) -> Iterator[Violation]:
    """Yield where the minimums need more than the supply, of one item or in total."""
    arrays = problem.arrays
    needed = needs.cells.sum(axis=0)
    for item in np.flatnonzero(needed > arrays.item_supply).tolist():
        yield needs.collision(
            Rule.ITEM_SUPPLY,
            f'the stores need {needed[item]:,.0f} of "{problem.items[item]}", but its Supply is '
            f"{arrays.item_supply[item]:,.0f}.",
            item=item,
        )
    total = shippable_totals(problem).round_up(needs.stores).sum()
    if total > arrays.supply:
        yield needs.collision(
            arrays.supply_rule,
            f"meeting every store's minimum takes {total:,.0f} units, but "
            f"{supply_in_words(arrays.supply_rule, arrays.supply)}.",
        )
    elif total > arrays.item_supply.sum() and (needed <= arrays.item_supply).all():
        yield needs.collision(
            Rule.ITEM_SUPPLY,
            f"meeting every store's minimum takes {total:,.0f} units, but the Supply of all "
            f"items is {arrays.item_supply.sum():,.0f}.",
        )


def _cell_collisions(problem: Problem, needs: _Needs) -> Iterator[Violation]:
    """Yield up to `MOST_LISTED` cells whose minimum is more than demand plus overlimit allows."""
    arrays = problem.arrays
    for store, item in np.argwhere(needs.cells > arrays.ceiling)[:MOST_LISTED].tolist():
        yield needs.collision(
            "the overlimit",
            f'store "{problem.stores[store]}" needs {needs.cells[store, item]:,.0f} of '
            f'"{problem.items[item]}", but demand plus overlimit allows '
            f"{arrays.ceiling[store, item]:,.0f}.",
            store,
            item,
        )


def _unit_collisions(problem: Problem, needs: _Needs) -> Iterator[Violation]:
    """Yield where a store needs more units over all items than it may get."""
    arrays = problem.arrays
    boxed = shippable_totals(problem).round_up(needs.stores)
    room = arrays.ceiling.sum(axis=1)
    # A single item past its overlimit has a message of its own.
    too_many = (needs.stores > room) & (needs.cells <= arrays.ceiling).all(axis=1)
    for store in np.flatnonzero(too_many).tolist():
        why = (
            f'store "{problem.stores[store]}" needs {needs.stores[store]:,.0f} units, but demand '
            f"plus overlimit allows {room[store]:,.0f}."
        )
        yield needs.collision("the overlimit", why, store)
    for store in np.flatnonzero(boxed > arrays.max_units).tolist():
        most = arrays.max_units[store]
        units = f"{needs.stores[store]:,.0f} units"
        if needs.stores[store] <= most:
            units = f"{boxed[store]:,.0f} units in whole boxes"
        why = f'store "{problem.stores[store]}" needs {units}, but may get {most:,.0f}.'
        yield needs.collision(Rule.MAX_UNITS, why, store)


def _packing_collisions(problem: Problem, needs: _Needs) -> Iterator[Violation]:
    """Yield where the items or colours that are needed cannot all be put in boxes."""
    arrays, parameters = problem.arrays, problem.parameters
    needed = needs.cells.any(axis=0)
    for item in np.flatnonzero(needed & (arrays.max_per_box == 0)).tolist():
        yield needs.collision(
            Rule.MAX_PER_BOX, f'no box may hold "{problem.items[item]}".', item=item
        )
    if len(problem.locked_packs) >= parameters.configurations:
        packed = np.any([pack.units for pack in problem.locked_packs], axis=0)
        for item in np.flatnonzero(needed & ~packed).tolist():
            why = f'every configuration is locked, and none holds "{problem.items[item]}".'
            yield needs.collision(Rule.LOCKED_PACKS, why, item=item)
    colours = len(np.unique(arrays.colour[needed]))
    if parameters.one_colour_per_box and colours > parameters.configurations:
        yield needs.collision(
            Rule.ONE_COLOUR,
            f"{colours} colours must be shipped, but Configurations is "
            f"{parameters.configurations}.",
        )


def _store_collisions(problem: Problem, needs: _Needs) -> Iterator[Violation]:
    """Yield where the whole boxes that a store may get cannot meet its minimums."""
    arrays, parameters = problem.arrays, problem.parameters
    needed = needs.stores
    boxed = shippable_totals(problem).round_up(needed)
    room = arrays.ceiling.sum(axis=1)
    largest = box_sizes(problem)[-1]
    for store in np.flatnonzero(needed).tolist():
        name = f'store "{problem.stores[store]}"'
        colours = len(set(arrays.colour[needs.cells[store] > 0].tolist()))
        most_configurations = parameters.max_configurations_per_store or colours
        # Each different box brings one colour, if a box may hold only one.
        kinds = min(most_configurations, arrays.max_boxes[store])
        if needed[store] <= room[store] < boxed[store]:
            why = (
                f"{name} needs {boxed[store]:,.0f} units in whole boxes, but demand plus "
                f"overlimit allows {room[store]:,.0f}."
            )
            yield needs.collision(Rule.CAPACITIES, why, store)
        elif needed[store] > arrays.max_boxes[store] * largest:
            why = (
                f"{name} needs {needed[store]:,.0f} units, more than "
                f"{arrays.max_boxes[store]:,.0f} boxes of {largest:,} hold."
            )
            yield needs.collision(Rule.MAX_BOXES, why, store)
        elif parameters.one_colour_per_box and colours > kinds:
            why = f"{name} needs {colours} colours, but may get {kinds:,.0f} different boxes."
            yield needs.collision(Rule.ONE_COLOUR, why, store)
