"""Seasons whose demand is built from sales, by the buy plan on Styles."""

import pandas as pd
import pytest
from openpyxl import load_workbook

from prepack_core import InputError
from prepack_core.forecast.api import demand_from_books
from prepack_core.forecast.fitting.notices import NO_STOCK
from prepack_core.forecast.one_style import read_or_build
from prepack_core.season.api import progress_display
from prepack_core.season.styles import read_season
from prepack_core.sheets.grid import Book
from tests.reading.books import grid
from tests.season.exports import RANGE, RULES, lines_of

SALES = [
    ["Week", "Style", "Store", "Colour", "Size", "SKU", "Units sold"],
    *(
        [week, style, store, colour, size, f"{style}-{colour}-{size}", units]
        for seed, week in enumerate(["2026-03-02", "2026-03-09"])
        for style, store, colour, size, units in lines_of(RANGE, seed)
    ),
]
HEADER = ["Style", "Units to buy", "Holdback", "Like styles", "Colours", "Size curve"]
PLAN = [
    HEADER,
    ["tee", 1000, "10%"],
    ["Vest", 300, None, "Tee, Polo", "Pink=2,Mint=1"],
    ["Cap", 90, None, None, None, "S=1,L=2"],
    ["Total", 1390],
]
STORES = [["Store", "Volume"], ["Leeds", 3], ["York", 2], ["Hull", 1], ["Ely", 1]]


def workbook(**sheets):
    named = {name.replace("_", " "): rows for name, rows in sheets.items()}
    return Book.of(grid(rows, name) for name, rows in named.items())


def read(flags=None, **sheets):
    season = read_season(workbook(**sheets), flags or {}, "plan.xlsx")
    return season, {style.name: style for style in season.styles}


def test_each_style_is_built_as_demand_and_solve_build_it():
    sheets = {
        "Sales": SALES,
        "Styles": PLAN,
        "Store_list": STORES,
        "On_hand": [
            ["Style", "Store", "Colour", "Size", "On hand"],
            ["Tee", "Ely", "Red", "S", 900],
        ],
        "Items": [["Style", "Item", "SKU"], ["Vest", "Pink S", "V-1"], ["Cap", "L", "C-1"]],
    }
    season, styles = read(**sheets)
    problems = {name: style.reading().problem for name, style in styles.items()}
    assert {name: round(sum(map(sum, each.demand))) for name, each in problems.items()} == {
        "Tee": 900,
        "Vest": 300,
        "Cap": 90,
    }
    for name, problem in problems.items():
        assert demand_from_books(workbook(**sheets), None, None, {"style": name}).problem == problem
        assert read_or_build(workbook(**sheets), {"style": name}).problem == problem
        assert read({"style": name}, **sheets)[1][name].digest == styles[name].digest
    tee, vest = problems["Tee"], problems["Vest"]
    assert tee.demand[tee.stores.index("Ely")][tee.items.index("Red S")] == 0
    assert tee.item_rules["Red S"].sku == "Tee-Red-S"
    assert {item: each.sku for item, each in vest.item_rules.items()} == {"Pink S": "V-1"}
    assert sum('"Polo", "Jean" are only history' in each for each in season.notices) == 1
    assert season.notices.count(NO_STOCK) == 1
    assert not any("starts at" in each or each == NO_STOCK for each in styles["Tee"].notices)


@pytest.mark.parametrize(
    ("row", "flags"),
    [
        (["Tee", 500], {"style": "Tee"}),
        (["Vest", 500, None, "Polo"], {"style": "Vest", "like_styles": "Polo"}),
    ],
)
def test_a_row_gives_what_the_flags_of_demand_give(row, flags):
    (style,) = read(Sales=SALES, Styles=[HEADER, row])[0].styles
    built = demand_from_books(workbook(Sales=SALES), None, None, flags | {"units": 500})
    assert style.reading().problem == built.problem


