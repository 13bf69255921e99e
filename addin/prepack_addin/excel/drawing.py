"""Draws a sheet description in Excel, a block at a time."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import xlwings as xw

from prepack_core.sheets.description import (
    FONT,
    TEXT,
    Alert,
    Area,
    Block,
    Cell,
    Chart,
    Fold,
    Formula,
    HeatMap,
    Sheet,
    Style,
    Validation,
)
from prepack_core.sheets.grid import column_letters

from ..system.messages import log
from .platforms.calls import PageSetup, RegionalSettings
from .platforms.this_platform import platform_calls


class SheetDrawer:
    """Draws a sheet description on one worksheet.

    The worksheet must be visible, and its workbook must be the active one.
    """

    def __init__(self, worksheet: xw.Sheet, regional_settings: RegionalSettings) -> None:
        self._worksheet = worksheet
        self._regional = regional_settings
        self._calls = platform_calls()

    def draw(self, sheet: Sheet) -> list[str]:
        """Replace the worksheet's contents with `sheet`, and return what Excel refused to add.

        Only finishing steps, such as a chart or the page set-up, may be refused without an error.
        The figures do not depend on them, and a computer with no printer refuses every page set-up.
        """
        self._clear()
        for columns in sheet.columns:
            whole = self._worksheet.range(_columns(columns.first, columns.count))
            whole.column_width = columns.width
            if columns.number_format:
                self._set_format(whole, columns.number_format)
        preformatted = any(columns.number_format for columns in sheet.columns)
        # The filter goes in before the rows below it, or Excel would stretch it over the totals.
        end = (sheet.filter or sheet.used_area).last_row
        for block in (each for each in sheet.blocks if each.row <= end):
            self._draw_block(block, preformatted, not sheet.hidden)
        refused = []
        if sheet.filter:
            add = partial(self._calls.add_filter, self._cells(sheet.filter))
            refused += self._attempt("filter", add)
        for block in (each for each in sheet.blocks if each.row > end):
            self._draw_block(block, preformatted, not sheet.hidden)
        self._set_heights(sheet)
        if not sheet.hidden:
            for what, step in self._finishing_steps(sheet):
                refused += self._attempt(what, step)
        return refused

    def _attempt(self, what: str, step: Callable[[], None]) -> list[str]:
        """Run a finishing step. Return `[what]` if Excel refuses it, or else an empty list."""
        try:
            step()
        except Exception as error:
            if self._calls.is_busy(error):
                raise
            log.exception("Excel refused the %s", what)
            return [what]
        return []

    def _clear(self) -> None:
        """Remove the worksheet's cells, charts and filter.

        The worksheet itself is not deleted, so that the buyer's formulas that refer to it keep
        working.
        """
        # Values written into filtered rows would land in the wrong cells.
        self._calls.remove_filter(self._worksheet)
        for _ in range(len(self._worksheet.charts)):
            self._worksheet.charts[0].delete()
        used = self._worksheet.used_range
        used.rows.hidden = used.columns.hidden = False
        self._worksheet.clear()
        used.rows.autofit()

    def _cells(self, area: Area) -> xw.Range:
        return self._worksheet.range(area.address)

    def _draw_block(self, block: Block, preformatted: bool, is_visible: bool) -> None:
        """Write a block's values and formats. On a sheet that is not visible, skip its look.

        `preformatted` says that whole columns have a number format, which a block without a format
        of its own must clear.
        """
        cells, style = self._cells(block.area), block.style
        if style.number_format != Style().number_format:
            self._set_format(cells, style.number_format)
        elif preformatted:
            cells.clear_formats()
        if any(value is not None for row in block.values for value in row):
            rows = [[*row, *[None] * (block.span - 1)] for row in block.values]
            write_cells(cells, rows, in_text_cells=style.number_format == TEXT)
        if block.span > 1:
            cells.merge(across=True)
        if is_visible:
            self._set_style(cells, style)

    def _set_format(self, cells: xw.Range, number_format: str) -> None:
        """Apply an English number format, with its separators changed to the regional ones."""
        marks = {".": self._regional.decimal_mark, ",": self._regional.thousands_mark}
        local = re.sub(r'"[^"]*"|[.,]', lambda part: marks.get(part[0], part[0]), number_format)
        self._calls.set_local_format(cells, local)

    def _set_style(self, cells: xw.Range, style: Style) -> None:
        """Apply a style's font, colours, alignment and borders."""
        font = cells.font
        font.name, font.size = FONT, style.size
        cells.vertical_alignment = "center"
        if style.bold:
            font.bold = True
        if style.colour:
            font.color = style.colour
        if style.fill:
            cells.color = style.fill
        if style.align:
            cells.horizontal_alignment = style.align
        if style.wrap:
            cells.wrap_text = True
        if style.border:
            self._calls.set_borders(cells, style.border)

    def _set_heights(self, sheet: Sheet) -> None:
        """Set the row heights, with one call for each run of adjacent rows of equal height."""
        runs: list[tuple[Area, float]] = []
        for row, points in sorted(sheet.row_heights.items()):
            if runs and runs[-1][0].last_row == row - 1 and runs[-1][1] == points:
                rows, _ = runs.pop()
                runs.append((Area(rows.row, 0, rows.height + 1), points))
            else:
                runs.append((Area(row, 0), points))
        for rows, points in runs:
            self._cells(rows).row_height = points

    def _finishing_steps(self, sheet: Sheet) -> Iterator[tuple[str, Callable[[], None]]]:
        """Yield the steps to run once the cells are written, each with its name for the buyer."""
        for validation in sheet.validations:
            yield "input checks", partial(self._add_validation, validation)
        for heat_map in sheet.heat_maps:
            yield "heat map", partial(self._add_heat_map, heat_map)
        for alert in sheet.alerts:
            yield "colours for an edited plan", partial(self._add_alert, alert)
        for chart in sheet.charts:
            yield "chart", partial(self._add_chart, chart)
        for fold in sheet.folds:
            yield "groups of rows", partial(self._add_fold, fold)
        if sheet.tab_colour:
            colour = sheet.tab_colour
            yield "tab colour", partial(self._calls.set_tab_colour, self._worksheet, colour)
        yield "frozen headers", partial(self._set_view, sheet)
        yield "page set-up", partial(self._set_page, sheet)

    def _add_validation(self, rule: Validation) -> None:
        """Add an input check, with its bounds or choices written in the regional way."""
        bounds = (f"{bound:f}".rstrip("0").rstrip(".") for bound in (rule.minimum, rule.maximum))
        formulas = [bound.replace(".", self._regional.decimal_mark) for bound in bounds]
        if rule.kind == "list":
            formulas = [self._regional.list_separator.join(rule.choices)]
        elif rule.kind == "any":
            formulas = []
        self._calls.add_validation(self._cells(rule.area), rule, formulas)

    def _add_fold(self, fold: Fold) -> None:
        """Group some rows, and only then hide them, so that none is hidden with no + to open it."""
        rows = whole_rows(self._worksheet, fold.rows)
        self._calls.group_rows(rows)
        rows.rows.hidden = not fold.is_open

    def _add_heat_map(self, heat_map: HeatMap) -> None:
        """Shade cells from one colour below zero, through white, to another above zero."""
        self._cells(heat_map.area).conditional_formats.add_color_scale(
            [heat_map.low, "#FFFFFF", heat_map.high],
            thresholds=[-heat_map.limit, 0, heat_map.limit],
        )

    def _add_alert(self, alert: Alert) -> None:
        """Colour cells for as long as the alert's condition is true."""
        self._cells(alert.area).conditional_formats.add_custom(
            alert.condition, fill_color=alert.fill, font_color=alert.colour
        )

    def _add_chart(self, chart: Chart) -> None:
        """Draw a column or line chart over the cells that are set aside for it."""
        frame = self._cells(chart.place)
        drawn = self._worksheet.charts.add(
            frame.left,
            frame.top,
            frame.width - 2,
            frame.height - 2,
            chart_type="column_clustered" if chart.kind == "column" else "line_markers",
            source=self._cells(chart.series),
            plot_by="columns",
        )
        drawn.set_x_axis_values(self._cells(chart.categories))
        drawn.title = chart.title
        drawn.value_axis.minimum_scale = 0
        if len(chart.colours) > 1:
            drawn.legend.position = "bottom"
        else:
            drawn.legend.visible = False
        for series, colour in zip(drawn.series, chart.colours, strict=True):
            if chart.kind == "column":
                series.set(fill_color=colour)
            else:
                marker = {"marker_foreground_color": colour, "marker_background_color": colour}
                series.set(line_color=colour, marker_style="circle", marker_size=7, **marker)

    def _set_view(self, sheet: Sheet) -> None:
        """Set the gridlines and the frozen rows and columns."""
        self._calls.activate(self._worksheet)
        self._worksheet.show_gridlines = sheet.gridlines
        self._calls.freeze(self._worksheet.book, sheet.frozen_rows, sheet.frozen_columns)

    def _set_page(self, sheet: Sheet) -> None:
        """Set up printing, so that the frozen rows and columns repeat on every page."""
        rows = f"$1:${sheet.frozen_rows}" if sheet.frozen_rows else ""
        columns = _columns(0, sheet.frozen_columns) if sheet.frozen_columns else ""
        page = PageSetup(sheet.landscape, sheet.pages_wide, rows, columns)
        self._calls.set_page(self._worksheet, page)


