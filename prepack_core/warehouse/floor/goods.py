"""A season's consignments, gathered by vendor and by store."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from prepack_core.common.digests import digest_of_facts
from prepack_core.common.text import counted
from prepack_core.model.orders.codes import short_digest

from ..consignment import Consignment, Delivery

MISSING_STYLES = "missing-styles.csv"
_MOST_NAMED = 20


@dataclass(frozen=True)
class MissingStyle:
    """A style of the season that is in none of its documents."""

    name: str
    # Empty if it has no vendor, and None if its vendor is not known.
    vendor: str | None


@dataclass(frozen=True)
class VendorOrder:
    """What one vendor is to deliver. The `vendor` is empty for the styles that name none."""

    vendor: str
    # By the style's name.
    consignments: dict[str, Consignment] = field(default_factory=dict)
    # The missing styles that are this vendor's, or may be.
    missing: list[str] = field(default_factory=list)

    def digest(self) -> str:
        """Return a digest of what the vendor is asked for, whichever stores then get it."""
        return digest_of_facts(
            [
                (
                    style,
                    each.details,
                    [(pack.code, pack.name, pack.boxes) for pack in each.packs],
                    [[(i.sku, n) for i, n in pack.contents.items()] for pack in each.packs],
                    [(i.name, i.sku, i.barcode, i.unit_cost, n) for i, n in each.ordered.items()],
                )
                for style, each in self.consignments.items()
            ]
        )


@dataclass(frozen=True)
class StyleDelivery:
    """What one store gets of one style."""

    style: str
    consignment: Consignment
    delivery: Delivery


class SeasonGoods:
    """Everything that a season orders and ships. `consignments` are by the style's name.

    `stores` are all the season's stores, in the order in which the floor is to take them.
    """

    def __init__(
        self,
        consignments: Mapping[str, Consignment],
        stores: Sequence[str],
        missing: Sequence[MissingStyle],
    ) -> None:
        self.consignments, self.missing = consignments, missing
        plan_ids = [each.plan_id for each in consignments.values()]
        self.id = "S" + short_digest(sorted(plan_ids), 7)
        by_store: dict[str, list[StyleDelivery]] = {store: [] for store in stores}
        by_vendor: dict[str, VendorOrder] = {}
        for style, consignment in consignments.items():
            for delivery in consignment.deliveries:
                by_store[delivery.store].append(StyleDelivery(style, consignment, delivery))
            vendor = consignment.order.vendor or ""
            order = by_vendor.setdefault(vendor.casefold(), VendorOrder(vendor))
            order.consignments[style] = consignment
        for key, order in by_vendor.items():
            order.missing.extend(
                each.name
                for each in missing
                if each.vendor is None or each.vendor.casefold() == key
            )
        # The deliveries of each store that gets anything.
        self.stores = [deliveries for deliveries in by_store.values() if deliveries]
        self.orders = list(by_vendor.values())
        self.carton_count = sum(each.carton_count for each in consignments.values())


def name_styles(names: Sequence[str]) -> str:
    """Count styles and name the first of them, as in `2 styles: Tee, Polo`."""
    text = f"{counted(len(names), 'style')}: {', '.join(names[:_MOST_NAMED])}"
    return text if len(names) <= _MOST_NAMED else f"{text} and {len(names) - _MOST_NAMED:,} more"
