"""Fit models to earlier years, and set their forecasts beside what happened."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.core.axes import Axis, Window
from xlmort.core.errors import InputError, about
from xlmort.core.kept_work import KEPT_REFITS, Work
from xlmort.core.surface import Surface
from xlmort.forecast.backtests.candidates import Candidate, Failure, Prediction, name_of, predictions
from xlmort.forecast.choices import Choices, JumpOff
from xlmort.forecast.time_series.series import step_of, years_after
from xlmort.models.experience import Experience
from xlmort.models.rates import fitted_rates

USUAL_HOLDOUT = 10
MOST_FITS = 5_000
_FEWEST_FIT_YEARS = 3


def years_of(experience: Experience, first: int, last: int) -> Experience:
    """Only the years that lie wholly from `first` to `last`."""
    years = experience.years
    columns = np.flatnonzero((years.starts >= first) & (years.starts + years.widths - 1 <= last))
    return _columns(experience, columns)


def _columns(experience: Experience, columns: Ints) -> Experience:
    deaths, exposures = (
        None if each is None else each[:, columns] for each in (experience.deaths, experience.exposures)
    )
    return Experience(
        experience.rates.take(np.arange(len(experience.ages)), columns), deaths, exposures, experience.read_as
    )


@dataclass(frozen=True, eq=False)
class Trial:
    """One model's forecast of one population from one window. `actual` is NaN in years that are not scored."""

    prediction: Prediction
    past: Experience
    actual: Experience

    @cached_property
    def columns(self) -> Ints:
        """Where the actual years are in the forecast."""
        return self.prediction.rates.years.locate(self.actual.years.starts)

    @cached_property
    def forecast(self) -> Surface:
        return self.prediction.rates.take(np.arange(len(self.actual.ages)), self.columns)

    @cached_property
    def noise(self) -> Floats:
        """(ages, years) the variance of an observed log rate about the true one.

        With exposures it is Poisson, times the fit's dispersion; without, each age's mean squared residual. An actual
        jump-off carries one more year's noise into the forecast. An ensemble does not try to fit the past, so its
        dispersion is not used.
        """
        fit, forecast = self.prediction.fit, self.forecast.values
        if self.actual.exposures is None:
            rates, fitted = self.past.rates.values, fitted_rates(fit).values
            cells = (rates > 0) & (fitted > 0) & fit.weighted_years
            squares = np.log(np.where(cells, rates, 1.0) / np.where(cells, fitted, 1.0)) ** 2
            noise = (squares.sum(axis=1) / np.maximum(cells.sum(axis=1), 1))[:, None] * np.ones_like(forecast)
        else:
            dispersion = 1.0 if fit.mixture else np.fmax(fit.statistics.dispersion, 1.0)
            noise = dispersion / np.maximum(self.actual.exposures * forecast, 1e-3)
        return noise * (2 if self.prediction.jump_off is JumpOff.ACTUAL else 1)


@dataclass(frozen=True)
class Design:
    """`fit_to` holds each window's last year. `length` makes the windows roll; without it they share their start."""

    fit_to: tuple[int, ...] = ()
    horizon: int | None = None
    length: int | None = None
    choices: Choices = Choices()
    exclude: tuple[int, ...] = ()

    def windows(self, years: Axis) -> list[Window]:
        ends = (years.starts + years.widths - 1).tolist()
        held_out = max(min(USUAL_HOLDOUT // step_of(years), len(years) // 3), 1)
        if len(years) <= _FEWEST_FIT_YEARS:
            raise InputError(f"data has the years {years}, too few to fit and then test. Give more.")
        wanted = sorted(set(self.fit_to)) or [ends[-held_out - 1]]
        if not years.is_single or step_of(years) > 1:  # a span of years picks the periods that end in it
            wanted = [year for year in wanted if year in ends or not years.first <= year <= years.last] or wanted
        if self.horizon is not None:
            years_after(years, self.horizon)
        if self.length is not None and self.length < _FEWEST_FIT_YEARS:
            raise InputError(f"option window is {self.length}. Give the number of years in each fit, such as 30.")
        earliest = max(ends[_FEWEST_FIT_YEARS - 1], years.first + (self.length or 0) - 1)
        if earliest > ends[-2]:
            raise InputError(f"option window is {self.length}, which leaves none of the years {years} to test.")
        for last in wanted:
            if last not in ends or not earliest <= last <= ends[-2]:
                raise InputError(
                    f"fit_to has {last}, but the data have the years {years}. Give the last fitted year of each "
                    f"window, from {earliest} to {ends[-2]}."
                )
        return [Window(years.first if self.length is None else last - self.length + 1, last) for last in wanted]


Results: TypeAlias = dict[tuple[str, str], dict[Window, Trial | Failure]]
"""By model and population, and then by window."""


def backtest(candidates: list[Candidate], experiences: Mapping[str, Experience], design: Design) -> Results:
    """Each fit is handed its own window's years and nothing else. A model that fails in a window is recorded so.

    The forecasts are kept, to be scored again at another age or rate of interest.
    """
    work = Work.on("backtest", candidates, dict(experiences), design, cache=KEPT_REFITS)
    return dict(work.kept(lambda: _trials(candidates, experiences, design)))


def _trials(candidates: list[Candidate], experiences: Mapping[str, Experience], design: Design) -> Results:
    years = next(iter(experiences.values())).years
    windows = design.windows(years)
    if (count := len(candidates) * len(windows) * len(experiences)) > MOST_FITS:
        raise InputError(f"the backtest needs {count:,} fits, over the limit of {MOST_FITS:,}. Give fewer in fit_to.")
    unscored = design.exclude + design.choices.interventions
    for year in unscored:
        if years.locate(year) < 0:
            name = "exclude" if year in design.exclude else "interventions"
            raise InputError(f"option {name} has {year}, which is not in the data. Choose within {years}.")
    results: Results = {(name_of(each), name): {} for each in candidates for name in experiences}
    for window in windows:
        past = {name: years_of(each, window.first, window.last) for name, each in experiences.items()}
        with about(f"fit_to has {window.last}:"):
            horizon, actual = _future_data(experiences, past, design.horizon, unscored)
        for candidate in candidates:
            for name, made in predictions(candidate, past, horizon, design.choices):
                trial = made if isinstance(made, Failure) else Trial(made, past[name], actual[name])
                results[name_of(candidate), name][window] = trial
    trials = [trial for by_window in results.values() for trial in by_window.values()]
    if isinstance(trials[0], Failure) and all(isinstance(trial, Failure) for trial in trials):
        raise InputError(trials[0].reason)
    return results


def _future_data(
    experiences: Mapping[str, Experience],
    past: Mapping[str, Experience],
    horizon: int | None,
    unscored: tuple[int, ...],
) -> tuple[int, dict[str, Experience]]:
    """The horizon, and the later years that the forecast's own calendar has."""
    whole, fitted = next(iter(experiences.values())).years, next(iter(past.values())).years
    horizon = min(horizon or whole.last, whole.last - fitted.last)
    calendar = years_after(fitted, horizon)
    columns = np.flatnonzero([label in calendar.labels for label in whole.labels])
    if not len(columns):
        raise InputError(
            f"the data have none of the forecast years {calendar}. Choose an earlier one, or a longer horizon."
        )
    scored = ~np.isin(columns, whole.locate(np.array(unscored, dtype=np.int64)))
    actual = {}
    for name, each in experiences.items():
        later = _columns(each, columns)
        actual[name] = replace(later, rates=later.rates.with_values(np.where(scored, later.rates.values, np.nan)))
    return horizon, actual
