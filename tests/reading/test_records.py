"""The reader of tables that have a row for each name, and the sheets that are read through it."""

from typing import Annotated

import pytest

from prepack_core.forecast.data.buy import ListedStore
from prepack_core.forecast.inputs.store_list import read_store_list
from prepack_core.model import InputError, ItemRules
from prepack_core.reading.cells.text import NameFinder
from prepack_core.reading.keyed.records import read_records
from prepack_core.reading.keyed.schema import TableSchema
from prepack_core.reading.options import Options
from prepack_core.reading.report import Report
from prepack_core.reading.tables.export_settings import read_export_rows
from prepack_core.reading.tables.rules import overlay
from prepack_core.settings import values
from prepack_core.settings.declaration import Setting, declared_in
from tests.reading.books import assert_refused, book, faults, grid, read

DEMAND = "Style|Store|Size|Qty / Tee|A|S|1 / Tee|A|M|2 / Polo|A|S|3"


class ReceivedColumns:
    boxes: Annotated[int | None, Setting("Boxes", values.COUNT, None, "")] = None
    wait: Annotated[float | None, Setting("Wait", values.SECONDS, None, "")] = None
    slack: Annotated[int | str, Setting("Slack", values.OVERLIMIT, None, "")] = 0


RECEIVED = TableSchema(
    "receipt",
    "pack code",
    lambda header: header in ("Pack code", "SKU"),
    declared_in(ReceivedColumns),
    aliases={"boxes": ("Cartons",)},
)


def received(rows, **extras):
    report, codes = Report(), NameFinder(["PK-1", "PK-2"])
    sheet = grid(rows, "Received", **extras)
    records = read_records(sheet, RECEIVED, codes, Options(), report, "the order")
    report.raise_faults()
    return records


def test_a_new_table_takes_only_a_declaration():
    rows = "Arrived today /  / SKU|Pack code|CARTONS / x|pk-2|'1,200 / y|PK-1|"
    assert received(rows) == {"PK-2": {"boxes": 1200}, "PK-1": {}}


def test_a_cell_is_read_by_what_its_column_accepts_whatever_that_is_called():
    records = received("Pack code|Wait|Slack / PK-1|5 s|0.2", formats={"C2": "0%"})
    assert records == {"PK-1": {"wait": 5, "slack": "20%"}}


@pytest.mark.parametrize(
    ("rows", "cell", "phrase"),
    [
        ("Pack code|Boxes / PK-1|1 / Other|2", "A3", "not in the order"),
        (
            "Pack code|Boxes / PK-1|1 / pk-1|2",
            "A3",
            'Pack code "pk-1" appears twice: here and in A2',
        ),
        ("Pack code|Boxes / PK-1|1 / |2", "A3", "no pack code"),
        ("Pack code|Boxes|Cartons / PK-1|1|2", "C1", "appears twice: here and in B1"),
        ("Pack code|Boxs / PK-1|1", "B1", 'Did you mean "Boxes"'),
        ("Pack code|Boxes / PK-1|-", "B2", "a dash"),
        ("PK-1|1 / PK-2|2", "A1", "The receipt has no headers"),
    ],
)
def test_a_new_table_has_its_faults_at_their_cells(rows, cell, phrase):
    with pytest.raises(InputError) as caught:
        received(rows)
    assert_refused(caught.value.faults, cell, phrase)


def test_a_store_list_takes_the_likeliest_column_and_any_store():
    rows = (
        "Store|Sales|Volume share|Sales grade|Owner / 7|1|30%|a|Ann / New|2|-|A|Bo / Total|3|30%||"
    )
    report = Report()
    stores = read_store_list(grid(rows, "List"), ["007"], Options(), report)
    assert stores == [ListedStore("007", 30, "a"), ListedStore("New", 0, "a")]
    assert not report.faults
    places = sorted(part.split(":")[0] for part in report.skipped)
    assert places == ['List column B "Sales"', 'List column E "Owner"', 'List row 4 "Total"']


def test_styles_takes_aliases_and_units_and_skips_the_buyers_own_columns():
    styles = "Buyer|Style|Supplier|Time limit (s)|Unit cost / Ann|Polo|Zed|1|9 / Bo|Tee|Acme|7|2.5"
    reading = read(book(DEMAND, Styles=styles, Items="Item|Unit cost / M|4"), style="Tee")
    problem = reading.problem
    assert (problem.parameters.vendor, problem.parameters.time_limit) == ("Acme", 7)
    assert problem.item_rules == {"S": ItemRules(unit_cost=2.5), "M": ItemRules(unit_cost=4)}
    assert 'Styles column A "Buyer"' in " ".join(reading.skipped)


@pytest.mark.parametrize(
    ("styles", "cell", "phrase"),
    [
        ("Style|Vendor|Supplier / Tee|A|", "C1", "twice"),
        ("Style|Pack grup / Tee|A", "B1", 'Did you mean "Pack group"'),
        ("Style|Unit cost / Tee|-1", "B2", "negative"),
    ],
)
def test_faults_on_styles(styles, cell, phrase):
    assert_refused(faults(book(DEMAND, Styles=styles), style="Tee"), f"Styles!{cell}", phrase)


def test_the_exports_rows_are_held_to_their_declarations():
    rows = "Sender|Depot / First serial|- / Extension digit|3 / Serial register"
    settings = read_export_rows(book(DEMAND, Parameters=rows)).values
    assert settings == {"sender": "Depot", "first_serial": 0, "extension_digit": 3}
    faulty = read_export_rows(book(DEMAND, Parameters="Extension digit|10 / First serial|1.5"))
    assert_refused(faulty.faults.values(), "B1", "limit of 9")
    assert_refused(faulty.faults.values(), "B2", "whole number")


def test_overlay_goes_field_by_field():
    rules = {"S": ItemRules(supply=1, sku="a")}
    more = {"M": ItemRules(supply=3), "S": ItemRules(supply=0, size="S")}
    assert list(overlay(rules, more.items()).items()) == [
        ("S", ItemRules(supply=0, sku="a", size="S")),
        ("M", ItemRules(supply=3)),
    ]
    filled = overlay(rules, more.items(), only_blanks=True)
    assert filled["S"] == ItemRules(supply=1, sku="a", size="S")
