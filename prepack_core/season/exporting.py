"""Keeps the folder `season-export` in step with the plans and exports of a season's styles."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from prepack_core.batch.inputs import distinct_stems
from prepack_core.batch.jobs import load_unchanged_plan
from prepack_core.batch.records.output_folder import OutputFolder, SavedPlan
from prepack_core.batch.records.plan_record import PlanRecord
from prepack_core.batch.sources import Watch
from prepack_core.common.digests import digest_of_facts, digest_of_file
from prepack_core.files.output.atomic import OutputError
from prepack_core.model import PrepackError
from prepack_core.warehouse import ExportOptions
from prepack_core.warehouse.consignment import Consignment
from prepack_core.warehouse.floor.goods import MissingStyle, SeasonGoods, name_styles
from prepack_core.warehouse.folder import MANIFEST, holds_export, read_manifest, replacing_export
from prepack_core.warehouse.serials.exported import exported_ssccs

from .file_names import safe_stem
from .styles import SeasonStyle

# No style's folder has this name, since theirs end in `.export`.
SEASON_EXPORT = "season-export"
# The name under which the output folder remembers where the export was set aside. It cannot be
# that of a pack group, whose ratios are remembered in the same way.
_SET_ASIDE = "\0season-export"
_ONE_SET_OF_LABELS = (
    "It has the orders, the stores' pick lists and all the labels. Print either its labels or "
    "those in the styles' own folders, never both: they are the same labels."
)


class SeasonExport:
    """The documents of a whole season, in one run."""

    def __init__(self, styles: Sequence[SeasonStyle]) -> None:
        self._styles = styles
        # The folder's name, once `settle` has found it current.
        self.name: str | None = None
        self.notices: list[str] = []
        # The season's other styles, if this run plans only a part of it.
        self.not_selected: Sequence[str] = ()

    def write(
        self,
        output: OutputFolder,
        records: Mapping[str, PlanRecord],
        options: ExportOptions,
        watch: Watch,
    ) -> None:
        """Write the documents of the styles that have an export, unless they are current.

        Raises `OutputError` if the folder cannot take them.
        """
        folder, exported = output.path / SEASON_EXPORT, self._exported(output, records)
        if self.not_selected:
            self._note(
                f"It was not written, since this run leaves out {name_styles(self.not_selected)}. "
                "Export the whole season, or give this part a folder of its own."
            )
            return
        if not exported:
            self._note("It was not written, since no style has an export.")
            return
        manifests = (output.export_path(saved.stem) / MANIFEST for saved in exported.values())
        stamps = {
            "of_plans": self._digest_of_plans(exported),
            "of_exports": digest_of_facts(list(map(digest_of_file, manifests))),
        }
        manifest = read_manifest(folder)
        if stamps.items() <= manifest.items() and holds_export(folder, manifest["plan_id"]):
            return
        from prepack_core.warehouse.floor.documents import SeasonDocuments

        with watch("Season's documents") as advance:
            consignments, stores = dict[str, Consignment](), dict[str, None]()
            for style in self._styles:
                if saved := exported.get(style.name):
                    advance(0.1 * len(consignments) / len(exported))
                    consignments[style.name] = _consignment(style, saved, output, options, stores)
            goods = SeasonGoods(consignments, list(stores), self._missing(exported))
            with replacing_export(folder) as draft:
                earlier = folder if draft.earlier else _where_set_aside(output)
                documents = SeasonDocuments(goods, options, draft, advance)
                notices = documents.write(_vendor_stems(goods, self._styles), earlier)
                draft.facts |= stamps
        for notice in (_ONE_SET_OF_LABELS, *notices):
            self._note(notice)

    def settle(self, output: OutputFolder, records: Mapping[str, PlanRecord]) -> None:
        """Set the documents aside if they are not of today's plans, or else say what they lack."""
        folder, exported = output.path / SEASON_EXPORT, self._exported(output, records)
        if not (manifest := read_manifest(folder)):
            return
        if manifest.get("of_plans") == self._digest_of_plans(exported):
            self.name = SEASON_EXPORT
            if missing := [each.name for each in self._missing(exported)]:
                self._note(
                    f"INCOMPLETE. Its orders, lists and labels leave out {name_styles(missing)}."
                )
            return
        try:
            place = output.set_aside(folder)
            self._note(f"It is out of date, and is now {place}. Export again for a new one.")
            output.save_shared(_SET_ASIDE, {"place": place})
        except PrepackError as error:
            self.notices.append(str(error))

    def _exported(
        self, output: OutputFolder, records: Mapping[str, PlanRecord]
    ) -> dict[str, SavedPlan]:
        """Return by name the styles that have not failed, and whose plan has been exported."""
        return {
            name: saved
            for name in self._names()
            if (name not in records or records[name].error is None)
            and (saved := output.saved_plans.get(name))
            and saved.export
            and saved.export.plan_id
            and saved.export.plan_digest == saved.plan_digest
            and output.plan_path(saved.stem).exists()
        }

    def _digest_of_plans(self, exported: Mapping[str, SavedPlan]) -> str:
        """Return a digest of the season's styles, and of how each was planned and exported."""
        facts = {
            name: [saved.plan_digest, export.plan_id, export.settings, export.next_serials]
            for name, saved in exported.items()
            if (export := saved.export)
        }
        return digest_of_facts(sorted((name, facts.get(name)) for name in self._names()))

    def _names(self) -> list[str]:
        return [*(style.name for style in self._styles), *self.not_selected]

    def _missing(self, exported: Mapping[str, SavedPlan]) -> list[MissingStyle]:
        """Return the styles that are left out. One that cannot be read may be any vendor's."""
        return [
            MissingStyle(style.name, style.order.vendor or (None if style.failure else ""))
            for style in self._styles
            if style.name not in exported
        ]

    def _note(self, notice: str) -> None:
        self.notices.append(f"{SEASON_EXPORT}: {notice}")


