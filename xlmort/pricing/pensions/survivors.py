"""The survival of many lives to each payment day, a calendar year at a time.

A life meets two forces in a year, one on each side of its birthday. On either side survival falls by a fixed ratio a
day, so it is found for every payment day by multiplication, which costs a tenth of an exponential.
"""

from calendar import isleap
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from xlmort.core.arrays import Bools, Floats, Ints
from xlmort.core.calendar_days import anniversary, month_of, year_of
from xlmort.core.surface import CERTAIN_DEATH
from xlmort.pricing.pensions.payment_days import PaymentCalendar
from xlmort.pricing.pensions.rate_grid import GRID_AGES, GRID_YEARS, NO_FINAL_AGE, RateGrid, forces_of

_MOST_POWERS = 24  # of a day's ratio, on the way to those of the gaps between any payment days
_SIDES = np.array([[-1], [0]])  # the age before the birthday and after it, less the age reached in the year


@dataclass(frozen=True, eq=False)
class StackedGrids:
    """Several tables as arrays of (years, tables x cohorts), where a cohort is an age in the first year, plus 1.

    The force is 0 from a final age on, and where the table has none.
    """

    grids: Sequence[RateGrid]

    def _stacked(self, arrays: list[Floats]) -> Floats:
        years = np.arange(GRID_YEARS)[:, None]
        ages = np.clip(np.arange(GRID_AGES) - 1 + years, 0, GRID_AGES - 1)
        pairs = zip(self.grids, arrays, strict=True)
        kept = [np.where(ages < grid.final_age, each[years, ages], 0.0) for grid, each in pairs]
        return np.nan_to_num(np.concatenate(kept, axis=1))

    @cached_property
    def forces(self) -> Floats:
        return self._stacked([grid.forces for grid in self.grids])

    @cached_property
    def rates(self) -> Floats:
        return self._stacked([grid.rates for grid in self.grids])

    @cached_property
    def highest_force(self) -> float:
        return float(self.forces.max())

    @cached_property
    def is_qx(self) -> Bools:
        return np.array([grid.is_qx for grid in self.grids])

    @cached_property
    def final_ages(self) -> Ints:
        return np.array([grid.final_age for grid in self.grids])


@dataclass(frozen=True, eq=False)
class DatedLives:
    """`table` is each life's place among the stacked grids. `extra_q` more of them die within twelve months."""

    born: Floats
    table: Ints
    factor: Floats
    extra_q: float = 0.0


class _YearSteps:
    """The multiplications that carry survival through a year, on arrays that serve for every year of one length.

    The lives are in order of their months of birth. So between two payment days, those who have had their birthday
    stand together, as do those who have it then and those who have it later, and each run has its own ratio.
    """

    def __init__(self, birthdays: Floats, bounds: Ints, work: Floats) -> None:
        """`bounds` are New Year, the payment days and the next New Year, in ticks as the birthdays are."""
        self.length, gaps = int(bounds[-1]), np.diff(bounds).tolist()
        spans = np.searchsorted(bounds, birthdays, side="right") - 1
        self._around = np.stack((bounds[spans] - birthdays, birthdays - bounds[spans + 1])) / self.length
        self._logs, self.alive = work[:3], work[3 : 3 + len(bounds)]
        powers, spare = {1: work[:2]}, iter(work[-2 * _MOST_POWERS :].reshape(_MOST_POWERS, 2, -1))
        self._steps: list[tuple[Any, Any, Floats]] = []
        for one, other in _products(frozenset(gaps)):
            powers[one + other] = next(spare)
            self._steps.append((powers[one], powers[other], powers[one + other]))
        cuts = np.searchsorted(spans, np.arange(len(bounds))).tolist()
        for span, gap in enumerate(gaps):
            start, end = self.alive[span : span + 2]
            if not gap:
                self._steps.append((start, 1.0, end))
                continue
            ends = 0, cuts[span], cuts[span + 1], len(birthdays)
            for ratios, (low, high) in zip((powers[gap][1], work[2], powers[gap][0]), pairwise(ends), strict=True):
                if high > low:
                    self._steps.append((start[low:high], ratios[low:high], end[low:high]))

    def run(self, forces: Floats) -> None:
        """Fill `alive` from its first row, with the forces (2, lives) before the birthday and after it."""
        logs = self._logs
        np.multiply(forces, self._around, out=logs[:2])
        np.add(logs[0], logs[1], out=logs[2])
        np.multiply(forces, -1 / self.length, out=logs[:2])
        np.exp(logs, out=logs)
        for step in self._steps:
            np.multiply(*step)


def birth_months(born: Floats) -> Ints:
    """From 0 for January. Survival is found soonest for lives in this order."""
    return (month_of(born) % 12).astype(np.int8)


