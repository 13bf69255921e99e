"""The blank sheets on which a buyer describes a buy, to add to a workbook of sales."""

from collections.abc import Sequence
from dataclasses import replace

from prepack_core.settings import values as accepted
from prepack_core.sheets import names
from prepack_core.sheets.description import Area, Sheet
from prepack_core.writing.inputs import fields
from prepack_core.writing.inputs.parameters import parameters_sheet
from prepack_core.writing.parts import look
from prepack_core.writing.parts.table import ColumnGroup, table_sheet

from ..data.buy import FORECAST_RULES

_ROWS_TO_TYPE = 30
# The header and the help of each column.
_STORE_LIST = {
    names.STORE: "Optional. List every store of the buy, or none to take those of the sales.",
    "Volume": "How much the store sells, in any one measure. Blank goes by its sales or grade.",
    "Grade": "Such as A, B or C. A new store sells what the others of its grade do.",
    "Group": "Stores with like customers. A new store gets its group's size curve.",
    "Name": "Printed beside the store's code.",
    "Address": "Printed on the store's packing slip and labels.",
}
_ON_HAND = {
    names.STORE: "Optional. One row for each store and item with stock.",
    "Colour": "Blank if the style has one colour with no name.",
    "Size": "Spelt as in the sales or the size curve.",
    names.ON_HAND: "The units that the store has. They count toward its share of the buy.",
}
_STYLES = {
    "Style": "Spelt as in the sales. Add a row for each new style.",
    "Units to buy": "For all stores together, with any holdback. Blank is not bought.",
    "Holdback": "Optional. What stays at the warehouse, such as 10% or 50 units.",
    "Like styles": "For a new style, the styles whose sales it goes by, separated by commas.",
    "Colours": "Optional. The colours to buy, with any shares, such as Sage=60,Ecru=40.",
    "Vendor": "Optional. Each vendor gets one purchase order.",
    "Unit cost": "Optional. The price of one unit.",
}


def buy_plan_sheet_for(styles: Sequence[str]) -> Sheet:
    """Return a Styles sheet with a row for each of `styles`, ready for their Units to buy."""
    return _blank_table(names.STYLES, _STYLES, "Units to buy", "Unit cost", keys=styles)


def buy_input_sheets() -> list[Sheet]:
    """Return the Parameters, Store list and On hand sheets, ready to be filled in."""
    return [
        parameters_sheet(None, FORECAST_RULES, every_setting=True, for_sales=True),
        _blank_table(names.STORE_LIST, _STORE_LIST, "Volume"),
        _blank_table(names.ON_HAND, _ON_HAND, names.ON_HAND),
    ]


def _blank_table(
    name: str, helps: dict[str, str], *numeric: str, keys: Sequence[str] = ()
) -> Sheet:
    """Return an empty table with a column for each header in `helps`, and its help as a hint.

    The columns headed `numeric` take numbers, and the others take text. The first starts with
    `keys`.
    """
    blank = [[None]] * (len(keys) + _ROWS_TO_TYPE)
    first: list[Sequence[str | None]] = [*([key] for key in keys), *blank[len(keys) :]]
    groups = [
        ColumnGroup(
            [header],
            blank if at else first,
            look.INPUT if header in numeric else look.INPUT_TEXT,
            least_width=18,
        )
        for at, header in enumerate(helps)
    ]
    hints = [
        fields.validation(accepted.TEXT, Area(1, at), text)
        for at, text in enumerate(helps.values())
    ]
    return replace(table_sheet(name, groups, look.GREY), validations=hints, filter=None)
