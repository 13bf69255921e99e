"""Measures how well `prepack demand` forecasts sizes, and how it copes with a million lines.

python -m benchmarks.demand [files FOLDER] [chains] [borrowing] [sellouts] [million]
"""

import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from prepack_core import build_demand
from prepack_core.model.base import Floats

from .process_tree import require, watch
from .sales import (
    SELLING_OUT,
    Kind,
    chain_sales,
    season_sales,
    selling_out,
    write_lines,
    write_styles,
)

_CHAINS: dict[str, tuple[Kind, dict[str, Any]]] = {
    "Stores alike": ("alike", {}),
    "Three groups": ("groups", {}),
    "Each runs smaller or larger": ("shifted", {}),
    "All different": ("different", {}),
    "Each sells a size or two": ("narrow", {}),
    "Alike, sales in clumps": ("alike", {"clump": 4}),
    "Alike, periods swing": ("alike", {"swing": 0.25}),
    "Different and drifting": ("different", {"drift": 0.2}),
}
# Each is stores, sizes, periods to fit on, and units sold per store and period.
_SHAPES = (150, 6, 1, 15), (150, 6, 1, 400), (150, 6, 4, 8), (25, 10, 5, 200)
_SEEDS = range(5)
# How the stores differ, and how much of that difference is the same in every style.
_SEASONS: dict[str, tuple[Kind, float]] = {
    "Stores alike": ("alike", 1),
    "Each runs smaller or larger": ("shifted", 1),
    "The same, half of it by style": ("shifted", 0.5),
    "The same, all of it by style": ("shifted", 0),
    "All different": ("different", 1),
}
_UNITS_A_STORE, _SEASON_SEEDS = (2, 10, 60), range(20, 23)


def files(folder: Path) -> None:
    """Print the error of three kinds of size curve on the last year of each CSV file in `folder`.

    The curves are each store's own, the whole chain's, and those that `prepack demand` chooses. All
    are fitted on the earlier years. A file has a period column, Store, Size and Units sold.
    """
    print("| File | Own | Chain | Chosen |\n|---|---|---|---|")
    for path in sorted(folder.glob("*.csv")):
        lines = pd.read_csv(path, dtype={"Store": str, "Size": str})
        years = lines.iloc[:, 0].astype(str).str[:4]
        earlier = lines[years < years.max()]
        forecast = build_demand(earlier, units=100_000).forecast
        before, actual = (
            part.pivot_table("Units sold", "Store", "Size", "sum", 0)[list(forecast.sizes)]
            for part in (earlier, lines[years == years.max()])
        )
        chain = before.sum() / before.sum().sum()
        curves = {each.store: each.curve for each in forecast.stores}
        chosen = pd.DataFrame(curves, list(forecast.sizes)).T
        errors = []
        own = before.div(before.sum(axis=1), axis=0)
        # A store that a table lacks gets the chain's curve, so the empty table stands for that.
        for table in (own, chosen[:0], chosen):
            expected = table.reindex(actual.index).fillna(chain).mul(actual.sum(axis=1), axis=0)
            errors.append(f"{(expected - actual).abs().sum().sum() / actual.sum().sum():.2%}")
        print(f"| {path.name} | {' | '.join(errors)} |")


def chains(path: Path) -> None:
    """Print how the chosen curves compare with the better of own and chain curves, in simulation.

    A cell is the ratio of their errors: the mean over the seeds, and then the worst. `path` is a
    scratch file for the sales.
    """
    print("| Chain | " + " | ".join(map(str, _SHAPES)) + " |\n|---" + "|---" * len(_SHAPES) + "|")
    for name, (kind, noise) in _CHAINS.items():
        cells = []
        for stores, sizes, periods, units in _SHAPES:
            ratios = []
            for seed in _SEEDS:
                sales = chain_sales(kind, stores, sizes, periods + 1, units, seed=seed, **noise)
                test = build_demand(write_lines(path, sales), units=10_000).forecast.backtest
                assert test is not None
                ratios.append(test.errors.chosen / min(test.errors.own, test.errors.chain))
            cells.append(f"{np.mean(ratios):.2f} ({max(ratios):.2f})")
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def _errors_of_borrowing(path: Path, earlier: Floats, later: Floats, styles: int) -> Floats:
    """Return the errors on `later` of fitting the first few styles alone, and with the others.

    `earlier` is `[style, store, period, size]`, and `later` is `[style, store, size]`. An error is
    the units in the wrong size, or in the wrong store or size, as a share of those sold. The result
    is `[alone or not, kind of error]`.
    """
    errors = np.zeros((2, 2))
    for style, actual in enumerate(later[:styles]):
        for way, sales in enumerate(({style: earlier[style]}, dict(enumerate(earlier)))):
            forecast = build_demand(
                write_styles(path, sales), units=10_000, style=f"T{style}"
            ).forecast
            shares = np.zeros(actual.shape)
            cells = [int(s.store) for s in forecast.stores], [int(z) - 36 for z in forecast.sizes]
            shares[np.ix_(*cells)] = forecast.shares
            # A store that the forecast lacks is given the chain's curve.
            curves = np.where(shares.any(axis=1, keepdims=True), shares, shares.sum(axis=0))
            by_size = curves * (actual.sum(axis=1) / curves.sum(axis=1))[:, None]
            for kind, expected in enumerate((by_size, shares * actual.sum())):
                errors[way, kind] += np.abs(expected - actual).sum() / actual.sum()
    return errors


