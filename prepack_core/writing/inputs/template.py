"""The template: instructions, and every input sheet, blank or filled with the example."""

from collections.abc import Mapping
from dataclasses import replace

from prepack_core.model import Problem, Rule
from prepack_core.model.inputs.rules import PACK_CODE
from prepack_core.settings import values as accepted
from prepack_core.settings.declaration import FOLDED_SECTIONS
from prepack_core.settings.table import ITEM_COLUMNS, STORE_COLUMNS
from prepack_core.sheets import names
from prepack_core.sheets.description import Sheet

from ..parts import look
from ..parts.page import Page
from ..parts.table import ColumnGroup, name_column
from . import fields
from .example import EXAMPLE_STORY, example_problem
from .parameters import parameters_sheet
from .tables import InputTables

START = "Start here"
ALL_YOU_NEED = (
    "That is all you need. The rest of this page explains the folded settings and the optional "
    "sheets with grey tabs. Every rule there is off until you fill it in."
)

_QUIET_BANNER = replace(look.NEUTRAL, size=11, bold=False)
_STEPS = (
    (
        "1. Demand",
        "On the Demand sheet, type or paste your stores down column A, your sizes across row 1, "
        "and the units that each store should get. The yellow cells are yours, and you may go "
        "past them.",
    ),
    (
        "2. Parameters",
        "On the Parameters sheet, fill in Configurations, the kinds of box that you can afford, "
        "and Box capacities. If you know your buy, give Units to buy and any Holdback. The rest "
        "can stay as it is.",
    ),
    (
        "3. Optimize",
        "Click Optimize, or save the file and run prepack solve on it. You get what to put in "
        "each box, how many boxes to order, and which go to each store.",
    ),
)


def template_sheets(example: bool = False) -> list[Sheet]:
    """Describe the sheets of a new workbook, blank or filled with the example."""
    return [_start_sheet(example), *sheets_to_fill_in(example_problem() if example else None)]


def sheets_to_fill_in(
    problem: Problem | None, carried: Mapping[str, str] | None = None
) -> list[Sheet]:
    """Describe every input sheet, the optional ones too, with blank rows to type rules into.

    `carried` holds the text of settings that are no part of the problem, such as the export's.
    """
    demand = InputTables(problem) if problem else InputTables(None, least_rows=60, least_items=16)
    optional = replace(demand, least_rows=15)
    return [
        demand.demand(),
        parameters_sheet(problem.parameters if problem else None, carried, every_setting=True),
        optional.overlimits(),
        optional.items(),
        optional.stores(),
        optional.fixed_packs(),
    ]


def _start_sheet(example: bool) -> Sheet:
    """Describe the Start here sheet, which holds the instructions."""
    page = Page("Prepack Planner", [24, *[13] * 7])
    page.lines(["Designs a few box configurations, and says how many of each to send each store."])
    if example:
        page.gap()
        page.banner(EXAMPLE_STORY, _QUIET_BANNER)
    page.heading("Three steps")
    for step in _STEPS:
        page.terms([step])
        page.gap(6)
    page.heading("Demand looks like this")
    items = ["Navy S", "Navy M", "Navy L", "White S", "White M", "White L"]
    units = [[2, 5, 3, 1, 4, 2], [4, 9, 7, 3, 6, 5], [1, 3, 4, 0, 2, 3]]
    page.table(
        [
            name_column(names.STORE, ["007", "012", "Harbour Quay"]),
            ColumnGroup(items, units, look.NUMBER),
        ]
    )
    page.gap(24)
    page.banner(ALL_YOU_NEED, _QUIET_BANNER)
    _explain_folded_settings(page)
    _explain_optional_rules(page)
    return page.sheet(START, look.NAVY)


def _explain_optional_rules(page: Page) -> None:
    """Add a section for each optional sheet."""
    page.heading(f"{names.OVERLIMITS}: how far above demand a store may go")
    page.terms(
        [
            ("Row 1", "The items that need their own overlimit, spelt as on the Demand sheet."),
            (names.ALL_STORES, f"Holds for every store. {accepted.OVERLIMIT.hint}"),
            (
                "A store's own row",
                "Overrides All stores. With both blank, Default overlimit holds.",
            ),
        ]
    )
    for heading, columns in (
        (f"{names.ITEMS}: a row for each item with a rule", ITEM_COLUMNS),
        (f"{names.STORES}: a row for each store with a rule", STORE_COLUMNS),
    ):
        page.heading(heading)
        page.terms([(column.title, column.help) for column in columns.values()])
    page.heading(f"{names.FIXED_PACKS}: the vendor's or last season's boxes")
    page.terms(
        [
            (
                names.PACK,
                "Any name. From column E, put items in row 1 and the units in a box below.",
            ),
            (names.LOCKED, fields.LOCKED_HELP),
            (Rule.PACK_COST.value, fields.PACK_COST_HELP),
            (PACK_CODE, fields.PACK_CODE_HELP),
            ("Only allocate", "Lock all your packs, and set Configurations to their number."),
        ]
    )


def _explain_folded_settings(page: Page) -> None:
    """Add a section that says what is folded away on Parameters, and how to open it."""
    page.heading(f"{names.PARAMETERS}: click + in the left margin to open a group")
    page.terms(
        [
            (section.value, f"{contents[0].upper()}{contents[1:]}.")
            for section, contents in FOLDED_SECTIONS.items()
        ]
    )
    page.lines(["A setting holds whether its group is open or folded."], look.NOTE)
    page.heading("If you have past sales instead of demand")
    page.lines(
        [
            f"Paste them on a sheet called {names.SALES}, fill in Units to buy on "
            f"{names.PARAMETERS}, and click Build demand."
        ]
    )
