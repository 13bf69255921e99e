"""Each declared setting, set in turn for each command, is either obeyed or named in a notice.

The commands are real. To be quick, their workbooks stay in memory as cells, and the search and the
printing of documents only note what they are given. A setting is obeyed if it changes that, or the
Parameters that are written, or the command's faults.
"""

import json
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import pytest
from typer.main import get_command

from prepack_core import Configuration, Plan, PrepackError, Tradeoff, TradeoffPoint, solvers
from prepack_core.cli.program import app
from prepack_core.files import save
from prepack_core.reading import read_problem
from prepack_core.reading.steps import VALIDATE
from prepack_core.settings.table import EXPORT_SETTINGS, SETTINGS
from prepack_core.sheets.grid import Book
from prepack_core.writing import result_sheets, template_sheets
from prepack_core.writing.results.sheets import book_of
from tests.reading.books import book, cells, grid
from tests.season.workers import InThisProcess

DEMAND = (
    "Style|Store|Colour|Size|Qty / Tee|North|Navy|S|5 / Tee|North|Navy|M|2 / "
    "Tee|South|Navy|S|2 / Tee|South|Navy|M|2"
)
ITEMS = "Item|Supply / Navy S|50"
REQUIRED = {"configurations": 2, "capacities": "4"}
FOR_DEMAND = {"units": 20, "ship_without_demand": "No"}
COMMANDS = {
    "validate": "validate in/buy.xlsx",
    "solve": "solve in/buy.xlsx -o out.xlsx",
    "tradeoff": "tradeoff in/buy.xlsx",
    "tradeoff -o": "tradeoff in/buy.xlsx -o out.xlsx",
    "check": "check buy.plan.xlsx",
    "check -o": "check buy.plan.xlsx -o out.xlsx",
    "export": "export buy.plan.xlsx -o out",
    "batch": "batch in -o out --force",
    "batch --export": "batch in -o out --force --export",
    "season": "season in/buy.xlsx -o out --force",
    "season --export": "season in/buy.xlsx -o out --force --export",
    "demand": "demand in/buy.xlsx -o out.xlsx",
}
BY_KIND = {"whole": 3, "decimal": 3, "yes or no": "Yes", "text": "Other"}
# Where the value for its kind will not do. A column called Other is refused, which shows that the
# reader was given the setting.
VALUES = {
    "capacities": "4, 6",
    "units": 40,
    "holdback": "10%",
    "overlimit": 3,
    "solver": "cp",
    "delivery_date": "2027-03-15",
    "gs1_prefix": "0614141",
    "curve": "S=1,M=3",
    "colours": "Red=1",
    "range": "A1:E3",
    "where": "Size=S",
    "totals": "skip",
    "skip_unlabelled": "Other",
    "decimal_mark": "comma",
    "encoding": "cp1250",
    "ignore_rules": "Supply",
    "paper": "letter",
}


class Commands:
    """Runs command lines on a book with some rows, and gathers their effects."""

    def __init__(self, monkeypatch, capsys):
        self._program, self._capsys = get_command(app), capsys
        self._problem = read_problem(book(DEMAND, Items=ITEMS), REQUIRED).problem
        packs = (Configuration(name="A", units=(2, 2)),)
        stores, items = self._problem.stores, self._problem.items
        plan = Plan(stores=stores, items=items, configurations=packs, shipments=((1,), (1,)))
        self._result = solvers.review(self._problem, plan)
        self._plan_sheets = book_of(result_sheets(self._problem, self._result)).sheets
        self._workbook = save.workbook_bytes(template_sheets()[:1])
        review = solvers.review
        # A module that is first imported while a stand-in is in place would keep it for good.
        for module in "season.api", "forecast.api", "planning", "warehouse.workbook_options":
            import_module(f"prepack_core.{module}")
        for target, stand_in in {
            "files.load._open": self._open,
            "files.save._build": self._build,
            "planning.make_plan": self._search,
            "batch.jobs.make_plan": self._search,
            "season.jobs.make_plan": self._search,
            "solvers.tradeoff": self._tradeoff,
            "solvers.review": lambda problem, plan: self._search(problem) and review(problem, plan),
            "solvers.warm_up": lambda *_: None,
            "warehouse.export": self._print,
            "batch.jobs.write_export": self._print,
            "batch.run.LocalPool": lambda *_: InThisProcess(),
            "files.documents_folder.user_documents_path": Path.cwd,
        }.items():
            monkeypatch.setattr(f"prepack_core.{target}", stand_in)

    def run(self, line, rows, **sheets):
        """Return the command's effects, and its notices of unused settings in each place."""
        self._effects, self._on_sheets, self._is_export = [], [], "export" in line
        table = [[SETTINGS[name].title, value] for name, value in (REQUIRED | rows).items()]
        self._input = book(DEMAND, Parameters=table, Items=ITEMS, **sheets)
        with pytest.raises(SystemExit):
            self._program.main([*line.split(), "--json", "-"])
        printed, told = self._capsys.readouterr()
        document = json.loads(printed)
        results = [document, *document.get("files", ()), *document.get("styles", ())]
        keys = "error", "parameters", "demand", "item_rules", "colour"
        self._effects += [[each.get(key) for key in keys] for each in results]
        places = told, printed, "\n".join(self._on_sheets)
        return self._effects, [_notices_in(place) for place in places]

    def _open(self, path, encoding):
        has_plan = path.name.endswith(".plan.xlsx")
        return Book({**self._input.sheets, **(self._plan_sheets if has_plan else {})})

    def _build(self, sheets, *_):
        for sheet in sheets:
            # An export must obey a row, and not only hand it on.
            if sheet.name in ("Parameters", "Demand", "Items") and not self._is_export:
                self._effects.append(sheet.values_in(sheet.used_area))
            elif not sheet.hidden:
                self._on_sheets += [str(row) for row in sheet.values_in(sheet.used_area)]
        return self._workbook

    def _search(self, problem, **_):
        if problem != self._problem:
            self._stop_at(problem)
        return self._result

    def _tradeoff(self, problem, **_):
        points = (TradeoffPoint(configurations=1, result=self._search(problem), settled=True),)
        baselines = {"ratio_pack": None, "current_packs": None}
        return Tradeoff(points=points, recommended=1, reason="", seconds=0, **baselines)

    def _print(self, problem, plan, folder, options, *_):
        self._stop_at((problem, replace(options, shipment=None)))

    def _stop_at(self, effect):
        self._effects.append(effect)
        raise PrepackError("The rest is not needed.")


