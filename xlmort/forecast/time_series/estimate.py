"""What every fitted time-series model offers."""

import math
from dataclasses import dataclass
from typing import Protocol

from xlmort.core.arrays import Floats
from xlmort.core.axes import Axis
from xlmort.forecast.choices import OrderCriterion
from xlmort.forecast.time_series.series import IndexSeries


@dataclass(frozen=True, eq=False)
class SeriesFuture:
    """A series' future: mean + response @ (one standard normal a step) + drift_error * (one more)."""

    mean: Floats  # (steps,)
    response: Floats  # (steps, steps), lower triangular: a shock moves its own year and later ones
    drift_error: Floats  # (steps,)


@dataclass(frozen=True)
class Coefficient:
    name: str
    value: float
    se: float = math.nan


@dataclass(frozen=True)
class SeriesLikelihood:
    """The maximised Gaussian likelihood of the differenced series. `npar` counts the variance."""

    loglik: float
    npar: int
    nobs: int
    differences: int

    def score(self, criterion: OrderCriterion) -> float:
        if criterion is OrderCriterion.BIC:
            return self.npar * math.log(self.nobs) - 2 * self.loglik
        aic = 2 * self.npar - 2 * self.loglik
        if criterion is OrderCriterion.AIC:
            return aic
        spare = self.nobs - self.npar - 1
        return aic + 2 * self.npar * (self.npar + 1) / spare if spare > 0 else math.nan


class SeriesEstimate(Protocol):
    """A time-series model fitted to one series."""

    @property
    def name(self) -> str: ...

    @property
    def series(self) -> IndexSeries: ...

    @property
    def likelihood(self) -> SeriesLikelihood: ...

    @property
    def residuals(self) -> Floats:
        """One-step errors scaled to a common variance, one for each known value after those lost to differencing."""

    @property
    def correlation_terms(self) -> int:
        """How many coefficients were fitted to the autocorrelations."""

    def coefficients(self) -> list[Coefficient]: ...

    def extend(self, years: Axis) -> SeriesFuture: ...

    def weights(self, years: Axis) -> Floats:
        """(steps, known values): the mean forecast as a linear map of the history.

        The drift is estimated afresh from whatever history it is applied to; the other coefficients are held.
        """


def gaussian_loglik(squares: float, count: int, log_determinant: float) -> float:
    """With the variance at its maximum-likelihood value. NaN for a series with no noise."""
    if squares <= 0:
        return math.nan
    return -(count * (math.log(2 * math.pi * squares / count) + 1) + log_determinant) / 2
