"""Finds the SSCCs that a finished export gave its cartons."""

from pathlib import Path

from prepack_core.common.digests import digest_of_file

from ..consignment import Consignment
from ..csv_files import read_csv
from ..folder import read_manifest
from .history import FolderHistory
from .register import open_register


def exported_ssccs(folder: Path, consignment: Consignment) -> list[str]:
    """Return the SSCC of each carton of the export in `folder`, or none if it is another plan's.

    If staff have changed its `cartons.csv`, as by saving it in Excel, the register is asked.
    """
    manifest, cartons = read_manifest(folder), folder / "cartons.csv"
    if manifest.get("plan_id") != consignment.plan_id or not manifest.get("gs1_prefix"):
        return []
    if digest_of_file(cartons) == manifest["sha256"].get(cartons.name, ""):
        return [row["sscc"] for row in read_csv(cartons)]
    history = FolderHistory.of_export(folder, manifest)
    if history.register is None or not history.receipts:
        return []
    with open_register(history.register) as register:
        entries = register.exports_where("id", history.receipts[0])
        return [label.sscc for entry in entries for label in register.labels(entry)[0]]
