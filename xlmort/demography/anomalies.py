"""Years, cells and cohorts that stand out from their neighbours. Medians keep one fault from hiding another."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from xlmort.core.arrays import Bools, Floats
from xlmort.core.surface import Surface
from xlmort.demography.rates import ratio

_MAD_TO_SD = 1.4826
_BANDS = ((0, 14), (15, 44), (45, 64), (65, 94))
_SHOCK_REACH, _SHOCK_SCORE, _SMALLEST_SHOCK = 8, 4.0, 0.06
_OUTLIER_REACH, _OUTLIER_SCORE, _SMALLEST_OUTLIER = 3, 5.5, np.log(1.3)
_COHORT_AGES, _COHORT_CELLS, _COHORT_SCORE, _SMALLEST_RIDGE = (40, 94), 8, 5.0, 0.03
_SMALLEST_BREAK = 0.03


@dataclass(frozen=True)
class ShockYear:
    column: int
    ages: tuple[int, int]
    excess: float


def median(values: Floats) -> Floats:
    """Of the known values along the last axis; NaN if there are none."""
    ordered = np.sort(values, axis=-1)
    count = (~np.isnan(values)).sum(axis=-1, keepdims=True)
    middle = np.concatenate([np.maximum(count - 1, 0) // 2, count // 2], axis=-1)
    return np.take_along_axis(ordered, middle, axis=-1).mean(axis=-1)


def _neighbours(values: Floats, reach: int) -> Floats:
    """[..., n, 2 reach]: the values on both sides of each one, along the last axis."""
    padded = np.pad(values, [(0, 0)] * (values.ndim - 1) + [(reach, reach)], constant_values=np.nan)
    return np.delete(sliding_window_view(padded, 2 * reach + 1, axis=-1), reach, axis=-1)


def _off_trend(values: Floats, times: Floats, reach: int, ignored: Bools | bool = False) -> tuple[Floats, Floats]:
    """Each value less the Theil-Sen line through its neighbours, and how far that widens its standard error."""
    around = _neighbours(np.where(ignored, np.nan, values), reach)
    gaps = _neighbours(times, reach) - times[:, None]
    one, other = np.triu_indices(2 * reach, 1)
    slopes = median((around[..., other] - around[..., one]) / (gaps[:, other] - gaps[:, one]))
    gaps = np.where(np.isnan(around), np.nan, gaps)
    count, total, squares = (~np.isnan(gaps)).sum(axis=-1), np.nansum(gaps, axis=-1), np.nansum(gaps**2, axis=-1)
    leverage = ratio(squares, count * squares - total**2)  # large at the ends, where the line is extrapolated
    return values - median(around - slopes[..., None] * gaps), np.sqrt(1 + leverage)


def _logs(values: Floats) -> Floats:
    return np.log(np.where((values > 0) & np.isfinite(values), values, np.nan))


def shocks(rates: Surface, exposures: Surface | None) -> list[ShockYear]:
    """The years in which a broad band of ages is far above its trend; for each, the band furthest above."""
    worst: dict[int, ShockYear] = {}
    for first, last in _BANDS if len(rates.years) >= _SHOCK_REACH else ():
        rows = np.flatnonzero((rates.ages.starts >= first) & (rates.ages.starts <= last))
        if not len(rows):
            continue
        band = rates.values[rows]
        known = np.isfinite(band)
        usual = ratio(np.where(known, band, 0).sum(axis=1), known.sum(axis=1))[:, None]
        weights = ratio(np.ones_like(band), usual) if exposures is None else exposures.values[rows]
        actual, expected = (np.nansum(np.where(known, each, 0) * weights, axis=0) for each in (band, usual))
        index, far = _logs(ratio(actual, expected)), np.zeros(len(actual), dtype=bool)
        for _ in range(2):  # the second time, the trend passes under the shocks found in the first
            excess, widening = _off_trend(index, rates.years.centres, _SHOCK_REACH, far)
            spread = _MAD_TO_SD * median(np.abs(_neighbours(excess, 3 * _SHOCK_REACH)))
            if exposures is not None:
                spread = np.fmax(spread, np.sqrt(ratio(np.exp(np.minimum(excess, 50) / 2), actual)))
            far = excess > np.maximum(_SHOCK_SCORE * spread * widening, _SMALLEST_SHOCK)
        ages = int(rates.ages.starts[rows[0]]), int(rates.ages.take(rows).last)
        for column in np.flatnonzero(far).tolist():
            shock = ShockYear(column, ages, float(np.expm1(min(excess[column], 50))))
            worst[column] = max(worst.get(column, shock), shock, key=lambda each: each.excess)
    return [worst[column] for column in sorted(worst)]


def outliers(rates: Surface, exposures: Surface | None) -> tuple[Bools, Floats]:
    """The cells that differ from both the years and the ages around them, and each cell's log ratio to those."""
    if len(rates.years) < 5 or len(rates.ages) < 3:
        return np.zeros(rates.values.shape, dtype=bool), np.zeros(rates.values.shape)
    half_a_death = 0.0 if exposures is None else ratio(np.full(rates.values.shape, 0.5), exposures.values)
    logs = _logs(rates.values + half_a_death)
    in_time, widening = _off_trend(logs, rates.years.centres, _OUTLIER_REACH)
    excess = in_time - median(_neighbours(in_time.T, _OUTLIER_REACH)).T
    spread = _MAD_TO_SD * median(np.abs(_neighbours(excess, 8 * _OUTLIER_REACH)))
    if exposures is not None:
        expected = np.exp(np.minimum(logs - excess, 50)) * exposures.values
        # A Poisson count's square root has the standard error 1/2; this is that, as an error of the log.
        steps = np.abs(excess) / np.maximum(np.abs(np.expm1(np.minimum(excess, 50) / 2)), 1e-9)
        spread = np.fmax(spread, ratio(steps, 2 * np.sqrt(expected)))
    else:
        spread[rates.ages.starts >= 100] = np.nan  # too few lives, and no exposures to say how few
    far = np.abs(excess) > np.maximum(_OUTLIER_SCORE * spread * widening, _SMALLEST_OUTLIER)
    return far & (np.abs(in_time) > _SMALLEST_OUTLIER), excess


