"""Gather faults, notices and skipped parts, so that a user learns of all of them at once.

The phrases that the faults of several readers share are here too.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from prepack_core.common.text import first_lines, quoted
from prepack_core.model import Fault, InputError
from prepack_core.model.errors import place_name
from prepack_core.settings.table import SETTINGS
from prepack_core.sheets.grid import Book

from .results import ColumnReading
from .spelling import Likeness, closest_name

# The usual remedy for something that is given twice.
KEEP_ONE = "Keep one of them."
# Past this many, faults are only counted.
MAX_FAULTS = 1000
_MAX_SKIPPED_SHOWN = 30
# Comparing names is slow, so a suggestion is sought among only so many, by so many letters.
_MAX_NAMES_COMPARED = 2000
_MAX_LETTERS_COMPARED = 100
# A shorter text is part of too many names to point at one.
_SHORTEST_PART_OF_A_NAME = 4


class LimitError(InputError):
    """The input is past one of the product's limits, whatever the rest of it holds."""


@dataclass(frozen=True)
class SkippedPart:
    """A part of the input that was left out, and the reason."""

    # Which part, such as `column B` or `sheet "Notes"`.
    place: str
    why: str
    # The header or first text of a row or column, by which the buyer will know it.
    label: str | None = None
    # The file or sheet that it is in, where a step reads several.
    source: str = ""

    def __str__(self) -> str:
        what = self.place if self.label is None else f"{self.place} {quoted(self.label)}"
        return _from_source(self.source, f"{what[0].upper()}{what[1:]}: {self.why}.")


@dataclass
class Report:
    """The faults, notices and skipped parts that the readers found in one input.

    A fault refuses the input, and a notice does not. A question is a fault that has suggested
    answers.
    """

    faults: list[Fault] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    # The layout of the demand as far as it was found, even if reading then stopped at a question.
    columns: tuple[ColumnReading, ...] = ()
    # Those of the notices that hold for the input as a whole, which a season says only once.
    general: set[str] = field(default_factory=set)
    _skipped: list[SkippedPart] = field(default_factory=list)
    _unlisted_faults: int = 0
    _source: str = ""

    @property
    def is_full(self) -> bool:
        """Whether there are so many faults that further ones are only counted."""
        return len(self.faults) >= MAX_FAULTS

    @property
    def has_questions(self) -> bool:
        """Whether some fault is a question, with answers for the user to choose from."""
        return any(fault.suggestions for fault in self.faults)

    @property
    def skipped(self) -> tuple[str, ...]:
        """A sentence for each skipped part. If there are many, the last one counts the rest."""
        ending = "{count} more rows or columns."
        return tuple(first_lines(self._skipped, _MAX_SKIPPED_SHOWN, ending))

    def copy(self) -> "Report":
        """Return a report that starts with all that this one has, and goes on by itself."""
        return replace(
            self,
            faults=list(self.faults),
            notices=list(self.notices),
            general=set(self.general),
            _skipped=list(self._skipped),
        )

    @contextmanager
    def in_general(self) -> Iterator[None]:
        """Count the notices that the block gives among the `general` ones."""
        first = len(self.notices)
        yield
        self.general.update(self.notices[first:])

    def add(self, fault: Fault) -> None:
        """Add a fault, or only count it if the report is full. The first question always fits."""
        if self.is_full and (not fault.suggestions or self.has_questions):
            self._unlisted_faults += 1
        else:
            self.faults.append(fault)

    def count_unlisted(self, faults: int) -> None:
        """Count faults that the caller found too many of to add one by one."""
        self._unlisted_faults += faults

    def skip(self, place: str, why: str, label: str | None = None) -> None:
        """Note that a part of the input was left out. The arguments are those of `SkippedPart`."""
        self._skipped.append(SkippedPart(place, why, label, self._source))

    def unskip(self, place: str) -> None:
        """Forget that a part, named as in `column B`, was skipped: a later step reads it."""
        here = place, self._source
        self._skipped = [part for part in self._skipped if (part.place, part.source) != here]

    @contextmanager
    def about(self, book: Book, sheet: str | None = None) -> Iterator[None]:
        """Name the book's file in each fault, notice and skipped part that the block gives.

        The notices and skipped parts name `sheet` too. Such blocks are not nested.
        """
        first_fault, first_notice = len(self.faults), len(self.notices)
        self._source = source = place_name(book.file, sheet if book.has_sheets else None)
        try:
            yield
        except InputError as error:
            raise InputError(in_file(fault, book) for fault in error.faults) from None
        finally:
            self._source = ""
            faults, notices = self.faults[first_fault:], self.notices[first_notice:]
            self.faults[first_fault:] = [in_file(fault, book) for fault in faults]
            self.notices[first_notice:] = [_from_source(source, notice) for notice in notices]

    @contextmanager
    def collecting_faults(self) -> Iterator[None]:
        """Catch an `InputError` from the block and add its faults, so that reading can go on."""
        try:
            yield
        except InputError as error:
            for fault in error.faults:
                self.add(fault)

    def raise_faults(self) -> None:
        """Raise `InputError` with each different fault, if there are any."""
        # Questions come first, since their answers may do away with the other faults.
        faults = sorted(dict.fromkeys(self.faults), key=lambda fault: not fault.suggestions)
        if self._unlisted_faults:
            cause = f"There are {self._unlisted_faults:,} more faults."
            faults.append(Fault(cause, "Mend those above and try again."))
        if faults:
            raise InputError(faults)


def in_file(fault: Fault, book: Book) -> Fault:
    """Return the fault with the book's file named, unless it is in another file."""
    if not book.file or fault.file or (fault.sheet and fault.sheet not in book.sheets):
        return fault
    return replace(fault, file=book.file, sheet=fault.sheet if book.has_sheets else None)


def _from_source(source: str, sentence: str) -> str:
    return f"{source}: {sentence}" if source else sentence


def setting(field: str) -> str:
    """Return the words by which a message names a setting: its row on Parameters and its flag."""
    return f'the parameter "{SETTINGS[field].title}" ({SETTINGS[field].flag})'


def suggestion(text: str, known: Iterable[str]) -> str:
    """Return `Did you mean ...? ` with a `known` name that is like `text` or contains it.

    The result is empty if there is no such name, or there are too many names to compare.
    """
    by_lower = {name.casefold(): name for name in known}
    if len(by_lower) > _MAX_NAMES_COMPARED:
        return ""
    lower = text.casefold()[:_MAX_LETTERS_COMPARED]
    meant = closest_name(lower, by_lower, Likeness.SUGGESTION)
    if meant is None and len(lower) >= _SHORTEST_PART_OF_A_NAME:
        meant = next((name for name in by_lower if lower in name), None)
    return "" if meant is None else f"Did you mean {quoted(by_lower[meant])}? "


def appears_twice(
    what: str, other_cell: str | None = None, remedy: str = KEEP_ONE
) -> tuple[str, str]:
    """Return the cause and remedy for a name that is given twice, first in `other_cell`."""
    where = f": here and in {other_cell}" if other_cell else ""
    return f"{what} appears twice{where}.", remedy
