"""The columns of an export's tables, each declared once for the CSV files and the workbook."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from ..csv_files import Cell, Row

_Record = TypeVar("_Record")


# Compared by identity, since a column that is named after an item may have any other's title.
@dataclass(frozen=True, eq=False)
class ExportColumn:
    """One column, which means the same in every table that has it."""

    # Its header in the workbook.
    title: str
    # Its header in a CSV file. Empty if only the workbook has it.
    name: str = ""
    # Whether the workbook's total row adds it up.
    is_summed: bool = False


@dataclass(frozen=True)
class ExportTable(Generic[_Record]):
    """A table with a row for each of `records`, which may be an iterator that runs only once.

    `columns` gives each column, in order, with the function that takes its cell from a record.
    """

    records: Iterable[_Record]
    columns: Mapping[ExportColumn, Callable[[_Record], Cell]]

    @property
    def names(self) -> list[str]:
        """The header row for a CSV file."""
        return [column.name for column in self.columns]

    def rows(self) -> Iterator[Row]:
        """Yield the cells of each record."""
        getters = list(self.columns.values())
        for record in self.records:
            yield [get(record) for get in getters]


ITEM = ExportColumn("Item", "item")
COLOUR = ExportColumn("Colour", "colour")
SIZE = ExportColumn("Size", "size")
SKU = ExportColumn("SKU", "sku")
BARCODE = ExportColumn("Barcode", "barcode")

KIND = ExportColumn("Kind", "kind")
CONFIGURATION = ExportColumn("Configuration", "configuration")
PACK_CODE = ExportColumn("Pack code", "pack_code")
UNITS_PER_BOX = ExportColumn("Units a box", "units_per_box")

STORE = ExportColumn("Store", "store")
STORE_NAME = ExportColumn("Store name", "store_name")
ADDRESS = ExportColumn("Address", "address")

CARTON_ID = ExportColumn("Carton id", "carton_id")
SSCC = ExportColumn("SSCC", "sscc")
BOX_NUMBER = ExportColumn("Box number", "box_number")
STORE_BOXES = ExportColumn("Store's boxes", "store_boxes")
ACTION = ExportColumn("Action", "action")

BOXES = ExportColumn("Boxes", "boxes", is_summed=True)
UNITS = ExportColumn("Units", "units", is_summed=True)
UNITS_IN_BOXES = ExportColumn("Units in boxes", "units_in_boxes", is_summed=True)
LOOSE_UNITS = ExportColumn("Loose units", "loose_units", is_summed=True)

COST_PER_BOX = ExportColumn("Cost per box", "cost_per_box")
COST_PER_UNIT = ExportColumn("Cost per unit", "cost_per_unit")
VALUE = ExportColumn("Value", "value", is_summed=True)

# Not summed, since a pack's boxes are repeated on the row of each of its items.
BOXES_TO_MAKE = ExportColumn("Boxes to make")
UNITS_TO_PACK = ExportColumn("Units to pack", is_summed=True)
LOOSE_CARTONS = ExportColumn("Boxes of loose units", is_summed=True)
TOTAL_BOXES = ExportColumn("Total boxes", is_summed=True)
TOTAL_UNITS = ExportColumn("Total units", is_summed=True)
TO_STORES = ExportColumn("To stores", is_summed=True)
HELD_BACK = ExportColumn("Held back", is_summed=True)
ORDERED = ExportColumn("Ordered", is_summed=True)
PACKED = ExportColumn("Packed")
LOADED = ExportColumn("Loaded")
