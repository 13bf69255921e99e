"""Read one style's row of the Styles sheet."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated

from prepack_core.common.text import quoted
from prepack_core.model import ItemRules
from prepack_core.settings import values
from prepack_core.settings.declaration import Setting, declared_in
from prepack_core.settings.table import IGNORE_RULES, PROBLEM_SETTINGS, SETTINGS
from prepack_core.sheets import names
from prepack_core.sheets.grid import Grid

from ..cells import vocabulary
from ..cells.view import View
from ..headers.table import is_quantity_like
from ..keyed.records import read_cells
from ..keyed.schema import TableSchema, UnknownColumns
from ..keyed.table import Keyed
from ..report import Report
from ..tables.parameters import ParameterEntry
from ..tables.rules import overlay
from .rows import StyleRows


@dataclass(frozen=True)
class StyleSettings:
    """What the Styles sheet says about one style.

    A field with a `Setting` is a column that only this sheet has. Declaring it here is all that
    it takes to have it read.
    """

    # The style's cells under the titles of parameters, for `read_parameters` to read.
    parameters: dict[str, ParameterEntry] = field(default_factory=dict)
    # Its cells that say how its demand is built, which only a buy plan uses.
    forecast: dict[str, ParameterEntry] = field(default_factory=dict)
    # The names of the other settings that the row fills in, though no style can have its own.
    misplaced: tuple[str, ...] = ()
    pack_group: Annotated[
        str | None,
        Setting(names.PACK_GROUP, values.TEXT, None, "Styles of one group share their packs."),
    ] = None
    unit_cost: Annotated[
        float | None,
        Setting("Unit cost", values.MONEY, None, "For the items that have no cost of their own."),
    ] = None

    def with_unit_cost(
        self, rules: dict[str, ItemRules], items: Sequence[str]
    ) -> dict[str, ItemRules]:
        """Return `rules` with the style's unit cost given to each item that has none."""
        if self.unit_cost is None:
            return rules
        return overlay(dict.fromkeys(items, ItemRules(unit_cost=self.unit_cost)), rules.items())


_NO_NUMBER = "", "-", "none"
_OWN_COLUMNS = declared_in(StyleSettings)
# Style itself is the key of the row.
_PARAMETERS = {
    name: SETTINGS[name] for name in (*PROBLEM_SETTINGS, IGNORE_RULES) if name != "style"
}
_FORECAST = {name: SETTINGS[name] for name in ("like_styles", "colours", "curve")}
_NOT_BY_STYLE = {
    vocabulary.matching_key(setting.title): name
    for name, setting in SETTINGS.items()
    if name not in _PARAMETERS | _FORECAST and name != "style"
}
_STYLES = TableSchema(
    "Styles sheet",
    "style",
    vocabulary.is_style,
    _PARAMETERS | _FORECAST | _OWN_COLUMNS,
    aliases={
        "units": (
            *("Buy", "Buy units", "Buy qty", "Buy quantity", "Total buy", "Qty to buy"),
            *("Units to order", "Order units", "Order qty", "Order quantity"),
        ),
        "vendor": ("Supplier", "Vendor name", "Supplier name"),
        "order_number": ("PO", "PO number", "PO no", "Order no", "Purchase order"),
        "description": ("Style description", "Style name"),
        "delivery_date": ("Delivery",),
        "like_styles": ("Like style", "Like"),
        "colours": ("Colors", "Colour", "Color"),
    },
    with_units=_PARAMETERS.keys(),
    expected_titles=[setting.title for setting in (PROBLEM_SETTINGS | _OWN_COLUMNS).values()],
    unknown_columns=UnknownColumns.REFUSE_IF_MISTYPED,
)


def read_settings(grid: Grid, rows: StyleRows, style: str, report: Report) -> StyleSettings:
    """Return what a style's row says, which is nothing if it has no row. Faults go to `report`."""
    keyed = _table(grid, rows)
    others = {
        column: name
        for column, header in keyed.headers.items()
        if keyed.found[column] is None
        and (name := _NOT_BY_STYLE.get(vocabulary.matching_key(header)))
    }
    found = {column: index for column, index in keyed.found.items() if column not in others}
    columns = _STYLES.matched_columns(replace(keyed, found=found), report)
    if not (columns or others) or not rows.of(style):
        return StyleSettings()
    row, *repeats = rows.of(style)
    for repeat in repeats:
        report.add(keyed.repeated_row(repeat, row, f"Style {quoted(style)}"))
    entries = {
        name: _entry(keyed.view, row, column)
        for name, column in columns.items()
        if name not in _OWN_COLUMNS and keyed.has_values(row, [column])
    }
    parameters = {name: entry for name, entry in entries.items() if name in _PARAMETERS}
    forecast = {name: entry for name, entry in entries.items() if name in _FORECAST}
    own_columns = {name: columns[name] for name in _OWN_COLUMNS if name in columns}
    records = read_cells(keyed, _STYLES, {style: row}, own_columns, report)
    misplaced = tuple(name for column, name in others.items() if keyed.has_values(row, [column]))
    return StyleSettings(parameters, forecast, misplaced, **records[style])


def rows_with_units(grid: Grid, rows: StyleRows) -> set[int]:
    """Return the rows whose Units to buy ask for any: not 0, a dash or `none`."""
    keyed = _table(grid, rows)
    column = _declared_columns(keyed).get("units")
    if column is None:
        return set()
    no_units = "0", *_NO_NUMBER
    return {row for row in keyed.body if keyed.view.text(row, column).casefold() not in no_units}


def is_meant_as_buy_plan(grid: Grid, rows: StyleRows) -> bool:
    """Whether the sheet has Units to buy, and a number there or a style with a Like or a curve."""
    keyed = _table(grid, rows)
    columns = _declared_columns(keyed)
    if "units" not in columns:
        return False
    for_new_styles = [columns[name] for name in ("like_styles", "curve") if name in columns]
    return any(
        keyed.view.text(row, columns["units"]).casefold() not in _NO_NUMBER
        or keyed.has_values(row, for_new_styles)
        for row in keyed.body
    )


def unread_headers(grid: Grid, rows: StyleRows) -> dict[str, bool]:
    """Return the header of each column that is left out, and whether it holds any number."""
    keyed = _table(grid, rows)
    return {
        header: any(map(is_quantity_like, keyed.view.column(column, keyed.body)))
        for column, header in keyed.headers.items()
        if keyed.found[column] is None and vocabulary.matching_key(header) not in _NOT_BY_STYLE
    }


def _table(grid: Grid, rows: StyleRows) -> Keyed:
    """Return the table whose key is the Style column that `rows` was made from."""
    view = View.of(grid.whole())
    columns = (column for column in view.filled_columns(rows.header) if column != rows.column)
    headers = {column: view.text(rows.header, column) for column in columns}
    found = {column: _STYLES.find(None, header) for column, header in headers.items()}
    body = range(rows.header + 1, len(view.rows))
    return Keyed(view, rows.header, rows.column, body, headers, found)


def _declared_columns(keyed: Keyed) -> dict[str, int]:
    """Return the first column of each declared one that the table has, by its name."""
    declared, columns = list(_STYLES.columns), dict[str, int]()
    for column, index in keyed.found.items():
        if index is not None:
            columns.setdefault(declared[index], column)
    return columns


def _entry(view: View, row: int, column: int) -> ParameterEntry:
    (number_format,) = view.formats([(row, column)])
    return ParameterEntry(view.value(row, column), number_format, view.fault(row, column, "", ""))
