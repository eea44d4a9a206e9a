"""ln m(i, x, t) = a(i, x) + sum over terms of b(x) k(i, t): age loadings that several populations share.

With one k for all, this is the common factor model; with each population's own, the common age effect model. With a
single population it is Lee-Carter, which serves joint-K on stacked ages and the augmented model's second stage.
"""

from dataclasses import dataclass

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.models.lee_carter import singular_terms, summed_terms

_MOST_SWEEPS = 3_000
_TOLERANCE = 1e-9  # the largest change in a fitted log rate over one sweep
_LONGEST_STEP = 2.0


@dataclass(frozen=True, eq=False)
class Factors:
    ax: Floats  # (populations, ages)
    bx: Floats  # (ages, terms)
    kt: Floats  # (populations, terms, years), or (1, terms, years) where they share it

    @property
    def predictor(self) -> Floats:
        return self.ax[:, :, None] + self.bx @ self.kt


def _side_by_side(centred: Floats, shares: Floats | None) -> Floats:
    """(ages, columns): the populations' mean where they share k, and otherwise their years end to end."""
    return np.hstack(list(centred)) if shares is None else np.tensordot(shares, centred, axes=1)


def _apart(kt: Floats, years: int) -> Floats:
    return kt.reshape(len(kt), -1, years).transpose(1, 0, 2)


def direct_factors(
    log_rates: Floats, terms: int, shares: Floats | None, ax: Floats | None = None, by_sums: bool = False
) -> Factors:
    """`shares` weights the populations in a shared k; None gives each its own. `ax` fixes the levels."""
    ax = log_rates.mean(axis=2) if ax is None else ax
    centred = _side_by_side(log_rates - ax[:, :, None], shares)
    bx, kt = (summed_terms if by_sums else singular_terms)(centred, terms)
    return Factors(ax, bx, _apart(kt, log_rates.shape[2]))


def refined(start: Factors, observed: Floats, weights: Floats, poisson: bool, fit_ax: bool = True) -> Factors:
    """Newton steps on every k and then on every a and b, each a batch of small systems, until the rates settle.

    Poisson: `observed` is deaths and `weights` exposures. Otherwise: log rates and their weights. Both are zero in
    cells that do not count.
    """
    ax, bx, kt = start.ax, start.bx, start.kt
    counted = weights > 0

    def working(predictor: Floats) -> tuple[Floats, Floats]:
        """The information and the score of each cell."""
        if not poisson:
            return weights, weights * (observed - predictor)
        expected = weights * np.exp(np.minimum(predictor, 30.0))
        return expected, observed - expected

    predictor = start.predictor
    for _ in range(_MOST_SWEEPS):
        before = predictor
        information, score = working(predictor)
        if len(kt) == 1:
            information, score = information.sum(axis=0, keepdims=True), score.sum(axis=0, keepdims=True)
        step = _solve(_grams(information.transpose(0, 2, 1), bx), score.transpose(0, 2, 1) @ bx).transpose(0, 2, 1)
        kt = kt + step * _damping(np.abs(bx @ step).max(axis=1, keepdims=True))

        information, score = working(ax[:, :, None] + bx @ kt)
        index = kt.transpose(0, 2, 1)
        totals, cross = information.sum(axis=2), information @ index
        means = fit_ax * cross / totals[:, :, None]  # a is eliminated, which leaves a small system in b for each age
        gram = (_grams(information, index) - cross[..., :, None] * means[..., None, :]).sum(axis=0)
        step = _solve(gram, (score @ index - score.sum(axis=2)[:, :, None] * means).sum(axis=0))
        shift = fit_ax * score.sum(axis=2) / totals - (means * step).sum(axis=2)
        damping = _damping(np.abs(shift[:, :, None] + step @ kt).max(axis=(0, 2)))
        ax, bx = ax + damping * shift, bx + damping[:, None] * step

        predictor = ax[:, :, None] + bx @ kt
        if np.abs(predictor - before)[counted].max() < _TOLERANCE:
            return Factors(ax, bx, kt)
    raise InputError(
        "the fit did not converge, which happens where deaths are few or there is no pattern left to fit. "
        "Leave out the sparse ages, or choose a model with fewer terms."
    )


def _grams(weights: Floats, design: Floats) -> Floats:
    """design' diag(w) design for each row w of `weights`."""
    terms = design.shape[-1]
    products = (design[..., :, None] * design[..., None, :]).reshape(*design.shape[:-1], terms * terms)
    return (weights @ products).reshape(*weights.shape[:-1], terms, terms)


def _solve(grams: Floats, scores: Floats) -> Floats:
    ridge = 1e-12 * np.diagonal(grams, axis1=-2, axis2=-1)[..., None] + 1e-20
    return np.asarray(np.linalg.solve(grams + ridge * np.eye(grams.shape[-1]), scores[..., None])[..., 0], float)


def _damping(change: Floats) -> Floats:
    return _LONGEST_STEP / np.maximum(change, _LONGEST_STEP)


def identified(factors: Factors, rotate: bool, centre: bool = True) -> Factors:
    """The same rates, with each k summing to 0 and each b to 1. `rotate` makes several terms orthogonal.

    A loading whose signs cancel cannot sum to 1, and has its absolute values sum to 1.
    """
    level = centre * factors.kt.mean(axis=2, keepdims=True)
    ax, bx, kt = factors.ax + (factors.bx @ level)[:, :, 0], factors.bx, factors.kt - level
    if rotate and bx.shape[1] > 1:
        principal = direct_factors(bx @ kt, bx.shape[1], None)
        bx, kt = principal.bx, principal.kt
    total, size = bx.sum(axis=0), np.abs(bx).sum(axis=0)
    scale = np.where(np.abs(total) > 1e-3 * size, total, np.where(bx[-1] < 0, -size, size))
    return Factors(ax, bx / scale, kt * scale[:, None])
