import atexit
import platform
from io import BytesIO
from types import SimpleNamespace
from unittest import mock

import pytest
import xlwings as xw

from prepack_addin import macros
from prepack_addin.excel import connection
from prepack_addin.jobs import process, watcher, worker
from prepack_addin.system import background
from prepack_core.files import documents_folder
from tests.addin.simulated import pywin32
from tests.addin.simulated.excel import Excel

# This back end was loaded after the add-in made xlwings safe; test_processes.py tests that.
atexit.unregister(pywin32.back_end.cleanup)


@pytest.fixture
def home(tmp_path, monkeypatch):
    """A Windows user with an awkward name. Workers inherit the folders."""
    folder = tmp_path / "Zoë O'Neil & Co"
    folder.mkdir()
    for name in "HOME", "USERPROFILE":
        monkeypatch.setenv(name, str(folder))
    monkeypatch.setenv("APPDATA", str(folder / "AppData/Roaming"))
    monkeypatch.setenv("LOCALAPPDATA", str(folder / "AppData/Local"))
    monkeypatch.setattr(platform, "system", lambda: "Windows")
    monkeypatch.setattr(documents_folder, "user_documents_path", lambda: folder / "Documents")
    return folder


@pytest.fixture
def desktop(home, monkeypatch):
    """The running Excels, and the message boxes that were shown."""
    desktop = SimpleNamespace(excels=[], alerts=[])
    back_end = pywin32.back_end

    def message_box(window, text, title, style):
        desktop.alerts.append(text)
        return 1

    def excel_of(window):
        excel = next(each for each in desktop.excels if each.window == window)
        excel.protected_view.take_connection()
        return excel.com

    monkeypatch.setattr(back_end, "get_excel_hwnds", lambda: [e.window for e in desktop.excels])
    monkeypatch.setattr(back_end, "get_xl_app_from_hwnd", excel_of)
    monkeypatch.setattr(back_end, "N_COM_ATTEMPTS", 20)
    monkeypatch.setattr(back_end.win32api, "MessageBox", message_box)
    monkeypatch.setattr(xw.engines, "active", pywin32.engine)
    monkeypatch.setitem(xw.engines.engines_by_name, "excel", pywin32.engine)
    monkeypatch.setattr(connection, "_PAUSE_SECONDS", 0.001)
    monkeypatch.setattr(process, "POLL_SECONDS", 0.02)
    # A guard would look for this computer's own Excel.
    guard = mock.Mock(side_effect=lambda *_, **__: SimpleNamespace(stdin=BytesIO()))
    monkeypatch.setattr(background, "start_module", guard)
    return desktop


@pytest.fixture
def excel(desktop):
    desktop.excels.append(Excel())
    return desktop.excels[0]


@pytest.fixture
def alerts(desktop):
    return desktop.alerts


@pytest.fixture
def buyer(desktop, monkeypatch):
    return Buyer(monkeypatch)


class Buyer:
    """Clicks buttons. The watcher runs in this process, since the simulated Excel is here."""

    def __init__(self, monkeypatch):
        self.waiting = []
        self.workers = []
        self.real_workers = False
        self.start_process = process.start
        monkeypatch.setattr(process, "start", self._start)

    def click(self, action, book):
        macros.click(action, book.name.encode("utf-16-be").hex() if book else "")

    def wait(self):
        with macros.logging_to_file():
            while self.waiting:
                watcher.watch(self.waiting.pop(0))

    def click_and_wait(self, action, book):
        self.click(action, book)
        self.wait()

    def _start(self, module, job):
        if module == "watcher":
            return self.waiting.append(job)
        if self.real_workers:
            self.workers.append(self.start_process(module, job))
            return self.workers[-1]
        job.finish(worker.work(job))
        return SimpleNamespace(pid=0, poll=lambda: 0, kill=lambda: None, wait=lambda: 0)
