"""What the file formats share: errors, number formats, and sheets that are read in stages."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import lru_cache
from zipfile import ZipFile

from prepack_core.common.limits import MAX_DEMAND_CELLS, MAX_STORES, MAX_UNZIPPED_BYTES
from prepack_core.model import Fault, InputError
from prepack_core.sheets.grid import GENERAL, Area, CellError, Grid, Row, Value

# The size of a sheet in Excel.
MAX_ROWS, MAX_COLUMNS = 1_048_576, 16_384
# A huge sheet is read in stages. The first is just long enough to show that a table with a row for
# each store is past a limit.
FIRST_STAGE_ROWS = MAX_STORES * 5 // 4
FIRST_STAGE_CELLS = MAX_DEMAND_CELLS * 21 // 20
# Counted from column A to each row's last value. It keeps a sheet under half a gigabyte.
MAX_SHEET_CELLS = 30_000_000

# The formats that Excel knows by number alone, as far as they change a cell's meaning.
BUILT_IN_FORMATS = {9: "0%", 10: "0.00%", 49: "@"} | dict.fromkeys(
    (*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)), "yyyy-mm-dd"
)
# The errors, by the numbers that stand for them in .xls and .xlsb files.
ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


def refusal(cause: str, remedy: str) -> InputError:
    """Return the error that refuses a whole file, with what is wrong and what to do about it."""
    return InputError([Fault(cause, remedy)])


def damaged_file_error(name: str) -> InputError:
    """Return the error for a file that is damaged."""
    return refusal(f'"{name}" is damaged or cut short.', "Save or download it again.")


def encrypted_file_error(name: str) -> InputError:
    """Return the error for a file that needs a password."""
    return refusal(f'"{name}" is encrypted with a password.', "Save a copy without the password.")


def require_modest_size(archive: ZipFile, name: str) -> None:
    """Refuse a zipped workbook that would be too large once unzipped.

    Python's zipfile never gives more than a part's declared size, so the sizes can be trusted.
    """
    size = sum(part.file_size for part in archive.infolist())
    if size > MAX_UNZIPPED_BYTES:
        raise refusal(
            f'"{name}" is {size / 1e6:,.0f} MB once unzipped, past the limit of '
            f"{MAX_UNZIPPED_BYTES / 1e6:,.0f} MB.",
            "Copy the demand into a new workbook.",
        )


def error_value(code: int) -> CellError:
    """Return the error that a number stands for in an .xls or .xlsb file."""
    return CellError(ERROR_CODES.get(code, "#N/A"))


@lru_cache(maxsize=1024)
def is_date_format(number_format: str) -> bool:
    """Whether a number format shows its number as a date or a time."""
    # Drop quoted text, escaped and padding characters, and brackets such as [Red], but not [h].
    codes = re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^]]*\]', "", number_format.lower())
    has_date_codes = re.search("[dmyhs]", codes) is not None
    # Zeros after a point may be parts of a second. "Standard" is General in some languages.
    has_number_codes = re.search(r"[#?]|(?<![.0])0|standard", codes) is not None
    return has_date_codes and not has_number_codes


def serial_date(days: float, from_1904: bool) -> datetime:
    """Return the date that Excel stores as a number of days, kept within what Python allows.

    `from_1904` is whether the workbook uses the 1904 date system, as those from older Macs do.
    """
    start = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
    return start + timedelta(days=min(max(days, 0), 2_900_000))


@dataclass
class SheetParts:
    """Collects the rows, formats and merges of a sheet while it is read, and makes its `Grid`."""

    name: str
    rows: list[Row] = field(default_factory=list)
    # Number formats by row and then by column. A row in the General format throughout is left out.
    formats: dict[int, Mapping[int, str]] = field(default_factory=dict)
    merges: list[Area] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    delimiter: str | None = None
    filled_rows: int = 0
    cells: int = 0

    def clear(self) -> None:
        """Forget all that was read, so that the sheet can be read again in another way."""
        vars(self).update(vars(SheetParts(self.name)))

    def put(self, row: int, values: Sequence[Value]) -> None:
        """Set the values of one row. Any rows that were skipped before it are blank."""
        self.rows += [()] * (row + 1 - len(self.rows))
        self.rows[row] = values
        self._count(1, len(values))

    def extend(self, rows: Sequence[Row]) -> None:
        """Add rows at the end."""
        self.rows += rows
        self._count(sum(map(any, rows)), sum(map(len, rows)))

    def _count(self, rows: int, cells: int) -> None:
        """Count more filled rows and cells, and refuse the sheet once it has too many cells."""
        self.filled_rows += rows
        self.cells += cells
        if self.cells > MAX_SHEET_CELLS:
            raise refusal(
                f'Sheet "{self.name}" spans more than {MAX_SHEET_CELLS:,} cells, far past the '
                f"limit of {MAX_DEMAND_CELLS:,} demand cells.",
                "Copy the demand alone into a new workbook.",
            )

    def grid(self, more: Callable[[], Grid] | None = None) -> Grid:
        """Return the rows so far as a grid. `more` reads on, if the sheet has not ended."""
        return Grid(
            self.name,
            tuple(self.rows),
            self._number_format,
            self.merges,
            self.hidden_rows,
            self.hidden_columns,
            self.delimiter,
            more,
        )

    def read_stage(self, steps: Iterator[None], stage_sizes: Sequence[int] = (1, 3)) -> Grid:
        """Read the sheet to its end or to the end of the next stage, and return its grid.

        Each of `steps` adds some rows to this sheet. `stage_sizes` are where to pause, as multiples
        of the first stage. After a pause, the grid's `more` reads the next stage, and after the
        last of them it reads all the rest.
        """
        for _ in steps:
            if stage_sizes and (
                self.filled_rows > FIRST_STAGE_ROWS * stage_sizes[0]
                or self.cells > FIRST_STAGE_CELLS * stage_sizes[0]
            ):
                return self.grid(lru_cache(lambda: self.read_stage(steps, stage_sizes[1:])))
        return self.grid()

    def _number_format(self, area: Area) -> str | None:
        """Return the number format that all cells of `area` share, or None if they differ."""
        if not self.formats:
            return GENERAL
        shared = None
        for row in range(area.row, area.last_row + 1):
            formats = self.formats.get(row, {})
            for column in range(area.column, area.last_column + 1):
                own = formats.get(column, GENERAL)
                if shared is not None and own != shared:
                    return None
                shared = own
        return shared
