"""The time-series choices behind a forecast. Projection, backtests and simulation all take the same ones."""

import re
from dataclasses import dataclass
from enum import StrEnum
from typing import TypeAlias

from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError

HIGHEST_ORDER = 8
MOST_DIFFERENCES = 3
_ARIMA = re.compile(r"(?:arima)?\((\d{1,3}),(\d{1,3}),(\d{1,3})\)(\+drift|withdrift|-mean)?")


class Named(StrEnum):
    RWD = "rwd"
    AUTO = "auto"
    STATE_SPACE = "state-space"


@dataclass(frozen=True)
class Order:
    """ARIMA(p,d,q). `drift` is a constant in the differences, or with d = 0 a linear trend about the `mean`."""

    p: int
    d: int
    q: int
    drift: bool = False
    mean: bool = True  # applies only with d = 0

    @property
    def constants(self) -> int:
        """How many of a mean and a drift it has."""
        return (self.d == 0 and self.mean) + self.drift

    def __str__(self) -> str:
        return f"ARIMA({self.p},{self.d},{self.q})" + ("+drift" if self.drift else "" if self.mean else "-mean")


SeriesModel: TypeAlias = Named | Order
AR1 = Order(1, 0, 0)
COHORT_MODEL = Order(1, 1, 0, drift=True)


class Variance(StrEnum):
    ML = "ml"  # the sum of squares over the number of observations
    UNBIASED = "unbiased"  # over that number less the coefficients estimated


class OrderCriterion(StrEnum):
    BIC = "bic"
    AIC = "aic"
    AICC = "aicc"


class JumpOff(StrEnum):
    FITTED = "fitted"
    ACTUAL = "actual"


@dataclass(frozen=True)
class Choices(TakesChoices):
    """`models` holds one model for every period index, or one for each."""

    models: tuple[SeriesModel, ...] = (Named.RWD,)
    cohort_model: SeriesModel | None = None  # None is COHORT_MODEL
    interventions: tuple[int, ...] = ()
    drift_error: bool = True
    variance: Variance | None = None  # None is unbiased for the random walk and the cohort index, otherwise ML
    jump_off: JumpOff = JumpOff.FITTED
    coefficient_error: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.coefficient_error and not self.drift_error:
            raise InputError("option coefficient_error includes the error of the drift. Leave drift_error out.")


def parse_model(text: str) -> SeriesModel:
    """Such as "rwd" or "ARIMA(0,1,1)+drift". A refusal reads on from the argument's name."""
    plain = re.sub(r"[\s_]+", "", text.casefold())
    for name in Named:
        if plain.replace("-", "") == name.replace("-", ""):
            return name
    if plain in ("ar1", "ar(1)"):
        return AR1
    match = _ARIMA.fullmatch(plain)
    if not match:
        raise InputError(
            f'is "{text[:40]}", which is not a time-series model. '
            "Choose from: rwd, ARIMA(p,d,q), ARIMA(p,d,q)+drift, auto, state-space."
        )
    p, d, q = map(int, match.groups()[:3])
    if max(p, q) > HIGHEST_ORDER or d > MOST_DIFFERENCES:
        raise InputError(f'is "{text}". Give p and q up to {HIGHEST_ORDER}, and d up to {MOST_DIFFERENCES}.')
    if match[4] == "-mean" and d:
        raise InputError(f'is "{text}", but a differenced series has no mean to drop. Leave "-mean" out.')
    return Order(p, d, q, drift=match[4] in ("+drift", "withdrift"), mean=match[4] != "-mean")
