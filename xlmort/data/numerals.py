"""Blocks of cells read as numbers, whichever decimal mark and thousands separator their text uses."""

import math
import re
import struct
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import chain, starmap

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.data.cells import Rows, error_in, is_blank, number_in, shown

LARGEST = 1e18
MISSING_IN_CELLS = frozenset({".", "..", "...", ":"})  # as the HMD and Eurostat write it
MISSING_IN_FILES = MISSING_IN_CELLS | {"na", "n/a", "n.a.", "nan", "null"}

_SPACING = str.maketrans(dict.fromkeys("\u00a0\u202f\u2009'\u2019", " ") | {"\u2212": "-"})
_SPACING |= {0xFF00 + k: chr(0x20 + k) for k in range(0x0B, 0x1A)}  # full-width digits and signs
_PATTERNS = {
    mark: re.compile(
        rf"([+-]?(?=[{mark}]?\d)(?:[1-9]\d{{0,2}}(?:(?:[{group}]\d{{3}})+|(?: \d{{3}})+)|\d*)(?:[{mark}]\d*)?"
        r"(?:[eE][+-]?\d+)?) ?(%?)",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
_PLAIN_TEXT = re.compile(r"[0-9.eE+\- ]*")
_MANY = 10  # so many cells with exactly three digits after the mark are no accident


@dataclass(frozen=True)
class Notation:
    """How numbers are written. `delimiter` is a text file's; `decimal` is set where the rest of the table shows it."""

    missing: frozenset[str] = MISSING_IN_CELLS
    delimiter: str = ""
    decimal: str = ""
    rates: bool = False  # and so never in thousands
    per: float | None = None  # the unit of a select table's rates, where the user gives it


def _readings(text: str) -> dict[str, float]:
    """The text's value under each decimal mark that allows it."""
    text = text.translate(_SPACING).strip()
    found = {}
    for mark, group in (".,", ",."):
        if len(text) < 400 and (match := _PATTERNS[mark].fullmatch(text)) and not (match[2] and group in text):
            digits = match[1].replace(group, "").replace(" ", "").replace(",", ".")
            found[mark] = float(digits) / (100 if match[2] else 1)
    return found


def looks_numeric(cell: object) -> bool:
    return bool(_readings(cell)) if isinstance(cell, str) else number_in(cell) is not None


def decimal_mark(cells: Iterable[object]) -> str:
    """The mark shown by the first text that can be read in one way only, or ""."""
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell) and len(readings := _readings(cell)) == 1:
            return next(iter(readings))
    return ""


def read_numbers(rows: Rows, place: Callable[[int, int], str], notation: Notation = Notation()) -> Floats:
    """A block of numbers, with NaN for blanks. `place` words a row and column for a refusal."""
    values = plain_numbers(rows)
    if values is None:
        width = len(rows[0])
        cells = list(chain.from_iterable(rows))
        flat = _plain_text(cells, notation)
        if flat is None:
            flat = _any_cells(cells, lambda k: place(*divmod(k, width)), notation)
        values = flat.reshape(len(rows), width)
    if (huge := np.abs(values) > LARGEST).any():
        i, j = np.argwhere(huge)[0].tolist()
        raise InputError(f"has {shown(rows[i][j])} at {place(i, j)}, which is too large. Correct it.")
    return values


def plain_numbers(rows: Rows) -> Floats | None:
    """The quick way, for cells that are all numbers or blanks."""
    width = len(rows[0]) if rows else 0
    pack = struct.Struct(f"{width}d").pack
    packed: list[bytes] = []
    waiting = iter(rows)
    while len(packed) < len(rows):
        try:
            packed.extend(starmap(pack, waiting))  # as far as a row with a blank
        except (struct.error, OverflowError):
            try:
                packed.append(pack(*[math.nan if cell is None or cell == "" else cell for cell in rows[len(packed)]]))
            except (struct.error, OverflowError, TypeError, ValueError):
                return None
    values = np.frombuffer(bytearray().join(packed)).reshape(len(rows), width)
    suspects = ((values == 0) | (values == 1)).ravel().nonzero()[0]  # TRUE and FALSE pack as 1 and 0
    few = 4 * len(suspects) <= values.size
    cells = [rows[i // width][i % width] for i in suspects.tolist()] if few else chain.from_iterable(rows)
    return values if {bool, np.bool_}.isdisjoint(map(type, cells)) else None


def _plain_text(cells: list[object], notation: Notation) -> Floats | None:
    """The quick way, for text that is all plain numbers with a decimal point."""
    try:
        text = "".join(cells)  # type: ignore[arg-type]
        if not _PLAIN_TEXT.fullmatch(text) or ("." in text and (notation.decimal or decimal_mark(cells)) != "."):
            return None
        return np.array([math.nan if cell in ("", ".") else float(cell) for cell in cells])  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return None


def _any_cells(cells: list[object], place: Callable[[int], str], notation: Notation) -> Floats:
    values = np.full(len(cells), np.nan)
    marks: set[str] = set()
    doubtful: dict[int, dict[str, float]] = {}
    for k, cell in enumerate(cells):
        if isinstance(cell, str) and (readings := _readings(cell)):
            if len(set(readings.values())) > 1:
                doubtful[k] = readings
                continue
            values[k] = next(iter(readings.values()))
            if len(readings) == 1:
                marks.update(readings)
        elif not isinstance(cell, str) and (number := number_in(cell)) is not None:
            values[k] = number
        elif error_in(cell):
            raise InputError(f"has the error {shown(cell).strip(chr(34))} at {place(k)}. Correct that cell.")
        elif not is_blank(cell) and not (isinstance(cell, str) and cell.strip().casefold() in notation.missing):
            raise InputError(f"has {shown(cell)} at {place(k)}. Give a number, or leave the cell blank.")
    if doubtful:
        marks = marks or set(notation.decimal)
        used = {"." if "." in str(cells[k]) else "," for k in doubtful}
        if not marks and len(used) == 1:
            marks = set(_likely_mark(used.pop(), len(doubtful), values, notation))
        if len(marks) != 1:
            k, readings = next(iter(doubtful.items()))
            low, high = sorted(readings.values(), key=abs)
            raise InputError(
                f"has {shown(cells[k])} at {place(k)}, which could be {low:g} or {high:g}. "
                "Give it as a number, without thousands separators."
            )
        mark = marks.pop()
        for k, readings in doubtful.items():
            values[k] = readings[mark]
    return values


def _likely_mark(used: str, count: int, others: Floats, notation: Notation) -> str:
    """The decimal mark, or "" if in doubt, where every mark is `used` and has three digits after it, as in 1,234."""
    others = others[np.isfinite(others)]
    fractional = bool((others % 1).any())
    runs_into_thousands = count >= _MANY and not fractional and 100 <= others.max(initial=0) < 1000
    if notation.rates or (used == "." and fractional):
        return used
    if notation.delimiter == ",":
        return "" if used == "." and runs_into_thousands else "."
    if runs_into_thousands and (used == "," or notation.delimiter == ";"):
        return "." if used == "," else ","
    return ""
