"""Columns that several of a season's tables have."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal

from prepack_core.writing.parts import look
from prepack_core.writing.parts.table import ColumnGroup, column, name_column

from ..results import Season, Totals

_LONGEST_CELL = 600


def text_column(
    header: str, values: Iterable[str | None], width: float | None = None
) -> ColumnGroup:
    """Return a column of text that wraps in `width`, or is as wide as its text if none is given."""
    cells = [_cut_to_fit_cell(text) if text else None for text in values]
    group = name_column(header, cells)
    if width is None or not any(cells):
        return replace(group, least_width=look.width_for(filter(None, cells), 9, group.least_width))
    return replace(group, style=replace(group.style, wrap=True), least_width=width)


def names_width(season: Season) -> float:
    """Return the width of a page's first column, which must fit every style and vendor."""
    every = [*(style.style for style in season.styles), *season.vendors]
    return max(name_column("", every).least_width, 26)


def unless_empty(*groups: ColumnGroup) -> list[ColumnGroup]:
    """Return those of the columns that have a value in some row."""
    return [group for group in groups if any(row[0] is not None for row in group.rows)]


def as_float(value: Decimal | None) -> float | None:
    """Turn an amount of money into a number for a cell, where None leaves the cell blank."""
    return None if value is None else float(value)


def value_title(currency: str) -> str:
    """Return the header for amounts in `currency`, which is empty if the buyer named none."""
    return f"Value ({currency})" if currency else "Value"


def unit_titles(total: Totals) -> dict[str, str]:
    """Return the title of each count of units to show, by its attribute of `Totals`."""
    if total.held_back:
        return {"units": "To stores", "held_back": "Held back", "ordered": "Ordered"}
    return {"units": "Units"}


def figure_columns(
    rows: Sequence[Totals], total: Totals, *, of_orders: bool = True
) -> list[ColumnGroup]:
    """Return the columns Fill rate, Units, Boxes and Value for `rows`, with `total` below them.

    Each currency has a Value column of its own, since currencies are never added together. If the
    rows are `of_orders` and any holds units back, Units gives way to the order's three figures.
    """
    # A row with no styles and no demand is blank, and not 0.
    has_figures = [row if row.styles or row.demand else None for row in rows]
    units = unit_titles(total) if of_orders else {"units": "Units"}
    return [
        column("Fill rate", [row.fill_rate for row in rows], look.FILL_RATE, total.fill_rate),
        *(
            column(
                title,
                [getattr(row, name) if row else None for row in has_figures],
                total=getattr(total, name),
            )
            for name, title in units.items()
        ),
        column("Boxes", [row.boxes if row else None for row in has_figures], total=total.boxes),
        *(
            column(
                value_title(currency),
                [as_float(row.value.get(currency)) for row in rows],
                look.MONEY,
                float(value),
            )
            for currency, value in total.value.items()
        ),
    ]


def _cut_to_fit_cell(text: str) -> str:
    """Cut a text to `_LONGEST_CELL` characters, and add a note of where the rest is."""
    return text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}… (more in season.json)"
