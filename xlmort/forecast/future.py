"""A fit's whole future: its indices, its jump-off and its population, and the rates on any paths of those indices."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.core.axes import LIMITING_AGE, Axis
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError
from xlmort.core.surface import CERTAIN_DEATH, Measure, Surface
from xlmort.forecast.choices import Choices, JumpOff
from xlmort.forecast.index_distribution import IndexDistribution, index_distribution
from xlmort.forecast.indices import cohort_estimate, period_model
from xlmort.forecast.time_series.series import years_after
from xlmort.models.fit import Fit, Link
from xlmort.models.rates import predictor, rates_at


@dataclass(frozen=True, eq=False)
class Scenarios:
    """Paths of the indices. `kt` holds the indices of every population; `gc` holds the cohorts that are forecast."""

    kt: Floats  # (paths, indices, years)
    gc: Floats | None = None  # (paths, cohorts), or (1, cohorts) for all paths alike


@dataclass(frozen=True, eq=False)
class Future(TakesChoices):
    fit: Fit
    period: IndexDistribution
    cohort: IndexDistribution | None
    population_rows: Mapping[str, Ints]
    jump_off: JumpOff = JumpOff.FITTED

    @property
    def years(self) -> Axis:
        return self.period.years

    @property
    def rows(self) -> Ints:
        """Where this population's terms are among the indices."""
        return self.population_rows[self.fit.population]

    def of(self, population: str) -> "Future":
        """Another population of the same joint fit. It reads the same scenarios."""
        return replace(self, fit=self.fit.sibling(population))

    @property
    def shock_count(self) -> int:
        """The standard normals that one path needs for process error."""
        return math.prod(self.period.shape) + (math.prod(self.cohort.shape) if self.cohort else 0)

    @property
    def drift_count(self) -> int:
        """The standard normals that one path needs for the error of the drifts."""
        return self.period.shape[0] + (self.cohort is not None)

    def scenarios(self, shocks: Floats | None = None, drift_shocks: Floats | None = None) -> Scenarios:
        """From independent standard normals (paths, shock_count) and (paths, drift_count); with neither, the mean."""
        series, steps = self.period.shape
        kt = self.period.paths(
            None if shocks is None else shocks[:, : series * steps].reshape(len(shocks), series, steps),
            None if drift_shocks is None else drift_shocks[:, :series],
        )
        if self.cohort is None:
            return Scenarios(kt)
        gc = self.cohort.paths(
            None if shocks is None else shocks[:, None, series * steps :],
            None if drift_shocks is None else drift_shocks[:, series:],
        )
        return Scenarios(kt, gc[:, 0])

    def central(self) -> Surface:
        """The rates at the mean of the indices."""
        return self.surface(self.scenarios())

    def surface(self, scenarios: Scenarios) -> Surface:
        """The first path as a matrix."""
        return Surface(self.rates(scenarios)[0], self.fit.ages, self.years, Measure.MX)

    def rates(self, scenarios: Scenarios) -> Floats:
        """mx (paths, ages, years)."""
        return self.rates_at(scenarios, np.arange(len(self.fit.ages))[:, None], np.arange(len(self.years))[None, :])

    def rates_at(self, scenarios: Scenarios, rows: Ints, columns: Ints) -> Floats:
        """mx (paths, *cells) at positions in `fit.ages` and `years`, two arrays that broadcast to the cells."""
        rates = self._to_rates(self.predictor_at(scenarios, rows, columns))
        if (leader := self._leader) is None:
            return rates
        return np.maximum(rates, leader.rates_at(scenarios, rows, columns) * self._lead_allowed[rows])

    def predictor_at(self, scenarios: Scenarios, rows: Ints, columns: Ints) -> Floats:
        """The linear predictor, with the jump-off but before any leader."""
        fit = self.fit
        depth = max(np.ndim(rows), np.ndim(columns))
        rows, columns = np.array(rows, ndmin=depth), np.array(columns, ndmin=depth)
        total = (fit.ax + self.shift)[rows][None]
        for term, row in enumerate(self.rows):
            part = fit.bx[rows, term] * scenarios.kt[:, row][:, columns]
            total = np.add(part, total, out=part)  # a simulation's cells are many, so spare a second temporary
        if fit.cohort is not None:
            born = self.years.starts[columns] - fit.ages.starts[rows]
            total = total + fit.cohort.loading[rows] * self._cohort_effect(scenarios.gc, born)
        return total

    def history(self) -> Surface:
        """The fitted rates, with the forecast cohort effect for the youngest cohorts, which have no estimate."""
        return Surface(self._to_rates(self._fitted_predictor), self.fit.ages, self.fit.years, Measure.MX)

    @cached_property
    def shift(self) -> Floats:
        """(ages,) what the jump-off adds to the predictor."""
        fit = self.fit
        if self.jump_off is JumpOff.FITTED:
            return np.zeros(len(fit.ages))
        cure = 'Use jump_off "fitted"'
        last = np.flatnonzero(fit.weighted_years)[-1]  # the year of `last_rates`
        year = fit.years.labels[last]
        if fit.last_rates is None:
            raise InputError(f'jump_off is "actual", but the fit has no last_rate column. {cure}, or add the column.')
        if (unusable := ~(fit.last_rates > fit.floor)).any():
            age = fit.ages.labels[int(unusable.argmax())]
            raise InputError(
                f'jump_off is "actual", but the rate at age {age} in {year} is missing, zero or under the floor, and '
                f"would stay so for ever. {cure}, or leave that age out."
            )
        shift = (
            fit.link.from_mx(np.minimum(fit.last_rates, CERTAIN_DEATH) - fit.floor) - self._fitted_predictor[:, last]
        )
        if (blank := np.isnan(shift)).any():
            raise InputError(f"the fit has no rate at age {fit.ages.labels[int(blank.argmax())]} in {year}. {cure}.")
        return shift

    def log_rate_covariance(self, column: int) -> Floats:
        """(ages, ages) of ln m in one future year, from the indices alone; for a logit model, to first order."""
        fit = self.fit
        covariance = fit.bx @ self.period.covariance[column][np.ix_(self.rows, self.rows)] @ fit.bx.T
        if fit.cohort is not None and self.cohort is not None:
            found = self.cohort.years.locate(self.years.starts[column] - fit.ages.starts)
            loads = np.column_stack((self.cohort.response[0], self.cohort.drift_error[0]))[found]
            loads = loads * np.where(found >= 0, fit.cohort.loading, 0.0)[:, None]
            covariance = covariance + loads @ loads.T
        if fit.link is Link.LOG and not fit.floor:
            return covariance
        mx = self._central_rates[:, column]
        slope = (mx - fit.floor if fit.link is Link.LOG else -np.expm1(fit.floor - mx)) / mx
        return covariance * np.outer(slope, slope)

    @cached_property
    def _central_rates(self) -> Floats:
        return self.rates(self.scenarios())[0]

    @cached_property
    def _fitted_predictor(self) -> Floats:
        fit = self.fit
        born = fit.years.starts - fit.ages.starts[:, None]
        return predictor(fit, fit.kt, None if fit.cohort is None else self._cohort_effect(None, born)[0])

    def _to_rates(self, predictors: Floats) -> Floats:
        rates = rates_at(self.fit, predictors)
        return np.minimum(rates, CERTAIN_DEATH, out=rates)

    def _cohort_effect(self, forecast: Floats | None, born: Ints) -> Floats:
        """(paths, *cells): estimated where a cohort was fitted, bridged within those, and forecast after them."""
        assert self.cohort is not None
        series = self.cohort.estimates[0].series
        forecast = self.cohort.mean if forecast is None else forecast
        starts = series.years.starts[~np.isnan(series.values)]
        fitted = np.interp(born, starts, series.known, left=np.nan)
        found = self.cohort.years.locate(born)
        return np.where(found >= 0, forecast[:, found], fitted)

    @cached_property
    def _leader(self) -> "Future | None":
        return self.of(self.fit.follows) if self.fit.follows else None

    @cached_property
    def _lead_allowed(self) -> Floats:
        """A follower already ahead at some age at the jump-off keeps that lead, but cannot widen it."""
        assert self._leader is not None
        own, leading = (each._to_rates(each._fitted_predictor[:, -1] + each.shift) for each in (self, self._leader))
        return np.minimum(own / leading, 1.0)


