"""Fitting one model again to deaths that differ only by chance."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from xlmort.core.arrays import Bools, Floats
from xlmort.core.axes import Axis
from xlmort.models.experience import Experience
from xlmort.models.fit import Fit
from xlmort.models.solver.parameters import Parameters

_CELLS_AT_ONCE = 60_000  # refits by cells: few enough for the processor's cache


def with_deaths(experience: Experience, deaths: Floats) -> Experience:
    """Other deaths, (ages, years), beside the same exposures."""
    assert experience.exposures is not None
    rates = deaths / np.where(experience.known, experience.exposures, np.nan)
    return replace(experience, rates=experience.rates.with_values(rates), deaths=deaths * experience.known)


@dataclass(frozen=True, eq=False)
class Refitter:
    """`fit` is what `fit_to` gives for `experience`, with weight on `cells`. New deaths stand beside its exposures.

    Each refit is the model's own whole fit, so it has whatever penalty, weights and constraints the model has. A family
    that has a quicker way to the same numbers overrides `batch`.
    """

    fit_to: Callable[[Experience], Fit]
    experience: Experience
    cells: Bools
    fit: Fit

    @property
    def batch_size(self) -> int:
        return max(_CELLS_AT_ONCE // self.cells.size, 4)

    def full(self, deaths: Floats) -> Fit:
        """What MORT_FIT gives for these deaths, (ages, years)."""
        return self.fit_to(with_deaths(self.experience, deaths))

    def batch(self, deaths: Floats) -> tuple[Parameters | None, Bools]:
        """From deaths (refits, ages, years): the constrained parameters of the refits that settled, and which did.

        The caller gives the others to `full`.
        """
        return None, np.zeros(len(deaths), dtype=bool)

    def forecasts(self, deaths: Floats, years: Axis) -> Parameters | None:
        """Where a fit sets its own trend: the refits to deaths (refits, ages, years), with kt for these `years`."""
        return None

    def as_fit(self, parameters: Parameters, position: int, deaths: Floats) -> Fit:
        """One refit of a batch, as far as a forecast reads it."""
        fit, experience = self.fit, self.experience
        assert experience.exposures is not None
        cohort = fit.cohort
        if cohort is not None and parameters.gc is not None and parameters.b0x is not None:
            gc = np.where(np.isnan(cohort.gc), np.nan, parameters.gc[position])
            cohort = replace(cohort, loading=parameters.b0x[position], gc=gc)
        last = np.flatnonzero(fit.weighted_years)[-1]
        rates = deaths[:, last] / np.where(experience.known[:, last], experience.exposures[:, last], np.nan)
        ax, bx, kt = parameters.ax[position], parameters.bx[position], parameters.kt[position]
        return replace(fit, ax=ax, bx=bx, kt=kt, cohort=cohort, last_rates=rates)
