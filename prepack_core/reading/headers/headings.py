"""Name the item of each column from one, two or three header rows."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from prepack_core.common.text import quoted

from ..cells import vocabulary
from ..cells.text import fold, is_date, is_number, text_of, why_unreadable
from ..cells.view import View
from ..report import Report
from .table import Table

_MONTH = "|".join(vocabulary.words("dates.short_month"))
_DATE_TEXT = re.compile(
    rf"\d\d?[-. ]+({_MONTH})([-. ]+\d{{2,4}})?|({_MONTH})-\d\d|\d{{4}}-\d\d-\d\d([ T][\d:]+)?"
    r"|\d\d?[./]\d\d?[./](19|20)\d\d",
    re.I,
)


class Heading(NamedTuple):
    """The style, colour and size that the header rows give to one column.

    With one header row the whole text is in `size`, whether or not it starts with a colour.
    """

    style: str
    colour: str
    size: str

    @property
    def name(self) -> str:
        """The item's name: its colour and its size."""
        return " ".join(filter(None, (self.colour, self.size)))


def size_of_parts(*parts: str) -> str:
    """Join the parts of a size, such as band and cup or waist and leg, as 32B or 28/30.

    The result is one word, so that an item's name still splits into colour and size at its last
    space.
    """
    parts = tuple(filter(None, parts))
    is_bra = re.fullmatch(r"\d+ [A-K]{1,3}", " ".join(parts)) is not None
    return ("" if is_bra else "/").join(parts)


def read_headings(table: Table, columns: Sequence[int]) -> dict[int, Heading]:
    """Work out the style, colour and size of each of `columns` from the table's header rows.

    `columns` are those that do not label the rows. The header rows are taken from the bottom up:
    the lowest has the sizes, and a higher one is used if it holds colours or styles.
    """
    lowest = {c: re.sub(r"(?i)^sum of ", "", table.levels[-1][c]) for c in columns}
    if table.parts:
        return _headings_of_transposed_table(table, columns, lowest)
    # The rows that are part of the items' names so far: sizes, or colours and then sizes.
    parts, styles = [lowest], dict.fromkeys(columns, "")
    texts = set(filter(None, lowest.values()))
    is_one_measure = len(texts) == 1 < len(columns) and vocabulary.is_planned_quantity(*texts)
    if (is_one_measure or all(map(vocabulary.is_quantity, texts))) and len(table.levels) > 1:
        parts.clear()  # The lowest row only has Qty under each size.
    for index in reversed(range(len(table.levels) - 1)):
        level = table.levels[index]
        corner = [text for column, text in level.items() if text and column not in lowest]
        names = [tuple(fold(part[column]) for part in parts) for column in columns]
        repeats = _has_repeats([name for name in names if any(name)])
        if not parts:
            # A size may stand over a pair such as On hand and Qty, whose first was left out.
            beside = {c: level.get(c - 1, "") for c in columns if c - 1 not in (0, *columns)}
            parts.append({column: level[column] or beside.get(column, "") for column in columns})
        elif any(map(vocabulary.is_style, corner)) or (len(parts) == 2 and repeats):
            starts = [column for column in columns if level[column]]
            lines_up = len(parts) == 2 and all(table.levels[index + 1][c] for c in starts)
            if repeats or (lines_up and len(starts) > 1):
                styles = _spread_labels(table, index, columns, parts[0])
        elif len(parts) == 1 and (repeats or _holds_colours(table, index, columns, corner)):
            parts.insert(0, _spread_labels(table, index, columns, parts[0]))
        elif len(parts) == 1:
            parts[0] = {c: parts[0][c] or _if_total_or_detail(level[c]) for c in columns}
    colours, sizes = parts if len(parts) == 2 else (dict.fromkeys(columns, ""), parts[0])
    if all(colours[column].endswith(f" {sizes[column]}") for column in columns):
        colours, sizes = dict.fromkeys(columns, ""), colours  # The upper row has the whole names.
    if _fraction_of_sizes(colours) > 0.6 and not _fraction_of_sizes(sizes):
        colours, sizes = sizes, colours  # The sizes stand above the colours.
    return {column: Heading(styles[column], colours[column], sizes[column]) for column in columns}


def _headings_of_transposed_table(
    table: Table, columns: Sequence[int], lowest: dict[int, str]
) -> dict[int, Heading]:
    """Work out the headings where `table.parts` records what each header row holds.

    That is so in a transposed table, whose header rows were columns with headers of their own.
    """
    spread: dict[str, dict[int, str]] = {}
    for at, part in reversed(list(enumerate(table.parts[:-1]))):
        level = _spread_labels(table, at, columns, lowest)
        if part == table.parts[-1]:
            lowest = {c: lowest[c] and size_of_parts(level[c], lowest[c]) for c in columns}
        else:
            inner = spread.get(part, {})
            spread[part] = {c: f"{level[c]} {inner.get(c, '')}".strip() for c in columns}
    if products := spread.pop("item", None):
        are_colours = all(map(vocabulary.is_colour_name, filter(None, products.values())))
        spread.setdefault("colour" if are_colours and "colour" not in spread else "style", products)
    styles, colours = spread.get("style", {}), spread.get("colour", {})
    return {
        column: Heading(
            styles.get(column, ""),
            colours.get(column, "") or _if_total_or_detail(styles.get(column, "")),
            lowest[column],
        )
        for column in columns
    }


def _if_total_or_detail(text: str) -> str:
    """Return `text` if it names a total or a detail, and otherwise an empty text."""
    return text if vocabulary.mentions_total(text) or vocabulary.is_only_detail(text) else ""


