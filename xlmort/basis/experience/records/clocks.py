"""Time as whole ticks, so that no rounding can move a death across a birthday.

A record is observed from its entry up to, but not including, its exit. A death falls in the last tick observed.
"""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from xlmort.core import calendar_days
from xlmort.core.arrays import Floats, Ints
from xlmort.data.dates import DateColumn


class Clock(ABC):
    day: int  # the ticks that a date covers

    @abstractmethod
    def ticks(self, dates: DateColumn) -> Floats:
        """The start of each date."""

    @abstractmethod
    def new_year(self, years: ArrayLike) -> Floats:
        """The first tick of each calendar year."""

    @abstractmethod
    def year_of(self, ticks: ArrayLike) -> Ints:
        """The calendar year of each tick."""

    @abstractmethod
    def places(self, ticks: Floats) -> tuple[Ints, Floats, Floats]:
        """Each tick's year, and how far into a common and a leap year its anniversary falls."""

    @abstractmethod
    def anniversary(self, ticks: Floats, years: ArrayLike) -> Floats:
        """A whole number of years later."""

    @abstractmethod
    def half_year_before(self, ticks: Floats) -> Floats:
        """Age nearest birthday is the number of whole years since this time before birth."""

    def completed(self, origin: Floats, ticks: Floats) -> Ints:
        """The anniversaries of `origin` that each tick has reached."""
        years = self.year_of(ticks) - self.year_of(origin)
        return years - (ticks < self.anniversary(origin, years))

    def exact(self, origin: Floats, ticks: Floats) -> Floats:
        """Years since `origin`, with their fraction."""
        years = self.completed(origin, ticks)
        last = self.anniversary(origin, years)
        return years + (ticks - last) / (self.anniversary(origin, years + 1) - last)

    def decimal_years(self, ticks: Floats) -> Floats:
        return 2000 + self.exact(self.new_year(2000), ticks)


class DayClock(Clock):
    """For records of dates: a tick is a day."""

    day = 1

    def ticks(self, dates: DateColumn) -> Floats:
        return np.floor(dates.days + 1e-6)

    def new_year(self, years: ArrayLike) -> Floats:
        return calendar_days.new_year(years)

    def year_of(self, ticks: ArrayLike) -> Ints:
        return calendar_days.year_of(ticks)

    def places(self, ticks: Floats) -> tuple[Ints, Floats, Floats]:
        return calendar_days.place_in_year(ticks)

    def anniversary(self, ticks: Floats, years: ArrayLike) -> Floats:
        return calendar_days.anniversary(ticks, years)

    def half_year_before(self, ticks: Floats) -> Floats:
        month = calendar_days.month_of(ticks)
        same_day = calendar_days.first_of_month(month - 6) + ticks - calendar_days.first_of_month(month)
        return np.minimum(same_day, calendar_days.first_of_month(month - 5) - 1)


class DecimalClock(Clock):
    """For decimal years and ages, which are instants: a tick is 1e-10 of a year."""

    day = 0
    year = 1e10

    def from_years(self, years: ArrayLike) -> Floats:
        return np.round(np.asarray(years) * self.year)

    def ticks(self, dates: DateColumn) -> Floats:
        return self.from_years(dates.years)

    def new_year(self, years: ArrayLike) -> Floats:
        return np.asarray(years) * self.year

    def year_of(self, ticks: ArrayLike) -> Ints:
        return np.floor(np.nan_to_num(ticks) / self.year).astype(np.int64)

    def places(self, ticks: Floats) -> tuple[Ints, Floats, Floats]:
        years = self.year_of(ticks)
        place = ticks - self.new_year(years)
        return years, place, place

    def anniversary(self, ticks: Floats, years: ArrayLike) -> Floats:
        return ticks + self.new_year(years)

    def half_year_before(self, ticks: Floats) -> Floats:
        return ticks - self.year / 2
