"""Read the export's rows on Parameters, to obey them or to hand them on to a new workbook."""

import os
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

from prepack_core.model import Fault
from prepack_core.settings.declaration import Setting
from prepack_core.settings.table import EXPORT_SETTINGS
from prepack_core.sheets import names
from prepack_core.sheets.grid import Book, Value

from ..cells.numbers import NumberReader
from ..cells.text import is_number
from ..cells.view import View
from ..keyed.fields import CellRefused, FieldReader
from ..report import Report
from ..results import ExportRows
from ..sheet_names import input_sheet
from .parameter_rows import value_cells

# Together these decide which SSCCs are given out.
SSCC_SETTINGS = "gs1_prefix", "register", "first_serial", "extension_digit"
_GIVE_A_FULL_PATH = "Give the full path of a file on a network drive that is not synced."


def read_export_rows(book: Book) -> ExportRows:
    """Return the export's settings that are filled in. A faulty cell is noted, and not raised."""
    grid = input_sheet(book, names.PARAMETERS)
    if grid is None:
        return ExportRows()
    view = View.of(grid.whole())
    values, places, faults = {}, {}, {}
    for name, cell in dict(value_cells(view, Report())).items():
        if name not in EXPORT_SETTINGS:
            continue
        places[name] = view.fault(*cell, "", "")
        try:
            if (value := _read_value(EXPORT_SETTINGS[name], view.value(*cell))) is not None:
                values[name] = value
        except CellRefused as error:
            faults[name] = view.fault(*cell, error.cause, error.remedy)
    carried, pinned = {name: str(value) for name, value in values.items()}, {}
    if "register" in values:
        # Explorer's "Copy as path" adds the quotes.
        typed = values["register"].strip('"')
        if _is_relative(typed):
            del carried["register"]
            if book.folder:
                typed = carried["register"] = pinned["register"] = _joined(book.folder, typed)
        values["register"] = _expanded(typed)
        if fault := register_name_fault(typed) or _fault_of_no_start(typed):
            faults["register"] = replace(places["register"], cause=fault.cause, remedy=fault.remedy)
    if any(name in faults and name not in carried for name in SSCC_SETTINGS):
        # Without that row, the others would number cartons from another register or serial.
        carried = {name: text for name, text in carried.items() if name not in SSCC_SETTINGS}
    return ExportRows(values, places, faults, carried, pinned)


def register_name_fault(name: str) -> Fault | None:
    """Return the fault in a register's name that would be taken for some other, local file."""
    if re.match(r"[a-z][a-z0-9+.-]+:[/\\]|[\w-]+\.sharepoint\.com[/\\]", name, re.IGNORECASE):
        return Fault("The register is a web address, and it must be a file.", _GIVE_A_FULL_PATH)
    if os.name != "nt" and PureWindowsPath(name).drive and not name.startswith("/"):
        cause = f'The register "{name}" is a path that only Windows can follow.'
        return Fault(cause, _GIVE_A_FULL_PATH)
    return None


def _read_value(setting: Setting, value: Value) -> Any:
    """Return the setting's value, or None for a blank cell. Raises `CellRefused`."""
    if setting.name == "gs1_prefix" and is_number(value):
        # Without its leading zero, a prefix is another company's.
        cause = f"{setting.title} is a number, which drops any zero in front."
        raise CellRefused(cause, "Format the cell as Text and type it again.")
    # These settings are not rules that `none` could lift, so a dash is simply 0.
    field = FieldReader(setting.title, setting.accepts, allows_no_rule=False)
    return field.read(value, NumberReader())


def _is_relative(name: str) -> bool:
    """Whether a register's name starts at the workbook's folder."""
    has_own_start = PureWindowsPath(name).anchor or _expanded(name) != Path(name)
    return not has_own_start and register_name_fault(name) is None


def _joined(folder: str, name: str) -> str:
    """Join a name to a folder by the rules of the folder's system. A worker may be on another."""
    kind = PurePosixPath if folder.startswith("/") else PureWindowsPath
    return str(kind(folder, name))


def _expanded(name: str) -> Path:
    """Return the path with the home folder in place of a `~`, if that can be found."""
    with suppress(RuntimeError):
        return Path(name).expanduser()
    return Path(name)


def _fault_of_no_start(name: str) -> Fault | None:
    """Return the fault of a name that depends on the current folder, as `S:serials.sqlite` does."""
    if _expanded(name).is_absolute():
        return None
    cause = (
        f'The register "{name}" is not a full path, and has no shared folder to start from, '
        "as when the workbook is on SharePoint or was never saved."
    )
    return Fault(cause, _GIVE_A_FULL_PATH)
