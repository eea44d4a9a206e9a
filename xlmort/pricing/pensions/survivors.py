"""The survival of many lives to each payment day, a calendar year at a time.

A life meets two forces in a year, one on each side of its birthday. On either side survival falls by a fixed ratio a
day, so it is found for every payment day by multiplication, which costs a tenth of an exponential.
"""

from calendar import isleap
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from xlmort.core.arrays import Bools, Floats, Ints
from xlmort.core.calendar_days import anniversary, year_of
from xlmort.core.surface import CERTAIN_DEATH
from xlmort.pricing.pensions.payment_days import PaymentCalendar
from xlmort.pricing.pensions.rate_grid import GRID_AGES, GRID_YEARS, NO_FINAL_AGE, RateGrid, forces_of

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


class Survivors:
    """Call `next_year` for each calendar year in turn, from that of the valuation."""

    def __init__(self, lives: DatedLives, grids: StackedGrids, calendar: PaymentCalendar) -> None:
        self._lives, self._grids, self._calendar = lives, grids, calendar
        self._year = calendar.year
        self._cells = lives.table * GRID_AGES + calendar.year - year_of(lives.born) + 1 + _SIDES
        self._is_scaled = bool((lives.factor != 1).any())
        self._scales_q = grids.is_qx[lives.table]
        self._scales_simply = grids.highest_force * max(lives.factor.max(), 1) < CERTAIN_DEATH
        self._layouts: dict[bool, tuple[Floats, Ints, list[int]]] = {}
        self._final_year = self._final_times()
        birthdays, _, gaps = self._layout()
        self._sides = np.empty((len(gaps) + 1, 2, len(birthdays)))
        forces, now = self._forces(), calendar.now
        lived = forces[0] * np.minimum(birthdays, now) + forces[1] * np.maximum(now - birthdays, 0)
        self._at_new_year = np.exp(lived / sum(gaps))  # so that survival to the valuation date is 1
        self.current_q = -np.expm1(-np.where(now < birthdays, forces[0], forces[1]))
        self._extra = forces_of(np.minimum(lives.extra_q / (1 - self.current_q + 1e-300), 1)) if lives.extra_q else None

    def _final_times(self) -> tuple[Floats, Floats, float] | None:
        """When each life's final year of age ends, how much of that year is ahead, and when the first one starts."""
        ages = self._grids.final_ages[self._lives.table]
        if (ages == NO_FINAL_AGE).all():
            return None
        start, end = (self._calendar.times(anniversary(self._lives.born, ages + more)) for more in (0, 1))
        return end, end - np.maximum(start, 0.0), float(start.min())

    def _layout(self) -> tuple[Floats, Ints, list[int]]:
        """The birthdays in ticks; where each payment day's survival stands among the two sides; and the ticks from
        New Year to the first payment day, from each to the next, and from the last to the next New Year."""
        if (leap := isleap(self._year)) not in self._layouts:
            starts = self._calendar.month_starts(leap)
            birthdays, days = self._calendar.ticks(self._lives.born, leap), starts[self._calendar.months]
            rows = 2 * np.arange(1, len(days) + 1)[:, None] + (days[:, None] > birthdays)
            places = rows * len(birthdays) + np.arange(len(birthdays))
            self._layouts[leap] = birthdays, places, np.diff([0, *days, starts[-1]]).tolist()
        return self._layouts[leap]

    def _forces(self) -> Floats:
        """(2, lives): before this year's birthday, and after it."""
        row = self._year - self._calendar.year
        forces, factor = self._grids.forces[row].take(self._cells), self._lives.factor
        if not self._is_scaled:
            return forces
        scaled = forces * factor
        if self._scales_q.any():
            scaled = np.where(self._scales_q, forces_of(self._grids.rates[row].take(self._cells) * factor), scaled)
        if self._scales_simply:
            return scaled
        return np.where(forces < CERTAIN_DEATH, np.minimum(scaled, CERTAIN_DEATH), CERTAIN_DEATH)

    def next_year(self, times: Floats) -> Floats:
        """(payment days, lives). `times` are those of the year's last payment days: the ones from the valuation on."""
        birthdays, places, gaps = self._layout()
        daily = self._forces()
        daily *= -1 / sum(gaps)
        ratios = _powers(np.exp(daily), gaps)
        # Each side's survival is carried through the whole year, from a start that makes the two meet on the birthday.
        sides = self._sides
        sides[0, 0] = self._at_new_year
        np.multiply(self._at_new_year, np.exp((daily[0] - daily[1]) * birthdays), out=sides[0, 1])
        for day, gap in enumerate(gaps):
            np.multiply(sides[day], ratios[gap], out=sides[day + 1])
        self._at_new_year = sides[-1, 1].copy()
        self._year += 1
        alive = sides.take(places[len(places) - len(times) :])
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


def _powers(base: Floats, exponents: list[int]) -> dict[int, Any]:
    found: dict[int, Any] = {0: 1.0, 1: base}
    for one, other in _products(frozenset(exponents)):
        found[one + other] = found[one] * found[other]
    return found
