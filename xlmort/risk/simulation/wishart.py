"""Uncertainty in the covariance of the shocks, under Jeffreys' prior (Cairns, Blake and Dowd, 2006)."""

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.risk.simulation.streams import Draws, Stream


def upper_factor(covariance: Floats) -> Floats:
    """The upper triangular C with C C' = V, so that the first shock moves the first index alone.

    Leading axes are kept. An index that the later ones determine gets no shock of its own.
    """
    left, factor = covariance.copy(), np.zeros_like(covariance)
    for j in reversed(range(covariance.shape[-1])):
        pivot = left[..., j, j, None]
        own = pivot > 1e-12 * covariance[..., j, j, None]
        column = np.where(own, left[..., : j + 1, j] / np.sqrt(np.where(own, pivot, 1.0)), 0.0)
        factor[..., : j + 1, j] = column
        left[..., : j + 1, : j + 1] -= column[..., :, None] * column[..., None, :]
    return factor


def inverse_wishart_scales(draws: Draws, stream: Stream, size: int, freedom: int) -> Floats:
    """Upper triangular U, (paths, size, size), for which C U (C U)' is a draw of the covariance.

    With C C' the sample covariance on `freedom` degrees of freedom, the inverse of that draw is Wishart with `freedom`
    degrees of freedom and scale inv(freedom C C'). Bartlett's A A' is a standard Wishart; U = sqrt(freedom) inv(A').
    """

    def bartlett(random: np.random.Generator, paths: int) -> Floats:
        transposed = random.standard_normal((size, size, paths)) * np.triu(np.ones((size, size)), 1)[..., None]
        diagonal = np.arange(size)
        transposed[diagonal, diagonal] = np.sqrt(random.chisquare(freedom - diagonal[:, None], (size, paths)))
        return transposed

    return np.sqrt(freedom) * np.linalg.inv(np.moveaxis(draws.take(stream, bartlett), -1, 0))
