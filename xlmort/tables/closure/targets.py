"""Closures that run from the last rate to a fixed end: a rate at 110, or certain death."""

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import LIMITING_AGE
from xlmort.core.errors import InputError
from xlmort.core.lines import weighted_line
from xlmort.core.surface import Sex
from xlmort.tables.closure.kannisto import kannisto_line
from xlmort.tables.closure.settings import Closure, ClosureCurve, OldestRates
from xlmort.tables.graduation.curve_fitting import minimise_squares
from xlmort.tables.survival.intervals import force_of

RATE_AT_110 = {Sex.MALE: 1.0, Sex.FEMALE: 0.8, Sex.TOTAL: 0.9}
PANJER_FIRST_AGE = {Sex.MALE: 40, Sex.FEMALE: 44, Sex.TOTAL: 42}
PANJER_LAST_AGE = 99
PANJER_END = 105


def _last_kept(top: OldestRates) -> tuple[Floats, Floats]:
    """The age and the rate from which a closure runs, each (columns, 1)."""
    top.refuse(top.last < 0, f"has no usable rate at age {top.ages.first}", "Start option fit_ages at another age.")
    return top.x[top.last][:, None], top.at(top.mx, top.last)


def coale_kisker(top: OldestRates, closure: Closure) -> ClosureCurve:
    """The yearly rise of ln m starts at its mean over the last five ages, and falls by R a year to reach m(110)."""
    if top.plan.from_age > 110:
        raise InputError("coale-kisker fixes the rate at 110, so it must start by then. Give option from_age.")
    age, rate = _last_kept(top)
    earlier = np.minimum(np.searchsorted(top.x, age[:, 0] - 5, side="right") - 1, top.last - 1).clip(0)
    top.refuse(earlier == top.last, "has too few rates before the join", "Start option fit_ages at a younger age.")
    slope = np.maximum(np.log(rate / top.at(top.mx, earlier)) / (age - top.x[earlier][:, None]), 0)
    steps, rise = 110 - age, np.log((closure.m110 or RATE_AT_110[closure.sex]) / rate)
    fall = (steps * slope - rise) / (steps * (steps + 1) / 2)
    t = np.clip(top.wanted - age, 0, steps)
    logs = np.minimum(slope * t - fall * t * (t + 1) / 2, rise)
    later = np.maximum(np.arange(1, LIMITING_AGE - 109) * -np.maximum(fall, 0) + slope - fall * steps, 0)
    logs[:, top.wanted > 110] += np.cumsum(np.minimum(later, slope), axis=-1)
    return ClosureCurve(rate * np.exp(logs), {"k": slope[:, 0], "R": fall[:, 0]})


def _cubic_to_one(x: Floats, age: Floats, end: int, mx: Floats, slope: Floats, bend: Floats) -> Floats:
    """Rates from a cubic in q that reaches 1 at `end`, given the force and its first two derivatives at `age`.

    Its slopes at the two ends are held to 0 to 3 times its mean slope, which keeps it rising (Fritsch and Carlson).
    """
    span = end - age
    first = np.clip(slope * span, 0, 3)  # q' = p mu', and the cubic is on a scale where its whole rise, p, is 1
    last = np.clip(3 - 2 * first - (bend - slope**2) * span**2 / 2, 0, 3)
    s = np.clip((x - age) / span, 0, 1)
    risen = s * s * (3 - 2 * s) + s * (1 - s) * (first * (1 - s) - last * s)
    return force_of(np.where(s >= 1, 1.0, 1 - np.exp(-mx) * (1 - risen)))


def _end_age(top: OldestRates, closure: Closure, default: int, join: int) -> int:
    end = default if closure.end_age is None else closure.end_age
    if not join <= end <= LIMITING_AGE:
        raise InputError(
            f"the cubic starts at age {join} and reaches q = 1 at {end}. Give option end_age from {join} to 120, "
            "or a younger from_age."
        )
    return end


def cubic(top: OldestRates, closure: Closure) -> ClosureCurve:
    """LifeMetrics' cubic. It leaves the last rate with the slope and curvature of the Kannisto fit."""
    end = _end_age(top, closure, LIMITING_AGE, top.plan.from_age)
    age, rate = _last_kept(top)
    growth = kannisto_line(top.given, top.plan)[1][:, None]
    slope = growth * rate * (1 - rate)
    rates = _cubic_to_one(top.wanted, age, end, rate, slope, growth * slope * (1 - 2 * rate))
    return ClosureCurve(rates, {"slope": (slope * np.exp(-rate))[:, 0], "end_age": np.full(len(rate), end)})


def panjer(top: OldestRates, closure: Closure) -> ClosureCurve:
    """Makeham's second law a + b x + c d^x, exact at the first age fitted, up to age 99; then a cubic."""
    join = max(PANJER_LAST_AGE, top.plan.from_age - 1)
    end = _end_age(top, closure, PANJER_END, join + 1)
    first = (top.weights > 0).argmax(axis=-1)
    z, exact, roots = top.x[first][:, None], top.at(top.mx, first), np.sqrt(top.survivors)

    def senescent(theta: Floats, x: Floats | int) -> Floats:
        return np.exp(np.minimum(theta[:, 1:2] + theta[:, 2:] * (x - PANJER_LAST_AGE), 50))

    def rates(theta: Floats, x: Floats | int) -> Floats:
        return exact + theta[:, :1] * (x - z) + senescent(theta, x) - senescent(theta, z)

    line = weighted_line(top.x - PANJER_LAST_AGE, np.log(top.mx), top.weights * top.mx)
    start = np.stack((np.zeros(len(z)), *line), axis=-1)
    theta = minimise_squares(lambda theta: roots * (top.mx - rates(theta, top.x)), start)
    growth, level = theta[:, 2:], rates(theta, join)
    slope = theta[:, :1] + growth * senescent(theta, join)
    top.refuse(
        ~((level > 0) & (slope > 0) & (np.abs(growth) < 0.5))[:, 0],
        "gives a fit of Makeham's second law that degenerates",
        "Graduate it first, or use another method.",
    )
    tail = _cubic_to_one(top.wanted, np.full_like(z, join), end, level, slope, growth**2 * senescent(theta, join))
    curve = np.where(top.wanted <= join, np.maximum(rates(theta, top.wanted), 1e-9), tail)
    constant = exact - theta[:, :1] * z - senescent(theta, z)
    found = {"a": constant[:, 0], "b": theta[:, 0], "c": senescent(theta, 0)[:, 0], "d": np.exp(theta[:, 2])}
    return ClosureCurve(curve, {**found, "end_age": np.full(len(z), end)})
