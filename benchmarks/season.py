"""Time and memory of `prepack season`, how they grow, and how good its shared packs are.

python -m benchmarks.season [run] [journey] [growth] [kill] [sharing]
"""

import argparse
import json
import time
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from xlsxwriter import Workbook

from prepack_core import Parameters, Problem, check, load_plan, solve, warm_up
from prepack_core.common.limits import MAX_SEASON_LINES
from prepack_core.season.styles import load_season

from .instances import chain
from .process_tree import Watched, require, watch
from .sales import chain_sales

_SIZES = "XS", "S", "M", "L", "XL", "XXL"
# The last week is cut short, so that 200 styles make a million lines, which a sheet can hold.
_WEEKS, _LINES_A_STYLE = 3, 5000
_RULES = {"configurations": "4", "capacities": "6,8,10,12"}


def main() -> None:
    """Run the parts that the command line names, each in a folder of its own."""
    parts = {
        "run": _run,
        "journey": _journey,
        "growth": _growth,
        "kill": _kill,
        "sharing": _sharing,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"Of {', '.join(parts)}. Default: all.")
    parser.add_argument("--styles", type=int, default=200)
    parser.add_argument("--stores", type=int, default=300)
    parser.add_argument("--time-limit", type=float, default=1)
    given = parser.parse_args()
    warm_up()
    for part in given.parts or parts:
        with TemporaryDirectory() as folder:
            parts[part](Path(folder), given.styles, given.stores, given.time_limit)


def _run(folder: Path, styles: int, stores: int, limit: float) -> None:
    """Measure a whole season, and then a rerun in which one style has changed."""
    source = _write_export(folder, styles, stores)
    run, summary = _season(source, limit)
    require(summary["solved"] == styles, "the whole run")
    print(f"{styles} styles by {stores} stores by {len(_SIZES)} sizes, {limit:g} s each: {run}")
    with source.open("a") as file:
        file.write("T00000,A new store,M,7\n")
    run, summary = _season(source, limit)
    require((summary["solved"], summary["skipped"]) == (1, styles - 1), "more than one was solved")
    print(f"One style changed: {run}")


def _journey(folder: Path, styles: int, stores: int, limit: float) -> None:
    """Measure a buy plan from its sales to the labels, and a rerun after one style has changed."""
    units = np.random.default_rng(0).integers(2000, 6000, styles).tolist()
    source = _write_buy_plan(folder / "buy-plan.xlsx", units, stores)
    flags = "--export", "--gs1-prefix=0614141", f"--register={folder / 'serials.sqlite'}"
    run, summary = _season(source, limit, *flags)
    require((summary["solved"], summary["ordered"]) == (styles, sum(units)), "the whole order")
    lines, boxes = (
        min(styles * stores * len(_SIZES) * _WEEKS, styles * _LINES_A_STYLE),
        summary["totals"]["boxes"],
    )
    print(f"{lines:,} sales lines of {styles} styles to {boxes:,} labels: {run}", flush=True)

    units[0] += 100
    run, summary = _season(_write_buy_plan(source, units, stores), limit, *flags)
    require((summary["solved"], summary["ordered"]) == (1, sum(units)), "one style alone")
    print(f"One style's units changed: {run}")


def _write_buy_plan(path: Path, units: list[int], stores: int) -> Path:
    """Write a workbook of weekly sales, and a Styles sheet that buys these `units` of each."""
    random = np.random.default_rng(1)
    # The stores keep their size and their lean from one style to the next.
    usual = chain_sales("shifted", stores, len(_SIZES), 1, 1000)[:, 0] / 150
    with Workbook(path, {"constant_memory": True}) as book:
        sales, row = book.add_worksheet("Sales"), 0
        sales.write_row(0, 0, ["Week", "Style", "Store", "Size", "Units sold"])
        for style in range(len(units)):
            sold = random.poisson(usual * random.lognormal(0, 0.5), (_WEEKS, *usual.shape))
            for (week, store, size), count in islice(np.ndenumerate(sold), _LINES_A_STYLE):
                row += 1
                line = [f"Week {week + 1}", f"T{style:05d}", f"K{store:03d}", _SIZES[size], count]
                sales.write_row(row, 0, line)
        plan = book.add_worksheet("Styles")
        plan.write_row(0, 0, ["Style", "Units to buy", "Holdback", "Vendor", "Unit cost"])
        for style, buy in enumerate(units):
            plan.write_row(style + 1, 0, [f"T{style:05d}", buy, "10%", f"Mill {style % 5}", 4.35])
    return path


