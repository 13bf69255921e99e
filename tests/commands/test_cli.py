"""`new`, `validate`, the flags, and the command as a whole."""

import io
import re
import subprocess
import sys
from pathlib import Path

import pytest

from prepack_core.console.progress import search_progress
from prepack_core.files.save import save_sheets
from prepack_core.model import ItemRules, Parameters, Progress
from prepack_core.settings.table import LAYOUT_SETTINGS
from prepack_core.writing import input_sheets
from tests.workbooks.samples import every_rule_problem, plain_problem

EVERY_FLAG = (
    "--configurations 3 --capacities 3-5,8 --understock-penalty 8.5 --overstock-penalty 2 "
    "--overlimit 50% --ship-without-demand --max-boxes 4 --supply 40 --solver cp --time-limit 2.5 "
    "--seed 7 --box-cost 0.25 --setup-cost 3 --loose-cost 1.5 --one-colour-per-box "
    "--max-configurations-per-store 2 --min-order 2 --fair-share"
)


def test_help_loads_nothing_heavy():
    ran = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "prepack_core", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    loaded = {line.rpartition("|")[2].strip() for line in ran.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "pydantic", "rich", "openpyxl", "xlsxwriter", "pandas", "numba"}
    for command in "new", "validate", "solve", "check", "tradeoff", "export", "batch":
        assert f"\n  {command} " in ran.stdout


def test_version(prepack):
    assert prepack("--version").stdout.startswith("prepack 0.")


def test_there_is_a_flag_for_everything(prepack):
    text = prepack("solve --help").stdout
    flags = [f"--{name.replace('_', '-')}" for name in Parameters.model_fields]
    assert all(
        f"{flag} " in text for flag in flags + [option.flag for option in LAYOUT_SETTINGS.values()]
    )
    ran = prepack(f"validate buy.csv {EVERY_FLAG} --json -")
    assert Parameters(**ran.json["parameters"]) == every_rule_problem().parameters


@pytest.mark.parametrize("command", ["solve", "tradeoff", "validate", "batch", "season", "demand"])
def test_help_explains_the_main_flags_and_names_the_others(prepack, command):
    short, full = (prepack(f"{command} {flag}").stdout for flag in ("--help", "--help-all"))
    explained = [re.findall(r"^  (--[\w-]+)", text, re.MULTILINE) for text in (short, full)]
    assert "--units" in explained[0] and len(explained[0]) < 25
    assert "--seed" in set(explained[1]) - set(explained[0])
    assert set(explained[1]) <= set(re.findall(r"--[\w-]+", short))


def test_a_flag_overrides_the_sheet_either_way(prepack):
    save_sheets(input_sheets(plain_problem(ship_without_demand=True, seed=3)), "buy.xlsx")
    ran = prepack("validate buy.xlsx --no-ship-without-demand --configurations 2 --json -")
    assert (
        Parameters(**ran.json["parameters"]) == plain_problem(configurations=2, seed=3).parameters
    )


def test_validate_states_what_was_read(prepack):
    Path("buy.csv").write_text("Spring buy\n\nStore,S,M,Total\n007,1,3,4\n012,2,5.5,7.5\n")
    ran = prepack("validate buy.csv --configurations 1 --capacities 4 --json -")
    assert ran.status == 0
    assert (ran.json["stores"], ran.json["items"]) == (["007", "012"], ["S", "M"])
    assert ran.json["demand"] == [[1, 3], [2, 5.5]]
    assert "Read 2 stores, 2 items and 11.5 units from Demand!A3:" in ran.stderr
    assert any("Total" in part for part in ran.json["read"]["skipped"])
    assert all(f"Skipped: {part}" in ran.stderr for part in ran.json["read"]["skipped"])


def test_validate_lists_every_fault_at_once(prepack):
    Path("buy.csv").write_text("Store,S,M\n007,-1,3\n012,2,lots\n013,1,1\n")
    ran = prepack("validate buy.csv --configurations many --capacities 4 --json -")
    assert (ran.status, ran.json["status"]) == (2, "invalid_input")
    assert {fault["cell"] for fault in ran.json["faults"]} == {"B2", "C3", None}
    assert all(words in ran.stderr for words in ("Demand!B2", "Demand!C3", "--configurations"))


def test_validate_finds_rules_that_collide(prepack):
    rules = {"S": ItemRules(presentation_minimum=1, supply=1)}
    save_sheets(input_sheets(plain_problem().replace(item_rules=rules)), "buy.xlsx")
    ran = prepack("validate buy.xlsx --json -")
    assert (ran.status, ran.json["status"], ran.json["proven"]) == (3, "infeasible", True)
    assert ran.json["collisions"][0]["message"] in ran.stderr


@pytest.mark.parametrize("command", ["validate", "solve", "check", "tradeoff"])
def test_a_missing_file_is_one_line(prepack, command):
    ran = prepack(f"{command} nowhere.xlsx --json -")
    assert (ran.status, ran.json["status"]) == (2, "invalid_input")
    (line,) = ran.stderr.splitlines()
    assert "nowhere.xlsx" in line


def test_names_cannot_style_the_terminal(prepack):
    stores = "[red]x[/red]", "\x1b[2Jwipe", "=1+1", ":smile:"
    problem = plain_problem(stores, demand=[[1, 1]] * 4, capacities=50)
    save_sheets(input_sheets(problem), "buy.xlsx")
    ran = prepack("validate buy.xlsx --json -")
    assert r'"[red]x[/red]", "\x1b[2Jwipe", "=1+1", ":smile:" will get nothing' in ran.stderr
    assert "\x1b" not in ran.stderr + ran.stdout
    assert tuple(ran.json["stores"]) == stores


def test_new_never_replaces_a_file_unasked(prepack):
    assert prepack("new buy.xlsx --example").status == 0
    assert prepack("validate buy.xlsx").status == 0
    before = Path("buy.xlsx").read_bytes()
    ran = prepack("new buy.xlsx")
    assert (ran.status, Path("buy.xlsx").read_bytes()) == (2, before)
    assert "already exists" in ran.stderr
    assert prepack("new buy.xlsx --force").status == 0
    assert prepack("validate buy.xlsx").status == 2


@pytest.mark.parametrize("is_terminal", [True, False])
def test_the_bar_is_drawn_on_a_terminal_only(monkeypatch, is_terminal):
    class Stream(io.StringIO):
        def isatty(self):
            return is_terminal

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.setattr(sys, "stderr", stream := Stream())
    with search_progress() as report:
        report(Progress("solving", 3, 30, cost=1234.5, lower_bound=42))
    assert ("3/30 s  cost 1,234.50  bound 42.00" in stream.getvalue()) == is_terminal
    assert bool(stream.getvalue()) == is_terminal
