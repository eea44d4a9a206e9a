"""The search for the highest peak of an ARMA likelihood, over its partial autocorrelations.

The search moves in angles whose sines are the partials, so the edge of the allowed region is a minimum like any other.
Its steps are Newton's, and short: a long step lands where rounding decides which peak comes next.
"""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.newton import curvature, sharpen

_EDGE = 0.9995  # partial autocorrelations stay inside this, so that the model is stationary and invertible
_NUDGE = 1e-3
_LONGEST_STEP = 0.5
_MOST_STEPS = 80
_STARTS = 2
_SAME_HEIGHT = 1e-6
_SAME_PLACE = 0.05

Loss = Callable[[Floats], float]


class _Run(NamedTuple):
    angles: Floats
    loss: float
    settled: bool


def best_partials(loss: Loss, size: int) -> Floats | None:
    """The partials with the least loss; None if the search does not settle."""
    if size == 0:
        return np.empty(0)

    def angular(angles: Floats) -> float:
        return loss(_EDGE * np.sin(angles))

    runs: list[_Run] = []
    for start in _starts(loss, size):
        runs.append(_descend(angular, np.arcsin(start), [run for run in runs if run.settled]))
    least = min(run.loss for run in runs)
    best = next((run for run in runs if run.settled and run.loss <= least + _SAME_HEIGHT), None)
    return None if best is None else _EDGE * np.sin(sharpen(angular, best.angles, _NUDGE))


def _starts(loss: Loss, size: int) -> list[Floats]:
    """A likelihood can have several peaks, so the search starts from the best points of a grid, and from zero."""
    if size == 1:
        grid = np.array([-0.99, -0.9, -0.7, -0.35, 0.0, 0.35, 0.7, 0.9, 0.99])[:, None]
        return [min(grid, key=loss)]
    if size <= 4:
        points = np.array(list(product((-0.75, 0.0, 0.75), repeat=size)))
    else:
        points = np.random.default_rng(0).uniform(-0.8, 0.8, (80, size))
    return [np.zeros(size), *sorted(points[points.any(axis=1)], key=lambda point: round(loss(point), 6))[:_STARTS]]


def _descend(loss: Loss, at: Floats, known: list[_Run]) -> _Run:
    """Downhill from `at`, to a new minimum or to the side of a `known` one."""
    value = loss(at)
    for _ in range(_MOST_STEPS):
        for run in known:
            if value >= run.loss and np.abs(np.sin(at) - np.sin(run.angles)).max() < _SAME_PLACE:
                return run
        gradient, second = curvature(loss, at, value, _NUDGE)
        bends, axes = np.linalg.eigh(second)
        along = axes.T @ gradient
        step = axes @ (along / np.maximum(np.abs(bends) + np.abs(along) / _LONGEST_STEP, 1e-9))
        while (trial := loss(at - step)) >= value:
            step = step / 2
            if np.abs(step).max() < 1e-6:
                return _Run(at, value, True)
        at, value, gain = at - step, trial, value - trial
        if gain < 1e-7 and bends[0] > 0:
            return _Run(at, value, True)
    return _Run(at, value, False)
