"""What a batch does with its folders. The jobs are real, but run in this process."""

import json
import shutil
from dataclasses import replace
from types import SimpleNamespace

import pytest
from openpyxl import Workbook, load_workbook

from prepack_core.batch import run
from prepack_core.batch.jobs import SolveJob, solve_file
from prepack_core.batch.pool.calls import Workplace
from prepack_core.failures import Failure
from prepack_core.files.load import load_plan
from prepack_core.files.output.atomic import OutputError
from prepack_core.files.output.lock import exclusive_use
from prepack_core.model import InputError, PrepackError, check
from prepack_core.warehouse import ExportOptions, export
from tests.batch.folders import OVERRIDES, make_folder, read_summary, write_demand
from tests.warehouse.documents import rows, snapshot
from tests.warehouse.plans import full_plan

GS1 = ExportOptions(gs1_prefix="0614141", first_serial=100)


@pytest.fixture
def batch(tmp_path, monkeypatch):
    class Pool:
        def __init__(self, jobs, cores):
            state.shape = jobs, cores

        def run(self, calls):
            for call in calls:
                state.calls.append(call.name)
                state.before_call(call)
                try:
                    result = call.function(call.argument, Workplace(1, tmp_path, lambda _: None))
                except PrepackError as error:
                    result = Failure.of(error)
                yield call.name, result

        def close(self):
            pass

    def go(overrides=OVERRIDES, **options):
        state.calls = []
        run.run_batch(state.source, state.out, run.BatchOptions(overrides=overrides, **options))
        state.summary, files = read_summary(state.out)
        return files

    monkeypatch.setattr(run, "LocalPool", Pool)
    source = make_folder(tmp_path / "in", 2)
    state = SimpleNamespace(source=source, out=tmp_path / "out", go=go, before_call=lambda _: None)
    return state


def test_bad_files_fail_alone_and_both_summaries_say_so(batch):
    (batch.source / "=broken.xlsx").write_bytes(b"PK\x03\x04 not a workbook")
    (batch.source / "negative.csv").write_text("Store,S,M\nA,-1,2\nB,1,2")
    before = snapshot(batch.source)
    files = batch.go()
    assert snapshot(batch.source) == before
    for name in "buy00.csv", "buy01.csv":
        reading, plan_reading = load_plan(batch.out / files[name]["plan"])
        evaluation = check(reading.problem, plan_reading.plan)
        assert evaluation.valid
        assert files[name]["lower_bound"] <= files[name]["cost"] == evaluation.cost
    assert [row["error_kind"] for row in files.values()] == [
        "invalid_input",
        None,
        None,
        "invalid_input",
    ]
    assert "B2" in files["negative.csv"]["error"]
    assert "=broken.xlsx" in files["=broken.xlsx"]["error"]
    sheet = load_workbook(batch.out / "batch-summary.xlsx").active
    keys = "file", "status", "cost", "lower_bound", "seconds", "error"
    expected = [tuple(row[key] for key in keys) for row in files.values()]
    assert [row[:6] for row in sheet.values][1:] == expected
    assert sheet["A2"].data_type == "s"
    batch.go()
    assert batch.calls == ["=broken.xlsx", "negative.csv"]


def test_only_what_changed_is_solved_again(batch):
    batch.out = batch.source
    first = batch.go()
    assert batch.go() == {name: {**row, "skipped": True} for name, row in first.items()}
    assert batch.calls == []
    write_demand(batch.source / "buy00.csv", seed=0)
    write_demand(batch.source / "buy01.csv", seed=7)
    batch.go()
    assert batch.calls == ["buy01.csv"]
    (batch.out / "buy00.plan.xlsx").unlink()
    batch.go()
    assert batch.calls == ["buy00.csv"]
    for options in {"force": True}, {"overrides": {**OVERRIDES, "seed": "1"}}:
        batch.go(**options)
        assert len(batch.calls) == 2
    assert not (batch.out / "superseded").exists()


def test_an_input_changed_while_it_is_solved_is_solved_again(batch):
    batch.before_call = lambda call: write_demand(batch.source / call.name, seed=50)
    batch.go()
    batch.go()
    assert len(batch.calls) == 2


def test_an_edited_plan_is_kept_and_a_stale_one_is_not_left_in_place(batch):
    batch.go(export=ExportOptions())
    (batch.out / "buy00.plan.xlsx").write_bytes(b"a buyer's edit")
    (batch.source / "buy01.csv").write_text("Store,S,M\nA,-1,2\nB,1,2")
    files = batch.go()
    assert (batch.out / "superseded/buy00.plan.xlsx").read_bytes() == b"a buyer's edit"
    assert load_plan(batch.out / "buy00.plan.xlsx")
    assert list(batch.out.glob("buy01*")) == []
    assert (batch.out / "superseded/buy01.export/labels.pdf").exists()
    assert "superseded/buy01.plan.xlsx" in files["buy01.csv"]["notices"][0]


