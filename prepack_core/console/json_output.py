"""Writes a command's JSON to the `--json` target: a file, `-` for standard output, or nowhere."""

import json
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

STANDARD_OUTPUT = "-"
_DATABASE_HEADER = b"SQLite format 3\0"


def require_json_destination(destination: str | None, workbooks: Iterable[Path]) -> None:
    """Raise `OutputError` if `destination` cannot be written, or is one of `workbooks`."""
    if destination is None or destination == STANDARD_OUTPUT:
        return
    from prepack_core.files.output.atomic import OutputError, is_same_file, require_writable

    for workbook in workbooks:
        if is_same_file(Path(destination), workbook):
            raise OutputError(f"--json would write over {workbook}, so give it a name of its own.")
    _require_no_register(Path(destination))
    require_writable(destination)


def _require_no_register(path: Path) -> None:
    """Raise `OutputError` if `path` holds a database, as a register of serials does.

    The content is looked at, since a register may be named only by a row or by a folder's history.
    """
    from prepack_core.files.output.atomic import OutputError

    header = b""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                header = file.read(len(_DATABASE_HEADER))
    if header == _DATABASE_HEADER:
        raise OutputError(
            f"--json would write over {path}, which is a register of serials or another database, "
            "so give it a name of its own."
        )


def write_json(document: Mapping[str, Any], destination: str | None) -> None:
    """Write `document` to `destination`, if there is one.

    The JSON is ASCII only, so that it reads the same under every code page.
    """
    if destination is None:
        return
    text = json.dumps(document, allow_nan=False) + "\n"
    if destination == STANDARD_OUTPUT:
        sys.stdout.write(text)
        sys.stdout.flush()
        return
    from prepack_core.files.output.atomic import atomic_write

    # The command itself may have begun a register there.
    _require_no_register(Path(destination))
    with atomic_write(destination) as temporary:
        temporary.write_text(text, encoding="ascii")
