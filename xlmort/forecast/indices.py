"""The time series within a fit, and the model that forecasts each."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import singledispatch

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.forecast.choices import AR1, COHORT_MODEL, Choices, Named, SeriesModel, Variance
from xlmort.forecast.time_series.estimate import SeriesEstimate
from xlmort.forecast.time_series.joint import joint_estimates
from xlmort.forecast.time_series.mixed import mixed_estimates
from xlmort.forecast.time_series.selection import estimate
from xlmort.forecast.time_series.series import IndexSeries
from xlmort.forecast.time_series.smoothed import with_unsmoothed_steps
from xlmort.models.fit import Fit
from xlmort.models.known_models import form_named
from xlmort.models.populations.deviation import DeviationMember
from xlmort.models.populations.fit import Member, MultiModel, Specific

_NOTHING = 1e-12  # an index this small beside the common one is rounding error


@dataclass(frozen=True, eq=False)
class Indices:
    """Period indices without their model: a typed `Year, kt`. NaN marks a year that is no evidence."""

    years: Axis
    kt: Floats  # (terms, years)
    excluded_years: tuple[int, ...] = ()
    by_cohort: bool = False
    population: str = ""


@dataclass(frozen=True, eq=False)
class PeriodModel:
    """The estimated series, the indices that they add up to, and which of those each population's terms use."""

    estimates: tuple[SeriesEstimate, ...]
    weights: Floats  # (indices, series)
    rows: Mapping[str, Ints]  # by population; a fit of one population has the name ""


def forecasts_itself(fit: Fit) -> bool:
    form = form_named(fit.model)
    return fit.future is not None or (form is not None and form.own_forecast)


def index_names(terms: int) -> list[str]:
    return ["kt"] if terms == 1 else [f"kt{term + 1}" for term in range(terms)]


def period_series(source: Fit | Indices, interventions: tuple[int, ...] = ()) -> list[IndexSeries]:
    """Each index, without its excluded and intervention years."""
    if isinstance(source, Fit) and forecasts_itself(source):
        raise InputError(
            "a P-spline fit makes its own forecast, and a time series of its smooth weights would hide the risk. "
            "Use PROJECT_RATES for its rates, and PSPLINE_FIT's option output for their standard errors."
        )
    for year in interventions:
        if source.years.locate(year) < 0:
            raise InputError(f"option interventions has {year}, but the index has the years {source.years}.")
    named = zip(index_names(len(source.kt)), source.kt, strict=True)
    whole = (IndexSeries(name, source.years, values).without(source.excluded_years) for name, values in named)
    return [replace(series.without(interventions), shocked=series.values) for series in whole]


def cohort_series(fit: Fit) -> IndexSeries:
    """The cohort index up to its last estimated cohort."""
    if fit.cohort is None:
        raise InputError(f"the {fit.model} fit has no cohort index. Leave out the options about it.")
    estimated = np.flatnonzero(~np.isnan(fit.cohort.gc))
    if not len(estimated):
        raise InputError("the fit's gc column is blank. Give the cohort index.")
    kept = np.arange(estimated[0], estimated[-1] + 1)
    return IndexSeries("gc", fit.cohort.cohorts.take(kept), fit.cohort.gc[kept])


def cohort_estimate(fit: Fit, choices: Choices) -> SeriesEstimate:
    return estimate(cohort_series(fit), choices.cohort_model or COHORT_MODEL, choices.variance or Variance.UNBIASED)


