"""Lee-Carter's two estimators that need no iteration."""

import numpy as np

from xlmort.core.arrays import Bools, Floats
from xlmort.core.errors import InputError
from xlmort.models.solver.parameters import Parameters


def singular_terms(centred: Floats, terms: int) -> tuple[Floats, Floats]:
    """bx (ages, terms) and kt (terms, columns), by least squares on centred log rates (ages, columns)."""
    left, sizes, right = np.linalg.svd(centred, full_matrices=False)
    return left[:, :terms], sizes[:terms, None] * right[:terms]


def summed_terms(centred: Floats, terms: int) -> tuple[Floats, Floats]:
    """The same in closed form: kt is the sum over ages, and bx the regression on it. A term that vanishes has kt = 0.

    The residuals then sum to zero over ages, so each later term weights them by the next power of age.
    """
    ages = np.linspace(-1.0, 1.0, len(centred))
    bx, kt = np.full((len(centred), terms), 1 / len(centred)), np.zeros((terms, centred.shape[1]))
    for term in range(terms):
        index = ages**term @ centred
        if np.abs(index).max() > 1e-10:
            bx[:, term], kt[term] = centred @ index / (index @ index), index
            centred = centred - np.outer(bx[:, term], index)
    return bx, kt


def in_one_step(observed: Floats, years: Bools, terms: int, by_sums: bool) -> Parameters:
    """From log rates, (ages, years), that are complete in the marked years."""
    ax = observed[:, years].mean(axis=1)
    bx, kt = (summed_terms if by_sums else singular_terms)((observed - ax[:, None]) * years, terms)
    if by_sums and not kt.any():
        raise InputError('the log rates have the same sum in every year, so method "sum" finds no kt. Use "svd".')
    return Parameters(ax, bx, kt)


def variance_share(observed: Floats, cells: Bools, predictor: Floats) -> float:
    """The share of the variance about each age's mean that the model explains."""
    mean = (observed * cells).sum(axis=1) / cells.sum(axis=1)
    total = float(((observed - mean[:, None])[cells] ** 2).sum())
    return 1 - float(((observed - predictor)[cells] ** 2).sum()) / total if total else 1.0
