"""Reads the cells of a worksheet's XML, quickly.

Regular expressions scan the XML a batch of rows at a time. An XML parser takes several times as
long, which is too long to refuse two million cells in seconds. The fast workbook libraries drop
error values, formulas without a result, and number formats. Entities other than XML's own are
never expanded.

The patterns know the XML that Excel and the usual libraries write, where a cell looks like
`<c r="B2" s="1" t="n"><v>12</v></c>`: its address, style, type and value. Anything else raises an
error, and openpyxl then reads the sheet.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from functools import lru_cache
from html import escape

from prepack_core.sheets.grid import (
    GENERAL,
    Area,
    CellError,
    Uncalculated,
    Value,
    column_index,
)

from .common import MAX_COLUMNS, MAX_ROWS, SheetParts, is_date_format, serial_date

_ROW = re.compile(r"<row\b([^>]*)>")
# Column letters, other attributes, and then either a plain value or any other content.
_CELL = re.compile(
    r'<c\b(?: r="([A-Z]+)\d+")?([^>/]*)(?:/>|>(?:<v>([^<]+)</v></c>|(.*?)</c\s*>))', re.S
)
_CELL_START = re.compile(r"<c\b")
# The types of cell: number, number shown as a date (our own name), shared string, text result of a
# formula, inline text, ISO date, boolean and error.
_KINDS = ("n", "serial", "s", "str", "inlineStr", "d", "b", "e")
_NUMBER = re.compile("<v>([^<]+)<")
# In characters. In a shorter row there is nothing to gain from reading numbers in one go.
_WIDE_ROW = 500
# Adjacent columns, their numbers, and the number format that they share.
_NumberRun = tuple[range, list[float], str | None]
_ATTRIBUTE = re.compile(r"""([\w:]+)\s*=\s*["']([^"']*)""")
_RESULT = re.compile(r"<v\b[^>/]*>([^<]*)<")
_FORMULA = re.compile(r"<f\b[^>]*>([^<]*)")
_TEXT = re.compile(r"<t(?:\s[^>/]*)?>([^<]*)<")
_PHONETIC = re.compile(r"<rPh\b.*?</rPh>", re.S)
_ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
_column = lru_cache(maxsize=MAX_COLUMNS)(column_index)


def shared_strings(chunks: Iterable[str]) -> list[str]:
    """Return the texts of the shared strings part, which cells refer to by index."""
    return [
        _rich_text(item)
        for batch in _batches(chunks, "si")
        for item in re.split(r"<si\b", batch)[1:]
    ]


class SheetScanner:
    """Fills `parts` from a worksheet's XML. Raises `ValueError` or `LookupError` on unusual XML.

    `strings` are the workbook's shared strings, and `formats` the number format of each cell style.
    `from_1904` is whether its dates are in the 1904 system.
    """

    def __init__(
        self,
        parts: SheetParts,
        strings: Sequence[str],
        formats: Sequence[str],
        from_1904: bool = False,
    ) -> None:
        self._from_1904 = from_1904
        self._parts, self._strings, self._formats = parts, strings, formats
        self._row = -1
        # What `_kind` returned for the attributes of earlier cells.
        self._kinds: dict[str, tuple[str, str | None, str]] = {}
        self._last_formats: dict[int, str] = {}
        # For each formula whose result is 0: the list of its row's values, and its column. None
        # once any formula has another result.
        self._zero_results: list[tuple[list[Value], int]] | None = []

    def scan(self, chunks: Iterable[str]) -> Iterator[None]:
        """Read the sheet from chunks of its XML, and yield after each batch of rows."""
        complete = False
        for batch in _batches(chunks, "row"):
            if "<col" in batch or "<mergeCell" in batch:
                self._note_columns_and_merges(batch)
            complete = complete or "</worksheet" in batch
            # Rows that are only formatted are skipped in one step.
            last_row = _ROW.match(batch, max(batch.rfind("<row "), 0))
            if last_row and not _has_values(batch):
                number = _attributes(last_row[1]).get("r")
                if number:
                    self._row = int(number) - 1
                    continue
            pieces = _ROW.split(batch)
            for attributes, content in zip(pieces[1::2], pieces[2::2], strict=True):
                self._read_row(_attributes(attributes), content)
            yield
        if not complete:
            raise ValueError("The sheet is cut short.")

    def distrust_zero_results(self) -> None:
        """Mark the sheet's formulas as never calculated if every stored result is 0.

        Programs that cannot calculate store 0 for every formula, and ask Excel to calculate.
        """
        for values, column in self._zero_results or ():
            values[column] = Uncalculated()

    def _note_columns_and_merges(self, batch: str) -> None:
        """Note the hidden columns and the merged cells that a batch declares."""
        for found in map(_attributes, re.findall(r"<col\s([^>]*)>", batch)):
            if found.get("hidden") in ("1", "true"):
                last = min(int(found["max"]), MAX_COLUMNS)
                self._parts.hidden_columns.update(range(max(int(found["min"]) - 1, 0), last))
        for found in map(_attributes, re.findall(r"<mergeCell\s([^>]*)>", batch)):
            self._parts.merges.append(Area.parse(found["ref"]))

    def _read_row(self, attributes: dict[str, str], content: str) -> None:
        """Add one row to `parts`, from the attributes and the content of its `<row>` element.

        The loop over the cells is the slowest part of reading a workbook, so it makes few calls.
        """
        above = self._row
        # A row without a number is the next one. The XML counts from 1.
        self._row = int(attributes.get("r", above + 2)) - 1
        if not above < self._row < MAX_ROWS:
            raise ValueError("The rows are out of order.")
        content = content.partition("</row")[0]
        # Every address ends in this row's number.
        if content.count(f'{self._row + 1}"') < content.count(' r="'):
            raise ValueError("A cell is in another row.")
        values: list[Value] = []
        formats: dict[int, str] = {}
        column, kinds = -1, self._kinds
        content, run = self._split_off_numbers(content)
        cells = _CELL.findall(content)
        if len(cells) != content.count("<c") and len(cells) != len(_CELL_START.findall(content)):
            raise ValueError("A cell is written in an unknown way.")
        for letters, cell_attributes, plain, elements in cells:
            kind, number_format, late_letters = kinds.get(cell_attributes) or self._kind(
                cell_attributes
            )
            letters = letters or late_letters
            column = _column(letters) if letters else column + 1
            value: Value
            if plain and kind == "n":
                value = float(plain)
            elif plain:
                value = self._parse_value(kind, plain)
            elif elements:
                value = self._value_of_elements(kind, elements, values, column)
            else:
                continue
            if number_format:
                formats[column] = number_format
            if column == len(values):
                values.append(value)
            elif len(values) < column < MAX_COLUMNS:
                values += [None] * (column - len(values))
                values.append(value)
            else:
                raise ValueError("The cells are out of order.")
        if run:
            columns, numbers, number_format = run
            if columns.start < len(values):
                raise ValueError("The cells are out of order.")
            values += [*[None] * (columns.start - len(values)), *numbers]
            if number_format:
                formats |= dict.fromkeys(columns, number_format)
        if values:
            self._parts.put(self._row, values)
            if attributes.get("hidden") in ("1", "true"):
                self._parts.hidden_rows.add(self._row)
        if formats:
            # Rows with equal formats share one dictionary, to save memory.
            if formats != self._last_formats:
                self._last_formats = formats
            self._parts.formats[self._row] = self._last_formats

    def _split_off_numbers(self, row: str) -> tuple[str, _NumberRun | None]:
        """Read in one go the plain numbers that end a wide row, if they are adjacent and alike.

        Returns the XML before those numbers, and the numbers. If the row does not end like that, it
        returns the whole row and None.
        """
        if len(row) < _WIDE_ROW:
            return row, None
        # The numbers start at the first cell after the last text.
        start = row.find("<c ", max(row.rfind(' t="s"'), row.rfind("</is>"), 0))
        first, last = _CELL.match(row, max(start, 0)), _CELL.match(row, max(row.rfind("<c "), 0))
        if start < 0 or not (first and first[1] and last and last[1]) or "<f" in row:
            return row, None
        tail, attributes = row[start:], first[2]
        kind, number_format, _ = self._kinds.get(attributes) or self._kind(attributes)
        columns = range(_column(first[1]), min(_column(last[1]) + 1, MAX_COLUMNS))
        # Each cell has its address, the first one's attributes and a value, and nothing else.
        counts = (
            tail.count("<c"),
            tail.count(f'"{attributes}><v>'),
            tail.count("=") / (1 + attributes.count("=")),
        )
        numbers = _NUMBER.findall(tail) if kind == "n" else []
        if {*counts, len(numbers)} != {len(columns)}:
            return row, None
        return row[:start], (columns, list(map(float, numbers)), number_format)

    def _kind(self, attributes: str) -> tuple[str, str | None, str]:
        """Return the type, number format and column letters that a cell's attributes give.

        The format is None if it is General. The letters are empty if the address is not among
        `attributes`, as when it came first and the pattern took it.
        """
        found = _attributes(attributes)
        style, kind = int(found.get("s") or 0), found.get("t", "n")
        number_format = self._formats[style] if style < len(self._formats) else GENERAL
        if kind == "n" and is_date_format(number_format):
            kind = "serial"
        address = found.get("r", "")
        letters = address.rstrip("0123456789")
        if kind not in _KINDS or not re.fullmatch(rf"(?:[A-Z]+{self._row + 1})?", address):
            raise ValueError("A cell has an unknown type or address.")
        described = kind, None if number_format == GENERAL else number_format, letters
        if not letters:
            self._kinds[attributes] = described
        return described

    def _parse_value(self, kind: str, text: str) -> Value:
        """Convert the text of a `<v>` element to a value of the cell's type."""
        match kind:
            case "s":
                return self._strings[int(text)]
            case "n":
                return float(text)
            case "serial":
                return serial_date(float(text), self._from_1904)
            case "d":
                if text.lstrip("-").startswith("P"):
                    return _duration(text)
                return datetime.fromisoformat(text if "-" in text else f"1899-12-30T{text}")
            case "b":
                return text.strip() in ("1", "true")
            case "e":
                return CellError(text)
        return _unescape(text)

    def _value_of_elements(
        self, kind: str, content: str, values: list[Value], column: int
    ) -> Value:
        """Return the value of a cell with more than a plain `<v>`: inline text, or a formula.

        `values` and `column` say where the value will be put, for `distrust_zero_results`.
        """
        if "<is" in content:
            return _rich_text(content)
        result, formula = _RESULT.search(content), _FORMULA.search(content)
        if not result or not result[1]:
            # A formula whose result is empty text has been calculated.
            is_empty_text = kind == "str" and "<v" in content
            return Uncalculated(_unescape(formula[1])) if formula and not is_empty_text else None
        if formula and self._zero_results is not None:
            if result[1] == "0":
                self._zero_results.append((values, column))
            else:
                self._zero_results = None
        return self._parse_value(kind, result[1])


def _batches(chunks: Iterable[str], element: str) -> Iterator[str]:
    """Yield the XML in batches that are cut just before an `element`, so that none is split.

    Each batch is brought to the form that Excel writes.
    """
    pending: list[str] = []
    prefix = None
    for chunk in chunks:
        if prefix is None:
            root = re.search(r"<(\w+:)?(?:worksheet|sst)\b", chunk)
            if not root or "<!DOCTYPE" in chunk:
                raise ValueError("Not a part of a workbook.")
            prefix = root[1] or ""
        cut = max(chunk.rfind(f"<{prefix}{element} "), chunk.rfind(f"<{prefix}{element}>"))
        if cut >= 0:
            yield _plain_xml("".join([*pending, chunk[:cut]]), prefix)
            pending.clear()
        pending.append(chunk[max(cut, 0) :])
    yield _plain_xml("".join(pending), prefix or "")


def _plain_xml(xml: str, prefix: str) -> str:
    """Return the XML without comments, CDATA sections, and the namespace `prefix` on its tags."""
    if "!" in xml:
        xml = re.sub(
            r"<!\[CDATA\[(.*?)\]\]>|<!--.*?-->", lambda m: escape(m[1] or ""), xml, flags=re.S
        )
    return xml.replace(f"<{prefix}", "<").replace(f"</{prefix}", "</") if prefix else xml


def _duration(text: str) -> timedelta:
    """Read a duration as a workbook in the Strict format writes it: `P1DT2H30M0.000S`."""
    found = re.fullmatch(r"(-?)P(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?)?", text)
    if not found:
        raise ValueError("Not a duration.")
    days, hours, minutes, seconds = (float(each or 0) for each in found.groups()[1:])
    duration = timedelta(days, seconds, minutes=minutes, hours=hours)
    return -duration if found[1] else duration


def _has_values(batch: str) -> bool:
    """Whether any cell in the batch has content, and so a closing tag."""
    return "</c" in batch


def _attributes(text: str) -> dict[str, str]:
    """Return the attributes in the text of a tag, by name."""
    return dict(_ATTRIBUTE.findall(text))


def _rich_text(xml: str) -> str:
    """Join the pieces of a text, leaving out the pronunciation hints of Japanese text."""
    if "<rPh" in xml:
        xml = _PHONETIC.sub("", xml)
    return _unescape("".join(_TEXT.findall(xml)))


def _unescape(text: str) -> str:
    """Undo XML's entities, then Excel's `_x0001_` for characters that XML cannot hold."""
    if "&" in text:
        text = re.sub(r"&(#?\w+);", lambda found: _entity(found[1]), text)
    if "_x" in text:
        text = re.sub(r"_x([0-9A-Fa-f]{4})_", lambda found: chr(int(found[1], 16)), text)
        # Join the halves of surrogate pairs, which are escaped one by one.
        text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return text


def _entity(name: str) -> str:
    """Return the character that an XML entity such as `amp`, `#83` or `#x53` stands for."""
    if name.startswith("#"):
        code = int(name[2:], 16) if name[1] == "x" else int(name[1:])
        # Encoding raises an error for half of a surrogate pair, which is no character.
        return chr(code).encode().decode()
    return _ENTITIES[name]
