"""Build demand, from a workbook of sales to a plan."""

import csv

import openpyxl
import pytest

from prepack_addin.excel.reading import live_book
from prepack_core import build_demand
from prepack_core.reading import read_problem
from tests.addin.problems import cells, sheet_names, text_of

LINES = [
    [month, store, size, units * times]
    for month in ("2025-01", "2025-02")
    for store, times in (("007", 1), ("=A1", 2))
    for size, units in (("S", 10), ("M", 20), ("L", 20))
]


@pytest.fixture
def book(excel, home):
    file = openpyxl.Workbook()
    file.active.title = "Export"
    for line in [["Month", "Store", "Size", "Units sold"], *LINES]:
        file.active.append(line)
    for cell in file.active["B"]:
        cell.data_type = "s"
    file.save(home / "sales.xlsx")
    return excel.open(home / "sales.xlsx")


def set_parameter(book, title, value):
    sheet = book.sheets["Parameters"]
    sheet[sheet["A1:A99"].value.index(title), 1].value = value


def test_two_clicks_lead_from_sales_to_a_workbook_that_is_optimized_and_ordered(
    buyer, book, excel, alerts, home
):
    sales = cells(book.sheets["Export"])
    buyer.click("demand", book)
    assert sheet_names(book) == ["Export", "Parameters", "Store list", "On hand"]
    assert "Units to buy" in alerts.pop() and book.sheets.active.name == "Parameters"
    options = {"Units to buy": 50, "Holdback": "lots", "Configurations": 1, "Box capacities": "5"}
    for title, value in options.items():
        set_parameter(book, title, value)
    buyer.click("demand", book)
    assert "not a holdback" in text_of(book.sheets["Faults"]) and len(excel.app.books) == 1

    set_parameter(book, "Holdback", "10%")
    book.sheets["On hand"]["A2"].value = ["007", None, "S", 0]
    buyer.click("demand", book)
    assert alerts.pop().startswith("Buy 50 units: 45 for 2 stores, and 5 held back")
    assert "Faults" not in sheet_names(book) and cells(book.sheets["Export"]) == sales
    built = excel.app.books.active
    assert sheet_names(built)[:2] == ["Size curves", "Demand"]
    problem = read_problem(live_book(built)).problem
    same = {"units": 50, "holdback": "10%", "configurations": 1, "capacities": "5"}
    assert problem == build_demand(home / "sales.xlsx", **same).problem
    assert problem.demand == ((3, 6, 6), (6, 12, 12))

    buyer.click_and_wait("optimize", built)
    buyer.click_and_wait("export", built)
    with next(home.rglob("purchase-order.csv")).open(encoding="utf-8-sig") as file:
        ordered = [(line["kind"], int(line["units"])) for line in csv.DictReader(file)]
    assert ordered == [("pack", 45), ("holdback", 1), ("holdback", 2), ("holdback", 2)]
