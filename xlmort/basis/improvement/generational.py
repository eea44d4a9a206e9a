"""A generational table from a base table and rates of improvement."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.core.axes import LIMITING_AGE, Axis, Window
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError
from xlmort.core.surface import CERTAIN_DEATH, Measure, Surface
from xlmort.tables.survival.age_curve import AgeCurve
from xlmort.tables.survival.intervals import probability_of
from xlmort.tables.survival.mortality import AgeTable
from xlmort.tables.survival.rate_columns import rate_columns

LARGEST_IMPROVEMENT = 0.25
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


def apply_improvement(
    base: Surface | AgeTable,
    base_year: int,
    scale: Surface | AgeCurve,
    years: Window | None = None,
    long_term: LongTerm | None = None,
) -> Surface:
    """r(x, t) = r(x, t - 1) (1 - i(x, t)), on mx if the base holds that, else on qx. Certain death stays so."""
    if isinstance(base, AgeTable) and base.mx is not None and not base.ages.is_single:
        base = AgeTable(base.ages, base.mx, Measure.MX)  # as qx, an abridged life table would lose its ax
    ages, forces = base.ages, _base_forces(base, base_year)
    years = years or Window(base_year, base_year + max(LIMITING_AGE - ages.first, 1))
    first, last = min(years.first, base_year), max(years.last, base_year)
    if years.only or last - first > 300:
        raise InputError(f'years is {years}. Give a first and a last year within 300 of base_year: "2025 to 2140".')
    steps = np.log1p(-_improvements(scale, ages, np.arange(first + 1, last + 1), base_year, long_term))
    logs = np.concatenate((np.zeros((len(ages), 1)), np.cumsum(steps, axis=1)), axis=1)
    factors = np.exp(logs - logs[:, [base_year - first]])[:, years.first - first : years.last - first + 1]
    certain = (forces >= CERTAIN_DEATH)[:, None]
    if base.measure is Measure.MX:
        measure, values = Measure.MX, np.minimum(forces[:, None] * np.where(certain, 1, factors), CERTAIN_DEATH)
    else:
        qx = probability_of(forces, ages.widths)[:, None]
        measure, values = Measure.QX, np.minimum(qx * np.where(certain, 1, factors), 1)
    return Surface(values, ages, Axis.span(years.first, years.last), measure)


def _base_forces(base: Surface | AgeTable, base_year: int) -> Floats:
    column = int(base.years.locate(base_year)) if isinstance(base, Surface) else 0
    if isinstance(base, Surface) and column < 0:
        raise InputError(f"base_year is {base_year}, but base has the years {base.years}. Give one of those.")
    return rate_columns(base).mx[column]


def _improvements(
    scale: Surface | AgeCurve, ages: Axis, years: Ints, base_year: int, long_term: LongTerm | None
) -> Floats:
    """(ages, years). Beyond its ages a scale gives its nearest age, and after its years its last."""
    if isinstance(scale, AgeCurve):
        rates, current = np.repeat(scale.at(ages.centres)[:, None], len(years), axis=1), base_year
    else:
        columns = scale.years.locate(np.minimum(years, scale.years.last))
        if (columns < 0).any():
            raise InputError(f"improvement has the years {scale.years}, but {years[columns < 0][0]} is needed. Add it.")
        rows = scale.ages.locate(np.clip(ages.centres, scale.ages.first, scale.ages.last))
        rates, current = scale.values[np.ix_(rows, columns)], max(scale.years.last, base_year)
        if (unfit := ~(np.abs(rates) <= LARGEST_IMPROVEMENT)).any():
            row, column = np.argwhere(unfit)[0]
            raise InputError(
                f"improvement is blank or beyond 25% at age {scale.ages.labels[rows[row]]} in "
                f"{scale.years.labels[columns[column]]}. Give fractions, and smooth crude rates first."
            )
    if long_term is None:
        return rates
    goal = np.full(len(ages), long_term.rate)
    if long_term.taper:
        goal *= np.interp(ages.centres, (long_term.taper.first, long_term.taper.last), (1.0, 0.0))
    left = long_term.path.remaining(np.clip((years - current) / long_term.years, 0, 1))
    return left * rates + (1 - left) * goal[:, None]
