"""Explains why a problem has no plan, by naming a few rules that collide, and for whom.

The method is a deletion filter: each rule is dropped in turn, and stays dropped if CP-SAT proves
that the rest still allow no plan. The same is then done with the stores and items at which each
rule applies. Shipping nothing keeps every rule but the minimums, so a minimum is in every
collision.

A rule's mask marks where it applies. An entry of it is a store, an item, both, or the whole plan.
"""

from collections.abc import Iterator, Sequence
from enum import StrEnum

import numpy as np

from prepack_core.common.limits import MAX_UNITS_PER_BOX
from prepack_core.model import Problem, Rule, Violation
from prepack_core.model.base import Bools, Ints
from prepack_core.model.resolved.definitions import rule_places
from prepack_core.settings.forms import ANY_CAPACITY, format_capacities
from prepack_core.settings.rule_names import COST_TERMS, MINIMUMS

from ...instance import Instance
from ...run import Run
from ..formulation import OutOfTime, PrepackModel, supervise
from .sat import Sat


class _ExtraLimit(StrEnum):
    """A limit that is no `Rule` of its own: Fair share limits each store as well as each cell."""

    STORE_SHARE = "Fair share of Total supply"


Limit = Rule | _ExtraLimit
# Each rule that is kept, and where: a mask over [store, item] with an axis of length 1 where the
# rule does not depend on it.
LimitMasks = dict[Limit, Bools]

# A trial is one run of CP-SAT. Its work is in CP-SAT's deterministic seconds.
_WORK_PER_TRIAL = 0.5
_MOST_TRIALS = 80
_MOST_ENTRIES_LISTED = 5
# The limit on configurations is not dropped if the model would then need more than these.
_MOST_CONFIGURATIONS_TRIED = 12


def explain(run: Run) -> tuple[Violation, ...]:
    """Return rules that cannot hold together, for a problem that is known to have no plan.

    The first violation is a headline, and the others say what each rule asks and where. A rule is
    dropped only on proof that the rest still collide, so what is named does collide even if the
    time or the trials run out.
    """
    kept = _DeletionFilter(run).drop_all_it_can()
    first = next(rule for rule in MINIMUMS if rule in kept)
    others = [str(rule) for rule in kept if rule not in (first, Rule.WHOLE_BOXES)]
    headline = f"{first} collides with {', '.join(others)}. Relax one of these:"
    details = (each for rule, where in kept.items() for each in _describe(run.problem, rule, where))
    return Violation(first, headline), *details


def _limits_in_force(problem: Problem) -> LimitMasks:
    """Return the rules that can bar a plan, with their masks. Mere costs are left out."""
    arrays = problem.arrays
    kept: LimitMasks = {}
    for rule, where in rule_places(problem, arrays).items():
        if rule is Rule.FAIR_SHARE:
            kept[rule] = np.isfinite(arrays.item_share)
            kept[_ExtraLimit.STORE_SHARE] = np.isfinite(arrays.store_share)[:, None]
        elif rule not in COST_TERMS:
            kept[rule] = where
    return {rule: where for rule, where in kept.items() if where.any()}


