"""Check total rows and columns against the sums they stand for.

Both are treated alike: `lines` are the rows or the columns, and a total is one more such line.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence, Sized
from itertools import chain, islice, zip_longest

import numpy as np

from prepack_core.model.base import Bools, Floats

from ...cells import vocabulary
from .evidence import Evidence
from .layout import Layout

# The cells in which a total is wrong, each as its index and the true sum.
Differences = list[tuple[int, float]]

# How many other totals away, on each side, a total's group may start.
_REACH = 60


class Sums:
    """The sums of runs of lines, for totals to be compared with.

    `breaks` are the positions at which totals stand, each as the number of lines before it.
    """

    def __init__(self, lines: Floats, breaks: Sequence[int]) -> None:
        self._is_bad = np.isinf(lines).any(axis=0) | (lines < 0).any(axis=0)
        self._lines = np.where(np.isfinite(lines), lines, 0)
        self._running = np.vstack([np.zeros(lines.shape[1]), self._lines.cumsum(axis=0)])
        self._breaks = sorted({0, *breaks, len(lines)})
        self._step = _rounding_step(self._lines)

    def differences(
        self, total: Floats, position: int, groups: Iterable[Bools] = ()
    ) -> Differences:
        """Return the cells in which `total` is wrong.

        `position` lines stand before the total. It may be the sum of the lines up to another total,
        of all lines, or of one of the masks `groups`. If it is any of these
        the result is empty. Otherwise it is compared with the one that matches in the most cells.
        """
        candidates = chain(
            self._spans(position),
            ((self._lines[mask].sum(axis=0), int(mask.sum())) for mask in groups if mask.any()),
        )
        checked = np.isfinite(total) & ~self._is_bad
        stated = np.where(checked, total, 0)
        misses = []
        for sums, count in candidates:
            # Each of the rounded numbers, and the total itself, may be half a step out.
            slack = 1e-9 * (1 + np.abs(sums)) + self._step * (count + 1) / 2
            if self._step:
                slack = np.where(stated == stated.round(), np.maximum(slack, 0.5), slack)
            wrong = checked & (np.abs(stated - sums) > slack)
            if not wrong.any():
                return []
            misses.append((wrong, sums))
        wrong, sums = min(misses, key=lambda miss: miss[0].sum())
        return [(at, float(sums[at])) for at in np.flatnonzero(wrong).tolist()]

    def uncounted(self, total: Floats, suspects: Sequence[Bools]) -> list[int]:
        """Find the lines without which `total` would be the sum of all. There may be none.

        They are one of the masks `suspects`, or else any single line.
        """
        checked = np.isfinite(total)
        lines = self._lines[:, checked]
        excess = lines.sum(axis=0) - total[checked]
        if np.allclose(excess, 0):
            return []
        for mask in suspects:
            if not mask.all() and np.allclose(lines[mask].sum(axis=0), excess):
                return list(np.flatnonzero(mask).tolist())
        return list(np.flatnonzero(np.isclose(lines, excess).all(axis=1)).tolist()[:1])

    def _spans(self, position: int) -> Iterator[tuple[Floats, int]]:
        """Yield the sum and count of the lines between `position` and each nearby total or end.

        The nearest come first, and the sum of all the lines last.
        """
        at, last = bisect_left(self._breaks, position), len(self._breaks) - 1
        sides = zip_longest(range(at - 1, -1, -1), range(at + 1, last + 1))
        for index in chain(*islice(sides, _REACH), (0, last)):
            if index is not None and self._breaks[index] != position:
                start, stop = sorted((position, self._breaks[index]))
                yield self._running[stop] - self._running[start], stop - start
        yield self._running[-1], len(self._lines)


def _rounding_step(lines: Floats) -> float:
    """Return the step to which the numbers were rounded, such as 0.01, or 0 if all are whole.

    Forecasts that were exported with a few decimals need not add up exactly, but whole numbers
    must.
    """
    if (lines == lines.round()).all():
        return 0.0
    exact = (digits for digits in range(1, 7) if np.allclose(lines, lines.round(digits), 0, 1e-9))
    return 10.0 ** -next(exact, 6)


def group_heads(lines: Floats) -> list[int]:
    """Split the lines into groups that each start with the sum of the rest of the group.

    Returns the index of each group's first line, or none unless all the lines split so.
    """
    lines = np.where(np.isfinite(lines), lines, 0)
    running = np.concatenate([[0], lines.sum(axis=1).cumsum()])
    heads, head = [], 0
    while head < len(lines):
        target = 2 * running[head + 1] - running[head]
        stop = int(np.searchsorted(running, target + 1e-6, side="right")) - 1
        if stop < head + 2 or not np.allclose(lines[head + 1 : stop].sum(axis=0), lines[head]):
            return []
        heads.append(head)
        head = stop
    return heads


def words_are_in(part: str, whole: str) -> bool:
    """Whether `part` has words other than Total, and all of those are in `whole`."""
    words = {word for word in vocabulary.key(part).split() if not vocabulary.mentions_total(word)}
    return bool(words) and words <= set(vocabulary.key(whole).split())


def column_differences(layout: Layout, units: Floats, column: int, total: Floats) -> Differences:
    """Return the cells in which a total column is wrong. Total S may be Navy S and Red S.

    `units` has a line for each of the grid's items.
    """
    items, name = layout.unit_columns, layout.heading(column).name
    sums = Sums(units, np.searchsorted(items, layout.total_columns).tolist())
    named = np.array([words_are_in(name, layout.heading(each).name) for each in items])
    return sums.differences(total, bisect_left(items, column), [named])


def outcome(total: Floats, wrong: Sized) -> Evidence:
    """Return the evidence for a total: that it adds up, or unchecked if it is wrong or blank."""
    adds_up = np.isfinite(total).any() and not len(wrong)
    return Evidence.TOTAL_THAT_ADDS_UP if adds_up else Evidence.UNCHECKED_TOTAL
