"""How closely a plan meets demand, by store and by item, and the Units and Fit sheets."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from prepack_core.model import Plan, Problem
from prepack_core.model.base import Floats, Ints
from prepack_core.model.orders.totals import OrderTotals
from prepack_core.model.ratio_pack import RatioPlan, best_ratio_plan
from prepack_core.sheets import names
from prepack_core.sheets.description import Alert, Area, HeatMap, Sheet

from ..parts import look
from ..parts.links import OUT_OF_DATE, Links
from ..parts.table import ColumnGroup, column, name_column, table_sheet
from .store_names import store_name_columns

# Hides what subtracting floats leaves behind: 3 - 2.9 shows as 0.1.
DECIMALS = 9
_UNITS = replace(look.COUNTS, fill=look.PALE)
# In units. A gap of one unit never looks alarming, even if no gap is larger.
_LEAST_FULL_COLOUR_GAP = 3

# What each row of a table of sums stands for, and the axis of [store, item] that is summed for it.
Per = Literal["store", "item"]
SUM_AXIS: dict[Per, int] = {"store": 1, "item": 0}


@dataclass(frozen=True)
class PlanFit:
    """How a plan meets the demand. The misfit is the units short and the units over."""

    # Units, by [store, item].
    demand: Floats
    shipped: Floats
    short: Floats
    over: Floats
    # What each store's misfit costs, weighted by the store's priority.
    store_cost: Floats
    # The number format that shows as many decimals as the demand has.
    units_format: str
    order: OrderTotals
    # The plan with one ratio pack that this one is compared with, if there is any.
    ratio: RatioPlan | None

    @classmethod
    def of(cls, problem: Problem, plan: Plan) -> Self:
        """Work out the fit of a plan."""
        arrays = problem.arrays
        shipped = plan.send().astype(np.float64) @ plan.contents() + plan.loose_units()
        short, over = np.maximum(arrays.demand - shipped, 0), np.maximum(shipped - arrays.demand, 0)
        penalties = short @ arrays.understock_penalty + over @ arrays.overstock_penalty
        store_cost = (arrays.priority * penalties).round(DECIMALS)
        units_format = look.quantity_format(arrays.demand)
        order, ratio = OrderTotals.of(problem, plan), best_ratio_plan(problem)
        return cls(arrays.demand, shipped, short, over, store_cost, units_format, order, ratio)

    @property
    def ratio_cost(self) -> float | None:
        """The cost of the plan with one ratio pack, or None if there is none that ships a box."""
        return self.ratio.evaluation.cost if self.ratio and self.ratio.evaluation.units else None

    @property
    def gaps(self) -> Floats:
        """Units shipped minus demand, by [store, item]."""
        return (self.shipped - self.demand).round(DECIMALS) + 0.0  # Adding 0 turns -0.0 into 0.0.

    def worst_first(self) -> Ints:
        """Return the indices of the stores, from the costliest misfit to the cheapest."""
        return np.argsort(-self.store_cost, kind="stable")

    def ranks(self) -> Ints:
        """Return each store's rank, where 1 is the store whose misfit costs most."""
        return np.argsort(self.worst_first()) + 1

    def columns(self, per: Per, links: Links) -> list[ColumnGroup]:
        """Return the columns Demand, Shipped, Units short, Units over and Fill rate, with totals.

        `per` says whether they have a row for each store or for each item. If `links` are live,
        all but Demand are formulas that refer to the workings, the hidden sheet of formulas.
        """

        def sums(units: Floats) -> list[float]:
            return list(units.sum(axis=SUM_AXIS[per]).round(DECIMALS).tolist())

        def total(units: Floats) -> float:
            return float(units.sum().round(DECIMALS))

        groups = [column("Demand", sums(self.demand), self.units_format, total(self.demand))]
        # `table` and `total_table` name the tables of the workings that the cells refer to.
        for header, units, number_format, table, total_table in (
            ("Shipped", self.shipped, look.WHOLE, f"{per} shipped", "units"),
            ("Units short", self.short, self.units_format, f"{per} short", "short"),
            ("Units over", self.over, self.units_format, f"{per} over", "over"),
        ):
            cells = links.figures(table, sums(units))
            total_cell = links.figure(total_table, total(units))
            groups.append(column(header, cells, number_format, total_cell))
        short, demand = self.short.sum(axis=SUM_AXIS[per]), self.demand.sum(axis=SUM_AXIS[per])
        rates = links.figures(f"{per} fill rate", map(_fill_rate, short, demand))
        overall = links.figure("fill rate", _fill_rate(self.short.sum(), self.demand.sum()))
        return [*groups, column("Fill rate", rates, look.FILL_RATE, overall)]

    def store_columns(self, links: Links) -> list[ColumnGroup]:
        """Return the columns from Demand to Fill rate for the stores, and then Misfit cost."""
        costs = links.figures("store cost", self.store_cost.tolist())
        total = links.figure("misfit cost", float(self.store_cost.sum()))
        return [*self.columns("store", links), column("Misfit cost", costs, look.MONEY, total)]


