"""A generational table from a base table and rates of improvement."""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import TypeAlias

import numpy as np

from xlmort.basis.improvement.scales import LARGEST_IMPROVEMENT, ends_in_noise, ends_unsettled, last_change
from xlmort.basis.improvement.trends import ExponentialTrend
from xlmort.core.arrays import Floats, Ints
from xlmort.core.axes import LIMITING_AGE, Axis, Window
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import warn
from xlmort.core.surface import CERTAIN_DEATH, Measure, Surface
from xlmort.tables.survival.age_curve import AgeCurve
from xlmort.tables.survival.intervals import probability_of
from xlmort.tables.survival.mortality import AgeTable
from xlmort.tables.survival.rate_columns import rate_columns

Improvement: TypeAlias = Surface | AgeCurve | ExponentialTrend
_DECAY = 3.0  # over the whole period, so that 95% of the gap would close unaided


class Convergence(StrEnum):
    EXPONENTIAL = "exponential"
    LINEAR = "linear"
    CUBIC = "cubic"

    def remaining(self, part: Floats) -> Floats:
        """The share of the gap to the long-term rate that is left after this part of the period."""
        match self:
            case Convergence.EXPONENTIAL:
                return np.expm1(_DECAY * (1 - part)) / np.expm1(_DECAY)
            case Convergence.LINEAR:
                return 1 - part
        return 1 - part * part * (3 - 2 * part)


@dataclass(frozen=True)
class LongTerm(TakesChoices):
    """The rate reached after `years`. It falls in a line to zero over the ages in `taper`."""

    rate: float
    years: int = 25
    path: Convergence = Convergence.EXPONENTIAL
    taper: Window | None = None


@dataclass(frozen=True)
class AsIssued:
    """The rules that a publisher sets for using its table."""

    on: Measure | None = None  # mx or qx; None is what the base holds, and qx for an exponential trend
    decimals: int | None = None
    transition: Window | None = None
    repeat_last: bool = False  # the last year of a scale is meant to go on, however it looks


def apply_improvement(
    base: Surface | AgeTable,
    base_year: float,
    scale: Improvement,
    years: Window | None = None,
    long_term: LongTerm | None = None,
    rules: AsIssued = AsIssued(),
) -> Surface:
    """r(x, t) = r(x, t - 1) (1 - i(x, t)), on mx if the base holds that, else on qx. Certain death stays so.

    A base dated 2000.5 is for the year from 1 July 2000, so it takes half of the improvement from 2000 to 2001.
    """
    if isinstance(base, AgeTable) and base.mx is not None and not base.ages.is_single:
        base = AgeTable(base.ages, base.mx, Measure.MX)  # as qx, an abridged life table would lose its ax
    ages, forces, whole_year = base.ages, _base_forces(base, base_year), math.floor(base_year)
    years = years or Window(whole_year, whole_year + max(LIMITING_AGE - ages.first, 1))
    first, last = min(years.first, whole_year), max(years.last, math.ceil(base_year))
    if years.only or last - first > 300:
        raise InputError(f'years is {years}. Give a first and a last year within 300 of base_year: "2025 to 2140".')
    steps = np.log1p(-_improvements(scale, ages, np.arange(first + 1, last + 1), base_year, long_term, rules))
    logs = np.concatenate((np.zeros((len(ages), 1)), np.cumsum(steps, axis=1)), axis=1)
    at_base = logs[:, [whole_year - first]]
    if part := base_year - whole_year:
        at_base = at_base + part * steps[:, [whole_year - first]]
    factors = np.exp(logs - at_base)[:, years.first - first : years.last - first + 1]
    certain = (forces >= CERTAIN_DEATH)[:, None]
    on_mx = base.measure is Measure.MX and not isinstance(scale, ExponentialTrend)
    if rules.on is Measure.MX or (rules.on is None and on_mx):
        measure, values = Measure.MX, np.minimum(forces[:, None] * np.where(certain, 1, factors), CERTAIN_DEATH)
    else:
        qx = probability_of(forces, ages.widths)[:, None]
        measure, values = Measure.QX, np.minimum(qx * np.where(certain, 1, factors), 1)
    if rules.decimals is not None:  # halves go up, even those that binary arithmetic leaves a hair short
        values = np.floor(values * 10.0**rules.decimals * (1 + 1e-13) + 0.5) / 10.0**rules.decimals
    return Surface(values, ages, Axis.span(years.first, years.last), measure)


