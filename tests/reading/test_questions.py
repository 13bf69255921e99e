"""The reader asks where it has no evidence, and its answers lead to the true demand."""

import random

import pytest

from prepack_core.forecast.api import demand_from_books
from prepack_core.reading.demand.reader import read_lines
from prepack_core.reading.demand.summing.items import itemise
from prepack_core.reading.layout.book_options import layout_given
from prepack_core.reading.options import Options
from prepack_core.reading.problem import SeasonPart, read_problem
from prepack_core.reading.report import Report
from prepack_core.settings.column_roles import Role
from tests.reading.books import (
    FLAGS,
    assert_refused,
    book,
    faults,
    keywords,
    read,
    table,
    units_of,
    way_to,
)
from tests.reading.decoys import decoyed

SMALL = "|S|M / A|2|4 / B|3|5"
CODED = "|S|M|L / T1|2|4|1 / T2|3|5|2"
# The layout, the likeliest answer, and the demand after it.
QUESTIONS = {
    "no quantity": (
        "Docket|Store|Size / 801|A|S / 802|A|S / 803|A|M / 804|B|M",
        ["--count-lines"],
        "|S|M / A|2|1 / B|0|1",
    ),
    "a word that repeats every colour": (
        "Store|Navy S|Red S|Zork Navy S|Zork Red S / A|2|4|1|0 / B|3|5|2|1",
        ["--demand-columns", "Navy S,Red S"],
        "|Navy S|Red S / A|2|4 / B|3|5",
    ),
    "an abbreviation beside a colour": (
        "Store|Navy S|Navy M|ZRK Navy S|ZRK Navy M / A|2|4|1|0 / B|3|5|2|1",
        ["--demand-columns", "Navy S,Navy M"],
        "|Navy S|Navy M / A|2|4 / B|3|5",
    ),
    "a flag for returns": (
        "Day|Store|Size|Is return|Qty / 1|A|S|0|5 / 2|A|S|1|3 / 2|B|S|0|1",
        ["--subtract", "Is return=1"],
        "|S / A|2 / B|1",
    ),
    "the smaller of two unknown counts": (
        "Store|Size|Zork|Blip / A|S|2|17 / A|M|4|31 / B|S|3|12 / B|M|5|26",
        ["--quantity-column", "Zork"],
        SMALL,
    ),
    "a volume beside its shares": (
        "Store|Buy|S|M|L / A|20|0.25|0.5|0.25 / B|10|0.2|0.5|0.3",
        ["--volume-column", "Buy"],
        "|S|M|L / A|5|10|5 / B|2|5|3",
    ),
    "a line for all the periods": (
        "Store|Size|Week|Qty / A|S|1|2 / A|S|2|1 / A|S|Total|3 / B|S|1|4",
        ["--where", "Week!=Total"],
        "|S / A|3 / B|4",
    ),
    "a store that is named Outlet": (
        "Size|Leeds|Outlet / S|2|3 / M|4|5",
        ["--stores-in", "columns"],
        "|S|M / Leeds|2|4 / Outlet|3|5",
    ),
    "money alone": (
        "Store|Size|Takings / A|S|19.99 / A|S|19.99 / B|M|24.99",
        ["--count-lines"],
        "|S|M / A|2|0 / B|0|1",
    ),
    "two unknown numbers": (
        "Store|Size|Hinta|Myyty / A|S|9.95|2 / A|M|9.95|4 / B|S|7.95|3 / B|M|9.95|5",
        ["--quantity-column", "Myyty"],
        SMALL,
    ),
    "products are no stores": (
        "Article|Cluster|Size|Qty / X|A|S|2 / X|A|M|4 / X|B|S|3 / X|B|M|5",
        ["--store-column", "Cluster"],
        SMALL,
    ),
    "sizes under an unknown header": (
        "Store|Colour|Numer|Qty / A|Red|36|1 / A|Red|38|2 / B|Red|36|3",
        ["--size-column", "Numer"],
        "|Red 36|Red 38 / A|1|2 / B|3|0",
    ),
    "returns": (
        "Day|Store|Size|Kind|Qty / 1|A|S|Sale|5 / 2|A|S|Refund|3 / 2|B|S|Sale|1",
        ["--subtract", "Kind=Refund"],
        "|S / A|2 / B|1",
    ),
    "a cancelled line that repeats no other": (
        "Store|Size|State|Qty / A|S|Sent|2 / A|M|Cancelled|9 / B|S|Sent|3",
        ["--where", "State!=Cancelled"],
        "|S / A|2 / B|3",
    ),
    "words under a transaction's header": (
        "Store|Size|Source|Qty / A|S|Forecast|2 / A|S|Stock|9 / B|S|Forecast|3",
        ["--where", "Source=Forecast"],
        "|S / A|2 / B|3",
    ),
    "shoppers are no stores": (
        "Customer|Mall|Size|Qty / c1|A|S|2 / c2|A|M|4 / c3|B|S|3 / c4|B|M|4 / c5|B|M|1",
        ["--store-column", "Mall"],
        SMALL,
    ),
    "a row of stock": (
        "Store|S|M|L / Held at depot|40|90|30 / T1|2|4|1 / T2|3|5|2",
        ["--ignore-rows", "Held at depot"],
        CODED,
    ),
    "a row of spares that is as large as a store": (
        "Store|S|M|L / T1|2|4|1 / T2|3|5|2 / Unallocated|2|3|1",
        ["--ignore-rows", "Unallocated"],
        CODED,
    ),
    "a row that the total leaves out": (
        "Store|S|M / A|2|4 / Extra|1|1 / B|3|5 / Total|5|9",
        ["--ignore-rows", "Extra"],
        SMALL,
    ),
    "a stray figure under a column of details": (
        "Store|Region|S|M / A|N|2|4 / B|S|3|5 /  / Cartons|3",
        ["--ignore-rows", "Cartons"],
        SMALL,
    ),
    "a sum that shows once a row is left out": (
        "Store|Hat|Cap|Buy / A|1|2|3 / B|2|2|4 / C|1|5|6 / Depot|9|9|2",
        ["--ignore-rows", "Depot", "--ignore-columns", "Buy"],
        "|Hat|Cap / A|1|2 / B|2|2 / C|1|5",
    ),
    "a price among the stores": (
        "Size|Inkoop|T1|T2 / S|4.2|2|3 / M|4.2|4|5 / L|4.6|1|2",
        ["--ignore-columns", "Inkoop"],
        CODED,
    ),
    "a column among the sizes": (
        "Store|S|Wgt.|M / A|2|1|4 / B|3|7|5",
        ["--ignore-columns", "Wgt."],
        SMALL,
    ),
    "a column that the total leaves out": (
        "Store|Lane|Total|Mug|Cup / A|4|3|1|2 / B|2|7|3|4",
        ["--ignore-columns", "Lane"],
        "|Mug|Cup / A|1|2 / B|3|4",
    ),
    "a second measure": (
        "Store|S|M|Lgr S|Lgr M / A|2|4|9|9 / B|3|5|0|1",
        ["--demand-columns", "S,M"],
        SMALL,
    ),
    "sizes by week": (
        "Store|Wk 1 S|Wk 1 M|Wk 2 S|Wk 2 M / A|1|1|1|3 / B|3|0|0|5",
        ["--quantity-column", "B:E"],
        SMALL,
    ),
    "weeks across": (
        "Store|Size|Jan|Feb|Mar / A|S|1|1|0 / A|M|1|1|2 / B|S|0|3|0 / B|M|5|0|0",
        ["--quantity-column", "C:E"],
        SMALL,
    ),
    "a size curve": (
        "Store|Volume|S|M / A|8|25|75 / B|10|50|50",
        ["--volume-column", "Volume"],
        "|S|M / A|2|6 / B|5|5",
    ),
    "a size curve in a list": (
        "Store|Size|Qty|Volume / A|S|0.25|8 / A|M|0.75|8 / B|S|0.5|10 / B|M|0.5|10",
        ["--volume-column", "Volume"],
        "|S|M / A|2|6 / B|5|5",
    ),
    "units that add up to 100": (
        "Store|S|M / A|25|75 / B|50|50",
        ["--volume-column", "none"],
        "|S|M / A|25|75 / B|50|50",
    ),
    "grades": (
        "Tier|Doors|S|M / Top|1|2|4 / Mid|2|3|5",
        ["--store-column", "Tier", "--store-count-column", "Doors"],
        "|S|M / Top 1|2|4 / Mid 1|3|5 / Mid 2|3|5",
    ),
    "a size in two parts": (
        "Store|Waist|30|32 / A|28|1|2 / A|30|3|4 / B|28|5|6 / B|30|7|8",
        ["--size-column", "Waist"],
        "|28/30|28/32|30/30|30/32 / A|1|2|3|4 / B|5|6|7|8",
    ),
    "a row for each week": (
        "Week|Store|S|M / 1|A|1|1 / 2|A|1|3 / 1|B|3|5",
        ["--ignore-columns", "Week"],
        SMALL,
    ),
}


