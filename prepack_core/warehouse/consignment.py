"""A plan as the warehouse sees it: packs, deliveries and cartons.

Every document of an export is made from one `Consignment`, so that they all agree.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from prepack_core.common.text import counted
from prepack_core.model import Fault, InputError, ItemRules, Plan, Problem, StoreRules
from prepack_core.model.orders.codes import pack_code, skus
from prepack_core.model.orders.sizes import SizeGrid
from prepack_core.model.orders.totals import OrderTotals, unit_cost

from .options import ExportOptions
from .plan_id import plan_id

# One row for each carton has to fit a worksheet.
MAX_CARTONS = 1_000_000
LOOSE = "Loose units"


@dataclass(frozen=True, eq=False)
class Item:
    """One item, with the details that documents print and its units over all stores."""

    name: str
    colour: str
    size: str
    sku: str
    # Whether the buyer gave the SKU. Otherwise it was generated.
    has_own_sku: bool
    barcode: str | None
    unit_cost: Decimal | None
    # The units that are shipped in boxes, and those that are shipped loose.
    in_boxes: int
    loose: int

    @property
    def units(self) -> int:
        """The units that are shipped, in boxes and loose together."""
        return self.in_boxes + self.loose


# The units of each item, ordered by colour and then from the smallest size to the largest.
Contents = dict[Item, int]


@dataclass(frozen=True, eq=False)
class Pack:
    """A configuration as it is made: the `contents` of one box, and how many `boxes`."""

    name: str
    code: str
    contents: Contents
    units_per_box: int
    boxes: int

    @property
    def units(self) -> int:
        """The units in all of this pack's boxes."""
        return self.boxes * self.units_per_box


@dataclass(frozen=True, eq=False)
class Delivery:
    """Everything that one store gets. Its boxes come first, and then its cartons of loose units."""

    store: str
    name: str | None
    address: str | None
    boxes: dict[Pack, int]
    loose: Contents
    # The same loose units, divided into cartons.
    loose_cartons: list[Contents]
    # How many cartons go to earlier stores.
    cartons_before: int
    # How many carton ids earlier stores use. All of a store's loose units share one id number, so
    # that dividing them differently changes no other carton's id.
    ids_before: int

    @property
    def title(self) -> str:
        """The store's code, followed by its name if it has one."""
        return f"{self.store} {one_line(self.name)}" if self.name else self.store

    @property
    def address_line(self) -> str | None:
        """The store's address on one line."""
        return self.address and one_line(self.address)

    @property
    def cartons(self) -> int:
        """How many cartons the store gets: its boxes, and its cartons of loose units."""
        return sum(self.boxes.values()) + len(self.loose_cartons)

    @property
    def loose_units(self) -> int:
        """How many loose units the store gets."""
        return sum(self.loose.values())

    @property
    def units(self) -> int:
        """How many units the store gets, in boxes and loose together."""
        packed = sum(boxes * pack.units_per_box for pack, boxes in self.boxes.items())
        return packed + self.loose_units

    def packed(self) -> Contents:
        """Return the units of each item that the store gets in boxes."""
        units: Contents = {}
        for pack, boxes in self.boxes.items():
            for item, each in pack.contents.items():
                units[item] = units.get(item, 0) + boxes * each
        return units


@dataclass(frozen=True)
class Carton:
    """One thing that gets a label: a box of a `pack`, or with no `pack` a carton of loose units.

    `number` counts from 1 within its delivery, as in "Box 2 of 6".
    """

    delivery: Delivery
    number: int
    pack: Pack | None
    contents: Contents
    id: str
    sscc: str | None

    @property
    def units(self) -> int:
        """How many units the carton holds."""
        return self.pack.units_per_box if self.pack else sum(self.contents.values())


