"""List the whole layouts that a table could have, each scored by the table of evidence."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from prepack_core.settings.column_roles import Role
from prepack_core.settings.table import SETTING_OF_ROLE

from ...options import LayoutAnswer, answer
from ..columns.evidence import Evidence
from ..columns.item_pattern import ItemPattern
from . import weights
from .column_features import ColumnFeatures
from .item_columns import added_columns
from .table_features import TableFeatures
from .weights import Clue, Shape

_Features = TypeVar("_Features")
# How many choices are kept for each role.
_BEST_FEW = 5
# A layout this far behind the best of its shape is no rival.
_FAR_BEHIND = 6
_GIVEN, _MISSING = 20, 0


@dataclass(frozen=True)
class Pick:
    """One way to fill a role: its columns, its score, and the answer that would choose it."""

    role: Role
    columns: tuple[int, ...]
    score: float
    why: Evidence = Evidence.GIVEN_BY_USER
    answer: LayoutAnswer = LayoutAnswer()  # noqa: RUF009 (it is frozen)
    is_offer: bool = False


@dataclass(frozen=True)
class Candidate:
    """A whole layout. A grid has a pick for its stores, and a list also for its items and units."""

    shape: Shape
    score: float
    is_offer: bool = False
    picks: tuple[Pick, ...] = ()


def shapes(table: TableFeatures) -> list[Candidate]:
    """Score the shapes that the settings allow, best first. They have no picks yet."""
    if table.options.choice("stores_in") == "columns":
        return [Candidate(Shape.ACROSS, _GIVEN)]
    if table.survey.layout.has_plan_header or added_columns(table.survey, table.given, table.parts):
        return [Candidate(Shape.GRID, _GIVEN)]
    if table.given_as(Role.QUANTITY) or table.options.is_on("count_lines"):
        return [Candidate(Shape.LIST, _GIVEN)]
    weighed = ((shape, *_weigh(clues, table)) for shape, clues in weights.SHAPES.items())
    found = [Candidate(shape, score, is_offer) for shape, score, _, is_offer in weighed]
    return sorted(found, key=lambda each: -each.score)


def layouts(table: TableFeatures, shape: Candidate, with_offers: bool) -> list[Candidate]:
    """Return the layouts of one shape. The best has the shape's score, and the others less."""
    combinations: list[tuple[Pick, ...]] = [()]
    if shape.shape is Shape.LIST:
        combinations = list(_lists(table, with_offers))
    elif shape.shape is Shape.GRID:
        stores = _picks(table, Role.STORE, weights.STORES_OF_A_GRID)
        combinations = [(each,) for each in _best(table, Role.STORE, stores, with_offers)]
    sums = [sum(each.score for each in picks) for picks in combinations]
    return [
        replace(shape, score=shape.score + points - max(sums), picks=picks)
        for points, picks in zip(sums, combinations, strict=True)
        if points >= max(sums) - _FAR_BEHIND
    ]


def _held(clues: Sequence[Clue[_Features]], of: _Features) -> Iterator[Clue[_Features]]:
    """Yield the clues that hold, each with the weight that it counts for."""
    for clue in clues:
        if times := clue.feature(of):
            yield Clue(clue.weight * times, clue.feature, clue.why, clue.is_offer)
            yield from _held(clue.then, of)


def _weigh(clues: list[Clue[_Features]], features: _Features) -> tuple[float, Evidence, bool]:
    """Return the sum of the clues that hold, the reason to give, and whether it is a mere offer."""
    score, why, is_offer = 0.0, None, False
    for clue in _held(clues, features):
        score, why, is_offer = score + clue.weight, why or clue.why, is_offer | clue.is_offer
    return score, why or Evidence.LABELS_THE_ROWS, is_offer


def _picks(
    table: TableFeatures,
    role: Role,
    clues: list[Clue[ColumnFeatures]],
    items: tuple[int, ...] = (),
    stores: tuple[int, ...] = (),
) -> Iterator[Pick]:
    """Weigh each free column for a role, beside the columns of `items` and `stores`."""
    for values in table.free:
        if values.column in items + stores:
            continue
        features = ColumnFeatures(table, values, items, stores)
        score, why, is_offer = _weigh(clues, features)
        if score > 0:
            chosen = _naming(table, role, (values.column,), score).answer
            if clues is weights.NAMES_TO_SPLIT:
                chosen += answer(item_pattern=features.pattern)
            yield Pick(role, (values.column,), score, why, chosen, is_offer)


def _naming(table: TableFeatures, role: Role, columns: tuple[int, ...], score: float) -> Pick:
    """Return the pick that gives some columns a role, as their header does."""
    chosen = table.survey.answer_naming(SETTING_OF_ROLE[role].name, *columns)
    return Pick(role, columns, score, Evidence.HEADER, chosen)


