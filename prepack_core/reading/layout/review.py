"""Work out all that the Layout sheet shows: the columns, the open questions, and a preview."""

from dataclasses import replace

from prepack_core.model import Fault
from prepack_core.settings.table import SETTINGS
from prepack_core.sheets.grid import Book, column_letters
from prepack_core.sheets.layout_sheet import ROLE_CHOICES

from ..demand.reader import read_demand
from ..demand.summing.demand import Demand
from ..options import LayoutAnswer, Options
from ..report import Report
from ..results import LayoutPreview, LayoutReview
from ..sheet_names import demand_sheet
from .book_options import options_before_choices, without_overruled_plan_items
from .choices import Choices, headers_of, read_choices


def review_layout(book: Book) -> LayoutReview:
    """Read the demand with the buyer's choices so far, and report how far the reading got.

    Faults of the demand are part of the result. `InputError` is raised only if the Layout sheet
    itself cannot be read.
    """
    options, choices = options_before_choices(book), read_choices(book)
    has_moved = bool(choices) and not choices.still_fit(book, options)
    if has_moved:
        choices = _carry_over_choices(choices, headers_of(book, options) or {})
    options = choices.applied_to(options)
    demand, report = _try_reading(book, options)
    faults = sorted(dict.fromkeys(report.faults), key=lambda fault: not fault.suggestions)
    return LayoutReview(
        report.columns,
        {column_letters(column): role for column, role in choices.roles.items()},
        tuple(chosen.flags for chosen in choices.answers),
        tuple(faults),
        _preview(book, options, demand, faults),
        has_moved,
    )


def _preview(
    book: Book, options: Options, demand: Demand | None, faults: list[Fault]
) -> LayoutPreview | None:
    """Return the demand after the first answer to any question, or None if faults remain."""
    is_supposed = bool(faults and faults[0].suggestions)
    if is_supposed:
        chosen = LayoutAnswer.from_flags(faults[0].suggestions[0])
        demand, report = _try_reading(book, options.answered(chosen))
        faults = report.faults
    if demand is None or faults:
        return None
    return LayoutPreview(demand.stores, demand.items, demand.units, is_supposed)


def _try_reading(book: Book, options: Options) -> tuple[Demand | None, Report]:
    """Read the demand, and return it (None if it was refused) with the report of its faults."""
    report, demand = Report(), None
    with report.collecting_faults():
        demand = read_demand(
            book.sheet(demand_sheet(book, options)), without_overruled_plan_items(options), report
        )
    return demand, report


def _carry_over_choices(choices: Choices, headers: dict[int, str]) -> Choices:
    """Return the choices that still apply now that the demand's columns have these `headers`.

    A role moves with its header. An answer stays if every column that it names is still there
    under the same header. A choice that lists the columns or cells of demand is dropped, as it
    would leave out any that are new.
    """
    texts = list(headers.values())
    column_of = {text: column for column, text in headers.items() if texts.count(text) == 1}
    roles = {
        column_of[choices.headers[column]]: role
        for column, role in choices.roles.items()
        if choices.headers[column] in column_of
    }

    def still_applies(option: str, text: str) -> bool:
        """Whether one setting of an answer means the same under the new headers."""
        if option in ("demand_columns", "range"):
            return False
        names_columns = SETTINGS[option].role is not None
        return not names_columns or all(part in column_of for part in text.split(","))

    answers = [
        chosen
        for chosen in choices.answers
        if all(still_applies(option, text) for option, text in chosen.settings)
    ]
    roles = {c: role for c, role in roles.items() if ROLE_CHOICES[role] != "demand_columns"}
    kept: list[int | LayoutAnswer] = [*roles, *answers]
    chosen_at = dict.fromkeys(kept, Fault("", sheet=choices.sheet))
    return replace(
        choices, headers=headers, read_as={}, roles=roles, answers=answers, chosen_at=chosen_at
    )
