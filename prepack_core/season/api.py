"""The ways to plan a whole season: from Python, from a file, or from an export already read."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from prepack_core.batch.inputs import PLAN_SUFFIX
from prepack_core.batch.run import BatchOptions, Display, run_source
from prepack_core.files.output.atomic import OutputError, is_same_file, require_writable
from prepack_core.forecast.api import Table
from prepack_core.model.fingerprint import stable_fields
from prepack_core.reading.unused import Unused, unused_notices
from prepack_core.settings.table import SETTINGS
from prepack_core.solvers import StopFlag
from prepack_core.warehouse import ExportOptions
from prepack_core.warehouse.workbook_options import export_options

from .results import Season
from .sharing.groups import find_groups
from .source import SeasonSource, season_paths
from .styles import SeasonInput, load_season


def plan_season(
    path: str | Path,
    folder: str | Path,
    overrides: Mapping[str, object] | None = None,
    *,
    stores: Table | None = None,
    on_hand: Table | None = None,
    by_colour: bool | None = None,
    shared_packs: bool | None = None,
    advice: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    job_timeout: float | None = None,
    force: bool = False,
    keep_edits: bool = False,
    export: ExportOptions | None = None,
    progress: Callable[[str, int, int], None] | None = None,
    stop: StopFlag | None = None,
    **settings: object,
) -> Season:
    """Plan every style of an export, in worker processes, and write the plans and their summary.

    Args:
        path: A workbook or text file whose demand holds several styles. It is left as it is.
        folder: For the plans, `season.xlsx` and `season.json`. Unchanged styles are skipped.
        overrides: As for `load_problem`. A style's row on the Styles sheet outranks them.
        stores: For a buy plan, a file or DataFrame that takes the place of the sheet Store list.
        on_hand: Likewise for the sheet On hand. It has a column Style.
        by_colour: Plan each colour of a style apart. Default: as on the Parameters sheet, else no.
        shared_packs: One set of ratios for the styles of a group. Default: the same way.
        advice: As for `make_plan`. A style that shares its packs gets none.
        jobs: Styles at a time. Default: one for each core.
        scheduler: The address of a Dask scheduler, to solve on its cluster.
        job_timeout: Seconds after which a style counts as hung.
        force: Also solve the styles that are done and unchanged.
        keep_edits: Check each plan that was edited in `folder`, and use it as it stands if its
            style's problem has not changed. One that breaks a rule fails its style.
        export: Also write each plan's warehouse documents. The export's rows on Parameters stand
            in for the options that are left at their defaults.
        progress: Called with the stage, the number done and the number in all.
        stop: Once it is set, the styles that are not done yet are left `not_run`, as on Ctrl-C.
        **settings: Any other setting, by its keyword. These outrank `overrides`.

    Returns:
        Each style's figures, or its `error`, and the totals. A style that fails raises nothing.

    Raises:
        InputError: The export cannot be read, or has a fault that all its styles share.
        OutputError: The folder cannot be written, or another run is writing to it.
        PrepackError: The scheduler cannot be reached.
        TypeError: A setting has an unknown name.
    """
    settings |= {"by_colour": by_colour, "shared_packs": shared_packs}
    given = {name: value for name, value in settings.items() if value is not None}
    options = BatchOptions(
        overrides={**(overrides or {}), **given},
        advice=advice,
        jobs=jobs,
        scheduler=scheduler,
        job_timeout=job_timeout,
        force=force,
        keep_edits=keep_edits,
        stop=stop,
    )
    display = progress_display(progress) if progress else Display()
    export_flags = None if export is None else stable_fields(export, ())
    return season_of_file(Path(path), Path(folder), options, display, export_flags, stores, on_hand)


def season_of_file(
    path: Path,
    folder: Path,
    options: BatchOptions,
    display: Display,
    export_flags: Mapping[str, Any] | None = None,
    stores: Table | None = None,
    on_hand: Table | None = None,
) -> Season:
    """Read the export at `path` and plan its styles, after checking that no output replaces it.

    With `export_flags`, the plans are exported too, by those flags and the workbook's own rows.
    """
    started, outputs = time.monotonic(), list(season_paths(folder))
    if path.name.casefold().endswith(PLAN_SUFFIX):
        outputs.append(folder / path.name)
    files = [Path(each) for each in (path, stores, on_hand) if isinstance(each, str | Path)]
    for output in outputs:
        if any(is_same_file(output, each) for each in files):
            raise OutputError(f"Cannot write {output}: it is the input, so choose another folder.")
        require_writable(output)
    season_input = load_season(path, options.overrides, stores, on_hand, display)
    if export_flags is not None:
        options = replace(options, export=export_options(season_input.export_rows, export_flags))
    return run_season(season_input, folder, options, display, started)


def run_season(
    season_input: SeasonInput,
    folder: Path,
    options: BatchOptions,
    display: Display,
    started: float | None = None,
) -> Season:
    """Plan the styles of an export that has been read, and write them to `folder`.

    `started` is the `time.monotonic()` at which the reading began, if that time is to count.
    """
    notices = input_notices(season_input)
    season_input = replace(season_input, notices=notices)
    for notice in notices:
        display.tell(notice)
    source = SeasonSource(season_input, options.advice)
    run_source(source, folder, options, display, started)
    return source.season


def input_notices(season_input: SeasonInput) -> tuple[str, ...]:
    """Return what a run says of its export as a whole, before it plans any style."""
    return *unused_notices(_unused_in(season_input)), *season_input.notices


def _unused_in(season_input: SeasonInput) -> Unused:
    """Return the settings that are unused in any of the styles, or in the season as a whole."""
    unused = {title: why for style in season_input.styles for title, why in style.unused.items()}
    if season_input.shared_packs and not find_groups(season_input.styles):
        purpose = "for styles or colours with the same sizes or Pack group"
        unused[SETTINGS["shared_packs"].title] = purpose
    return unused


def progress_display(progress: Callable[[str, int, int], None]) -> Display:
    """Return a display that calls `progress` with the stage, the number done and the total."""

    @contextmanager
    def bar(label: str, total: float) -> Iterator[Callable[[float, str], None]]:
        yield lambda done, detail: progress(label, int(done), int(total))

    return Display(bar=bar)
