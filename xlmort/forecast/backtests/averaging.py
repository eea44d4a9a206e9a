"""One projection from several models, weighted by how well each has forecast."""

from collections.abc import Mapping
from enum import StrEnum

import numpy as np
import pandas as pd

from xlmort.core.errors import InputError
from xlmort.core.surface import Surface
from xlmort.forecast.backtests.backtest import Design, Results, Trial, years_of
from xlmort.forecast.backtests.candidates import Candidate, Failure, name_of, predictions
from xlmort.forecast.backtests.scores import Scoring, compare, errors_of
from xlmort.forecast.future_warnings import warn_of_price
from xlmort.models.experience import Experience


class AveragingRule(StrEnum):
    INVERSE_MSE = "inverse-mse"
    BEST = "best"
    EQUAL = "equal"


def model_weights(results: Results, population: str, scoring: Scoring, weighting: AveragingRule) -> pd.DataFrame:
    """Model, MSE, Weight. Inverse MSE is Bates and Granger's rule. A model that failed is refused, never dropped."""
    mse = {}
    for (model, name), trials in results.items():
        if name != population:
            continue
        for window, trial in trials.items():
            if isinstance(trial, Failure):
                raise InputError(f"{model} failed when fitted to {window.last}; leave it out of models. {trial.reason}")
        errors = errors_of((compare(each, scoring), slice(None)) for each in trials.values() if isinstance(each, Trial))
        if not errors["Cells"]:
            raise InputError("the years after fit_to have nothing to score. Choose an earlier fit_to.")
        mse[model] = errors["MSE"]
    values = np.array(list(mse.values()))
    if weighting is AveragingRule.EQUAL:
        weights = np.ones(len(values))
    elif weighting is AveragingRule.BEST or not values.min():
        weights = 1.0 * (values == values.min())
    else:
        weights = values.min() / values
    return pd.DataFrame({"Model": list(mse), "MSE": values, "Weight": weights / weights.sum()})


def averaged(
    candidates: list[Candidate],
    weights: list[float],
    experiences: Mapping[str, Experience],
    population: str,
    horizon: int | None,
    design: Design,
) -> Surface:
    """The weighted mean of the models' log rates, each fitted to all the years, or to the last window of them."""
    if design.length is not None:
        last = experiences[population].years.last
        experiences = {name: years_of(each, last - design.length + 1, last) for name, each in experiences.items()}
    projections = []
    for candidate, weight in zip(candidates, weights, strict=True):
        made = dict(predictions(candidate, experiences, horizon, design.choices))[population]
        if isinstance(made, Failure):
            raise InputError(f"{name_of(candidate)} failed on all the years; leave it out of models. {made.reason}")
        if weight and made.future:
            warn_of_price(made.future)
        projections.append(made.rates)
    logs = np.log(np.maximum([each.values for each in projections], 1e-300))
    return projections[0].with_values(np.exp(np.tensordot(weights, logs, axes=1)))
