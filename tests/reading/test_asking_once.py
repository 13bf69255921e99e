"""A list gets one question, whose first answer reads its true demand."""

import pytest

from prepack_core.model import InputError
from prepack_core.reading.demand.reader import read_lines
from prepack_core.reading.options import Options
from prepack_core.reading.report import Report
from prepack_core.settings.column_roles import Role
from tests.reading.books import faults, grid, keywords, read, table

ORDERS = """Order|Status|State|City|Courier|Size|Qty
    71|Delivered|CA|Fresno|Ox|S|1 / 72|Delivered|CA|Davis|Elk|S|2 / 73|Returned|CA|Davis|Ox|S|1
    74|Cancelled|NY|Troy|Ox|M|9 / 75|Delivered|NY|Troy|Ox|M|3 / 76|Delivered|NY|Troy|Ox||5"""
FIRST_ANSWERS = {
    "sizes under a header of prices": (
        "Time|Item|Price Point Name|Qty|Store / 09:00:00|Tee|S|1|A / 10:30:00|Tee|M|2|A / "
        "11:15:00|Tee|S|4|B",
        "|S|M / A|1|2 / B|4|0",
    ),
    "places, states, a courier and a blank": (ORDERS, "|S|M / CA|3|0 / NY|0|3"),
    "a return is a type of line": (
        "Store|Type|Size|Qty / A|Sale|S|5 / A|Returned|S|2 / A|Void|S|1",
        "|S / A|3",
    ),
    "a mark for returned orders": ("Store|Returned|Size|Qty / A|no|S|5 / A|yes|M|2", "|S / A|5"),
    "a part refund is a sale": (
        "Store|Status|Size|Qty / A|paid|S|5 / A|partially_refunded|S|2 / A|refunded|S|1",
        "|S / A|7",
    ),
    "a shopper's figure is no quantity": (
        "Customer|Store|Size|Visits / c1|A|S|14 / c2|B|M|3 / c3|C|L|22",
        "|S|M|L / A|1|0|0 / B|0|1|0 / C|0|0|1",
    ),
    "sizes in the names": (
        [
            ["Source", "Lineitem name", "Lineitem quantity"],
            *(["web", "Tee - Navy / M", 1], ["web", "Tee - Navy / L", 2]),
            *(["pos", "Tee - Navy / M", 4], ["pos", "Tee - Navy / M", 1]),
        ],
        "|Navy M|Navy L / web|1|2 / pos|5|0",
    ),
    "no store on the first line": (
        "Order|Size|Qty|Store|Cashier / 71|S|9||Jo / 72|S|1|A|Al / 73|M|2|B|Ty",
        "|S|M / A|1|0 / B|0|2",
    ),
    "an order that came back undoes no other": (
        "Store|Reason|Size|Qty / A|DELIVERED|S|5 / A|RTO_COMPLETE|S|2",
        "|S / A|5",
    ),
    "a region before a channel": (
        "Canal|Região|Size|Qty / Web|Sul|S|1 / App|Sul|S|2 / Web|Norte|M|4",
        "|S|M / Sul|3|0 / Norte|0|4",
    ),
    "channels under an unknown header": (
        "Zork|Size|Qty / Online|S|1 / Online|M|2 / App|S|4",
        "|S|M / Online|1|2 / App|4|0",
    ),
    "a number beside names with sizes": (
        "Receipt|Store|Product ID|Product detail|Qty / 1|A|17|Mocha Lg|1 / 2|A|23|Mocha Sm|2 / "
        "3|B|17|Mocha Lg|4 / 4|B|31|Bun|8",
        "|Lg|Sm / A|1|2 / B|4|0",
    ),
    "a name that has the colour and size": (
        "Store|Product ID|Product Name|Colour|Size|Qty / A|P1|Cap - Red - S|Red|S|1 / "
        "A|P2|Top - Red - S|Red|S|2 / A|P3|Top - Red - M|Red|M|4",
        "|Cap - Red - S|Top - Red - S|Top - Red - M / A|1|2|4",
    ),
    "a lone word is no measure": (
        "Date|Store|Floor|Size|Qty / 2026-03-02|A|UNIT|S|1 / 2026-03-02|A||S|2",
        "|S / A|3",
    ),
    "a place that most lines lack": (
        "Order|State|City|Size|Qty / 1|CA|Davis|S|1 / 2||Ulm|S|2 / 3||Ulm|M|4 / 4||Ulm|M|1 / "
        "5|NY|Troy|M|8",
        "|S|M / Davis|1|0 / Ulm|2|5 / Troy|0|8",
    ),
    "several styles": ("Style|Store|Size|Qty / X|A|S|1 / Y|A|S|5", "|X S|Y S / A|1|5"),
    "many lines without a colour": (
        "Store|Colour|Size|Qty / A||S|1 / A|Red|S|2 / B|Red|M|4",
        "|S|M / A|3|0 / B|0|4",
    ),
    "texts beside stores across": (
        "Size|Cloth|Mill|T1|T2 / S|wool|Ure|1|2 / M|wool|Ure|3|4",
        "|S|M / T1|1|3 / T2|2|4",
    ),
}