@pytest.mark.parametrize("name", QUESTIONS)
def test_the_likeliest_answer_is_the_true_one(name):
    layout, answer, expected = QUESTIONS[name]
    question = faults(layout)[0]
    assert list(question.suggestions[0]) == answer
    assert answer[0] in question.remedy
    assert table(read(layout, **keywords(answer)).problem) == expected


@pytest.mark.parametrize(
    ("layout", "expected"),
    [
        ("Store|Size|Units sold|Rebate / A|S|2|0.1 / A|M|4|0 / B|S|3|0 / B|M|5|0.2", SMALL),
        ("Store|Size|Sales|Zork / A|S|40|2 / A|M|88|4 / B|S|60|3 / B|M|110|5", SMALL),
        ("Store|Size|Needed in / A|S|2 / A|M|4 / B|S|3 / B|M|5", SMALL),
        ("Store|Navy S|French Navy S / A|2|4", "|Navy S|French Navy S / A|2|4"),
        (
            "Store|Red S|Blue S|Dark Red S|Dark Blue S / A|2|4|1|3",
            "|Red S|Blue S|Dark Red S|Dark Blue S / A|2|4|1|3",
        ),
        ("Store|Size|Sales|Zork / A|S|39.9|2 / A|M|71.2|4 / B|S|55.5|3 / B|M|99|5", SMALL),
        ("Store|Size|Sales|Return / A|S|2|0 / A|M|4|1 / B|S|3|0 / B|M|5|0", SMALL),
        ("Toko|Ukuran|Jumlah / A|S|2 / A|M|4 / B|S|3 / B|M|5", SMALL),
        ("Day|Store|Size|Qty / 1|A|S|3 / 2|A|S|-1 / 1|A|M|4 / 1|B|S|3 / 1|B|M|5", SMALL),
        ("Store|Size|Type|Qty / A|S|Sale|3 / A|S|Return|-1 / B|S|Sale|1", "|S / A|2 / B|1"),
        ("Store|Colour|Size (EU)|Qty / A|Red|8|1 / A|Red|9|2", "|Red 8|Red 9 / A|1|2"),
        ("Store|1 year|2 years / A|1|2", "|1 year|2 years / A|1|2"),
        ("Item no|Item name|T1|T2 / X1|Tee|1|2 / X2|Tee|3|4", "|X1|X2 / T1|1|3 / T2|2|4"),
        ("Store|S|M / T1|1|2 / T2|2|1 / Online|30|40", "|S|M / T1|1|2 / T2|2|1 / Online|30|40"),
        ("Store|S|M / T1|1|2 / T2|2|1 / Leeds|3|2", "|S|M / T1|1|2 / T2|2|1 / Leeds|3|2"),
        ("Store|S|M / T1|1|2 / T2|3|4 / Ely|5|6", "|S|M / T1|1|2 / T2|3|4 / Ely|5|6"),
        ("Store|S|M / T1|0|1 / T2|1|0 / Ely|1|3", "|S|M / T1|0|1 / T2|1|0 / Ely|1|3"),
        ("Store|S|M|Tall S|Tall M / A|1|2|3|4", "|S|M|Tall S|Tall M / A|1|2|3|4"),
    ],
)
def test_evidence_is_enough(layout, expected):
    assert table(read(layout).problem) == expected