def _consignment(
    style: SeasonStyle,
    saved: SavedPlan,
    output: OutputFolder,
    options: ExportOptions,
    stores: dict[str, None],
) -> Consignment:
    """Return a style's consignment as its own export has it, and add its stores to `stores`.

    The record's tables save opening the workbook, unless they lead to another plan id.
    """
    assert saved.export
    consignment, folder = None, output.export_path(saved.stem)
    if tables := saved.record.tables:
        problem = style.reading().problem
        consignment = Consignment(problem, tables.plan_for(problem), options)
    if consignment is None or consignment.plan_id != saved.export.plan_id:
        problem, plan = load_unchanged_plan(output.plan_path(saved.stem), saved.file_digest)
        consignment = Consignment(problem, plan, options)
    stores |= dict.fromkeys(problem.stores)
    if options.gs1_prefix:
        consignment.ssccs = exported_ssccs(folder, consignment)
        if len(consignment.ssccs) != consignment.carton_count:
            raise OutputError(
                f"Cannot write {SEASON_EXPORT}: the SSCCs of {folder.name} cannot be found. Move "
                "that folder away, and run again."
            )
    return consignment


def _vendor_stems(goods: SeasonGoods, styles: Sequence[SeasonStyle]) -> dict[str, str]:
    """Return each vendor's part of its order's file name, which no other vendor has.

    It goes by all the `styles`, so that a file keeps its name when one of them fails.
    """
    spellings = {"": "no-vendor"}
    for vendor in filter(None, (style.order.vendor for style in styles)):
        spellings.setdefault(vendor.casefold(), vendor)
    in_order = sorted(spellings, key=lambda key: (bool(key), spellings[key]))
    stems = distinct_stems({key: [safe_stem(spellings[key])] for key in in_order}, {})
    return {order.vendor: stems[order.vendor.casefold()] for order in goods.orders}


def _where_set_aside(output: OutputFolder) -> Path:
    """Return where the last export was set aside, or else the place that it would have had."""
    match output.load_shared(_SET_ASIDE):
        case {"place": str(place)}:
            return output.path / place
    return output.path / SEASON_EXPORT
