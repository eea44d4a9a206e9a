"""Li and Hardy's cointegrated Lee-Carter model, with Engle and Granger's test."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlmort.core.arrays import Bools, Floats
from xlmort.core.errors import InputError

_FEWEST_TO_TEST = 10
_SIGNIFICANCE = 0.05


@dataclass(frozen=True, eq=False)
class Lines:
    kt: Floats  # (populations, years): intercept + slope times the base population's index
    statistics: Mapping[str, Floats]
    warnings: tuple[str, ...]


def cointegrated(indices: Mapping[str, Floats], base: str, weighted: Bools) -> Lines:
    """Each index regressed on the base's, over the years with weight. The test's null is no cointegration."""
    driver = indices[base]
    x = driver[weighted]
    if not x.std() > 0:
        raise InputError(f"the index of {base} is constant, so nothing can follow it. Choose another base.")
    rows, notes = [], []
    for name, kt in indices.items():
        if name == base:
            rows.append((0.0, 1.0, np.nan, np.nan))
            continue
        y = kt[weighted]
        slope = float((x - x.mean()) @ y / ((x - x.mean()) @ (x - x.mean())))
        statistic, p_value = _engle_granger(y, x)
        rows.append((float(y.mean() - slope * x.mean()), slope, statistic, p_value))
        if len(x) < _FEWEST_TO_TEST:
            notes.append(f"There are too few years to test whether {name} is cointegrated with {base}.")
        elif p_value >= _SIGNIFICANCE:
            notes.append(
                f"The test finds no cointegration of {name} with {base} (p = {p_value:.2f}); the model assumes it."
            )
    columns = np.array(rows).T
    statistics = dict(zip(("intercept", "slope", "cointegration_t", "cointegration_p"), columns, strict=True))
    return Lines(columns[0][:, None] + columns[1][:, None] * driver, statistics, tuple(notes))


def _engle_granger(y: Floats, x: Floats) -> tuple[float, float]:
    if len(x) < _FEWEST_TO_TEST:
        return np.nan, np.nan
    from statsmodels.tsa.stattools import coint

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it warns of series that are exactly in line, and gives them p = 0
        statistic, p_value, *_ = coint(y, x, trend="c", maxlag=int((len(x) - 1) ** (1 / 3)), autolag="aic")
    return float(statistic) if np.isfinite(statistic) else np.nan, float(p_value)
