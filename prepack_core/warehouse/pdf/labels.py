"""Carton labels of 4 by 6 inches, one a page."""

from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from reportlab.lib.units import inch, mm

from prepack_core.common.text import counted

from ..consignment import LOOSE, Carton, Consignment, Contents, Pack, one_line
from .canvas import Align, PdfCanvas
from .code128 import modules_in, sscc_symbols, text_symbols
from .fonts import Fonts
from .label_text import LEGIBLE, LabelField, fitter_for
from .phrases import list_contents, order_names, order_terms
from .typesetting import TextStyle

_SIZE = 4 * inch, 6 * inch
_LEFT, _RIGHT = 12, 4 * inch - 12
_WIDTH = _RIGHT - _LEFT
# The texts lie between these two heights. Below them are the plan id and the barcode.
_TOP, _FOOT = 10, 290
_BETWEEN_SECTIONS = 5
# The part of any unused height that is added to each of these sections.
_FRACTIONS_OF_SPARE = {"to": 0.4, "contents": 0.6}
_BOLD = TextStyle(LEGIBLE.size, True)
_BOX_NUMBER = TextStyle(20, True)
_TO_STORE = "TO STORE"

# Bars are whole dots of a 203 dpi label printer. GS1 asks of an SSCC a narrowest bar of at least
# 0.495 mm (4 dots are 0.50 mm), a height of 31.75 mm, and 10 narrowest bars clear on each side.
_DOT = inch / 203
_SSCC_MODULE, _PLAIN_MODULE = 4 * _DOT, 3 * _DOT
_BAR_HEIGHT = 32 * mm
_BAR_TOP = 310
_CLEAR_MODULES = 10
_CAPTION = TextStyle(13, True)

# A label's texts by section, from the top down.
_Sections = dict[str, list[LabelField]]


def write_labels(
    path: Path, reference: str, fonts: Fonts, cartons: Iterable[tuple[Consignment, Carton]]
) -> set[str]:
    """Write a label for each carton, and return the stores whose text had to be cut short.

    `reference`, such as "Plan P7K3M9QX", goes into the file's title.
    """
    labels = _LabelDrawer(PdfCanvas(path, _SIZE, f"Carton labels, {reference}", fonts))
    shortened = set()
    for consignment, carton in cartons:
        if not labels.draw(consignment, carton):
            shortened.add(carton.delivery.store)
    labels.canvas.save()
    return shortened


