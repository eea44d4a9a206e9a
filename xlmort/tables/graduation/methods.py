"""Graduation of crude rates. The three penalised methods differ only in their basis and penalty."""

import math
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import Axis
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError
from xlmort.core.splines import Splines, difference_penalty
from xlmort.tables.graduation.observed import Observed
from xlmort.tables.graduation.penalised import CurveSmoother, GraduationCriterion

FEWEST_AGES = 5


class GraduationMethod(StrEnum):
    P_SPLINE = "p-spline"
    SPLINE = "spline"
    WHITTAKER_HENDERSON = "whittaker-henderson"
    MOVING_AVERAGE = "moving-average"


@dataclass(frozen=True)
class Smoothing(TakesChoices):
    method: GraduationMethod = GraduationMethod.P_SPLINE
    weight: float | None = None  # lambda; None chooses it
    criterion: GraduationCriterion | None = None  # None is BIC with exposures and GCV without
    order: int = 2
    degree: int = 3
    spacing: float = 5.0
    on_logs: bool = True
    kernel: tuple[float, ...] = (1.0,) * 5
    extend_to: int | None = None


@dataclass(frozen=True, eq=False)
class Graduation:
    """`crude` has the ages of `mx`, and `smoothed` marks those that the method changed. `se` is that of mx."""

    crude: Observed
    mx: Floats
    se: Floats
    smoothed: slice
    weight: float | None
    parameters: float  # the trace of the hat matrix


def graduate(observed: Observed, smoothing: Smoothing = Smoothing()) -> Graduation:
    """Age 0 and an open group keep their crude rates, as neither lies on the curve of its neighbours."""
    observed = _extended(observed, smoothing.extend_to)
    ages = observed.ages
    part = slice(int(ages.first == 0 and ages.widths[0] == 1), len(ages) - ages.open)
    x, used, mx = ages.centres[part], observed.informative[part], observed.mx[part]
    exposures = None if observed.exposures is None else observed.exposures[part]
    if (count := int((used & (mx > 0)).sum())) < max(FEWEST_AGES, smoothing.order + 2):
        raise InputError(f"data has {count} ages with deaths, too few to graduate. Give more ages, or pool years.")
    weight = None
    if smoothing.method is GraduationMethod.MOVING_AVERAGE:
        rates, errors, parameters = _moving_average(x, mx, exposures, smoothing.kernel)
    else:
        sizes = used.astype(float) if exposures is None else exposures
        smoother = CurveSmoother(
            *_design(x, smoothing), np.where(used, mx, 0.0), sizes, exposures is not None, smoothing.on_logs
        )
        fit = smoother.best(smoothing.criterion) if smoothing.weight is None else smoother.fit(smoothing.weight)
        rates, errors, parameters, weight = fit.mx, smoother.errors(fit), fit.dimension, fit.weight
    if (negative := rates < 0).any():
        raise InputError(f"the graduated rate at age {x[negative][0]:g} is negative. Use a method on the log scale.")
    whole, se = observed.mx.copy(), np.full(len(ages), np.nan)
    whole[part], se[part] = rates, errors
    return Graduation(observed, whole, se, part, weight, parameters)


def _extended(observed: Observed, last: int | None) -> Observed:
    """Further ages with no data, in place of any open group."""
    if last is None:
        return observed
    ages, count = observed.ages, len(observed.ages) - observed.ages.open
    new = np.arange(ages.last + (not ages.open), last + 1)
    if not 0 < len(new) <= 30:
        raise InputError(f"option extend_to is {last}, but data has ages {ages}. Give an age up to 30 years later.")
    longer = Axis(np.append(ages.starts[:count], new), np.append(ages.widths[:count], np.ones_like(new)))
    exposures = None if observed.exposures is None else np.append(observed.exposures[:count], np.zeros(len(new)))
    return Observed(longer, np.append(observed.mx[:count], np.full(len(new), np.nan)), exposures)


def _design(x: Floats, smoothing: Smoothing) -> tuple[Floats, Floats]:
    """The basis and the penalty."""
    if smoothing.method is GraduationMethod.P_SPLINE:
        intervals = max(math.floor((x[-1] - x[0] + 1) / smoothing.spacing), smoothing.order + 1)
        splines = Splines.over(x[0], x[-1], intervals, smoothing.degree)
        return splines.basis(x), difference_penalty(len(splines), smoothing.order)
    steps, identity = np.diff(x), np.eye(len(x))
    if smoothing.method is GraduationMethod.SPLINE:  # Reinsch: the integral of the squared second derivative
        second = np.diff(np.diff(identity, axis=0) / steps[:, None], axis=0)
        band = np.diag(steps[:-1] + steps[1:]) / 3 + (np.diag(steps[1:-1], 1) + np.diag(steps[1:-1], -1)) / 6
        return identity, second.T @ np.linalg.solve(band, second)
    rows = identity
    for k in range(1, smoothing.order + 1):  # divided differences, which at single ages are the plain ones
        rows = k * np.diff(rows, axis=0) / (x[k:] - x[:-k])[:, None]
    return identity, rows.T @ rows


def _moving_average(
    x: Floats, mx: Floats, exposures: Floats | None, kernel: tuple[float, ...]
) -> tuple[Floats, Floats, float]:
    """Near each end the window narrows, so that it stays centred."""
    half = len(kernel) // 2
    if np.isnan(mx).any():
        raise InputError(f"data has no rate at age {x[np.isnan(mx)][0]:g}. A moving average needs one at every age.")
    if len(kernel) > len(x) or np.ptp(np.diff(x)) > 0:
        raise InputError(f"a moving average of {len(kernel)} terms needs that many evenly spaced ages. Use p-spline.")
    hat = np.zeros((len(x), len(x)))
    for i in range(len(x)):
        reach = min(half, i, len(x) - 1 - i)
        weights = np.array(kernel[half - reach : half + reach + 1])
        if weights.sum() <= 0:
            raise InputError("option weights must have a positive sum, and so must their middle terms.")
        hat[i, i - reach : i + reach + 1] = weights / weights.sum()
    errors = np.full(len(x), np.nan) if exposures is None else np.sqrt(hat**2 @ (mx / exposures))
    return hat @ mx, errors, float(np.trace(hat))
