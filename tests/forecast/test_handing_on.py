"""What built demand hands on: the buy, its starting rules, the details, and the files' names."""

import json

import pandas as pd
import pytest
from typer.testing import CliRunner

from prepack_core import InputError, build_demand, load_problem, save_demand
from prepack_core.cli.program import app
from prepack_core.forecast.api import demand_from_books
from prepack_core.sheets.grid import Book, Grid

HEADER = "Week,Store,Store name,Style,Description,Colour,Size,SKU,EAN,Unit cost,Vendor,Units sold"
PLAIN = [["Store", "S", "M"], ["A", 10, 10], ["B", 10, 10]]


def sales(*styles):
    rows = [
        f"{week},{store},{store} Road,{style},Tee,Navy,{size},{style}-{size},50{style[1:]}"
        f"{ord(size)},{4.5 if (week, size) == (2, 'M') else 4},Acme,5".split(",")
        for week in (2, 1)
        for store in "AB"
        for style in styles
        for size in "SM"
    ]
    return pd.DataFrame(rows, columns=HEADER.split(","))


def from_sheets(sheets, **options):
    book = Book.of(Grid(name, rows) for name, rows in {"Sales": PLAIN, **sheets}.items())
    return demand_from_books(book, None, None, {"units": 100, **options})


def test_the_details_of_the_sales_reach_the_workbook(tmp_path):
    built = build_demand(sales("T1"), units=100)
    save_demand(built, tmp_path / "buy.xlsx")
    problem = load_problem(tmp_path / "buy.xlsx").problem
    parameters, item = problem.parameters, problem.item_rules["Navy M"]
    assert (parameters.style, parameters.description, parameters.vendor) == ("T1", "Tee", "Acme")
    assert (item.sku, item.barcode, item.unit_cost) == ("T1-M", "50177", 4.5)
    assert problem.store_rules["B"].name == "B Road"
    assert 'the latest is taken: "Navy M" (4.5).' in " ".join(built.notices)
    assert not built.skipped


@pytest.mark.parametrize(
    ("styles", "options"),
    [
        (["T1", "T2"], {}),
        (["T1"], {"style": "T9"}),
        (["T1"], {"colours": "Red"}),
        (["T1"], {"on_hand": pd.DataFrame({"Store": ["A"], "Style": "T9", "Navy S": 1})}),
    ],
)
def test_another_products_codes_never_land_on_the_buy(styles, options):
    built = build_demand(sales(*styles), units=100, **options)
    assert not built.problem.item_rules and built.problem.store_rules["A"].name == "A Road"
    assert "on Items" in " ".join(built.notices)


def test_typed_details_win_and_disagreement_is_named():
    frame = sales("T1")
    frame.loc[frame["Size"] == "S", "Vendor"] = "Other"
    stock = [["Store", "Colour", "Size", "SKU", "On hand"]]
    stock += [["A", "Red", "S", "R-S", 1], ["A", "Navy", "M", "X", 1]]
    sheets = {"Sales": [list(frame), *frame.to_numpy().tolist()], "On hand": stock}
    sheets["Items"] = [["Item", "SKU"], ["Navy S", "Mine"]]
    built = from_sheets(sheets, colours="Navy=1,Red=1")
    skus = {item: rules.sku for item, rules in built.problem.item_rules.items()}
    assert skus == {"Navy S": "Mine", "Navy M": "T1-M", "Red S": "R-S"}
    notices = " ".join(built.notices)
    assert built.problem.parameters.vendor is None and "disagree on the vendor" in notices
    assert 'On hand: The SKU of "Navy M" differs' in notices


def test_holdbacks_are_written_on_items_only_where_stock_would_move_them():
    built = from_sheets({"On hand": [["Store", "M"], ["A", 40]]}, holdback=0.2, curve="S=1,M=1,L=0")
    assert [rules.holdback for rules in built.problem.item_rules.values()] == [10, 10, 0]
    own = from_sheets({"Items": [["Item", "Holdback"], ["M", 30]]}).to_json()
    assert (own["units"], own["holdback_by_item"]) == (100, [0, 30])


@pytest.mark.parametrize(
    ("is_template", "cells", "options", "expected"),
    [
        (False, (None, None), {}, ("unlimited", True)),
        (False, (1, "No"), {}, (1, False)),
        (False, (None, None), {"ship_without_demand": False}, ("unlimited", False)),
        (True, (1, "No"), {}, ("unlimited", True)),
        (True, (1, "No"), {"overlimit": 1}, (1, True)),
        (True, (2, "No"), {}, (2, False)),
    ],
)
def test_the_rules_suit_a_forecast_unless_she_chose_them(is_template, cells, options, expected):
    rows = zip(("Default overlimit", "Ship without demand"), cells, strict=True)
    sheets = {"Parameters": list(rows)} | ({"Start here": []} if is_template else {})
    parameters = from_sheets(sheets, **options).problem.parameters
    assert (parameters.overlimit, parameters.ship_without_demand) == expected


def test_a_store_or_size_with_no_share_can_get_nothing():
    stores = {"Store list": [["Store", "Volume"], ["A", 1], ["B", 0]]}
    arrays = from_sheets(stores, curve="S=1,M=0", min_units=4).problem.arrays
    assert (arrays.ceiling > 0).tolist() == [[True, False], [False, False]]
    assert arrays.min_units.tolist() == [4, 0]


def test_boxes_too_small_for_every_item_are_named():
    assert "cannot hold all 14 items" in " ".join(from_sheets({}, colours="a,b,c,d,e,f,g").notices)


def test_each_fault_names_its_own_file_and_place(tmp_path):
    source, stores = tmp_path / "sales.csv", tmp_path / "stores.xlsx"
    source.write_text("Store,S,M\nA,1,2\nB,3,-4\n")
    frame = pd.DataFrame({"Store": ["A", "B"], "Volume": [1, "lots"]})
    frame.to_excel(stores, sheet_name="Doors", index=False)
    line = ["demand", str(source), "--stores", str(stores), "--units", "9", "--json", "-"]
    ran = CliRunner().invoke(app, line)
    places = [(f["file"], f["sheet"], f["cell"]) for f in json.loads(ran.stdout)["faults"]]
    assert places == [("sales.csv", None, "C3"), ("stores.xlsx", "Doors", "B3")]
    assert "sales.csv!C3: " in ran.stderr and "[stores.xlsx]Doors!B3: " in ran.stderr
    with pytest.raises(InputError, match=r"Store list \(DataFrame\)!B3"):
        build_demand(stores=frame, units=9, curve="M=1")