def lifetime_horizon(fit: Fit) -> int:
    """The years until the youngest age, in the first future year, is 120."""
    return max(LIMITING_AGE + 1 - fit.ages.first, 1)


def future_of(fit: Fit, horizon: int | None = None, choices: Choices = Choices(), name: str = "horizon") -> Future:
    """`horizon` is in years, by default until the youngest age is 120. `name` is its argument, for refusals."""
    years = years_after(fit.years, lifetime_horizon(fit) if horizon is None else horizon, name)
    model = period_model(fit, choices)
    period = index_distribution(model.estimates, years, choices, model.weights)
    return Future(fit, period, cohort_distribution(fit, years, choices), model.rows, choices.jump_off)


def cohort_distribution(fit: Fit, years: Axis, choices: Choices) -> IndexDistribution | None:
    """The cohorts after the last one estimated, as far as the youngest age in the last of `years`."""
    if fit.cohort is None and choices.cohort_model is None:
        return None
    estimate = cohort_estimate(fit, choices)
    estimated = estimate.series.years
    oldest = years.first - int(fit.ages.starts[-1])
    if oldest < estimated.first:
        raise InputError(
            f"the fit has no cohort effect for those born in {oldest}, who are {fit.ages.labels[-1]} in {years.first}. "
            "Fit to more years, or with a smaller clip."
        )
    step = estimate.series.step
    count = max((int(years.starts[-1]) - fit.ages.first - int(estimated.starts[-1])) // step, 1)
    born = Axis(estimated.starts[-1] + step * np.arange(1, count + 1), np.full(count, estimated.widths[-1]))
    return index_distribution([estimate], born, choices)
