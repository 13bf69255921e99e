"""Draws sheet descriptions into an XlsxWriter workbook, row by row so that it can stream."""

import math
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import pairwise
from typing import Any

from prepack_core.sheets.description import (
    FONT,
    RESULT_MARK,
    Alert,
    Area,
    Block,
    Chart,
    Formula,
    HeatMap,
    Link,
    Sheet,
    Style,
    Validation,
)

# Excel's code for the paper size, and the margins in inches.
A4 = 9
MARGINS = {"left": 0.5, "right": 0.5, "top": 0.6, "bottom": 0.7}
# The left and right parts of the footer. `&A` is the sheet's name.
FOOTER = "&A", "Page &P of &N"
_AXIS_TEXT = {"color": "#595959", "size": 9}
_AXIS_LINE = {"color": "#D9D9D9"}
MOST_AXIS_LABELS = 60
_DEFAULT_COLUMN_WIDTH = 8.43
_DEFAULT_ROW_POINTS = 15
_PIXELS_PER_DIGIT, _COLUMN_PADDING_PIXELS = 7, 5


class _FullPrecision(float):
    """A float that XlsxWriter writes with all of its digits.

    XlsxWriter keeps 16 digits, but a forecast needs up to 17 to read back the same.
    """

    def __format__(self, spec: str) -> str:
        return repr(self).upper()


def draw_sheets(workbook: Any, sheets: Iterable[Sheet]) -> list[Any]:
    """Add `sheets` to a caller's `xlsxwriter.Workbook`, and return its new worksheets."""

    @cache
    def format_of(style: Style) -> Any:
        return workbook.add_format(_format_properties(style))

    worksheets = []
    for sheet in sheets:
        worksheet = workbook.add_worksheet(sheet.name)
        for columns in sheet.columns:
            empty_format = (
                format_of(Style(columns.number_format)) if columns.number_format else None
            )
            last = columns.first + columns.count - 1
            worksheet.set_column(columns.first, last, columns.width, empty_format)
        _set_rows(worksheet, sheet)
        for rows, blocks in _bands(sheet):
            _write_band(worksheet, rows, [(block, format_of(block.style)) for block in blocks])
        for validation in sheet.validations:
            worksheet.data_validation(*validation.area.corners, _validation_options(validation))
        for heat_map in sheet.heat_maps:
            worksheet.conditional_format(*heat_map.area.corners, _heat_map_options(heat_map))
        for alert in sheet.alerts:
            options = _alert_options(workbook, alert)
            worksheet.conditional_format(*alert.area.corners, options)
        for chart in sheet.charts:
            drawn = _draw_chart(workbook, sheet, chart)
            worksheet.insert_chart(
                chart.place.row, chart.place.column, drawn, {"description": chart.title}
            )
        _set_view(worksheet, sheet)
        _set_page(worksheet, sheet)
        if sheet.is_result:
            quoted = "'" + sheet.name.replace("'", "''") + "'"
            workbook.define_name(f"{quoted}!{RESULT_MARK}", f"={quoted}!$A$1")
        worksheets.append(worksheet)
    return worksheets


def _set_rows(worksheet: Any, sheet: Sheet) -> None:
    """Set the rows' heights and folds. A streamed sheet needs them before its cells."""
    outline: dict[int, dict[str, int]] = {}
    for fold in sheet.folds:
        outline[fold.heading_row] = {"collapsed": fold.is_marked_collapsed(sheet.folds)}
        outline |= {row: {"level": 1, "hidden": not fold.is_open} for row in fold.rows}
    for row in sheet.row_heights.keys() | outline.keys():
        worksheet.set_row(row, sheet.row_heights.get(row), None, outline.get(row, {}))
    if sheet.folds:
        worksheet.outline_settings(symbols_below=False)


