"""The calendar of a valuation: payment days, and dates as exact times in years.

Dates are days, and months are counted from January 1970, as in `xlmort.core.calendar_days`.
"""

from calendar import isleap
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from xlmort.core.arrays import Floats, Ints
from xlmort.core.calendar_days import month_of, new_year, place_in_year, year_of
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError

LONG_AGO, NEVER = float(new_year(1700)), float(new_year(9000))
_ACTUAL_STARTS = [np.cumsum([0, 31, 28 + leap, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) for leap in (0, 1)]
_EVEN_STARTS = np.arange(0, 361, 30)


class DayCount(StrEnum):
    ACTUAL = "actual"  # a day is 1/365 of its year, or 1/366
    TWELFTHS = "twelfths"  # every month is 1/12 of its year


def january(year: int) -> int:
    return 12 * (year - 1970)


def month_from(days: ArrayLike) -> Ints:
    """The first month that starts on or after each date."""
    return month_of(np.ceil(days) - 1) + 1


@dataclass(frozen=True)
class PaymentCalendar(TakesChoices):
    """Pensions are paid on the first of `payment_month` and at equal steps from it, and rise once a year.

    A place within a year is counted in ticks from New Year: days, or thirtieths of a month under twelfths.
    """

    valuation: float
    frequency: int = 12
    arrears: bool = False
    payment_month: int = 1
    increase_month: int = 1
    day_count: DayCount = DayCount.ACTUAL

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.frequency not in (1, 2, 3, 4, 6, 12):
            raise InputError(f"option frequency is {self.frequency:g}. Give 12, 6, 4, 3, 2 or 1 payments a year.")
        for name in ("payment_month", "increase_month"):
            if not 1 <= getattr(self, name) <= 12:
                raise InputError(f"option {name} is {getattr(self, name)}. Give a month from 1 to 12.")

    @cached_property
    def year(self) -> int:
        return int(year_of(self.valuation))

    @cached_property
    def month(self) -> int:
        return int(month_of(self.valuation))

    @cached_property
    def first_month(self) -> int:
        """The first that starts on or after the valuation date."""
        return int(month_from(self.valuation))

    @property
    def period(self) -> int:
        """The months between payments."""
        return 12 // self.frequency

    @cached_property
    def months(self) -> Ints:
        """The payment months of any year, from 0."""
        return np.arange((self.payment_month - 1) % self.period, 12, self.period)

    def payment_from(self, months: Ints) -> Ints:
        """The first payment month in or after each month."""
        return months + (self.months[0] - months) % self.period

    def month_starts(self, leap: bool) -> Ints:
        """The ticks at the start of each month, and at the end of the year."""
        return _EVEN_STARTS if self.day_count is DayCount.TWELFTHS else _ACTUAL_STARTS[leap]

    def ticks(self, days: ArrayLike, leap: bool) -> Floats:
        """Where each date's anniversary falls in a common year, or in a leap year."""
        places = place_in_year(days)[1 + leap]
        if self.day_count is DayCount.ACTUAL:
            return np.asarray(places, dtype=np.float64)
        return np.interp(places, _ACTUAL_STARTS[leap], _EVEN_STARTS)

    @cached_property
    def now(self) -> float:
        """The valuation date, in ticks."""
        return float(self.ticks(self.valuation, isleap(self.year)))

    @cached_property
    def _elapsed(self) -> float:
        return self.now / int(self.month_starts(isleap(self.year))[-1])

    def times(self, days: ArrayLike) -> Floats:
        """The years from the valuation date to each date."""
        years = year_of(days)
        common, leap = (self.ticks(days, each) / self.month_starts(each)[-1] for each in (False, True))
        return years - self.year + np.where(new_year(years + 1) - new_year(years) == 366, leap, common) - self._elapsed

    def payment_times(self, year: int) -> Floats:
        """The years from the valuation date to each payment day of a year."""
        starts = self.month_starts(isleap(year))
        return year - self.year + starts[self.months] / starts[-1] - self._elapsed
