"""Puts the sections of the Summary sheet in order."""

from collections.abc import Sequence
from dataclasses import replace

from prepack_core.common.text import counted
from prepack_core.model import Evaluation, Fault, Problem, Result
from prepack_core.model.explain.left_out import left_out_of
from prepack_core.reading import Reading
from prepack_core.sheets import names
from prepack_core.sheets.description import Area, Chart, Sheet

from ...parts import look
from ...parts.links import Links
from ...parts.page import Page, Tile
from ...parts.table import ColumnGroup, name_column
from ..fit import PlanFit
from .box_grids import add_box_grids
from .cost_table import cost_table
from .figures import cost_tiles, headline_tiles, order_table, worst_stores_table
from .findings import add_findings, add_verdict
from .headline_notes import add_headline_notes
from .provenance import provenance

_LEAST_NAMES_WIDTH, _LEAST_FIGURES_WIDTH = 26, 15
_ORDER_SENTENCE = replace(look.BODY, colour=look.SLATE)
_COST_NOTE = (
    "Cost is the score by which plans are compared: the penalties for units short and over, and "
    "any handling. Lower is better. It is not the price of the goods."
)
_BOXES_NOTE = (
    f"{names.CONFIGURATIONS} and {names.SHIPMENTS} count only the units in boxes. Units that are "
    "loose or held back are ordered beside them."
)
_FIT_NOTE = "The Fit sheet shows shipped minus demand for every store: red is short, blue is over."


def summary_sheet(
    problem: Problem,
    result: Result,
    fit: PlanFit,
    links: Links,
    reading: Reading | None,
    broken: Sequence[Fault],
) -> Sheet:
    """Describe the Summary sheet.

    `reading` says where the demand came from, if that is known. `broken` has each rule that the
    plan breaks, with the cell to look at.
    """
    evaluation = result.evaluation
    tiles = headline_tiles(problem, evaluation, fit, links)
    items = order_table(problem, result, fit, links)
    worst_stores = worst_stores_table(problem, fit)
    costs = cost_tiles(evaluation, fit, links)
    page = Page("Prepack plan", _column_widths(tiles, costs, [items, worst_stores]), links)

    _add_order(page, problem, evaluation, fit)
    left_out = left_out_of(problem, result)
    add_verdict(page, result, left_out)
    page.tiles(tiles)
    add_headline_notes(page, problem, result, fit)
    add_findings(page, problem, result, left_out, broken)
    if result.plan.configurations:
        with page.fading_section("What is in each box"):
            add_box_grids(page, problem, result.plan)
    with page.fading_section("The order, by item", unless_live=True):
        item_area = page.table(items)
    if fit.order.held_back or evaluation.loose_units:
        page.lines([_BOXES_NOTE], look.NOTE)
    _add_fit_by_item(page, problem, fit)
    with page.fading_section("What the cost is made of", unless_live=True):
        page.lines([_COST_NOTE], look.NOTE)
        page.tiles(costs)
        page.gap()
        page.table(cost_table(problem, evaluation, fit, links))
    if worst_stores:
        with page.fading_section("Stores that fit worst"):
            page.table(worst_stores)
    page.lines([_FIT_NOTE], look.NOTE)
    with page.fading_section("How this plan was made"):
        page.terms(provenance(problem, result, reading, links), look.NOTE)
    return replace(page.sheet(names.SUMMARY, look.NAVY), filter=item_area)


def _column_widths(
    tiles: Sequence[Tile], costs: Sequence[Tile], tables: Sequence[Sequence[ColumnGroup]]
) -> list[float]:
    """Return the width of one column for each of `tiles`, wide enough for the rest too."""
    first, *others = (tile.width for tile in tiles)
    names_width = max(_LEAST_NAMES_WIDTH, first, *(table[0].width for table in tables if table))
    least = max(_LEAST_FIGURES_WIDTH, *(tile.width for tile in costs))
    return [max(names_width, least), *(max(least, width) for width in others)]


def _add_order(page: Page, problem: Problem, evaluation: Evaluation, fit: PlanFit) -> None:
    """Add the order's details, such as its style and vendor, and a sentence on what is shipped."""
    if details := problem.parameters.order.by_title():
        page.terms(list(details.items()))
        page.gap(6)
    page.changing_line(
        _order_sentence(problem, evaluation, fit),
        _ORDER_SENTENCE,
        edited="The plan has been edited since it was checked.",
    )
    page.gap(6)


def _order_sentence(problem: Problem, evaluation: Evaluation, fit: PlanFit) -> str:
    """Say how many boxes and loose units the plan ships, and to how many stores."""
    if not evaluation.units:
        return "The plan ships nothing."
    goods = []
    if evaluation.boxes:
        configurations = counted(evaluation.configurations_used, "configuration")
        goods.append(f"{counted(evaluation.boxes, 'box')} in {configurations}")
    if evaluation.loose_units:
        goods.append(counted(evaluation.loose_units, "loose unit"))
    stores = counted(len(problem.stores), "store")
    served = int(fit.shipped.any(axis=1).sum())
    if served < len(problem.stores):
        stores = f"{served:,} of {stores}"
    return f"The plan ships {' and '.join(goods)} to {stores}."


def _add_fit_by_item(page: Page, problem: Problem, fit: PlanFit) -> None:
    """Add the table of each item's demand against its units shipped, and their chart."""
    items = name_column(names.ITEM, problem.items, names.TOTAL)
    with page.fading_section("The fit, by item", unless_live=True):
        table = page.table([items, *fit.columns("item", page.links)])
    chart_area = page.room_for_chart(problem.items)
    page.charts.append(
        Chart(
            "column",
            "Demand against shipped, in units",
            categories=Area(table.row + 1, 0, table.height - 1),
            series=Area(table.row, 1, table.height, 2),
            colours=(look.GREY, look.TEAL),
            place=chart_area,
        )
    )
