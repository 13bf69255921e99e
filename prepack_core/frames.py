"""Problems read from pandas DataFrames, and plans shown as DataFrames."""

import warnings
from dataclasses import dataclass
from typing import Any

import pandas as pd

from prepack_core.settings.table import LAYOUT_SETTINGS, PROBLEM_SETTINGS

from .model import Fault, InputError, Plan, Problem
from .model.checker import require_same_names
from .reading import read_problem
from .reading.cells import vocabulary
from .reading.unused import unused_notices
from .sheets import names
from .sheets.grid import Book, Grid, Value


@dataclass(frozen=True, eq=False)
class PlanFrames:
    """A plan as DataFrames, labelled with the names of its stores, items and configurations.

    Attributes:
        configurations: The units in one box, with a row for each configuration and a column for
            each item.
        shipments: The boxes sent, with a row for each store and a column for each configuration.
        loose: The units sent outside any box, with a row for each store and a column for each item.
        shipped: All the units sent, laid out as `loose` is.
        fit: `shipped` less demand. It is negative where a store is short.
    """

    configurations: pd.DataFrame
    shipments: pd.DataFrame
    loose: pd.DataFrame
    shipped: pd.DataFrame
    fit: pd.DataFrame


def problem_from_frame(
    demand: pd.DataFrame,
    *,
    overlimits: pd.DataFrame | None = None,
    items: pd.DataFrame | None = None,
    stores: pd.DataFrame | None = None,
    fixed_packs: pd.DataFrame | None = None,
    **parameters: Any,
) -> Problem:
    """Make a problem from DataFrames.

    Each frame is read as the workbook's sheet of the same name, with its index as the first column.

    Args:
        demand: A row for each store and a column for each item, or a row for each store and
            item. An index that only counts the rows is left out.
        overlimits: A row for each store, or for `All stores`, and a column for each item.
        items: A row for each item with a rule, under the headers of the Items sheet.
        stores: A row for each store with a rule, under the headers of the Stores sheet.
        fixed_packs: A row for each pack: units by item, and perhaps `Locked` and `Cost per box`.
        **parameters: Fields of `Parameters`, or layout options such as `quantity_column`. A
            `UserWarning` names any that cannot bear on a frame, such as `encoding`.

    Returns:
        The problem.

    Raises:
        InputError: A frame or a parameter is invalid. It carries every fault found.
    """
    known = {*PROBLEM_SETTINGS, *LAYOUT_SETTINGS}
    if unknown := sorted(parameters.keys() - known):
        remedy = f"The parameters are {', '.join(sorted(known))}."
        raise InputError(Fault(f'There is no parameter "{name}".', remedy) for name in unknown)
    frames = {
        (names.DEMAND, names.STORE): demand,
        (names.OVERLIMITS, names.STORE): overlimits,
        (names.ITEMS, names.ITEM): items,
        (names.STORES, names.STORE): stores,
        (names.FIXED_PACKS, names.PACK): fixed_packs,
    }
    book = Book.of(_grid(*sheet, frame) for sheet, frame in frames.items() if frame is not None)
    reading = read_problem(book, parameters)
    for notice in unused_notices(reading.unused):
        warnings.warn(notice, stacklevel=2)
    return reading.problem


def plan_frames(problem: Problem, plan: Plan) -> PlanFrames:
    """Show a plan as DataFrames.

    Args:
        problem: Gives the demand that `fit` is measured against.
        plan: Any plan for the same stores and items, in the same order.

    Returns:
        The configurations, shipments, loose units, units shipped and fit.

    Raises:
        InputError: The plan is for other stores or items.
    """
    require_same_names(problem, plan)
    stores, items = pd.Index(plan.stores, name="Store"), pd.Index(plan.items, name="Item")
    packs = pd.Index([each.name for each in plan.configurations], name="Configuration")
    shipped = pd.DataFrame(plan.shipped(), stores, items)
    return PlanFrames(
        configurations=pd.DataFrame(plan.contents(), packs, items),
        shipments=pd.DataFrame(plan.send(), stores, packs),
        loose=pd.DataFrame(plan.loose_units(), stores, items),
        shipped=shipped,
        fit=shipped - problem.arrays.demand,
    )


def _grid(sheet: str, key: str, frame: pd.DataFrame) -> Grid:
    """Turn a frame into the cells of a sheet, with its index as the first column or columns.

    `key` is the header that an index of one level gets, such as Store.
    """
    header: list[Value] = [
        " ".join(map(str, label)).strip() if isinstance(label, tuple) else str(label)
        for label in frame.columns
    ]
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    if not _only_counts_rows(frame):
        levels = frame.index.names if frame.index.nlevels > 1 else [key]
        header = [*map(str, levels), *header]
        labels = frame.index.to_frame().astype(str).to_numpy().tolist()
        rows = [[*label, *row] for label, row in zip(labels, rows, strict=True)]
    return Grid(sheet, [header, *rows])


def _only_counts_rows(frame: pd.DataFrame) -> bool:
    """Whether the index is pandas' own numbering, and the names are in a column instead."""
    if frame.index.name is not None or not pd.api.types.is_integer_dtype(frame.index):
        return False
    has_text = not all(map(pd.api.types.is_numeric_dtype, frame.dtypes))
    return has_text or any(vocabulary.is_store(str(label)) for label in frame.columns)
