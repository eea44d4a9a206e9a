"""Backtests, and projections weighted by them."""

import re
from dataclasses import dataclass, fields
from enum import StrEnum
from typing import Annotated, TypeAlias

import pandas as pd

from xlmort.core.axes import Window
from xlmort.core.errors import InputError, about
from xlmort.core.surface import Surface
from xlmort.data.cells import Rows, text_of
from xlmort.forecast.backtests.averaging import AveragingRule, averaged, model_weights
from xlmort.forecast.backtests.backtest import Design, backtest
from xlmort.forecast.backtests.candidates import Candidate
from xlmort.forecast.backtests.distributions import ScoredAnnuity
from xlmort.forecast.backtests.scores import Grouping, Ranking, ScoredQuantity, Scoring, score_table
from xlmort.forecast.choices import Choices
from xlmort.forecast.time_series.series import years_after
from xlmort.functions.example_ranges import DEATHS, EXPOSURES
from xlmort.functions.layouts.models.fit_options import FitOptions, read_model, read_names
from xlmort.functions.layouts.models.forecast import FutureOptions, IntervalOptions
from xlmort.functions.layouts.models.joint_options import JointOptions
from xlmort.functions.layouts.models.stack import PopulationExposures, Populations
from xlmort.functions.layouts.pricing.interest import check_rate
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Reader
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.models.experience import Experience
from xlmort.models.family import ModelFamily
from xlmort.models.populations.fit import MultiModel, find_population
from xlmort.models.populations.panel import experiences_of
from xlmort.models.populations.settings import MOST_POPULATIONS
from xlmort.pricing.contracts import Contract, Product
from xlmort.pricing.discount import FlatRate
from xlmort.pricing.life import life_of
from xlmort.pricing.value import present_value
from xlmort.tables.lives import Basis, TableLookup

_JOINT = {model.value: model for model in MultiModel}


def _read_model(cell: object) -> ModelFamily | MultiModel:
    return _JOINT.get(re.sub(r"[\s_-]+", "-", text_of(cell).casefold())) or read_model(cell, _JOINT)


def _name(model: ModelFamily | MultiModel) -> str:
    return model.value if isinstance(model, MultiModel) else model.name


def _read_models(rows: Rows) -> tuple[ModelFamily | MultiModel, ...]:
    models = read_names(Reader(_read_model), rows)
    if not models:
        raise InputError('is blank. Give names such as "LC CBD APC".')
    if twice := [each for each in models if models.count(each) > 1]:
        raise InputError(f"has {_name(twice[0])} twice. Give each once.")
    return models


Models: TypeAlias = Annotated[tuple[ModelFamily | MultiModel, ...], Reader(_read_models, takes_range=True)]


class AverageOutput(StrEnum):
    RATES = "rates"
    WEIGHTS = "weights"


@dataclass(frozen=True)
class TrialOptions(FitOptions, JointOptions, FutureOptions):
    window: int | None = option(None, "Roll a window of this many years; if left out, every fit starts at the first.")
    age: int | None = option(None, "The age of the life expectancy that is scored; the first fitted age if left out.")

    def candidates(self, models: Models, data: dict[str, Surface], has_exposures: bool) -> list[Candidate]:
        """Each model takes the options that it has. One that no model has is refused."""
        given, several = self.given(), self.joint_settings(MultiModel.INDEPENDENT, None, None)
        singles = {each.name: each.with_options(given) for each in models if isinstance(each, ModelFamily)}
        joint = {each.value: several.for_model(each) for each in models if isinstance(each, MultiModel)}
        names = ", ".join(map(_name, models))
        for settings in joint.values():
            settings.resolved(tuple(data), has_exposures)
        for each in (*fields(FitOptions), *fields(JointOptions)):
            value = getattr(self, each.name)
            used = each.name in given and any(model.takes(each.name) for model in singles.values())
            used |= any(getattr(settings, each.name, None) is not None for settings in joint.values())
            if value != each.default and not used and not (joint and each.name == "specific" and value == "rwd"):
                raise InputError(f"option {each.name} is not one that {names} can use. Leave it out.")
        if not joint and all(model.form.own_forecast for model in singles.values()) and self.choices() != Choices():
            raise InputError(f"{names} makes its own forecast, so the time-series options would be unused.")
        if self.cohort_model and not any(model.form.has_cohort for model in singles.values()):
            raise InputError(f"option cohort_model would be unused, as {names} have no cohort term.")
        return [singles.get(name) or joint[name] for name in map(_name, models)]

    def design(self, fit_to: tuple[int, ...], horizon: int | None, choices: Choices) -> Design:
        return Design(fit_to, horizon, self.window, choices, self.exclude)

    def check_age(self, on: ScoredQuantity) -> None:
        if self.age is not None and on is not ScoredQuantity.LIFE_EXPECTANCY:
            raise InputError("option age is for on=life-expectancy. Add that, or leave age out.")


