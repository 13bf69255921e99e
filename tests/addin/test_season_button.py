"""From a click on Season to the plans beside the workbook, and the sheets in it."""

import pytest
from openpyxl import load_workbook

from prepack_addin.buttons import actions
from prepack_addin.excel import connection
from prepack_addin.jobs.folder import Job
from prepack_core import load_plan
from prepack_core.batch import run
from tests.addin.problems import cells, file_cells, sheet_names
from tests.season.exports import HEADER, RANGE, lines_of, write_export
from tests.season.test_edits import take_a_box
from tests.season.workers import InThisProcess
from tests.warehouse.documents import rows as csv_rows

PARAMETERS = [
    ["Parameter", "Value"],
    ["Configurations", 2],
    ["Box capacities", 4],
    ["Style", "Tee"],
]
OURS = ["Season summary", "Season styles", "Season stores", "Season order"]


def without_notes(book):
    """The sheets' names. Season notes is there only if the advice has found something in time."""
    return [name for name in sheet_names(book) if name != "Season notes"]


@pytest.fixture
def book(excel, home):
    rows = [*PARAMETERS, ["Shared packs", "Yes"]]
    return excel.open(write_export(home / "Spring é.xlsx", Parameters=rows))


def test_real_workers_give_the_cells_of_the_seasons_own_workbook(buyer, book, alerts, home):
    buyer.real_workers = True
    buyer.click_and_wait("season", book)
    folder = home / "Spring é season"
    assert alerts[0].startswith("3 of 3 styles have a plan.")
    assert str(folder) in alerts[0]
    assert without_notes(book) == ["Export", "Parameters", *OURS, "Shared packs"]
    saved = file_cells(folder / "season.xlsx")
    for name in set(saved) - {"Season styles"}:
        assert cells(book.sheets[name]) == pytest.approx(saved[name])
    links = {row[-1] for row in book.sheets["Season styles"].used_range.formula}
    assert f'=HYPERLINK("{folder / "Tee.plan.xlsx"}","Tee.plan.xlsx")' in {
        link.replace('"&"', "") for link in links
    }


def test_stop_keeps_the_plans_made_and_the_next_click_goes_on(buyer, book, alerts, monkeypatch):
    pool, stages, report = InThisProcess(), [], Job.report_stage

    def stop_after_one(job, words):
        report(job, words)
        stages.append(job.stage())
        if words == "solving, 1 of 3 done":
            actions.stop()

    monkeypatch.setattr(run, "LocalPool", lambda *_: pool)
    monkeypatch.setattr(Job, "report_stage", stop_after_one)
    book.sheets["Parameters"]["B5"].value = "No"
    buyer.click_and_wait("season", book)
    assert alerts[-1].startswith("1 of 3 styles has a plan.")
    assert "stopped" in alerts[-1]
    assert "Not run" in cells(book.sheets["Season styles"]).values()

    buyer.click("season", book)
    book.sheets["Export"]["E2"].value = 99
    buyer.wait()
    assert pool.calls == ["Tee", "Polo", "Jean"]
    assert stages[-1] == "solving, 2 of 2 done"
    assert "out of date" in alerts[-1]
    assert without_notes(book) == ["Export", "Parameters", *OURS]


def test_a_stop_before_any_plan_leaves_the_workbook(buyer, book, alerts, monkeypatch):
    monkeypatch.setattr(run, "LocalPool", lambda *_: InThisProcess())
    buyer.click("season", book)
    buyer.click("stop", None)
    buyer.wait()
    assert "before there was a plan" in alerts[0] and sheet_names(book) == ["Export", "Parameters"]


def test_the_season_is_saved_if_she_stays_in_protected_view(
    buyer, book, excel, alerts, monkeypatch
):
    monkeypatch.setattr(run, "LocalPool", lambda *_: InThisProcess())
    monkeypatch.setattr(connection, "PATIENCE_SECONDS", 0)
    book.sheets["Parameters"]["B5"].value = "No"
    buyer.click("season", book)
    excel.protected_view.in_front = True
    buyer.wait()
    assert alerts[0].startswith("A file in Protected View")
    assert "Season order" in file_cells(alerts[0].partition("is saved as ")[2])


def test_from_sales_to_the_seasons_documents(buyer, excel, alerts, home, monkeypatch):
    monkeypatch.setattr(run, "LocalPool", lambda *_: InThisProcess())
    sales = [HEADER, *lines_of({"Polo": RANGE["Polo"], "Jean": RANGE["Jean"]})]
    path = write_export(home / "Buy.xlsx", Sales=sales, Parameters=PARAMETERS[:3])
    file = load_workbook(path)
    del file["Export"]
    file.save(path)
    book, folder = excel.open(path), home / "Buy season"
    buyer.click("season", book)
    assert "fill in Units to buy" in alerts.pop() and book.sheets.active.name == "Styles"
    assert book.sheets["Styles"]["A2"].value == "Polo"
    book.sheets["Styles"]["B2"].value = 40
    buyer.click_and_wait("season", book)
    assert [path.name for path in folder.glob("*.plan.xlsx")] == ["Polo.plan.xlsx"]

    take_a_box(folder / "Polo.plan.xlsx")
    buyer.click_and_wait("export", book)
    assert str(folder / "season-export") in alerts[-1] and "edits in Polo" in alerts[-1]
    sent = sum(int(row["units"]) for row in csv_rows(folder / "season-export/store-items.csv"))
    assert sent == load_plan(folder / "Polo.plan.xlsx")[1].plan.shipped().sum() == 36
