"""The natural order of sizes, and the grid of colours by sizes."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

from ..inputs.statement import Statement

# Sizes sort by their kind first, then by the numbers that they stand for.
_Key = tuple[float, ...]
_AGE, _NUMBER, _LETTER = 0, 1, 2

_WORDS = {"small": "s", "medium": "m", "med": "m", "large": "l", "extra": "x", "and": "/"}
_WORDS |= {"sml": "s", "md": "m", "lg": "l", "lge": "l", "lrg": "l", "xlg": "xl"}
# Each pattern, and what replaces it, on the way from any spelling of a size to one.
_RESPELLINGS: tuple[tuple[str, str | Callable[[re.Match[str]], str]], ...] = (
    (r"\b(?:one[ -]?size(?: fits (?:all|most))?|o/s|osf[am]|free ?size|taille unique)$", "os"),
    (r"^size ", ""),
    (r"\b([2-9])x(?=[sl]\b)", lambda found: "x" * int(found[1])),
    (r"\b(x*[sl]|m) ?[/-] ?(?=(?:x*[sl]|m)$)", r"\1/"),
    (r"(?<=\d) 1/2\b", ".5"),
    (r"(?<![\d.])(\d\d?)(?:\.0{1,2}|(\.5)0)$", r"\1\2"),
    (r"(?<=\d) ?(?:mos?|mths?|months?)$", "m"),
    (r"(?<=\d) ?(?:yrs?|years?)$", "y"),
    (r"\b(uk|us|eu) (?=\d)", r"\1"),
)
# Lengths and fits, and how each sorts beside the same size without one, which is 0.
_FITS = {"petite": -2, "p": -2, "short": -1, "s": -1, "": 0, "regular": 0, "reg": 0, "r": 0}
_FITS |= {"long": 1, "l": 1, "tall": 2, "t": 2, "plus": 3}
_FIT = f"({'|'.join(_FITS)})"
# Sizes below the age of 0 months, and how they sort.
_BABY = {"preemie": -3, "premature": -3, "tiny baby": -2, "newborn": -1, "new born": -1, "nb": -1}
# The spellings of a unit of age, and the months in that unit.
_MONTHS_IN = {"m|mo|mos|mths?|months?": 1, "t|y|a|yrs?|years?|ans|jahre": 12}
_CUPS = "aaa aa a b c d dd ddd e ee f ff g gg h hh i j jj k kk"
# Scales in which the letters mean something else: Portuguese, French and Spanish.
_OTHER_SCALES = "xpp pp p m g gg xg xgg eg egg", "ttp tp p m g tg ttg", "ech xch ch m g eg xg eeg"
_LETTERS = r"(?:m|x*[sl]|\dx[sl]?)"
_DECIMAL = r"\d{1,6}(?:\.\d{1,6})?"


def in_natural_order(sizes: Iterable[str]) -> list[str]:
    """Sort the distinct `sizes` from small to large: XS before S, 8 before 10, 6-9M before 2T.

    A size that is not understood keeps its position, and the others are sorted around it. Shoe
    sizes that already run from children's to adults', as 12, 13, 1, 2, are left in that order.
    """
    given = list(dict.fromkeys(sizes))
    for scale in map(str.split, _OTHER_SCALES):
        if all(size.casefold() in scale for size in given):
            return sorted(given, key=lambda size: scale.index(size.casefold()))
    keys = {size: key for size in given if (key := _sort_key(size))}
    if _runs_from_child_to_adult(list(keys.values())):
        return given
    known = iter(sorted(keys, key=keys.__getitem__))
    return [next(known) if size in keys else size for size in given]


def standard_spelling(name: str) -> str:
    """Return a size, or an item that ends in one, in a form that all its spellings share.

    XXL, 2XL and XX-Large are alike, and so are 8.0 and 8. Sizes that only sort alike, as 24M and
    2T or 2X and 2XL, are not.
    """
    text = _in_letters(_plain(name))
    for pattern, replacement in _RESPELLINGS:
        text = re.sub(pattern, replacement, text)
    return text


@dataclass(frozen=True)
class SizeGrid:
    """A problem's items laid out as a grid of colours by sizes.

    Attributes:
        colours: The colours, in the order in which the items first have them.
        sizes: The sizes, from small to large.
        cells: The colour and the size of each item. No two items have the same cell.
    """

    colours: tuple[str, ...]
    sizes: tuple[str, ...]
    cells: tuple[tuple[str, str], ...]

    @classmethod
    def of(cls, problem: Statement) -> Self:
        """Lay out the items of `problem`."""
        cells: dict[tuple[str, str], None] = {}
        for item in problem.items:
            cell = problem.colour_and_size(item)
            # Two items may claim one cell, such as "Red S" and an "S" whose Colour is Red.
            while cell in cells:
                cell = cell[0], f"{cell[1]} ({item})"
            cells[cell] = None
        colours = tuple(dict.fromkeys(colour for colour, _ in cells))
        return cls(colours, tuple(in_natural_order(size for _, size in cells)), tuple(cells))

    def item_order(self) -> list[int]:
        """Return the items' positions, sorted by colour and then from small to large."""
        row = {colour: at for at, colour in enumerate(self.colours)}
        column = {size: at for at, size in enumerate(self.sizes)}
        rows_and_columns = [(row[colour], column[size]) for colour, size in self.cells]
        return sorted(range(len(rows_and_columns)), key=rows_and_columns.__getitem__)


