"""Questions about the columns of a grid that may not be items."""

from collections.abc import Collection

import numpy as np

from prepack_core.common.text import listed, quoted
from prepack_core.model import Fault
from prepack_core.settings.column_roles import Role

from ...cells import vocabulary
from ...cells.text import fold
from ...options import LayoutAnswer
from ...report import setting
from ..columns.evidence import Evidence
from ..columns.size_headers import are_goods, label_and_size, names_a_variant
from ..columns.survey import Survey

_MOST_MEASURES_OFFERED = 6
_MOST_COLUMNS_ASKED_ABOUT = 20


def second_measure(survey: Survey) -> Fault | None:
    """Return a question if some of the sizes may be repeated for another measure, such as stock.

    Sales S, Sales M, Stock S and Stock M would otherwise be read as two colours.
    """
    layout = survey.layout
    if layout.is_list or layout.has_plan_header or "demand_columns" in survey.options:
        return None
    # The columns and the sizes under each label, which is what stands beside or above the size.
    groups: dict[str, list[int]] = {}
    sizes: dict[str, set[str]] = {}
    for column in layout.of(Role.DEMAND):
        heading = layout.headings[column]
        label, size = label_and_size(heading)
        if size or heading.colour:
            groups.setdefault(heading.colour or label, []).append(column)
            sizes.setdefault(heading.colour or label, set()).add(fold(size))
    doubtful = [label for label in groups if label and _may_be_a_measure(label, sizes)]
    if len(groups) < 2 or not doubtful:
        return None
    rest = [c for c in layout.unit_columns if not any(c in groups[label] for label in doubtful)]
    answers: list[LayoutAnswer] = [survey.answer_keeping(*rest)] if rest else []
    if all(map(vocabulary.is_period, groups)):
        answers.append(survey.answer_naming("quantity_column", *layout.unit_columns))
    likeliest = sorted(doubtful, key=lambda label: not vocabulary.is_planned_quantity(label))
    likeliest = likeliest[:_MOST_MEASURES_OFFERED]
    if not survey.is_transposed:
        answers += [survey.answer_naming("quantity_column", *groups[label]) for label in likeliest]
    answers += [survey.answer_keeping(*groups[label]) for label in likeliest]
    column = groups[doubtful[0]][0]
    return survey.question(
        column,
        f"{survey[column].title} may be an item, or {listed(map(quoted, doubtful))} may be another "
        "measure of the same sizes.",
        f"List the columns that hold demand with {setting('demand_columns')}.",
        [*answers, survey.answer_keeping(*layout.unit_columns)],
    )


def _may_be_a_measure(label: str, sizes: dict[str, set[str]]) -> bool:
    """Whether the label beside some sizes may be a measure or a period, rather than a colour.

    `sizes` has the sizes under every label of the table. Those with no label are under "".
    """
    if (
        vocabulary.is_only_detail(label)
        or vocabulary.is_only_figure(label)
        or vocabulary.mentions_sold(label)
        or vocabulary.is_planned_quantity(label)
    ):
        return True
    # A month alone may be the name of a colour, unless all the labels are periods.
    if vocabulary.is_period(label) and (
        any(map(str.isdigit, label)) or all(map(vocabulary.is_period, sizes))
    ):
        return True
    repeats_bare_sizes = len(sizes.get("", set()) & sizes[label]) > 1
    return _adds_a_measure(label, sizes) or (repeats_bare_sizes and not names_a_variant(label))


def _adds_a_measure(label: str, labels: Collection[str]) -> bool:
    """Whether a label is another of `labels` with a word added that may name a measure.

    The word may be a known figure (Stock Navy), an abbreviation (OH Navy), or any word that is
    added to every colour. French Navy beside Navy and Red is none of these.
    """
    first, _, after = label.partition(" ")
    before, _, last = label.rpartition(" ")
    for word, rest in ((first, after), (last, before)):
        if not rest or rest not in labels:
            continue
        with_word = [each for each in labels if each and label.replace(rest, each) in labels]
        is_added_to_all = len(with_word) > 1 and all(
            any(base in each for base in with_word) for each in labels
        )
        is_abbreviated = word.isupper() and word.isalpha() and not rest.isupper()
        is_variant = vocabulary.is_shade(word) or names_a_variant(word) or are_goods(word)
        is_doubtful = (is_added_to_all or is_abbreviated) and vocabulary.is_colour_name(rest)
        if vocabulary.is_only_figure(word) or (is_doubtful and not is_variant):
            return True
    return False


def _are_shares(survey: Survey, items: list[int]) -> bool:
    """Whether the columns `items` add up to about 1 in every row, or to about 100."""
    sums = survey.numbers(items).sum(axis=1) if items else np.empty(0)
    return len(sums) > 0 and any(np.allclose(sums, whole, rtol=0.03) for whole in (1, 100))


def unknown_columns(survey: Survey) -> list[Fault]:
    """Return a question for each of the first columns whose role is unknown.

    An answer to any one of them settles all the others too.
    """
    layout, faults = survey.layout, []
    unknown, items = sorted(layout.of(Role.UNKNOWN)), layout.unit_columns
    for column in unknown[:_MOST_COLUMNS_ASKED_ABOUT]:
        profile, others = (
            survey[column],
            survey.answer_ignoring(*(c for c in unknown if c != column)),
        )
        answers = [survey.answer_ignoring(*unknown)]
        if profile.header and not layout.is_list:
            answers += [
                survey.answer_keeping(*items, *unknown),
                survey.answer_keeping(*items, column),
            ]
        if profile.is_numeric and not profile.has_fractions:
            count = survey.answer_naming("store_count_column", column) + others
            answers.insert(0 if vocabulary.counts_stores(profile.header) else len(answers), count)
        if profile.is_numeric:
            volume = survey.answer_naming("volume_column", column) + others
            answers.insert(0 if _are_shares(survey, items) else len(answers), volume)
        if not survey.is_transposed:
            if survey[layout.store].repeats and not layout.is_list:
                answers.insert(0, survey.answer_naming("size_column", column) + others)
            if layout.evidence[layout.store] is Evidence.LABELS_THE_ROWS:
                answers.append(
                    survey.answer_naming("store_column", column)
                    + survey.answer_ignoring(layout.store)
                    + others
                )
        faults.append(
            survey.question(
                column,
                f"{profile.title[0].upper()}{profile.title[1:]} {layout.why(column)}.",
                f"Leave it out with {setting('ignore_columns')}, or list all that hold demand "
                f"with {setting('demand_columns')}.",
                answers,
            )
        )
    return faults
