"""ARIMA by exact Gaussian maximum likelihood, on a series that may have gaps.

The constant and the variance are concentrated out. Even across gaps, the differences of the known values are jointly
normal, so one Cholesky factor gives their likelihood, the one-step errors and, extended over future years, the
forecast. The results are those of SARIMAX, without the cost of building a state-space model for each of a backtest's
hundreds of fits.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.forecast.choices import Order, Variance
from xlmort.forecast.time_series.arma_search import best_partials
from xlmort.forecast.time_series.autocovariance import autocovariances
from xlmort.forecast.time_series.estimate import Coefficient, SeriesFuture, SeriesLikelihood, gaussian_loglik
from xlmort.forecast.time_series.series import IndexSeries

_NEAR_UNIT_ROOT = 1.01
_HOPELESS = 1e6
_LONG_SERIES = 180  # beyond this the innovations algorithm is quicker than a Cholesky factor
_NO_YEARS = Axis.single([])


class _Differences:
    """Differences of order d among values at `positions`, as a linear map of the gapless series' differences."""

    def __init__(self, positions: Ints, order: Order) -> None:
        d, count = order.d, len(positions)
        self.span = int(positions[-1]) + 1 - d
        self.matrix = np.eye(count)
        for lag in range(1, d + 1):  # divided differences
            self.matrix = np.diff(self.matrix, axis=0) / (positions[lag:] - positions[:-lag])[:, None]
        self.matrix = self.matrix / np.diagonal(self.matrix, d)[:, None]
        self._lags = np.abs(np.subtract.outer(np.arange(self.span), np.arange(self.span)))
        self._sums = None
        if self.span + d > count:
            undone = np.eye(self.span + d)[:, d:]
            for _ in range(d):
                undone = undone.cumsum(axis=0)
            self._sums = self.matrix @ undone[positions]
        powers = [0] * (d == 0 and order.mean) + [max(d, 1)] * order.drift
        trends = np.array([positions.astype(float) ** n / math.factorial(n) for n in powers]).reshape(-1, count)
        self.regressors = self.matrix @ trends.T

    def factor(self, ar: Floats, ma: Floats) -> Floats:
        """The Cholesky factor of the differences' covariance, for shocks of variance 1."""
        covariance = autocovariances(ar, ma, self.span)[self._lags]
        if self._sums is not None:
            covariance = self._sums @ covariance @ self._sums.T
        try:
            return np.asarray(np.linalg.cholesky(covariance), float)
        except np.linalg.LinAlgError:  # an InputError is a ValueError, so a search just turns away from here
            raise InputError(
                "the ARIMA fit is too close to a unit root. Difference more, or lower the order."
            ) from None

    def profile(self, ar: Floats, ma: Floats, columns: Floats) -> float:
        """The log-likelihood of the first column's regression on the others, with these ARMA errors."""
        if self._sums is not None or self.span <= _LONG_SERIES or _is_ar1(ar, ma):
            factor = self.factor(ar, ma)
            return _loglik(factor, _regress(_whiten(factor, columns))[1])
        from statsmodels.tsa.innovations.arma_innovations import arma_innovations

        white, variances = arma_innovations(columns, ar, ma, normalize=True)
        residuals = _regress(white)[1]
        return gaussian_loglik(float(residuals @ residuals), len(residuals), float(np.log(variances).sum()))


def _is_ar1(ar: Floats, ma: Floats) -> bool:
    """The default for cohorts and for a population's own index, which is spared the slow import of statsmodels."""
    return len(ar) <= 1 and not len(ma)


def _whiten(factor: Floats, columns: Floats) -> Floats:
    from scipy.linalg.lapack import dtrtrs

    return dtrtrs(factor, columns, lower=True)[0]


def _regress(white: Floats) -> tuple[Floats, Floats]:
    """The coefficients and residuals of the first column on the others."""
    x = white[:, 1:]
    beta = np.asarray(np.linalg.solve(x.T @ x, x.T @ white[:, 0]), float) if x.shape[1] else np.empty(0)
    return beta, white[:, 0] - x @ beta


def _loglik(factor: Floats, residuals: Floats) -> float:
    return gaussian_loglik(float(residuals @ residuals), len(residuals), 2 * float(np.log(factor.diagonal()).sum()))


