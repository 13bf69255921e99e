"""Parameters and the optional sheets."""

from datetime import datetime

import pytest

from prepack_core.model import FixedPack, ItemRules, Parameters, StoreRules
from tests.reading.books import assert_refused, book, cells, faults, grid, read

DEMAND = "Store|Navy S|Navy M / 007|1|2 / Ayr|3|4"


def with_parameter(name, value, **extras):
    rows = cells("Parameter|Value|Help / Configurations|2 / Box capacities|4, 6")
    rows = [row for row in rows if row[0] != name]
    rows += [[]] * (3 - len(rows)) + [[name, value, "Some help"]]
    return book(DEMAND, Parameters=grid(rows, "Parameters", **extras))


def test_every_parameter_is_read_by_its_title_in_any_case_and_spacing():
    wanted = Parameters(
        configurations=5,
        capacities="2-9",
        understock_penalty=2.5,
        overstock_penalty=0,
        overlimit="20%",
        ship_without_demand=True,
        max_boxes=0,
        supply=900,
        units=800,
        holdback="10%",
        extra_units=4,
        solver="cp",
        time_limit=1.5,
        seed=7,
        box_cost=1,
        setup_cost=2,
        loose_cost=0,
        one_colour_per_box=True,
        max_configurations_per_store=2,
        min_order=3,
        fair_share=True,
        min_units=2,
        max_units=40,
        min_each=1,
        style="4471",
        description="Crew tee",
        order_number="007",
        vendor="Acme",
        delivery_date="15 March 2027",
        currency="EUR",
    )
    assert wanted.model_fields_set == set(Parameters.model_fields)
    values = wanted.model_dump() | {"capacities": "2-9"}
    rows = [
        [f" {info.title.upper().replace(' ', '  ')}:", values[name]]
        for name, info in Parameters.model_fields.items()
    ]
    assert read(book(DEMAND, Parameters=[["My settings"], *rows])).problem.parameters == wanted


@pytest.mark.parametrize(
    ("name", "value", "field", "expected"),
    [
        ("Box capacities", 8.0, "capacities", (8,)),
        ("Box capacities", "4 to 6 or 9", "capacities", (4, 5, 6, 9)),
        ("Understock penalty", "2,5", "understock_penalty", 2.5),
        ("Understock penalty", None, "understock_penalty", 10),
        ("Total supply", "none", "supply", None),
        ("Total supply", "12 500", "supply", 12500),
        ("Total supply", "12,500", "supply", 12500),
        ("Time limit (s)", "10 s", "time_limit", 10),
        ("Seed", str(2**63 - 1), "seed", 2**63 - 1),
        ("Solver", " MIP ", "solver", "mip"),
        ("One color per box", "yes", "one_colour_per_box", True),
        ("Default overlimit", "Unlimited", "overlimit", "unlimited"),
    ],
)
def test_parameter_forms(name, value, field, expected):
    assert getattr(read(with_parameter(name, value)).problem.parameters, field) == expected


@pytest.mark.parametrize(("value", "expected"), [(0.2, "20%"), (1.0, "100%"), (0.075, "7.5%")])
def test_a_typed_percentage_is_known_by_its_format(value, expected):
    source = with_parameter("Default overlimit", value, formats={"B4": "0%"})
    assert read(source).problem.parameters.overlimit == expected


@pytest.mark.parametrize(
    ("name", "value", "cell", "phrase"),
    [
        ("Defualt overlimit", 3.0, "A4", 'Did you mean "Default overlimit"'),
        ("Box capacities", datetime(2026, 4, 10), "B4", "date"),
        ("Box capacities", 46122.0, "B4", "date"),
        ("Box capacities", 4.6, "B4", "decimal"),
        ("Box capacities", "1001", "B4", "limit of 1,000"),
        ("Box capacities", None, "B4", "required"),
        ("Configurations", 51.0, "B4", "limit of 50"),
        ("Configurations", 0.0, "B4", "1 or more"),
        ("Configurations", True, "B4", "not a number"),
        ("configurations", 3.0, "A4", "twice"),
        ("Default overlimit", 0.2, "B4", "20%"),
        ("Overstock penalty", -1.0, "B4", "negative"),
        ("Time limit", 0.0, "B4", "more than 0"),
        ("Fair share", "maybe", "B4", "Yes or No"),
        ("Solver", "best", "B4", "auto"),
        ("Total supply", "#REF!", "B4", "error value"),
    ],
)
def test_bad_parameters(name, value, cell, phrase):
    (fault,) = faults(with_parameter(name, value))
    assert_refused([fault], f"Parameters!{cell}", phrase)


def test_capacities_in_a_cell_each_are_not_cut_to_the_first():
    source = book(DEMAND, Parameters="Configurations|2 / Box capacities|4|6|8")
    assert_refused(faults(source), "C2", "4, 6, 8")


def test_a_flag_overrides_even_a_faulty_cell():
    source = with_parameter("Box capacities", 4.6)
    parameters = read(source, capacities="1-3", seed=None, supply="7").problem.parameters
    assert (parameters.capacities, parameters.configurations, parameters.supply) == (
        (1, 2, 3),
        2,
        7,
    )
    assert "--capacities" in str(faults(source, capacities="x")[0])


