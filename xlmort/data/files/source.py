"""What every format's reader is given, and what it returns."""

from dataclasses import dataclass

from xlmort.data.cells import Rows
from xlmort.data.select_headers import SelectRows
from xlmort.data.series import FileSeries


@dataclass(frozen=True)
class CellGrid:
    """The trimmed cells of a text file or a worksheet. `delimiter` is "" for a worksheet."""

    rows: Rows
    file_name: str
    delimiter: str = ""
    caveats: tuple[str, ...] = ()
    select: SelectRows | None = None
    per: int | None = None


@dataclass(frozen=True)
class FileSource:
    """`first_of_january` marks populations counted on that day, which are not yet exposures."""

    description: str
    series: list[FileSeries]
    first_of_january: bool = False
