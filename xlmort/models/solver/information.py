"""The information matrix of any model, assembled from row, column and diagonal sums, and the steps solved from it.

The period indices of different years never meet in one cell, so they are eliminated year by year. What is left to
solve has one unknown for each age parameter and each cohort, however many years there are.
"""

from dataclasses import dataclass

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.models.solver.parameters import Parameters, cohort_positions, cohort_sums
from xlmort.models.specs import ModelSpec

_COFACTOR_SIGNS = ((1.0, -1.0), (-1.0, 1.0))


@dataclass(frozen=True, eq=False)
class NewtonStep:
    """A change in the parameters: `period` is (years, terms); `rest` is the age parameters, age by age, then gc."""

    period: Floats
    rest: Floats

    def dot(self, other: "NewtonStep") -> float:
        return float(np.vdot(self.period, other.period) + self.rest @ other.rest)


class Information:
    """At one point of the parameters. Given the cells' `scores` it is the observed information, else the expected."""

    def __init__(self, spec: ModelSpec, at: Parameters, weights: Floats, scores: Floats | None = None) -> None:
        self.spec, self.at, self._observed = spec, at, scores is not None
        (ages, years), terms, each = weights.shape, spec.terms, spec.age_parameters
        self._by_age = by_age = ages * each
        size = by_age + (0 if at.gc is None else len(at.gc))
        free = slice(spec.has_ax, spec.has_ax + spec.free_terms)

        self._slopes = slopes = np.ones((ages, each, years))  # of the predictor in each age parameter
        slopes[:, free] = at.kt[: spec.free_terms]
        if spec.free_cohort:
            slopes[:, -1] = at.gc_by_cell
        weighted = slopes * weights[:, None]
        products = (at.bx[:, :, None] * at.bx[:, None]).reshape(ages, terms * terms)
        self._period = (weights.T @ products).reshape(years, terms, terms)
        self._rest = np.zeros((size, size))
        self._cross = np.zeros((years, terms, size))

        own = np.arange(by_age).reshape(ages, each)
        if each:
            self._rest[own[:, :, None], own[:, None]] = weighted @ slopes.transpose(0, 2, 1)
            loadings = np.repeat(at.bx.T, each, axis=1)
            np.multiply(weighted.reshape(by_age, years).T[:, None], loadings, out=self._cross[:, :, :by_age])
            if scores is not None:
                for term in range(spec.free_terms):
                    self._cross[:, term, spec.has_ax + term : by_age : each] -= scores.T
        if at.b0x is not None:
            cohorts = by_age + cohort_positions(ages, years)
            loaded = weights * at.b0x[:, None]
            np.einsum("ii->i", self._rest)[by_age:] = cohort_sums(loaded * at.b0x[:, None])
            for term in range(terms):
                self._cross[np.arange(years), term, cohorts] = loaded * at.bx[:, term, None]
            if each:
                shared = weighted * at.b0x[:, None, None]
                if scores is not None and spec.free_cohort:
                    shared[:, -1] -= scores
                self._rest[own[:, :, None], cohorts[:, None]] = shared
                self._rest[by_age:, :by_age] = self._rest[:by_age, by_age:].T

    def gradient(self, scores: Floats) -> NewtonStep:
        """The cells' scores summed for each parameter."""
        rest = (self._slopes @ scores[:, :, None]).ravel()
        if self.at.b0x is not None:
            rest = np.concatenate([rest, cohort_sums(scores * self.at.b0x[:, None])])
        return NewtonStep(scores.T @ self.at.bx, rest)

    def matrix(self) -> Floats:
        """In full, in the order of a step's `period`, flattened, and then its `rest`."""
        years, terms, size = self._cross.shape
        period = np.einsum("tij,ts->tisj", self._period, np.eye(years)).reshape(years * terms, years * terms)
        cross = self._cross.reshape(years * terms, size)
        return np.block([[period, cross], [cross.T, self._rest]])

    def rank(self) -> int:
        """Of the expected information. If a year's own indices are not determined, it is only a lower bound."""
        years = np.einsum("tii->t", self._period) > 0
        period, cross = self._period[years], self._cross[years]
        rank, size = _rank(period, np.einsum("tii->ti", period)), len(self._rest)
        if rank < years.sum() * self.spec.terms or not size:
            return rank
        reduced = self._rest - cross.reshape(-1, size).T @ np.linalg.solve(period, cross).reshape(-1, size)
        return rank + _rank(reduced, np.diagonal(self._rest))

    def solve(self, gradient: NewtonStep, damping: float, held: Floats | None = None) -> NewtonStep:
        """With the diagonal raised by the fraction `damping`. The step in gc is orthogonal to `held`.

        Raises LinAlgError if the observed information is not positive definite, as its step could lead to a saddle.
        """
        inverse = _inverses(_raised(self._period, damping))
        period, size = (inverse @ gradient.period[:, :, None])[:, :, 0], len(self._rest)
        if not size:
            return NewtonStep(period, gradient.rest)
        carried = (inverse * self._cross if self.spec.terms == 1 else inverse @ self._cross).reshape(-1, size)
        reduced = _raised(self._rest, damping)
        reduced -= self._cross.reshape(-1, size).T @ carried
        right = gradient.rest - gradient.period.ravel() @ carried
        border = None if held is None else np.concatenate([np.zeros(self._by_age), held])[:, None]
        if self._observed:
            reduced += self._stiffness(self._idle_directions())
            np.linalg.cholesky(reduced if border is None else reduced + self._stiffness(border.T))
        if border is not None:
            bordered = np.zeros((size + 1, size + 1))
            bordered[:size, :size], bordered[:size, size:], bordered[size:, :size] = reduced, border, border.T
            reduced, right = bordered, np.append(right, 0.0)
        rest = np.asarray(np.linalg.solve(reduced, right)[:size], dtype=np.float64)
        return NewtonStep(period - (carried @ rest).reshape(period.shape), rest)

    def _idle_directions(self) -> Floats:
        """(directions, rest) The changes of scale and level that leave a bilinear model's predictor as it is."""
        spec, at = self.spec, self.at
        found = []

        def add(slot: int, by_age: Floats, gc: Floats | float = 0.0) -> None:
            found.append(np.zeros(len(self._rest)))
            found[-1][slot : self._by_age : spec.age_parameters], found[-1][self._by_age :] = by_age, gc

        for loading in at.bx.T:
            for slot in range(spec.has_ax + spec.free_terms):
                add(slot, loading)
        if at.b0x is not None and at.gc is not None:
            if spec.has_ax:
                add(0, at.b0x, -1.0)
            if spec.free_cohort:
                add(spec.age_parameters - 1, at.b0x, -at.gc)
        return np.array(found)

    def _stiffness(self, directions: Floats) -> Floats:
        """Curvature along these directions, of the size that the diagonal has."""
        pulls = directions * np.diagonal(self._rest)
        return pulls.T @ (pulls / (pulls * directions).sum(axis=1, keepdims=True))

    def moved(self, step: NewtonStep) -> Parameters:
        spec, at = self.spec, self.at
        by_age = step.rest[: self._by_age].reshape(len(at.ax), spec.age_parameters)
        bx = at.bx.copy()
        bx[:, : spec.free_terms] += by_age[:, spec.has_ax : spec.has_ax + spec.free_terms]
        return Parameters(
            at.ax + by_age[:, 0] if spec.has_ax else at.ax,
            bx,
            at.kt + step.period.T,
            at.b0x + by_age[:, -1] if spec.free_cohort and at.b0x is not None else at.b0x,
            None if at.gc is None else at.gc + step.rest[self._by_age :],
        )


