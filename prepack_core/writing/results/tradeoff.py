"""The Trade-off sheet: what each further configuration is worth."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from prepack_core.common.text import counted
from prepack_core.model import Problem, Result
from prepack_core.model.checker import tidy
from prepack_core.model.results.tradeoff import Tradeoff, TradeoffPoint
from prepack_core.sheets import names
from prepack_core.sheets.description import Area, Chart, Sheet

from ..parts import look
from ..parts.page import Page
from ..parts.table import ColumnGroup, column, name_column

NOT_SETTLED = "not settled"
_COST_NOTE = "Cost scores the misfit and the handling. It is not the price of the goods."
_REMARK = replace(look.NAME, align="center")


def tradeoff_sheet(problem: Problem, tradeoff: Tradeoff) -> Sheet:
    """Describe the Trade-off sheet: the recommendation, what it saves, and the cost curve."""
    curve, comparison = _curve(problem, tradeoff), _comparison(problem, tradeoff)
    highest_cost = max(point.result.cost for point in tradeoff.points if point.result)
    figures_width = max(14, len(f"{highest_cost:,.2f}") + 3)
    page = Page("How many configurations?", [22, *[figures_width] * (len(curve) - 2), 30])
    page.banner(recommendation(tradeoff), look.GOOD)
    page.lines([tradeoff.reason, *cautions(tradeoff)], padding=6)
    page.lines([_COST_NOTE], look.NOTE)
    page.heading("What the recommended plan saves")
    # The recommended plan is the first row under the header.
    page.highlight(page.table(comparison).row + 1)
    if not problem.fixed_packs:
        hint = f"List your current packs on the {names.FIXED_PACKS} sheet to compare with them."
        page.lines([hint], look.NOTE)
    chart_area = page.room_for_chart()
    page.heading("The best plan found for each number of configurations")
    table = page.table(curve)
    counts = [point.configurations for point in tradeoff.points]
    page.highlight(table.row + 1 + counts.index(tradeoff.recommended))
    page.charts.append(
        Chart(
            "line",
            "Cost by number of configurations",
            categories=Area(table.row + 1, 0, table.height - 1),
            series=Area(table.row, 1, table.height),
            colours=(look.TEAL,),
            place=chart_area,
        )
    )
    return replace(page.sheet(names.TRADEOFF, look.NAVY), is_result=True)


def recommendation(tradeoff: Tradeoff) -> str:
    """Say how many configurations are recommended."""
    return f"Recommended: {counted(tradeoff.recommended, 'configuration')}."


def cautions(tradeoff: Tradeoff) -> list[str]:
    """Return a warning if more time may still lower any cost on the curve, and else nothing."""
    if all(point.settled for point in tradeoff.points):
        return []
    return [f'A cost marked "{NOT_SETTLED}" may still fall with a longer Time limit.']


def baselines(problem: Problem, tradeoff: Tradeoff) -> dict[str, Result | None]:
    """Return the plans that the recommended one is compared with, by their labels.

    A plan is None if none was found that keeps the rules.
    """
    current = {"Your current packs": tradeoff.current_packs} if problem.fixed_packs else {}
    return {"One ratio pack": tradeoff.ratio_pack, **current}


def _curve(problem: Problem, tradeoff: Tradeoff) -> list[ColumnGroup]:
    """Return the table with a row for each number of configurations."""
    results = [point.result for point in tradeoff.points]
    savings = [
        tidy(before.cost - after.cost) if before and after else None
        for before, after in pairwise([None, *results])
    ]
    remarks = [
        [_remark(point, point.configurations == tradeoff.recommended)] for point in tradeoff.points
    ]
    counts = column("Configurations", [point.configurations for point in tradeoff.points])
    cost, *figures = _figures(problem, results)
    return [
        replace(counts, style=replace(counts.style, align="center", bold=True)),
        cost,
        column("Saving on one fewer", savings, cost.style.number_format),
        *figures,
        ColumnGroup(["Note"], remarks, _REMARK),
    ]


def _remark(point: TradeoffPoint, recommended: bool) -> str | None:
    """Return the note beside one number of configurations, or None if there is nothing to say."""
    if point.result is None:
        return "No plan found"
    remarks = {
        "recommended": recommended,
        "proven optimal": point.result.status == "optimal",
        NOT_SETTLED: not point.settled,
    }
    return "; ".join(text for text, holds in remarks.items() if holds).capitalize() or None


def _comparison(problem: Problem, tradeoff: Tradeoff) -> list[ColumnGroup]:
    """Return the table that compares the recommended plan with the baselines."""
    plans = baselines(problem, tradeoff)
    savings = [tradeoff.saving_against(result) for result in plans.values()]
    remarks = [None, *map(_saving_remark, plans.values(), savings)]
    cost, *figures = _figures(problem, [tradeoff.result, *plans.values()])
    return [
        name_column("Plan", ["Recommended", *plans]),
        cost,
        column("Saving", [None, *savings], cost.style.number_format),
        *figures,
        ColumnGroup(["Note"], [[remark] for remark in remarks], _REMARK),
    ]


def _saving_remark(baseline: Result | None, saving: float | None) -> str | None:
    """Say what the recommended plan saves as a percentage of a baseline's cost, if they differ."""
    if baseline is None or saving is None:
        return "No plan found"
    if not saving or not baseline.cost:
        return None
    direction = "less" if saving > 0 else "more"
    return f"Recommended costs {abs(saving) / baseline.cost:.0%} {direction}"


def _figures(problem: Problem, results: Sequence[Result | None]) -> list[ColumnGroup]:
    """Return the columns from Cost to Units over. A result of None gets a blank row."""
    units_format = look.quantity_format(problem.arrays.demand)
    groups = []
    for header, attribute, number_format in (
        ("Cost", "cost", look.MONEY),
        ("Fill rate", "fill_rate", look.FILL_RATE),
        ("Boxes", "boxes", look.WHOLE),
        ("Units short", "understock", units_format),
        ("Units over", "overstock", units_format),
    ):
        values = [getattr(each.evaluation, attribute) if each else None for each in results]
        groups.append(column(header, values, number_format))
    return groups
