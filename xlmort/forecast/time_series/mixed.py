"""The series of an ensemble, whose trend and risks are on its sheet."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import Axis
from xlmort.forecast.time_series.estimate import Coefficient, SeriesFuture, SeriesLikelihood
from xlmort.forecast.time_series.random_walk import fit_random_walk
from xlmort.forecast.time_series.series import IndexSeries
from xlmort.models.ensemble.mixture import TrendMixture

_SHARED_RISK = 0.5  # the share of each variance that populations have in common, whatever their yearly changes show
_LEAST_VARIANCE = 1e-14  # keeps the covariance positive where a sheet's risks are all set to 0


@dataclass(frozen=True, eq=False)
class MixedSeries:
    """A straight line from the last known value. With a `mixture`, the line is uncertain and shocks are added to it."""

    series: IndexSeries
    drift: float
    mixture: TrendMixture | None
    residuals: Floats
    correlations: Floats  # of its shock with that of each series of the model; all 0 if it has no shocks
    position: int  # among those
    correlation_terms: int = 0

    @property
    def name(self) -> str:
        return "ensemble" if self.mixture else "straight line"

    @property
    def likelihood(self) -> SeriesLikelihood:
        return SeriesLikelihood(math.nan, 0, len(self.residuals), 1)

    def coefficients(self) -> list[Coefficient]:
        se, lasting = (self.mixture.drift_se, self.mixture.risks.lasting) if self.mixture else (0.0, 0.0)
        return [Coefficient("drift", self.drift, se), Coefficient("sigma2", lasting**2)]

    def _ahead(self, years: Axis) -> Floats:
        return self.series.times_of(years) - self.series.times[-1]

    def extend(self, years: Axis) -> SeriesFuture:
        ahead = self._ahead(years)
        mean = self.series.known[-1] + self.drift * ahead
        if self.mixture is None:
            return SeriesFuture(mean, np.zeros((len(ahead), len(ahead))), np.zeros(len(ahead)))
        risks, near, far = self.mixture.risks, np.minimum.outer(ahead, ahead), np.maximum.outer(ahead, ahead)
        covariance = (
            risks.start**2
            + max(risks.passing**2, _LEAST_VARIANCE) * np.eye(len(ahead))
            + risks.lasting**2 * near
            + risks.wander**2 * near * (near + 1) * (3 * far - near + 1) / 6  # a random walk, summed
        )
        return SeriesFuture(mean, np.linalg.cholesky(covariance).astype(np.float64), self.mixture.drift_se * ahead)

    def weights(self, years: Axis) -> Floats:
        raise NotImplementedError("an ensemble's trend comes from its data by age, not from its index alone")


def mixed_estimates(populations: Mapping[str, tuple[list[IndexSeries], TrendMixture]]) -> tuple[MixedSeries, ...]:
    """The level and then the count of years, for each population in turn."""
    walks = [[fit_random_walk(each) for each in series] for series, _ in populations.values()]
    changes = np.array([level.residuals for level, _ in walks])
    sizes = np.linalg.norm(changes, axis=1, keepdims=True)
    units = changes / np.where(sizes > 1e-12, sizes, np.inf)
    among_levels = _SHARED_RISK + (1 - _SHARED_RISK) * units @ units.T
    np.fill_diagonal(among_levels, 1.0)
    correlations = np.kron(among_levels, np.diag([1.0, 0.0]))
    found: list[MixedSeries] = []
    for (level, count), (_, mixture) in zip(walks, populations.values(), strict=True):
        for walk, drift, risk in ((level, mixture.drift, mixture), (count, count.drift, None)):
            found.append(MixedSeries(walk.series, drift, risk, walk.residuals, correlations[len(found)], len(found)))
    return tuple(found)