def _fill_rate(short: float, demand: float) -> float | None:
    """Return the fraction of the demand that is met, or None if there is no demand."""
    return float(1 - short / demand) if demand else None


def units_sheet(problem: Problem, fit: PlanFit, links: Links) -> Sheet:
    """Describe the sheet of the units of each item that each store gets, in boxes or loose."""
    by_item, by_store = fit.shipped.sum(axis=0).tolist(), fit.shipped.sum(axis=1).tolist()
    cells = links.figure_rows("shipped", fit.shipped.tolist())
    total = links.figure("units", sum(by_item))
    groups = [
        name_column(names.STORE, problem.stores, names.TOTAL),
        ColumnGroup(problem.items, cells, _UNITS, totals=links.figures("item shipped", by_item)),
        column(names.TOTAL, links.figures("store shipped", by_store), total=total, derived=True),
        *store_name_columns(problem),
    ]
    return _with_out_of_date_warning(table_sheet(names.UNITS, groups, look.TEAL), links)


def fit_sheet(problem: Problem, fit: PlanFit, links: Links) -> Sheet:
    """Describe the Fit sheet: shipped minus demand as a heat map, and each store's figures.

    Sorting by `Worst first` brings the stores that fit worst to the top.
    """
    gaps = fit.gaps
    signed = look.dash_for_zero(fit.units_format, plus="+")
    figures = fit.store_columns(links)
    rank = column("Worst first", links.figures("store rank", fit.ranks().tolist()))
    groups = [
        name_column(names.STORE, problem.stores, names.TOTAL),
        ColumnGroup(
            problem.items,
            links.figure_rows("gap", gaps.tolist()),
            replace(look.NUMBER, number_format=signed, align="center"),
            totals=links.figures("item gap", gaps.sum(axis=0).round(DECIMALS).tolist()),
        ),
        *map(_shade_as_derived, [*figures, rank]),
        *store_name_columns(problem),
    ]
    stores, items = gaps.shape
    # Misfit cost is the last of the figures.
    cost_cells = Area(1, items + len(figures), stores)
    heat_maps = [
        HeatMap(Area(1, 1, stores, items), _full_colour_gap(gaps), look.SHORT, look.OVER),
        HeatMap(cost_cells, float(fit.store_cost.max()) or 1, look.OVER, look.AMBER),
    ]
    sheet = replace(table_sheet(names.FIT, groups, look.TEAL), heat_maps=heat_maps)
    return _with_out_of_date_warning(sheet, links)


def _shade_as_derived(group: ColumnGroup) -> ColumnGroup:
    """Return the columns in the colours of calculated figures."""
    style = replace(group.style, fill=look.PALE)
    return replace(group, style=style, header_style=look.DERIVED_HEADER)


def _full_colour_gap(gaps: Floats) -> float:
    """Return the size of gap at which the heat map reaches its full colour.

    It is a high quantile rather than the largest gap, so that one outlier does not make all the
    other cells pale.
    """
    sizes = np.abs(gaps[gaps != 0])
    if not sizes.size:
        return _LEAST_FULL_COLOUR_GAP
    return max(float(np.quantile(sizes, 0.95)), _LEAST_FULL_COLOUR_GAP)


def _with_out_of_date_warning(sheet: Sheet, links: Links) -> Sheet:
    """Return the sheet with a header row that warns once an edit has made its figures wrong.

    The row turns red and A1 shows OUT OF DATE. `Links.corner_header` lists the edits that do so.
    """
    if not links.has_formulas:
        return sheet
    first, *rest = sheet.blocks
    style = replace(first.style, number_format="General")
    corner = replace(first, values=[[links.corner_header(names.STORE)]], style=style)
    colours = str(look.BAD.colour), str(look.BAD.fill)
    alert = Alert(Area(0, 0, 1, sheet.used_area.width), corner.area, OUT_OF_DATE, *colours)
    return replace(sheet, blocks=[corner, *rest], alerts=[alert])
