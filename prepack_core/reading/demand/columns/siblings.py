"""Find the rows or columns that differ from the others of their table, in name or in numbers."""

from collections import Counter
from collections.abc import Sequence
from enum import Enum

import numpy as np

from prepack_core.model.base import Bools, Floats

from ...cells import vocabulary

# A line whose sum is this many times the largest of the others is of another kind.
_LARGER = 2.5
# With fewer numbers than this, a pattern in them may well be chance.
_ENOUGH_NUMBERS = 8


class Oddity(Enum):
    """How the numbers of a row or column stand out. The value is the wording after "has"."""

    FLAT = "much the same number throughout"
    LARGE = "far larger numbers than the others"
    FRACTIONAL = "fractions where the others have whole numbers"


def unlike_values(lines: Floats, usual: Bools, has_odd_name: Bools) -> dict[int, Oddity]:
    """Find the lines whose numbers stand out from those of the `usual` lines, each with how.

    `lines` are the rows or the columns of a table. A line with an ordinary name must stand out
    further than one that `has_odd_name`: it must look like a price, or be flat and huge.
    """
    if usual.sum() < 2 or not lines.shape[1]:
        return {}
    low, high, width = lines.min(axis=1), lines.max(axis=1), lines.shape[1]
    is_flat = (low > 0) & (high <= 1.25 * low) & (width > 1)
    has_fractions = (lines != np.rint(lines)).any(axis=1)
    # Prices and weights are above 4, and either flat or never in whole quarters.
    is_priced = has_fractions & (width > 1) & (low > 4)
    is_priced[is_priced] = is_flat[is_priced] | (lines[is_priced] * 4 % 1 != 0).all(axis=1)
    uneven = high[usual & ~is_flat & ~is_priced & (high > 0)]
    usual_high = uneven.max() if len(uneven) else np.median(high[usual])
    is_huge = is_flat & (low > 10 * max(usual_high, 1))
    ordinary = usual & ~is_priced & ~is_huge
    if ordinary.sum() < max(2, (usual & ~ordinary).sum()):
        # Most lines look like that, so here it takes an odd name too.
        ordinary, is_priced, is_huge = usual, is_priced & has_odd_name, is_huge & has_odd_name
    sums, highest = lines.sum(axis=1), high[ordinary].max()
    # A few numbers are often close by chance, and a few small ones far apart.
    has_enough = (width > 2) & (ordinary.sum() * width >= _ENOUGH_NUMBERS)
    is_steady = (
        has_enough & (low > 3) & ((low == high) | (low > highest) | (width >= _ENOUGH_NUMBERS))
    )
    is_rarely_flat = is_flat & (is_flat[ordinary].mean() < 0.3)
    is_far_above = low > max(1.5 * highest, 3)
    is_larger = (sums > _LARGER * sums[ordinary].max()) & (sums >= _ENOUGH_NUMBERS)
    others_are_whole = ~has_fractions[ordinary].any()
    # Where a line has several oddities, the last is named.
    found = {
        Oddity.FLAT: has_odd_name & is_rarely_flat & (is_steady | is_far_above),
        Oddity.LARGE: (highest > 0) & (is_huge | (has_odd_name & is_larger)),
        Oddity.FRACTIONAL: others_are_whole & (is_priced | (has_odd_name & has_fractions)),
    }
    return {at: oddity for oddity, mask in found.items() for at in np.flatnonzero(mask).tolist()}


def oddly_named(names: Sequence[str]) -> Bools:
    """Return, for each name, whether it is written unlike most: a word among K01, K02, K03."""
    patterns = list(map(vocabulary.pattern, names))
    form_of = {pattern: _form(pattern) for pattern in set(patterns)}
    forms = list(map(form_of.__getitem__, patterns))
    counts = Counter(forms)
    words = counts.pop("a", 0)
    usual, count = max(counts.items(), key=lambda each: each[1], default=("a", 0))
    are_codes = len({p for p, form in form_of.items() if form == usual}) == 1 or usual.isupper()
    if count < 2 or (count <= words and (words > 3 or not are_codes)):
        return np.zeros(len(names), bool)
    return np.array([form != usual and (form == "a" or counts[form] * 2 < count) for form in forms])


def _form(pattern: str) -> str:
    """Classify a name's pattern by how it is written.

    The result is `9` if it starts with a number, `a9` if it has one later, a run of `A` for an
    abbreviation in capitals, and `a` for any other words.
    """
    if "9" in pattern:
        return "9" if pattern.startswith("9") else "a9"
    return "A" * len(pattern) if pattern.isupper() and len(pattern) < 5 else "a"


def is_a_ranking(values: Floats, rows: int, fewest: int) -> bool:
    """Whether there are at least `fewest` values, all different whole numbers from 1 to `rows`."""
    return len(np.intersect1d(values, np.arange(rows) + 1)) == len(values) >= fewest


def moves_with(values: Floats, siblings: Floats) -> bool:
    """Whether a column looks like one more item beside the columns `siblings`.

    Its mean must be no larger than the largest of theirs, it may have fractions only if they do,
    and its rank correlation with their sum must be beyond chance.
    """
    totals = siblings.sum(axis=1)
    if len(values) < _ENOUGH_NUMBERS or not np.ptp(values) * np.ptp(totals):
        return False
    if values.mean() > siblings.mean(axis=0).max() or (values % 1).any() > (siblings % 1).any():
        return False
    ranks = [np.searchsorted(np.sort(each), each) for each in (values, totals)]
    return bool(np.corrcoef(ranks).min() > max(0.5, 4 / np.sqrt(len(values) + 14)))
