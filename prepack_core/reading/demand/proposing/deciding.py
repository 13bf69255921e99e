"""Read the best layout if it clearly leads, and otherwise ask, with its rivals as the answers."""

from collections.abc import Sequence

from prepack_core.common.text import listed
from prepack_core.model import InputError
from prepack_core.settings.column_roles import Role

from ...headers.headings import Heading
from ...options import LayoutAnswer, answer
from ...report import Report, setting
from ..columns.evidence import Evidence
from ..columns.survey import Survey
from .candidates import Candidate, Pick, layouts, shapes
from .column_questions import unknown_columns
from .item_columns import added_columns, find_item_columns
from .item_names import settle_item_names
from .roles import assign_given_roles, describe_details
from .table_features import TableFeatures
from .total_columns import settle_total_columns
from .transposing import transpose
from .weights import CREDIBLE, CREDIBLE_SHAPE, FLOOR, MARGIN, Shape

# What each of a layout's picks holds, and the setting that names it.
_SLOTS = ("stores", "store_column"), ("sizes", "size_column"), ("demand", "quantity_column")
_MOST_RIVALS = 12


def propose_layout(survey: Survey, report: Report) -> Survey:
    """Give each column its role for good. Raises `InputError` if the evidence is not enough.

    Returns `survey`, or else that of the transposed table if the stores run across the top.
    """
    table = TableFeatures(survey)
    ranked = shapes(table)
    firm = [each for each in ranked if not each.is_offer]
    near = [each for each in firm if each.score > firm[0].score - MARGIN]
    found = _by_score([each for shape in near for each in layouts(table, shape, False)])
    best = found[0]
    doubts = _doubts(survey, best, found[1:])
    is_shape_clear = len(near) == 1 and ranked[0] is firm[0] and best.score >= FLOOR
    if best.shape is not Shape.ACROSS:
        _assign_picks(table, best, doubts)
    if doubts or not is_shape_clear:
        raise _question(table, ranked, best, doubts, is_shape_clear)
    if best.shape is Shape.ACROSS:
        survey.layout.has_plan_header = False
        survey = transpose(survey, report)
        assign_given_roles(survey)
    else:
        # A header that says Store settles at least that the stores run down the side.
        settled = {best.shape, Shape.ACROSS} if table.store_headers else {best.shape}
        others = [each for each in ranked if each.shape not in settled]
        survey.rivals = lambda: [_answer(each) for each in _offers(table, others)]
    _complete(survey)
    if not (survey.layout.unit_columns or survey.layout.is_list):
        cause = "No column of demand was found beside the stores."
        remedy = f"Put a column for each item, or name them with {setting('demand_columns')}."
        question = survey.question(survey.layout.store, cause, remedy, survey.rivals())
        raise InputError(unknown_columns(survey) or [question])
    return survey


def _by_score(candidates: list[Candidate]) -> list[Candidate]:
    return sorted(candidates, key=lambda each: -round(each.score, 6))


def _doubts(survey: Survey, best: Candidate, rivals: Sequence[Candidate]) -> list[int]:
    """Return the picks of `best`, by index, that are below the floor or have a close rival."""
    close = [r for r in rivals if r.shape is best.shape and round(best.score - r.score, 6) < MARGIN]
    return [
        at
        for at, pick in enumerate(best.picks)
        if pick.score < FLOOR
        or pick.is_offer
        or any(_gives_other_demand(survey, pick, each.picks[at]) for each in close)
    ]


def _gives_other_demand(survey: Survey, pick: Pick, rival: Pick) -> bool:
    """Whether a rival matters. A store's name or region does not, since the store determines it."""
    if pick.role == Role.QUANTITY or pick.columns == rival.columns:
        return pick.columns != rival.columns
    return survey.distinct(*pick.columns, *rival.columns) > survey.distinct(*pick.columns)


