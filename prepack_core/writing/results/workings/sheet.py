"""Puts the workings sheet together, and decides whether a plan is small enough for live figures."""

import json

import numpy as np

from prepack_core.model import Plan, Problem, Result
from prepack_core.sheets import names
from prepack_core.sheets.description import Columns, Sheet

from ...parts.links import Links
from ..fit import PlanFit
from ..store_names import store_names
from .edit_flags import add_demand_flag, add_plan_flags
from .misfit import add_misfit
from .order import add_order
from .plan_copy import add_configuration_rows, add_plan_copy, add_units_shipped
from .tables import WorkingTables
from .totals import add_totals
from .visible_plan import VisiblePlan

# Past either limit, live figures would make a workbook slow to write and to open.
MOST_LIVE_STORES, MOST_LIVE_CELLS = 2_000, 20_000
_NAME_COLUMN_WIDTH = 24


def is_live(plan: Plan) -> bool:
    """Whether the plan is small enough for all its figures to be recalculated after an edit.

    For a larger plan, the workings only notice that there was an edit.
    """
    stores, width = len(plan.stores), max(len(plan.items), len(plan.configurations))
    return stores <= MOST_LIVE_STORES and stores * width <= MOST_LIVE_CELLS


def workings_sheet(
    problem: Problem,
    result: Result,
    fit: PlanFit,
    has_loose: bool,
    watch_demand: bool = False,
    knows_buy: bool = True,
) -> tuple[Sheet, Links]:
    """Describe the workings sheet, and return it with the links that point into it.

    `has_loose` says whether the workbook has a Loose units sheet. Pass `watch_demand` if its
    Demand sheet has the problem's numbers from B2, so that an edit of those is noticed too. It
    has no effect unless the plan `is_live`. Without `knows_buy`, the plan stays marked as one of an
    earlier release.
    """
    tables = WorkingTables()
    visible = VisiblePlan.of(result.plan, has_loose, any(store_names(problem)))
    tables.add_values("item", problem.items)
    # Plans of earlier releases, which knew no buy, are told by the lack of this row.
    if knows_buy:
        tables.add_values(names.BUY_ROW, np.array([problem.parameters.units], dtype=object))
    add_configuration_rows(tables, visible)
    if is_live(result.plan):
        watched = add_plan_copy(tables, visible, problem.stores)
        add_units_shipped(tables, visible, fit)
        add_misfit(tables, problem, fit)
        add_totals(tables, visible, problem, result.evaluation, fit)
        add_order(tables, problem, fit.order)
        add_plan_flags(tables, visible, watched)
        if watch_demand:
            # The Demand sheet holds the demand as it was stated, before the buy scaled it.
            add_demand_flag(tables, np.array(problem.demand, dtype=np.float64))
    else:
        add_plan_flags(tables, visible, [table.watched_cells for table in visible.tables])
    # The button that takes a piece of advice reads its settings from here.
    for number, advice in enumerate(result.advice, 1):
        tables.add_values(names.advice_label(number), [json.dumps(advice.change.settings)])
    sheet = Sheet(names.WORKINGS, tables.blocks, [Columns(0, 1, _NAME_COLUMN_WIDTH)], hidden=True)
    return sheet, Links(tables.areas)
