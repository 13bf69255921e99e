"""Adds up a season from the records of its styles. The checker costs each plan again."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from decimal import Decimal
from pathlib import Path

from prepack_core.batch.records.plan_record import PlanRecord
from prepack_core.batch.summary import Summary, count_outcomes
from prepack_core.failures import Failure
from prepack_core.model import OrderTotals, Plan, PrepackError, check
from prepack_core.model.checker import tidy
from prepack_core.model.explain.warnings import plan_warnings
from prepack_core.model.orders.sizes import SizeGrid
from prepack_core.warehouse import OrderLine, order_lines

from .jobs import SharedRatios
from .results import PackGroup, Season, StylePlan, Totals
from .sharing.ratios import for_sharing, with_packs_locked
from .store_totals import StoreTally
from .styles import SeasonInput, SeasonStyle

# A style whose fill rate is this far below the season's gets a warning.
_WELL_BELOW = 0.05
# What a `StylePlan` takes over from its record. Its value is exact, which a record's is not.
_RECORD_FIELDS = {f.name for f in fields(PlanRecord)} & {f.name for f in fields(StylePlan)} - {
    "value"
}


@dataclass(frozen=True)
class _CostedStyle:
    """A style's record after its plan has been costed again, and its purchase order."""

    record: PlanRecord
    order_lines: tuple[tuple[OrderLine, str], ...] = ()
    value: Decimal | None = None


def tally(
    season_input: SeasonInput, summary: Summary, shared: Mapping[str, SharedRatios], folder: Path
) -> Season:
    """Return the season that a run's `summary` describes. `shared` is by the style's name."""
    stores = StoreTally()
    common_notices = _shared_by_all([s.notices for s in season_input.styles if not s.failure])
    of_every_run = _shared_by_all([each.notices for each in summary.records.values() if each.plan])
    records, styles = [], []
    for style in season_input.styles:
        ratios = shared.get(style.name)
        record = summary.records[style.name]
        record = replace(record, notices=tuple(n for n in record.notices if n not in of_every_run))
        costed = _cost_again(style, record, ratios is not None, stores)
        own_notices = [notice for notice in style.notices if notice not in common_notices]
        if style.is_built:
            # Nearly every forecast has something to say of itself, which is no cause for alarm.
            record = costed.record.with_notices(*own_notices)
        else:
            record = replace(costed.record, warnings=(*costed.record.warnings, *own_notices))
        records.append(record)
        styles.append(
            StylePlan(
                style=style.name,
                colour=style.colour,
                order=style.order,
                order_lines=costed.order_lines,
                value=costed.value,
                pack_group=ratios.group if ratios else None,
                **{name: getattr(record, name) for name in _RECORD_FIELDS},
            )
        )
    return Season(
        folder=folder,
        styles=tuple(_warn_of_low_fill_rates(styles)),
        stores=stores.totals(),
        store_names=stores.names,
        groups=tuple(_pack_groups(styles, shared)),
        counts=count_outcomes(records),
        interrupted=summary.interrupted,
        seconds=summary.seconds,
        next_serial=summary.next_serial,
        notices=tuple(dict.fromkeys((*season_input.notices, *common_notices, *of_every_run))),
        orphans=tuple(
            {"style": orphan.file, "plan": orphan.plan, "export": orphan.export}
            for orphan in summary.orphans
        ),
    )


def _shared_by_all(notices_by_style: Sequence[Sequence[str]]) -> list[str]:
    """Return the notices that every style has, or none if there are fewer than two styles."""
    if len(notices_by_style) < 2:
        return []
    first, *others = notices_by_style
    return [notice for notice in first if all(notice in each for each in others)]


def _cost_again(
    style: SeasonStyle, record: PlanRecord, shares_packs: bool, stores: StoreTally
) -> _CostedStyle:
    """Cost the plan in a style's record, work out its order, and add it to `stores`.

    A plan that cannot be ordered fails, and loses its figures so that it is in no total.
    """
    if record.tables is None:
        return _CostedStyle(record)
    problem = style.reading().problem
    if shares_packs:
        problem = for_sharing(problem)
    plan = record.tables.plan_for(problem)
    try:
        lines = order_lines(problem, plan)
    except PrepackError as error:
        return _CostedStyle(record.without_figures().with_failure(Failure("error", str(error))))
    # An empty order is worth nothing, even if its items have no unit cost.
    value = OrderTotals.of(problem, plan).value if lines else Decimal()
    stores.add(problem, plan, has_value=value is not None)
    solved_as = with_packs_locked(problem, plan) if shares_packs else problem
    warnings = plan_warnings(problem, plan, solved_as, record.ending)
    record = record.with_figures(check(problem, plan)).with_order(problem, plan)
    record = replace(record, warnings=warnings)
    item_order = SizeGrid.of(problem).item_order()
    lines_with_contents = tuple(
        (line, _contents_in_words(line, plan, item_order)) for line in lines
    )
    return _CostedStyle(record, lines_with_contents, value)


def _contents_in_words(line: OrderLine, plan: Plan, item_order: Sequence[int]) -> str:
    """List what one box of an order line holds, or name its item as loose or held back."""
    for configuration in plan.configurations:
        if configuration.name == line.configuration:
            units = configuration.units
            return ", ".join(f"{units[at]} × {plan.items[at]}" for at in item_order if units[at])
    return f"{line.item}, {'loose' if line.kind == 'loose' else 'held back'}"


def _warn_of_low_fill_rates(styles: Sequence[StylePlan]) -> Iterator[StylePlan]:
    """Yield the styles, adding a warning to each whose fill rate is well below the season's."""
    overall = Totals.of(styles).fill_rate or 0
    warning = f"Its fill rate is well below the season's {overall:.1%}."
    for style in styles:
        is_low = style.fill_rate is not None and style.fill_rate < overall - _WELL_BELOW
        yield replace(style, warnings=(warning, *style.warnings)) if is_low else style


def _pack_groups(
    styles: Sequence[StylePlan], shared: Mapping[str, SharedRatios]
) -> Iterator[PackGroup]:
    """Yield each group that shares its ratios, with the costs of its styles added up."""
    groups: dict[SharedRatios, list[StylePlan]] = {}
    for style in styles:
        if style.style in shared:
            groups.setdefault(shared[style.style], []).append(style)
    for ratios, members in groups.items():
        yield PackGroup(
            name=ratios.group,
            sizes=ratios.sizes,
            ratios=ratios.ratios,
            styles=tuple(style.style for style in members),
            cost=tidy(sum(style.cost or 0 for style in members)),
            own_cost=tidy(sum(style.own_cost or 0 for style in members)),
        )
