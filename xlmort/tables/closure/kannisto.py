"""Kannisto's closure on plain arrays, with ages last and any leading axes of years or scenarios."""

import numpy as np
from numpy.typing import ArrayLike

from xlmort.core.arrays import Floats
from xlmort.core.lines import logistic, weighted_line
from xlmort.tables.closure.ages import ClosureAges, usable


def kannisto_line(mx: Floats, plan: ClosureAges) -> tuple[Floats, Floats]:
    """The intercept and slope of logit m on age, each (...), from mx[..., plan.rows]."""
    return _line(mx, plan, _all_usable(mx))


def _all_usable(mx: Floats) -> bool:
    return bool(mx.min() > 0 and mx.max() < 1)


def _line(mx: Floats, plan: ClosureAges, all_usable: bool) -> tuple[Floats, Floats]:
    weights = plan.weights
    if not all_usable:
        good = usable(mx)
        mx, weights = np.where(good, mx, 0.5), weights * good
    logits = 1 - mx  # in place from here, as simulation passes large arrays
    np.log(np.divide(mx, logits, out=logits), out=logits)
    return weighted_line(plan.ages.centres[plan.rows], logits, weights)


def kannisto_rates(mx: Floats, plan: ClosureAges, age: ArrayLike) -> Floats:
    """The closed rate at `age`, from mx[..., plan.rows]. `age` broadcasts against the leading axes.

    For a cohort's diagonal give mx[paths, years, rows] and the age reached in each year, from the first of `rows` up.
    Rates that do not rise with age are carried on level, as one path of a simulation cannot be refused. So is a last
    rate of 1 or more, where too few lie below 1 to give a line.
    """
    age = np.asarray(age)
    all_usable = _all_usable(mx)
    intercept, slope = _line(mx, plan, all_usable)
    last = plan.kept - 1 - plan.rows.start
    if all_usable:
        start, floor = np.asarray(plan.from_age), mx[..., last]
    else:
        start, floor = plan.join(mx)
    rates = np.maximum(logistic(intercept + slope * np.where(slope > 0, age, start)), floor)
    if not all_usable:
        rates = np.where(np.isnan(rates) & (mx[..., last] >= 1), mx[..., last], rates)
    if (age >= start).all():
        return rates
    row = np.clip(plan.closed.locate(age) - plan.rows.start, 0, last)
    whole = np.broadcast_to(mx, (*rates.shape, mx.shape[-1]))
    given = np.take_along_axis(whole, np.broadcast_to(row, rates.shape)[..., None], axis=-1)[..., 0]
    return np.where(age >= start, rates, given)


def close_rates(mx: Floats, plan: ClosureAges) -> Floats:
    """mx[..., plan.ages] closed to mx[..., plan.closed]."""
    guides = mx[..., None, plan.rows]
    first = plan.kept if _all_usable(guides) else plan.rows.start  # a closure starts sooner where a rate reaches 1
    top = kannisto_rates(guides, plan, plan.closed.centres[first:])
    return np.concatenate((mx[..., :first], top), axis=-1)
