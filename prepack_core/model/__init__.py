"""Problems, plans, their rules, and the checker that costs every plan. Nothing here does I/O.

These words are used throughout the package. docs/rules.md defines every rule.

- cell: one store and one item.
- overlimit: the units over its demand that a store may get of an item.
- ceiling: the most units that a cell may get, which is demand plus overlimit, rounded down.
- room: the units that some limit, usually the ceiling, still allows.
- loose unit: a unit that is sent outside any box.
- locked pack: a configuration that the buyer has fixed, and that every plan must have.
- to lift a rule: to change the problem so that the rule no longer applies.
- collision: a set of rules that no plan can keep together.
"""

from prepack_core.settings.rule_names import BASIC_RULES, Rule

from .checker import Evaluation, check
from .errors import Fault, InputError, NoPlanError, PrepackError, Violation
from .explain.left_out import LeftOut, find_left_out
from .inputs.order_details import OrderDetails
from .inputs.parameters import Parameters
from .inputs.rules import FixedPack, ItemRules, StoreRules
from .orders.totals import ItemOrder, OrderTotals
from .plan import Configuration, Plan
from .problem import Problem
from .results.advice import Advice, Change
from .results.result import Progress, Result
from .results.tradeoff import Tradeoff, TradeoffPoint

__all__ = [
    "BASIC_RULES",
    "Advice",
    "Change",
    "Configuration",
    "Evaluation",
    "Fault",
    "FixedPack",
    "InputError",
    "ItemOrder",
    "ItemRules",
    "LeftOut",
    "NoPlanError",
    "OrderDetails",
    "OrderTotals",
    "Parameters",
    "Plan",
    "PrepackError",
    "Problem",
    "Progress",
    "Result",
    "Rule",
    "StoreRules",
    "Tradeoff",
    "TradeoffPoint",
    "Violation",
    "check",
    "find_left_out",
]