def _assign_picks(table: TableFeatures, best: Candidate, doubts: list[int]) -> None:
    """Give their roles to the columns that the settings, the sure picks and the headers name."""
    survey, layout = table.survey, table.survey.layout
    layout.is_list = best.shape is Shape.LIST
    layout.headings = added_columns(survey, table.given, table.parts)
    assign_given_roles(survey)
    for at, pick in enumerate(best.picks):
        for column in pick.columns:
            if at not in doubts and layout.roles.get(column) != pick.role:
                layout.assign(column, pick.role, pick.why)
    # Beside a column for each size, a column headed Size is that of the store.
    has_size_columns = not layout.is_list and table.has_size_headers
    for role, columns in table.parts.items():
        is_free = columns[0] not in layout.roles and not layout.of(role)
        if is_free and not (role == Role.SIZE and has_size_columns):
            layout.assign(columns[0], role, Evidence.HEADER)


def _complete(survey: Survey) -> None:
    """Give a role to each remaining column, and freeze the layout."""
    layout = survey.layout
    if layout.is_list:
        # A list with no column of items has one item, which is named after its column of units.
        name = ""
        if not layout.of(Role.SIZE, Role.ITEM, Role.COLOUR):
            name = survey.headers[layout.unit_columns[0]] if layout.unit_columns else "Units"
        layout.headings = dict.fromkeys(layout.unit_columns_or_store, Heading("", "", name))
        for column in survey.unassigned:
            layout.assign(column, Role.DETAIL, Evidence.UNUSED_IN_A_LIST)
    else:
        find_item_columns(survey)
    describe_details(survey)
    settle_total_columns(survey)
    settle_item_names(survey)
    layout.is_frozen = True


def _offers(table: TableFeatures, ranked: Sequence[Candidate]) -> list[Candidate]:
    """Return the best layouts of these shapes in which every pick is credible."""
    credible = [shape for shape in ranked if shape.score >= CREDIBLE_SHAPE]
    found = _by_score([each for shape in credible for each in layouts(table, shape, True)])
    return [c for c in found if all(pick.score >= CREDIBLE for pick in c.picks)][:_MOST_RIVALS]


def _answer(candidate: Candidate, settled: Sequence[Pick] = ()) -> LayoutAnswer:
    """Return the answer that chooses a layout. It leaves out the picks that are `settled`."""
    same = [(pick.role, pick.columns, pick.answer) for pick in settled]
    answers = [p.answer for p in candidate.picks if (p.role, p.columns, p.answer) not in same]
    stores_in = "columns" if candidate.shape is Shape.ACROSS else "rows"
    return sum(answers, LayoutAnswer()) or answer(stores_in=stores_in)


def _question(
    table: TableFeatures,
    ranked: Sequence[Candidate],
    best: Candidate,
    doubts: list[int],
    is_shape_clear: bool,
) -> InputError:
    """Return the one question about all that is in doubt. It has no answers if none is credible."""
    survey, offers = table.survey, _offers(table, ranked)
    settled = [pick for at, pick in enumerate(best.picks) if at not in doubts]
    if not is_shape_clear:
        settled = settled[:2]  # Naming the units says that the table is a list.
    answers = [_answer(each, settled if each.shape is best.shape else ()) for each in offers]
    causes, names, columns = [], [], []
    alike = _by_score(layouts(table, best, True))
    for at in doubts:
        what, name = _SLOTS[at]
        rivals = list(dict.fromkeys(c for each in alike for c in each.picks[at].columns[:1]))
        if name == "quantity_column":
            rivals = rivals or [p.column for p in table.numeric if p.column in survey.unassigned]
        titles = listed(survey[column].title for column in rivals)
        unclear = f"It is unclear which column holds the {what}: {titles}."
        causes.append(unclear if rivals else f"No column holds the {what}.")
        names.append(setting(name))
        columns += rivals or [table.first.column]
    remedy = f"Add what is missing under a plain header, or name it with {' and '.join(names)}."
    if not doubts or (not is_shape_clear and Shape.ACROSS in (ranked[0].shape, ranked[1].shape)):
        causes = [
            f"It is unclear whether the stores run down the side ({table.side.shown}) or across "
            f"the top ({', '.join(table.top[:3])})."
        ]
        remedy, columns = f"Set {setting('stores_in')} to rows or columns.", [table.first.column]
    return survey.refusal(min(columns), " ".join(causes), remedy, answers)
