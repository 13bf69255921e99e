"""Order exports: facts given once for each order, lines without labels, dates and sizes."""

from datetime import date, datetime
from zipfile import ZipFile

import pytest
import xlsxwriter

from prepack_core.common.dates import as_dates, meanings
from prepack_core.files.formats.xlsx import open_xlsx
from prepack_core.reading.demand.columns.item_pattern import ItemPattern, proposed_pattern
from prepack_core.reading.demand.columns.sums import Sums
from tests.reading.books import assert_refused, book, faults, keywords, read, table


def first_answer(source, **flags):
    """Read a source that raises a question, with the first answer to it."""
    return read(source, **flags, **keywords(faults(source, **flags)[0].suggestions[0]))


@pytest.mark.parametrize(
    "orders",
    [
        "Order|Store|Size|Qty / 71|A|S|1 / 71||M|2 / 72|A|M|4 / 73|B|S|8 / 73||M|16",
        "Order|Size|Qty|Store / 71|S|1|A / 72|M|4|A / 73|S|8|B / 71|M|2| / 73|M|16|",
        "Order|Store|Size|Qty / 71|A|S|1 / ||M|2 / 72|A|M|4 / 73|B|S|8 / ||M|16",
        "Receipt|Store|Size|Qty / 1|A|S|1 / 1||M|2 / 2|A|M|4 / 1|B|S|8 / 1||M|16",
        "Order|Store|Size|Qty / 7|A|S|1 / 7|A|M|2 / 7||M|4 / 8|B|S|8 / 8||M|16",
    ],
)
def test_an_orders_store_holds_for_all_its_lines(orders):
    reading = read(orders)
    assert table(reading.problem) == "|S|M / A|1|6 / B|8|16"
    assert any("holds for all its lines" in notice for notice in reading.notices)


def test_a_filter_holds_for_all_the_lines_of_an_order():
    orders = (
        "Name|State|Paid at|Size|Qty|Store / #11|paid|2026-05-01|S|9|A / #11|||M|9| / "
        "#12|back|2026-05-02|S|1|A / #12|||M|2| / #13|paid|2026-05-03|S|4|B"
    )
    flags = {"ignore_columns": "Name"}
    assert table(read(orders, where="State=paid", **flags).problem) == "|S|M / A|9|9 / B|4|0"
    assert table(read(orders, subtract="State=back", **flags).problem) == "|S|M / A|8|7 / B|4|0"
    assert table(read(orders, where="Paid at<2026-05-02", **flags).problem) == "|S|M / A|9|9"


def test_a_mark_on_single_lines_does_not_spread_over_their_order():
    sales = "Order|Store|Size|Kind|Qty / 1|A|S||9 / 1|A|M|X|1 / 2|A|S|X|2 / 2|A|M||8"
    assert table(read(sales, subtract="Kind=X").problem) == "|S|M / A|7|7"


@pytest.mark.parametrize(
    "sales",
    [
        "Order|Store|Size|Qty / 1|A|S|1 / 2||M|7 / 3|B|M|2",
        "Order|Store|Size|Qty / 1|A|S|1 / ||M|7 / 3|B|M|2",
        "Date|Store|Size|Qty / 2026-05-01|A|S|1 / 2026-05-01|B|M|1 / 2026-05-02||M|7 / "
        "2026-05-03|B|M|1",
    ],
)
def test_a_line_of_another_order_never_goes_to_the_store_above(sales):
    (fault,) = faults(sales)
    assert "no store on 1 line with 7 units" in fault.cause
    for reading in first_answer(sales), read(sales, where="Store!="):
        assert table(reading.problem) == "|S|M / A|1|0 / B|0|2"
        assert any(each.startswith("1 line with 7 units") for each in reading.skipped)


def test_a_pivot_table_of_orders_is_still_filled_down():
    pivot = "Store|Order|Size|Qty / A|1|S|1 / |2|M|2 / B|3|S|4 / |4|M|8"
    assert table(read(pivot).problem) == "|S|M / A|1|2 / B|4|8"