def test_each_edit_of_a_plan_is_kept_under_a_name_of_its_own(batch):
    batch.go(advice=False)
    for name in "buy00.plan.xlsx", "2-buy00.plan.xlsx":
        book = load_workbook(batch.out / "buy00.plan.xlsx")
        book.save(batch.out / "buy00.plan.xlsx")
        edited = (batch.out / "buy00.plan.xlsx").read_bytes()
        assert f"It is now superseded/{name}." in batch.go(advice=False)["buy00.csv"]["notices"][0]
        assert (batch.out / "superseded" / name).read_bytes() == edited


def test_a_plan_whose_place_is_taken_meanwhile_is_rescued(batch):
    batch.before_call = lambda call: (batch.out / "buy00.plan.xlsx").mkdir(exist_ok=True)
    rescued = batch.out / "buy00 (2).plan.xlsx"
    assert f"saved as {rescued} instead" in batch.go()["buy00.csv"]["error"]
    assert load_plan(rescued)


def test_forgotten_flags_cost_no_finished_plan(batch):
    batch.go()
    assert "earlier run" in batch.go(overrides={})["buy00.csv"]["notices"][0]
    batch.go()
    assert batch.calls == []


def test_a_namesake_from_another_folder_overwrites_nothing(batch, tmp_path):
    batch.go()
    plan = (batch.out / "buy00.plan.xlsx").read_bytes()
    batch.source = tmp_path / "other"
    write_demand(batch.source / "buy00.csv", seed=9)
    batch.go()
    assert (batch.out / "superseded/buy00.plan.xlsx").read_bytes() == plan


def test_no_serial_is_given_twice(batch):
    def serials(stem):
        return [int(row["sscc"][8:17]) for row in rows(batch.out / f"{stem}.export/cartons.csv")]

    files = batch.go(export=GS1)
    first, end = serials("buy00") + serials("buy01"), batch.summary["next_serial"]
    assert first == list(range(100, end))
    assert (
        files["buy00.csv"]["plan_id"] == rows(batch.out / "buy00.export/cartons.csv")[0]["plan_id"]
    )
    batch.go(export=GS1)
    assert (batch.calls, batch.summary["next_serial"]) == ([], end)
    (batch.out / "buy00.export/labels.pdf").unlink()
    write_demand(batch.source / "buy01.csv", seed=7)
    batch.go(export=GS1)
    assert (batch.out / "buy00.export/labels.pdf").exists()
    assert serials("buy00") == first[: len(serials("buy00"))]
    fresh = [serial for serial in serials("buy01") if serial not in first[len(serials("buy00")) :]]
    assert fresh == list(range(end, batch.summary["next_serial"])) != []
    numbered = serials("buy00"), serials("buy01")
    batch.go(force=True)
    batch.go(export=GS1, force=True)
    assert (serials("buy00"), serials("buy01")) == numbered


def test_twin_inputs_share_no_serial_and_a_register_is_remembered(batch, tmp_path):
    def ssccs():
        return [row["sscc"] for path in batch.out.glob("*/cartons.csv") for row in rows(path)]

    write_demand(batch.source / "buy01.csv", seed=0)
    register = tmp_path / "serials.sqlite"
    batch.go(export=ExportOptions(gs1_prefix="0614141", register=register))
    assert len(set(ssccs())) == len(ssccs())
    register.unlink()
    with pytest.raises(OutputError, match="--register"):
        batch.go(export=GS1)


def serials_in(folder):
    return sorted(
        int(row["sscc"][8:17]) for path in folder.glob("*/cartons.csv") for row in rows(path)
    )


def test_another_register_goes_on_above_the_serials_of_the_folder(batch, tmp_path):
    batch.go(advice=False, export=replace(GS1, register=tmp_path / "first.sqlite"))
    end = batch.summary["next_serial"]
    for name in "buy00", "buy01":
        (batch.source / f"{name}.csv").unlink()
        shutil.rmtree(batch.out / f"{name}.export")
    write_demand(batch.source / "later.csv")
    second = replace(GS1, register=tmp_path / "second.sqlite")
    with pytest.raises(OutputError, match=f"--first-serial.* {end} at the least"):
        batch.go(advice=False, export=second)
    assert batch.calls == [] and not second.register.exists()
    batch.go(advice=False, export=replace(second, first_serial=end))
    assert serials_in(batch.out) == list(range(end, batch.summary["next_serial"])) != []


