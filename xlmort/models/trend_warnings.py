"""Warnings that a fit's default projection will be unlike its past: old history, shock years, breaks of pace."""

from collections.abc import Mapping

import numpy as np

from xlmort.core.arrays import Bools, Floats, Ints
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
_LONG_HISTORY, _RECENT_YEARS = 60, 40
_NOTABLE_LAG = 0.005  # a year, in the predictor: about 2% of an annuity at 65
_PANDEMIC = (2020, 2022)
_NOTABLE_WIDENING = 0.05
_NOTABLE_SHIFT = 0.001  # a year, in the predictor
_GENERATION = 30
_STEADYING = 5  # cohorts
_NOTABLE_REVERSAL = 0.2  # in the predictor, within a generation


def trend_warnings(fit: Fit) -> list[str]:
    """For any fit whose indices are forecast by time series."""
    return old_history(fit) + shocks(fit) + (breaks_of_pace(fit) or reversals(fit))


def joint_trend_warnings(fits: Mapping[str, Fit]) -> list[str]:
    """Each kind of warning once, for the first population that has it."""
    found = []
    for kind in (old_history, shocks):
        found += next(([f"{name}: {each}" for each in said] for name, fit in fits.items() if (said := kind(fit))), [])
    return found


def _level(fit: Fit) -> tuple[Ints, Floats, Floats]:
    """The positions of the years with weight, the period terms' mean over ages in each, and their times."""
    known = fit.weighted_years.nonzero()[0]
    return known, fit.bx.sum(axis=0).dot(fit.kt)[known] / len(fit.bx), fit.years.centres[known]


def _walk(level: Floats, times: Floats) -> tuple[float, float]:
    """The drift and the standard deviation of a random walk's yearly step."""
    steps, gaps = level[1:] - level[:-1], times[1:] - times[:-1]
    drift = float((level[-1] - level[0]) / (times[-1] - times[0]))
    shocks = steps - drift * gaps
    return drift, float(np.sqrt(shocks @ (shocks / gaps) / (len(steps) - 1)))


def old_history(fit: Fit) -> list[str]:
    """Whether the drift, which is the mean over all the years, is far from that of the recent ones."""
    if not len(fit.kt) or fit.years.last - fit.years.first < _LONG_HISTORY:
        return []
    known, level, times = _level(fit)
    start = int(np.searchsorted(times, times[-1] - _RECENT_YEARS, side="right"))
    if not 0 < start < len(times) - 1:
        return []
    whole, recent = ((level[-1] - level[first]) / (times[-1] - times[first]) for first in (0, start))
    if abs(whole - recent) < _NOTABLE_LAG:
        return []
    pace, prices = ("more slowly", "low") if whole > recent else ("faster", "high")
    since = fit.years.starts[known[start]]
    return [
        f"The fit starts in {fit.years.first}, so its projection has mortality fall {abs(whole - recent):.1%} a year "
        f"{pace} than it has since {since}, and annuities will be too {prices} if the recent pace lasts. "
        f'Give years, such as "{since} to {fit.years.last}".'
    ]


def shocks(fit: Fit) -> list[str]:
    known, level, times = _level(fit)
    if not len(fit.kt) or len(known) <= _FEWEST_STEPS + _SHOCK_YEARS:
        return _pandemic(fit)
    if excess := _final_excess(level, times):
        years = fit.years.starts[known[-1:]]
        found = (
            f"Mortality in {fit.years.labels[known[-1]]} is about {np.expm1(excess):.0%} above its trend, and a "
            "projection would keep that for ever. If it is a passing shock, give its years to option exclude."
        )
    elif (years := fit.years.starts[known[_jumps(level, times)]]).size:
        found = (
            f"Mortality jumps in {listed(years.tolist())}, far beyond its usual step, which "
            "widens every interval and capital figure. If that is a passing shock, give its years to option exclude."
        )
    else:
        return _pandemic(fit)
    return [found] if _in_pandemic(years).any() else [found, *_pandemic(fit)]


def _in_pandemic(years: Ints) -> Bools:
    return (years >= _PANDEMIC[0]) & (years <= _PANDEMIC[1])


def _pandemic(fit: Fit) -> list[str]:
    """What those years do to a random walk, where they are too mild to stand out as a shock."""
    if fit.years.last < _PANDEMIC[0] or not len(fit.kt) or not fit.years.is_single:
        return []
    known, level, times = _level(fit)
    struck = _in_pandemic(fit.years.starts[known])
    if not struck.any() or (~struck).sum() < 4:
        return []
    (drift, sd), (calm_drift, calm_sd) = _walk(level, times), _walk(level[~struck], times[~struck])
    effects = []
    if sd > (1 + _NOTABLE_WIDENING) * calm_sd > 1e-6:
        effects.append(f"widens intervals and capital by about {sd / calm_sd - 1:.0%}")
    if drift - calm_drift > _NOTABLE_SHIFT:
        effects.append(f"slows the projected fall in mortality by {drift - calm_drift:.1%} a year")
    above = level[-1] - level[~struck][-1] - calm_drift * (times[-1] - times[~struck][-1])
    if above > _SMALLEST_SHOCK:
        effects.append(f"starts the projection about {np.expm1(above):.0%} above the trend")
    years = listed(fit.years.starts[known[struck]].tolist())
    cure = f"To leave the pandemic out, give {years} to option exclude."
    return (
        [f"The fit gives weight to the pandemic of {years}, which {' and '.join(effects)}. {cure}"] if effects else []
    )


