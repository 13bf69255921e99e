"""Read the demand of a workbook with many styles once, and then give each style's problem."""

from collections.abc import Mapping
from dataclasses import replace

from prepack_core.model import Fault, InputError
from prepack_core.settings.table import SETTINGS
from prepack_core.sheets import names
from prepack_core.sheets.grid import Area, Book

from .cells.text import fold, why_unreadable
from .demand.applying.apply import SKIP_UNLABELLED
from .demand.applying.lines import Lines, one_style
from .demand.reader import read_lines
from .layout.book_options import book_options, layout_given
from .problem import SeasonPart, read_problem
from .report import Report, setting
from .results import Reading
from .sheet_names import demand_sheet, input_sheet
from .steps import SEASON, SOLVE
from .styles.catalogue import Catalogue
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
        options = book_options(book, given, planned_names(book))
        self._book, self._overrides, self._sheet = book, overrides, demand_sheet(book, options)
        with report.collecting_faults():
            lines = read_lines(book.sheet(self._sheet), options, report)
            self._faults = _take_faults_of_styles(lines, report)
        report.raise_faults()
        # The Style row of Parameters is for Optimize. Only the flag narrows a season.
        wanted = one_style(lines, report) if overrides.get("style") else lines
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
        if "style" in given and any(self.styles) and not overrides.get("style"):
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

    def pack_group(self, style: str) -> str | None:
        """Return the Pack group that the Styles sheet gives a style, or None."""
        grid = input_sheet(self._book, names.STYLES, self._sheet)
        rows = style_rows(grid, self._all_styles) if grid and style else None
        if grid is None or rows is None:
            return None
        return read_settings(grid, rows, style, Report()).pack_group


def _take_faults_of_styles(lines: Lines, report: Report) -> dict[str, list[Fault]]:
    """Remove from `report` the faults on lines that name a style, and return them by folded style.

    One style's bad cell then does not stop the others. Nothing is removed while the layout is in
    question, or if the report is too full to hold every fault.
    """
    view, column = lines.layout.table.view, lines.places.get("style")
    answers = {each for fault in report.faults for each in fault.suggestions}
    if column is None or not report.faults or report.is_full or answers - {SKIP_UNLABELLED.flags}:
        return {}
    styles, rest = set(map(fold, lines.by_style())) - {""}, []
    found: dict[str, list[Fault]] = {}
    for fault in report.faults:
        cell = Area.parse(fault.cell or "A1")
        row = view.place(cell.row, cell.column)[0]
        style = fold(*view.names_in_column(column, [row])) if row < len(view.rows) else ""
        if fault.cell and style in styles:
            found.setdefault(style, []).append(fault)
        else:
            rest.append(fault)
    report.faults[:] = rest
    return found
