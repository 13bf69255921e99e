"""The rows of demand as they were read, before a style is chosen or any lines are summed."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from prepack_core.common.text import listed, quoted
from prepack_core.model import InputError
from prepack_core.model.base import Bools, Floats, Ints
from prepack_core.settings.column_roles import Role

from ...cells.text import NameFinder, fold
from ...headers.headings import Heading
from ...options import answer, with_answers
from ...report import Report, setting, suggestion
from ..columns.coded_names import Labels
from ..columns.groups import Groups
from ..columns.layout import Layout
from ..columns.quantities import Quantities
from ..columns.survey import Survey

_MOST_STYLES_OFFERED = 4


@dataclass(frozen=True, eq=False)
class Lines:
    """One line for each row of demand that passed the filters. Totals and notes are gone."""

    survey: Survey
    # The row of the sheet that each line comes from; its column, where stores run across.
    rows: Ints
    # Each line's name under the key "store", and under "style", "colour" and "size" if it has them.
    labels: dict[str, Labels]
    # The column that each of those comes from.
    places: dict[str, int]
    # The columns of `units`, and what each adds to the item's name. In a list that is nothing.
    headings: dict[int, Heading]
    # A row for each line. NaN is a blank, and infinity a cell that is no number.
    units: Floats
    # What read those numbers, and can report what is wrong with one.
    quantities: Quantities
    # The names that are surely stores, because Keep stores names them or a grand total counts them.
    confirmed: frozenset[str]
    groups: Groups
    # Whether all that differs between the lines of a store and item has been asked about.
    may_be_summed: bool = False

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def layout(self) -> Layout:
        return self.survey.layout

    def take(self, lines: Ints | Bools) -> "Lines":
        """Return some of the lines, chosen by index or by mask."""
        labels = {part: each.take(lines) for part, each in self.labels.items()}
        return replace(self, rows=self.rows[lines], labels=labels, units=self.units[lines])

    def texts(self, column: int) -> Labels:
        """Return the text that each line has in any column, or that its order has there."""
        table, rows = self.layout.table, self.rows.tolist()
        texts = table.view.names_in_column(column, rows)
        if "" in texts and (sources := self.groups.order_sources(column)) is not None:
            labels = self.survey[column].labels
            texts = labels.take(sources[self.groups.indexes(self.rows)]).texts
        return Labels.of(texts)

    def numbers(self, column: int, report: Report, signed: bool = False) -> Floats:
        """Return the number that each line has in a column, or NaN for a blank.

        Bad cells are added to `report`, and count as 0. With `signed`, a negative number is not
        bad.
        """
        mark = self.survey.options.choice("decimal_mark")
        cells = Quantities(self.layout.table.view, self.rows.tolist(), [column], mark)
        checked = cells.checked(cells.values, self.rows, [column], report, signed)
        return np.where(np.isnan(cells.values), np.nan, checked)[:, 0]

    def by_style(self) -> dict[str, "Lines"]:
        """Split the lines by style, in order of appearance.

        With one style or none, all the lines stay together, under that style's name or an empty
        name.
        """
        if "style" in self.labels:
            styles = self.labels["style"].merged()
            order = np.argsort(styles.codes, kind="stable")
            groups = np.split(order, np.flatnonzero(np.diff(styles.codes[order])) + 1)
            parts = (self.take(at)._without_blank_columns() for at in groups)
            found = dict(zip(styles.names, parts, strict=True))
        else:
            styles = Labels.of([heading.style for heading in self.headings.values()]).merged()
            found = {name: self._columns(styles.among([name])) for name in styles.names}
        names = [name for name in found if name]
        if len(names) > 1:
            return found
        return {names[0] if names else "": self}

    def of_styles(self, styles: Iterable[str]) -> "Lines":
        """Return the lines of some of the styles together, in the order of the sheet."""
        wanted = set(map(fold, styles))
        if "style" not in self.labels:
            is_kept = [fold(heading.style) in wanted for heading in self.headings.values()]
            return self._columns(np.array(is_kept))
        labels = self.labels["style"]
        spellings = {name for name in labels.names if fold(name) in wanted}
        return self.take(labels.among(spellings))._without_blank_columns()

    def _without_blank_columns(self) -> "Lines":
        """Drop the columns of a grid that are blank on all these lines.

        Where a grid has every style's sizes across the top, a style leaves those of the others
        blank.
        """
        is_filled = np.asarray(~np.isnan(self.units).all(axis=0))
        names = {heading.name for heading in self.headings.values()}
        is_planned = names.issubset(self.survey.options.known_items)
        if self.layout.is_list or is_planned or not is_filled.any():
            return self
        return self._columns(is_filled)

    def _columns(self, kept: Bools) -> "Lines":
        """Return the same lines with only the columns of units that the mask `kept` chooses."""
        headings = dict(compress(self.headings.items(), kept))
        return replace(self, headings=headings, units=self.units[:, kept])


def one_style(lines: Lines, report: Report) -> Lines:
    """Return the lines of the style that the setting Style chooses, or all if there is one style.

    Raises `InputError` if there are several and none is chosen, or if the chosen one is not there.
    """
    options, styles = lines.survey.options, lines.by_style()
    names = list(filter(None, styles))
    if "style" not in options:
        if len(names) > 1:
            raise _several_styles(lines, names, styles[names[1]])
        return lines
    given = options.given["style"]
    text = dict(zip(map(fold, names), names, strict=True)).get(fold(given.text), given.text)
    found = NameFinder(names).find(text, text)
    if found is None and len(names) < 2 and "style_column" not in options:
        # The setting then only names the plan.
        for name in names:
            report.notices.append(
                f"The plan is named {quoted(given.text)}, but its demand is that of {quoted(name)}."
            )
        return lines
    if found is None:
        raise given.refusal(
            f"the demand has no style {quoted(given.text)}.",
            f"{suggestion(given.text, names)}It has {listed(map(quoted, names)) or 'none'}.",
        )
    name = names[found]
    if others := [other for other in names if other != name]:
        report.skip(f"style {listed(map(quoted, others))}", "not the chosen style")
    return styles[name]


def _several_styles(lines: Lines, names: list[str], second: Lines) -> InputError:
    """Return the question of which style to read. It points at `second`, the second style."""
    survey, column = lines.survey, lines.places.get("style")
    if column is None:
        cell = survey.table.header_rows[0], next(iter(second.headings))
    else:
        cell = int(second.rows[0]), column
    fault = survey.table.view.fault(
        *cell,
        f"The demand holds several styles: {listed(map(quoted, names))}.",
        f"Plan them all with prepack season or the Season button, or choose one with "
        f"{setting('style')}. If they are to share boxes, name their column with "
        f"{setting('colour_column')}.",
    )
    answers, sheet = [], survey.sheet
    items = sheet.layout.of(Role.ITEM)[:1] if survey.is_transposed else []
    for styles in sheet.layout.of(Role.STYLE) or items:
        answers.append(sheet.answer_naming("colour_column", styles, *sheet.layout.of(Role.COLOUR)))
        answers.append(sheet.answer_ignoring(styles))
    if pattern := survey.options.text("item_pattern"):
        joined = re.sub(r"\{style\}([^{]*\{colou?r\})?", "{colour}", pattern)
        answers += [answer(item_pattern=t) for t in (joined, pattern.replace("{style}", "{}"))]
    # Any one style is a small part of a list of sales, so the answers that keep all come first.
    single = [answer(style=name) for name in names[:_MOST_STYLES_OFFERED]]
    answers = answers + single if lines.layout.is_list else single + answers + survey.rivals()
    return InputError([with_answers(fault, answers)])
