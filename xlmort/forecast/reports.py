"""Forecasts and fitted time-series models as tables."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from xlmort.core.axes import Axis
from xlmort.core.named_columns import NamedColumns
from xlmort.data.cells import Rows
from xlmort.forecast.choices import OrderCriterion
from xlmort.forecast.index_distribution import IndexDistribution, residual_correlation
from xlmort.forecast.time_series.arima import Arima
from xlmort.forecast.time_series.estimate import Coefficient, SeriesEstimate
from xlmort.forecast.time_series.identification import ljung_box, normal_bound
from xlmort.forecast.time_series.series import IndexSeries

_EDGE_NOTE = "at the edge of a unit root"


def forecast_table(
    distribution: IndexDistribution, level: float, label: str = "Year", name: str = "kt"
) -> NamedColumns:
    """Year, kt, lower, upper, se; numbered where there are several indices."""
    bound = normal_bound(level)
    columns: dict[str, Any] = {label: distribution.years.labels}
    for number, (mean, se) in enumerate(zip(distribution.mean, distribution.se, strict=True), start=1):
        suffix = number if len(distribution.mean) > 1 else ""
        named = {name: mean, "lower": mean - bound * se, "upper": mean + bound * se, "se": se}
        columns |= {f"{header}{suffix}": values for header, values in named.items()}
    return columns


def model_table(estimates: Sequence[SeriesEstimate], shocks: Sequence[list[Coefficient]], lags: int | None) -> Rows:
    """Item, Value, se, t. With several series each item starts with its series' name, and covariances follow."""
    rows: list[list[Any]] = []
    variances = []
    for estimate, effects in zip(estimates, shocks, strict=True):
        likelihood, test, coefficients = estimate.likelihood, ljung_box(estimate, lags), estimate.coefficients()
        variances.append(next(each.value for each in coefficients if each.name == "sigma2"))
        own: list[list[Any]] = [["model", estimate.name]]
        own += [[c.name, c.value, c.se, c.value / c.se if c.se > 0 else math.nan] for c in coefficients + effects]
        own += [["loglik", likelihood.loglik], ["npar", likelihood.npar], ["nobs", likelihood.nobs]]
        own += [
            [each.value, likelihood.score(each)]
            for each in (OrderCriterion.AIC, OrderCriterion.AICC, OrderCriterion.BIC)
        ]
        own += [[f"ljung_box_{part}", getattr(test, part)] for part in ("q", "lags", "df", "p")]
        if isinstance(estimate, Arima) and estimate.near_unit_root:
            own.append(["warning", f"The fit is {_EDGE_NOTE}. Try other differencing, or a lower order."])
        prefix = f"{estimate.series.name} " if len(estimates) > 1 else ""
        rows += [[prefix + row[0], *row[1:]] for row in own]
    covariance = residual_correlation(estimates) * np.sqrt(np.outer(variances, variances))
    for i, j in combinations(range(len(estimates)), 2):
        rows.append([f"{estimates[i].series.name} {estimates[j].series.name} covariance", covariance[i, j]])
    return [["Item", "Value", "se", "t"], *rows]


def residual_table(estimate: SeriesEstimate, label: str = "Year") -> NamedColumns:
    """The one-step errors, each beside the year that it missed."""
    series: IndexSeries = estimate.series
    years: Axis = series.years.take(np.flatnonzero(~np.isnan(series.values))[-len(estimate.residuals) :])
    return {label: years.labels, "residual": estimate.residuals}


def selection_table(rankings: Sequence[list[Arima]], criterion: OrderCriterion) -> Rows:
    """One block of rows for each differencing. Rank and Delta never compare across blocks."""
    rows = []
    for fits in rankings:
        best = fits[0].likelihood.score(criterion)
        for rank, fit in enumerate(fits, start=1):
            likelihood = fit.likelihood
            scores = [likelihood.score(each) for each in (OrderCriterion.AIC, OrderCriterion.AICC, OrderCriterion.BIC)]
            note = _EDGE_NOTE if fit.near_unit_root else ""
            delta = likelihood.score(criterion) - best
            rows.append([fit.name, fit.order.d, rank, likelihood.loglik, *scores, delta, ljung_box(fit).p, note])
    headers = ["Model", "Differences", "Rank", "loglik", "aic", "aicc", "bic", "Delta", "ljung_box_p", "Note"]
    return [headers, *rows]
