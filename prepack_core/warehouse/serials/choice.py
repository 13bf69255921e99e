"""Decides which register numbers a folder, for an export, a batch and the Export button alike."""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from prepack_core.files.output.atomic import OutputError, is_same_file
from prepack_core.model import Fault, InputError

from ..folder import read_manifest
from ..options import ExportOptions, series_of
from ..sscc import SsccSeries
from .conflict_copies import require_no_conflict_copy
from .history import FolderHistory, folder_key
from .register import is_blank, open_register
from .synced_folders import syncing_service


@dataclass(frozen=True)
class RegisterChoice:
    """The register that is to number a folder, and what the user should know of it."""

    path: Path
    # Whether it is the folder's hidden one, which knows nothing of other folders.
    is_own: bool
    is_new: bool
    # By series, the serial below which all are spent, though the register may not know it.
    spent_below: Mapping[SsccSeries, int]
    notices: tuple[str, ...]

    def prepare(self) -> None:
        """Make the register if it is new, and mark the serials that it may not know as used."""
        if self.is_new or self.spent_below:
            with open_register(self.path, may_create=self.is_new) as register:
                for series, next_serial in self.spent_below.items():
                    register.mark_used_below(series, next_serial)


def choose_register(history: FolderHistory, options: ExportOptions) -> RegisterChoice:
    """Choose the register that `options` name, else the folder's last, else its hidden one.

    Their `default_register` takes the place of the hidden one. No register is made here.

    Raises:
        InputError: Nothing says where the serials of a new folder start.
        OutputError: The register could repeat an SSCC: it is not the one that numbered the folder,
            its own folder is missing, or it has a conflict copy.
    """
    default = options.default_register
    path = options.register or history.named_register or default or history.own_register
    if path == default:
        # If this fails, the register's folder is reported as missing below.
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
    is_own = _is_same(path, history.own_register)
    if is_own and not (options.register or history.register) and options.first_serial is None:
        cause = (
            "A GS1 company prefix is given without a first serial or a register, and no register "
            f"has numbered {history.folder} before."
        )
        raise InputError([Fault(cause, "Give one of them, so that no SSCC is used twice.")])
    require_no_conflict_copy(path)
    is_new = is_blank(path)
    notices, spent_below = [], {}
    if history.register and (is_new or not _has_numbered(path, history)):
        series = series_of(options)
        spent_below = _spent_below(history, series)
        if history.named_register or is_own:
            _require_fresh_start(path, history, options, spent_below[series])
            spent_below[series] = options.first_serial or 0
        earlier = "the one there" if _is_same(path, history.register) else history.register
        notices.append(
            f"The register {path} takes the place of {earlier}, which numbered this "
            "folder before. It goes on above the serials that are known here. Make sure that no "
            "higher ones were printed, and that every export now uses this register."
        )
    elif original := _original_of_copy(path, history):
        notices.append(
            f"This folder was copied together with its register, and the original register is "
            f"still at {original}. The two can give the same SSCC to different cartons. Unless the "
            "original is no longer used, do not print these labels, and export with that one."
        )
    if is_new and not is_own:
        _require_folder(path, history.folder)
    # An export that failed may have left a new register behind, and never shown this.
    if not is_own and (is_new or not _has_finished_export(path)):
        notices.append(
            f"A new register was begun at {path}. If this prefix already has one, these SSCCs "
            "may be in use: do not print them, and export to an empty folder with that register."
        )
    if is_own and options.first_serial is None:
        notices.append(
            "This folder's own register knows nothing of other folders. If the prefix is used "
            "elsewhere, give a --first-serial above those serials, or one --register for all."
        )
    if service := syncing_service(path):
        notices.append(_sync_notice(path, service, is_own))
    return RegisterChoice(path, is_own, is_new, spent_below, tuple(notices))


def _has_numbered(path: Path, history: FolderHistory) -> bool:
    """Whether the register at `path` is the one that numbered the folder, wherever it was then."""
    assert history.register
    with open_register(path) as register:
        if history.receipts:
            return any(map(register.knows, history.receipts))
        if _is_same(path, history.register):
            return not (register.is_empty() and history.next_serials)
        return bool(register.exports_where("folder", folder_key(history.folder)))


def _has_finished_export(path: Path) -> bool:
    with open_register(path) as register:
        return register.has_finished_export()


def _original_of_copy(path: Path, history: FolderHistory) -> Path | None:
    """Return the register of which the one at `path` is a copy, if the folder was copied with it.

    That shows where the folder's last export was made elsewhere, and is still there with a register
    of its own. A folder that was moved leaves nothing behind.
    """
    if history.register is None:
        return None
    with open_register(path) as register:
        entries = [each for id_ in history.receipts for each in register.exports_where("id", id_)]
    for entry in entries:
        made_in = Path(json.loads(entry.folder))
        original = FolderHistory.of_export(made_in, read_manifest(made_in)).register
        if original and original.is_file() and not is_same_file(original, path):
            return original
    return None


def _spent_below(history: FolderHistory, asked: SsccSeries) -> dict[SsccSeries, int]:
    """Return the folder's next free serials, or its last register's if that can still be read."""
    assert history.register
    require_no_conflict_copy(history.register)
    spent = {asked: 0, **history.next_serials}
    with suppress(OutputError):
        if not is_blank(history.register):
            with open_register(history.register) as register:
                for series, next_serial in spent.items():
                    spent[series] = max(next_serial, register.next_serial(series) or 0)
    return spent


def _require_fresh_start(
    path: Path, history: FolderHistory, options: ExportOptions, next_free: int
) -> None:
    """Raise `OutputError` unless the user asks for `path` in place of the folder's last register.

    That takes a first serial above all that are known. A register that is only remembered must
    also be named, since some users give the next free serial at every export.
    """
    assert history.register
    if history.first_serial_asked is not None:
        # The same command as last time is no decision to go on without the register.
        next_free = max(next_free, history.first_serial_asked + 1)
    is_named = options.register is not None or history.named_register is None
    if is_named and options.first_serial is not None and options.first_serial >= next_free:
        return
    if not os.path.lexists(path):
        fault = "is not there"
    elif is_blank(path):
        fault = "is empty"
    else:
        fault = "does not know them: it is another register, or an older copy"
    subject = "which" if _is_same(path, history.register) else f"and {path}"
    raise OutputError(
        f"The labels in {history.folder} were numbered from the register {history.register}, "
        f"{subject} {fault}. Connect its drive, or say where it is with --register (Serial "
        "register on Parameters), so that no SSCC is used twice. If it is lost for good or you "
        "mean to change, name the register to go on with, and give a --first-serial (First serial) "
        f"above all that were printed anywhere: {max(next_free, 1)} at the least."
    )


def _require_folder(path: Path, output: Path) -> None:
    """Raise `OutputError` if a new register's folder is missing, unless the export makes it."""
    parent, output = Path(os.path.realpath(path)).parent, Path(os.path.realpath(output))
    if not (os.path.lexists(parent) or output.is_relative_to(parent)):
        raise OutputError(
            f"Cannot find the register {path}: its folder is not there. Connect its drive or "
            "correct the name. To begin a new register, make the folder first."
        )


def _sync_notice(path: Path, service: str, is_own: bool) -> str:
    subject = "This folder's own register" if is_own else f"The register {path}"
    return (
        f"{subject} is in a folder that is synced by {service}. Each computer then has its own "
        "copy, and two can give the same SSCC to different cartons. Export from one computer only, "
        "or move the register to a network drive that is not synced, and name it there."
    )


def _is_same(one: Path, other: Path) -> bool:
    return folder_key(one) == folder_key(other)