def _notices_in(text):
    return [part.partition("\n")[0] for part in text.split("Not used here: ")[1:]]


@pytest.fixture
def commands(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").mkdir()
    (tmp_path / "in/buy.xlsx").write_text("stands for the book")
    return Commands(monkeypatch, capsys)


@pytest.mark.parametrize("command", COMMANDS)
def test_each_setting_is_obeyed_or_named(command, commands):
    line, rows = COMMANDS[command], FOR_DEMAND if command == "demand" else {}
    usual, notices = commands.run(line, rows)
    assert notices == [[], [], []] and commands.run(line, rows)[0] == usual
    for name, setting in SETTINGS.items():
        if " " in command and name not in EXPORT_SETTINGS:
            continue  # The plain command has covered it.
        value = VALUES.get(name) or BY_KIND[setting.accepts.kind]
        if setting.section:
            effects, (told, in_json, on_sheet) = commands.run(line, rows | {name: value})
        elif "export" in command:
            effects, (told, in_json, on_sheet) = commands.run(
                f"{line} {setting.flag} {value}", rows
            )
        else:
            continue  # It has no row, and no flag here.
        if not told:
            assert effects != usual, f"{setting.title} is passed over in silence"
            continue
        assert [notice.startswith(f"{setting.title} (") for notice in told] == [True]
        assert command == "export" or in_json, setting.title
        assert on_sheet or " -o " not in line or command == "export", setting.title
        assert effects == usual, f"{setting.title} is used"


def test_a_column_on_styles_is_obeyed_or_named(commands):
    usual, _ = commands.run(COMMANDS["validate"], {})
    for name, setting in SETTINGS.items():
        value = VALUES.get(name) or BY_KIND[setting.accepts.kind]
        styles = [["Style", setting.title], ["Tee", value]]
        if name != "style":
            effects, (told, _, _) = commands.run(COMMANDS["validate"], {}, Styles=styles)
            assert (effects != usual) != (f"{setting.title} on Styles (" in str(told)), name


def test_one_notice_names_rows_columns_and_sheets_with_the_step_that_uses_each(commands):
    sheets = {"Styles": "Style|Pack group / Tee|Tops", "On_hand": "Store|Units / North|1"}
    rows = {"curve": "S=1,M=2", "grades": "A=1", "by_colour": "Yes", "encoding": "cp1250"}
    assert commands.run(COMMANDS["solve"], rows, **sheets)[1][0] == [
        "By colour (for prepack season or Season); Encoding (for a text file); Size curve, Grades, "
        "the sheet On hand (for prepack demand or Build demand); Pack group (for prepack season or "
        "Season, with Shared packs)."
    ]
    (told,) = commands.run(COMMANDS["demand"], FOR_DEMAND, Sales=DEMAND, Styles=sheets["Styles"])[
        1
    ][0]
    assert told.startswith("the sheet Styles (for prepack season")


def test_a_season_names_the_row_but_not_the_flag_of_style(commands):
    assert commands.run(COMMANDS["season"], {"style": "Tee"})[1][0]
    assert not commands.run(f"{COMMANDS['season']} --style Tee", {})[1][0]


def test_a_layout_setting_that_another_overrules_is_named():
    flags = REQUIRED | {"size_column": "Size", "ignore_columns": "Size"}
    assert read_problem(book(DEMAND), flags).unused == {
        "Ignore columns": "Size column names the same column"
    }


def test_count_lines_is_named_for_a_table_with_its_stores_across():
    flags = REQUIRED | {"stores_in": "columns", "count_lines": True}
    reading = read_problem(book("Size|North|South / S|1|2 / M|2|3"), flags)
    assert list(reading.unused) == ["Count lines"]


def test_blanks_and_defaults_are_never_named():
    rows = cells("By colour|No / Extension digit|0 / Totals|check / Sender| / Encoding|")
    source = book(DEMAND, Parameters=grid(rows, "Parameters"), Store_list="Store|Volume")
    assert read_problem(source, REQUIRED, step=VALIDATE).unused == {}
    assert read_problem(book_of(template_sheets(example=True)), step=VALIDATE).unused == {}
