"""The input sheets that are tables: Demand, Overlimits, Items, Stores and Fixed packs."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from prepack_core.common import limits
from prepack_core.model import Problem, Rule
from prepack_core.model.inputs.rules import PACK_CODE
from prepack_core.settings import values as accepted
from prepack_core.settings.declaration import Setting, Settings
from prepack_core.settings.table import ITEM_COLUMNS, STORE_COLUMNS
from prepack_core.sheets import names
from prepack_core.sheets.description import Area, Sheet, Style, Validation, Value

from ..parts import look
from ..parts.table import ColumnGroup, name_column, table_sheet, wrapped_rows
from . import fields
from .parameters import parameters_sheet

_Cell = TypeVar("_Cell")

# Widths of columns.
_NUMBER_WIDTH, _ROOM_TO_TYPE, _WIDEST_TEXT = 12, 20, 60
_MONEY = replace(look.INPUT, number_format=look.RATE)
_ITEM_HINT = "One item in each column: a size such as M, or a colour and size such as Navy M."
_STORE_HINT = "One store in each row: its code or its name."
_SAME_NAME_HINT = "Spelt as on the Demand sheet. List only those that need an entry."


def input_sheets(problem: Problem, carried: Mapping[str, str] | None = None) -> list[Sheet]:
    """Describe sheets that read back as `problem`. An optional sheet with no rules is left out.

    `carried` holds the text of settings that are no part of the problem, such as the export's.
    """
    tables = InputTables(problem)
    optional = (
        (tables.overlimits, problem.item_overlimits or problem.store_overlimits),
        (tables.items, problem.item_rules),
        (tables.stores, problem.store_rules),
        (tables.fixed_packs, problem.fixed_packs),
    )
    used = [describe() for describe, rules in optional if rules]
    return [tables.demand(), parameters_sheet(problem.parameters, carried), *used]


@dataclass(frozen=True)
class InputTables:
    """Describes the input tables of a problem, or blank ones if `problem` is None.

    Each table is padded with blank yellow cells to type into, until it has `least_rows` rows and,
    if it has a column for each item, `least_items` such columns.
    """

    problem: Problem | None
    least_rows: int = 0
    least_items: int = 0

    def demand(self) -> Sheet:
        """Describe the Demand sheet, with a row for each store and a column for each item."""
        stores, demand = (self.problem.stores, self.problem.demand) if self.problem else ((), ())
        groups = [self._name_column(names.STORE, stores), self._item_columns(demand, look.INPUT)]
        validations = [
            *_first_cell_hints(_STORE_HINT, _ITEM_HINT),
            fields.validation(accepted.DEMAND, Area(1, 1, limits.MAX_STORES, limits.MAX_ITEMS)),
        ]
        return _sheet(names.DEMAND, groups, validations, look.GOLD)

    def overlimits(self) -> Sheet:
        """Describe the Overlimits sheet: All stores, then each store that has its own limits.

        An overlimit is how far above its demand for an item a store may be supplied.
        """
        problem = self.problem
        shared, own = (problem.item_overlimits, problem.store_overlimits) if problem else ({}, {})
        stores = [store for store in problem.stores if store in own] if problem else []
        rules = [(store, own[store]) for store in stores]
        # A store may itself be called All stores, and only the first such row is the shared one.
        if shared or self.least_rows or names.ALL_STORES in own:
            rules.insert(0, (names.ALL_STORES, shared))
        rows = [[limit.get(item) for item in self._item_names] for _, limit in rules]
        groups = [
            self._name_column(names.STORE, [store for store, _ in rules]),
            self._item_columns(rows, replace(look.INPUT_TEXT, align="right")),
        ]
        hint = f"{accepted.OVERLIMIT.hint} Blank falls back to All stores, then Default overlimit."
        validations = [
            *_first_cell_hints(_SAME_NAME_HINT, _SAME_NAME_HINT),
            fields.validation(
                accepted.OVERLIMIT, Area(1, 1, limits.MAX_STORES, limits.MAX_ITEMS), hint
            ),
        ]
        return _sheet(names.OVERLIMITS, groups, validations)

    def items(self) -> Sheet:
        """Describe the Items sheet, with a row for each item that has a rule."""
        rules = self.problem.item_rules if self.problem else {}
        ordered = {item: rules[item] for item in self._item_names if item in rules}
        return self._rules_sheet(names.ITEMS, names.ITEM, ordered, ITEM_COLUMNS)

    def stores(self) -> Sheet:
        """Describe the Stores sheet, with a row for each store that has a rule."""
        problem = self.problem
        stores, rules = (problem.stores, problem.store_rules) if problem else ((), {})
        ordered = {store: rules[store] for store in stores if store in rules}
        return self._rules_sheet(names.STORES, names.STORE, ordered, STORE_COLUMNS)

    def fixed_packs(self) -> Sheet:
        """Describe the Fixed packs sheet, with a row for each pack."""
        packs = self.problem.fixed_packs if self.problem else ()
        locked = self._pad_rows((["Yes" if pack.locked else "No"] for pack in packs), 1)
        costs = self._pad_rows(([pack.box_cost] for pack in packs), 1)
        codes = self._pad_rows(([pack.pack_code] for pack in packs), 1)
        groups = [
            self._name_column(names.PACK, [pack.name for pack in packs]),
            ColumnGroup([names.LOCKED], locked, replace(look.INPUT_TEXT, align="center")),
            ColumnGroup([Rule.PACK_COST.value], costs, _MONEY, least_width=_NUMBER_WIDTH),
            ColumnGroup([PACK_CODE], codes, look.INPUT_TEXT, least_width=_ROOM_TO_TYPE),
            self._item_columns([pack.units for pack in packs], look.INPUT),
        ]
        rows = max(len(locked), limits.MAX_CONFIGURATIONS)
        validations = [
            fields.validation(accepted.TEXT, Area(1, 0), "One pack in each row, under any name."),
            fields.validation(
                accepted.TEXT, Area(0, 4), "One item in each column, spelt as on Demand."
            ),
            fields.validation(accepted.YES_OR_NO, Area(1, 1, rows), fields.LOCKED_HELP),
            fields.validation(accepted.MONEY, Area(1, 2, rows), fields.PACK_COST_HELP),
            fields.validation(accepted.TEXT, Area(1, 3, rows), fields.PACK_CODE_HELP),
            fields.validation(
                accepted.BOX_UNITS, Area(1, 4, rows, limits.MAX_ITEMS), "Whole units in one box."
            ),
        ]
        return _sheet(names.FIXED_PACKS, groups, validations)

    def _rules_sheet(
        self, sheet_name: str, name_header: str, rules: Mapping[str, object], columns: Settings
    ) -> Sheet:
        """Describe Items or Stores: a row for each name in `rules`, and a column for each rule."""
        groups = [self._name_column(name_header, list(rules))]
        validations = [fields.validation(accepted.TEXT, Area(1, 0), _SAME_NAME_HINT)]
        for column_number, (name, setting) in enumerate(columns.items(), 1):
            values = [getattr(each, name) for each in rules.values()]
            if setting.accepts.kind == "text":
                hint = setting.help
                style, width = _text_style_and_width(setting, values)
            else:
                hint = f"{setting.help} {setting.accepts.hint}"
                style = _MONEY if setting.accepts is accepted.MONEY else look.INPUT
                width = _NUMBER_WIDTH
            rows = self._pad_rows(([value] for value in values), 1)
            groups.append(ColumnGroup([setting.title], rows, style, least_width=width))
            cells = Area(1, column_number, limits.MAX_STORES)
            validations.append(fields.validation(setting.accepts, cells, hint))
        sheet = _sheet(sheet_name, groups, validations)
        return replace(sheet, row_heights={**sheet.row_heights, **wrapped_rows(groups)})

    @property
    def _item_names(self) -> tuple[str, ...]:
        return self.problem.items if self.problem else ()

    def _name_column(self, header: str, given: Sequence[str]) -> ColumnGroup:
        """Return a table's first column: the `given` names, then blank cells to type into."""
        padded = [*given, *[None] * (self.least_rows - len(given))]
        column = name_column(header, padded, style=look.INPUT_TEXT)
        return replace(column, least_width=max(column.least_width, _ROOM_TO_TYPE))

    def _item_columns(self, rows: Iterable[Sequence[Value]], style: Style) -> ColumnGroup:
        """Return a column for each item, padded with blank rows and columns to type into."""
        headers = _pad_row(self._item_names, self.least_items)
        return ColumnGroup(headers, self._pad_rows(rows, len(headers)), style, look.INPUT_HEADER)

    def _pad_rows(self, rows: Iterable[Sequence[Value]], width: int) -> list[Sequence[Value]]:
        """Return the rows, padded with blanks to `width` cells each and to `least_rows` rows."""
        filled = [_pad_row(row, width) for row in rows]
        return filled + [[None] * width] * (self.least_rows - len(filled))


