"""Copy the details in a demand export, such as store names and barcodes, into the problem.

None of it changes the plan, so a cell that cannot be used earns a notice and no refusal. A value on
the Parameters, Stores or Items sheet outranks the one in the export.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeVar

from prepack_core.common.text import listed, quoted
from prepack_core.model import ItemRules, Parameters, StoreRules
from prepack_core.model.base import Ints
from prepack_core.settings.column_roles import Role
from prepack_core.settings.table import ITEM_COLUMNS

from .cells import vocabulary
from .cells.numbers import NumberReader
from .cells.text import is_number, text_of, why_unreadable
from .demand.columns.coded_names import Labels
from .demand.columns.layout import ITEM_DETAIL_ROLES
from .demand.summing.demand import Demand
from .keyed.fields import CellRefused, FieldReader
from .report import Report, setting
from .tables.rules import overlay

_Rules = TypeVar("_Rules", ItemRules, StoreRules)
_UNIT_COST = FieldReader.of(ITEM_COLUMNS["unit_cost"])
# The details of the order that a column may hold. An export's order numbers and dates are not among
# them, since they are those of past orders.
_ORDER_HEADERS = {"vendor": vocabulary.is_vendor, "currency": vocabulary.is_currency}
_CURRENCY_SIGNS = ("$", "€", "£", "¥")
# A long code of which only the first digits are left, as 5.01235E+12.
_ROUNDED_BY_EXCEL = re.compile(r"\d([.,]\d+)?E\+\d\d", re.IGNORECASE)


def fill_style_from_demand(parameters: Parameters, demand: Demand, report: Report) -> Parameters:
    """Return the parameters with a blank Style, Description, Vendor or Currency from the demand."""
    found = {"style": parameters.style or demand.style or None}
    descriptions = set(demand.descriptions_by_name(Role.DESCRIPTION).values())
    layout = demand.source.lines.layout
    as_on_sheet = layout.untransposed or layout
    # Descriptions that differ name a colour or a size, and so describe items and not the style.
    if len(descriptions) == 1 and not parameters.description:
        found["description"] = descriptions.pop()
        report.unskip(as_on_sheet.table.view.column_name(as_on_sheet.of(Role.DESCRIPTION)[0]))
    for field in _ORDER_HEADERS:
        if not getattr(parameters, field):
            found[field] = _order_detail(field, demand, report)
    return parameters.replace(**found)


def describes_the_product(demand: Demand) -> bool:
    """Whether the demand has a column of SKUs, barcodes, costs, descriptions or order details."""
    layout = demand.source.lines.layout
    has_item_details = bool((layout.untransposed or layout).of(*ITEM_DETAIL_ROLES))
    return has_item_details or any(
        _order_column(name, demand) is not None for name in _ORDER_HEADERS
    )


def _order_column(field: str, demand: Demand) -> int | None:
    """Return the sheet's column for a detail of the order. A name is preferred to a code."""
    layout = demand.source.lines.layout.untransposed or demand.source.lines.layout
    headers = layout.table.headers
    spare = layout.of(Role.DETAIL, Role.FILTER)
    columns = [column for column in spare if _ORDER_HEADERS[field](headers.get(column, ""))]
    return min(columns, key=lambda column: vocabulary.ends_in_code(headers[column]), default=None)


def _order_detail(field: str, demand: Demand, report: Report) -> str | None:
    """Return the one vendor or currency that the lines give. Several are named in a notice."""
    lines, column = demand.source.lines, _order_column(field, demand)
    if column is None:
        return None
    if lines.layout.untransposed:
        texts = Labels.of(lines.layout.table.view.row_names(column, list(lines.headings)))
    else:
        texts = lines.texts(column)
    found = [
        text
        for text in texts.merged().names
        if not (vocabulary.is_placeholder(text) and text not in _CURRENCY_SIGNS)
        and not why_unreadable(text)
    ]
    if len(found) > 1:
        report.notices.append(
            f"The lines disagree on the {field}: {listed(map(quoted, found))}. Give this order's "
            f"with {setting(field)}."
        )
    if len(found) != 1:
        return None
    report.unskip((lines.layout.untransposed or lines.layout).table.view.column_name(column))
    return found[0]


def fill_stores_from_demand(
    rules: Mapping[str, StoreRules], demand: Demand, report: Report
) -> dict[str, StoreRules]:
    """Return the stores' rules with blank names taken from the demand."""
    found = {"name": _texts(demand, Role.STORE_NAME, demand.stores, report)}
    return _with_blanks_filled(rules, StoreRules, found)


