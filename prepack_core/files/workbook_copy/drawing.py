"""Draws a sheet description with openpyxl, as `files/drawing.py` does with XlsxWriter."""

import math
import re
from copy import copy
from pathlib import PureWindowsPath
from typing import Any

from openpyxl.chart import BarChart, LineChart, Reference
from openpyxl.chart.data_source import AxDataSource, NumData, NumVal, StrData, StrRef, StrVal
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties
from openpyxl.formatting.rule import ColorScaleRule, FormulaRule
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.properties import PageSetupProperties

from prepack_core.sheets.description import (
    FONT,
    RESULT_MARK,
    Area,
    Block,
    Cell,
    Chart,
    Formula,
    Link,
    Sheet,
    Style,
    Validation,
)
from prepack_core.sheets.grid import column_letters

from ..drawing import A4, FOOTER, MARGINS, MOST_AXIS_LABELS

# What Excel adds to a width in characters for the cell's padding.
_PADDING = 5 / 7
_AXIS_LINE, _AXIS_TEXT, _TITLE_TEXT = "D9D9D9", "595959", "404040"


def draw_sheet(workbook: Any, sheet: Sheet) -> None:
    """Add `sheet` at the end of an openpyxl workbook."""
    worksheet = workbook.create_sheet(sheet.name)
    for columns in sheet.columns:
        for column in range(columns.first, columns.first + columns.count):
            dimension = worksheet.column_dimensions[column_letters(column)]
            dimension.width = columns.width + _PADDING
            if columns.number_format:
                dimension.number_format = columns.number_format
    for row, height in sheet.row_heights.items():
        worksheet.row_dimensions[row + 1].height = height
    _fold_rows(worksheet, sheet)
    for block in sheet.blocks:
        _draw_block(worksheet, block)
    for validation in sheet.validations:
        worksheet.add_data_validation(_validation(validation))
    _add_colour_rules(worksheet, sheet)
    for chart in sheet.charts:
        worksheet.add_chart(_chart(worksheet, sheet, chart))
    _set_view(worksheet, sheet)
    _set_page(worksheet, sheet)
    if sheet.is_result:
        mark = DefinedName(RESULT_MARK, attr_text=f"'{sheet.name}'!$A$1")
        worksheet.defined_names[RESULT_MARK] = mark


def set_cell(cell: Any, value: Cell) -> None:
    """Put a value, a formula or a link into an openpyxl cell.

    Text stays text, even where openpyxl would take it for a formula or an error.
    """
    if isinstance(value, Link):
        set_cell(cell, value.value)
        cell.hyperlink = _link_address(value.target)
    elif isinstance(value, Formula):
        cell.value = f"={value.text}"
    elif isinstance(value, str):
        cell.value = escape_for_excel(value)
        cell.data_type = "s"
    else:
        cell.value = value


def _link_address(target: str) -> str:
    """Write the path of a file as Excel stores it in a hyperlink."""
    path = PureWindowsPath(target)
    address = f"file:///{path}" if path.drive else str(path)
    return re.sub(r'[ "#%<>\[\]^`{}]', lambda found: f"%{ord(found[0]):02x}", address)


def escape_for_excel(text: str) -> str:
    """Escape text as Excel does, with `_x0001_` for a character that XML cannot hold.

    Text that already looks like such an escape has its underscore escaped.
    """
    unsafe = r"_(?=x[0-9A-Fa-f]{4}_)|[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]"
    return re.sub(unsafe, lambda found: f"_x{ord(found[0]):04X}_", text)


def _fold_rows(worksheet: Any, sheet: Sheet) -> None:
    """Group the rows of each fold under its heading, and hide those of a closed one."""
    for fold in sheet.folds:
        worksheet.sheet_properties.outlinePr.summaryBelow = False
        worksheet.sheet_format.outlineLevelRow = 1
        heading = worksheet.row_dimensions[fold.heading_row + 1]
        heading.collapsed = fold.is_marked_collapsed(sheet.folds)
        for row in fold.rows:
            dimension = worksheet.row_dimensions[row + 1]
            dimension.outlineLevel, dimension.hidden = 1, not fold.is_open


def _draw_block(worksheet: Any, block: Block) -> None:
    """Write the cells of a block in its style, and merge them if it spans columns."""
    first = worksheet.cell(block.row + 1, block.column + 1)
    _set_style(first, block.style)
    for row, values in enumerate(block.values, block.row + 1):
        for column, value in enumerate(values, block.column + 1):
            cell = worksheet.cell(row, column)
            # Setting each part of the style anew takes twenty times as long.
            cell._style = copy(first._style)
            set_cell(cell, value)
        if block.span > 1:
            worksheet.merge_cells(Area(row - 1, block.column, 1, block.span).address)


def _set_style(cell: Any, style: Style) -> None:
    """Give a cell the number format, font, alignment, fill and border of a style."""
    cell.number_format = style.number_format
    colour = _rgb(style.colour) if style.colour else None
    cell.font = Font(name=FONT, size=style.size, bold=style.bold, color=colour)
    cell.alignment = Alignment(horizontal=style.align, vertical="center", wrap_text=style.wrap)
    if style.fill:
        cell.fill = PatternFill("solid", _rgb(style.fill))
    if style.border:
        side = Side("thin", _rgb(style.border))
        cell.border = Border(side, side, side, side)


def _rgb(colour: str) -> str:
    """Convert `#RRGGBB` to openpyxl's form, which starts with the opacity."""
    return f"FF{colour[1:]}"