def test_a_named_register_is_known_again_and_never_replaced_unasked(batch, tmp_path):
    prefix, register = ExportOptions(gs1_prefix="0614141"), tmp_path / "Dropbox/serials.sqlite"
    with pytest.raises(InputError, match="without a first serial"):
        batch.go(advice=False, export=prefix)
    assert batch.calls == []
    register.parent.mkdir()
    files = batch.go(advice=False, export=replace(prefix, register=register))
    assert all("synced by Dropbox" in " ".join(row["notices"]) for row in files.values())
    before, moved = serials_in(batch.out), register.rename(tmp_path / "moved.sqlite")
    with pytest.raises(OutputError, match="is not there"):
        batch.go(advice=False, export=replace(prefix, register=register))
    other = ExportOptions(gs1_prefix="0614141", register=register, first_serial=1)
    export(*full_plan(), tmp_path / "other", other)
    with pytest.raises(OutputError, match="another register"):
        batch.go(advice=False, export=prefix)
    batch.go(advice=False, export=replace(prefix, register=moved))
    batch.go(advice=False, export=prefix)
    assert (batch.calls, serials_in(batch.out)) == ([], before)


def test_a_rerun_renumbers_what_clashes_after_a_conflict(batch, tmp_path):
    options = replace(GS1, register=tmp_path / "serials.sqlite")
    batch.go(advice=False, export=options)
    copy = options.register.rename(tmp_path / "aside")
    export(*full_plan(), tmp_path / "other/a.export", options)
    copy = copy.rename(tmp_path / "serials (conflicted copy).sqlite")
    with pytest.raises(OutputError, match="conflict copy"):
        batch.go(advice=False, export=options)
    copy.unlink()
    batch.go(advice=False, export=options)
    assert set(serials_in(batch.out)).isdisjoint(serials_in(tmp_path / "other"))


def test_label_changes_outlive_reruns_and_a_superseded_export(batch):
    def listed():
        names = "label-changes.csv", "void-labels.csv"
        return [(batch.out / "buy00.export" / name).read_bytes() for name in names]

    (batch.source / "buy01.csv").unlink()
    batch.go(advice=False, export=GS1)
    write_demand(batch.source / "buy00.csv", seed=7)
    batch.go(advice=False, export=GS1)
    before = listed()
    batch.go(advice=False, export=GS1, force=True)
    assert listed() == before
    shutil.rmtree(batch.out / "buy00.export")
    batch.go(advice=False, export=ExportOptions(gs1_prefix="0614141"))
    assert listed() == before


def test_a_lost_register_is_never_silently_begun_again(batch, tmp_path):
    batch.go(advice=False, export=GS1)
    (batch.out / ".prepack-batch" / "register.sqlite").unlink()
    write_demand(batch.source / "a-new-one.csv")
    for _ in range(2):
        with pytest.raises(OutputError, match="--register"):
            batch.go(advice=False, export=GS1)
    batch.go(advice=False, export=replace(GS1, register=tmp_path / "new.sqlite"))
    assert serials_in(batch.out) == list(range(100, batch.summary["next_serial"]))


@pytest.mark.parametrize("mishap", ["register restored", "register lost", "records lost"])
def test_a_register_that_has_fallen_behind_catches_up(batch, tmp_path, mishap):
    register, options = batch.out / ".prepack-batch" / "register.sqlite", GS1
    batch.go(advice=False, export=GS1)
    backup = register.read_bytes()
    write_demand(batch.source / "shipped.csv")
    batch.go(advice=False, export=GS1)
    printed = batch.summary["next_serial"]
    (batch.source / "shipped.csv").unlink()
    if mishap == "records lost":
        shutil.rmtree(register.parent)
    else:
        shutil.rmtree(batch.out / "shipped.export")
        register.write_bytes(backup)
    if mishap == "register lost":
        register.unlink()
        options = replace(GS1, register=tmp_path / "new.sqlite")

    write_demand(batch.source / "a-new-one.csv")
    batch.go(advice=False, export=options)
    manifest = json.loads((batch.out / "a-new-one.export" / "export.json").read_bytes())
    assert manifest["first_serial"] == printed


def test_a_failed_export_keeps_its_plan(batch):
    (batch.out / "buy00.export").mkdir(parents=True)
    (batch.out / "buy00.export/labels.pdf").write_text("someone's own")
    failed, exported = batch.go(export=ExportOptions()).values()
    assert (failed["status"], failed["plan"], failed["export"]) == (
        "failed",
        "buy00.plan.xlsx",
        None,
    )
    assert exported["export"] == "buy01.export"
    assert (batch.out / "buy00.export/labels.pdf").read_text() == "someone's own"


