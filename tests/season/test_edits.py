"""Plans that the buyer has edited in a season's folder, and styles that the season has lost."""

import json
import threading

import pytest
from openpyxl import load_workbook

from prepack_core import ExportOptions, load_plan
from tests.season.exports import RANGE, lines_of
from tests.warehouse.documents import rows, snapshot

GS1 = ExportOptions(gs1_prefix="0614141", first_serial=1)
LINES = lines_of({"Polo": RANGE["Polo"], "Jean": RANGE["Jean"]})
POLO = [line for line in LINES if line[0] == "Polo"]


def edit(path, sheet=None, cell=None, value=None):
    book = load_workbook(path)
    if sheet:
        book[sheet][cell] = value
    book.save(path)
    return path.read_bytes()


def take_a_box(path):
    sheet = load_workbook(path)["Shipments"]
    cell = next(row[1] for row in sheet.iter_rows(min_row=2) if row[1].value)
    edit(path, "Shipments", cell.coordinate, cell.value - 1)
    return cell


def ssccs(folder):
    return {row["sscc"] for row in rows(folder / "cartons.csv")}


def test_an_edit_goes_into_the_totals_the_order_and_the_labels(season):
    first, path = season.go(LINES, export=GS1)["Polo"], season.out / "Polo.plan.xlsx"
    documents = season.out / "season-export"
    before, labels = snapshot(documents), ssccs(documents)
    edit(path)
    saved = season.go(LINES, keep_edits=True, export=GS1)["Polo"]
    assert (saved.edited, saved.status, season.calls) == (False, "optimal", [])
    assert snapshot(documents) == before

    cell = take_a_box(path)
    hers = path.read_bytes()
    kept = season.go(LINES, keep_edits=True, export=GS1)["Polo"]
    assert (kept.edited, kept.status, kept.units) == (True, "feasible", first.units - 4)
    assert season.calls == ["Polo"] and kept.cost > kept.lower_bound == first.cost
    order = rows(documents / "purchase-orders.csv")
    assert sum(int(row["units"]) for row in order) == season.done.totals.ordered
    assert len(labels - ssccs(documents)) == 1 and ssccs(documents) < labels
    assert json.loads((season.out / "season.json").read_text())["styles"][0]["edited"]

    assert "--keep-edits" in season.go(LINES)["Polo"].notices[-1] and not season.calls
    assert season.go(LINES, keep_edits=True, force=True)["Polo"].edited
    assert season.calls == ["Jean"] and path.read_bytes() == hers
    sender = {"Parameters": [["Parameter", "Value"], ["Sender", "Depot"]]}
    (season.out / "~$Polo.plan.xlsx").write_bytes(b"Ann")
    assert "open in Excel" in season.go(LINES, sender, keep_edits=True)["Polo"].notices[-1]
    edit(path, "Shipments", cell.coordinate, cell.value)
    undone = season.go(LINES, sender, keep_edits=True)["Polo"]
    assert (undone.edited, undone.status, undone.units) == (False, "optimal", first.units)


def test_a_refused_edit_fails_its_style_and_stays(season):
    season.go(POLO, export=ExportOptions())
    path = season.out / "Polo.plan.xlsx"
    solved = path.read_bytes()
    row = next(
        r[0].row for r in load_workbook(path)["Parameters"] if r[0].value == "Configurations"
    )
    for sheet, cell, value, words in [
        ("Configurations", "B2", 9, "breaks a rule. Configurations!"),
        ("Shipments", "B2", "many", "cannot be read. Shipments!B2"),
        ("Demand", "C3", 99, "has changed inputs. Demand!C3"),
        ("Parameters", f"B{row}", 5, f"has changed inputs. Parameters!B{row}"),
    ]:
        path.write_bytes(solved)
        hers = edit(path, sheet, cell, value)
        style = season.go(POLO, keep_edits=True)["Polo"]
        assert style.status == "failed" and words in style.error
        assert (season.calls, season.done.totals.units, path.read_bytes()) == ([], 0, hers)
        assert not list(season.out.glob("*export"))


