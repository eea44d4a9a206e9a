"""Warnings that a fit's default projection will be unlike its past: shock years, and breaks in the pace of change."""

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.models.fit import CohortTerm, Fit
from xlmort.models.weighting import listed

_SHOCK_YEARS = 3
_FEWEST_STEPS = 10  # before those years, from which to judge the usual size of a step
_SHOCK_SDS = 3.5
_INNER_SHOCK_SDS = 5.0  # higher, as every year is searched
_SMALLEST_SHOCK = 0.05
_MAD_TO_SD = 1.4826
_DECADE = 10
_OLDEST_AGES = 10
_NOTABLE_RISE = 0.005  # a year, in the predictor
_NOTABLE_BREAK = 0.015


def trend_warnings(fit: Fit) -> list[str]:
    """For any fit whose indices are forecast by time series."""
    return shocks(fit) + breaks_of_pace(fit)


def shocks(fit: Fit) -> list[str]:
    known = np.flatnonzero(fit.weighted_years)
    if not len(fit.kt) or len(known) <= _FEWEST_STEPS + _SHOCK_YEARS:
        return []
    level, times = (fit.bx.mean(axis=0) @ fit.kt)[known], fit.years.centres[known]
    if excess := _final_excess(level, times):
        return [
            f"Mortality in {fit.years.labels[known[-1]]} is about {np.expm1(excess):.0%} above its trend, and a "
            "projection would keep that for ever. If it is a passing shock, give its years to option exclude."
        ]
    if (jumps := _jumps(level, times)).size:
        return [
            f"Mortality jumps in {listed(fit.years.starts[known[jumps]].tolist())}, far beyond its usual step, which "
            "widens every interval and capital figure. If that is a passing shock, give its years to option exclude."
        ]
    return []


def _final_excess(level: Floats, times: Floats) -> float:
    """How far the last year stands above the trend from any of the three years before it; 0 if not far."""
    steps, gaps = np.diff(level[:-_SHOCK_YEARS]), np.diff(times[:-_SHOCK_YEARS])
    drift = steps.sum() / gaps.sum()
    sd = np.sqrt(((steps - drift * gaps) ** 2 / gaps).sum() / (len(steps) - 1))
    before = slice(-1 - _SHOCK_YEARS, -1)
    spans = times[-1] - times[before]
    excess = level[-1] - level[before] - drift * spans
    return float(excess.max()) if (excess > np.maximum(_SHOCK_SDS * sd * np.sqrt(spans), _SMALLEST_SHOCK)).any() else 0


def _jumps(level: Floats, times: Floats) -> Ints:
    """Where the level leaps upwards. The usual step is judged by medians, so that one shock cannot hide another."""
    steps, gaps = np.diff(level), np.diff(times)
    excess = steps - _middle(steps / gaps) * gaps
    sd = _MAD_TO_SD * _middle(np.abs(excess) / np.sqrt(gaps))
    return 1 + np.flatnonzero(excess > np.maximum(_INNER_SHOCK_SDS * sd * np.sqrt(gaps), _SMALLEST_SHOCK))


def _middle(values: Floats) -> float:
    return float(np.sort(values)[len(values) // 2])


def breaks_of_pace(fit: Fit) -> list[str]:
    """Whether a random walk, with the cohorts already estimated, changes rates at a pace that the data never had."""
    known = np.flatnonzero(fit.weighted_years)
    if not fit.cohort or known[-1] - known[0] < _DECADE:
        return []
    first, last = int(known[0]), int(known[-1])
    drift = fit.bx @ (fit.kt[:, last] - fit.kt[:, first]) / (last - first)
    recent = fit.bx @ (fit.kt[:, last] - fit.kt[:, last - _DECADE]) / _DECADE + _cohort_pace(fit.cohort, last, -_DECADE)

    soon = drift + _cohort_pace(fit.cohort, last, _DECADE)
    ages = np.isfinite(soon + recent)
    if ages.any() and recent[ages].mean() < 0 and (rise := soon[ages].mean()) >= _NOTABLE_RISE:
        return [
            f"Rates at ages {listed(fit.ages.starts[ages].tolist())} fell over the last ten years, but the default "
            f"projection has them rise by {rise:.1%} a year. Compare with LC or CBD before pricing."
        ]

    # The oldest ages have met only the cohorts of long ago, so later ones can change their pace altogether.
    later = drift + _cohort_pace(fit.cohort, last, 2 * _DECADE)
    whole = drift + _cohort_pace(fit.cohort, last, first - last)
    oldest = np.flatnonzero(np.isfinite(later + recent + whole))[-_OLDEST_AGES:]
    if not oldest.size:
        return []
    later_pace, recent_pace, whole_pace = (float(pace[oldest].mean()) for pace in (later, recent, whole))
    if min(recent_pace, whole_pace) - _NOTABLE_BREAK < later_pace < max(recent_pace, whole_pace) + _NOTABLE_BREAK:
        return []
    return [
        f"Rates at ages {listed(fit.ages.starts[oldest].tolist())} changed by {recent_pace:+.1%} a year over the last "
        f"ten years, but by {later_pace:+.1%} over the next twenty of the default projection. Compare with LC or CBD "
        "before pricing."
    ]


def _cohort_pace(cohort: CohortTerm, year: int, span: int) -> Floats:
    """The cohort term's yearly change at each age, between a year's position and `span` years on; NaN if unknown."""
    born = year + np.arange(len(cohort.loading))[::-1]
    gc = np.append(cohort.gc, np.full(max(span, 0), np.nan))
    return cohort.loading * (gc[born + span] - gc[born]) / span
