"""The last section of Summary, "How this plan was made": its input, its rules and its search."""

from prepack_core.common.text import first_lines
from prepack_core.model import Problem, Result, Rule
from prepack_core.reading import Reading

from ...inputs.parameters import parameters_in_force
from ...parts.links import Links
from ..verdict import origin, proof, rule_sheets_in_force
from ..workings import MOST_LIVE_CELLS, MOST_LIVE_STORES

_MOST_NOTICES = 30


def provenance(
    problem: Problem, result: Result, reading: Reading | None, links: Links
) -> list[tuple[str, str]]:
    """Return the rows of the section, each as a label and a sentence."""
    reading = reading or Reading(problem)
    terms = [("Demand", reading.description)]
    for label, lines in (("Skipped", reading.skipped), ("Notices", reading.notices)):
        # Only the first of several lines has the label.
        for index, line in enumerate(first_lines(lines, _MOST_NOTICES)):
            terms.append((label if index == 0 else "", line))
    rules = "; ".join(f"{title}: {value}" for title, value in _rules_in_force(problem).items())
    return [
        *terms,
        ("Rules", f"{rules}."),
        ("Search", origin(result)),
        ("Lower bound", proof(result)),
        ("Editing", _editing_note(links)),
    ]


def _rules_in_force(problem: Problem) -> dict[str, str]:
    """Return the value of each rule that shapes the plan, by its title.

    This includes two defaults that rule plans out, since the buyer may not know of them.
    """
    defaults = {
        str(rule): value
        for rule, value in ((Rule.SHIP_WITHOUT_DEMAND, "No"), (Rule.WHOLE_BOXES, "not allowed"))
        if rule in problem.rules_in_force
    }
    return parameters_in_force(problem.parameters) | defaults | rule_sheets_in_force(problem)


def _editing_note(links: Links) -> str:
    """Say which figures of the workbook change when the buyer edits the plan."""
    if links.is_live:
        return "The figures follow edits of the plan at once, but not of demand, costs or rules."
    if links.has_formulas:
        return (
            f"With more than {MOST_LIVE_STORES:,} stores or {MOST_LIVE_CELLS:,} cells, only the "
            "totals beside the plan follow an edit."
        )
    return "These figures do not follow edits. Check the plan again after each edit."
