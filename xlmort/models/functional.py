"""Chiou and Müller's functional model: each cohort's log hazard is a mean curve plus scores times eigenfunctions.

The mean and the eigenfunctions come from a moving window of earlier cohorts, so they change over the generations.
"""

from dataclasses import dataclass

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.core.splines import difference_penalty
from xlmort.core.surface import Surface
from xlmort.tables.cohorts.generations import diagonals

FEWEST_COHORTS = 10
_FURTHEST = 30  # years of birth beyond the window; further off, the predictions go wild
_ROUGHNESS = 50.0  # smooths each curve over about five ages


@dataclass(frozen=True, eq=False)
class FunctionalFit:
    """Curves are by age. `cohorts` is the window, and `scores` has a row for each, then the target's."""

    ages: Axis
    observed: Floats  # mx, NaN beyond the cohort's age
    mean: Floats  # of the log hazard
    eigenfunctions: Floats  # (terms, ages)
    shares: Floats  # (terms,) of the smooth variance
    cohorts: Ints
    scores: Floats

    @property
    def mx(self) -> Floats:
        return 2 * np.tanh(np.exp(self.mean + self.scores[-1] @ self.eigenfunctions) / 2)


def log_hazards(mx: Floats) -> Floats:
    """ln ln((2 + m) / (2 - m)), which removes the bias of m as an estimate of the hazard. NaN outside 0 < m < 2."""
    return np.log(2 * np.arctanh(np.where((mx > 0) & (mx < 2), mx, np.nan) / 2))


def _smoothed(curves: Floats) -> Floats:
    """Whittaker's smoother on each row, which also bridges blanks."""
    seen = ~np.isnan(curves)
    systems = seen[:, :, None] * np.eye(curves.shape[1]) + _ROUGHNESS * difference_penalty(curves.shape[1])
    return np.linalg.solve(systems, np.nan_to_num(curves)[..., None])[..., 0].astype(float)


def fit_functional(rates: Surface, born: int, window: int = 20, terms: int = 2) -> FunctionalFit:
    """The window is the cohorts nearest to `born` that are seen at every age. The mean is their local linear trend.

    The target's scores are their expectation given the ages at which it has been seen, so they are 0 if there are none.
    """
    ages, years = rates.ages, rates.years
    if len(ages) < FEWEST_COHORTS or ages.open:
        raise InputError(f"data has ages {ages}. Choose at least {FEWEST_COHORTS} single ages, without an open group.")
    complete = np.arange(years.first - ages.first, years.last - ages.last + 1)
    curves = log_hazards(diagonals(rates.values, ages, years, complete))
    eligible = np.flatnonzero(np.isnan(curves).mean(axis=1) <= 0.2)
    if len(eligible) < max(FEWEST_COHORTS, terms + 3):
        raise InputError(
            f"data follows {len(eligible)} cohorts through all of ages {ages}, and the functional model needs "
            f"{max(FEWEST_COHORTS, terms + 3)}. Give more years, or fewer ages."
        )
    chosen = np.sort(eligible[np.argsort(np.abs(complete[eligible] - born), kind="stable")[:window]])
    distance = (complete[chosen] - born).astype(float)
    if (gap := np.abs(distance).min()) > _FURTHEST:
        raise InputError(
            f"born is {born}, {gap:g} years from the nearest cohort seen at ages {ages}. The limit is {_FURTHEST}."
        )
    weights = 1 - ((np.abs(distance) - gap) / (np.abs(distance).max() - gap + 1)) ** 2  # Epanechnikov's kernel
    weights /= weights.sum()
    smooth, roots = _smoothed(curves[chosen]), np.sqrt(weights)[:, None]
    design = np.column_stack((np.ones_like(distance), distance))
    trend = np.linalg.lstsq(roots * design, roots * smooth, rcond=None)[0]
    # Variation is taken about the window's mean, so the target's own rates can correct the trend as well.
    _, values, vectors = np.linalg.svd(roots * (smooth - weights @ smooth), full_matrices=False)
    if values[0] < 1e-10:
        raise InputError("data is the same for every cohort, so the functional model degenerates. Use another method.")
    eigenfunctions = vectors[:terms] * np.where(vectors[:terms].sum(axis=1) < 0, -1, 1)[:, None]
    variances = values[:terms] ** 2
    residuals = smooth - design @ trend
    unexplained = np.nan_to_num(curves[chosen] - smooth) + residuals - residuals @ eigenfunctions.T @ eigenfunctions
    noise = np.maximum(np.convolve(np.pad(weights @ unexplained**2, 2, mode="edge"), np.ones(5) / 5, "valid"), 1e-10)

    observed = diagonals(rates.values, ages, years, np.array([born]))[0]
    deviations = log_hazards(observed) - trend[0]
    loadings = eigenfunctions * ~np.isnan(deviations) / noise
    precision = loadings @ eigenfunctions.T + np.diag(1 / np.maximum(variances, 1e-20))
    own = np.linalg.solve(precision, loadings @ np.nan_to_num(deviations))
    scores = np.vstack((residuals @ eigenfunctions.T, own))
    return FunctionalFit(
        ages, observed, trend[0], eigenfunctions, variances / (values @ values), complete[chosen], scores
    )
