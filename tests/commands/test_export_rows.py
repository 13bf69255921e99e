"""The export's rows on Parameters reach the plan workbook, and `export` obeys them."""

from pathlib import Path

import pandas as pd
import pytest
from openpyxl import Workbook

from prepack_core import InputError, load_export_options, load_problem, problem_from_frame
from prepack_core.batch import run
from tests.season.workers import InThisProcess
from tests.warehouse.documents import rows, words

ROWS = {"Sender": "=Acme DC", "GS1 company prefix": "0614141", "Serial register": "reg.sqlite"}


@pytest.fixture(autouse=True)
def _own_documents_and_no_workers(tmp_path, monkeypatch):
    target = "prepack_core.files.documents_folder.user_documents_path"
    monkeypatch.setattr(target, lambda: tmp_path / "Documents")
    monkeypatch.setattr(run, "LocalPool", lambda *_: InThisProcess())


def write_buy(settings, path="in/buy.xlsx"):
    book = Workbook()
    for row in ("Store", "S", "M"), ("North", 2, 2), ("South", 2, 2):
        book.active.append(row)
    sheet = book.create_sheet("Parameters")
    for row in ({"Configurations": 1, "Box capacities": "4"} | settings).items():
        sheet.append(row)
        if isinstance(row[1], str):
            sheet.cell(sheet.max_row, 2).data_type = "s"
    Path(path).parent.mkdir(exist_ok=True)
    book.save(path)


def ssccs(folder):
    return {row["sscc"] for row in rows(Path(folder, "cartons.csv"))}


@pytest.mark.parametrize(
    ("line", "plan"),
    [
        ("solve in/buy.xlsx --no-advice -o out/plan.xlsx", "out/plan.xlsx"),
        ("solve in/buy.xlsx --no-advice -o out/plan.xlsx --keep-sheets", "out/plan.xlsx"),
        ("batch in --no-advice -o out", "out/buy.plan.xlsx"),
        ("batch in --no-advice -o out --keep-sheets", "out/buy.plan.xlsx"),
        ("demand in/buy.xlsx --units 8 -o out/demand.xlsx", "out/demand.xlsx"),
    ],
)
def test_the_rows_mean_the_same_in_another_folder(line, plan, prepack, tmp_path):
    write_buy(ROWS)
    assert prepack(line).status == 0
    options = load_export_options(plan)
    assert (options.sender, options.gs1_prefix) == ("=Acme DC", "0614141")
    assert options.register == tmp_path.resolve() / "in/reg.sqlite"


def test_rows_never_give_an_sscc_twice_and_flags_override_them(prepack, tmp_path):
    write_buy({"Sender": "Acme DC", "GS1 company prefix": "0614141", "First serial": 50})
    for order in "12":
        prepack(f"solve in/buy.xlsx --no-advice --order-number {order} -o {order}.xlsx")
    prepack("export 1.xlsx -o one")
    prepack("export 2.xlsx -o two --sender Depot --gs1-prefix 0614141")
    assert len(ssccs("one") | ssccs("two")) == 4
    assert (tmp_path / "Documents/Prepack Planner/serials.sqlite").exists()
    assert "Acme DC" in words(tmp_path / "one/labels.pdf")
    assert "Depot" in words(tmp_path / "two/labels.pdf")
    plain = load_export_options("1.xlsx", gs1_prefix="none")
    assert (plain.sender, plain.gs1_prefix, plain.first_serial) == ("Acme DC", None, None)


def test_a_season_obeys_the_rows_and_keeps_its_plans_up_to_date(prepack, tmp_path):
    write_buy(ROWS)
    line = "season in/buy.xlsx --no-advice -o out --json -"
    assert prepack(f"{line} --export --first-serial 70").json["next_serial"] == 72
    assert (tmp_path / "in/reg.sqlite").exists()
    write_buy(ROWS | {"Serial register": "other.sqlite"})
    prepack(line)
    assert load_export_options("out/buy.plan.xlsx").register.name == "other.sqlite"


def test_a_prefix_that_lost_its_zero_is_not_handed_on(prepack):
    write_buy(ROWS | {"GS1 company prefix": 614141})
    reading = load_problem("in/buy.xlsx")
    assert reading.export_rows.carried == {"sender": "=Acme DC"}
    assert "Parameters!B4" in reading.unused["GS1 company prefix"]
    assert "Serial register" in reading.unused


def test_a_bad_row_is_refused_by_cell_unless_a_flag_overrides_it(prepack):
    write_buy({"GS1 company prefix": "06-14"})
    with pytest.raises(InputError, match=r"Parameters!B3.*not a GS1 company prefix"):
        load_export_options("in/buy.xlsx")
    assert load_export_options("in/buy.xlsx", gs1_prefix="0614141").default_register is None


def test_a_keyword_that_cannot_bear_on_a_frame_is_named():
    frame = pd.DataFrame({"S": [1, 2], "M": [3, 4]}, index=["North", "South"])
    with pytest.warns(UserWarning, match="Not used here: Encoding"):
        problem_from_frame(frame, configurations=1, capacities=[4], encoding="cp1250")


def test_the_json_never_replaces_a_register_that_only_a_row_names(prepack):
    write_buy(ROWS)
    for _ in "new", "existing":
        assert prepack("season in/buy.xlsx --no-advice -o out --export --json in/reg.sqlite").status
        assert Path("in/reg.sqlite").read_bytes().startswith(b"SQLite")
