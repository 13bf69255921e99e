"""Advice: a change to the rules, and a plan that shows what it would save."""

from collections.abc import Mapping
from decimal import Decimal

from prepack_core.common.text import format_number
from prepack_core.settings.rule_names import Rule
from prepack_core.settings.table import IGNORE_RULES, SETTINGS

from ..base import Frozen
from ..checker import Evaluation
from ..plan import Plan
from ..problem import Problem

Settings = Mapping[str, str | bool]


class Change(Frozen):
    """A change to a problem: new values for some parameters, or rules to leave out.

    Attributes:
        words: The change in words, for the buyer.
        parameters: New values for fields of `Parameters`, by name.
        ignored: The rules to lift, as `Problem.without` does.
    """

    words: str
    parameters: dict[str, bool | int | float | str | None] = {}  # noqa: RUF012
    ignored: tuple[Rule, ...] = ()

    def applied_to(self, problem: Problem) -> Problem:
        """Return a copy of `problem` with this change made."""
        return problem.without(*self.ignored).with_parameters(**self.parameters)

    @property
    def settings(self) -> Settings:
        """The change in the form that `load_problem` takes as its `overrides`."""
        settings = {name: _as_typed(value) for name, value in self.parameters.items()}
        if self.ignored:
            settings[IGNORE_RULES] = ", ".join(self.ignored)
        return settings

    @property
    def arguments(self) -> list[str]:
        """The change as flags to add to a command line."""
        arguments = []
        for name, value in self.settings.items():
            setting = SETTINGS[name]
            if isinstance(value, bool):
                arguments.append(setting.flag if value else setting.negated_flag)
            else:
                arguments += [setting.flag, value]
        return arguments


class Advice(Frozen):
    """A change to the rules, with a checked plan that shows what the change would save.

    `solve(advice.change.applied_to(problem), start=advice.plan)` never costs more than `cost`.

    Attributes:
        change: What to change.
        plan: A plan that keeps the changed rules and costs less than the plan that was advised on.
        evaluation: The checker's figures for that plan, under the changed rules.
        message: The advice in words, for the buyer.
        extra_units: How many more units the order would have than the buy.
        extra_value: The price of those units at the order's average, or None if there are none or
            the order has no value.
        is_allowed: Whether Extra units allows those units already.
    """

    change: Change
    plan: Plan
    evaluation: Evaluation
    message: str
    extra_units: int = 0
    extra_value: Decimal | None = None
    is_allowed: bool = False

    @property
    def buys_more(self) -> bool:
        """Whether the order would have units that the buyer has not allowed."""
        return self.extra_units > 0 and not self.is_allowed

    @property
    def cost(self) -> float:
        """The cost of the plan under the changed rules."""
        return self.evaluation.cost

    @property
    def fill_rate(self) -> float:
        """The share of demand that the plan meets, from 0 to 1."""
        return self.evaluation.fill_rate


def _as_typed(value: bool | int | float | str | None) -> str | bool:
    """Return a parameter's value as a user would type it. True and False stay as they are."""
    if isinstance(value, bool | str):
        return value
    return "none" if value is None else format_number(value).replace(",", "")
