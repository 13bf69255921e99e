"""For each rule, the stores and items that it applies to, and how to lift it (switch it off)."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from prepack_core.common.limits import MAX_CONFIGURATIONS, MAX_COUNT, MAX_UNITS_PER_BOX
from prepack_core.settings.forms import ANY_CAPACITY, UNLIMITED
from prepack_core.settings.rule_names import Rule

from ..base import Bools
from ..inputs.statement import Statement
from .arrays import ProblemArrays

Fields = Mapping[str, Any]


@dataclass(frozen=True)
class Definition:
    """Where a rule applies, and the values of the fields that lift it.

    Attributes:
        applies: Returns a mask of where the rule applies, which broadcasts to `[store, item]`.
        parameters: The lifting values for fields of `Parameters`.
        items: The lifting values for fields of every `ItemRules`.
        stores: The lifting values for fields of every `StoreRules`.
        packs: The lifting values for fields of every `FixedPack`.
        problem: The lifting values for the problem's own fields.
    """

    applies: Callable[[Statement, ProblemArrays], Bools | np.bool_ | bool]
    parameters: Fields = field(default_factory=dict)
    items: Fields = field(default_factory=dict)
    stores: Fields = field(default_factory=dict)
    packs: Fields = field(default_factory=dict)
    problem: Fields = field(default_factory=dict)


def _barred_without_demand(problem: Statement, arrays: ProblemArrays) -> Bools:
    """Return the `[store, item]` cells that may get nothing because they have no demand."""
    return np.asarray((arrays.demand == 0) & (not problem.parameters.ship_without_demand))


DEFINITIONS: Mapping[Rule, Definition] = {
    Rule.PRESENTATION_MINIMUM: Definition(
        lambda _, arrays: (arrays.demand > 0) & (arrays.presentation_minimum > 0),
        items={"presentation_minimum": None},
    ),
    Rule.MIN_EACH: Definition(
        lambda problem, arrays: bool(problem.parameters.min_each) and arrays.ceiling > 0,
        parameters={"min_each": None},
    ),
    Rule.MIN_UNITS: Definition(
        lambda _, arrays: arrays.min_units[:, None] > 0,
        parameters={"min_units": None},
        stores={"min_units": None},
    ),
    Rule.OVERLIMIT: Definition(
        lambda problem, arrays: (
            np.isfinite(arrays.ceiling) & ~_barred_without_demand(problem, arrays)
        ),
        parameters={"overlimit": UNLIMITED},
        problem={"item_overlimits": {}, "store_overlimits": {}},
    ),
    Rule.SHIP_WITHOUT_DEMAND: Definition(
        _barred_without_demand, parameters={"ship_without_demand": True}
    ),
    Rule.FAIR_SHARE: Definition(
        lambda _, arrays: np.isfinite(arrays.item_share) | np.isfinite(arrays.store_share)[:, None],
        parameters={"fair_share": False},
    ),
    Rule.ITEM_SUPPLY: Definition(
        lambda _, arrays: np.isfinite(arrays.item_supply), items={"supply": None}
    ),
    Rule.TOTAL_SUPPLY: Definition(
        lambda problem, _: problem.parameters.supply is not None, parameters={"supply": None}
    ),
    # Clearing Units to buy would change the demand too, so the order may exceed them instead.
    Rule.BUY: Definition(
        lambda _, arrays: arrays.buy.limit is not None, parameters={"extra_units": MAX_COUNT}
    ),
    Rule.MAX_UNITS: Definition(
        lambda _, arrays: np.isfinite(arrays.max_units)[:, None],
        parameters={"max_units": None},
        stores={"max_units": None},
    ),
    Rule.MAX_BOXES: Definition(
        lambda _, arrays: np.isfinite(arrays.max_boxes)[:, None],
        parameters={"max_boxes": None},
        stores={"max_boxes": None},
    ),
    Rule.MAX_CONFIGURATIONS_PER_STORE: Definition(
        lambda problem, _: problem.parameters.max_configurations_per_store is not None,
        parameters={"max_configurations_per_store": None},
    ),
    Rule.MIN_ORDER: Definition(
        lambda problem, _: (problem.parameters.min_order or 0) > 1, parameters={"min_order": None}
    ),
    Rule.MIN_PER_BOX: Definition(
        lambda _, arrays: arrays.min_per_box > 0, items={"min_per_box": None}
    ),
    Rule.MAX_PER_BOX: Definition(
        lambda _, arrays: arrays.max_per_box < MAX_UNITS_PER_BOX, items={"max_per_box": None}
    ),
    Rule.ONE_COLOUR: Definition(
        lambda problem, _: problem.parameters.one_colour_per_box,
        parameters={"one_colour_per_box": False},
    ),
    Rule.LOCKED_PACKS: Definition(
        lambda problem, _: bool(problem.locked_packs), packs={"locked": False}
    ),
    Rule.CAPACITIES: Definition(
        lambda problem, _: problem.parameters.capacities != ANY_CAPACITY,
        parameters={"capacities": ANY_CAPACITY},
    ),
    Rule.CONFIGURATIONS: Definition(
        lambda *_: True, parameters={"configurations": MAX_CONFIGURATIONS}
    ),
    Rule.WHOLE_BOXES: Definition(
        lambda problem, _: problem.parameters.loose_cost is None, parameters={"loose_cost": 0}
    ),
    Rule.LOOSE_UNITS: Definition(
        lambda problem, _: problem.parameters.loose_cost is not None,
        parameters={"loose_cost": None},
    ),
    Rule.BOX_COST: Definition(
        lambda problem, _: problem.parameters.box_cost > 0, parameters={"box_cost": 0}
    ),
    Rule.PACK_COST: Definition(lambda _, arrays: bool(arrays.pack_costs), packs={"box_cost": None}),
    Rule.SETUP_COST: Definition(
        lambda problem, _: problem.parameters.setup_cost > 0, parameters={"setup_cost": 0}
    ),
    Rule.PRIORITY: Definition(
        lambda _, arrays: arrays.priority[:, None] != 1, stores={"priority": None}
    ),
    Rule.ITEM_PENALTIES: Definition(
        lambda problem, arrays: (
            (arrays.understock_penalty != problem.parameters.understock_penalty)
            | (arrays.overstock_penalty != problem.parameters.overstock_penalty)
        ),
        items={"understock_penalty": None, "overstock_penalty": None},
    ),
}


def rule_places(problem: Statement, arrays: ProblemArrays) -> dict[Rule, Bools]:
    """Return each rule that is in force, with a `[store, item]` mask of where it applies.

    A mask has length 1 along an axis on which it does not vary.
    """
    masks = ((rule, each.applies(problem, arrays)) for rule, each in DEFINITIONS.items())
    return {rule: np.atleast_2d(mask) for rule, mask in masks if np.any(mask)}


def lifted_fields(problem: Statement, rules: Collection[Rule]) -> dict[str, Any]:
    """Return new values for the fields of `problem` that lift `rules`."""

    def changes(part: Callable[[Definition], Fields]) -> dict[str, Any]:
        """Merge one `part` of the definitions of all the rules."""
        return {name: value for rule in rules for name, value in part(DEFINITIONS[rule]).items()}

    def lift_in_rows(named: Mapping[str, Any], lifted: Fields) -> Mapping[str, Any]:
        """Set the fields `lifted` in each item's or store's rules, and drop any left empty."""
        if not lifted:
            return named
        changed = {name: row.model_copy(update=lifted) for name, row in named.items()}
        return {name: row for name, row in changed.items() if row.model_dump(exclude_none=True)}

    packs = changes(lambda each: each.packs)
    return {
        "parameters": problem.parameters.replace(**changes(lambda each: each.parameters)),
        "item_rules": lift_in_rows(problem.item_rules, changes(lambda each: each.items)),
        "store_rules": lift_in_rows(problem.store_rules, changes(lambda each: each.stores)),
        "fixed_packs": tuple(pack.replace(**packs) for pack in problem.fixed_packs),
        **changes(lambda each: each.problem),
    }
