"""Questions about the columns of a grid that may not be items."""

from collections.abc import Collection

import numpy as np

from prepack_core.common.text import listed, quoted
from prepack_core.model import Fault
from prepack_core.model.base import Floats
from prepack_core.settings.column_roles import Role

from ...cells import vocabulary
from ...cells.text import fold
from ...report import setting
from ..columns.size_headers import are_goods, label_and_size, names_a_variant
from ..columns.survey import Survey

_MOST_MEASURES_OFFERED = 6
_MOST_COLUMNS_ASKED_ABOUT = 20


def second_measure(survey: Survey) -> list[Fault]:
    """Return a question if some of the sizes may be repeated for another measure, such as stock.

    Sales S, Sales M, Stock S and Stock M would otherwise be read as two colours.
    """
    layout, items = survey.layout, survey.layout.unit_columns
    if layout.is_list or layout.has_plan_header or "demand_columns" in survey.options:
        return []
    # The columns and the sizes under each label, which is what stands beside or above the size.
    groups: dict[str, list[int]] = {}
    sizes: dict[str, set[str]] = {}
    for column in layout.of(Role.DEMAND):
        colour, (label, size) = (
            layout.headings[column].colour,
            label_and_size(layout.headings[column]),
        )
        if size or colour:
            groups.setdefault(colour or label, []).append(column)
            sizes.setdefault(colour or label, set()).add(fold(size))
    doubtful = [label for label in filter(None, groups) if _may_be_a_measure(label, sizes)]
    if len(groups) < 2 or not doubtful:
        return []
    rest = set(items).difference(*map(groups.__getitem__, doubtful))
    answers = [survey.answer_keeping(*rest)] if rest else []
    if all(map(vocabulary.is_period, groups)):
        answers.append(survey.answer_naming("quantity_column", *items))
    likeliest = sorted(doubtful, key=lambda label: not vocabulary.is_planned_quantity(label))
    option = "demand_columns" if survey.is_transposed else "quantity_column"
    answers += [
        survey.answer_naming(option, *groups[x]) for x in likeliest[:_MOST_MEASURES_OFFERED]
    ]
    column, labels = groups[doubtful[0]][0], listed(map(quoted, doubtful))
    cause = f"{survey[column].title} may be an item, or {labels} may be another measure."
    remedy = f"List the columns that hold demand with {setting('demand_columns')}."
    return [survey.question(column, cause, remedy, [*answers, survey.answer_keeping(*items)])]


def _may_be_a_measure(label: str, sizes: dict[str, set[str]]) -> bool:
    """Whether the label beside some sizes may be a measure or a period, rather than a colour.

    `sizes` has the sizes under every label of the table. Those with no label are under "".
    """
    if vocabulary.is_only_detail(label) or vocabulary.is_only_figure(label):
        return True
    if vocabulary.mentions_sold(label) or vocabulary.is_planned_quantity(label):
        return True
    # A month alone may be the name of a colour, unless all the labels are periods.
    if vocabulary.is_period(label) and (
        any(map(str.isdigit, label)) or all(map(vocabulary.is_period, sizes))
    ):
        return True
    repeats_bare_sizes = len(sizes.get("", set()) & sizes[label]) > 1
    return _adds_a_measure(label, sizes.keys() - {""}) or (
        repeats_bare_sizes and not names_a_variant(label)
    )


def _adds_a_measure(label: str, labels: Collection[str]) -> bool:
    """Whether a label is another of `labels` with a word added that may name a measure.

    The word may be a known figure (Stock Navy), an abbreviation (OH Navy), or any word that is
    added to every colour. French Navy beside Navy and Red is none of these.
    """
    first, _, after = label.partition(" ")
    before, _, last = label.rpartition(" ")
    for word, rest in ((first, after), (last, before)):
        if rest in labels:
            is_added_to_all = sum(label.replace(rest, x) in labels for x in labels) * 2 >= max(
                len(labels), 4
            )
            is_odd = is_added_to_all or (word.isupper() and not rest.isupper())
            is_variant = vocabulary.is_shade(word) or names_a_variant(word) or are_goods(word)
            if vocabulary.is_only_figure(word) or (
                is_odd and vocabulary.is_colour_name(rest) and not is_variant
            ):
                return True
    return False


def unknown_columns(survey: Survey) -> list[Fault]:
    """Ask whether the columns of unknown role are demand.

    The answers settle them all, or else say what the first of them is.
    """
    layout = survey.layout
    unknown, items = sorted(layout.of(Role.UNKNOWN)), layout.unit_columns
    if not unknown:
        return []
    first = unknown[0]
    answers = [survey.answer_ignoring(*unknown)]
    if not layout.is_list:
        answers += [survey.answer_keeping(*items, *unknown), survey.answer_keeping(*items, first)]
    answers.append(survey.answer_ignoring(first))
    # What else the column may be, and whether that is likelier than that it is a mere detail.
    roles = {
        "store_count_column": vocabulary.counts_stores(survey.headers[first]),
        "volume_column": bool(items) and _are_shares(survey.numbers(items).sum(axis=1)),
        "size_column": survey[layout.store].repeats
        and not (layout.is_list or survey.is_transposed),
    }
    for option, is_likely in roles.items():
        answers.insert(0 if is_likely else len(answers), survey.answer_naming(option, first))
    remedy = (
        f"Leave it out with {setting('ignore_columns')}, or list all that hold demand with "
        f"{setting('demand_columns')}."
    )
    causes = {c: f"{survey[c].title} {layout.why(c)}." for c in unknown[:_MOST_COLUMNS_ASKED_ABOUT]}
    return [survey.question(c, t[0].upper() + t[1:], remedy, answers) for c, t in causes.items()]


def _are_shares(sums: Floats) -> bool:
    """Whether the rows' sums are all about 1, or all about 100."""
    return any(np.allclose(sums, whole, rtol=0.03) for whole in (1, 100))
