"""The settings that are part of a problem. They become the fields of `Parameters`."""

from datetime import date
from typing import Annotated, Literal, get_args

from . import values
from .declaration import ModelSettings, Section, Setting
from .rule_names import Rule

SolverName = Literal["auto", "cp", "mip", "memetic"]


class ProblemSettings(ModelSettings):
    """The rules and costs that hold for the whole chain, and the settings of the search."""

    configurations: Annotated[
        int,
        Setting(
            Rule.CONFIGURATIONS,
            values.CONFIGURATIONS,
            Section.BOXES,
            "Required. How many different ways of filling a box you can afford, at most.",
            flag_help="Most box configurations.",
            example="4",
        ),
    ]
    capacities: Annotated[
        tuple[int, ...],
        Setting(
            Rule.CAPACITIES,
            values.CAPACITIES,
            Section.BOXES,
            "Required. The units that a box may hold: a list such as 4, 6, 8, a range such as "
            "4-10, or any.",
            flag_help="Units in a box: 4,6,8 or 1-25 or any.",
            example="4,6,8",
        ),
    ]
    units: Annotated[
        int | None,
        Setting(
            Rule.BUY,
            values.UNITS_TO_BUY,
            Section.BASICS,
            "The whole buy, for the stores and the warehouse. The demand is scaled to it, less the "
            "holdback. Blank buys what the plan ships.",
            flag_help="The whole buy. The demand is scaled to it, less the holdback.",
        ),
    ] = None
    holdback: Annotated[
        str | None,
        Setting(
            "Holdback",
            values.HOLDBACK,
            Section.BASICS,
            "The part of the buy that stays at the warehouse: 10% or 500 units. What whole boxes "
            "leave over joins it.",
            flag_help="Kept at the warehouse: 10% or 500 units.",
        ),
    ] = None
    understock_penalty: Annotated[
        float,
        Setting(
            "Understock penalty",
            values.MONEY,
            Section.FIT,
            "What it costs you when a store is one unit short, such as the margin lost.",
            flag_help="Per unit short. Default: 10.",
        ),
    ] = 10
    overstock_penalty: Annotated[
        float,
        Setting(
            "Overstock penalty",
            values.MONEY,
            Section.FIT,
            "What it costs you when a store has one unit too many, such as the markdown.",
            flag_help="Per unit over. Default: 1.",
        ),
    ] = 1
    overlimit: Annotated[
        int | str,
        Setting(
            "Default overlimit",
            values.OVERLIMIT,
            Section.FIT,
            "The most that a store may get of an item above its demand: units such as 2, a share "
            "of demand such as 20%, or unlimited. The Overlimits sheet holds exceptions.",
            flag_help="Most units over demand: 2 or 20% or unlimited. Default: 1.",
        ),
    ] = 1
    ship_without_demand: Annotated[
        bool,
        Setting(
            Rule.SHIP_WITHOUT_DEMAND,
            values.YES_OR_NO,
            Section.FIT,
            "Yes lets a store get an item that it has no demand for, up to the overlimit.",
            flag_help="Let a store get items that it has no demand for.",
        ),
    ] = False
    max_boxes: Annotated[
        int | None,
        Setting(
            Rule.MAX_BOXES,
            values.COUNT,
            Section.STORES,
            "The most boxes that one store can take. Blank is no limit.",
            flag_help="Most boxes for one store.",
        ),
    ] = None
    supply: Annotated[
        int | None,
        Setting(
            Rule.TOTAL_SUPPLY,
            values.COUNT,
            Section.SUPPLY,
            "The units available over all stores and items. Blank is no limit.",
            flag_help="Most units over all stores and items.",
            placeholder="UNITS",
        ),
    ] = None
    extra_units: Annotated[
        int | None,
        Setting(
            "Extra units",
            values.COUNT,
            Section.SUPPLY,
            "How many units the order may have above Units to buy, where whole boxes then fit "
            "better. The demand stays as it is. Blank allows none.",
            flag_help="Most units to order above --units, for a better fit.",
            placeholder="UNITS",
        ),
    ] = None
    solver: Annotated[
        SolverName,
        Setting(
            "Solver",
            values.one_of(*get_args(SolverName)),
            Section.SEARCH,
            "Keep auto. The others (cp, mip, memetic) are slower second opinions.",
            flag_help="auto, cp, mip or memetic. Default: auto.",
        ),
    ] = "auto"
    time_limit: Annotated[
        float,
        Setting(
            "Time limit",
            values.SECONDS,
            Section.SEARCH,
            "The longest search, in seconds. It often ends sooner.",
            flag_help="Longest search. Default: 30.",
        ),
    ] = 30
    seed: Annotated[
        int,
        Setting(
            "Seed",
            values.SEED,
            Section.SEARCH,
            "Another whole number tries the search afresh, by another route.",
            flag_help="Seed of the search. Default: 0.",
        ),
    ] = 0
    box_cost: Annotated[
        float,
        Setting(
            Rule.BOX_COST,
            values.MONEY,
            Section.BOXES,
            "What it costs to handle one box. It favours fewer, larger boxes.",
            flag_help="Handling cost per box.",
        ),
    ] = 0
    setup_cost: Annotated[
        float,
        Setting(
            Rule.SETUP_COST,
            values.MONEY,
            Section.MORE_RULES,
            "What each configuration costs to set up. One is then used only if it saves more.",
            flag_help="Set-up cost per configuration.",
        ),
    ] = 0
    loose_cost: Annotated[
        float | None,
        Setting(
            Rule.LOOSE_UNITS,
            values.MONEY,
            Section.BOXES,
            "Allows single units (eaches) outside boxes, at this cost each. Blank allows none; 0 "
            "makes them free.",
            flag_help="Allow loose units, at this cost each.",
        ),
    ] = None
    one_colour_per_box: Annotated[
        bool,
        Setting(
            Rule.ONE_COLOUR,
            values.YES_OR_NO,
            Section.BOXES,
            "Yes never mixes colours in a box. Name items by colour and size, as Navy M.",
            flag_help="Never mix colours in a box.",
        ),
    ] = False
    max_configurations_per_store: Annotated[
        int | None,
        Setting(
            Rule.MAX_CONFIGURATIONS_PER_STORE,
            values.CONFIGURATIONS,
            Section.STORES,
            "The most different configurations that one store may get; 1 gives each store a "
            "single kind of box. Blank is no limit.",
            flag_help="Most different configurations for one store.",
        ),
    ] = None
    min_order: Annotated[
        int | None,
        Setting(
            Rule.MIN_ORDER,
            values.COUNT,
            Section.MORE_RULES,
            "The vendor's minimum: a configuration is ordered in at least this many boxes, or "
            "not at all. Blank is no minimum.",
            flag_help="Least boxes of any configuration that is ordered.",
            placeholder="BOXES",
        ),
    ] = None
    fair_share: Annotated[
        bool,
        Setting(
            Rule.FAIR_SHARE,
            values.YES_OR_NO,
            Section.SUPPLY,
            "When supply is short, No finds the cheapest plan, which may leave some stores with "
            "little. Yes first divides the supply in proportion to demand.",
            flag_help="Share short supply evenly, rather than most cheaply.",
        ),
    ] = False
    min_units: Annotated[
        int | None,
        Setting(
            Rule.MIN_UNITS,
            values.STORE_UNITS,
            Section.STORES,
            "Every store with any demand gets at least this many units; with Ship without "
            "demand, every store. Blank is no minimum.",
            flag_help="Least units for every store with any demand.",
            placeholder="UNITS",
        ),
    ] = None
    max_units: Annotated[
        int | None,
        Setting(
            Rule.MAX_UNITS,
            values.COUNT,
            Section.STORES,
            "The most units that one store can take. Blank is no limit.",
            flag_help="Most units for one store.",
            placeholder="UNITS",
        ),
    ] = None
    min_each: Annotated[
        int | None,
        Setting(
            Rule.MIN_EACH,
            values.CELL_UNITS,
            Section.STORES,
            "Every store gets at least this many of each item that it may receive, so that no "
            "size is missing. Blank is no minimum.",
            flag_help="Least units of each item that a store may receive.",
            placeholder="UNITS",
        ),
    ] = None


