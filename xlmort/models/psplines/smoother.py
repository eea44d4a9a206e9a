"""Penalised likelihood on a grid of ages and years, by the array arithmetic of Currie, Durban and Eilers.

The basis kron(B_age, B_year) is never formed: its weighted cross product comes from two small matrix products.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.core.splines import difference_penalty, differences
from xlmort.models.solver.likelihoods import Evaluation, Likelihood

_MOST_STEPS = 50
_TOLERANCE = 1e-6  # on the last step's largest change in a log rate


@dataclass(frozen=True, eq=False)
class Margin:
    """One direction of the grid. A single age or year has one constant spline, and no penalty."""

    basis: Floats  # (points, splines)
    order: int

    @property
    def size(self) -> int:
        return self.basis.shape[1]

    @cached_property
    def products(self) -> Floats:
        """(points, splines * splines) The row tensor."""
        return (self.basis[:, :, None] * self.basis[:, None]).reshape(len(self.basis), -1)


@dataclass(frozen=True, eq=False)
class Smooth:
    smoother: "SurfaceSmoother"
    lambdas: tuple[float, float]  # along age, along year
    coefficients: Floats  # (age splines, year splines)
    fit: Evaluation
    steps: int

    @property
    def log_rates(self) -> Floats:
        return self.smoother.surface(self.coefficients)

    @cached_property
    def _information(self) -> Floats:
        return self.smoother.information(self.fit.weights)

    @cached_property
    def _covariance(self) -> Floats:
        return np.asarray(np.linalg.inv(self._information + self.smoother.penalty(self.lambdas)), dtype=float)

    @cached_property
    def effective_dimension(self) -> float:
        """The trace of the hat matrix."""
        return float(np.vdot(self._covariance, self._information))

    @property
    def variances(self) -> Floats:
        """(ages, years) of the log rates, for a dispersion of 1."""
        age, year = self.smoother.age, self.smoother.year
        paired = self._covariance.reshape(age.size, year.size, age.size, year.size).transpose(0, 2, 1, 3)
        return np.maximum(age.products @ paired.reshape(age.size**2, year.size**2) @ year.products.T, 0.0)


@dataclass(frozen=True, eq=False)
class SurfaceSmoother:
    age: Margin
    year: Margin
    likelihood: Likelihood

    def surface(self, coefficients: Floats) -> Floats:
        return self.age.basis @ coefficients @ self.year.basis.T

    def information(self, weights: Floats) -> Floats:
        """B'WB."""
        ages, years = self.age.size, self.year.size
        paired = (self.age.products.T @ weights @ self.year.products).reshape(ages, ages, years, years)
        return paired.transpose(0, 2, 1, 3).reshape(ages * years, -1)

    @cached_property
    def _penalties(self) -> tuple[Floats, Floats]:
        along_age, along_year = (difference_penalty(margin.size, margin.order) for margin in (self.age, self.year))
        by_age, by_year = np.kron(along_age, np.eye(self.year.size)), np.kron(np.eye(self.age.size), along_year)
        return by_age.astype(float), by_year.astype(float)

    def penalty(self, lambdas: tuple[float, float]) -> Floats:
        return lambdas[0] * self._penalties[0] + lambdas[1] * self._penalties[1]

    def fit(self, lambdas: tuple[float, float], start: Floats | None = None) -> Smooth:
        """Minimise the deviance plus the penalty, by Newton steps that are halved where they overshoot."""
        try:
            with np.errstate(all="ignore"):
                smooth = self._iterate(lambdas, start)
        except np.linalg.LinAlgError:
            smooth = None
        if smooth is None:
            raise InputError(
                "the smooth did not converge: deaths are too few to settle it with so little smoothing. "
                "Choose ages and years with more deaths, a larger lambda, or a lower order."
            )
        return smooth

    def _iterate(self, lambdas: tuple[float, float], start: Floats | None) -> Smooth | None:
        penalty, shape = self.penalty(lambdas), (self.age.size, self.year.size)

        def solve(weights: Floats, scores: Floats, pull: Floats | float) -> Floats:
            gradient = self.age.basis.T @ scores @ self.year.basis - pull
            return np.linalg.solve(self.information(weights) + penalty, gradient.ravel()).reshape(shape).astype(float)

        if start is None:
            observed, weights = self.likelihood.crude()
            start = solve(weights, weights * observed, 0.0)
        at, fit = start, self.likelihood.at(self.surface(start))
        roughness, pull = self._roughness(at, lambdas)
        for steps in range(1, _MOST_STEPS + 1):
            step = solve(fit.weights, fit.scores, pull)
            change, limit = np.abs(self.surface(step)).max(), (fit.deviance + roughness) * (1 + 1e-12)
            for _ in range(30):
                fit = self.likelihood.at(self.surface(at + step))
                roughness, pull = self._roughness(at + step, lambdas)
                if fit.deviance + roughness <= limit + self.likelihood.rounding:
                    break
                step = step / 2
            else:
                return None
            at = at + step
            if change < _TOLERANCE:
                return Smooth(self, lambdas, at, fit, steps)
        return None

    def _roughness(self, coefficients: Floats, lambdas: tuple[float, float]) -> tuple[float, Floats]:
        """a'Pa and Pa. Differencing first keeps their digits when lambda is large."""
        total, pull = 0.0, np.zeros_like(coefficients)
        for axis, (margin, weight) in enumerate(zip((self.age, self.year), lambdas, strict=True)):
            if margin.size > margin.order:
                rough = np.diff(coefficients, margin.order, axis)
                total += weight * float(np.vdot(rough, rough))
                operator = differences(margin.size, margin.order)
                pull += weight * (rough @ operator if axis else operator.T @ rough)
        return total, pull
