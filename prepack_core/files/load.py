"""Opens a file as cells, a problem or a plan. Whatever is wrong with it raises `InputError`."""

import io
import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from zipfile import ZipFile

from prepack_core.common.limits import MAX_UNZIPPED_BYTES
from prepack_core.reading import PlanReading, Reading, read_problem
from prepack_core.reading.planned import read_planned
from prepack_core.sheets.grid import Book

from .formats.common import damaged_file_error, encrypted_file_error, refusal, require_modest_size
from .formats.text import open_text
from .formats.xlsx import damage_refused, open_xlsx

# Each format: what to call it, and its suffixes with the usual one first.
_FORMATS = {
    "xlsx": ("an Excel workbook", (".xlsx", ".xlsm")),
    "xls": ("an Excel 97-2003 workbook", (".xls",)),
    "xlsb": ("an Excel binary workbook", (".xlsb",)),
    "ods": ("an OpenDocument spreadsheet", (".ods",)),
    "text": ("a text file", (".csv", ".tsv", ".txt")),
}
# What a folder of inputs is searched for.
INPUT_SUFFIXES = tuple(suffix for _, suffixes in _FORMATS.values() for suffix in suffixes)

# How a file starts. A compound file is an .xls workbook, or any workbook that has a password.
_ZIP, _COMPOUND_FILE = (b"PK\x03\x04", b"PK\x05\x06"), b"\xd0\xcf\x11\xe0"
_ENCRYPTED_ZIP_FLAG = 1
# Files that we cannot read: a pattern for how each starts, and what to call it.
_OTHER_FILES = {
    rb"%PDF": "a PDF document",
    rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a": "a compressed archive",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb"(?i)(\xef\xbb\xbf)?\s*(<(!doctype|html|table|head|meta|\?xml)\b|mime-version:)": (
        "a web page or an XML file"
    ),
}


def load_book(path: str | Path, encoding: str | None = None) -> Book:
    """Open a workbook or a text file as grids of cells, detecting its format by its content.

    The file is read into memory and closed at once, and each sheet is parsed when it is first
    needed. `encoding` is that of a text file, which is otherwise detected.
    """
    path = Path(path)
    return replace(_open(path, encoding), folder=os.path.realpath(path.parent))


def load_input(path: str | Path, overrides: Mapping[str, object] | None) -> Book:
    """Open a file as `load_book` does, with any encoding that `overrides` give."""
    encoding = (overrides or {}).get("encoding")
    return load_book(path, str(encoding) if encoding else None)


def _open(path: Path, encoding: str | None) -> Book:
    """Open a file by the format that its first bytes show."""
    data, name = _read(path), path.name
    if data.startswith(_ZIP):
        return _open_archive(data, path)
    if data.startswith(_COMPOUND_FILE):
        return _open_compound_file(data, path)
    for start, what in _OTHER_FILES.items():
        if re.match(start, data[:1024]):
            raise refusal(
                f'"{name}" is {what}, not a workbook or CSV file.',
                "Put the demand in Excel and save it as .xlsx.",
            )
    # Text has no control characters, and no run of null bytes.
    is_binary = len(data) < 4 or re.search(rb"[\x01-\x08\x0e-\x19]|\0{4}", data[:1024])
    if is_binary and path.suffix.lower() in set(INPUT_SUFFIXES) - set(_FORMATS["text"][1]):
        raise damaged_file_error(name)
    _require_suffix(path, "text")
    return open_text(data, name, encoding)


def load_problem(path: str | Path, overrides: Mapping[str, object] | None = None) -> Reading:
    """Read a problem from a workbook or a text file, which is left as it is.

    Args:
        path: An .xlsx, .xlsm, .xls, .xlsb or .ods workbook, or a CSV or other delimited file.
        overrides: Parameters and layout options, named as the flags with underscores. They
            replace what the Parameters sheet says.

    Returns:
        The problem as `.problem`, with an account of what was read and what was skipped.

    Raises:
        InputError: The file cannot be read or is invalid. It carries every fault found.
        TypeError: An override has an unknown name.
    """
    return read_problem(load_input(path, overrides), overrides)


