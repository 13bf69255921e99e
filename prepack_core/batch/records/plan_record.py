"""The record of one input's plan, for a file of a batch and a style of a season alike."""

from dataclasses import dataclass, replace
from typing import Self

from prepack_core.failures import Failure
from prepack_core.model import Configuration, Evaluation, OrderTotals, Plan, Problem
from prepack_core.model.plan import QuantityTable
from prepack_core.model.results.result import Ending

# The statuses that a record can have besides those of a `Result`.
FAILED, NOT_RUN = "failed", "not_run"
FILL_RATE_DECIMALS = 6


@dataclass(frozen=True)
class PlanTables:
    """The numbers of a plan, without the names of its stores and items, which its problem has."""

    configurations: tuple[Configuration, ...]
    shipments: QuantityTable
    loose: QuantityTable | None

    @classmethod
    def of(cls, plan: Plan) -> Self:
        """Return the tables of `plan`."""
        return cls(plan.configurations, plan.shipments, plan.loose)

    def plan_for(self, problem: Problem) -> Plan:
        """Rebuild the plan, given the problem that it was made for."""
        return Plan(stores=problem.stores, items=problem.items, **vars(self))


@dataclass(frozen=True, kw_only=True)
class PlanRecord:
    """What became of one input. An empty record stands for an input that has not been run.

    The worker that solves the input fills in the plan's figures, and the record is saved in that
    state. Each run then adds what it did with the plan. A season's `StylePlan` takes over every
    field that it has by the same name.
    """

    status: str = NOT_RUN
    # Why its search ended. Earlier releases did not record that.
    ending: Ending = "checked"
    # The figures are None without a plan, and where an earlier release did not record them.
    cost: float | None = None
    lower_bound: float | None = None
    seconds: float | None = None
    fill_rate: float | None = None
    demand: float | None = None
    understock: float | None = None
    overstock: float | None = None
    units: int | None = None
    boxes: int | None = None
    units_to_buy: int | None = None
    held_back: int | None = None
    ordered: int | None = None
    under_buy: int | None = None
    # The price of the whole order.
    value: float | None = None
    currency: str | None = None
    cartons: int = 0
    # What `digest_of_plan` returned. Earlier releases did not record that.
    contents: str | None = None
    # Whether the plan is the buyer's edit of the one that was solved.
    edited: bool = False
    # Sentences on the stores and items that the plan leaves out.
    warnings: tuple[str, ...] = ()
    advice: tuple[str, ...] = ()
    # The worker's notices from reading the input and writing the workbook.
    input_notices: tuple[str, ...] = ()
    # Only a season keeps these, so that a rerun can add up its totals without opening a workbook.
    tables: PlanTables | None = None
    # Under shared packs, the figures that the style would reach with packs of its own.
    own_cost: float | None = None
    own_fill_rate: float | None = None

    # The rest is added by the run. `plan` and `export` are names in the output folder.
    plan: str | None = None
    export: str | None = None
    plan_id: str | None = None
    error: str | None = None
    error_kind: str | None = None
    # Whether the plan is from an earlier run.
    skipped: bool = False
    # What this run did or found that the operator should know.
    notices: tuple[str, ...] = ()

    @property
    def outcome(self) -> str:
        """The input's category in a summary's counts: solved, skipped, failed or not_run."""
        if self.status in (FAILED, NOT_RUN):
            return self.status
        return "skipped" if self.skipped else "solved"

    def with_figures(self, evaluation: Evaluation) -> Self:
        """Return a copy with the cost and the quantities that the checker found."""
        return replace(
            self,
            cost=evaluation.cost,
            fill_rate=round(evaluation.fill_rate, FILL_RATE_DECIMALS),
            demand=evaluation.demand,
            understock=evaluation.understock,
            overstock=evaluation.overstock,
            units=evaluation.units,
            boxes=evaluation.boxes,
        )

    def with_order(self, problem: Problem, plan: Plan) -> Self:
        """Return a copy with the units and the value of the plan's order."""
        order = OrderTotals.of(problem, plan)
        return replace(
            self,
            units_to_buy=order.units_to_buy,
            held_back=order.held_back,
            ordered=order.ordered,
            under_buy=order.under_buy,
            value=None if order.value is None else float(order.value),
            currency=problem.parameters.currency,
        )

    def without_figures(self) -> Self:
        """Return a copy with only what the run added, less any error. Its status is not_run."""
        return type(self)(
            plan=self.plan,
            export=self.export,
            plan_id=self.plan_id,
            skipped=self.skipped,
            notices=self.notices,
        )

    def with_failure(self, failure: Failure) -> Self:
        """Return a copy that has failed. Its figures stay, as they must when an export fails."""
        return replace(self, status=FAILED, error=failure.message, error_kind=failure.kind)

    def showing(self, notices: list[str]) -> Self:
        """Return a copy in which these of the `input_notices` are among those that a run shows."""
        others = tuple(each for each in self.input_notices if each not in notices)
        return replace(self, input_notices=others).with_notices(*notices)

    def with_notices(self, *notices: str) -> Self:
        """Return a copy with `notices` after those that it has."""
        return replace(self, notices=(*self.notices, *notices))
