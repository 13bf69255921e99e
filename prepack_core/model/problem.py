"""A prepack problem: demand and every rule."""

from functools import cached_property
from typing import Any, Self

from pydantic import model_validator

from prepack_core.settings.rule_names import Rule

from .inputs.statement import Statement
from .resolved.arrays import ProblemArrays, build_arrays
from .resolved.buy import require_divisible_buy
from .resolved.definitions import lifted_fields, rule_places


class Problem(Statement):
    """What the stores want, and the rules that a plan must keep.

    A problem cannot be changed: `replace`, `with_parameters` and `without` return changed copies.
    Making one with fields that do not fit together raises pydantic's `ValidationError`.

    Attributes:
        stores: The names of the stores, all different.
        items: The names of the items, all different. A name such as "Navy M" is read as a colour
            and a size.
        demand: The units wanted, as `demand[store][item]`. Fractions are allowed. With Units to
            buy, plans are made for `arrays.demand`, which is this scaled to the stores' part.
        parameters: The rules and costs that hold for the whole chain.
        item_overlimits: By item, an overlimit that replaces the default one in all stores.
        store_overlimits: By store and then item, an overlimit that replaces both of those.
        item_rules: The rules and details of single items, by name.
        store_rules: The rules and details of single stores, by name.
        fixed_packs: The packs that the buyer already has.
    """

    @model_validator(mode="after")
    def _require_divisible_buy(self) -> Self:
        require_divisible_buy(self)
        return self

    @cached_property
    def arrays(self) -> ProblemArrays:
        """The demand and the rules, worked out as numbers for each store and item."""
        return build_arrays(self)

    @cached_property
    def rules_in_force(self) -> frozenset[Rule]:
        """Every rule and cost term that applies somewhere, the basic ones included.

        A setting that asks nothing, such as a priority of 1 or a minimum of 0, is not in force.
        """
        return frozenset(rule_places(self, self.arrays))

    def without(self, *rules: Rule) -> Self:
        """Return a copy in which `rules` are lifted.

        Lifting `LOCKED_PACKS` unlocks the packs, lifting `CONFIGURATIONS` allows the most that the
        product accepts, and lifting `WHOLE_BOXES` makes loose units free.

        A plan that was valid stays valid, with these exceptions:

        - Without `LOOSE_UNITS`, which is their cost, loose units are forbidden.
        - Without `ONE_COLOUR`, an item's Min per box binds the boxes of every colour.
        - Fair shares are divided anew under the rules that are left.
        - Without `SHIP_WITHOUT_DEMAND` or `OVERLIMIT` a store may receive more items, and Minimum
        of every item and Min units per store then apply there too.

        Args:
            *rules: The rules and cost terms to lift.
        """
        return self.model_copy(update=lifted_fields(self, rules))

    def with_parameters(self, **changes: Any) -> Self:
        """Return a copy with some parameters changed.

        Args:
            **changes: New values for fields of `Parameters`.

        Raises:
            ValidationError: A name is unknown or a value is invalid.
        """
        parameters = self.parameters.replace(**changes)
        if changes.keys() & {"units", "holdback"}:
            # Only these two must fit the other fields, and validating those again is slow.
            return self.replace(parameters=parameters)
        return self.model_copy(update={"parameters": parameters})

    # A copy may be about to change, so it must not inherit what is cached.
    def __copy__(self) -> Self:
        return super().__copy__()._clear_cache()

    def __deepcopy__(self, memo: dict[int, Any] | None = None) -> Self:
        return super().__deepcopy__(memo)._clear_cache()

    def _clear_cache(self) -> Self:
        """Forget the values of the cached properties, and return this same object."""
        for name in self.__dict__.keys() - type(self).model_fields.keys():
            del self.__dict__[name]
        return self
