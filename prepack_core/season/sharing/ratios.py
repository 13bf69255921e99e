"""Size ratios, and the packs that a ratio makes in the colours of a style."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from prepack_core.common.limits import MAX_CONFIGURATIONS
from prepack_core.model import Configuration, FixedPack, Plan, Problem
from prepack_core.model.base import Ints
from prepack_core.model.checker import configuration_violations
from prepack_core.model.orders.sizes import SizeGrid
from prepack_core.reading.cells.text import fold

# Units of each of a group's sizes.
Ratio = tuple[int, ...]


def ratio_name(index: int) -> str:
    """Return the name that the buyer sees for a group's ratio, `Ratio 1` for index 0."""
    return f"Ratio {index + 1}"


def for_sharing(problem: Problem) -> Problem:
    """Return a style's problem with Configurations counted for each colour.

    A ratio makes one pack for each colour. So boxes are also kept to one colour, unless a locked
    pack mixes colours. A style of one colour is returned as it is.
    """
    colours = problem.arrays.colour
    if not colours.any():
        return problem
    has_mixed_pack = any(
        len(set(colours[np.flatnonzero(pack.units)])) > 1 for pack in problem.locked_packs
    )
    colour_count = int(colours.max()) + 1
    return problem.with_parameters(
        configurations=min(problem.parameters.configurations * colour_count, MAX_CONFIGURATIONS),
        one_colour_per_box=problem.parameters.one_colour_per_box or not has_mixed_pack,
    )


def with_packs_locked(problem: Problem, plan: Plan) -> Problem:
    """Return `problem` with every pack of `plan` locked, which is how shared packs are solved.

    The lock is often the reason why a store or an item gets nothing.
    """
    if not plan.configurations:
        return problem
    locked = {pack.name for pack in problem.locked_packs}
    shared = (each for each in plan.configurations if each.name not in locked)
    packs = (*problem.fixed_packs, *(FixedPack(name=e.name, units=e.units) for e in shared))
    parameters = problem.parameters.replace(configurations=len(plan.configurations))
    return problem.model_copy(update={"parameters": parameters, "fixed_packs": packs})


class Member:
    """One style of a group, with its items matched to the group's `sizes`."""

    def __init__(self, problem: Problem, sizes: Sequence[str]) -> None:
        # The style's own Configurations, before `for_sharing` multiplies it by the colours.
        self.most_ratios = problem.parameters.configurations
        self.problem = for_sharing(problem)
        grid = SizeGrid.of(problem)
        size_index = {fold(size): at for at, size in enumerate(sizes)}
        # For each colour, the index of its item in each size, or -1 where it lacks the size.
        self.colours: dict[str, Ints] = {colour: np.full(len(sizes), -1) for colour in grid.colours}
        for item, (colour, size) in enumerate(grid.cells):
            self.colours[colour][size_index[fold(size)]] = item

    def locked_ratios(self, colour: str) -> set[Ratio]:
        """Return the ratios of the style's locked packs that hold only `colour`."""
        items = self.colours[colour]
        packs = self._locked_units()
        return {
            tuple(units[items].tolist()) for units in packs if units[items].sum() == units.sum()
        }

    @cached_property
    def room_for_ratios(self) -> int:
        """The number of ratios that the style can take beside its own locked packs."""
        locked = self._locked_units()
        # The colour that is in the most locked packs has the least room.
        taken = max(sum(units[items].any() for units in locked) for items in self.colours.values())
        within_limit = (MAX_CONFIGURATIONS - len(locked)) // len(self.colours)
        return max(min(self.most_ratios - int(taken), within_limit), 0)

    def packs_of(self, ratio: Ratio, name: str) -> Iterator[FixedPack]:
        """Yield `ratio` as a locked pack in each colour. Each pack's name begins with `name`.

        A colour is skipped if it lacks one of the ratio's sizes, if the pack would break a rule of
        the style, or if the style has that pack locked already.
        """
        wanted, taken = np.array(ratio), {pack.name for pack in self.problem.fixed_packs}
        for colour, items in self.colours.items():
            units = np.zeros(len(self.problem.items), np.int64)
            units[items[items >= 0]] = wanted[items >= 0]
            if units.sum() == wanted.sum() and self._is_legal(units):
                title = f"{name} {colour}" if len(self.colours) > 1 else name
                while title in taken:
                    title += "+"
                if ratio not in self.locked_ratios(colour):
                    yield FixedPack(name=title, units=units.tolist())

    def _locked_units(self) -> list[Ints]:
        """Return the units of each locked pack, with a last 0 for the index -1 to pick."""
        return [np.array([*pack.units, 0]) for pack in self.problem.locked_packs]

    def _is_legal(self, units: Ints) -> bool:
        """Whether a box with these units of each item obeys the style's rules on contents."""
        problem = self._unlocked
        box = Configuration(name="A", units=units.tolist())
        alone = Plan(stores=(), items=problem.items, configurations=(box,), shipments=())
        return next(configuration_violations(problem, alone), None) is None

    @cached_property
    def _unlocked(self) -> Problem:
        """The style's problem without its fixed packs, for checking a single box against."""
        return self.problem.model_copy(update={"fixed_packs": ()})
