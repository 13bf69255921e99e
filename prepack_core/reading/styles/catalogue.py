"""Know the styles, stores and items of a whole export, while only one style is being read.

The optional sheets serve all styles, so they may name stores and items that this style lacks.
"""

from collections.abc import Callable, Iterable
from weakref import WeakKeyDictionary

from prepack_core.model.inputs.rules import split_item
from prepack_core.sheets.grid import Value

from ..cells.text import NameFinder, fold
from ..demand.applying.lines import Lines


class Catalogue:
    """The styles, stores, colours and sizes that occur anywhere in an export.

    The lines of any one style are enough to make it, because their labels keep the names of the
    lines that were filtered out.
    """

    def __init__(self, lines: Lines | None, **more: Iterable[str]) -> None:
        """Gather the names in `lines`, and any `more` under style, store, colour and size."""

        def names_of(part: str) -> list[str]:
            return _names_of(part, lines, more.get(part, ()))

        self.styles = NameFinder(names_of("style"))
        self.stores = NameFinder(names_of("store"))
        # What stands under size may be an item's whole name, so its last word counts too.
        sizes = names_of("size")
        self._sizes = {fold(size) for name in sizes for size in (name, split_item(name)[1])}
        self._colours = set(map(fold, names_of("colour")))

    @staticmethod
    def of(lines: Lines) -> "Catalogue":
        """Return the catalogue of the export that `lines` come from. It is made only once."""
        if lines.quantities not in _CACHE:
            _CACHE[lines.quantities] = Catalogue(lines)
        return _CACHE[lines.quantities]

    def has_store(self, value: Value, text: str) -> bool:
        """Whether a cell, given with its text, names a store of any style."""
        return self.stores.find(value, text) is not None

    def has_item(self, value: Value, text: str) -> bool:
        """Whether a cell's text is a size of any style, alone or after a colour of any style."""
        words = fold(text).split(" ")
        for start in range(len(words)):
            colour, size = " ".join(words[:start]), " ".join(words[start:])
            if size in self._sizes and (start == 0 or colour in self._colours):
                return True
        return False


# By the export's `Quantities`, which is the one object that the lines of all its styles share.
_CACHE: WeakKeyDictionary[object, Catalogue] = WeakKeyDictionary()


def _names_of(part: str, lines: Lines | None, more: Iterable[str]) -> list[str]:
    """Return each different style, store, colour or size of the headers, the lines and `more`."""
    found: list[str] = []
    if lines is not None:
        found += (getattr(heading, part, "") for heading in lines.layout.headings.values())
        found += lines.labels[part].names if part in lines.labels else ()
    return list({fold(name): name for name in (*found, *more) if name}.values())


class WiderFinder(NameFinder):
    """Finds the names of one style, and also those of other styles, which `is_known` recognises.

    Each name of another style is added to the end of `names` when it is first met.
    """

    def __init__(self, names: Iterable[str], is_known: Callable[[Value, str], bool]) -> None:
        super().__init__(names)
        self._own, self._is_known = NameFinder(self.names), is_known
        self._others: dict[str, int] = {}

    def find(self, value: Value, text: str) -> int | None:
        """Return the name's index in `names`, or None if no style has the name."""
        index = self._own.find(value, text)
        if index is not None or not self._is_known(value, text):
            return index
        if fold(text) not in self._others:
            self._others[fold(text)] = len(self.names)
            self.names += (text,)
        return self._others[fold(text)]
