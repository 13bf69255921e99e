"""Read the list of the stores that take part in a buy."""

from collections.abc import Sequence
from typing import Annotated

from prepack_core.common.limits import MAX_STORES
from prepack_core.model import Fault, InputError
from prepack_core.reading.cells import vocabulary
from prepack_core.reading.cells.text import NameFinder, fold
from prepack_core.reading.keyed.fields import WEIGHT
from prepack_core.reading.keyed.records import read_records
from prepack_core.reading.keyed.schema import TableSchema, UnknownColumns, UnknownRows
from prepack_core.reading.options import Options
from prepack_core.reading.report import Report
from prepack_core.settings.declaration import Setting, declared_in
from prepack_core.settings.values import TEXT
from prepack_core.sheets.grid import Grid

from ..data.buy import ListedStore


class StoreListColumns:
    """The columns of the store list. Each fills the field of `ListedStore` that has its name."""

    volume: Annotated[
        float | None, Setting("Volume", WEIGHT, None, "How much the store sells, in any scale.")
    ] = None
    grade: Annotated[str, Setting("Grade", TEXT, None, "Stores of one grade sell as much.")] = ""
    group: Annotated[str, Setting("Group", TEXT, None, "Stores of one group sell like sizes.")] = ""
    name: Annotated[str, Setting("Name", TEXT, None, "Printed beside the store's code.")] = ""
    address: Annotated[str, Setting("Address", TEXT, None, "Printed on slips and labels.")] = ""


_STORE_LIST = TableSchema(
    "store list",
    "store",
    vocabulary.is_store,
    declared_in(StoreListColumns),
    # In this order, so that Sales grade is a grade and Region name a group.
    keywords={
        "grade": vocabulary.words("stores.list_grade"),
        "group": vocabulary.words("stores.list_group"),
        "address": vocabulary.words("stores.list_address"),
        "name": vocabulary.words("stores.list_name"),
        "volume": vocabulary.words("stores.list_volume"),
    },
    unknown_columns=UnknownColumns.SKIP,
    unknown_rows=UnknownRows.KEEP,
)


def read_store_list(
    grid: Grid, known: Sequence[str], options: Options, report: Report
) -> list[ListedStore]:
    """Return the stores of the list. One that is among the `known` takes its spelling there.

    Faulty cells go to `report`. Raises `InputError` for a list with no headers or too many stores.
    """
    records = read_records(grid, _STORE_LIST, NameFinder(known), options, report)
    if len(records) > MAX_STORES:
        cause = f"There are {len(records):,} stores, past the limit of {MAX_STORES:,} stores."
        raise InputError([Fault(cause, "Split the buy into several plans.", grid.name)])
    # Grades or groups that differ only in case or spacing take the spelling that comes first.
    spellings: dict[str, str] = {}
    for values in records.values():
        for field in ("grade", "group"):
            if field in values:
                values[field] = spellings.setdefault(fold(values[field]), values[field])
    return [ListedStore(code, **values) for code, values in records.items()]
