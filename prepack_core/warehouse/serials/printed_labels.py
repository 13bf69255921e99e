"""What makes two cartons the same, and which printed labels a new export outdates."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from prepack_core.common.digests import digest_of_facts

from ..consignment import Consignment, Contents


class Label(NamedTuple):
    """A carton's label as it was exported. The register saves the fields in this order."""

    sscc: str
    carton_id: str
    store: str
    address: str
    box_number: int
    store_boxes: int
    # Empty for loose units.
    configuration: str
    # A digest of the rest of its text, apart from the plan id. Empty if that text is not known.
    wording: str

    @classmethod
    def from_row(cls, row: Mapping[str, str]) -> "Label":
        """Read a label from a row of an export's CSV file, which does not give its wording."""
        return cls(
            sscc=row["sscc"],
            carton_id=row["carton_id"],
            store=row["store"],
            address=row.get("address", ""),
            box_number=int(row["box_number"]),
            store_boxes=int(row["store_boxes"]),
            configuration=row["configuration"],
            wording="",
        )

    @property
    def code(self) -> str:
        """What its barcode holds: the SSCC, or else the carton id."""
        return self.sscc or self.carton_id

    def reads_as(self, other: "Label") -> bool:
        """Whether two labels have the same text, apart from their ids, as far as it is known."""
        if self.wording and other.wording and self.wording != other.wording:
            return False
        compared = "store", "address", "box_number", "store_boxes", "configuration"
        return all(getattr(self, name) == getattr(other, name) for name in compared)


@dataclass(frozen=True)
class Changes:
    """What the warehouse must do, if it has printed the labels of the plan with the id `since`."""

    since: str
    # The labels of cartons that are no longer sent.
    discard: list[Label]
    # The labels of new cartons.
    print: list[Label]
    # The labels whose carton and SSCC stay, but whose text changes, such as "Box 2 of 6".
    reprint: list[Label]
    # The number of labels that stay as they are.
    kept: int

    @classmethod
    def between(cls, since: str, old: Sequence[Label], new: Sequence[Label]) -> "Changes":
        """Compare the `old` labels of plan `since` with the `new` ones, matching their codes."""
        before, now = {label.code: label for label in old}, {label.code for label in new}
        fresh = [label for label in new if label.code not in before]
        reworded = [each for each in new if not each.reads_as(before.get(each.code, each))]
        gone = [label for label in old if label.code not in now]
        return cls(since, gone, fresh, reworded, len(new) - len(fresh) - len(reworded))

    @classmethod
    def from_json(
        cls, listed: Mapping[str, Any], labels: Sequence[Label], void: Sequence[Label]
    ) -> "Changes":
        """Rebuild the changes that `to_json` listed, from the labels in use and the void ones."""

        def among(candidates: Sequence[Label], action: str) -> list[Label]:
            by_code = {label.code: label for label in candidates}
            return [by_code[code] for code in listed[action] if code in by_code]

        fresh, reworded = among(labels, "print"), among(labels, "reprint")
        kept = len(labels) - len(fresh) - len(reworded)
        return cls(listed["since"], among(void, "discard"), fresh, reworded, kept)

    def to_json(self) -> dict[str, Any]:
        """Return the changes by the labels' codes, as `label_changes` has them."""
        return {
            "since": self.since,
            "discard": tuple(label.code for label in self.discard),
            "print": tuple(label.code for label in self.print),
            "reprint": tuple(label.code for label in self.reprint),
        }

    def __bool__(self) -> bool:
        """Whether any label must be thrown away or printed."""
        return bool(self.discard or self.print or self.reprint)


def carton_key(
    style: str | None, order: str | None, store: str, held: Iterable[tuple[str, str | None, int]]
) -> str:
    """Return a text that is equal for two cartons which can stand in for each other.

    `order` is the order number, and `held` has the item, barcode and units of each line.
    """
    contents = sorted((item, barcode or "", units) for item, barcode, units in held)
    return _digest(style or "", order or "", store, contents)


def carton_keys(consignment: Consignment) -> Iterator[str]:
    """Yield the `carton_key` of each carton, in the order of `consignment.cartons()`."""
    order = consignment.order
    for delivery in consignment.deliveries:
        kinds = [(pack.contents, boxes) for pack, boxes in delivery.boxes.items()]
        kinds += [(contents, 1) for contents in delivery.loose_cartons]
        for contents, boxes in kinds:
            key = carton_key(order.style, order.order_number, delivery.store, _lines_of(contents))
            yield from [key] * boxes


def labels_of(consignment: Consignment, ssccs: Sequence[str]) -> Iterator[Label]:
    """Yield the label of each carton, given the cartons' SSCCs in the same order."""
    on_every_label = _digest(consignment.options.sender, consignment.order.to_json())
    wordings: dict[tuple[str | None, str | None], str] = {}
    for carton, sscc in zip(consignment.cartons(), ssccs, strict=True):
        delivery, pack = carton.delivery, carton.pack
        name_and_code = delivery.name, pack.code if pack else None
        if name_and_code not in wordings:
            wordings[name_and_code] = _digest(on_every_label, name_and_code)[:12]
        yield Label(
            sscc=sscc,
            carton_id=carton.id,
            store=delivery.store,
            address=delivery.address_line or "",
            box_number=carton.number,
            store_boxes=delivery.cartons,
            configuration=pack.name if pack else "",
            wording=wordings[name_and_code],
        )


def _lines_of(contents: Contents) -> Iterator[tuple[str, str | None, int]]:
    """Yield the item, barcode and units of each line of a carton's contents."""
    return ((item.name, item.barcode, units) for item, units in contents.items())


def _digest(*facts: object) -> str:
    return digest_of_facts(facts)[:32]
