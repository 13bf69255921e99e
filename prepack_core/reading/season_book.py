"""Read the demand of a workbook with many styles once, and then give each style's problem."""

from collections.abc import Mapping
from dataclasses import replace

from prepack_core.model import InputError
from prepack_core.settings.table import SETTINGS
from prepack_core.sheets import names
from prepack_core.sheets.grid import Book

from .cells.text import fold, why_unreadable
from .demand.applying.lines import one_style
from .demand.summing.demand import demand_of
from .layout.book_options import book_options, layout_given
from .problem import SeasonPart, read_problem
from .report import Report, setting
from .results import Reading
from .sheet_names import demand_sheet, input_sheet
from .steps import SEASON, SOLVE
from .styles.catalogue import Catalogue
from .styles.lines import raise_question_of_styles, read_style_lines
from .styles.rows import style_rows
from .styles.settings import read_settings
from .styles.unknown_styles import check_styles_named
from .tables.export_settings import read_export_rows
from .tables.plan import planned_names
from .unused import find_unused, for_step

# The sheets that may have a Style column.
_BY_STYLE = names.STYLES, names.ITEMS, names.FIXED_PACKS, names.OVERLIMITS, names.STORES


class SeasonBook:
    """A workbook with the demand of many styles, from which each style's problem can be read.

    Attributes:
        styles: The styles to plan. The name "" stands for the lines that name no style.
        by_colour: Whether each colour of a style is to be planned apart.
        shared_packs: Whether the styles are to share their size ratios.
        export_rows: The export's settings on Parameters.
        notices: What was skipped or noticed in the workbook as a whole.
    """

    def __init__(self, book: Book, overrides: Mapping[str, object]) -> None:
        """Read the lines of the demand, with the flags in `overrides`.

        Raises `InputError` if the layout is unclear, or for a fault that belongs to no one style.
        """
        report = Report(notices=list(book.notices))
        given = layout_given(book, overrides)
        is_narrowed = bool(overrides.get("style"))
        used = {name: each for name, each in given.items() if name != "style" or is_narrowed}
        options = self._options = book_options(book, used, planned_names(book))
        self._book, self._overrides, self._sheet = book, overrides, demand_sheet(book, options)
        lines, self._faults = read_style_lines(book.sheet(self._sheet), options, report)
        # The Style row of Parameters is for Optimize. Only the flag narrows a season.
        wanted = one_style(lines, report) if is_narrowed else lines
        self._lines = wanted.by_style()
        self._all_styles, self.styles = Catalogue.of(lines).styles, list(self._lines)
        self.by_colour = options.is_on("by_colour")
        self.shared_packs = options.is_on("shared_packs")
        if any(self.styles):
            for name in _BY_STYLE:
                if grid := input_sheet(book, name, self._sheet):
                    check_styles_named(grid, self._all_styles, report)
        report.raise_faults()
        if not any(self.styles) and not self.by_colour:
            report.notices.append(
                "The demand names no style, so it is planned as one. If it has several, give "
                f"{setting('style_column')} or {setting('item_pattern')}."
            )
        self.export_rows = read_export_rows(book)
        self._unused = find_unused(SEASON, book, given, self.export_rows, lines)
        if "style" in given and any(self.styles) and not is_narrowed:
            self._unused[SETTINGS["style"].title] = for_step(SOLVE)
        self.notices, self._columns = (*report.skipped, *report.notices), report.columns

    def read(self, style: str) -> Reading:
        """Read one style's problem. Raises `InputError` with that style's faults."""
        lines = self._lines[style]
        if faults := self._faults.get(fold(style)):
            raise InputError(faults)
        why = why_unreadable(style)
        if not style and len(self.styles) > 1:
            why = "This demand has no style.", "Type its style."
        if why:
            cell = int(lines.rows[0]), lines.places.get("style", next(iter(lines.headings)))
            raise InputError([lines.layout.table.view.fault(*cell, *why)])
        chosen = {"style": style} if style else {}
        part = SeasonPart(lines, self._unused, self.shared_packs)
        reading = read_problem(self._book, {**self._overrides, **chosen}, part)
        return replace(reading, columns=self._columns)

    def raise_question(self) -> None:
        """Raise `InputError` with one question for all that the lines of any style leave open."""
        styles = [style for style in self.styles if fold(style) not in self._faults]
        raise_question_of_styles(self._book.sheet(self._sheet), self._options, styles, demand_of)

    def pack_group(self, style: str) -> str | None:
        """Return the Pack group that the Styles sheet gives a style, or None."""
        grid = input_sheet(self._book, names.STYLES, self._sheet)
        rows = style_rows(grid, self._all_styles) if grid and style else None
        if grid is None or rows is None:
            return None
        return read_settings(grid, rows, style, Report()).pack_group
