"""What can go wrong, in words that a buyer can act on."""

from collections.abc import Iterable
from dataclasses import dataclass

from prepack_core.settings.rule_names import Rule


def place_name(file: str | None, sheet: str | None, cell: str | None = None) -> str:
    """Name a place as Excel does: `Items!B3`, `[buy.xlsx]Items!B3` or `stores.csv!B3`."""
    table = f"[{file}]{sheet}" if file and sheet else file or sheet
    return "!".join(part for part in (table, cell) if part)


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong with an input: where it is, why, and what to do.

    Attributes:
        cause: What is wrong, as a sentence.
        remedy: What to do about it, as a sentence. It may be empty.
        sheet: The sheet on which it is, if it is on one.
        cell: The cell in which it is, such as "B7", if it is in one.
        suggestions: For a question about the demand's layout, the possible answers, likeliest
            first. Each is a list of arguments to add to the command.
        file: The file in which it is, where a step reads several. A CSV file has no `sheet`.
    """

    cause: str
    remedy: str = ""
    sheet: str | None = None
    cell: str | None = None
    suggestions: tuple[tuple[str, ...], ...] = ()
    file: str | None = None

    def __str__(self) -> str:
        address = place_name(self.file, self.sheet, self.cell)
        text = f"{self.cause} {self.remedy}".strip()
        return f"{address}: {text}" if address else text


@dataclass(frozen=True)
class Violation:
    """A rule that a plan breaks, or that no plan can keep.

    Attributes:
        rule: The rule.
        message: What is wrong, as a sentence for the buyer.
        store: The position of the store concerned among the problem's stores, if there is one.
        item: The position of the item concerned among the problem's items, if there is one.
        configuration: The position of the configuration concerned in the plan, if there is one.
    """

    rule: Rule
    message: str
    store: int | None = None
    item: int | None = None
    configuration: int | None = None

    def __str__(self) -> str:
        return self.message


class PrepackError(Exception):
    """The base class of every expected failure. Its text is fit to show to a user."""


class InputError(PrepackError, ValueError):
    """The input is invalid.

    Attributes:
        faults: Every fault that was found. The error's text has a line for each.
    """

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class NoPlanError(PrepackError):
    """There is no plan that keeps every rule, or none was found.

    Attributes:
        proven: True if no such plan can exist, and False if the search only failed to find one.
        collisions: The rules that stand in the way, as far as they are known.
    """

    def __init__(self, proven: bool, collisions: Iterable[Violation]) -> None:
        self.proven = proven
        self.collisions = tuple(collisions)
        super().__init__(proven, self.collisions)

    @property
    def headline(self) -> str:
        """The first line of the error's text, which states whether a plan may still exist."""
        if self.proven:
            return "No plan can keep all the rules (proven impossible)."
        return (
            "No plan that keeps all the rules was found in time. One may still exist: "
            "allow more time, or relax a rule."
        )

    def __str__(self) -> str:
        return "\n".join([self.headline, *map(str, self.collisions)])
