"""The statistics, on simulated chains whose truth is known."""

import numpy as np
import pytest
from scipy import stats

from benchmarks.sales import SELLING_OUT, chain_sales, selling_out
from prepack_core.forecast.data.buy import net_demand
from prepack_core.forecast.data.history import History
from prepack_core.forecast.fitting.design_effect import estimate_design_effect
from prepack_core.forecast.fitting.history_fit import fit_history
from prepack_core.forecast.fitting.lost_sales import _expected_excess, lost_sales
from prepack_core.forecast.fitting.pooling import Grouping, pool
from prepack_core.forecast.fitting.shelves import Shelves
from prepack_core.forecast.fitting.size_curves import fit_curves


def error(curves, actual):
    curves = curves / curves.sum(axis=-1, keepdims=True)
    return np.abs(curves * actual.sum(axis=1, keepdims=True) - actual).sum() / actual.sum()


def history_of(sales, stock, kept=None):
    store, period, size = np.nonzero(np.ones(sales.shape) if kept is None else kept)
    stores, periods, sizes = ([str(n) for n in range(count)] for count in sales.shape)
    cells, one = (store, period, size), np.zeros_like(store)
    return History(
        stores, [""], sizes, periods, store, one, size, period, one, sales[cells], stock[cells]
    )


@pytest.mark.parametrize(
    ("kind", "periods", "units", "noise", "most"),
    [
        ("alike", 1, 30, {}, 1.02),
        ("alike", 4, 60, {"clump": 4}, 1.02),
        ("alike", 4, 400, {"swing": 0.25}, 1.02),
        ("groups", 1, 20, {}, 0.85),
        ("shifted", 2, 30, {}, 0.96),
        ("different", 3, 100, {}, 1.02),
        ("different", 6, 200, {"drift": 0.3}, 0.9),
        ("narrow", 1, 15, {}, 1.02),
    ],
)
def test_one_set_of_defaults_matches_the_better_of_own_and_chain(kind, periods, units, noise, most):
    sales = chain_sales(kind, 100, 6, periods + 1, units, **noise)
    before, actual = sales[:, :-1], sales[:, -1]
    chain = before.sum(axis=(0, 1))
    rival = min(error(chain, actual), error(before.sum(axis=1) + 1e-9 * chain, actual))
    assert error(fit_curves(before, np.ones(before.shape[:2])).shares, actual) <= most * rival


def test_sales_that_come_in_clumps_are_worth_fewer_customers():
    threes = 3 * chain_sales("different", 200, 5, 4, 40)
    assert estimate_design_effect(threes).clump == pytest.approx(3, rel=0.15)


def test_the_buyers_groups_are_used_only_where_they_explain_the_sales():
    random, group = np.random.default_rng(0), np.arange(90) % 2
    counts = random.poisson(np.array([[2, 2, 1], [1, 2, 2]])[group] * 1.5).astype(float)
    pooled = pool(counts, Grouping(group))
    assert pooled.by_name
    assert pooled.curves[group == 0, 0].mean() == pytest.approx(0.4, abs=0.05)
    assert not pool(chain_sales("groups", 90, 5, 1, 60)[:, 0], Grouping(group)).by_name


@pytest.mark.parametrize("lists_every_week", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_a_size_that_sells_out_a_third_of_the_way_is_recovered(seed, lists_every_week):
    sales, stock = selling_out(60, 12, 20, seed)
    fit = fit_history(history_of(sales, stock, None if lists_every_week else sales > 0))
    shares = fit.volumes @ fit.curves.shares / fit.volumes.sum()
    assert shares == pytest.approx(SELLING_OUT, abs=0.02)
    assert sales[..., 2].sum() / sales.sum() < SELLING_OUT[2] - 0.15
    assert np.flatnonzero(fit.lost.any(axis=0)).tolist() == [2]


@pytest.mark.parametrize("seed", range(3))
def test_shelves_that_sell_out_early_by_chance_are_corrected_for(seed):
    # Every store has two units of the middle size, and sells about ten units in all.
    wanted = np.random.default_rng(seed).poisson(0.4 * SELLING_OUT, (3000, 24, 5))
    opening = np.broadcast_to([99, 99, 2, 99, 99], (3000, 1, 5))
    stock = np.maximum(opening - wanted.cumsum(axis=1), 0)
    sales = -np.diff(stock, axis=1, prepend=opening)
    lost = lost_sales(Shelves.of(history_of(sales, stock)))
    # The estimates are 5% to 14% too high with the correction, and 22% to 27% without it.
    assert lost.sum() == pytest.approx((wanted - sales).sum(), rel=0.18)


@pytest.mark.parametrize(("least", "mean", "shape"), [(1, 0.4, 3), (5, 7, 2), (30, 12, 500)])
def test_the_expected_lost_sales_are_those_of_the_distribution(least, mean, shape):
    counts = np.arange(least, 2000)
    chances = stats.nbinom.pmf(counts, shape, shape / (shape + mean))
    found = _expected_excess(*(np.array([float(each)]) for each in (least, mean, shape)))
    assert found[0] == pytest.approx(np.average(counts, weights=chances) - least)


@pytest.mark.parametrize("seed", range(20))
def test_any_split_adds_up_and_levels_the_stores_that_need_stock(seed):
    random = np.random.default_rng(seed)
    shares = random.random((7, 3)) * (random.random((7, 3)) < 0.8)
    shares /= shares.sum()
    on_hand = random.poisson(random.choice([0, 3, 200], shares.shape)).astype(float)
    units = int(random.integers(2, 3000))
    demand = net_demand(units, shares, on_hand)
    assert demand.sum() == pytest.approx(units, abs=1e-9)
    assert demand.min() >= 0 and not demand[shares == 0].any()
    largest = np.argmax(np.where(demand > 0, shares, 0))
    level = (demand + on_hand).flat[largest] / shares.flat[largest]
    assert demand == pytest.approx(np.maximum(level * shares - on_hand, 0), abs=0.1)