def _final_excess(level: Floats, times: Floats) -> float:
    """How far the last year stands above the trend from any of the three years before it; 0 if not far."""
    before = slice(-1 - _SHOCK_YEARS, -1)
    drift = (level[before.start] - level[0]) / (times[before.start] - times[0])
    spans = times[-1] - times[before]
    excess = level[-1] - level[before] - drift * spans
    if max(excess.tolist()) <= _SMALLEST_SHOCK:
        return 0
    sd = _walk(level[:-_SHOCK_YEARS], times[:-_SHOCK_YEARS])[1]
    return float(excess.max()) if (excess > np.maximum(_SHOCK_SDS * sd * np.sqrt(spans), _SMALLEST_SHOCK)).any() else 0


def _jumps(level: Floats, times: Floats) -> Ints:
    """Where the level leaps upwards. The usual step is judged by medians, so that one shock cannot hide another."""
    steps, gaps = level[1:] - level[:-1], times[1:] - times[:-1]
    excess = steps - _middle(steps / gaps) * gaps
    if excess.max() <= _SMALLEST_SHOCK:
        return np.zeros(0, dtype=np.int64)
    sd = _MAD_TO_SD * _middle(np.abs(excess) / np.sqrt(gaps))
    return 1 + (excess > np.maximum(_INNER_SHOCK_SDS * sd * np.sqrt(gaps), _SMALLEST_SHOCK)).nonzero()[0]


def _middle(values: Floats) -> float:
    return sorted(values.tolist())[len(values) // 2]


def breaks_of_pace(fit: Fit) -> list[str]:
    """Whether a random walk, with the cohorts already estimated, changes rates at a pace that the data never had."""
    if not fit.cohort:
        return []
    known = fit.weighted_years.nonzero()[0]
    first, last = int(known[0]), int(known[-1])
    if last - first < _DECADE:
        return []
    drift = fit.bx.dot(fit.kt[:, last] - fit.kt[:, first]) / (last - first)
    recent = fit.bx.dot(fit.kt[:, last] - fit.kt[:, last - _DECADE]) / _DECADE + _cohort_pace(
        fit.cohort, last, -_DECADE
    )

    soon = drift + _cohort_pace(fit.cohort, last, _DECADE)
    ages = np.isfinite(soon + recent)
    if recent[ages].sum() < 0 and (rise := soon[ages].sum() / np.count_nonzero(ages)) >= _NOTABLE_RISE:
        return [
            f"Rates at ages {listed(fit.ages.starts[ages].tolist())} fell over the last ten years, but the default "
            f"projection has them rise by {rise:.1%} a year. Compare with LC or CBD before pricing."
        ]

    # The oldest ages have met only the cohorts of long ago, so later ones can change their pace altogether.
    later = drift + _cohort_pace(fit.cohort, last, 2 * _DECADE)
    whole = drift + _cohort_pace(fit.cohort, last, first - last)
    oldest = np.isfinite(later + recent + whole).nonzero()[0][-_OLDEST_AGES:]
    if not oldest.size:
        return []
    later_pace, recent_pace, whole_pace = (float(pace[oldest].sum()) / len(oldest) for pace in (later, recent, whole))
    if min(recent_pace, whole_pace) - _NOTABLE_BREAK < later_pace < max(recent_pace, whole_pace) + _NOTABLE_BREAK:
        return []
    return [
        f"Rates at ages {listed(fit.ages.starts[oldest].tolist())} changed by {recent_pace:+.1%} a year over the last "
        f"ten years, but by {later_pace:+.1%} over the next twenty of the default projection. Compare with LC or CBD "
        "before pricing."
    ]


def reversals(fit: Fit) -> list[str]:
    """Whether the default projection raises the rate at an age where it fell over the fitted years.

    It looks from a decade to a generation ahead, as far as the cohorts have estimates.
    """
    if not fit.cohort:
        return []  # the projection then carries on each age's own mean pace
    known = fit.weighted_years.nonzero()[0]
    first, last, ahead = int(known[0]), int(known[-1]), np.arange(_DECADE, _GENERATION + 1)
    drift = fit.bx.dot(fit.kt[:, last] - fit.kt[:, first]) / (last - first)
    born, loading = last + np.arange(len(fit.ages))[::-1, None], fit.cohort.loading[:, None]
    gc = np.concatenate((fit.cohort.gc, np.full(_GENERATION, np.nan)))
    changes = drift[:, None] * ahead + loading * (gc.take(born + ahead) - gc.take(born))
    if not np.count_nonzero(changes >= _NOTABLE_REVERSAL):
        return []
    steadied = np.convolve(gc, np.full(_STEADYING, 1 / _STEADYING))  # one cohort's noise is no trend
    lasting = drift[:, None] * ahead + loading * (steadied[born + ahead] - steadied[born])
    fell = drift + _cohort_pace(fit.cohort, last, first - last) < 0
    rising = fell[:, None] & (np.minimum(changes, lasting) >= _NOTABLE_REVERSAL)
    if not rising.any():
        return []
    row, column = np.unravel_index(np.where(rising, changes, 0.0).argmax(), changes.shape)
    ages = listed(fit.ages.starts[rising.any(axis=1)].tolist())
    return [
        f"Rates at ages {ages} fell over the fitted years, but the default projection has them rise: at age "
        f"{fit.ages.labels[row]}, by about {np.expm1(changes[row, column]):.0%} in {ahead[column]} years. That lowers "
        "annuities. Compare with LC or CBD before pricing."
    ]


def _cohort_pace(cohort: CohortTerm, year: int, span: int) -> Floats:
    """The cohort term's yearly change at each age, between a year's position and `span` years on; NaN if unknown."""
    ages = len(cohort.loading)
    now, then = cohort.gc[year : year + ages], cohort.gc[year + span : year + span + ages]
    if len(then) < ages:
        then = np.concatenate((then, [np.nan] * (ages - len(then))))
    return cohort.loading * (then - now)[::-1] / span