def test_an_edit_is_never_lost_in_silence(season):
    season.go(POLO)
    path = season.out / "Polo.plan.xlsx"
    take_a_box(path)
    assert "--keep-edits" in season.go(POLO)["Polo"].notices[0]
    (season.out / "superseded/Polo.plan.xlsx").replace(path)
    slip = [["Polo", "Ely", "Green", "M", -4], *LINES]
    assert "stays where it is" in season.go(slip, keep_edits=True)["Polo"].notices[0]
    assert season.go(POLO, keep_edits=True)["Polo"].edited
    again = season.go(POLO[2:], keep_edits=True)["Polo"]
    assert not again.edited and "edits cannot be kept" in again.notices[0]


@pytest.mark.parametrize("options", [{"shared_packs": True}, {"by_colour": True}])
def test_the_plans_of_shared_packs_and_of_colours_can_be_edited(season, options):
    lines = lines_of({"Tee": (["York", "Hull"], ["Navy", "Red"], ["S", "M"])})
    styles = {
        "Styles": [["Style", "Units to buy", "Holdback", "Unit cost"], ["Tee", 18, "10%", 2.1]]
    }
    name, first = next(iter(season.go(lines, styles, **options).items()))
    take_a_box(season.out / first.plan)
    kept = season.go(lines, styles, keep_edits=True, **options)[name]
    assert (kept.error, kept.edited, kept.units) == (None, True, first.units - 4)
    assert load_plan(season.out / kept.plan)[1].plan.shipped().sum() == kept.units


def test_only_styles_that_have_gone_are_set_aside(season):
    def exports():
        return sorted(path.stem for path in season.out.glob("*.export"))

    season.go(LINES, export=GS1)
    whole, void = snapshot(season.out / "season-export"), ssccs(season.out / "Jean.export")
    stopped = threading.Event()
    stopped.set()
    season.go(LINES, style="Polo", export=GS1)
    assert snapshot(season.out / "season-export") == whole
    season.go(LINES, where="Style=Polo")
    season.go(POLO, stop=stopped, force=True)
    assert exports() == ["Jean", "Polo"]
    season.go(LINES, style="Polo", by_colour=True, export=GS1)
    assert exports() == ["Jean", "Polo Green"]
    season.go(POLO, export=GS1)
    assert exports() == ["Polo"] and not season.done.orphans
    assert any(each.startswith("Jean") and "void" in each for each in season.done.notices)
    season.go(LINES, export=GS1)
    assert not void & ssccs(season.out / "season-export")


@pytest.mark.parametrize("options", [{}, {"shared_packs": True}])
def test_an_edit_outlives_an_order_number_and_a_price_but_not_a_rule(season, options):
    def go(*cells):
        styles = [["Style", "Order number", "Unit cost", "Max boxes per store"], ["Polo", *cells]]
        lines = lines_of({"Polo": RANGE["Polo"], "Tee": RANGE["Polo"]})
        return season.go(lines, {"Styles": styles}, keep_edits=True, export=GS1, **options)["Polo"]

    first, path = go(), season.out / "Polo.plan.xlsx"
    take_a_box(path)
    for number, cost in ("PO-1", 2), ("PO-2", 3):
        kept, units = go(number, cost), first.units - 4
        assert (kept.edited, kept.units, kept.value) == (True, units, units * cost)
        assert load_plan(path)[0].problem.parameters.order_number == number
        order = rows(season.out / "season-export/purchase-orders.csv")
        assert sum(int(row["units"]) for row in order if row["order_number"] == number) == units
    assert go("PO-2", 3).edited and not season.calls
    again = go("PO-2", 3, 9)
    assert not again.edited and "edits cannot be kept" in again.notices[0]
