"""The rules that each solver supports. A rule that is not listed is refused by name."""

from collections.abc import Mapping

from prepack_core.model import BASIC_RULES, Fault, InputError, Problem, Rule
from prepack_core.settings.problem import SolverName

# No list is built from another, so a rule that is added to one is still refused by the others.
_AUTO_RULES = BASIC_RULES | {
    Rule.BOX_COST,
    Rule.SETUP_COST,
    Rule.PRIORITY,
    Rule.ITEM_PENALTIES,
    Rule.LOCKED_PACKS,
    Rule.MIN_PER_BOX,
    Rule.MAX_PER_BOX,
    Rule.ONE_COLOUR,
    Rule.MAX_BOXES,
    Rule.MAX_CONFIGURATIONS_PER_STORE,
    Rule.MAX_UNITS,
    Rule.TOTAL_SUPPLY,
    Rule.BUY,
    Rule.FAIR_SHARE,
    Rule.LOOSE_UNITS,
    Rule.MIN_ORDER,
    Rule.PRESENTATION_MINIMUM,
    Rule.ITEM_SUPPLY,
    Rule.MIN_UNITS,
    Rule.MIN_EACH,
    Rule.PACK_COST,
}
# cp and mip solve the same model, which is in `baselines/formulation`.
_INTEGER_MODEL_RULES = BASIC_RULES | {
    Rule.BOX_COST,
    Rule.SETUP_COST,
    Rule.PRIORITY,
    Rule.ITEM_PENALTIES,
    Rule.LOCKED_PACKS,
    Rule.MIN_PER_BOX,
    Rule.MAX_PER_BOX,
    Rule.ONE_COLOUR,
    Rule.MAX_BOXES,
    Rule.MAX_CONFIGURATIONS_PER_STORE,
    Rule.MAX_UNITS,
    Rule.TOTAL_SUPPLY,
    Rule.BUY,
    Rule.FAIR_SHARE,
    Rule.LOOSE_UNITS,
    Rule.MIN_ORDER,
    Rule.PRESENTATION_MINIMUM,
    Rule.ITEM_SUPPLY,
    Rule.MIN_UNITS,
    Rule.MIN_EACH,
    Rule.PACK_COST,
}
_MEMETIC_RULES = BASIC_RULES | {
    Rule.BOX_COST,
    Rule.SETUP_COST,
    Rule.PRIORITY,
    Rule.ITEM_PENALTIES,
    Rule.LOCKED_PACKS,
    Rule.MIN_PER_BOX,
    Rule.MAX_PER_BOX,
    Rule.ONE_COLOUR,
    Rule.MAX_BOXES,
    Rule.MAX_CONFIGURATIONS_PER_STORE,
    Rule.MAX_UNITS,
    Rule.TOTAL_SUPPLY,
    Rule.BUY,
    Rule.FAIR_SHARE,
}

SUPPORTED_RULES: Mapping[SolverName, frozenset[Rule]] = {
    "auto": _AUTO_RULES,
    "cp": _INTEGER_MODEL_RULES,
    "mip": _INTEGER_MODEL_RULES,
    "memetic": _MEMETIC_RULES,
}


def unsupported_rules(problem: Problem, solver: SolverName) -> list[Rule]:
    """Return the rules in force that `solver` cannot keep or cost."""
    return sorted(problem.rules_in_force - SUPPORTED_RULES[solver])


def require_support(problem: Problem) -> None:
    """Raise `InputError`, with a fault for each rule that the problem's solver lacks."""
    solver = problem.parameters.solver
    if lacking := unsupported_rules(problem, solver):
        remedy = _remedy(problem)
        raise InputError(
            Fault(f"The {solver} solver does not support {rule}.", remedy) for rule in lacking
        )


def _remedy(problem: Problem) -> str:
    """Return a sentence that names the solvers that do support every rule of `problem`."""
    able = [name for name in SUPPORTED_RULES if not unsupported_rules(problem, name)]
    if not able:
        return "Remove the rule."
    *others, last = able
    choices = f"{', '.join(others)} or {last}" if others else last
    return f"Set Solver to {choices}, or remove the rule."
