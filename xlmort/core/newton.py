"""The last digits of a minimum, so that a fit is the same on every processor.

A loss is flat at its minimum, so a search that compares losses fixes only half the digits of a parameter, and rounding
picks the rest. Slopes taken over a wide nudge cross zero sharply, and steps on them fix nearly all.
"""

from collections.abc import Callable

import numpy as np

from xlmort.core.arrays import Bools, Floats

_STEPS = 30
_SETTLED = 1e-12
_ROUNDING = 1e-10  # a loss may rise by this share of itself and be no worse


def slopes(function: Callable[[Floats], Floats | float], at: Floats, nudge: float) -> Floats:
    """Five-point differences by each parameter of `at` (..., p), along a new last axis."""
    return np.stack(
        [
            (8 * (function(at + move) - function(at - move)) - function(at + 2 * move) + function(at - 2 * move))
            for move in nudge * np.eye(at.shape[-1])
        ],
        axis=-1,
    ) / (12 * nudge)


def curvature(loss: Callable[[Floats], float], at: Floats, middle: float, nudge: float) -> tuple[Floats, Floats]:
    """The gradient and the Hessian, from as few values as will guide a step. `middle` is the loss at `at`."""
    moves = nudge * np.eye(len(at))
    up, down = (np.array([loss(at + sign * move) for move in moves]) - middle for sign in (1, -1))
    second = np.diag(up + down)
    for i, j in zip(*np.triu_indices(len(at), 1), strict=True):
        both = loss(at + moves[i] + moves[j]) + loss(at - moves[i] - moves[j]) - 2 * middle
        second[i, j] = second[j, i] = (both - second[i, i] - second[j, j]) / 2
    return (up - down) / (2 * nudge), second / nudge**2


def sharpen(loss: Callable[[Floats], float], near: Floats, nudge: float) -> Floats:
    """Newton's steps from `near` a minimum. Where there is no clear minimum, `near` is returned."""
    before = loss(near)
    second = curvature(loss, near, before, nudge)[1]
    if not np.isfinite(second).all() or np.linalg.eigvalsh(second)[0] <= 0:
        return near
    inverse = np.linalg.inv(second)
    found = _settle(lambda at: inverse @ slopes(loss, at, nudge), near, np.array(True))
    return found if loss(found) <= before + _ROUNDING * max(abs(before), 1) else near


def damped_step(effects: Floats, misses: Floats, damping: Floats | float) -> Floats:
    """Marquardt's step, to subtract from the parameters. `effects` (..., p, n) are the slopes of `misses` (..., n)."""
    effects = np.nan_to_num(effects, posinf=0.0, neginf=0.0)
    normal = effects @ np.swapaxes(effects, -1, -2)
    normal += np.eye(normal.shape[-1]) * (damping * normal + 1e-30)
    return np.asarray(np.linalg.solve(normal, effects @ misses[..., None])[..., 0], float)


def sharpen_squares(residuals: Callable[[Floats], Floats], near: Floats, nudge: float = 1e-4) -> Floats:
    """`sharpen` by Gauss and Newton's steps, on many problems at once: parameters (..., p), residuals (..., n)."""

    def step(at: Floats) -> Floats:
        return damped_step(np.swapaxes(slopes(residuals, at, nudge), -1, -2), residuals(at), 1e-14)

    with np.errstate(all="ignore"):  # a step that overflows is not taken
        before = (residuals(near) ** 2).sum(axis=-1)
        found = _settle(step, near, np.isfinite(before))
        sound = (residuals(found) ** 2).sum(axis=-1) <= before * (1 + _ROUNDING) + 1e-24
    return np.where(sound[..., None], found, near)


def _settle(step: Callable[[Floats], Floats], at: Floats, active: Bools) -> Floats:
    """Step while the steps shrink. A problem that has settled is left alone, so it does not depend on the others."""
    last = np.full(active.shape, 1e-2)
    for _ in range(_STEPS):
        move = step(at)
        size = np.abs(move).max(axis=-1)
        active = active & (size < last)
        at = np.where(active[..., None], at - move, at)
        active, last = active & (size > _SETTLED), size
        if not active.any():
            break
    return at
