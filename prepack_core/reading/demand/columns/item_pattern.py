"""Split one code into style, colour and size: `--item-pattern "{style}-{colour}-{size}"`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from prepack_core.common.text import quoted

from ...cells import vocabulary
from ...options import Options

_FIELD = re.compile(r"\{(\w*)(?::(\d{1,2}))?\}")
_NAMES = {"style": "style", "colour": "colour", "color": "colour", "size": "size"}
_EXAMPLE = "Write it as {style}-{colour}-{size}. {} skips a part, and {size:2} is 2 characters."
# A size that may stand anywhere. It is first moved to the end of the name, behind `_MOVED`.
_ANYWHERE, _MOVED = "{size:any}", "\0"
_LABELLED = re.compile(r"(\w+) ?: ?(.+?)(?=[,;|\n]| / |$)")
_SEPARATOR = re.compile(r"[,;|()\[\]\n]| [-/] ")
_LONGEST_CODE, _MOST_FIELDS, _SAMPLE = 250, 6, 200
# The forms that shops give the names of variants, and then those of codes. The fuller come first.
_USUAL_FORMS = (
    "{style} - {colour} / {size}",
    "{style} - {size} / {colour}",
    "{style} - {colour}, {size}",
    "{style} ({colour}, {size})",
    "{style} ({size}, {colour})",
    *(mark.join(("{style}", "{colour}", "{size}")) for mark in (" / ", " - ", ", ", *"-_/.|")),
    "{style} - {size}",
    "{colour} / {size}",
    "{size} / {colour}",
    "{style} ({size})",
    *(mark.join(("{style}", "{size}")) for mark in (", ", *"-_/.|")),
)


@dataclass(frozen=True)
class ItemPattern:
    """The setting Item pattern: its text, and the regular expressions made from its forms."""

    text: str
    expressions: list[re.Pattern[str]]

    @classmethod
    def of(cls, options: Options) -> "ItemPattern | None":
        """Parse the setting, or return None if it was not given. A bad one raises `InputError`."""
        if "item_pattern" not in options:
            return None
        try:
            return cls.parse(options.given["item_pattern"].text)
        except ValueError as error:
            raise options.given["item_pattern"].refusal(str(error), _EXAMPLE) from None

    @classmethod
    def parse(cls, text: str) -> "ItemPattern":
        """Parse one form, or several with `or` between them. A bad one raises `ValueError`."""
        forms = re.split(r" or (?=\S*\{)", text.replace(_ANYWHERE, _MOVED + "{size}"))
        return cls(text, [_expression(form, span) for form in forms for span in (".+?", ".+")])

    @property
    def parts(self) -> list[str]:
        """Which of style, colour and size the pattern names."""
        return list(dict.fromkeys(part for each in self.expressions for part in each.groupindex))

    def split(self, code: str) -> dict[str, str] | None:
        """Return the text of each part of a code, or None if the code does not fit.

        Of several ways to split it, the first that gives a known size is taken.
        """
        if len(code) > _LONGEST_CODE:
            return None
        matches = (
            each.fullmatch(_with_size_last(code) if _MOVED in each.pattern else code)
            for each in self.expressions
        )
        splits = [
            {part: text.strip() for part, text in found.groupdict().items()}
            for found in filter(None, matches)
        ]
        return max(splits, key=_has_a_size, default=None)

    def fits(self, code: str) -> bool:
        return self.split(code) is not None

    def misfit(self, code: str) -> tuple[str, str]:
        """Return the cause and the remedy for a code that does not fit."""
        cause = f"{quoted(code)} does not fit the item pattern {quoted(self.text)}."
        return cause, "Correct the code or the pattern."


def proposed_pattern(codes: Sequence[str]) -> str | None:
    """Return a pattern that finds a size in most of these different codes, or None if none does.

    It has up to three of the usual forms. Where those miss sizes, it looks for them anywhere.
    """
    codes = codes[:_SAMPLE]
    sample = [code for code in codes if not vocabulary.is_bare_size(code)]
    # A fuller form is worth having even if a plainer one, which swallows a part, fits more codes.
    forms, fitted = list[str](), set[str]()
    for form in _USUAL_FORMS:
        split = ItemPattern.parse(form).split
        found = {code for code in sample if _has_a_size(split(code))}
        if len(found - fitted) * 10 > len(sample):
            forms.append(form)
            fitted |= found
        if len(forms) == 3:
            break
    sized = set(filter(_with_size_last, sample))
    # Names such as Navy M need no splitting.
    if len(sized) * 0.97 > len(fitted) and not all(map(vocabulary.ends_in_letter_size, sample)):
        forms, fitted = ["{style}" + _ANYWHERE], sized
    return " or ".join(forms) if len(fitted) * 2 > len(codes) else None


def _with_size_last(name: str) -> str:
    """Return the rest of a name, `_MOVED` and its size, or "" if it has no size.

    A size under a label, as in Size:A3, is the surest. Next come those such as XL, and then those
    that stand alone between separators.
    """
    for found in _LABELLED.finditer(name):
        if vocabulary.is_size(found[1]):
            sizes = re.findall(r"\bA\d\b", found[2]) or _pieces(found[2])
            return " ".join([*_pieces(name.replace(found[0], "")), "", _MOVED, *sizes[:1]])
    pieces, ways = _pieces(name), [((False, False, -1), "")]
    for at, piece in enumerate(pieces):
        beside, size = vocabulary.split_off_size(piece)
        start, _, last = piece.rpartition(" ")
        if last.isalpha() and vocabulary.is_bare_size(last) and not piece.endswith(size):
            beside, size = start, last  # Medium roast Sm is small.
        # Neither the Short of Cargo Short nor the 90 of Runner 90 is a size.
        if size and not vocabulary.is_fit(size) and not (beside and size.isdecimal()):
            rest = " ".join(filter(None, [*pieces[:at], beside, *pieces[at + 1 :]]))
            rank = vocabulary.ends_in_letter_size(size), not beside, len(pieces) - at
            ways.append((rank, f"{rest} {_MOVED}{size}"))
    return max(ways)[1]


def _pieces(name: str) -> list[str]:
    return list(filter(None, map(str.strip, _SEPARATOR.split(name))))


def _has_a_size(parts: dict[str, str] | None) -> bool:
    return parts is not None and vocabulary.is_bare_size(parts.get("size", ""))


def _expression(form: str, any_width: str) -> re.Pattern[str]:
    """Compile one form. `any_width` matches each part after the first that has no set width."""
    pieces = _FIELD.split(form)
    texts, names, widths = pieces[::3], pieces[1::3], pieces[2::3]
    parts = [_NAMES.get(name.casefold()) for name in names if name.strip("_")]
    if not parts or None in parts or len(set(parts)) < len(parts) or len(names) > _MOST_FIELDS:
        raise ValueError("each form must name {style}, {colour} or {size}, once each.")
    if any(not (texts[at] or widths[at - 1] or widths[at]) for at in range(1, len(names))):
        raise ValueError("it does not say where one part ends and the next starts.")
    # The first part is greedy, so it takes any extra separator, as in TS-100-NVY-S.
    expression, free = re.escape(texts[0]), ".+"
    for name, width, text in zip(names, widths, texts[1:], strict=True):
        span, part = f".{{{width}}}" if width else free, _NAMES.get(name.casefold())
        expression += (f"(?P<{part}>{span})" if part else span) + re.escape(text)
        free = any_width
    # Looking ahead for the last separator spares a code that lacks it from trying every split.
    return re.compile(f"(?=.*{re.escape(texts[-2])}){expression}", re.IGNORECASE)
