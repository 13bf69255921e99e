"""Which register the Export button uses."""

import pytest

from prepack_core.files import documents_folder as places
from tests.addin.test_buttons import open_inputs, small_problem, text_of


@pytest.fixture
def planned(excel, home, buyer):
    book = open_inputs(excel, home, small_problem())
    buyer.click_and_wait("optimize", book)
    sheet = book.sheets["Parameters"]
    sheet["A70"].value, sheet["B70"].value = "GS1 company prefix", "'0614141"
    sheet["A71"].value = "Serial register"
    return book


def test_a_name_that_is_no_shared_file_is_refused_by_cell(buyer, planned, home, monkeypatch):
    def refusal(name):
        planned.sheets["Parameters"]["B71"].value = name
        buyer.click("export", planned)
        assert planned.sheets["Faults"]["A4"].value == "Parameters!B71" and not buyer.waiting
        return text_of(planned.sheets["Faults"])

    assert "web address" in refusal("https://contoso.example/Buying/serials.sqlite")
    planned.sheets["Parameters"]["B71"].value = "serials.sqlite"
    buyer.click_and_wait("export", planned)
    assert (home / "serials.sqlite").exists()
    monkeypatch.setattr("prepack_addin.excel.connection.WorkbookLocation.folder", None)
    assert "not a full path" in refusal("serials.sqlite")


def test_the_default_register_warns_of_onedrive_and_is_never_begun_again(
    buyer, planned, home, alerts, monkeypatch
):
    monkeypatch.setattr(places, "user_documents_path", lambda: home / "OneDrive/Documents")
    buyer.click_and_wait("export", planned)
    assert "synced by OneDrive" in alerts[-1]
    register = places.documents_folder() / "serials.sqlite"
    register.unlink()
    buyer.click_and_wait("export", planned)
    assert "is not there" in alerts[-1] and not register.exists()
