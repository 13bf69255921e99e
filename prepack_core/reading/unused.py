"""Find the settings that are filled in but that a step does not use, and word their one notice.

Each function returns what is unused: by the title of a setting or a sheet, what it is for instead.
"""

import re
from collections.abc import Iterator, Mapping, Sequence

from prepack_core.settings.column_roles import Role
from prepack_core.settings.rule_names import Rule
from prepack_core.settings.table import (
    IGNORE_RULES,
    LAYOUT_SETTINGS,
    SETTING_OF_ROLE,
    SETTINGS,
)
from prepack_core.sheets import names
from prepack_core.sheets.grid import Book, Grid

from . import steps
from .cells.text import is_filled
from .cells.vocabulary import yes_or_no
from .demand.applying.lines import Lines
from .options import Given, find_columns
from .results import ExportRows
from .sheet_names import input_sheet
from .steps import Step
from .styles.settings import StyleSettings

Unused = dict[str, str]

# What may be typed to say the same as a blank.
_SAME_AS_BLANK = {"totals": "check", IGNORE_RULES: "none"}
# These layout settings bear on other sheets too, so they count even if no table of sales is read.
_BEYOND_THE_TABLE = "sheet", "style", "decimal_mark", IGNORE_RULES
_MARK_IN_A_NUMBER = re.compile(r"[.,]\d")


def unused_notices(unused: Mapping[str, str]) -> list[str]:
    """Return the one notice that names all that is `unused`, or no notice if nothing is."""
    titles: dict[str, list[str]] = {}
    for title, purpose in unused.items():
        titles.setdefault(purpose, []).append(title)
    groups = [f"{', '.join(each)} ({purpose})" for purpose, each in titles.items()]
    return [f"Not used here: {'; '.join(groups)}."] if groups else []


def find_unused(
    step: Step, book: Book, given: Mapping[str, Given], rows: ExportRows, lines: Lines | None
) -> Unused:
    """Return the rows, flags and sheets of `book` that `step` does not use.

    `given` are the settings from `read_parameters`. `lines` are those of the table of demand or
    sales, or None if there is no such table.
    """
    filled = [name for name, each in given.items() if not _is_default(name, each.text)]
    purposes = {name: for_step(steps.step_that_uses(name)) for name in filled}
    purposes = {name: purpose for name, purpose in purposes.items() if name not in step.uses}
    for name, purpose in _without_effect(book, lines):
        if name in filled:
            purposes.setdefault(name, purpose)
    purposes |= _unused_export_rows(step, rows)
    unused = {SETTINGS[name].title: purposes[name] for name in SETTINGS if name in purposes}
    return unused | _unused_sheets(step, book, lines.layout.table.view.grid.name if lines else None)


def unused_of_style(settings: StyleSettings, shares_packs: bool) -> Unused:
    """Return the cells of a style's row on Styles that are not used."""
    unused = {
        f"{SETTINGS[name].title} on {names.STYLES}": (
            f"{for_step(steps.step_that_uses(name))}, and not by style"
        )
        for name in settings.misplaced
    }
    for name in settings.forecast:
        purpose = f"for demand from sales, with {Rule.BUY} on {names.STYLES}"
        unused[f"{SETTINGS[name].title} on {names.STYLES}"] = purpose
    if settings.pack_group and not shares_packs:
        unused[names.PACK_GROUP] = f"{for_step(steps.SEASON)}, with Shared packs"
    return unused


def replaced_sheets(book: Book, sheets: Sequence[str]) -> Unused:
    """Return those of the `sheets`, for each of which a file is given, that are filled in."""
    return {
        f"the sheet {name}": "a file is given in its place"
        for name in sheets
        if _has_entries(input_sheet(book, name))
    }


def for_step(step: Step) -> str:
    """Word the purpose of something that only `step` uses."""
    return f"for {step.title}"


def _is_default(name: str, text: str) -> bool:
    if SETTINGS[name].is_switch:
        return yes_or_no(text) is False
    return text.casefold() == _SAME_AS_BLANK.get(name)


