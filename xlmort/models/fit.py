"""A fitted model: all that its parameter sheet holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import Protocol

import numpy as np

from xlmort.core.arrays import Bools, Floats
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import warn
from xlmort.models.ensemble.mixture import TrendMixture


class Link(StrEnum):
    LOG = "log"  # the predictor is ln m
    LOGIT = "logit"  # the predictor is logit q

    def to_mx(self, predictor: Floats) -> Floats:
        """Central rates; a logit model's q becomes -ln(1 - q)."""
        return np.exp(predictor) if self is Link.LOG else np.log1p(np.exp(np.minimum(predictor, 700.0)))

    def from_mx(self, mx: Floats) -> Floats:
        return np.log(mx) if self is Link.LOG else np.log(np.expm1(mx))


@dataclass(frozen=True, eq=False)
class CohortTerm:
    """b0(x) g(t - x). `gc` is NaN for cohorts that were given no weight."""

    loading: Floats  # (ages,)
    cohorts: Axis
    gc: Floats  # (cohorts,)


@dataclass(frozen=True, eq=False)
class FutureIndices:
    """The period indices in the years that follow the data."""

    years: Axis
    kt: Floats  # (terms, years)


@dataclass(frozen=True)
class FitStatistics:
    """How well a model fits its data. Each is NaN where a typed sheet does not state it."""

    npar: float
    nobs: float
    deviance: float
    loglik: float
    aic: float
    bic: float
    dispersion: float


class FitGroup(Protocol):
    """The fits of several populations, made together."""

    @property
    def fits(self) -> Mapping[str, "Fit"]: ...

    @property
    def leader(self) -> str | None: ...

    def member(self, population: str | None) -> "Fit": ...


class _OnePopulation:
    """A fit's place among others. It stands alone, unless a subclass has fields of these names."""

    group: FitGroup | None = None
    population: str = ""

    @property
    def populations(self) -> tuple[str, ...]:
        """All those that were fitted with this one; none if it stands alone."""
        return () if self.group is None else tuple(self.group.fits)

    @property
    def follows(self) -> str | None:
        """The other population, if any, whose projected rates this one may not overtake."""
        return None if self.group is None or self.group.leader == self.population else self.group.leader

    def sibling(self, population: str) -> "Fit":
        if self.group is None:
            raise InputError(f'the fit has one population, so there is no "{population}". Use MULTI_FIT for several.')
        return self.group.member(population)


@dataclass(frozen=True, eq=False)
class Fit(_OnePopulation):
    """link(rate - floor) = ax + sum over terms of bx kt + the cohort term.

    Fixed age functions, such as those of CBD, are held in `bx` like fitted ones, and a model without a(x) has zeros.
    """

    model: str
    ages: Axis
    years: Axis
    ax: Floats  # (ages,)
    bx: Floats  # (ages, terms)
    kt: Floats  # (terms, years)
    link: Link = Link.LOG
    cohort: CohortTerm | None = None
    last_rates: Floats | None = None  # (ages,) observed mx in the last year with weight, for the actual jump-off
    floor: float = 0.0
    excluded_years: tuple[int, ...] = ()  # given no weight: their kt are bridged, and are not evidence for a forecast
    items: Mapping[str, float | str] = field(default_factory=dict)  # settings and statistics, in the sheet's order
    warnings: tuple[str, ...] = ()
    future: FutureIndices | None = None  # only where fitting and forecasting are one step (P-splines)
    mixture: TrendMixture | None = None  # only where the fit sets its own trend and risks (the ensemble)

    @property
    def weighted_years(self) -> Bools:
        """(years,) False for a year, or a period, that was given no weight."""
        weighted = np.ones(len(self.years), dtype=bool)
        if self.excluded_years:
            found = self.years.locate(self.excluded_years)
            weighted[found[found >= 0]] = False
        return weighted

    @property
    def statistics(self) -> FitStatistics:
        stated = (self.items.get(each.name) for each in fields(FitStatistics))
        return FitStatistics(*(value if isinstance(value, int | float) else np.nan for value in stated))


def warned(fit: Fit) -> Fit:
    """Give the fit's warnings, as every function does that makes a fit or takes one."""
    for message in fit.warnings:
        warn(message)
    return fit


def warn_of_each(fits: Mapping[str, Fit]) -> None:
    """Give the warnings of several fits, each under its name. One that they all have is given once, with no name."""
    for name, fit in fits.items():
        for message in fit.warnings:
            if not all(message in other.warnings for other in fits.values()):
                warn(f"{name}: {message}")
            elif name == next(iter(fits)):
                warn(message)
