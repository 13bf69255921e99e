"""The top of Summary: the verdict, what is broken or left out, and the advice."""

from collections.abc import Sequence
from dataclasses import replace

from prepack_core.common.text import counted, first_lines
from prepack_core.model import Advice, Change, Fault, LeftOut, Problem, Result
from prepack_core.model.explain.warnings import input_warnings
from prepack_core.reading.parameter_edits import typed_text
from prepack_core.settings.table import SETTINGS
from prepack_core.sheets import names

from ...parts import look
from ...parts.page import Page
from ..order_words import BUYING_MORE
from ..verdict import verdict

_MOST_LINES = 200
_BANNERS = {"optimal": look.GOOD, "feasible": look.NEUTRAL, "invalid": look.BAD}
_CHECK = "Click Check plan, or run prepack check."
_EDITED = (
    "The plan has been edited and may break a rule. The figures follow the edit, but not the parts "
    f"that are marked out of date. {_CHECK}"
)
_NOT_LIVE = f"OUT OF DATE. The plan has been edited, and is too large for live figures. {_CHECK}"
_REARRANGED = (
    "OUT OF DATE. Rows or columns of the plan were added, removed or renamed, which the figures "
    f"do not follow. {_CHECK}"
)
_NEW_DEMAND = f"OUT OF DATE. The demand has been edited, which the figures do not follow. {_CHECK}"
_HOW_TO_APPLY = (
    "Each piece of advice is backed by a checked plan. To take one, click its number on the "
    "Prepack tab, or change Parameters as shown and solve again."
)


def add_verdict(page: Page, result: Result, left_out: Sequence[LeftOut]) -> None:
    """Add the banner that says how good the plan is, and whether it leaves anything out.

    Once the workbook is edited, the banner says instead what is out of date.
    """
    words, style = verdict(result), _BANNERS[result.status]
    if left_out:
        words = f"{_left_out_sentence(left_out)} {words}"
        if result.status != "invalid":
            style = look.CAUTION
    edited = _EDITED if page.links.is_live else _NOT_LIVE
    page.changing_banner(
        words, style, edited=edited, rearranged=_REARRANGED, new_demand=_NEW_DEMAND
    )


def add_findings(
    page: Page,
    problem: Problem,
    result: Result,
    left_out: Sequence[LeftOut],
    broken: Sequence[Fault],
) -> None:
    """Add the sections on broken rules, what is left out, advice and warnings about the input.

    A section with nothing to say is not added.
    """
    alarming = replace(look.BAD, size=11, bold=False)
    omitted = [sentence for each in left_out for sentence in each.sentences()]
    for heading, lines, style in (
        ("Broken rules", first_lines(broken, _MOST_LINES), alarming),
        ("Left out", first_lines(omitted, _MOST_LINES), look.WARNING),
    ):
        if lines:
            with page.fading_section(heading):
                page.lines(lines, style)
    if result.advice:
        with page.fading_section("What the rules cost"):
            _add_advice(page, result.advice)
    if warnings := input_warnings(problem):
        page.heading("Worth a look")
        page.lines(warnings, look.WARNING)


def _add_advice(page: Page, advice: Sequence[Advice]) -> None:
    """Add each piece of advice with its number and the setting to change.

    Advice that needs more units than are allowed comes last, under a heading of its own.
    """
    first_dearer = next((each for each in advice if each.buys_more), None)
    for number, each in enumerate(advice, 1):
        if each is first_dearer:
            page.lines([BUYING_MORE], replace(look.BODY, bold=True, colour=look.NAVY), padding=4)
        page.terms([(names.advice_label(number), each.message)], look.ADVICE)
        page.terms([("", _what_to_type(each.change))], look.ADVICE_NOTE)
        page.gap(4)
    page.lines([_HOW_TO_APPLY], look.NOTE)


def _what_to_type(change: Change) -> str:
    """Word a change as `On Parameters: Default overlimit = 2; Ship without demand = Yes`."""
    rows = (
        f"{SETTINGS[name].title} = {typed_text(name, value) or 'blank'}"
        for name, value in change.settings.items()
    )
    return f"On {names.PARAMETERS}: {'; '.join(rows)}"


def _left_out_sentence(left_out: Sequence[LeftOut]) -> str:
    """Count what is left out, as `2 stores get nothing and 1 item is not bought.`"""
    if left_out[0].kind == "plan":
        return "Nothing is shipped."
    stores = sum(len(each.names) for each in left_out if each.kind == "store")
    items = sum(len(each.names) for each in left_out if each.kind == "item")
    clauses = []
    if stores:
        verb = "gets" if stores == 1 else "get"
        clauses.append(f"{counted(stores, 'store')} {verb} nothing")
    if items:
        verb = "is" if items == 1 else "are"
        clauses.append(f"{counted(items, 'item')} {verb} not bought")
    return f"{' and '.join(clauses)}."
