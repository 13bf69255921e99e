"""Changes single cells in the XML of a worksheet, and leaves the rest of it as it is."""

from collections.abc import Callable

from openpyxl.formula.translate import Translator

from prepack_core.reading.parameter_edits import Edit, group_around
from prepack_core.sheets.grid import Area, address

from .drawing import escape_for_excel
from .markup import MAIN, Element, append
from .styles import StyleMerger

_KEEP_SPACES = {"{http://www.w3.org/XML/1998/namespace}space": "preserve"}
# A cell's type, and its links to the data of a spilling formula or of a picture in the cell.
_ATTRIBUTES_OF_A_VALUE = "t", "cm", "vm"
_ARRAY_KINDS = "array", "dataTable"


class WorksheetCells:
    """The cells of the worksheet whose XML is `root`, which is changed in place."""

    def __init__(self, root: Element) -> None:
        self._root, self._data = root, root.find(MAIN + "sheetData")
        # A row or cell may leave out its address. It then comes straight after the one before.
        number = 0
        for row in self._data.iterfind(MAIN + "row"):
            number = int(row.get("r", number + 1))
            row.set("r", str(number))
            column = -1
            for cell in row.iterfind(MAIN + "c"):
                column = _column_of(cell) if cell.get("r") else column + 1
                cell.set("r", address(number - 1, column))

    def write(self, edit: Edit, styles: StyleMerger) -> bool:
        """Put a value into a cell, which keeps its look. Return whether it replaced a formula."""
        cell = self._cell(edit.row, edit.column)
        had_formula = cell.find(MAIN + "f") is not None
        self._give_sharers_own_formulas(cell)
        _set_value(cell, edit.value)
        is_text = isinstance(edit.value, str)
        cell.set("s", str(styles.style_for_value(int(cell.get("s", 0)), is_text=is_text)))
        return had_formula

    def open_fold(self, row: int) -> None:
        """Show the group of rows that holds `row`, if that row is folded away."""
        rows = {int(each.get("r")) - 1: each for each in self._data.iterfind(MAIN + "row")}
        if rows[row].get("hidden") not in ("1", "true"):
            return
        grouped = {at for at, each in rows.items() if int(each.get("outlineLevel", 0))}
        group = group_around(row, grouped.__contains__)
        if not group:
            return
        outline = self._root.find(f"{MAIN}sheetPr/{MAIN}outlinePr")
        is_headed_above = outline is not None and outline.get("summaryBelow") in ("0", "false")
        heading = group.start - 1 if is_headed_above else group.stop
        for at in group:
            rows[at].attrib.pop("hidden", None)
        # LibreOffice takes the mark from the row below a group, wherever its heading is.
        for at in rows.keys() & {heading, *group, group.stop}:
            rows[at].attrib.pop("collapsed", None)

    @property
    def has_formulas(self) -> bool:
        return self._data.find(f".//{MAIN}f") is not None

    def arrays(self) -> list[Area]:
        """Return each area of several cells that a single formula fills."""
        formulas = self._data.iter(MAIN + "f")
        areas = (Area.parse(each.get("ref")) for each in formulas if each.get("t") in _ARRAY_KINDS)
        return [area for area in areas if area.height * area.width > 1]

    def freeze(self, is_chosen: Callable[[str], bool]) -> list[str]:
        """Replace each formula whose text `is_chosen` with its last result. Return the cells."""
        formulas = list(self._data.iter(MAIN + "f"))
        # Of cells that share a formula, only the first has its text.
        shared_texts = {each.get("si"): each.text for each in formulas if each.text}
        frozen = []
        for formula in formulas:
            text = formula.text or (
                shared_texts.get(formula.get("si")) if formula.get("si") else ""
            )
            if is_chosen(text or ""):
                cell = formula.getparent()
                cell.remove(formula)
                cell.attrib.pop("cm", None)
                if cell.get("t") == "str":
                    _set_escaped_text(cell, cell.findtext(MAIN + "v") or "")
                frozen.append(cell.get("r"))
        return frozen

    def _cell(self, row: int, column: int) -> Element:
        """Return the cell at a position, adding it and its row in order if they are missing."""
        row_element = _find_or_insert(
            self._data, "row", str(row + 1), lambda each: int(each.get("r")) - 1 < row
        )
        # These two only say in advance which cells there are, which may now be untrue.
        row_element.attrib.pop("spans", None)
        for dimension in self._root.iterfind(MAIN + "dimension"):
            used = Area.parse(dimension.get("ref"))
            height, width = max(used.last_row, row) + 1, max(used.last_column, column) + 1
            dimension.set("ref", Area(0, 0, height, width).address)
        return _find_or_insert(
            row_element, "c", address(row, column), lambda each: _column_of(each) < column
        )

    def _give_sharers_own_formulas(self, cell: Element) -> None:
        """If other cells share the formula that `cell` holds, write it out in each of them."""
        first = cell.find(MAIN + "f")
        if first is None or first.get("t") != "shared" or not first.text:
            return
        translator, shared_id = Translator(f"={first.text}", cell.get("r")), first.get("si")
        for formula in self._data.iter(MAIN + "f"):
            if formula.get("si") == shared_id:
                formula.text = translator.translate_formula(formula.getparent().get("r"))[1:]
                for attribute in ("t", "si", "ref"):
                    formula.attrib.pop(attribute, None)


def _column_of(cell: Element) -> int:
    return Area.parse(cell.get("r")).column


def _find_or_insert(
    parent: Element, tag: str, reference: str, is_before: Callable[[Element], bool]
) -> Element:
    """Return the row or cell at `reference`. A new one goes after those that come before it."""
    siblings = parent.findall(MAIN + tag)
    for each in siblings:
        if each.get("r") == reference:
            return each
    earlier = list(filter(is_before, siblings))
    new = append(parent, tag, {"r": reference})
    parent.insert(parent.index(earlier[-1]) + 1 if earlier else 0, new)
    return new


def _set_value(cell: Element, value: str | float | None) -> None:
    """Replace whatever a cell holds with a text, a number or nothing."""
    if isinstance(value, str):
        _set_escaped_text(cell, escape_for_excel(value))
        return
    _clear(cell)
    if value is not None:
        append(cell, "v").text = repr(value).removesuffix(".0")


def _set_escaped_text(cell: Element, text: str) -> None:
    """Put text into the cell itself, so that the buyer's shared strings stay as they are."""
    _clear(cell)
    cell.set("t", "inlineStr")
    append(append(cell, "is"), "t", _KEEP_SPACES).text = text


def _clear(cell: Element) -> None:
    del cell[:]
    for attribute in _ATTRIBUTES_OF_A_VALUE:
        cell.attrib.pop(attribute, None)