def write_cells(
    cells: xw.Range, rows: Sequence[Sequence[Cell]], *, in_text_cells: bool = False
) -> None:
    """Write rows of values and formulas to a range in one call, keeping text as text.

    `in_text_cells` says that the range is formatted as Text.
    """
    typed = [[_as_typed(value, in_text_cells) for value in row] for row in rows]
    first, *rest = (value for row in rows for value in row)
    if isinstance(first, Formula) and all(value is None for value in rest):
        # A formula that stands alone may be long, and Excel may refuse long text in an array.
        cells[0, 0].formula = typed[0][0]
    elif any(isinstance(value, Formula) for value in (first, *rest)):
        # `formula` takes English function names, whatever the language of Excel.
        cells.formula = typed
    else:
        # `value` would first ask Excel dozens of questions about the range.
        cells.raw_value = typed


def whole_rows(worksheet: xw.Sheet, rows: range) -> xw.Range:
    """Return the range of some whole rows, which count from 0."""
    return worksheet.range(f"${rows.start + 1}:${rows.stop}")


def _columns(first: int, count: int) -> str:
    """Return the address of `count` whole columns, such as $A:$C."""
    return f"${column_letters(first)}:${column_letters(first + count - 1)}"


def _as_typed(value: Cell, in_text_cell: bool) -> str | float:
    """Return what a person would type into a cell to get `value`.

    Excel parses written text as if it were typed, so 007 would become 7. A leading apostrophe
    prevents that, and Excel drops it. A cell formatted as Text needs one only to keep an
    apostrophe.
    """
    if isinstance(value, Formula):
        return f"={value.text}"
    if not isinstance(value, str):
        # Neither COM nor AppleScript carries every int.
        return "" if value is None else float(value)
    needs_apostrophe = value.startswith("'") if in_text_cell else value != ""
    return f"'{value}" if needs_apostrophe else value
