"""The stores' names, which the sheets by store show beside their codes."""

from prepack_core.model import Problem
from prepack_core.sheets import names

from ..parts.table import ColumnGroup, name_column


def store_names(problem: Problem) -> list[str | None]:
    """Return each store's name, or None where it has none."""
    return [rules.name if rules else None for rules in map(problem.store_rules.get, problem.stores)]


def store_name_columns(problem: Problem) -> list[ColumnGroup]:
    """Return the column of the stores' names, or no column if none has a name.

    It goes last on a sheet, so that the other columns stand in the same place with it or without.
    """
    named = store_names(problem)
    return [name_column(names.STORE_NAME, named)] if any(named) else []
