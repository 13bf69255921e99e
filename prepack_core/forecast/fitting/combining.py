"""Combine the history with what the buyer typed into the shares of stores, colours and sizes."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from prepack_core.common.text import named
from prepack_core.model import Fault, InputError
from prepack_core.model.base import Bools, Floats, Ints
from prepack_core.model.orders.sizes import in_natural_order

from ..data.buy import Buy, ListedStore
from ..data.history import History
from ..data.results import Forecast, StoreCurve
from ..data.shares import rake, shares_of
from .backtest import BacktestInputs
from .borrowing import (
    LEAST_BORROWED,
    RelatedStyles,
    borrow,
    borrowing_notices,
    grouping_for,
    with_silent_stores,
)
from .history_fit import HistoryFit, fit_history
from .notices import size_notices, store_list_notices, store_notices
from .volumes import listed_volumes

_CHAIN, _OTHER_STYLES = "Chain", "Other styles"


def forecast(
    history: History | None,
    listed: Sequence[ListedStore],
    buy: Buy,
    related: RelatedStyles | None = None,
) -> tuple[Forecast, BacktestInputs | None]:
    """Forecast each store's share of the buy, its size curve, and the share of each colour.

    Args:
        history: The past sales, if there are any.
        listed: The stores that take part. If it is empty, those of the history do.
        buy: The curve, colours and grades that the buyer typed, which override the history.
        related: What the other styles show of the stores, for a style with few sales to borrow.

    Returns:
        The forecast without its back-test and, if there are sales, the inputs for that.

    Raises:
        InputError: There are no sales and no typed curve with a store list, or the stores'
            volumes cannot be worked out.
    """
    if history is not None and history.net_sales().any():
        return _from_history(history, listed, buy, related)
    if not (buy.curve and listed):
        cause = "No units are left in the sales." if history else "There are no sales to go by."
        remedy = (
            'Give sales, or else both the parameter "Size curve" (--curve), as S=20,M=50,L=30, '
            "and a store list (--stores)."
        )
        raise InputError([Fault(cause, remedy)])
    return _from_typed_curve(listed, buy), None


def _from_typed_curve(listed: Sequence[ListedStore], buy: Buy) -> Forecast:
    """Make the forecast without any sales: every listed store gets the typed curve."""
    notices = ["There are no sales to go by, so every store has the typed curve."]
    volumes = listed_volumes(listed, np.zeros(len(listed)), buy.grades, notices)
    curve = tuple(shares_of(np.array([*buy.curve.values()])).tolist())
    no_units = (0.0,) * len(curve)
    stores = tuple(
        StoreCurve(store.code, share, curve, no_units, no_units, 0, 0, "Typed curve")
        for store, share in zip(listed, shares_of(volumes).tolist(), strict=True)
    )
    colours = _colour_shares(buy, {}, notices)
    return Forecast(stores, tuple(buy.curve), colours, notices=tuple(notices))


def _from_history(
    history: History, listed: Sequence[ListedStore], buy: Buy, related: RelatedStyles | None
) -> tuple[Forecast, BacktestInputs]:
    """Fit the history, and carry the fit over to the stores and sizes of this buy."""
    own_stores = set(history.stores)
    if related:
        history = with_silent_stores(history, related)
    by_code = {store.code: store for store in listed}
    group_names = [by_code[code].group if code in by_code else "" for code in history.stores]
    _, named_groups = np.unique(group_names, return_inverse=True)
    fit = fit_history(history, grouping_for(history, named_groups, related))
    notices = size_notices(history, fit, buy)
    if related:
        fit = borrow(history, fit, related)
        notices += borrowing_notices(history, fit, related)

    volume_of = dict(zip(history.stores, fit.volumes.tolist(), strict=True))
    codes = list(by_code) or [s for s in history.stores if s in own_stores or volume_of[s]]
    rows = _positions(codes, history.stores)
    volumes = _take_rows(fit.volumes, rows)
    if listed:
        notices += store_list_notices(history, by_code, codes, volumes)
        volumes = listed_volumes(listed, volumes, buy.grades, notices)
    notices += store_notices(history, fit, by_code)

    sizes = in_natural_order(buy.curve) if buy.curve else list(history.sizes)
    columns = _positions(sizes, history.sizes)
    curves, pooled_with = _store_curves(fit, rows, listed, group_names)
    curves = _take_columns(curves, columns)
    if buy.curve:
        typed_curve = shares_of(np.array([buy.curve[size] for size in sizes]))
        curves = _match_typed_curve(curves, volumes, typed_curve)
    sold = _take_columns(_take_rows(fit.sold, rows), columns)
    lost = _take_columns(_take_rows(fit.lost, rows), columns)
    customers = _take_rows(fit.curves.effective_customers, rows)
    own_weights = _take_rows(fit.curves.own_weight, rows)
    shares = shares_of(volumes)
    stores = tuple(
        StoreCurve(
            store=code,
            share=float(shares[index]),
            curve=tuple(curves[index].tolist()),
            sold=tuple(sold[index].tolist()),
            lost=tuple(lost[index].tolist()),
            evidence=float(customers[index]),
            own_weight=float(own_weights[index]),
            pooled_with=pooled_with[index],
        )
        for index, code in enumerate(codes)
    )

    sold_by_colour = dict(zip(history.colours, fit.by_colour.tolist(), strict=True))
    colours = _colour_shares(buy, sold_by_colour, notices)
    periods = tuple(period for period in history.periods if period)
    found = Forecast(stores, tuple(sizes), colours, periods, notices=tuple(notices))
    return found, BacktestInputs(history, fit.last_sold_out, named_groups, related)


def _positions(wanted: Sequence[str], known: Sequence[str]) -> Ints:
    """Return the position of each `wanted` name among the `known` ones, or -1 if it is not one."""
    position_of = {name: position for position, name in enumerate(known)}
    return np.array([position_of.get(name, -1) for name in wanted])


def _take_rows(table: Floats, positions: Ints) -> Floats:
    """Return the rows of `table` at `positions`, with a row of zeros for a position of -1."""
    return np.concatenate([table, np.zeros_like(table[:1])])[positions]


def _take_columns(table: Floats, positions: Ints) -> Floats:
    """Return the columns of `table` at `positions`, with zeros for a position of -1."""
    return _take_rows(table.T, positions).T


def _match_typed_curve(curves: Floats, volumes: Floats, typed_curve: Floats) -> Floats:
    """Adjust the stores' curves so that the chain adds up to the curve that the buyer typed.

    A size that has no sales starts with its typed share in every store.
    """
    is_new = volumes @ curves == 0
    known_sizes = shares_of(curves, otherwise=typed_curve) * typed_curve[~is_new].sum()
    curves = np.where(is_new, typed_curve, known_sizes)
    return rake(shares_of(curves, otherwise=typed_curve), volumes, typed_curve)


def _store_curves(
    fit: HistoryFit, rows: Ints, listed: Sequence[ListedStore], group_names: list[str]
) -> tuple[Floats, list[str]]:
    """Return the curve of each store of the buy, and the name of what it was pooled with.

    `rows` are the stores' positions in the history, and `group_names` are in the history's order.
    A store with no sales gets the curve of its group, or else its grade, or else the chain.
    """
    curves, volumes = _take_rows(fit.curves.shares, rows), _take_rows(fit.volumes, rows)
    has_sales = volumes > 0
    pooled_with = _pool_names(fit, rows, has_sales, group_names)
    units = curves * volumes[:, None]
    curves[~has_sales] = shares_of(fit.volumes @ fit.curves.shares)
    grades = [f"Grade {store.grade}" if store.grade else "" for store in listed]
    groups = [store.group for store in listed]
    # The groups come last, so that a group's curve replaces a grade's.
    for labels in (grades, groups):
        for label in set(compress(labels, ~has_sales)) - {""}:
            members = np.array(labels) == label
            if units[members].any():
                new_members = members & ~has_sales
                curves[new_members] = shares_of(units[members].sum(axis=0))
                for index in np.flatnonzero(new_members).tolist():
                    pooled_with[index] = label
    return curves, pooled_with


def _pool_names(fit: HistoryFit, rows: Ints, has_sales: Bools, group_names: list[str]) -> list[str]:
    """Name what each store was pooled with: other styles, the chain, or a group of stores.

    The groups that were found are called "Like stores 1" and so on, from the largest down.
    """
    group_of = fit.curves.group_of
    groups, members = np.unique(group_of[fit.volumes > 0], return_counts=True)
    rank_of = {group: rank for rank, group in enumerate(groups[np.argsort(-members)].tolist(), 1)}
    names = []
    for row, sells in zip(rows.tolist(), has_sales.tolist(), strict=True):
        if sells and fit.curves.borrowed[row] >= LEAST_BORROWED:
            names.append(_OTHER_STYLES)
        elif len(groups) == 1 or not sells:
            names.append(_CHAIN)
        elif fit.curves.by_name:
            names.append(group_names[row] or _CHAIN)
        else:
            names.append(f"Like stores {rank_of[group_of[row]]}")
    return names


def _colour_shares(buy: Buy, sold: dict[str, float], notices: list[str]) -> dict[str, float]:
    """Return each colour's share of the buy: as typed, or else as it `sold`. Adds to `notices`.

    With neither typed colours nor sales, there is one colour, whose name is empty.
    """
    weights: dict[str, float]
    if buy.colours:
        weights = {
            colour: sold.get(colour, 0) if weight is None else weight
            for colour, weight in buy.colours.items()
        }
        if None in buy.colours.values() and not all(weights.values()):
            weights = dict.fromkeys(weights, 1)
            if len(weights) > 1:
                notices.append(
                    "Not every colour has sales or a typed share, so they share equally."
                )
    else:
        weights = sold or {"": 1}
        unsold = [colour for colour, units in weights.items() if not units]
        if unsold:
            notices.append(
                f"There is no demand for {named('colour', unsold)}, with no sales net of returns."
            )
    total = sum(weights.values())
    if not total:
        return dict.fromkeys(weights, 1 / len(weights))
    return {colour: weight / total for colour, weight in weights.items()}
