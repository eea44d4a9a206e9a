"""Lee-Carter's two estimators that need no iteration."""

import numpy as np

from xlmort.core.arrays import Bools, Floats
from xlmort.core.errors import InputError
from xlmort.models.solver.parameters import Parameters


def by_svd(observed: Floats, years: Bools, terms: int) -> Parameters:
    """Least squares on log rates, (ages, years), that are complete in the marked years."""
    ax, centred = _centred(observed, years)
    left, sizes, right = np.linalg.svd(centred, full_matrices=False)
    return Parameters(ax, left[:, :terms], sizes[:terms, None] * right[:terms])


def by_sums(observed: Floats, years: Bools) -> Parameters:
    """kt is the sum over ages of the centred log rates, and bx their regression on it."""
    ax, centred = _centred(observed, years)
    kt = centred.sum(axis=0)
    if kt @ kt <= 1e-20 * (centred**2).sum() or not kt.any():
        raise InputError('the log rates have the same sum in every year, so method "sum" finds no kt. Use "svd".')
    return Parameters(ax, (centred @ kt / (kt @ kt))[:, None], kt[None])


def variance_share(observed: Floats, cells: Bools, predictor: Floats) -> float:
    """The share of the variance about each age's mean that the model explains."""
    mean = (observed * cells).sum(axis=1) / cells.sum(axis=1)
    total = float(((observed - mean[:, None])[cells] ** 2).sum())
    return 1 - float(((observed - predictor)[cells] ** 2).sum()) / total if total else 1.0


def _centred(observed: Floats, years: Bools) -> tuple[Floats, Floats]:
    ax = observed[:, years].mean(axis=1)
    return ax, (observed - ax[:, None]) * years
