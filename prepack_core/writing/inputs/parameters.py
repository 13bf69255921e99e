"""The Parameters sheet."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from itertools import groupby
from typing import NamedTuple

from prepack_core.common.text import format_rate
from prepack_core.model import Parameters
from prepack_core.settings import values
from prepack_core.settings.declaration import FOLDED_SECTIONS, Section, Setting
from prepack_core.settings.forms import format_capacities
from prepack_core.settings.table import PROBLEM_SETTINGS, SETTINGS
from prepack_core.sheets import names
from prepack_core.sheets.description import (
    TEXT,
    Area,
    Block,
    Columns,
    Fold,
    Sheet,
    Style,
    Validation,
    Value,
)

from ..parts import look
from .fields import validation

_WIDTHS = 33, 18, 88
_HEADER_POINTS, _LEAST_ROW_POINTS = 24, 21
_SECTION = Style(TEXT, bold=True, colour=look.NAVY, fill=look.TOTAL_FILL)
_SECTION_HINT = replace(_SECTION, size=10, bold=False)
_HELP = replace(look.NOTE, border=look.LINE)
# Excel keeps only 15 digits of a number, so a larger one is written as text.
_LARGEST_EXACT = 10**15
_ALWAYS_IN_FORCE = "understock_penalty", "overstock_penalty", "overlimit"


class _ParameterRow(NamedTuple):
    """A setting and the value that its cell shows."""

    setting: Setting
    accepts: values.Accepts
    value: Value

    @property
    def is_in_use(self) -> bool:
        """Whether the cell shows something other than the setting's default."""
        default = _as_typed(self.setting.default)
        return self.value not in (None, default, str(default))

    @property
    def style(self) -> Style:
        """The style of the value's cell. Free text is formatted as such, so 4-10 is no date."""
        if self.accepts is values.DATE and self.value is None:
            # Excel then reads what is typed in the buyer's own order of day and month.
            return replace(look.INPUT, number_format="yyyy-mm-dd", align="center")
        if self.accepts is values.MONEY:
            return replace(look.INPUT, number_format=look.RATE, align="center")
        is_text = self.accepts.kind == "text" or isinstance(self.value, str)
        return replace(look.INPUT_TEXT if is_text else look.INPUT, align="center")


def parameters_sheet(
    parameters: Parameters | None,
    carried: Mapping[str, object] | None = None,
    *,
    every_setting: bool = False,
    for_sales: bool = False,
) -> Sheet:
    """Describe the Parameters sheet: a row for each setting, with its value and its help.

    The main settings are in view. Each other section is folded away, unless it is in use.

    Args:
        parameters: The values of the problem's settings. Without it they are the defaults.
        carried: The values of settings that `parameters` does not hold, by their names.
        every_setting: Also show the blank sections that are no part of a problem.
        for_sales: Put the section Build demand under the buy, and open it.
    """
    blocks = [Block(0, 0, [names.PARAMETER_HEADERS], replace(look.HEADER, align="left"))]
    validations: list[Validation] = []
    heights: dict[int, float] = {0: _HEADER_POINTS}
    sections = list(_sections(parameters, carried or {}, every_setting))
    in_view = (Section.BASICS, Section.BUY) if for_sales else ()
    sections.sort(key=lambda section: section[0] not in in_view)
    folds = []
    top = 1
    for heading, rows in sections:
        blocks += _section_blocks(top, heading, rows)
        heights[top] = _LEAST_ROW_POINTS
        for number, row in enumerate(rows, top + 1):
            if row.accepts is not values.TEXT:
                validations.append(validation(row.accepts, Area(number, 1)))
            height = look.height_for(row.setting.help, _WIDTHS[2], _HELP.size)
            heights[number] = max(height, _LEAST_ROW_POINTS)
        if heading in FOLDED_SECTIONS:
            is_open = heading in in_view or any(row.is_in_use for row in rows)
            folds.append(Fold(range(top + 1, top + 1 + len(rows)), is_open))
        top += 1 + len(rows)
    return Sheet(
        names.PARAMETERS,
        blocks,
        [Columns(column, 1, width) for column, width in enumerate(_WIDTHS)],
        heights,
        frozen_rows=1,
        validations=validations,
        gridlines=False,
        tab_colour=look.GOLD,
        folds=folds,
    )


def _section_blocks(top: int, heading: Section, rows: list[_ParameterRow]) -> Iterator[Block]:
    """Yield the blocks of a section whose heading is in row `top`."""
    yield Block(top, 0, [[heading.value, None]], _SECTION)
    contents = FOLDED_SECTIONS.get(heading)
    hint = f"Click + in the left margin for {contents}." if contents else None
    yield Block(top, 2, [[hint]], _SECTION_HINT)
    yield Block(top + 1, 0, [[row.setting.title] for row in rows], look.NAME)
    yield Block(top + 1, 2, [[row.setting.help] for row in rows], _HELP)
    # Adjacent values of one style share a block, since each block costs calls to a running Excel.
    next_row = top + 1
    for style, alike in groupby(rows, lambda row: row.style):
        cells = [[row.value] for row in alike]
        yield Block(next_row, 1, cells, style)
        next_row += len(cells)


def parameters_in_force(parameters: Parameters) -> dict[str, str]:
    """Return the parameters that shape the plan, as text by their titles.

    A parameter that has its default is left out, except for the penalties and the overlimit.
    """
    in_force = {}
    for name, setting in PROBLEM_SETTINGS.items():
        shapes_the_plan = setting.section not in (Section.SEARCH, Section.ORDER)
        is_set = getattr(parameters, name) != setting.default
        if name in _ALWAYS_IN_FORCE or (shapes_the_plan and is_set):
            in_force[setting.title] = _as_text(setting, _as_typed(getattr(parameters, name)))
    return in_force


def _as_text(setting: Setting, value: Value) -> str:
    """Write the value of a setting's cell as it should stand in a sentence."""
    if isinstance(value, str):
        return value
    if setting.accepts is values.MONEY:
        return format_rate(float(value or 0))
    return f"{value:,.12g}"


def _sections(
    parameters: Parameters | None, carried: Mapping[str, object], every_setting: bool
) -> Iterator[tuple[Section, list[_ParameterRow]]]:
    """Yield each section that is shown, with its rows."""
    wanted = SETTINGS.keys() if every_setting else PROBLEM_SETTINGS.keys() | carried.keys()
    for section in Section:
        settings = [setting for setting in SETTINGS.values() if setting.section is section]
        if any(setting.name in wanted for setting in settings):
            yield section, [_row(parameters, carried, setting) for setting in settings]


def _row(
    parameters: Parameters | None, carried: Mapping[str, object], setting: Setting
) -> _ParameterRow:
    """Return the row of a setting. It is blank unless the setting is a parameter or is carried."""
    if setting.name in PROBLEM_SETTINGS:
        value = carried.get(setting.name, getattr(parameters, setting.name, setting.default))
        return _ParameterRow(setting, setting.accepts, _as_typed(value))
    # The others are typed as text, which keeps every digit of a long serial or a prefix.
    accepts = setting.accepts if setting.is_switch else values.TEXT
    return _ParameterRow(setting, accepts, _as_typed(carried.get(setting.name)))


def _as_typed(value: object) -> Value:
    """Return a setting's value as a buyer would type it."""
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, tuple):
        return format_capacities(value)
    if isinstance(value, int) and value >= _LARGEST_EXACT:
        return str(value)
    return value if value is None or isinstance(value, int | float) else str(value)