def _sort_key(size: str) -> _Key | None:
    """Return the key by which a size sorts, or None if the size is not understood."""
    text = _plain(size)
    return _age_key(text) or _letter_key(text) or _number_key(text)


def _plain(size: str) -> str:
    """Write 7½ as 7 1/2 and 7,5 as 7.5, in lower case and with plain dashes and single spaces."""
    text = re.sub(r"(?<=\d)(?=[½⅓⅔])", " ", size)
    text = unicodedata.normalize("NFKC", text).casefold().replace("⁄", "/").replace("–", "-")
    return re.sub(r"(?<=\d),(?=\d)", ".", " ".join(text.split()))


def _in_letters(text: str) -> str:
    """Shorten the words to letters, so that "extra large", "x-large" and "xlarge" are all "xl"."""
    text = re.sub("[a-z]+", lambda word: _WORDS.get(word[0], word[0]), text)
    text = re.sub(r"(?<=[x\d])[ -](?=x|[sl]\b)(?![sl] ?[/-])", "", text)
    return re.sub(r"(?<=x)(small|large)", lambda word: word[0][0], text)


def _age_key(text: str) -> _Key | None:
    """Return the key of an age, such as Newborn, 6-9M or 2 years, or None for other text.

    Ages sort by the last month of their range, and then by the first.
    """
    if text in _BABY:
        return _AGE, _BABY[text]
    for unit, months in _MONTHS_IN.items():
        span = rf"(up to )?({_DECIMAL})(?:(?:{unit})? ?(?:-|/|to) ?({_DECIMAL}))? ?(?:{unit})"
        # 10T is a tall 10, and 9M may be a shoe of medium width, which sorts the same either way.
        found = re.fullmatch(span, text)
        if found and not re.fullmatch(r"\d\d+ ?[at]|[6-9]t", text):
            up_to, start, end = found.groups()
            first = 0 if up_to else float(start)
            last = float(end or start)
            return _AGE, last * months, first * months
    return None


def _letter_key(text: str) -> _Key | None:
    """Return the key of a letter size, such as XL, S/M or Petite Small, or None for other text.

    Letter sizes sort by their rank, and then by their fit. A pair falls between its two sizes.
    """
    text = _in_letters(text)
    found = re.fullmatch(
        rf"(?:size )?{_FIT} ?({_LETTERS})(?: ?[/-] ?({_LETTERS}))?[ /-]?{_FIT}(?: ?\(.*\))?", text
    )
    if not found:
        return None
    fit_before, first, last, fit_after = found.groups()
    # SM and LXL are pairs of sizes, not a short M and a long XL.
    if fit_before in ("s", "l") and not last:
        fit_before, first, last = "", fit_before, first
    elif first == "m" and fit_after == "l" and " " not in text:
        last, fit_after = "l", ""
    return (
        _LETTER,
        _letter_rank(first) + _letter_rank(last or first),
        _FITS[fit_before or fit_after],
    )


def _letter_rank(letters: str) -> float:
    """Return the rank of a letter size: S is -1, M is 0, L is 1, and XXL and 2XL are 3.

    The plus size 2X comes just after 2XL.
    """
    if letters == "m":
        return 0
    extra = int(letters[0]) if letters[0].isdigit() else letters.count("x")
    if letters.endswith("s"):
        return -1 - extra
    if letters.endswith("x"):
        return 1.25 + extra
    return 1 + extra


def _number_key(text: str) -> _Key | None:
    """Return the key of a numbered size, or None for other text.

    It understands such sizes as 8, UK 8, 7 1/2, 32DD, W30 L32, 10 Tall and 36-38.
    """
    # Write a half or a third as a decimal.
    text = re.sub(
        r"(\d{1,6}) ([12])/([23])\b",
        lambda part: f"{int(part[1]) + int(part[2]) / int(part[3]):.3f}",
        text,
    )
    found = re.fullmatch(rf"[a-z]{{0,5}}\.? ?({_DECIMAL}) ?([a-z]*)(.*)", text)
    if not found:
        return None
    first, word, rest = found.groups()
    # 00 is smaller than 0.
    number = float(first) if first.strip("0") else 1 - len(first)
    cups = _CUPS.split()
    cup_or_fit = cups.index(word) if word in cups else _FITS.get(word, 0)
    return _NUMBER, number, cup_or_fit, *map(float, re.findall(_DECIMAL, rest))


def _runs_from_child_to_adult(keys: list[_Key]) -> bool:
    """Whether the sizes are shoe sizes that go 12, 13, 1, 2 from children's to adults'.

    Such an order does not come about by accident, so it is kept.
    """
    falls = [(before, after) for before, after in pairwise(keys) if after < before]
    if len(falls) != 1 or any(key[0] != _NUMBER for key in keys):
        return False
    ((before, after),) = falls
    return 12 <= before[1] < 14 and 1 <= after[1] < 2 and keys[-1] < keys[0]
