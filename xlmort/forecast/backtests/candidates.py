"""The models that a backtest compares, each fitted to given years and projected in one common form."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import TypeAlias

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError
from xlmort.core.surface import Surface
from xlmort.forecast.choices import Choices, JumpOff, Named
from xlmort.forecast.future import Future, future_of
from xlmort.forecast.projection import project
from xlmort.models.experience import Experience
from xlmort.models.fit import Fit
from xlmort.models.fitting import pose, solve
from xlmort.models.populations.fitting import fit_experiences
from xlmort.models.populations.settings import MultiSettings
from xlmort.models.psplines.fitting import PSPLINE, fit_splines
from xlmort.models.psplines.settings import SplineSettings
from xlmort.models.settings import FitSettings

Candidate: TypeAlias = FitSettings | MultiSettings | SplineSettings


@dataclass(frozen=True, eq=False)
class Prediction(TakesChoices):
    """`covariance` gives that of ln m in one future year, (ages, ages), with NaN where the model does not say."""

    fit: Fit
    rates: Surface
    covariance: Callable[[int], Floats]
    jump_off: JumpOff


@dataclass(frozen=True)
class Failure:
    reason: str


def name_of(candidate: Candidate) -> str:
    return PSPLINE if isinstance(candidate, SplineSettings) else candidate.model.value


def predictions(
    candidate: Candidate, experiences: Mapping[str, Experience], horizon: int | None, choices: Choices
) -> Iterator[tuple[str, Prediction | Failure]]:
    """For each population. A model of one population is fitted to each in turn."""
    years = next(iter(experiences.values())).years
    choices = replace(choices, interventions=tuple(year for year in choices.interventions if years.locate(year) >= 0))

    def future(fit: Fit) -> Future:
        own = choices if fit.cohort else replace(choices, cohort_model=None)
        return future_of(fit, horizon, own if len(fit.kt) else replace(own, models=(Named.RWD,), interventions=()))

    def predict(name: str, joint: Future | None = None) -> Prediction:
        if isinstance(candidate, SplineSettings):
            return _smoothed(experiences[name], replace(candidate, horizon=horizon), choices.jump_off)
        if isinstance(candidate, FitSettings):
            own = future(solve(pose(experiences[name], candidate)))
        else:
            assert joint is not None
            own = joint.of(name)
        return Prediction(own.fit, own.central(), own.log_rate_covariance, own.jump_off)

    if isinstance(candidate, MultiSettings):
        try:
            predict = partial(
                predict, joint=future(fit_experiences(experiences, candidate).member(next(iter(experiences))))
            )
        except InputError as error:
            yield from ((name, Failure(str(error))) for name in experiences)
            return
    for name in experiences:
        try:
            yield name, predict(name)
        except InputError as error:
            yield name, Failure(str(error))


def _smoothed(experience: Experience, settings: SplineSettings, jump_off: JumpOff) -> Prediction:
    smooth = fit_splines(experience, settings)
    fit, errors = smooth.as_fit(), cache(smooth.standard_errors)

    def covariance(column: int) -> Floats:
        variances = errors().values[:, len(fit.years) + column] ** 2
        return np.where(np.eye(len(variances)), variances, np.nan)

    return Prediction(fit, project(fit, None, Choices(jump_off=jump_off)), covariance, jump_off)
