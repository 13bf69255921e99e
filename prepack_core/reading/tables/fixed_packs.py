"""Read the Fixed packs sheet, which has a row for each pack and a column for each item."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from prepack_core.common.limits import MAX_UNITS_PER_BOX
from prepack_core.common.text import quoted
from prepack_core.model import Fault, FixedPack, Rule
from prepack_core.model.inputs.rules import PACK_CODE
from prepack_core.settings import values
from prepack_core.sheets import names
from prepack_core.sheets.grid import Grid, Value

from ..cells import vocabulary
from ..cells.numbers import NumberReader
from ..cells.text import NameFinder
from ..headers.headings import check_name
from ..keyed.fields import FieldReader, count_reader
from ..keyed.table import Keyed, find_keyed
from ..options import Options
from ..report import Report
from .overlimits import AN_ITEM
from .pack_codes import PackCodes

_KEY_HEADERS = vocabulary.words("settings.pack")
_LOCKED = FieldReader(names.LOCKED, values.YES_OR_NO)
_COST = FieldReader(Rule.PACK_COST.value, values.MONEY, allows_no_rule=True)


def read_fixed_packs(
    grid: Grid, items: NameFinder, planned: frozenset[str] | None, options: Options, report: Report
) -> tuple[FixedPack, ...]:
    """Return the packs of the sheet, with their units in the order of `items`.

    `planned` are the names of the configurations in the workbook's plan, or None if it has no
    plan. Faults go to `report`.
    """
    keyed = find_keyed(grid, lambda text: vocabulary.matching_key(text) in _KEY_HEADERS, items.find)
    if keyed is None:
        return ()
    return _FixedPackReader(keyed, items, options, report).read(planned)


class _FixedPackReader:
    """Reads the rows of the sheet in turn, and checks each against the rows above it."""

    def __init__(self, keyed: Keyed, items: NameFinder, options: Options, report: Report) -> None:
        self._keyed, self._item_count, self._report = keyed, len(items.names), report
        self._locked_column = _column_titled(keyed, names.LOCKED)
        self._cost_column = _column_titled(keyed, Rule.PACK_COST)
        code_column = _column_titled(keyed, PACK_CODE)
        not_items = self._locked_column, self._cost_column, code_column
        self._item_columns = _item_columns(keyed, not_items, items, report)
        self._costs = _read_costs(keyed, self._cost_column, options, report)
        self._codes = PackCodes(keyed, code_column, report)
        self._read_count = count_reader("units a box", MAX_UNITS_PER_BOX)
        self._first_row_by_name: dict[str, int] = {}
        self._first_priced_row_by_units: dict[tuple[int, ...], int] = {}

    def read(self, planned: frozenset[str] | None) -> tuple[FixedPack, ...]:
        """Return a pack for each row that has units and no fault of its name or size."""
        keyed, report = self._keyed, self._report
        packs: list[FixedPack] = []
        for row, value, text in keyed.labels():
            if not keyed.has_values(row, list(self._item_columns.values())):
                continue
            is_exact = _is_exact_name(value, text, planned)
            name = str(value) if is_exact else text
            faults_before = len(report.faults)
            units, is_locked = self._read_units(row), self._read_locked(row)
            if packs and is_locked is None and vocabulary.is_bare_total(name):
                continue
            if not is_exact:
                check_name(keyed.view, row, keyed.key, "pack", report)
            has_faulty_cell = len(report.faults) > faults_before
            if fault := self._fault_of_pack(row, name, sum(units), has_faulty_cell):
                report.add(fault)
            elif any(units):
                pack = FixedPack(
                    name=name,
                    units=units,
                    locked=is_locked is not False,
                    box_cost=self._costs.get(row),
                    pack_code=self._codes.read(row, units),
                )
                self._check_cost(row, pack)
                packs.append(pack)
        return tuple(packs)

    def _read_units(self, row: int) -> tuple[int, ...]:
        """Return the row's units of each item. A blank or faulty cell counts as 0."""
        units = [0] * self._item_count
        for item, column in self._item_columns.items():
            units[item] = self._keyed.read(row, column, self._read_count, self._report) or 0
        return tuple(units)

    def _read_locked(self, row: int) -> bool | None:
        """Return the row's Yes or No under Locked, or None if it is missing, blank or faulty."""
        if self._locked_column is None:
            return None
        read = partial(_LOCKED.read, numbers=NumberReader())
        is_locked: bool | None = self._keyed.read(row, self._locked_column, read, self._report)
        return is_locked

    def _fault_of_pack(self, row: int, name: str, size: int, has_faulty_cell: bool) -> Fault | None:
        """Return the fault of a pack that has no name, a used name, or too many units or none."""
        keyed, pack = self._keyed, f"Pack {quoted(name)}"
        fault = partial(keyed.view.fault, row, keyed.key)
        if not name:
            return fault("This pack has no name.", "Type one.")
        if (first := self._first_row_by_name.setdefault(name, row)) != row:
            return keyed.repeated_row(row, first, pack, "Rename one of them.")
        if size > MAX_UNITS_PER_BOX:
            limit = f"the limit of {MAX_UNITS_PER_BOX:,} units a box"
            return fault(f"{pack} holds {size:,} units, past {limit}.", "Make it smaller.")
        if not size and not has_faulty_cell:
            return fault(f"{pack} holds no units.", "Fill it, or delete the row.")
        return None

    def _check_cost(self, row: int, pack: FixedPack) -> None:
        """Refuse a cost that differs from that of an earlier pack with the same contents."""
        if self._cost_column is None or pack.box_cost is None:
            return
        first = self._first_priced_row_by_units.setdefault(pack.units, row)
        if self._costs[first] != pack.box_cost:
            cause = (
                f"Pack {quoted(pack.name)} has the same contents as the pack in row {first + 1}, "
                f"but another {Rule.PACK_COST}."
            )
            remedy = "Keep one of them, or give both one cost."
            self._report.add(self._keyed.view.fault(row, self._cost_column, cause, remedy))


