"""From a click on Optimize or Stop to the result sheets, and all that can go wrong between."""

import subprocess
import sys
from types import SimpleNamespace
from unittest import mock

import pytest
from typer.testing import CliRunner

from prepack_addin import cli
from prepack_addin.excel import connection, guard
from prepack_addin.excel.drawing import SheetDrawer
from prepack_addin.jobs import process, watcher, worker
from prepack_addin.jobs.folder import Job, one_at_a_time
from prepack_addin.system import places
from prepack_core import solvers
from prepack_core.cli.program import app as prepack
from prepack_core.files.load import load_plan, load_problem
from prepack_core.files.output.atomic import OutputError
from prepack_core.files.save import save_plan
from prepack_core.model import ItemRules, NoPlanError, check
from prepack_core.solvers import solve
from tests.addin.problems import (
    cells,
    figure,
    file_cells,
    open_inputs,
    random_problem,
    sheet_names,
    small_problem,
    text_of,
)
from tests.addin.simulated.excel import CALL_REJECTED, Excel
from tests.addin.simulated.pywin32 import ComError

RESULTS = ["Summary", "Configurations", "Shipments", "Units to ship", "Fit", "Prepack formulas"]
INPUTS = ["Demand", "Parameters"]


@pytest.fixture
def book(excel, home):
    return open_inputs(excel, home, small_problem())


def rescued_plan(alerts):
    path = alerts[-1].partition("the result is saved as ")[2].splitlines()[0]
    reading, edited = load_plan(path)
    assert check(reading.problem, edited.plan).cost == 0
    return path


def test_a_real_worker_gives_the_cells_of_the_headless_run(buyer, book, excel, alerts, home):
    buyer.real_workers = True
    book.sheets["Demand"]["B2"].value = 1.5
    settings = excel.settings()
    saved = excel.model.save(home / "inputs.xlsx")
    book.sheets["Demand"]["B2"].value = 1.25
    buyer.click_and_wait("optimize", book)

    assert alerts == [] and sheet_names(book) == INPUTS + RESULTS
    assert excel.settings() == settings and book.sheets.active.name == "Summary"
    # The file on disk says 1.5, so this also shows that the unsaved edit was read.
    assert load_problem(saved, {}).problem.demand[0][0] == 1.5
    reading = load_problem(excel.model.save(home / "edited.xlsx"), {})
    save_plan(reading.problem, solve(reading.problem), home / "headless.xlsx", reading)
    headless = file_cells(home / "headless.xlsx")
    for name in RESULTS:
        live = cells(book.sheets[name])
        timed = [(row, 2) for (row, _), value in live.items() if value == "Search"]
        assert live | {place: headless[name][place] for place in timed} == headless[name]
    assert figure(book, "Cost") == 2.5


def test_stop_keeps_the_best_plan_and_a_second_click_is_told_to_wait(buyer, excel, alerts, home):
    buyer.real_workers = True
    book = open_inputs(excel, home, random_problem(40, 12, time_limit=300, configurations=9))

    def click_meanwhile(name):
        if excel.statuses and "best cost" in excel.statuses[-1]:
            excel.interfere = lambda name: None
            buyer.click("optimize", book)
            buyer.click("stop", None)

    excel.interfere = click_meanwhile
    buyer.click_and_wait("optimize", book)

    (alert,) = alerts
    assert "still working" in alert and len(buyer.workers) == 1
    shown = next(text for text in excel.statuses if "best cost" in text)
    assert " of 300 s" in shown
    assert figure(book, "Cost") <= float(shown.split()[-1].replace(",", ""))
    assert "stopped" in text_of(book.sheets["Summary"]).lower()
    assert excel.app.status_bar is False


def test_stop_with_nothing_running(buyer, excel, alerts):
    buyer.click("stop", None)
    assert alerts == ["No search is running."]


