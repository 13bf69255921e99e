"""The words of transfer lists and till exports."""

from prepack_core.reading.cells import vocabulary


def test_a_transfer_goes_to_its_destination():
    assert all(map(vocabulary.is_store, ["Destination", "To Location", "Transfer-to Code"]))
    assert not any(map(vocabulary.is_store, ["From Location", "Transfer-from Code"]))


def test_cancelled_units_are_no_demand():
    assert not vocabulary.names_units("qty_canceled")
    assert vocabulary.marks_no_sale("Geannuleerd")


def test_retail_store_is_a_place_and_retail_is_not():
    assert vocabulary.is_a_place("Retail Store")
    assert not vocabulary.is_a_place("Retail")
