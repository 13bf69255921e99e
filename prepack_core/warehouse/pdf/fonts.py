"""Finds a font for every character that gets printed, and reports those that have none."""

import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from importlib.resources import files
from itertools import chain, groupby
from pathlib import Path
from typing import Any

from reportlab.pdfbase.ttfonts import TTFont

from prepack_core.model import Fault, InputError

# TrueType fonts of Windows, macOS and Linux distributions, tried in this order.
_SYSTEM_FONTS = (
    *("arial.ttf", "tahoma.ttf", "dejavusans.ttf", "arial unicode.ttf", "arialuni.ttf"),
    *("msyh.ttc", "yugothr.ttc", "msgothic.ttc", "malgun.ttf", "msjh.ttc", "simsun.ttc"),
    *("wqy-microhei.ttc", "wqy-zenhei.ttc", "droidsansfallbackfull.ttf", "nanumgothic.ttf"),
    *("ipag.ttf", "garuda.ttf", "nirmala.ttf", "nirmala.ttc", "sylfaen.ttf", "seguisym.ttf"),
)
# Tried after those: any font of the Noto family, which is the one that the notices recommend.
_NOTO_FONT = re.compile(r"noto(sans|emoji)\w*(-regular|-variablefont.*|\[.*\])?\.ttf")
_FONT_FOR_SCRIPT = {
    "CJK": "Noto Sans SC, TC or JP",
    "HIRAGANA": "Noto Sans JP",
    "KATAKANA": "Noto Sans JP",
    "HANGUL": "Noto Sans KR",
}
_RIGHT_TO_LEFT = re.compile("[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]")
_ARABIC = re.compile("[\u0600-\u06ff]")
# From Devanagari to Sinhala, Tibetan, Myanmar and Khmer: their letters merge and change places.
_NEEDS_SHAPING = re.compile("[\u0900-\u0dff\u0f00-\u109f\u1780-\u17ff]")
_INVISIBLE = re.compile("[\xad\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufe00-\ufe0f\ufeff]")


class Fonts:
    """Chooses a font for each character of `texts`, which are all that will be printed.

    Open Sans is used where it has the character, then `own_fonts`, and then the system's fonts.
    `notices` tells the user of any text that cannot be printed properly.
    """

    def __init__(self, texts: Iterable[str], own_fonts: Sequence[Path] = ()) -> None:
        folder = Path(str(files("ttf_opensans"))) / "ttf"
        self._regular = _load(folder / "OpenSans-Regular.ttf")
        self._bold = _load(folder / "OpenSans-Bold.ttf")
        distinct = {_normalise(text): text for text in dict.fromkeys(texts)}
        lacking = {each for each in set("".join(distinct)) - {"\n"} if not _has(self._bold, each)}
        self._fallback: dict[str, TTFont] = {}
        candidates = chain([load_own_font(path) for path in own_fonts], _system_fonts())
        while lacking and (font := next(candidates, None)):
            self._fallback |= {each: font for each in lacking if _has(font, each)}
            lacking -= self._fallback.keys()
        # A character with no font is printed as its code. Empty boxes would make names look alike.
        self._codes = {ord(each): f"<U+{ord(each):04X}>" for each in lacking}
        self._character_width = {
            False: cache(partial(self._measure, self._regular)),
            True: cache(partial(self._measure, self._bold)),
        }
        self.notices = [*_missing_notices(lacking, distinct), *_shaping_notices(distinct)]

    def __eq__(self, other: object) -> bool:
        """Whether the two print every character alike."""
        if not isinstance(other, Fonts):
            return NotImplemented
        return (self._fallback, self._codes) == (other._fallback, other._codes)

    def __hash__(self) -> int:
        return hash((frozenset(self._fallback), frozenset(self._codes)))

    def printable(self, text: str) -> str:
        """Return `text` in characters that the fonts have, still in reading order."""
        return _normalise(text).translate(self._codes)

    def runs(self, line: str, bold: bool) -> list[tuple[TTFont, str]]:
        """Split a line from `printable` into (font, text) pairs, to be drawn left to right."""
        if not line.isascii() and _RIGHT_TO_LEFT.search(line):
            from bidi import get_display  # type: ignore[import-untyped]

            line = str(get_display(line, base_dir="L"))
        main = self._bold if bold else self._regular
        if not self._fallback or self._fallback.keys().isdisjoint(line):
            return [(main, line)]
        runs = groupby(line, lambda each: self._fallback.get(each, main))
        return [(font, "".join(characters)) for font, characters in runs]

    def width(self, line: str, bold: bool) -> float:
        """Return the width of a line from `printable`, in points at font size 1."""
        return sum(map(self._character_width[bold], line)) / 1000

    def _measure(self, main: TTFont, character: str) -> float:
        """Return a character's width in thousandths of the font size."""
        face: Any = self._fallback.get(character, main).face
        return float(face.getCharWidth(ord(character)))