class Survivors:
    """Call `next_year` for each calendar year in turn, from that of the valuation."""

    def __init__(self, lives: DatedLives, grids: StackedGrids, calendar: PaymentCalendar) -> None:
        self._lives, self._grids, self._calendar = lives, grids, calendar
        self._year = calendar.year
        order = np.argsort(birth_months(lives.born), kind="stable")
        places = np.empty_like(order)
        places[order] = np.arange(len(order))
        self._places = None if (np.diff(order) > 0).all() else places
        self._born, self._factor, table = lives.born[order], lives.factor[order], lives.table[order]
        self._cells = table * GRID_AGES + calendar.year - year_of(self._born) + 1 + _SIDES
        self._is_scaled = bool((lives.factor != 1).any())
        self._scales_q = grids.is_qx[table] if grids.is_qx[table].any() else None
        self._scales_simply = grids.highest_force * max(lives.factor.max(), 1) < CERTAIN_DEATH
        self._work = np.empty((3 + len(calendar.months) + 2 + 2 * _MOST_POWERS, len(order)))
        self._steps: dict[bool, _YearSteps] = {}
        self._final_year = self._final_times()
        forces, now, leap = self._forces(), calendar.now, isleap(self._year)
        birthdays = calendar.ticks(self._born, leap)
        lived = forces[0] * np.minimum(birthdays, now) + forces[1] * np.maximum(now - birthdays, 0)
        self._at_new_year = np.exp(lived / calendar.month_starts(leap)[-1])  # so that survival to the valuation is 1
        self.current_q = -np.expm1(-np.where(now < birthdays, forces[0], forces[1]))[places]
        self._extra = forces_of(np.minimum(lives.extra_q / (1 - self.current_q + 1e-300), 1)) if lives.extra_q else None

    def _final_times(self) -> tuple[Floats, Floats, float] | None:
        """When each life's final year of age ends, how much of that year is ahead, and when the first one starts."""
        ages = self._grids.final_ages[self._lives.table]
        if (ages == NO_FINAL_AGE).all():
            return None
        start, end = (self._calendar.times(anniversary(self._lives.born, ages + more)) for more in (0, 1))
        return end, end - np.maximum(start, 0.0), float(start.min())

    def _steps_of_year(self) -> _YearSteps:
        if (leap := isleap(self._year)) not in self._steps:
            starts = self._calendar.month_starts(leap)
            bounds = starts[[0, *self._calendar.months, -1]]
            self._steps[leap] = _YearSteps(self._calendar.ticks(self._born, leap), bounds, self._work)
        return self._steps[leap]

    def _forces(self) -> Floats:
        """(2, lives in order of their months of birth): before this year's birthday, and after it."""
        row = self._year - self._calendar.year
        forces, factor = self._grids.forces[row].take(self._cells), self._factor
        if not self._is_scaled:
            return forces
        scaled = forces * factor
        if self._scales_q is not None:
            scaled = np.where(self._scales_q, forces_of(self._grids.rates[row].take(self._cells) * factor), scaled)
        if self._scales_simply:
            return scaled
        return np.where(forces < CERTAIN_DEATH, np.minimum(scaled, CERTAIN_DEATH), CERTAIN_DEATH)

    def next_year(self, times: Floats) -> Floats:
        """(payment days, lives). `times` are those of the year's last payment days: the ones from the valuation on."""
        steps = self._steps_of_year()
        steps.alive[0] = self._at_new_year
        steps.run(self._forces())
        self._at_new_year = steps.alive[-1]
        self._year += 1
        alive = steps.alive[-1 - len(times) : -1]
        alive = alive.copy() if self._places is None else alive.take(self._places, axis=1, mode="clip")
        if self._extra is not None:
            alive *= np.exp(-np.minimum(times, 1.0)[:, None] * self._extra)
        if self._final_year is not None and len(times) and times[-1] > self._final_year[2]:
            end, ahead, _ = self._final_year
            alive *= np.clip((end - times[:, None]) / ahead, 0.0, 1.0)
        return alive


@cache
def _products(exponents: frozenset[int]) -> list[tuple[int, int]]:
    """Pairs of powers to multiply, in order, so as to reach each of these powers from the first."""
    found, pairs = {1}, []

    def reach(exponent: int) -> None:
        if exponent not in found:
            part = max((each for each in found if exponent - each in found), default=0)
            part = part or (exponent // 2 if exponent % 2 == 0 else exponent - 1)
            reach(part)
            pairs.append((part, exponent - part))
            found.add(exponent)

    for exponent in sorted(exponents - {0}):
        reach(exponent)
    return pairs