def load_plan(path: str | Path) -> tuple[Reading, PlanReading]:
    """Read a plan workbook, with any edits that a buyer made.

    Args:
        path: A workbook that `save_plan`, a command or the add-in wrote.

    Returns:
        The reading of the problem and the reading of the plan, which hold them as `.problem` and
        `.plan`. The plan may break the rules; `check` says whether it does.

    Raises:
        InputError: The file holds no plan, or its sheets are invalid.
    """
    return read_planned(load_book(path))


def _open_compound_file(data: bytes, path: Path) -> Book:
    """Open an .xls workbook. Refuse a workbook with a password, which comes in the same form."""
    name = path.name
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise encrypted_file_error(name)
    if path.suffix.lower() != ".xls" and "Workbook".encode("utf-16-le") not in data:
        raise refusal(
            f'"{name}" is encrypted with a password, or damaged.',
            "Open it in Excel and save a copy without a password.",
        )
    _require_suffix(path, "xls")
    from .formats.xls import open_xls

    return open_xls(data, name)


def _read(path: Path) -> bytes:
    """Return the bytes of a file. Refuse one that is missing, empty, too large or a lock file."""
    try:
        with path.open("rb") as file:
            size = path.stat().st_size
            data = file.read() if size <= MAX_UNZIPPED_BYTES else b""
    except FileNotFoundError:
        raise refusal(f'There is no file "{path}".', "Check its name and folder.") from None
    except OSError as error:
        if path.is_dir():
            remedy = "Give the name of a workbook or CSV file."
            raise refusal(f'"{path}" is a folder.', remedy) from None
        raise refusal(
            f'"{path}" cannot be read: {error.strerror}.',
            "Close it in other programs, and check that you may read it.",
        ) from None
    if size > MAX_UNZIPPED_BYTES:
        raise refusal(
            f'"{path.name}" is {size / 1e6:,.0f} MB, past the limit of '
            f"{MAX_UNZIPPED_BYTES / 1e6:,.0f} MB.",
            "Keep only the demand in it.",
        )
    if not data:
        raise refusal(f'"{path.name}" is empty.', "Save or download it again.")
    if path.name.startswith("~$") and len(data) < 1024:
        raise refusal(
            f'"{path.name}" is the lock file of an open workbook.',
            "Give the name of the workbook itself.",
        )
    return data


def _open_archive(data: bytes, path: Path) -> Book:
    """Open a zipped workbook, recognising .xlsx, .xlsb or .ods by the parts that it has."""
    name = path.name
    with damage_refused(name):
        archive = ZipFile(io.BytesIO(data))
    if any(part.flag_bits & _ENCRYPTED_ZIP_FLAG for part in archive.infolist()):
        raise encrypted_file_error(name)
    require_modest_size(archive, name)
    parts = {part.lower().replace("\\", "/") for part in archive.namelist()}
    if "xl/workbook.bin" in parts:
        _require_suffix(path, "xlsb")
        from .formats.xlsb import open_xlsb

        return open_xlsb(archive, data, name)
    if {"mimetype", "meta-inf/manifest.xml"} <= parts:
        _require_suffix(path, "ods")
        from .formats.ods import open_ods

        return open_ods(archive, data, name)
    if not any("workbook" in part or "worksheets/" in part for part in parts):
        raise refusal(
            f'"{name}" is a zip archive or another kind of document, not a workbook.',
            "Put the demand in Excel and save it as .xlsx.",
        )
    _require_suffix(path, "xlsx")
    return open_xlsx(archive, name)


def _require_suffix(path: Path, kind: str) -> None:
    """Refuse a file of the format `kind` whose suffix is that of another format.

    Excel would not open it either. A suffix that we do not know is accepted.
    """
    what, suffixes = _FORMATS[kind]
    if path.suffix.lower() in set(INPUT_SUFFIXES) - set(suffixes):
        raise refusal(
            f'"{path.name}" is misnamed: it is {what}, not a real {path.suffix} file.',
            f"Rename it to end in {suffixes[0]}.",
        )
