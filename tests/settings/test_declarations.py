"""A setting's flag, row, keyword and help all follow from its one declaration."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from openpyxl import load_workbook
from pydantic import ValidationError

import prepack_core
from prepack_core import ItemRules, Parameters, StoreRules
from prepack_core.settings.table import SETTINGS

GIFT_WRAP = """
    gift_wrap: Annotated[
        bool, Setting("Gift wrap", values.YES_OR_NO, Section.MORE_RULES, "Yes wraps every box.")
    ] = False
"""
SCRIPT = """
import contextlib, sys
from openpyxl import load_workbook
from prepack_core import Parameters
from prepack_core.cli import app

def prepack(line):
    with contextlib.suppress(SystemExit):
        app(line.split())

prepack("solve --help-all")
prepack("new buy.xlsx --example")
prepack("validate buy.xlsx --json default.json")
prepack("validate buy.xlsx --gift-wrap --json flag.json")
book = load_workbook("buy.xlsx")
next(row for row in book["Parameters"] if row[0].value == "Gift wrap")[1].value = "Yes"
book.save("wrapped.xlsx")
prepack("validate wrapped.xlsx --json row.json")
prepack("validate wrapped.xlsx --no-gift-wrap --json negated.json")
assert Parameters(configurations=1, capacities=4, gift_wrap=True).gift_wrap
"""


def test_a_new_yes_or_no_setting_takes_one_declaration(tmp_path):
    package = shutil.copytree(Path(prepack_core.__file__).parent, tmp_path / "prepack_core")
    declarations = package / "settings" / "problem.py"
    last = "\n\nclass OrderSettings"
    source = declarations.read_text(encoding="utf-8")
    declarations.write_text(source.replace(last, GIFT_WRAP + last), encoding="utf-8")

    ran = subprocess.run(
        [sys.executable, "-c", SCRIPT],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )

    assert ran.returncode == 0, ran.stderr
    assert "--gift-wrap / --no-gift-wrap Yes wraps every box." in " ".join(ran.stdout.split())
    rows = list(load_workbook(tmp_path / "buy.xlsx")["Parameters"].values)
    assert ("Gift wrap", "No", "Yes wraps every box.") in rows
    read = {
        path.stem: json.loads(path.read_bytes())["parameters"]["gift_wrap"]
        for path in tmp_path.glob("*.json")
    }
    assert read == {"default": False, "flag": True, "row": True, "negated": False}


def test_no_two_settings_share_a_title_or_a_flag():
    assert len({each.title.casefold() for each in SETTINGS.values()}) == len(SETTINGS)
    assert len({each.flag for each in SETTINGS.values()}) == len(SETTINGS)


def parameters(**given):
    return Parameters(**{"configurations": 1, "capacities": 4, **given})


@pytest.mark.parametrize(
    ("model", "name", "accepted", "refused"),
    [
        (parameters, "configurations", [1, 50], [0, 51, 1.5, None]),
        (parameters, "time_limit", [0.001, 1e9], [0, float("inf"), None]),
        (parameters, "seed", [0, 2**63 - 1], [-1, 2**63]),
        (parameters, "loose_cost", [None, 0, 1e9], [-1, float("nan"), 2e9]),
        (parameters, "solver", ["cp"], ["best"]),
        (parameters, "overlimit", [0, "20%", "unlimited"], [-1, "some", None]),
        (parameters, "vendor", [None, "Acme"], ["", 7]),
        (ItemRules, "max_per_box", [None, 0, 1000], [-1, 1001]),
        (StoreRules, "priority", [None, 0.1, 1e6], [0, 2e6]),
    ],
)
def test_the_model_holds_a_value_to_its_declaration(model, name, accepted, refused):
    assert [getattr(model(**{name: value}), name) for value in accepted] == accepted
    for value in refused:
        with pytest.raises(ValidationError):
            model(**{name: value})
