"""The scripts in examples/ run, and print what they should."""

import runpy
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"
PRINTS = {
    "check_your_own_plan.py": 'Cost 11\nStore "012" gets 12 units, but Max units per store allows',
    "cost_of_each_rule.py": "With every rule: 11\nWithout Max configurations per store: ",
    "file_to_warehouse.py": ": 30 units in ",
    "plan_a_season.py": "4 styles share 3 ratios of S, M, L, XL",
    "plan_from_dataframe.py": "Cost 4 (optimal), fill rate 100%",
    "sales_to_labels.py": "season-export",
}


@pytest.fixture
def run(tmp_path, monkeypatch):
    def run(script, demand="Store,S,M,L\n007,2,4,2\n012,4,6,2\n104,1,2,3\n"):
        (tmp_path / "demand.csv").write_text(demand)
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr("sys.argv", [script, "demand.csv", "out"])
        runpy.run_path(str(EXAMPLES / script), run_name="__main__")

    return run


@pytest.mark.parametrize("script", sorted(path.name for path in EXAMPLES.glob("*.py")))
def test_example(script, run, capsys):
    run(script)
    assert PRINTS[script] in capsys.readouterr().out


def test_the_example_that_reads_a_file_reports_a_bad_cell(run, capsys):
    with pytest.raises(SystemExit, match="2"):
        run("file_to_warehouse.py", "Store,S,M\n007,2,-4\n012,4,6\n")
    assert capsys.readouterr().err.startswith("C2: ")