def suspect_cohorts(rates: Surface) -> dict[int, float]:
    """Years of birth whose rates keep above or below those of the ages beside them, with the relative gap.

    Real cohort effects are smooth. A ridge one cohort wide comes from births spread unevenly over a year, which
    makes mid-year exposures wrong (Cairns, Blake, Dowd and Kessler 2016).
    """
    rows = np.flatnonzero((rates.ages.starts >= _COHORT_AGES[0]) & (rates.ages.starts <= _COHORT_AGES[1]))
    if len(rows) < 3 or not rates.ages.take(rows).is_single or not rates.years.is_single:
        return {}
    ridges = -np.diff(_logs(rates.values[rows]), 2, axis=0) / 2
    ridges -= median(ridges)[:, None]
    born = rates.years.starts - rates.ages.starts[rows[1:-1], None]
    by_cohort = np.full((born.max() - born.min() + 1, len(ridges)), np.nan)
    by_cohort[born - born.min(), np.arange(len(ridges))[:, None]] = ridges
    counts, heights = (~np.isnan(by_cohort)).sum(axis=1), median(by_cohort)
    errors = 1.25 * _MAD_TO_SD * median(np.abs(by_cohort - heights[:, None]))  # 1.25: a median's error, to a mean's
    errors = np.fmax(errors, median(errors[None, :])) / np.sqrt(np.maximum(counts, 1))
    sizes = np.abs(heights)
    clear = (counts >= _COHORT_CELLS) & (sizes > _SMALLEST_RIDGE) & (sizes > _COHORT_SCORE * errors)
    echoes = sizes < 0.6 * np.nan_to_num(_neighbours(sizes, 1)).max(axis=1)  # a ridge lowers its neighbours by half
    return {int(born.min() + k): float(np.expm1(min(heights[k], 50))) for k in np.flatnonzero(clear & ~echoes)}


def exposure_breaks(exposures: Surface) -> dict[int, float]:
    """The columns at which the same adult cohorts grow or shrink far more than in the years around, and by how much."""
    ages, years = exposures.ages, exposures.years
    rows = np.flatnonzero((ages.starts >= 40) & (ages.starts <= 80))
    if len(rows) < 5 or len(years) < 6 or not (ages.take(rows).is_single and years.is_single):
        return {}
    logs = _logs(exposures.values[rows])
    growth = np.where(np.diff(years.starts) == 1, median((logs[1:, 1:] - logs[:-1, :-1]).T), np.nan)
    jumps = growth - median(_neighbours(growth, 5))
    spread = _MAD_TO_SD * median(np.abs(jumps))
    far = np.abs(jumps) > np.fmax(_SMALLEST_BREAK, _OUTLIER_SCORE * spread)
    return {k + 1: float(np.expm1(min(jumps[k], 50))) for k in np.flatnonzero(far).tolist()}
