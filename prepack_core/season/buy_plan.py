"""The styles of a buy plan as those of a season, which says only once what holds for many."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from prepack_core.common.text import named, quoted
from prepack_core.forecast.buy_plan import BuyPlan
from prepack_core.forecast.fitting.notices import NO_STOCK
from prepack_core.reading import Reading
from prepack_core.reading.steps import SEASON
from prepack_core.sheets.grid import Book

# A notice of the forecast that at least this many styles have, and most of them, is the season's.
_MANY_STYLES = 3


class BuyPlanBook:
    """A workbook of sales with a buy plan. It is read as a `SeasonBook` is."""

    def __init__(
        self, book: Book, overrides: Mapping[str, object], stores: Book | None, on_hand: Book | None
    ) -> None:
        plan = self._plan = BuyPlan(book, overrides, SEASON, stores, on_hand)
        self.styles, self.export_rows = plan.styles, plan.export_rows
        self.by_colour = plan.options.is_on("by_colour")
        self.shared_packs = plan.options.is_on("shared_packs")
        self.pack_group, self.raise_question = plan.pack_group, plan.raise_question
        self._skipped, self._general = list(plan.skipped), dict.fromkeys(plan.notices)
        self._built: list[str] = []
        self._styles_by_notice: dict[str, set[str]] = defaultdict(set)

    def read(self, style: str) -> Reading:
        """Build one style's problem. Raises `InputError` with that style's faults."""
        made = self._plan.build(style)
        reading, general = made.reading, made.general | {NO_STOCK}
        self._built.append(style)
        # Building reads some columns that were first left out, such as the periods.
        self._skipped = [part for part in self._skipped if part in reading.skipped]
        self._general |= {notice: None for notice in reading.notices if notice in general}
        for notice in made.demand.built.forecast.notices:
            if notice not in general:
                self._styles_by_notice[notice].add(style)
        return reading

    @property
    def notices(self) -> tuple[str, ...]:
        """What holds for the season as a whole, going by the styles that have been read."""
        of_most = []
        for notice, styles in self._of_most_styles().items():
            others = [quoted(style) for style in self._built if style not in styles]
            of_most.append(f"Except for {named('style', others)}: {notice}" if others else notice)
        return *self._skipped, *self._general, *of_most

    @property
    def said_once(self) -> Collection[str]:
        """The notices of the styles that `notices` stand for."""
        return {*self._general, *self._of_most_styles()}

    def _of_most_styles(self) -> dict[str, set[str]]:
        least = max(_MANY_STYLES, len(self._built) // 2 + 1)
        found = self._styles_by_notice.items()
        return {notice: styles for notice, styles in found if len(styles) >= least}
