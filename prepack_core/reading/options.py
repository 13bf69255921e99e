"""What the user has said about the layout of the demand, by flags, parameters or answers."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from prepack_core.common.text import listed, quoted
from prepack_core.model import Fault, InputError
from prepack_core.settings.table import SETTINGS, setting_of_flag
from prepack_core.sheets.grid import Area, column_index

from .cells.text import fold
from .cells.vocabulary import matching_key, yes_or_no
from .report import suggestion

DECIMAL_MARKS = {"point": ".", "dot": ".", ".": ".", "comma": ",", ",": ","}
# For each setting with a fixed set of values: the words that it accepts, and what each means.
_CHOICES = {
    "stores_in": {"rows": "rows", "row": "rows", "down": "rows"}
    | {"columns": "columns", "column": "columns", "across": "columns"},
    "totals": {"check": "check", "skip": "skip", "keep": "keep"},
    "decimal_mark": DECIMAL_MARKS,
    "date_order": {"day": "day", "month": "month", "year": "year"}
    | {"dmy": "day", "mdy": "month", "ymd": "year"},
}
# The settings whose value is usually a header, and so shows which row is the header row.
_SETTINGS_THAT_NAME_A_HEADER = {
    f"{role}_column" for role in ("store", "style", "item", "colour", "size", "quantity")
}
# A text this short may be a column's letter rather than its header.
_LONGEST_COLUMN_LETTERS = 2
_MOST_HEADERS_SHOWN = 12


@dataclass(frozen=True)
class LayoutAnswer:
    """One answer to a question about the layout: the settings that it gives.

    Answers are joined with `+`. The empty answer is false, and is never offered.
    """

    # The name and the text of each setting. A setting that may be repeated can come several times.
    settings: tuple[tuple[str, str], ...] = ()

    @classmethod
    def from_flags(cls, flags: Sequence[str]) -> "LayoutAnswer":
        """Read an answer back from a fault's `suggestions` or from a cell of the Layout sheet."""
        return cls(tuple(settings_of(flags)))

    @property
    def flags(self) -> tuple[str, ...]:
        """The answer as arguments to add to a command."""
        flags = []
        for name, text in self.settings:
            flags.append(SETTINGS[name].flag)
            if not SETTINGS[name].is_switch:
                flags.append(text)
        return tuple(flags)

    def gives(self, setting: str) -> bool:
        """Whether the answer gives a value to the setting of this name."""
        return any(name == setting for name, _ in self.settings)

    def __add__(self, other: "LayoutAnswer") -> "LayoutAnswer":
        return LayoutAnswer(self.settings + other.settings)

    def __bool__(self) -> bool:
        return bool(self.settings)


def answer(**settings: str) -> LayoutAnswer:
    """Make the answer that gives these settings, as in `answer(stores_in="rows")`."""
    return LayoutAnswer(tuple(settings.items()))


class LayoutQuestion(Fault):
    """A fault that has answers. The reader uses `answers`; `suggestions` shows them as flags."""

    # Likeliest first. It is no field of the dataclass, because a fault's fields are its JSON.
    answers: tuple[LayoutAnswer, ...] = ()


def with_answers(fault: Fault, answers: Iterable[LayoutAnswer]) -> Fault:
    """Make a fault into a question with these answers, which must be likeliest first.

    Empty and repeated answers are dropped. If none is left, the fault stays as it is.
    """
    offered = tuple(filter(None, dict.fromkeys(answers)))
    if not offered:
        return fault
    flags = tuple(each.flags for each in offered)
    question = LayoutQuestion(fault.cause, fault.remedy, fault.sheet, fault.cell, flags)
    question.answers = offered
    return question


@dataclass(frozen=True)
class Given:
    """The text that the user gave for one setting, and where it was given."""

    text: str
    # What messages call the setting.
    title: str
    # A blank `Fault` that holds only the sheet and cell, or neither for a flag. `refusal` copies it
    # and fills in the cause and the remedy.
    place: Fault

    def entries(self) -> list[str]:
        """Split the text at semicolons and line breaks or, if it has none, at commas.

        With semicolons between them, the entries may so hold commas. Blank ones are dropped.
        """
        separator = "[;\n]" if re.search("[;\n]", self.text) else ","
        return list(filter(None, map(str.strip, re.split(separator, self.text))))

    def refusal(self, cause: str, remedy: str) -> InputError:
        """Return an error that blames this setting, at its cell if it was given in one."""
        return InputError([replace(self.place, cause=f"{self.title}: {cause}", remedy=remedy)])


