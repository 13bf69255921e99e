"""Read a plan back from its result sheets, which a buyer may have edited and sorted."""

from dataclasses import replace
from typing import NamedTuple

from prepack_core.common.limits import MAX_CONFIGURATIONS
from prepack_core.common.text import listed, quoted
from prepack_core.model import Configuration, Fault, InputError, Plan, Problem
from prepack_core.model.inputs.rules import PACK_CODE
from prepack_core.model.orders.codes import is_made_pack_code, pack_code
from prepack_core.sheets import names
from prepack_core.sheets.grid import Book, Grid, Value

from ..cells.text import NameFinder, is_blank, is_filled, is_number, tidy_text
from ..headers.headings import check_name
from ..report import Report
from ..results import PlanReading
from ..sheet_names import result_sheet
from .pack_codes import PackCodes
from .plan_cells import PlanTable, ViolationLocator, find_plan_table


class PlannedNames(NamedTuple):
    """The stores, items and configurations that an earlier plan in the workbook was made with."""

    stores: frozenset[str] = frozenset()
    items: tuple[str, ...] = ()
    configurations: frozenset[str] = frozenset()


def planned_names(book: Book) -> PlannedNames:
    """Return the names on a workbook's plan sheets, exactly as they are written.

    A workbook with no plan, but whose demand was built from sales, has them on Size curves.
    """
    packs, shipments = (result_sheet(book, n) for n in (names.CONFIGURATIONS, names.SHIPMENTS))
    if packs is None or shipments is None:
        return _names_on_size_curves(book)
    first_row = packs.rows[0] if packs.rows else ()
    header = [cell for cell in first_row if cell not in (None, "")]
    if header[-1:] == [PACK_CODE]:
        del header[-1]
    derived = len(names.CONFIGURATION_TOTALS)
    if (*header[:1], *header[-derived:]) != (names.CONFIGURATION, *names.CONFIGURATION_TOTALS):
        return PlannedNames()  # The sheet is not as we wrote it.
    items = tuple(cell for cell in header[1:-derived] if isinstance(cell, str))
    return PlannedNames(_row_names(shipments), items, _row_names(packs))


def _names_on_size_curves(book: Book) -> PlannedNames:
    """Return the names in the last two tables of Size curves: those of items and of stores."""
    curves = result_sheet(book, names.SIZE_CURVES)
    rows = [tuple(row[:2]) for row in (curves.rows if curves else ())]
    if names.BUY_HEADERS not in rows or names.CURVE_HEADERS not in rows:
        return PlannedNames()
    start, end = rows.index(names.BUY_HEADERS), rows.index(names.CURVE_HEADERS)
    items, stores = (
        [row[0] for row in part if len(row) > 1 and isinstance(row[0], str) and is_number(row[1])]
        for part in (rows[start:end], rows[end:])
    )
    # The last row of the items is their total.
    return PlannedNames(frozenset(stores), tuple(items[:-1]))


def _row_names(grid: Grid) -> frozenset[str]:
    """Return the names in column A below the header, without that of the total row."""
    cells = [row[0] for row in grid.rows[1:] if row and isinstance(row[0], str) and row[0]]
    if names.TOTAL in cells:
        cells.remove(names.TOTAL)  # If there is a second, it names a store or configuration.
    return frozenset(cells)


def read_plan(book: Book, problem: Problem) -> PlanReading:
    """Read the plan on a workbook's Configurations, Shipments and Loose units sheets.

    Args:
        book: The workbook's cells.
        problem: The problem whose stores and items the plan must have.

    Returns:
        The plan, with a way to find the cell of each rule that it breaks.

    Raises:
        InputError: If the workbook holds no plan, or one that does not fit `problem`.
    """
    require_plan(book)
    report = Report()
    stores, items = NameFinder(problem.stores), NameFinder(problem.items)
    titles, packs = _find_configurations(book, items, report)
    contents = packs.read_counts(len(titles), len(problem.items), "units", report)
    sent = _find_by_store(book, names.SHIPMENTS, NameFinder(titles), stores, report)
    assert sent is not None
    shipments = sent.read_counts(len(problem.stores), len(titles), "boxes", report)
    boxes_only = problem.parameters.loose_cost is None
    loose = _find_by_store(book, names.LOOSE_UNITS, items, stores, report, optional=boxes_only)
    units = (
        loose.read_counts(len(problem.stores), len(problem.items), "units", report) if loose else []
    )
    if missing := [name for at, name in enumerate(problem.stores) if at not in sent.rows]:
        cause = f"There is no row for store {listed(map(quoted, missing))} of the demand."
        remedy = "Add the row, with 0 boxes if the store is to get none, or make a new plan."
        report.add(sent.keyed.view.fault(sent.keyed.header, sent.keyed.key, cause, remedy))
    configurations = _make_configurations(problem, titles, contents, packs, report)
    report.raise_faults()
    plan = Plan(
        stores=problem.stores,
        items=problem.items,
        configurations=tuple(configurations),
        shipments=tuple(map(tuple, shipments)),
        loose=tuple(map(tuple, units)) if any(map(any, units)) else None,
    )
    notices = [
        f"Configuration {quoted(name)} has no column on {names.SHIPMENTS}, so none is sent."
        for at, name in enumerate(titles)
        if at not in sent.columns
    ]
    return PlanReading(plan, ViolationLocator(plan, packs, sent, loose), tuple(notices))


