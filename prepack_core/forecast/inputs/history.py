"""Turn the lines that the demand reader found in a sheet of sales into a history."""

from dataclasses import replace

import numpy as np

from prepack_core.common.limits import MAX_ITEMS
from prepack_core.common.text import listed, quoted
from prepack_core.model import InputError
from prepack_core.model.base import Floats
from prepack_core.model.inputs.rules import split_item
from prepack_core.model.orders.sizes import in_natural_order
from prepack_core.reading.cells import vocabulary
from prepack_core.reading.demand.applying.lines import Lines
from prepack_core.reading.demand.columns.coded_names import Labels, combined, distinct
from prepack_core.reading.demand.columns.quantities import Quantities
from prepack_core.reading.demand.summing.demand import Demand, demand_of
from prepack_core.reading.demand.summing.items import ItemLines
from prepack_core.reading.report import Report, setting
from prepack_core.settings.column_roles import Role

from ..data.history import History
from .periods import read_periods

_STOCK_WORDS = set(vocabulary.words("quantities.stock"))


def names_stock(header: str) -> bool:
    """Whether a header has a word for stock, such as SOH or On hand."""
    return not _STOCK_WORDS.isdisjoint(vocabulary.key(header).split())


def require_usable_as_sales(lines: Lines) -> None:
    """Raise `InputError` for a setting that no history of these lines could obey."""
    options = lines.survey.options
    if "store_count_column" in options:
        raise options.given["store_count_column"].refusal(
            "the sales must be those of single stores.",
            "Give the grades in a store list (--stores).",
        )
    if lines.layout.of(Role.STOCK) and len(lines.headings) > 1:
        raise options.given["stock_column"].refusal(
            "one column of stock cannot stand for several columns of sales.",
            "Give a line for each store, item and period.",
        )


def read_history(lines: Lines, report: Report, has_colours: bool = False) -> tuple[History, Demand]:
    """Return the history of the sales, and the same sales summed by store and item.

    `has_colours` is whether the buy has colours of its own. Raises `InputError` with every fault
    in `report`, if it has any.
    """
    demand = demand_of(_without_too_many_colours(lines, has_colours), report, is_history=True)
    with report.in_general():
        sales, stock = demand.source, _read_stock_signs(lines, report)
        report.raise_faults()
        period, periods = read_periods(lines, report)
    colours, sizes = colours_and_sizes(sales)
    if lines.layout.of(Role.ITEM) and not any(map(vocabulary.is_bare_size, sizes.names)):
        report.notices.append(
            f"Items {listed(map(quoted, sizes.names), 3)} are each taken for a size. If they hold "
            f"a style or colour too, split them with {setting('item_pattern')}."
        )
    ordered = in_natural_order(sizes.names)
    size_of = np.array([ordered.index(name) for name in sizes.names])[sizes.codes]
    # The history has an entry for each cell of the lines that belongs to an item.
    line, column = np.nonzero(sales.item_of >= 0)
    item = sales.item_of[line, column]
    colour = colours.codes[item]
    # A product is a style in one colour.
    parts = [lines.labels[part] for part in ("style", "colour") if part in lines.labels]
    product = combined([colour, *(part.merged().codes[line] for part in parts)])
    history = History(
        stores=sales.stores.names,
        colours=colours.names,
        sizes=ordered,
        periods=periods,
        store=sales.stores.codes[line],
        colour=colour,
        size=size_of[item],
        period=period[line, column],
        product=np.unique(product, return_inverse=True)[1],
        units=sales.units[line, column],
        stock=None if stock is None else stock[line],
    )
    return history, demand


def _without_too_many_colours(lines: Lines, has_colours: bool) -> Lines:
    """Return the lines, without their colours if those would make more items than a plan has.

    The sales of many styles together may have that many. Their colours are not needed if the buyer
    has typed those of this buy. If not, `InputError` is raised.
    """
    labels = lines.labels
    if not {"colour", "size"} <= labels.keys():
        return lines
    if distinct(labels["colour"].codes, labels["size"].codes) <= MAX_ITEMS:
        return lines
    if not has_colours:
        cause = f"The sales have more colours and sizes than the {MAX_ITEMS} items of one plan."
        remedy = f"Name this buy's colours with {setting('colours')}."
        raise InputError([lines.layout.table.fault(lines.places["colour"], cause, remedy)])
    # Each pair of a style and a colour becomes a style, so that their lines are still kept apart.
    codes = combined([labels[part].codes for part in ("style", "colour") if part in labels])
    pairs, codes = np.unique(codes, return_inverse=True)
    kept = {part: each for part, each in labels.items() if part != "colour"}
    places = {part: column for part, column in lines.places.items() if part != "colour"}
    style = Labels(codes, list(map(str, pairs.tolist())))
    return replace(lines, labels=kept | {"style": style}, places=places)


def colours_and_sizes(sales: ItemLines) -> tuple[Labels, Labels]:
    """Return the colour and the size of each item, splitting its name if the sheet does not."""
    has_size_column = bool(sales.lines.layout.of(Role.SIZE))
    pairs = [
        (part.colour, part.size) if part.colour or has_size_column else split_item(item)
        for item, part in zip(sales.items, sales.parts, strict=True)
    ]
    colours, sizes = (Labels.of(each).merged() for each in zip(*pairs, strict=True))
    return colours, sizes


def _read_stock_signs(lines: Lines, report: Report) -> Floats | None:
    """Return the sign of each line's stock, with NaN for a blank, or None with no stock column."""
    survey, column = lines.survey, lines.layout.first(Role.STOCK)
    if column is None:
        likely = [each for each, header in survey.headers.items() if names_stock(header)]
        if likely:
            report.notices.append(
                f"If {survey[likely[0]].name} is the stock at the end of each period, name it "
                f"with {setting('stock_column')}."
            )
        return None
    mark = survey.options.choice("decimal_mark")
    cells = Quantities(survey.table.view, lines.rows.tolist(), [column], mark)
    # Only whether any was left matters, so no number is too large.
    left = np.where(np.isfinite(cells.values), np.sign(cells.values), cells.values)
    cells.checked(left, lines.rows, [column], report, True)
    return left[:, 0]