@pytest.mark.parametrize("name", FIRST_ANSWERS)
def test_one_question_whose_answers_all_lead_to_a_reading(name):
    layout, expected = FIRST_ANSWERS[name]
    (question,) = faults(layout)
    first, *rest = (table(read(layout, **keywords(each)).problem) for each in question.suggestions)
    assert first == expected
    assert first not in rest


def test_the_question_says_all_that_its_first_answer_does():
    (question,) = faults(ORDERS)
    for part in '"State"', '"Status"', "no size", "2 stores (CA, NY), 2 items (S, M) and 6 units":
        assert part in question.cause


def test_styles_that_make_too_many_items_are_summed():
    rows = [["Style", "Store", "Size", "Qty"], *([f"P{n}", "A", "S", 1] for n in range(501))]
    assert faults(rows)[0].suggestions[0] == ("--ignore-columns", "Style")


def test_lines_are_summed_across_channels_and_people_with_a_notice():
    reading = read("Store|Channel|Employee|Size|Qty / A|Till|Jo|S|1 / A|Web|Al|S|2")
    assert table(reading.problem) == "|S / A|3"
    assert '"Channel"' in reading.notices[0] and '"Employee"' in reading.notices[0]


@pytest.mark.parametrize("column", ["Windy|yes|no", "Gender|Male|Female", "Zork|Paid|Shipped"])
def test_a_table_with_no_stores_says_so(column):
    header, one, other = column.split("|")
    (fault,) = faults(f"{header}|Size|Qty / {one}|S|1 / {one}|M|2 / {other}|S|3 / {other}|M|4")
    assert fault.cause == "No column holds the stores." and not fault.suggestions


def test_the_line_of_a_document_is_no_item():
    lines = "Order no|Item|Store|Size|Qty / 71|10|A|S|1 / 71|20|A|M|2 / 72|10|A|M|4 / 72|20|B|S|8"
    assert read(grid(lines)).problem.demand == ((1, 6), (8, 0))


def test_a_size_may_stand_over_its_stock_and_its_units():
    rows = "|S||M| / Store|On hand|Alloc|On hand|Alloc / A|9|1|8|2 / B|7|3|6|4"
    problem = read(grid(rows)).problem
    assert (problem.items, problem.demand) == (("S", "M"), ((1, 2), (3, 4)))


def test_a_season_is_asked_about_all_its_styles_at_once():
    sheet = grid(
        "Style|Store|Size|Status|Van|Qty / X|A|S|Paid|Ox|1 / X|A|S|Voided|Ox|1 / "
        "Y|A|S|Paid|Ox|1 / Y|A|S|Paid|Elk|2"
    )
    report = Report()
    lines = read_lines(sheet, Options(), report)
    with pytest.raises(InputError) as caught:
        report.raise_faults()
    (question,) = caught.value.faults
    assert question.suggestions[0] == ("--where", "Status!=Voided", "--ignore-columns", "Van")
    with pytest.raises(AssertionError):
        lines.layout.assign(0, Role.COLOUR, lines.layout.evidence[0])


def test_what_depends_on_the_date_alone_is_no_store():
    sky = "Sun", "Fog"
    lines = [[f"2026-03-0{day}", sky[day % 2], size, 2] for day in range(1, 7) for size in "SM"]
    (fault,) = faults([["Date", "Sky", "Size", "Qty"], *lines])
    assert fault.cause == "No column holds the stores."


def test_a_lone_column_that_tells_no_lines_apart_is_asked_about():
    lines = "2026-03-02|Sun|S|1 / 2026-03-02|Sun|M|2 / 2026-03-03|Fog|S|4"
    assert faults(f"Date|Sky|Size|Qty / {lines}")[0].suggestions[0] == ("--store-column", "Sky")
