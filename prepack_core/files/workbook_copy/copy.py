"""Adds the result sheets to a copy of a buyer's workbook, and checks that the copy reads back."""

from collections.abc import Mapping, Sequence
from io import BytesIO
from zipfile import ZipFile

from prepack_core.model import InputError, Plan, Problem
from prepack_core.reading import Reading, read_plan
from prepack_core.reading.parameter_edits import Edit, parameter_edits
from prepack_core.reading.planned import read_problem_of_plan
from prepack_core.reading.sheet_names import find_sheet, other_sheets
from prepack_core.settings.declaration import Section
from prepack_core.settings.table import PROBLEM_SETTINGS
from prepack_core.sheets import names
from prepack_core.sheets.description import (
    FORMAT_NAME,
    FORMAT_VERSION,
    Sheet,
    renamed,
)
from prepack_core.sheets.grid import Book

from ..formats.xlsx import DAMAGE_ERRORS, open_xlsx
from .drawn_sheets import DrawnSheets
from .earlier_results import EarlierResults
from .package import ROOT, NotKeptError, Package
from .parameters import edit_parameters, new_parameters_sheet
from .styles import StyleMerger
from .workbook_lists import WorkbookLists

# These change how a plan is searched for, but not the problem. So their flags are not written to
# the copy, which keeps the buyer's own values.
_SEARCH_SETTINGS = {
    name for name, setting in PROBLEM_SETTINGS.items() if setting.section is Section.SEARCH
}
# What a damaged part can raise here. The reader may have had no need of that part.
_DAMAGE = (*DAMAGE_ERRORS, SyntaxError, TypeError, AttributeError)


def copy_with_results(
    original: bytes,
    settings: Mapping[str, object],
    reading: Reading,
    plan: Plan,
    sheets: Sequence[Sheet],
) -> tuple[bytes, list[str]]:
    """Return a copy of the workbook `original` with the result `sheets` added, and notices.

    `settings` are the flags, which are written to Parameters so that the copy reads the same
    without them. Raises `NotKeptError` if no copy can be made that reads back as the problem of
    `reading` and as `plan`.
    """
    try:
        parameters, edits = _edits_for_flags(_book(original), settings, reading.sheet)
        copy = _WorkbookCopy(original)
        copy.add(sheets, parameters, edits)
    except _DAMAGE as error:
        raise NotKeptError(f"a part of it is damaged ({type(error).__name__}: {error})") from error
    content = copy.package.to_bytes()
    _require_reads_back(content, reading.problem, plan)
    return content, copy.notices


def _edits_for_flags(
    book: Book, settings: Mapping[str, object], demand_sheet: str
) -> tuple[str, list[Edit]]:
    """Return the name of the Parameters sheet, and the cells to write there, which may be none."""
    if demand_sheet not in (find_sheet(book, names.DEMAND), *other_sheets(book)):
        # The demand's sheet is named like one of ours, and was found only because it was the
        # only sheet. The copy has more sheets, so Parameters must name it.
        settings = {**settings, "sheet": demand_sheet}
    settings = {name: value for name, value in settings.items() if name not in _SEARCH_SETTINGS}
    return parameter_edits(book, settings) if settings else (names.PARAMETERS, [])


def _book(content: bytes) -> Book:
    """Open the bytes of a workbook with our own reader."""
    return open_xlsx(ZipFile(BytesIO(content)), "the copy")


def _require_reads_back(content: bytes, problem: Problem, plan: Plan) -> None:
    """Raise `NotKeptError` unless the copy gives the same problem and ships the same units.

    The solver, the time limit and the seed may differ.
    """
    try:
        book = _book(content)
        found = read_problem_of_plan(book).problem
        ignored = {"parameters": _SEARCH_SETTINGS}
        is_same = found.model_dump(exclude=ignored) == problem.model_dump(exclude=ignored)
        if is_same:
            is_same = (read_plan(book, found).plan.shipped() == plan.shipped()).all()
    except InputError as error:
        raise NotKeptError(f"the copy would not pass check ({error.faults[0]})") from error
    if not is_same:
        raise NotKeptError("the copy would not read back with the same demand, rules and plan")


