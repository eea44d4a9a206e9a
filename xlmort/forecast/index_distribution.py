"""The joint future of several indices: a mean path plus a linear map of independent standard normal shocks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import Axis
from xlmort.forecast.choices import Choices
from xlmort.forecast.time_series.coefficient_error import extend_allowing_for_coefficients
from xlmort.forecast.time_series.estimate import SeriesEstimate
from xlmort.forecast.time_series.joint import JointSeries
from xlmort.forecast.time_series.mixed import MixedSeries


@dataclass(frozen=True, eq=False)
class IndexDistribution:
    """Each series has its own model, and their shocks in one year are correlated as their residuals were.

    For random walks this is exactly the multivariate random walk with drift. The indices are the series themselves,
    or `weights` @ series where an index is a common trend plus a gap.
    """

    years: Axis
    estimates: tuple[SeriesEstimate, ...]
    series_mean: Floats  # (series, steps)
    response: Floats  # (series, steps, steps)
    drift_error: Floats  # (series, steps): the effect of one standard error in each drift
    correlation: Floats  # (series, series)
    weights: Floats  # (indices, series)

    @property
    def shape(self) -> tuple[int, int]:
        """(series, steps): the process shocks that one path needs. It needs `series` more for the drifts."""
        return len(self.estimates), len(self.years)

    @cached_property
    def mean(self) -> Floats:
        """(indices, steps)."""
        return self.weights @ self.series_mean

    @cached_property
    def mixing(self) -> Floats:
        """The symmetric square root of the correlation, which exists even where one series is a multiple of another."""
        values, vectors = np.linalg.eigh(self.correlation)
        return (vectors * np.sqrt(np.where(values > 1e-12, values, 0.0))) @ vectors.T

    def paths(self, shocks: Floats | None, drift_shocks: Floats | None = None) -> Floats:
        """(paths, indices, steps) from shocks (paths, series, steps) and drift shocks (paths, series).

        Leave either out for the other source of error alone.
        """
        yearly = None if shocks is None else np.tensordot(self.mixing, shocks, axes=(1, 1)).transpose(0, 2, 1)
        return self.driven_by(yearly, None if drift_shocks is None else (self.mixing @ drift_shocks.T)[:, None])

    def driven_by(self, shocks: Floats | None, drift_shocks: Floats | None) -> Floats:
        """(paths, indices, steps) from shocks that are already correlated: (series, steps, paths), (series, 1, paths).

        Every simulation makes its paths here. They are the last axis in memory, so that later steps run along them.
        """
        series = self.series_mean[:, :, None]
        if drift_shocks is not None:
            series = series + self.drift_error[:, :, None] * drift_shocks
        if shocks is not None:
            series = series + self.response @ shocks
        return (series if self._are_indices else np.tensordot(self.weights, series, axes=1)).transpose(2, 0, 1)

    @cached_property
    def _are_indices(self) -> bool:
        return np.array_equal(self.weights, np.eye(self.shape[0]))

    @cached_property
    def covariance(self) -> Floats:
        """(steps, indices, indices): of the indices within each year."""
        loads = np.concatenate((self.response, self.drift_error[:, :, None]), axis=2).transpose(1, 0, 2)
        return self.weights @ (loads @ loads.transpose(0, 2, 1) * self.correlation) @ self.weights.T

    @property
    def se(self) -> Floats:
        """(indices, steps)."""
        return np.sqrt(np.maximum(np.diagonal(self.covariance, axis1=1, axis2=2), 0.0)).T


def index_distribution(
    estimates: Sequence[SeriesEstimate], years: Axis, choices: Choices = Choices(), weights: Floats | None = None
) -> IndexDistribution:
    wide = choices.coefficient_error
    extensions = [extend_allowing_for_coefficients(each, years) if wide else each.extend(years) for each in estimates]
    count, steps = len(estimates), len(years)
    return IndexDistribution(
        years,
        tuple(estimates),
        np.array([each.mean for each in extensions]).reshape(count, steps),
        np.array([each.response for each in extensions]).reshape(count, steps, steps),
        np.array([each.drift_error * choices.drift_error for each in extensions]).reshape(count, steps),
        residual_correlation(estimates),
        np.eye(count) if weights is None else weights,
    )


def residual_correlation(estimates: Sequence[SeriesEstimate]) -> Floats:
    """Over the years for which every model has a residual, unless the series were estimated together."""
    if joint := [each for each in estimates if isinstance(each, JointSeries | MixedSeries)]:
        return np.array([[each.correlations[other.position] for other in joint] for each in joint])
    if len(estimates) < 2:
        return np.eye(len(estimates))
    shared = min(len(each.residuals) for each in estimates)
    residuals = np.array([each.residuals[-shared:] for each in estimates])
    sizes = np.linalg.norm(residuals, axis=1, keepdims=True)
    units = residuals / np.where(sizes > 0, sizes, 1.0)
    correlation = units @ units.T
    np.fill_diagonal(correlation, 1.0)
    return correlation