def _bands(sheet: Sheet) -> Iterator[tuple[range, list[Block]]]:
    """Yield ranges of rows from the top down, each with the blocks that cover all its rows."""
    areas = [(block, block.area) for block in sheet.blocks]
    edges = {edge for _, area in areas for edge in (area.row, area.last_row + 1)}
    for top, end in pairwise(sorted(edges)):
        yield range(top, end), [block for block, area in areas if area.row <= top <= area.last_row]


def _write_band(worksheet: Any, rows: range, blocks: list[tuple[Block, Any]]) -> None:
    """Write the cells of some rows, in order. Each block comes with its XlsxWriter format."""
    # Never `write`, which guesses formulas and links from the text.
    write_number, write_string = worksheet.write_number, worksheet.write_string
    for row in rows:
        for block, cell_format in blocks:
            if block.span > 1:
                last = block.column + block.span - 1
                worksheet.merge_range(row, block.column, row, last, "", cell_format)
            for column, value in enumerate(block.values[row - block.row], block.column):
                if value is None:
                    worksheet.write_blank(row, column, None, cell_format)
                elif isinstance(value, Link):
                    target = f"external:{value.target}"
                    worksheet.write_url(row, column, target, cell_format, value.value)
                elif isinstance(value, Formula):
                    worksheet.write_formula(row, column, value.text, cell_format, value.value)
                elif not isinstance(value, str):
                    number = _FullPrecision(value) if value % 1 else value
                    write_number(row, column, number, cell_format)
                elif value.startswith("<r>") and value.endswith("</r>"):
                    # Some XlsxWriter releases would paste such text into the file as markup.
                    # Written in pieces, it is escaped.
                    worksheet.write_rich_string(row, column, "<", "r", value[2:], cell_format)
                else:
                    write_string(row, column, value, cell_format)


def _format_properties(style: Style) -> dict[str, Any]:
    """Return a style as XlsxWriter's properties of a format, without those that are off."""
    properties = {
        "font_name": FONT,
        "font_size": style.size,
        "bold": style.bold,
        "font_color": style.colour,
        "bg_color": style.fill,
        "num_format": style.number_format,
        "align": style.align,
        "valign": "vcenter",
        "text_wrap": style.wrap,
        "border": 1 if style.border else None,
        "border_color": style.border,
    }
    return {name: value for name, value in properties.items() if value}


def _validation_options(validation: Validation) -> dict[str, Any]:
    """Return a validation as the options of XlsxWriter's `data_validation`."""
    options = {"input_message": validation.message, "error_message": validation.message}
    if validation.kind == "any":
        return {**options, "validate": "any"}
    if validation.kind == "list":
        return {**options, "validate": "list", "source": list(validation.choices)}
    bounds = {"criteria": "between", "minimum": validation.minimum, "maximum": validation.maximum}
    return {**options, "validate": validation.kind, **bounds}


def _heat_map_options(heat_map: HeatMap) -> dict[str, Any]:
    """Return a heat map as the options of XlsxWriter's `conditional_format`."""
    options: dict[str, Any] = {"type": "3_color_scale"}
    for point, value, colour in (
        ("min", -heat_map.limit, heat_map.low),
        ("mid", 0, "#FFFFFF"),
        ("max", heat_map.limit, heat_map.high),
    ):
        options |= {f"{point}_type": "num", f"{point}_value": value, f"{point}_color": colour}
    return options


def _alert_options(workbook: Any, alert: Alert) -> dict[str, Any]:
    """Return an alert as the options of XlsxWriter's `conditional_format`."""
    colours = workbook.add_format({"font_color": alert.colour, "bg_color": alert.fill})
    return {"type": "formula", "criteria": alert.condition, "format": colours}