@dataclass(frozen=True)
class Options:
    """The settings that guide the reader, as text by name. Test with `name in options`.

    The methods interpret a setting, and raise `InputError` if its text makes no sense.
    """

    given: Mapping[str, Given] = field(default_factory=dict)
    # The names on the workbook's plan sheets. A plan was made for them, so the reader takes them
    # as stores and items without question.
    known_stores: frozenset[str] = frozenset()
    known_items: tuple[str, ...] = ()
    # Whether the table holds past sales, from which demand is to be built.
    is_sales: bool = False

    def __contains__(self, option: str) -> bool:
        return option in self.given

    def text(self, option: str) -> str | None:
        """Return a setting's text, or None if it was not given."""
        return self.given[option].text if option in self else None

    def choice(self, option: str) -> str | None:
        """Return which of its fixed values a setting has, or None if it was not given."""
        if option not in self:
            return None
        given, choices = self.given[option], _CHOICES[option]
        if given.text.casefold() not in choices:
            first_word_for = {meaning: word for word, meaning in reversed(choices.items())}
            remedy = f"Write {' or '.join(reversed(first_word_for.values()))}."
            raise given.refusal(f"{quoted(given.text)} is not a choice.", remedy)
        return choices[given.text.casefold()]

    def is_on(self, option: str) -> bool:
        """Whether a yes/no setting was given as Yes."""
        if option not in self:
            return False
        given = self.given[option]
        is_yes = yes_or_no(given.text)
        if is_yes is None:
            raise given.refusal(f"{quoted(given.text)} is not a choice.", "Write yes or no.")
        return is_yes

    def parts(self, option: str) -> list[str]:
        """Split a setting that holds a list at its commas, semicolons and line breaks."""
        return list(filter(None, map(str.strip, re.split("[,;\n]", self.text(option) or ""))))

    def answered(self, chosen: LayoutAnswer, location: Fault | None = None) -> "Options":
        """Return these options with an answer added.

        `location` is a blank `Fault` with the sheet and cell where the answer was chosen, if any.
        """
        given = dict(self.given)
        for option, text in chosen.settings:
            if SETTINGS[option].is_cumulative and option in given:
                text = f"{given[option].text}; {text}"
            given[option] = Given(text, SETTINGS[option].title, location or Fault(""))
        return replace(self, given=given)

    def area(self) -> Area | None:
        """Return the cells that Demand range names, or None if it was not given."""
        if "range" not in self:
            return None
        try:
            return Area.parse(self.given["range"].text)
        except ValueError as error:
            raise self.given["range"].refusal(str(error), "Write it as B4:H60.") from None

    def named_headers(self) -> set[str]:
        """Return the headers that the settings name, folded. They help to find the header row."""
        texts = (g.text for name, g in self.given.items() if name in _SETTINGS_THAT_NAME_A_HEADER)
        return {fold(text) for text in texts if len(text) > _LONGEST_COLUMN_LETTERS}

    def columns(
        self, option: str, headers: Mapping[int, str], is_transposed: bool = False
    ) -> list[int]:
        """Return the columns that a setting names by header, letter or range of letters.

        In a transposed table the setting names rows of the sheet instead, by label or number.
        """
        if option not in self:
            return []
        given, parts = self.given[option], self.parts(option)
        # A header may itself hold a comma, so the whole text is tried first.
        if whole := _columns_by_header(given.text, headers, ignore_punctuation=len(parts) < 2):
            return whole
        found: list[int] = []
        for part in parts:
            columns = find_columns(part, headers, is_transposed)
            if not columns:
                cause = f"the demand has no column {quoted(part)}."
                raise given.refusal(cause, remedy_for_unknown_header(part, headers))
            found += columns
        return list(dict.fromkeys(found))

    def column(
        self, option: str, headers: Mapping[int, str], is_transposed: bool = False
    ) -> int | None:
        """Return the one column that a setting names, or None if it was not given."""
        columns = self.columns(option, headers, is_transposed)
        if option in self and len(columns) != 1:
            given = self.given[option]
            raise given.refusal(f"{quoted(given.text)} is not one column.", "Give its letter.")
        return columns[0] if columns else None


def settings_of(flags: Sequence[str]) -> list[tuple[str, str]]:
    """Parse an answer that was written as flags into the name and text of each setting.

    Raises `ValueError` if a flag is unknown or lacks its value.
    """
    settings, rest = [], iter(flags)
    for flag in rest:
        setting = setting_of_flag(flag)
        if setting is None:
            raise ValueError(f"{flag} is not the flag of a setting.")
        text = "yes" if setting.is_switch else next(rest, None)
        if text is None:
            raise ValueError(f"{flag} has no value.")
        settings.append((setting.name, text))
    return settings


def remedy_for_unknown_header(text: str, headers: Mapping[int, str]) -> str:
    """Word the remedy for naming a column that is not there: the nearest header, and a list."""
    known = [header for header in headers.values() if header]
    shown = listed(map(quoted, known), _MOST_HEADERS_SHOWN)
    return f"{suggestion(text, known)}Its headers are {shown}."


def find_columns(text: str, headers: Mapping[int, str], is_transposed: bool = False) -> list[int]:
    """Find the columns that `text` names by their header, or else by letters. There may be none."""
    return _columns_by_header(text, headers) or _columns_by_position(text, headers, is_transposed)


def _columns_by_header(
    text: str, headers: Mapping[int, str], ignore_punctuation: bool = True
) -> list[int]:
    """Find the columns headed `text`: exactly, or in any case, or with any punctuation."""
    for form in (str, fold, matching_key) if ignore_punctuation else (str, fold):
        wanted = form(text)
        found = [column for column, header in headers.items() if form(header) == wanted]
        if wanted and found:
            return found
    return []


def _columns_by_position(text: str, headers: Mapping[int, str], is_transposed: bool) -> list[int]:
    """Find the columns at `D`, `column D` or `D:K`; if transposed, at `4`, `row 4` or `4:9`."""
    end = r"(\d{1,7})" if is_transposed else "([A-Z]{1,3})"
    match = re.fullmatch(rf"(?:COLUMN |ROW )?{end}(?: ?[:-] ?{end})?", text.upper())
    if not match:
        return []
    ends = (match[1], match[2] or match[1])
    first, last = sorted(int(each) - 1 if is_transposed else column_index(each) for each in ends)
    return [column for column in headers if first <= column <= last]
