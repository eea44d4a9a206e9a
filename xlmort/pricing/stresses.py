"""One life under many factors at once, as the scenarios of one status."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.pricing.life import Life

_SAME = 1e-13


def _scaled(qx: Floats, ratios: Floats) -> Iterator[Floats]:
    """q if the factor multiplies the force, and then if it multiplies q itself. `ratios` is a column."""
    with np.errstate(divide="ignore"):
        by_force = -np.expm1(ratios * np.log1p(-qx))
    yield by_force
    yield np.minimum(ratios * qx, 1.0)


def under_factors(life_at: Callable[[float], Life], factors: Floats) -> Life:
    """The lives that `life_at` gives for rising factors, from reading the table for only the first and the last.

    The first life is scaled by whichever rule reproduces the last. If none does, as where the factor moves the end of
    the table or acts through a rule for infants, the factors are refused, and the caller must take fewer at a time.
    """
    refusal = InputError("factor has values that change the table in different ways. Give them one at a time.")
    if factors[0] <= 0:
        raise refusal
    low, high = life_at(float(factors[0])), life_at(float(factors[-1]))
    ratios, years = factors[:, None] / factors[0], len(high.qx)
    alike = years == len(low.qx) or (years < len(low.qx) and low.end < np.inf)
    if type(low) is not Life or not alike or (low.tail_force is None) != (high.tail_force is None):
        raise refusal
    qx = next(
        (qx for qx in _scaled(low.qx, ratios) if (np.abs(qx[-1, :years] - high.qx) <= _SAME * high.qx).all()), None
    )
    if qx is None or (low.end < np.inf) != (high.end < np.inf):
        raise refusal
    if low.tail_force is None or high.tail_force is None:
        return replace(low, qx=qx)
    forces = ratios[:, 0] * low.tail_force
    if abs(forces[-1] - high.tail_force) > _SAME * high.tail_force:
        forces = -np.log1p(np.maximum(ratios[:, 0] * np.expm1(-low.tail_force), -1 + 1e-16))
    if abs(forces[-1] - high.tail_force) > _SAME * high.tail_force:
        raise refusal
    return replace(low, qx=qx, tail_force=forces)
