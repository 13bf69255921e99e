"""Writes all the files of an export, and gives each its name."""

import math
import shutil
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from prepack_core.common.text import counted

from .consignment import Carton, Consignment
from .csv_files import write_csv
from .folder import Draft
from .serials.comparison import VOID_LABELS
from .serials.numbering import Numbering
from .tables import contents

# Printers choke on endless jobs, so long runs are split up.
LABELS_PER_FILE = 10_000
SLIPS_PER_FILE = 2_500


def write_documents(
    consignment: Consignment, numbering: Numbering | None, draft: Draft
) -> list[str]:
    """Add an export's PDFs, workbook and CSV files to `draft`.

    Return notices about any text that could not be printed as it is.
    """
    from prepack_core.files.save import workbook_bytes

    from .tables.workbook import warehouse_sheets

    notices = list(_write_pdfs(consignment, numbering, draft))
    draft.add("warehouse.xlsx").write_bytes(workbook_bytes(warehouse_sheets(consignment)))
    files = {name: table(consignment) for name, table in contents.CSV_FILES.items()}
    if numbering and numbering.changes:
        files["label-changes.csv"] = contents.label_changes(numbering.changes)
    if numbering and numbering.void:
        files[VOID_LABELS] = contents.void_labels(numbering.void)
    for name, table in files.items():
        write_csv(draft.add(name), consignment, table.names, table.rows())
    return notices


def keep_void_labels(folder: Path, draft: Draft) -> None:
    """Add the folder's list of void labels, as it is, to an export that has no SSCCs."""
    if VOID_LABELS in draft.earlier.get("sha256", {}) and (folder / VOID_LABELS).is_file():
        shutil.copyfile(folder / VOID_LABELS, draft.add(VOID_LABELS))


def _write_pdfs(
    consignment: Consignment, numbering: Numbering | None, draft: Draft
) -> Iterator[str]:
    """Write the PDFs, and yield notices about missing fonts and about labels that were cut."""
    from .pdf.flowing_pages import Letterhead
    from .pdf.fonts import Fonts
    from .pdf.instructions import write_instructions
    from .pdf.label_changes import write_label_changes
    from .pdf.labels import write_labels
    from .pdf.lists import write_dispatch_list, write_pick_list, write_slips
    from .pdf.purchase_order import write_purchase_order

    def labels(stem: str, cartons: Iterable[Carton], count: int) -> Iterator[str]:
        """Write the labels of `count` cartons, and yield the stores whose text had to be cut."""
        cartons = iter(cartons)
        for name in volume_names(stem, count, LABELS_PER_FILE):
            volume = ((consignment, each) for each in islice(cartons, LABELS_PER_FILE))
            yield from write_labels(draft.add(name), head.reference, fonts, volume)

    head = Letterhead.of(consignment)
    changes = numbering.changes if numbering else None
    texts = list(consignment.printed_texts())
    if changes:
        # The list of labels to throw away may name stores that are no longer in the plan.
        texts += [text for each in changes.discard for text in (each.store, each.configuration)]
    fonts = Fonts(texts, consignment.options.fonts)
    if consignment.deliveries:
        write_instructions(draft.add("packing-instructions.pdf"), consignment, fonts)
    write_pick_list(draft.add("pick-list.pdf"), consignment, fonts)
    if consignment.deliveries:
        write_dispatch_list(draft.add("dispatch-list.pdf"), consignment, fonts)
    deliveries = iter(consignment.deliveries)
    for name in volume_names("packing-slips", len(consignment.deliveries), SLIPS_PER_FILE):
        write_slips(draft.add(name), consignment, fonts, islice(deliveries, SLIPS_PER_FILE))
    cut = set(labels("labels", consignment.cartons(), consignment.carton_count))
    write_purchase_order(draft.add("purchase-order.pdf"), consignment, fonts)
    if changes:
        write_label_changes(draft.add("label-changes.pdf"), head, fonts, changes)
        wanted = {label.sscc for label in (*changes.print, *changes.reprint)}
        changed = (carton for carton in consignment.cartons() if carton.sscc in wanted)
        cut.update(labels("new-labels", changed, len(wanted)))
    yield from fonts.notices
    yield from cut_label_notices(cut)


def cut_label_notices(cut: set[str]) -> Iterator[str]:
    """Yield a notice if there are stores whose labels had to be `cut` short."""
    if cut:
        yield (
            f"Some text is too long for a label at {counted(len(cut), 'store')}, such as "
            f'"{min(cut)}". Those labels refer to the packing slip, which has it in full.'
        )


def volume_names(stem: str, count: int, per_file: int) -> list[str]:
    """Return the names of the PDFs for `count` labels or slips, numbered if there are several."""
    files = math.ceil(count / per_file)
    return [f"{stem}.pdf"] if files == 1 else [f"{stem}-{n + 1:03d}.pdf" for n in range(files)]