class OrderSettings(ModelSettings):
    """What names the order on its documents. None of it changes the plan."""

    style: Annotated[
        str | None,
        Setting(
            "Style",
            values.TEXT,
            Section.ORDER,
            "The style's code or name, for every document and label. Where the demand holds "
            "several styles, it also picks the one to plan.",
            flag_help="Names the plan, and picks the style where the demand holds several.",
            as_answer="Plan the style {}.",
        ),
    ] = None
    description: Annotated[
        str | None,
        Setting(
            "Description",
            values.TEXT,
            Section.ORDER,
            "What the style is, such as Crew-neck tee.",
            flag_help="What the style is.",
        ),
    ] = None
    order_number: Annotated[
        str | None,
        Setting(
            "Order number",
            values.TEXT,
            Section.ORDER,
            "The number of the purchase order. It tells this order's cartons from those of a "
            "repeat order.",
            flag_help="The number of the purchase order.",
        ),
    ] = None
    vendor: Annotated[
        str | None,
        Setting(
            "Vendor",
            values.TEXT,
            Section.ORDER,
            "The supplier who gets the order and packs the boxes.",
            flag_help="Who gets the order.",
        ),
    ] = None
    delivery_date: Annotated[
        date | None,
        Setting(
            "Delivery date",
            values.DATE,
            Section.ORDER,
            "When the order is due.",
            flag_help="When the order is due, as 2027-03-15.",
        ),
    ] = None
    currency: Annotated[
        str | None,
        Setting(
            "Currency",
            values.TEXT,
            Section.ORDER,
            "The currency of the unit costs, such as EUR.",
            flag_help="Of the unit costs, such as EUR.",
        ),
    ] = None
