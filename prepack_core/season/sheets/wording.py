"""Sentences about a season, which its sheets, the terminal and the add-in all use."""

from prepack_core.batch.records.plan_record import FAILED, NOT_RUN
from prepack_core.common.text import counted, format_fill_rate, format_money

from ..results import Season, StylePlan

_COSTLIEST_NAMED = 3


def most_urgent_first(season: Season) -> list[StylePlan]:
    """Sort the styles: those that failed, were not run, or have warnings, and then the rest.

    Within each of these, the lowest fill rate comes first.
    """

    def rank(style: StylePlan) -> tuple[bool, bool, bool, float]:
        status = style.status
        return status != FAILED, status != NOT_RUN, not style.warnings, style.fill_rate or 0

    return sorted(season.styles, key=rank)


def remarks(style: StylePlan) -> list[tuple[str, str]]:
    """Return a style's error, warnings and notices, the gravest first, each with its kind."""
    kinds = {"Error": [style.error], "Warning": style.warnings, "Notice": style.notices}
    return [(kind, text) for kind, texts in kinds.items() for text in texts if text]


def verdict(style: StylePlan) -> str:
    """Say in a few words how good a style's plan is known to be, or why it has none."""
    if style.status == FAILED:
        return "Failed"
    if style.cost is None:
        return "Not run"
    if style.edited:
        return "Edited by hand"
    if style.status == "optimal":
        return "Optimal for the shared packs" if style.pack_group else "Proven optimal"
    return "Keeps every rule"


def headline(season: Season) -> str:
    """Say how many styles have a plan, and how many of those have warnings or no export."""
    planned = [style for style in season.styles if style.cost is not None]
    count, total = len(planned), len(season.styles)
    sentences = [f"{count:,} of {counted(total, 'style')} {_has_or_have(count)} a plan."]
    if 0 < count < total:
        sentences.append("The others are in no total and not on the order.")
    if not_exported := sum(style.status == FAILED for style in planned):
        sentences.append(f"{not_exported:,} could not be exported.")
    if warned := sum(1 for style in planned if style.warnings):
        sentences.append(f"{warned:,} {_has_or_have(warned)} warnings.")
    return " ".join(sentences)


def by_sharing_cost(season: Season) -> list[StylePlan]:
    """Return the styles that share their packs, from the one for which that costs most."""
    sharing = (style for style in season.styles if style.sharing_cost is not None)
    return sorted(sharing, key=lambda style: -(style.sharing_cost or 0))


def sharing_in_words(season: Season) -> list[str]:
    """Return one line that says what sharing packs costs, or no line if no style shares any."""
    styles = by_sharing_cost(season)
    if not styles:
        return []
    extra_cost = sum(style.sharing_cost or 0 for style in styles)
    own_cost = sum(style.own_cost or 0 for style in styles)
    ratios = counted(sum(len(group.ratios) for group in season.groups), "ratio")
    opening = f"With {ratios} for {counted(len(styles), 'style')}, sharing costs"
    if not extra_cost:
        return [f"{opening} no more than the best packs found for each."]
    pct = f" ({extra_cost / own_cost:.1%})" if own_cost else ""
    costliest = ", ".join(
        f"{style.style} ({format_money(style.sharing_cost)})"
        for style in styles[:_COSTLIEST_NAMED]
        if style.sharing_cost
    )
    shared_rate = _overall_fill_rate(styles, [style.fill_rate for style in styles])
    own_rate = _overall_fill_rate(styles, [style.own_fill_rate for style in styles])
    return [
        f"{opening} {format_money(extra_cost)}{pct} more than packs of their own, and the fill "
        f"rate is {shared_rate} against {own_rate}. It costs most for {costliest}."
    ]


def _overall_fill_rate(styles: list[StylePlan], fill_rates: list[float | None]) -> str:
    """Write the mean of the styles' `fill_rates`, weighted by their demand, as a percentage."""
    demands = [style.demand or 0 for style in styles]
    met = sum((rate or 0) * demand for rate, demand in zip(fill_rates, demands, strict=True))
    return format_fill_rate(met / (sum(demands) or 1))


def _has_or_have(count: int) -> str:
    return "has" if count == 1 else "have"
