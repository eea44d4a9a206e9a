"""A model's parameters as bare arrays, and the constraints that identify them."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from xlmort.core.arrays import Bools, Floats, Ints, read_only
from xlmort.core.errors import InputError
from xlmort.models.settings import Constraint
from xlmort.models.specs import ModelSpec


@lru_cache(maxsize=32)
def cohort_positions(ages: int, years: int) -> Ints:
    """(ages, years) The cohort of each cell, counted from the oldest, for consecutive single ages and years."""
    return read_only(np.arange(years) - np.arange(ages)[:, None] + ages - 1, np.int64)


def cohort_sums(values: Floats | Bools) -> Floats:
    """The sum down each diagonal of an (ages, years) array, oldest cohort first."""
    return np.bincount(cohort_positions(*values.shape).ravel(), values.ravel()).astype(np.float64, copy=False)


@dataclass(frozen=True, eq=False)
class Parameters:
    """All the arrays may have the same leading axes of scenarios. Those of a missing cohort term are None."""

    ax: Floats  # (ages,)
    bx: Floats  # (ages, terms), the fitted loadings first
    kt: Floats  # (terms, years)
    b0x: Floats | None = None  # (ages,)
    gc: Floats | None = None  # (ages + years - 1,), finite even for cohorts with no weight

    @property
    def gc_by_cell(self) -> Floats:
        assert self.gc is not None
        return self.gc.take(cohort_positions(self.ax.shape[-1], self.kt.shape[-1]), axis=-1)

    @property
    def predictor(self) -> Floats:
        """(ages, years)"""
        period = self.bx.dot(self.kt) if self.bx.ndim == self.kt.ndim == 2 else self.bx @ self.kt  # dot is quicker
        total = self.ax[..., None] + period
        return total if self.b0x is None else total + self.b0x[..., None] * self.gc_by_cell


def zero_parameters(spec: ModelSpec, ages: Floats, years: int) -> Parameters:
    """The fixed age functions at these ages, with flat fitted loadings and every other parameter 0."""
    bx = np.ones((len(ages), spec.terms))
    for column, function in enumerate(spec.period_terms, spec.free_terms):
        bx[:, column] = function(ages)
    ax, kt = np.zeros(len(ages)), np.zeros((spec.terms, years))
    if spec.cohort is None:
        return Parameters(ax, bx, kt)
    b0x = spec.cohort.loading(ages) if spec.cohort.loading else np.ones(len(ages))
    return Parameters(ax, bx, kt, b0x, np.zeros(len(ages) + years - 1))


def constrained(
    parameters: Parameters, spec: ModelSpec, cohorts: Bools | None = None, constraint: Constraint | None = None
) -> Parameters:
    """The same predictor under the model's constraints. `cohorts` marks those that were estimated."""
    if spec.cohort and spec.cohort.trend >= 0:
        assert cohorts is not None
        parameters = _without_cohort_trend(parameters, spec, cohorts)
    ax, bx, kt, b0x, gc = parameters.ax, parameters.bx, parameters.kt, parameters.b0x, parameters.gc
    if spec.has_ax:
        level = kt.sum(axis=-1, keepdims=True) / kt.shape[-1]
        ax, kt = ax + (bx @ level)[..., 0], kt - level
    if spec.free_terms > 1:  # the orthogonal terms of the SVD, largest first
        basis, mixing = np.linalg.qr(bx)
        left, sizes, right = np.linalg.svd(mixing @ kt, full_matrices=False)
        bx, kt = basis @ left, sizes[..., None] * right
    if spec.free_terms:
        scale = _scale(bx.swapaxes(-1, -2), constraint)
        bx, kt = bx / scale.swapaxes(-1, -2), kt * scale
    if spec.free_cohort and b0x is not None and gc is not None:
        scale = _scale(b0x, constraint)
        b0x, gc = b0x / scale, gc * scale
    return Parameters(ax, bx, kt, b0x, gc)


def _scale(loadings: Floats, constraint: Constraint | None) -> Floats:
    """What to divide each loading by; ages are the last axis."""
    total, length = loadings.sum(axis=-1, keepdims=True), np.sqrt((loadings**2).sum(axis=-1, keepdims=True))
    if constraint is Constraint.SQUARES:
        return np.where(total < 0, -length, length)
    if (np.abs(total) <= 1e-7 * length).any():
        raise InputError("an age loading sums to zero, so it cannot be scaled to sum to 1. Set constraint=squares.")
    return total


@lru_cache(maxsize=32)
def _powers(cohorts: int, degree: int) -> Floats:
    return read_only(np.vander(np.linspace(-1, 1, cohorts), degree + 1))


def _without_cohort_trend(parameters: Parameters, spec: ModelSpec, cohorts: Bools) -> Parameters:
    """Take the polynomial out of gc, and hand it to the age and period terms, which span it exactly."""
    assert spec.cohort and parameters.gc is not None and parameters.b0x is not None
    powers = _powers(len(cohorts), spec.cohort.trend)
    used = powers * cohorts[:, None]
    trend = np.linalg.solve(used.T @ used, (parameters.gc @ used).T).T @ powers.T
    ax, bx, kt = parameters.ax, parameters.bx, parameters.kt
    moved = parameters.b0x[..., None] * Parameters(ax, bx, kt, gc=trend).gc_by_cell
    if spec.has_ax:
        level = moved.sum(axis=-1) / moved.shape[-1]
        ax, moved = ax + level, moved - level[..., None]
    if spec.cohort.trend or not spec.has_ax:
        across = bx.swapaxes(-1, -2)
        kt = kt + np.linalg.solve(across @ bx, across @ moved)
    return Parameters(ax, bx, kt, parameters.b0x, parameters.gc - trend)


def bridged(series: Floats, times: Floats, known: Bools) -> Floats:
    """Straight lines across the unknown points of the last axis, and the mean drift beyond the known ends."""
    if known.all():
        return series
    held = np.flatnonzero(known)
    after = np.searchsorted(held, np.arange(len(times)))
    outside = (after == 0) | (after == len(held))
    right = np.where(outside, held[-1], held[np.minimum(after, len(held) - 1)])
    left = np.where(outside, held[0], held[after - 1])
    share = (times - times[left]) / (times[right] - times[left])
    return np.where(known, series, series[..., left] + share * (series[..., right] - series[..., left]))
