"""The time-series choices as arguments and options."""

from dataclasses import dataclass, replace
from typing import Annotated, TypeAlias

from xlmort.core.errors import InputError
from xlmort.data.cells import Rows, error_in, is_blank, text_of
from xlmort.forecast.choices import Choices, JumpOff, Named, SeriesModel, Variance, parse_model
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Reader

_USUAL_MODELS = ("rwd", "auto", "state-space", "ARIMA(0,1,1)+drift", "ARIMA(1,1,0)+drift", "ARIMA(0,2,2)")


def _read_models(rows: Rows) -> tuple[SeriesModel, ...]:
    """One in each cell, or several in a text with "/" between them."""
    cells = [cell for row in rows for cell in row if not is_blank(cell)]
    if error := next(filter(None, map(error_in, cells)), None):
        raise InputError(f"holds the error {error.code}. Correct that cell.")
    return tuple(parse_model(text.strip()) for cell in cells for text in text_of(cell).split("/"))


SeriesModels: TypeAlias = Annotated[
    tuple[SeriesModel, ...], Reader(_read_models, takes_range=True, choices=_USUAL_MODELS)
]
OneSeriesModel: TypeAlias = Annotated[
    SeriesModel, Reader(lambda cell: parse_model(text_of(cell)), choices=_USUAL_MODELS)
]


@dataclass(frozen=True)
class InterventionOptions:
    interventions: tuple[int, ...] = option(
        (), "Shock years, such as 1918 2020-2021. Each gets a dummy, so it moves neither the trend nor the interval."
    )


@dataclass(frozen=True)
class EstimateOptions(InterventionOptions):
    variance: Variance | None = option(
        None, "The divisor of the shocks' variance; unbiased for rwd and the cohort index, and otherwise ml."
    )


@dataclass(frozen=True)
class IntervalOptions:
    drift_error: bool = option(True, "Whether intervals include the error of the estimated drift.")
    coefficient_error: bool = option(
        False, "Widen intervals for the error of the AR and MA coefficients and of the variance; for p + q up to 3."
    )

    def with_intervals(self, choices: Choices) -> Choices:
        return replace(choices, drift_error=self.drift_error, coefficient_error=self.coefficient_error)


@dataclass(frozen=True)
class TimeSeriesOptions(EstimateOptions):
    """For a function that forecasts a fit on the way to its result."""

    kt_model: SeriesModels | None = option(
        None, 'The model of the period indices, as in KT_FORECAST; rwd if left out. "/" separates one for each index.'
    )
    cohort_model: OneSeriesModel | None = option(None, "The model of the cohort index; ARIMA(1,1,0)+drift if left out.")

    def choices(self, jump_off: JumpOff = JumpOff.FITTED, drift_error: bool = True) -> Choices:
        models = self.kt_model or (Named.RWD,)
        return Choices(models, self.cohort_model, self.interventions, drift_error, self.variance, jump_off)


@dataclass(frozen=True)
class FutureOptions(TimeSeriesOptions):
    jump_off: JumpOff = option(JumpOff.FITTED, "Start from the last year's fitted rates, or from its actual ones.")

    def future_choices(self) -> Choices:
        return self.choices(self.jump_off)
