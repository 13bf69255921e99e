"""The settings of a single item or store: the columns of the Items and Stores sheets."""

from typing import Annotated

from . import values
from .declaration import ModelSettings, Setting
from .rule_names import Rule


class ItemColumns(ModelSettings):
    """The columns of the Items sheet. They become the fields of `ItemRules`."""

    supply: Annotated[
        int | None,
        Setting(
            Rule.ITEM_SUPPLY,
            values.COUNT,
            None,
            "The units of this item that are available for all stores together.",
        ),
    ] = None
    understock_penalty: Annotated[
        float | None,
        Setting(
            "Understock penalty",
            values.MONEY,
            None,
            "Replaces the Understock penalty for this item.",
        ),
    ] = None
    overstock_penalty: Annotated[
        float | None,
        Setting(
            "Overstock penalty", values.MONEY, None, "Replaces the Overstock penalty for this item."
        ),
    ] = None
    min_per_box: Annotated[
        int | None,
        Setting(
            Rule.MIN_PER_BOX,
            values.BOX_UNITS,
            None,
            "The least units of this item in every box (with One colour per box, in every box of "
            "its colour).",
        ),
    ] = None
    max_per_box: Annotated[
        int | None,
        Setting(
            Rule.MAX_PER_BOX, values.BOX_UNITS, None, "The most units of this item in any box."
        ),
    ] = None
    presentation_minimum: Annotated[
        int | None,
        Setting(
            Rule.PRESENTATION_MINIMUM,
            values.CELL_UNITS,
            None,
            "The least units for every store that has demand for this item, to fill the display.",
        ),
    ] = None
    barcode: Annotated[
        str | None,
        Setting("Barcode", values.TEXT, None, "The item's barcode, for the warehouse's documents."),
    ] = None
    unit_cost: Annotated[
        float | None,
        Setting(
            "Unit cost",
            values.MONEY,
            None,
            "What you pay for a unit. It values the order and changes no plan.",
        ),
    ] = None
    colour: Annotated[
        str | None,
        Setting(
            "Colour",
            values.TEXT,
            None,
            "Only needed where the colour is not all of the name but its last word.",
        ),
    ] = None
    size: Annotated[
        str | None,
        Setting(
            "Size",
            values.TEXT,
            None,
            "Only needed where the size is not the last word of the name.",
        ),
    ] = None
    sku: Annotated[
        str | None,
        Setting(
            "SKU",
            values.TEXT,
            None,
            "Your ERP's code for the item. Blank makes one of the style and the name.",
        ),
    ] = None
    holdback: Annotated[
        int | None,
        Setting(
            "Holdback",
            values.COUNT,
            None,
            "Units of this item to keep at the warehouse. They are part of any Units to buy, "
            "and of any Holdback on Parameters.",
        ),
    ] = None


class StoreColumns(ModelSettings):
    """The columns of the Stores sheet. They become the fields of `StoreRules`."""

    priority: Annotated[
        float | None,
        Setting(
            Rule.PRIORITY,
            values.MULTIPLIER,
            None,
            "Multiplies this store's penalties: 2 counts double. Blank is 1.",
        ),
    ] = None
    max_boxes: Annotated[
        int | None,
        Setting("Max boxes", values.COUNT, None, "Replaces Max boxes per store for this store."),
    ] = None
    min_units: Annotated[
        int | None,
        Setting(
            "Min units", values.STORE_UNITS, None, "Replaces Min units per store for this store."
        ),
    ] = None
    max_units: Annotated[
        int | None,
        Setting("Max units", values.COUNT, None, "Replaces Max units per store for this store."),
    ] = None
    address: Annotated[
        str | None,
        Setting("Address", values.TEXT, None, "Printed on the store's packing slip and labels."),
    ] = None
    name: Annotated[
        str | None,
        Setting(
            "Name", values.TEXT, None, "Printed beside the store's code on lists, slips and labels."
        ),
    ] = None