def test_nothing_of_a_like_style_passes_for_the_new_one_in_silence():
    built = demand_from_books(
        workbook(Sales=SALES), None, None, {"like_styles": "Polo", "units": 9}
    )
    assert not built.problem.item_rules and built.problem.parameters.style is None
    assert any('takes those of style "Polo": Green' in each for each in built.notices)
    assert any('of style "Polo" are not taken' in each for each in built.notices)


def test_a_style_with_sales_and_like_styles_keeps_its_own_colours_and_skus():
    (style,) = read(Sales=SALES, Styles=[HEADER, ["Polo", 99, None, "Tee"]])[0].styles
    problem = style.reading().problem
    assert "Hull" in problem.stores and problem.items == ("Green S", "Green M")
    assert problem.item_rules["Green S"].sku == "Polo-Green-S"


def test_a_faulty_row_fails_alone_and_a_row_without_units_is_named():
    rows = [HEADER, ["Tee", 50], ["Vest", 9, None, "Pollo"], ["Jeans", 9], ["Polo"], ["Hat", 0]]
    season, styles = read(Sales=SALES, Styles=rows)
    assert list(styles) == ["Tee", "Vest", "Jeans"] and not styles["Tee"].failure
    for name, cell, meant in ("Vest", "D3", "Polo"), ("Jeans", "A4", "Jean"):
        message = styles[name].failure.message
        assert f"Styles!{cell}" in message and f'Did you mean "{meant}"' in message
    assert any('no Units to buy for styles "Polo", "Hat"' in each for each in season.notices)


def test_other_styles_units_leave_a_digest_alone():
    before, after = (
        read(Sales=SALES, Styles=[HEADER, ["Tee", 50], ["Polo", units]])[1] for units in (60, 70)
    )
    assert before["Tee"].digest == after["Tee"].digest
    assert before["Polo"].digest != after["Polo"].digest


def test_a_sheet_called_demand_is_built_only_if_it_has_periods():
    rows = [HEADER, ["Tee", 50]]
    assert list(read(RULES, Demand=SALES, Styles=rows)[1]) == ["Tee"]
    season, styles = read(RULES, Demand=[line[1:] for line in SALES[:13]], Styles=rows)
    assert not styles["Tee"].reading().built_from
    assert any("taken as it stands" in each for each in season.notices)


def test_demand_on_a_sheet_called_styles_is_no_buy_plan():
    table = [["Style", "Store", "Colour", "Size", "Units"], *lines_of()]
    _, styles = read(RULES, Styles=table, Parameters=[["Seed", 1]])
    assert list(styles) == list(RANGE) and not styles["Tee"].reading().built_from


def test_that_the_weeks_of_a_grid_were_summed_is_said_once():
    table = [["Style", "Week", "Store", "S", "M"]] + [
        [style, f"2026-03-0{week}", store, week, 5]
        for style, stores in (("A", ["Leeds", "York"]), ("B", ["York"]))
        for week in (2, 9)
        for store in stores
    ]
    season, styles = read(RULES | {"ignore_columns": "Week"}, Sales=table)
    assert sum("were summed" in each for each in season.notices) == 1
    assert not styles["A"].notices and not styles["B"].notices


def test_stock_of_no_style_is_refused_for_several():
    stock = [["Store", "Colour", "Size", "On hand"], ["York", "Red", "S", 3]]
    with pytest.raises(InputError, match="Add a column headed Style"):
        read(Sales=SALES, Styles=PLAN, On_hand=stock)


@pytest.mark.parametrize("sheets", [{}, {"Styles": [HEADER, ["A", 9], ["B", 9], ["C", 9]]}])
def test_what_only_some_styles_leave_open_is_one_question_before_any_solve(sheets):
    odd = {"A": [], "B": ["Price"], "C": ["Stock"]}
    table = [["Style", "Store", "S", "M"]] + [
        [style, store, 3 + at, 5]
        for style, more in odd.items()
        for at, store in enumerate(["Leeds", "York", "Hull", *more])
    ]
    with pytest.raises(InputError) as raised:
        read(RULES, Sales=table, **sheets)
    (question,) = raised.value.faults
    flag, *rest = question.suggestions[0]
    assert flag == "--ignore-rows"
    season, _ = read(RULES | {"ignore_rows": rest[::2]}, Sales=table, **sheets)
    assert [style.failure for style in season.styles] == [None] * 3


