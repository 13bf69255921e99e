"""The sheets of `season.xlsx`, which the Season button draws in the buyer's workbook."""

from dataclasses import replace
from pathlib import Path

from prepack_core.sheets.description import Sheet

from ..results import Season
from .overview import overview_sheet
from .sharing import sharing_sheet
from .tables import notes_sheet, order_sheet, stores_sheet, styles_sheet
from .wording import remarks


def season_sheets(season: Season, plans: Path = Path()) -> list[Sheet]:
    """Describe the sheets of a season, leaving out those that would be empty.

    `plans` is the folder of the plans, as seen from the workbook that gets these sheets.
    """
    sheets = [overview_sheet(season), styles_sheet(season, plans)]
    if season.totals.styles:
        sheets += [stores_sheet(season), order_sheet(season)]
    if any(map(remarks, season.styles)) or any(style.advice for style in season.styles):
        sheets.append(notes_sheet(season))
    if season.groups:
        sheets.append(sharing_sheet(season))
    return [replace(sheet, is_result=True) for sheet in sheets]
