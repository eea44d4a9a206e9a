"""How quickly death rates fall, and how unevenly."""

from collections.abc import Sequence
from enum import StrEnum

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import NamedAxis
from xlmort.core.errors import InputError
from xlmort.core.named_columns import NamedColumns
from xlmort.core.surface import Measure, Surface
from xlmort.demography.rates import ratio

_MOST_CHANGE = 50.0  # in a log rate; beyond any real one, and keeps exp finite


class Change(StrEnum):
    """How a year's change is measured."""

    RELATIVE = "relative"  # 1 - r(t) / r(t-1)
    LOG = "log"  # ln r(t-1) - ln r(t)


def without_years(rates: Surface, exclude: Sequence[int]) -> Surface:
    """With those years missing."""
    columns = rates.years.locate(np.array(exclude, dtype=np.int64))
    if (columns < 0).any():
        year = exclude[int(columns.argmin())]
        raise InputError(f"option exclude has {year}, which is not among the years. Choose within {rates.years}.")
    values = rates.values.copy()
    values[:, columns] = np.nan
    return rates.with_values(values)


def _logs(rates: Surface, fewest_years: int) -> Floats:
    if rates.measure not in (Measure.MX, Measure.QX, Measure.UNKNOWN):
        raise InputError(f"rates holds {rates.measure}, by its label. Give death rates, such as DEATH_RATES returns.")
    if len(rates.years) < fewest_years:
        raise InputError(f"rates has only the years {rates.years}. Give at least {fewest_years}.")
    return np.log(np.where(rates.values > 0, rates.values, np.nan))


def _mean(values: Floats) -> Floats:
    """Of each row's known values, as a column."""
    return ratio(np.nansum(values, axis=1), (~np.isnan(values)).sum(axis=1))[:, None]


def _by_age(rates: Surface, columns: dict[str, Floats]) -> NamedColumns:
    name = "Series" if isinstance(rates.ages, NamedAxis) else "Age"
    return {name: rates.ages.labels, **columns}


def _yearly_falls(rates: Surface, fewest_years: int = 2) -> Floats:
    """The fall in each log rate since the column before, per year between them."""
    return np.clip(-np.diff(_logs(rates, fewest_years)) / np.diff(rates.years.centres), -_MOST_CHANGE, _MOST_CHANGE)


def _box_sums(values: Floats, reach: int) -> Floats:
    """The sum of the cells within `reach` rows and columns of each."""
    rows, columns = (np.abs(np.arange(size) - np.arange(size)[:, None]) <= reach for size in values.shape)
    return rows @ values @ columns


def yearly_improvement(rates: Surface, smooth: int = 1) -> Surface:
    """1 - r(x, t) / r(x, t - 1), under t. `smooth` averages the log changes over so many ages and years around each."""
    falls = _yearly_falls(rates)
    if smooth > 1:
        if isinstance(rates.ages, NamedAxis) and len(rates.ages) > 1:
            raise InputError("option smooth would mix the columns of rates. Give one column at a time.")
        known = 1.0 - np.isnan(falls)
        falls = ratio(_box_sums(np.nan_to_num(falls), smooth // 2), _box_sums(known, smooth // 2))
    years = rates.years.take(np.arange(1, len(rates.years)))
    return Surface(-np.expm1(-falls), rates.ages, years, Measure.IMPROVEMENT)


def regression_improvement(rates: Surface) -> NamedColumns:
    """1 - exp(s) at each age, where s is the least-squares slope of the log rate on the year."""
    logs = _logs(rates, 2)
    times = np.where(np.isnan(logs), np.nan, rates.years.centres)
    counts = (~np.isnan(logs)).sum(axis=1)
    logs, times = logs - _mean(logs), times - _mean(times)
    spread = np.nansum(times**2, axis=1)
    slopes = np.clip(ratio(np.nansum(times * logs, axis=1), spread), -_MOST_CHANGE, _MOST_CHANGE)
    variance = ratio(np.nansum((logs - slopes[:, None] * times) ** 2, axis=1), (counts - 2) * spread)
    return _by_age(rates, {"improvement": -np.expm1(slopes), "se": np.exp(slopes) * np.sqrt(variance), "years": counts})


def volatility(rates: Surface, change: Change = Change.RELATIVE) -> NamedColumns:
    """The mean, sample standard deviation and lag-one autocorrelation of each age's yearly changes."""
    falls = _yearly_falls(rates, 3)
    if not rates.years.is_single:
        raise InputError(f"rates has periods, such as {rates.years.labels[-1]}, which smooth it. Give single years.")
    if not (consecutive := np.diff(rates.years.starts) == 1).any():
        raise InputError("rates has no two consecutive years. Give single years that follow one another.")
    changes = np.where(consecutive, falls if change is Change.LOG else -np.expm1(-falls), np.nan)
    counts = (~np.isnan(changes)).sum(axis=1)
    centred = changes - _mean(changes)
    squares = np.nansum(centred**2, axis=1)
    lagged = np.nansum(centred[:, 1:] * centred[:, :-1], axis=1)
    return _by_age(
        rates,
        {
            "mean": _mean(changes)[:, 0],
            "volatility": np.sqrt(ratio(squares, counts - 1)),
            "autocorrelation": ratio(lagged, np.where(squares > 1e-20, squares, 0.0)),
            "changes": counts,
        },
    )
