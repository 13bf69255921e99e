"""What the buyer says about a buy, and how its units are split among stores and items."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from prepack_core.model.base import Floats

from .shares import TINY, apportion

# What built demand starts with. A forecast is no cap on a store, so the buy is the only limit.
FORECAST_RULES: dict[str, object] = {"overlimit": "unlimited", "ship_without_demand": True}


@dataclass(frozen=True)
class Buy:
    """The shares of a buy that the buyer typed. Weights are in any scale.

    Attributes:
        curve: The weight of each size in the whole chain.
        colours: The weight of each colour. A colour with None takes its share from the sales.
        grades: How much a store of each grade sells.
    """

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
        to_stores: `[item]` The stores' part in whole units, within any Supply of the item.
    """

    demand: Floats
    on_hand: Floats
    held_back: Floats
    to_stores: Floats = field(default_factory=lambda: np.zeros(0))


def net_demand(to_stores: int, shares: Floats, on_hand: Floats) -> Floats:
    """Divide the units among stores and items by their `shares`, allowing for the stock `on_hand`.

    Stock on hand counts toward a store's share, and the units that it frees go to the others. This
    is water-filling: each cell gets `max(level * share - on_hand, 0)`, at the one level at which
    those add up to the units for the stores.
    """
    wanted = shares > 0
    # The level up to which each cell is covered by its own stock.
    covers = on_hand[wanted] / shares[wanted]
    order = np.argsort(covers)
    # The level if only the least covered cell were filled, then the two least, and so on.
    # The true level is the lowest of these.
    levels = (to_stores + on_hand[wanted][order].cumsum()) / shares[wanted][order].cumsum()
    # The tiny term gives proportions to divide by even if no unit goes to the stores.
    needs = np.maximum(levels.min() * shares - on_hand, 0) + TINY * shares
    return apportion(needs, to_stores * 100) / 100
