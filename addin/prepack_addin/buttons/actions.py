"""One function for each button of the ribbon.

Most take the clicked workbook and return the message to show. Long work is only started here, and
runs in the processes of `jobs`.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from prepack_core.common.text import counted
from prepack_core.failures import ExitStatus, Failure
from prepack_core.files.documents_folder import documents_folder
from prepack_core.model import Fault, InputError, NoPlanError, Plan, check
from prepack_core.model.explain.collisions import find_collisions
from prepack_core.model.explain.warnings import input_warnings
from prepack_core.model.orders.totals import OrderTotals
from prepack_core.reading import PlanReading, Reading, read_plan, read_problem, steps
from prepack_core.reading.advice import advised_settings
from prepack_core.reading.planned import read_planned
from prepack_core.reading.results import ExportRows
from prepack_core.reading.unused import unused_notices
from prepack_core.season.styles import read_season
from prepack_core.sheets import names
from prepack_core.solvers import review
from prepack_core.warehouse import BrokenPlanError, ExportOptions
from prepack_core.warehouse.workbook_options import export_options
from prepack_core.writing import result_sheets, template_sheets
from prepack_core.writing.results.order_words import order_sentence
from prepack_core.writing.results.workings import is_live

from ..excel import xw
from ..excel.connection import location_of, open_book, retry_in_excel, retry_while_busy
from ..excel.parameters import set_parameters
from ..excel.platforms.this_platform import platform_calls
from ..excel.protected_view import minding_protected_view, require_no_protected_view
from ..excel.reading import live_book, located_book
from ..excel.results import fill_new_book, require_writable_sheets, write_sheets
from ..excel.settings import clear_old_status, restore_settings
from ..excel.totals import is_laid_out_as, plan_tables_in, refresh_totals
from ..jobs import process, watcher
from ..jobs.folder import Job, JobRequest, SeasonRequest, one_at_a_time
from ..jobs.leftovers import undelivered_news
from ..sheets.faults import FAULTS, remove_faults, report_faults
from ..sheets.layout import current_layout, has_layout
from ..system.messages import AddinError, Message, failure_message, fit_in_message_box, log
from ..system.workbook_location import WorkbookLocation

_PLAN_SHEETS = [name for name in names.RESULT_SHEETS if name != names.TRADEOFF]
# The United States, Canada and Mexico, as Excel numbers them.
_LETTER_PAPER_COUNTRIES = (1, 2, 52)


def perform(action: Callable[[xw.Book], Message], book: xw.Book) -> Message:
    """Run a button's action and return its message, turning any error into a message too.

    First it clears up after earlier clicks that crashed or could not reach Excel. The caller must
    hold the lock of `one_at_a_time`. Behind a Protected View window, it raises `AddinError`.
    """
    app = retry_while_busy(lambda: book.app)
    retry_while_busy(lambda: require_no_protected_view(app))
    restore_settings(app)
    retry_in_excel(app, lambda: clear_old_status(app))
    news = undelivered_news()
    try:
        message = minding_protected_view(app, lambda: action(book))
    except InputError as error:
        log.info("Invalid input: %s", error)
        message = report_faults(book, error.faults)
    except Exception as error:
        message = failure_message(error)
    return message.followed_by(*news)


def new_template(book: xw.Book, example: bool = False) -> Message:
    """Draw the template in the blank workbook that the ribbon has just added."""
    refusals = fill_new_book(book, template_sheets(example))
    return Message("The template is ready.", quiet=True).followed_by(*refusals)


def new_example(book: xw.Book) -> Message:
    """Draw the filled-in example in the blank workbook that the ribbon has just added."""
    return new_template(book, example=True)


def build_demand(book: xw.Book) -> Message:
    """Build demand from the workbook's sales, and put it in a new workbook."""
    # Imported here, so that the other buttons do not wait for the forecast's libraries to load.
    from .build_demand import build_demand

    return build_demand(book)