def _base_forces(base: Surface | AgeTable, base_year: float) -> Floats:
    column = int(base.years.locate(base_year)) if isinstance(base, Surface) else 0
    if isinstance(base, Surface) and (column < 0 or base_year % 1):
        raise InputError(f"base_year is {base_year:g}, but base has the years {base.years}. Give one of those.")
    return rate_columns(base).mx[column]


def _improvements(
    scale: Improvement, ages: Axis, years: Ints, base_year: float, long_term: LongTerm | None, rules: AsIssued
) -> Floats:
    """(ages, years)."""
    if rules.transition and not (isinstance(scale, ExponentialTrend) and scale.target):
        raise InputError('option transition needs two trends. Head them "F1" and "F2" in improvement, or leave it out.')
    current = base_year
    if isinstance(scale, AgeCurve):
        rates = np.repeat(scale.at(ages.centres)[:, None], len(years), axis=1)
    elif isinstance(scale, ExponentialTrend):
        rates = scale.improvements(ages.centres, years.astype(float) - base_year, rules.transition)
    else:
        if len(years) and years[-1] > scale.years.last and not rules.repeat_last:
            _check_last_year(scale, ages, int(years[-1]))
        rates, current = _looked_up(scale, ages, years), max(scale.years.last, base_year)
    if long_term is None:
        return rates
    goal = np.full(len(ages), long_term.rate)
    if long_term.taper:
        goal *= np.interp(ages.centres, (long_term.taper.first, long_term.taper.last), (1.0, 0.0))
    left = long_term.path.remaining(np.clip((years - current) / long_term.years, 0, 1))
    return left * rates + (1 - left) * goal[:, None]


def _rows_for(scale: Surface, ages: Axis) -> Ints:
    return scale.ages.locate(np.clip(ages.centres, scale.ages.first, scale.ages.last))


def _looked_up(scale: Surface, ages: Axis, years: Ints) -> Floats:
    """Beyond its ages a scale gives its nearest age, and after its years its last."""
    columns = scale.years.locate(np.minimum(years, scale.years.last))
    if (columns < 0).any():
        raise InputError(f"improvement has the years {scale.years}, but {years[columns < 0][0]} is needed. Add it.")
    rows = _rows_for(scale, ages)
    if (rows < 0).any():
        raise InputError(f"improvement skips age {ages.labels[int(rows.argmin())]}. Add it.")
    rates = scale.values[np.ix_(rows, columns)]
    if (unfit := ~(np.abs(rates) <= LARGEST_IMPROVEMENT)).any():
        row, column = np.argwhere(unfit)[0]
        raise InputError(
            f"improvement is blank or beyond 25% at age {scale.ages.labels[rows[row]]} in "
            f"{scale.years.labels[columns[column]]}. Give fractions, and smooth crude rates first."
        )
    return rates


def _check_last_year(scale: Surface, ages: Axis, until: int) -> None:
    """The last year of a scale is about to stand for all later ones, or to start their path to a long-term rate."""
    used, year = scale.take(np.unique(_rows_for(scale, ages)), np.arange(len(scale.years))), scale.years.labels[-1]
    cure = (
        'Use IMPROVEMENT_RATES with the method "regression", or IMPROVEMENT_SCALE. If that year is meant to go on, '
        "add option repeat_last."
    )
    if ends_in_noise(used):
        raise InputError(
            f"improvement swings from age to age or from year to year, so its last year, {year}, is mostly "
            f"chance, and it would be carried on to {until}. {cure}"
        )
    if ends_unsettled(used):
        warn(
            f"The scale has not settled by its last year, {year}: it still moves by {last_change(used):.2%} a year. "
            f"That year is carried on to {until}, and each point of it moves an annuity at 65 by about 4%. {cure}"
        )
