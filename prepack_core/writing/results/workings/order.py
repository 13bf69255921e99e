"""Formulas for the order: the units held back and ordered, and their value.

They repeat the sums of `OrderTotals`.
"""

import numpy as np

from prepack_core.model import Problem
from prepack_core.model.orders.totals import OrderTotals
from prepack_core.sheets import names

from .tables import WorkingTables

# Stands for the value of an order in which some units have no cost.
NO_VALUE = "–"


def add_order(tables: WorkingTables, problem: Problem, order: OrderTotals) -> None:
    """Add the order of each item, and its totals. The units shipped must be there already."""
    holdback = problem.arrays.buy.holdback
    held_back = np.array([each.held_back for each in order.items])
    tables.add_values("item holdback", holdback)
    _add_leftovers(tables, problem, order, (held_back - holdback).tolist())

    def add_sums(name: str, results: list[int], first: str, second: str) -> str:
        return tables.add_formulas(
            name,
            results,
            lambda _, item: f"{tables.cell(first, 0, item)}+{tables.cell(second, 0, item)}",
        )

    held = add_sums("item held back", held_back.tolist(), "item holdback", "item left over")
    by_item = [each.ordered for each in order.items]
    units = add_sums("item ordered", by_item, "item shipped", "item held back")
    tables.add_formula("left over", order.left_over, f"SUM({tables.whole('item left over')})")
    tables.add_formula("held back", order.held_back, f"SUM({held})")
    ordered = tables.add_formula("units ordered", order.ordered, f"SUM({units})")
    if order.units_to_buy is not None:
        buy = tables.whole(names.BUY_ROW)
        tables.add_formula("under buy", order.under_buy, f"MAX({buy}-{ordered},0)")
        tables.add_formula("over buy", order.over_buy, f"MAX({ordered}-{buy},0)")
    if order.is_priced:
        _add_values(tables, order)


def _add_leftovers(
    tables: WorkingTables, problem: Problem, order: OrderTotals, left_over: list[int]
) -> None:
    """Add the units of each item that join the holdback, by rounding their running total."""
    buy = problem.arrays.buy
    if not buy.takes_leftovers:
        tables.add_values("item left over", left_over)
        return
    tables.add_values("item target", buy.targets)
    shortfalls = np.maximum(buy.targets - [each.to_stores for each in order.items], 0)

    def shortfall(_: int, item: int) -> str:
        target, shipped = (tables.cell(name, 0, item) for name in ("item target", "item shipped"))
        return f"MAX({target}-{shipped},0)"

    cells = tables.add_formulas("item shortfall", shortfalls, shortfall)
    in_all = tables.add_formula("shortfall", shortfalls.sum(), f"SUM({cells})")
    unshipped = f"MIN(MAX({buy.for_stores}-{tables.whole('units')},0),{in_all})"
    left = tables.add_formula("unshipped", order.left_over, unshipped)

    def running(_: int, item: int) -> str:
        so_far = f"SUM({tables.cell('item shortfall', 0)}:{tables.cell('item shortfall', 0, item)})"
        return f"INT((2*{left}*{so_far}+{in_all})/MAX(2*{in_all},1))"

    def own(_: int, item: int) -> str:
        before = tables.cell("running left over", 0, item - 1) if item else "0"
        return f"{tables.cell('running left over', 0, item)}-{before}"

    tables.add_formulas("running left over", np.cumsum(left_over), running)
    tables.add_formulas("item left over", left_over, own)


def _add_values(tables: WorkingTables, order: OrderTotals) -> None:
    """Add the value of each item, and that of the order unless some of its units have no cost."""
    costs = [each.unit_cost for each in order.items]
    # No product has more decimals than the costs, so this drops only the noise of floats.
    decimals = max(len(f"{cost:f}".partition(".")[2]) for cost in costs if cost is not None)
    tables.add_values("unit cost", [float(cost or 0) for cost in costs])
    unpriced = tables.add_values("unpriced", [int(cost is None) for cost in costs])

    def value(_: int, item: int) -> str:
        units, cost = (tables.cell(name, 0, item) for name in ("item ordered", "unit cost"))
        return f"ROUND({units}*{cost},{decimals})"

    values = tables.add_formulas("item value", [float(i.value or 0) for i in order.items], value)
    is_partial = f"SUMPRODUCT({unpriced},{tables.whole('item ordered')})>0"
    tables.add_formula(
        "order value",
        NO_VALUE if order.value is None else float(order.value),
        f'IF({is_partial},"{NO_VALUE}",ROUND(SUM({values}),{decimals}))',
    )
