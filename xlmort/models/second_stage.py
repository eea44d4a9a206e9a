"""Lee-Carter's second stage: each year's first index again, with ax and bx held, to reproduce something observed."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from xlmort.core.arrays import Bools, Floats
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.core.surface import Sex, Surface
from xlmort.models.experience import Experience
from xlmort.models.fit import Fit, Link
from xlmort.models.settings import SecondStage
from xlmort.models.solver.parameters import Parameters
from xlmort.tables.life_table import expectation

# Coale and Demeny's a0: intercept + slope m0, up to m0 = 0.107.
_INFANT_RULES = {Sex.MALE: (0.045, 2.684, 0.33), Sex.FEMALE: (0.053, 2.8, 0.35), Sex.TOTAL: (0.049, 2.742, 0.34)}
_TARGETS = {
    SecondStage.DEATHS: "total deaths",
    SecondStage.E0: "life expectancy",
    SecondStage.DISTRIBUTION: "deaths by age",
}


def adjusted(
    parameters: Parameters, experience: Experience, cells: Bools, adjust: SecondStage, floor: float, sex: Sex
) -> Parameters:
    """Years with no weight keep their index. A year with no root is refused."""
    years = cells.any(axis=0)
    bx, predictor = parameters.bx[:, :1], parameters.predictor[:, years]
    if adjust is SecondStage.E0:
        miss = _life_expectancy_miss(experience, cells, sex)
    else:
        assert experience.deaths is not None and experience.exposures is not None
        deaths, exposures = (experience.deaths * cells)[:, years], (experience.exposures * cells)[:, years]

        def miss(rates: Floats) -> Floats:
            if adjust is SecondStage.DEATHS:
                return np.log((exposures * rates).sum(axis=0) / deaths.sum(axis=0))
            return (bx * (1 - floor / rates) * (exposures * rates - deaths)).sum(axis=0)  # the Poisson score

    shift = shift_to_root(miss, predictor, bx, floor)
    if np.isnan(shift).any():
        year = experience.years.take(np.flatnonzero(years)).labels[int(np.argmax(np.isnan(shift)))]
        raise InputError(
            f"option adjust={adjust} has no root in {year}: no kt reproduces that year's {_TARGETS[adjust]}, as can "
            "happen when bx has mixed signs. Choose another adjustment or other ages, or exclude that year."
        )
    kt = parameters.kt.copy()
    kt[0, years] += shift
    return replace(parameters, kt=kt)


def shift_to_root(miss: Callable[[Floats], Floats], predictor: Floats, bx: Floats, floor: float) -> Floats:
    """For each year, the change in kt at which `miss` of the rates is zero, or NaN. `bx` is a column.

    Newton's method keeps to the side of any turning point on which it starts, and so picks one of two roots.
    """
    unit = 1 / max(float(np.abs(bx).max()), 1e-300)  # moves no log rate by more than 1
    shift, nudge = np.zeros(predictor.shape[1]), 1e-6 * unit
    with np.errstate(all="ignore"):
        for _ in range(100):
            here = miss(floor + np.exp(predictor + bx * shift))
            slope = (miss(floor + np.exp(predictor + bx * (shift + nudge))) - here) / nudge
            step = np.clip(-here / slope, -unit, unit)
            shift = shift + step
            settled = np.abs(step) < 1e-9 * unit
            if settled.all():
                break
    return np.where(settled, shift, np.nan)


def _life_expectancy_miss(experience: Experience, cells: Bools, sex: Sex) -> Callable[[Floats], Floats]:
    years, rates = cells.any(axis=0), experience.rates
    unusable = ~experience.known & years
    unusable[-1] |= years & (rates.values[-1] == 0)
    if unusable.any():
        raise InputError(
            f"option adjust=e0 needs every rate, and deaths at the last age, but there are none at "
            f"{rates.place(unusable)}. Choose younger ages, or another adjustment."
        )
    observed = _life_expectancy(rates.values[:, years], experience.ages, sex)
    return lambda fitted: _life_expectancy(fitted, experience.ages, sex) - observed


def _life_expectancy(mx: Floats, ages: Axis, sex: Sex) -> Floats:
    """At the first age, in each year, on Lee and Miller's table: deaths at mid-interval, and the last age open."""
    widths = ages.widths[:-1, None]
    ax = np.broadcast_to(widths / 2, mx[:-1].shape).copy()
    if len(ax) and ages.labels[0] == 0:
        intercept, slope, highest = _INFANT_RULES[sex]
        ax[0] = np.where(mx[0] < 0.107, intercept + slope * mx[0], highest)
    qx = np.minimum(widths * mx[:-1] / (1 + (widths - ax) * mx[:-1]), 1.0)
    return expectation(qx.T, np.vstack((widths - (widths - ax) * qx, 1 / mx[-1])).T)


def index_for_deaths(fit: Fit, totals: Floats, exposures: Surface) -> Floats:
    """The kt at which a Lee-Carter model gives these total deaths, one for each year of `exposures`."""
    if len(fit.kt) != 1 or fit.cohort is not None or fit.link is not Link.LOG:
        raise InputError("fit has more than one index, or a logit link. Give a Lee-Carter fit with one term.")
    if exposures.ages != fit.ages:
        raise InputError(f"exposures does not have the fit's ages, {fit.ages}. Group the ages of both in one way.")
    if (blank := np.isnan(exposures.values)).any():
        raise InputError(f"exposures has a blank at {exposures.place(blank)}. Give a number.")
    nearest = np.interp(exposures.years.centres, fit.years.centres, fit.kt[0])
    predictor = fit.ax[:, None] + fit.bx * nearest

    def miss(rates: Floats) -> Floats:
        return np.log((exposures.values * rates).sum(axis=0) / totals)

    kt = nearest + shift_to_root(miss, predictor, fit.bx, fit.floor)
    if np.isnan(kt).any():
        year = exposures.years.labels[int(np.argmax(np.isnan(kt)))]
        raise InputError(f"no kt gives the deaths of {year}. Check that they are the total over ages {fit.ages}.")
    return kt
