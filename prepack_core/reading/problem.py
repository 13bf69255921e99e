"""Read a workbook's input sheets as a problem."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain
from typing import Any

from prepack_core.model import Problem
from prepack_core.settings.table import SETTINGS
from prepack_core.sheets import names
from prepack_core.sheets.grid import Book, Grid

from .buy import problem_with_buy
from .demand.applying.lines import Lines
from .demand.reader import read_demand
from .demand.summing.demand import Demand, demand_of
from .descriptions import fill_items_from_demand, fill_stores_from_demand, fill_style_from_demand
from .layout.book_options import book_options, layout_given
from .options import Options
from .report import Report
from .results import Reading
from .sheet_names import demand_sheet, find_sheet, input_sheet, note_unread_sheets
from .steps import SOLVE, Step
from .styles.rules import StyleSheets
from .styles.settings import StyleSettings
from .tables.export_settings import read_export_rows
from .tables.ignored_rules import ignored_rules
from .tables.parameters import read_parameters
from .tables.plan import planned_names
from .unused import Unused, find_unused, unused_notices, unused_of_style


@dataclass(frozen=True)
class SeasonPart:
    """One style's lines, from `read_lines`, and what has been found of its season as a whole."""

    lines: Lines
    unused: Unused
    shares_packs: bool


def read_problem(
    book: Book,
    overrides: Mapping[str, object] | None = None,
    part: SeasonPart | None = None,
    *,
    step: Step = SOLVE,
    without: Mapping[str, str] | None = None,
) -> Reading:
    """Read the demand, the parameters and the optional sheets of a workbook.

    Args:
        book: The workbook's cells.
        overrides: The values of flags, by the setting's name. None is a flag that was not given.
        part: One style of a season. It saves reading the demand again.
        step: What the problem is read for. A notice names the settings that it does not use.
        without: Parameters to leave out, by name, each with the reason for that notice.

    Returns:
        The problem, with an account of what was read and what was skipped.

    Raises:
        InputError: With every fault that was found.
    """
    overrides, without = overrides or {}, without or {}
    report = Report(notices=list(book.notices))
    grid = input_sheet(book, names.PARAMETERS)
    # Parameters is read twice. Its layout settings come first, since they lead to the style, whose
    # row on Styles may then give further parameters.
    layout = layout_given(book, overrides)
    demand, rules, settings, sheet = None, dict[str, Any](), StyleSettings(), ""
    with report.collecting_faults():
        planned = planned_names(book)
        options = book_options(book, layout, planned)
        sheet = demand_sheet(book, options)
        if part is None:
            demand = read_demand(book.sheet(sheet), options, report)
        else:
            demand = demand_of(part.lines, report)
        rules, settings = _read_rules(book, sheet, demand, options, planned.configurations, report)
        note_unread_sheets(book, sheet, report)
    # The faults of the parameters are listed before all others.
    other_faults, report.faults = report.faults, []
    parameters, given = read_parameters(
        grid, overrides, report, settings.parameters, without=without
    )
    with report.collecting_faults():
        ignored = ignored_rules(given.get("ignore_rules"))
    report.faults += other_faults
    report.raise_faults()
    assert demand is not None and parameters is not None
    problem = problem_with_buy(
        given,
        report,
        stores=tuple(demand.stores),
        items=tuple(demand.items),
        demand=demand.units.tolist(),
        parameters=fill_style_from_demand(parameters, demand, report),
        **rules,
    )
    if ignored:
        problem = problem.without(*ignored)
        report.notices.append(f"Ignore rules leaves out {', '.join(ignored)}.")
    if part is None and "units" in settings.parameters and sheet != find_sheet(book, names.DEMAND):
        report.notices.append(
            f"{sheet} is taken for the demand as it stands. To have the buy plan on {names.STYLES} "
            "built from it as from sales, use prepack season or Season."
        )
    rows = read_export_rows(book)
    unapplied = {name: given[name].text for name in without if name in given}
    unused = {SETTINGS[name].title: without[name] for name in unapplied}
    unused |= part.unused if part else find_unused(step, book, given, rows, demand.source.lines)
    unused |= unused_of_style(settings, shares_packs=part is not None and part.shares_packs)
    notices = tuple(dict.fromkeys([*unused_notices(unused), *report.notices]))
    area = demand.area.address
    is_plain = sheet == names.DEMAND and part is None and _is_plain(book.sheet(sheet), problem)
    return Reading(
        problem,
        sheet,
        area,
        demand.layout,
        report.skipped,
        notices,
        report.columns,
        is_plain,
        unused,
        rows,
        unapplied,
    )


def _is_plain(grid: Grid, problem: Problem) -> bool:
    """Whether the sheet has exactly the demand from B2 on, bordered by blanks or zeros."""
    rows = chain(problem.demand, [(0,) * len(problem.items)])
    return all(
        (grid.value(row, column) or 0) == units
        for row, wanted in enumerate(rows, 1)
        for column, units in enumerate((*wanted, 0), 1)
    )


def _read_rules(
    book: Book, sheet: str, demand: Demand, options: Options, packs: frozenset[str], report: Report
) -> tuple[dict[str, Any], StyleSettings]:
    """Return the fields of a `Problem` that hold rules and details, and the style's row on Styles.

    The details that the demand itself gives, such as barcodes, fill the blanks of the optional
    sheets. `packs` are the names of the configurations in the workbook's plan.
    """
    sheets = StyleSheets(demand.stores, demand.items, options, report, demand)
    settings = sheets.settings(input_sheet(book, names.STYLES, sheet))
    rules = sheets.rules(book, sheet, packs)
    items = fill_items_from_demand(rules["item_rules"], demand, report)
    rules["item_rules"] = settings.with_unit_cost(items, demand.items)
    rules["store_rules"] = fill_stores_from_demand(rules["store_rules"], demand, report)
    return rules, settings
