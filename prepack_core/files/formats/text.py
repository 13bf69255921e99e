"""Opens CSV and other delimited text, which is read as a workbook with only a Demand sheet."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from prepack_core.model import Fault, InputError
from prepack_core.sheets import names
from prepack_core.sheets.grid import Book, Value, address

from .common import SheetParts, refusal
from .encodings import Encoding, find_encoding

_DELIMITERS = "\t;,|"
_SAMPLE_LINES = 200
_BATCH_LINES = 100
# Past this many distinct fields, new ones are no longer cached in `_SharedFields`.
_SHARED_FIELDS = 200_000


def open_text(data: bytes, name: str, given: str | None) -> Book:
    """Open a text file, finding its encoding and its delimiter.

    `name` is the file's name, for messages. `given` is the encoding that the user named, if any.
    """
    encoding = find_encoding(data, name, given)
    start = data[:262_144].decode(encoding.name, "ignore").lstrip("\ufeff")
    control_characters = len(re.findall(r"[\0-\x08\x0e-\x1f]", start[:1024]))
    if "\0" in start.rstrip("\0") and control_characters > 20:
        raise refusal(f'"{name}" is neither a workbook nor text.', "Save it as .xlsx or .csv.")
    # A first line such as `sep=;` tells Excel the delimiter.
    hint = re.match(r'"?sep=(.)"?[,;\t]*[\r\n]', start, re.I)
    delimiter = hint[1] if hint and hint[1] not in '" ' else _delimiter(start)
    parts = SheetParts(names.DEMAND, delimiter=delimiter)
    # Excel hides a `sep=` line, and cells are named as Excel shows them.
    steps = _read_lines(parts, data, encoding, name, skip_first=hint is not None)
    notices = [encoding.notice] if encoding.notice else []
    return Book({names.DEMAND: lambda: parts.read_stage(steps)}, notices=notices, has_sheets=False)


def _delimiter(start: str) -> str:
    """Return the delimiter that splits the first lines most regularly.

    Commas count for less, because decimal commas split lines regularly too. So do bars.
    """

    def regularity(delimiter: str) -> float:
        """Score a delimiter by the number of lines that it splits, and splits alike."""
        lines = csv.reader(io.StringIO(start[:100_000], newline=""), delimiter=delimiter)
        try:
            widths = Counter(len(line) for line in islice(lines, _SAMPLE_LINES) if len(line) > 1)
        except csv.Error:
            return 0
        # Every line that splits counts, since lines may leave out their last, empty fields. Lines
        # with the commonest number of fields count twice.
        score = max(widths.values(), default=0) + widths.total()
        return score * {",": 0.8, "|": 0.7}.get(delimiter, 1)

    return max(_DELIMITERS, key=regularity)


class _SharedFields(dict[str, Value]):
    """Maps the text of a field to its value. Equal fields share one object, to save memory."""

    def __missing__(self, field: str) -> Value:
        # Exports write ="007" to keep Excel from dropping the zeros.
        as_formula = field.startswith('="') and re.fullmatch(r'="([^"]*)"', field)
        text = as_formula[1] if as_formula else field.lstrip("\ufeff").rstrip("\0")
        value = text or None
        self[field] = value
        return value


def _read_lines(
    parts: SheetParts, data: bytes, encoding: Encoding, name: str, skip_first: bool
) -> Iterator[None]:
    """Add the file's lines to `parts` as rows, and yield after each batch of them."""
    if not codecs.lookup(encoding.name).name.startswith(("utf-16", "utf-32")):
        # Old systems end a file with Ctrl-Z or pad it with nulls.
        data = data.rstrip(b"\x1a\0")
    text = io.TextIOWrapper(io.BytesIO(data), encoding.name, encoding.errors, newline="")
    lines = islice(text, 1 if skip_first else 0, None)
    reader = csv.reader(lines, delimiter=parts.delimiter or ",", skipinitialspace=True)
    fields, may_have_formulas, lines_before = _SharedFields(), b"=" in data, 0
    try:
        while batch := list(islice(reader, _BATCH_LINES)):
            if reader.line_num > lines_before + len(batch):
                # Some quoted field runs over several lines.
                for row, line in enumerate(batch, len(parts.rows)):
                    _require_closed_quotes(parts, row, line)
            lines_before = reader.line_num
            if len(fields) < _SHARED_FIELDS or may_have_formulas:
                parts.extend([tuple(map(fields.__getitem__, line)) for line in batch])
            else:
                parts.extend([tuple(map(fields.get, line, line)) for line in batch])
            yield
    except UnicodeError as error:
        cause = f'"{name}" is cut short, or is not {encoding.name} text.'
        raise refusal(cause, "Save it again, or give its code page with --encoding.") from error
    except csv.Error as error:
        cause = (
            f'"{name}" has a quotation mark that is never closed, before line {reader.line_num}.'
        )
        raise refusal(cause, "Close or remove it.") from error
    if not data[-4:].strip(b"\0").endswith((b"\r", b"\n")):
        _require_whole_last_line(parts, name)


def _require_closed_quotes(parts: SheetParts, row: int, line: list[str]) -> None:
    """Refuse a line with a cell that seems to hold further lines of the table.

    That happens when a quotation mark is not closed where it should be.
    """
    mark = re.escape(parts.delimiter or ",")
    for column, text in enumerate(line):
        if re.search(rf"[\r\n][^\r\n]*{mark}\d[\d.,]*({mark}|[\r\n]|$)", text):
            cause = "A quotation mark opens here, so the lines that follow are read as one cell."
            raise InputError(
                [Fault(cause, "Close or remove it.", parts.name, address(row, column))]
            )


def _require_whole_last_line(parts: SheetParts, name: str) -> None:
    """Refuse a file whose last line has fewer fields than those before it, unless it is a note.

    The lines just before it must all be equally long. A last line of one field is accepted.
    """
    before = [row for row in parts.rows[-20:-1] if any(row)]
    last = parts.rows[-1] if parts.rows else ()
    is_regular = len(before) >= 2 and len(set(map(len, before))) == 1
    if not is_regular or not 1 < len(last) < len(before[0]):
        return
    is_note = ":" in str(last[0]) or not re.fullmatch(r"[\d.,]*", str(last[-1] or ""))
    if not is_note:
        cause = (
            f'"{name}" is cut short: its last line stops after {len(last)} of '
            f"{len(before[0])} fields."
        )
        cell = address(len(parts.rows) - 1, len(last))
        raise InputError([Fault(cause, "Export it again, or complete the line.", parts.name, cell)])
