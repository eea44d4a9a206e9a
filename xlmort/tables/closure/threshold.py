"""The threshold life table (Li, Hardy and Tan): Gompertz up to a threshold age, and a generalised Pareto tail."""

from collections.abc import Callable

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import Window
from xlmort.core.errors import InputError
from xlmort.core.lines import weighted_line
from xlmort.core.newton import sharpen_squares
from xlmort.core.surface import CERTAIN_DEATH
from xlmort.tables.closure.settings import Closure, ClosureCurve, Estimator, OldestRates
from xlmort.tables.graduation.curve_fitting import search_squares

FIRST_AGE, LAST_AGE = 65, 99
THRESHOLDS = Window(85, 98)
_TAIL_SHOWS_BY = 95
_FEWEST_BELOW, _FEWEST_ABOVE = 5, 2


def _rates(theta: Floats, t: Floats) -> Floats:
    """The force integrated over the year from t years past the threshold.

    theta[..., 3] holds the log of the Gompertz force at the threshold, its slope, and the tail's shape gamma. The
    force is continuous there, so the tail's scale is its inverse.
    """
    force, slope, gamma = np.exp(theta[..., :1]), theta[..., 1:2], theta[..., 2:]
    body = force * np.exp(slope * np.minimum(t, 0)) * np.expm1(slope) / slope
    gamma = np.where(np.abs(gamma) < 1e-12, 1e-12, gamma)
    left = 1 / force + gamma * np.maximum(t, 0)
    alive = (left > 0) & (left + gamma > 0)
    tail = np.where(alive, np.log1p(np.where(alive, gamma / np.where(alive, left, 1), 0)) / gamma, CERTAIN_DEATH)
    return np.where(t < 0, body, tail)


def _thresholds(top: OldestRates, closure: Closure) -> Floats | None:
    """The ages to try; None if the data stops too early to show a tail."""
    fitted = top.plan.ages.take(top.plan.fit)
    lowest, highest = fitted.first + _FEWEST_BELOW, fitted.last + 1 - _FEWEST_ABOVE
    if (window := closure.thresholds) is None:
        ages = np.arange(max(lowest, THRESHOLDS.first), min(highest, THRESHOLDS.last) + 1.0)
        return ages if fitted.is_single and fitted.last >= _TAIL_SHOWS_BY and len(ages) else None
    if not fitted.is_single or window.first < lowest or window.last > highest:
        raise InputError(
            f"option thresholds is {window}, but the ages fitted are {fitted}. Each threshold needs {_FEWEST_BELOW} "
            f"single ages below it and {_FEWEST_ABOVE} from it on: change it, or option fit_ages."
        )
    return np.array(window.only or range(window.first, window.last + 1), dtype=float)


def _last_age(theta: Floats, age: Floats) -> Floats:
    gamma = theta[..., 2]
    return np.where(gamma < 0, age - np.exp(-theta[..., 0]) / np.where(gamma < 0, gamma, 1), np.nan)


def _residuals(top: OldestRates, thresholds: Floats, estimator: Estimator) -> Callable[[Floats], Floats]:
    """For parameters (columns, thresholds, 3), with the table's own survivors as the exposure."""
    t = top.x - thresholds[..., None]
    mx, survivors = top.mx[:, None], top.survivors[:, None] * top.ages.widths
    qx, px = -np.expm1(-mx), np.exp(-mx)

    def residuals(theta: Floats) -> Floats:
        fitted = _rates(theta, t)
        if estimator is Estimator.WLS:
            return np.sqrt(survivors * qx / mx) * np.log(mx / fitted)
        binomial = qx * np.log(qx / -np.expm1(-fitted)) + px * (fitted - mx)
        return np.sign(mx - fitted) * np.sqrt(2 * survivors * np.maximum(binomial, 0))

    return residuals


def _fits(top: OldestRates, thresholds: Floats, estimator: Estimator) -> tuple[Floats, Floats]:
    """The parameters and the loss for each column and threshold."""
    mx, survivors = top.mx[:, None], top.survivors[:, None] * top.ages.widths
    level, slope = weighted_line(top.x - thresholds[:, None] + 0.5, np.log(mx), survivors * -np.expm1(-mx))
    start = np.stack((level, slope, np.full(level.shape, -0.05)), axis=-1)
    return search_squares(_residuals(top, thresholds, estimator), start)


def _continue_slope(thetas: Floats) -> None:
    thetas[..., 2] = -thetas[..., 1] * np.exp(-thetas[..., 0])


def threshold(top: OldestRates, closure: Closure) -> ClosureCurve:
    """Fit every threshold and keep the best.

    A Pareto tail fitted before age 95 would end life far too soon. On such data Gompertz runs on to the highest
    threshold, and the tail takes the shape that continues its slope.
    """
    tried = _thresholds(top, closure)
    thresholds = np.array([max(THRESHOLDS.last, top.x[-1] + 1)], dtype=float) if tried is None else tried
    thetas, losses = _fits(top, thresholds, closure.estimator)
    if tried is None:
        _continue_slope(thetas)
    sound = (thetas[..., 1] > 0) & ~(_last_age(thetas, thresholds) < top.start[:, None] + 1) & np.isfinite(losses)
    top.refuse(
        sound.sum(axis=-1) == 0, "gives a threshold table that degenerates", "Use another method, or other ages."
    )
    best = np.where(sound, losses, np.inf).argmin(axis=-1)
    theta, age = thetas[np.arange(len(best)), best], thresholds[best]
    theta = sharpen_squares(_residuals(top, age[:, None], closure.estimator), theta[:, None])[:, 0]
    if tried is None:
        _continue_slope(theta)
    level, slope, gamma = theta.T
    found = {"threshold": age, "B": np.exp(level - slope * age), "c": np.exp(slope), "theta": np.exp(-level)}
    return ClosureCurve(
        _rates(theta, top.wanted - age[:, None]), {**found, "gamma": gamma, "last_age": _last_age(theta, age)}
    )
