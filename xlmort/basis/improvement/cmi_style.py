"""A projection in the style of the CMI's model: age-period and cohort improvements converge separately.

Improvements here are falls in ln m. docs/methods/improvement.md says which parts are unverified as the CMI's.
"""

from dataclasses import dataclass

import numpy as np

from xlmort.basis.improvement.convergence import converging, slope_leaving
from xlmort.core.arrays import Floats
from xlmort.core.axes import LIMITING_AGE, Axis, Window
from xlmort.core.errors import InputError
from xlmort.core.surface import CERTAIN_DEATH, Measure, Surface
from xlmort.models.fit import Fit
from xlmort.models.rates import gc_by_cell
from xlmort.tables.survival.age_curve import AgeCurve

_NO_IMPROVEMENT_FROM = 110
_LONGEST_PERIOD = 100
PERIOD_CONVERGENCE = AgeCurve(np.array([50.0, 60, 80, 95]), np.array([10.0, 20, 20, 5]))
COHORT_CONVERGENCE = AgeCurve(np.array([20.0, 50, 60, 95, 105, 110]), np.array([10.0, 40, 40, 5, 5, 0]))


@dataclass(frozen=True)
class CmiStyleProjection:
    """Curves are by age in the last year of the data. An initial rate that is given replaces the fitted one."""

    addition: float = 0.0
    addition_from: int | None = None  # the first past year that has the addition too
    taper: Window = Window(85, _NO_IMPROVEMENT_FROM)
    period_convergence: AgeCurve = PERIOD_CONVERGENCE
    cohort_convergence: AgeCurve = COHORT_CONVERGENCE
    period_midpoint: float = 0.5
    cohort_midpoint: float = 0.5
    initial_period: AgeCurve | None = None
    initial_cohort: AgeCurve | None = None

    def __post_init__(self) -> None:
        if abs(self.addition) > 0.05:
            raise InputError(f"option addition is {self.addition:g}. Give a fraction within 5%: 0.5% is 0.005.")
        if self.taper.only or self.taper.first == self.taper.last:
            raise InputError(f'option taper is {self.taper}. Give two ages, such as "85 to 110".')
        for name in ("period_convergence", "cohort_convergence"):
            if not ((years := getattr(self, name).values) >= 0).all() or years.max() > _LONGEST_PERIOD:
                raise InputError(f"option {name} is not a number of years from 0 to {_LONGEST_PERIOD}. Correct it.")
        for name in ("period_midpoint", "cohort_midpoint"):
            if not 0 <= (share := getattr(self, name)) <= 1.5:
                raise InputError(f"option {name} is {share:g}. Give the share of the gap left, from 0 to 150%.")
        for name in ("initial_period", "initial_cohort"):
            if (curve := getattr(self, name)) is not None and np.abs(curve.values).max() > 0.1:
                raise InputError(f"option {name} is beyond 10%. Give fractions: 2% is 0.02.")

    def long_term(self, rate: float) -> AgeCurve:
        return AgeCurve(np.array([self.taper.first, self.taper.last], dtype=float), np.array([rate, 0.0]))


@dataclass(frozen=True, eq=False)
class SplitImprovements:
    """The two parts of each year's fall in ln m, (ages, years).

    `level` is ln m by age in `jump_off`. It is None where the falls come from a published scale, and so are in ln q.
    """

    ages: Axis
    years: Axis
    period: Floats
    cohort: Floats
    jump_off: int
    level: Floats | None = None

    def surface(self, falls: Floats) -> Surface:
        return Surface(falls, self.ages, self.years, Measure.IMPROVEMENT)

    def rates(self) -> Surface:
        """The model's own mx, from the year before the first improvement."""
        if self.level is None:
            raise InputError("data is a scale, which has no rates. Apply the result to a table with APPLY_IMPROVEMENT.")
        fallen = np.pad(np.cumsum(self.period + self.cohort, axis=1), ((0, 0), (1, 0)))
        logs = self.level[:, None] + fallen[:, [self.jump_off - self.years.first + 1]] - fallen
        years = Axis.span(self.years.first - 1, self.years.last)
        return Surface(np.exp(np.minimum(logs, np.log(CERTAIN_DEATH))), self.ages, years, Measure.MX)

    def scale(self) -> Surface:
        """1 - q(x, t) / q(x, t - 1), with q = 1 - exp(-m)."""
        if self.level is None:
            return self.surface(-np.expm1(-self.period - self.cohort))
        qx = -np.expm1(-self.rates().values)
        return self.surface(1 - qx[:, 1:] / qx[:, :-1])


