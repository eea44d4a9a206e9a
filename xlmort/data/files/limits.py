"""The largest files that are read."""

from xlmort.core.errors import InputError

MEGABYTE = 1_000_000
LARGEST_FILE = 100 * MEGABYTE
LARGEST_UNPACKED = 200 * MEGABYTE  # a workbook's parts
LARGEST_XML = 20 * MEGABYTE
MOST_CELLS = 20_000_000
MOST_LINES = 3_000_000


def check_size(size: int, limit: int, verb: str = "is") -> None:
    if size > limit:
        raise InputError(
            f"{verb} more than {limit // MEGABYTE} MB, the most that is read. Save just the series that you need."
        )


def check_cells(cells: int, lines: int) -> None:
    if cells > MOST_CELLS or lines > MOST_LINES:
        raise InputError(
            f"has more than {MOST_CELLS:,} cells or {MOST_LINES:,} rows, the most that are read. "
            "Save just the series that you need."
        )
