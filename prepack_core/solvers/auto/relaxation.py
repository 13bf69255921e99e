"""Removes optional rules from an instance, for the methods that cannot search under them."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np

from prepack_core.common.limits import MAX_UNITS_PER_BOX
from prepack_core.model import Rule

from ..instance import Instance

# For each optional rule, the values of an instance's fields that switch the rule off. A single
# number stands for every entry of an array.
_SWITCHED_OFF: Mapping[Rule, Callable[[Instance], dict[str, Any]]] = {
    Rule.LOOSE_UNITS: lambda _: {"loose_cost": np.inf},
    Rule.BOX_COST: lambda _: {"box_cost": 0.0},
    Rule.PACK_COST: lambda _: {"pack_costs": {}},
    Rule.SETUP_COST: lambda _: {"setup_cost": 0.0},
    Rule.PRIORITY: lambda _: {"priority": 1},
    Rule.ITEM_PENALTIES: lambda instance: {
        "under": np.median(instance.under),
        "over": np.median(instance.over),
    },
    Rule.LOCKED_PACKS: lambda instance: {"locked": instance.locked[:0]},
    Rule.MIN_PER_BOX: lambda _: {"min_per_box": 0},
    Rule.MAX_PER_BOX: lambda _: {"max_per_box": MAX_UNITS_PER_BOX},
    Rule.ONE_COLOUR: lambda _: {"one_colour": False},
    Rule.MIN_ORDER: lambda _: {"min_order": 0},
    Rule.MAX_BOXES: lambda _: {"max_boxes": np.inf},
    Rule.MAX_CONFIGURATIONS_PER_STORE: lambda instance: {
        "max_configurations_per_store": instance.configurations
    },
    Rule.MIN_UNITS: lambda _: {"min_units": 0},
    Rule.MAX_UNITS: lambda _: {"max_units": np.inf},
    Rule.PRESENTATION_MINIMUM: lambda _: {"minimum": 0},
    Rule.MIN_EACH: lambda _: {"minimum": 0},
    Rule.ITEM_SUPPLY: lambda _: {"item_supply": np.inf},
    Rule.TOTAL_SUPPLY: lambda _: {"supply": np.inf},
    # An instance holds the limit that the buy sets as its supply.
    Rule.BUY: lambda _: {},
    # An instance holds fair shares as ceilings, which every method keeps, and as `max_units`.
    Rule.FAIR_SHARE: lambda _: {},
}
ALL_RULES = frozenset(_SWITCHED_OFF)


def relaxed(instance: Instance, handled_rules: Collection[Rule]) -> Instance:
    """Return the instance with every optional rule switched off except those in `handled_rules`.

    If that changes nothing, the very same object is returned, so callers can test it with `is`.
    """
    changes = {}
    for rule in ALL_RULES.difference(handled_rules):
        for name, value in _SWITCHED_OFF[rule](instance).items():
            now = getattr(instance, name)
            if isinstance(now, np.ndarray) and np.isscalar(value):
                value = np.full_like(now, value)
            if not np.array_equal(now, value):
                changes[name] = value
    return instance.changed(**changes) if changes else instance