def test_lines_without_a_size_in_several_styles_are_a_question():
    blanks = [["2026-03-09", each, "York", "Red", None, "X", len(each)] for each in ("Tee", "Polo")]
    with pytest.raises(InputError, match="--skip-unlabelled"):
        read(RULES, Sales=SALES + blanks)


def test_a_plan_shows_how_its_demand_was_built(season, tmp_path):
    stores = tmp_path / "stores.csv"
    stores.write_text("Store,Volume\nYork,2\nEly,1\n")
    styles = season.go(sheets={"Styles": [HEADER, ["Polo", 40]]}, stores=stores, advice=False)
    assert styles["Polo"].ordered == 40
    book = load_workbook(season.out / "Polo.plan.xlsx")
    assert "Size curves" in book.sheetnames
    assert "Built demand of 2 stores" in str(list(book["Summary"].values))


def test_a_styles_curves_sheet_has_the_back_test_that_demand_gives():
    _, styles = read(RULES, Sales=SALES, Styles=PLAN[:2])
    built = demand_from_books(workbook(Sales=SALES, Styles=PLAN[:2]), None, None, RULES)
    (style,) = styles.values()
    cells = str([block.values for block in style.reading().curves_sheet().blocks])
    assert "Back-test on the last period" in cells
    assert repr(built.forecast.backtest.errors.chosen) in cells


def test_building_the_styles_shows_its_progress():
    shown = []
    display = progress_display(lambda *update: shown.append(update))
    book = workbook(Sales=SALES, Styles=PLAN, Store_list=STORES)
    read_season(book, RULES, "plan.xlsx", display=display)
    assert shown == [("Building demand", done, 3) for done in range(3)]


def test_a_buy_under_another_header_is_obeyed_or_named():
    _, styles = read(RULES, Sales=SALES, Styles=[["Style", "Buy qty"], ["Tee", 300]])
    assert [each.reading().problem.parameters.units for each in styles.values()] == [300]
    season, _ = read(RULES, Sales=SALES, Styles=[["Style", "Menge"], ["Tee", 300]])
    assert '"Menge"' in season.notices[0] and "gives no Units to buy" in season.notices[0]


def test_a_buy_plan_without_positive_units_orders_no_history():
    with pytest.raises(InputError, match="above 0"):
        read(RULES, Sales=SALES, Styles=[HEADER, ["Tee", 0]])
    _, styles = read(
        RULES | {"units": 99}, Sales=SALES, Styles=[HEADER, ["New", None, None, "Tee"]]
    )
    assert list(styles) == ["New"] and styles["New"].failure is None


def test_a_styles_only_stock_may_be_in_a_store_that_is_off_the_list():
    stock = [["Style", "Store", "Colour", "Size", "On hand"], ["Polo", "Bath", "Green", "M", 3]]
    sheets = {"Sales": SALES, "Styles": [HEADER, ["Tee", 90], ["Polo", 90]], "Store_list": STORES}
    _, styles = read(RULES, On_hand=stock, **sheets)
    assert any("none of this style's stock counts" in each for each in styles["Polo"].notices)
    with pytest.raises(InputError, match="No store of the stock"):
        read(RULES, On_hand=[stock[0], ["Polo", "Mars", "Green", "M", 3]], **sheets)


def test_the_store_list_may_be_a_dataframe(season):
    stores = pd.DataFrame({"Store": ["York", "Ely"], "Volume": [2, 1]})
    season.go(sheets={"Styles": [HEADER, ["Polo", 40]]}, stores=stores, advice=False)
    assert set(season.done.stores) == {"York", "Ely"}
