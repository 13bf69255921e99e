"""The order is the buy, on every document of an export."""

import json

from openpyxl import load_workbook

from prepack_core import ExportOptions, ItemRules, OrderTotals, Plan, export
from prepack_core.warehouse.pdf import purchase_order
from tests.model.builders import problem_of
from tests.warehouse.documents import rows, words


def bought(boxes=2, **parameters):
    problem = problem_of([[4, 4], [4, 4]], capacities=4, overlimit=9, **parameters)
    rules = {item: ItemRules(sku=f"SKU-{n}", unit_cost=2.5) for n, item in enumerate(problem.items)}
    problem = problem.replace(item_rules=rules)
    return problem, Plan.from_arrays(problem, [[2, 2]], [[boxes]] * 2)


def test_every_document_has_the_buy_and_the_vendor_sees_no_holdback(tmp_path):
    problem, plan = bought(units=22, holdback="4 units")
    done = export(problem, plan, tmp_path)
    assert done.order_in_words == ["Ordered: 22 units (16 to stores, 6 held back), worth 55.00."]
    manifest = json.loads((tmp_path / "export.json").read_text())
    assert manifest["buy"] == OrderTotals.of(problem, plan).to_json()
    order = words(tmp_path / "purchase-order.pdf")
    assert "22 units: 4 boxes and 6 single units" in order and "SKU-0 8 3 11 2.50 27.50" in order
    assert "back" not in order.lower()
    assert "Total 16 6 22" in words(tmp_path / "pick-list.pdf")
    *_, total = load_workbook(tmp_path / "warehouse.xlsx")["Held back"].values
    assert total[2:6] == (16, 6, 22, 55)

    again = export(*bought(units=24, holdback="4 units"), tmp_path)
    assert again.plan_id == done.plan_id and "new purchase order" in " ".join(again.notices)


def test_a_compact_order_names_the_sku_of_each_single_unit(tmp_path, monkeypatch):
    monkeypatch.setattr(purchase_order, "_LAYOUTS", purchase_order._LAYOUTS[-1:])
    export(*bought(units=22, holdback="4 units"), tmp_path)
    assert "(SKU-1) × 3" in words(tmp_path / "purchase-order.pdf")


def test_with_no_holdback_the_order_says_how_far_under_the_buy_it_is(tmp_path):
    export(*bought(units=19), tmp_path)
    note = "3 units under the buy of 19"
    assert note in words(tmp_path / "purchase-order.pdf")
    assert list(load_workbook(tmp_path / "warehouse.xlsx")["Purchase order"].values)[1][-1] == note


def test_a_plan_that_only_holds_back_is_ordered(tmp_path):
    options = ExportOptions(gs1_prefix="0614141", first_serial=1)
    export(*bought(units=22, holdback="4 units"), tmp_path, options)
    for _ in range(2):
        done = export(*bought(boxes=0, units=22, holdback="4 units"), tmp_path, options)
    assert (done.cartons, done.buy.ordered) == (0, 22)
    assert [line["units"] for line in rows(tmp_path / "purchase-order.csv")] == ["11", "11"]
    assert not (tmp_path / "labels.pdf").exists()
