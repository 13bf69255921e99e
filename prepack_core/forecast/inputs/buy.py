"""Read the typed shares of a buy from their flags, or from their rows on Parameters."""

from collections.abc import Sequence

from prepack_core.common.text import quoted
from prepack_core.reading.cells.numbers import NumberError, NumberReader
from prepack_core.reading.cells.text import NameFinder, fold
from prepack_core.reading.options import Given, Options
from prepack_core.reading.report import Report, appears_twice

from ..data.buy import Buy

# The settings that hold a list of names with weights, each with an example for messages.
_EXAMPLES = {"curve": "S=20,M=50,L=30", "colours": "Navy=60,White=40", "grades": "A=3,B=2,C=1"}
# Excel keeps only 15 digits of a number.
_TOO_LARGE = 1e15


def read_buy(options: Options, report: Report) -> Buy:
    """Read the weights of sizes, colours and grades.

    Faults go to `report`. If there are any, the buy that is returned must not be used.
    """
    weights: dict[str, dict[str, float | None]] = {}
    for name in _EXAMPLES:
        with report.collecting_faults():
            weights[name] = _weights(options.given[name], name) if name in options else {}
    # Only colours may come without weights, so these two hold no None.
    curve = {size: weight or 0.0 for size, weight in weights.get("curve", {}).items()}
    grades = {grade: weight or 0.0 for grade, weight in weights.get("grades", {}).items()}
    return Buy(curve, weights.get("colours", {}), grades)


def match_spelling(typed: Sequence[str], known: Sequence[str]) -> list[str]:
    """Return the `typed` names, each in the spelling of the `known` name that it matches.

    If two would then be the same, all stay as they were typed.
    """
    finder = NameFinder(known)
    respelt = []
    for name in typed:
        index = finder.find(name, name)
        respelt.append(name if index is None else known[index])
    return respelt if len(set(respelt)) == len(respelt) else list(typed)


def _weights(given: Given, option: str) -> dict[str, float | None]:
    """Read a list such as `S=20,M=50`. Colours may instead be listed with no weights at all.

    If the entries are separated by semicolons, their names and numbers may hold commas.
    """
    remedy = f"Write it as {_EXAMPLES[option]}."
    weights: dict[str, float | None] = {}
    for part in given.entries():
        name, sign, number = map(str.strip, part.partition("=" if "=" in part else ":"))
        if not name or not (sign or option == "colours"):
            raise given.refusal(f"{quoted(part)} is not written as name=number.", remedy)
        if fold(name) in map(fold, weights):
            raise given.refusal(*appears_twice(quoted(name)))
        weights[name] = _number(given, number.rstrip("% "), remedy) if sign else None
    if None in weights.values() and set(weights.values()) != {None}:
        raise given.refusal("only some colours have a share.", "Give one to all or to none.")
    if set(weights.values()) <= {0}:
        raise given.refusal("no share is above 0.", remedy)
    return weights


def _number(given: Given, text: str, remedy: str) -> float:
    """Read `text`, a part of `given`, as a number of 0 or more, or refuse it with `remedy`."""
    try:
        number = NumberReader(delimiter=",").read(text, dash=None)
    except NumberError:
        number = None
    if number is None or not 0 <= number < _TOO_LARGE:
        raise given.refusal(f"{quoted(text)} is not a number of 0 or more.", remedy)
    return number
