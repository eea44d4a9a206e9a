"""A random walk whose drift is itself a random walk, by statsmodels' Kalman filter."""

import math
import warnings
from dataclasses import dataclass

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.core.newton import sharpen
from xlmort.forecast.choices import Named, Order, Variance
from xlmort.forecast.time_series.arima import forecast_weights
from xlmort.forecast.time_series.estimate import Coefficient, SeriesFuture, SeriesLikelihood, gaussian_loglik
from xlmort.forecast.time_series.series import IndexSeries

_NAME = "the state-space model"


@dataclass(frozen=True, eq=False)
class ChangingDrift:
    """k(t+1) = k(t) + drift(t) + e, and drift(t+1) = drift(t) + u. `drift` is the estimate at the last known year."""

    series: IndexSeries
    drift: float
    drift_se: float
    variance: float  # of e
    drift_variance: float  # of u
    residuals: Floats
    likelihood: SeriesLikelihood
    name: str = Named.STATE_SPACE.value
    correlation_terms: int = 1

    @property
    def theta(self) -> float:
        """The model is ARIMA(0,2,1) with this moving-average coefficient, from -1 (a fixed drift) to 0."""
        ratio = self.drift_variance / self.variance
        return -2 / (ratio + 2 + math.sqrt(ratio * (ratio + 4)))

    def weights(self, years: Axis) -> Floats:
        return forecast_weights(self.series, years, Order(0, 2, 1), np.empty(0), np.array([self.theta]))

    def coefficients(self) -> list[Coefficient]:
        variances = [Coefficient("sigma2", self.variance), Coefficient("sigma2_drift", self.drift_variance)]
        return [Coefficient("drift", self.drift, self.drift_se), *variances]

    def extend(self, years: Axis) -> SeriesFuture:
        ahead = self.series.positions(years, _NAME)[len(self.series.known) :] - self.series.times[-1]
        # u(j) acts on every step after the j-th
        leverage = np.maximum(ahead[:, None] - np.arange(1, ahead[-1]), 0.0)
        covariance = self.variance * np.minimum.outer(ahead, ahead) + self.drift_variance * leverage @ leverage.T
        mean = self.series.known[-1] + self.drift * ahead
        return SeriesFuture(mean, np.linalg.cholesky(covariance), self.drift_se * ahead)


def fit_changing_drift(series: IndexSeries, variance: Variance = Variance.ML) -> ChangingDrift:
    """The scale is concentrated out, which leaves a search over one number: the ratio of the two variances."""
    from scipy.optimize import minimize_scalar
    from statsmodels.tsa.statespace.structural import UnobservedComponents

    series.require(8, _NAME)
    positions = series.positions(Axis.single([]), _NAME)
    slopes = np.diff(series.known) / np.diff(positions)
    if slopes.std() <= 1e-11 * np.abs(series.known).max():
        raise InputError(f'{series.name} follows its trend exactly, so {_NAME} has no noise to fit. Use "rwd".')
    values = np.full(positions[-1] + 1, np.nan)
    values[positions] = series.known
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = UnobservedComponents(
            values, level=True, stochastic_level=True, trend=True, stochastic_trend=True, use_exact_diffuse=True
        )

    def run(ratio: float) -> tuple[float, Floats, Floats, Floats]:
        """The likelihood, the scaled errors, and the last state with its covariance, when var u / var e = ratio^2."""
        filtered = model.filter([1.0, ratio * ratio], return_ssm=True)
        spread = filtered.forecasts_error_cov[0, 0, positions[2:]]
        errors = filtered.forecasts_error[0, positions[2:]] / np.sqrt(spread)
        loglik = gaussian_loglik(float(errors @ errors), len(errors), float(np.log(spread).sum()))
        return loglik, errors, filtered.filtered_state[:, -1], filtered.filtered_state_cov[:, :, -1]

    grid = np.array([0.0, 0.01, 0.03, 0.1, 0.2, 0.4, 1.0, 3.0, 10.0, 100.0])
    best = int(np.argmax([run(ratio)[0] for ratio in grid]))
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    found = minimize_scalar(lambda x: -run(x)[0], bounds=bounds, method="bounded", options={"xatol": 1e-7})
    ratio = 0.0
    if run(0.0)[0] < -found.fun - 1e-9:
        ratio = float(np.exp(sharpen(lambda logs: -run(math.exp(logs[0]))[0], np.log([found.x]), 1e-2))[0])
    loglik, errors, state, covariance = run(ratio)
    sigma2 = float(errors @ errors) / (len(errors) - (variance is Variance.UNBIASED))
    likelihood = SeriesLikelihood(loglik, npar=2, nobs=len(errors), differences=2)
    drift_se = math.sqrt(sigma2 * covariance[1, 1])
    return ChangingDrift(series, float(state[1]), drift_se, sigma2, sigma2 * ratio * ratio, errors, likelihood)
