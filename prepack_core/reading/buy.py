"""Make the problem once its parts are read, and say what the buy does to its demand."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from prepack_core.common.text import counted, format_number
from prepack_core.model import InputError, Problem
from prepack_core.model.resolved.buy import require_divisible_buy, stated_holdbacks
from prepack_core.settings.forms import FormError

from .options import Given
from .report import Report


def problem_with_buy(given: Mapping[str, Given], report: Report, **fields: Any) -> Problem:
    """Return the problem that has these `fields`, and add notices on its buy to `report`.

    Raises `InputError`, at the cell in `given`, if the buy does not fit the holdback or the demand.
    """
    try:
        require_divisible_buy(Problem.model_construct(**fields))
    except FormError as error:
        place = given["units"].place
        raise InputError([replace(place, cause=error.cause, remedy=error.remedy)]) from None
    problem = Problem(**fields)
    report.notices += buy_notices(problem)
    return problem


def scaling_notice(problem: Problem) -> str:
    """Say that the buy scales the demand, or nothing if it does not."""
    buy = problem.arrays.buy
    if buy.demand_scale == 1:
        return ""
    part = "Units to buy less the holdback" if buy.holdback.any() else "Units to buy"
    stated = format_number(sum(map(sum, problem.demand)))
    return (
        f"The demand adds up to {stated} units, so it is scaled to {buy.for_stores:,}: the {part}."
    )


def buy_notices(problem: Problem) -> Iterator[str]:
    """Yield a sentence for each figure that the buy scales, and for each that lacks a buy."""
    parameters = problem.parameters
    if parameters.units is None and parameters.extra_units:
        yield "Extra units is not used, since no Units to buy are given."
    if parameters.units is None and parameters.holdback is None:
        return
    buy = problem.arrays.buy
    held_back = int(buy.holdback.sum())
    if scaled := scaling_notice(problem):
        yield scaled
    if parameters.units is None and held_back:
        yield (
            f"No Units to buy are given, so the holdback of {counted(held_back, 'unit')} is "
            "ordered on top of what the stores get."
        )
    stated_by_item = stated_holdbacks(problem)
    pairs = zip(stated_by_item, buy.holdback.tolist(), strict=True)
    if any(own is not None and own != units for own, units in pairs):
        yield (
            f"The holdbacks on Items add up to {sum(filter(None, stated_by_item)):,}, so they are "
            f"scaled to the Holdback on Parameters, which is {counted(held_back, 'unit')}."
        )
