"""Simulates the sales of retail chains whose true size curves are known."""

import csv
from collections.abc import Mapping
from pathlib import Path
from typing import Literal

import numpy as np

from prepack_core.model.base import Floats

Kind = Literal["alike", "groups", "shifted", "different", "narrow"]


def _as_shares(weights: Floats) -> Floats:
    """Scale `weights` so that they add up to 1 along the last axis."""
    return np.asarray(weights / weights.sum(axis=-1, keepdims=True))


def chain_sales(
    kind: Kind,
    stores: int,
    sizes: int,
    periods: int,
    units: float,
    *,
    clump: float = 1,
    swing: float = 0,
    drift: float = 0,
    seed: int = 0,
) -> Floats:
    """Simulate sales as `[store, period, size]`, of about `units` per store and period.

    `kind` says how the stores' size curves differ. The variance of a count is `clump` times that of
    pure chance. In each period, each size's share moves at random by about `swing` for that period
    only, and by about `drift` for good.
    """
    random = np.random.default_rng(seed)
    middles = {
        "groups": random.choice([-0.7, 0, 0.7], stores),
        "shifted": random.normal(0, 0.4, stores),
    }
    places = np.linspace(-2, 2, sizes) - middles.get(kind, np.zeros(stores))[:, None]
    curves = _as_shares(np.exp(-(places**2) / 2))
    if strength := {"different": 10, "narrow": 1}.get(kind):
        curves = _as_shares(random.gamma(curves * strength) + 1e-9)
    volumes, sales = units * random.lognormal(0, 0.6, (stores, 1)), []
    for _ in range(periods):
        curves = _as_shares(curves * random.lognormal(0, drift, curves.shape))
        means = volumes * _as_shares(curves * random.lognormal(0, swing, curves.shape))
        if clump > 1:
            means = random.gamma(means / (clump - 1) + 1e-12, clump - 1)
        sales.append(random.poisson(means))
    return np.stack(sales, axis=1).astype(float)


def season_sales(kind: Kind, consistency: float, units: float, seed: int) -> tuple[Floats, Floats]:
    """Simulate 8 styles in 80 stores and 5 sizes, and return their earlier and their later sales.

    The earlier are `[style, store, period, size]`: about `units` a store for the first style, and
    30 for the others. The later are `[style, store, size]`, about 100 a store. Each style has a
    curve of its own, and sells more in some stores. `consistency` is the part of the variance
    between the stores' curves that all styles share.
    """
    random, places = np.random.default_rng(seed), np.linspace(-2, 2, 5)

    def leans(styles: int) -> Floats:
        if kind == "different":
            return random.normal(0, 0.5, (styles, 80, 5))
        return np.asarray(random.normal(0, 0.4 * (kind != "alike"), (styles, 80, 1)) * places)

    lean = np.sqrt(consistency) * leans(1) + np.sqrt(1 - consistency) * leans(8)
    curves = _as_shares(np.exp(lean - (places - random.normal(0, 0.3, (8, 1, 1))) ** 2 / 2))
    means = curves * random.lognormal(0, 0.6, (80, 1)) * random.lognormal(0, 0.25, (8, 80, 1))
    by_period = means * np.array([units, *[30] * 7])[:, None, None] / 2
    earlier = random.poisson(np.stack([by_period, by_period], axis=2))
    return earlier.astype(float), random.poisson(means * 100).astype(float)


# The true size curve of every store in `selling_out`.
SELLING_OUT = np.array([0.1, 0.2, 0.4, 0.2, 0.1])


def selling_out(stores: int, periods: int, units: float, seed: int = 0) -> tuple[Floats, Floats]:
    """Simulate a size that sells out, and return the sales and the closing stock.

    Both are indexed by `[store, period, size]`. The middle size has stock for a third of its
    demand, and the others never run out.
    """
    random = np.random.default_rng(seed)
    pace = np.linspace(1.3, 0.7, periods)[:, None]
    means = units * random.lognormal(0, 0.5, (stores, 1, 1)) * pace * SELLING_OUT
    wanted = random.poisson(means * random.gamma(10, 0.1, (stores, periods, 1)))
    opening = np.ceil(means.sum(axis=1, keepdims=True) * [9, 9, 1 / 3, 9, 9])
    stock = np.maximum(opening - wanted.cumsum(axis=1), 0)
    return -np.diff(stock, axis=1, prepend=opening), stock


def write_lines(path: Path, sales: Floats, stock: Floats | None = None) -> Path:
    """Write a CSV file with a line for every store, week and size, and return its path.

    The sizes are called 36, 37 and so on.
    """
    store, period, size = np.indices(sales.shape).reshape(3, -1)
    columns = {"Week": period + 1, "Store": store + 1001, "Size": size + 36, "Units sold": sales}
    if stock is not None:
        columns["Stock"] = stock
    with path.open("w", newline="") as file:
        cells = (each.ravel().astype(int).tolist() for each in columns.values())
        csv.writer(file).writerows([list(columns), *zip(*cells, strict=True)])
    return path


def write_styles(path: Path, sales: Mapping[int, Floats]) -> Path:
    """Write a CSV file with a line for every sale of each style's `[store, period, size]`."""
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["Style", "Week", "Store", "Size", "Units sold"])
        for style, units in sales.items():
            for store, period, size in np.argwhere(units).tolist():
                sold = int(units[store, period, size])
                writer.writerow([f"T{style}", period + 1, store, size + 36, sold])
    return path
