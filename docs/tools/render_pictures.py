"""Renders the pictures of the README and the buyer's guide from the example's real sheets.

Needs LibreOffice.
"""

import subprocess
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import pypdfium2
from PIL import Image, ImageOps
from xlsxwriter import Workbook

from prepack_addin.sheets.faults import faults_sheet
from prepack_core.files.drawing import draw_sheets
from prepack_core.forecast.api import build_demand, demand_sheets
from prepack_core.model import InputError
from prepack_core.planning import make_plan
from prepack_core.reading import read_problem
from prepack_core.season.api import plan_season
from prepack_core.season.sheets import season_sheets
from prepack_core.sheets.description import Sheet, stored_value
from prepack_core.sheets.grid import Book
from prepack_core.writing import result_sheets, template_sheets
from prepack_core.writing.results.sheets import book_of

# How many rows of each sheet to show.
ROWS = {
    "Demand": 7,
    "Parameters": 7,
    "Faults": 6,
    "Summary": 18,
    "Configurations": 9,
    "Shipments": 7,
    "Fit": 9,
}
WIDEST = 1000
LAST_COLUMN = 19


def example_sheets() -> list[Sheet]:
    inputs = template_sheets(True)
    reading = read_problem(book_of(inputs), {})
    result = make_plan(reading.problem)
    return [*inputs, *result_sheets(reading.problem, result, reading), mistyped(book_of(inputs))]


def as_values(sheet: Sheet) -> Sheet:
    """A sheet is printed without those that its formulas point at."""
    blocks = [
        replace(each, values=[[*map(stored_value, row)] for row in each.values])
        for each in sheet.blocks
    ]
    return replace(sheet, blocks=blocks)


def mistyped(book: Book) -> Sheet:
    demand = book.sheet("Demand")
    rows = [list(row) for row in demand.rows]
    rows[2][2], rows[4][3], rows[5][1] = "six", -2, "#N/A"
    try:
        read_problem(Book({**book.sheets, "Demand": replace(demand, rows=rows)}), {})
    except InputError as error:
        return faults_sheet(error.faults, f"The workbook has {len(error.faults)} faults.")
    raise AssertionError("The mistakes went unnoticed.")


def print_to_pdf(sheets: list[Sheet], rows: Mapping[str, int], folder: Path) -> Path:
    """The top `rows` of each sheet on a page of its own."""
    path = folder / "sheets.xlsx"
    with Workbook(path) as workbook:
        for sheet, worksheet in zip(sheets, draw_sheets(workbook, sheets), strict=True):
            bottom = rows[sheet.name] - 1
            worksheet.print_area(0, 0, bottom, min(sheet.used_area.last_column, LAST_COLUMN))
            worksheet.fit_to_pages(1, 1)
            worksheet.set_footer("")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", "--headless", profile, "--convert-to", "pdf", "--outdir", folder, path]
    subprocess.run(list(map(str, command)), check=True, capture_output=True)
    return path.with_suffix(".pdf")


def pictures(sheets: list[Sheet], rows: Mapping[str, int]) -> list[Image.Image]:
    with TemporaryDirectory() as folder:
        pages = pypdfium2.PdfDocument(print_to_pdf(sheets, rows, Path(folder)).read_bytes())
    drawn = []
    for page in pages:
        picture = page.render(scale=WIDEST / page.get_width()).to_pil().convert("RGB")
        picture = ImageOps.expand(picture.crop(ImageOps.invert(picture).getbbox()), 6, "white")
        drawn.append(picture.quantize(96, Image.Quantize.FASTOCTREE))
    return drawn


def size_curves() -> Image.Image:
    sales = Path(__file__).parents[2] / "examples/sales.csv"
    sheet = demand_sheets(build_demand(sales, units=2400, holdback="10%", stock_column="Stock"))[0]
    return pictures([sheet], {sheet.name: 44})[0]


def season_picture() -> Image.Image:
    with TemporaryDirectory() as folder:
        season = plan_season(Path(__file__).parents[2] / "examples/buy-plan.xlsx", folder)
    summary = season_sheets(season)[0]
    return pictures([summary], {summary.name: summary.used_area.last_row + 1})[0]


def main() -> None:
    guide = Path(__file__).parents[1] / "images" / "guide"
    season_picture().save(guide / "season.png", optimize=True)
    sheets = [as_values(sheet) for sheet in example_sheets() if sheet.name in ROWS]
    for sheet, picture in zip(sheets, pictures(sheets, ROWS), strict=True):
        picture.save(guide / f"{sheet.name.lower()}.png", optimize=True)
    summary = next(sheet for sheet in sheets if sheet.name == "Summary")
    (whole,) = pictures([summary], {summary.name: summary.used_area.last_row + 1})
    whole.save(guide.parent / "plan-summary.png", optimize=True)
    size_curves().save(guide / "size-curves.png", optimize=True)


if __name__ == "__main__":
    main()
