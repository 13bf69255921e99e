"""Where the add-in's files are on this computer."""

import os
import platform
from pathlib import Path

PRODUCT = "Prepack Planner"
ADDIN_NAME = f"{PRODUCT}.xlam"
TEMPLATE_NAME = "Prepack template.xlsm"


def is_windows() -> bool:
    """Whether this computer runs Windows."""
    return platform.system() == "Windows"


def is_mac() -> bool:
    """Whether this computer is a Mac."""
    return platform.system() == "Darwin"


def startup_folder() -> Path:
    """Return the folder whose add-ins Excel loads and trusts when it starts."""
    if is_mac():
        office = Path.home() / "Library/Group Containers/UBF8T346G9.Office"
        return office / "User Content.localized/Startup.localized/Excel"
    return _windows_folder("APPDATA", "Roaming") / "Microsoft/Excel/XLSTART"


def mac_scripts_folder() -> Path:
    """Return the only folder from which Excel for Mac may run an AppleScript."""
    return Path.home() / "Library/Application Scripts/com.microsoft.Excel"


def data_folder() -> Path:
    """Return the folder for the log, the latest jobs and the record of the installation."""
    if is_windows():
        return _windows_folder("LOCALAPPDATA", "Local") / PRODUCT
    return Path.home() / ("Library/Application Support" if is_mac() else ".local/state") / PRODUCT


def log_file() -> Path:
    """Return the path of the log, which all the add-in's processes share."""
    return data_folder() / "prepack.log"


def _windows_folder(variable: str, usual: str) -> Path:
    """Return the folder that an environment variable names, or else `usual` in AppData."""
    return Path(os.environ.get(variable) or Path.home() / "AppData" / usual)
