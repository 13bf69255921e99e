"""Plain-text help: the main flags with their help, and the others by name under their subjects."""

from inspect import Parameter
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

MAIN_SETTINGS = "Main settings (a flag overrides the sheet)"

_MORE = "More settings (--help-all explains each)"
# The key in the context's `meta` that asks for every flag's help.
_SHOW_ALL = "prepack.help_all"
_SUBJECT_WIDTH = 15


class Folded(str):
    """A heading whose flags `--help` only names. `--help-all` explains them."""


class SectionedHelp(TyperCommand):
    """A command whose help groups its flags by `rich_help_panel`, without loading rich."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        """Write the arguments and flags under their headings, the folded ones last."""
        shown: dict[str, list[tuple[str, str]]] = {
            "Arguments": [],
            MAIN_SETTINGS: [],
            "Options": [],
        }
        folded: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                heading = _heading(parameter)
                sections = folded if isinstance(heading, Folded) else shown
                sections.setdefault(heading, []).append(record)
        if ctx.meta.get(_SHOW_ALL):
            shown, folded = shown | folded, {}
        for heading, records in shown.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records)
        if folded:
            with formatter.section(_MORE):
                for heading, records in folded.items():
                    _write_names(formatter, heading, [spelling for spelling, _ in records])


def _heading(parameter: Any) -> str:
    """Return the heading under which an argument or a flag is listed."""
    default = "Arguments" if parameter.param_type_name == "argument" else "Options"
    return getattr(parameter, "rich_help_panel", None) or default


def _write_names(formatter: Any, subject: str, flags: list[str]) -> None:
    """Write a subject and its flags on as few lines as fit. No flag is broken at a hyphen."""
    line = f"  {subject:<{_SUBJECT_WIDTH}}{flags[0]}"
    for flag in flags[1:]:
        if len(f"{line}, {flag},") > formatter.width:
            formatter.write(f"{line},\n")
            line = f"  {'':<{_SUBJECT_WIDTH}}{flag}"
        else:
            line += f", {flag}"
    formatter.write(f"{line}\n")


def _show_all(ctx: typer.Context, wanted: bool) -> None:
    """Print the help of every flag and exit, if `--help-all` was given."""
    if wanted:
        ctx.meta[_SHOW_ALL] = True
        typer.echo(ctx.get_help())
        ctx.exit()


_HELP_ALL = typer.Option(
    "--help-all", callback=_show_all, is_eager=True, help="Explain every flag and exit."
)
# The function parameter that gives a command `--help-all`.
HELP_ALL = Parameter(
    "help_all", Parameter.KEYWORD_ONLY, default=False, annotation=Annotated[bool, _HELP_ALL]
)
