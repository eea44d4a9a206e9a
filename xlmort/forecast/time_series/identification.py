"""Box-Jenkins identification and diagnostics: correlograms, tests of stationarity, and the Ljung-Box test."""

import math
import warnings
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.core.named_columns import NamedColumns
from xlmort.forecast.time_series.estimate import SeriesEstimate
from xlmort.forecast.time_series.series import IndexSeries

SIGNIFICANCE = 0.05
USUAL_LAGS = 25
_FEWEST = 8


def normal_bound(level: float, name: str = "level") -> float:
    """The standard errors on each side of a two-sided interval: 1.96 for 0.95."""
    if not 1e-6 < level < 1 - 1e-9:
        raise InputError(f"{name} is {level:g}. Give a fraction between 0 and 1, such as 0.95.")
    return NormalDist().inv_cdf(0.5 + level / 2)


def differenced(series: IndexSeries, order: int) -> Floats:
    """The differences of this order, without those that touch a gap."""
    positions = series.positions(Axis.single([]), "a correlogram or a test of stationarity")
    values = np.full(positions[-1] + 1 if len(positions) else 0, np.nan)
    values[positions] = series.known
    return np.diff(values, order)


def _usable(series: IndexSeries, order: int) -> Floats:
    changes = differenced(series, order)
    present = changes[~np.isnan(changes)]
    if len(present) < _FEWEST:
        raise InputError(
            f"{series.name} leaves {len(present)} values after differencing {order} times, and at least {_FEWEST} "
            "are needed. Fit to more years."
        )
    if present.std() <= 1e-11 * np.abs(series.known).max():
        raise InputError(f'{series.name} is constant after differencing {order} times: it has no noise. Use "rwd".')
    return changes


def correlogram(series: IndexSeries, order: int, lags: int | None, level: float) -> NamedColumns:
    """Lag, acf, pacf, and the band within which white noise stays."""
    from statsmodels.tsa.stattools import acf, levinson_durbin

    changes = _usable(series, order)
    count = int((~np.isnan(changes)).sum())
    lags = min(USUAL_LAGS, count // 2) if lags is None else lags
    if not 1 <= lags < count:
        raise InputError(f"lags is {lags}, but there are {count} values after differencing. Give 1 to {count - 1}.")
    correlations = acf(changes, nlags=lags, fft=False, missing="conservative")
    partials = levinson_durbin(correlations, nlags=lags, isacov=True)[2]
    band = normal_bound(level, "option level") / math.sqrt(count)
    columns = {"acf": correlations[1:], "pacf": partials[1:], "lower": [-band] * lags, "upper": [band] * lags}
    return {"Lag": np.arange(1, lags + 1), **columns}


def _kpss(values: Floats) -> tuple[float, float]:
    """About a level, with Kwiatkowski's short window. The tables give p only from 0.01 to 0.1."""
    from statsmodels.tsa.stattools import kpss

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        statistic, p_value, *_ = kpss(values, regression="c", nlags=int(4 * (len(values) / 100) ** 0.25))
    return float(statistic), float(p_value)


def _adf(values: Floats) -> tuple[float, float]:
    from statsmodels.tsa.stattools import adfuller

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        lags = min(int((len(values) - 1) ** (1 / 3)), len(values) // 2 - 3)
        statistic, p_value, *_ = adfuller(values, maxlag=lags, regression="c", autolag="AIC")
    return float(statistic), float(p_value)


def stationarity(series: IndexSeries, orders: range) -> NamedColumns:
    """ADF tests for a unit root and KPSS for stationarity, so they agree when just one of them rejects."""
    rows: list[list[Any]] = []
    for order in orders:
        if np.isfinite(differenced(series, order)).sum() < _FEWEST:
            rows.append([order, *[math.nan] * 4, "too few values"])
            continue
        changes = _usable(series, order)
        values = changes[~np.isnan(changes)]
        adf, kpss = _adf(values), _kpss(values)
        votes = (adf[1] < SIGNIFICANCE) + (kpss[1] >= SIGNIFICANCE)
        rows.append([order, *adf, *kpss, ("not stationary", "tests disagree", "stationary")[votes]])
    return dict(zip(("Differences", "adf", "adf_p", "kpss", "kpss_p", "Verdict"), zip(*rows, strict=True), strict=True))


def differences_needed(series: IndexSeries, least: int = 0) -> int:
    """The fewest differences, up to 2, after which KPSS does not reject stationarity."""
    for order in range(least, 2):
        changes = _usable(series, order)
        if _kpss(changes[~np.isnan(changes)])[1] >= SIGNIFICANCE:
            return order
    return 2


@dataclass(frozen=True)
class LjungBox:
    q: float
    lags: int
    df: int
    p: float


def ljung_box(estimate: SeriesEstimate, lags: int | None = None) -> LjungBox:
    """As R does it, the residuals lost to differencing count as zeros. Each ARMA coefficient costs one degree."""
    from scipy.special import chdtrc
    from statsmodels.tsa.stattools import acf

    residuals = np.concatenate((np.zeros(estimate.likelihood.differences), estimate.residuals))
    count = len(residuals)
    lags = min(USUAL_LAGS, count // 2) if lags is None else lags
    if not 1 <= lags < count:
        raise InputError(f"option lags is {lags}, but there are {count} residuals. Give 1 to {count - 1}.")
    df = lags - estimate.correlation_terms
    if residuals.std() <= 1e-11 * np.abs(estimate.series.known).max():
        return LjungBox(math.nan, lags, df, math.nan)
    correlations = acf(residuals, nlags=lags, fft=False)[1:]
    q = count * (count + 2) * float((correlations**2 / (count - np.arange(1, lags + 1))).sum())
    return LjungBox(q, lags, df, float(chdtrc(df, q)) if df > 0 else math.nan)
