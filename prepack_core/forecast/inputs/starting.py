"""Read the parameters of built demand, and start those that the buyer has not chosen."""

from collections.abc import Mapping

from prepack_core.model import Fault, Parameters, Problem
from prepack_core.reading.options import Given
from prepack_core.reading.report import Report, setting
from prepack_core.reading.sheet_names import find_sheet, input_sheet
from prepack_core.reading.tables.parameters import ParameterEntry, read_parameters
from prepack_core.settings.forms import parse_capacities
from prepack_core.settings.table import PROBLEM_SETTINGS
from prepack_core.sheets import names
from prepack_core.sheets.grid import Book

from ..data.buy import FORECAST_RULES

# For the required parameters, if they are missing, so that the new workbook can be optimized.
_STARTING = {"configurations": 4, "capacities": "4-12"}


def read_starting_parameters(
    book: Book,
    overrides: Mapping[str, object],
    report: Report,
    of_style: Mapping[str, ParameterEntry] | None = None,
) -> tuple[Parameters | None, dict[str, Given]]:
    """Read the parameters as `read_parameters` does, with the rules that suit a forecast.

    Units to buy is required. Faults go to `report`.
    """
    grid = input_sheet(book, names.PARAMETERS)
    parameters, given = read_parameters(grid, overrides, report, of_style, _STARTING)
    if "units" not in given or (parameters and parameters.units is None):
        report.add(Fault("Units to buy is required.", f"Give {setting('units')}."))
    if parameters is None:
        return None, given
    chosen = parameters.model_fields_set
    if _has_the_templates_rules(book, overrides):
        chosen = {name for name, value in overrides.items() if value is not None}
        chosen.update(of_style or ())
    started = {name: value for name, value in FORECAST_RULES.items() if name not in chosen}
    if started:
        rules = " and ".join(
            f"{PROBLEM_SETTINGS[name].title} starts at {'Yes' if value is True else value}"
            for name, value in started.items()
        )
        report.notices.append(
            f"{rules}, since a forecast is no cap on a store: the buy is the limit."
        )
    return parameters.replace(**started), given


def note_small_boxes(problem: Problem, report: Report) -> None:
    """Add a notice if no box of the starting capacities can hold one of every item."""
    parameters, items = problem.parameters, len(problem.items)
    is_starting = parameters.capacities == parse_capacities(_STARTING["capacities"])
    largest = max(parameters.capacities)
    if is_starting and items > largest and not parameters.one_colour_per_box:
        report.notices.append(
            f"A box of at most {largest} units cannot hold all {items:,} items. If the plan fits "
            "badly, allow larger Box capacities or more Configurations."
        )


def _has_the_templates_rules(book: Book, overrides: Mapping[str, object]) -> bool:
    """Whether the book is our ordinary template, with both rules as the template has them."""
    if not find_sheet(book, names.START_HERE):
        return False
    others = {name: value for name, value in overrides.items() if name not in FORECAST_RULES}
    grid = input_sheet(book, names.PARAMETERS)
    on_sheet, _ = read_parameters(grid, others, Report(), starting=_STARTING)
    return on_sheet is not None and all(
        getattr(on_sheet, name) == Parameters.model_fields[name].default for name in FORECAST_RULES
    )