def load_own_font(path: Path) -> TTFont:
    """Load a font file that the user named, or raise `InputError` if it cannot be used."""
    remedy = "Give a .ttf or .ttc file with TrueType outlines."
    if not Path(path).is_file():
        raise InputError([Fault(f"There is no font file {path}.", remedy)])
    try:
        return _load(Path(path).resolve())
    except Exception as error:  # ReportLab fails in many ways on what is not a font.
        raise InputError([Fault(f"The font {path} cannot be used: {error}.", remedy)]) from error


@cache
def _load(path: Path) -> TTFont:
    """Load a font file, once for each path."""
    return TTFont(f"prepack-{path.as_uri()}", str(path))


def _has(font: TTFont, character: str) -> bool:
    """Whether the font can draw the character."""
    return bool(font.face.charToGlyph.get(ord(character)))


def _normalise(text: str) -> str:
    """Prepare text for printing: combine accents, join Arabic letters, drop invisible marks.

    Line breaks and no-break spaces stay, and any other white space becomes a plain space.
    """
    if text.isascii() and text.isprintable():
        return text
    text = unicodedata.normalize("NFC", "\n".join(text.splitlines()))
    if _ARABIC.search(text):
        from arabic_reshaper import reshape  # type: ignore[import-untyped]

        text = reshape(text)
    return re.sub(r"[^\S\n\xa0]", " ", _INVISIBLE.sub("", text))


def font_folders() -> list[Path]:
    """Return the folders in which Windows, macOS and Linux keep fonts, existing or not."""
    home = Path(os.path.expanduser("~"))  # noqa: PTH111 (Path.home raises if there is none)
    return [
        Path(os.environ.get("WINDIR", "C:/Windows"), "Fonts"),
        home / "AppData/Local/Microsoft/Windows/Fonts",
        *map(Path, ("/System/Library/Fonts", "/Library/Fonts")),
        *map(Path, ("/usr/share/fonts", "/usr/local/share/fonts")),
        *(home / each for each in ("Library/Fonts", ".local/share/fonts", ".fonts")),
    ]


def _system_fonts() -> Iterator[TTFont]:
    """Load and yield the installed fonts that are worth trying, in order of preference."""
    installed = {
        name.casefold(): Path(parent, name)
        for folder in font_folders()
        if folder.is_absolute()
        for parent, _, names in os.walk(folder)
        for name in names
    }
    noto = sorted(filter(_NOTO_FONT.fullmatch, installed))
    for name in (*_SYSTEM_FONTS, *noto):
        if name in installed:
            try:
                yield _load(installed[name])
            except Exception:  # Damaged, or not licensed for embedding: try the next.
                continue


def _missing_notices(lacking: set[str], texts: dict[str, str]) -> Iterator[str]:
    """Yield a notice for each font that should be installed to print the `lacking` characters.

    `texts` maps each text as it is printed to the text as the user gave it.
    """
    scripts: dict[str, str] = {}
    for character in sorted(lacking):
        is_letter_or_accent = unicodedata.category(character)[0] in "LM"
        if is_letter_or_accent:
            # A character's Unicode name begins with its script, as in THAI CHARACTER KO KAI.
            script = re.split("[ -]", unicodedata.name(character, "Unknown"))[0]
            font = _FONT_FOR_SCRIPT.get(script, f"Noto Sans {script.title()}")
        else:
            font = "Noto Sans Symbols or Noto Emoji"
        scripts.setdefault(font, character)
    for font, character in scripts.items():
        example = next(text for printed, text in texts.items() if character in printed)
        yield (
            f'No font was found for some characters of names such as "{example}", so the PDFs show '
            f"codes such as <U+{ord(character):04X}>. A TrueType font such as {font} is needed: "
            "install it or give its file with --font, and export again."
        )


def _shaping_notices(texts: dict[str, str]) -> Iterator[str]:
    """Yield a warning if any text is in a script whose letters ReportLab cannot join."""
    if example := next(filter(_NEEDS_SHAPING.search, texts.values()), None):
        yield (
            f'Names such as "{example}" are printed letter by letter, without the joins and '
            "reordering of their script. Ask someone who reads it to check the PDFs."
        )
