"""Splits a style into one problem for each of its colours."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from prepack_core.common.text import counted
from prepack_core.model import Fault, InputError, Problem, Rule
from prepack_core.model.base import Floats
from prepack_core.model.resolved.box_totals import BoxTotals
from prepack_core.model.resolved.fair_share import apportion
from prepack_core.reading import Reading
from prepack_core.sheets import names

_Value = TypeVar("_Value")


def by_colour(reading: Reading) -> Iterator[tuple[str, Reading]]:
    """Yield each colour of a style with a reading of that colour alone.

    Each colour has the style's rules, but only its part of the Total supply and of the buy.
    Raises `InputError` if a locked pack mixes colours.
    """
    problem = reading.problem
    # The positions of each colour's items in the problem.
    items_by_colour: dict[str, list[int]] = {}
    for index, item in enumerate(problem.items):
        items_by_colour.setdefault(problem.colour_and_size(item)[0], []).append(index)
    for pack in problem.locked_packs:
        if (
            sum(any(pack.units[at] for at in positions) for positions in items_by_colour.values())
            > 1
        ):
            cause = (
                f'Pack "{pack.name}" is locked and mixes colours, which are to be planned apart.'
            )
            raise InputError([Fault(cause, "Unlock it, or split it by colour.", names.FIXED_PACKS)])
    demand, supply = np.array(problem.demand), problem.parameters.supply
    supplies: Sequence[int | None] = [None] * len(items_by_colour)
    if supply is not None:
        supplies = _split(supply, _demand_by_colour(problem, items_by_colour))
    buys = _split_buy(problem, items_by_colour)
    for (colour, positions), portion, buy in zip(
        items_by_colour.items(), supplies, buys, strict=True
    ):
        items = tuple(problem.items[at] for at in positions)
        packs = (pack for pack in problem.fixed_packs if _holds_only(pack.units, positions))
        limits = {
            store: _entries_for(items, row) for store, row in problem.store_overlimits.items()
        }
        part = problem.replace(
            items=items,
            demand=demand[:, positions],
            parameters=problem.parameters.replace(**{"supply": portion, **buy}),
            item_overlimits=_entries_for(items, problem.item_overlimits),
            store_overlimits={store: row for store, row in limits.items() if row},
            item_rules=_entries_for(items, problem.item_rules),
            fixed_packs=[
                pack.replace(units=[pack.units[at] for at in positions]) for pack in packs
            ],
        )
        notices = reading.notices
        if portion != supply:
            notices += (
                f"By demand, this colour gets {portion:,} of the {Rule.TOTAL_SUPPLY}, {supply:,}.",
            )
        if len(items_by_colour) > 1:
            notices += tuple(_buy_notices(problem, part))
        yield colour, replace(reading, problem=part, notices=notices)


def _split_buy(
    problem: Problem, items_by_colour: Mapping[str, list[int]]
) -> Iterator[dict[str, int | str | None]]:
    """Yield each colour's Units to buy, Holdback and Extra units, where the style has them.

    A colour holds back what its items do in the whole style. The stores' part and the Extra units
    are divided by demand.
    """
    parameters, buy = problem.parameters, problem.arrays.buy
    for_stores = _split(buy.for_stores or 0, _demand_by_colour(problem, items_by_colour))
    extra_units = 0 if buy.limit is None else parameters.extra_units or 0
    extras = _split(extra_units, np.array(for_stores, dtype=np.float64))
    for positions, part, extra in zip(items_by_colour.values(), for_stores, extras, strict=True):
        held_back = int(buy.holdback[positions].sum())
        own: dict[str, int | str | None] = {}
        if parameters.holdback is not None:
            own["holdback"] = f"{held_back} units"
        if parameters.units is not None and not part:
            # Units to buy must leave the stores something, so this colour is given no supply.
            own |= {"units": None, "extra_units": None, "supply": 0}
        elif parameters.units is not None:
            own["units"] = part + held_back
            if extra_units:
                own["extra_units"] = extra
        yield own


def _buy_notices(style: Problem, colour: Problem) -> Iterator[str]:
    """Yield a sentence on the colour's part of the style's buy, or else of its Holdback."""
    held_back, units = int(colour.arrays.buy.holdback.sum()), style.parameters.units
    if units is not None:
        own = colour.parameters.units or held_back
        yield f"By demand, this colour gets {own:,} of the {units:,} {Rule.BUY}."
    elif style.parameters.holdback is not None:
        whole = int(style.arrays.buy.holdback.sum())
        yield f"This colour holds back {held_back:,} of the style's {counted(whole, 'unit')}."


def _demand_by_colour(problem: Problem, items_by_colour: Mapping[str, list[int]]) -> Floats:
    by_item = np.sum(problem.demand, axis=0)
    return np.array([by_item[positions].sum() for positions in items_by_colour.values()])


def _split(units: int, weights: Floats) -> list[int]:
    """Divide `units` among the colours by their `weights`, or equally if those are all 0."""
    if not weights.any():
        weights = weights + 1
    scaled = weights * units / weights.sum()
    portions = apportion(units, scaled, np.floor(scaled), np.ceil(scaled), BoxTotals([1]))
    return [int(portion) for portion in portions]


def _holds_only(units: tuple[int, ...], positions: list[int]) -> bool:
    """Whether a pack with these `units` holds only the items at `positions`."""
    return sum(units[at] for at in positions) == sum(units)


def _entries_for(items: tuple[str, ...], values: Mapping[str, _Value]) -> dict[str, _Value]:
    """Return the entries of `values` that are for one of `items`."""
    return {item: value for item, value in values.items() if item in items}
