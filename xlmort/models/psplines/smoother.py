"""Penalised likelihood on a grid of ages and years, by the array arithmetic of Currie, Durban and Eilers.

The basis kron(B_age, B_year) is never formed: its weighted cross product comes from two small matrix products.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.core.penalised import PenalisedProblem
from xlmort.core.splines import difference_penalty, differences
from xlmort.models.solver.likelihoods import Evaluation, Likelihood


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
        """Minimise the deviance plus the penalty."""
        problem = _SurfaceProblem(self, lambdas)
        try:
            found = problem.minimise(problem.crude_start() if start is None else start.ravel())
        except np.linalg.LinAlgError:
            found = None
        if found is None:
            raise InputError(
                "the smooth did not converge: deaths are too few to settle it with so little smoothing. "
                "Choose ages and years with more deaths, a larger lambda, or a lower order."
            )
        return Smooth(self, lambdas, found.coefficients.reshape(problem.shape), found.fitted, found.steps)


class _SurfaceProblem(PenalisedProblem[Evaluation]):
    def __init__(self, smoother: SurfaceSmoother, lambdas: tuple[float, float]) -> None:
        self.smoother, self.lambdas, self.shape = smoother, lambdas, (smoother.age.size, smoother.year.size)
        self.penalty, self.rounding = smoother.penalty(lambdas), smoother.likelihood.rounding

    def crude_start(self) -> Floats:
        observed, weights = self.smoother.likelihood.crude()
        with np.errstate(all="ignore"):
            score, information = self.slopes(Evaluation(observed, weights * observed, weights))
            return np.asarray(np.linalg.solve(information + self.penalty, score), dtype=np.float64)

    def fitted(self, coefficients: Floats) -> Evaluation:
        return self.smoother.likelihood.at(self.smoother.surface(coefficients.reshape(self.shape)))

    def slopes(self, fitted: Evaluation) -> tuple[Floats, Floats]:
        smoother = self.smoother
        return (smoother.age.basis.T @ fitted.scores @ smoother.year.basis).ravel(), smoother.information(
            fitted.weights
        )

    def reach(self, step: Floats) -> float:
        return float(np.abs(self.smoother.surface(step.reshape(self.shape))).max())

    def roughness(self, coefficients: Floats) -> tuple[float, Floats]:
        """Differencing first keeps their digits when lambda is large."""
        coefficients, margins = coefficients.reshape(self.shape), (self.smoother.age, self.smoother.year)
        total, pull = 0.0, np.zeros_like(coefficients)
        for axis, (margin, weight) in enumerate(zip(margins, self.lambdas, strict=True)):
            if margin.size > margin.order:
                rough = np.diff(coefficients, margin.order, axis)
                total += weight * float(np.vdot(rough, rough))
                operator = differences(margin.size, margin.order)
                pull += weight * (rough @ operator if axis else operator.T @ rough)
        return total, pull.ravel()