def validate(book: xw.Book) -> Message:
    """List the workbook's faults and conflicting rules, or else say what was read from it.

    Once the workbook can be read, its Layout sheet, if it has one, is redrawn too.
    """
    reading = _read(book, steps.VALIDATE)
    if has_layout(book):
        with suppress(AddinError):
            write_sheets(book, [current_layout(book)])
    if collisions := find_collisions(reading.problem):
        error = NoPlanError(True, collisions)
        faults = [Fault(collision.message) for collision in collisions]
        return report_faults(book, faults, error.headline, Failure.of(error).status)
    remove_faults(book)
    remarks = [*reading.skipped, *reading.notices, *input_warnings(reading.problem)]
    message = Message(f"No faults. {reading.description}")
    return message.followed_by(fit_in_message_box(remarks)) if remarks else message


def show_layout(book: xw.Book) -> Message:
    """Draw the Layout sheet, which shows how each column of the demand is read."""
    refusals = write_sheets(book, [current_layout(book)])
    return Message("The Layout sheet is ready.", quiet=True).followed_by(*refusals)


def optimize(book: xw.Book) -> Message:
    """Start the search for a plan in the background."""
    return _start_in_background(_optimize_request(book))


def apply_advice(book: xw.Book, number: int) -> Message:
    """Put the settings of Summary's advice `number` on Parameters, and optimize again."""
    settings = retry_while_busy(lambda: advised_settings(live_book(book), number))
    if settings is None:
        return Message(
            f'Summary has no Advice {number}. Optimize lists advice under "What the rules cost", '
            "but only when changing a rule would save a lot."
        )
    # Find any fault or protected sheet before the buyer's settings are changed.
    _read(book)
    retry_while_busy(lambda: require_writable_sheets(book, [*_PLAN_SHEETS, FAULTS]))
    retry_while_busy(lambda: set_parameters(book, settings))
    return optimize(book)


def optimize_and_wait(name: str | None, report: Callable[[float, str], None]) -> Message:
    """Optimize an open workbook and wait until the result is in it, with no macro involved.

    `name` is the workbook's name, or None for the active one. `report` is called with the fraction
    of the time limit that has passed, and a line of status.
    """

    def action(book: xw.Book) -> Message:
        job = Job.create(_optimize_request(book))
        message = watcher.run_and_deliver(job, report)
        job.close()
        return message

    with one_at_a_time():
        return perform(action, retry_while_busy(lambda: open_book(name)))


def tradeoff(book: xw.Book) -> Message:
    """Start comparing different numbers of configurations in the background."""
    reading = _read(book, steps.TRADEOFF)
    retry_while_busy(lambda: require_writable_sheets(book, [names.TRADEOFF, FAULTS]))
    return _start_in_background(
        JobRequest("tradeoff", retry_while_busy(lambda: location_of(book)), reading)
    )


def season(book: xw.Book) -> Message:
    """Start planning every style of the workbook in the background, keeping any edited plans.

    If the workbook has only sales, add a Styles sheet and tell the buyer what to fill in.
    """
    # Imported here for the same reason as in `build_demand`.
    from .buy_plan import FIRST_STEP, sheets_for_a_buy_plan

    if missing := retry_while_busy(lambda: sheets_for_a_buy_plan(live_book(book))):
        refusals = write_sheets(book, missing, remove=[FAULTS])
        return Message(FIRST_STEP).followed_by(*refusals)
    return _start_season(book, exporting=False)


def _start_season(book: xw.Book, *, exporting: bool) -> Message:
    """Read the season, and start bringing its folder up to date."""
    location = retry_while_busy(lambda: location_of(book))
    season_input = retry_while_busy(
        lambda: read_season(located_book(book), overrides={}, origin=location.full_name)
    )
    retry_while_busy(lambda: require_writable_sheets(book, [*names.SEASON_SHEETS, FAULTS]))
    folder = _output_folder(location, "season")
    options = _export_options(book, season_input.export_rows) if exporting else None
    return _start_in_background(SeasonRequest(location, season_input, folder, options))


def stop() -> Message:
    """Ask every running job to stop and keep the best plan that it has so far."""
    running = [job for job in Job.unfinished() if not job.has_ended()]
    for job in running:
        job.stop()
    return Message("Stopping.", quiet=True) if running else Message("No search is running.")


