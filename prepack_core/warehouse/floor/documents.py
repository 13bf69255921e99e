"""Writes all the files of a season's export, and gives each its name."""

import csv
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

from ..consignment import Carton, Consignment, Delivery
from ..csv_files import PlanRows, csv_cells, write_plans_csv
from ..documents import cut_label_notices, volume_names
from ..folder import Draft, read_manifest
from ..notices import changes_in_words
from ..options import ExportOptions
from ..pdf.flowing_pages import Letterhead
from ..pdf.fonts import Fonts
from ..pdf.label_changes import write_label_changes
from ..pdf.labels import write_labels
from ..serials.comparison import VOID_LABELS
from ..tables import contents
from ..tables.columns import ExportTable
from .changes import CARTONS, SeasonChanges, compare_with
from .goods import MISSING_STYLES, SeasonGoods, StyleDelivery
from .pick_lists import write_pick_lists
from .vendor_orders import write_vendor_order

# About 300 MB. A larger file is more than viewers and print servers can be trusted with.
LABELS_PER_SEASON_FILE = 250_000
_BY_STORE: dict[str, Callable[[Consignment, list[Delivery]], ExportTable[Any]]] = {
    CARTONS: contents.cartons,
    "store-items.csv": contents.store_items,
}


class SeasonDocuments:
    """Adds a season's documents to `draft`. `advance` is called with the share that is done."""

    def __init__(
        self,
        goods: SeasonGoods,
        options: ExportOptions,
        draft: Draft,
        advance: Callable[[float], None],
    ) -> None:
        self._goods, self._options, self._draft, self._advance = goods, options, draft, advance
        self._head = Letterhead(options.paper, f"Season {goods.id}")
        self._missing = [each.name for each in goods.missing]

    def write(self, vendor_stems: Mapping[str, str], earlier: Path) -> list[str]:
        """Write every file, note the manifest's facts, and return what to know before printing.

        `vendor_stems` name the vendors' files, and `earlier` is where the last export is, if any.
        """
        goods, draft, head, sender = self._goods, self._draft, self._head, self._options.sender
        paths = self._write_tables()
        compared = compare_with(earlier, paths[CARTONS], sender)
        fonts = Fonts(self._printed_texts(compared), self._options.fonts)
        orders = {}
        for order in goods.orders:
            name = f"purchase-order-{vendor_stems[order.vendor]}.pdf"
            write_vendor_order(draft.add(name), order, head, fonts, sender)
            orders[name] = order.digest()
        if goods.stores:
            path = draft.add("store-pick-lists.pdf")
            write_pick_lists(path, self._stores(0.3, 0.4), head, fonts, self._missing)
        notices = self._write_labels("labels", self._cartons(0.4, 0.95), goods.carton_count, fonts)
        if compared:
            self._write_changes(compared, fonts)
        draft.facts |= {
            "plan_id": goods.id,
            "sender": sender,
            "styles": {style: each.plan_id for style, each in goods.consignments.items()},
            "missing": self._missing,
            "orders": orders,
            "cartons": goods.carton_count,
            "label_changes": compared.changes.to_json() if compared and compared.changes else None,
        }
        return [*_replacement_notices(earlier, orders, compared), *notices, *fonts.notices]

    def _write_tables(self) -> dict[str, Path]:
        """Write the CSV files, and return the paths of those that go store by store."""
        goods, draft = self._goods, self._draft
        any_style = next(iter(goods.consignments.values()))
        lines = (
            PlanRows(
                each.plan_id,
                each.details | {"vendor": order.vendor},
                contents.purchase_order(each).rows(),
            )
            for order in goods.orders
            for each in order.consignments.values()
        )
        header = contents.purchase_order(any_style).names
        write_plans_csv(draft.add("purchase-orders.csv"), header, lines)
        paths = {name: draft.add(name) for name in _BY_STORE}
        for index, (name, table) in enumerate(_BY_STORE.items()):
            parts = (
                PlanRows(
                    each.consignment.plan_id,
                    each.consignment.details,
                    table(each.consignment, [each.delivery]).rows(),
                )
                for each in chain.from_iterable(self._stores(0.1 + index / 10, 0.2 + index / 10))
            )
            write_plans_csv(paths[name], table(any_style, []).names, parts)
        if goods.missing:
            path = draft.add(MISSING_STYLES)
            with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
                rows = (csv_cells([each.name, each.vendor]) for each in goods.missing)
                csv.writer(file).writerows([["style", "vendor"], *rows])
        return paths

    def _write_labels(
        self, stem: str, cartons: Iterator[tuple[Consignment, Carton]], count: int, fonts: Fonts
    ) -> list[str]:
        """Write the labels of `count` cartons, and return notices of volumes and of cut text."""
        names, notices = volume_names(stem, count, LABELS_PER_SEASON_FILE), []
        reference, cut = self._head.reference, set[str]()
        if self._missing:
            reference += f", incomplete: see {MISSING_STYLES}"
        for name in names:
            first = next(cartons)
            volume = chain([first], islice(cartons, LABELS_PER_SEASON_FILE - 1))
            cut |= write_labels(self._draft.add(name), reference, fonts, volume)
            if len(names) > 1:
                carton = first[1]
                notices.append(f'{name} begins at store "{carton.delivery.store}", {carton.id}.')
        return [*notices, *cut_label_notices(cut)] if stem == "labels" else notices

    def _write_changes(self, compared: SeasonChanges, fonts: Fonts) -> None:
        """Write the lists of labels that have changed or are void, and the labels to print."""
        draft, changes = self._draft, compared.changes
        if changes:
            path = draft.add("label-changes.pdf")
            write_label_changes(path, self._head, fonts, changes, compared.style_of)
            compared.write_table(draft.add("label-changes.csv"), contents.label_changes(changes))
            wanted = {label.code for label in (*changes.print, *changes.reprint)}
            cartons = (
                (consignment, carton)
                for consignment, carton in self._cartons(0.95, 1)
                if (carton.sscc or carton.id) in wanted
            )
            self._write_labels("new-labels", cartons, len(wanted), fonts)
        if compared.void:
            compared.write_table(draft.add(VOID_LABELS), contents.void_labels(compared.void))

    def _printed_texts(self, compared: SeasonChanges | None) -> Iterable[str]:
        """Yield every text from the user that is printed, also of labels that are to go."""
        yield from (*self._goods.consignments, *self._missing)
        for consignment in self._goods.consignments.values():
            yield from consignment.printed_texts()
        if compared:
            for label in compared.changes.discard:
                yield from (label.store, label.configuration, compared.style_of(label))

    def _stores(self, start: float, end: float) -> Iterator[Sequence[StyleDelivery]]:
        """Yield each store's deliveries, while the progress goes from `start` to `end`."""
        stores = self._goods.stores
        for index, styles in enumerate(stores):
            self._advance(start + (end - start) * index / len(stores))
            yield styles

    def _cartons(self, start: float, end: float) -> Iterator[tuple[Consignment, Carton]]:
        """Yield every carton, store by store and then style by style."""
        for each in chain.from_iterable(self._stores(start, end)):
            for carton in each.consignment.cartons_of(each.delivery):
                yield each.consignment, carton


def _replacement_notices(
    earlier: Path, orders: Mapping[str, str], compared: SeasonChanges | None
) -> Iterator[str]:
    """Yield what to send, throw away and print, if there was an export before this one.

    `orders` has the digest of each vendor's order, by the name of its file.
    """
    manifest = read_manifest(earlier)
    if not (earlier_id := manifest.get("plan_id")):
        return
    yield f"It replaces the documents of season {earlier_id}. Throw away their pick lists."
    before = manifest.get("orders", {})
    if changed := [name for name, digest in orders.items() if before.get(name) != digest]:
        yield f"Send the orders that are new or have changed: {', '.join(changed)}."
    if gone := [name for name in before if name not in orders]:
        yield f"These orders are no longer part of it: {', '.join(gone)}."
    if compared is None:
        yield "The earlier labels are not known, since their lists were changed. Print all anew."
    elif compared.are_new:
        yield f"Since season {earlier_id}: {changes_in_words(compared.changes)}"
    else:
        yield "No label has changed."