def _best(table: TableFeatures, role: Role, picks: Iterable[Pick], with_offers: bool) -> list[Pick]:
    """Return the best few of `picks`, or the one that a setting gives, or a pick of no column."""
    if given := table.given_as(role):
        return [Pick(role, given, _GIVEN)]
    kept = [p for p in picks if p.score >= weights.CREDIBLE and (with_offers or not p.is_offer)]
    return sorted(kept, key=lambda each: -each.score)[:_BEST_FEW] or [Pick(role, (), _MISSING)]


def _lists(table: TableFeatures, with_offers: bool) -> Iterator[tuple[Pick, Pick, Pick]]:
    """Yield the stores, the items and the units of each way to read the table as a list."""
    headed = [c for role in (Role.STYLE, Role.COLOUR, Role.ITEM) for c in table.parts.get(role, ())]
    sizes = _best(table, Role.SIZE, _items(table, with_offers), with_offers)
    for size in sizes:
        if size.score <= sizes[0].score - (weights.FLOOR if with_offers else weights.MARGIN):
            break
        items = tuple(dict.fromkeys([*headed, *size.columns]))
        stores = _picks(table, Role.STORE, weights.STORES_OF_A_LIST, items)
        # A place is never read unasked, but it does cast doubt on a column that would be.
        for store in _best(table, Role.STORE, stores, True):
            is_one_item = not size.columns and store.columns and table.survey.is_key(*store.columns)
            own = replace(size, score=weights.NO_SIZES) if is_one_item else size
            units = _units(table, items, store.columns, with_offers)
            for each in _best(table, Role.QUANTITY, units, with_offers):
                yield store, own, each


def _items(table: TableFeatures, with_offers: bool) -> Iterator[Pick]:
    """Yield the ways in which the lines of a list could name their sizes or items."""
    parts = table.parts
    if Role.SIZE in parts:
        yield _naming(table, Role.SIZE, tuple(parts[Role.SIZE]), weights.SIZE_HEADER)
        return
    if Role.ITEM in parts:
        pick = _naming(table, Role.ITEM, tuple(parts[Role.ITEM]), weights.ITEM_HEADER)
        if "item_pattern" in table.options or table.given_as(Role.ITEM):
            yield pick
            return
        # In an export of sales, a product's number yields to a column that shows the sizes.
        is_number = table.has_transactions and table.survey[pick.columns[0]].is_numeric
        rivals = (ColumnFeatures(table, each) for each in table.others)
        has_rival = is_number and any(r.values.holds_sizes or r.pattern for r in rivals)
        yield replace(pick, is_offer=has_rival)
    elif pattern := ItemPattern.of(table.options):
        for each in [p for p in table.free if p.mostly(pattern.fits) and not p.holds_periods][:1]:
            yield Pick(Role.ITEM, (each.column,), _GIVEN, Evidence.FITS_ITEM_PATTERN)
    yield from _picks(table, Role.SIZE, weights.SIZES)
    if Role.COLOUR in parts:
        yield Pick(Role.SIZE, (), weights.NO_SIZES)
    if with_offers:
        yield from _picks(table, Role.ITEM, weights.NAMES_TO_SPLIT)
        yield from _picks(table, Role.ITEM, weights.WHOLE_NAMES)


def _units(
    table: TableFeatures, items: tuple[int, ...], stores: tuple[int, ...], with_offers: bool
) -> Iterator[Pick]:
    """Yield the ways to count a list's units: one column, the sum of several, or one a line."""
    survey, wanted = table.survey, table.given_as(Role.DEMAND)
    if wanted or table.options.is_on("count_lines"):
        yield Pick(Role.QUANTITY, wanted, _GIVEN)
        return
    single = list(_picks(table, Role.QUANTITY, weights.UNITS, items, stores))
    yield from single
    if not with_offers or any(each.score >= weights.FLOOR + weights.MARGIN for each in single):
        return
    for run in table.period_runs:
        yield _naming(table, Role.QUANTITY, run, weights.PERIOD_RUN)
    are_sales = table.has_transactions or not survey.is_key(*stores, *items, *table.periods)
    score = weights.SINGLE_SALES if are_sales else weights.SINGLE_LINES
    yield Pick(Role.QUANTITY, (), score, answer=answer(count_lines="yes"))
    if len(single) > 1 and not are_sales:
        columns = tuple(each.columns[0] for each in single)
        yield _naming(table, Role.DEMAND, columns, weights.SEVERAL_COLUMNS)
        yield _naming(table, Role.QUANTITY, columns, weights.SEVERAL_COLUMNS)
