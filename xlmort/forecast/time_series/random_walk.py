"""The random walk with drift, in closed form, on years that may be unevenly spaced."""

import math
from dataclasses import dataclass

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import Axis
from xlmort.forecast.choices import Named, Variance
from xlmort.forecast.time_series.estimate import Coefficient, SeriesFuture, SeriesLikelihood, gaussian_loglik
from xlmort.forecast.time_series.series import IndexSeries


@dataclass(frozen=True, eq=False)
class RandomWalk:
    """k(t) = k(t-1) + drift + e. `drift` and `variance` are for one step."""

    series: IndexSeries
    drift: float
    variance: float
    residuals: Floats
    name: str = Named.RWD.value
    correlation_terms: int = 0

    @property
    def drift_se(self) -> float:
        return math.sqrt(self.variance / self.series.times[-1])

    @property
    def likelihood(self) -> SeriesLikelihood:
        count, gaps = len(self.residuals), np.diff(self.series.times)
        loglik = gaussian_loglik(float(self.residuals @ self.residuals), count, float(np.log(gaps).sum()))
        return SeriesLikelihood(loglik, npar=2, nobs=count, differences=1)

    def coefficients(self) -> list[Coefficient]:
        return [Coefficient("drift", self.drift, self.drift_se), Coefficient("sigma2", self.variance)]

    def extend(self, years: Axis) -> SeriesFuture:
        ahead = self.series.times_of(years) - self.series.times[-1]
        response = np.tri(len(ahead)) * np.sqrt(self.variance * np.diff(ahead, prepend=0.0))
        return SeriesFuture(self.series.known[-1] + self.drift * ahead, response, self.drift_se * ahead)

    def weights(self, years: Axis) -> Floats:
        spans = self.series.times_of(years) / self.series.times[-1]
        weights = np.zeros((len(years), len(self.series.known)))
        weights[:, 0], weights[:, -1] = 1 - spans, spans
        return weights


def fit_random_walk(series: IndexSeries, variance: Variance = Variance.UNBIASED) -> RandomWalk:
    """A change across a gap of g steps has mean g drift and variance g sigma2 (Li, Lee and Tuljapurkar)."""
    series.require(3, "a random walk")
    gaps, changes = np.diff(series.times), np.diff(series.known)
    drift = float((series.known[-1] - series.known[0]) / series.times[-1])
    residuals = (changes - drift * gaps) / np.sqrt(gaps)
    divisor = len(changes) - (variance is Variance.UNBIASED)
    return RandomWalk(series, drift, float(residuals @ residuals) / divisor, residuals)