SALES = """Date|Store|Code|Status|Qty
    2025-12-30|A|TS-1-NVY-S|Paid|9 / 2026-01-05|A|TS-1-NVY-S|Paid|2 / 2026-01-05|A|TS-1-NVY-M|Paid|4
    2026-01-06|A||Post, 2nd|1 / 2026-01-06|B|TS-1-NVY-S|Paid|3 / 2026-01-06|B|TS-2-RED-S|Paid|7"""
PATTERN = {"item_pattern": "{style}-{colour}-{size}", "style": "TS-1"}


@pytest.mark.parametrize(
    ("layout", "flags", "expected"),
    [
        (
            SALES,
            PATTERN | {"where": ["Date>=2026-01-01", "Status!=Post, 2nd"]},
            "|NVY S|NVY M / A|2|4 / B|3|0",
        ),
        (SALES, PATTERN | {"where": "Status=paid; Store=B"}, "|NVY S / B|3"),
        (
            "Store|71NVS|71NVM|72NVS / A|1|2|3",
            {"item_pattern": "{style:2}{colour:2}{size}", "style": "71"},
            "|NV S|NV M / A|1|2",
        ),
        (
            "Store|Band|Cup|Qty / A|32|B|1 / A|32|C|2 / A|34|B|3",
            {"size_column": "Band,Cup"},
            "|32B|32C|34B / A|1|2|3",
        ),
        (
            "Band|Cup|T1|T2 / 32|B|1|2 / 32|C|3|4",
            {"size_column": "Band,Cup", "stores_in": "columns"},
            "|32B|32C / T1|1|3 / T2|2|4",
        ),
        ("Store|S|M / A|2|4 / X|1|1 / B|3|5 / Total|6|10", {"ignore_rows": "row 3"}, SMALL),
        ("Store|Buy|S|M / A|6|1|2", {"volume_column": "Buy"}, "|S|M / A|2|4"),
        ("Store|Buy|S|M / A|8|25%|75%", {"volume_column": "B"}, "|S|M / A|2|6"),
    ],
)
def test_layout_options(layout, flags, expected):
    assert table(read(layout, **flags).problem) == expected


