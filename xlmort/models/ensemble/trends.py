"""One population's trends by age over several spans of years, its latest level, and how its mortality fluctuates.

Everything is in closed form, and deaths may have a leading axis of refits.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmort.core.arrays import Floats

SPANS = (5, 10, 20, 40)  # the years with weight behind each trend
_TAPER = (85.0, 110.0)  # the long-term rate and the shocks are whole to the first age, and gone at the second
_POOLED_AGES = 2.0  # the standard deviation of the normal weights with which an age borrows its neighbours' deaths
_SMOOTHED_AGES = 8.0  # the same, for the local straight line through the ages' trends
_AGE_SPREAD = 0.01  # the prior standard deviation of an age's true trend about that of all ages
_EARLIER_YEAR = 0.3  # a year's weight in the latest level, as a share of the next year's
_BORROWED_DEATHS = 1.0  # expected deaths at the whole year's ratio, so that an age with none has a finite log rate
_LAG = 5


def taper(ages: Floats) -> Floats:
    return np.clip((_TAPER[1] - ages) / (_TAPER[1] - _TAPER[0]), 0.0, 1.0)


def _nearness(ages: Floats, width: float) -> Floats:
    return np.exp(-0.5 * ((ages[:, None] - ages) / width) ** 2)


@dataclass(frozen=True, eq=False)
class PopulationTrends:
    """Only the years with weight. A cell that says nothing has no deaths and no exposure."""

    ages: Floats  # (ages,) centres
    times: Floats  # (years,) with 0 for the last
    deaths: Floats  # (..., ages, years)
    exposures: Floats  # (ages, years)

    @property
    def spans(self) -> list[int]:
        """A span that is longer than the data has all of them."""
        return [min(span, len(self.times)) for span in SPANS]

    @cached_property
    def _totals(self) -> Floats:
        """(..., ages) the deaths of the longest span, and half a death at an age that has none."""
        return np.maximum(self.deaths[..., -SPANS[-1] :].sum(axis=-1), 0.5)

    def _mean_rates(self, exposures: Floats) -> Floats:
        return self._totals / exposures[..., -SPANS[-1] :].sum(axis=-1)

    def _log_ratios(self, deaths: Floats, expected: Floats) -> Floats:
        """(..., ages, columns) actual over expected, pooled over neighbouring ages."""
        near = _nearness(self.ages, _POOLED_AGES)
        whole = np.maximum(deaths.sum(axis=-2, keepdims=True), 0.5) / expected.sum(axis=-2, keepdims=True)
        return np.log((near @ deaths + _BORROWED_DEATHS * whole) / (near @ expected + _BORROWED_DEATHS))

    @cached_property
    def _log_rates(self) -> Floats:
        mean = self._mean_rates(self.exposures)[..., None]
        return np.log(mean) + self._log_ratios(self.deaths, mean * self.exposures)

    @cached_property
    def improvements(self) -> Floats:
        """(..., ages, spans) the yearly fall in log rates, by least squares in time and then smoothed over age.

        An age departs from the trend of all ages only as far as its deaths make that credible.
        """
        slopes = np.zeros((len(self.times), len(SPANS)))
        for column, span in enumerate(self.spans):
            centred = self.times[-span:] - self.times[-span:].mean()
            slopes[-span:, column] = -centred / (centred @ centred)
        crude = self._log_rates @ slopes
        overall = taper(self.ages)[:, None] * self.in_index(crude)[..., None, :]
        yearly_deaths = self._totals @ _nearness(self.ages, _SMOOTHED_AGES) / self.spans[-1]
        noise = (slopes**2).sum(axis=0) / yearly_deaths[..., None]  # the Poisson variance of a smoothed trend
        return overall + (self._smoothed(crude) - overall) / (1 + noise / _AGE_SPREAD**2)

    def _smoothed(self, values: Floats) -> Floats:
        """At each age, the straight line through the values near it, weighted by deaths."""
        near, gaps = _nearness(self.ages, _SMOOTHED_AGES), self.ages - self.ages[:, None]
        s0, s1, s2 = ((self._totals @ (near * gaps**power).T)[..., None] for power in range(3))
        s2 = s2 + 1e-6 * s0  # an age that stands alone keeps its own value
        weighted = self._totals[..., None] * values
        return (s2 * (near @ weighted) - s1 * ((near * gaps) @ weighted)) / (s0 * s2 - s1**2)

    def in_index(self, values: Floats) -> Floats:
        """(..., columns) the multiple of the taper that best fits each column of (..., ages, columns), by deaths."""
        loading = taper(self.ages)
        weights = self._totals * loading
        return ((weights / (weights @ loading)[..., None])[..., None, :] @ values)[..., 0, :]

    @cached_property
    def index(self) -> Floats:
        """(..., years) the level of mortality."""
        return self.in_index(self._log_rates)

    @cached_property
    def latest(self) -> Floats:
        """(..., ages) log rates in the last year: the longest span's shape by age, at the last few years' level."""
        recent = slice(-SPANS[-1], None)
        times, exposures = self.times[recent], self.exposures[:, recent]
        shape = self._mean_rates(exposures * np.exp(-self.improvements[..., -1:] * times))
        expected = shape[..., None] * exposures * np.exp(-self.improvements.mean(axis=-1, keepdims=True) * times)
        weights = _EARLIER_YEAR ** -times[:, None]
        return np.log(shape) + self._log_ratios(self.deaths[..., recent] @ weights, expected @ weights)[..., 0]

    def fluctuations(self) -> tuple[float, float]:
        """The variances of a year's lasting shock and of its passing one, from a single set of deaths.

        A change over n years has the variance n lasting + 2 passing. Changes over one year and over five give both.
        """
        index, times = self.index[-SPANS[-1] :], self.times[-SPANS[-1] :]
        level = index - times * (index[-1] - index[0]) / (times[-1] - times[0])
        lag = min(_LAG, len(times) // 2)
        one, several = float(np.diff(level).var(ddof=1)), float((level[lag:] - level[:-lag]).var())
        lasting = min(max((several - one) / (lag - 1), 0.0), one)
        return lasting, (one - lasting) / 2
