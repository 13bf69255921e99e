"""`prepack season`: plan every style of one demand file."""

from prepack_core.console.reporting import reporting_failures
from prepack_core.console.terminal import say

from ..flags import batch as flags
from ..flags.common import InputPath, JsonPath, NoAdvice, OnHandFile, StoresFile
from ..flags.settings import Overrides, with_season_flags


@with_season_flags
@flags.with_run_flags
def season(
    source: InputPath,
    output: flags.OutputFolder,
    stores: StoresFile = None,
    on_hand: OnHandFile = None,
    json_path: JsonPath = None,
    no_advice: NoAdvice = False,
    *,
    run_flags: flags.RunFlags,
    overrides: Overrides,
) -> None:
    """Plan every style of one demand file, or of a buy plan with its sales.

    Writes <style>.plan.xlsx for each, season.xlsx and season.json. A second run skips the styles
    that have not changed. If a style fails, the others are still planned and the exit status is 1.
    """
    with reporting_failures(
        json_path, source, output / "season.xlsx", flags.register_of(run_flags)
    ):
        from prepack_core.season.api import season_of_file
        from prepack_core.season.sheets.wording import headline, sharing_in_words
        from prepack_core.season.source import season_paths

        # The export's options wait for the workbook's rows, which its flags may need.
        options = flags.batch_options(
            run_flags | {"export": None}, overrides=overrides, advice=not no_advice
        )
        with flags.terminal_display() as display:
            done = season_of_file(
                source, output, options, display, run_flags["export"], stores, on_hand
            )
        say(headline(done), *sharing_in_words(done))
        flags.end_run(done.to_json(), season_paths(output), json_path)
