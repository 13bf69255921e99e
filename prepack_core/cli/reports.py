"""What the commands print about an input and a plan."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from prepack_core.console.terminal import say

if TYPE_CHECKING:
    from prepack_core.model import Problem, Result
    from prepack_core.reading import Reading

_ITEMS_SHOWN = 10


def report_reading(reading: Reading) -> dict[str, Any]:
    """Print what was read, with any notices and warnings, and return the same as JSON fields."""
    from prepack_core.model.checker import tidy
    from prepack_core.model.explain.warnings import input_warnings
    from prepack_core.model.results.result import json_number

    warnings = input_warnings(reading.problem)
    say(
        reading.description,
        *(f"Skipped: {part}" for part in reading.skipped),
        *(f"Notice: {notice}" for notice in reading.notices),
        *(f"Warning: {warning}" for warning in warnings),
    )
    read = {
        "sheet": reading.sheet,
        "range": reading.range,
        "layout": reading.layout,
        "total_units": json_number(tidy(reading.total_units)),
        "columns": [asdict(column) for column in reading.columns],
        "skipped": list(reading.skipped),
        "notices": list(reading.notices),
    }
    return {
        "order": reading.problem.parameters.order.to_json(),
        "read": read,
        "warnings": list(warnings),
    }


def report_result(result: Result) -> None:
    """Print a plan's order, its fit, its configurations, and how good it is known to be."""
    from prepack_core.common.text import counted, format_fill_rate, format_money
    from prepack_core.writing.results import order_words
    from prepack_core.writing.results.verdict import proof, verdict

    if order := result.buy:
        sentences = (
            order_words.order_sentence(order, result.order.currency),
            order_words.against_the_buy(order),
            order_words.missing_costs(order),
        )
        say(*filter(None, sentences))
    evaluation = result.evaluation
    loose = ""
    if evaluation.loose_units:
        loose = f" and {counted(evaluation.loose_units, 'loose unit')}"
    say(
        f"Fill rate {format_fill_rate(evaluation.fill_rate)}, "
        f"units short {_units(evaluation.understock)}, units over {_units(evaluation.overstock)}.",
        f"Cost {format_money(result.cost)}: a score of the misfit and handling, not a price.",
        f"The plan ships {counted(evaluation.boxes, 'box')} in "
        f"{counted(evaluation.configurations_used, 'configuration')}{loose}: "
        f"{counted(evaluation.units, 'unit')} to stores.",
    )
    plan = result.plan
    for each, boxes in zip(plan.configurations, plan.send().sum(axis=0).tolist(), strict=True):
        held = [f"{item} x{n}" for item, n in zip(plan.items, each.units, strict=True) if n]
        contents = ", ".join(held[:_ITEMS_SHOWN])
        if len(held) > _ITEMS_SHOWN:
            contents += ", ..."
        say(f"  {each.name}: {counted(boxes, 'box')} of {each.capacity:,} ({contents})")
    if result.status == "feasible":
        say(f"This plan keeps every rule. {proof(result)}")
    else:
        say(verdict(result))


def report_and_record_left_out(problem: Problem, result: Result, document: dict[str, Any]) -> None:
    """Print warnings of the stores and items that have demand and get nothing.

    `document`, the JSON fields from `report_reading`, is changed in place: its "warnings" are
    extended, and "left_out" is added.
    """
    from prepack_core.model.explain.left_out import left_out_of

    left_out = left_out_of(problem, result)
    warnings = [sentence for each in left_out for sentence in each.sentences()]
    say(*(f"Warning: {warning}" for warning in warnings))
    document["warnings"] += warnings
    document["left_out"] = [each.to_json() for each in left_out]


def report_advice(result: Result) -> None:
    """Print each piece of advice with the flags that would apply it. Buying more stands apart."""
    from prepack_core.writing.results.order_words import BUYING_MORE

    first_dearer = next((each for each in result.advice if each.buys_more), None)
    if result.advice:
        say("What the rules cost. To take a piece of advice, solve again with its flags added:")
    for number, advice in enumerate(result.advice, 1):
        if advice is first_dearer:
            say(f"{BUYING_MORE}:")
        flags = (f'"{each}"' if " " in each else each for each in advice.change.arguments)
        say(f"  {number}. {advice.message}", f"     {' '.join(flags)}")


def _units(value: float) -> str:
    """Write a number of units with two decimals at most."""
    from prepack_core.common.text import format_number

    return format_number(round(value, 2))