def fitted_improvements(fit: Fit) -> SplitImprovements:
    """From an APCI fit. Above its last age they fall in a line to nothing at 110, and ln m rises in a line."""
    effects = gc_by_cell(fit, fit.years.starts)
    if effects is None or np.isnan(effects).any() or not (fit.years.is_single and fit.years.is_contiguous):
        raise InputError("data is an APCI fit that lacks some of its years or cohorts. Select the whole sheet.")
    assert fit.cohort is not None
    by_period, by_cohort = fit.bx @ fit.kt, fit.cohort.loading[:, None] * effects
    ages = Axis.span(fit.ages.first, max(fit.ages.last, LIMITING_AGE))
    rows = np.minimum(np.arange(len(ages)), len(fit.ages) - 1)
    share = np.interp(ages.starts, (fit.ages.last, max(_NO_IMPROVEMENT_FROM, fit.ages.last + 1)), (1.0, 0.0))[:, None]
    last = fit.ax + by_period[:, -1] + by_cohort[:, -1]
    level = last[rows] + max(last[-1] - last[-2], 0.0) * np.maximum(ages.starts - fit.ages.last, 0)
    period, cohort = (-np.diff(part)[rows] * share for part in (by_period, by_cohort))
    return SplitImprovements(
        ages, Axis.span(fit.years.first + 1, fit.years.last), period, cohort, fit.years.last, level
    )


def published_improvements(history: Surface, initial_cohort: AgeCurve | None) -> SplitImprovements:
    """A scale does not say what is due to cohorts, so all of it is age-period, less any cohort part that is given."""
    falls, cohort = -np.log1p(-history.values), np.zeros(history.values.shape)
    if initial_cohort is not None:
        cohort[:, -1] = initial_cohort.at(history.ages.centres)
    return SplitImprovements(history.ages, history.years, falls - cohort, cohort, history.years.last)


def projected_improvements(
    past: SplitImprovements, long_term: AgeCurve, projection: CmiStyleProjection = CmiStyleProjection()
) -> SplitImprovements:
    """The past, and then the future until the youngest age is 120 and everything has converged."""
    ages = past.ages.centres
    period_years, cohort_years = projection.period_convergence.at(ages), projection.cohort_convergence.at(ages)
    horizon = max(LIMITING_AGE + 1 - past.ages.first, period_years.max() + 2, cohort_years.max() + 2)
    elapsed = np.arange(1.0, int(horizon) + 1)
    addition = projection.long_term(projection.addition).at(ages)

    initial = past.period[:, -1] if projection.initial_period is None else projection.initial_period.at(ages)
    initial, goal = initial + addition, long_term.at(ages)
    slope = slope_leaving(projection.period_midpoint, initial - goal, period_years)
    period = converging(initial[:, None], goal[:, None], period_years[:, None], elapsed, slope[:, None])

    initial = past.cohort[:, -1] if projection.initial_cohort is None else projection.initial_cohort.at(ages)
    slope = slope_leaving(projection.cohort_midpoint, initial, cohort_years)
    along_cohort = converging(initial[:, None], 0.0, cohort_years[:, None], elapsed, slope[:, None])
    rows = np.arange(len(ages))[:, None] - elapsed.astype(np.int64)
    cohort = np.where(rows >= 0, along_cohort[np.maximum(rows, 0), np.arange(len(elapsed))], 0.0)

    history = past.period
    if projection.addition_from is not None:
        if past.years.locate(projection.addition_from) < 0:
            raise InputError(f"option addition_from is {projection.addition_from}. Choose within {past.years}.")
        history = history + addition[:, None] * (past.years.starts >= projection.addition_from)
    years = Axis.span(past.years.first, past.years.last + len(elapsed))
    whole = np.hstack((history, period)), np.hstack((past.cohort, cohort))
    return SplitImprovements(past.ages, years, *whole, past.jump_off, past.level)
