"""Writes examples/buy-plan.xlsx: invented weekly sales, and what to buy of each style."""

from datetime import date, datetime, timedelta
from itertools import product
from pathlib import Path

import numpy as np
from xlsxwriter import Workbook

SIZES = {"S": -1.5, "M": -0.5, "L": 0.5, "XL": 1.5}
TOWNS = "Alder Birch Cedar Elm Fir Hazel Larch Maple Oak Pine Rowan Yew"
STORES = {f"{101 + number}": f"{town} Street" for number, town in enumerate(TOWNS.split())}
# Each style that has sold: its description, colours, unit cost, and units a store and week.
SOLD = {
    "6101": ("Crew tee", ("Navy", "White"), 4.35, 9),
    "6102": ("Pique polo", ("Navy",), 7.8, 6),
    "6205": ("Oxford shirt", ("Blue",), 11.5, 4),
    "6310": ("Merino crew", ("Grey",), 18.0, 0.6),
    "5990": ("Old rugby shirt", ("Green",), 12.0, 5),
}
STYLES: list[list[object]] = [
    ["Style", "Vendor", "Units to buy", "Holdback", "Like styles", "Colours", "Unit cost"],
    ["6101", "Harbour Knits", 2400, "10%"],
    ["6102", "Harbour Knits", 900, "10%"],
    ["6205", "Upland Shirts", 600, "60 units"],
    ["6310", "Kiln Lane Woollens", 300, "15%"],
    ["6420", "Upland Shirts", 480, "10%", "6205, 5990", "Sage=60,Black=40", 13.2],
]
PARAMETERS: list[list[object]] = [
    ["Parameter", "Value"],
    ["Configurations", 3],
    ["Box capacities", "6, 8, 12"],
    ["Time limit", 3],
    ["Currency", "EUR"],
]


def sales() -> list[list[object]]:
    """Simulate six weeks in stores that each run a little small or large."""
    random, places = np.random.default_rng(1), np.array(list(SIZES.values()))
    paces = {
        store: random.lognormal(0, 0.4) * np.exp(-((places - random.normal(0, 0.4)) ** 2) / 2) / 2.4
        for store in STORES
    }
    lines: list[list[object]] = [
        [
            "Week",
            "Store",
            "Style",
            "Description",
            "Colour",
            "Size",
            "SKU",
            "Unit cost",
            "Units sold",
        ]
    ]
    for week, store, style in product(range(6), STORES, SOLD):
        description, colours, cost, pace = SOLD[style]
        day = (date(2026, 3, 2) + timedelta(weeks=week)).isoformat()
        for colour in colours:
            for size, units in zip(
                SIZES, random.poisson(pace * paces[store]).tolist(), strict=True
            ):
                sku = f"{style}-{colour[:3].upper()}-{size}"
                if units:
                    lines.append([day, store, style, description, colour, size, sku, cost, units])
    return lines


def main() -> None:
    stores: list[list[object]] = [
        [code, name, f"{code} {name}, Anytown"] for code, name in STORES.items()
    ]
    sheets: dict[str, list[list[object]]] = {
        "Styles": STYLES,
        "Parameters": PARAMETERS,
        "Sales": sales(),
        "Store list": [["Store", "Name", "Address"], *stores],
    }
    with Workbook(Path(__file__).parents[2] / "examples/buy-plan.xlsx") as book:
        book.set_properties({"created": datetime(2026, 1, 1)})
        for name, (header, *rows) in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.set_column(0, len(header) - 1, 19)
            sheet.freeze_panes(1, 0)
            sheet.write_row(0, 0, header, book.add_format({"bold": True}))
            for number, row in enumerate(rows, 1):
                sheet.write_row(number, 0, row)


if __name__ == "__main__":
    main()
