"""Straight lines through many sets of points at once, and the logistic curve of such a line."""

import numpy as np

from xlmort.core.arrays import Floats


def weighted_line(x: Floats, y: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The intercept and slope of y on x by least squares along the last axis; NaN with fewer than two points."""
    total = weights.sum(axis=-1, keepdims=True)
    shares = weights / np.where(total > 0, total, np.nan)
    centre = (shares * x).sum(axis=-1, keepdims=True)
    spread = (shares * (x - centre) ** 2).sum(axis=-1, keepdims=True)
    loadings = shares * (x - centre) / np.where(spread > 1e-12, spread, np.nan)
    if weights.ndim == 1 and x.ndim == 1:
        level, slope = y @ shares, y @ loadings
    else:
        level, slope = (y * shares).sum(axis=-1), (y * loadings).sum(axis=-1)
    return level - slope * centre[..., 0], slope


def logistic(z: Floats) -> Floats:
    return 1 / (1 + np.exp(-np.maximum(z, -700)))