def _inverses(blocks: Floats) -> Floats:
    """Of symmetric matrices. At the usual sizes of 1 and 2, the formula is many times quicker than LAPACK's loop."""
    if blocks.shape[-1] == 1:
        return 1 / blocks
    if blocks.shape[-1] == 2:
        determinants = blocks[:, 0, 0] * blocks[:, 1, 1] - blocks[:, 0, 1] ** 2
        return blocks[:, ::-1, ::-1] * _COFACTOR_SIGNS / determinants[:, None, None]
    return np.asarray(np.linalg.inv(blocks), dtype=np.float64)


def _rank(matrices: Floats, diagonals: Floats) -> int:
    scale = 1 / np.sqrt(np.where(diagonals > 0, diagonals, 1.0))
    return int((np.linalg.eigvalsh(matrices * scale[..., None] * scale[..., None, :]) > 1e-12).sum())


def _raised(matrices: Floats, damping: float) -> Floats:
    """A parameter that no weighted cell involves gets 1 on the diagonal, and so stays where it is."""
    raised = matrices.copy()
    size = raised.shape[-1]
    diagonal = raised.reshape(*raised.shape[:-2], size * size)[..., :: size + 1]
    diagonal += np.where(diagonal > 0, diagonal * damping, 1.0)
    return raised
