"""Name the item of every number in the lines, and check the numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from prepack_core.common.limits import MAX_ITEMS
from prepack_core.common.text import listed, quoted
from prepack_core.model.base import Floats, Ints
from prepack_core.model.inputs.rules import split_item
from prepack_core.model.orders.sizes import standard_spelling
from prepack_core.reading.report import appears_twice
from prepack_core.settings.column_roles import Role

from ...cells import vocabulary
from ...headers.headings import Heading, check_name, size_of_parts
from ...headers.table import one_line
from ...options import answer, with_answers
from ...report import LimitError, Report
from ..applying.lines import Lines
from ..applying.shares import size_curve_question, times_volume
from ..columns.coded_names import Labels, combined, first_of_each
from ..columns.item_pattern import proposed_pattern
from ..columns.limits import require_within_limits
from ..proposing.transposing import answers_for_labels
from .merging import Merging


@dataclass(frozen=True, eq=False)
class ItemLines:
    """The lines with the store and the item of each of their numbers.

    Cell `j` of line `i` holds `units[i, j]` of `items[item_of[i, j]]`, for the store
    `stores.codes[i]`. An `item_of` of -1 is no item. Lines are not yet summed, and returns are
    negative.
    """

    lines: Lines
    stores: Labels
    items: list[str]
    # Each item's colour and size, as far as the sheet gives them apart.
    parts: list[Heading]
    item_of: Ints
    units: Floats

    @cached_property
    def needs_no_summing(self) -> bool:
        """Whether each line is a store and each column an item, so that nothing is summed."""
        shape = len(self.stores.names), len(self.items)
        return self.units.shape == shape and bool((self.item_of == np.arange(shape[1])).all())

    def summed(self, units: Floats) -> Floats:
        """Add up numbers that are shaped like `self.units` by store and item."""
        if self.needs_no_summing:
            return units
        width = len(self.items) + 1  # The extra column collects the cells of no item.
        cells = self.stores.codes[:, None] * width + self.item_of % width
        sums = np.bincount(cells.ravel(), units.ravel(), len(self.stores.names) * width)
        return np.asarray(sums.reshape(-1, width)[:, :-1], dtype=np.float64)

    @property
    def colours(self) -> dict[str, str]:
        """The colour of each item for which it is not simply the name up to the last space."""
        colours = {}
        for item, part in zip(self.items, self.parts, strict=True):
            colour, in_name = part.colour, split_item(item)[0]
            if not colour and not self.lines.layout.has_plan_header:
                colour = in_name
            if colour and (colour != item.rpartition(" ")[0] or colour != in_name):
                colours[item] = colour
        return colours


def itemise(lines: Lines, report: Report) -> ItemLines:
    """Name the item of every number in the lines, and check the numbers and the names.

    An item is named by its line, by its column, or by both. Bad cells are added to `report`, and so
    is a question if lines for the same store and item may not belong together.
    """
    layout, options = lines.layout, lines.survey.options
    stores = lines.labels["store"].merged(options.known_stores)
    kind_of, kinds = _kinds(lines)
    if not lines.may_be_summed:
        Merging(lines, stores.codes, kind_of).check(report)
    # Only now, since lines that spell a size differently may well differ in their codes too.
    if layout.is_list and "size" in lines.labels:
        usual = _usual_spellings(lines, report)
        kinds = [kind._replace(size=usual.get(kind.size, kind.size)) for kind in kinds]
    is_used = np.ones((len(kinds), len(lines.headings)), bool)
    if len(kinds) > 1 and not layout.is_list:
        # Not every colour comes in every size.
        is_used[:] = False
        np.logical_or.at(is_used, kind_of, ~np.isnan(lines.units))
        is_used[~is_used.any(axis=1)] = True
    headings = list(lines.headings.values())
    pairs = [(kinds[kind], headings[at]) for kind, at in np.argwhere(is_used).tolist()]
    # A rough check before the names are built. Some pairs may yet prove to be the same item.
    _require_within_limits(lines, len(stores.names), len(set(pairs)) // 4, report, kinds)
    parts = [_item_heading(*pair, lines) for pair in pairs]
    items = Labels.of([part.name for part in parts]).merged(options.known_items)
    _require_within_limits(lines, len(stores.names), len(items.names), report, kinds)
    if "" in items.names:
        report.raise_faults()
        cause, remedy = "Some of the demand has no item or size.", "Name its size or item."
        raise lines.survey.refusal(next(iter(lines.headings)), cause, remedy, [])
    item_of = np.full(is_used.shape, -1)
    item_of[is_used] = items.codes
    if not layout.is_list:
        _check_headers(lines, report)
    _check_labels(lines, report)
    is_signed = layout.is_list or "subtract" in options
    units = lines.quantities.checked(
        lines.units, lines.rows, list(lines.headings), report, is_signed
    )
    if question := size_curve_question(lines, units):
        report.add(question)
    firsts = [parts[at] for at in first_of_each(items.codes).tolist()]
    units = times_volume(lines, units, report)
    item_of = item_of[kind_of] if len(kinds) > 1 else np.broadcast_to(item_of, units.shape)
    return ItemLines(lines, stores, items.names, firsts, item_of, units)


def _require_within_limits(
    lines: Lines, stores: int, items: int, report: Report, kinds: Sequence[Heading]
) -> None:
    """Raise `LimitError` for too many stores or items, or any open question in its stead.

    Too many items may be codes of several styles, so patterns that would split them are offered.
    """
    try:
        require_within_limits(lines.layout, stores, items)
    except LimitError as error:
        if report.has_questions:
            report.raise_faults()
        if items > MAX_ITEMS and (text := proposed_pattern([kind.size for kind in kinds])):
            raise LimitError([with_answers(error.faults[0], [answer(item_pattern=text)])]) from None
        raise


def _usual_spellings(lines: Lines, report: Report) -> dict[str, str]:
    """Return the spelling to use for each size that a list also spells otherwise, with a notice.

    The commonest spelling is kept, but one that the book's plan has is never changed.
    """
    sizes, known = lines.labels["size"].merged(), lines.survey.options.known_items
    planned = {*known, *(split_item(item)[1] for item in known)}
    counts = dict(zip(map(one_line, sizes.names), np.bincount(sizes.codes).tolist(), strict=True))
    kept: dict[str, str] = {}
    respelt = {}
    for size in sorted(counts, key=lambda size: (size not in planned, -counts[size])):
        usual = kept.setdefault(standard_spelling(size), size)
        if usual != size and size not in planned:
            respelt[size] = usual
    if respelt:
        pairs = listed(f"{quoted(size)} as {quoted(usual)}" for size, usual in respelt.items())
        report.notices.append(f"Spellings of one size were read as one: {pairs}.")
    return respelt


def _kinds(lines: Lines) -> tuple[Ints, list[Heading]]:
    """Find the kinds of line, which are the different pairs of colour and size in their labels.

    Returns the index of each line's kind, and the kinds in order of appearance.
    """
    blank = Labels(np.zeros(len(lines), np.int64), [""])
    colours, sizes = (
        lines.labels[p].merged() if p in lines.labels else blank for p in ("colour", "size")
    )
    _, firsts, groups = np.unique(
        combined([colours.codes, sizes.codes]), return_index=True, return_inverse=True
    )
    kinds = [
        Heading("", one_line(colours.text(line)), one_line(sizes.text(line)))
        for line in np.sort(firsts).tolist()
    ]
    return np.argsort(np.argsort(firsts))[groups], kinds


def _item_heading(of_line: Heading, of_column: Heading, lines: Lines) -> Heading:
    """Return an item's colour and size, from its line's labels and its column's heading."""
    colours, size = [of_line.colour, of_column.colour], of_line.size or of_column.size
    if of_line.size and vocabulary.is_bare_size(of_column.size):
        size = size_of_parts(of_line.size, of_column.size)
    elif of_line.size:
        colours.append(of_column.size)  # The sizes run down the side, so the header is a colour.
    if lines.layout.table.view.grid.delimiter:
        # Excel writes size 8.5 to a text file as 8,5 where the decimal mark is a comma.
        size = re.sub(r"^(\d\d?),5$", r"\1.5", size)
    return Heading("", " ".join(filter(None, colours)), size)