@dataclass(frozen=True)
class BacktestOptions(TrialOptions, IntervalOptions):
    on: ScoredQuantity = option(
        ScoredQuantity.RATES, "What is scored. Life expectancy is period, and over the fitted ages only."
    )
    by: Grouping = option(
        Grouping.MODEL,
        "A row for each model, window or year ahead; cell, or annuity, lists each forecast beside its outcome.",
    )
    rank_by: Ranking = option(Ranking.RMSE, "The error by which the models are ranked.")
    level: float = option(0.95, "The probability within the intervals whose coverage is counted.")
    noise: bool = option(True, "Whether intervals allow for chance in the observed deaths, as well as in the indices.")
    annuity_age: int | None = option(None, "The annuitant's age in the first forecast year; 65, or else the first age.")
    interest: float = option(0.03, "The effective annual rate at which that annuity is valued.")
    annuity_term: int | None = option(
        None, "That annuity's years; a window that shows fewer is skipped. As many as the data show if left out."
    )
    distribution: bool = option(
        False,
        "Add Width, Interval_score, and the shares of outcomes Above the 99.5th percentile and Below the 0.5th; then "
        "those and the coverage for the annuity.",
    )

    def scoring(self) -> Scoring:
        self.check_age(self.on)
        with about("option interest"):
            discount = FlatRate(check_rate(self.interest, any_rate=False))

        def price(rates: Surface, age: int, year: int, term: int) -> float:
            life = life_of(rates, age, TableLookup(year, basis=Basis.COHORT))
            return float(present_value(Contract(Product.ANNUITY_IMMEDIATE, term=term), life, discount))

        annuity = ScoredAnnuity(price, self.interest, self.annuity_age, self.annuity_term)
        return Scoring(self.on, self.level, self.noise, self.age, annuity, self.distribution)


@dataclass(frozen=True)
class AverageOptions(TrialOptions):
    on: ScoredQuantity = option(ScoredQuantity.LOG_RATES, "What the backtest scores.")
    weighting: AveragingRule = option(AveragingRule.INVERSE_MSE, "In proportion to 1 / MSE; all on the best; or equal.")
    population: str | None = option(None, "Which population to project, where data has several.")
    forecast: int | None = option(None, "The years to project; until the youngest age is 120 if left out.")
    output: AverageOutput = option(AverageOutput.RATES, "The averaged mx matrix, or the table Model, MSE, Weight.")


def _experiences(
    data: dict[str, Surface], exposures: dict[str, Surface] | None, ages: Window | None, years: Window | None
) -> dict[str, Experience]:
    if len(data) > MOST_POPULATIONS:
        raise InputError(f"data has {len(data)} populations. Give at most {MOST_POPULATIONS}.")
    return experiences_of(data, exposures, ages, years)


_EXAMPLE = {"models": "LC CBD", "data": DEATHS, "exposures": EXPOSURES, "ages": "60 to 89"}


