"""Ask about a row that is read as a store, but is unlike the others."""

import numpy as np

from prepack_core.common.text import format_number, listed
from prepack_core.model.base import Bools, Floats

from ...cells import vocabulary
from ...report import Report
from ..columns.coded_names import Labels, first_of_each
from ..columns.row_references import ask_about_rows
from ..columns.siblings import oddly_named, unlike_values
from .items import ItemLines

# If more rows than this stand out, that is how the table is, and none is asked about.
_MOST_ASKED = 12
# Larger than a barcode, and small enough to be added up.
_ANY_CODE = 1e18


def ask_about_odd_stores(read: ItemLines, report: Report) -> None:
    """Ask about each store whose name or numbers suggest a price, stock or the like.

    Stores that are known or confirmed are not asked about, and none is if too many stand out.
    """
    lines, names = read.lines, read.stores.names
    options = lines.survey.options
    if len(names) < 2 or lines.layout.has_plan_header or options.choice("totals") == "keep":
        return
    units = read.summed(np.where(np.abs(lines.units) < _ANY_CODE, lines.units, 0))
    units = units if read.needs_no_summing else units.round(9)
    confirmed = options.known_stores | lines.confirmed
    doubts = {
        at: doubt
        for at, doubt in sorted(_doubts(read, units).items())
        if names[at] not in confirmed
        and (not vocabulary.is_a_place(names[at]) or _is_a_subtotal(units, at))
    }
    firsts = lines.rows[first_of_each(read.stores.codes)].tolist()
    worded = {
        (names[at], firsts[at]): f"({listed(map(format_number, units[at].tolist()), 4)}) {doubt}, "
        "so it may not be a store"
        for at, doubt in doubts.items()
    }
    if len(doubts) <= _MOST_ASKED:
        ask_about_rows(lines.survey, worded, report)


def _doubts(read: ItemLines, units: Floats) -> dict[int, str]:
    """Find the stores that stand out, by index, each with a phrase such as "has no numbers"."""
    lines, names = read.lines, read.stores.names
    patterns = Labels.of(list(map(vocabulary.pattern, names)))

    def named(test: vocabulary.Test) -> Bools:
        return patterns.among(set(filter(test, patterns.names)))

    # Where most names start with a number, as in 12 Leeds, all that do are stores.
    is_numbered = named(lambda pattern: pattern.startswith("9 "))
    is_store = is_numbered & (is_numbered.mean() > 0.5)
    # Among MI and PA, OH is a state.
    is_store |= named(vocabulary.is_only_figure) & all(len(n) == 2 and n.isupper() for n in names)
    # The first that fits holds: Depot Road is a store, and Depot perhaps a figure.
    is_figure = named(vocabulary.is_only_figure) & ~is_store
    is_store |= named(vocabulary.mentions_a_place) & ~is_figure
    is_suspect = is_figure | (named(vocabulary.hints_at_a_figure) & ~is_store)
    is_store |= named(vocabulary.sells_as_a_store) & ~is_suspect
    if (~is_suspect).sum() < min(2, is_suspect.sum()):
        return {}  # There are too few other stores to compare with.
    is_odd_name = oddly_named(names)
    apart = (is_odd_name | is_suspect) & ~is_store
    bad = np.bincount(read.stores.codes, np.isinf(lines.units).sum(axis=1))
    good = np.bincount(read.stores.codes, np.isfinite(lines.units).sum(axis=1))
    # A code like the others is a store, however large. Among many bad cells, none proves much.
    may_stand_out = (apart | named(lambda pattern: "9" not in pattern)) & ~is_store
    may_stand_out &= np.count_nonzero(bad) * 2 < len(names)
    odd = unlike_values(units, ~apart, apart).items()
    figure = "is named like a figure"
    return (
        dict.fromkeys(np.flatnonzero(is_odd_name & is_suspect).tolist(), figure)
        | {at: f"has {oddity.value}" for at, oddity in odd if may_stand_out[at]}
        | dict.fromkeys(np.flatnonzero(apart & (bad > 0) & (good == 0)).tolist(), "has no numbers")
        | dict.fromkeys(np.flatnonzero(is_figure).tolist(), figure)
    )


def _is_a_subtotal(units: Floats, at: int) -> bool:
    """Whether a row is the sum of several next to it, as a region's would be."""
    sides = units[:at][::-1], units[at + 1 :]
    return any(np.isclose(side.cumsum(axis=0)[1:], units[at]).all(axis=1).any() for side in sides)
