"""Reads an export once, and splits it into a problem for each style."""

import gc
import pickle
import zlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Self, cast

from prepack_core.batch.run import Display
from prepack_core.common.limits import MAX_SEASON_LINES, MAX_STYLES
from prepack_core.failures import Failure
from prepack_core.files.load import load_input
from prepack_core.forecast.api import Table, as_book, mapping_to_text
from prepack_core.forecast.buy_plan import is_built_from_sales
from prepack_core.model import Fault, InputError, OrderDetails, Rule
from prepack_core.model.fingerprint import problem_fingerprint
from prepack_core.model.orders.sizes import SizeGrid
from prepack_core.reading import Reading
from prepack_core.reading.cells.text import fold
from prepack_core.reading.layout.book_options import layout_given
from prepack_core.reading.options import LayoutQuestion
from prepack_core.reading.results import ExportRows
from prepack_core.reading.season_book import SeasonBook
from prepack_core.reading.styles.buy_plan import buy_plan_sheet, notices_of_unread_columns
from prepack_core.reading.unused import unused_notices
from prepack_core.sheets import names
from prepack_core.sheets.grid import Book

from .buy_plan import BuyPlanBook
from .colours import by_colour

_BYTES_PER_READ = 1 << 22
# The first bytes of a zip package, such as .xlsx, and of an .xls file.
_WORKBOOK_STARTS = b"PK", b"\xd0\xcf"


@dataclass(frozen=True, kw_only=True)
class SeasonStyle:
    """A style, or one colour of it, that gets one plan. It has a reading or else a `failure`."""

    name: str
    colour: str | None = None
    failure: Failure | None = None
    # The fingerprint of its problem.
    digest: str = ""
    order: OrderDetails = field(default_factory=OrderDetails)
    pack_group: str | None = None
    # The number of its colours.
    colours: int = 0
    sizes: tuple[str, ...] = ()
    capacities: tuple[int, ...] = ()
    time_limit: float = 0
    notices: tuple[str, ...] = ()
    # Whether its demand was built from sales.
    is_built: bool = False
    unused: Mapping[str, str] = field(default_factory=dict)
    # Its `Reading`, pickled and compressed, so that thousands of styles take little memory.
    packed: bytes = b""

    @classmethod
    def of(cls, name: str, colour: str | None, reading: Reading, pack_group: str | None) -> Self:
        """Make a style from its reading, noting what the season needs without unpickling it."""
        problem = reading.problem
        grid, parameters = SizeGrid.of(problem), problem.parameters
        return cls(
            name=name,
            colour=colour,
            digest=problem_fingerprint(problem),
            order=parameters.order,
            pack_group=pack_group,
            colours=len(grid.colours),
            sizes=grid.sizes,
            capacities=parameters.capacities,
            time_limit=parameters.time_limit,
            notices=reading.notices,
            is_built=reading.curves_sheet is not None,
            unused=reading.unused,
            packed=zlib.compress(pickle.dumps(reading), level=1),
        )

    def reading(self) -> Reading:
        """Return the style's reading, which holds its problem. Each call unpickles it anew."""
        return cast(Reading, pickle.loads(zlib.decompress(self.packed)))


@dataclass(frozen=True)
class SeasonInput:
    """An export that has been read: its styles, and what holds for them all."""

    # The full path of the export.
    origin: str
    styles: tuple[SeasonStyle, ...]
    shared_packs: bool
    # Notices from reading the export that are not about one style.
    notices: tuple[str, ...]
    export_rows: ExportRows = field(default_factory=ExportRows)
    # A text for the settings that pick a part of the export. It is empty if there are none.
    selection: str = ""

    @property
    def facts(self) -> object:
        """A value that is equal for two readings of an export which lead to the same plans."""
        return self.shared_packs, [(s.name, s.digest, s.pack_group) for s in self.styles]


def load_season(
    path: Path,
    overrides: Mapping[str, object],
    stores: Table | None = None,
    on_hand: Table | None = None,
    display: Display | None = None,
) -> SeasonInput:
    """Open the export at `path` and any files beside it, and read them as `read_season` does."""
    _require_few_enough_lines(path)
    files = as_book(stores, names.STORE_LIST), as_book(on_hand, names.ON_HAND)
    overrides = {name: mapping_to_text(value) for name, value in overrides.items()}
    origin = str(path.resolve())
    season_input = read_season(load_input(path, overrides), overrides, origin, *files, display)
    gc.collect()  # The export's cells are held by a cycle, and the workers need their memory.
    return season_input


