"""The indices that a user asks about by name, their models and their forecast."""

from dataclasses import dataclass, replace

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import warn
from xlmort.core.named_columns import NamedColumns
from xlmort.forecast.choices import Choices
from xlmort.forecast.index_distribution import index_distribution
from xlmort.forecast.indices import Indices, cohort_estimate, cohort_series, index_names, period_model, period_series
from xlmort.forecast.reports import forecast_table
from xlmort.forecast.time_series.estimate import SeriesEstimate
from xlmort.forecast.time_series.series import IndexSeries, years_after
from xlmort.models.fit import Fit

_COHORT = "gc"


@dataclass(frozen=True, eq=False)
class ChosenModel:
    """The estimated series, and the weights (indices, series) with which they make the indices asked for."""

    used: list[SeriesEstimate]
    weights: Floats
    label: str = "Year"
    name: str = "kt"


def _terms(source: Fit | Indices, index: str | None) -> list[int]:
    count = len(source.kt)
    if not count:
        raise InputError(f'the fit has no period index. For its cohort index, give option "index={_COHORT}".')
    if index is None:
        return list(range(count))
    names = index_names(count)
    wanted = "kt" if index.casefold() == "kt1" and count == 1 else index.casefold()
    if wanted not in names:
        listed = ", ".join(names + [_COHORT] * (isinstance(source, Fit) and source.cohort is not None))
        raise InputError(f'option index is "{index}", which is not one of the indices. Choose from: {listed}.')
    return [names.index(wanted)]


def _cohort_fit(source: Fit | Indices, index: str | None, interventions: tuple[int, ...]) -> Fit | None:
    """The fit, if it is its cohort index that is asked for."""
    if not isinstance(source, Fit) or index is None or index.casefold() != _COHORT:
        return None
    if interventions:
        raise InputError("option interventions names calendar years, so it is for period indices. Leave it out.")
    return source


def chosen_series(source: Fit | Indices, interventions: tuple[int, ...], index: str | None) -> IndexSeries:
    if fit := _cohort_fit(source, index, interventions):
        return cohort_series(fit)
    terms = _terms(source, index)
    if len(terms) > 1:
        raise InputError(f'kt has {len(terms)} period indices. Choose one, with option "index=kt1".')
    return period_series(source, interventions)[terms[0]]


def chosen_model(source: Fit | Indices, choices: Choices, index: str | None) -> ChosenModel:
    if fit := _cohort_fit(source, index, choices.interventions):
        if len(choices.models) > 1:
            raise InputError("model lists several, but there is one cohort index. Give one.")
        return ChosenModel([cohort_estimate(fit, choices)], np.eye(1), "Cohort", _COHORT)
    terms = _terms(source, index)
    model = period_model(source, choices)
    weights = model.weights[model.rows[source.population][terms]]
    used = np.flatnonzero(weights.any(axis=0))
    chosen = ChosenModel([model.estimates[i] for i in used], weights[:, used])
    return replace(chosen, label="Cohort", name=_COHORT) if isinstance(source, Indices) and source.by_cohort else chosen


def index_forecast(
    source: Fit | Indices, horizon: int, choices: Choices = Choices(), level: float = 0.95, index: str | None = None
) -> NamedColumns:
    """Year, kt, lower, upper, se."""
    years_after(source.years, horizon)  # refuse a bad horizon before any search
    chosen = chosen_model(source, choices, index)
    years = years_after(chosen.used[0].series.years, horizon)
    distribution = index_distribution(chosen.used, years, choices, chosen.weights)
    if (distribution.se[:, -1] <= 1e-6 * np.abs(distribution.mean).max(axis=1)).all():
        warn(
            f"{chosen.name} has no shocks, so its interval has no width. That happens with an index that is itself a "
            "forecast. Give the index as it was fitted to the data."
        )
    return forecast_table(distribution, level, chosen.label, chosen.name)
