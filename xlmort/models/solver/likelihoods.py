"""How far a predictor is from the data: Poisson or binomial deaths, or Gaussian errors on the link's scale.

Arrays are (ages, years). A cell with no weight has zeros for its data, and adds nothing to any sum.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from xlmort.core.arrays import Bools, Floats, Ints
from xlmort.core.errors import InputError
from xlmort.models.experience import Experience
from xlmort.models.fit import Link

_TINY = 1e-300
_STIRLING_FROM = 20.0


def _stirling_remainder(x: Floats) -> Floats:
    """ln Gamma(x + 1) less x ln x - x + ln(2 pi x) / 2."""
    inverse = 1 / x
    r = inverse * inverse
    return (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r * (1 / 1680)))) * inverse


def log_factorial(x: Floats) -> Floats:
    """ln Gamma(x + 1) to rounding error, without the cost of importing SciPy."""
    z = np.maximum(x, _STIRLING_FROM)
    values = (z + 0.5) * np.log(z) - z + 0.5 * math.log(2 * math.pi) + _stirling_remainder(z)
    small = x < _STIRLING_FROM
    if small.any():
        values[small] = [math.lgamma(each + 1) for each in x[small].tolist()]
    return values


def _x_log(x: Floats, y: Floats) -> Floats:
    """x ln y, which is 0 where both are."""
    return x * np.log(np.maximum(y, _TINY))


@dataclass(frozen=True, eq=False)
class Evaluation:
    """Each cell's deviance, and the slope and expected curvature of its log-likelihood in the predictor."""

    deviances: Floats
    scores: Floats
    weights: Floats

    @property
    def deviance(self) -> float:
        return float(self.deviances.sum())


@dataclass(frozen=True, eq=False)
class Likelihood(ABC):
    name: ClassVar[str]
    cells: Bools

    @cached_property
    def _unweighted(self) -> Ints:
        return (~self.cells).ravel().nonzero()[0]

    def where_weighted(self, values: Floats) -> Floats:
        """With 0 in the cells that have no weight."""
        if len(self._unweighted):
            values = values.copy()
            values.put(self._unweighted, 0.0)
        return values

    @abstractmethod
    def at(self, predictor: Floats) -> Evaluation: ...

    @abstractmethod
    def loglik(self, deviance: float) -> float: ...

    @abstractmethod
    def crude(self) -> tuple[Floats, Floats]:
        """The data on the predictor's scale, finite everywhere, and their weights: a place to start from."""

    @property
    @abstractmethod
    def rounding(self) -> float:
        """A change in the deviance that is too small to mean anything."""


def _steadied(deaths: Floats, exposures: Floats) -> Floats:
    """Crude rates with half a death added at the age's own rate, so that none is zero."""
    by_age = (deaths.sum(axis=1, keepdims=True) + 1e-9) / (exposures.sum(axis=1, keepdims=True) + 1e-6)
    return (deaths + 0.5) / (exposures + 0.5 / by_age)


@dataclass(frozen=True, eq=False)
class Poisson(Likelihood):
    """Deaths have the mean E (floor + exp(predictor))."""

    name = "poisson"
    deaths: Floats
    exposures: Floats
    floor: float = 0.0

    @cached_property
    def _log_rates(self) -> Floats:
        exposures = np.where(self.cells, self.exposures, 1.0) if len(self._unweighted) else self.exposures
        return np.log(np.maximum(self.deaths, _TINY) / exposures)

    @cached_property
    def rounding(self) -> float:
        return 1e-14 * float(self.deaths.sum())

    def at(self, predictor: Floats) -> Evaluation:
        log_rates = self.where_weighted(predictor)
        rates, slope = np.exp(log_rates), None
        if self.floor:
            slope, rates = rates / (rates + self.floor), rates + self.floor
            log_rates = np.log(rates)
        fitted = self.exposures * rates
        excess = self.deaths - fitted
        deviances = 2 * (self.deaths * (self._log_rates - log_rates) - excess)
        if slope is None:
            return Evaluation(deviances, excess, fitted)
        return Evaluation(deviances, excess * slope, fitted * slope**2)

    def loglik(self, deviance: float) -> float:
        many = self.deaths[is_many := self.deaths >= _STIRLING_FROM]
        saturated = -float(np.log(2 * math.pi * many).sum() / 2 + _stirling_remainder(many).sum())
        if np.count_nonzero(few := self.deaths[~is_many]):
            saturated += float((_x_log(few, few) - few - log_factorial(few)).sum())
        return saturated - deviance / 2

    def crude(self) -> tuple[Floats, Floats]:
        rates = _steadied(self.deaths, self.exposures)
        return np.log(np.maximum(rates - self.floor, rates / 10) if self.floor else rates), self.exposures * rates