def test_a_workbook_that_staff_ticked_off_is_left_alone(batch):
    batch.go(export=ExportOptions())
    (batch.out / "buy00.export/warehouse.xlsx").write_text("ticked")
    batch.go(export=ExportOptions())
    assert (batch.calls, batch.summary["failed"]) == ([], 0)
    assert (batch.out / "buy00.export/warehouse.xlsx").read_text() == "ticked"


def test_a_plan_swapped_during_the_batch_is_not_exported(batch):
    def swap(call):
        if len(batch.calls) == 3:
            (batch.out / "buy00.plan.xlsx").write_bytes(
                (batch.out / "buy01.plan.xlsx").read_bytes()
            )

    batch.before_call = swap
    assert "changed while the batch ran" in batch.go(export=GS1)["buy00.csv"]["error"]


def test_a_bad_font_is_refused_before_any_solving(batch, tmp_path):
    with pytest.raises(InputError, match="font"):
        batch.go(export=ExportOptions(fonts=(tmp_path / "gone.ttf",)))
    assert batch.calls == []


def test_ctrl_c_keeps_what_is_done_and_writes_the_summary(batch):
    def press(call):
        if call.name == "buy01.csv":
            raise KeyboardInterrupt

    batch.before_call = press
    assert batch.go()["buy01.csv"]["status"] == "not_run"
    assert (batch.summary["interrupted"], batch.summary["solved"]) == (True, 1)


def test_an_unexpected_failure_still_leaves_a_summary(batch):
    def fail(call):
        if call.name == "buy01.csv":
            raise MemoryError

    batch.before_call = fail
    with pytest.raises(MemoryError):
        batch.go()
    summary, _ = read_summary(batch.out)
    assert (summary["solved"], summary["not_run"]) == (1, 1)


def test_a_plan_whose_input_has_gone_is_reported(batch):
    batch.go()
    (batch.source / "buy01.csv").unlink()
    assert list(batch.go()) == ["buy00.csv"]
    assert [(each["file"], each["plan"]) for each in batch.summary["orphans"]] == [
        ("buy01.csv", "buy01.plan.xlsx")
    ]
    *_, last = load_workbook(batch.out / "batch-summary.xlsx").active.values
    assert last[:2] == ("buy01.csv", "input gone")
    (batch.out / "buy01.plan.xlsx").unlink()
    batch.go()
    assert batch.summary["orphans"] == []


def test_damaged_records_only_cost_a_solve(batch):
    batch.go()
    first, second = (batch.out / ".prepack-batch").glob("*.record")
    first.write_text("{")
    second.write_text(json.dumps({"name": "buy00.csv"}))
    batch.go()
    assert batch.summary["solved"] == 2
    assert not (batch.out / "superseded").exists()


@pytest.mark.parametrize(("jobs", "shape"), [(None, (8, 1)), (3, (3, 2)), (50, (8, 1))])
def test_the_cores_are_never_oversubscribed(batch, monkeypatch, jobs, shape):
    monkeypatch.setattr(run, "available_cores", lambda: 8)
    batch.go(overrides={}, jobs=jobs)
    assert batch.shape == shape


def test_two_batches_cannot_share_a_folder(batch):
    batch.out.mkdir()
    with exclusive_use(batch.out, "batch"), pytest.raises(OutputError, match="Another batch"):
        batch.go()


def test_a_worker_of_another_version_refuses(tmp_path):
    with pytest.raises(PrepackError, match=r"not 0\.0\.1"):
        solve_file(SolveJob("a.csv", b"", {}, None, "0.0.1"), Workplace(1, tmp_path, print))


def test_a_plan_of_an_earlier_release_is_not_skipped_if_it_ignored_the_buy(batch):
    sheets = {"Demand": [["Store", "Red S", "Red M"], ["A", 4, 4]]}
    for name, parameters in {
        "plain": [],
        "bought": [["Units to buy", 20], ["Holdback", "20%"]],
    }.items():
        book = Workbook()
        book.remove(book.active)
        for title, lines in {**sheets, "Parameters": [["Parameter", "Value"], *parameters]}.items():
            sheet = book.create_sheet(title)
            for line in lines:
                sheet.append(line)
        book.save(batch.source / f"{name}.xlsx")
    batch.go()
    for path in (batch.out / ".prepack-batch").glob("*.record"):
        saved = json.loads(path.read_text())
        del saved["record"]["ordered"], saved["record"]["held_back"]
        path.write_text(json.dumps(saved))

    files = batch.go()
    assert batch.calls == ["bought.xlsx"]
    assert (files["bought.xlsx"]["ordered"], files["bought.xlsx"]["held_back"]) == (20, 4)
    assert (files["plain.xlsx"]["ordered"], files["plain.xlsx"]["skipped"]) == (8, True)
