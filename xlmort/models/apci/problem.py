"""The APCI model's penalised Poisson likelihood: ln m = alpha(x) + beta(x) (t - mean t) + kappa(t) + gamma(t - x).

Each of the four is written in the eigenvectors of its penalty, which makes the penalty diagonal. The constraints say
that kappa and gamma have none of the polynomials that their penalties ignore, so those eigenvectors are just left out.
"""

from functools import lru_cache
from itertools import accumulate, pairwise

import numpy as np

from xlmort.core.arrays import Floats, read_only
from xlmort.core.penalised import PenalisedProblem
from xlmort.core.splines import differences
from xlmort.models.solver.likelihoods import Evaluation, Poisson
from xlmort.models.solver.parameters import Parameters, cohort_positions

_LONGEST_STEP = 3.0


@lru_cache(maxsize=16)
def _eigenvectors(size: int, order: int, constrained: bool) -> tuple[Floats, Floats]:
    """(size, coefficients), and the penalty on the square of each coefficient."""
    _, values, vectors = np.linalg.svd(differences(size, order), full_matrices=not constrained)
    return read_only(vectors.T), read_only(np.pad(values**2, (0, len(vectors) - len(values))))


class ApciProblem(PenalisedProblem[Evaluation]):
    """`smoothing` is the log10 of the weight on the roughness of alpha, beta, kappa and gamma."""

    def __init__(self, likelihood: Poisson, smoothing: tuple[float, ...]) -> None:
        ages, years = likelihood.cells.shape
        shapes = (ages, 3, False), (ages, 3, False), (years, 2, True), (ages + years - 1, 3, True)
        self._bases, weights = zip(*(_eigenvectors(*shape) for shape in shapes), strict=True)
        self._parts = [slice(*ends) for ends in pairwise(accumulate(map(len, weights), initial=0))]
        self._times, self._cohorts = np.arange(years) - (years - 1) / 2, cohort_positions(ages, years)
        self.likelihood, self.rounding = likelihood, likelihood.rounding
        self.weights = np.concatenate([10.0**power * each for power, each in zip(smoothing, weights, strict=True)])
        self.penalty = np.diag(self.weights)

    def _effects(self, coefficients: Floats) -> list[Floats]:
        return [coefficients[..., part] @ basis.T for part, basis in zip(self._parts, self._bases, strict=True)]

    def predictor(self, coefficients: Floats) -> Floats:
        """(..., ages, years) from (..., coefficients)."""
        alpha, beta, kappa, gamma = self._effects(coefficients)
        total = np.stack((alpha, beta), axis=-1) @ np.array([np.ones_like(self._times), self._times])
        total += kappa[..., None, :]
        total += np.lib.stride_tricks.sliding_window_view(gamma, len(self._times), axis=-1)[..., ::-1, :]
        return total

    def parameters(self, coefficients: Floats) -> Parameters:
        """kt1 is kappa, first because a price of risk goes on the first index. bx2 is beta, and kt2 is t - mean t."""
        alpha, beta, kappa, gamma = self._effects(coefficients)
        bx = np.stack((np.ones_like(beta), beta), axis=-1)
        kt = np.stack((kappa, np.broadcast_to(self._times, kappa.shape)), axis=-2)
        return Parameters(alpha, bx, kt, np.ones_like(alpha), gamma)

    def gathered(self, scores: Floats) -> Floats:
        """(..., coefficients) from each cell's score, (..., ages, years)."""
        ages, years = self._cohorts.shape
        by_cohort = np.zeros((*scores.shape[:-2], ages + years - 1))
        for year in range(years):
            by_cohort[..., year : year + ages] += scores[..., ::-1, year]
        sums = scores.sum(axis=-1), scores @ self._times, scores.sum(axis=-2), by_cohort
        return np.concatenate([each @ basis for each, basis in zip(sums, self._bases, strict=True)], axis=-1)

    def information(self, weights: Floats) -> Floats:
        """From each cell's expected deaths."""
        (ages, years), (by_age, _, by_year, by_cohort) = weights.shape, self._bases
        age_cohort, year_cohort = np.zeros((ages, len(by_cohort))), np.zeros((years, len(by_cohort)))
        timed_cohort, timed = np.zeros_like(age_cohort), weights * self._times
        rows = np.arange(ages)[:, None]
        age_cohort[rows, self._cohorts], timed_cohort[rows, self._cohorts] = weights, timed
        year_cohort[np.arange(years), self._cohorts] = weights
        blocks = {
            (0, 0): weights.sum(axis=1)[:, None] * by_age,
            (0, 1): timed.sum(axis=1)[:, None] * by_age,
            (0, 2): weights @ by_year,
            (0, 3): age_cohort @ by_cohort,
            (1, 1): (timed @ self._times)[:, None] * by_age,
            (1, 2): timed @ by_year,
            (1, 3): timed_cohort @ by_cohort,
            (2, 2): weights.sum(axis=0)[:, None] * by_year,
            (2, 3): year_cohort @ by_cohort,
            (3, 3): age_cohort.sum(axis=0)[:, None] * by_cohort,
        }
        information = np.empty(self.penalty.shape)
        for (row, column), right in blocks.items():
            block = self._bases[row].T @ right
            information[self._parts[row], self._parts[column]] = block
            information[self._parts[column], self._parts[row]] = block.T
        return information

    def start(self) -> Floats:
        """Penalised least squares on the crude log rates."""
        logs, weights = self.likelihood.crude()
        return np.asarray(np.linalg.solve(self.information(weights) + self.penalty, self.gathered(weights * logs)))

    def fitted(self, coefficients: Floats) -> Evaluation:
        return self.likelihood.at(self.predictor(coefficients))

    def slopes(self, fitted: Evaluation) -> tuple[Floats, Floats]:
        return self.gathered(fitted.scores), self.information(fitted.weights)

    def reach(self, step: Floats) -> float:
        return float(np.abs(self.predictor(step)).max())

    def share_allowed(self, reach: float) -> float:
        return min(_LONGEST_STEP / reach, 1.0)
