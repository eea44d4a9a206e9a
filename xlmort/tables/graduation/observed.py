"""Crude rates by age, with the counts behind them where those are known."""

from dataclasses import dataclass

import numpy as np

from xlmort.core.arrays import Bools, Floats
from xlmort.core.axes import Axis


@dataclass(frozen=True, eq=False)
class Observed:
    """Each array is (ages,). `mx` is NaN at an age that says nothing, where `exposures` is 0."""

    ages: Axis
    mx: Floats
    exposures: Floats | None = None

    @property
    def deaths(self) -> Floats | None:
        return None if self.exposures is None else np.nan_to_num(self.mx) * self.exposures

    @property
    def informative(self) -> Bools:
        """The ages that a curve can be fitted to: not an open group, a blank, or a zero with no exposure beside it."""
        known = self.mx > 0 if self.exposures is None else self.exposures > 0
        return known & (np.arange(len(self.ages)) < len(self.ages) - self.ages.open)


def deviance_residuals(deaths: Floats, expected: Floats) -> Floats:
    """Signed roots of each Poisson deviance. Counts need not be whole."""
    gap = (deaths - expected) / expected
    unit = (1 + gap) * np.log1p(np.where(gap > -1, gap, 0.0)) - gap
    return np.sign(gap) * np.sqrt(2 * expected * np.maximum(unit, 0))