class _LabelDrawer:
    """Draws the labels of one PDF, each on a page of its own."""

    def __init__(self, canvas: PdfCanvas) -> None:
        self.canvas = canvas
        self._of_store = lru_cache(maxsize=1)(self._store_sections)
        self._of_pack = lru_cache(maxsize=10_000)(_pack_sections)
        self._fitter = fitter_for(canvas.typesetter)
        # A store's boxes of one pack differ only in their numbers, so the rest is drawn once.
        # These hold the store and pack that it was last drawn for, and its drawing commands.
        self._kind: tuple[object, ...] = ()
        self._common_commands: list[str] = []
        self._box_number_top, self._everything_fitted = 0.0, True

    def draw(self, consignment: Consignment, carton: Carton) -> bool:
        """Draw one label, and return whether all its text fitted."""
        canvas, delivery, plan = self.canvas, carton.delivery, f"Plan {consignment.plan_id}"
        # Each carton of loose units has its own contents, and so is a kind of its own.
        kind = delivery, carton.pack or carton.number
        if kind != self._kind:
            self._draw_common_part(consignment, carton)
            self._kind, self._common_commands = kind, list(canvas.page)
        canvas.page = list(self._common_commands)
        box_number = f"Box\xa0{carton.number}\xa0of\xa0{delivery.cartons}"
        self._draw_line(
            _RIGHT, self._box_number_top, box_number, _BOX_NUMBER, _WIDTH * 0.48, "right"
        )
        canvas.lines(_LEFT, _FOOT + 1, (plan,), _BOLD)
        if carton.sscc:
            room = _WIDTH - canvas.measure(plan, _BOLD) - 8
            self._draw_line(_RIGHT, _FOOT + 1, carton.id, LEGIBLE, room, "right")
            self._draw_barcode(sscc_symbols(carton.sscc), f"SSCC (00) {carton.sscc}", _SSCC_MODULE)
        else:
            self._draw_barcode(text_symbols(carton.id), carton.id, _PLAIN_MODULE)
        canvas.finish_page()
        return self._everything_fitted

    def _draw_common_part(self, consignment: Consignment, carton: Carton) -> None:
        """Draw the part of a label that is the same on all of a store's boxes of one pack.

        Also sets `_box_number_top` and `_everything_fitted`, for `draw`.
        """
        canvas, delivery = self.canvas, carton.delivery
        if carton.pack:
            goods = self._of_pack(consignment, carton.pack)
        else:
            goods = _goods_sections(consignment, None, carton.contents)
        sender = consignment.options.sender
        sections = self._of_store(sender, delivery.store, delivery.name, delivery.address) | goods
        fields = [field for section in sections.values() for field in section]
        room = _FOOT - _TOP - _BETWEEN_SECTIONS * len(sections)
        fitted = self._fitter.fit(fields, room)
        self._everything_fitted = all(each.is_whole for each in fitted)
        spare = room - sum(each.height for each in fitted)
        top, in_order = float(_TOP), iter(fitted)
        for name, section in sections.items():
            for index, (field, typeset) in enumerate(zip(section, in_order, strict=False)):
                if field.caption:
                    baseline = top + max(typeset.style.size - LEGIBLE.size, 0)
                    canvas.lines(_LEFT, baseline, (field.caption,), LEGIBLE)
                if name == "box" and index == 0:
                    self._box_number_top = top + max(typeset.style.size - _BOX_NUMBER.size, 0)
                left = _RIGHT - field.width if field.caption else _LEFT
                canvas.lines(left, top, typeset.lines, typeset.style)
                top += typeset.height
            top += _BETWEEN_SECTIONS + spare * _FRACTIONS_OF_SPARE.get(name, 0)
            canvas.rule(_LEFT, top - 1, _RIGHT, top - 1, 1.5)

    def _store_sections(
        self, sender: str | None, store: str, name: str | None, address: str | None
    ) -> _Sections:
        """Return the sections that say who sends a carton, and to whom."""
        beside, address = _WIDTH - self.canvas.measure(_TO_STORE, LEGIBLE) - 8, address or ""
        sections = {
            "from": [LabelField(f"From: {one_line(sender)}" if sender else "", _WIDTH, LEGIBLE)],
            "to": [
                LabelField(
                    store, beside, TextStyle(34, True), preferred_size=20, caption=_TO_STORE
                ),
                LabelField(one_line(name or ""), _WIDTH, TextStyle(16, True)),
                LabelField(address, _WIDTH, TextStyle(13), denser=one_line(address)),
            ],
        }
        return _without_empty(sections)

    def _draw_line(
        self, x: float, top: float, text: str, style: TextStyle, room: float, align: Align
    ) -> None:
        """Draw one line of text, in a smaller size if it would be wider than `room`."""
        size = min(style.size, int(style.size * room / self.canvas.measure(text, style)))
        self.canvas.lines(x, top + style.size - size, (text,), TextStyle(size, style.bold), align)

    def _draw_barcode(self, symbols: list[int], caption: str, module: float) -> None:
        """Draw a Code 128 barcode, with `caption` below it.

        `module` is the width of the narrowest bar, which is reduced if the code would not fit.
        """
        modules = modules_in(symbols)
        # The long id of a part of a store's loose units needs narrower bars.
        widest_that_fits = self.canvas.width / (modules + 2 * _CLEAR_MODULES)
        module = min(module, int(widest_that_fits / _DOT) * _DOT)
        left = round((self.canvas.width - modules * module) / 2 / _DOT) * _DOT
        self.canvas.bars(left, _BAR_TOP, symbols, module, _BAR_HEIGHT)
        below = _BAR_TOP + _BAR_HEIGHT + 2
        self.canvas.lines(self.canvas.width / 2, below, (caption,), _CAPTION, "centre")


def _pack_sections(consignment: Consignment, pack: Pack) -> _Sections:
    return _goods_sections(consignment, pack, pack.contents)


def _goods_sections(consignment: Consignment, pack: Pack | None, contents: Contents) -> _Sections:
    """Return the sections that say what a carton holds, and of which order."""
    order, units = consignment.order, sum(contents.values())
    sections = {
        "box": [
            LabelField(
                pack.name if pack else LOOSE,
                _WIDTH / 2,
                TextStyle(30 if pack else 22, True),
                preferred_size=18,
                least_height=25,
            ),
            LabelField(f"Pack code {pack.code}" if pack else "", _WIDTH, LEGIBLE),
        ],
        "contents": [
            LabelField(f"CONTENTS: {counted(units, 'unit')}", _WIDTH, _BOLD),
            LabelField(
                list_contents(contents),
                _WIDTH,
                TextStyle(15),
                denser=list_contents(contents, ";  "),
            ),
        ],
        "order": [
            LabelField(order_names(order), _WIDTH, TextStyle(14, True)),
            LabelField(order_terms(order), _WIDTH, LEGIBLE, is_minor=True),
        ],
    }
    return _without_empty(sections)


def _without_empty(sections: _Sections) -> _Sections:
    filled = {name: [each for each in fields if each.text] for name, fields in sections.items()}
    return {name: fields for name, fields in filled.items() if fields}