class Consignment:
    """Everything that a plan ships. Packs, items and stores with nothing to ship are left out."""

    def __init__(self, problem: Problem, plan: Plan, options: ExportOptions) -> None:
        self.options, self.order = options, problem.parameters.order
        self.details = self.order.to_json()
        grid = SizeGrid.of(problem)
        items = _items(problem, plan, grid)
        packs = _packs(problem, plan, items)
        self.items = [item for item in items.values() if item.units]
        self.totals = OrderTotals.of(problem, plan)
        held_back = {each.item: each.held_back for each in self.totals.items}
        # Units that are ordered with the rest, but stay in the warehouse.
        self.held_back = {item: units for item in items.values() if (units := held_back[item.name])}
        # What the vendor supplies: the units that are shipped, and those that are held back.
        self.ordered = {
            item: units
            for item in items.values()
            if (units := item.units + self.held_back.get(item, 0))
        }
        # What the vendor supplies outside packs: the stores' loose units, and those held back.
        self.singles = {
            item: single
            for item, units in self.ordered.items()
            if (single := units - item.in_boxes)
        }
        self.sizes = list(grid.sizes)
        self.packs = [pack for pack in packs if pack.boxes]
        self.deliveries = list(_deliveries(problem, plan, items, packs, options.loose_per_carton))
        self.boxes = sum(pack.boxes for pack in self.packs)
        self.carton_count = sum(delivery.cartons for delivery in self.deliveries)
        self.units = sum(item.units for item in self.items)
        self.loose_units = sum(item.loose for item in self.items)
        self.plan_id = plan_id(problem, plan)
        # Each carton's GS1 Serial Shipping Container Code. Empty until the cartons are numbered.
        self.ssccs: Sequence[str] = ()

    def cartons(self) -> Iterator[Carton]:
        """Yield every carton, store by store."""
        for delivery in self.deliveries:
            yield from self.cartons_of(delivery)

    def cartons_of(self, delivery: Delivery) -> Iterator[Carton]:
        """Yield one store's cartons in the order of their numbers."""

        def carton(index: int, pack: Pack | None, contents: Contents, id: str) -> Carton:
            sscc = self.ssccs[delivery.cartons_before + index] if self.ssccs else None
            return Carton(delivery, index + 1, pack, contents, f"{self.plan_id}-{id}", sscc)

        packs = [pack for pack, boxes in delivery.boxes.items() for _ in range(boxes)]
        for index, pack in enumerate(packs):
            yield carton(index, pack, pack.contents, f"{delivery.ids_before + index + 1:06d}")
        is_split = len(delivery.loose_cartons) > 1
        for part, contents in enumerate(delivery.loose_cartons):
            id = f"{delivery.ids_before + len(packs) + 1:06d}"
            # The id includes the carton size, since another size gives a part other contents.
            suffix = f"-{self.options.loose_per_carton}-{part + 1}" if is_split else ""
            yield carton(len(packs) + part, None, contents, id + suffix)

    def items_of(self, delivery: Delivery) -> list[tuple[Item, int, int]]:
        """Return each item that a store gets, in order, with its units in boxes and loose."""
        packed, loose = delivery.packed(), delivery.loose
        return [
            (item, packed.get(item, 0), loose.get(item, 0))
            for item in self.items
            if item in packed or item in loose
        ]

    def printed_texts(self) -> Iterator[str]:
        """Yield every text from the user that a document prints, so that fonts can be chosen."""
        yield from (self.options.sender or "", *self.order.by_title().values())
        for item in self.ordered:
            yield from (item.name, item.colour, item.size, item.sku, item.barcode or "")
        for pack in self.packs:
            yield from (pack.name, pack.code)
        for delivery in self.deliveries:
            yield from (delivery.store, delivery.name or "", delivery.address or "")


def count_cartons(plan: Plan, loose_per_carton: int | None = None) -> int:
    """Return how many cartons a plan ships: its boxes, and its cartons of loose units.

    Without `loose_per_carton`, all of a store's loose units go in one carton.
    """
    loose_by_store = [units for units in plan.loose_units().sum(axis=1).tolist() if units]
    if loose_per_carton:
        loose_cartons = sum(math.ceil(units / loose_per_carton) for units in loose_by_store)
    else:
        loose_cartons = len(loose_by_store)
    return int(plan.send().sum() + loose_cartons)


def by_colour(contents: Contents) -> dict[str, Contents]:
    """Divide `contents` by the items' colours, keeping their order."""
    colours: dict[str, Contents] = {}
    for item, units in contents.items():
        colours.setdefault(item.colour, {})[item] = units
    return colours


@lru_cache(maxsize=10_000)
def one_line(text: str) -> str:
    """Join the lines of a text, such as an address, with commas."""
    return ", ".join(filter(None, map(str.strip, text.splitlines())))


