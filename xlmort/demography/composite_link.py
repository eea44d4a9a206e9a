"""The penalised composite link model (Eilers 2007; Rizzi, Gampe and Eilers 2015).

Counts y are Poisson with mean C exp(B a): C pools fine cells into the observed bins, and a'P a keeps a smooth.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from operator import attrgetter

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.core.penalised import LambdaSearch, PenalisedProblem

_LONGEST_STEP = 4.0  # in any log count


@dataclass(frozen=True, eq=False)
class CompositeFit:
    """`fine` is exp(B a), (cells,); `fitted` is C times that, (bins,). `weight` multiplied the penalty."""

    fine: Floats
    fitted: Floats
    coefficients: Floats
    weight: float
    deviance: float
    effective_dimension: float

    @property
    def aic(self) -> float:
        return self.deviance + 2 * self.effective_dimension

    @property
    def bic(self) -> float:
        return self.deviance + math.log(len(self.fitted)) * self.effective_dimension


@dataclass(frozen=True, eq=False)
class _Pooled:
    fine: Floats
    bins: Floats
    deviance: float


class _CompositeProblem(PenalisedProblem[_Pooled]):
    most_steps = 500  # with this link, scoring converges only linearly

    def __init__(self, counts: Floats, composition: Floats, basis: Floats, penalty: Floats) -> None:
        self.counts, self.composition, self.basis, self.penalty = counts, composition, basis, penalty
        self.rounding = 1e-13 * float(counts.sum() + np.abs(penalty).sum())
        self._seen, self._total = counts > 0, counts.sum()
        self._log_counts = np.log(counts[self._seen])

    def fitted(self, coefficients: Floats) -> _Pooled:
        fine, seen = np.exp(np.minimum(np.maximum(self.basis @ coefficients, -300), 300)), self._seen
        bins = np.maximum(self.composition @ fine, 1e-150)
        deviance = 2 * float(self.counts[seen] @ (self._log_counts - np.log(bins[seen])) - self._total + bins.sum())
        return _Pooled(fine, bins, deviance)

    def slopes(self, fitted: _Pooled) -> tuple[Floats, Floats]:
        effects = self.composition @ (fitted.fine[:, None] * self.basis)
        return effects.T @ (self.counts / fitted.bins - 1), effects.T @ (effects / fitted.bins[:, None])

    def reach(self, step: Floats) -> float:
        return float(np.abs(step).max())  # a bound, as each row of the basis sums to 1

    def share_allowed(self, reach: float) -> float:
        return min(1.0, _LONGEST_STEP / reach)

    def is_settled(self, reach: float, gain: float) -> bool:
        """By the gain, since a cell with almost no count may drift on without changing the fit."""
        return gain < 1e-10 + self.rounding / 10


def fit_composite_link(
    counts: Floats, composition: Floats, basis: Floats, penalty: Floats, weight: float, start: Floats | None = None
) -> CompositeFit:
    """Minimise deviance + weight a'P a by scoring, with step halving.

    Shapes: counts (bins,), composition (bins, cells), basis (cells, splines) with rows that sum to 1, penalty
    (splines, splines). With exposures in the composition, `fine` is a rate. `start` is a set of coefficients.
    """
    if not counts.sum() > 0:
        raise InputError("there is nothing to spread, as every count is zero.")
    problem = _CompositeProblem(counts, composition, basis, weight * penalty)
    found = problem.minimise(_start(counts, composition, basis, penalty) if start is None else start)
    if found is None:
        raise InputError("the composite link model did not converge. Smooth more, or give more groups with counts.")
    dimension = float(np.trace(np.linalg.solve(found.information + problem.penalty, found.information)))
    pooled = found.fitted
    return CompositeFit(pooled.fine, pooled.bins, found.coefficients, weight, max(pooled.deviance, 0.0), dimension)


def best_composite_link(
    counts: Floats, composition: Floats, basis: Floats, penalty: Floats, weights: Iterable[float], by: str = "bic"
) -> CompositeFit:
    """The fit with the lowest `by` ("bic" or "aic") among these weights. Each starts from the next smoother one."""
    search: LambdaSearch[float, CompositeFit]
    search = LambdaSearch(partial(fit_composite_link, counts, composition, basis, penalty), attrgetter(by))
    roughest = search.descend(sorted(weights, reverse=True))
    return search.best or roughest


def _start(counts: Floats, composition: Floats, basis: Floats, penalty: Floats) -> Floats:
    """A smooth curve through the log of each bin's count spread evenly."""
    levels = np.log((counts + 0.5) / np.maximum(composition.sum(axis=1), 1e-100))
    shares = composition.sum(axis=0)
    covered = shares > 0
    rows = basis[covered]
    target = (levels @ composition)[covered] / shares[covered]
    return np.linalg.lstsq(rows.T @ rows + penalty, rows.T @ target, rcond=None)[0]
