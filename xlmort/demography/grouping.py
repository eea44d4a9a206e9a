"""Ages and years summed into groups."""

from collections.abc import Sequence

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import Axis, NamedAxis
from xlmort.core.errors import InputError
from xlmort.core.surface import Surface

USUAL_OPEN_AGE = 85


def grouped_axis(axis: Axis, bounds: Sequence[int], open: bool, name: str) -> Axis:
    """Groups that start at `bounds`, the last running to the end of the axis. `name` is the argument that gave them."""
    for bound in (bound for bound in bounds if bound not in axis.starts):
        position = int(axis.locate(bound))
        if position < 0:
            raise InputError(f"{name} starts a group at {bound}, which is not in the data. Choose within {axis}.")
        raise InputError(f"{name} cuts the group {axis.labels[position]} at {bound}. Keep groups whole, or ungroup.")
    starts = np.array(bounds, dtype=np.int64)
    if (np.diff(starts) <= 0).any():
        raise InputError(f"{name} does not rise. List the lower bound of each group once, in order.")
    return Axis(starts, np.append(np.diff(starts), 1 if open else axis.last + 1 - starts[-1]), open)


def regular_bounds(ages: Axis, width: int | None, open_from: int | None) -> list[int]:
    """Multiples of `width` within the ages, after the first age; with no width, 0, 1, 5, 10 and so on."""
    if open_from is not None and not ages.ends_open:
        raise InputError(f"option open_from is given, but the data stops at age {ages.last} and has no open group.")
    top = open_from if open_from is not None else min(ages.last, USUAL_OPEN_AGE if ages.ends_open else ages.last)
    if open_from is None and ages.first >= top and ages.ends_open:
        top = ages.last
    if not ages.first <= top <= ages.last:
        raise InputError(f"option open_from is {top}, which is not in the data. Choose within {ages}.")
    bounds = {ages.first, *range(0, top + 1, width or 5), *([] if open_from is None else [top])}
    if width is None and 1 in ages.starts and top > 1:
        bounds.add(1)
    return sorted(bound for bound in bounds if bound >= ages.first)


def summed(values: Floats, fine: Axis, groups: Axis) -> Floats:
    """Rows added up by group. A group with a missing value is missing; rows before the first group are left out."""
    return np.add.reduceat(values, fine.locate(groups.starts), axis=0)


def group_ages(counts: Surface, groups: Axis) -> Surface:
    return Surface(summed(counts.values, counts.ages, groups), groups, counts.years, counts.measure)


def group_years(counts: Surface, length: int) -> Surface:
    """Periods that start at multiples of `length`, as in the HMD; the first and last may be shorter."""
    years = counts.years
    if isinstance(years, NamedAxis) or not years.is_contiguous:
        raise InputError("option period needs years with none skipped. Give every year, or leave it out.")
    bounds = sorted({years.first, *(year for year in range(years.first, years.last + 1) if year % length == 0)})
    periods = grouped_axis(years, bounds, False, "option period")
    return Surface(summed(counts.values.T, years, periods).T, counts.ages, periods, counts.measure)
