"""Check the size of a demand table against the product's limits."""

from collections.abc import Callable
from itertools import compress

from prepack_core.common.limits import MAX_DEMAND_CELLS, MAX_ITEMS, MAX_STORES

from ...cells import vocabulary
from ...cells.numbers import looks_numeric
from ...cells.text import fold
from ...options import LayoutAnswer, with_answers
from ...report import LimitError
from .layout import Layout


def require_within_limits(
    layout: Layout,
    stores: int,
    items: int,
    *,
    is_partly_read: bool = False,
    fewer_items: Callable[[], list[LayoutAnswer]] = list,
) -> None:
    """Raise `LimitError` if there are too many stores, items or cells of demand.

    With `is_partly_read`, the rest of the file may hold more. `fewer_items` returns the answers to
    offer if there are too many items.
    """
    at_least = "at least " if is_partly_read else ""
    for count, limit, what in (
        (stores, MAX_STORES, "stores"),
        (items, MAX_ITEMS, "items"),
        (stores * items, MAX_DEMAND_CELLS, "demand cells"),
    ):
        if count > limit:
            cause = f"There are {at_least}{count:,} {what}, past the limit of {limit:,} {what}."
            fault = layout.table.fault(layout.store, cause, "Split the demand into several plans.")
            raise LimitError([with_answers(fault, fewer_items() if items > MAX_ITEMS else [])])


def count_at_least(layout: Layout, labels: dict[str, list[str]]) -> tuple[int, int]:
    """Count the stores and the items that are surely there, going by the rows' labels.

    If even a generous count is within the limits, the careful one is skipped and both are 0.
    """
    table, units = layout.table, layout.unit_columns_or_store
    width = 1 if layout.is_list else len({layout.headings[column] for column in units})
    names = {"item"} if labels.keys() & {"item", "size"} == {"item"} else {"colour", "size"}
    parts = map(labels.__getitem__, labels.keys() & names if layout.is_list else ())
    kinds = set(zip(*parts, strict=True)) or {()}
    stores, items = len(set(labels["store"])), len(kinds) * width
    if stores <= MAX_STORES and items <= MAX_ITEMS and stores * items <= MAX_DEMAND_CELLS:
        return 0, 0
    # A row with no number may be a note or a store that wants nothing, so it is not counted.
    rows = dict(zip(labels["store"], table.body, strict=True))
    has_number = (
        any(looks_numeric(table.view.value(row, column)) for column in units)
        for row in rows.values()
    )
    sure = {fold(name) for name in compress(rows, has_number) if vocabulary.is_plain_label(name)}
    kinds = {
        tuple(map(fold, kind)) for kind in kinds if not any(map(vocabulary.mentions_total, kind))
    }
    return len(sure), sum(map(all, kinds)) * width