def _validation(rule: Validation) -> DataValidation:
    """Return a validation in openpyxl's form."""
    drawn = DataValidation(
        sqref=rule.area.address,
        prompt=rule.message,
        error=rule.message,
        allow_blank=True,
        showInputMessage=True,
        showErrorMessage=True,
    )
    if rule.kind == "list":
        drawn.type, drawn.formula1 = "list", f'"{",".join(rule.choices)}"'
    elif rule.kind != "any":
        drawn.type, drawn.formula1, drawn.formula2 = rule.kind, str(rule.minimum), str(rule.maximum)
    return drawn


def _add_colour_rules(worksheet: Any, sheet: Sheet) -> None:
    """Add the sheet's heat maps and alerts as conditional formats."""
    scale: Any = ColorScaleRule
    condition: Any = FormulaRule
    for heat in sheet.heat_maps:
        points = (-heat.limit, heat.low), (0, "#FFFFFF"), (heat.limit, heat.high)
        arguments = [part for value, colour in points for part in ("num", value, _rgb(colour))]
        worksheet.conditional_formatting.add(heat.area.address, scale(*arguments))
    for alert in sheet.alerts:
        font, fill = Font(color=_rgb(alert.colour)), PatternFill(bgColor=_rgb(alert.fill))
        rule = condition([alert.condition.removeprefix("=")], font=font, fill=fill)
        worksheet.conditional_formatting.add(alert.area.address, rule)


def _chart(worksheet: Any, sheet: Sheet, chart: Chart) -> Any:
    """Return an openpyxl chart that is anchored to the cells of `chart.place`."""

    def reference(area: Area) -> Reference:
        top, left, bottom, right = (edge + 1 for edge in area.corners)
        return Reference(worksheet, left, top, right, bottom)

    drawn: Any = BarChart(gapWidth=60) if chart.kind == "column" else LineChart()
    drawn.add_data(reference(chart.series), titles_from_data=True)
    labels = [
        escape_for_excel(str(value)) for row in sheet.values_in(chart.categories) for value in row
    ]
    columns = zip(*sheet.values_in(chart.series), strict=True)
    # Previews draw from the chart's own copy of its cells.
    cache = StrData(len(labels), [StrVal(at, label) for at, label in enumerate(labels)])
    for series, (_, *values), colour in zip(drawn.series, columns, chart.colours, strict=True):
        series.cat = AxDataSource(strRef=StrRef(str(reference(chart.categories)), cache))
        points = [NumVal(at, v=value) for at, value in enumerate(values) if value is not None]
        series.val.numRef.numCache = NumData(ptCount=len(values), pt=points)
        shape = series.graphicalProperties
        if chart.kind == "column":
            shape.solidFill = colour[1:]
        else:
            shape.line.solidFill = colour[1:]
    drawn.title = chart.title
    drawn.title.overlay = drawn.roundedCorners = False
    drawn.title.tx.rich.p[0].r[0].rPr = CharacterProperties(sz=1200, b=True, solidFill=_TITLE_TEXT)
    drawn.legend.position = "b"
    if len(chart.colours) == 1:
        drawn.legend = None
    _set_axes(drawn, len(labels))
    place = chart.place
    corners = (place.column, place.row), (place.last_column + 1, place.last_row + 1)
    start, end = (AnchorMarker(col=column, row=row) for column, row in corners)
    drawn.anchor = TwoCellAnchor(_from=start, to=end)
    return drawn


def _set_axes(drawn: Any, label_count: int) -> None:
    """Style a chart's axes, start its values at 0, and thin out labels that are too many."""
    text = ParagraphProperties(defRPr=CharacterProperties(sz=900, solidFill=_AXIS_TEXT))
    line = GraphicalProperties(ln=LineProperties(solidFill=_AXIS_LINE))
    for axis in (drawn.x_axis, drawn.y_axis):
        axis.delete, axis.txPr, axis.spPr = False, RichText(p=[Paragraph(pPr=text)]), line
    drawn.x_axis.tickLblSkip = math.ceil(label_count / MOST_AXIS_LABELS)
    drawn.y_axis.scaling.min, drawn.y_axis.majorGridlines.spPr = 0, line


def _set_view(worksheet: Any, sheet: Sheet) -> None:
    """Set how the sheet looks on the screen: frozen panes, filter, tab and gridlines."""
    if sheet.frozen_rows or sheet.frozen_columns:
        worksheet.freeze_panes = Area(sheet.frozen_rows, sheet.frozen_columns).address
    if sheet.filter:
        worksheet.auto_filter.ref = sheet.filter.address
    if sheet.tab_colour:
        worksheet.sheet_properties.tabColor = _rgb(sheet.tab_colour)
    worksheet.sheet_view.showGridLines = sheet.gridlines
    worksheet.sheet_state = "hidden" if sheet.hidden else "visible"


def _set_page(worksheet: Any, sheet: Sheet) -> None:
    """Set how the sheet prints: paper, margins, footer and repeated headers."""
    page = worksheet.page_setup
    page.paperSize, page.fitToWidth, page.fitToHeight = A4, sheet.pages_wide, 0
    page.orientation = "landscape" if sheet.landscape else "portrait"
    worksheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    for side, inches in MARGINS.items():
        setattr(worksheet.page_margins, side, inches)
    worksheet.oddFooter.left.text, worksheet.oddFooter.right.text = FOOTER
    if sheet.frozen_rows:
        worksheet.print_title_rows = f"1:{sheet.frozen_rows}"
    if sheet.frozen_columns:
        worksheet.print_title_cols = f"A:{column_letters(sheet.frozen_columns - 1)}"
