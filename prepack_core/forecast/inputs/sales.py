"""Choose the history of a buy among the styles of the sales: its own, or that of Like styles."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from prepack_core.common.text import listed, quoted
from prepack_core.model import InputError
from prepack_core.reading.cells.text import NameFinder, fold
from prepack_core.reading.demand.applying.lines import Lines, one_style
from prepack_core.reading.demand.summing.demand import Demand
from prepack_core.reading.options import Given, Options
from prepack_core.reading.report import Report, setting, suggestion

from ..data.history import History
from ..fitting.borrowing import SeasonCurves
from .history import read_history, require_usable_as_sales


@dataclass(frozen=True, eq=False)
class PastSales:
    """The sales that one buy goes by."""

    history: History
    # The same sales, summed. They also hold the sheet that they were on, and its details.
    summed: Demand
    # The styles that they are of. It is empty if none was chosen.
    styles: tuple[str, ...] = ()
    # Those among them that only stand in for the buy's style.
    like: tuple[str, ...] = ()
    # With `like`, the sales of the buy's style alone, if it has any.
    own: "PastSales | None" = None


class SalesByStyle:
    """The lines of the sales, from which the history of any style can be taken.

    Attributes:
        lines: The lines of all the styles.
        styles: The styles that they name.
    """

    def __init__(self, lines: Lines, faulty: Collection[str] = ()) -> None:
        """`faulty` are the folded names of the styles that are known to have bad lines."""
        require_usable_as_sales(lines)
        if "style" in lines.labels:
            # A store is spelt alike in every style.
            stores = lines.labels["store"].merged()
            lines = replace(lines, labels=lines.labels | {"store": stores})
        self.lines, self._of_style, self._faulty = lines, lines.by_style(), faulty
        self.styles = list(filter(None, self._of_style))
        self._finder = NameFinder(self.styles)

    def find(self, style: str) -> str | None:
        """Return a style as the sales spell it, or None if they lack it."""
        index = self._finder.find(style, style)
        return None if index is None else self.styles[index]

    def like_styles(self, options: Options) -> list[str]:
        """Return the styles under Like styles. Raises `InputError` for one that the sales lack."""
        if "like_styles" not in options:
            return []
        given = options.given["like_styles"]
        # A style's name may hold a comma.
        texts = [given.text.strip()] if self.find(given.text) else given.entries()
        return list(dict.fromkeys(self._like_style(text, given) for text in texts))

    def chosen(self, options: Options, report: Report) -> PastSales:
        """Return the sales that Style and Like styles choose. With neither, that is all of them."""
        style, has_colours = options.text("style"), "colours" in options
        own = self.find(style) if style else None
        named = self.like_styles(options)
        if like := tuple(name for name in named if name != own):
            styles = (own, *like) if own else like
            alone = PastSales(*read_history(self._of_style[own], report)) if own else None
            lines = self.lines.of_styles(styles)
            read = read_history(lines, report, has_colours or alone is not None)
            return PastSales(*read, styles, like, alone)
        if own:
            return PastSales(*read_history(self._of_style[own], report, has_colours), (own,))
        if style and "style" in self.lines.survey.options:
            return PastSales(*read_history(one_style(self.lines, report), report, has_colours))
        if len(self.styles) > 1:
            report.notices.append(
                f"The sales of styles {listed(map(quoted, self.styles))} are taken together. To "
                f"choose among them, use {setting('style')} or {setting('where')}."
            )
        return PastSales(*read_history(self.lines, report, has_colours))

    @cached_property
    def curves(self) -> SeasonCurves:
        """What the styles show of each store's sizes. One that cannot be read shows nothing."""
        histories = {}
        for style in self.styles:
            lines = self._of_style[style]
            if lines.layout.is_list:
                lines = replace(lines, may_be_summed=True)
            if fold(style) not in self._faulty:
                with suppress(InputError):
                    histories[style] = read_history(lines, Report())[0]
        return SeasonCurves.of(histories)

    def _like_style(self, text: str, given: Given) -> str:
        if found := self.find(text):
            return found
        remedy = f"{suggestion(text, self.styles)}They have {listed(map(quoted, self.styles))}."
        if not self.styles:
            remedy = f"Name their column of styles with {setting('style_column')}."
        raise given.refusal(f"the sales have no style {quoted(text)}.", remedy)