def _make_configurations(
    problem: Problem, titles: list[str], contents: list[list[int]], packs: PlanTable, report: Report
) -> list[Configuration]:
    """Make the configurations, with the pack codes that the buyer has typed.

    A code that we generated is dropped, so that it is made afresh from the edited contents and
    style.
    """
    codes = PackCodes(packs.keyed, packs.derived.get(PACK_CODE), report, problem.fixed_packs)
    configurations = []
    for name, units, row in zip(titles, contents, packs.rows.values(), strict=True):
        pack, code = Configuration(name=name, units=tuple(units)), codes.texts.get(row, "")
        if not is_made_pack_code(code) and code != tidy_text(pack_code(problem, pack)):
            pack = pack.replace(pack_code=codes.read(row, pack.units))
        configurations.append(pack)
    return configurations


def require_plan(book: Book) -> None:
    """Raise `InputError` unless the workbook has filled Configurations and Shipments sheets."""
    for name in (names.CONFIGURATIONS, names.SHIPMENTS):
        grid = result_sheet(book, name)
        if grid is None or not any(map(is_filled, grid.rows)):
            cause = f"There is no plan here: the {name} sheet is missing or empty."
            raise InputError([Fault(cause, "Use a workbook that Optimize or prepack solve wrote.")])


def _find_configurations(
    book: Book, items: NameFinder, report: Report
) -> tuple[list[str], PlanTable]:
    """Return the names on the Configurations sheet, and where their rows and items stand."""
    grid, shipments = (result_sheet(book, n) for n in (names.CONFIGURATIONS, names.SHIPMENTS))
    assert grid is not None and shipments is not None
    # A configuration may itself be called Total. It then has a column on Shipments.
    total_is_a_name = any(names.TOTAL in row for row in shipments.rows[:1])
    derived = *names.CONFIGURATION_TOTALS, PACK_CODE
    table = find_plan_table(grid, names.CONFIGURATION, items, derived, total_is_a_name)
    keyed, view = table.keyed, table.keyed.view
    columns = keyed.matched_columns("an item of the demand", items.names, report)
    if missing := [name for at, name in enumerate(items.names) if at not in keyed.found.values()]:
        cause = f"There is no column for item {listed(map(quoted, missing))} of the demand."
        report.add(view.fault(keyed.header, keyed.key, cause, "Add it, or make a new plan."))
    # A name that heads a column of Shipments is taken exactly as it is written there.
    exact = {cell for row in shipments.rows[:1] for cell in row if isinstance(cell, str) and cell}
    rows: dict[str, int] = {}
    for row, value, text in keyed.labels():
        name = value if isinstance(value, str) and value in exact else text
        has_units = keyed.has_values(row, list(columns.values()))
        if not has_units and name not in exact:
            continue
        if name not in exact:
            check_name(view, row, keyed.key, "configuration", report)
        if not name:
            report.add(view.fault(row, keyed.key, "This configuration has no name.", "Type one."))
        elif rows.setdefault(name, row) != row:
            what = f"Configuration {quoted(name)}"
            report.add(keyed.repeated_row(row, rows[name], what, "Rename one of them."))
    if len(rows) > MAX_CONFIGURATIONS:
        cause = f"There are {len(rows):,} configurations, past the limit of {MAX_CONFIGURATIONS}."
        raise view.refusal(max(rows.values()), keyed.key, cause, "Remove some.")
    return list(rows), replace(table, rows=dict(enumerate(rows.values())), columns=columns)


def _find_by_store(
    book: Book,
    name: str,
    across: NameFinder,
    stores: NameFinder,
    report: Report,
    optional: bool = False,
) -> PlanTable | None:
    """Match the rows of Shipments or Loose units to `stores`, and its columns to `across`.

    The result is None if the sheet is missing or empty. So it is for an `optional` sheet with none
    of the expected columns, which is taken for the buyer's own.
    """
    grid = result_sheet(book, name)
    if grid is None or not any(map(is_filled, grid.rows)):
        return None
    is_boxes = name == names.SHIPMENTS
    derived = *names.PLAN_TABLES[name], names.STORE_NAME
    table = find_plan_table(grid, names.STORE, across, derived, names.TOTAL in stores.names)
    keyed = table.keyed
    if optional and all(index is None for index in keyed.found.values()):
        return None
    # The column of a configuration that was removed may stay, as long as it sends nothing.
    found = {
        column: index
        for column, index in keyed.found.items()
        if index is not None or not all(map(_is_nothing, keyed.view.column(column, keyed.body)))
    }
    kind = f"a configuration on the {names.CONFIGURATIONS} sheet" if is_boxes else "an item"
    columns = replace(keyed, found=found).matched_columns(kind, across.names, report)
    # Blank columns are not matched, but their cells are needed to point at a broken rule.
    columns = {index: column for column, index in found.items() if index is not None} | columns
    rows = keyed.matched_rows("store", stores, list(columns.values()), report)
    return replace(table, rows=rows, columns=columns)


def _is_nothing(value: Value) -> bool:
    """Whether a cell is blank, 0 or a dash."""
    return is_blank(value) or value in (0, "0", "-")
