"""Every document says which order it is for, and can be ordered and packed from."""

import errno
from collections import Counter
from decimal import Decimal

import pypdfium2
import pytest
from openpyxl import load_workbook

from prepack_core.files.output.atomic import OutputError
from prepack_core.model import ItemRules, StoreRules
from prepack_core.model.explain.detail_warnings import detail_warnings
from prepack_core.warehouse import ExportOptions, documents, export, order_lines
from tests.warehouse.documents import pages, rows, scanned, words
from tests.warehouse.plans import full_plan, make, random_plan, units_sent

ORDER = {
    "style": "4471",
    "description": "Crew tee",
    "order_number": "PO-88",
    "vendor": "Acme",
    "delivery_date": "2027-03-15",
    "currency": "GBP",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The second export of an order, so that it has every kind of document."""
    folder, (problem, plan) = tmp_path_factory.mktemp("order"), full_plan()
    stores = {"007": problem.store_rules["007"].replace(name="Galway Quay")}
    problem = problem.with_parameters(**ORDER).replace(store_rules=stores)
    options = ExportOptions(gs1_prefix="0614141", first_serial=1, sender="Depot, Dublin")
    export(problem, plan.replace(shipments=plan.shipments[::-1]), folder, options)
    assert len(export(problem, plan, folder, options).files) == 19
    return folder


def test_every_page_and_row_names_the_order(folder):
    for path in folder.glob("*.pdf"):
        for page in map(" ".join, pages(path)):
            assert [text for text in ORDER.values() if text not in page] == []
    for path in folder.glob("*.csv"):
        assert {tuple(row.items())[-6:] for row in rows(path)} == {tuple(ORDER.items())}
    for sheet in load_workbook(folder / "warehouse.xlsx"):
        _, *body, _ = sheet.values
        assert all({"4471", "PO-88"} <= set(row) for row in body)
    for name in "labels.pdf", "dispatch-list.pdf", "packing-slips.pdf":
        assert "007 Galway Quay" in words(folder / name)


def test_the_order_imports_as_parents_and_children(folder):
    children, ordered = rows(folder / "bill-of-materials.csv"), Counter()
    for line in rows(folder / "purchase-order.csv"):
        assert line["value"].split(".")[1].isdigit() and len(line["value"].split(".")[1]) == 2
        ordered[line["sku"]] += int(line["units"]) if line["sku"] else 0
        for child in (each for each in children if each["pack_code"] == line["pack_code"]):
            ordered[child["sku"]] += int(line["boxes"]) * int(child["units_per_box"])
        assert (line["pack_code"] or line["sku"]) in words(folder / "purchase-order.pdf")
    assert +ordered == {row["sku"]: int(row["units"]) for row in rows(folder / "pick-list.csv")}
    value = sum(line.value for line in order_lines(*full_plan()))
    assert value == Decimal("303.65")
    assert f"Total value: {value} GBP" in words(folder / "purchase-order.pdf")


def test_label_text_is_3_mm_high(folder):
    pdf = pypdfium2.PdfDocument(folder / "labels.pdf")
    for text in (page.get_textpage() for page in pdf):
        capitals = (n for n in range(text.count_chars()) if text.get_text_range(n, 1).isupper())
        heights = [box[3] - box[1] for box in map(text.get_charbox, capitals)]
        assert min(heights) / 72 * 25.4 >= 3
    pdf.close()


def test_a_large_order_still_fits_one_page(tmp_path):
    export(*random_plan(1, colours=10, sizes=6, stores=1), tmp_path)
    assert len(pages(tmp_path / "purchase-order.pdf")) == 1


def test_only_style_and_order_number_count_in_the_plan_id(tmp_path):
    problem, plan = make(["X"], ["S"], {"A": [2]}, [[1]])

    def id_with(**details):
        return export(problem.with_parameters(**details), plan, tmp_path).plan_id

    assert id_with(vendor="Acme", delivery_date="2027-03-15") == id_with()
    assert len({id_with(), id_with(style="1"), id_with(order_number="1")}) == 3


def test_sizes_are_printed_from_small_to_large(tmp_path):
    export(*make(["X"], ["L", "M", "S", "XL", "XS"], {"A": [1, 2, 3, 4, 5]}, [[1]]), tmp_path)
    assert "Size XS S M L XL Units 5 3 2 1 4" in words(tmp_path / "packing-instructions.pdf")
    assert "XS × 5, S × 3, M × 2, L × 1, XL × 4" in words(tmp_path / "labels.pdf")


def test_loose_units_are_split_or_warned_of(tmp_path):
    problem, plan = make(["X", "Y"], ["S", "M"], {"A": [2, 2]}, [[1], [1]], [[1300, 995], [0, 3]])
    whole = export(problem, plan, tmp_path)
    assert "2,295 loose units in one carton" in whole.notices[0]
    ids = {row["carton_id"] for row in rows(tmp_path / "cartons.csv")}
    split = export(problem, plan, tmp_path, ExportOptions(loose_per_carton=1000))
    cartons = rows(tmp_path / "cartons.csv")
    assert [int(row["units"]) for row in cartons] == [4, 1000, 1000, 295, 4, 3]
    assert [row["carton_id"] in ids for row in cartons] == [True, False, False, False, True, True]
    assert [code.text for code in scanned(tmp_path / "labels.pdf")] == [
        row["carton_id"] for row in cartons
    ]
    assert split.notices == (
        f"This replaces plan {whole.plan_id}. Throw away the labels printed for it.",
    )
    held = Counter()
    for row in rows(tmp_path / "carton-contents.csv"):
        held[row["store"], row["item"]] += int(row["units"])
    assert held == units_sent(plan)
    assert "Loose units 2 to 3 2 1,000 2,000" in words(tmp_path / "packing-slips.pdf")


@pytest.mark.parametrize(
    ("barcodes", "warning"),
    [
        (["4006381333931", "036000291452", "04252614"], None),
        (["AB-1", "AB-2", None], None),
        (["4006381333932", None, None], "wrong check digit: the digits before it give 1"),
        (["36000291452", None, None], "wrong length: 11 digits"),
        (["036000291452", "0036000291452", None], 'is on items "S", "M"'),
        (["4006381333931", "40063813339O1", None], "not all digits"),
    ],
)
def test_barcodes_are_checked(barcodes, warning):
    rules = {item: ItemRules(barcode=code) for item, code in zip("SML", barcodes, strict=True)}
    problem, _ = make(["X"], list("SML"), {"A": [1, 1, 1]}, [[1]], item_rules=rules)
    assert [warning in each for each in detail_warnings(problem)] == [True] * bool(warning)


def test_a_missing_address_matters_only_where_something_is_sent(tmp_path):
    rules = {"X": StoreRules(address="1 Quay")}
    done = export(
        *make(list("XYZ"), ["S"], {"A": [2]}, [[1], [1], [0]], store_rules=rules), tmp_path
    )
    assert 'no address for store "Y".' in done.notices[0]


def test_a_full_disk_is_called_a_full_disk(tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(documents, "write_csv", fail)
    with pytest.raises(OutputError, match="the disk is full"):
        export(*make(["X"], ["S"], {"A": [2]}, [[1]]), tmp_path)
