"""What a plan orders, in units and in money. Every sheet, document and JSON shows these figures."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any, Self

import numpy as np

from ..base import Frozen, Ints
from ..plan import Plan
from ..problem import Problem
from ..resolved.buy import BuyParts


class ItemOrder(Frozen):
    """The units of one item on an order.

    Attributes:
        item: The item's name.
        to_stores: The units that the plan ships.
        held_back: The units that stay at the warehouse.
        unit_cost: The price of one unit, or None if it is not given.
    """

    item: str
    to_stores: int
    held_back: int
    unit_cost: Decimal | None

    @property
    def ordered(self) -> int:
        """The units that the vendor delivers."""
        return self.to_stores + self.held_back

    @property
    def value(self) -> Decimal | None:
        """The price of the units that are ordered, or None if they have none."""
        return exact_value([(self.unit_cost, self.ordered)])


class OrderTotals(Frozen):
    """What a plan orders: the units for the stores, and those held back.

    A sum of money is None if any of its units has no cost, since a part would be taken for the
    whole.

    Attributes:
        units_to_buy: The buy, or None if it is not given.
        items: The order of each item, in the problem's order.
        left_over: The units of the stores' part that the plan does not ship, and that have joined
            the holdback. `held_back` includes them.
    """

    units_to_buy: int | None
    items: tuple[ItemOrder, ...]
    left_over: int

    @classmethod
    def of(cls, problem: Problem, plan: Plan) -> Self:
        """Work out the order of a plan, whether or not the plan keeps the rules.

        Args:
            problem: The buy, the holdback and the unit costs.
            plan: A plan for the same stores and items.

        Returns:
            The units and the money, for each item and in all.
        """
        buy, shipped = problem.arrays.buy, plan.shipped().sum(axis=0)
        left_over = _leftovers(buy, shipped)
        rows = zip(
            problem.items, shipped.tolist(), (buy.holdback + left_over).tolist(), strict=True
        )
        items = tuple(
            ItemOrder(item=item, to_stores=sent, held_back=held, unit_cost=unit_cost(problem, item))
            for item, sent, held in rows
        )
        return cls(units_to_buy=problem.parameters.units, items=items, left_over=left_over.sum())

    @property
    def to_stores(self) -> int:
        """The units that the plan ships."""
        return sum(each.to_stores for each in self.items)

    @property
    def held_back(self) -> int:
        """The units that are ordered and stay at the warehouse."""
        return sum(each.held_back for each in self.items)

    @property
    def ordered(self) -> int:
        """The units that the vendor delivers."""
        return self.to_stores + self.held_back

    @property
    def under_buy(self) -> int:
        """By how many units the order falls short of the buy. It is 0 without a buy."""
        return 0 if self.units_to_buy is None else max(self.units_to_buy - self.ordered, 0)

    @property
    def over_buy(self) -> int:
        """By how many units the order exceeds the buy. It is 0 without a buy."""
        return 0 if self.units_to_buy is None else max(self.ordered - self.units_to_buy, 0)

    @property
    def is_priced(self) -> bool:
        """Whether any item has a unit cost."""
        return any(each.unit_cost is not None for each in self.items)

    @property
    def value(self) -> Decimal | None:
        """The price of the whole order."""
        return self._value_of(each.ordered for each in self.items)

    @property
    def value_to_stores(self) -> Decimal | None:
        """The price of the units that the plan ships."""
        return self._value_of(each.to_stores for each in self.items)

    @property
    def value_held_back(self) -> Decimal | None:
        """The price of the units that stay at the warehouse."""
        return self._value_of(each.held_back for each in self.items)

    def to_json(self) -> dict[str, Any]:
        """Return the figures as they stand under `buy` in the JSON."""
        units = "units_to_buy", "to_stores", "held_back", "ordered", "left_over", "under_buy"
        money = {
            name: getattr(self, name) for name in ("value", "value_to_stores", "value_held_back")
        }
        return {
            **{name: getattr(self, name) for name in (*units, "over_buy")},
            **{name: None if value is None else float(value) for name, value in money.items()},
            "held_back_by_item": [each.held_back for each in self.items],
        }

    def _value_of(self, units: Iterable[int]) -> Decimal | None:
        """Return the price of so many `units` of each item."""
        if not self.is_priced:
            return None
        return exact_value(zip((each.unit_cost for each in self.items), units, strict=True))


def unit_cost(problem: Problem, item: str) -> Decimal | None:
    """Return an item's unit cost as the decimal that was typed, or None if it has none."""
    cost = rules.unit_cost if (rules := problem.item_rules.get(item)) else None
    return None if cost is None else Decimal(f"{cost:.15g}")


def exact_value(goods: Iterable[tuple[Decimal | None, int]]) -> Decimal | None:
    """Add up pairs of a unit cost and a number of units, exactly and with at least two decimals.

    Return None if any of the units has no cost.
    """
    total = Decimal()
    for cost, units in goods:
        if cost is not None:
            total += cost * units
        elif units:
            return None
    whole, _, decimals = f"{total:f}".partition(".")
    return Decimal(f"{whole}.{decimals.rstrip('0'):0<2}")


def _leftovers(buy: BuyParts, shipped: Ints) -> Ints:
    """Return the units of each item that join the holdback, because the plan does not ship them.

    They go to the items that are shipped below their targets, in proportion to the shortfall.
    Running totals are rounded, in whole numbers, so that a workbook's formulas can do the same.
    """
    shortfalls = np.maximum(buy.targets - shipped, 0)
    in_all = int(shortfalls.sum())
    if not buy.takes_leftovers or not in_all:
        return np.zeros_like(shipped)
    left = min(max((buy.for_stores or 0) - int(shipped.sum()), 0), in_all)
    running = [(2 * left * each + in_all) // (2 * in_all) for each in shortfalls.cumsum().tolist()]
    return np.diff(running, prepend=0)
