"""A range of cells, such as B4:H106, cut out of a sheet or of the lines of a text file."""

import re
from functools import reduce

from xlmort.data.cells import Rows, trimmed
from xlmort.data.hints import HintNeeded

_AREA = re.compile(r"([A-Z]{1,3})(\d{1,7})?:([A-Z]{1,3})(\d{1,7})?")


def rectangle(rows: Rows) -> Rows:
    """Rows of any lengths, padded and trimmed."""
    width = max(map(len, rows), default=0)
    return trimmed([row if len(row) == width else row + [None] * (width - len(row)) for row in rows if row])


def _column(letters: str) -> int:
    return reduce(lambda number, letter: 26 * number + ord(letter) - ord("A") + 1, letters, 0)


def cut_out(rows: Rows, cells: str) -> Rows:
    """The trimmed cells of a range. Several ranges over the same rows, as in A5:A90,F5:F90, stand side by side."""
    matches = [_AREA.fullmatch(piece) for piece in re.split(r"[,;]", re.sub(r"[$\s]", "", cells.upper()))]
    areas = [match for match in matches if match]
    if len(areas) < len(matches) or len(areas) > 50 or len({(area[2], area[4]) for area in areas}) > 1:
        cure = "Give one such as B4:H106, or columns over the same rows, such as A5:A90,F5:F90."
        raise HintNeeded(f'has no range "{cells[:60]}". {cure}', "range")
    top, bottom = sorted((max(int(areas[0][2] or 1), 1), int(areas[0][4] or max(len(rows), 1))))
    width = max(map(len, rows), default=0)
    spans = (sorted((_column(area[1]), _column(area[3]))) for area in areas)
    columns = list(dict.fromkeys(j for left, right in spans for j in range(left - 1, min(right, width))))
    kept = rectangle([[row[j] if j < len(row) else None for j in columns] for row in rows[top - 1 : bottom] if row])
    if not kept:
        raise HintNeeded(f"has nothing in the range {cells[:60]}. Give the cells that hold the table.", "range")
    return kept