def _unused_export_rows(step: Step, rows: ExportRows) -> dict[str, str]:
    """Return, by their names, the export's rows that the step neither obeys nor hands on."""
    unused = {}
    for name in rows.filled:
        if name in step.uses or rows.is_default(name) or (step.hands_on and name in rows.carried):
            continue
        if not step.hands_on:
            unused[name] = for_step(steps.EXPORT)
        elif name in rows.faults:
            unused[name] = f"{for_step(steps.EXPORT)}, which will refuse {rows.faults[name]}"
        else:
            unused[name] = f"{for_step(steps.EXPORT)}, once the other rows for SSCCs are right"
    return {name: purpose.removesuffix(".") for name, purpose in unused.items()}


def _unused_sheets(step: Step, book: Book, table_sheet: str | None) -> Unused:
    """Return the sheets that are filled in, but that only another step reads."""
    if step.has_buy_plan:
        return {}
    owners = dict.fromkeys((names.STORE_LIST, names.ON_HAND), steps.DEMAND)
    if step is steps.DEMAND:
        owners = {names.STYLES: steps.SEASON}
    return {
        f"the sheet {name}": for_step(owner)
        for name, owner in owners.items()
        if _has_entries(input_sheet(book, name, table_sheet))
    }


def _has_entries(grid: Grid | None) -> bool:
    """Whether there is a sheet, with more filled rows than its header."""
    filled = (row for row in (grid.rows if grid else ()) if is_filled(row))
    return next(filled, None) is not None and next(filled, None) is not None


def _without_effect(book: Book, lines: Lines | None) -> Iterator[tuple[str, str]]:
    """Yield the name and purpose of each layout setting that cannot bear on this table."""
    if lines is None:
        for name, setting in SETTINGS.items():
            if (name in LAYOUT_SETTINGS or setting.role) and name not in _BEYOND_THE_TABLE:
                yield name, "for a table of sales"
        return
    layout, options = lines.layout, lines.survey.options
    grid = layout.table.view.grid
    if grid.delimiter is None:
        yield "encoding", "for a text file"
    if layout.unit_columns:
        yield "count_lines", "for a list with no column of units"
    if "decimal_mark" in options and not _may_have_decimals_as_text(book, grid):
        yield "decimal_mark", "for decimals that are kept as text"
    if options.choice("totals") == "skip" and not _may_have_totals(lines):
        yield "totals", "for a table with totals"
    for name, other in _overruled_roles(lines):
        yield name, f"{SETTINGS[other].title} names the same column"


def _may_have_decimals_as_text(book: Book, table: Grid) -> bool:
    """Whether any text of the table, or of a sheet beside it, has a point or comma in a number."""
    sheets = *names.INPUT_SHEETS, names.STYLES, names.STORE_LIST, names.ON_HAND
    beside = (input_sheet(book, name) for name in sheets)
    return table.delimiter is not None or any(
        isinstance(cell, str) and _MARK_IN_A_NUMBER.search(cell)
        for grid in (table, *filter(None, beside))
        for row in grid.rows
        for cell in row
    )


def _may_have_totals(lines: Lines) -> bool:
    """Whether the table has a column of totals, or any row that is not among the `lines`."""
    layouts = filter(None, (lines.layout, lines.layout.untransposed))
    has_total_column = any(layout.of(Role.TOTAL) for layout in layouts)
    return has_total_column or len(lines) < len(lines.layout.table.body)


def _overruled_roles(lines: Lines) -> Iterator[tuple[str, str]]:
    """Yield each setting whose columns all got their role from another, with that other's name."""
    survey, roles = lines.survey, lines.layout.roles
    named = {
        role: {
            column
            for part in survey.options.parts(setting.name)
            for column in find_columns(part, survey.headers, survey.is_transposed)
        }
        for role, setting in SETTING_OF_ROLE.items()
    }
    for role, columns in named.items():
        winners = [
            roles[column]
            for column in columns
            if column in named.get(roles.get(column, role), ()) and roles.get(column, role) != role
        ]
        if winners and len(winners) == len(columns):
            yield SETTING_OF_ROLE[role].name, SETTING_OF_ROLE[winners[0]].name