def period_model(source: Fit | Indices, choices: Choices) -> PeriodModel:
    terms = len(source.kt)
    if not terms and (choices.models != Choices().models or choices.interventions):
        raise InputError("the fit has no period index, so options kt_model and interventions would be unused.")
    if len(choices.models) not in (1, terms):
        raise InputError(
            f"{len(choices.models)} time-series models are given for {terms} period "
            f"{'index' if terms == 1 else 'indices'}. Give one for all, or one for each."
        )
    models = choices.models * (terms // len(choices.models))
    if isinstance(source, Fit) and source.mixture:
        return _mixed_model(source, models, choices)
    return estimated_indices(source, models, choices)


def _refuse_choices(model: str, models: tuple[SeriesModel, ...], choices: Choices) -> None:
    """The sheet holds the time series, so there is nothing to choose."""
    if set(models) != {Named.RWD} or choices.interventions or choices.variance or choices.coefficient_error:
        raise InputError(
            f'the "{model}" model has its own time series, on its sheet. Leave out any time-series model, and '
            "the options interventions, variance and coefficient_error."
            + " Give shock years to the fit's option exclude."
            * bool(choices.interventions)
        )


def _mixed_model(fit: Fit, models: tuple[SeriesModel, ...], choices: Choices) -> PeriodModel:
    _refuse_choices(fit.model, models, choices)
    if len(fit.kt) != 2:
        raise InputError(f"the ensemble has {len(fit.kt)} period indices, where it needs 2. Give its sheet unedited.")
    populations = {}
    for name, each in (fit.group.fits if fit.group else {"": fit}).items():
        assert each.mixture is not None
        series = [replace(one, name=f"{one.name}:{name}") if name else one for one in period_series(each)]
        populations[name] = series, each.mixture
    rows = np.arange(2 * len(populations)).reshape(-1, 2)
    return PeriodModel(mixed_estimates(populations), np.eye(rows.size), dict(zip(populations, rows, strict=True)))


@singledispatch
def estimated_indices(source: Fit | Indices, models: tuple[SeriesModel, ...], choices: Choices) -> PeriodModel:
    """Each index by its own model. A kind of fit whose indices are tied together registers its own rule."""
    pairs = zip(period_series(source, choices.interventions), models, strict=True)
    form = form_named(source.model) if isinstance(source, Fit) else None
    lines = form.fixed if form else ()  # an index that is not estimated is a straight line, and goes on as one
    estimates = tuple(estimate(s, Named.RWD if s.name in lines else model, choices.variance) for s, model in pairs)
    if isinstance(source, Fit):
        estimates = tuple(with_unsmoothed_steps(each, source) for each in estimates)
    return PeriodModel(estimates, np.eye(len(models)), {"": np.arange(len(models))})


@estimated_indices.register
def _deviation_model(member: DeviationMember, models: tuple[SeriesModel, ...], choices: Choices) -> PeriodModel:
    _refuse_choices(member.model, models, choices)
    estimates = joint_estimates(member.group)
    whose = np.array([each.series.name.partition(":")[2] for each in estimates])
    return PeriodModel(
        estimates, np.eye(len(whose)), {name: np.flatnonzero(whose == name) for name in member.group.fits}
    )


@estimated_indices.register
def _joint_model(member: Member, models: tuple[SeriesModel, ...], choices: Choices) -> PeriodModel:
    """A shared index is forecast once. A population's own part follows the fit's `specific` setting."""
    group, terms = member.group, len(member.kt)
    own = {name: period_series(fit, choices.interventions) for name, fit in group.fits.items()}
    own_model = AR1 if group.specific is Specific.AR1 else Named.RWD
    estimates: list[SeriesEstimate] = []
    parts: list[list[int]] = []  # for each index, the series that add up to it
    rows: dict[str, list[int]] = {name: [] for name in own}

    def add(series: IndexSeries, model: SeriesModel, whose: str = "") -> int:
        named = replace(series, name=f"{series.name}:{whose}") if whose else series
        flat = model is AR1 and np.abs(series.known).max(initial=0) <= _NOTHING * np.nanmax(np.abs(member.kt))
        estimates.append(estimate(named, Named.RWD if flat else model, choices.variance))
        return len(estimates) - 1

    for term, model in enumerate(models):
        each = {name: series[term] for name, series in own.items()}
        first = next(iter(each.values()))
        if all(np.array_equal(series.values, first.values, equal_nan=True) for series in each.values()):
            parts.append([add(first, model)])
            for name in each:
                rows[name].append(len(parts) - 1)
            continue
        if group.model is MultiModel.COMMON_AGE_EFFECT and group.specific is Specific.AR1:
            shocked = np.mean([np.asarray(series.shocked) for series in each.values()], axis=0)
            mean = replace(first, values=np.where(np.isnan(first.values), np.nan, shocked), shocked=shocked)
            trend = add(mean, model)
            gaps = {
                name: replace(series, values=series.values - mean.values, shocked=np.asarray(series.shocked) - shocked)
                for name, series in each.items()
            }
            parts += [[trend, add(gap, AR1, name)] for name, gap in gaps.items()]
        else:
            is_own = group.model is MultiModel.AUGMENTED and term > 0 and len(choices.models) == 1
            parts += [[add(series, own_model if is_own else model, name)] for name, series in each.items()]
        for row, name in enumerate(each, start=len(parts) - len(each)):
            rows[name].append(row)
    weights = np.zeros((len(parts), len(estimates)))
    for row, used in enumerate(parts):
        weights[row, used] = 1.0
    return PeriodModel(tuple(estimates), weights, {name: np.array(rows[name]).reshape(terms) for name in rows})
