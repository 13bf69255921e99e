"""The settings that only one step uses: building demand, planning a season, or exporting."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal, get_args

from .column_roles import Role
from .declaration import Section, Setting
from .values import FILE, TEXT, YES_OR_NO, one_of, whole_number

Paper = Literal["a4", "letter"]


class BuySettings:
    """What the buyer says of the sales and the shares from which demand is built."""

    like_styles: Annotated[
        str | None,
        Setting(
            "Like styles",
            TEXT,
            Section.BUY,
            "For a new style: the styles whose sales are its history, separated by commas.",
        ),
    ] = None
    curve: Annotated[
        str | None,
        Setting(
            "Size curve",
            TEXT,
            Section.BUY,
            "The chain's sizes, as S=20,M=50,L=30. Needed only where there are no sales.",
        ),
    ] = None
    colours: Annotated[
        str | None,
        Setting(
            "Colours",
            TEXT,
            Section.BUY,
            "This buy's colours, as Navy=60,White=40. Default: as they sold.",
        ),
    ] = None
    grades: Annotated[
        str | None,
        Setting(
            "Grades", TEXT, Section.BUY, "How much a store of each grade sells, as A=3,B=2,C=1."
        ),
    ] = None
    period_column: Annotated[
        str | None,
        Setting(
            "Period column",
            TEXT,
            Section.BUY,
            "Header or letter of the sales' column of dates or periods, or two as Year, Week.",
            role=Role.PERIOD,
        ),
    ] = None
    stock_column: Annotated[
        str | None,
        Setting(
            "Stock column",
            TEXT,
            Section.BUY,
            "Header or letter of the stock at the end of each period, to correct for selling out.",
            role=Role.STOCK,
        ),
    ] = None


class SeasonSettings:
    """How the styles of a season are planned."""

    by_colour: Annotated[
        bool | None,
        Setting("By colour", YES_OR_NO, Section.SEASON, "Plan each colour of a style apart."),
    ] = None
    shared_packs: Annotated[
        bool | None,
        Setting(
            "Shared packs",
            YES_OR_NO,
            Section.SEASON,
            "One set of size ratios for all styles with the same sizes, or the same Pack group.",
        ),
    ] = None


@dataclass(frozen=True, kw_only=True)
class ExportSettings:
    """How the warehouse's documents are made. These are the fields of `ExportOptions`."""

    sender: Annotated[
        str | None,
        Setting(
            "Sender",
            TEXT,
            Section.EXPORT,
            "Who ships, for the labels and packing slips.",
            flag_help="Who ships, for labels and packing slips.",
        ),
    ] = None
    loose_per_carton: Annotated[
        int | None,
        Setting(
            "Loose units per carton",
            whole_number(1, 10**8),
            Section.EXPORT,
            "The most loose units in one carton. Blank puts all of a store's in one.",
            flag_help="Most loose units in a carton. Default: all of a store's.",
        ),
    ] = None
    gs1_prefix: Annotated[
        str | None,
        Setting(
            "GS1 company prefix",
            TEXT,
            Section.EXPORT,
            "Its 4 to 12 digits. Each label then gets an SSCC.",
            flag_help="GS1 company prefix, for an SSCC on each label.",
            placeholder="DIGITS",
        ),
    ] = None
    register: Annotated[
        Path | None,
        Setting(
            "Serial register",
            FILE,
            Section.EXPORT,
            "The file that keeps the used SSCCs. Blank is your own, in Documents. Everyone who "
            "uses the prefix must name the same file.",
            flag_help="An SQLite file of the used serials of all exports. A folder remembers it.",
        ),
    ] = None
    first_serial: Annotated[
        int | None,
        Setting(
            "First serial",
            whole_number(0, 10**12),
            Section.EXPORT,
            "Only needed to start above serials printed elsewhere.",
            flag_help="Serial of the first SSCC; the next free one is reported.",
        ),
    ] = None
    extension_digit: Annotated[
        int,
        Setting(
            "Extension digit",
            whole_number(0, 9),
            Section.EXPORT,
            "The first digit of each SSCC. Blank is 0.",
            flag_help="First digit of each SSCC. Default: 0.",
        ),
    ] = 0
    # These two have no row: the add-in takes them from the buyer's computer.
    paper: Annotated[
        Paper,
        Setting(
            "Paper",
            one_of(*get_args(Paper)),
            None,
            "a4 or letter. Default: a4.",
            placeholder="SIZE",
        ),
    ] = "a4"
    fonts: Annotated[
        tuple[Path, ...],
        Setting(
            "Fonts",
            FILE,
            None,
            "A TrueType font for other scripts. Repeatable.",
            spelt_as="--font",
            is_repeatable=True,
        ),
    ] = ()