def test_the_plan_in_the_workbook_is_where_the_next_search_starts(buyer, excel, home):
    book = open_inputs(excel, home, random_problem(12, time_limit=0.5))
    buyer.click_and_wait("optimize", book)
    first = figure(book, "Cost")
    buyer.click("optimize", book)
    request = buyer.waiting[0].request()
    assert check(request.reading.problem, request.plan).cost == first
    buyer.click("stop", None)
    buyer.wait()
    assert figure(book, "Cost") <= first and sheet_names(book) == INPUTS + RESULTS


def test_the_buyers_own_sheets_and_her_copies_of_ours_are_safe(buyer, book, alerts):
    book.sheets.add("summary")["A1"].value = "mine"
    buyer.click_and_wait("optimize", book)
    book.sheets["Fit"].name = "Fit last week"
    book.sheets["Fit last week"]["A1"].value = "kept"
    buyer.click_and_wait("optimize", book)
    assert cells(book.sheets["summary"]) == {(1, 1): "mine"}
    assert book.sheets["Fit last week"]["A1"].value == "kept"
    ours = {"Summary (Prepack)", *RESULTS[1:]}
    assert sorted(sheet_names(book)) == sorted({"summary", "Fit last week", *INPUTS, *ours})
    assert alerts == []


def test_loose_units_of_an_earlier_plan_do_not_linger(buyer, excel, home):
    book = open_inputs(excel, home, small_problem(loose_cost=0.75))
    buyer.click_and_wait("optimize", book)
    assert "Loose units" in sheet_names(book)
    parameters = book.sheets["Parameters"]
    parameters.range(next(at for at, value in cells(parameters).items() if value == 0.75)).clear()
    buyer.click_and_wait("optimize", book)
    assert sheet_names(book) == INPUTS + RESULTS


def test_results_go_to_the_clicked_workbook_even_renamed_and_behind_another(
    buyer, book, excel, desktop, home
):
    buyer.click("optimize", book)
    namesake = Excel(window=2000)
    desktop.excels.insert(0, namesake)
    twin = open_inputs(namesake, home / "elsewhere", small_problem())
    model = book.api._inner.model

    def save_as_once_started(name):
        if name == "StatusBar" and excel.statuses:
            excel.interfere = lambda name: None
            excel.model.save(home / "Renamed.xlsx", workbook=model)

    other, excel.interfere = excel.add(), save_as_once_started
    buyer.wait()
    assert (book.name, sheet_names(book)) == ("Renamed.xlsx", INPUTS + RESULTS)
    assert (sheet_names(other), sheet_names(twin)) == (["Sheet1"], INPUTS)
    assert excel.app.books.active.name == other.name


@pytest.mark.parametrize("typed", [9, "nine"])
def test_results_are_marked_stale_if_the_inputs_changed(buyer, book, alerts, typed):
    buyer.click("optimize", book)
    book.sheets["Demand"]["B2"].value = typed
    buyer.wait()
    assert book.sheets["Summary"]["A1"].value.startswith("OUT OF DATE")
    assert "out of date" in alerts[0] and figure(book, "Cost") == 0


def test_a_protected_workbook_is_refused_before_the_search(buyer, book, alerts):
    book.api.Protect(Structure=True)
    buyer.click("optimize", book)
    assert "Protect Workbook" in alerts[0] and not buyer.waiting
    assert str(places.log_file()) in alerts[0]
    assert "is protected" in places.log_file().read_text(encoding="utf-8")


def test_a_sheet_protected_meanwhile_stays_and_the_plan_is_kept(buyer, book, alerts, home):
    buyer.click_and_wait("optimize", book)
    buyer.click("optimize", book)
    book.sheets["Summary"]["A1"].value = "untouched"
    book.sheets["Shipments"].api.Protect()
    buyer.wait()
    assert '"Shipments" is protected' in alerts[0]
    assert book.sheets["Summary"]["A1"].value == "untouched"
    assert rescued_plan(alerts).startswith(str(home))


def test_a_closed_workbook_gets_a_file_that_replaces_no_other(buyer, book, excel, alerts, home):
    earlier = home / book.name.replace(".xlsx", ".plan.xlsx")
    earlier.write_text("an earlier plan")
    excel.add()
    buyer.click("optimize", book)
    excel.close(book)
    buyer.wait()
    assert "was closed" in alerts[0] and rescued_plan(alerts).endswith(" (2).plan.xlsx")
    assert earlier.read_text() == "an earlier plan" and excel.app.status_bar is False