def _is_exact_name(value: Value, text: str, planned: frozenset[str] | None) -> bool:
    """Whether a pack is named by its cell as it stands, rather than by the tidied `text`.

    It is so in a workbook with a plan, which we wrote, unless only the tidied text is in the plan.
    """
    if planned is None or not isinstance(value, str):
        return False
    return value in planned or text not in planned


def _column_titled(keyed: Keyed, title: str) -> int | None:
    """Find the first column with a title such as Locked, or return None.

    If an item has that name too, a lone column with that title is the item's, and is not returned.
    """
    wanted = vocabulary.matching_key(title)
    same = [
        column for column, text in keyed.headers.items() if vocabulary.matching_key(text) == wanted
    ]
    if not same:
        return None
    is_only_the_item = len(same) == 1 and keyed.found[same[0]] is not None
    return None if is_only_the_item else same[0]


def _item_columns(
    keyed: Keyed, not_items: Sequence[int | None], items: NameFinder, report: Report
) -> dict[int, int]:
    """Return the column of each item, by the item's index.

    The totals of the Configurations sheet are passed over, so that its rows can be pasted here.
    """
    totals = {vocabulary.matching_key(header) for header in names.CONFIGURATION_TOTALS}
    found = {
        column: item
        for column, item in keyed.found.items()
        if column not in not_items
        and (item is not None or vocabulary.matching_key(keyed.headers[column]) not in totals)
    }
    return replace(keyed, found=found).matched_columns(AN_ITEM, items.names, report)


def _read_costs(
    keyed: Keyed, column: int | None, options: Options, report: Report
) -> dict[int, float]:
    """Return the Cost per box of each row that has one."""
    if column is None:
        return {}
    numbers = NumberReader(keyed.view.column(column, keyed.body), options.choice("decimal_mark"))
    read = partial(_COST.read, numbers=numbers)
    costs = {row: keyed.read(row, column, read, report) for row in keyed.body}
    return {row: cost for row, cost in costs.items() if cost is not None}