def _print_borrowing(name: str, errors: Sequence[Sequence[Floats]]) -> None:
    """Print a row of ratios, given for each column the errors of each seed."""
    cells = []
    for by_seed in errors:
        ratios = np.array([each[1] / each[0] for each in by_seed])
        cells.append(" / ".join(f"{kind.mean():.2f} ({kind.max():.2f})" for kind in ratios.T))
    print(f"| {name} | {' | '.join(cells)} |", flush=True)


def borrowing(path: Path) -> None:
    """Print the error of a style that borrows over that of the style alone, in simulation.

    A cell has the mean of the seeds and the worst, for sizes and then for stores and sizes.
    """
    for name, (kind, consistency) in _SEASONS.items():
        errors = []
        for units in _UNITS_A_STORE:
            seasons = (season_sales(kind, consistency, units, seed) for seed in _SEASON_SEEDS)
            errors.append([_errors_of_borrowing(path, *season, styles=1) for season in seasons])
        _print_borrowing(name, errors)


def thinned(path: Path, source: Path) -> None:
    """Print the same for real sales without styles, whose earlier years are dealt out at random.

    One style gets a few units a store, and another the rest. The last year is scored whole.
    """
    lines = pd.read_csv(source, dtype={"Store": str, "Size": str})
    is_last = (years := lines.iloc[:, 0].astype(str).str[:4]) == years.max()
    stores, sizes = (pd.factorize(lines[name], sort=True)[0] for name in ("Store", "Size"))
    units = np.zeros((2, stores.max() + 1, sizes.max() + 1))
    np.add.at(units, (is_last.to_numpy(int), stores, sizes), lines["Units sold"].to_numpy())
    before, last = np.maximum(units[:, :300], 0).astype(int)
    errors = []
    for wanted in _UNITS_A_STORE:
        share = min(wanted * len(before) / before.sum(), 0.5)
        parts = (np.random.default_rng(seed).binomial(before, share) for seed in _SEASON_SEEDS)
        seasons = (np.array([part, before - part])[:, :, None] for part in parts)
        errors.append([_errors_of_borrowing(path, each, last[None], 1) for each in seasons])
    _print_borrowing(source.name, errors)


def sellouts(path: Path) -> None:
    """Print the share given to a size that sells out, before and after correcting for stock."""
    print(f"The true share is {SELLING_OUT[2]:.0%}.")
    print("| Stores, weeks, units a week | Share of sales | Corrected |\n|---|---|---|")
    for shape in ((60, 12, 20), (200, 6, 10), (400, 12, 1)):
        plain, corrected = [], []
        for seed in _SEEDS:
            sales, stock = selling_out(*shape, seed)
            built = build_demand(
                write_lines(path, sales, stock), units=10_000, stock_column="Stock"
            )
            plain.append(sales[..., 2].sum() / sales.sum())
            corrected.append(built.forecast.shares[:, 2].sum())
        spans = (f"{min(each):.1%} to {max(each):.1%}" for each in (plain, corrected))
        print(f"| {shape} | {' | '.join(spans)} |", flush=True)


def million(path: Path) -> None:
    """Print the time and memory of `prepack demand` on three files of a million lines each."""
    cases = {
        "2,000 stores, 50 weeks, 10 sizes": (chain_sales("shifted", 2000, 10, 50, 12), None),
        "20,000 stores, 5 weeks, 10 sizes": (chain_sales("shifted", 20_000, 10, 5, 12), None),
        "4,000 stores, 50 weeks, 5 sizes, with stock": selling_out(4000, 50, 8),
    }
    for name, (sales, stock) in cases.items():
        flags = ["--units=500000"]
        if stock is not None:
            flags.append("--stock-column=Stock")
        done = watch("demand", write_lines(path, sales, stock), *flags, "-o", f"{path}.xlsx")
        require(done.exit_status == 0, name)
        print(f"{name}: {done}", flush=True)


def main(words: Sequence[str]) -> None:
    """Run the parts that `words` name. With no words, run all but `files`."""
    with tempfile.TemporaryDirectory() as folder:
        if "files" in words:
            real = Path(words[words.index("files") + 1])
            files(real)
            for source in sorted(real.glob("*.csv")):
                thinned(Path(folder, "sales.csv"), source)
        for part in (chains, borrowing, sellouts, million):
            if not words or part.__name__ in words:
                part(Path(folder, "sales.csv"))


if __name__ == "__main__":
    main(sys.argv[1:])