@dataclass(frozen=True, eq=False)
class Binomial(Likelihood):
    """Each of the `lives`, E + D/2, dies with a probability whose logit is the predictor."""

    name = "binomial"
    deaths: Floats
    lives: Floats

    @cached_property
    def _saturated(self) -> Floats:
        crude = self.deaths / np.where(self.cells, self.lives, 1.0)
        return _x_log(self.deaths, crude) + _x_log(self.lives - self.deaths, 1 - crude)

    @cached_property
    def rounding(self) -> float:
        return 1e-14 * float(self.deaths.sum())

    def at(self, predictor: Floats) -> Evaluation:
        logits = self.where_weighted(predictor)
        odds = np.exp(logits)
        fitted = self.lives * odds / (1 + odds)
        deviances = 2 * (self._saturated - self.deaths * logits + self.lives * np.log1p(odds))
        return Evaluation(deviances, self.deaths - fitted, fitted / (1 + odds))

    def loglik(self, deviance: float) -> float:
        lives, deaths = self.lives[self.cells].round(), self.deaths[self.cells].round()
        choices = log_factorial(lives) - log_factorial(deaths) - log_factorial(lives - deaths)
        return float(self._saturated.sum() + choices.sum()) - deviance / 2

    def crude(self) -> tuple[Floats, Floats]:
        q = np.minimum(_steadied(self.deaths, self.lives), 0.99)
        return np.log(q / (1 - q)), self.lives * q * (1 - q)


@dataclass(frozen=True, eq=False)
class Gaussian(Likelihood):
    """Weighted least squares. The deviance is the sum of squares."""

    name = "gaussian"
    observed: Floats
    weights: Floats

    @cached_property
    def rounding(self) -> float:
        return 1e-16 * float(self.weights.sum())

    def at(self, predictor: Floats) -> Evaluation:
        errors = np.where(self.cells, self.observed - predictor, 0.0)
        return Evaluation(self.weights * errors**2, self.weights * errors, self.weights)

    def loglik(self, deviance: float) -> float:
        count = int(self.cells.sum())
        return -count / 2 * (math.log(2 * math.pi * max(deviance / count, _TINY)) + 1)

    def crude(self) -> tuple[Floats, Floats]:
        return self.observed, self.weights


def likelihood_of(experience: Experience, cells: Bools, link: Link, floor: float = 0.0) -> Likelihood:
    """Poisson or binomial, by the link, where there are exposures; otherwise Gaussian."""
    if experience.deaths is None or experience.exposures is None:
        return least_squares(experience, cells, link, floor, "a fit without exposures")
    deaths, exposures = experience.deaths, experience.exposures
    if np.count_nonzero(cells) < cells.size:
        deaths, exposures = deaths * cells, exposures * cells
    if link is Link.LOG:
        return Poisson(cells, deaths, exposures, floor)
    if (over := deaths > 2 * exposures * (1 + 1e-12)).any():
        raise InputError(
            f"data has more deaths than lives (exposure plus half the deaths) at {experience.rates.place(over)}, "
            "which the logit link cannot fit. Choose younger ages, or set link=log."
        )
    return Binomial(cells, deaths, np.maximum(exposures + deaths / 2, deaths))


def least_squares(
    experience: Experience, cells: Bools, link: Link, floor: float, taker: str, by_deaths: bool = False
) -> Gaussian:
    """Errors in link(m - floor), weighted equally or `by_deaths`. `taker` is what takes logs, for a refusal."""
    rates = experience.rates.values
    if by_deaths:
        cells = cells & (rates > 0)
    if (low := cells & (rates <= floor)).any():
        place = experience.rates.place(low)
        if floor:
            raise InputError(f"data has a rate at or below the floor at {place}. Lower option floor.")
        method = ' and use "poisson"' if taker.startswith("method") else ""
        cure = f"Give exposures{method}." if experience.deaths is None else 'Use "poisson".'
        raise InputError(f"data has a zero rate at {place}, and {taker} takes logs. {cure}")
    observed = np.where(cells, link.from_mx(np.where(cells, np.minimum(rates, 700.0) - floor, 1.0)), 0.0)
    weights = experience.deaths if by_deaths and experience.deaths is not None else 1.0
    return Gaussian(cells, observed, np.where(cells, weights, 0.0))
