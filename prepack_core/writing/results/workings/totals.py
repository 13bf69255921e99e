"""Formulas for the figures of the whole plan: its units and its costs."""

import numpy as np

from prepack_core.model import Evaluation, Problem

from ..fit import PlanFit
from .tables import WorkingTables, formula_number
from .visible_plan import VisiblePlan


def add_totals(
    tables: WorkingTables,
    visible: VisiblePlan,
    problem: Problem,
    evaluation: Evaluation,
    fit: PlanFit,
) -> None:
    """Add the figures that Summary shows. The plan's copy and its misfit must be there already."""
    _add_units(tables, evaluation)
    _add_loose_units(tables, visible, len(problem.items), evaluation)
    _add_boxes(tables, visible, problem, evaluation)
    _add_costs(tables, problem, evaluation)
    if fit.ratio_cost:
        gain = f"1-{tables.whole('cost')}/{formula_number(fit.ratio_cost)}"
        tables.add_formula("gain", 1 - evaluation.cost / fit.ratio_cost, gain)


def _add_sum(tables: WorkingTables, name: str, result: float, summed_table: str) -> str:
    """Add a cell that sums another table, and return its reference."""
    return tables.add_formula(name, result, f"SUM({tables.whole(summed_table)})")


def _add_units(tables: WorkingTables, evaluation: Evaluation) -> None:
    """Add the units shipped, short and over, and the fill rate."""
    _add_sum(tables, "units", evaluation.units, "item shipped")
    short = _add_sum(tables, "short", evaluation.understock, "item short")
    _add_sum(tables, "over", evaluation.overstock, "item over")
    fill_rate = f"1-{short}/SUM({tables.whole('demand')})" if evaluation.demand else "1"
    tables.add_formula("fill rate", evaluation.fill_rate, fill_rate)


def _add_loose_units(
    tables: WorkingTables, visible: VisiblePlan, item_count: int, evaluation: Evaluation
) -> None:
    """Add the loose units of each item, and their total."""
    if visible.loose:
        tables.add_formulas(
            "item loose",
            visible.loose.numbers.sum(axis=0),
            lambda _, item: f"SUM({tables.column('loose', item)})",
        )
    else:
        tables.add_values("item loose", [0] * item_count)
    _add_sum(tables, "loose units", evaluation.loose_units, "item loose")


def _add_boxes(
    tables: WorkingTables, visible: VisiblePlan, problem: Problem, evaluation: Evaluation
) -> None:
    """Add each configuration's boxes and cost per box, and count the boxes and configurations."""
    if visible.has_configurations:
        ordered = tables.add_formulas(
            "ordered",
            visible.shipments.numbers.sum(axis=0),
            lambda _, configuration: f"SUM({tables.column('sent', configuration)})",
        )
        _add_box_costs(tables, visible, problem)
    else:
        ordered = tables.add_values("ordered", 0)
        tables.add_values("box cost", 0)
    _add_sum(tables, "boxes", evaluation.boxes, "ordered")
    tables.add_formula("configurations", evaluation.configurations_used, f'COUNTIF({ordered},">0")')


def _add_box_costs(tables: WorkingTables, visible: VisiblePlan, problem: Problem) -> None:
    """Add the handling cost of one box of each configuration.

    A fixed pack may have a cost of its own. That cost applies to whichever configuration has the
    pack's contents, so an edit of the contents can change it.
    """
    arrays, contents = problem.arrays, visible.configurations.numbers
    if not arrays.pack_costs:
        tables.add_values("box cost", arrays.box_costs(contents))
        return
    packs = np.array(list(arrays.pack_costs))
    tables.add_values("priced packs", packs.T)
    extra_costs = [[own_cost - arrays.box_cost] for own_cost in arrays.pack_costs.values()]
    extra = tables.add_values("extra", extra_costs)

    def is_pack(pack: int, configuration: int) -> str:
        # SUMXMY2 sums the squared differences, so it is 0 only if the contents are equal.
        wanted = tables.column("priced packs", pack)
        return f"IF(SUMXMY2({wanted},{tables.column('contents', configuration)})=0,1,0)"

    def box_cost(_: int, configuration: int) -> str:
        matches = tables.column("is pack", configuration)
        return f"{formula_number(arrays.box_cost)}+SUMPRODUCT({matches},{extra})"

    tables.add_formulas("is pack", (packs[:, None] == contents).all(axis=2).astype(int), is_pack)
    tables.add_formulas("box cost", arrays.box_costs(contents), box_cost)


def _add_costs(tables: WorkingTables, problem: Problem, evaluation: Evaluation) -> None:
    """Add each part of the cost, and their total."""
    parameters = problem.parameters
    handling = f"SUMPRODUCT({tables.whole('ordered')},{tables.whole('box cost')})"
    setup = f"{tables.whole('configurations')}*{formula_number(parameters.setup_cost)}"
    loose = f"{tables.whole('loose units')}*{formula_number(parameters.loose_cost)}"
    parts = [
        _add_sum(tables, "short cost", evaluation.understock_cost, "store short cost"),
        _add_sum(tables, "over cost", evaluation.overstock_cost, "store over cost"),
        tables.add_formula("handling cost", evaluation.handling_cost, handling),
        tables.add_formula("setup cost", evaluation.setup_cost, setup),
        tables.add_formula("loose cost", evaluation.loose_cost, loose),
    ]
    tables.add_formula("cost", evaluation.cost, "+".join(parts))