def relaxed(problem: Problem, kept: LimitMasks) -> Instance:
    """Return the instance with only the kept rules, and no costs so that any plan is optimal."""
    arrays, instance = problem.arrays, Instance.of(problem)
    nowhere = np.zeros((1, 1), dtype=bool)

    def where(rule: Limit) -> Bools:
        return kept.get(rule, nowhere)

    minimum = np.max([least * where(rule) for rule, least in arrays.minimums().items()], axis=0)
    min_units = arrays.min_units * where(Rule.MIN_UNITS)[:, 0]
    needed = np.maximum(minimum.sum(axis=1), min_units)
    ceiling = np.where(
        where(Rule.OVERLIMIT) | where(Rule.SHIP_WITHOUT_DEMAND), arrays.ceiling, np.inf
    )
    locked = instance.locked if Rule.LOCKED_PACKS in kept else instance.locked[:0]
    # One configuration for each unit that must be shipped is as good as any number.
    ample = max(instance.configurations, len(locked) + int(needed.sum()))
    configurations = instance.configurations if Rule.CONFIGURATIONS in kept else ample
    min_order = instance.min_order if Rule.MIN_ORDER in kept else 0
    max_configurations_per_store = (
        instance.max_configurations_per_store
        if Rule.MAX_CONFIGURATIONS_PER_STORE in kept
        else configurations
    )
    supplies = [most for rule, most in arrays.supply_limits.items() if rule in kept]
    relaxed = instance.changed(
        demand=np.zeros_like(minimum),
        minimum=minimum,
        ceiling=np.minimum(ceiling, np.where(where(Rule.FAIR_SHARE), arrays.item_share, np.inf)),
        min_units=min_units,
        max_units=np.minimum(
            np.where(where(_ExtraLimit.STORE_SHARE)[:, 0], arrays.store_share, np.inf),
            np.where(where(Rule.MAX_UNITS)[:, 0], arrays.max_units, np.inf),
        ),
        item_supply=np.where(where(Rule.ITEM_SUPPLY)[0], arrays.item_supply, np.inf),
        supply=float(min(supplies, default=np.inf)),
        max_boxes=np.where(where(Rule.MAX_BOXES)[:, 0], arrays.max_boxes, np.inf),
        max_configurations_per_store=max_configurations_per_store,
        min_order=min_order,
        min_per_box=arrays.min_per_box * where(Rule.MIN_PER_BOX)[0],
        max_per_box=np.where(where(Rule.MAX_PER_BOX)[0], arrays.max_per_box, MAX_UNITS_PER_BOX),
        one_colour=Rule.ONE_COLOUR in kept,
        locked=locked,
        capacities=instance.capacities if Rule.CAPACITIES in kept else np.array(ANY_CAPACITY),
        configurations=configurations,
        loose_cost=np.inf if Rule.WHOLE_BOXES in kept else 0.0,
        under=np.zeros(instance.items),
        over=np.zeros(instance.items),
        box_cost=0.0,
        pack_costs={},
        setup_cost=0.0,
    )
    # A store with no minimum matters only where it can help to fill an order.
    stores = np.flatnonzero((needed > 0) | (min_order > 1))
    return relaxed.with_stores(stores, relaxed.count[stores])


class _DeletionFilter:
    """Drops rules and mask entries from a problem with no plan, while it still has none."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._kept = _limits_in_force(run.problem)
        self._trials_left = _MOST_TRIALS

    def drop_all_it_can(self) -> LimitMasks:
        """Drop all that can be dropped, and return the rules that remain, with their masks."""
        # Loose units get round every rule on boxes, so they show whether any of those matters.
        if Rule.WHOLE_BOXES not in self._kept or self._drop(Rule.WHOLE_BOXES):
            self._kept.pop(Rule.CONFIGURATIONS)
        self._drop_rules()
        for minimum in self._minimums():
            if not self._drop(minimum):
                self._drop_in_halves(minimum, np.flatnonzero(self._kept[minimum]))
        self._drop_stores_without_minimums()
        self._drop_rules()
        for rule in [rule for rule in self._kept if rule not in MINIMUMS]:
            self._drop_in_halves(rule, np.flatnonzero(self._kept[rule]))
        return self._kept

    def _minimums(self) -> list[Rule]:
        """Return the kept rules that force a store to get something."""
        return [rule for rule in MINIMUMS if rule in self._kept]

    def _drop_rules(self) -> None:
        """Try to drop each kept rule whole, except for the minimums and the ban on loose units."""
        for rule in [rule for rule in self._kept if rule not in (*MINIMUMS, Rule.WHOLE_BOXES)]:
            self._drop(rule)

    def _drop_stores_without_minimums(self) -> None:
        """Drop every rule at the stores that have no kept minimum, since those can be sent nothing.

        That does not hold under a minimum order, which such stores may have to help to fill.
        """
        if Rule.MIN_ORDER not in self._kept:
            by_minimum = [self._kept[rule].any(axis=1, keepdims=True) for rule in self._minimums()]
            has_minimum = np.any(by_minimum, axis=0)
            kept = {
                rule: at & has_minimum if len(at) > 1 else at for rule, at in self._kept.items()
            }
            self._kept = {rule: where for rule, where in kept.items() if where.any()}

    def _drop_in_halves(self, rule: Limit, entries: Ints) -> None:
        """Try to drop each half of the rule's `entries`, and split any half that must stay."""
        if len(entries) > 1 and self._trials_left > 0:
            for half in np.array_split(entries, 2)[::-1]:
                if not self._drop(rule, half):
                    self._drop_in_halves(rule, half)

    def _drop(self, rule: Limit, entries: Ints | None = None) -> bool:
        """Drop `rule` if the rest still collide, and return whether it was dropped.

        With `entries`, which are flat indexes into the rule's mask, it is dropped only there.
        """
        trial = {name: where.copy() for name, where in self._kept.items()}
        trial[rule].flat[slice(None) if entries is None else entries] = False
        trial = {name: where for name, where in trial.items() if where.any()}
        # Without this rule, Min per box would bind every box and not only those of its colour.
        tightens = rule is Rule.ONE_COLOUR and Rule.MIN_PER_BOX in trial
        if tightens or not self._proves_no_plan(trial):
            return False
        self._kept = trial
        return True

    def _proves_no_plan(self, kept: LimitMasks) -> bool:
        """Whether CP-SAT proves, within the work of one trial, that `kept` allows no plan."""
        run = self._run
        if kept.keys().isdisjoint(MINIMUMS) or self._trials_left <= 0 or run.finished():
            return False
        instance = relaxed(run.problem, kept)
        if Rule.WHOLE_BOXES not in kept:
            instance = instance.changed(configurations=1, locked=instance.locked[:0])
        elif (
            Rule.CONFIGURATIONS not in kept and instance.configurations > _MOST_CONFIGURATIONS_TRIED
        ):
            return False
        self._trials_left -= 1
        try:
            model = PrepackModel(instance, run.finished)
            sat = Sat(model, seed=0, workers=1, work_limit=_WORK_PER_TRIAL)
        except OutOfTime:
            return False
        return supervise(run, sat, lambda _: None).infeasible


