"""Rates from a fit, at its own indices or at given ones."""

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.core.surface import Measure, Surface
from xlmort.models.fit import Fit


def predictor(fit: Fit, kt: Floats, gc: Floats | None = None) -> Floats:
    """(..., ages, years) from `kt`, (..., terms, years), and for a cohort model `gc` by cell, (..., ages, years)."""
    total = fit.ax[:, None] + fit.bx @ kt
    if fit.cohort is None:
        return total
    if gc is None:
        raise ValueError("a cohort model needs gc")
    return total + fit.cohort.loading[:, None] * gc


def rates_at(fit: Fit, predictors: Floats) -> Floats:
    """Central rates: through the link, with the floor added back. One that overflows is infinite."""
    with np.errstate(over="ignore", invalid="ignore"):
        rates = fit.link.to_mx(predictors)
    return rates + fit.floor if fit.floor else rates


def gc_by_cell(fit: Fit, years: Ints, gc: Floats | None = None) -> Floats | None:
    """(..., ages, years) from a series, (..., cohorts), that starts at the fit's first cohort: its own by default.

    NaN beyond the series, and None for a model with no cohort term.
    """
    if fit.cohort is None:
        return None
    series = fit.cohort.gc if gc is None else gc
    positions = years - fit.ages.starts[:, None] - fit.cohort.cohorts.first
    inside = (positions >= 0) & (positions < series.shape[-1])
    return np.where(inside, series[..., np.where(inside, positions, 0)], np.nan)


def fitted_predictor(fit: Fit) -> Floats:
    return predictor(fit, fit.kt, gc_by_cell(fit, fit.years.starts))


def fitted_rates(fit: Fit) -> Surface:
    """Missing for cohorts that had no weight."""
    return Surface(rates_at(fit, fitted_predictor(fit)), fit.ages, fit.years, Measure.MX)
