"""Opens an .xlsx or .xlsm workbook: finds its sheets, shared strings and number formats."""

import codecs
import posixpath
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError
from zipfile import BadZipFile, ZipFile

from defusedxml.ElementTree import fromstring

from prepack_core.model import InputError
from prepack_core.sheets.description import FORMAT_NAME, FORMAT_VERSION
from prepack_core.sheets.grid import GENERAL, Book, Grid

from .common import BUILT_IN_FORMATS, SheetParts, damaged_file_error, refusal
from .xlsx_cells import SheetScanner, shared_strings

_CHUNK_BYTES = 1 << 18
# What reading a damaged archive, or damaged XML, can raise.
DAMAGE_ERRORS = (
    BadZipFile,
    zlib.error,
    EOFError,
    ParseError,
    LookupError,
    ValueError,
    RuntimeError,
)


def open_xlsx(archive: ZipFile, name: str) -> Book:
    """Open an .xlsx or .xlsm workbook. `name` is the file's name, for messages."""
    with damage_refused(name):
        return WorkbookPackage(archive, name).book()


@contextmanager
def damage_refused(name: str) -> Iterator[None]:
    """Turn the errors of a damaged file, raised in the `with` block, into an `InputError`."""
    try:
        yield
    except InputError:
        raise
    except (*DAMAGE_ERRORS, OSError, OverflowError) as error:
        raise damaged_file_error(name) from error


class PartLink(NamedTuple):
    """A link to a part of the archive: its kind, such as "worksheet", and its path."""

    kind: str
    path: str


class WorkbookPackage:
    """The parts of a zipped Excel workbook.

    Parts are found by following the links between them, because programs other than Excel do not
    always use the usual paths.
    """

    def __init__(self, archive: ZipFile, name: str) -> None:
        self._archive, self._name = archive, name
        self._parts = {part.replace("\\", "/").lower(): part for part in archive.namelist()}
        mains = [path for kind, path in self.links("").values() if kind == "officeDocument"]
        # The path of the part that lists the sheets.
        self.main = mains[0]
        self._links = self.links(self.main)
        self._path_of_kind = dict(self._links.values())

    def read(self, path: str) -> bytes:
        """Return the bytes of a part, whatever the case of its path."""
        return self._archive.read(self.name_in_archive(path))

    def name_in_archive(self, path: str) -> str:
        """Return a part's path as the archive spells it."""
        return self._parts[path.lower()]

    def links(self, source: str) -> dict[str, PartLink]:
        """Return the links from the part `source`, by their ids. "" is the package itself."""
        folder, file = posixpath.split(source)
        return {
            link.attrib["Id"]: PartLink(
                link.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in self._xml(posixpath.join(folder, "_rels", f"{file}.rels"))
        }

    def book(self) -> Book:
        """Return the workbook's worksheets, each of which is read when it is first needed."""
        workbook = self._xml(self.main)
        self._require_known_version(workbook)
        recalculates = any(
            each.get("fullCalcOnLoad") in ("1", "true") for each in workbook.iterfind("{*}calcPr")
        )
        sheets, hidden = {}, set()
        for sheet in workbook.iterfind("{*}sheets/{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
            kind, path = self._links.get(link, PartLink("", ""))
            if kind == "worksheet":
                title = sheet.attrib["name"]
                sheets[title] = partial(self._sheet, title, path, recalculates)
                if sheet.get("state", "visible") != "visible":
                    hidden.add(title)
        return Book(sheets, hidden)

    def _require_known_version(self, workbook: Element) -> None:
        """Refuse a plan workbook that a later release wrote in a newer layout."""
        for defined in workbook.iterfind("{*}definedNames/{*}definedName"):
            version = (defined.text or "").lstrip("=")
            is_version = defined.get("name") == FORMAT_NAME and version.isdecimal()
            if is_version and int(version) > FORMAT_VERSION:
                raise refusal(
                    f'"{self._name}" was written by a newer Prepack Planner (format {version}).',
                    "Upgrade Prepack Planner to read it.",
                )

    def _sheet(self, title: str, path: str, recalculates: bool) -> Grid:
        """Read a worksheet with the fast scanner, or with openpyxl if its XML is unusual.

        `recalculates` says whether the workbook asks Excel to calculate every formula on opening.
        """
        parts = SheetParts(title)

        def steps() -> Iterator[None]:
            """Fill `parts`, and yield after each batch of rows."""
            with damage_refused(self._name):
                scanner = SheetScanner(parts, self._strings, self._formats, self._from_1904)
                try:
                    yield from scanner.scan(self._text_chunks(path))
                except (ValueError, LookupError):
                    from .xlsx_openpyxl import read_unusual_sheet

                    read_unusual_sheet(parts, self._archive, self._other_sheets(path), recalculates)
                    return
                if recalculates:
                    scanner.distrust_zero_results()

        return parts.read_stage(steps())

    def _other_sheets(self, path: str) -> set[str]:
        """Return the names in the archive of all worksheets but the one at `path`."""
        paths = {link.path for link in self._links.values() if link.kind == "worksheet"}
        return {self._parts.get(each.lower(), "") for each in paths - {path}}

    @cached_property
    def _from_1904(self) -> bool:
        """Whether the workbook counts its dates from 1904."""
        properties = self._xml(self.main).iterfind("{*}workbookPr")
        return any(each.get("date1904") in ("1", "true") for each in properties)

    @cached_property
    def _strings(self) -> list[str]:
        """The texts that the workbook's cells share, and refer to by index."""
        path = self._path_of_kind.get("sharedStrings", "")
        return shared_strings(self._text_chunks(path)) if path.lower() in self._parts else []

    @cached_property
    def _formats(self) -> list[str]:
        """The number format of each cell style."""
        path = self._path_of_kind.get("styles", "")
        if path.lower() not in self._parts:
            return []
        styles = self._xml(path)
        codes = BUILT_IN_FORMATS | {
            int(each.attrib["numFmtId"]): each.get("formatCode", GENERAL)
            for each in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        return [
            codes.get(int(style.get("numFmtId", 0)), GENERAL)
            for style in styles.iterfind("{*}cellXfs/{*}xf")
        ]

    def _xml(self, path: str) -> Element:
        root: Element = fromstring(self.read(path))
        return root

    def _text_chunks(self, path: str) -> Iterator[str]:
        """Yield the text of an XML part a chunk at a time, in the encoding that it declares."""
        with self._archive.open(self.name_in_archive(path)) as part:
            chunk = part.read(_CHUNK_BYTES)
            declared = re.match(rb"""<\?xml[^>]*encoding=["']([\w-]+)""", chunk)
            encoding = declared[1].decode() if declared else "utf-8"
            if chunk.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
                encoding = "utf-16"
            decoder = codecs.getincrementaldecoder(encoding)()
            while chunk:
                yield decoder.decode(chunk)
                chunk = part.read(_CHUNK_BYTES)
