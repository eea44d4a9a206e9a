"""Time series of a fit's indices: identify, select, estimate and forecast."""

from dataclasses import dataclass
from enum import StrEnum

from xlmort.core.errors import InputError
from xlmort.core.named_columns import NamedColumns
from xlmort.data.cells import Rows
from xlmort.forecast.choices import (
    HIGHEST_ORDER,
    MOST_DIFFERENCES,
    Choices,
    Named,
    OrderCriterion,
    SeriesModel,
    Variance,
)
from xlmort.forecast.index_forecast import chosen_model, chosen_series, index_forecast
from xlmort.forecast.reports import model_table, residual_table, selection_table
from xlmort.forecast.time_series.identification import correlogram, stationarity
from xlmort.forecast.time_series.interventions import intervention_effects
from xlmort.forecast.time_series.selection import USUAL_ORDER, auto_differences, ranked_orders
from xlmort.functions.catalogue.models.fits import FIT
from xlmort.functions.layouts.models.forecast import EstimateOptions, IntervalOptions, InterventionOptions, SeriesModels
from xlmort.functions.layouts.models.indices import IndexRange
from xlmort.functions.layouts.models.sections import side_by_side
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.registry import Category, worksheet


class ModelOutput(StrEnum):
    SUMMARY = "summary"
    RESIDUALS = "residuals"


@dataclass(frozen=True)
class IndexOptions:
    index: str | None = option(
        None, "One index alone: kt1, kt2, ..., or gc for the cohort index, whose default is ARIMA(1,1,0)+drift."
    )


@dataclass(frozen=True)
class OneIndexOptions(InterventionOptions):
    index: str | None = option(None, "Which index, where there are several: kt1, kt2, ..., or gc for the cohort index.")


@dataclass(frozen=True)
class ForecastOptions(EstimateOptions, IntervalOptions, IndexOptions):
    pass


@dataclass(frozen=True)
class ModelOptions(EstimateOptions, IndexOptions):
    lags: int | None = option(None, "The lags of the Ljung-Box test; 25, or half the series, if left out.")
    output: ModelOutput = option(ModelOutput.SUMMARY, "The summary, or the residuals by year for KT_IDENTIFY.")


@dataclass(frozen=True)
class IdentifyOptions(OneIndexOptions):
    level: float = option(0.95, "The probability that white noise stays within the band.")


@dataclass(frozen=True)
class SelectOptions(OneIndexOptions):
    max_p: int = option(USUAL_ORDER, "The highest autoregressive order, up to 4.")
    max_q: int = option(USUAL_ORDER, "The highest moving-average order, up to 4.")
    drift: bool | None = option(None, "Whether the models have a drift; if left out, those with one difference do.")


def _choices(model: tuple[SeriesModel, ...] | None, options: EstimateOptions, index: str | None) -> Choices:
    """`model` is that of the cohort index, if that is the one asked for."""
    of_cohort = model[0] if model and index and index.casefold() == "gc" else None
    return Choices(model or (Named.RWD,), of_cohort, options.interventions, variance=options.variance)


def _check_differences(order: int) -> None:
    if not 0 <= order <= MOST_DIFFERENCES:
        raise InputError(f"differences is {order}. Give 0 to {MOST_DIFFERENCES}.")


@worksheet(Category.FORECASTING, example={"kt": FIT, "horizon": 10})
def KT_FORECAST(
    kt: IndexRange,
    horizon: int,
    model: SeriesModels | None = None,
    level: float = 0.95,
    options: ForecastOptions = ForecastOptions(),
) -> NamedColumns:
    """Forecasts of the period index with intervals: Year, kt, lower, upper, se. Several indices are numbered.

    "rwd" is a random walk with drift, multivariate for several indices. "auto" is the first row of KT_SELECT.
    "state-space" lets the drift itself wander. ARIMA is by exact maximum likelihood; with d = 0 it has a mean unless
    written ARIMA(p,0,q)-mean.

    Intervals count future shocks and the error of a drift. By default they leave out the error of the AR and MA
    coefficients, with or without "+drift", so are too narrow on a short series: option coefficient_error adds it.
    On real history, Lee-Carter's intervals were far too narrow for men; ENSEMBLE_FIT's have held.

    Excluded years are gaps: the forecast starts from the last year that has weight. Five-year periods go on in steps of
    five. In a fit of several populations, the fit's option specific says how a population's own index is forecast.

    Args:
        kt: A fit, or a table headed Year and kt (or kt1, kt2, ...). A table does not say which years the fit
            excluded: list them in option interventions.
        horizon: The number of years ahead, up to 300.
        model: "rwd" (default), "ARIMA(p,d,q)", "ARIMA(p,d,q)+drift", "auto" or "state-space". For one model to each
            index, give a range, or put "/" between them.
        level: The probability within the two-sided interval; 0.95 by default.
    """
    choices = _choices(model, options, options.index)
    return index_forecast(kt, horizon, options.with_intervals(choices), level, options.index)