@worksheet(Category.MODELS, example={**_EXAMPLE, "fit_to": "2000-2002", "horizon": 10}, slow=True)
def BACKTEST(
    models: Models,
    data: Populations,
    exposures: PopulationExposures | None = None,
    ages: Window | None = None,
    years: Window | None = None,
    fit_to: tuple[int, ...] = (),
    horizon: int | None = None,
    options: BacktestOptions = BacktestOptions(),
) -> pd.DataFrame:
    """Fits models to earlier years and scores their forecasts of later ones: MAE, MAPE, MSE, RMSE, Bias, the Coverage
    of their intervals, the error in an annuity's price, and a Rank.

    Errors are forecast less actual, averaged over cells; MAPE is a fraction. The annuity is paid yearly in arrears for
    as long as its cohort stays in the data; Annuity_error is the mean of forecast / realised - 1. Excluded and
    intervention years are not scored. A model that fails in a window has no rank, and Note says why.

    Option distribution adds scores of the intervals and tails, for what is scored and for the annuity. The interval
    score is the width plus, at 95%, 40 times any miss, so lower is better; the annuity's is a share of its outcome.

    Args:
        models: Names from MORT_FIT and MULTI_FIT, such as "LC CBD ENSEMBLE". A model of one population is fitted to
            each; ENSEMBLE is fitted to them together.
        data: Rates, or deaths if exposures are given: a matrix, or several populations as for MULTI_FIT.
        exposures: Person-years, in the same form.
        ages: The ages to fit and score, such as "60 to 89". All if left out.
        years: All the years to use, fitted and forecast. All if left out.
        fit_to: The last fitted year of each window, such as "2000 2005" or "1990-2005". By default there is one, which
            leaves ten years to forecast, or a third of the data if that is less.
        horizon: The most years ahead to score. To the end of the data if left out.
    """
    scoring, candidates = options.scoring(), options.candidates(models, data, exposures is not None)
    design = options.design(fit_to, horizon, options.with_intervals(options.future_choices()))
    results = backtest(candidates, _experiences(data, exposures, ages, years), design)
    return score_table(results, scoring, options.by, options.rank_by)


@worksheet(Category.MODELS, example={**_EXAMPLE, "options": "forecast=10"}, slow=True)
def AVERAGE_MODELS(
    models: Models,
    data: Populations,
    exposures: PopulationExposures | None = None,
    ages: Window | None = None,
    years: Window | None = None,
    fit_to: tuple[int, ...] = (),
    horizon: int | None = None,
    options: AverageOptions = AverageOptions(),
) -> Surface | pd.DataFrame:
    """Projected rates averaged over models, each weighted by its backtest: an mx matrix that prices like any other.

    The models are backtested as in BACKTEST, and then fitted to all the years (or the last window of them). The result
    is the weighted mean of their log rates.

    Args:
        models: Names from MORT_FIT and MULTI_FIT, such as "LC CBD APC", or PSPLINE.
        data: Rates, or deaths if exposures are given: a matrix, or several populations as for MULTI_FIT.
        exposures: Person-years, in the same form.
        ages: The ages to fit, such as "60 to 89". All if left out.
        years: All the years to use. All if left out.
        fit_to: The last fitted year of each window of the backtest, as in BACKTEST.
        horizon: The most years ahead that the backtest scores. To the end of the data if left out.
    """
    options.check_age(options.on)
    candidates, design = (
        options.candidates(models, data, exposures is not None),
        options.design(fit_to, horizon, options.future_choices()),
    )
    experiences = _experiences(data, exposures, ages, years)
    names = tuple(experiences)
    if len(names) == 1 and options.population is not None:
        raise InputError("data has one population, but option population names one of several. Leave it out.")
    population = names[0] if len(names) == 1 else find_population(options.population, names)
    if options.forecast is not None:
        years_after(experiences[population].years, options.forecast, "option forecast")
        if options.output is AverageOutput.WEIGHTS:
            raise InputError("option forecast would be unused, as the output is the weights. Leave it out.")
    if not any(isinstance(model, MultiModel) for model in models):
        experiences = {population: experiences[population]}
    scoring = Scoring(options.on, age=options.age)
    weights = model_weights(backtest(candidates, experiences, design), population, scoring, options.weighting)
    if options.output is AverageOutput.WEIGHTS:
        return weights
    return averaged(candidates, weights["Weight"].tolist(), experiences, population, options.forecast, design)
