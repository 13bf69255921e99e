"""Build the demand of one buy from inputs that have been read."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from prepack_core.common.digests import digest_of_facts
from prepack_core.common.text import counted, named, quoted
from prepack_core.model import InputError, Problem
from prepack_core.model.results.result import JSON_FORMAT, json_number
from prepack_core.reading.report import Report
from prepack_core.reading.results import ColumnReading, ExportRows
from prepack_core.reading.unused import Unused, unused_notices
from prepack_core.sheets.description import Sheet

from .data.buy import Split
from .data.results import Forecast
from .fitting.backtest import BacktestInputs, backtest
from .fitting.borrowing import has_few_sales
from .fitting.combining import forecast
from .fitting.volumes import VolumeError
from .inputs.problem import build_problem, require_plannable
from .inputs.reader import Inputs
from .sheets.size_curves import backtest_sentence, headline, size_curves_sheet


@dataclass(frozen=True, eq=False)
class BuiltDemand:
    """Demand that is ready to solve, and what it rests on.

    Attributes:
        problem: The demand with its parameters and rules, to pass to `solve`.
        forecast: The shares of the stores, colours and sizes.
        split: The units for each store and item, and those held back.
        source: A sentence on the sales that were read. It is empty if there were none.
        columns: How each column of the sales was read.
        skipped: The parts of the input that were left out, each in words.
        notices: What the buyer should know before trusting the demand.
        carried: The text of the export's rows on Parameters, which `save_demand` hands on.
    """

    problem: Problem
    forecast: Forecast
    split: Split
    source: str
    columns: tuple[ColumnReading, ...]
    skipped: tuple[str, ...]
    notices: tuple[str, ...]
    carried: Mapping[str, str] = field(default_factory=dict)

    @property
    def summary(self) -> list[str]:
        """A sentence on the buy, and one on the back-test if there was one."""
        sentences = [headline(self.forecast, self.split)]
        if self.forecast.backtest:
            sentences.append(backtest_sentence(self.forecast.backtest))
        return sentences

    @property
    def subject(self) -> str:
        """The identity of this demand: a short digest of its style and its items.

        An existing workbook is replaced without being set aside only if it has the same identity
        and has not been edited.
        """
        return "demand" + digest_of_facts([self.problem.parameters.style, self.problem.items])[:10]

    def to_json(self) -> dict[str, Any]:
        """Return the document that `prepack demand --json` writes."""
        problem, test = self.problem, self.forecast.backtest
        held_back = [int(units) for units in self.split.held_back]
        document = {
            "format": JSON_FORMAT,
            "status": "built",
            "stores": list(problem.stores),
            "items": list(problem.items),
            "demand": [list(map(json_number, row)) for row in problem.demand],
            "units": round(self.split.demand.sum()) + sum(held_back),
            "holdback": sum(held_back),
            "holdback_by_item": held_back,
            "sizes": list(self.forecast.sizes),
            "colours": self.forecast.colours,
            "curves": [asdict(each) for each in self.forecast.stores],
            "read": {
                "periods": list(self.forecast.periods),
                "columns": [asdict(column) for column in self.columns],
                "skipped": list(self.skipped),
                "notices": list(self.notices),
            },
        }
        if test:
            document["backtest"] = asdict(test.errors)
            document["backtest_period"] = test.period
        if test and test.errors_in_stock:
            document["backtest_in_stock"] = asdict(test.errors_in_stock)
        return document


@dataclass(frozen=True, eq=False)
class UntestedDemand:
    """Built demand whose back-test has not been run. A season leaves that to its workers."""

    built: BuiltDemand
    backtest_inputs: BacktestInputs | None

    def tested(self) -> BuiltDemand:
        """Run the back-test, and return the demand with its result."""
        if self.backtest_inputs is None:
            return self.built
        found = replace(self.built.forecast, backtest=backtest(self.backtest_inputs))
        return replace(self.built, forecast=found)

    def curves_sheet(self) -> Sheet:
        """Run the back-test, and describe the Size curves sheet."""
        return curves_sheet_of(self.tested())


def build(inputs: Inputs, rows: ExportRows, unused: Unused, report: Report) -> UntestedDemand:
    """Make the forecast, and divide the buy by it. Raises `InputError`."""
    found, backtest_inputs = _forecast(inputs, report)
    require_plannable(found)
    problem, units = build_problem(inputs, found, report)
    notices = tuple(dict.fromkeys([*unused_notices(unused), *found.notices, *report.notices]))
    source, skipped = _describe_sales(inputs, found), tuple(dict.fromkeys(report.skipped))
    built = BuiltDemand(
        problem, found, units, source, report.columns, skipped, notices, rows.carried
    )
    return UntestedDemand(built, backtest_inputs)


def curves_sheet_of(built: BuiltDemand) -> Sheet:
    """Describe the Size curves sheet."""
    notices = [*built.notices, *(f"Skipped: {part}" for part in built.skipped)]
    return size_curves_sheet(built.forecast, built.split, built.source, notices)


def _forecast(inputs: Inputs, report: Report) -> tuple[Forecast, BacktestInputs | None]:
    """Make the forecast. A fault in the stores' volumes is one of the store list."""
    sales, past, related = inputs.sales, inputs.past, None
    if sales and past and 0 < len(past.styles) < len(sales.styles) and has_few_sales(past.history):
        related = sales.curves.for_style(past.styles, past.history.sizes)
    try:
        return forecast(past.history if past else None, inputs.stores, inputs.buy, related=related)
    except VolumeError as error:
        table = inputs.store_list
        assert table is not None
        with report.about(table.book):
            raise InputError(
                replace(each, sheet=table.grid.name) for each in error.faults
            ) from None


def _describe_sales(inputs: Inputs, found: Forecast) -> str:
    """Return a sentence on the sales that were read, or an empty text if there were none."""
    past = inputs.past
    if past is None:
        return ""
    history, lines, periods = past.history, past.summed.source.lines, found.periods
    when = f" in {periods[0]}" if periods else ""
    if len(periods) > 1:
        when = f" in {len(periods):,} periods from {periods[0]} to {periods[-1]}"
    grid = lines.layout.table.view.grid
    where = f', on sheet "{grid.name}"' if inputs.book.has_sheets else ""
    if inputs.book.file:
        where += f", from {inputs.book.file}"
    whose = f" of {named('style', map(quoted, past.styles))}" if past.like else ""
    return (
        f"Read sales of {counted(round(history.units.sum()), 'unit')}{whose} by "
        f"{counted(len(history.stores), 'store')}{when}{where}."
    )