def test_a_real_watcher_that_finds_no_excel_leaves_word_for_the_next_click(buyer, book, alerts):
    if sys.platform != "linux":
        pytest.skip("The watcher would reach this computer's own Excel.")
    buyer.click("optimize", book)
    assert buyer.start_process("watcher", buyer.waiting.pop()).wait(timeout=300) == 0
    buyer.click("validate", book)
    assert "From an earlier click" in alerts[0] and rescued_plan(alerts)
    buyer.click("validate", book)
    assert "earlier" not in alerts[1]


def test_the_plan_of_a_watcher_that_died_is_handed_over_at_the_next_click(buyer, book, alerts):
    buyer.click("optimize", book)
    worker.main(str(buyer.waiting.pop().folder))
    buyer.click("validate", book)
    assert rescued_plan(alerts)


@pytest.mark.parametrize(
    ("code", "words"),
    [("raise SystemExit(9)", "ended unexpectedly (code 9)"), ("input()", "stopped answering")],
)
def test_a_dead_or_hung_worker(buyer, excel, home, alerts, monkeypatch, code, words):
    book = open_inputs(excel, home, small_problem(time_limit=0.1))
    buyer.click("optimize", book)
    with subprocess.Popen([sys.executable, "-c", code], stdin=subprocess.PIPE) as child:
        monkeypatch.setattr(process, "start", lambda module, job: child)
        monkeypatch.setattr(process, "GRACE_SECONDS", 0 if code == "input()" else 300)
        buyer.wait()
        assert child.returncode is not None
    assert words in alerts[0] and str(places.log_file()) in alerts[0]
    assert sheet_names(book) == INPUTS and excel.app.status_bar is False
    with one_at_a_time():
        assert Job.unfinished() == []


def busy_after(excel, first, refusals):
    """From the first use of a member on, Excel turns some calls away."""
    left = None

    def interfere(name):
        nonlocal left
        left = refusals if left is None and name == first else left
        if left:
            left -= 1
            raise ComError(CALL_REJECTED, "Call was rejected by callee.")

    excel.interfere = interfere


@pytest.mark.parametrize("first", ["Calculation", "Names", "Merge", "PageSetup"])
def test_an_excel_that_is_busy_for_a_while_gets_the_whole_result(buyer, book, excel, alerts, first):
    settings = excel.settings()
    buyer.click("optimize", book)
    busy_after(excel, first, refusals=70)
    buyer.wait()
    assert alerts == [] and sheet_names(book) == INPUTS + RESULTS
    assert figure(book, "Boxes") == 9 and excel.settings() == settings


def test_an_excel_that_stays_busy_has_its_settings_back_at_the_next_click(
    buyer, book, excel, alerts, monkeypatch
):
    monkeypatch.setattr(connection, "PATIENCE_SECONDS", 0.01)
    excel.app.enable_events = False
    settings = excel.settings()
    buyer.click("optimize", book)
    busy_after(excel, "Merge", refusals=10**9)
    buyer.wait()
    assert "stayed busy" in alerts[0] and rescued_plan(alerts)
    excel.interfere = lambda name: None
    buyer.click("validate", book)
    assert excel.settings() == settings


def test_a_failure_while_drawing_restores_the_settings(buyer, book, excel, alerts, monkeypatch):
    monkeypatch.setattr(SheetDrawer, "draw", lambda self, sheet: 1 / 0)
    excel.app.calculation = "semiautomatic"
    settings = excel.settings()
    buyer.click_and_wait("optimize", book)
    assert excel.settings() == settings and rescued_plan(alerts)
    assert "Traceback" not in alerts[0]
    assert "ZeroDivisionError" in places.log_file().read_text(encoding="utf-8")


def test_two_clicks_that_both_got_through_run_one_search(buyer, book, alerts, monkeypatch):
    monkeypatch.setattr(watcher, "_HANDOVER_SECONDS", 0)
    buyer.click("optimize", book)
    with one_at_a_time():
        buyer.wait()
    assert "still working" in alerts[0] and Job.unfinished() == []


