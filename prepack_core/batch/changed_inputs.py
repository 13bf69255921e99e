"""Finds where the inputs in a plan workbook differ from those that its plan was made for."""

import math
from collections.abc import Collection, Iterator, Mapping

from prepack_core.common.text import quoted
from prepack_core.model import Fault, Problem
from prepack_core.reading import Reading
from prepack_core.reading.cells.text import fold, text_of
from prepack_core.reading.sheet_names import input_sheet
from prepack_core.settings.table import (
    ITEM_COLUMNS,
    ORDER_SETTINGS,
    PROBLEM_SETTINGS,
    STORE_COLUMNS,
)
from prepack_core.sheets import names
from prepack_core.sheets.grid import Book, address

# These steer a search, and say nothing of what makes a plan valid or what it costs.
_OF_THE_SEARCH = {"solver", "time_limit", "seed"}
# The columns that are printed or priced, and change no plan.
_DETAILS_OF_ITEMS_AND_STORES = {"barcode", "unit_cost", "sku", "address", "name"}

# A value's sheet, the name of its row, and that of its column. Parameters have no column.
_Place = tuple[str, str, str]


def changed_inputs(book: Book, reading: Reading, problem: Problem) -> Iterator[Fault]:
    """Yield a fault for each value of `reading` that is not as in `problem`.

    `reading` is that of `book`. The order of rows and columns does not count.
    """
    for place in _differences(reading.problem, problem):
        sheet, row, column = place
        what = f"{quoted(row)}, {quoted(column)}," if column else row
        cause = f"{what} is not what the plan was made for."
        yield Fault(cause, sheet=sheet, cell=_cell_of(book, place))


def differs_only_in_details(one: Problem, other: Problem) -> bool:
    """Whether two problems have the same plans and costs, whatever their prices and order."""
    details = {*ORDER_SETTINGS, *_DETAILS_OF_ITEMS_AND_STORES}
    return not _differences(one, other, without=details)


def _differences(one: Problem, other: Problem, without: Collection[str] = ()) -> list[_Place]:
    """Return the place of each value in which two problems differ, in the order of `other`."""
    found, expected = dict(_values(one, without)), dict(_values(other, without))
    return [each for each in expected | found if not _is_same(found.get(each), expected.get(each))]


def _values(problem: Problem, without: Collection[str]) -> Iterator[tuple[_Place, object]]:
    """Yield each value that a problem states, with its place in a plan workbook.

    The settings and columns that `without` names are left out.
    """
    for name, setting in PROBLEM_SETTINGS.items():
        if name not in _OF_THE_SEARCH and name not in without:
            yield (names.PARAMETERS, setting.title, ""), getattr(problem.parameters, name)
    for store, row in zip(problem.stores, problem.demand, strict=True):
        yield from _row(names.DEMAND, store, dict(zip(problem.items, row, strict=True)))
    yield from _row(names.OVERLIMITS, "All stores", problem.item_overlimits)
    for store, limits in problem.store_overlimits.items():
        yield from _row(names.OVERLIMITS, store, limits)
    for sheet, rules, columns in (
        (names.ITEMS, problem.item_rules, ITEM_COLUMNS),
        (names.STORES, problem.store_rules, STORE_COLUMNS),
    ):
        for name, rule in rules.items():
            cells = {
                columns[key].title: getattr(rule, key) for key in columns if key not in without
            }
            yield from _row(sheet, name, cells)
    for pack in problem.fixed_packs:
        details = {
            "Locked": pack.locked,
            "Cost per box": pack.box_cost,
            "Pack code": pack.pack_code,
        }
        units = dict(zip(problem.items, pack.units, strict=True))
        yield from _row(names.FIXED_PACKS, pack.name, {**units, **details})


def _row(sheet: str, name: str, cells: Mapping[str, object]) -> Iterator[tuple[_Place, object]]:
    return (((sheet, name, column), value) for column, value in cells.items())


def _is_same(one: object, other: object) -> bool:
    """Whether two values are equal, but for the digits that a spreadsheet drops when it saves."""
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-12, abs_tol=1e-12)
    return one == other


def _cell_of(book: Book, place: _Place) -> str | None:
    """Return a place's cell, if its sheet has the row's name in column A and the header on top."""
    sheet, name, header = place
    grid = input_sheet(book, sheet)
    if grid is None or not grid.rows:
        return None
    first_cells = [fold(text_of(row[0])) if row else "" for row in grid.rows]
    headers = [fold(text_of(cell)) for cell in grid.rows[0]]
    if fold(name) not in first_cells or (header and fold(header) not in headers):
        return None
    return address(first_cells.index(fold(name)), headers.index(fold(header)) if header else 1)
