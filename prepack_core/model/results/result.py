"""What a solve returns, and what it reports on the way."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

from ..base import Frozen
from ..checker import Evaluation
from ..inputs.order_details import OrderDetails
from ..orders.totals import OrderTotals
from ..plan import Plan
from .advice import Advice

JSON_FORMAT = 1
# A run that ends within this fraction of the plan's cost agrees with it.
AGREEMENT = 0.01

Status = Literal["optimal", "feasible", "invalid"]
Ending = Literal["proven", "no improvement", "time limit", "stopped", "checked"]


@dataclass(frozen=True)
class Progress:
    """How far a search has got, as it is reported while the search runs.

    Attributes:
        phase: "compiling" during the one-time compilation of the solver, and then "solving".
        seconds: The time that the search has taken so far. Compiling does not count.
        time_limit: The longest that the search may take, in seconds.
        cost: The cost of the best plan so far, or None if there is none yet.
        lower_bound: A cost that no plan can be below.
    """

    phase: Literal["compiling", "solving"]
    seconds: float
    time_limit: float
    cost: float | None = None
    lower_bound: float = 0.0


class Result(Frozen):
    """A checked plan, with its cost and a lower bound on the cost of any plan.

    Attributes:
        plan: The plan.
        evaluation: The checker's figures for the plan.
        lower_bound: A cost that no plan which keeps the rules can be below.
        seconds: The time that the search took.
        solver: The name of the solver that made the plan.
        ending: Why the search ended: the plan was "proven" the cheapest, there was "no improvement"
            for a while, the "time limit" ran out, or the search was "stopped". It is "checked" for
            a plan that was only reviewed.
        independent_runs: For a plan that is not proven, the runs of the search that started from
            scratch.
        agreeing_runs: How many of those runs ended within 1% of the plan's cost.
        advice: Changes to the rules that would save cost. `make_plan` fills this in, and `solve`
            does not.
        order: The details of the order that the problem is for.
        pack_codes: The pack code of each configuration, in the plan's order.
        buy: What the plan orders: the units for the stores and those held back, and their value.
    """

    plan: Plan
    evaluation: Evaluation
    lower_bound: float
    seconds: float
    solver: str
    ending: Ending
    independent_runs: int = 0
    agreeing_runs: int = 0
    advice: tuple[Advice, ...] = ()
    order: OrderDetails = OrderDetails()
    pack_codes: tuple[str, ...] = ()
    buy: OrderTotals | None = None

    @property
    def cost(self) -> float:
        """The plan's total cost."""
        return self.evaluation.cost

    @property
    def status(self) -> Status:
        """The verdict: "optimal" if proven cheapest, "invalid" if it breaks a rule, or "feasible".

        A solver never returns an invalid plan. Only one that was edited or made elsewhere can be.
        """
        if not self.evaluation.valid:
            return "invalid"
        return "optimal" if meets_bound(self.cost, self.lower_bound) else "feasible"

    @property
    def gap(self) -> float:
        """The most by which another plan could be cheaper: the cost less the lower bound."""
        return 0.0 if self.status == "optimal" else max(self.cost - self.lower_bound, 0.0)

    def to_json(self) -> dict[str, Any]:
        """Return the document that `prepack solve` and `prepack check` write with `--json`."""
        plan, evaluation = self.plan, self.evaluation
        document = {
            "format": JSON_FORMAT,
            "status": self.status,
            "cost": json_number(self.cost),
            "lower_bound": json_number(self.lower_bound),
            "understock": json_number(evaluation.understock),
            "overstock": json_number(evaluation.overstock),
            "seconds": round(self.seconds, 3),
            "solver": self.solver,
            "ending": self.ending,
            "independent_runs": self.independent_runs,
            "agreeing_runs": self.agreeing_runs,
            "fill_rate": round(evaluation.fill_rate, 6),
            "boxes": evaluation.boxes,
            "units": evaluation.units,
            "buy": self.buy.to_json() if self.buy else None,
            "cost_parts": {
                part: json_number(getattr(evaluation, f"{part}_cost"))
                for part in ("understock", "overstock", "handling", "setup", "loose")
            },
            "order": self.order.to_json(),
            "stores": list(plan.stores),
            "items": list(plan.items),
            "configurations": [
                {"name": each.name, "units": list(each.units)} for each in plan.configurations
            ],
            "pack_codes": list(self.pack_codes),
            "shipments": [list(row) for row in plan.shipments],
            "violations": [
                asdict(each) | {"rule": str(each.rule)} for each in evaluation.violations
            ],
            "advice": [
                {
                    "change": each.change.arguments,
                    "cost": json_number(each.cost),
                    "fill_rate": round(each.fill_rate, 6),
                    "message": each.message,
                    "extra_units": each.extra_units,
                    "extra_value": None if each.extra_value is None else float(each.extra_value),
                }
                for each in self.advice
            ],
        }
        if plan.loose is not None:
            document["loose"] = [list(row) for row in plan.loose]
        return document


def meets_bound(cost: float, lower_bound: float) -> bool:
    """Whether `cost` is no higher than the bound, allowing for the rounding of floats."""
    return cost <= lower_bound + 1e-11 * cost


def json_number(value: float) -> int | float:
    """Return a whole number as an `int`, so that JSON shows 3 and not 3.0."""
    return int(value) if float(value).is_integer() else value