def _text_style_and_width(setting: Setting, values: Sequence[str | None]) -> tuple[Style, float]:
    """Return the style and width of a column of texts, which wraps if any is long or multi-line."""
    texts = [value for value in values if value]
    lines = [line for text in texts for line in text.splitlines()]
    least_width = 2 * _ROOM_TO_TYPE if setting.name == "address" else _ROOM_TO_TYPE
    width = look.width_for(lines, least_width, _WIDEST_TEXT)
    has_line_breaks = len(lines) > len(texts)
    return replace(look.INPUT_TEXT, wrap=has_line_breaks or width == _WIDEST_TEXT), width


def _pad_row(row: Sequence[_Cell], width: int) -> Sequence[_Cell | None]:
    """Return the row, padded with blanks to at least `width` cells."""
    return row if len(row) >= width else [*row, *[None] * (width - len(row))]


def _first_cell_hints(name_hint: str, header_hint: str) -> list[Validation]:
    """Return the hints that Excel shows on a table's first name (A2) and first item (B1)."""
    return [
        fields.validation(accepted.TEXT, Area(1, 0), name_hint),
        fields.validation(accepted.TEXT, Area(0, 1), header_hint),
    ]


def _sheet(
    name: str,
    groups: Sequence[ColumnGroup],
    validations: Sequence[Validation],
    tab_colour: str = look.GREY,
) -> Sheet:
    """Describe an input sheet that is one table, with these checks on its cells."""
    # No filter: pasting into filtered rows silently puts values in the wrong ones.
    return replace(table_sheet(name, groups, tab_colour), validations=validations, filter=None)