def check_plan(book: xw.Book) -> Message:
    """Cost the plan as the buyer has edited it, and list the rules that it breaks.

    The sheets that are calculated from the plan are redrawn. On those that hold the plan itself,
    only the totals and generated pack codes change, so that what the buyer typed stays.
    """
    reading, edited = _read_with_plan(book, steps.CHECK)
    result = review(reading.problem, edited.plan)
    sheets = result_sheets(reading.problem, result, reading, edited)
    may_be_sorted = is_live(edited.plan)
    if not all(
        retry_while_busy(partial(is_laid_out_as, book, table, may_be_sorted=may_be_sorted))
        for table in plan_tables_in(sheets)
    ):
        # The buyer has rearranged the plan, so formulas would point to the wrong cells.
        sheets = result_sheets(reading.problem, result, reading, edited, formulas=False)
    remarks = [*unused_notices(reading.unused), *edited.notices]
    refusals = write_sheets(
        book,
        [sheet for sheet in sheets if sheet.name not in names.PLAN_TABLES],
        remove=[FAULTS],
        finish=lambda: remarks.extend(refresh_totals(book, sheets)),
    )
    remarks += refusals
    if faults := [edited.fault(each) for each in result.evaluation.violations]:
        headline = f"The plan breaks {counted(len(faults), 'rule')}."
        message = report_faults(book, faults, headline, ExitStatus.RULES_NOT_KEPT)
    else:
        order = order_sentence(OrderTotals.of(reading.problem, edited.plan), result.order.currency)
        message = Message(f"The plan keeps every rule. {order}")
    return message.followed_by(fit_in_message_box(remarks)) if remarks else message


def export(book: xw.Book) -> Message:
    """Check the plan, and start writing the warehouse's documents in the background.

    In the workbook of a season, these are the documents of the whole season.
    """
    if retry_while_busy(lambda: _shows_a_season(book)):
        return _start_season(book, exporting=True)
    reading, edited = _read_with_plan(book, steps.EXPORT)
    if violations := check(reading.problem, edited.plan).violations:
        faults = [edited.fault(each) for each in violations]
        return report_faults(book, faults, BrokenPlanError.headline, ExitStatus.RULES_NOT_KEPT)
    remove_faults(book)
    location = retry_while_busy(lambda: location_of(book))
    folder = _output_folder(location, "warehouse")
    options = _export_options(book, reading.export_rows)
    return _start_in_background(
        JobRequest("export", location, reading, edited.plan, folder, options)
    )


def _shows_a_season(book: xw.Book) -> bool:
    """Whether the workbook has a season's sheets, with one in front if it has a plan as well."""
    present = {sheet.name.removesuffix(names.OWN_SUFFIX) for sheet in book.sheets}
    if names.SEASON_SUMMARY not in present:
        return False
    if names.SHIPMENTS not in present:
        return True
    return book.sheets.active.name.removesuffix(names.OWN_SUFFIX) in names.SEASON_SHEETS


def _export_options(book: xw.Book, rows: ExportRows) -> ExportOptions:
    """Return the options that the workbook's rows give, with the paper of Excel's country."""
    country = retry_while_busy(lambda: platform_calls().regional_settings(book.app).country)
    return export_options(rows, {"paper": "letter" if country in _LETTER_PAPER_COUNTRIES else "a4"})


def _read(book: xw.Book, step: steps.Step = steps.SOLVE) -> Reading:
    """Read the problem from the open workbook."""
    return retry_while_busy(lambda: read_problem(located_book(book), step=step))


def _read_with_plan(book: xw.Book, step: steps.Step) -> tuple[Reading, PlanReading]:
    """Read the problem and the plan from the open workbook."""
    return retry_while_busy(lambda: read_planned(located_book(book), step))


def _optimize_request(book: xw.Book) -> JobRequest:
    """Describe a search, which starts from the workbook's plan if that can be read."""
    reading = _read(book)
    retry_while_busy(lambda: require_writable_sheets(book, [*_PLAN_SHEETS, FAULTS]))
    start: Plan | None = None
    with suppress(InputError):
        start = retry_while_busy(lambda: read_plan(live_book(book), reading.problem)).plan
    return JobRequest("optimize", retry_while_busy(lambda: location_of(book)), reading, start)


def _start_in_background(request: JobRequest | SeasonRequest) -> Message:
    """Create a job for `request`, and start the watcher process that runs it."""
    process.start("watcher", Job.create(request))
    return Message("Started.", quiet=True)


def _output_folder(location: WorkbookLocation, purpose: str) -> Path:
    """Return a folder named after the workbook: beside it if possible, or else in Documents."""
    return (location.folder or documents_folder()) / f"{Path(location.name).stem} {purpose}"
