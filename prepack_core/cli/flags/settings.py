"""Makes a flag of each declared setting, and hands a command the values of those that were used."""

from collections.abc import Collection
from enum import StrEnum
from inspect import Parameter
from pathlib import Path
from typing import Annotated, Any

import typer

from prepack_core.settings import table, values
from prepack_core.settings.declaration import FOLDED_SECTIONS, Section, Setting

from ..help import HELP_ALL, MAIN_SETTINGS, Folded
from .sharing import CommandDecorator, adding_flags

# The values of the flags that were used, by the names of their settings.
Overrides = dict[str, Any]

_MAIN_SECTIONS = [section for section in Section if section not in FOLDED_SECTIONS]


def _flag(setting: Setting, value_type: Any, heading: str | None) -> Parameter:
    """Make the function parameter from which typer builds a setting's flag."""
    if setting.is_switch:
        spelling, placeholder = f"{setting.flag}/{setting.negated_flag}", None
        value_type = bool
    else:
        spelling, placeholder = setting.flag, setting.placeholder or setting.accepts.placeholder
    option = typer.Option(
        spelling,
        metavar=placeholder,
        help=setting.flag_help or setting.help,
        show_default=False,
        rich_help_panel=heading,
        case_sensitive=False,
        readable=False,
    )
    given_type: Any = list[value_type] if setting.is_repeatable else value_type
    annotation: Any = Annotated[given_type | None, option]
    return Parameter(setting.name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def _given_flags(help_all: bool = False, **given: Any) -> Overrides:
    """Keep only the flags that were given. typer passes None or an empty list for the rest."""
    return {name: value for name, value in given.items() if value not in (None, [])}


def _override_flags(settings: Collection[Setting], main: Collection[str]) -> CommandDecorator:
    """Make a decorator that adds the flags of `settings`, and passes them as `overrides`.

    `main` holds the sections, and the names of single settings, that `--help` explains.
    The values stay text, so that the reader refuses a bad flag in the same words as a bad cell.
    """
    flags = [HELP_ALL]
    for section in Section:
        for setting in (each for each in settings if each.section is section):
            is_main = section in main or setting.name in main
            flags.append(_flag(setting, str, MAIN_SETTINGS if is_main else Folded(section)))
    return adding_flags(flags, _given_flags, "overrides")


def _python_type(setting: Setting) -> Any:
    """Return the type to which typer converts a flag that goes straight into `ExportOptions`."""
    if setting.accepts.choices:
        return StrEnum(setting.title, {choice: choice for choice in setting.accepts.choices})
    if setting.accepts is values.FILE:
        return Path
    return int if setting.accepts.kind == "whole" else str


def _export_arguments(**given: Any) -> dict[str, Any]:
    """Turn the document flags that were used into arguments for `ExportOptions`."""
    arguments = _given_flags(**given)
    for name, value in arguments.items():
        if isinstance(value, StrEnum):
            arguments[name] = value.value
        elif isinstance(value, list):
            arguments[name] = tuple(value)
    return arguments


def _document_flags(heading: str) -> CommandDecorator:
    """Make a decorator that adds the export's flags, and passes them as `document_flags`."""
    flags = [_flag(each, _python_type(each), heading) for each in table.EXPORT_SETTINGS.values()]
    return adding_flags(flags, _export_arguments, "document_flags")


_PROBLEM_AND_LAYOUT = table.PROBLEM_SETTINGS | table.LAYOUT_SETTINGS

with_problem_flags = _override_flags(_PROBLEM_AND_LAYOUT.values(), [*_MAIN_SECTIONS, "time_limit"])
with_buy_flags = _override_flags(
    (table.BUY_SETTINGS | _PROBLEM_AND_LAYOUT).values(),
    [Section.BASICS, Section.BUY, "configurations", "capacities"],
)
with_season_flags = _override_flags(
    (table.SEASON_SETTINGS | table.BUY_SETTINGS | _PROBLEM_AND_LAYOUT).values(),
    [*_MAIN_SECTIONS, Section.SEASON, "time_limit"],
)
with_document_flags = _document_flags("Documents")
with_folded_document_flags = _document_flags(Folded(Section.EXPORT))
