"""Turns a plan into a folder of warehouse documents, or into the lines of its order."""

import os
from pathlib import Path
from typing import Any

from prepack_core.model import OrderTotals, Plan, Problem, check

from . import notices
from .consignment import Consignment, count_cartons, require_room
from .documents import keep_void_labels, write_documents
from .folder import MANIFEST, Manifest, replacing_export
from .options import BrokenPlanError, Export, ExportOptions, LabelChanges, series_of
from .purchase import OrderLine, lines_of
from .serials.choice import RegisterChoice, choose_register
from .serials.history import FolderHistory, register_path_for_manifest
from .serials.numbering import Numbering, number_cartons, preserve_ssccs
from .sscc import number_of


def export(
    problem: Problem, plan: Plan, folder: Path | str, options: ExportOptions | None = None
) -> Export:
    """Check `plan` and write its documents to `folder`, in place of any earlier export there.

    Args:
        problem: The demand and the rules, with any barcodes, unit costs and addresses.
        plan: The plan to ship.
        folder: Made if it is missing. Files that are not ours are never replaced.
        options: Paper, sender, fonts and the numbering of cartons.

    Returns:
        The files written, the plan's id, the counts and any notices.

    Raises:
        BrokenPlanError: The plan breaks a rule.
        InputError: The plan cannot be exported with these options.
        OutputError: The folder or the register cannot take it. An earlier export then stays.
    """
    return write_export(problem, plan, Path(folder), options or ExportOptions())


def write_export(
    problem: Problem,
    plan: Plan,
    folder: Path,
    options: ExportOptions,
    choice: RegisterChoice | None = None,
) -> Export:
    """Do what `export` does. A batch gives the `choice` that it made for all of its exports."""
    consignment = _checked_consignment(problem, plan, options)
    if options.gs1_prefix and options.register is None:
        series_of(options).require_room(options.first_serial or 0, consignment.carton_count)
    if options.gs1_prefix and choice is None and not os.path.lexists(folder):
        # A refusal is to leave no empty folder behind.
        choose_register(FolderHistory.of_export(folder, {}), options)
    with replacing_export(folder) as draft:
        numbering, serial_notices = None, []
        if options.gs1_prefix:
            history = FolderHistory.of_export(folder, draft.earlier)
            choice = choice or choose_register(history, options)
            numbering = number_cartons(consignment, folder, draft.earlier, choice)
            consignment.ssccs = numbering.ssccs
            serial_notices = [*choice.notices, *notices.serial_notices(consignment, numbering)]
        else:
            keep_void_labels(folder, draft)
        printing_notices = write_documents(consignment, numbering, draft)
        result = Export(
            folder=folder,
            files=tuple(folder / name for name in (*draft.names, MANIFEST)),
            plan_id=consignment.plan_id,
            stores=len(consignment.deliveries),
            boxes=consignment.boxes,
            cartons=consignment.carton_count,
            units=consignment.units,
            next_serial=numbering.fresh.stop if numbering else None,
            notices=(
                *serial_notices,
                *printing_notices,
                *notices.replacement_notices(consignment, draft.earlier, numbering),
                *notices.order_notices(consignment, draft.earlier),
                *notices.plan_notices(problem, consignment),
            ),
            order=consignment.order,
            label_changes=_label_changes(numbering),
            buy=consignment.totals,
        )
        draft.facts = result.to_json() | _serial_facts(
            consignment, numbering, folder, draft.earlier
        )
        del draft.facts["folder"]
    if numbering:
        numbering.finish()
    return result


def reserve_serials(
    problem: Problem,
    plan: Plan,
    folder: Path,
    options: ExportOptions,
    earlier: Manifest,
    choice: RegisterChoice,
) -> tuple[int, list[str]]:
    """Number a plan's cartons in the register without exporting it, and return the next serial.

    A batch does this so that exports which run side by side are numbered in a fixed order.
    `earlier` is the manifest of the export to be replaced. The second part of the result is the
    notices that the export itself will not repeat.
    """
    consignment = _checked_consignment(problem, plan, options)
    numbering = number_cartons(consignment, folder, earlier, choice)
    return numbering.fresh.stop, list(notices.serial_notices(consignment, numbering))


def order_lines(problem: Problem, plan: Plan) -> list[OrderLine]:
    """Return the lines of a plan's purchase order, as `purchase-order.csv` has them.

    Args:
        problem: The demand and the rules, with the style, SKUs, barcodes and unit costs.
        plan: The plan to order.

    Returns:
        A line for each configuration that is sent, then for each item sent loose or held back.

    Raises:
        BrokenPlanError: The plan breaks a rule.
        InputError: Two configurations that differ have one pack code.
    """
    return lines_of(_checked_consignment(problem, plan, ExportOptions(), needs_labels=False))


def _checked_consignment(
    problem: Problem, plan: Plan, options: ExportOptions, needs_labels: bool = True
) -> Consignment:
    """Return a plan's consignment, after checking its rules and, for labels, its carton count."""
    if violations := check(problem, plan).violations:
        raise BrokenPlanError(violations)
    if needs_labels:
        require_room(
            count_cartons(plan, options.loose_per_carton), OrderTotals.of(problem, plan).held_back
        )
    return Consignment(problem, plan, options)


def _label_changes(numbering: Numbering | None) -> LabelChanges | None:
    """Return the SSCCs whose labels have changed, or None if no earlier labels are known."""
    if numbering is None or (changes := numbering.changes) is None:
        return None
    return LabelChanges(**changes.to_json())


def _serial_facts(
    consignment: Consignment, numbering: Numbering | None, folder: Path, earlier: Manifest
) -> dict[str, Any]:
    """Return the manifest's entries by which the next export here finds the SSCCs again.

    An export without SSCCs passes on the register of the export that it replaces. If that one has
    SSCCs but names no register, it is first entered in one, which writes to the register.
    """
    options = consignment.options
    next_serials = dict(FolderHistory.of_export(folder, earlier).next_serials)
    facts: dict[str, Any] = {
        "gs1_prefix": options.gs1_prefix,
        "extension_digit": options.extension_digit,
        "first_serial": None,
        "first_serial_asked": options.first_serial,
    }
    if numbering and options.gs1_prefix:
        series = series_of(options)
        next_serials[series] = numbering.fresh.stop
        if numbering.ssccs:
            facts["first_serial"] = number_of(min(numbering.ssccs)) - series.numbers[0]
        facts["register"] = register_path_for_manifest(folder, numbering.register)
        facts["register_entry"] = numbering.entry
    elif "register" in earlier:
        facts |= {key: earlier[key] for key in ("register", "register_entry") if key in earlier}
    elif earlier.get("gs1_prefix"):
        facts["register"] = register_path_for_manifest(
            folder, preserve_ssccs(consignment, folder, earlier)
        )
    if next_serials:
        facts["next_serials"] = {series.name: serial for series, serial in next_serials.items()}
    return facts
