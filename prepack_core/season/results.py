"""The result of planning a season: each style's plan, and the totals."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any

from prepack_core.batch.summary import attributes_json, run_json
from prepack_core.model import OrderDetails
from prepack_core.model.checker import tidy
from prepack_core.warehouse import OrderLine


@dataclass(frozen=True, kw_only=True)
class StylePlan:
    """What became of one style of a season, or of one colour of a style.

    The figures are None if it has no plan. They stay if only its export failed.

    Attributes:
        style: The style's name, followed by its colour if the colours are planned apart.
        colour: The colour, if the colours are planned apart.
        status: `optimal`, `feasible`, `failed` or `not_run`.
        cost: The cost of the plan.
        lower_bound: A cost below which no plan can be.
        fill_rate: The share of the demand that is met.
        demand: The units that the stores want.
        understock: The units by which the stores are short.
        overstock: The units that the stores get beyond their demand.
        units: The units that are shipped.
        boxes: The boxes that are shipped.
        units_to_buy: Its buy, if it has one.
        held_back: The units that are ordered and stay at the warehouse.
        ordered: The units that the vendor delivers: those shipped and those held back.
        under_buy: By how many units the order falls short of the buy.
        value: The value of its order, with any holdback. None if an item has no unit cost.
        seconds: How long its search took.
        plan: The name of its workbook in the season's folder.
        export: The name of its folder of warehouse documents in the season's folder.
        plan_id: The id that is printed on those documents.
        error: Why it failed.
        error_kind: The kind of failure, such as `invalid_input` or `timeout`.
        skipped: Whether its plan is from an earlier run.
        edited: Whether its plan is the buyer's edit of the one that was solved.
        warnings: Sentences on what its plan leaves out, and on its input and rules.
        advice: Sentences on what a change of its rules would save.
        notices: Sentences on files that this run moved, and those of its export.
        order: Its vendor, order number and other order details.
        order_lines: The lines of its purchase order, each with its contents in words.
        pack_group: The name of the group whose ratios it shares, if any.
        own_cost: Under shared packs, its cost with packs of its own.
        own_fill_rate: Under shared packs, its fill rate with packs of its own.
    """

    style: str
    colour: str | None = None
    status: str
    cost: float | None = None
    lower_bound: float | None = None
    fill_rate: float | None = None
    demand: float | None = None
    understock: float | None = None
    overstock: float | None = None
    units: int | None = None
    boxes: int | None = None
    units_to_buy: int | None = None
    held_back: int | None = None
    ordered: int | None = None
    under_buy: int | None = None
    value: Decimal | None = None
    seconds: float | None = None
    plan: str | None = None
    export: str | None = None
    plan_id: str | None = None
    error: str | None = None
    error_kind: str | None = None
    skipped: bool = False
    edited: bool = False
    warnings: tuple[str, ...] = ()
    advice: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()
    order: OrderDetails = field(default_factory=OrderDetails)
    order_lines: tuple[tuple[OrderLine, str], ...] = ()
    pack_group: str | None = None
    own_cost: float | None = None
    own_fill_rate: float | None = None

    @property
    def sharing_cost(self) -> float | None:
        """How much more it costs with shared packs than with its own. None if it shares none."""
        return None if self.own_cost is None else tidy((self.cost or 0) - self.own_cost)

    def to_json(self) -> dict[str, Any]:
        """Return the style's entry in `season.json`, which leaves out the order lines."""
        names = [name for name in vars(self) if name not in ("order", "order_lines")]
        return attributes_json(self, [*names, "sharing_cost"]) | {"order": self.order.to_json()}


@dataclass(frozen=True, kw_only=True)
class Totals:
    """The plans of a season, a vendor or a store, added up.

    Attributes:
        styles: The number of styles that have a plan. For a store, those of which it gets any.
        demand: The units that are wanted.
        understock: The units that are short.
        overstock: The units beyond the demand.
        units: The units that are shipped.
        boxes: The boxes that are shipped.
        value: The value in each currency. The key is "" for styles that name no currency.
        styles_without_value: The styles that `value` leaves out, as an item has no unit cost.
        held_back: The units that are ordered and stay at the warehouse. A store has none.
    """

    styles: int = 0
    demand: float = 0
    understock: float = 0
    overstock: float = 0
    units: int = 0
    boxes: int = 0
    value: Mapping[str, Decimal] = field(default_factory=dict)
    styles_without_value: int = 0
    held_back: int = 0

    @classmethod
    def of(cls, styles: Iterable[StylePlan]) -> "Totals":
        """Add up those of `styles` that have a plan."""
        planned = [style for style in styles if style.cost is not None]
        value: dict[str, Decimal] = {}
        for style in planned:
            if style.value is not None and style.order_lines:
                currency = style.order.currency or ""
                value[currency] = value.get(currency, Decimal()) + style.value
        return cls(
            styles=len(planned),
            demand=tidy(sum(style.demand or 0 for style in planned)),
            understock=tidy(sum(style.understock or 0 for style in planned)),
            overstock=tidy(sum(style.overstock or 0 for style in planned)),
            units=sum(style.units or 0 for style in planned),
            boxes=sum(style.boxes or 0 for style in planned),
            value=value,
            styles_without_value=sum(style.value is None for style in planned),
            held_back=sum(style.held_back or 0 for style in planned),
        )

    @property
    def ordered(self) -> int:
        """The units that the vendors deliver: those shipped and those held back."""
        return self.units + self.held_back

    @property
    def fill_rate(self) -> float | None:
        """The share of the demand that is met. None if there is no demand."""
        return 1 - self.understock / self.demand if self.demand else None

    def to_json(self) -> dict[str, Any]:
        """Return the totals and their fill rate as `season.json` has them."""
        names = [name for name in vars(self) if name != "held_back"]
        return attributes_json(self, [*names, "fill_rate"])


