"""The settings that say how the demand is laid out in its file."""

from typing import Annotated

from .column_roles import Role
from .declaration import Section, Setting
from .values import TEXT, YES_OR_NO


class LayoutSettings:
    """The layout settings. They describe one input file, so a plan workbook leaves them blank.

    The reader takes each by its name from `reading.options.Options`.
    """

    sheet: Annotated[
        str | None,
        Setting(
            "Demand sheet",
            TEXT,
            Section.LAYOUT,
            "The sheet that holds the demand.",
            as_answer="The demand is on the sheet {}.",
        ),
    ] = None
    range: Annotated[
        str | None,
        Setting(
            "Demand range",
            TEXT,
            Section.LAYOUT,
            "The cells of the table with its headers, as B4:H60.",
            as_answer="The table is in {}.",
        ),
    ] = None
    stores_in: Annotated[
        str | None,
        Setting(
            "Stores in",
            TEXT,
            Section.LAYOUT,
            "rows (down the side) or columns (across the top).",
            as_answer="The stores are in {}.",
        ),
    ] = None
    store_column: Annotated[
        str | None,
        Setting(
            "Store column",
            TEXT,
            Section.LAYOUT,
            "Header or letter of the column of stores.",
            role=Role.STORE,
            as_answer="The stores are in {}.",
        ),
    ] = None
    item_column: Annotated[
        str | None,
        Setting(
            "Item column",
            TEXT,
            Section.LAYOUT,
            "Header or letter of the column of item names.",
            role=Role.ITEM,
            as_answer="The items are in {}.",
        ),
    ] = None
    colour_column: Annotated[
        str | None,
        Setting(
            "Colour column",
            TEXT,
            Section.LAYOUT,
            "Header or letter of the column of colours.",
            role=Role.COLOUR,
            as_answer="Plan each value of {} as a colour of its own.",
        ),
    ] = None
    size_column: Annotated[
        str | None,
        Setting(
            "Size column",
            TEXT,
            Section.LAYOUT,
            "Header or letter of the column of sizes, or two as Band, Cup.",
            role=Role.SIZE,
            as_answer="The sizes are in {}.",
        ),
    ] = None
    quantity_column: Annotated[
        str | None,
        Setting(
            "Quantity column",
            TEXT,
            Section.LAYOUT,
            "Header or letter of the column of units in a list. Several, as C:E, are added up.",
            role=Role.QUANTITY,
            as_answer="The units are in {}.",
        ),
    ] = None
    demand_columns: Annotated[
        str | None,
        Setting(
            "Demand columns",
            TEXT,
            Section.LAYOUT,
            "The columns that hold demand, as D:K or a list of headers. No other is read as "
            "demand.",
            role=Role.DEMAND,
            as_answer="The demand is in {}, and nowhere else.",
        ),
    ] = None
    ignore_columns: Annotated[
        str | None,
        Setting(
            "Ignore columns",
            TEXT,
            Section.LAYOUT,
            "Headers or letters of columns to leave out, as Rank, F.",
            is_cumulative=True,
            role=Role.IGNORED,
            as_answer="Leave out {}, and add up lines that differ only there.",
        ),
    ] = None
    style_column: Annotated[
        str | None,
        Setting(
            "Style column",
            TEXT,
            Section.LAYOUT,
            "Header or letter of the column of styles.",
            role=Role.STYLE,
            as_answer="The styles are in {}.",
        ),
    ] = None
    where: Annotated[
        str | None,
        Setting(
            "Only lines where",
            TEXT,
            Section.LAYOUT,
            "Keep only these lines: Season=2025 or Status!=Cancelled.",
            is_repeatable=True,
            is_cumulative=True,
            as_answer="Read only the lines where {}.",
        ),
    ] = None
    subtract: Annotated[
        str | None,
        Setting(
            "Subtract lines where",
            TEXT,
            Section.LAYOUT,
            "These lines count as negative: Type=Return.",
            is_repeatable=True,
            is_cumulative=True,
            as_answer="Subtract the lines where {}.",
        ),
    ] = None
    count_lines: Annotated[
        bool | None,
        Setting(
            "Count lines",
            YES_OR_NO,
            Section.LAYOUT,
            "Each line of the list is one unit.",
            as_answer="Each line is one unit.",
        ),
    ] = None
    item_pattern: Annotated[
        str | None,
        Setting(
            "Item pattern",
            TEXT,
            Section.LAYOUT,
            "Splits one code into its parts: {style}-{colour}-{size}. Join forms with or.",
            as_answer="Split the codes as {}.",
        ),
    ] = None
    ignore_rows: Annotated[
        str | None,
        Setting(
            "Ignore rows",
            TEXT,
            Section.LAYOUT,
            "Labels or numbers of rows that are no stores: RRP.",
            is_repeatable=True,
            is_cumulative=True,
            as_answer="Leave out {}.",
        ),
    ] = None
    skip_unlabelled: Annotated[
        bool | None,
        Setting(
            "Skip unlabelled lines",
            YES_OR_NO,
            Section.LAYOUT,
            "Leave out lines that have no store or size, or do not fit the item pattern.",
            as_answer="Leave out the lines that have no store or size.",
        ),
    ] = None
    keep_stores: Annotated[
        str | None,
        Setting(
            "Keep stores",
            TEXT,
            Section.LAYOUT,
            "These are stores, though unlike the others.",
            is_cumulative=True,
            as_answer="Keep {} among the stores.",
        ),
    ] = None
    volume_column: Annotated[
        str | None,
        Setting(
            "Volume column",
            TEXT,
            Section.LAYOUT,
            "Each row is a size curve, and this column has its units. none: the rows are units.",
            role=Role.VOLUME,
            as_answer="The numbers are shares of {}.",
        ),
    ] = None
    store_count_column: Annotated[
        str | None,
        Setting(
            "Store count column",
            TEXT,
            Section.LAYOUT,
            "Each row is a grade, and this column says how many stores it stands for.",
            role=Role.STORE_COUNT,
            as_answer="Each row stands for as many stores as {} says.",
        ),
    ] = None
    totals: Annotated[
        str | None,
        Setting(
            "Totals",
            TEXT,
            Section.LAYOUT,
            "check (the default); skip, to leave totals out unchecked; or keep, where a Total "
            "that does not add up is a real store or item.",
        ),
    ] = None
    decimal_mark: Annotated[
        str | None,
        Setting(
            "Decimal mark",
            TEXT,
            Section.LAYOUT,
            "point or comma, for numbers kept as text.",
            as_answer="The decimal mark is a {}.",
        ),
    ] = None
    date_order: Annotated[
        str | None,
        Setting(
            "Date order",
            TEXT,
            Section.LAYOUT,
            "day, month or year: what stands first in a date such as 03/04/26.",
            as_answer="Dates start with the {}.",
        ),
    ] = None
    encoding: Annotated[
        str | None,
        Setting("Encoding", TEXT, Section.LAYOUT, "The code page of a text file, such as cp1250."),
    ] = None
    ignore_rules: Annotated[
        str | None,
        Setting(
            "Ignore rules",
            TEXT,
            Section.LAYOUT,
            "Rules of the optional sheets to leave out without deleting them, as Supply, Max per "
            "box.",
            is_repeatable=True,
        ),
    ] = None