def _has_repeats(names: Sequence[object]) -> bool:
    return len(set(names)) < len(names)


def _fraction_of_sizes(level: dict[int, str]) -> float:
    """Return the fraction of a header row's cells that end in a size such as S or XL."""
    return sum(map(vocabulary.ends_in_letter_size, level.values())) / max(len(level), 1)


def _holds_colours(table: Table, index: int, columns: Sequence[int], corner: list[str]) -> bool:
    """Whether a row over sizes that are all different holds their colours, rather than a title.

    `index` counts header rows, and `corner` is that row's text above the columns that label the
    rows.
    """
    level, lowest = table.levels[index], table.levels[-1]
    sized = [c for c in columns if lowest[c] and not vocabulary.is_only_detail(lowest[c])]
    labels = {c: level[c] for c in columns if level[c] and not vocabulary.mentions_total(level[c])}
    if not labels or not sized or any(map(_is_caption, labels.values())):
        return False
    if any(map(vocabulary.is_colour, corner)):
        return True
    if any(vocabulary.is_store(text) and ":" not in text for text in corner):
        return not all(map(str.isdecimal, labels.values())) or len(labels) > 1
    if any(vocabulary.is_statistic(text) or vocabulary.is_only_detail(text) for text in corner):
        return False
    if any(vocabulary.is_colour_name(lowest[column]) for column in sized):
        return all(map(vocabulary.ends_in_letter_size, labels.values()))
    is_short = all(len(text.split()) <= 3 for text in labels.values())
    if is_short and all(map(vocabulary.is_colour_name, labels.values())):
        return True
    if corner or min(labels) != sized[0] or not is_short:
        return False
    if any(vocabulary.shape(text) != "a" for text in labels.values()):
        return False
    return len(labels) > 1 or len(labels[sized[0]].split()) == 1


def _is_caption(text: str) -> bool:
    """Whether a text above the sizes describes them, as Size or Units does, or is a note."""
    return (
        vocabulary.is_pivot_caption(text)
        or vocabulary.names_a_part_of_an_item(text)
        or vocabulary.is_quantity(text)
        or vocabulary.is_only_detail(text)
        or vocabulary.looks_like_note(text)
    )


def _spread_labels(
    table: Table, index: int, columns: Sequence[int], lower: dict[int, str]
) -> dict[int, str]:
    """Carry each label of header row `index` over all the columns that it stands for.

    `lower` is the row below it. A label reaches to the next label, or to the end of its merged
    cell.
    """
    level, row = table.levels[index], table.header_rows[index]
    sized = [
        column for column in columns if lower[column] and not _if_total_or_detail(lower[column])
    ]
    if sized and not any(level[column] for column in columns if column <= sized[0]):
        centred = _centred_labels(level, sized, lower)
        if centred:
            return {column: centred.get(column, level[column]) for column in columns}
    spread, label, last = {}, "", None
    for column in table.columns:
        merge = table.view.merge_at(row, column)
        if level[column] and (column in lower or (merge and merge.last_column > column)):
            label, last = level[column], merge.last_column if merge else None
            if not lower.get(column) and not merge and vocabulary.mentions_total(label):
                last = column
        if column in lower:
            spread[column] = label if last is None or column <= last else ""
    return spread


def _centred_labels(
    level: dict[int, str], sized: list[int], lower: dict[int, str]
) -> dict[int, str]:
    """Match colours that are typed over the middle of their sizes to those columns.

    A new run of sizes starts where a size comes again. The result is empty unless each run has one
    label.
    """
    runs: list[dict[str, int]] = [{}]
    for column in sized:
        if fold(lower[column]) in runs[-1]:
            runs.append({})
        runs[-1][fold(lower[column])] = column
    labels = [[level[column] for column in run.values() if level[column]] for run in runs]
    if any(len(each) != 1 for each in labels):
        return {}
    return {c: label for run, (label,) in zip(runs, labels, strict=True) for c in run.values()}


def check_name(view: View, row: int, column: int, kind: str, report: Report) -> None:
    """Report a name that is an error value, or that Excel has turned into a date or number.

    `kind` is what the cell names, such as "store", "size" or "colour".
    """
    value = view.value(row, column)
    retype = f"Format the cell as Text and type the {kind} again."
    text = text_of(value)
    if found := why_unreadable(value):
        report.add(view.fault(row, column, *found))
    elif is_date(value) or (kind == "size" and _DATE_TEXT.fullmatch(text)):
        cause = f"The {kind} is a date ({text}); Excel turns entries such as 4-6 or 1/2 into dates."
        report.add(view.fault(row, column, cause, retype))
    elif kind == "size" and is_number(value) and not _is_real_size(float(text)):
        cause = f"The size is the decimal {text}; Excel turns entries such as 4,6 into decimals."
        report.add(view.fault(row, column, cause, retype))
    elif isinstance(value, str) and re.fullmatch(r"\d[.,]\d+E\+\d\d", text):
        cause = f"The {kind} {quoted(text)} is a long number whose last digits Excel has dropped."
        report.add(view.fault(row, column, cause, retype))


def _is_real_size(size: float) -> bool:
    """Whether a number could be a size: 0, or at least 1 and in thirds or eighths.

    Shoes come in halves and thirds, and hats in eighths.
    """
    if not math.isfinite(size):
        return False
    in_steps = any(abs(size * parts - round(size * parts)) < 0.02 for parts in (3, 8))
    return size == 0 or (size >= 1 and in_steps)
