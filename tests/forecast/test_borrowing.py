"""A style with few sales borrows from the other styles with its sizes."""

import numpy as np
import pandas as pd
import pytest

from prepack_core import build_demand
from prepack_core.forecast.fitting import pooling

SIZES = ["S", "M", "L"]
# Stores A0 to A5 sell small sizes, and B0 to B5 large ones.
CURVES = {
    f"{kind}{at}": curve for kind, curve in (("A", [6, 3, 1]), ("B", [1, 3, 6])) for at in range(6)
}


def lines_of(style, times, stores=CURVES, sizes=SIZES):
    return [
        [style, store, size, units * times]
        for store in stores
        for size, units in zip(sizes, CURVES[store], strict=True)
    ]


def built(lines):
    sales = pd.DataFrame(lines, columns=["Style", "Store", "Size", "Units sold"])
    return build_demand(sales, units=1200, style="New")


THIN = [
    ["New", store, size, 1] for store, size in zip(list(CURVES)[1:], "SMSLMLLMSLM", strict=True)
]


def test_a_thin_style_follows_how_its_stores_sell_the_others():
    def error(demand):
        return np.mean(
            [np.abs(s.curve - np.divide(CURVES[s.store], 10)).sum() for s in demand.forecast.stores]
        )

    borrowing = built(THIN + lines_of("Old", 20))
    assert error(borrowing) < error(built(THIN)) / 2
    assert {each.pooled_with for each in borrowing.forecast.stores} == {"Other styles"}


def test_a_store_that_sold_none_by_chance_gets_its_share_with_a_notice():
    demand = built(THIN + lines_of("Old", 20))
    assert 80 < sum(demand.problem.demand[demand.problem.stores.index("A0")]) < 120
    assert any("chance that none were in store A0" in notice for notice in demand.notices)


def test_stores_that_did_not_carry_the_style_get_none():
    carried = list(CURVES)[3:9]
    demand = built(lines_of("New", 5, carried) + lines_of("Old", 20))
    assert list(demand.problem.stores) == carried


def test_styles_in_other_sizes_lend_nothing():
    other = lines_of("Shoe", 20, sizes=["36", "37", "38"])
    assert built(THIN + other).problem == built(THIN).problem


@pytest.mark.parametrize(("others", "has_groups"), [("alike", False), ("opposed", True)])
def test_groups_are_searched_for_only_where_the_other_styles_do_not_explain_them(
    others, has_groups, monkeypatch
):
    searches = []
    first_groups = pooling._first_groups
    monkeypatch.setattr(
        pooling, "_first_groups", lambda *given: searches.append(1) or first_groups(*given)
    )
    sizes = SIZES if others == "alike" else SIZES[::-1]
    demand = built(lines_of("New", 5) + lines_of("Old", 20, sizes=sizes))
    assert bool(searches) == has_groups
    for each in demand.forecast.stores:
        assert each.curve == pytest.approx(np.divide(CURVES[each.store], 10), abs=0.02)
