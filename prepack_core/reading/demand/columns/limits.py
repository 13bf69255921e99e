"""Check the size of a demand table against the product's limits."""

from prepack_core.common.limits import MAX_DEMAND_CELLS, MAX_ITEMS, MAX_STORES

from ...cells import vocabulary
from ...cells.numbers import looks_numeric
from ...cells.text import fold
from ...report import LimitError
from .layout import Layout


def require_within_limits(
    layout: Layout, stores: int, items: int, *, is_partly_read: bool = False
) -> None:
    """Raise `LimitError` if there are too many stores, items or cells of demand.

    With `is_partly_read`, the rest of the file may hold more.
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
            raise LimitError([fault])


def count_at_least(layout: Layout, labels: dict[str, list[str]]) -> tuple[int, int]:
    """Count the stores and the items that are surely there, going by the rows' labels.

    Both are 0 if even a generous count is within the limits. A row with no number may be a note or
    a store that wants nothing, so it is not counted.
    """
    table, units = layout.table, layout.unit_columns_or_store
    names = {"item"} if labels.keys() & {"item", "size"} == {"item"} else {"colour", "size"}
    kinds = set(zip(*map(labels.__getitem__, labels.keys() & names), strict=True))
    if not layout.is_list:
        kinds = {(layout.headings[column].name,) for column in units}
    stores = len(set(labels["store"]))
    if stores <= MAX_STORES and len(kinds) <= MAX_ITEMS and stores * len(kinds) <= MAX_DEMAND_CELLS:
        return 0, 0
    sure = {
        fold(name)
        for name, row in dict(zip(labels["store"], table.body, strict=True)).items()
        if vocabulary.is_plain_label(name)
        and any(looks_numeric(table.view.value(row, c)) for c in units)
    }
    items = {fold(" ".join(kind)) for kind in filter(all, kinds)}
    return len(sure), len(items) - sum(map(vocabulary.mentions_total, items))
