"""The models that a backtest compares, each fitted to given years and projected in one common form."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeAlias

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import warnings_about
from xlmort.core.surface import Surface
from xlmort.forecast.choices import Choices, JumpOff, Named
from xlmort.forecast.future import Future, future_of
from xlmort.forecast.projection import project
from xlmort.models.experience import Experience
from xlmort.models.family import ModelFamily
from xlmort.models.fit import Fit, FitGroup, warned
from xlmort.models.populations.fitting import fit_experiences
from xlmort.models.populations.settings import MultiSettings

Candidate: TypeAlias = ModelFamily | MultiSettings


@dataclass(frozen=True, eq=False)
class Prediction(TakesChoices):
    """`covariance` gives that of ln m in one future year, (ages, ages), with NaN where the model does not say."""

    fit: Fit
    rates: Surface
    covariance: Callable[[int], Floats]
    jump_off: JumpOff
    future: Future | None = None  # None where the model does not say how its years move together


@dataclass(frozen=True)
class Failure:
    reason: str


def name_of(candidate: Candidate) -> str:
    return candidate.name if isinstance(candidate, ModelFamily) else candidate.model.value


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
        if joint is not None:
            own = joint.of(name)
        else:
            assert isinstance(candidate, ModelFamily)
            if candidate.form.own_forecast:
                return _forecast_by_itself(candidate, experiences[name], horizon, choices.jump_off)
            own = future(candidate.fit(experiences[name]))
        return Prediction(own.fit, own.central(), own.log_rate_covariance, own.jump_off, own)

    try:
        if (group := _fitted_together(candidate, experiences)) is not None:
            predict = partial(predict, joint=future(group.member(next(iter(experiences)))))
    except InputError as error:
        yield from ((name, Failure(str(error))) for name in experiences)
        return
    for name in experiences:
        try:
            made = predict(name)
        except InputError as error:
            yield name, Failure(str(error))
            continue
        whose = f" of {name}" if len(experiences) > 1 and not made.fit.populations else ""
        with warnings_about(f"{name_of(candidate)}{whose}, fitted to {years.last}"):
            warned(made.fit)
        yield name, made


def _fitted_together(candidate: Candidate, experiences: Mapping[str, Experience]) -> FitGroup | None:
    if isinstance(candidate, MultiSettings):
        return fit_experiences(experiences, candidate)
    return candidate.fit_together(experiences) if len(experiences) > 1 else None


def _forecast_by_itself(
    model: ModelFamily, experience: Experience, horizon: int | None, jump_off: JumpOff
) -> Prediction:
    fit, errors = model.fit_ahead(experience, horizon)

    def covariance(column: int) -> Floats:
        variances = errors()[:, column] ** 2
        return np.where(np.eye(len(variances)), variances, np.nan)

    return Prediction(fit, project(fit, None, Choices(jump_off=jump_off)), covariance, jump_off)