@pytest.mark.parametrize(
    ("layout", "flags", "cell", "phrase"),
    [
        (SALES, {"where": "Status!=Payd"}, None, 'Did you mean "Paid"'),
        (SALES, {"where": "Store=B; Store=C1"}, None, 'no line has "C1"'),
        (SALES, {"where": "Paid"}, None, "not a condition"),
        (SALES, {"item_pattern": "{style}{size}"}, None, "where one part ends"),
        ("Store|Item|Qty / A|X-S|1 / A|Y|1", {"item_pattern": "{style}-{size}"}, "B3", "not fit"),
        ("Store|N|S|M / A|1.5|1|2", {"store_count_column": "N"}, "B2", "whole number"),
        ("Store|N|S|M / A|30000|1|2", {"store_count_column": "N"}, "A1", "limit of 20,000"),
        ("Store|N|S|M / A||1|2 / B|3|1|2", {"volume_column": "N"}, "B2", "no volume"),
    ],
)
def test_faulty_options(layout, flags, cell, phrase):
    assert_refused(faults(layout, **flags), cell, phrase)


@pytest.mark.parametrize(
    "layout",
    [
        "item_id|store_id|d_1|d_2 / X|A|1|1 / Y|A|0|4 / X|B|3|0 / Y|B|1|4",
        "SKU|101|102|Outlet / X-S|2|3|0 / X-M|4|5|0",
    ],
)
def test_what_looks_like_several_styles_may_be_the_items(layout):
    assert way_to(layout, lambda problem: problem.demand[:2] == ((2, 4), (3, 5)))


@pytest.mark.parametrize(
    "layout",
    [
        "Receipt|Store|Size|Zork / 81|A|S|1 / 81|A|M|1 / 82|A|S|2 / 83|B|M|1 / 84|B|M|1",
        "Store|Size|Zork / A|S|1 / A|M|1 / A|S|2 / B|M|1 / B|M|1",
    ],
)
def test_what_may_be_the_number_of_a_till_is_not_taken_for_units(layout):
    assert way_to(layout, lambda problem: table(problem) == "|S|M / A|2|1 / B|0|2")