@pytest.mark.parametrize(
    "limits",
    [
        "Store|Navy S|Navy M / All stores|0| / 007||20% / Ayr",
        "Limits /  / store|Name|NAVY  m|navy s / 7|Leeds|20% / ALL STORES|||0",
        "|Navy / Store|S|M / All stores|0| / 007||20 %",
        "Item|All stores|007 / Navy S|0 / Navy M||20%",
    ],
)
def test_overlimits_are_matched_by_name(limits):
    problem = read(book(DEMAND, Overlimits=limits)).problem
    assert problem.item_overlimits == {"Navy S": 0}
    assert problem.store_overlimits == {"007": {"Navy M": "20%"}}


def test_overlimits_tell_one_unit_from_a_hundred_percent():
    limits = grid("Store|Navy S|Navy M / Ayr|1|1", "Overlimits", formats={"C2": "0%"})
    found = read(book(DEMAND, Overlimits=limits)).problem.store_overlimits
    assert found == {"Ayr": {"Navy S": 1, "Navy M": "100%"}}


def test_items_stores_and_packs():
    source = book(
        DEMAND,
        Items=grid(
            "Item|Description|unit cost|Supply|EAN / navy m|Tee|€2,50|0|12345678905 / Navy S",
            "Items",
            formats={"E2": "000000000000"},
        ),
        Stores="Store|Region|Address|Priority / 7|N|1 High St|2 / Ayr|S",
        Fixed_packs="Pack|Locked|Navy M|Navy S|Total / Old||3|1|4 / Ratio|no|2|2|4 / Spare",
    )
    problem = read(source).problem
    assert problem.item_rules == {
        "Navy M": ItemRules(unit_cost=2.5, supply=0, barcode="012345678905")
    }
    assert problem.store_rules == {"007": StoreRules(address="1 High St", priority=2)}
    assert problem.fixed_packs == (
        FixedPack(name="Old", units=(1, 3)),
        FixedPack(name="Ratio", units=(2, 2), locked=False),
    )


@pytest.mark.parametrize("sheet", ["Overlimits", "Items", "Stores", "Fixed_packs"])
@pytest.mark.parametrize("rows", ["", "Old|header|here", "Old|header / All stores / Gone"])
def test_a_sheet_without_values_holds_no_rules(sheet, rows):
    assert read(book(DEMAND, **{sheet: rows})).problem == read(DEMAND).problem


@pytest.mark.parametrize(
    ("sheet", "rows", "cell", "phrase"),
    [
        ("Overlimits", "Store|Navy S / Ayre|1", "A2", 'Did you mean "Ayr"'),
        ("Overlimits", "Store|Navy S|Navy L / Ayr|1|1", "C1", "not an item"),
        ("Overlimits", "Store|Pink / Ayr|1", "B1", "not an item"),
        ("Overlimits", "Store|Navy S / Ayr|1 / ayr|2", "A3", "twice"),
        ("Overlimits", "Store|Navy S / All stores|1 / All stores|2", "A3", "twice"),
        ("Overlimits", "Store|Navy S / Ayr|1.5", "B2", "not an overlimit"),
        ("Items", "Item|Suply / Navy S|1", "B1", 'Did you mean "Supply"'),
        ("Items", "Item|Supply / Navy L|1", "A2", "not in the demand"),
        ("Items", "Item|Max per box / Navy S|2.5", "B2", "whole"),
        ("Items", "Item|Barcode / Navy S|5.01E+12", "B2", "digits"),
        ("Stores", "Store|Priority / Ayr|0", "B2", "more than 0"),
        ("Fixed_packs", "Pack|Locked|Navy S / P|perhaps|1", "B2", "Yes or No"),
        ("Fixed_packs", "Pack|Navy S / P|0", "A2", "no units"),
        ("Fixed_packs", "Pack|Navy S / P|1 / P|2", "A3", "twice"),
        ("Fixed_packs", "Pack|Navy S|Navy M / P|600|600", "A2", "limit of 1,000"),
    ],
)
def test_bad_rules(sheet, rows, cell, phrase):
    assert_refused(faults(book(DEMAND, **{sheet: rows})), cell, phrase)


def test_a_misspelt_sheet_of_rules_is_not_passed_over():
    (fault,) = faults(book(DEMAND, Overlimts="Store|Navy S / Ayr|0"))
    assert 'Did you mean "Overlimits"' in fault.cause
    assert "Scratch" in read(book(DEMAND, Scratch="a|b")).skipped[0]


def test_limits_on_units_and_the_cost_of_a_pack():
    source = book(
        DEMAND,
        Stores="Store|Min units|Max units per store / Ayr|2|9",
        Fixed_packs="Pack|Navy M|Navy S|cost per box / Old|3|1|€2,50 / Free|2|2|0 / Plain|1|1",
    )
    problem = read(source).problem
    assert problem.store_rules == {"Ayr": StoreRules(min_units=2, max_units=9)}
    assert [pack.box_cost for pack in problem.fixed_packs] == [2.5, 0, None]


@pytest.mark.parametrize(
    ("second", "cause"),
    [("New|-1|1", "negative"), ("New|5|2", "same contents as the pack in row 2")],
)
def test_a_bad_cost_of_a_pack_is_refused_at_its_cell(second, cause):
    (fault,) = faults(book(DEMAND, Fixed_packs=f"Pack|Cost per box|Navy M / Old|4|2 / {second}"))
    assert (fault.sheet, fault.cell) == ("Fixed packs", "B3") and cause in fault.cause
