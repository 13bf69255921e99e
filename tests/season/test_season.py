"""A season's folder, its summary and its reruns."""

import json
import threading
from collections import Counter

import pytest
from openpyxl import load_workbook
from typer.testing import CliRunner

from prepack_core import ExportOptions, OutputError, check, load_plan, plan_season
from prepack_core.batch import run
from prepack_core.cli.program import app
from prepack_core.season.file_names import safe_stem
from tests.season.exports import FLAGS, RANGE, RULES, lines_of, write_export
from tests.season.workers import InThisProcess
from tests.warehouse.documents import rows

STYLES = [
    ["Style", "Vendor", "Unit cost", "Currency", "Total supply", "Handling cost per loose unit"],
    ["Tee", "Acme", 2.35, "EUR", None, 0.5],
    ["Polo", "=Acme()", 7, "EUR", 8],
    ["Jean", "ACME", 11.1, "USD"],
]


def table(sheet):
    header, *body = sheet.values
    return [dict(zip(header, row, strict=True)) for row in body]


def test_every_total_is_that_of_the_plan_workbooks(season):
    lines = [*lines_of(), ["Hat", "York", "Grey", "M", "six"]]
    styles = season.go(lines, {"Styles": STYLES})
    assert "Export!E26" in styles.pop("Hat").error
    units, boxes, values = Counter(), Counter(), Counter()
    for style, (name, _, price, currency, *_) in zip(styles.values(), STYLES[1:], strict=True):
        reading, found = load_plan(season.out / style.plan)
        figures = check(reading.problem, found.plan)
        assert figures.valid
        assert (style.style, style.cost, style.units) == (name, figures.cost, figures.units)
        units.update(dict(zip(found.plan.stores, found.plan.shipped().sum(axis=1), strict=True)))
        boxes.update(dict(zip(found.plan.stores, found.plan.send().sum(axis=1), strict=True)))
        values[f"Value ({currency})"] += price * figures.units
    totals = {"Units": units.total(), "Boxes": boxes.total(), **values}

    book = load_workbook(season.out / "season.xlsx")
    for name in "Season styles", "Season stores", "Season order":
        *body, total = table(book[name])
        assert {key: total[key] for key in totals} == pytest.approx(totals)
        assert {key: sum(row[key] or 0 for row in body) for key in totals} == pytest.approx(totals)
    assert {row["Store"]: row["Units"] for row in table(book["Season stores"])[:-1]} == units
    listed = book["Season styles"]
    assert [row["Style"] for row in table(listed)[:2]] == ["Hat", "Polo"]
    assert (listed["B3"].value, listed["B3"].data_type) == ("=Acme()", "s")
    assert listed[3][-1].hyperlink.target == "Polo.plan.xlsx"
    assert len(book["Season summary"]._charts) == 1
    document = json.loads((season.out / "season.json").read_text())
    assert {each["vendor"]: each["units"] for each in document["vendors"]} == {
        "=Acme()": styles["Polo"].units,
        "Acme": styles["Tee"].units + styles["Jean"].units,
    }


def test_a_holdback_is_on_the_order_and_in_no_store(season):
    sheets = {"Styles": STYLES[:1] + STYLES[3:], "Items": [["Item", "Holdback"], ["Blue 30", 10]]}
    shipped = season.go(lines_of({"Jean": RANGE["Jean"]}), sheets)["Jean"].units
    book = load_workbook(season.out / "season.xlsx")
    for name, units in ("Season stores", shipped), ("Season order", shipped + 10):
        *body, total = table(book[name])
        for key, expected in ("Units", units), ("Value (USD)", 11.1 * (shipped + 10)):
            assert [total[key], sum(row[key] or 0 for row in body)] == pytest.approx([expected] * 2)


def test_a_rerun_solves_only_what_has_changed(season):
    lines = lines_of()
    first = season.go(lines)
    lines.insert(0, ["Polo", "Ely", "Green", "M", 4])
    again = season.go(lines)
    assert season.calls == ["Polo"]
    assert (again["Jean"].skipped, again["Jean"].units) == (True, first["Jean"].units)
    season.go(lines, {"Styles": [["Style", "Vendor"], ["Jean", "Acme"]]})
    assert season.calls == ["Jean"]

    lines[0][-1] = -4
    assert season.go([line for line in lines if line[0] != "Jean"])["Polo"].plan is None
    assert sorted(path.name for path in season.out.glob("*.plan.xlsx")) == ["Tee.plan.xlsx"]
    assert (season.out / "superseded/Jean.plan.xlsx").exists() and not season.done.orphans
    assert season.done.totals.units == first["Tee"].units


def test_stop_keeps_what_is_done_and_a_rerun_exports_all(season):
    stop = threading.Event()
    styles = season.go(stop=stop, progress=lambda _, done, total: done and stop.set())
    assert [style.status for style in styles.values()] == ["optimal", "not_run", "not_run"]
    assert season.done.interrupted
    styles = season.go(export=ExportOptions(gs1_prefix="0614141", first_serial=1))
    assert season.calls == ["Polo", "Jean", *RANGE]
    cartons = [rows(season.out / each.export / "carton-contents.csv") for each in styles.values()]
    assert len({row["sscc"] for own in cartons for row in own}) == season.done.totals.boxes


def test_file_names_are_safe_and_distinct(season):
    names = ["A/B", "a:b", "../up", "CON"]
    styles = season.go(lines_of(dict.fromkeys(names, RANGE["Polo"])))
    stems = ["A_B", "a_b-2", "_up", "_CON"]
    assert [style.plan for style in styles.values()] == [f"{stem}.plan.xlsx" for stem in stems]
    assert [safe_stem(name) for name in ("~$x. ", "...", "a\tb\0")] == ["x", "style", "a b_"]
    assert len(safe_stem("😀" * 300).encode()) < 230


def test_the_input_is_never_the_summary(tmp_path):
    with pytest.raises(OutputError, match="it is the input"):
        plan_season(write_export(tmp_path / "season.xlsx"), tmp_path, RULES)


def test_the_command(tmp_path, monkeypatch):
    monkeypatch.setattr(run, "LocalPool", lambda *_: InThisProcess())
    source = write_export(tmp_path / "in.xlsx", [*lines_of(), ["Hat", "York", "Grey", "M", -1]])
    arguments = [source, "-o", tmp_path / "out", "--json", "-", "--jobs=1", *FLAGS]
    done = CliRunner().invoke(
        app, ["season", *map(str, arguments), "--by-colour", "--shared-packs"]
    )
    assert done.exit_code == 1
    document = json.loads(done.stdout)
    assert document == json.loads((tmp_path / "out" / "season.json").read_text())
    assert [(each["style"], each["status"], each["pack_group"]) for each in document["styles"]] == [
        ("Tee Navy", "optimal", "S, M"),
        ("Tee Red", "optimal", "S, M"),
        ("Polo Green", "optimal", "S, M"),
        ("Jean Blue", "optimal", None),
        ("Hat", "failed", None),
    ]