class _WorkbookCopy:
    """The buyer's package while our sheets are added to it."""

    def __init__(self, original: bytes) -> None:
        self.package = Package(original)
        self.notices: list[str] = []
        self._lists = WorkbookLists(self.package)

    def add(self, results: Sequence[Sheet], parameters: str, edits: Sequence[Edit]) -> None:
        """Put `results` in place of earlier ones, and make `edits` on the sheet `parameters`."""
        lists, earlier = self._lists, EarlierResults(self.package, self._lists)
        earlier.clear()
        self.notices += earlier.notices
        results = renamed(results, {each.name: self._name_for(each, earlier) for each in results})
        # The tab that is selected says so in its own part. Selecting one of ours as well would
        # group the two, and Excel would then type into both.
        selected = results[0].name if lists.active_sheet in earlier.sheets else None
        sheets = [*results, *self._drop_unneeded(earlier, results)]
        has_parameters = parameters in lists.sheet_names
        if edits and not has_parameters:
            sheets.insert(0, new_parameters_sheet(parameters, edits))

        drawn = DrawnSheets(sheets, selected, earlier.code_names)
        styles_part = self._styles_part(drawn)
        style_sheet = self.package.read_xml(styles_part)
        styles = StyleMerger(style_sheet, drawn.styles())
        for sheet in sheets:
            lists.put_sheet(sheet.name, drawn.copy_into(self.package, sheet, styles), drawn.lists)
        if edits and has_parameters:
            self.notices += edit_parameters(self.package, lists, parameters, edits, styles)
        self.package.write_xml(styles_part, style_sheet)

        if selected:
            lists.open_on(selected)
        if earlier.sheets or (edits and has_parameters):
            # The buyer's formulas may depend on the cells that have changed.
            lists.calculate_on_opening()
        lists.define_name(FORMAT_NAME, str(FORMAT_VERSION))
        lists.save()
        if self.package.related(ROOT, "origin"):
            self.notices.append("The workbook's digital signature does not hold for the copy.")

    def _name_for(self, result: Sheet, earlier: EarlierResults) -> str:
        """Return the name for a result. It gets a suffix if it had one, or its own is taken."""
        suffixed = result.name + names.OWN_SUFFIX
        taken = {name.casefold() for name in self._lists.sheet_names if name not in earlier.sheets}
        if suffixed.casefold() in taken:
            if result.name == names.WORKINGS:
                raise NotKeptError(
                    "its cells that were pasted from results still refer to earlier plans. Copy "
                    "them, and paste them as values"
                )
            raise NotKeptError(f'its sheet "{suffixed}" has a name that a result needs. Rename it')
        if suffixed in earlier.sheets or result.name.casefold() in taken:
            return suffixed
        return result.name

    def _drop_unneeded(self, earlier: EarlierResults, results: Sequence[Sheet]) -> list[Sheet]:
        """Remove the earlier results that have no successor, such as Loose units or Faults.

        One that the buyer's cells refer to must keep its place. A blank sheet is returned for it.
        """
        blank, successors = [], {sheet.name for sheet in results}
        for name in earlier.sheets:
            if name in successors:
                continue
            if name in earlier.referred_to:
                blank.append(Sheet(name, [], is_result=True))
            else:
                self._lists.remove_emptied_sheet(name)
        return blank

    def _styles_part(self, drawn: DrawnSheets) -> str:
        """Return the path of the buyer's style sheet, after adding an empty one if it has none."""
        if link := self.package.related(self._lists.part, "styles"):
            return link.part
        part = self.package.import_part(drawn.package, drawn.styles_part)
        self.package.relate(self._lists.part, "styles", part)
        style_sheet = drawn.styles()
        style_sheet.clear()
        self.package.write_xml(part, style_sheet)
        return part
