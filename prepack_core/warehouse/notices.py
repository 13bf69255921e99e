"""The notices of an export: what the user should know before printing anything."""

from collections.abc import Iterator, Mapping
from typing import Any

from prepack_core.common.text import counted
from prepack_core.model import Problem
from prepack_core.model.explain.detail_warnings import detail_warnings

from .consignment import Consignment, against_the_buy
from .serials.history import OWN_REGISTER
from .serials.numbering import Numbering
from .serials.printed_labels import Changes

_IF_ANOTHER_ORDER = (
    "If this is another order, give it an Order number of its own and export it again."
)


def plan_notices(problem: Problem, consignment: Consignment) -> Iterator[str]:
    """Yield notices about missing prices, doubtful details, and overfull cartons of loose units."""
    items = list(consignment.ordered)
    unpriced = [item.name for item in items if item.unit_cost is None]
    if 0 < len(unpriced) < len(items):
        yield (
            f'Some items have no Unit cost, such as "{unpriced[0]}" ({len(unpriced):,} in all), so '
            "the lines of the purchase order that hold them have no value."
        )
    stores = [delivery.store for delivery in consignment.deliveries]
    yield from detail_warnings(problem, [item.name for item in items], stores)
    # Where any capacity is allowed, the boxes that are made show what a carton can take.
    sizes = [pack.units_per_box for pack in consignment.packs] or problem.parameters.capacities
    overfull = [each for each in consignment.deliveries if each.loose_units > max(sizes)]
    if overfull and consignment.options.loose_per_carton is None:
        worst = max(overfull, key=lambda each: each.loose_units)
        yield (
            f'Store "{worst.store}" gets {worst.loose_units:,} loose units in one carton, and the '
            f"largest box holds {max(sizes):,} ({counted(len(overfull), 'such carton')} in all). "
            "Split them with Loose units per carton (--loose-per-carton)."
        )


def order_notices(consignment: Consignment, earlier: Mapping[str, Any]) -> Iterator[str]:
    """Yield where the order is not the buy, or differs from the `earlier` order of the same plan.

    The plan id covers only what is shipped, so that labels outlive a change of the holdback.
    """
    totals = consignment.totals
    if difference := against_the_buy(totals):
        yield f"The order is {difference}."
    before = earlier.get("buy")
    if earlier.get("plan_id") != consignment.plan_id or not isinstance(before, dict):
        return
    if before.get("held_back_by_item") != totals.to_json()["held_back_by_item"]:
        yield (
            "The stores get the same as before, but the units held back have changed. Send the "
            "vendor the new purchase order."
        )


def replacement_notices(
    consignment: Consignment, earlier: Mapping[str, Any], numbering: Numbering | None
) -> Iterator[str]:
    """Yield what to throw away and print, when this export replaces an earlier one.

    `earlier` is the manifest of the export that was in the folder, and is empty if there was none.
    """
    if numbering and numbering.changes is not None:
        changes = numbering.changes
        if changes.discard or changes.print or changes.reprint:
            yield f"Since plan {changes.since}: {changes_in_words(changes)}"
        is_another = numbering.follows != consignment.plan_id
        if is_another:
            yield f"This replaces plan {numbering.follows}. Throw away its lists and packing slips."
        if is_another and (changes.kept or changes.reprint) and not consignment.order.order_number:
            yield f"Cartons that have not changed keep their SSCCs. {_IF_ANOTHER_ORDER}"
    elif earlier:
        earlier_plan = earlier.get("plan_id")
        has_other_labels = (
            numbering is not None
            or earlier.get("cartons") != consignment.carton_count
            or earlier.get("gs1_prefix") != consignment.options.gs1_prefix
        )
        if earlier_plan != consignment.plan_id:
            yield f"This replaces plan {earlier_plan}. Throw away everything printed for it."
        elif has_other_labels:
            yield f"This replaces plan {earlier_plan}. Throw away the labels printed for it."


def changes_in_words(changes: Changes) -> str:
    """Say how many labels to throw away, print, reprint and keep, and where they are listed."""
    return (
        f"throw away {counted(len(changes.discard), 'label')}, print {len(changes.print):,} new, "
        f"reprint {len(changes.reprint):,} and keep {changes.kept:,}. The changes are listed in "
        "label-changes.pdf."
    )


def serial_notices(consignment: Consignment, numbering: Numbering) -> Iterator[str]:
    """Yield notices about where the cartons' serials came from, if that may surprise."""
    asked, fresh = consignment.options.first_serial, numbering.fresh
    if numbering.elsewhere:
        yield (
            f"Cartons keep the SSCCs that they got in the export to {numbering.elsewhere}. "
            + _IF_ANOTHER_ORDER
        )
    if numbering.is_first_of_series and asked is None:
        yield (
            f"The register {numbering.register} had no serials of this prefix, so they start at "
            f"{fresh.start}. If some were printed before, give a first serial above them."
        )
    if asked is not None and fresh and fresh.start > asked:
        notice = f"Serial {asked} is no longer free, so new cartons start at {fresh.start}."
        if numbering.register.name == OWN_REGISTER:
            notice += (
                " Only this folder's serials are known. If other exports have used the serials "
                "after them, choose another extension digit or folder. From now on, give every "
                "export the same --register."
            )
        yield notice
