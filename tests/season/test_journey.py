"""From a buy plan to the cartons, an independent sum finds the same units and money everywhere."""

import json
import random
import re
from collections import Counter
from decimal import Decimal
from itertools import product

import openpyxl
import pytest
import zxingcpp
from typer.testing import CliRunner

from prepack_core.cli.program import app
from tests.warehouse.documents import pages, pictures, rows, words

STYLES = [f"T{number:02}" for number in range(20)]
NEW = {"T18": "T00", "T19": "T01, T02"}
VENDORS = {style: ("Ash", "Beech", "Cork")[at % 3] for at, style in enumerate(STYLES)}
UNITS = {style: 40 + 3 * at for at, style in enumerate(STYLES)}
PRICES = {style: Decimal(435 + 17 * at) / 100 for at, style in enumerate(STYLES)}
VALUE = sum(PRICES[style] * UNITS[style] for style in STYLES)
STORES = ["007", "012", "104"]


def save_buy_plan(path):
    book, draw = openpyxl.Workbook(), random.Random(0)
    sold = [*(style for style in STYLES if style not in NEW), "History"]
    cells = product(("2026-03-02", "2026-03-09"), sold, STORES, "SML")
    sheets = {
        "Sales": [
            ("Week", "Style", "Store", "Size", "Units sold"),
            *((*cell, draw.randint(1, 9)) for cell in cells),
        ],
        "Styles": [
            ("Style", "Vendor", "Units to buy", "Holdback", "Like styles", "Unit cost"),
            *((s, VENDORS[s], UNITS[s], "10%", NEW.get(s), float(PRICES[s])) for s in STYLES),
        ],
        "Parameters": [("Parameter", "Value"), ("Configurations", 1), ("Box capacities", "6")],
    }
    book.remove(book.active)
    for name, lines in sheets.items():
        sheet = book.create_sheet(name)
        for line in lines:
            sheet.append(line)
    book.save(path)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The season's folder, after a box was taken off one plan by hand and the edit was kept."""
    home = tmp_path_factory.mktemp("journey")
    save_buy_plan(home / "buy.xlsx")

    def season(*flags):
        command = ["season", home / "buy.xlsx", "-o", home / "out", "--no-advice", "--jobs=1"]
        ran = CliRunner().invoke(app, [*map(str, command), *flags])
        assert ran.exit_code == 0, ran.stderr

    season()
    plan = openpyxl.load_workbook(home / "out/T05.plan.xlsx")
    (home / "boxes").write_text(str(plan["Shipments"]["B2"].value - 1))
    plan["Shipments"]["B2"].value -= 1
    plan.save(home / "out/T05.plan.xlsx")
    season("--keep-edits", "--export", "--gs1-prefix=0614141", f"--register={home / 'r.sqlite'}")
    return home / "out"


def summed(lines, key):
    totals = Counter()
    for line in lines:
        totals[line[key]] += int(line["units"])
    return totals


def table(folder, name):
    """The rows of a sheet of season.xlsx, by their first cell."""
    header, *lines = openpyxl.load_workbook(folder / "season.xlsx", data_only=True)[name].values
    return {line[0]: dict(zip(header, line, strict=True)) for line in lines}


def test_the_orders_total_the_buy_plan(folder):
    lines = rows(folder / "season-export/purchase-orders.csv")
    assert summed(lines, "style") == UNITS
    assert sum(Decimal(line["value"]) for line in lines) == VALUE
    for vendor in set(VENDORS.values()):
        styles = [style for style in STYLES if VENDORS[style] == vendor]
        page = words(folder / f"season-export/purchase-order-{vendor}.pdf")
        assert f"{sum(UNITS[style] for style in styles):,} units" in page
        assert f"{sum(UNITS[style] * PRICES[style] for style in styles):,}" in page
        assert set(re.findall(r"\bT\d\d\b", page)) == set(styles)


def test_the_seasons_sheets_and_json_show_the_buy_plan(folder):
    styles, document = (
        table(folder, "Season styles"),
        json.loads((folder / "season.json").read_text()),
    )
    assert {style: styles[style]["Ordered"] for style in STYLES} == UNITS
    assert {each["style"]: each["ordered"] for each in document["styles"]} == UNITS
    assert [style for style in STYLES if styles[style]["Verdict"] == "Edited by hand"] == ["T05"]
    for total in styles["Total"], table(folder, "Season order")["Total"]:
        assert total["Value"] == pytest.approx(float(VALUE))
    assert table(folder, "Season order")["Total"]["Units"] == sum(UNITS.values())


def test_the_floor_ships_what_the_sheets_say_with_the_edit(folder):
    cartons, items = (
        rows(folder / f"season-export/{name}.csv") for name in ("cartons", "store-items")
    )
    styles, stores = table(folder, "Season styles"), table(folder, "Season stores")
    to_stores = {style: styles[style]["To stores"] for style in STYLES}
    assert summed(cartons, "style") == summed(items, "style") == to_stores
    by_store = summed(cartons, "store")
    assert by_store == summed(items, "store") == {each: stores[each]["Units"] for each in STORES}
    edited = [each for each in cartons if (each["style"], each["store"]) == ("T05", "007")]
    assert len(edited) == int((folder.parent / "boxes").read_text())
    lists = [" ".join(page) for page in pages(folder / "season-export/store-pick-lists.pdf")]
    for store, units in by_store.items():
        assert f"{units:,} units" in next(page for page in lists if store in page)


def test_no_sscc_comes_twice_and_the_labels_decode_in_store_order(folder):
    cartons = rows(folder / "season-export/cartons.csv")
    of_styles = [
        each["sscc"] for path in folder.glob("T*.export/cartons.csv") for each in rows(path)
    ]
    ssccs = [each["sscc"] for each in cartons]
    assert sorted(set(ssccs)) == sorted(ssccs) == sorted(of_styles)
    assert [each["store"] for each in cartons] == sorted(each["store"] for each in cartons)
    labels = folder / "season-export/labels.pdf"
    assert len(pages(labels)) == len(ssccs)
    decoded = [zxingcpp.read_barcodes(page)[0].text for page in pictures(labels, 203, most=12)]
    assert decoded == [f"(00){sscc}" for sscc in ssccs[:12]]


def test_what_holds_for_the_sales_is_no_warning_on_each_style(folder):
    document = json.loads((folder / "season.json").read_text())
    assert sum("no stock by period" in notice for notice in document["notices"]) == 1
    assert sum("A new register" in notice for notice in document["notices"]) == 1
    assert "A new register" not in str(document["styles"])
    assert sum(bool(each["warnings"]) for each in document["styles"]) < 4
    lines = table(folder, "Season styles").values()
    assert max(len(line["Warnings"] or "") for line in lines) <= 60