def against_the_buy(totals: OrderTotals) -> str | None:
    """Say how far an order is from the buy, or return None if it is the buy or there is none."""
    for units, side in (totals.under_buy, "under"), (totals.over_buy, "above"):
        if units:
            return f"{counted(units, 'unit')} {side} the buy of {totals.units_to_buy:,}"
    return None


def require_room(cartons: int, held_back: int = 0) -> None:
    """Raise `InputError` if an export would have nothing to order, or too many cartons."""
    if not cartons and not held_back:
        cause = "The plan ships nothing, so there is nothing to export."
        raise InputError([Fault(cause, "Look at its Shipments sheet and its rules.")])
    if cartons > MAX_CARTONS:
        cause = f"The plan has {cartons:,} cartons, past the limit of {MAX_CARTONS:,} in an export."
        raise InputError([Fault(cause, "Split the stores over several plans.")])


def _items(problem: Problem, plan: Plan, grid: SizeGrid) -> dict[int, Item]:
    """Return the items by their positions in the plan, ordered by colour and then by size."""
    in_boxes = (plan.send().sum(axis=0) @ plan.contents()).tolist()
    loose, codes = plan.loose_units().sum(axis=0).tolist(), skus(problem)
    items = {}
    for at in grid.item_order():
        name = plan.items[at]
        rules = problem.item_rules.get(name, ItemRules())
        colour, size = grid.cells[at]
        items[at] = Item(
            name=name,
            colour=colour,
            size=size,
            sku=codes[at],
            has_own_sku=rules.sku is not None,
            barcode=rules.barcode,
            unit_cost=unit_cost(problem, name),
            in_boxes=in_boxes[at],
            loose=loose[at],
        )
    return items


def _packs(problem: Problem, plan: Plan, items: dict[int, Item]) -> list[Pack]:
    """Return a pack for each of the plan's configurations, used or not.

    Raise `InputError` if two that are shipped have the same pack code but different contents.
    """
    packs = []
    first_with_code: dict[str, Pack] = {}
    for each, boxes in zip(plan.configurations, plan.send().sum(axis=0).tolist(), strict=True):
        contents = _contents(items, each.units)
        pack = Pack(each.name, pack_code(problem, each), contents, each.capacity, boxes)
        packs.append(pack)
        if not boxes:
            continue
        other = first_with_code.setdefault(pack.code, pack)
        if other.contents != contents:
            cause = (
                f'Configurations "{other.name}" and "{pack.name}" differ, but both have the pack '
                f'code "{pack.code}".'
            )
            raise InputError([Fault(cause, "Give each its own code.")])
    return packs


def _deliveries(
    problem: Problem, plan: Plan, items: dict[int, Item], packs: list[Pack], most_loose: int | None
) -> Iterator[Delivery]:
    """Yield a delivery for each store that gets anything.

    `most_loose` is the most loose units that one carton may hold, if there is a limit.
    """
    cartons = ids = 0
    no_rules = StoreRules()
    for index, store in enumerate(plan.stores):
        boxes = {pack: n for pack, n in zip(packs, plan.shipments[index], strict=True) if n}
        loose = _contents(items, plan.loose[index]) if plan.loose else {}
        if boxes or loose:
            rules, parts = problem.store_rules.get(store, no_rules), _split(loose, most_loose)
            delivery = Delivery(store, rules.name, rules.address, boxes, loose, parts, cartons, ids)
            cartons += delivery.cartons
            ids += sum(boxes.values())
            if loose:
                ids += 1
            yield delivery


def _split(loose: Contents, most: int | None) -> list[Contents]:
    """Divide loose units into cartons of at most `most` units, or put them all in one.

    Cartons are filled one after another, item by item, so that each is picked from few shelves.
    """
    cartons, room = list[Contents](), 0
    for item, units in loose.items():
        while units:
            if not room:
                cartons.append({})
                room = most or sum(loose.values())
            taken = min(units, room)
            cartons[-1][item] = taken
            units, room = units - taken, room - taken
    return cartons


def _contents(items: dict[int, Item], units: Sequence[int]) -> Contents:
    """Turn units by position in the plan into `Contents`, leaving out items with none."""
    return {item: units[at] for at, item in items.items() if units[at]}
