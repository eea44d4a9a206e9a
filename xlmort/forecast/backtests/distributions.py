"""Scores of a forecast's whole distribution, and the distribution of an annuity's price."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from statistics import NormalDist
from typing import TypeAlias

import numpy as np

from xlmort.core.arrays import Floats, Ints, read_only
from xlmort.core.errors import InputError
from xlmort.core.surface import Surface
from xlmort.forecast.backtests.backtest import Trial
from xlmort.forecast.future import Future

Price: TypeAlias = Callable[[Surface, int, int, int], float]
"""The value of a temporary annuity from mx, the age, the first year and the term."""

USUAL_ANNUITY_AGE = 65
TAIL = 0.005  # the chance of an outcome beyond each of the far bounds
FAR_BOUND = NormalDist().inv_cdf(1 - TAIL)
BOUNDS = ("p0.5", "lower", "upper", "p99.5")
SCORES = ("Coverage", "Width", "Interval_score", "Above", "Below")
_PATHS = 4_000
_HIGHEST_LEVEL = 0.999
_NUDGE = 1e-4  # in standard deviations of one shock


def distribution_scores(bounds: Floats, actual: Floats, level: float, scale: Floats | float = 1.0) -> dict[str, float]:
    """Means over the outcomes that have bounds, which are (4, outcomes) in the order of `BOUNDS`.

    The interval score is Gneiting and Raftery's: the width, plus 2 / (1 - level) times any miss. It and the width are
    divided by `scale`.
    """
    lowest, lower, upper, highest = bounds
    miss = np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0)
    scores = (upper - lower + 2 / (1 - level) * miss) / scale
    each = np.array([miss == 0, (upper - lower) / scale, scores, actual > highest, actual < lowest])
    scored = ~np.isnan(scores)
    return dict(zip(SCORES, each[:, scored].mean(axis=1).tolist(), strict=True)) if scored.any() else {}


@dataclass(frozen=True)
class ScoredAnnuity:
    """Paid yearly in arrears from the first forecast year. With no `term`, for as long as its cohort is scored."""

    price: Price
    interest: float
    age: int | None = None
    term: int | None = None

    def on(self, trial: Trial) -> "AnnuityTrial | None":
        """None where the data do not show the outcome."""
        actual, ages = trial.actual.rates, trial.actual.ages
        oldest, age = ages.last - ages.open, self.age
        if age is None:
            age = USUAL_ANNUITY_AGE if ages.first <= USUAL_ANNUITY_AGE <= oldest else ages.first
        elif not ages.first <= age <= oldest:
            raise InputError(f"option annuity_age is {age}, but the fitted ages are {ages}. Give one of those.")
        steps = np.arange(max(oldest - age + 1, 0))
        if self.term is not None and not 1 <= self.term <= len(steps):
            raise InputError(
                f"option annuity_term is {self.term}, but the fitted ages are {ages}. Give 1 to {len(steps)} at age "
                f"{age}."
            )
        rows, columns = ages.locate(age + steps), actual.years.locate(trial.past.years.last + 1 + steps)
        seen = int(
            np.logical_and.accumulate((rows >= 0) & (columns >= 0) & ~np.isnan(actual.values[rows, columns])).sum()
        )
        term = self.term or seen
        if not 0 < term <= seen or not ages.is_contiguous:
            return None
        found = AnnuityTrial(self, trial, age, rows[:term], columns[:term])
        return found if found.actual > 0 else None


@dataclass(frozen=True, eq=False)
class AnnuityTrial:
    """One window's annuity. `rows` and `columns` are the cell of the actual data that its cohort meets in each year."""

    annuity: ScoredAnnuity
    trial: Trial
    age: int
    rows: Ints
    columns: Ints

    @property
    def term(self) -> int:
        return len(self.rows)

    def _value(self, rates: Surface) -> float:
        return self.annuity.price(rates, self.age, self.trial.past.years.last + 1, self.term)

    @cached_property
    def actual(self) -> float:
        return self._value(self.trial.actual.rates)

    @cached_property
    def forecast(self) -> float:
        return self._value(self.trial.forecast)

    def bounds(self, level: float, noise: bool) -> Floats:
        """The quantiles of `BOUNDS`, with the chance `level` between the inner two; NaN if the model gives none.

        They are read from a fixed sample of the cohort's log rates. The one combination of those that moves the price
        most takes evenly spaced quantiles, which leaves little to chance.
        """
        trial, future = self.trial, self.trial.prediction.future
        if future is None:
            return np.full(len(BOUNDS), np.nan)
        if level > _HIGHEST_LEVEL:
            raise InputError(f"option level is {level:g}, too far out for an annuity. Give up to {_HIGHEST_LEVEL}.")
        cells = self.rows, self.columns
        covariance = _log_rate_covariance(future, self.rows, trial.columns[self.columns])
        if noise:  # grouped data keep a cohort in one cell for several years
            same = np.equal.outer(self.rows, self.rows) & np.equal.outer(self.columns, self.columns)
            covariance = covariance + same * trial.noise[cells]
        mx = trial.forecast.values[cells]

        def payments(rates: Floats) -> Floats:
            return np.exp(-np.cumsum(rates + math.log1p(self.annuity.interest), axis=0))

        slopes = -mx * np.cumsum(payments(mx)[::-1])[::-1]
        sd = math.sqrt(max(float(slopes @ covariance @ slopes), 0.0))
        step = covariance @ slopes / sd if sd else np.zeros(self.term)
        sizes, shapes = np.linalg.eigh(covariance - np.outer(step, step))
        root = (shapes * np.sqrt(np.maximum(sizes, 0.0))) @ shapes.T
        moves = np.column_stack((step, root)) @ _normals(self.term)
        values = payments(mx[:, None] * np.exp(np.minimum(moves, 50))).sum(axis=0) / payments(mx).sum()
        chances = TAIL, (1 - level) / 2, (1 + level) / 2, 1 - TAIL
        return self.forecast * np.quantile(values, chances, method="hazen")


@lru_cache(maxsize=8)
def _normals(count: int) -> Floats:
    """(1 + count, paths) standard normals, of which the first are evenly spaced quantiles."""
    even = [NormalDist().inv_cdf((path + 0.5) / _PATHS) for path in range(_PATHS)]
    return read_only(np.vstack((even, np.random.default_rng(1).standard_normal((count, _PATHS)))))


def _log_rate_covariance(future: Future, rows: Ints, columns: Ints) -> Floats:
    """(cells, cells), to first order in the shocks."""
    count = future.shock_count + future.drift_count
    shocks = _NUDGE * np.eye(count + 1, count, -1)
    scenarios = future.scenarios(shocks[:, : future.shock_count], shocks[:, future.shock_count :])
    logs = np.log(np.maximum(future.rates_at(scenarios, rows, columns), 1e-300))
    loads = (logs[1:] - logs[0]) / _NUDGE
    return loads.T @ loads


def annuity_scores(found: Sequence[AnnuityTrial], level: float, noise: bool) -> dict[str, float]:
    """Widths and interval scores are shares of the outcome."""
    actual = np.array([each.actual for each in found])
    bounds = np.array([each.bounds(level, noise) for each in found]).reshape(len(found), len(BOUNDS)).T
    return distribution_scores(bounds, actual, level, actual)
