"""Projected rates and life expectancy."""

from dataclasses import dataclass

from xlmort.core.errors import InputError
from xlmort.core.named_columns import NamedColumns
from xlmort.core.surface import Sex, Surface
from xlmort.forecast.choices import JumpOff
from xlmort.forecast.expectancy import ExpectancyRequest, IntervalMethod, expectancy_forecast
from xlmort.forecast.projection import GivenForecast, Path, project
from xlmort.functions.catalogue.models.fits import FIT
from xlmort.functions.layouts.closure import ClosureAgeOptions
from xlmort.functions.layouts.lives import LifeOptions
from xlmort.functions.layouts.models.forecast import FutureOptions, IntervalOptions, TimeSeriesOptions
from xlmort.functions.layouts.models.indices import ForecastRange
from xlmort.functions.layouts.models.populations import PopulationFitRange
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.tables.closure.closing import Closure
from xlmort.tables.lives import Basis
from xlmort.tables.survival.intervals import ConversionMethod


@dataclass(frozen=True)
class ProjectionOptions(TimeSeriesOptions):
    history: bool = option(False, "Put the fitted years before the future ones.")
    level: float | None = option(None, "The probability between the lower and upper paths; 0.95 if left out.")
    drift_error: bool | None = option(None, "Whether those paths include the error of the drift; they do if left out.")


@dataclass(frozen=True)
class ExpectancyForecastOptions(FutureOptions, IntervalOptions, ClosureAgeOptions):
    close: bool = option(False, "Close by Kannisto even where the last age is open; other fits are always closed.")
    method: ConversionMethod = option(ConversionMethod.STANDARD, "How mx becomes qx, as in LIFE_TABLE.")
    sex: Sex = option(Sex.TOTAL, "Whose rule gives a0, as in LIFE_TABLE.")
    a0: float | None = option(None, "The fraction of the first year lived by infants who die; by rule if left out.")
    intervals: IntervalMethod = option(IntervalMethod.AUTO, "auto simulates only where it must.")
    paths: int | None = option(None, "The number of paths, where intervals are simulated; 2,000 if left out.")
    seed: int | None = option(None, "The seed, where intervals are simulated; 1 if left out.")


@worksheet(Category.FORECASTING, example={"fit": FIT})
def PROJECT_RATES(
    fit: PopulationFitRange,
    forecast: ForecastRange | None = None,
    jump_off: JumpOff = JumpOff.FITTED,
    path: Path = Path.CENTRAL,
    options: ProjectionOptions = ProjectionOptions(),
) -> Surface:
    """Projected central death rates: an mx matrix of future years, for any fitted model.

    Central rates are the rates at the mean of the indices. Cohorts born after the last one estimated follow option
    cohort_model. A lower kt means lighter mortality wherever bx is positive. Rates stop at 40, which stands for q = 1.
    Lee-Carter's projections made men's annuities too cheap on real history; ENSEMBLE_FIT's came closer.

    Args:
        fit: A parameter sheet, such as LC_FIT, MORT_FIT or MULTI_FIT returns.
        forecast: A number of years, or KT_FORECAST's table, or a typed Year and kt. By default, a random walk with
            drift until the youngest age is 120.
        jump_off: "fitted" (default) starts from the last year's fitted rates, and "actual" from its observed ones.
        path: "central" (default), or the "lower" or "upper" bound of kt, for one period index or an ensemble.
    """
    unused: dict[str, object] = {}
    if isinstance(forecast, GivenForecast):
        unused = {"kt_model": options.kt_model, "interventions": options.interventions or None}
        unused |= {"variance": None if fit.cohort else options.variance}
    if isinstance(forecast, GivenForecast) or path is Path.CENTRAL:
        unused |= {"level": options.level, "drift_error": options.drift_error}
    for name in (name for name, value in unused.items() if value is not None):
        if isinstance(forecast, GivenForecast):
            raise InputError(f"option {name} would be unused, as forecast is a table. Give it to KT_FORECAST.")
        raise InputError(f'option {name} would be unused on the central path. Set path to "lower" or "upper".')
    choices = options.choices(jump_off, options.drift_error is not False)
    return project(fit, forecast, choices, path, 0.95 if options.level is None else options.level, options.history)


PROJECTED = PROJECT_RATES.example_range("projected", "Projected death rates of Danish men, from PROJECT_RATES")


@worksheet(Category.FORECASTING, example={"fit": FIT, "age": 65, "horizon": 10}, slow=True)
def LIFE_EXPECTANCY_FORECAST(
    fit: PopulationFitRange,
    age: int,
    horizon: int,
    basis: Basis = Basis.PERIOD,
    level: float = 0.95,
    options: ExpectancyForecastOptions = ExpectancyForecastOptions(),
) -> NamedColumns:
    """Complete life expectancy in each future year, with its interval: Year, ex, lower, upper.

    ex is on the central projection, closed as CLOSE_TABLE would unless the fit's last age is open. The bounds are
    quantiles of life expectancy itself, and reflect the error of the indices but not that of ax and bx. If ex lies
    beyond one, that bound is moved out to ex, with a warning.

    With one index and no cohort term, period bounds are exact whatever the signs of bx, and cohort bounds need no
    simulation if bx has one sign. Other cases are simulated.

    On real history, Lee-Carter's intervals were far too narrow for men; ENSEMBLE_FIT's have held.

    Args:
        fit: A parameter sheet, such as LC_FIT, MORT_FIT or MULTI_FIT returns.
        age: A whole age, or the first age of a group.
        horizon: The number of years ahead.
        basis: "period" (default) reads each year's rates; "cohort" follows those who have this age in that year.
        level: The probability within the two-sided interval; 0.95 by default.
    """
    placed = options.close or options.fit_ages is not None or options.from_age is not None
    question = ExpectancyRequest(
        age,
        horizon,
        basis,
        level,
        LifeOptions(method=options.method, sex=options.sex, a0=options.a0).reading(None, basis).conversion,
        Closure(fit_ages=options.fit_ages, from_age=options.from_age) if placed else None,
        options.intervals,
        options.paths,
        options.seed,
    )
    return expectancy_forecast(fit, question, options.with_intervals(options.future_choices()))
