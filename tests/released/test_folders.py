"""A rerun on a folder that an earlier release wrote skips what is done and repeats no serial."""

import json
import shutil
import sys

import pytest
from typer.testing import CliRunner

from prepack_core import ExportOptions
from prepack_core.batch import run
from prepack_core.batch.records.migration import upgrade_saved_plan
from prepack_core.batch.records.output_folder import OutputFolder
from prepack_core.batch.records.serials import FolderSerials
from prepack_core.cli.program import app
from prepack_core.warehouse.sscc import SsccSeries
from tests.released.folders import FLAGS, SAMPLES, copy_sample, serials, stand_in_for_documents
from tests.season.test_edits import edit, take_a_box
from tests.season.workers import InThisProcess

BATCHES = "batch-5b3fecd", "batch-6434019"
BATCH, SEASON = "batch in", "season spring.csv --shared-packs"


@pytest.fixture
def rerun(monkeypatch):
    def go(root, command):
        """Return the summary, and the names of the inputs that went to a worker."""
        pool = InThisProcess()
        monkeypatch.setattr(run, "LocalPool", lambda *_: pool)
        monkeypatch.chdir(root)
        ran = CliRunner().invoke(app, f"{command} -o out --no-advice --json - {FLAGS}".split())
        assert ran.exit_code == 0, ran.stderr
        return json.loads(ran.stdout), pool.calls

    return go


@pytest.mark.parametrize(
    ("name", "command", "summary_file", "key"),
    [
        *((name, BATCH, "batch-summary.json", "files") for name in BATCHES),
        ("season-6434019", SEASON, "season.json", "styles"),
    ],
)
def test_everything_is_skipped_and_reported_as_before(
    tmp_path, rerun, name, command, summary_file, key
):
    root = copy_sample(name, tmp_path)
    for export in root.glob("out/*.export"):
        stand_in_for_documents(export)
    before = json.loads((root / "out" / summary_file).read_text())
    for _ in range(2):
        summary, calls = rerun(root, command)
        assert (calls, summary["skipped"]) == ([], before["solved"])
        for then, now in zip(before[key], summary[key], strict=True):
            # Sentences may be reworded.
            for entry in then, now:
                entry.pop("warnings", None)
                entry.pop("notices", None)
            assert now.items() >= (then | {"skipped": True}).items()
        for total in before.keys() & {"next_serial", "totals", "stores", "groups"}:
            assert summary[total] == before[total]
    assert list(root.glob("out/.prepack-batch/*.json")) == []


@pytest.mark.parametrize("name", BATCHES)
def test_a_batch_goes_on_above_an_export_that_has_been_taken_away(tmp_path, rerun, name):
    root = copy_sample(name, tmp_path)
    assert serials(root / "out/c.export") == [105, 106, 107]
    shutil.rmtree(root / "out/c.export")
    (root / "in/c.csv").unlink()
    (root / "in/a.csv").write_text("Store,S,M\nLeeds,4,4\nYork,4,4\n")
    summary, _ = rerun(root, BATCH)
    assert serials(root / "out/a.export") == [100, 108, 101, 102]
    assert serials(root / "out/b.export") == [103, 104]
    assert (summary["solved"], summary["skipped"], summary["next_serial"]) == (1, 1, 109)
    # The old plan has no seal, but its record shows that it is untouched.
    assert not (root / "out/superseded").exists()


@pytest.mark.parametrize("name", BATCHES)
def test_an_export_that_was_taken_away_is_made_again_with_its_serials(tmp_path, rerun, name):
    root = copy_sample(name, tmp_path)
    shutil.rmtree(root / "out/b.export")
    for stem in "ac":
        stand_in_for_documents(root / f"out/{stem}.export")
    summary, _ = rerun(root, BATCH)
    assert (serials(root / "out/b.export"), summary["next_serial"]) == ([103, 104], 108)


def test_an_edited_plan_without_a_seal_is_kept(tmp_path, rerun):
    root = copy_sample("batch-5b3fecd", tmp_path)
    for stem in "bc":
        stand_in_for_documents(root / f"out/{stem}.export")
    edited = (root / "out/b.plan.xlsx").read_bytes()
    (root / "out/a.plan.xlsx").write_bytes(edited)
    rerun(root, BATCH)
    assert (root / "out/superseded/a.plan.xlsx").read_bytes() == edited


def test_a_season_goes_on_from_its_register(tmp_path, rerun):
    root = copy_sample("season-6434019", tmp_path)
    stand_in_for_documents(root / "out/Polo.export")
    with (root / "spring.csv").open("a") as export:
        export.write("Tee,Bath,Navy,S,2\nTee,Bath,Navy,M,2\n")
    summary, calls = rerun(root, SEASON)
    assert calls == ["S, M", "Tee", "Tee"]
    assert (serials(root / "out/Tee.export"), summary["next_serial"]) == ([100, 101, 102, 105], 106)
    assert not (root / "out/superseded").exists()


def test_a_seasons_plans_can_be_edited(tmp_path, rerun):
    root = copy_sample("season-6434019", tmp_path)
    stand_in_for_documents(root / "out/Polo.export")
    edit(root / "out/Polo.plan.xlsx")
    take_a_box(root / "out/Tee.plan.xlsx")
    summary, calls = rerun(root, f"{SEASON} --keep-edits")
    assert {each["style"]: each["edited"] for each in summary["styles"]} == {
        "Tee": True,
        "Polo": False,
    }
    assert calls == ["Tee"] and set(serials(root / "out/Tee.export")) < {100, 101, 102}


def test_a_kill_at_any_moment_of_the_import_loses_neither_serials_nor_register(tmp_path):
    root, moments = copy_sample("batch-6434019", tmp_path), []

    def serials_of(folder):
        options = ExportOptions(gs1_prefix="0614141", first_serial=1)
        return FolderSerials(OutputFolder(folder), SsccSeries("0614141", 0), options)

    def copy_what_a_kill_would_leave(frame, event, function):
        if event == "c_call" and function.__name__ in ("execute", "unlink"):
            moments.append(tmp_path / str(len(moments)))
            shutil.copytree(root / "out/.prepack-batch", moments[-1] / ".prepack-batch")

    profiler = sys.getprofile()
    sys.setprofile(copy_what_a_kill_would_leave)
    try:
        serials_of(root / "out")
    finally:
        sys.setprofile(profiler)
    assert {len(list(each.glob("*/*.json"))) for each in moments} == {2, 1, 0}
    for folder in moments:
        found = serials_of(folder)
        assert (found.next_serial(), found.register) == (108, root / "serials.sqlite")


def test_a_workbook_that_a_killed_release_had_yet_to_replace_is_still_known():
    path = min(SAMPLES.glob("batch-5b3fecd/out/.prepack-batch/*.record"))
    document = json.loads(path.read_text()) | {"replaced_digest": "earlier"}
    upgraded = upgrade_saved_plan(document)
    assert upgraded["unsealed_digests"] == [document["plan_digest"], "earlier"]
    assert upgrade_saved_plan(upgraded) == upgraded