def _growth(folder: Path, styles: int, stores: int, limit: float) -> None:
    """Measure how time grows with the styles, and how soon too many lines are refused.

    Whole runs have few styles and next to no search. Reading alone is measured on many styles.
    """
    for count in (max(styles // 20, 1), max(styles // 20, 1) * 10):
        run, summary = _season(_write_export(folder / str(count), count, stores), 0.01)
        require(summary["solved"] == count, "the run")
        print(f"{count} styles, 0.01 s each: {run}")
    for count in (styles, 10 * styles):
        source, started = _write_export(folder, count, stores), time.perf_counter()
        require(len(load_season(source, _RULES).styles) == count, "the reading")
        lines = count * stores * len(_SIZES)
        print(f"Reading {count} styles, {lines:,} lines: {time.perf_counter() - started:.1f} s")
    source.write_text("Style,Store,Size,Units\n" + "T1,Store 1,M,1\n" * MAX_SEASON_LINES)
    run = watch("season", source, "-o", folder / "out")
    require(run.exit_status == 2, "too many lines were not refused")
    print(f"Refusing more than {MAX_SEASON_LINES:,} lines: {run}")


def _kill(folder: Path, styles: int, stores: int, limit: float) -> None:
    """Kill a season half-way, and check that a rerun keeps the finished plans and does the rest."""
    count, plans = max(styles // 20, 4), folder / "out"
    source = _write_export(folder, count, stores)
    run = watch(*_arguments(source, limit), kill_when=lambda: len(_plans(plans)) >= count / 2)
    require(run.exit_status != 0, "it finished before it could be killed")
    kept = _plans(plans)
    _, summary = _season(source, limit)
    require(summary["skipped"] == len(kept), "the rerun did not skip what was done")
    require(kept.items() <= _plans(plans).items(), "a finished plan was replaced")
    for row in summary["styles"]:
        reading, found = load_plan(plans / row["plan"])
        require(check(reading.problem, found.plan).cost == row["cost"], f"{row['plan']} differs")
    print(f"Killed after {len(kept)} of {count} plans. The rerun kept those and solved the rest.")


def _sharing(folder: Path, styles: int, stores: int, limit: float) -> None:
    """Compare the cost of shared packs with that of solving all the styles as one problem.

    That solve gets the time of all the styles and one core, as the design of the ratios does.
    """
    for count, each in ((6, stores // 6), (10, stores // 3)):
        _, summary = _season(
            _write_export(folder / str(count), count, each), limit, "--shared-packs"
        )
        demand = np.concatenate([_demand(style, each) for style in range(count)])
        stacked = Problem(
            stores=tuple(map(str, range(len(demand)))),
            items=_SIZES,
            demand=demand.tolist(),
            parameters=Parameters.model_validate(
                {**_RULES, "time_limit": limit * count, "seed": 1}
            ),
        )
        direct, (group,) = solve(stacked, workers=1).cost, summary["groups"]
        print(
            f"{count} styles by {each} stores: shared {group['cost']:,}, stacked directly "
            f"{direct:,.0f} ({group['cost'] / direct - 1:+.2%}), own packs {group['own_cost']:,}"
        )


def _demand(style: int, stores: int) -> Any:
    """Return the demand of the style with this number, as `[store, size]`."""
    return chain(stores, 1, len(_SIZES), 4, seed=style).arrays.demand.astype(int)


def _write_export(folder: Path, styles: int, stores: int) -> Path:
    """Write the demand of all the styles as one CSV list in `folder`, and return its path."""
    folder.mkdir(exist_ok=True)
    with (folder / "export.csv").open("w") as file:
        file.write("Style,Store,Size,Units\n")
        for style in range(styles):
            file.writelines(
                f"T{style:05d},Store {store + 1},{size},{units}\n"
                for store, row in enumerate(_demand(style, stores).tolist())
                for size, units in zip(_SIZES, row, strict=True)
            )
    return folder / "export.csv"


def _arguments(source: Path, limit: float) -> list[object]:
    """Return the arguments of `prepack season`, with `limit` seconds for each style."""
    flags = [f"--{name}={value}" for name, value in _RULES.items()]
    return ["season", source, "-o", source.with_name("out"), "--time-limit", limit, *flags]


def _season(source: Path, limit: float, *more: str) -> tuple[Watched, Any]:
    """Run `prepack season`, and return its measurements and the contents of its season.json."""
    run = watch(*_arguments(source, limit), *more)
    require(run.exit_status == 0, "the season failed")
    return run, json.loads((source.with_name("out") / "season.json").read_text())


def _plans(folder: Path) -> dict[str, bytes]:
    """Return the bytes of each plan workbook in `folder`, by its name."""
    return {path.name: path.read_bytes() for path in folder.glob("*.plan.xlsx")}


if __name__ == "__main__":
    main()
