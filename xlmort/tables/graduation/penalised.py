"""Penalised fits of one curve of rates, and the choice of how much to smooth."""

import math
from dataclasses import dataclass
from enum import StrEnum
from functools import partial

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.core.penalised import LambdaSearch, PenalisedProblem
from xlmort.tables.graduation.observed import deviance_residuals


class GraduationCriterion(StrEnum):
    BIC = "bic"
    AIC = "aic"
    GCV = "gcv"


@dataclass(frozen=True, eq=False)
class SmoothFit:
    coefficients: Floats
    mx: Floats
    weight: float
    deviance: float
    dimension: float
    inverse: Floats  # of B'W B + P


@dataclass(frozen=True, eq=False)
class _ExpectedDeaths:
    rates: Floats
    expected: Floats
    deviance: float


class _CurveProblem(PenalisedProblem[_ExpectedDeaths]):
    most_steps = 200

    def __init__(self, basis: Floats, penalty: Floats, deaths: Floats, exposures: Floats) -> None:
        self.basis, self.penalty, self.deaths, self.exposures = basis, penalty, deaths, exposures
        self.rounding = 1e-13 * float(deaths.sum() + np.abs(penalty).sum())
        self.seen = exposures > 0

    def fitted(self, coefficients: Floats) -> _ExpectedDeaths:
        logs = np.minimum(np.maximum(self.basis @ coefficients, -200), 20)
        rates = np.exp(logs)
        expected = self.exposures * rates
        return _ExpectedDeaths(rates, expected, 2 * float(expected.sum() - self.deaths @ logs))  # less a constant

    def slopes(self, fitted: _ExpectedDeaths) -> tuple[Floats, Floats]:
        return self.basis.T @ (self.deaths - fitted.expected), (self.basis.T * fitted.expected) @ self.basis

    def reach(self, step: Floats) -> float:
        return float(np.abs(self.basis @ step)[self.seen].max())

    def share_allowed(self, reach: float) -> float:
        return 1 / max(reach, 1.0)


@dataclass(frozen=True, eq=False)
class CurveSmoother:
    """Minimises deviance + weight a'P a, where B a is ln m, or m itself if not `on_logs`.

    `sizes` holds the exposures if `counted`, else 1; it is 0 at an age with no data. The deviance is Poisson for
    counts on the log scale, and otherwise a sum of squares weighted by `sizes` over their mean.
    """

    basis: Floats
    penalty: Floats
    mx: Floats
    sizes: Floats
    counted: bool
    on_logs: bool = True

    @property
    def poisson(self) -> bool:
        return self.counted and self.on_logs

    @property
    def count(self) -> int:
        return int((self.sizes > 0).sum())

    @property
    def _weights(self) -> Floats:
        return self.mx * self.sizes if self.poisson else self.sizes / self.sizes[self.sizes > 0].mean()

    def _solved(self, weights: Floats, target: Floats, weight: float) -> tuple[Floats, Floats, float]:
        weighted = self.basis.T * weights
        information = weighted @ self.basis
        try:
            inverse = np.asarray(np.linalg.inv(information + weight * self.penalty), dtype=float)
        except np.linalg.LinAlgError:
            raise InputError("the graduation has too little data for this smoothing. Change option lambda.") from None
        return inverse @ (weighted @ target), inverse, float((inverse * information).sum())

    def fit(self, weight: float, start: Floats | None = None) -> SmoothFit:
        seen = self.sizes > 0
        if not self.poisson:
            y = np.log(np.where(seen, self.mx, 1.0)) if self.on_logs else self.mx
            coefficients, inverse, dimension = self._solved(self._weights, y, weight)
            curve = self.basis @ coefficients
            rates = np.exp(curve.clip(-300, 300)) if self.on_logs else curve
            return SmoothFit(coefficients, rates, weight, float(self._weights @ (y - curve) ** 2), dimension, inverse)
        deaths = self.mx * self.sizes
        if start is None:
            crude = np.log((deaths + 0.1) / np.where(seen, self.sizes, 1))
            start = self._solved(seen * (deaths + 0.1), crude, weight)[0]
        problem = _CurveProblem(self.basis, weight * self.penalty, deaths, self.sizes)
        if (found := problem.minimise(start)) is None:
            raise InputError("the graduation did not converge. Give another lambda, or ages that have deaths.")
        inverse = np.asarray(np.linalg.inv(found.information + problem.penalty), dtype=float)
        deviance = float((deviance_residuals(deaths[seen], found.fitted.expected[seen]) ** 2).sum())
        dimension = float((inverse * found.information).sum())
        return SmoothFit(found.coefficients, found.fitted.rates, weight, deviance, dimension, inverse)

    def score(self, fit: SmoothFit, criterion: GraduationCriterion) -> float:
        n = self.count
        if criterion is GraduationCriterion.GCV:  # inflated by 1.4 (Kim and Gu), as plain GCV now and then interpolates
            spare = n - 1.4 * fit.dimension
            return n * fit.deviance / spare**2 if spare > 0.1 else math.inf
        return fit.deviance + (2 if criterion is GraduationCriterion.AIC else math.log(n)) * fit.dimension

    def best(self, criterion: GraduationCriterion | None) -> SmoothFit:
        """Search lambda by powers of ten from smooth to rough, then by halving the step around the best."""
        if not self.poisson and criterion not in (None, GraduationCriterion.GCV):
            raise InputError(f"option criterion is {criterion}, which needs exposures and the log scale. Use gcv.")
        chosen = criterion or (GraduationCriterion.BIC if self.poisson else GraduationCriterion.GCV)
        score = partial(self.score, criterion=chosen)
        unit = float((self.basis**2).sum(axis=1) @ self._weights / np.trace(self.penalty))
        search = LambdaSearch(self.fit, score)

        def is_hopeless(fit: SmoothFit) -> bool:
            """Whether the parameters alone cost more than the best fit."""
            return chosen is not GraduationCriterion.GCV and score(fit) - fit.deviance > search.best_score

        roughest = search.descend((unit * 10.0**power for power in range(6, -5, -1)), is_hopeless)
        assert search.best is not None
        for step in (0.5, 0.25, 0.125, 0.0625):
            centre = search.best
            for weight in (centre.weight * 10**power for power in (-step, step)):
                if roughest.weight < weight < unit * 1e6:
                    search.improves(weight, centre)
        return search.best

    def errors(self, fit: SmoothFit) -> Floats:
        """Standard errors of the rates, from Var(B a) = B inv(B'W B + P) B'."""
        scale = 1.0 if self.poisson else fit.deviance / max(self.count - fit.dimension, 1e-9)
        errors = np.sqrt(scale * np.maximum(((self.basis @ fit.inverse) * self.basis).sum(axis=1), 0))
        return errors * fit.mx if self.on_logs else errors
