"""The size of each shock year's effect on an index.

A year with its own dummy says nothing about the rest of the series, so models are fitted with it left out. Its effect
is then the generalised least-squares coefficient of the dummy.
"""

from dataclasses import replace

import numpy as np

from xlmort.forecast.choices import Order
from xlmort.forecast.time_series.arima import Arima, shock_effects
from xlmort.forecast.time_series.estimate import Coefficient, SeriesEstimate
from xlmort.forecast.time_series.random_walk import RandomWalk
from xlmort.forecast.time_series.state_space import ChangingDrift

_NONE = np.empty(0)


def intervention_effects(estimate: SeriesEstimate) -> list[Coefficient]:
    if estimate.series.shocked is None:
        return []
    whole = replace(estimate.series, values=estimate.series.shocked)
    shocks = np.flatnonzero(np.isnan(estimate.series.values) & ~np.isnan(whole.values))
    if not len(shocks):
        return []
    if isinstance(estimate, Arima):
        order, ar, ma, variance = estimate.order, estimate.ar, estimate.ma, estimate.variance
    elif isinstance(estimate, RandomWalk):
        order, ar, ma, variance = Order(0, 1, 0, drift=True), _NONE, _NONE, estimate.variance
    else:  # a changing drift is ARIMA(0,2,1)
        assert isinstance(estimate, ChangingDrift)
        theta = estimate.theta
        order, ar, ma, variance = Order(0, 2, 1), _NONE, np.array([theta]), -estimate.variance / theta
    values, errors = shock_effects(whole, shocks, order, ar, ma)
    return [
        Coefficient(f"intervention {whole.years.labels[position]}", float(value), float(error * np.sqrt(variance)))
        for position, value, error in zip(shocks, values, errors, strict=True)
    ]
