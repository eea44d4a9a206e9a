"""Penalised fits of one curve of rates, and the choice of how much to smooth."""

import math
from dataclasses import dataclass
from enum import StrEnum
from functools import partial

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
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
            start = self._solved(seen * (deaths + 0.1), np.log((deaths + 0.1) / np.where(seen, self.sizes, 1)), weight)[
                0
            ]
        coefficients = start
        for _ in range(200):
            expected = self.sizes * np.exp((self.basis @ coefficients).clip(-200, 20))
            _, inverse, dimension = self._solved(expected, expected, weight)
            score = self.basis.T @ (deaths - expected) - weight * self.penalty @ coefficients
            step = inverse @ score
            largest = float(np.abs(self.basis @ step)[seen].max())
            coefficients = coefficients + step / max(largest, 1.0)
            if largest < 1e-6:
                rates = np.exp((self.basis @ coefficients).clip(-200, 20))
                deviance = float((deviance_residuals(deaths[seen], (rates * self.sizes)[seen]) ** 2).sum())
                return SmoothFit(coefficients, rates, weight, deviance, dimension, inverse)
        raise InputError("the graduation did not converge. Give another lambda, or ages that have deaths.")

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
        best = latest = self.fit(unit * 1e6)
        for power in range(5, -5, -1):
            try:
                latest = self.fit(unit * 10.0**power, latest.coefficients)
            except InputError:
                break  # less smoothing is less stable still
            best = min(best, latest, key=score)
            if self.poisson and chosen is not GraduationCriterion.GCV and score(latest) - latest.deviance > score(best):
                break  # the parameters alone now cost more than the best fit
        for step in (0.5, 0.25, 0.125, 0.0625):
            weights = [best.weight * 10**power for power in (-step, step)]
            near = [self.fit(weight, best.coefficients) for weight in weights if latest.weight < weight < unit * 1e6]
            best = min((best, *near), key=score)
        return best

    def errors(self, fit: SmoothFit) -> Floats:
        """Standard errors of the rates, from Var(B a) = B inv(B'W B + P) B'."""
        scale = 1.0 if self.poisson else fit.deviance / max(self.count - fit.dimension, 1e-9)
        errors = np.sqrt(scale * np.maximum(((self.basis @ fit.inverse) * self.basis).sum(axis=1), 0))
        return errors * fit.mx if self.on_logs else errors
