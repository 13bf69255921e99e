"""Finds the labels that differ between two exports of a season, from their CSV files."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from prepack_core.common.digests import digest_of_file
from prepack_core.model import OrderDetails

from ..csv_files import PlanRows, read_csv, write_plans_csv
from ..folder import read_manifest
from ..serials.comparison import VOID_LABELS
from ..serials.printed_labels import Changes, Label
from ..tables.columns import ExportTable

CARTONS = "cartons.csv"
# The plan id and the order's details of each label.
_Origins = dict[Label, tuple[str, Mapping[str, str]]]


@dataclass(frozen=True)
class SeasonChanges:
    """How a season's labels relate to those of its last export."""

    # The latest changes. An export that changes no label hands on those of the one before it.
    changes: Changes
    # Whether this export is the one that made them.
    are_new: bool
    # Every label that was ever discarded, and is not in use again.
    void: list[Label]
    origins: _Origins

    def style_of(self, label: Label) -> str:
        """Return the style that is printed on a label."""
        return self.origins[label][1]["style"]

    def write_table(self, path: Path, table: ExportTable[Label]) -> None:
        """Write a table of labels, each with its own plan id and order details."""
        rows = zip(list(table.records), table.rows(), strict=True)
        parts = (PlanRows(*self.origins[label], [row]) for label, row in rows)
        write_plans_csv(path, table.names, parts)


def compare_with(earlier: Path, cartons: Path, sender: str | None) -> SeasonChanges | None:
    """Compare the labels in the file `cartons` with those of the export in the folder `earlier`.

    The result is None if there is no such export, or if its files are not as they were written.
    """
    manifest, origins = read_manifest(earlier), _Origins()

    def read(name: str) -> list[Label]:
        if digest_of_file(earlier / name) != manifest["sha256"][name]:
            raise ValueError(f"{name} is not as it was written")
        return _labels_in(read_csv(earlier / name), manifest["sender"], origins)

    try:
        old = read(CARTONS)
        was_void = read(VOID_LABELS) if VOID_LABELS in manifest["sha256"] else []
    except (OSError, ValueError, LookupError, csv.Error):
        return None
    new = _labels_in(read_csv(cartons), sender, origins)
    changes = Changes.between(manifest["plan_id"], old, new)
    void, are_new = _not_in_use([*was_void, *changes.discard], new), bool(changes)
    if not are_new and (listed := manifest.get("label_changes")):
        changes = Changes.from_json(listed, new, void)
    return SeasonChanges(changes, are_new, void, origins)


def _labels_in(
    rows: Iterable[dict[str, str]], sender: str | None, origins: _Origins
) -> list[Label]:
    """Read a label from each row, and note its plan and order in `origins`."""
    labels, names = [], list(OrderDetails().to_json())
    plans: dict[tuple[str, ...], tuple[str, Mapping[str, str]]] = {}
    for row in rows:
        details = [row[name] for name in names]
        wording = repr([sender, row.get("store_name"), row.get("pack_code"), *details])
        label = Label.from_row(row)._replace(wording=wording)
        key = (row["plan_id"], *details)
        if key not in plans:
            plans[key] = row["plan_id"], dict(zip(names, details, strict=True))
        origins[label] = plans[key]
        labels.append(label)
    return labels


def _not_in_use(discarded: Sequence[Label], labels: Sequence[Label]) -> list[Label]:
    in_use = {label.code for label in labels}
    return list({each.code: each for each in discarded if each.code not in in_use}.values())
