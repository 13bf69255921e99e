"""A simulated Excel for Windows, under xlwings' real Windows back end."""

from collections import Counter, defaultdict

import xlwings as xw
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.apps.excel._calc import Calculator

from .com import Charts, ColourScales, Com, Record
from .protected_view import ProtectedView
from .pywin32 import ComError, back_end

CALL_REJECTED = -2147418111
_AUTOMATIC = -4105
_DISCONNECTED = -2147417848

_spoil = Calculator._spoil


def _spoil_unless_by_hand(calculator, *cells):
    """The model searches every formula for each cell written. We start afresh afterwards."""
    if calculator.automatic:
        _spoil(calculator, *cells)


Calculator._spoil = _spoil_unless_by_hand


class Excel:
    def __init__(self, window=1000):
        self.model = ExcelApplication()
        self.window = window
        self.calls = Counter()
        self.statuses = []
        # Settings that the model lacks.
        self.switches = {"Interactive": True, "PrintCommunication": True}
        self.validations = defaultdict(dict)
        # The model styles cell by cell, which is slow, so only tests of the look ask for it.
        self.keeps_looks = False
        # Country, and the decimal, thousands and list separators.
        self.region = 44, ".", ",", ","
        # Asked before each call; it may raise, as a busy Excel does.
        self.interfere = lambda name: None
        self.protected_view = ProtectedView()
        self._closed = []
        self._extras = defaultdict(dict)

    @property
    def com(self):
        return back_end.COMRetryObjectWrapper(Com(self.model.application, self))

    @property
    def app(self):
        return xw.App(impl=back_end.App(xl=self.com))

    def open(self, path):
        return self.app.books[self.model.open_workbook(path).name]

    def add(self):
        return self.app.books[self.model.add_workbook().name]

    def close(self, book):
        model = book.api._inner.model
        book.close()
        self._closed.append(model)

    def settings(self):
        app = self.app
        names = "screen_updating", "display_alerts", "enable_events", "calculation", "status_bar"
        return {name: getattr(app, name) for name in names} | self.switches

    def take_call(self, model, name):
        self.calls[name] += 1
        self.interfere(name)
        self.protected_view.take_call(model, name)
        if any(model is each for each in self._closed):
            raise ComError(_DISCONNECTED, "The object invoked has disconnected from its clients.")

    def after_set(self, model, name, value):
        if name == "StatusBar":
            self.statuses.append(value)
        if name == "Calculation" and value == _AUTOMATIC:
            for book in self.model.application.workbooks_.books:
                book.calculator.rebuild()

    def calculate(self):
        """As F9 does. By hand, the model would leave a formula's precedents as they were."""
        application = self.model.application
        mode, application.calculation = application.calculation, _AUTOMATIC
        for book in application.workbooks_.books:
            book.calculator.rebuild()
            book.calculator.calculate_all()
        application.calculation = mode

    def after_call(self, model, name):
        if name == "Clear":
            self._extras[model.sheet].pop("FormatConditions", None)

    def format_in_english(self, local):
        _, decimal, thousands, _ = self.region
        marks = {ord(decimal): ".", ord(thousands): ","}
        parts = enumerate(local.split('"'))
        return '"'.join(part if index % 2 else part.translate(marks) for index, part in parts)

    def group(self, rows):
        """The model keeps a row's outline level from file to file, but has no call for it."""
        assert rows.whole == "rows", "Excel would guess between rows and columns"
        (area,) = rows.areas
        for row in range(area.top, area.bottom + 1):
            extra = rows.sheet.dims.touch_row(row).extra
            extra["outlineLevel"] = str(int(extra.get("outlineLevel", 0)) + 1)

    def unmodelled(self, model, name):
        if name == "Hwnd":
            return self.window
        if name == "OutlineLevel":
            assert model.whole == "rows", "Excel answers only for a whole row or column"
            record = model.sheet.dims.record(model.areas[0].top)
            return 1 + (int(record.extra.get("outlineLevel", 0)) if record else 0)
        if name == "StartupPath":
            return self.startup_path
        if name == "International":
            return (1, *self.region, "R", "C")
        if name == "FormatConditions":
            scales = self._extras[model.sheet].setdefault(name, ColourScales())
            scales.address = model.vba_get("Address")
            return scales
        if name == "Validation":
            rule = Record(name, Add=lambda *arguments: rule.items.update(added=arguments))
            self.validations[model.sheet.name][model.vba_get("Address").replace("$", "")] = rule
            return rule
        assert name in ("ChartObjects", "PageSetup", "Tab", "Outline"), f"{name} is not simulated"
        extras = self._extras[model]
        return extras.setdefault(name, Charts() if name == "ChartObjects" else Record(name))