@dataclass(frozen=True)
class PackGroup:
    """Styles that share one set of size ratios.

    Attributes:
        name: The Pack group on the Styles sheet, or else a list of the sizes.
        sizes: The sizes of the group's styles.
        ratios: For each ratio, the units of each of `sizes`.
        styles: The names of the group's styles.
        cost: The total cost of those that have a plan, with these ratios.
        own_cost: Their total cost if each had packs of its own.
    """

    name: str
    sizes: tuple[str, ...]
    ratios: tuple[tuple[int, ...], ...]
    styles: tuple[str, ...]
    cost: float
    own_cost: float


@dataclass(frozen=True, kw_only=True)
class Season:
    """Every style of a season, and the totals of those that have a plan.

    Attributes:
        folder: Where the plans and the summaries are.
        styles: The styles, in the order of the export.
        stores: Each store's totals.
        store_names: The name of each store that has one on the Stores sheet.
        groups: The groups of styles that share their packs.
        counts: The numbers of styles that were `solved`, `skipped`, `failed` and `not_run`.
        interrupted: Whether the run was stopped before its end.
        seconds: How long the run took.
        next_serial: The next free serial, if the plans were exported with SSCCs.
        notices: Notices from reading the export that are not about one style.
        orphans: The `style`, `plan` and `export` of each style that an earlier run planned and
            that the export no longer has.
        export: The name of the folder of the whole season's documents, if it has current ones.
    """

    folder: Path
    styles: tuple[StylePlan, ...]
    stores: Mapping[str, Totals]
    store_names: Mapping[str, str]
    groups: tuple[PackGroup, ...]
    counts: Mapping[str, int]
    interrupted: bool
    seconds: float
    next_serial: int | None
    notices: tuple[str, ...]
    orphans: tuple[Mapping[str, str | None], ...]
    export: str | None = None

    @property
    def totals(self) -> Totals:
        """The totals of all the styles that have a plan."""
        return Totals.of(self.styles)

    @property
    def cost(self) -> float:
        """The cost of all the plans together."""
        return tidy(sum(style.cost or 0 for style in self.styles))

    @property
    def held_back(self) -> Totals:
        """The `units` and `value` that are on the order but go to no store."""
        units, value = 0, dict[str, Decimal]()
        for style in self.styles:
            currency = style.order.currency or ""
            for line, _ in style.order_lines:
                if line.kind == "holdback":
                    units += line.units
                    if style.value and line.value:
                        value[currency] = value.get(currency, Decimal()) + line.value
        return Totals(units=units, value=value)

    @property
    def vendors(self) -> dict[str, Totals]:
        """Each vendor's totals, sorted by name. Styles with no vendor come last, under ""."""
        styles: dict[str, list[StylePlan]] = {}
        first_spellings: dict[str, str] = {}
        for style in self.styles:
            if style.cost is not None:
                spelling = style.order.vendor or ""
                vendor = first_spellings.setdefault(spelling.casefold(), spelling)
                styles.setdefault(vendor, []).append(style)
        in_order = sorted(styles, key=lambda vendor: (not vendor, vendor.casefold()))
        return {vendor: Totals.of(styles[vendor]) for vendor in in_order}

    def to_json(self) -> dict[str, Any]:
        """Return the document of `season.json`."""
        return {
            **run_json(self),
            "totals": attributes_json(self, ["cost"]) | self.totals.to_json(),
            "held_back": attributes_json(self.held_back, ["units", "value"]),
            "ordered": self.totals.ordered,
            "styles": [style.to_json() for style in self.styles],
            "vendors": [{"vendor": v or None, **t.to_json()} for v, t in self.vendors.items()],
            "stores": [{"store": store, **t.to_json()} for store, t in self.stores.items()],
            "groups": [attributes_json(group, vars(group)) for group in self.groups],
            "notices": list(self.notices),
            "orphans": list(map(dict, self.orphans)),
            "export": self.export,
        }