def _check_headers(lines: Lines, report: Report) -> None:
    """Report the headers of a grid that Excel has damaged, or that name an item twice.

    Columns that the user named as quantities are added up, so they may share a name.
    """
    survey, table = lines.survey, lines.layout.table
    known, added = survey.options.known_items, lines.layout.of(Role.QUANTITY)
    names = Labels.of([heading.name for heading in lines.headings.values()]).merged(known)
    first: dict[int, int] = {}
    twice: dict[int, int] = {}
    for (column, heading), index in zip(lines.headings.items(), names.codes.tolist(), strict=True):
        earlier = first.setdefault(index, column)
        if column in added:
            continue
        if heading.name not in known:
            check_name(table.view, table.header_rows[-1], column, "size", report)
            if heading.colour and len(table.header_rows) > 1:
                check_name(table.view, table.header_rows[-2], column, "colour", report)
        if earlier != column:
            twice[column] = earlier
    if not twice:
        return
    # Several repeats may be a second measure.
    halves = (first.values(), [*twice][-len(first) :]) if len(twice) > 1 else ()
    answers = [survey.answer_keeping(*columns) for columns in halves]
    if sheet := lines.layout.untransposed:
        # The rows of the sheet may differ in a column that was left out. If the user has had that
        # ignored, they are summed.
        rows, wide = list(lines.headings), survey.sheet
        ignored = [sheet.table.view.names_in_column(c, rows) for c in sheet.of(Role.IGNORED)]
        if len(set(zip(names.texts, *ignored, strict=True))) == len(rows):
            return
        details = sheet.of(Role.DETAIL, Role.PERIOD, Role.DESCRIPTION, Role.SKU)
        answers[:0] = [
            each
            for c in details
            if len(wide[c].examples) > 1 and not wide[c].has_fractions
            for each in answers_for_labels(wide, c)
        ]
    remedy = "Keep one of them, or give each its colour, as in Navy M."
    for column, earlier in twice.items():
        other = table.view.address(*table.header_cell(earlier))
        wording = appears_twice(f"Item {quoted(lines.headings[column].name)}", other, remedy)
        report.add(with_answers(table.fault(column, *wording), answers))
        answers = []


def _check_labels(lines: Lines, report: Report) -> None:
    """Report the stores, colours and sizes that Excel has damaged or that read `(blank)`."""
    view, known = lines.layout.table.view, lines.survey.options.known_stores
    for part in sorted(lines.places.keys() - {"style"}, key=lines.places.__getitem__):
        for text, line in lines.labels[part].first_lines().items():
            cell = int(lines.rows[line]), lines.places[part]
            if text == "(blank)" and text not in known:
                cause = f"The pivot table has demand with no {part}."
                report.add(view.fault(*cell, cause, "Correct the data that it is built from."))
            elif text not in known and not (part == "store" and text.isalnum()):
                check_name(view, *cell, part, report)
