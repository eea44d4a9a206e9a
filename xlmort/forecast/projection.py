"""Projected rates: on the mean of the indices, on a bound of kt, or on indices that the user gives."""

from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface
from xlmort.forecast.choices import Choices
from xlmort.forecast.future import Future, Scenarios, cohort_distribution, future_of
from xlmort.forecast.future_warnings import warn_of_dip, warn_of_no_risk, warn_of_price
from xlmort.forecast.index_distribution import index_distribution
from xlmort.forecast.indices import forecasts_itself, period_model
from xlmort.forecast.time_series.identification import normal_bound
from xlmort.forecast.time_series.series import LONGEST_HORIZON, years_after
from xlmort.models.fit import Fit


class Path(StrEnum):
    CENTRAL = "central"
    LOWER = "lower"
    UPPER = "upper"


@dataclass(frozen=True, eq=False)
class GivenForecast:
    """Future period indices (terms, years), with the bounds of a single index where the table has them."""

    years: Axis
    kt: Floats
    lower: Floats | None = None
    upper: Floats | None = None
    computed: bool = False  # it has the standard errors that KT_FORECAST writes


def project(
    fit: Fit,
    forecast: GivenForecast | int | None = None,
    choices: Choices = Choices(),
    path: Path = Path.CENTRAL,
    level: float = 0.95,
    history: bool = False,
) -> Surface:
    """mx in future years, after the fitted ones if `history`. `forecast` is indices, or a number of years."""
    if forecasts_itself(fit):
        forecast = _own_forecast(fit, forecast, choices, path)
    if path is not Path.CENTRAL and fit.mixture and isinstance(forecast, GivenForecast):
        raise InputError(f'path is "{path}", which an ensemble finds for itself. Give a number of years as forecast.')
    if path is not Path.CENTRAL and not len(fit.kt):
        raise InputError(f'path is "{path}", but the {fit.model} model has no period index. Use LC or APC for a bound.')
    if path is not Path.CENTRAL and len(fit.kt) != 1 and not fit.mixture:  # an ensemble's risk is all in kt1
        raise InputError(
            f'path is "{path}", but the fit has {len(fit.kt)} period indices, whose bounds are not reached together. '
            "Use SIMULATE_FAN for the bounds of its rates."
        )
    if isinstance(forecast, GivenForecast):
        future, scenarios = _given(fit, forecast, choices, path)
        if (forecast.computed or forecasts_itself(fit)) and path is Path.CENTRAL:  # a typed one is the user's scenario
            warn_of_price(future, scenarios)
            warn_of_dip(future, scenarios)
    else:
        future = future_of(fit, forecast, choices, "forecast")
        scenarios = future.scenarios()
        warn_of_price(future, scenarios)
        warn_of_dip(future, scenarios)
        if path is not Path.CENTRAL:
            warn_of_no_risk(future)
            side = normal_bound(level, "option level") * (1 if path is Path.UPPER else -1)
            covariance = future.period.covariance[:, :, future.rows[0]].T
            se = future.period.se[future.rows[0]]
            # Other populations' indices, which a leader reads, go to their means given this bound.
            scenarios = replace(scenarios, kt=scenarios.kt + side * covariance / np.where(se > 0, se, 1.0))
    rates = future.surface(scenarios)
    return _joined(future.history(), rates) if history else rates


def _own_forecast(fit: Fit, horizon: GivenForecast | int | None, choices: Choices, path: Path) -> GivenForecast:
    """A P-spline fit forecasts as it smooths."""
    if path is not Path.CENTRAL:
        raise InputError(f'path is "{path}", but a P-spline fit has no kt bound. See PSPLINE_FIT\'s option output.')
    if isinstance(horizon, GivenForecast) or choices != Choices(jump_off=choices.jump_off):
        raise InputError(
            "a P-spline fit makes its own forecast. Give only a number of years, and no time-series model."
        )
    own = fit.future
    wanted = None if horizon is None else len(years_after(fit.years, horizon, "forecast"))
    if own is None or (wanted or 0) > len(own.years):
        reach = f"only to {own.years.last}" if own else "no years"
        raise InputError(f"this P-spline fit forecasts {reach}. Raise PSPLINE_FIT's option horizon.")
    kept = np.arange(wanted or len(own.years))
    return GivenForecast(own.years.take(kept), own.kt[:, kept])


def _given(fit: Fit, forecast: GivenForecast, choices: Choices, path: Path) -> tuple[Future, Scenarios]:
    _check(fit, forecast)
    kt = {Path.CENTRAL: forecast.kt, Path.LOWER: forecast.lower, Path.UPPER: forecast.upper}[path]
    if kt is None:
        raise InputError(
            f'path is "{path}", but forecast has no column of that name. Select KT_FORECAST\'s whole table.'
        )
    cohort = cohort_distribution(fit, forecast.years, choices)
    gc = None if cohort is None else cohort.mean
    if fit.follows:
        model = period_model(fit, choices)  # the leader's own indices are not in the table
        period = index_distribution(model.estimates, forecast.years, weights=model.weights)
        future = Future(fit, period, cohort, model.rows, choices.jump_off)
        indices = period.mean.copy()
        indices[future.rows] = kt
        return future, Scenarios(indices[None], gc)
    rows = {fit.population: np.arange(len(fit.kt))}
    return Future(fit, index_distribution([], forecast.years), cohort, rows, choices.jump_off), Scenarios(kt[None], gc)


def _check(fit: Fit, forecast: GivenForecast) -> None:
    if len(forecast.kt) != len(fit.kt):
        raise InputError(
            f"forecast has {len(forecast.kt)} of kt, kt1, kt2, ..., but the fit has {len(fit.kt)}. "
            "Give KT_FORECAST of this fit."
        )
    following = years_after(fit.years, 1)
    if forecast.years.first <= fit.years.last or (forecast.computed and forecast.years.first != following.first):
        raise InputError(
            f"forecast starts in {forecast.years.labels[0]}, but the fit ends in {fit.years.labels[-1]}. "
            f"Give a forecast of this fit, from {following}."
        )
    if forecast.years.first + LONGEST_HORIZON <= forecast.years.starts[-1]:
        raise InputError(f"forecast runs to {forecast.years.last}. Give at most {LONGEST_HORIZON} years.")


def _joined(past: Surface, future: Surface) -> Surface:
    years = Axis(np.append(past.years.starts, future.years.starts), np.append(past.years.widths, future.years.widths))
    return Surface(np.hstack((past.values, future.values)), past.ages, years, Measure.MX)
