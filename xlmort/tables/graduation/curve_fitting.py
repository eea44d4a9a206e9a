"""Many small least-squares problems at once, as when every year of a matrix has its own curve."""

from collections.abc import Callable

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.newton import damped_step, sharpen_squares

_NUDGE = 1e-7


def minimise_squares(residuals: Callable[[Floats], Floats], start: Floats) -> Floats:
    """The parameters that `search_squares` finds, with their last digits fixed."""
    return sharpen_squares(residuals, search_squares(residuals, start)[0])


def search_squares(residuals: Callable[[Floats], Floats], start: Floats, steps: int = 60) -> tuple[Floats, Floats]:
    """Levenberg-Marquardt on parameters (..., p), whose residuals are (..., n). Gives them and the sum of squares.

    A problem that has settled is left alone, so its answer does not depend on the others.
    """
    size = start.shape[-1]
    identity = np.eye(size)
    with np.errstate(all="ignore"):  # a trial step may overflow, and is then rejected
        theta, misses = start, residuals(start)
        loss = (misses**2).sum(axis=-1)
        damping, active = np.full(loss.shape, 1e-3), np.isfinite(loss)
        for _ in range(steps):
            slopes = np.stack([residuals(theta + _NUDGE * unit) - misses for unit in identity], axis=-2) / _NUDGE
            step = damped_step(slopes, np.nan_to_num(misses), damping[..., None, None])
            trial_misses = residuals(theta - step)
            trial_loss = (trial_misses**2).sum(axis=-1)
            better = active & (trial_loss < loss)
            active &= np.where(better, loss - trial_loss > 1e-10 * loss + 1e-24, damping < 1e6)
            theta = np.where(better[..., None], theta - step, theta)
            misses, loss = np.where(better[..., None], trial_misses, misses), np.where(better, trial_loss, loss)
            damping = np.clip(np.where(better, damping / 10, damping * 10), 1e-12, 1e8)
            if not active.any():
                break
    return theta, np.where(np.isfinite(loss), loss, np.inf)