@worksheet(Category.FORECASTING, example={"kt": FIT, "model": "ARIMA(0,1,1)+drift"}, slow=True)
def KT_MODEL(
    kt: IndexRange, model: SeriesModels | None = None, options: ModelOptions = ModelOptions()
) -> Rows | NamedColumns:
    """A fitted time-series model: Item, Value, se, t, with coefficients, likelihood, AIC, BIC and the Ljung-Box test.

    The moving-average polynomial is 1 + ma1 B + ..., and AIC and BIC count the variance. Ljung-Box's degrees of freedom
    are its lags less the ARMA coefficients. With several indices, each item starts with its index's name.

    Args:
        kt: A fit, or a table headed Year and kt (or kt1, kt2, ...).
        model: As in KT_FORECAST; "rwd" by default.
    """
    choices = _choices(model, options, options.index)
    chosen = chosen_model(kt, choices, options.index)
    if options.output is ModelOutput.RESIDUALS:
        if len(chosen.used) > 1:
            raise InputError('there are several series, and residuals are for one. Give option "index=kt1".')
        if options.lags is not None:
            raise InputError("option lags is for the summary, not the residuals. Leave it out.")
        return residual_table(chosen.used[0], chosen.label)
    effects = [intervention_effects(estimate) for estimate in chosen.used]
    return model_table(chosen.used, effects, options.lags)


@worksheet(Category.FORECASTING, example={"kt": FIT, "lags": 8}, slow=True)
def KT_IDENTIFY(
    kt: IndexRange, differences: int = 1, lags: int | None = None, options: IdentifyOptions = IdentifyOptions()
) -> Rows:
    """Correlograms (Lag, acf, pacf, lower, upper) beside ADF and KPSS tests at 0, 1 and 2 differences.

    A cut-off in the pacf suggests p, and one in the acf suggests q. Both tests allow for a constant, and the verdict is
    at 5%. KPSS's tables give p only from 0.01 to 0.1. Differences that touch an excluded year are left out.

    Args:
        kt: A fit, or a table of Year beside kt or any other series, such as KT_MODEL's residuals.
        differences: How often to difference for the correlograms; 1 by default, and 0 for residuals.
        lags: How many lags; 25 by default, or half the series if that is fewer.
    """
    _check_differences(differences)
    series = chosen_series(kt, options.interventions, options.index)
    left = correlogram(series, differences, lags, options.level)
    right = stationarity(series, range(max(differences, 2) + 1))
    return side_by_side(left | right)


@worksheet(Category.FORECASTING, example={"kt": FIT, "options": "max_p=1; max_q=1"}, slow=True)
def KT_SELECT(
    kt: IndexRange,
    differences: tuple[int, ...] = (),
    criterion: OrderCriterion = OrderCriterion.BIC,
    options: SelectOptions = SelectOptions(),
) -> Rows:
    """ARIMA orders ranked: Model, Differences, Rank, loglik, aic, aicc, bic, Delta, ljung_box_p, Note.

    Likelihoods are comparable only at equal differencing, so Rank and Delta start again for each. A fit at the edge of
    a unit root ranks last. Any Model can be given to KT_FORECAST as it stands.

    Args:
        kt: A fit, or a table headed Year and kt.
        differences: The orders of differencing, such as "1 2". By default the fewest that pass KPSS at 5%, and at least
            one where the drift is over two standard errors.
        criterion: "bic" (default), "aic" or "aicc".
    """
    for name, highest in (("max_p", options.max_p), ("max_q", options.max_q)):
        if not 0 <= highest <= HIGHEST_ORDER // 2:
            raise InputError(f"option {name} is {highest}. Give 0 to {HIGHEST_ORDER // 2}.")
    for order in differences:
        _check_differences(order)
    series = chosen_series(kt, options.interventions, options.index)
    rankings = [
        ranked_orders(series, order, criterion, (options.max_p, options.max_q), options.drift, Variance.ML)
        for order in dict.fromkeys(differences or (auto_differences(series),))
    ]
    return selection_table(rankings, criterion)