def test_rules_that_collide_are_listed(buyer, excel, home):
    rules = {"08": ItemRules(presentation_minimum=1, supply=2)}
    book = open_inputs(excel, home, small_problem().replace(item_rules=rules))
    buyer.click_and_wait("optimize", book)
    listing = text_of(book.sheets["Faults"])
    assert "proven impossible" in listing and "collides with Supply" in listing
    assert "Summary" not in sheet_names(book)


def test_the_command_needs_no_macro(buyer, book, excel):
    other = excel.add()
    done = CliRunner().invoke(cli.app, ["optimize", book.name.upper()])
    assert done.exit_code == 0
    assert done.stderr == "The order is for 45 units. The plan is proven optimal.\n"
    assert sheet_names(book) == INPUTS + RESULTS

    empty = CliRunner().invoke(cli.app, ["optimize"])
    assert empty.exit_code == 2 and "Faults" in sheet_names(other)
    missing = CliRunner().invoke(cli.app, ["optimize", "Autumn.xlsx"])
    assert missing.exit_code == 2 and '"Autumn.xlsx" is not open' in missing.stderr


@pytest.mark.parametrize(
    ("error", "status"),
    [(OutputError("Disk full."), 2), (NoPlanError(True, []), 3), (KeyError(), 1)],
)
def test_an_error_exits_as_it_does_without_excel(buyer, book, home, monkeypatch, error, status):
    monkeypatch.setattr(solvers, "solve", mock.Mock(side_effect=error))
    headless = CliRunner().invoke(prepack, ["solve", str(home / book.name)])
    assert CliRunner().invoke(cli.app, ["optimize"]).exit_code == headless.exit_code == status


def test_the_plan_of_a_job_from_another_version_is_handed_over(buyer, book, alerts):
    buyer.click("optimize", book)
    job = buyer.waiting.pop()
    worker.main(str(job.folder))
    for name in "request", "outcome":
        (job.folder / name).write_bytes(b"cprepack_core.moved\nReading\n.")
    buyer.click("stop", None)
    buyer.click("validate", book)
    assert alerts[0] == "No search is running." and rescued_plan(alerts)


def test_ctrl_c_asks_the_worker_to_stop(buyer, book, monkeypatch):
    buyer.click("optimize", book)
    (job,) = buyer.waiting
    job.finish(worker.work(job))
    waits = (
        f"import os, time\nwhile not os.path.exists({str(job.folder / 'stop')!r}): time.sleep(.01)"
    )

    def interrupt_once(progress):
        if not job.is_set():
            raise KeyboardInterrupt

    with subprocess.Popen([sys.executable, "-c", waits]) as child:
        monkeypatch.setattr(process, "start", lambda module, job: child)
        assert process.run_worker(job, interrupt_once).sheets
    assert child.returncode == 0


@pytest.mark.parametrize("action", ["optimize", "tradeoff"])
@pytest.mark.parametrize("loose_cost", [None, 0.75])
def test_a_stop_before_any_plan_leaves_the_results(buyer, excel, home, alerts, action, loose_cost):
    rules = {"08": ItemRules(presentation_minimum=1)} if loose_cost else {}
    book = open_inputs(excel, home, small_problem(loose_cost=loose_cost).replace(item_rules=rules))
    buyer.click_and_wait(action, book)
    # The plan in the workbook no longer fits the inputs, so the search cannot start from it.
    book.sheets["Demand"]["A2"].value = "New store"
    before = {sheet.name: cells(sheet) for sheet in book.sheets}
    buyer.click(action, book)
    buyer.click("stop", None)
    buyer.wait()
    assert alerts == ["The search was stopped before there was a plan. No results were written."]
    assert {sheet.name: cells(sheet) for sheet in book.sheets} == before