def test_many_lines_without_labels_are_one_question_and_no_totals(monkeypatch):
    checked, differences = [], Sums.differences
    monkeypatch.setattr(Sums, "differences", lambda *a: checked.append(a) or differences(*a))
    rows = [["Order", "Store", "Size", "Qty"]]
    for order in range(0, 900, 3):
        rows += [[order, "A", "S", 1], [order + 1, "A", None, 2], [order + 2, None, "S", 5]]
    (fault,) = faults(rows)
    assert_refused([fault], "C3", "no store or size on 600 lines with 2")
    assert len(checked) < 10
    assert table(first_answer(rows).problem) == "|S / A|300"


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-14 23:30:00 -0500",
        "2026-03-14T10:00:00Z",
        "2026-03-14T00:10:00.123+01:00",
        "2026/3/14 10:00 UTC",
        "20260314",
        "14.03.26",
        "3/14/26 9:05 PM",
        "14-Mar-26",
        "Sat, 14 Mar 2026 10:00:00 GMT",
        "March 14th, 2026 at 9am",
        "Mar 14, 2026 1:02:03 AM PDT",
        "14. März 2026",
        "2026年3月14日",
    ],
)
def test_forms_of_a_date(text):
    assert as_dates([text]) == [date(2026, 3, 14)]
    sales = [["When", "Store", "Size", "Qty"], [text, "A", "S", 1], ["2026-03-13", "A", "S", 2]]
    assert read(sales).problem.demand == ((3,),)
    assert read(sales, where="When>2026-03-13").problem.demand == ((1,),)
    assert read(sales, where=f"When<{text}").problem.demand == ((2,),)


@pytest.mark.parametrize("text", ["8 10 12", "31/31/26", "12 Market 26", "4471-01-12", "1.2.3"])
def test_what_is_no_date(text):
    assert not meanings(text)


def test_the_whole_column_settles_the_order_of_day_and_month():
    sales = "Date|Store|Size|Qty / 02/03/26|A|S|1 / 04/02/26|A|S|2"
    assert read(f"{sales} / 13/01/26|A|S|4", where="Date>=01/03/26").problem.demand == ((1,),)
    assert read(f"{sales} / 01/13/26|A|S|4", where="Date>=2026-03-01").problem.demand == ((2,),)
    assert read(sales, where="Date>=2026-01-15").problem.demand == ((3,),)
    (fault,) = faults(sales, where="Date>=2026-03-01")
    assert fault.suggestions == (("--date-order", "day"), ("--date-order", "month"))
    assert read(sales, where="Date>=2026-03-01", date_order="month").problem.demand == ((2,),)


def test_a_workbook_that_counts_from_1904(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "mac.xlsx", {"date_1904": True}) as workbook:
        shown = workbook.add_format({"num_format": "yyyy-mm-dd"})
        workbook.add_worksheet("Demand").write_datetime(0, 0, datetime(2026, 3, 14), shown)
    with ZipFile(tmp_path / "mac.xlsx") as archive:
        assert open_xlsx(archive, "mac").sheet("Demand").rows[0][0] == datetime(2026, 3, 14)


@pytest.mark.parametrize(
    ("rare", "usual"),
    [
        ("XXL", "2XL"),
        ("Medium", "M"),
        ("OS", "One size"),
        ("8.0", "8"),
        ("Navy X-Large", "Navy XL"),
    ],
)
def test_spellings_of_a_size(rare, usual):
    rows = [["Store", "Size", "Qty"], ["A", rare, 1], ["B", usual, 2], ["C", usual, 4]]
    reading = read(rows)
    assert table(reading.problem) == f"|{usual} / A|1 / B|2 / C|4"
    assert any(f'"{rare}" as "{usual}"' in notice for notice in reading.notices)


def test_spellings_of_a_size_may_have_codes_of_their_own():
    sales = "Store|Size|SKU|Qty / A|XXL|T-XXL|1 / A|2XL|T-2XL|2 / B|2XL|T-2XL|4"
    assert table(read(sales).problem) == "|2XL / A|3 / B|4"


