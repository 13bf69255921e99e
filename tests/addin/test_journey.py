"""From random sales to the export: every sheet and document shows the same units and money."""

import csv
import json
import random
from dataclasses import dataclass
from decimal import Decimal

import openpyxl
import pytest
from typer.testing import CliRunner

from prepack_core.cli.program import app
from tests.addin.problems import cells
from tests.warehouse.documents import rows, words
from tests.workbooks.recalculated import recalculated

HEADERS = ["Week", "Store", "Colour", "Size", "SKU", "Unit cost", "Units sold"]


@dataclass
class Buy:
    lines: list
    prices: dict
    units: int
    per_cent_held: int

    @property
    def settings(self):
        held = f"{self.per_cent_held}%"
        return {"Units to buy": self.units, "Holdback": held, "Configurations": 1, "Time limit": 1}


def random_buy(seed):
    """Every third seed holds nothing back."""
    draw = random.Random(seed)
    colours = draw.sample(["Navy", "Sage", "Off White"], draw.randint(1, 2))
    items = [(colour, size, f"{colour[:2]}-{size}") for colour in colours for size in "SML"]
    prices = {sku: Decimal(draw.randint(1000, 9999)) / 1000 for *_, sku in items}
    lines = [
        [week, f"K{store}", colour, size, sku, float(prices[sku]), draw.randint(1, 12)]
        for store in range(draw.randint(2, 4))
        for week in ("2026-03-02", "2026-03-09")
        for colour, size, sku in items
    ]
    return Buy(lines, prices, draw.randint(100, 250), draw.randint(5, 30) if seed % 3 else 0)


def save_sales(buy, path):
    book = openpyxl.Workbook()
    book.active.title = "Sales"
    parameters = book.create_sheet("Parameters")
    for line in [HEADERS, *buy.lines]:
        book["Sales"].append(line)
    for row in [("Parameter", "Value"), *buy.settings.items(), ("Box capacities", "7")]:
        parameters.append(row)
    book.save(path)
    return path


def exported_figures(buy, folder):
    """Add up the order from the cartons and the sales' own prices, and hold every file to that."""
    by_sku = dict.fromkeys(buy.prices, 0)
    for line in rows(folder / "carton-contents.csv"):
        by_sku[line["sku"]] += int(line["units"])
    to_stores, order = sum(by_sku.values()), rows(folder / "purchase-order.csv")
    for line in order:
        if line["kind"] == "holdback":
            by_sku[line["sku"]] += int(line["units"])
    ordered = sum(by_sku.values())
    value = sum(buy.prices[sku] * units for sku, units in by_sku.items())

    assert 0 < to_stores <= buy.units * (100 - buy.per_cent_held) / 100 + 0.5
    assert ordered == (buy.units if buy.per_cent_held else to_stores)
    assert sum(int(line["units"]) for line in order) == ordered
    assert sum(Decimal(line["value"]) for line in order) == value
    for name in "pick-list", "store-allocation", "cartons":
        assert sum(int(line["units"]) for line in rows(folder / f"{name}.csv")) == to_stores
    page = words(folder / "purchase-order.pdf")
    assert f"{ordered:,} units:" in page and "back" not in page
    assert Decimal(page.split("Total value: ")[1].split()[0].replace(",", "")) == value
    assert (f"{buy.units - ordered:,} unit" in page and "under" in page) == (ordered < buy.units)
    figures = [to_stores, ordered - to_stores, ordered, pytest.approx(float(value))]
    assert json_figures(json.loads((folder / "export.json").read_text("utf-8"))) == figures
    sheet = openpyxl.load_workbook(folder / "warehouse.xlsx", data_only=True)["Purchase order"]
    total = next(row for row in sheet.values if "Total" in row)
    assert ordered in total and figures[-1] in total
    return figures


def json_figures(document):
    return [document["buy"][key] for key in ("to_stores", "held_back", "ordered", "value")]


def summary_figures(summary):
    """Return the figures of the tiles, which must be those under the table of items too."""

    def cells_with(text):
        return sorted(cell for cell, value in summary.items() if value == text)

    tiles, totals = [], []
    for title in "To stores", "Held back", "Ordered", "Value":
        (tile_row, tile_column), (header_row, column) = cells_with(title)
        total_row = next(row for row, _ in cells_with("Total") if row > header_row)
        tiles.append(summary[tile_row + 1, tile_column])
        totals.append(summary[total_row, column])
    assert tiles == totals
    return tiles


def saved_summary(path):
    sheet = openpyxl.load_workbook(path, data_only=True)["Summary"]
    return {(cell.row, cell.column): cell.value for row in sheet for cell in row}


def prepack(*arguments):
    ran = CliRunner().invoke(app, [*map(str, arguments), "--json", "-"])
    assert ran.exit_code == 0, ran.stderr
    return json.loads(ran.stdout)


@pytest.mark.parametrize("seed", range(3))
def test_the_command_shows_one_buy_everywhere(seed, tmp_path):
    buy, plan = random_buy(seed), tmp_path / "plan.xlsx"
    with (tmp_path / "sales.csv").open("w", newline="") as file:
        csv.writer(file).writerows([HEADERS, *buy.lines])
    flags = "--units", buy.units, "--holdback", f"{buy.per_cent_held}%", "--capacities", 7
    prepack("demand", tmp_path / "sales.csv", *flags, "--configurations", 1)
    solved = prepack("solve", tmp_path / "sales.demand.xlsx", "-o", plan, "--no-advice")
    prepack("export", plan, "-o", tmp_path / "first")
    first = exported_figures(buy, tmp_path / "first")
    assert json_figures(solved) == first and summary_figures(saved_summary(plan)) == first

    book = openpyxl.load_workbook(plan)
    book["Shipments"]["B2"].value -= 1
    edited = recalculated(book, tmp_path / "edited.xlsx")
    prepack("export", edited, "-o", tmp_path / "second")
    second = exported_figures(buy, tmp_path / "second")
    assert second[0] == first[0] - 7
    assert summary_figures(saved_summary(edited)) == second
    assert json_figures(prepack("check", edited)) == second


@pytest.mark.parametrize("seed", range(3, 5))
def test_the_add_in_shows_one_buy_everywhere(seed, buyer, excel, home):
    buy = random_buy(seed)
    buyer.click("demand", excel.open(save_sales(buy, home / "sales.xlsx")))
    book = excel.app.books.active

    def agreed_figures():
        buyer.click_and_wait("export", book)
        figures = exported_figures(buy, next(home.rglob("purchase-order.csv")).parent)
        assert summary_figures(cells(book.sheets["Summary"])) == figures
        return figures

    buyer.click_and_wait("optimize", book)
    first = agreed_figures()
    book.sheets["Shipments"]["B2"].value -= 1
    buyer.click("check", book)
    assert agreed_figures()[0] == first[0] - 7
