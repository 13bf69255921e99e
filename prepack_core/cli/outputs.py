"""A command's output workbook: checking its path before the work, and writing it afterwards."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from prepack_core.console.json_output import write_json
from prepack_core.console.terminal import say
from prepack_core.failures import Failure

if TYPE_CHECKING:
    from prepack_core.files.plan_file import Original, PlanFile
    from prepack_core.reading import Reading


def require_workbook_destination(
    path: Path, source: Path | None = None, *, is_copy: bool = False
) -> None:
    """Raise `OutputError` unless a workbook can be written to `path` without replacing `source`.

    `path` must end in `.xlsx`, or in `.xlsm` if the workbook `is_copy` of an `.xlsm` source.
    """
    from prepack_core.files.output.atomic import OutputError, is_same_file, require_writable
    from prepack_core.files.plan_file import PLAIN, kept_suffix

    if source is not None and is_same_file(path, source):
        raise OutputError(f"Cannot write {path}: it is the input, so choose another name.")
    suffix = kept_suffix(source.name) if source and is_copy else PLAIN
    if path.suffix.lower() != suffix:
        why = "" if suffix == PLAIN else ", so that it can keep the macros"
        raise OutputError(f"Cannot write {path}: give a file name that ends in {suffix}{why}.")
    require_writable(path)


def original_to_keep(
    source: Path, reading: Reading, overrides: Mapping[str, object], output: Path
) -> Original:
    """Read the input whose sheets are to be kept in the plan workbook `output`.

    Call this before the search, since the buyer may save other demand while the search runs.
    """
    from prepack_core.files.plan_file import Original
    from prepack_core.model import Fault, InputError

    if reading.built_from:
        cause = "--keep-sheets would leave the plan without its demand, which is built from sales."
        raise InputError([Fault(cause, "Leave the flag out.")])
    if source.parent.resolve() != output.parent.resolve():
        overrides = {**overrides, **reading.export_rows.pinned}
    return Original(source.name, source.read_bytes(), overrides)


def write_outputs(
    file: PlanFile, path: Path, identity: str, document: dict[str, Any], json_path: str | None
) -> None:
    """Write a command's workbook to `path`, print where it went, and write its JSON `document`.

    The extension of `path` is changed to `file.suffix` if they differ. `identity` is a digest of
    what the workbook is for, and is stored in it. A file already at `path` is overwritten only if
    `files.output.replacing` allows that for this identity, and is otherwise kept as a copy.

    If `path` has become unwritable during the work, the workbook goes elsewhere. The command then
    still fails, so that no script mistakes an older file at `path` for the new one.
    """
    from prepack_core.files.output import delivery
    from prepack_core.files.output.replacing import seal
    from prepack_core.files.output.rescue import copy_as_old

    say(*(f"Notice: {notice}" for notice in file.notices))
    if path.suffix.lower() != file.suffix:
        path = path.with_suffix(file.suffix)
    receipt = delivery.deliver(seal(file.content, identity), path, copy_as_old)
    notices, kept = list(file.notices), None
    if receipt.displaced:
        kept = str(receipt.displaced.path)
        notices.append(f"{path.name} {receipt.displaced.reason.value}. It is kept as {kept}")
        say(notices[-1])
    output = str(receipt.saved_as) if receipt.saved_as else None
    document = {**document, "notices": notices, "output": output}
    if receipt.error:
        say(receipt.error, receipt.rescue_notice)
        write_json({**document, "error": str(receipt.error)}, json_path)
        raise typer.Exit(int(Failure.of(receipt.error).status)) from receipt.error
    say(f"Wrote {path}")
    write_json({**document, "kept": kept}, json_path)
