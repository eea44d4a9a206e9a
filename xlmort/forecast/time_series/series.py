"""A time series to forecast, and the calendar of its future."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError

LONGEST_HORIZON = 300


@dataclass(frozen=True, eq=False)
class IndexSeries:
    """One index by year or by cohort. `values` is NaN where a year is no evidence for a forecast."""

    name: str
    years: Axis
    values: Floats
    shocked: Floats | None = None  # `values` with the intervention years still in

    @cached_property
    def step(self) -> int:
        return step_of(self.years)

    @cached_property
    def times(self) -> Floats:
        """The time of each known value, in steps since the first."""
        return self.times_of(self.years)[~np.isnan(self.values)]

    @cached_property
    def known(self) -> Floats:
        return self.values[~np.isnan(self.values)]

    def times_of(self, years: Axis) -> Floats:
        return (years.centres - self.years.centres[np.isnan(self.values).argmin()]) / self.step

    def positions(self, years: Axis, model: str) -> Ints:
        """The times of the known values and then of `years`, for a model that needs evenly spaced ones."""
        times = np.concatenate((self.times, self.times_of(years)))
        if (times != np.round(times)).any():
            raise InputError(
                f"{model} needs periods of equal length, and those of {self.name} ({self.years}) differ. "
                'Fit to whole periods only, or use "rwd".'
            )
        return times.astype(np.int64)

    def require(self, count: int, model: str) -> None:
        if len(self.known) < count:
            raise InputError(
                f"{model} needs at least {count} values of {self.name}, and there are {len(self.known)}. "
                "Fit to more years, or choose a simpler model."
            )

    def without(self, years: tuple[int, ...]) -> "IndexSeries":
        """With the periods that hold these years left out."""
        positions = self.years.locate(np.array(years, dtype=np.int64))
        values = self.values.copy()
        values[positions[positions >= 0]] = np.nan
        return replace(self, values=values)


def step_of(years: Axis) -> int:
    """The years from one value to the next: 5 for 1960-1964, 1965-1969 and for 1960, 1965, 1970."""
    if (years.widths != years.widths[0]).any():  # the first and last periods are often cut short
        return int(years.widths.max())
    return int(np.gcd.reduce(np.diff(years.starts))) or int(years.widths[0])


def years_after(years: Axis, horizon: int, name: str = "horizon") -> Axis:
    """The years or periods that cover `horizon` years after these. `name` is the argument, for refusals."""
    if horizon > LONGEST_HORIZON:
        raise InputError(
            f"{name} is {horizon}, which looks like a year. Give the number of years ahead, up to {LONGEST_HORIZON}."
        )
    if horizon < 1:
        raise InputError(f"{name} is {horizon}. Give the number of years ahead, from 1 to {LONGEST_HORIZON}.")
    step, width = step_of(years), int(years.widths.max())
    first = years.last + 1 if step == width else int(years.starts[-1]) + step
    count = math.ceil(horizon / step)
    return Axis(first + step * np.arange(count), np.full(count, width))
