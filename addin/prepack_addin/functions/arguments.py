"""Reads the arguments of worksheet functions with the same reader as a workbook."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from prepack_core.common.limits import MAX_CONFIGURATIONS
from prepack_core.model import Fault, InputError, Parameters, Plan, Problem
from prepack_core.reading import Reading, read_plan, read_problem
from prepack_core.reading.cells.numbers import NumberReader
from prepack_core.reading.cells.text import is_blank, is_number
from prepack_core.reading.cells.view import View
from prepack_core.reading.cells.vocabulary import matching_key
from prepack_core.reading.keyed.fields import CellRefused, FieldReader
from prepack_core.reading.steps import VALIDATE
from prepack_core.settings.table import SETTINGS
from prepack_core.sheets import names
from prepack_core.sheets.grid import Book, Grid, Value

from ..excel import xw
from ..excel.reading import range_grid

DEFAULT_SECONDS, MOST_SECONDS = 2, 10
# The reader requires these two settings. A function that is not given them sets no limit.
_NO_LIMITS = {"configurations": MAX_CONFIGURATIONS, "capacities": "any"}


class GridConverter(xw.conversion.Accessor):  # type: ignore[misc]
    """An xlwings converter from a range, an array or one value to a `Grid`."""

    @classmethod
    def reader(cls, options: dict[str, Any]) -> xw.conversion.Pipeline:
        return xw.conversion.Pipeline([_to_grid])


def _to_grid(context: Any) -> None:
    """Replace the value in an xlwings conversion context with a `Grid` of it."""
    # Only Windows has worksheet functions, and only there does this module load.
    from ..excel.platforms.windows import cell_value

    if context.range is not None:
        context.value = range_grid(context.range)
        return
    # A single value becomes one row, and a single row becomes a table.
    rows = context.value if isinstance(context.value, tuple | list) else [context.value]
    rows = rows if isinstance(rows[0], tuple | list) else [rows]
    context.value = Grid("", [[cell_value(value) for value in row] for row in rows])


def read_problem_arguments(
    demand: Grid, parameters: Grid | None = None, **overrides: object
) -> Reading:
    """Read a problem from a range of demand and an optional range of parameters.

    `overrides` are settings that take the place of those in `parameters`.
    """
    if len(View.of(demand).filled_rows) < 2:
        raise _not_a_table(names.DEMAND, "a row per store and a column per item, with their names")
    grids = [replace(demand.whole(), name=names.DEMAND)]
    if parameters is not None:
        grids.append(replace(parameters.whole(), name=names.PARAMETERS))
    given = set(_names_with_values(parameters)) if parameters else set()
    fields = Parameters.model_fields
    defaults = {
        name: value
        for name, value in _NO_LIMITS.items()
        if not given & {matching_key(name), matching_key(fields[name].title or name)}
    }
    # The range is the demand, whatever the parameters say of a sheet or a range.
    settings = {**defaults, **overrides, "sheet": "", "range": ""}
    return read_problem(Book.of(grids), settings, step=VALIDATE)


def read_design_arguments(
    demand: Grid, how_many: Grid, capacities: Grid, parameters: Grid | None
) -> Problem:
    """Read the problem of PREPACK_DESIGN, two of whose settings are arguments of their own.

    Those two are checked here, so that a fault names the argument. The reader would name a flag.
    """
    arguments = {"configurations": ("how_many", how_many), "capacities": ("capacities", capacities)}
    settings: dict[str, object] = {}
    faults: list[Fault] = []
    for setting, (argument, cells) in arguments.items():
        settings[setting] = read_value(cells, argument)
        try:
            FieldReader.of(SETTINGS[setting]).read(settings[setting], NumberReader(delimiter=","))
        except CellRefused as error:
            faults.append(Fault(f"{argument}: {error.cause}", error.remedy))
            settings[setting] = _NO_LIMITS[setting]
    try:
        problem = read_problem_arguments(demand, parameters, **settings).problem
    except InputError as error:
        raise InputError([*faults, *error.faults]) from None
    if faults:
        raise InputError(faults)
    return problem


def read_plan_arguments(
    problem: Problem, configurations: Grid, shipments: Grid | None = None
) -> Plan:
    """Read a plan from its two tables. Without `shipments`, the plan ships nothing."""
    nothing = Grid("", [[names.STORE], *([store] for store in problem.stores)])
    tables = (
        _table(configurations, names.CONFIGURATIONS, names.CONFIGURATION),
        _table(shipments, names.SHIPMENTS, names.STORE)
        if shipments
        else replace(nothing, name=names.SHIPMENTS),
    )
    return read_plan(Book.of(tables), problem).plan


def problem_without_demand(configurations: Grid, shipments: Grid) -> Problem:
    """Make a problem with zero demand for the stores and items that a plan's tables name.

    The reader needs a problem to read a plan against, and PREPACK_SHIPPED is given none.
    """
    packs = View.of(_table(configurations, names.CONFIGURATIONS, names.CONFIGURATION))
    boxes = View.of(_table(shipments, names.SHIPMENTS, names.STORE))
    header = packs.filled_rows[0]
    items = packs.row_names(header, packs.filled_columns(header)[1:])
    items = [item for item in dict.fromkeys(items) if item not in names.CONFIGURATION_TOTALS]
    header, *rows = boxes.filled_rows
    stores = boxes.names_in_column(boxes.filled_columns(header)[0], rows)
    stores = stores[:-1] if stores[-1] == names.TOTAL else stores
    stores = list(filter(None, dict.fromkeys(stores)))
    if not items or not stores:
        raise _not_a_table(names.SHIPMENTS if items else names.CONFIGURATIONS, "a table with names")
    demand = [[0] * len(items)] * len(stores)
    return Problem.model_validate(
        {"stores": stores, "items": items, "demand": demand, "parameters": _NO_LIMITS}
    )


def read_value(cells: Grid, what: str) -> Value:
    """Return an argument's one value, or its several values as one text such as `4; 6`.

    `what` is the argument's name, for the fault that is raised if it is blank.
    """
    values = [value for row in cells.rows for value in row if not is_blank(value)]
    if not values:
        raise InputError([Fault(f"{what} is blank.", "Give it a value.")])
    texts = (f"{value:g}" if isinstance(value, float) else str(value) for value in values)
    return values[0] if len(values) == 1 else "; ".join(texts)


def read_seconds(cells: Grid | None) -> float:
    """Return the time limit in the optional `seconds` argument, or `DEFAULT_SECONDS` without it."""
    seconds = DEFAULT_SECONDS if cells is None else read_value(cells, "seconds")
    if isinstance(seconds, int | float) and is_number(seconds) and 0 < seconds <= MOST_SECONDS:
        return float(seconds)
    cause = f"seconds must be above 0 and at most {MOST_SECONDS}, since Excel waits for the answer."
    raise InputError([Fault(cause, "For a longer search, click Optimize.")])


def _table(grid: Grid, name: str, corner: str) -> Grid:
    """Return `grid` renamed to `name`, with the text `corner` in its top left cell.

    The reader finds a plan's header row by that text, which the buyer's range may not have.
    """
    view = View.of(grid.whole())
    if len(view.filled_rows) < 2:
        raise _not_a_table(
            name, f"a header row, and a row per {corner.lower()} that starts with its name"
        )
    top = view.filled_rows[0]
    left = min(view.filled_columns(row)[0] for row in view.filled_rows)
    rows = list(view.rows)
    rows[top] = [*rows[top][:left], corner, *rows[top][left + 1 :]]
    return replace(view.grid, name=name, rows=rows)


def _names_with_values(parameters: Grid) -> Iterator[str]:
    """Yield the name of each parameter that has a value beside it, as `matching_key` spells it."""
    view = View.of(parameters)
    for row in view.filled_rows:
        first, *rest = view.filled_columns(row)
        if first + 1 in rest:
            yield matching_key(view.text(row, first))


def _not_a_table(argument: str, wanted: str) -> InputError:
    """Return the error for an argument that is not the table that `wanted` describes."""
    return InputError([Fault("This is not a table.", f"Select {wanted}.", argument)])
