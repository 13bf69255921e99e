"""The sentences under Summary's headline figures: the buy, the demand and the ratio pack."""

from prepack_core.common.text import counted, format_fill_rate, format_number
from prepack_core.model import Problem, Result
from prepack_core.model.checker import configuration_violations
from prepack_core.model.orders.totals import OrderTotals
from prepack_core.model.ratio_pack import needs_search
from prepack_core.model.results.result import meets_bound
from prepack_core.reading.buy import scaling_notice
from prepack_core.sheets.description import Cell, Formula

from ...parts import look
from ...parts.links import Links
from ...parts.page import Page
from ..fit import PlanFit
from ..order_words import (
    EXACTLY_THE_BUY,
    UnitsSentence,
    against_the_buy,
    buy_sentences,
    missing_costs,
)


def add_headline_notes(page: Page, problem: Problem, result: Result, fit: PlanFit) -> None:
    """Add a line for each thing that the headline figures leave unsaid."""
    page.gap(6)
    if fit.order.units_to_buy is not None:
        page.line(_buy_cell(fit.order, page.links), look.BODY)
    page.lines([text for text in (scaling_notice(problem), missing_costs(fit.order)) if text])
    if facts := _ratio_pack_facts(problem, fit):
        page.changing_line(facts + _comparison(result, fit), look.BODY, edited=facts)


def _buy_cell(order: OrderTotals, links: Links) -> Cell:
    """Return the cell that says how the order stands to the buy. If live, it follows an edit."""
    if not links.is_live:
        return against_the_buy(order)

    def said(sentence: UnitsSentence, otherwise: str) -> str:
        units, (before, after) = links.cell_reference(sentence.table), sentence.wording.split("{}")
        # FIXED groups the thousands in any language of Excel, which a format in TEXT does not.
        count = f'FIXED({units},0)&IF({units}=1," unit"," units")'
        return f'IF({units}>0,"{before}"&{count}&"{after}",{otherwise})'

    over, under, left_over = buy_sentences(order)
    first, second = said(over, said(under, f'"{EXACTLY_THE_BUY}"')), said(left_over, '""')
    return Formula(f"{first}&{second}", against_the_buy(order))


def _ratio_pack_facts(problem: Problem, fit: PlanFit) -> str:
    """Say what one ratio pack would do, or why there is no comparison with one."""
    if not fit.demand.any():
        return ""
    if needs_search(problem):
        return "With loose units, only the trade-off compares the plan with one ratio pack."
    if fit.ratio is None:
        return "No plan was found that keeps these rules with one ratio pack."
    plan, evaluation = fit.ratio.plan, fit.ratio.evaluation
    if not evaluation.units:
        return "Under these rules and costs, one ratio pack would go to no store."
    short, over = (
        format_number(round(units, 1)) for units in (evaluation.understock, evaluation.overstock)
    )
    facts = (
        f"One ratio pack, of {counted(plan.configurations[0].capacity, 'unit')} in the chain's "
        f"proportions, would fill {format_fill_rate(evaluation.fill_rate)} of the demand, with "
        f"{short} short and {over} over."
    )
    if any(configuration_violations(problem, plan)):
        facts += " That pack is not held to your rules on what a box holds."
    return facts


def _comparison(result: Result, fit: PlanFit) -> str:
    """Say whether a valid plan beats the ratio pack. The text starts with a space."""
    if fit.ratio is None or not fit.ratio.evaluation.units or result.status == "invalid":
        return ""
    other = fit.ratio.evaluation.cost
    if not meets_bound(result.cost, other):
        return " This plan does worse."
    if meets_bound(other, result.cost):
        return " This plan does no better."
    gain = 1 - result.cost / other
    share = "under 1%" if gain < 0.01 else f"{gain:.0%}"
    return f" This plan does {share} better, by the cost that is explained below."
