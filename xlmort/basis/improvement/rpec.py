"""The projection of the SOA's MP scales: the mean of a path along each age and a path along each cohort."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from xlmort.basis.improvement.convergence import converging
from xlmort.basis.improvement.rpec_history import LAST_OWN_AGE, old_age_taper
from xlmort.core.arrays import Bools
from xlmort.core.axes import LIMITING_AGE, Axis
from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface
from xlmort.tables.survival.age_curve import AgeCurve

_LONGEST_PERIOD = 100
_FIRST_PUBLISHED_AGE, _LAST_IMPROVING_AGE = 20, 115
_RECOGNISED_WITHIN = 0.0005  # scales are printed to 0.0001, and slopes taken from them magnify that
_YEARS_AFTER_CONVERGING = 5  # a published scale may repeat its ultimate rates a few times


@dataclass(frozen=True)
class RpecProjection:
    """`shape` is the long-term rate by age, as a share of the rate at the younger ages."""

    shape: AgeCurve
    period_years: int = 10
    cohort_years: int = 20
    slope_cap: float = 0.0
    cohort_weight: float = 0.5
    tapers_old_ages: bool = False  # projected ages above 95 are replaced by the taper from age 95

    def __post_init__(self) -> None:
        for name, years in (("period_convergence", self.period_years), ("cohort_convergence", self.cohort_years)):
            if not 1 <= years <= _LONGEST_PERIOD:
                raise InputError(f"option {name} is {years}. Give a number of years from 1 to {_LONGEST_PERIOD}.")
        if not 0 <= self.slope_cap <= 0.01:
            raise InputError(f"option slope_cap is {self.slope_cap:g}. Give a fraction up to 1%: MP-2014 has 0.003.")
        if not 0 <= self.cohort_weight <= 1:
            raise InputError(f"option cohort_weight is {self.cohort_weight:g}. Give a share from 0 to 1.")

    def long_term(self, rate: float) -> AgeCurve:
        return AgeCurve(self.shape.ages, rate * self.shape.values)


class Edition(StrEnum):
    MP_2014 = "MP-2014"
    MP_2015 = "MP-2015"
    MP_2016 = "MP-2016"
    MP_2017 = "MP-2017"
    MP_2018 = "MP-2018"
    MP_2019 = "MP-2019"
    MP_2020 = "MP-2020"
    MP_2021 = "MP-2021"

    @property
    def projection(self) -> RpecProjection:
        return _FROM_2014 if self < Edition.MP_2016 else _FROM_2016 if self < Edition.MP_2020 else _FROM_2020


_EARLY_SHAPE = AgeCurve(np.array([85.0, 95, 115]), np.array([1, 0.85, 0]))
_FROM_2014 = RpecProjection(_EARLY_SHAPE, period_years=20, slope_cap=0.003, tapers_old_ages=True)
_FROM_2016 = RpecProjection(_EARLY_SHAPE, tapers_old_ages=True)
_FROM_2020 = RpecProjection(AgeCurve(np.array([62.0, 80, 95, 115]), np.array([1.35, 1.1, 0.4, 0]) / 1.35))


def rpec_scale(history: Surface, long_term: AgeCurve, projection: RpecProjection = _FROM_2020) -> Surface:
    """The history, at single ages, and then the years until every rate has reached its long-term one."""
    if projection.slope_cap and len(history.years) < 2:
        raise InputError("data has one year of history, and a slope needs two. Give more, or set slope_cap=0.")
    ages, last, cap = history.ages.starts[:, None], history.values[:, -1], projection.slope_cap
    before = history.values[:, -2] if cap else last
    elapsed = np.arange(1.0, max(projection.period_years, projection.cohort_years) + 1)
    goal = long_term.at(ages.astype(float))
    period = np.array(float(projection.period_years))
    along_age = converging(last[:, None], goal, period, elapsed, np.clip(last - before, -cap, cap)[:, None])

    # Each cohort aims at the long-term rate of the age at which it finishes converging.
    aged = ages - elapsed
    rows = np.maximum(aged - history.ages.first, 0).astype(np.int64)
    period = np.minimum(projection.cohort_years, LIMITING_AGE - aged)
    slope = np.clip(last[rows] - before[np.maximum(rows - 1, 0)], -cap, cap)
    along_cohort = converging(last[rows], long_term.at(aged + period), period, elapsed, slope)
    along_cohort = np.where(elapsed >= period, goal, along_cohort)

    future = (1 - projection.cohort_weight) * along_age + projection.cohort_weight * along_cohort
    if projection.tapers_old_ages and (row := int(history.ages.locate(LAST_OWN_AGE))) >= 0:
        future[row:] = future[row] * old_age_taper(history.ages.centres[row:])[:, None]
    years = Axis.span(history.years.first, history.years.last + len(elapsed))
    return Surface(np.hstack((history.values, future)), history.ages, years, Measure.IMPROVEMENT)


def _within_reach(ages: Axis) -> Bools:
    """The (ages, years after the jump-off) that can be rebuilt from a scale that is cut to fewer ages.

    A cohort's path needs the age at which it starts, and the long-term rate of the age at which it ends.
    """
    years = _FROM_2020.cohort_years
    aged = ages.starts[:, None] - np.arange(1, years + 1)
    starts_within = (aged > ages.first) | (ages.first <= _FIRST_PUBLISHED_AGE)
    return starts_within & ((aged + years <= ages.last) | (ages.last >= _LAST_IMPROVING_AGE))


def recognised(scale: Surface) -> tuple[int, RpecProjection] | None:
    """The jump-off year and the projection from which a whole published scale's later years follow, if any."""
    ultimate = AgeCurve(scale.ages.centres, scale.values[:, -1])
    latest = len(scale.years) - _FROM_2020.cohort_years
    rows, found = np.arange(len(scale.ages)), []
    comparable = _within_reach(scale.ages)
    for kept in range(max(latest - _YEARS_AFTER_CONVERGING, 2), latest + 2):
        history = scale.take(rows, np.arange(max(kept - 2, 0), kept))
        for projection in (_FROM_2020, _FROM_2016, _FROM_2014):
            rebuilt = rpec_scale(history, ultimate, projection).values[:, 2:]
            published = scale.values[:, kept : kept + rebuilt.shape[1]]
            gaps = np.abs(rebuilt[:, : published.shape[1]] - published)[comparable[:, : published.shape[1]]]
            if gaps.size and gaps.max() < _RECOGNISED_WITHIN:
                # Without the oldest ages, only the shape of the long-term rates tells two editions apart.
                shape = projection.shape.at(ultimate.ages)
                unlike = np.abs(ultimate.values * shape[0] - ultimate.values[0] * shape).mean()
                found.append((float(gaps.mean() + unlike), history.years.last, projection))
    return min(found, key=lambda each: each[0])[1:] if found else None
