"""`prepack batch` as a real process with real workers."""

import os
import sys

import pytest
from typer.testing import CliRunner

from prepack_core.cli.program import app
from prepack_core.files.load import load_plan
from tests.batch.folders import FLAGS, has_ended, make_folder, read_summary, start_batch, wait_for


@pytest.mark.slow_checker
def test_after_kill_9_nothing_is_partial_and_a_rerun_does_the_rest(tmp_path):
    source, out = make_folder(tmp_path / "in", 10), tmp_path / "out"
    (source / "zero.csv").write_text("")
    (tmp_path / "xlwings.py").write_text("raise ImportError('no xlwings on this server')")
    environment = {**os.environ, "PYTHONPATH": str(tmp_path), "TMPDIR": str(tmp_path)}
    batch = start_batch(source, "-o", out, "--jobs", 1, env=environment)
    try:
        wait_for(lambda: len(list(out.glob("*.plan.xlsx"))) >= 2)
        workers = batch.children(recursive=True)
    finally:
        batch.kill()
        batch.communicate()
    assert workers
    wait_for(lambda: all(map(has_ended, workers)))
    done = {path: path.read_bytes() for path in out.glob("[!.]*")}
    assert 2 <= len(done) < 10
    assert all(map(load_plan, done))

    batch = start_batch(source, "-o", out, "--export", "--jobs", 1, env=environment)
    errors = batch.communicate()[1]
    summary, _ = read_summary(out)
    assert batch.returncode == 1
    assert "zero.csv: FAILED" in errors
    assert "Traceback" not in errors
    assert [summary[key] for key in ("skipped", "solved", "failed")] == [
        len(done),
        10 - len(done),
        1,
    ]
    assert all(path.read_bytes() == data for path, data in done.items())
    assert len(list(out.glob("*.export/labels.pdf"))) == 10
    assert list(out.rglob("*.tmp")) == []


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM to catch.")
@pytest.mark.slow_checker
def test_sigterm_keeps_the_finished_plans_and_writes_the_summary(tmp_path):
    source, out = make_folder(tmp_path / "in", 40), tmp_path / "out"
    batch = start_batch(source, "-o", out, "--jobs", 1)
    try:
        wait_for(lambda: len(list(out.glob("*.plan.xlsx"))) >= 2)
    finally:
        batch.terminate()
        errors = batch.communicate()[1]
    summary, _ = read_summary(out)
    assert batch.returncode == 130
    assert "Traceback" not in errors
    assert summary["interrupted"]
    assert 1 <= summary["solved"] < 40
    assert all(map(load_plan, out.glob("*.plan.xlsx")))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--paper", "letter"], "without --export"),
        (["--overlimit", "lots"], "--overlimit"),
        (["--job-timeout", "nan"], "above 0"),
        (["--export", "--first-serial", "1"], "prefix"),
        (["--scheduler", "tcp://127.0.0.1:1"], "prepack-planner[cluster]"),
    ],
)
def test_usage_errors(tmp_path, monkeypatch, flags, message):
    monkeypatch.setitem(sys.modules, "distributed", None)
    source = make_folder(tmp_path / "in", 1)
    result = CliRunner().invoke(app, ["batch", str(source), "-o", str(tmp_path), *FLAGS, *flags])
    assert result.exit_code == 2
    assert message in result.stderr