def test_a_stop_before_the_minimums_are_met_lists_no_faults(buyer, excel, home, alerts):
    rules = {"08": ItemRules(presentation_minimum=1)}
    book = open_inputs(excel, home, small_problem().replace(item_rules=rules))
    names = sheet_names(book)
    buyer.click("optimize", book)
    buyer.click("stop", None)
    buyer.wait()
    assert "before there was a plan" in alerts[0] and sheet_names(book) == names


def read_attachment(excel, monkeypatch, *, sandbox=None, first=None):
    """An attachment opens, now or at the first use of a member, and is left after three pauses."""
    view, pauses = excel.protected_view, []

    def open_at(name):
        if name == first:
            excel.interfere = lambda name: None
            view.in_front, view.sandbox = True, sandbox

    def pause(seconds):
        assert excel.switches["Interactive"], "She cannot leave the attachment."
        pauses.append(seconds)
        if len(pauses) == 3:
            view.in_front, view.sandbox = False, None

    excel.interfere = open_at
    open_at(None)
    clock = SimpleNamespace(sleep=pause, monotonic=lambda: len(pauses))
    monkeypatch.setattr(connection, "time", clock)
    return pauses


@pytest.mark.parametrize(
    ("action", "sheet", "when"),
    [
        ("optimize", "Summary", {}),
        ("optimize", "Summary", {"sandbox": "answers"}),
        ("optimize", "Summary", {"sandbox": "refuses"}),
        ("optimize", "Summary", {"first": "Interactive"}),
        ("optimize", "Summary", {"first": "FreezePanes"}),
        ("tradeoff", "Trade-off", {}),
    ],
)
def test_the_result_waits_until_she_leaves_protected_view(
    buyer, book, excel, alerts, monkeypatch, action, sheet, when
):
    settings = excel.settings()
    buyer.click(action, book)
    pauses = read_attachment(excel, monkeypatch, **when)
    buyer.wait()
    assert (alerts, book.sheets.active.name) == ([], sheet) and len(pauses) >= 3
    assert excel.settings() == settings
    if action == "optimize":
        assert sheet_names(book) == INPUTS + RESULTS and figure(book, "Boxes") == 9


@pytest.mark.parametrize("first", [None, "Merge"])
def test_the_plan_is_saved_if_she_stays_in_protected_view(
    buyer, book, excel, alerts, monkeypatch, first
):
    settings = excel.settings()
    buyer.click("optimize", book)
    monkeypatch.setattr(connection, "PATIENCE_SECONDS", 0)
    read_attachment(excel, monkeypatch, first=first)
    buyer.wait()
    assert alerts[0].startswith("A file in Protected View") and rescued_plan(alerts)
    assert excel.switches["Interactive"] and excel.app.screen_updating
    guard._restore(excel.app.pid)
    assert excel.settings() == settings


@pytest.mark.parametrize("sandbox", [None, "answers", "refuses"])
def test_protected_view_in_another_excel_is_no_obstacle(buyer, book, desktop, alerts, sandbox):
    other = Excel(window=2000)
    other.protected_view.in_front, other.protected_view.sandbox = True, sandbox
    desktop.excels.insert(0, other)
    unnamed = CliRunner().invoke(cli.app, ["optimize"])
    assert unnamed.exit_code == 2 and "Protected View" in unnamed.stderr
    buyer.click_and_wait("optimize", book)
    assert alerts == [] and sheet_names(book) == INPUTS + RESULTS


def test_the_command_says_that_protected_view_is_in_front(buyer, book, excel):
    excel.protected_view.in_front = True
    done = CliRunner().invoke(cli.app, ["optimize", book.name])
    assert done.exit_code == 2 and done.stderr.startswith("A file in Protected View")


def test_an_export_is_reported_at_once_in_protected_view(buyer, book, excel, alerts, monkeypatch):
    buyer.click_and_wait("optimize", book)
    buyer.click("export", book)
    excel.app.status_bar = "Prepack Planner: writing the warehouse's files..."
    pauses = read_attachment(excel, monkeypatch)
    monkeypatch.setattr(watcher, "show", lambda message: alerts.append((message.text, len(pauses))))
    buyer.wait()
    ((text, waited),) = alerts
    assert text.startswith("Exported plan") and not waited and excel.app.status_bar is False