def _polynomial(partials: Floats) -> Floats:
    """Durbin and Levinson's map from partial autocorrelations to stationary AR coefficients."""
    coefficients: list[float] = []
    for partial in partials.tolist():
        coefficients = [*(a - partial * b for a, b in zip(coefficients, coefficients[::-1], strict=True)), partial]
    return np.array(coefficients)


@dataclass(frozen=True, eq=False)
class Arima:
    """(1 - ar1 B - ...) ((1 - B)^d k - drift) = (1 + ma1 B + ...) e."""

    series: IndexSeries
    order: Order
    ar: Floats
    ma: Floats
    beta: Floats  # the mean and the drift, where the order has them
    variance: float
    residuals: Floats
    likelihood: SeriesLikelihood

    @property
    def name(self) -> str:
        return str(self.order)

    @property
    def correlation_terms(self) -> int:
        return self.order.p + self.order.q

    @cached_property
    def near_unit_root(self) -> bool:
        """Whether the fit lies at the edge of stationarity or invertibility: a sign of the wrong differencing."""
        inverse_roots = np.concatenate((np.roots(np.append(1.0, -self.ar)), np.roots(np.append(1.0, self.ma))))
        return bool((np.abs(inverse_roots) > 1 / _NEAR_UNIT_ROOT).any())

    def coefficients(self) -> list[Coefficient]:
        """With standard errors from the observed information; blank where the likelihood has no peak."""
        order = self.order
        names = [f"ar{i + 1}" for i in range(order.p)] + [f"ma{i + 1}" for i in range(order.q)]
        names += ["mean"] * (order.d == 0 and order.mean) + ["drift"] * order.drift
        values = np.concatenate((self.ar, self.ma, self.beta))
        found = [Coefficient(*row) for row in zip(names, values.tolist(), self._errors(values).tolist(), strict=True)]
        return [*found, Coefficient("sigma2", self.variance)]

    def _errors(self, values: Floats) -> Floats:
        from statsmodels.tools.numdiff import approx_hess3

        differences = _Differences(self.series.positions(_NO_YEARS, self.name), self.order)
        changes = differences.matrix @ self.series.known
        p, both = self.order.p, self.order.p + self.order.q

        def loss(at: Floats) -> float:
            factor = differences.factor(at[:p], at[p:both])
            return -_loglik(factor, _whiten(factor, changes - differences.regressors @ at[both:]))

        sizes = math.sqrt(self.variance) / np.abs(differences.regressors).max(axis=0, initial=0.0)
        steps = np.concatenate((np.full(both, 1e-4), 1e-3 * sizes))
        try:
            information = approx_hess3(values, loss, epsilon=steps).reshape(len(values), len(values))
            np.linalg.cholesky(information)
        except (np.linalg.LinAlgError, ValueError):
            return np.full(len(values), np.nan)
        return np.sqrt(np.linalg.inv(information).diagonal())

    def extend(self, years: Axis) -> SeriesFuture:
        known, past = len(self.series.known), len(self.residuals)
        differences = _Differences(self.series.positions(years, self.name), self.order)
        factor = differences.factor(self.ar, self.ma)
        undo = differences.matrix[past:, known:]
        changes = differences.regressors[past:] @ self.beta + factor[past:, :past] @ self.residuals
        mean = _whiten(undo, changes - differences.matrix[past:, :known] @ self.series.known)
        sigma = math.sqrt(self.variance)
        response = sigma * _whiten(undo, factor[past:, past:])
        if not len(self.beta):
            return SeriesFuture(mean, response, np.zeros(len(years)))
        white = _whiten(factor[:past, :past], differences.regressors[:past])
        sensitivity = _whiten(undo, differences.regressors[past:] - factor[past:, :past] @ white)
        errors = sigma * sensitivity @ np.linalg.inv(np.linalg.cholesky(white.T @ white)).T
        if errors.shape[1] > 1:  # the error of the mean, given the drift, counts as process error
            response[:] = np.linalg.cholesky(response @ response.T + np.outer(errors[:, 0], errors[:, 0]))
        return SeriesFuture(mean, response, errors[:, -1])

    def weights(self, years: Axis) -> Floats:
        return forecast_weights(self.series, years, self.order, self.ar, self.ma)


