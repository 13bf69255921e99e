"""Read the optional sheets for one style, passing over what they say about other styles."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeVar

from prepack_core.common.text import quoted
from prepack_core.model import Fault, FixedPack, ItemRules, StoreRules
from prepack_core.model.inputs.rules import pack_costs, split_item
from prepack_core.sheets import names
from prepack_core.sheets.grid import Book, Grid, address

from ..cells.text import NameFinder, fold, text_of
from ..demand.summing.demand import Demand
from ..options import Options
from ..report import Report
from ..sheet_names import input_sheet
from ..tables.fixed_packs import read_fixed_packs
from ..tables.overlimits import Overlimits, read_overlimits
from ..tables.rules import overlay, read_item_rules, read_store_rules
from .catalogue import Catalogue, WiderFinder
from .rows import StyleRows, style_rows
from .settings import StyleSettings, read_settings

_Value = TypeVar("_Value")


class StyleSheets:
    """Reads Styles, Overlimits, Items, Stores and Fixed packs for the stores and items of a style.

    A row that names this style outranks a row that names none. What is said about an item outranks
    what is said about its size.
    """

    def __init__(
        self,
        stores: Sequence[str],
        items: Sequence[str],
        options: Options,
        report: Report,
        demand: Demand | None = None,
    ) -> None:
        """Prepare to read for these stores and items.

        `demand` is where they were read from. It gives the names of this and any other styles.
        It is None for a demand that was built from sales.
        """
        self._own_stores, self._own_items = stores, items
        self._options, self._report = options, report
        self._style = options.text("style") or ""
        self._styles = NameFinder([self._style])
        # None unless the demand holds several styles.
        self._catalogue: Catalogue | None = None
        # This style's items, by their folded size and then by their colour.
        self._by_size: dict[str, dict[str, str]] = {}
        if demand and demand.style:
            self._style = demand.style
            parts = zip(items, demand.source.parts, strict=True)
            cells = [
                (part.colour, part.size) if part.colour else split_item(i) for i, part in parts
            ]
            self.place_in(Catalogue.of(demand.source.lines), cells)

    def place_in(self, catalogue: Catalogue, cells: Sequence[tuple[str, str]]) -> None:
        """Make this style one of `catalogue`. `cells` has the colour and size of each item."""
        self._styles = catalogue.styles
        self._catalogue = catalogue if len(catalogue.styles.names) > 1 else None
        for item, (colour, size) in zip(self._own_items, cells, strict=True):
            self._by_size.setdefault(fold(size), {})[colour] = item

    def rules(self, book: Book, sheet: str, packs: frozenset[str]) -> dict[str, Any]:
        """Return the fields of a `Problem` that the optional sheets give.

        `sheet` is the demand's sheet, which is never read as rules. `packs` are the names of the
        configurations in the workbook's plan.
        """
        overlimits, items, stores, fixed = (
            input_sheet(book, name, sheet)
            for name in (names.OVERLIMITS, names.ITEMS, names.STORES, names.FIXED_PACKS)
        )
        shared, by_store = self._overlimits(overlimits)
        return {
            "item_overlimits": shared,
            "store_overlimits": by_store,
            "item_rules": self._item_rules(items),
            "store_rules": self._store_rules(stores),
            "fixed_packs": self._fixed_packs(fixed, packs if self._options.known_items else None),
        }

    def settings(self, grid: Grid | None) -> StyleSettings:
        """Return what the Styles sheet, `grid`, says about this style."""
        if grid is None:
            return StyleSettings()
        if rows := self._style_rows(grid):
            return read_settings(grid, rows, self._style, self._report)
        if self._catalogue:
            notice = f"The sheet {quoted(grid.name)} is not read, since it has no Style column."
            self._report.notices.append(notice)
        else:
            self._report.skip("sheet", "it has no row for this style", grid.name)
        return StyleSettings()

    def _overlimits(self, grid: Grid | None) -> tuple[Overlimits, dict[str, Overlimits]]:
        """Return this style's overlimits for all stores, and those of each store with its own."""
        shared: Overlimits = {}
        by_store: dict[str, Overlimits] = {}
        stores = set(self._own_stores)
        for layer, _ in self._layers(grid):
            all_stores, own = read_overlimits(
                layer, self._store_finder(), self._item_finder(), self._report
            )
            shared |= self._by_item(all_stores)
            for store, limits in own.items():
                if store in stores and (kept := dict(self._by_item(limits))):
                    by_store[store] = by_store.get(store, {}) | kept
        return shared, by_store

    def _item_rules(self, grid: Grid | None) -> dict[str, ItemRules]:
        """Return the rules that the Items sheet, `grid`, gives this style's items."""
        rules: dict[str, ItemRules] = {}
        for layer, _ in self._layers(grid):
            read = read_item_rules(layer, self._item_finder(), self._options, self._report)
            rules = overlay(rules, self._by_item(read))
        return rules

    def _store_rules(self, grid: Grid | None) -> dict[str, StoreRules]:
        """Return the rules that the Stores sheet, `grid`, gives this style's stores."""
        rules: dict[str, StoreRules] = {}
        stores = set(self._own_stores)
        for layer, _ in self._layers(grid):
            read = read_store_rules(layer, self._store_finder(), self._options, self._report)
            rules = overlay(rules, ((store, read[store]) for store in read if store in stores))
        return rules

    def _fixed_packs(
        self, grid: Grid | None, planned: frozenset[str] | None
    ) -> tuple[FixedPack, ...]:
        """Return this style's packs. One of its own replaces a general one of the same name."""
        packs: dict[str, FixedPack] = {}
        for layer, is_own in self._layers(grid):
            items = self._item_finder()
            for pack in read_fixed_packs(layer, items, planned, self._options, self._report):
                fitted = self._fit_pack_to_style(pack, items.names)
                packs |= {each.name: each for each in fitted}
                if not fitted:
                    self._report_unfit(pack, layer, is_own)
            # Packs of different layers, or made for each colour, may have equal contents.
            try:
                pack_costs(packs.values())
            except ValueError as error:
                if not self._report.faults:
                    self._report.add(Fault(str(error), "Give both one name or cost.", layer.name))
        return tuple(packs.values())

    def _report_unfit(self, pack: FixedPack, layer: Grid, is_own: bool) -> None:
        """Skip a pack of items that this style lacks, or refuse it if its row names this style."""
        why = "it holds items that this style lacks"
        if not is_own:
            self._report.skip("pack", why, pack.name)
            return
        cause = f"Pack {quoted(pack.name)} is for {quoted(self._style)}, but {why}."
        remedy = "Take them out, or correct its style."
        self._report.add(Fault(cause, remedy, layer.name, _cell_of(pack.name, layer)))

    def _style_rows(self, grid: Grid) -> StyleRows | None:
        """Return the sheet's rows by style, or None if the sheet is not divided by style.

        Where the demand has one style, a Style column that never names it is only a note.
        """
        rows = style_rows(grid, self._styles) if self._style else None
        if rows and (self._catalogue or rows.of(self._style)):
            return rows
        return None

    def _layers(self, grid: Grid | None) -> list[tuple[Grid, bool]]:
        """Split a sheet into the rows that name no style and, after them, this style's own.

        Each part that has rows comes as a sheet, with whether it is the style's own.
        """
        if grid is None:
            return []
        rows = self._style_rows(grid)
        if rows is None:
            return [(grid, False)]
        styles = [style for style in ("", self._style) if rows.of(style)]
        return [(rows.sheet_of(grid.whole(), style), style != "") for style in styles]

    def _store_finder(self) -> NameFinder:
        """Return a finder of this style's stores, which also accepts those of other styles."""
        if self._catalogue:
            return WiderFinder(self._own_stores, self._catalogue.has_store)
        return NameFinder(self._own_stores)

    def _item_finder(self) -> NameFinder:
        """Return a finder of this style's items, which also accepts other styles' and sizes."""
        if self._catalogue:
            return WiderFinder(self._own_items, self._catalogue.has_item)
        return NameFinder(self._own_items)

    def _by_item(self, values: Mapping[str, _Value]) -> Iterator[tuple[str, _Value]]:
        """Yield each of this style's items with a value that is given for it or for its size.

        The values of sizes come first, so that an item's own value can replace them.
        """
        items = set(self._own_items)
        for name, value in values.items():
            if name not in items:
                yield from ((item, value) for item in self._by_size.get(fold(name), {}).values())
        yield from ((name, value) for name, value in values.items() if name in items)

    def _fit_pack_to_style(self, pack: FixedPack, columns: tuple[str, ...]) -> list[FixedPack]:
        """Return a pack in terms of this style's items, as a list that is empty if it holds others.

        `columns` name the pack's units: this style's items first, then other items and bare sizes.
        A pack of sizes alone becomes one pack for each colour that has all those sizes.
        """
        items = self._own_items
        own_units = pack.units[: len(items)]
        others = zip(columns[len(items) :], pack.units[len(items) :], strict=True)
        sizes = {fold(name): units for name, units in others if units}
        if not sizes:
            return [pack.replace(units=own_units)]
        if any(own_units):
            return []
        by_colour = [self._by_size.get(size, {}) for size in sizes]
        colours = [colour for colour in by_colour[0] if all(colour in each for each in by_colour)]
        packs = []
        for colour in colours:
            units = {self._by_size[size][colour]: count for size, count in sizes.items()}
            ending = f" {colour}" if len(colours) > 1 else ""
            code = pack.pack_code + ending.replace(" ", "-") if pack.pack_code else None
            contents = tuple(units.get(item, 0) for item in items)
            packs.append(pack.replace(name=pack.name + ending, units=contents, pack_code=code))
        return packs


def _cell_of(text: str, grid: Grid) -> str | None:
    """Return the address of the first cell that holds `text`, or None."""
    cells = ((r, c, value) for r, row in enumerate(grid.rows) for c, value in enumerate(row))
    return next((address(r, c) for r, c, value in cells if text_of(value) == text), None)
