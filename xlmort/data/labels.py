"""Age and year labels read into axes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlmort.core.arrays import Ints
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.data.cells import number_in, shown, text_of

MAX_AGE = 150
YEARS = range(1500, 2601)
_GROUP = re.compile(r"(\d{1,4})\s*(?:-|to)\s*(\d{1,4})", re.ASCII)
_OPEN = re.compile(r"(\d{1,3})\s*\+", re.ASCII)


@dataclass(frozen=True)
class Interval:
    """One label. `width` is None for a bare number, which may be a single age or a group's lower bound."""

    start: int
    width: int | None = None
    open: bool = False


def _interval(cell: object) -> Interval | None:
    number = number_in(cell)
    if number is not None:
        return Interval(int(number)) if number.is_integer() else None
    text = text_of(cell).casefold()
    if (match := _GROUP.fullmatch(text)) and int(match[2]) >= int(match[1]):
        return Interval(int(match[1]), int(match[2]) - int(match[1]) + 1)
    if match := _OPEN.fullmatch(text):
        return Interval(int(match[1]), 1, open=True)
    return None


def age_in(cell: object) -> Interval | None:
    interval = _interval(cell)
    return interval if interval and 0 <= interval.start <= MAX_AGE else None


def year_in(cell: object) -> Interval | None:
    interval = _interval(cell)
    return interval if interval and interval.start in YEARS and not interval.open else None


def read_ages(cells: Sequence[object]) -> tuple[Axis, Ints]:
    """The axis of these labels, and the order that sorts the cells into it."""
    intervals, order = _sorted([age_in(cell) for cell in cells], cells, "age")
    starts = np.array([interval.start for interval in intervals])
    steps = np.diff(starts)
    bare = all(interval.width is None for interval in intervals[:-1])
    if bare and len(starts) > 2 and all(step in (5, 10) for step in steps[starts[:-1] >= 5]) and steps[-1] > 1:
        return Axis(starts, np.append(steps, 1), open=True), order
    ages = Axis(starts, np.array([interval.width or 1 for interval in intervals]), intervals[-1].open)
    for position, step in enumerate(steps):
        if step != ages.widths[position] or intervals[position].open:
            raise InputError(
                f"goes from age {shown(cells[order[position]])} to age {shown(cells[order[position + 1]])}. "
                "Give every age once, with none skipped."
            )
    return ages, order


def read_years(cells: Sequence[object]) -> tuple[Axis, Ints]:
    """The axis of these labels, and the order that sorts the cells into it. Years may be skipped."""
    intervals, order = _sorted([year_in(cell) for cell in cells], cells, "year")
    years = Axis(np.array([year.start for year in intervals]), np.array([year.width or 1 for year in intervals]))
    for position in np.flatnonzero(np.diff(years.starts) < years.widths[:-1]):
        raise InputError(f"has the periods {years.labels[position]} and {years.labels[position + 1]}, which overlap.")
    return years, order


def _sorted(read: list[Interval | None], cells: Sequence[object], what: str) -> tuple[list[Interval], Ints]:
    intervals: dict[int, Interval] = {}
    for interval, cell in zip(read, cells, strict=True):
        if interval is None:
            raise InputError(f"has {shown(cell)} among its {what}s. Select only the table, with its labels.")
        if interval.start in intervals:
            raise InputError(f"has {what} {text_of(cell)} twice. Give each {what} once.")
        intervals[interval.start] = interval
    if not intervals:
        raise InputError(f"has no {what}s. Select the table with its labels.")
    return [intervals[start] for start in sorted(intervals)], np.argsort(list(intervals))
