"""The name of each rule and cost term, and the groups that they fall into."""

from enum import StrEnum


class Rule(StrEnum):
    """A rule that a plan must keep, or a term of its cost.

    The value of a member is the title that buyers and the JSON see. `Problem.rules_in_force` lists
    the members that apply to a problem, and `Problem.without` lifts them.

    Two members are easily swapped, since the title of one reads like the name of the other. Exactly
    one of the two is in force in any problem:

    - `WHOLE_BOXES`, titled "Loose units", is the ban on loose units. It is in force when
    `loose_cost` is None. A plan with loose units breaks it, and lifting it makes them free.
    - `LOOSE_UNITS`, titled "Handling cost per loose unit", is the cost of loose units. It is in
    force when `loose_cost` is a number. No plan breaks it, and lifting it bans them again.

    So `Rule("Loose units")` is `WHOLE_BOXES`, and not `LOOSE_UNITS`.
    """

    CONFIGURATIONS = "Configurations"
    CAPACITIES = "Box capacities"
    OVERLIMIT = "Overlimit"
    # In force when the parameter is No: a store gets no item that it has no demand for.
    SHIP_WITHOUT_DEMAND = "Ship without demand"
    # The BAN on loose units. Its title names what it forbids. Both name and title are released.
    WHOLE_BOXES = "Loose units"

    # The COST of loose units, where they are allowed. Its title is that of its row on Parameters.
    LOOSE_UNITS = "Handling cost per loose unit"
    BOX_COST = "Handling cost per box"
    # A fixed pack's own cost, which replaces `BOX_COST` for boxes with its contents.
    PACK_COST = "Cost per box"
    SETUP_COST = "Set-up cost per configuration"
    PRIORITY = "Priority"
    ITEM_PENALTIES = "Penalties of an item"

    LOCKED_PACKS = "Fixed packs"
    MIN_PER_BOX = "Min per box"
    MAX_PER_BOX = "Max per box"
    ONE_COLOUR = "One colour per box"
    MIN_ORDER = "Minimum order per configuration"

    MAX_BOXES = "Max boxes per store"
    MAX_CONFIGURATIONS_PER_STORE = "Max configurations per store"
    MIN_UNITS = "Min units per store"
    MAX_UNITS = "Max units per store"
    PRESENTATION_MINIMUM = "Presentation minimum"
    MIN_EACH = "Minimum of every item"

    ITEM_SUPPLY = "Supply"
    TOTAL_SUPPLY = "Total supply"
    # The stores get no more than the buy less its holdback, and any Extra units.
    BUY = "Units to buy"
    FAIR_SHARE = "Fair share"


# The rules that hold when the buyer sets nothing optional.
BASIC_RULES = frozenset(
    {
        Rule.CONFIGURATIONS,
        Rule.CAPACITIES,
        Rule.OVERLIMIT,
        Rule.SHIP_WITHOUT_DEMAND,
        Rule.WHOLE_BOXES,
    }
)
# These change what a plan costs or widen the choice, and never bar a plan.
COST_TERMS = frozenset(
    {
        Rule.LOOSE_UNITS,
        Rule.BOX_COST,
        Rule.PACK_COST,
        Rule.SETUP_COST,
        Rule.PRIORITY,
        Rule.ITEM_PENALTIES,
    }
)
# The rules that ask for units, so that an empty plan breaks them.
MINIMUMS = Rule.PRESENTATION_MINIMUM, Rule.MIN_EACH, Rule.MIN_UNITS
