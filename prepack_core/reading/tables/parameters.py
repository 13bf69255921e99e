"""Read the parameters of a problem from the Parameters sheet, the flags and a style's own row."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from prepack_core.model import Fault, Parameters
from prepack_core.settings.declaration import Setting
from prepack_core.settings.table import (
    BUY_SETTINGS,
    IGNORE_RULES,
    LAYOUT_SETTINGS,
    PROBLEM_SETTINGS,
    SEASON_SETTINGS,
)
from prepack_core.sheets import names
from prepack_core.sheets.grid import Grid

from ..cells.numbers import NumberReader
from ..cells.text import is_blank, is_number, text_of
from ..cells.view import View
from ..keyed.fields import CellRefused, FieldReader
from ..options import DECIMAL_MARKS, Given
from ..report import Report
from .ignored_rules import with_ignored
from .parameter_rows import value_cells

# These are handed on as text, to be read by the step that uses them.
_AS_TEXT = LAYOUT_SETTINGS | SEASON_SETTINGS | BUY_SETTINGS
# These are handed on as well, since whether they fit the demand shows only later.
_CHECKED_LATER = {name: PROBLEM_SETTINGS[name] for name in ("units", "holdback", "extra_units")}
# The title of each setting that `overrides` may name.
TITLES = {name: setting.title for name, setting in (PROBLEM_SETTINGS | _AS_TEXT).items()}
# Excel is slow to give a cell's format, so it is asked only for a percentage or for leading zeros.
_NEED_THEIR_FORMAT = ("overlimit", "style", "order_number")


@dataclass(frozen=True)
class ParameterEntry:
    """A setting's value as the user gave it, in a cell or a flag, before it is read."""

    value: Any
    number_format: str = ""
    # A blank `Fault` that holds only the sheet and cell, or neither for a flag.
    location: Fault = field(default_factory=lambda: Fault(""))

    @property
    def is_flag(self) -> bool:
        """Whether the value came from a flag or a Python keyword, rather than from a cell."""
        return not self.location.sheet


def read_parameters(
    grid: Grid | None,
    overrides: Mapping[str, object],
    report: Report,
    of_style: Mapping[str, ParameterEntry] | None = None,
    starting: Mapping[str, object] | None = None,
    without: Collection[str] = (),
) -> tuple[Parameters | None, dict[str, Given]]:
    """Return the parameters, or None if one is faulty, and the text of the other settings.

    The other settings are those of the layout, the season and the buy. `grid` is the Parameters
    sheet. The flags in `overrides` outrank it, and `of_style`, the cells of a style's row on
    Styles, outrank both. A required parameter that is missing takes its `starting` value, if those
    are given. The parameters named in `without` are read as if blank, though their text is still
    returned. Faults go to `report`.
    """
    flags = {name: value for name, value in overrides.items() if value is not None}
    if unknown := flags.keys() - TITLES.keys():
        raise TypeError(f"Unknown overrides: {sorted(unknown)}")
    faults_before = len(report.faults)
    entries = _gather_entries(grid, flags, of_style or {}, report)
    values, refused = _read_values(
        {name: entry for name, entry in entries.items() if name not in without}, report
    )
    for name, setting in PROBLEM_SETTINGS.items():
        if not setting.is_required or name in values or name in refused:
            continue
        if starting:
            values[name] = starting[name]
            report.notices.append(
                f"{setting.title} starts at {starting[name]}. Set your own on {names.PARAMETERS}."
            )
        else:
            report.add(_fault_of_missing(setting, entries.get(name), grid))
    parameters = Parameters(**values) if len(report.faults) == faults_before else None
    return parameters, _texts_for_other_steps(entries)


def _gather_entries(
    grid: Grid | None,
    flags: Mapping[str, object],
    of_style: Mapping[str, ParameterEntry],
    report: Report,
) -> dict[str, ParameterEntry]:
    """Return the entry that counts for each setting: the style's, the flag's, or the sheet's."""
    entries = {} if grid is None else _entries_on_sheet(grid, report)
    for name, value in flags.items():
        if name == IGNORE_RULES and name in entries:
            value = with_ignored(entries[name].value, value)
        entries[name] = ParameterEntry(value)
    for name, entry in of_style.items():
        if name in flags:
            cell = f"{entry.location.sheet}!{entry.location.cell}"
            report.skip(f"the flag for {TITLES[name]}", f"{cell} outranks it")
        entries[name] = entry
    return entries


def _entries_on_sheet(grid: Grid, report: Report) -> dict[str, ParameterEntry]:
    """Return an entry for each setting that has a row on the sheet, even if its value is blank."""
    view, entries = View.of(grid.whole()), {}
    for name, cell in value_cells(view, report):
        value, number_format = view.value(*cell), ""
        if name in _NEED_THEIR_FORMAT and is_number(value):
            (number_format,) = view.formats([cell])
        entries[name] = ParameterEntry(value, number_format, view.fault(*cell, "", ""))
    return entries


def _read_values(
    entries: Mapping[str, ParameterEntry], report: Report
) -> tuple[dict[str, Any], set[str]]:
    """Return the value of each parameter that is filled in, and the names of the faulty ones."""
    cells = [entry.value for entry in entries.values() if not entry.is_flag]
    mark = None
    if "decimal_mark" in entries:
        mark = DECIMAL_MARKS.get(text_of(entries["decimal_mark"].value).casefold())
    # A flag is read as a comma-separated file is: its decimal mark is a point, in case of doubt.
    in_cells, in_flags = NumberReader(cells, mark), NumberReader(delimiter=",")
    values, refused = {}, set()
    for name, entry in entries.items():
        if (setting := PROBLEM_SETTINGS.get(name)) is None:
            continue
        numbers = in_flags if entry.is_flag else in_cells
        try:
            value = FieldReader.of(setting).read(entry.value, numbers, entry.number_format)
        except CellRefused as error:
            cause = f"{setting.flag}: {error.cause}" if entry.is_flag else error.cause
            report.add(replace(entry.location, cause=cause, remedy=error.remedy))
            refused.add(name)
            continue
        if value is not None:
            values[name] = value
    return values, refused


def _fault_of_missing(setting: Setting, blank: ParameterEntry | None, grid: Grid | None) -> Fault:
    """Return the fault of a required parameter, at its `blank` cell if it has one."""
    cause = f"{setting.title} is required."
    remedy = f"Give it on the Parameters sheet, or as a flag: {setting.flag} {setting.example}."
    if blank:
        return replace(blank.location, cause=cause, remedy=remedy)
    return Fault(cause, remedy, grid.name if grid else None)


def _texts_for_other_steps(entries: Mapping[str, ParameterEntry]) -> dict[str, Given]:
    """Return the text of each setting of the layout, the season or the buy that is filled in."""
    texts = {}
    for name, entry in entries.items():
        if (setting := _AS_TEXT.get(name) or _CHECKED_LATER.get(name)) is None:
            continue
        value = entry.value
        if isinstance(value, list | tuple):
            value = ", ".join(map(str, value))
        if not is_blank(value):
            title = setting.flag if entry.is_flag else setting.title
            texts[name] = Given(text_of(value, entry.number_format), title, entry.location)
    return texts