def _draw_chart(workbook: Any, sheet: Sheet, chart: Chart) -> Any:
    """Return an XlsxWriter chart of the right size, ready to be inserted into the sheet."""
    drawn = workbook.add_chart({"type": chart.kind})
    labels = [value for row in sheet.values_in(chart.categories) for value in row]
    columns = zip(*sheet.values_in(chart.series), strict=True)
    for column, ((name, *values), colour) in enumerate(
        zip(columns, chart.colours, strict=True), chart.series.column
    ):
        solid = {"color": colour}
        marker = {"type": "circle", "size": 7, "fill": solid, "border": solid}
        colours = {"line": solid, "marker": marker} if chart.kind == "line" else {"fill": solid}
        # File previews draw from the chart's own copy of its values. XlsxWriter cannot make that
        # copy from a sheet that it streams, so we pass the values in.
        cached = {"name_data": [name], "categories_data": labels, "values_data": values}
        cells = {
            "name": [sheet.name, chart.series.row, column],
            "categories": [sheet.name, *chart.categories.corners],
            "values": [sheet.name, chart.series.row + 1, column, chart.series.last_row, column],
        }
        drawn.add_series({**cells, **cached, **colours, "gap": 60})
    drawn.set_title({"name": chart.title, "name_font": {"size": 12, "color": "#404040"}})
    drawn.set_legend({"position": "bottom", "none": len(chart.colours) == 1})
    label_step = math.ceil(len(labels) / MOST_AXIS_LABELS)
    drawn.set_x_axis({"num_font": _AXIS_TEXT, "line": _AXIS_LINE, "interval_unit": label_step})
    drawn.set_y_axis(
        {
            "min": 0,
            "num_format": "[<1000]General;#,##0",
            "num_font": _AXIS_TEXT,
            "line": {"none": True},
            "major_gridlines": {"visible": True, "line": _AXIS_LINE},
        }
    )
    drawn.set_chartarea({"border": _AXIS_LINE})
    drawn.set_size(_pixels(sheet, chart.place))
    return drawn


def _pixels(sheet: Sheet, area: Area) -> dict[str, int]:
    """Return the width and height, in pixels, of a chart that fills `area`."""
    widths = {each.first + n: each.width for each in sheet.columns for n in range(each.count)}
    columns, rows = range(area.column, area.last_column + 1), range(area.row, area.last_row + 1)
    points = sum(sheet.row_heights.get(row, _DEFAULT_ROW_POINTS) for row in rows)
    digits = (widths.get(column, _DEFAULT_COLUMN_WIDTH) for column in columns)
    width = sum(round(each * _PIXELS_PER_DIGIT) + _COLUMN_PADDING_PIXELS for each in digits)
    height = round(points * 4 / 3)  # 96 pixels and 72 points make an inch.
    # The chart stays just inside the area, or printing would take in the next column too.
    return {"width": width - 2, "height": height - 2}


def _set_view(worksheet: Any, sheet: Sheet) -> None:
    """Set how the sheet looks on the screen: frozen panes, filter, tab and gridlines."""
    if sheet.frozen_rows or sheet.frozen_columns:
        worksheet.freeze_panes(sheet.frozen_rows, sheet.frozen_columns)
    if sheet.filter:
        worksheet.autofilter(*sheet.filter.corners)
    if sheet.tab_colour:
        worksheet.set_tab_color(sheet.tab_colour)
    if sheet.hidden:
        worksheet.hide()
    if not sheet.gridlines:
        worksheet.hide_gridlines(2)  # On the screen and in print.
    # Store 007 is text on purpose; Excel would offer to turn it into 7.
    worksheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})


def _set_page(worksheet: Any, sheet: Sheet) -> None:
    """Set how the sheet prints: paper, margins, footer and repeated headers."""
    worksheet.set_paper(A4)
    if sheet.landscape:
        worksheet.set_landscape()
    worksheet.set_margins(**MARGINS)
    worksheet.fit_to_pages(sheet.pages_wide, 0)
    worksheet.set_footer("&L{}&R{}".format(*FOOTER))
    if sheet.frozen_rows:
        worksheet.repeat_rows(0, sheet.frozen_rows - 1)
    if sheet.frozen_columns:
        worksheet.repeat_columns(0, sheet.frozen_columns - 1)
