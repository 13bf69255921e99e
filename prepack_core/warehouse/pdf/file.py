"""Writes a PDF page by page, so that 100,000 labels need little memory and little time.

A character's code depends on the character alone, and not on the file. Each block of 128 code
points is a font of its own in the PDF, and the first two blocks, which are Latin-1, share one.
"""

import zlib
from collections.abc import Iterable
from datetime import UTC, datetime
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from typing import Any

from reportlab.pdfbase.ttfonts import TTFont

_BLOCK = 128
_LATIN_1 = frozenset((*range(32, 127), *range(161, 256)))
_ESCAPES = str.maketrans({"\\": "\\\\", "(": "\\(", ")": "\\)"})
_BYTES_PER_WRITE = 1 << 22
# Viewers open a long file faster if no node of its page tree has more pages than this.
_PAGES_PER_NODE = 250
# The numbers of the objects that pages refer to before they are written.
_ROOT_NODE, _RESOURCES = 1, 2
_SYMBOLIC, _NOT_SYMBOLIC = 4, 32
_MOST_IN_A_CMAP_SECTION = 100


class PdfFile:
    """One PDF being written. Its pages all have one `size`, in points."""

    def __init__(self, path: Path, size: tuple[float, float], title: str) -> None:
        self._path, self._title = path, title
        self._page_entries = (
            f"/Type/Page/MediaBox[0 0 {size[0]:.4f} {size[1]:.4f}]/Resources {_RESOURCES} 0 R"
        )
        self._unwritten, self._written = bytearray(b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n"), 0
        # Where each object starts in the file, by its number.
        self._offsets = [0] * (_RESOURCES + 1)
        # Each node of the page tree, with its pages.
        self._nodes: list[tuple[int, list[int]]] = []
        # By font and block, its name in the file and the code points that it must have.
        self._fonts: dict[tuple[TTFont, int], tuple[str, set[int]]] = {}

    def text_commands(self, runs: Iterable[tuple[TTFont, str]], size: float) -> str:
        """Return the commands that show each text in its font, one after another."""
        commands = []
        for font, text in runs:
            text = text.replace("\xa0", " ")
            if text.isascii() or max(text) <= "\xff":
                blocks = [(0, text)]
            else:
                blocks = [(block, "".join(each)) for block, each in groupby(text, _block_of)]
            for block, part in blocks:
                if (font, block) not in self._fonts:
                    self._fonts[font, block] = f"F{len(self._fonts)}", set()
                name, used = self._fonts[font, block]
                if block:
                    used.update(map(ord, part))
                    part = "".join(chr(_code_of(ord(each))) for each in part)
                commands.append(f"/{name} {size} Tf({part.translate(_ESCAPES)})Tj")
        return "".join(commands)

    def add_page(self, commands: str) -> None:
        """Add a page that is drawn by `commands`."""
        if not self._nodes or len(self._nodes[-1][1]) == _PAGES_PER_NODE:
            self._nodes.append((self._reserve(), []))
        node, pages = self._nodes[-1]
        contents = self._add_stream(_deflate(commands.encode("latin-1")))
        pages.append(
            self._add(f"<<{self._page_entries}/Parent {node} 0 R/Contents {contents} 0 R>>")
        )
        if len(self._unwritten) > _BYTES_PER_WRITE:
            self._write()

    def save(self) -> None:
        """Add the fonts, the page tree and the index, and finish the file."""
        fonts = "".join(
            f"/{name} {self._add_font(font, frozenset(used) or _LATIN_1, index)} 0 R"
            for index, ((font, _), (name, used)) in enumerate(self._fonts.items())
        )
        self._add(f"<</Font<<{fonts}>>>>", _RESOURCES)
        for node, pages in self._nodes:
            kids = f"/Kids[{_references(pages)}]/Count {len(pages)}"
            self._add(f"<</Type/Pages/Parent {_ROOT_NODE} 0 R{kids}>>", node)
        nodes = _references(node for node, _ in self._nodes)
        count = sum(len(pages) for _, pages in self._nodes)
        self._add(f"<</Type/Pages/Kids[{nodes}]/Count {count}>>", _ROOT_NODE)
        # A label that the print dialog shrinks no longer has bars of the width that GS1 asks for.
        catalog = self._add(
            f"<</Type/Catalog/Pages {_ROOT_NODE} 0 R/ViewerPreferences<</PrintScaling /None>>>>"
        )
        info = self._add(
            f"<</Title<FEFF{_utf_16(self._title)}>/Author(Prepack Planner)"
            f"/CreationDate(D:{datetime.now(UTC):%Y%m%d%H%M%S}Z)>>"
        )
        start, size = self._written + len(self._unwritten), len(self._offsets)
        index = "".join(f"{offset:010d} 00000 n \n" for offset in self._offsets[1:])
        self._unwritten += (
            f"xref\n0 {size}\n0000000000 65535 f \n{index}trailer\n"
            f"<</Size {size}/Root {catalog} 0 R/Info {info} 0 R>>\nstartxref\n{start}\n%%EOF\n"
        ).encode()
        self._write()

    def _add_font(self, font: TTFont, points: frozenset[int], index: int) -> int:
        """Embed the characters of one block of a font, and return the font's object number."""
        face: Any = font.face
        program, length, widths, to_unicode = _subset(font, points)
        tag = "".join(chr(ord("A") + int(digit)) for digit in f"{index:06d}")
        name = f"{tag}+{''.join(filter(str.isalnum, face.name.decode('ascii', 'ignore')))}"
        flags = face.flags & ~_NOT_SYMBOLIC | _SYMBOLIC
        descriptor = self._add(
            f"<</Type/FontDescriptor/FontName/{name}/Flags {flags}"
            f"/FontBBox[{' '.join(f'{edge:.0f}' for edge in face.bbox)}]/Ascent {face.ascent:.3f}"
            f"/Descent {face.descent:.3f}/CapHeight {face.capHeight:.3f}/StemV {face.stemV}"
            f"/ItalicAngle {face.italicAngle:.1f}"
            f"/FontFile2 {self._add_stream(program, f'/Length1 {length}')} 0 R>>"
        )
        return self._add(
            f"<</Type/Font/Subtype/TrueType/BaseFont/{name}/FirstChar 0/LastChar 255"
            f"/Widths[{widths}]/FontDescriptor {descriptor} 0 R"
            f"/ToUnicode {self._add_stream(to_unicode)} 0 R>>"
        )

    def _reserve(self) -> int:
        """Return the number for an object that is added later."""
        self._offsets.append(0)
        return len(self._offsets) - 1

    def _add(self, body: str | bytes, number: int | None = None) -> int:
        """Add an object, under a new number unless one was reserved, and return its number."""
        number = number or self._reserve()
        self._offsets[number] = self._written + len(self._unwritten)
        content = body.encode() if isinstance(body, str) else body
        self._unwritten += b"%d 0 obj\n%b\nendobj\n" % (number, content)
        return number

    def _add_stream(self, deflated: bytes, entries: str = "") -> int:
        head = f"<</Filter/FlateDecode/Length {len(deflated)}{entries}>>\nstream\n"
        return self._add(head.encode() + deflated + b"\nendstream")

    def _write(self) -> None:
        """Move what is unwritten to the file, which is never left open in case of a failure."""
        with self._path.open("ab" if self._written else "wb") as file:
            self._written += file.write(self._unwritten)
        self._unwritten.clear()


@lru_cache(maxsize=32)
def _subset(font: TTFont, points: frozenset[int]) -> tuple[bytes, int, str, bytes]:
    """Return a block's deflated font program, its full length, its widths and its Unicode map."""
    face: Any = font.face
    by_code = {_code_of(point): point for point in sorted(points)}
    subset = [by_code.get(code, 0) for code in range(256)]
    program = face.makeSubset(subset)
    widths = " ".join(f"{face.getCharWidth(point):.3f}" if point else "0" for point in subset)
    pairs = [f"<{code:02X}> <{_utf_16(chr(point))}>" for code, point in by_code.items()]
    lines = [
        "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
        "/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def",
        "/CMapName /Adobe-Identity-UCS def /CMapType 2 def",
        "1 begincodespacerange <00> <FF> endcodespacerange",
    ]
    for first in range(0, len(pairs), _MOST_IN_A_CMAP_SECTION):
        section = pairs[first : first + _MOST_IN_A_CMAP_SECTION]
        lines += [f"{len(section)} beginbfchar", *section, "endbfchar"]
    lines.append("endcmap CMapName currentdict /CMap defineresource pop end end")
    return zlib.compress(program), len(program), widths, zlib.compress("\n".join(lines).encode())


def _block_of(character: str) -> int:
    return 0 if character <= "\xff" else ord(character) // _BLOCK


def _code_of(point: int) -> int:
    """Return the byte that stands for a code point in the font of its block."""
    return point if point < _BLOCK else _BLOCK + point % _BLOCK


def _deflate(content: bytes) -> bytes:
    """Compress a page with small tables, since setting up large ones takes longer than the rest."""
    compressor = zlib.compressobj(1, zlib.DEFLATED, 12, 5)
    return compressor.compress(content) + compressor.flush()


def _references(numbers: Iterable[int]) -> str:
    return " ".join(f"{number} 0 R" for number in numbers)


def _utf_16(text: str) -> str:
    return text.encode("utf-16-be", "replace").hex().upper()