def days_with(header, stores):
    """Sales on two days, with a column that says Sun on the first and Rain on the second."""
    days = [("2026-03-02", "Sun", 2), ("2026-03-03", "Rain", 3)]
    lines = [f"{day}|{store}|S|{word}|{units}" for day, word, units in days for store in stores]
    return " / ".join([f"Date|Store|Size|{header}|Qty", *lines])


def test_lines_are_summed_across_a_column_that_depends_on_the_date_alone():
    assert table(read(days_with("Weather", "AB")).problem) == "|S / A|5 / B|5"


@pytest.mark.parametrize(
    "layout",
    [
        days_with("Weather", "A"),
        days_with("Scenario", "AB"),
        days_with("Weather", "AB").replace("B|S|Sun", "B|S|Fog"),
    ],
    ids=["one store proves nothing", "the header names a kind", "the stores differ on a day"],
)
def test_a_column_that_may_not_depend_on_the_date_is_asked_about(layout):
    (question,) = faults(layout)
    assert question.cell.startswith("D")
    assert "The lines differ in" in question.cause


def test_more_returned_than_sold_counts_as_nothing():
    reading = read("Date|Store|Size|Qty / 2026-01-02|A|S|-1 / 2026-01-02|A|M|2")
    assert table(reading.problem) == "|S|M / A|0|2"
    assert "More was returned than sold" in reading.notices[0]


def test_repeated_lines_get_a_notice_unless_they_are_read_as_sales():
    sales = days_with("Weather", "AB")
    assert "2 repeated lines were summed" in read(sales).notices[0]
    built = demand_from_books(book(sales), None, None, {"units": 100})
    assert not any("summed" in notice for notice in built.notices)


def test_a_suggestion_repeats_what_its_flag_would_replace():
    (question,) = faults("Store|Foo|Bar|S|M / A|1|7|2|4", ignore_columns="Foo")
    assert question.suggestions[0] == ("--ignore-columns", "Foo,Bar")


def test_an_answer_that_leads_nowhere_is_not_offered():
    (question,) = faults("Store|Size|Serial / A|S|900001 / A|M|900002 / B|S|900003")
    assert question.suggestions == (("--count-lines",),)
    assert "900001" in question.cause


def test_the_layout_is_found_before_any_limit_is_judged():
    rows = [
        ["Product", "Region", "Units"],
        *([f"P{at // 2}", "NS"[at % 2], 1] for at in range(1200)),
    ]
    (question,) = faults(rows)
    assert question.suggestions[0] == ("--store-column", "Region")


def test_each_column_has_its_role():
    reading = read("""Week|Store no|Store name|SKU|Size|EAN|Cost|Qty
        1|7|Ely|a|S|5012345678900|4|2 / 1|7|Ely|b|M|5012345678917|4|2""")
    assert [column.role for column in reading.columns] == [
        *("period", "store", "store name", "sku", "size", "barcode", "unit cost", "quantity")
    ]


def test_lines_read_once_give_each_style_as_it_is_read_alone():
    source = book(
        """Style|Week|Store|Size|Stock|Qty
        X|1|B|M|5|1 / Y|1|A|8|0|2 / X|2|B|M|4|3 / x|2|A|S||4 / Y|2|B|10|1|-1 / Y|1|B|10|2|6"""
    )
    options = Options(layout_given(source, {"stock_column": "Stock"}))
    lines = read_lines(source.sheet("Demand"), options, Report())
    styles = lines.by_style()
    assert list(styles) == ["X", "Y"]
    for style, own in styles.items():
        flags = FLAGS | {"style": style}
        part = SeasonPart(own, unused={}, shares_packs=False)
        assert read_problem(source, flags, part).problem == read_problem(source, flags).problem
    sales = styles["Y"]
    assert itemise(sales, Report()).units.tolist() == [[2], [-1], [6]]
    assert sales.numbers(lines.layout.first(Role.STOCK), Report()).tolist() == [0, 1, 2]
    assert sales.texts(lines.layout.first(Role.PERIOD)).names == ["1", "2"]


def test_decoys_and_unknown_headers_never_give_other_demand():
    steps = set()
    for seed in range(200):
        rows, units = decoyed(random.Random(seed))
        way = way_to(rows, lambda problem, units=units: units_of(problem) == units)
        assert way is not None, seed
        steps.add(len(way))
    assert steps == {0, 1}
