"""Lapse rates and surrender values by policy year.

Lapses fall at the end of each policy year, or of each 1/frequency of it: after that period's deaths, and before the
next premium. Nobody lapses on the day that a contract ends, or once an annuity has started.
"""

import math
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError
from xlmort.pricing.life import INSTANT
from xlmort.pricing.limits import MOST_PAYMENTS


class SurrenderUnit(StrEnum):
    """What a surrender value of 1 stands for."""

    AMOUNT = "amount"  # the sum assured, or a year's annuity
    PREMIUMS = "premiums"  # the premiums paid so far, without interest
    MONEY = "money"


@dataclass(frozen=True)
class Lapses(TakesChoices):
    """`rates` are the shares of the survivors that lapse in policy years 1, 2, ..., and `surrender` is what each gets.

    The last value of each carries on. With several lapse dates a year, the rate at each compounds to the year's.
    """

    rates: tuple[float, ...]
    frequency: int = 1
    surrender: tuple[float, ...] = ()
    surrender_of: SurrenderUnit = SurrenderUnit.AMOUNT

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("rates", "surrender"):
            object.__setattr__(self, name, tuple(np.atleast_1d(getattr(self, name)).astype(float).tolist()))
        if not self.rates or not all(0 <= rate <= 1 for rate in self.rates):
            raise InputError("rates has a value outside 0 to 1, or none. Give fractions, such as 0.05.")
        if not all(0 <= value < math.inf for value in self.surrender):
            raise InputError("surrender has a value that is not a number from 0 up. Correct it.")
        if self.frequency not in range(1, MOST_PAYMENTS + 1):
            raise InputError(f"frequency is {self.frequency}. Give the lapse dates a year, such as 1 or 12.")

    @cached_property
    def _forces(self) -> Floats:
        return -np.log(np.maximum(1 - np.array(self.rates), 1e-300))

    @property
    def settled(self) -> int:
        """The years after issue from which neither the rate nor the surrender value changes."""
        return max(len(self.rates), len(self.surrender))

    @property
    def final_force(self) -> float:
        return float(self._forces[-1])

    def dates_passed(self, durations: Floats | float) -> Ints:
        """How many lapse dates there are from issue up to each duration, that day's included."""
        return np.floor((np.asarray(durations) + INSTANT) * self.frequency).astype(np.int64)

    def last_date(self, duration: Floats | float) -> Floats:
        """The number of the last lapse date before a duration, which may be infinite."""
        return np.maximum(np.ceil((np.asarray(duration) - INSTANT) * self.frequency) - 1, 0)

    def staying(self, after: Ints, through: Ints) -> Floats:
        """The chance of not lapsing at any of the dates numbered from `after` + 1 to `through`, deaths aside."""
        sums = np.append(0.0, np.cumsum(self._forces))

        def accumulated(dates: Ints) -> Floats:
            year = np.minimum(dates // self.frequency, len(self.rates) - 1)
            return sums[year] + (dates / self.frequency - year) * self._forces[year]

        return np.exp(np.minimum(accumulated(after) - accumulated(through), 0.0))

    def _of_year(self, values: Floats, dates: Ints) -> Floats:
        return values[np.minimum((dates - 1) // self.frequency, len(values) - 1)]

    def rate_at(self, dates: Ints) -> Floats:
        """The share of those in force that lapse at each date, numbered from 1."""
        return self._of_year(-np.expm1(-self._forces / self.frequency), dates)

    def surrender_at(self, dates: Ints) -> Floats:
        """The surrender value at each date, numbered from 1, in the unit `surrender_of`."""
        return self._of_year(np.array(self.surrender or (0.0,)), dates)


@dataclass(frozen=True)
class Lapsing:
    """The lapses that one policy meets: it was issued `elapsed` years ago, and can lapse for `until` years more."""

    lapses: Lapses
    elapsed: float
    until: float

    def in_force(self, times: Floats) -> Floats:
        """The chance of not having lapsed just after any lapses at each time from now, deaths aside."""
        lapses = self.lapses
        through = np.minimum(lapses.dates_passed(self.elapsed + times), lapses.last_date(self.elapsed + self.until))
        return lapses.staying(lapses.dates_passed(self.elapsed), through.astype(np.int64))

    def dates(self, years: float) -> tuple[Ints, Floats]:
        """The numbers of the lapse dates within some years from now, and their times from now."""
        lapses = self.lapses
        last = min(int(lapses.dates_passed(self.elapsed + years)), lapses.last_date(self.elapsed + self.until).item())
        numbers = np.arange(int(lapses.dates_passed(self.elapsed)), int(last)) + 1
        return numbers, numbers / lapses.frequency - self.elapsed


def premiums_paid(times: Floats, term: Floats | float, frequency: Floats | float) -> Floats:
    """The instalments of 1 a year, due from time 0, that fall before each later time. A term of 0 is a single 1."""
    due = times if np.all(np.isinf(frequency)) else np.ceil((times - INSTANT) * frequency) / frequency
    return np.where(np.equal(term, 0), 1.0, np.minimum(due, term))
