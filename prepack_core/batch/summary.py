"""What became of each input of a run, and the JSON that batch and season summaries both have."""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any, Protocol

from prepack_core.files.output.atomic import atomic_write
from prepack_core.files.save import save_sheets
from prepack_core.model.results.result import JSON_FORMAT, json_number
from prepack_core.sheets.description import Sheet

from .inputs import SUMMARY_STEM
from .records.plan_record import FAILED, NOT_RUN, PlanRecord

# The fields of a record that `batch-summary.json` has for each file, in their order there.
_FILE_KEYS = (
    *("status", "cost", "lower_bound", "seconds", "error", "error_kind", "skipped"),
    *("plan", "export", "plan_id", "fill_rate", "units", "boxes", "warnings", "advice"),
    *("units_to_buy", "held_back", "ordered", "under_buy", "value", "currency", "edited"),
)


@dataclass(frozen=True)
class Orphan:
    """The plan and export that an earlier run made for an input that has since gone."""

    file: str
    plan: str | None
    export: str | None

    @property
    def notice(self) -> str:
        """A notice that tells the operator what is left in the folder."""
        left = " and ".join(filter(None, (self.plan, self.export)))
        return (
            f"This input has gone, but its output is still here: {left}. "
            "Remove the output if it is no longer to be ordered or shipped."
        )


@dataclass
class Summary:
    """The outcome of a run, which is filled in as the run goes on."""

    # By the input's name, in the order of the inputs.
    records: dict[str, PlanRecord]
    seconds: float = 0
    interrupted: bool = False
    next_serial: int | None = None
    orphans: list[Orphan] = field(default_factory=list)

    @property
    def counts(self) -> dict[str, int]:
        """The numbers of inputs that were solved, skipped, failed and not_run."""
        return count_outcomes(self.records.values())

    def to_json(self) -> dict[str, Any]:
        """Return the document of `batch-summary.json`."""
        return {
            **run_json(self),
            "files": [_file_json(name, record) for name, record in self.records.items()],
            "orphans": [asdict(each) | {"notice": each.notice} for each in self.orphans],
        }


class EndedRun(Protocol):
    """What a batch's `Summary` and a `Season` both record of their run as a whole."""

    @property
    def counts(self) -> Mapping[str, int]:
        """What `count_outcomes` returned for the run."""

    @property
    def interrupted(self) -> bool:
        """Whether the run was stopped before its end."""

    @property
    def seconds(self) -> float:
        """How long the run took."""

    @property
    def next_serial(self) -> int | None:
        """The next free serial, if the run exported with SSCCs."""


def count_outcomes(records: Iterable[PlanRecord]) -> dict[str, int]:
    """Count the records that were solved, skipped, failed and not_run, with a key for each."""
    counts = Counter(record.outcome for record in records)
    return {outcome: counts[outcome] for outcome in ("solved", "skipped", FAILED, NOT_RUN)}


def run_json(run: EndedRun) -> dict[str, Any]:
    """Return the keys with which both `batch-summary.json` and `season.json` begin."""
    return {
        "format": JSON_FORMAT,
        **run.counts,
        "interrupted": run.interrupted,
        "seconds": round(run.seconds, 3),
        "next_serial": run.next_serial,
    }


def attributes_json(source: object, names: Iterable[str]) -> dict[str, Any]:
    """Return the attributes `names` of `source` as a JSON object."""
    return {name: _json_value(getattr(source, name)) for name in names}


def summary_paths(folder: Path) -> tuple[Path, Path]:
    """Return the paths of a batch's JSON summary and of its summary workbook."""
    return folder / f"{SUMMARY_STEM}.json", folder / f"{SUMMARY_STEM}.xlsx"


def write_summary(
    paths: tuple[Path, Path], document: dict[str, Any], make_sheets: Callable[[], list[Sheet]]
) -> None:
    """Write a run's JSON summary to the first of `paths`, and its workbook to the second.

    The sheets are made only after the JSON is saved, so that scripts get theirs whatever happens.
    """
    json_path, workbook_path = paths
    with atomic_write(json_path) as temporary:
        temporary.write_text(json.dumps(document, indent=2) + "\n", encoding="ascii")
    save_sheets(make_sheets(), workbook_path)


def _file_json(name: str, record: PlanRecord) -> dict[str, Any]:
    """Return a file's entry in `batch-summary.json`."""
    return {
        "file": name,
        **attributes_json(record, _FILE_KEYS),
        # A batch writes these two with a decimal point even when they are whole.
        "seconds": record.seconds,
        "fill_rate": record.fill_rate,
        "notices": [*record.notices, *record.input_notices],
    }


def _json_value(value: Any) -> Any:
    """Turn tuples into lists, and write a whole amount without a decimal point, at any depth."""
    if isinstance(value, Mapping):
        return {key: _json_value(each) for key, each in value.items()}
    if isinstance(value, tuple):
        return [_json_value(each) for each in value]
    if isinstance(value, float | Decimal):
        return json_number(float(value))
    return value
