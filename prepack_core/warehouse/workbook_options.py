"""The options of an export, from the rows of a workbook and the flags that override them."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from prepack_core.files.documents_folder import documents_folder
from prepack_core.files.load import load_book
from prepack_core.model import InputError
from prepack_core.reading.results import ExportRows
from prepack_core.reading.tables.export_settings import SSCC_SETTINGS, read_export_rows

from .options import ExportOptions

_USERS_REGISTER = "serials.sqlite"


def load_export_options(path: str | Path, **overrides: Any) -> ExportOptions:
    """Read the export's rows on a workbook's Parameters sheet, as `prepack export` does.

    Args:
        path: A plan workbook, or any other with a Parameters sheet.
        **overrides: Fields of `ExportOptions`, which replace the rows. `gs1_prefix="none"` leaves
            the SSCCs out.

    Returns:
        The options to pass to `export`.

    Raises:
        InputError: The file cannot be read, or a row or an override is invalid.
    """
    return export_options(read_export_rows(load_book(path)), overrides)


def export_options(rows: ExportRows, flags: Mapping[str, Any]) -> ExportOptions:
    """Return the options that `rows` and `flags` give together. Raises `InputError`.

    A row says the same at every export, so it cannot keep count of the serials. If the prefix or
    the first serial comes from a row, a shared register is therefore always used: the one that is
    named, or else the folder's last, or else the user's own in Documents.
    """
    flags = {name: value for name, value in flags.items() if value is not None}
    obeyed = [name for name in rows.filled if name not in flags]
    if str(flags.get("gs1_prefix", "")).casefold() == "none":
        del flags["gs1_prefix"]
        obeyed = [name for name in obeyed if name not in SSCC_SETTINGS]
    settings = rows.values_of(obeyed)
    if "gs1_prefix" in settings or "first_serial" in settings:
        settings["default_register"] = documents_folder() / _USERS_REGISTER
    try:
        return ExportOptions(**settings | flags)
    except InputError as error:
        # Only the rows for SSCCs can still be at fault, alone or together.
        places = [rows.places[name] for name in SSCC_SETTINGS if name in obeyed]
        if not places or flags.keys() - {"paper", "sender", "fonts"}:
            raise
        raise InputError(
            replace(places[0], cause=fault.cause, remedy=fault.remedy) for fault in error.faults
        ) from None
