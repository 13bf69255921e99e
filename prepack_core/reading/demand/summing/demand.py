"""From the lines of one style to its demand by store and item."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from prepack_core.common.limits import MAX_UNITS_PER_CELL
from prepack_core.common.text import counted, format_number, listed, quoted
from prepack_core.model.base import Floats, Ints
from prepack_core.model.orders.sizes import standard_spelling
from prepack_core.settings.column_roles import Role
from prepack_core.sheets.grid import Area

from ...cells import vocabulary
from ...report import Report
from ..account import area_of, note_hidden_cells
from ..applying.lines import Lines
from ..applying.shares import stores_of_grades
from ..columns.coded_names import Labels
from ..columns.layout import PERIOD_OR_TRANSACTION
from ..columns.limits import require_within_limits
from ..columns.profile import few_of
from ..columns.quantities import negative, past_cell_limit
from .items import ItemLines, itemise
from .store_rows import ask_about_odd_stores


@dataclass(frozen=True, eq=False)
class Demand:
    """The demand of one style: `units[store, item]`, with the lines that it was summed from."""

    stores: Sequence[str]
    items: Sequence[str]
    units: Floats
    source: ItemLines

    @property
    def colours(self) -> dict[str, str]:
        """The colour of each item whose name does not show it in the usual way."""
        return self.source.colours

    @property
    def style(self) -> str:
        """The style as the sheet names it, or an empty text if it names none."""
        return next(iter(self.source.lines.by_style()))

    @property
    def summary(self) -> str:
        """How many stores, items and units there are, with the first few names."""
        stores = f"{counted(len(self.stores), 'store')} ({few_of(self.stores[:4])})"
        items = f"{counted(len(self.items), 'item')} ({few_of(self.items[:4])})"
        return f"{stores}, {items} and {format_number(round(float(self.units.sum()), 2))} units"

    @property
    def area(self) -> Area:
        """The cells that the demand was read from, with their headers."""
        return area_of(self.source.lines)

    @property
    def layout(self) -> str:
        """How the demand was laid out, in words for the user."""
        lines = self.source.lines
        if lines.layout.is_list:
            return "a line per store and item"
        if lines.survey.is_transposed:
            return "a column per store"
        return "a row per store and colour" if "colour" in lines.labels else "a row per store"

    def descriptions_by_name(self, role: Role, periods: Ints | None = None) -> dict[str, str]:
        """Return the text that the column with this role gives to each store or item, by name.

        `STORE_NAME` describes stores. `SKU`, `BARCODE`, `UNIT_COST` and `DESCRIPTION` describe
        items. A store or item whose lines give different texts is left out. With `periods`, which
        has the period of each cell of the lines, only an item's latest texts count.
        """
        source, lines, layout = self.source, self.source.lines, self.source.lines.layout
        column = layout.first(role)
        if role == Role.STORE_NAME:
            if column is None or layout.of(Role.STORE_COUNT):
                return {}
            return _agreed_texts(source.stores.codes, self.stores, lines.texts(column))
        if layout.untransposed:
            row = layout.untransposed.first(role)
            if row is None:
                return {}
            texts = Labels.of(layout.table.view.row_names(row, list(lines.headings)))
            return _agreed_texts(source.item_of[0], self.items, texts)
        # In a grid, a row's cost and description hold for all its sizes, but its barcode cannot.
        holds_for_the_line = layout.is_list or role in (Role.UNIT_COST, Role.DESCRIPTION)
        if column is None or not holds_for_the_line:
            return {}
        texts = lines.texts(column)
        for_each_cell = Labels(np.repeat(texts.codes, source.item_of.shape[1]), texts.names)
        item_of = source.item_of.ravel()
        if periods is not None:
            item_of = np.where(for_each_cell.among([""]), -1, item_of)
            latest = np.full(len(self.items) + 1, -1)  # The last is for the cells of no item.
            np.maximum.at(latest, item_of, periods.ravel())
            item_of = np.where(periods.ravel() == latest[item_of], item_of, -1)
        return _agreed_texts(item_of, self.items, for_each_cell)


def _agreed_texts(owner_of: Ints, owners: Sequence[str], texts: Labels) -> dict[str, str]:
    """Return the text of each store or item in `owners` that has exactly one, blanks aside.

    `owner_of` has the index in `owners` that each of `texts` belongs to, or -1 for none.
    """
    said = ~texts.among([""]) & (owner_of >= 0)
    pairs = np.unique(owner_of[said] * len(texts.names) + texts.codes[said])
    found, codes = np.divmod(pairs, len(texts.names))
    is_single = np.bincount(found)[found] == 1
    agreed = zip(found[is_single].tolist(), codes[is_single].tolist(), strict=True)
    return {owners[owner]: texts.names[code] for owner, code in agreed}


def demand_of(lines: Lines, report: Report, *, is_history: bool = False) -> Demand:
    """Sum the lines by store and item. Faulty cells go to `report`, and questions are raised.

    With `is_history` the lines are past sales, which are not planned as they stand. Their sums may
    then be of any size, and below zero.
    """
    read = itemise(lines, report)
    ask_about_odd_stores(read, report)
    if report.has_questions:
        report.raise_faults()
    stores, units = read.stores.names, read.summed(read.units)
    is_summed = not read.needs_no_summing and read.summed(np.ones_like(read.units)).max() > 1
    if is_summed or lines.layout.of(Role.VOLUME):
        units = units.round(9)
    units = units if is_history else _check_sums(read, units, report)
    if lines.layout.of(Role.STORE_COUNT):
        grade_of, stores = stores_of_grades(lines, read.stores, report)
        require_within_limits(lines.layout, len(stores), len(read.items))
        units = units[grade_of]
    note_hidden_cells(lines, report)
    report.notices += _look_alikes(read.stores.names, "stores", lines.layout.is_list)
    report.notices += _look_alikes(read.items, "items", lines.layout.is_list)
    return Demand(stores, read.items, units, read)


def _check_sums(read: ItemLines, units: Floats, report: Report) -> Floats:
    """Return the summed `units`, and report up to 20 sums that are negative or past the limit.

    In a list of sales a negative sum counts as 0, since what was returned may have been sold before
    the list starts.
    """
    lines = read.lines
    are_sales = bool(lines.layout.of(*PERIOD_OR_TRANSACTION)) or "subtract" in lines.survey.options
    below = np.argwhere(units < 0)
    if are_sales and len(below):
        cells = [
            f"{quoted(read.items[i])} at {quoted(read.stores.names[s])}" for s, i in below.tolist()
        ]
        report.notices.append(
            f"More was returned than sold, which counts as 0: {listed(cells, 3)}."
        )
        units = np.maximum(units, 0)
    for store, item in np.argwhere((units < 0) | (units > MAX_UNITS_PER_CELL))[:20].tolist():
        sum_ = units[store, item]
        is_part = (read.stores.codes[:, None] == store) & (read.item_of == item)
        line, at = np.argwhere(is_part & (read.units * sum_ > 0))[-1].tolist()
        why = negative(sum_) if sum_ < 0 else past_cell_limit(sum_)
        cell = int(lines.rows[line]), list(lines.headings)[at]
        report.add(lines.layout.table.view.fault(*cell, *why))
    return units


def _look_alikes(names: Sequence[str], kind: str, is_list: bool) -> list[str]:
    """Return a notice if two names differ only in leading zeros, or in how a size is spelt.

    In a list, names that differ only in accents and signs get one too.
    """
    first: dict[str, str] = {}
    for name in names:
        form = name
        if name.isdecimal():
            form = name.lstrip("0")
        elif is_list:
            form = vocabulary.key(name)
        if kind == "items":
            form = standard_spelling(form)
        if (other := first.setdefault(form, name)) != name:
            return [f"{quoted(other)} and {quoted(name)} were read as two different {kind}."]
    return []
