"""Statistics of simulated values, each with its Monte Carlo error."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from xlmort.core.arrays import Floats, Ints, read_only

PERCENTILES = (0.5, 2.5, 5.0, 50.0, 95.0, 97.5, 99.5)
_WINDOW_SDS = 12  # the Harrell-Davis weights are below rounding this far from their centre


@dataclass(frozen=True, eq=False)
class PathStatistic:
    """A statistic, and each path's share of its error. Arithmetic carries the shares along by the delta method."""

    value: float
    influence: Floats  # (paths,), summing to 0

    def __sub__(self, other: "PathStatistic") -> "PathStatistic":
        return PathStatistic(self.value - other.value, self.influence - other.influence)

    def __mul__(self, other: "PathStatistic | float") -> "PathStatistic":
        if isinstance(other, PathStatistic):
            return PathStatistic(self.value * other.value, self.influence * other.value + other.influence * self.value)
        return PathStatistic(self.value * other, self.influence * other)

    def __truediv__(self, other: "PathStatistic") -> "PathStatistic":
        ratio = self.value / other.value
        return PathStatistic(ratio, (self.influence - ratio * other.influence) / other.value)

    def se(self, refits: int = 0) -> float:
        """The standard error. Paths are shared out in order among `refits` fits, and those of one fit are
        not independent, so their shares are added first."""
        shares = self.influence
        if 1 < refits < len(shares):
            shares = np.bincount(np.arange(len(shares)) * refits // len(shares), shares).astype(np.float64)
        return float(np.sqrt(shares @ shares * len(shares) / (len(shares) - 1)))


@lru_cache(maxsize=64)
def _harrell_davis_weights(count: int, probability: float) -> tuple[int, Floats]:
    """The rank of the first order statistic with any weight, and the weights from there."""
    from scipy.special import betainc

    reach = _WINDOW_SDS * np.sqrt(count * probability * (1 - probability)) + 3 * _WINDOW_SDS
    first, last = max(int(count * probability - reach), 0), min(int(count * probability + reach), count)
    edges = betainc((count + 1) * probability, (count + 1) * (1 - probability), np.arange(first, last + 1) / count)
    return first, read_only(np.diff(edges) / (edges[-1] - edges[0]))


def harrell_davis(ordered: Floats, probability: float) -> Floats:
    """Harrell and Davis's (1982) quantile along the last axis, which is sorted."""
    first, weights = _harrell_davis_weights(ordered.shape[-1], probability)
    return ordered[..., first : first + len(weights)] @ weights


@dataclass(frozen=True, eq=False)
class Sample:
    """One value for each path."""

    values: Floats

    @cached_property
    def _order(self) -> Ints:
        return np.argsort(self.values)

    @cached_property
    def ordered(self) -> Floats:
        return self.values[self._order]

    @cached_property
    def deviations(self) -> Floats:
        shifted = self.values - self.values[0]  # so that equal values have no spread at all
        return shifted - shifted.mean()

    @property
    def mean(self) -> PathStatistic:
        return PathStatistic(float(self.values.mean()), self.deviations / len(self.values))

    def covariance(self, other: "Sample") -> PathStatistic:
        products = self.deviations * other.deviations / (len(self.values) - 1)
        return PathStatistic(float(products.sum()), products - products.mean())

    @property
    def variance(self) -> PathStatistic:
        return self.covariance(self)

    @property
    def sd(self) -> PathStatistic:
        variance = self.variance
        sd = float(np.sqrt(variance.value))
        return PathStatistic(sd, variance.influence / (2 * sd) if sd else variance.influence)

    def quantile(self, probability: float) -> PathStatistic:
        """The Harrell-Davis quantile, with the jackknife's error."""
        count = len(self.values)
        first, weights = _harrell_davis_weights(count - 1, probability)
        # Leaving out a path of the next higher rank lowers the estimate by one weighted gap.
        steps = np.zeros(count)
        steps[first + 1 : first + 1 + len(weights)] = weights * np.diff(self.ordered[first : first + 1 + len(weights)])
        shares = np.cumsum(steps)
        influence = np.empty(count)
        influence[self._order] = (shares - shares.mean()) * (count - 1) / count
        return PathStatistic(float(harrell_davis(self.ordered, probability)), influence)


def percentile_name(percentile: float) -> str:
    return f"p{percentile:g}"


def summary(values: Floats, percentiles: Sequence[float] = PERCENTILES, refits: int = 0) -> dict[str, float]:
    """mean, sd, mean_se and the percentiles; then the standard errors of sd and of each percentile."""
    sample = Sample(values)
    mean, sd = sample.mean, sample.sd
    levels, errors = {}, {}
    for percentile in percentiles:
        name, estimate = percentile_name(percentile), sample.quantile(percentile / 100)
        levels[name], errors[f"{name}_se"] = estimate.value, estimate.se(refits)
    return {"mean": mean.value, "sd": sd.value, "mean_se": mean.se(refits), **levels, "sd_se": sd.se(refits), **errors}


def histogram(values: Floats, bins: int) -> pd.DataFrame:
    """Value (the middle of each of equal bins), From, To, Share and Cumulative."""
    low, high = float(values.min()), float(values.max())
    margin = max(1e-9 * max(abs(low), 1.0) - (high - low), 0.0)
    counts, edges = np.histogram(values, bins, (low - margin, high + margin))
    middles, shares = (edges[:-1] + edges[1:]) / 2, counts / len(values)
    return pd.DataFrame(
        {"Value": middles, "From": edges[:-1], "To": edges[1:], "Share": shares, "Cumulative": np.cumsum(shares)}
    )