def fill_items_from_demand(
    rules: Mapping[str, ItemRules], demand: Demand, report: Report, periods: Ints | None = None
) -> dict[str, ItemRules]:
    """Return the items' rules with blank colours, SKUs, barcodes and costs from the demand.

    `periods` has the period of each cell of past sales. A cost that changed is then the latest.
    """
    layout, items = demand.source.lines.layout, demand.items
    found: dict[str, Mapping[str, Any]] = {
        "colour": demand.colours,
        "sku": _texts(demand, Role.SKU, items, report),
        "barcode": _texts(demand, Role.BARCODE, items, report),
        "unit_cost": _unit_costs(demand, report, periods),
    }
    # The items may themselves be named by their SKUs or barcodes.
    if layout.is_list and layout.of(Role.ITEM) and not layout.of(Role.COLOUR, Role.SIZE):
        header = layout.table.headers.get(layout.parts[Role.ITEM], "")
        for field, is_header in (("sku", vocabulary.is_sku), ("barcode", vocabulary.is_barcode)):
            if is_header(header) and not found[field]:
                found[field] = {item: item for item in items}
    return _with_blanks_filled(rules, ItemRules, found)


def _with_blanks_filled(
    rules: Mapping[str, _Rules], model: type[_Rules], found: Mapping[str, Mapping[str, Any]]
) -> dict[str, _Rules]:
    """Fill the blanks of `rules` from `found`, which is by field and then by store or item."""
    by_name: dict[str, dict[str, Any]] = {}
    for field, values in found.items():
        for name, value in values.items():
            by_name.setdefault(name, {})[field] = value
    details = ((name, model(**values)) for name, values in by_name.items())
    return overlay(rules, details, only_blanks=True)


def _texts(demand: Demand, role: Role, owners: Sequence[str], report: Report) -> dict[str, str]:
    """Return the usable text that the column with this role gives each store or item.

    `owners` are all the stores or all the items. Those that get no text are reported.
    """
    texts = {
        owner: text
        for owner, text in demand.descriptions_by_name(role).items()
        if not (why_unreadable(text) or _ROUNDED_BY_EXCEL.fullmatch(text))
    }
    lacking = [owner for owner in owners if owner not in texts]
    _report_gaps(demand, role, lacking, bool(texts), report)
    return texts


def _unit_costs(demand: Demand, report: Report, periods: Ints | None) -> dict[str, float]:
    """Return the unit cost of each item for which the demand gives one, and report the rest.

    A column headed just Cost is used only if it gives one cost for every item.
    """
    lines, role = demand.source.lines, Role.UNIT_COST
    layout, view = lines.layout, lines.layout.table.view
    # A table with a column for each store is read transposed, so that its column of costs is a row
    # of `view`. `untransposed` is then the layout as it is on the sheet, and otherwise None.
    as_on_sheet = layout.untransposed or layout
    cost_column = as_on_sheet.first(role)
    if cost_column is None:
        return {}
    if layout.untransposed:
        cells = [view.value(cost_column, column) for column in lines.headings]
    else:
        cells = list(view.column(cost_column, lines.rows.tolist()))
    # A numeric cell is read as it is. As text, 4.125 could be taken for 4,125.
    exact = {text_of(cell): cell for cell in set(cells) if is_number(cell)}
    numbers = NumberReader(cells, lines.survey.options.choice("decimal_mark"), view.grid.delimiter)
    header = as_on_sheet.table.headers.get(cost_column, "")
    # Cost may mean the cost of a whole line. An item with no one cost suggests that it does.
    may_be_of_a_line = vocabulary.key(header) == "cost"
    texts = unchanged = demand.descriptions_by_name(role)
    if periods is not None and not may_be_of_a_line:
        texts = demand.descriptions_by_name(role, periods)
    costs = {}
    for item, text in texts.items():
        with suppress(CellRefused):
            if (cost := _UNIT_COST.read(exact.get(text, text), numbers)) is not None:
                costs[item] = cost
    if len(costs) < len(demand.items) and may_be_of_a_line:
        costs = {}
    if changed := [f"{quoted(item)} ({texts[item]})" for item in costs if item not in unchanged]:
        report.notices.append(
            f"The unit cost changed over the periods, so the latest is taken: {listed(changed)}."
        )
    lacking = [item for item in demand.items if item not in costs]
    _report_gaps(demand, role, lacking, bool(costs), report)
    return costs


def _report_gaps(
    demand: Demand, role: Role, lacking: Sequence[str], is_used: bool, report: Report
) -> None:
    """Report the columns with this role that were not used, and the names `lacking` a value.

    Only the first such column is ever read, and `is_used` is whether it gave any value. Any further
    one is reported as skipped, whatever it holds.
    """
    as_read = demand.source.lines.layout
    # In a transposed table, the details of items are columns of the sheet, but the stores' names
    # are a row of the sheet, and so a column of the table as it was read.
    layout = as_read.untransposed if as_read.untransposed and role != Role.STORE_NAME else as_read
    for index, column in enumerate(layout.of(role)):
        header = layout.table.headers.get(column, "")
        column_name = layout.table.view.column_name(column)
        owner = "store" if role == Role.STORE_NAME else "item"
        if index > 0 or not is_used:
            report.skip(column_name, f"it does not give one {role} for each {owner}", header)
        elif lacking:
            name = f"{column_name} {quoted(header)}"
            report.notices.append(
                f"There is no {role} for {owner} {listed(map(quoted, lacking))}: {name} is blank "
                "or unreadable there, or its lines disagree."
            )
