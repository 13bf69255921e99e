"""What is declared about a setting, and how the declarations of a class are collected."""

from dataclasses import KW_ONLY, dataclass, replace
from enum import StrEnum
from inspect import get_annotations
from typing import TYPE_CHECKING, Any

from .column_roles import Role
from .values import Accepts

if TYPE_CHECKING:
    # The model makes pydantic fields of these classes, so type checkers may take them for models.
    from pydantic import BaseModel as ModelSettings
else:
    ModelSettings = object

__all__ = [
    "FOLDED_SECTIONS",
    "FORMER_HEADINGS",
    "ModelSettings",
    "Section",
    "Setting",
    "Settings",
    "declared_in",
]


class Section(StrEnum):
    """The subjects of the settings, which head them on Parameters and in the help, in order."""

    BASICS = "The buy"
    BOXES = "Boxes"
    FIT = "Fit"
    STORES = "Store limits"
    SUPPLY = "Supply limits"
    MORE_RULES = "More rules"
    ORDER = "Order details"
    EXPORT = "Export"
    BUY = "Build demand"
    SEASON = "Season"
    SEARCH = "Search"
    LAYOUT = "Demand layout"


# The sections that are folded away until they are used, each with what it holds.
FOLDED_SECTIONS = {
    Section.STORES: "the least and most boxes, units and configurations for a store",
    Section.SUPPLY: "total supply, units above the buy, and fair shares",
    Section.MORE_RULES: "the set-up cost and the minimum order of a configuration",
    Section.ORDER: "style, order number, vendor, delivery date and currency",
    Section.EXPORT: "the sender, cartons of loose units, and SSCC labels",
    Section.BUY: "size curve, colours and grades, for demand from sales",
    Section.SEASON: "planning by colour, and packs that styles share",
    Section.SEARCH: "the time limit, the solver and its seed",
    Section.LAYOUT: "how to read your demand, if a message asks",
}
# Headings that only the workbooks of earlier releases have.
FORMER_HEADINGS = "Basics", "Costs", "Limits", "Export button"


@dataclass(frozen=True)
class Setting:
    """One setting, declared as `name: Annotated[type, Setting(...)] = default`."""

    # The name of its row or column, which messages use too.
    title: str
    accepts: Accepts
    # Where its row stands on the Parameters sheet. None if it has no row there.
    section: Section | None
    help: str
    _: KW_ONLY
    # For `--help`, where that should be shorter than `help` or differ from it.
    flag_help: str = ""
    # What stands for the value in `--help`, if not the placeholder of `accepts`.
    placeholder: str = ""
    # The flag, if it is not the setting's name with hyphens.
    spelt_as: str = ""
    # A value to suggest when a required setting is missing.
    example: str = ""
    # Its flag may be given several times. Its row holds all the values, separated by semicolons.
    is_repeatable: bool = False
    # An answer to a question adds to the earlier value, and does not replace it.
    is_cumulative: bool = False
    # The role that it gives to the columns that it names.
    role: Role | None = None
    # How the Layout sheet words it as an answer. The value goes in the braces.
    as_answer: str = ""

    # `declared_in` fills in the rest from the attribute that is annotated.
    name: str = ""
    python_type: Any = None
    default: Any = None
    is_required: bool = False

    @property
    def flag(self) -> str:
        """The flag on the command line, such as `--time-limit`."""
        return self.spelt_as or "--" + self.name.replace("_", "-")

    @property
    def negated_flag(self) -> str:
        """The flag that turns a switch off, and so overrides a Yes on the sheet."""
        return "--no-" + self.flag.removeprefix("--")

    @property
    def is_switch(self) -> bool:
        """Whether its row says Yes or No, and its flag takes no value."""
        return self.accepts.kind == "yes or no"


# By name, which is also the keyword in Python.
Settings = dict[str, Setting]


def declared_in(declarations: type) -> Settings:
    """Collect the settings that a class declares, in their order. Inherited ones are left out."""
    settings = {}
    for name, annotation in get_annotations(declarations).items():
        for setting in getattr(annotation, "__metadata__", ()):
            settings[name] = replace(
                setting,
                name=name,
                title=str(setting.title),
                python_type=annotation.__origin__,
                default=vars(declarations).get(name),
                is_required=name not in vars(declarations),
            )
    return settings