def forecast_weights(series: IndexSeries, years: Axis, order: Order, ar: Floats, ma: Floats) -> Floats:
    """The forecast of each unit history, with its own generalised least-squares drift."""
    differences = _Differences(series.positions(years, str(order)), order)
    known, factor = len(series.known), differences.factor(ar, ma)
    past = known - order.d
    both = np.column_stack((differences.matrix[:past, :known], differences.regressors[:past]))
    units, x = np.hsplit(_whiten(factor[:past, :past], both), [known])
    beta = np.linalg.solve(x.T @ x, x.T @ units) if x.shape[1] else np.empty((0, known))
    changes = differences.regressors[past:] @ beta + factor[past:, :past] @ (units - x @ beta)
    return _whiten(differences.matrix[past:, known:], changes - differences.matrix[past:, :known])


def fit_arima(series: IndexSeries, order: Order, variance: Variance = Variance.ML) -> Arima:
    count = order.p + order.q + order.constants
    series.require(order.d + count + max(count, 2), str(order))
    differences = _Differences(series.positions(_NO_YEARS, str(order)), order)
    columns = np.column_stack((differences.matrix @ series.known, differences.regressors))
    if np.abs(_regress(columns)[1]).max() <= 1e-11 * np.abs(series.known).max():
        raise InputError(f'{series.name} follows its trend exactly, so {order} has no noise to fit. Use "rwd".')
    scaled = columns / np.append(np.abs(columns[:, 0]).max(), np.ones(order.constants))

    def loss(partials: Floats) -> float:
        try:
            with np.errstate(invalid="ignore", divide="ignore"):
                found = differences.profile(_polynomial(partials[: order.p]), -_polynomial(partials[order.p :]), scaled)
        except (np.linalg.LinAlgError, ValueError):  # too close to a unit root to factorise
            return _HOPELESS
        return -found if math.isfinite(found) else _HOPELESS

    partials = best_partials(loss, order.p + order.q)
    if partials is None:
        raise InputError(f"{order} did not converge on {series.name}. Choose a lower order; KT_SELECT ranks them.")
    ar, ma = _polynomial(partials[: order.p]), -_polynomial(partials[order.p :])
    factor = differences.factor(ar, ma)
    beta, residuals = _regress(_whiten(factor, columns))
    sigma2 = float(residuals @ residuals) / (len(residuals) - count * (variance is Variance.UNBIASED))
    likelihood = SeriesLikelihood(_loglik(factor, residuals), count + 1, len(residuals), order.d)
    return Arima(series, order, ar, ma, beta, sigma2, residuals, likelihood)


def posterior_fits(series: IndexSeries, order: Order, grid: Floats) -> tuple[list[Arima], Floats]:
    """The model at each row of partial autocorrelations, and its log posterior: the restricted likelihood.

    Each has the posterior mean of the variance.
    """
    differences = _Differences(series.positions(_NO_YEARS, str(order)), order)
    columns = np.column_stack((differences.matrix @ series.known, differences.regressors))
    degrees = len(columns) - order.constants
    fits, logs = [], []
    for partials in grid:
        ar, ma = _polynomial(partials[: order.p]), -_polynomial(partials[order.p :])
        factor = differences.factor(ar, ma)
        white = _whiten(factor, columns)
        beta, residuals = _regress(white)
        squares = float(residuals @ residuals)
        determinants = 2 * np.log(factor.diagonal()).sum() + np.linalg.slogdet(white[:, 1:].T @ white[:, 1:])[1]
        logs.append(-(degrees * math.log(squares) + determinants) / 2)
        likelihood = SeriesLikelihood(
            _loglik(factor, residuals), len(partials) + len(beta) + 1, len(residuals), order.d
        )
        fits.append(Arima(series, order, ar, ma, beta, squares / (degrees - 2), residuals, likelihood))
    return fits, np.array(logs)


def shock_effects(series: IndexSeries, shocks: Ints, order: Order, ar: Floats, ma: Floats) -> tuple[Floats, Floats]:
    """The coefficients of a dummy at each of these positions, and their standard errors for shocks of variance 1."""
    differences = _Differences(series.positions(_NO_YEARS, "the size of an intervention"), order)
    dummies = np.eye(len(series.values))[:, shocks][~np.isnan(series.values)]
    columns = np.column_stack((differences.matrix @ np.column_stack((series.known, dummies)), differences.regressors))
    white = _whiten(differences.factor(ar, ma), columns)
    errors = np.sqrt(np.linalg.inv(white[:, 1:].T @ white[:, 1:]).diagonal())
    return _regress(white)[0][: len(shocks)], errors[: len(shocks)]