def test_a_dated_line_without_an_order_is_no_part_of_the_one_above():
    sales = "Order|Date|Store|Size|Qty / 1|2026-05-01|A|S|1 / |2026-05-02||S|2 / "
    sales += "2|2026-05-03|B|S|4 / |2026-05-04||S|8"
    assert table(first_answer(sales).problem) == "|S / A|1 / B|4"


def test_a_grid_with_both_spellings_keeps_them_and_says_so():
    reading = read("Store|XL|XXL|2XL / A|1|2|4 / B|2|1|1")
    assert len(reading.problem.items) == 3
    assert '"XXL" and "2XL" were read as two different items.' in reading.notices


def test_sizes_that_only_sort_alike_stay_apart():
    sizes = ["24M", "2T", "2X", "2XL", "0", "00", "S/L", "M", "8", "80"]
    assert read([["Store", "Size", "Qty"], *(["A", s, 1] for s in sizes)]).problem.demand == (
        (1,) * 10,
    )


def test_a_rule_may_name_the_spelling_that_was_dropped():
    sales = "Store|Size|Qty / A|XXL|1 / B|2XL|2 / C|2XL|4"
    problem = read(book(sales, Items="Item|Supply / XXL|5")).problem
    assert problem == read(book(sales, Items="Item|Supply / 2XL|5")).problem


def test_a_colour_named_total_is_asked_about():
    grid = (
        "Store|Colour|S|M / A|Red|1|2 / A|Total Black Out|1|2 / B|Red|3|1 / B|Total Black Out|3|1"
    )
    assert len(first_answer(grid).problem.items) == 4
    assert len(read(grid.replace("Total Black Out", "Red total")).problem.items) == 2


@pytest.mark.parametrize(
    "names",
    [
        {
            "T-shirt - Slim - Navy / M": "T-shirt - Slim|Navy|M",
            "Crew tee - Navy / White / S/M": "Crew tee|Navy / White|S/M",
            "Belt - L": "Belt||L",
            "Gift card": None,
        },
        {"Navy / M": "|Navy|M", "Off-white / 10": "|Off-white|10"},
        {"XL / Navy": "|Navy|XL", "S / Red": "|Red|S"},
        {"AB12-RD-XXXL": "AB12|RD|XXXL", "CD3-X1-BL-S": "CD3-X1|BL|S"},
        {"Polo, men's (Red, Large)": "Polo, men's|Red|Large"},
        {"Set (Red, L, Blue)": "Set Red Blue||L", "Top | Short (XL, Red)": "Top Short Red||XL"},
        {"Size:A3,Frame:No": "Frame:No||A3", "Mat:Oak,Size:21 x 30 (A4)": "Mat:Oak||A4"},
        {"Mocha Rg": "Mocha||Rg", "Medium roast Sm": "Medium roast||Sm", "Runner 90": None},
    ],
)
def test_a_pattern_is_proposed_for_the_names_of_variants(names):
    pattern = ItemPattern.parse(proposed_pattern(list(names)))
    for name, wanted in names.items():
        parts = pattern.split(name)
        assert wanted == (parts and "|".join(parts.get(p, "") for p in ("style", "colour", "size")))


def test_no_pattern_is_proposed_for_plain_names():
    assert proposed_pattern(["S/M", "L/XL"]) is None
    assert proposed_pattern(["Blue-green", "Red - dark"]) is None


def test_names_that_do_not_fit_are_left_out_by_one_answer():
    rows = [["Store", "Item", "Qty"], ["A", "Tee - Navy / M", 1], ["A", "Gift card", 2]]
    rows += [["B", "Tee - L", 4], ["B", "Postage", 1]]
    pattern = "{style} - {colour} / {size} or {style} - {size}"
    assert_refused(faults(rows, item_pattern=pattern), "B3", "does not fit", "2 lines with 3 units")
    assert table(first_answer(rows, item_pattern=pattern).problem) == "|Navy M|L / A|1|0 / B|0|4"
