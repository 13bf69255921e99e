"""Our AppleScript calls, checked against the dictionary of Excel for Mac that xlwings ships."""

import importlib
import sys
from inspect import signature
from types import SimpleNamespace
from unittest import mock

import pytest
import xlwings
from xlwings import mac_dict

from prepack_addin.excel.platforms.calls import PageSetup, PlatformCalls
from prepack_addin.excel.platforms.windows import WindowsCalls
from prepack_core.sheets.description import Area, Validation
from prepack_core.sheets.grid import CellError

PLACES = {name for name, _ in (*mac_dict.properties, *mac_dict.elements)}
COMMANDS = {name: {key for key, _ in keys} for name, _, keys in mac_dict.commands}
CONSTANTS = {name for name, _ in mac_dict.enums}


class Reference:
    """As appscript does, it refuses any term that is not in the dictionary."""

    def __init__(self, events, answers, path=""):
        self._events, self._answers, self._path = events, answers, path

    def __getattr__(self, name):
        if name in COMMANDS and name not in PLACES and name not in ("get", "set"):
            return lambda **named: self._send(name, named)
        assert name in PLACES, f"{name} is not in the dictionary"
        return Reference(self._events, self._answers, f"{self._path}.{name}".lstrip("."))

    def __getitem__(self, index):
        return self

    def get(self):
        return self._answers[self._path]

    def set(self, value):
        self._events[self._path] = value

    def _send(self, command, named):
        assert set(named) <= COMMANDS[command]
        self._events[command] = named
        return self._answers.get(named.get("data_type", command))


class Keywords:
    def __getattr__(self, name):
        assert name in CONSTANTS, f"{name} is not in the dictionary"
        return name


@pytest.fixture
def mac(monkeypatch):
    back_end = SimpleNamespace(kw=Keywords(), cleanup=print, hfs_to_posix_path=lambda _: "/posix")
    monkeypatch.setitem(sys.modules, "xlwings._xlmac", back_end)
    monkeypatch.setattr(xlwings, "_xlmac", back_end, raising=False)
    return importlib.reload(importlib.import_module("prepack_addin.excel.platforms.mac")).MacCalls()


def thing(**answers):
    """Stands for an app, book, sheet or range."""
    made = mock.Mock(events={}, shape=(1, 3))
    made.api = made.sheet.api = made.sheet.book.app.api = Reference(made.events, answers)
    return made


def test_both_systems_answer_every_call(mac):
    def calls(kind):
        public = (name for name in vars(kind) if not name.startswith("_"))
        return {name: list(signature(getattr(kind, name)).parameters) for name in public}

    assert calls(type(mac)) == calls(WindowsCalls) == calls(PlatformCalls)


def test_drawing_calls(mac):
    sheet = thing(autofilter_mode=True)
    mac.activate(sheet)
    mac.set_local_format(sheet, "0,0")
    mac.remove_filter(sheet)
    mac.add_filter(sheet)
    mac.group_rows(sheet)
    mac.freeze(sheet, 1, 2)
    mac.set_tab_colour(sheet, "#010203")
    mac.set_page(sheet, PageSetup(True, 2, "$1:$1", ""))
    mac.add_validation(sheet, Validation(Area(0, 0), "whole", "Help"), ["0", "9"])
    mac.set_borders(sheet, "#000000")
    assert (
        sheet.events.items()
        >= {
            "number_format_local": "0,0",
            "autofilter_mode": False,
            "outline_object.summary_row": "summary_above",
            "group": {},
            "windows.split_row": 1,
            "windows.split_column": 2,
            "windows.freeze_panes": True,
            "sheet_tab.color": (1, 2, 3),
            "page_setup_object.page_orientation": "landscape",
            "page_setup_object.fit_to_pages_wide": 2,
            "validation.input_message": "Help",
        }.items()
    )
    assert sheet.events["add_data_validation"]["formula2"] == "9"
    assert "inside_horizontal" not in sheet.borders.set.call_args.args[0]


def test_questions(mac):
    marks = {"decimal_separator": ",", "thousands_separator": ".", "list_separator": ";"}
    assert mac.regional_settings(thing(country_setting=49.0, **marks)) == (49, ",", ".", ";")
    assert mac.is_protected(thing(protect_contents=True))
    assert mac.is_grouped(thing(outline_level=2)) and not mac.is_grouped(thing(outline_level=1))
    assert mac.is_filtered(thing(filter_mode=True))
    assert not mac.is_structure_protected(thing(protect_structure=False))
    assert mac.count_filled(thing(evaluate=3.0)) == 3
    for name in "https://host/a.xlsx", "/Users/a.xlsx", "Book1":
        assert mac.full_name(thing(full_name=name)) == name
    assert mac.full_name(thing(full_name="Macintosh HD:Users:a.xlsx")) == "/posix"
    assert mac.is_busy(SimpleNamespace(errornumber=-1712)) and not mac.is_busy(ValueError())


@pytest.mark.parametrize(
    ("values", "texts", "expected"),
    [
        ([[None]], "#WERT!", [[CellError("#WERT!")]]),
        ([[1.0, None]], ["####", ""], [[1.0, None]]),
        ([[None], [2.0]], [["#SPILL!"], ["2"]], [[CellError("#SPILL!")], [2.0]]),
    ],
)
def test_an_error_cell_is_never_taken_for_a_blank(mac, values, texts, expected):
    cells = thing(string_value=texts)
    cells.options.return_value.value = values
    assert mac.values(cells) == expected


@pytest.mark.parametrize(("name", "is_in_front"), [("Buy.xlsx", False), (object(), True)])
def test_no_active_workbook_is_taken_for_protected_view(mac, name, is_in_front):
    app = thing(**{"active_workbook.name": name})
    app.books = {"Buy.xlsx": "the workbook"}
    assert mac.has_protected_view_in_front(app) is is_in_front
