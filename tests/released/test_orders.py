"""Workbooks of a release that knew no buy give the orders that they gave.

Release 6434019 wrote the samples, and the two purchase orders by `export`:

    demand sales.csv --units 100 --holdback 10% ... -o built.xlsx
    solve built.xlsx
    solve kept.xlsx --keep-sheets      with Units to buy 60 and Holdback 10%, which it ignored
"""

import json
from dataclasses import astuple

import pytest
from typer.testing import CliRunner

from prepack_core import load_plan, load_problem, order_lines
from prepack_core.cli.program import app
from tests.released.folders import SAMPLES
from tests.warehouse.documents import rows

BUY = SAMPLES / "buy-6434019"


def run(*arguments):
    result = CliRunner().invoke(app, [*map(str, arguments), "--json", "-"])
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def order_of(path):
    reading, found = load_plan(path)
    return [astuple(line) for line in order_lines(reading.problem, found.plan)]


@pytest.mark.parametrize(("name", "plan_id"), [("built", "PHVEG04S"), ("kept", "P3PESK4R")])
def test_a_released_plan_gives_the_order_that_it_gave(name, plan_id, tmp_path):
    done = run("export", BUY / f"{name}.plan.xlsx", "-o", tmp_path)
    assert done["plan_id"] == plan_id
    assert rows(tmp_path / "purchase-order.csv") == rows(BUY / f"{name}.purchase-order.csv")
    told = [notice for notice in done["notices"] if "Units to buy, Holdback (" in notice]
    assert ["optimize again" in notice for notice in told] == ([True] if name == "kept" else [])


def test_released_demand_is_still_the_problem_that_was_solved():
    built, solved = load_problem(BUY / "built.xlsx"), load_plan(BUY / "built.plan.xlsx")[0]
    assert built.problem.with_parameters(solver="cp", time_limit=5) == solved.problem
    assert built.problem.parameters.units is None and not built.unused


@pytest.mark.parametrize("flags", [(), ("--keep-sheets",)])
def test_only_optimizing_again_applies_the_buy(flags, tmp_path):
    copy = tmp_path / "checked.xlsx"
    assert run("check", BUY / "kept.plan.xlsx", "-o", copy, *flags)["notices"] == []
    assert order_of(copy) == order_of(BUY / "kept.plan.xlsx")
    parameters = load_problem(copy).problem.parameters
    assert (parameters.units, parameters.holdback) == (60, "10%")
