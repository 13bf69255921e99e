"""What the buyer says about a buy, and how its units are split among stores and items."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from prepack_core.model.base import Floats

from .shares import TINY, apportion


@dataclass(frozen=True)
class Buy:
    """How much to buy, and any shares that the buyer typed. Weights are in any scale.

    Attributes:
        units: All the units to buy, including those held back.
        held_back: The units to keep at the warehouse.
        curve: The weight of each size in the whole chain.
        colours: The weight of each colour. A colour with None takes its share from the sales.
        grades: How much a store of each grade sells.
    """

    units: int
    held_back: int = 0
    curve: Mapping[str, float] = field(default_factory=dict)
    colours: Mapping[str, float | None] = field(default_factory=dict)
    grades: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class ListedStore:
    """One row of the store list.

    Attributes:
        code: The store, spelt as the sales spell it if it is in them.
        volume: How much the store sells, in any one measure, or None if that is not given.
        grade: A class of stores that sell about as much, such as A, B or C.
        group: A class of stores with like customers, and so with like size curves.
        name: A name to print beside the code.
        address: The address, for the packing slip and the labels.
    """

    code: str
    volume: float | None = None
    grade: str = ""
    group: str = ""
    name: str = ""
    address: str = ""


@dataclass(frozen=True, eq=False)
class Split:
    """How a buy is divided. `demand` and `held_back` together add up to the units bought.

    Attributes:
        demand: `[store, item]` The units for each store, to a hundredth of a unit.
        on_hand: `[store, item]` The stock that the stores already had.
        held_back: `[item]` The whole units that stay at the warehouse.
    """

    demand: Floats
    on_hand: Floats
    held_back: Floats


def split(buy: Buy, shares: Floats, on_hand: Floats) -> Split:
    """Divide the buy among stores and items by their `shares`, allowing for the stock `on_hand`.

    Stock on hand counts toward a store's share, and the units that it frees go to the others. This
    is water-filling: each cell gets `max(level * share - on_hand, 0)`, at the one level at which
    those add up to the units for the stores.
    """
    to_stores = buy.units - buy.held_back
    wanted = shares > 0
    # The level up to which each cell is covered by its own stock.
    covers = on_hand[wanted] / shares[wanted]
    order = np.argsort(covers)
    # The level if only the least covered cell were filled, then the two least, and so on.
    # The true level is the lowest of these.
    levels = (to_stores + on_hand[wanted][order].cumsum()) / shares[wanted][order].cumsum()
    # The tiny term gives proportions to divide by even if no unit goes to the stores.
    needs = np.maximum(levels.min() * shares - on_hand, 0) + TINY * shares
    demand = apportion(needs, to_stores * 100) / 100
    return Split(demand, on_hand, apportion(shares.sum(axis=0), buy.held_back))


# What built demand starts with. A forecast is no cap on a store, so the buy is the only limit.
FORECAST_RULES: dict[str, object] = {"overlimit": "unlimited", "ship_without_demand": True}
