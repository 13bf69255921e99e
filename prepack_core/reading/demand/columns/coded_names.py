"""A column of names, held as small numbers so that a million lines are compared in one step."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from prepack_core.model.base import Bools, Ints

from ...cells.text import fold


@dataclass(frozen=True, eq=False)
class Labels:
    """A name for each line, stored as a code: line `i` has `names[codes[i]]`.

    A blank is the name "". Some names may be on no line.
    """

    codes: Ints
    names: list[str]

    @classmethod
    def of(cls, texts: Sequence[str]) -> "Labels":
        """Encode one text for each line. The codes follow the order of first appearance."""
        indexes = {text: index for index, text in enumerate(dict.fromkeys(texts))}
        codes = np.fromiter(map(indexes.__getitem__, texts), np.int64, len(texts))
        return cls(codes, list(indexes))

    def __len__(self) -> int:
        return len(self.codes)

    @property
    def texts(self) -> list[str]:
        """The name on each line."""
        return list(map(self.names.__getitem__, self.codes.tolist()))

    def text(self, line: int) -> str:
        """Return the name on one line."""
        return self.names[int(self.codes[line])]

    def take(self, lines: Ints | Bools) -> "Labels":
        """Return the labels of some lines, chosen by index or by mask."""
        return Labels(self.codes[lines], self.names)

    def among(self, names: Collection[str]) -> Bools:
        """Return, for each line, whether its name is one of `names`."""
        return np.array([name in names for name in self.names], bool)[self.codes]

    def first_lines(self) -> dict[str, int]:
        """Return each name in use with the first line that has it, in the order of lines."""
        return {self.text(line): line for line in first_of_each(self.codes).tolist()}

    def merged(self, exact: Collection[str] = ()) -> "Labels":
        """Return these labels with names that differ only in case or spacing made one.

        The first spelling is kept, and unused names are dropped. Names in `exact` are never merged.
        """
        used, first = self.codes[first_of_each(self.codes)], dict[object, str]()
        texts = Labels(used, self.names).texts
        kept = Labels.of([first.setdefault((t,) if t in exact else fold(t), t) for t in texts])
        new = np.zeros(len(self.names), np.int64)
        new[used] = kept.codes
        return Labels(new[self.codes], kept.names)


def first_of_each(codes: Ints) -> Ints:
    """Return the first line of each different code, in the order of lines."""
    narrow = codes.astype(np.min_scalar_type(-1 - int(codes.max(initial=0))))  # Sorts faster.
    return np.sort(np.unique(narrow, return_index=True)[1])


def combined(columns: Iterable[Ints]) -> Ints:
    """Return a code for each line that is equal only where all the columns' codes are."""
    key, *rest = columns
    for codes in rest:
        if len(key) and int(key.max()) > 1 << 30:
            key = np.unique(key, return_inverse=True)[1]  # Renumbered, so as not to overflow.
        key = key * (int(codes.max(initial=0)) + 1) + codes
    return key


def distinct(*columns: Ints) -> int:
    """Count the different combinations of codes that the lines have in these columns."""
    return len(np.unique(combined(columns)))


def determines(codes: Ints, other: Ints) -> bool:
    """Whether lines that agree in `codes` agree in `other` too."""
    return distinct(codes, other) == distinct(codes)
