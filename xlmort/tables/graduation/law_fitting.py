"""Fit a law to crude rates: by Poisson likelihood with exposures, else by least squares on ln m."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xlmort.core.arrays import Bools, Floats
from xlmort.core.errors import InputError
from xlmort.core.lines import weighted_line
from xlmort.core.newton import sharpen_squares, slopes
from xlmort.tables.graduation.laws import PARAMETERS, Curve, Law, law_mx
from xlmort.tables.graduation.observed import Observed, deviance_residuals

HUMP_AGES = (10.0, 120.0)  # the range for Heligman and Pollard's F
_ON_BOUND = 1e-4
_NUDGE = 2e-4


@dataclass(frozen=True, eq=False)
class LawFit:
    """`mx` is the fitted rate at each of the data's ages. `deviance` is the sum of squares in a least-squares fit."""

    curve: Curve
    errors: Floats  # standard errors; NaN for a parameter on its bound
    mx: Floats
    deviance: float
    count: int
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class _Search:
    """Where to look, on the log of each parameter."""

    starts: list[list[float]]
    lowest: list[float]
    highest: list[float]


def fit_law(law: Law, observed: Observed, hump_ages: tuple[float, float] = HUMP_AGES) -> LawFit:
    from scipy.optimize import least_squares

    used = observed.informative
    x, mx, size = observed.ages.centres[used], observed.mx[used], len(PARAMETERS[law])
    exposures = None if observed.exposures is None else observed.exposures[used]
    if (mx > 0).sum() < size + 2:
        raise InputError(f"data has {(mx > 0).sum()} ages with deaths, too few for {law}. Give at least {size + 2}.")
    if law is Law.HELIGMAN_POLLARD and (x[0] > 1 or x[-1] < 45):
        raise InputError(
            f"data has ages {observed.ages}, but heligman-pollard has terms for childhood, youth and old age. "
            "Give ages from 0 or 1 to at least 45, or use gompertz, makeham or kannisto."
        )

    def residuals(logs: Floats) -> Floats:
        fitted = np.maximum(law_mx(law, np.exp(logs), x), 1e-100)
        return np.log(mx / fitted) if exposures is None else deviance_residuals(mx * exposures, fitted * exposures)

    search = _search(law, x, mx, np.ones_like(x) if exposures is None else mx * exposures, hump_ages)
    low, high = np.log(search.lowest), np.log(search.highest)
    trials = [
        least_squares(
            residuals, np.clip(np.log(start), low + 1e-6, high - 1e-6), jac="3-point", bounds=(low, high),
            x_scale="jac", ftol=1e-13, xtol=1e-13, gtol=1e-13, max_nfev=400,
        )
        for start in search.starts
    ]  # fmt: skip
    if not (settled := [trial for trial in trials if trial.status > 0]):
        raise InputError(f"the fit of {law} to ages {observed.ages} did not converge. Try other ages or a simpler law.")
    best = min(settled, key=lambda trial: trial.cost)
    logs = np.where(best.x - low < _ON_BOUND, low, np.where(high - best.x < _ON_BOUND, high, best.x))
    bound = (logs == low) | (logs == high)
    if law is Law.MAKEHAM and np.exp(logs[0]) < 1e-6 * mx[mx > 0].min():
        logs[0], bound[0] = -np.inf, True
    on_bound = [name for name, on in zip(PARAMETERS[law], bound, strict=True) if on]
    warnings = _warnings(law, np.exp(logs), on_bound, observed)
    spreads = np.full(size, np.nan)
    if not bound.all():
        room = float(np.minimum(logs - low, high - logs)[~bound].min())
        logs, spreads[~bound] = _sharpened(residuals, logs, ~bound, min(_NUDGE, room / 3))
    parameters, deviance = np.exp(logs), float((residuals(logs) ** 2).sum())
    errors = parameters * spreads * (1.0 if exposures is not None else math.sqrt(deviance / (len(x) - size)))
    curve = Curve(law, tuple(parameters.tolist()), observed.ages.first)
    return LawFit(curve, errors, law_mx(law, parameters, observed.ages.centres), deviance, len(x), warnings)


def _sharpened(residuals: Callable[[Floats], Floats], logs: Floats, free: Bools, nudge: float) -> tuple[Floats, Floats]:
    """The logs with their last digits fixed, and the free ones' standard errors for residuals of variance 1."""
    held, places = np.where(free, 0.0, logs), np.eye(len(logs))[:, free]

    def misses(values: Floats) -> Floats:
        return residuals(held + places @ values)

    values = sharpen_squares(misses, logs[free], nudge)
    return held + places @ values, np.sqrt((np.linalg.pinv(slopes(misses, values, nudge)) ** 2).sum(axis=1))


def _search(law: Law, x: Floats, mx: Floats, weights: Floats, hump_ages: tuple[float, float]) -> _Search:
    older = (mx > 0) & (x >= min(np.median(x[mx > 0]), 40))
    intercept, slope = map(float, weighted_line(x[older], np.log(mx[older]), weights[older]))
    if not slope > 1e-4:
        raise InputError(f"data does not rise with age from {x[older][0]:g}, so {law} degenerates. Choose adult ages.")
    slope = min(slope, 0.5)
    level, growth, middle = math.exp(max(intercept, -100)), math.exp(slope), float(x[older].mean()) + 0.5
    match law:
        case Law.DE_MOIVRE:
            return _Search([[x[-1] + 2], [x[-1] + 30]], [x[-1] + 1], [1e6])
        case Law.GOMPERTZ:
            return _Search([[level, growth]], [1e-60, 1.00001], [10, 3])
        case Law.MAKEHAM:
            return _Search([[mx[mx > 0].min() / 2, level, growth]], [1e-15, 1e-60, 1.00001], [10, 10, 3])
        case Law.WEIBULL:
            power = slope * middle
            return _Search([[level * growth**middle / middle**power, power]], [1e-150, 1e-3], [10, 60])
        case Law.KANNISTO:
            return _Search([[level, slope]], [1e-60, 1e-5], [1e3, 2])
    humps = ((5e-4, 10, 22), (1e-3, 1, 60), (2e-2, 10, 95))
    return _Search(
        [[1e-3, 0.05, 0.12, *hump, level, growth] for hump in humps],
        [1e-8, 1e-6, 1e-3, 1e-8, 1e-2, hump_ages[0], 1e-15, 1.00001],
        [0.9, 5, 2, 10, 200, hump_ages[1], 1, 2],
    )


def _warnings(law: Law, parameters: Floats, on_bound: list[str], observed: Observed) -> tuple[str, ...]:
    """Refuse a degenerate fit; word what is merely odd."""
    harmless = {Law.MAKEHAM: "A", Law.HELIGMAN_POLLARD: "BCDEF", Law.DE_MOIVRE: "omega"}.get(law, "")
    for name in on_bound:
        if name not in harmless:
            raise InputError(
                f"the fit of {law} to ages {observed.ages} degenerates: {name} runs to its limit. "
                "Try other ages or another law."
            )
    warnings = [f"{name} is on its bound." for name in on_bound]
    if law is Law.HELIGMAN_POLLARD and parameters[5] > 50:
        warnings.append("The middle term is no accident hump, as F is above 50: option hump_ages holds it to youth.")
    return tuple(warnings)
