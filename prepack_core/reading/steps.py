"""Which of the declared settings each step uses. `unused` names any other that is filled in."""

from dataclasses import dataclass, replace
from typing import Self

from prepack_core.settings.table import (
    BUY_SETTINGS,
    EXPORT_SETTINGS,
    LAYOUT_SETTINGS,
    PROBLEM_SETTINGS,
    SEASON_SETTINGS,
)


@dataclass(frozen=True)
class Step:
    """What a command, its button and its Python function do with the settings."""

    # The command and the button, as a notice names them.
    title: str
    uses: frozenset[str]
    # Whether it writes a workbook, which gets the export's rows. Those then count as used.
    hands_on: bool
    # Whether it builds the demand of a buy plan, and so reads Styles, Store list and On hand.
    has_buy_plan: bool = False

    def with_buy_plan(self) -> Self:
        """Return the step for a workbook whose Styles sheet says what to buy."""
        return replace(self, uses=self.uses.union(BUY_SETTINGS), has_buy_plan=True)

    def writing(self, has_output: object) -> Self:
        """Return the step for a command that writes a workbook only if it `has_output`."""
        return replace(self, hands_on=bool(has_output))


# Every step reads a whole problem. Beside a plan, the settings of the search and the costs are the
# record of how it was made, so check and export do not name them either.
_OF_A_PROBLEM = frozenset(PROBLEM_SETTINGS | LAYOUT_SETTINGS)

# A batch solves each of its files by this step too.
SOLVE = Step("prepack solve or Optimize", _OF_A_PROBLEM, hands_on=True)
VALIDATE = Step("prepack validate or Validate", _OF_A_PROBLEM, hands_on=False)
TRADEOFF = Step("prepack tradeoff or Trade-off", _OF_A_PROBLEM, hands_on=True)
CHECK = Step("prepack check or Check plan", _OF_A_PROBLEM, hands_on=True)
EXPORT = Step("prepack export or Export", _OF_A_PROBLEM.union(EXPORT_SETTINGS), hands_on=False)
SEASON = Step("prepack season or Season", _OF_A_PROBLEM.union(SEASON_SETTINGS), hands_on=True)
DEMAND = Step("prepack demand or Build demand", _OF_A_PROBLEM.union(BUY_SETTINGS), hands_on=True)


def step_that_uses(name: str) -> Step:
    """Return the step to point a user to for a setting."""
    return next(step for step in (SOLVE, EXPORT, SEASON, DEMAND) if name in step.uses)
