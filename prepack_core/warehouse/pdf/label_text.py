"""Divides a label's height among its texts, keeping their letters 3 mm high where they fit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from .typesetting import TextStyle, Typesetter

# The capitals and digits of Open Sans are 3.02 mm high at this size.
LEGIBLE = TextStyle(12)
_SMALLEST = 6
# A minor text shrinks to this size before any other goes below `LEGIBLE`.
_SMALLEST_MINOR = 8
# A text that is taller than this in the smallest size is cut before the others shrink further.
_TALLEST = 110


class Loss(IntEnum):
    """How much a label loses when one of its texts is made shorter, from least to most."""

    NONE = 0
    BELOW_PREFERRED_SIZE = 1
    MINOR_TEXT_SMALL = 2
    SMALL = 3
    CUT = 4


class LabelField(NamedTuple):
    """One text of a label, with its width in points and the rules for making it fit."""

    text: str
    width: float
    largest: TextStyle
    # It stays this large until every other text is down to `LEGIBLE`.
    preferred_size: float = LEGIBLE.size
    # The same words in fewer lines.
    denser: str | None = None
    # Drawn to the left of the text.
    caption: str = ""
    least_height: float = 0
    # Warehouse staff do not need it, so it is the first to go below `LEGIBLE`.
    is_minor: bool = False


@dataclass(frozen=True)
class TypesetText:
    """One way to print a field. `is_whole` is False if lines had to be cut off."""

    lines: tuple[str, ...]
    style: TextStyle
    height: float
    loss: Loss
    is_whole: bool = True


class LabelFitter:
    """Chooses the size and line breaks of each text on a label, so that together they fit."""

    def __init__(self, typesetter: Typesetter) -> None:
        self._typesetter = typesetter
        # Many labels have a field in common, such as the sender or a pack's contents.
        self._alternatives_of = lru_cache(maxsize=10_000)(
            lambda field: _Alternatives(self._ways_by_falling_height(field))
        )

    def fit(self, fields: Sequence[LabelField], height: float) -> list[TypesetText]:
        """Return a way to print each field, such that all fit in `height` points.

        Every field starts at its largest. While they are too tall, the field that loses least by
        it is made one step shorter. Among equals, that is the tallest.
        """
        alternatives = [self._alternatives_of(field) for field in fields]
        chosen = [largest for each in alternatives if (largest := each.get(0))]
        excess = sum([each.height for each in chosen]) - height
        if excess <= 0:
            return chosen
        # Each field's next step: its loss, the field's height negated, the field, and the step.
        steps = [
            (shorter.loss, -chosen[at].height, at, 1, shorter)
            for at, each in enumerate(alternatives)
            if (shorter := each.get(1))
        ]
        heapify(steps)
        while excess > 0:
            _, _, at, step, way = heappop(steps)
            excess -= chosen[at].height - way.height
            chosen[at] = way
            if shorter := alternatives[at].get(step + 1):
                heappush(steps, (shorter.loss, -way.height, at, step + 1, shorter))
        return chosen

    def _ways_by_falling_height(self, field: LabelField) -> Iterator[TypesetText]:
        """Yield those ways to print a field that are shorter than every way before them."""
        last: TypesetText | None = None
        for way in self._ways_to_print(field):
            if last is None or way.height < last.height:
                last = way
                yield way

    def _ways_to_print(self, field: LabelField) -> Iterator[TypesetText]:
        """Yield the field in legible sizes, then denser and in small sizes, and then cut short."""
        least_height = field.least_height
        if field.caption:
            least_height = max(least_height, LEGIBLE.line_height)

        def typeset(
            lines: tuple[str, ...], style: TextStyle, loss: Loss, is_whole: bool = True
        ) -> TypesetText:
            height = max(len(lines) * style.line_height, least_height)
            return TypesetText(lines, style, height, loss, is_whole)

        one_word_a_line = field.text.replace(" ", "\n")
        for size in range(int(field.largest.size), int(LEGIBLE.size) - 1, -1):
            style = TextStyle(size, field.largest.bold)
            # A smaller size is better than a word that is broken in two.
            if (
                size == LEGIBLE.size
                or self._typesetter.measure(one_word_a_line, style) <= field.width
            ):
                loss = Loss.BELOW_PREFERRED_SIZE if size < field.preferred_size else Loss.NONE
                yield typeset(self._typesetter.wrap(field.text, field.width, style), style, loss)
        for size in range(int(LEGIBLE.size), _SMALLEST - 1, -1):
            style = TextStyle(size, field.largest.bold)
            lines = self._typesetter.wrap(field.denser or field.text, field.width, style)
            yield typeset(lines, style, _loss_at_small_size(field, size))
        # From here on, `lines` and `style` are those of the smallest size.
        for lines_kept in range(min(len(lines) - 2, int(_TALLEST / style.line_height)), 0, -1):
            cut = *lines[:lines_kept], "… see the packing slip"
            loss = Loss.SMALL if len(cut) * style.line_height > _TALLEST else Loss.CUT
            yield typeset(cut, style, loss, is_whole=False)


@lru_cache(maxsize=2)
def fitter_for(typesetter: Typesetter) -> LabelFitter:
    """Return a typesetter's fitter, which remembers each store's fields for the next export."""
    return LabelFitter(typesetter)


def _loss_at_small_size(field: LabelField, size: int) -> Loss:
    """Return what is lost by printing a field at `size`, which is `LEGIBLE` or smaller."""
    if size == LEGIBLE.size:
        return Loss.NONE
    return Loss.MINOR_TEXT_SMALL if field.is_minor and size >= _SMALLEST_MINOR else Loss.SMALL


class _Alternatives:
    """The ways to print one field, from the tallest to the shortest.

    Most fields fit in their first, so each later one is worked out only when it is asked for.
    """

    def __init__(self, ways: Iterator[TypesetText]) -> None:
        self._remaining = ways
        self._known: list[TypesetText] = []

    def get(self, index: int) -> TypesetText | None:
        """Return the way at this position, or None if there are not that many."""
        while len(self._known) <= index:
            way = next(self._remaining, None)
            if way is None:
                return None
            self._known.append(way)
        return self._known[index]
