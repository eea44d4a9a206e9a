"""Which ages a closure is fitted to, and which it replaces."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmort.core.arrays import Bools, Floats, Ints
from xlmort.core.axes import LIMITING_AGE, Axis, Window
from xlmort.core.errors import InputError
from xlmort.tables.survival.endings import FIRST_FIT_AGE

FEWEST_FIT_YEARS = 10
FEWEST_RATES = 3
_FULL_WEIGHT_TO = 95  # above it the weight halves every two years, about as the deaths do


def usable(mx: Floats) -> Bools:
    """Whether a rate can guide a closure. Blanks, zeros and rates of 1 or more come from a handful of lives."""
    return (mx > 0) & (mx < 1)


@dataclass(frozen=True, eq=False)
class ClosureAges:
    """`fit` holds the positions in `ages` that are fitted. Rows from `from_age` up give way to single ages to 120."""

    ages: Axis
    fit: Ints
    from_age: int

    @cached_property
    def kept(self) -> int:
        """How many rows lie below `from_age`."""
        return int(np.searchsorted(self.ages.starts, self.from_age))

    @cached_property
    def rows(self) -> slice:
        """The rows on which the closed rates depend: the fitted ones, and those up to the join."""
        return slice(min(int(self.fit[0]), self.kept - 1), max(int(self.fit[-1]) + 1, self.kept))

    @cached_property
    def closed(self) -> Axis:
        """The ages of the closed table."""
        new = np.arange(self.from_age, LIMITING_AGE + 1)
        starts, widths = self.ages.starts[: self.kept], self.ages.widths[: self.kept]
        return Axis(np.concatenate((starts, new)), np.concatenate((widths, np.ones_like(new))))

    @cached_property
    def weights(self) -> Floats:
        """The weight in the fit of each of `rows`."""
        weights = np.zeros(len(self.ages))
        weights[self.fit] = 0.5 ** (np.maximum(self.ages.centres[self.fit] - _FULL_WEIGHT_TO, 0) / 2)
        return weights[self.rows]

    def join(self, mx: Floats) -> tuple[Ints, Floats]:
        """For mx[..., rows]: the first age to replace, which is sooner where the rates give out, and the rate before.

        That rate is 0 if there is none that is usable.
        """
        mx = mx[..., : self.kept - self.rows.start]
        good = np.logical_and.accumulate(usable(mx), axis=-1).sum(axis=-1)
        before = np.take_along_axis(mx, np.maximum(good - 1, 0)[..., None], axis=-1)[..., 0]
        return self.closed.starts[self.rows.start + good], np.where(good > 0, before, 0.0)


def closure_ages(ages: Axis, fit_ages: Window | None = None, from_age: int | None = None) -> ClosureAges:
    """By default, fit from 80 to the last age that is not an open group, and at least the last ten years of age.

    That is widened to at least three groups. The closure starts at the age after the last one fitted.
    """
    if not ages.is_contiguous:
        raise InputError(f"mortality skips some of the ages {ages}. Give every age.")
    ends = ages.starts + ages.widths
    count = int((ends[: len(ages) - ages.open] <= LIMITING_AGE).sum())
    if count < FEWEST_RATES:
        raise InputError(f"mortality has the ages {ages}, too few to close. Give at least {FEWEST_RATES} below 120.")
    if fit_ages is None:
        if from_age is not None and from_age < FIRST_FIT_AGE:
            count = max(int((ends <= from_age).sum()), FEWEST_RATES)
        lowest = min(FIRST_FIT_AGE, int(ends[count - 1]) - FEWEST_FIT_YEARS)
        fit = np.arange(min(max(int(ages.locate(lowest)), 0), count - FEWEST_RATES), count)
    else:
        fit = ages.positions(fit_ages, "option fit_ages")
        fit = fit[fit < count]
        if len(fit) < FEWEST_RATES:
            raise InputError(
                f"option fit_ages is {fit_ages}, too few to fit. Give at least {FEWEST_RATES} ages or closed groups."
            )
    if from_age is None:
        return ClosureAges(ages, fit, int(ends[fit[-1]]))
    last = min(ages.last + (not ages.open), LIMITING_AGE)
    if not ends[0] <= from_age <= last:
        raise InputError(f"option from_age is {from_age}, but mortality has ages {ages}. Give {ends[0]} to {last}.")
    if from_age not in ends:
        raise InputError(f"option from_age is {from_age}, inside an age group. Give the first age of a group.")
    return ClosureAges(ages, fit, from_age)
