"""The order in plain words, for the Summary sheet, the terminal and the add-in alike."""

from typing import NamedTuple

from prepack_core.common.text import counted, listed, plural, quoted
from prepack_core.model.orders.totals import OrderTotals

BUYING_MORE = "If you can buy more"
EXACTLY_THE_BUY = "The order is exactly the buy."


class UnitsSentence(NamedTuple):
    """A sentence that is said only if its units are not 0. `{}` in `wording` stands for them.

    `table` is the cell of the workings that holds those units.
    """

    table: str
    units: int
    wording: str

    @property
    def text(self) -> str:
        """The sentence, or nothing if there are no units."""
        return self.wording.format(counted(self.units, "unit")) if self.units else ""


def buy_sentences(order: OrderTotals) -> tuple[UnitsSentence, UnitsSentence, UnitsSentence]:
    """Return the sentences on the units over the buy, those under it, and those left over."""
    under = "The order is {} under the buy."
    if not order.held_back:
        under += " With a Holdback, what the plan leaves over would be ordered too."
    return (
        UnitsSentence("over buy", order.over_buy, "The order is {} over the buy."),
        UnitsSentence("under buy", order.under_buy, under),
        UnitsSentence(
            "left over", order.left_over, " The holdback includes {} that the plan leaves over."
        ),
    )


def against_the_buy(order: OrderTotals) -> str:
    """Say how the order stands to the buy, or nothing if there is no buy."""
    if order.units_to_buy is None:
        return ""
    over, under, left_over = buy_sentences(order)
    return (over.text or under.text or EXACTLY_THE_BUY) + left_over.text


def order_sentence(order: OrderTotals, currency: str | None) -> str:
    """Say how many units are ordered, what they are worth, and how many are held back."""
    words = f"The order is for {counted(order.ordered, 'unit')}"
    if order.value is not None:
        words += f", worth {order.value:,f} {currency or ''}".rstrip()
    if order.held_back:
        words += f": {order.to_stores:,} to stores and {order.held_back:,} held back"
    return f"{words}."


def missing_costs(order: OrderTotals) -> str:
    """Name the items that keep a priced order from having a value, or say nothing."""
    items = [each.item for each in order.items if each.value is None]
    if not order.is_priced or not items:
        return ""
    return (
        f"The order has no value, as there is no Unit cost for {plural('item', len(items))} "
        f"{listed(map(quoted, items))}."
    )