def read_season(
    book: Book,
    overrides: Mapping[str, object],
    origin: str,
    stores: Book | None = None,
    on_hand: Book | None = None,
    display: Display | None = None,
) -> SeasonInput:
    """Read every style of an export, or build those of a buy plan. A faulty one gets a `failure`.

    `stores` and `on_hand` replace the sheets Store list and On hand. Raises `InputError` for any
    question on the layout, and for a fault that all the styles share.
    """
    season: SeasonBook | BuyPlanBook
    if is_built_from_sales(book, overrides) or ((stores or on_hand) and buy_plan_sheet(book)):
        season = BuyPlanBook(book, overrides, stores, on_hand)
    else:
        season = SeasonBook(book, overrides)
    if len(season.styles) > MAX_STYLES:
        cause = f"There are {len(season.styles):,} styles, past the limit of {MAX_STYLES:,}."
        raise InputError([Fault(cause, "Plan a part of them at a time, with --where.")])
    styles: dict[str, SeasonStyle] = {}
    refusals: list[InputError] = []
    for name in _with_progress(season, display or Display()):
        try:
            parts = list(_read_style(season, name, Path(origin).stem))
        except InputError as error:
            refusals.append(error.with_traceback(None))
            parts = [SeasonStyle(name=name or "(no style)", failure=Failure.of(error))]
        for style in parts:
            # Names can collide, as style "A B" in colour "C" does with style "A" in colour "B C".
            while style.name in styles:
                style = replace(style, name=f"{style.name}+")
            styles[style.name] = style
    if any(isinstance(fault, LayoutQuestion) for error in refusals for fault in error.faults):
        season.raise_question()
    if len(refusals) == len(season.styles):
        _raise_shared_faults(refusals)
    notices = *notices_of_unread_columns(book), *season.notices
    if isinstance(season, BuyPlanBook):
        said = season.said_once
        for name, style in styles.items():
            styles[name] = replace(style, notices=tuple(n for n in style.notices if n not in said))
    else:
        notices += tuple(_notices_of_unbuilt_demand(book, stores, on_hand))
    if len(season.styles) > 1:
        notices += tuple(_notices_of_a_common_buy(book, overrides))
    return SeasonInput(
        origin,
        tuple(styles.values()),
        season.shared_packs,
        notices,
        season.export_rows,
        _selection(book, overrides),
    )


def _with_progress(season: SeasonBook | BuyPlanBook, display: Display) -> Iterator[str]:
    """Yield the season's styles, under a progress bar if their demand has to be built."""
    if isinstance(season, SeasonBook):
        yield from season.styles
        return
    total = len(season.styles)
    with display.bar("Building demand", total) as show:
        for done, name in enumerate(season.styles):
            show(done, f"{done:,}/{total:,}")
            yield name


def _selection(book: Book, overrides: Mapping[str, object]) -> str:
    """Return a text for any `--style` and filter, which is empty if there is neither."""
    where = layout_given(book, overrides).get("where")
    parts = str(overrides.get("style") or ""), where.text if where else ""
    return "\n".join(parts) if any(parts) else ""


def _notices_of_unbuilt_demand(
    book: Book, stores: Book | None, on_hand: Book | None
) -> Iterator[str]:
    """Yield a notice if units are given for demand that is not built, or files for building it."""
    if buy_plan_sheet(book):
        yield (
            f"The sheet {names.DEMAND} has no periods, so it is taken as it stands, and scaled to "
            f"any {Rule.BUY} on {names.STYLES}. If it holds past sales, rename it {names.SALES}."
        )
    purpose = f"for a buy plan: {Rule.BUY} on {names.STYLES}"
    files = (each.file for each in (stores, on_hand) if each and each.file)
    yield from unused_notices(dict.fromkeys(files, purpose))


def _notices_of_a_common_buy(book: Book, overrides: Mapping[str, object]) -> Iterator[str]:
    """Yield a notice if Units to buy are given for all the styles at once."""
    units = layout_given(book, overrides).get("units")
    if units and fold(units.text) != "none":
        yield (
            f"{Rule.BUY} ({units.text}) holds for each style, not for the season as a whole. To "
            f"give a style its own, fill in the column {Rule.BUY} on {names.STYLES}."
        )


def _read_style(
    season: SeasonBook | BuyPlanBook, style: str, default_name: str
) -> Iterator[SeasonStyle]:
    """Yield a style whole, or each of its colours if they are planned apart."""
    reading = season.read(style)
    name, group = reading.problem.parameters.style or default_name, season.pack_group(style)
    if not season.by_colour:
        yield SeasonStyle.of(name, None, reading, group)
        return
    for colour, of_colour in by_colour(reading):
        yield SeasonStyle.of(f"{name} {colour}".strip(), colour or None, of_colour, group)


def _raise_shared_faults(refusals: list[InputError]) -> None:
    """Raise `InputError` for the faults that all styles have, and for any question on the layout.

    So a missing parameter is reported once, and not for each style. A question is a fault with
    `suggestions`, and only the first style's are raised. With neither kind, this just returns.
    """
    first, *rest = refusals
    shared = set(first.faults).intersection(*(error.faults for error in rest))
    if faults := [fault for fault in first.faults if fault in shared or fault.suggestions]:
        raise InputError(faults)


def _require_few_enough_lines(path: Path) -> None:
    """Raise `InputError` if a text file has too many lines. No worksheet can hold that many."""
    # A file that cannot be read is left for `load_input` to report.
    with suppress(OSError), path.open("rb") as file:
        if file.peek(2).startswith(_WORKBOOK_STARTS):
            return
        lines = 0
        for part in iter(partial(file.read, _BYTES_PER_READ), b""):
            lines += part.count(b"\n") or part.count(b"\r")
            if lines > MAX_SEASON_LINES:
                cause = f'"{path.name}" is past the limit of {MAX_SEASON_LINES:,} lines a season.'
                remedy = "Split it by style, or export each store's total for the period."
                raise InputError([Fault(cause, remedy)])
