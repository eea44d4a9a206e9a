"""The series of a Dutch or Belgian model, whose coefficients and covariance were estimated together."""

import math
from dataclasses import dataclass, replace

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import Axis
from xlmort.forecast.time_series.estimate import Coefficient, SeriesFuture, SeriesLikelihood
from xlmort.forecast.time_series.series import IndexSeries
from xlmort.models.populations.deviation import DeviationFit, stacked_series


@dataclass(frozen=True, eq=False)
class JointSeries:
    """x(t) = constant + slope x(t-1) + shock, once the `given` values that follow the series have been used."""

    series: IndexSeries
    constant: float
    slope: float
    variance: float
    residuals: Floats
    correlations: Floats  # of its shock with that of each series of the model
    position: int  # among those
    given: tuple[float, ...] = ()

    @property
    def is_walk(self) -> bool:
        return self.slope == 1 and not self.given

    @property
    def name(self) -> str:
        return "given" if self.given else "joint rwd" if self.is_walk else "joint AR(1)"

    @property
    def correlation_terms(self) -> int:
        return int(not self.is_walk)

    @property
    def drift_se(self) -> float:
        return math.sqrt(self.variance / len(self.residuals)) if self.is_walk else 0.0

    @property
    def likelihood(self) -> SeriesLikelihood:
        """Of this series alone, at the joint estimates."""
        count, loglik = len(self.residuals), math.nan
        if self.variance > 0:
            squares = float(self.residuals @ self.residuals)
            loglik = -(count * math.log(2 * math.pi * self.variance) + squares / self.variance) / 2
        return SeriesLikelihood(loglik, 2 + self.correlation_terms, count, int(self.is_walk))

    def coefficients(self) -> list[Coefficient]:
        variance = Coefficient("sigma2", self.variance)
        if self.is_walk:
            return [Coefficient("drift", self.constant, self.drift_se), variance]
        return [Coefficient("ar1", self.slope), Coefficient("constant", self.constant), variance]

    def extend(self, years: Axis) -> SeriesFuture:
        ahead = years.starts - self.series.years.last
        path = [float(self.series.known[-1]), *self.given]
        while len(path) <= ahead[-1]:
            path.append(self.constant + self.slope * path[-1])
        lags = np.maximum(ahead[:, None] - ahead, 0)
        response = np.tri(len(ahead)) * self.slope**lags * math.sqrt(self.variance)
        return SeriesFuture(np.array(path)[ahead], response, self.drift_se * ahead.astype(float))

    def weights(self, years: Axis) -> Floats:
        ahead = (years.starts - self.series.years.last).astype(float)
        weights = np.zeros((len(years), len(self.series.known)))
        weights[:, -1] = self.slope**ahead
        if self.is_walk:
            weights[:, [0, -1]] += np.outer(ahead / self.series.times[-1], (-1.0, 1.0))
        return weights


def joint_estimates(fit: DeviationFit) -> tuple[JointSeries, ...]:
    """K and kappa for each sex in turn, and then each sex's pandemic index, which has no shocks."""
    dynamics = fit.dynamics
    values = stacked_series(fit.parameters, fit.years, next(iter(fit.fits.values())).excluded_years)
    residuals = dynamics.residuals(values)
    pandemics = {name: own.pandemic for name, own in fit.parameters.items() if own.pandemic}
    sizes = np.sqrt(np.diagonal(dynamics.covariance))
    correlations = np.eye(len(sizes) + len(pandemics))
    correlations[: len(sizes), : len(sizes)] = dynamics.covariance / np.outer(sizes, sizes)
    found = []
    for row, name in enumerate(f"{index}:{name}" for name in fit.parameters for index in ("kt1", "kt2")):
        kept = np.arange(int(np.isnan(values[row]).argmin()), len(fit.years))
        series = IndexSeries(name, fit.years.take(kept), values[row, kept])
        constant, slope, errors = float(dynamics.constants[row]), float(dynamics.slopes[row]), residuals[row]
        found.append(
            JointSeries(series, constant, slope, sizes[row] ** 2, errors[~np.isnan(errors)], correlations[row], row)
        )
    for name, term in pandemics.items():
        series = replace(found[1].series, name=f"kt3:{name}", values=np.zeros(len(found[1].series.years)))
        still = np.zeros(len(found[1].residuals))
        row = len(found)
        found.append(JointSeries(series, 0.0, term.decay, 0.0, still, correlations[row], row, tuple(term.given)))
    return tuple(found)