def _describe(problem: Problem, rule: Limit, where: Bools) -> Iterator[Violation]:
    """Yield what `rule` asks at the first few entries of its mask, and then a count of the rest."""
    name = Rule.FAIR_SHARE if isinstance(rule, _ExtraLimit) else rule
    entries: Sequence[list[int]] = np.argwhere(where).tolist()
    for store, item in entries[:_MOST_ENTRIES_LISTED]:
        text, by_store, by_item = _wording(problem, rule, store, item)
        message = f"{name}: {text}."
        yield Violation(name, message, store if by_store else None, item if by_item else None)
    if len(entries) > _MOST_ENTRIES_LISTED:
        yield Violation(
            name, f"{name}: and {len(entries) - _MOST_ENTRIES_LISTED:,} more like these."
        )


def _wording(problem: Problem, rule: Limit, store: int, item: int) -> tuple[str, bool, bool]:
    """Return what `rule` asks here, whether that text names the store, and whether the item."""
    arrays, parameters = problem.arrays, problem.parameters
    who, what = f'store "{problem.stores[store]}"', f'"{problem.items[item]}"'
    cells: dict[Limit, str] = {
        Rule.PRESENTATION_MINIMUM: (
            f"{who} needs {arrays.presentation_minimum[item]:,.0f} of {what}"
        ),
        Rule.MIN_EACH: f"{who} needs {arrays.min_each:,} of {what}",
        Rule.OVERLIMIT: f"{who} may get {arrays.ceiling[store, item]:,.0f} of {what} at most",
        Rule.SHIP_WITHOUT_DEMAND: f"{who} has no demand for {what}, so it may get none",
        Rule.FAIR_SHARE: f"{who} has a share of {arrays.item_share[store, item]:,.0f} of {what}",
    }
    stores: dict[Limit, str] = {
        Rule.MIN_UNITS: f"{who} needs {arrays.min_units[store]:,.0f} units",
        Rule.MAX_UNITS: f"{who} may get {arrays.max_units[store]:,.0f} units at most",
        _ExtraLimit.STORE_SHARE: f"{who} has a share of {arrays.store_share[store]:,.0f} units",
        Rule.MAX_BOXES: f"{who} may get {arrays.max_boxes[store]:,.0f} at most",
    }
    items: dict[Limit, str] = {
        Rule.ITEM_SUPPLY: f"the supply of {what} is {arrays.item_supply[item]:,.0f}",
        Rule.MIN_PER_BOX: f"a box needs {arrays.min_per_box[item]:,} of {what}",
        Rule.MAX_PER_BOX: f"a box may hold {arrays.max_per_box[item]:,} of {what} at most",
    }
    packs = ", ".join(f'"{pack.name}"' for pack in problem.locked_packs)
    of_the_plan: dict[Limit, str] = {
        **{
            each: f"the plan may ship {most:,} units at most"
            for each, most in arrays.supply_limits.items()
        },
        Rule.MAX_CONFIGURATIONS_PER_STORE: (
            f"a store may get {parameters.max_configurations_per_store} at most"
        ),
        Rule.MIN_ORDER: f"an order needs {parameters.min_order or 0:,} boxes",
        Rule.ONE_COLOUR: "no box may mix colours",
        Rule.LOCKED_PACKS: f"every plan must keep {packs}",
        Rule.CAPACITIES: f"a box must hold {format_capacities(parameters.capacities)} units",
        Rule.CONFIGURATIONS: f"the plan may have {parameters.configurations} at most",
        Rule.WHOLE_BOXES: "none may be sent while Handling cost per loose unit is blank",
    }
    text = (cells | stores | items | of_the_plan)[rule]
    return text, rule in cells or rule in stores, rule in cells or rule in items
