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
        forms = re.split(r" or (?=\S*\{)", text)
        return cls(text, [_expression(form, span) for form in forms for span in (".+?", ".+")])

    @property
    def parts(self) -> list[str]:
        """Which of style, colour and size the pattern names."""
        return list(dict.fromkeys(part for each in self.expressions for part in each.groupindex))

    def split(self, code: str) -> dict[str, str] | None:
        """Return the text of each part of a code, or None if the code does not fit.

        Of several ways to split it, the first that gives a known size is taken.
        """
        matches = (each.fullmatch(code) for each in self.expressions if len(code) <= _LONGEST_CODE)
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

    It has a second form, or a third, for the codes that the first leaves over.
    """
    sample = [code for code in codes[:_SAMPLE] if not vocabulary.is_bare_size(code)]
    sized = {
        pattern.text: {code for code in sample if _has_a_size(pattern.split(code))}
        for pattern in map(ItemPattern.parse, _USUAL_FORMS)
    }
    # A fuller form is worth having even if a plainer one, which swallows a part, fits more codes.
    forms, left = list[str](), set(sample)
    for form, found in sized.items():
        if len(found & left) * 10 > len(sample) and len(forms) < 3:
            forms.append(form)
            left -= found
    return " or ".join(forms) if (len(sample) - len(left)) * 2 > len(codes[:_SAMPLE]) else None


def _has_a_size(parts: dict[str, str] | None) -> bool:
    return parts is not None and vocabulary.is_bare_size(parts.get("size", ""))


def _expression(form: str, any_width: str) -> re.Pattern[str]:
    """Compile one form. `any_width` matches each part after the first that has no set width."""
    pieces = _FIELD.split(form)
    texts, names, widths = pieces[::3], pieces[1::3], pieces[2::3]
    parts = [_NAMES.get(name.casefold()) for name in names if name.strip("_")]
    if not parts or None in parts or len(set(parts)) < len(parts) or len(names) > _MOST_FIELDS:
        raise ValueError(f"{quoted(form)} must name {{style}}, {{colour}} or {{size}}, once each.")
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
