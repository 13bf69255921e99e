"""The first sheet of a season: one page for a manager."""

from prepack_core.common.text import counted, first_lines
from prepack_core.sheets import names
from prepack_core.sheets.description import Area, Chart, Sheet
from prepack_core.writing.parts import look
from prepack_core.writing.parts.page import Page, Tile
from prepack_core.writing.parts.table import column, name_column

from ..results import Season, StylePlan
from .columns import figure_columns, names_width, unit_titles, value_title
from .wording import headline, most_urgent_first, sharing_in_words, verdict

_STYLES_NAMED = 8
_STYLES_CHARTED = 10
_LONGEST_REMARK = 220
_MOST_NOTES = 30


def overview_sheet(season: Season) -> Sheet:
    """Describe the Season summary sheet: the totals, the styles to look at, and the vendors."""
    total = season.totals
    tiles = [
        Tile("Styles planned", total.styles),
        *(Tile(title, getattr(total, name)) for name, title in unit_titles(total).items()),
        *(Tile(value_title(c), float(value), look.MONEY) for c, value in total.value.items()),
        Tile("Fill rate", total.fill_rate or 0, look.FILL_RATE),
        Tile("Boxes", total.boxes),
    ]
    buys = [style.units_to_buy for style in season.styles if style.cost is not None]
    shows_buy = bool(buys) and all(buys)
    if shows_buy:
        tiles.insert(1, Tile("Units to buy", sum(filter(None, buys))))
    widths = [names_width(season), *(max(tile.width, 15) for tile in tiles[1:])]
    if not shows_buy:
        widths.append(15)  # The table of vendors is then a column wider than the tiles.
    page = Page("The season", widths)
    troubled = [s for s in most_urgent_first(season) if s.error or s.warnings or s.cost is None]
    is_whole = total.styles == len(season.styles) and not season.counts["failed"]
    if not is_whole:
        tone = look.BAD
    elif troubled:
        tone = look.CAUTION
    else:
        tone = look.GOOD
    page.banner(headline(season), tone)
    page.tiles(tiles)
    if total.value and (lacking := total.styles_without_value):
        note = f"The values leave out {counted(lacking, 'style')} for want of a unit cost."
        page.lines([note], look.WARNING)
    if short := [style.under_buy for style in season.styles if style.under_buy]:
        note = (
            f"The order is {counted(sum(short), 'unit')} under the buy, in "
            f"{counted(len(short), 'style')}."
        )
        page.lines([note], look.WARNING)
    if season.export:
        note = f"The orders, store pick lists and labels are in the folder {season.export}."
        page.lines([note], look.NOTE)
    if troubled:
        page.heading("Look at these first")
        named, others = troubled[:_STYLES_NAMED], troubled[_STYLES_NAMED:]
        page.terms([(s.style, _on_one_line(_main_trouble(s))) for s in named], look.WARNING)
        if others:
            more = f"{len(others):,} more are at the top of {names.SEASON_STYLES}."
            page.lines([more], look.NOTE)
    if sharing := sharing_in_words(season):
        page.heading(names.SHARED_PACKS)
        page.lines(sharing, padding=4)
    if total.styles:
        _add_vendors(page, season)
        _add_lowest_fill_rates(page, season)
    if notes := [*season.notices, *_orphan_notes(season)]:
        page.heading("Notes")
        page.lines(first_lines(notes, _MOST_NOTES), look.NOTE)
    return page.sheet(names.SEASON_SUMMARY, look.NAVY)


def _main_trouble(style: StylePlan) -> str:
    """Return a style's error, else its first warning, else its verdict."""
    if style.error:
        return style.error
    return style.warnings[0] if style.warnings else verdict(style)


def _add_vendors(page: Page, season: Season) -> None:
    """Add a table with each vendor's totals."""
    vendors, total = season.vendors, season.totals
    page.heading("By vendor")
    page.table(
        [
            name_column("Vendor", [vendor or "No vendor given" for vendor in vendors], names.TOTAL),
            column("Styles", [each.styles for each in vendors.values()], total=total.styles),
            *figure_columns(list(vendors.values()), total),
        ]
    )


def _add_lowest_fill_rates(page: Page, season: Season) -> None:
    """Add a table and a chart of the styles that have the lowest fill rates."""
    planned = (style for style in season.styles if style.cost is not None)
    styles = sorted(planned, key=lambda style: style.fill_rate or 0)[:_STYLES_CHARTED]
    labels = [style.style for style in styles]
    quantity = look.quantity_format([style.demand or 0 for style in styles])
    page.heading("The lowest fill rates")
    table = page.table(
        [
            name_column("Style", labels),
            column("Demand", [style.demand for style in styles], quantity),
            column("Fill rate", [style.fill_rate for style in styles], look.FILL_RATE),
            column("Units short", [style.understock for style in styles], quantity),
            column("Units over", [style.overstock for style in styles], quantity),
        ]
    )
    page.charts.append(
        Chart(
            "column",
            "Units short and over",
            categories=Area(table.row + 1, 0, len(styles)),
            series=Area(table.row, 3, table.height, 2),
            colours=(look.SHORT, look.OVER),
            place=page.room_for_chart(labels),
        )
    )


def _orphan_notes(season: Season) -> list[str]:
    """Return a note for each style that this run leaves out, but that has files in the folder."""
    return [
        f"{orphan['style']} is not in this run or in any total, but "
        f"{orphan['plan'] or orphan['export']} is still in the folder."
        for orphan in season.orphans
    ]


def _on_one_line(text: str) -> str:
    """Join the lines of a text, and cut it short if it is long."""
    line = " ".join(text.splitlines())
    return line if len(line) <= _LONGEST_REMARK else f"{line[:_LONGEST_REMARK]}…"
