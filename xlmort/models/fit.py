"""A fitted model: all that its parameter sheet holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from xlmort.core.arrays import Bools, Floats
from xlmort.core.axes import Axis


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


@dataclass(frozen=True, eq=False)
class Fit:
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

    @property
    def weighted_years(self) -> Bools:
        """(years,) False for a year, or a period, that was given no weight."""
        weighted = np.ones(len(self.years), dtype=bool)
        if self.excluded_years:
            found = self.years.locate(self.excluded_years)
            weighted[found[found >= 0]] = False
        return weighted
