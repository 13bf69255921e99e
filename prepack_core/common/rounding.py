"""Rounding fractions to whole numbers that add up to a given total."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def round_to_total(exact: NDArray[np.float64], total: ArrayLike) -> NDArray[np.float64]:
    """Round each row of `exact` so that it adds up to `total`, by the largest remainder method.

    Every number is rounded down, and the units that are then missing go to the numbers that lost
    the most. Among equals the first wins. `total` is one number, or one for each row. Each row
    must already add up to within rounding of it, since no number gains more than one unit.
    """
    whole = np.floor(exact)
    missing = np.asarray(total) - whole.sum(axis=-1)
    by_remainder = np.argsort(whole - exact, axis=-1, kind="stable")
    rank = np.argsort(by_remainder, axis=-1)
    return np.asarray(whole + (rank < missing[..., None]))


def fill_unit_by_unit(
    start: NDArray[np.float64],
    total: int,
    weights: NDArray[np.float64],
    offset: float,
    most: ArrayLike = np.inf,
) -> NDArray[np.float64]:
    """Add units to `start` until it holds `total`, by the highest averages method.

    Each unit goes to the entry with the largest `weight / (units + offset)` that has fewer than
    `most`. An `offset` of 1 is D'Hondt's method, which favours large weights, and 0.5 is
    Sainte-Laguë's, which favours none.

    Until `total` is reached, some entry with room must have a weight above 0. Otherwise the unit
    goes to the first entry, even if that is full. `start` itself is not changed.
    """
    units = start.copy()
    while units.sum() < total:
        has_room = units < np.asarray(most)
        units[np.argmax(np.where(has_room, weights / (units + offset), 0))] += 1
    return units


def divide_in_proportion(
    total: int, weights: ArrayLike, most: ArrayLike = np.inf
) -> NDArray[np.int64]:
    """Divide `total` into whole numbers in proportion to `weights`, none of them above `most`.

    What a full entry cannot take goes to the others. The result adds up to less than `total` only
    if every entry with a weight is full. `most` holds whole numbers, or infinity.
    """
    weights = np.asarray(weights, dtype=np.float64)
    limits = np.broadcast_to(np.asarray(most, dtype=np.float64), weights.shape)
    parts, has_room = np.zeros(weights.shape), weights > 0
    while has_room.any():
        rest = total - parts.sum()
        exact = np.where(has_room, weights, 0) * (rest / weights[has_room].sum())
        is_full = has_room & (exact >= limits)
        if not is_full.any():
            parts[has_room] = round_to_total(exact[has_room], rest)
            break
        parts[is_full] = limits[is_full]
        has_room &= ~is_full
    return parts.astype(np.int64)
