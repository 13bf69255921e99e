"""A season's orders, pick lists, labels and transfers, read back by other libraries."""

import json
import threading
from collections import Counter
from decimal import Decimal

import pytest

from prepack_core import ExportOptions, OutputError, load_plan
from prepack_core.warehouse.floor import documents
from tests.season.exports import RANGE, lines_of
from tests.warehouse.documents import pages, rows, scanned, snapshot, words
from tests.warehouse.plans import units_sent

GS1 = ExportOptions(gs1_prefix="0614141", first_serial=1, sender="Depot")
STYLES = [
    [
        "Style",
        "Vendor",
        "Unit cost",
        "Currency",
        "Holdback",
        "Handling cost per loose unit",
    ],
    ["Tee", "=A/cme", 2.35, "EUR", "5 units", 0.1],
    ["Polo", "=A/CME", None, "USD"],
    ["season", None, 11.1, "USD"],
]
SMALL = {"Polo": RANGE["Polo"], "Jean": RANGE["Jean"]}


def codes(path):
    return [row["sscc"] or row["carton_id"] for row in rows(path)]


def test_the_documents_agree_with_the_plans(season):
    lines = lines_of({"Tee": RANGE["Tee"], "Polo": RANGE["Polo"], "season": RANGE["Jean"]})
    stores = [["Store", "Name", "Address"], ["York", "Αθήνα", "1 Quay Street"]]
    styles = season.go(lines, {"Styles": STYLES, "Stores": stores}, export=GS1)
    folder = season.out / season.done.export
    assert json.loads((season.out / "season.json").read_text())["export"] == "season-export"
    sent = Counter()
    for name, style in styles.items():
        own = units_sent(load_plan(season.out / style.plan)[1].plan)
        listed = rows(season.out / style.export / "store-items.csv")
        assert {(row["store"], row["item"]): int(row["units"]) for row in listed} == own
        sent.update({(name, *key): units for key, units in own.items()})
    listed = rows(folder / "store-items.csv")
    assert {(r["style"], r["store"], r["item"]): int(r["units"]) for r in listed} == sent

    order = rows(folder / "purchase-orders.csv")
    assert sum(int(row["units"]) for row in order) == sent.total() + 5
    assert {row["vendor"] for row in order} == {"'=A/cme", ""}
    value = Decimal("2.35") * (5 + sum(n for key, n in sent.items() if key[0] == "Tee"))
    text = words(folder / "purchase-order-=A_cme.pdf")
    assert f"Total value: {value} EUR Total value in USD: not given" in text
    assert "Style Polo" in text
    assert not any(word in text.lower() for word in ("held", "hold", "style season"))
    assert "Style season" in words(folder / "purchase-order-no-vendor.pdf")

    cartons = rows(folder / "cartons.csv")
    in_order = ["Leeds", "York", "Hull", "Bath"]
    own = [
        row for each in styles.values() for row in rows(season.out / each.export / "cartons.csv")
    ]
    assert cartons == sorted(own, key=lambda row: in_order.index(row["store"]))
    assert len({row["sscc"] for row in cartons}) == len(cartons)
    labels = scanned(folder / "labels.pdf")
    assert [code.text for code in labels] == [f"(00){row['sscc']}" for row in cartons]
    lists = pages(folder / "store-pick-lists.pdf")
    for store, page in zip(in_order, lists, strict=True):
        boxes = sum(row["store"] == store for row in cartons)
        assert f"Total {boxes} {sum(n for key, n in sent.items() if key[1] == store)}" in page
    assert lists[1][:2] == ["Store York Αθήνα", "1 Quay Street"]


@pytest.mark.parametrize("options", [GS1, ExportOptions()])
def test_it_follows_the_plans(season, options):
    lines, folder = lines_of(SMALL), season.out / "season-export"
    season.go(lines, export=options)
    first, before = snapshot(folder), set(codes(folder / "cartons.csv"))
    for export in [options, None] if options.gs1_prefix else []:
        season.go(lines, export=export)
        assert (season.done.export, snapshot(folder)) == ("season-export", first)

    lines[0][-1] += 8
    season.go(lines)
    assert season.done.export is None
    assert not folder.exists()
    # As Excel does on saving it. The register still knows the SSCCs.
    (season.out / "Jean.export" / "cartons.csv").write_text("sscc\n6.14E+15\n")
    season.go(lines, export=options)
    now = set(codes(folder / "cartons.csv"))
    assert any("changed: purchase-order-no-vendor.pdf" in each for each in season.done.notices)
    changes = {"discard": set(), "print": set(), "reprint": set()}
    for row in rows(folder / "label-changes.csv"):
        changes[row["action"]].add(row["sscc"] or row["carton_id"])
        assert row["style"] == "Polo"
    assert (changes["discard"], changes["print"]) == (before - now, now - before)
    assert len(pages(folder / "new-labels.pdf")) == len(changes["print"] | changes["reprint"])


def test_missing_styles_are_named_and_volumes_begin_where_is_said(season, monkeypatch):
    monkeypatch.setattr(documents, "LABELS_PER_SEASON_FILE", 4)
    season.go([*lines_of(SMALL), ["Hat", "York", "Grey", "M", "six"]], export=ExportOptions())
    folder, said = season.out / "season-export", " ".join(season.done.notices)
    for text in said, *(words(path) for path in folder.glob("[ps]*.pdf")):
        assert "out 1 style: Hat." in text
    assert rows(folder / "missing-styles.csv") == [{"style": "Hat", "vendor": ""}]
    fifth = rows(folder / "cartons.csv")[4]
    assert f'labels-002.pdf begins at store "{fifth["store"]}"' in said
    assert scanned(folder / "labels-002.pdf")[0].text == fifth["carton_id"]


def test_a_stop_or_a_foreign_file_leaves_nothing_stale(season):
    lines, folder, stop = lines_of(SMALL), season.out / "season-export", threading.Event()
    season.go(lines, export=ExportOptions())

    def stop_at_the_documents(stage, done, total):
        if stage == "Season's documents":
            stop.set()

    season.go(
        lines, export=ExportOptions(sender="Depot"), stop=stop, progress=stop_at_the_documents
    )
    assert (season.done.interrupted, season.done.export, folder.exists()) == (True, None, False)
    folder.mkdir()
    (folder / "labels.pdf").write_text("hers")
    with pytest.raises(OutputError, match="not from an earlier export"):
        season.go(lines, export=ExportOptions(sender="Depot"))
    assert (folder / "labels.pdf").read_text() == "hers"


def test_each_page_of_a_vendors_order_names_its_style(season):
    sizes = [str(size) for size in range(20, 60)]
    season.go(lines_of({"Jean": (["Hull"], ["Blue"], sizes)}), export=ExportOptions(), loose_cost=1)
    _, *later = pages(season.out / "season-export/purchase-order-no-vendor.pdf")
    assert later and all("Style Jean, continued" in " ".join(page) for page in later)
