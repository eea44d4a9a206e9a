"""Intervals that allow for the error of every estimate, and not only of the drift.

The forecast stays the maximum-likelihood one. Its mean squared error is averaged over the posterior of the ARMA
coefficients and the variance, under flat priors on the partial autocorrelations, the drift and the log variance.
"""

import math
from itertools import product

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.forecast.choices import Order
from xlmort.forecast.time_series.arima import Arima, posterior_fits
from xlmort.forecast.time_series.estimate import SeriesEstimate, SeriesFuture
from xlmort.forecast.time_series.random_walk import RandomWalk

_NODES = {0: 1, 1: 40, 2: 24, 3: 12}  # along each coefficient, by their number
_FEWEST_DEGREES = 3
_NEGLIGIBLE = 0.002  # of the posterior, left out to save time


def extend_allowing_for_coefficients(estimate: SeriesEstimate, years: Axis) -> SeriesFuture:
    plain = estimate.extend(years)
    if isinstance(estimate, RandomWalk):
        degrees = _degrees(estimate, 1)
        squares = float(estimate.residuals @ estimate.residuals)
        scale = math.sqrt(squares / (degrees - 2) / estimate.variance) if squares else 1.0
        return SeriesFuture(plain.mean, scale * plain.response, scale * plain.drift_error)
    if isinstance(estimate, Arima):
        order, lowest = estimate.order, -1.0
    else:  # a changing drift is ARIMA(0,2,1) with a negative coefficient, so a positive partial autocorrelation
        order, lowest = Order(0, 2, 1), 0.0
    _degrees(estimate, order.constants)
    weights, fits = _posterior(estimate, order, lowest)
    covariance, drift_error = np.zeros((len(years), len(years))), np.zeros(len(years))
    for weight, fit in zip(weights, fits, strict=True):
        own = fit.extend(years)
        loads = np.column_stack((own.response, own.drift_error, own.mean - plain.mean))
        covariance += weight * loads @ loads.T
        drift_error += weight * own.drift_error
    response = np.linalg.cholesky(covariance - np.outer(drift_error, drift_error))
    return SeriesFuture(plain.mean, np.asarray(response, float), drift_error)


def _degrees(estimate: SeriesEstimate, constants: int) -> int:
    degrees = len(estimate.residuals) - constants
    if degrees < _FEWEST_DEGREES:
        raise InputError(f"{estimate.series.name} is too short for option coefficient_error. Fit to more years.")
    return degrees


def _posterior(estimate: SeriesEstimate, order: Order, lowest: float) -> tuple[Floats, list[Arima]]:
    size = order.p + order.q
    if size not in _NODES:
        raise InputError(f"option coefficient_error takes p + q up to {max(_NODES)}, not {order}. Lower the order.")
    nodes = lowest + (1 - lowest) * (np.arange(_NODES[size]) + 0.5) / _NODES[size]
    grid = np.array(list(product(nodes, repeat=size)), dtype=float)
    fits, logs = posterior_fits(estimate.series, order, grid)
    weights = np.exp(logs - logs.max())
    ascending = np.argsort(weights)
    kept = ascending[np.cumsum(weights[ascending]) > _NEGLIGIBLE * weights.sum()]
    return weights[kept] / weights[kept].sum(), [fits[i] for i in kept]
