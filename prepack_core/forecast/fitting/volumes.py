"""Work out how much each store of a store list sells: as typed, by its sales, or by its grade."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from prepack_core.common.text import named
from prepack_core.model import Fault, InputError
from prepack_core.model.base import Floats

from ..data.buy import ListedStore

# Without other figures, a store is assumed to sell this many times one of the next grade.
_GRADE_STEP = 1.5
# Two sets of volumes whose medians differ by this factor are not on one scale.
_SCALE_MISMATCH = 20


class VolumeError(InputError):
    """The store list does not say how much its stores sell."""


def listed_volumes(
    stores: Sequence[ListedStore], sold: Floats, grades: Mapping[str, float], notices: list[str]
) -> Floats:
    """Return each store's volume, in any one scale.

    A store's volume is the first of these that it has: its typed volume, the weight of its grade,
    its sales, the mean of its grade's stores, and the median of all stores.

    Args:
        stores: The store list.
        sold: Each of those stores' volume in the history, or 0.
        grades: The weights that the buyer gave to the grades, if any.
        notices: Gets a sentence for each assumption that is made.

    Raises:
        InputError: The volumes are all 0 or on different scales, or the grades cannot be ranked.
    """
    grade_of = np.array([store.grade for store in stores])
    # A volume that is not given becomes NaN.
    volumes = np.array([store.volume for store in stores], float)
    has_figures = grades or sold.any() or (volumes > 0).any()
    if not has_figures and any(grade_of):
        grades = _assumed_grade_weights(sorted(set(grade_of.tolist()) - {""}), notices)
    by_grade = np.array([grades.get(store.grade) for store in stores], float)
    # Grades that were given weights outrank the history, as typed volumes outrank both.
    for source in (by_grade, np.where(sold > 0, sold, np.nan)):
        volumes = _with_blanks_filled(volumes, source, stores)
    for grade in set(grade_of[np.isnan(volumes)].tolist()) - {""}:
        known = volumes[(grade_of == grade) & (volumes > 0)]
        if len(known):
            volumes[(grade_of == grade) & np.isnan(volumes)] = known.mean()
    unknown = [stores[index].code for index in np.flatnonzero(np.isnan(volumes)).tolist()]
    if unknown:
        known = volumes[volumes > 0]
        volumes[np.isnan(volumes)] = np.median(known) if len(known) else 1
        notices.append(
            f"Nothing says how much {named('store', unknown)} will sell, so each gets the share of "
            "a middling store. Give the store list a Volume or a Grade to change that."
        )
    if not volumes.any():
        raise VolumeError([Fault("Every listed store has a volume of 0.", "Give one a volume.")])
    return volumes


def _with_blanks_filled(volumes: Floats, source: Floats, stores: Sequence[ListedStore]) -> Floats:
    """Fill the blank (NaN) `volumes` from `source`, scaled by the stores that have both.

    If no store has both, the two are taken to have one scale. `InputError` is raised if they
    plainly do not.
    """
    fills, both = np.isnan(volumes) & ~np.isnan(source), (volumes > 0) & (source > 0)
    scale = volumes[both].sum() / source[both].sum() if both.any() else 1
    typed = volumes[volumes > 0]
    if len(typed) and not both.any() and (source[fills] > 0).any():
        ratio = np.median(typed) / np.median(source[fills & (source > 0)])
        if not 1 / _SCALE_MISMATCH < ratio < _SCALE_MISMATCH:
            store = stores[int(np.argmax(volumes > 0))].code
            cause = f'The volume of store "{store}" is not on the scale of the other stores.'
            remedy = (
                f"Type it on their scale, where a middling store has {np.nanmedian(source):,.0f}, "
                "or give every store a volume."
            )
            raise VolumeError([Fault(cause, remedy)])
    return np.where(fills, source * scale, volumes)


def _assumed_grade_weights(grades: list[str], notices: list[str]) -> dict[str, float]:
    """Make up weights for grades that run A+, A, B or 1, 2, 3 from the largest stores down.

    Adds a sentence to `notices`. Raises `InputError` for grades with no obvious order.
    """
    if len(grades) == 1:
        return {grades[0]: 1}
    if all(re.fullmatch(r"\d\d?", grade) for grade in grades):
        ranked = sorted(grades, key=int)
    elif all(re.fullmatch(r"([A-H])\1*\+*-?", grade.upper()) for grade in grades):
        ranked = sorted(grades, key=_letter_grade_key)
    else:
        example = ",".join(f"{grade}={len(grades) - at}" for at, grade in enumerate(grades[:4]))
        cause = f"Nothing says how much a store of {named('grade', grades)} sells."
        remedy = f'Weigh them with the parameter "Grades" (--grades), as {example}.'
        raise VolumeError([Fault(cause, remedy)])
    weights = {grade: _GRADE_STEP ** (len(ranked) - 1 - at) for at, grade in enumerate(ranked)}
    notices.append(
        f"The grades have no volumes, so each is taken to sell {_GRADE_STEP} times the next: "
        f"{','.join(f'{grade}={weight:.3g}' for grade, weight in weights.items())}. "
        'Give your own with the parameter "Grades" (--grades).'
    )
    return weights


def _letter_grade_key(grade: str) -> tuple[str, bool, int]:
    """Return the key that sorts letter grades from the best down: AA or A+, A, A-, B."""
    return grade[0].upper(), "-" in grade, -len(grade)
