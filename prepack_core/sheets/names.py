"""The sheet names and headers that reading and writing share."""

DEMAND = "Demand"
OVERLIMITS = "Overlimits"
PARAMETERS = "Parameters"
ITEMS = "Items"
STORES = "Stores"
FIXED_PACKS = "Fixed packs"
INPUT_SHEETS = (DEMAND, OVERLIMITS, PARAMETERS, ITEMS, STORES, FIXED_PACKS)
# An input too. It is not listed above, because a workbook whose only sheet is called Styles has its
# demand there.
STYLES = "Styles"

SUMMARY = "Summary"
CONFIGURATIONS = "Configurations"
SHIPMENTS = "Shipments"
LOOSE_UNITS = "Loose units"
UNITS = "Units to ship"
FIT = "Fit"
# The workings: a hidden sheet that holds the formulas that the other result sheets refer to.
WORKINGS = "Prepack formulas"
# The label, in column A of the workings, of the row that holds Units to buy.
BUY_ROW = "units to buy"
TRADEOFF = "Trade-off"
RESULT_SHEETS = (SUMMARY, CONFIGURATIONS, SHIPMENTS, LOOSE_UNITS, UNITS, FIT, WORKINGS, TRADEOFF)
SEASON_SUMMARY = "Season summary"
SEASON_STYLES = "Season styles"
SEASON_STORES = "Season stores"
SEASON_ORDER = "Season order"
SEASON_NOTES = "Season notes"
SHARED_PACKS = "Shared packs"
SEASON_SHEETS = (
    SEASON_SUMMARY,
    SEASON_STYLES,
    SEASON_STORES,
    SEASON_ORDER,
    SEASON_NOTES,
    SHARED_PACKS,
)
# The sheets that demand is built from, and the sheet that explains the demand that was built.
SALES = "Sales"
STORE_LIST = "Store list"
ON_HAND = "On hand"
SIZE_CURVES = "Size curves"
# Sheets that the product knows, but that are neither an input of a plan nor a result.
START_HERE = "Start here"
OTHER_OWN_SHEETS = (START_HERE, "Faults", "prepack.conf", STORE_LIST, ON_HAND, SIZE_CURVES)
# Added to the name of a result sheet if one of the buyer's own sheets has that name.
OWN_SUFFIX = " (Prepack)"

STORE = "Store"
STORE_NAME = "Store name"
ITEM = "Item"
PACK = "Pack"
LOCKED = "Locked"
PACK_GROUP = "Pack group"
CONFIGURATION = "Configuration"
ALL_STORES = "All stores"
TOTAL = "Total"
PARAMETER_HEADERS = ("Parameter", "Value", "Help")
CONFIGURATION_TOTALS = ("Capacity", "Boxes to order", "Units to order")
# The first headers of the table of items, and of the table of stores, on Size curves.
BUY_HEADERS = (ITEM, "To stores")
CURVE_HEADERS = (STORE, "Share of the units")
SHIPMENT_TOTALS = ("Total boxes", "Total units")
# The sheets that hold the plan itself, each with the headers of its calculated columns.
PLAN_TABLES = {
    CONFIGURATIONS: CONFIGURATION_TOTALS,
    SHIPMENTS: SHIPMENT_TOTALS,
    LOOSE_UNITS: (TOTAL,),
}


def advice_label(number: int) -> str:
    """Return the label in column A of a piece of advice, on Summary and on the hidden sheet."""
    return f"Advice {number}"
