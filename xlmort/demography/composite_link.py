"""The penalised composite link model (Eilers 2007; Rizzi, Gampe and Eilers 2015).

Counts y are Poisson with mean C exp(B a): C pools fine cells into the observed bins, and a'P a keeps a smooth.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError

_MOST_STEPS = 500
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


def fit_composite_link(
    counts: Floats, composition: Floats, basis: Floats, penalty: Floats, weight: float, start: Floats | None = None
) -> CompositeFit:
    """Minimise deviance + weight a'P a by scoring, with step halving.

    Shapes: counts (bins,), composition (bins, cells), basis (cells, splines) with rows that sum to 1, penalty
    (splines, splines). With exposures in the composition, `fine` is a rate. `start` is a set of coefficients.
    """
    if not counts.sum() > 0:
        raise InputError("there is nothing to spread, as every count is zero.")
    roughness = weight * penalty
    seen = counts > 0
    log_counts = np.log(counts[seen])

    def state(coefficients: Floats) -> tuple[Floats, Floats, float, float]:
        fine = np.exp(np.clip(basis @ coefficients, -300, 300))
        fitted = np.maximum(composition @ fine, 1e-150)
        deviance = 2 * float(counts[seen] @ (log_counts - np.log(fitted[seen])) - counts.sum() + fitted.sum())
        return fine, fitted, deviance, deviance + float(coefficients @ roughness @ coefficients)

    coefficients = _start(counts, composition, basis, penalty) if start is None else start
    fine, fitted, deviance, objective = state(coefficients)
    noise = 1e-13 * float(counts.sum() + np.abs(roughness).sum())  # rounding in the objective
    for _ in range(_MOST_STEPS):
        slopes = composition @ (fine[:, None] * basis)
        information = slopes.T @ (slopes / fitted[:, None])
        score = slopes.T @ (counts / fitted - 1) - roughness @ coefficients
        try:
            step = np.linalg.solve(information + roughness, score)
        except np.linalg.LinAlgError:
            break
        if not np.isfinite(step).all():
            break
        if abs(step @ score) < 1e-10 + noise / 10:
            dimension = float(np.trace(np.linalg.solve(information + roughness, information)))
            fine, fitted, deviance, _ = state(coefficients + step)
            return CompositeFit(fine, fitted, coefficients + step, weight, max(deviance, 0.0), dimension)
        step *= min(1.0, _LONGEST_STEP / np.abs(step).max())
        for _ in range(30):
            if (trial := state(coefficients + step))[3] <= objective + noise:
                break
            step /= 2
        coefficients = coefficients + step
        fine, fitted, deviance, objective = trial
    raise InputError("the composite link model did not converge. Smooth more, or give more groups with counts.")


def best_composite_link(
    counts: Floats, composition: Floats, basis: Floats, penalty: Floats, weights: Iterable[float], by: str = "bic"
) -> CompositeFit:
    """The fit with the lowest `by` ("bic" or "aic") among these weights. Each starts from the next smoother one."""
    fits: list[CompositeFit] = []
    for weight in sorted(weights, reverse=True):
        try:
            start = fits[-1].coefficients if fits else None
            fits.append(fit_composite_link(counts, composition, basis, penalty, weight, start))
        except InputError:
            if not fits:
                raise
            break  # less smoothing is less stable still
    return min(fits, key=lambda fit: getattr(fit, by))


def _start(counts: Floats, composition: Floats, basis: Floats, penalty: Floats) -> Floats:
    """A smooth curve through the log of each bin's count spread evenly."""
    levels = np.log((counts + 0.5) / np.maximum(composition.sum(axis=1), 1e-100))
    shares = composition.sum(axis=0)
    covered = shares > 0
    rows = basis[covered]
    target = (levels @ composition)[covered] / shares[covered]
    return np.linalg.lstsq(rows.T @ rows + penalty, rows.T @ target, rcond=None)[0]
