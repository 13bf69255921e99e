"""Writing a file whole or not at all, and explaining in one sentence why it cannot be written."""

import errno
import os
import shutil
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from prepack_core.model import PrepackError

# Temporary files are `.prepack-<random>.tmp`; only a killed process leaves one behind.
TEMPORARY_PATTERN = ".prepack-*.tmp"
# Seconds between attempts. Virus scanners and sync clients open each new file for a moment.
_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.5)

DISK_FULL = "the disk is full, so free some space or choose another disk"

_Result = TypeVar("_Result")


class OutputError(PrepackError):
    """An output file or folder cannot be written. The message says why, and what to do."""


@contextmanager
def atomic_write(path: Path | str) -> Iterator[Path]:
    """Yield a temporary path to write to, which replaces `path` once the block has succeeded.

    Missing folders are made. Any `OSError` becomes an `OutputError`.
    """
    path = Path(path)
    with _temporary_beside(path, make_folder=True) as (temporary, target):
        yield temporary
        with _retry_while_denied(lambda: temporary.open("rb+")) as file:
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, temporary)
        move(temporary, target)


def move(source: Path, target: Path) -> None:
    """Rename a file or folder over `target`, retrying while a virus scanner holds either."""
    _retry_while_denied(lambda: source.replace(target))


def require_writable(path: Path | str) -> None:
    """Raise now the `OutputError` that writing to `path` would raise later."""
    with _temporary_beside(Path(path), make_folder=False):
        pass


def is_same_file(first: Path, second: Path) -> bool:
    """Whether two paths name one file, through links or a file system that ignores case."""
    try:
        return first.samefile(second)
    except OSError:
        return os.path.normcase(os.path.realpath(first)) == os.path.normcase(
            os.path.realpath(second)
        )


@contextmanager
def _temporary_beside(path: Path, *, make_folder: bool) -> Iterator[tuple[Path, Path]]:
    """Yield a new temporary file near `path`, and `path` with its links resolved.

    The temporary file is removed afterwards, and any `OSError` becomes an `OutputError`. Unless
    `make_folder`, the file goes to the nearest folder that exists.
    """
    target = Path(os.path.realpath(path))
    folder = target.parent
    while not make_folder and not os.path.lexists(folder) and folder != folder.parent:
        folder = folder.parent
    temporary = folder / TEMPORARY_PATTERN.replace("*", os.urandom(6).hex())
    try:
        _require_replaceable(path, target)
        folder.mkdir(parents=True, exist_ok=True)
        temporary.touch(exist_ok=False)
        yield temporary, target
    except OSError as error:
        raise OutputError(f"Cannot write {path}: {reason_for(error, target)}.") from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def _require_replaceable(path: Path, target: Path) -> None:
    """Raise an error if something at `target` cannot be replaced. Messages name it as `path`."""
    if not target.exists():
        return
    if not target.is_file():
        what = "a folder" if target.is_dir() else "not an ordinary file"
        raise OutputError(f"Cannot write {path}: it is {what}, so give the name of a file.")
    # Only Windows locks an open file. Elsewhere, Excel's next save would undo our work.
    if os.name != "nt" and (lock_file := excel_lock_file(target)):
        raise OutputError(
            f"Cannot write {path}: it is open in Excel, so close it "
            f"(or, if it is not open, delete {lock_file.name})."
        )
    may_be_scanned = os.name == "nt" and not excel_lock_file(target) and os.access(target, os.W_OK)
    _retry_while_denied(lambda: target.open("rb+"), _PAUSES if may_be_scanned else ()).close()


def _retry_while_denied(step: Callable[[], _Result], pauses: Sequence[float] = _PAUSES) -> _Result:
    """Return what `step` returns, trying again after each of `pauses` if permission is denied."""
    for pause in pauses:
        with suppress(PermissionError):
            return step()
        time.sleep(pause)
    return step()


def excel_lock_file(target: Path) -> Path | None:
    """Return the `~$` file that Excel keeps beside an open workbook, or None if there is none."""
    lock_file = target.with_name(f"~${target.name}")
    with suppress(OSError):
        return lock_file if lock_file.exists() else None
    return None


def is_disk_full(error: BaseException | None) -> bool:
    """Whether `error`, or an error that caused it, means that a disk or a user's quota is full."""
    while error is not None:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            return True
        error = error.__cause__ or error.__context__
    return False


def reason_for(error: OSError, target: Path) -> str:
    """Return why `target` cannot be written and what to do, as a clause to put after a colon."""
    if isinstance(error, PermissionError):
        if excel_lock_file(target):
            return "it is open in Excel, so close it"
        if os.access(target, os.F_OK):
            return "it is open in another program or read-only, so close it or choose another name"
        return "its folder is read-only, so choose another folder"
    if isinstance(error, FileExistsError | NotADirectoryError):
        return "part of its folder is a file, so choose another folder"
    if is_disk_full(error):
        return DISK_FULL
    return f"{(error.strerror or str(error)).lower()}, so choose another name or folder"
