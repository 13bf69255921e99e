"""The list of labels to throw away and to print, after a plan has changed."""

from collections.abc import Callable
from pathlib import Path

from prepack_core.common.text import counted

from ..consignment import LOOSE
from ..serials.printed_labels import Changes, Label
from .flowing_pages import TICK_BOX, Cell, Column, FlowingPages, Letterhead, tick_column
from .fonts import Fonts
from .typesetting import TextStyle


def write_label_changes(
    path: Path,
    head: Letterhead,
    fonts: Fonts,
    changes: Changes,
    style_of: Callable[[Label], str] | None = None,
) -> None:
    """Write a checklist of the labels to throw away, to print and to replace.

    A season's list has `style_of`, which names each label's style.
    """
    pages = FlowingPages(path, "Label changes", head, fonts)
    has_ssccs = any(each.sscc for each in (*changes.discard, *changes.print, *changes.reprint))
    code = "SSCC" if has_ssccs else "carton id"
    columns = [Column("Store"), Column("Configuration"), Column("Box", 76)]
    columns += [Column("SSCC" if has_ssccs else "Carton id", 124), tick_column("Done")]
    if style_of:
        columns.insert(1, Column("Style"))

    def row(label: Label) -> list[Cell]:
        style = [style_of(label)] if style_of else []
        box = f"{label.box_number} of {label.store_boxes}"
        return [label.store, *style, label.configuration or LOOSE, box, label.code, TICK_BOX]

    tasks = (
        ("Throw away", changes.discard, "These cartons are no longer sent."),
        (
            "Print",
            changes.print,
            "These cartons are new. Their labels are in the PDF of new labels.",
        ),
        (
            "Replace",
            changes.reprint,
            f"These cartons keep their contents and {code}, but the text on the label has changed. "
            "Print their labels from the PDF of new labels, and throw away the old ones.",
        ),
    )
    with pages.section():
        earlier = "season" if style_of else "plan"
        pages.text(f"If you printed the labels of {earlier} {changes.since}", TextStyle(20, True))
        if changes.kept:
            keep = f"Keep the {counted(changes.kept, 'label')} not listed here."
            if has_ssccs:
                keep += " Only the SSCC matters, so a label that shows an earlier plan id is still "
                keep += "valid."
            pages.text(keep, after=14)
        for verb, labels, why in tasks:
            if labels:
                # Keeps the heading on the same page as the start of its table.
                pages.make_room(110)
                pages.text(f"{verb} {counted(len(labels), 'label')}", TextStyle(14, True), after=2)
                pages.text(why)
                pages.table(columns, map(row, labels))
    pages.canvas.save()
