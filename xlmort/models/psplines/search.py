"""The choice of smoothing."""

from collections.abc import Callable
from enum import StrEnum
from typing import TypeAlias

from xlmort.core.arrays import Floats
from xlmort.core.penalised import LambdaSearch
from xlmort.models.psplines.smoother import Smooth, SurfaceSmoother

Lambdas: TypeAlias = tuple[float, float]
LEAST_POWER, MOST_POWER = -4, 8  # of ten
_STRIDES = (1.0, 0.5, 0.25, 0.125)


class SmoothingCriterion(StrEnum):
    BIC = "bic"
    AIC = "aic"
    GCV = "gcv"


def best_smooth(
    smoother: SurfaceSmoother, given: tuple[float | None, float | None], score: Callable[[Smooth], float]
) -> Smooth:
    """The lambdas that are None are chosen for the lowest score: a coarse scan of each, then a pattern search."""
    free = [axis for axis in (0, 1) if given[axis] is None]
    best = (2.0, 2.0)  # powers of ten
    tried: set[Lambdas] = set()

    def fit(powers: Lambdas, start: Floats | None) -> Smooth:
        along_age, along_year = (10**power if own is None else own for power, own in zip(powers, given, strict=True))
        return smoother.fit((along_age, along_year), start)

    search = LambdaSearch(fit, score, margin=1e-7)

    def improves(axis: int, power: float) -> bool:
        nonlocal best
        powers = (best[0], power) if axis else (power, best[1])
        if powers in tried or not LEAST_POWER <= power <= MOST_POWER:
            return False
        tried.add(powers)
        if improved := search.improves(powers):
            best = powers
        return improved

    for axis in reversed(free):
        for power in (2.0, 4.0, 6.0, 0.0, -2.0):
            improves(axis, power)
    for stride in _STRIDES:
        while any(improves(axis, best[axis] + way * stride) for axis in free for way in (1, -1)):
            pass
    return search.best or fit(best, None)
