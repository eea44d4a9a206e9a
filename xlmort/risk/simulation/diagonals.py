"""The rates that one life meets on every path. Only those cells, and those that close them, are computed."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Protocol

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.core.axes import LIMITING_AGE, Axis
from xlmort.core.errors import InputError
from xlmort.core.kept_work import Work
from xlmort.core.lines import logistic, weighted_line
from xlmort.core.surface import CERTAIN_DEATH
from xlmort.pricing.life import Fractional, Life
from xlmort.tables.closure.ages import ClosureAges, closure_ages
from xlmort.tables.closure.closing import Closure
from xlmort.tables.closure.kannisto import kannisto_rates
from xlmort.tables.lives import Basis, check_factor
from xlmort.tables.survival.intervals import (
    Conversion,
    central_rates,
    decay_for,
    mean_fraction,
    probabilities,
    share_dead,
    years_lived,
)

_CELLS_AT_ONCE = 110  # ages by years in one step of a closure, so that a chunk of them stays in the cache


class ScenarioRates(Protocol):
    """Central rates on a chunk of paths."""

    @property
    def years(self) -> Axis: ...

    @property
    def jumps(self) -> Floats | None: ...

    def rates_at(self, rows: Ints, columns: Ints) -> Floats: ...


@dataclass(frozen=True, eq=False)
class PathRates:
    """Yearly q and m, (paths, years), from the life's last birthday; then the force at 120, if the route gets there."""

    qx: Floats
    mx: Floats
    tail_force: Floats | None
    offset: float

    def life(self, fractional: Fractional = Fractional.UDD, paths: slice = slice(None)) -> Life:
        return Life(
            self.qx[paths], None if self.tail_force is None else self.tail_force[paths], self.offset, fractional
        )

    @cached_property
    def survivors(self) -> Floats:
        """(paths, years): the share alive at the end of each year."""
        alive = np.subtract(1.0, self.qx.T, order="C")
        for before, year in pairwise(alive):  # several times as quick as cumprod, which takes one path at a time
            year *= before
        return alive.T


@dataclass(frozen=True, eq=False)
class LifeDiagonal:
    """A life aged `age` in `year`, followed for `span` years through a fit's `ages`, closed where it outlives them."""

    ages: Axis
    age: float
    year: int
    span: float = math.inf
    basis: Basis = Basis.COHORT
    closure: Closure = Closure()
    factor: float = 1.0

    def __post_init__(self) -> None:
        if not self.ages.first <= self.age <= LIMITING_AGE:
            raise InputError(
                f"age is {self.age:g}, but the fit has ages {self.ages}. Give {self.ages.first} to {LIMITING_AGE}."
            )
        if not self.ages.is_contiguous:
            raise InputError(f"the fit skips some of the ages {self.ages}. Fit to every age.")
        if self.factor <= 0:
            raise InputError(f"option factor is {self.factor:g}. Give a multiple of the rates, such as 0.8.")
        check_factor(self.factor)

    @cached_property
    def work(self) -> Work:
        return Work.on(self)

    @cached_property
    def attained(self) -> Ints:
        first = math.floor(self.age)
        return np.arange(first, max(math.ceil(min(self.age + self.span, LIMITING_AGE + 1) - 1e-9), first + 1))

    @cached_property
    def calendar(self) -> Ints:
        return self.year + np.arange(len(self.attained)) * (self.basis is Basis.COHORT)

    @property
    def last_year(self) -> int:
        return int(self.calendar[-1])

    @cached_property
    def plan(self) -> ClosureAges | None:
        """The closure, unless the life stays within the fitted ages."""
        closure = self.closure
        if self.attained[-1] <= self.ages.last - self.ages.open and closure == Closure():
            return None
        plan = closure_ages(self.ages, closure.fit_ages, closure.from_age)
        return plan if self.attained[-1] >= plan.from_age else None

    def rates(self, paths: ScenarioRates) -> Floats:
        """mx (paths, years) in the interval of age that holds the life each year."""
        columns = paths.years.locate(self.calendar)
        if (missing := columns < 0).any():
            raise InputError(
                f"the result needs rates in {self.calendar[missing][0]}, but the projection has the years "
                f"{paths.years}. Give one of those, and fit to consecutive years or periods."
            )
        plan, count = self.plan, len(columns)
        given = count if plan is None else int(np.searchsorted(self.attained, plan.from_age))
        head = paths.rates_at(self.ages.locate(self.attained[:given]), columns[:given])
        mx = np.empty((count, len(head))).T
        mx[:, :given] = head
        if plan is not None:
            if head.max(initial=0) >= 1:  # a closure starts sooner where a rate reaches 1
                given = int(np.searchsorted(self.attained, plan.ages.starts[plan.rows.start]))
            mx[:, given:] = self._closed(paths, plan, self.attained[given:], columns[given:])
        if paths.jumps is not None:
            mx *= paths.jumps[:, self.calendar - paths.years.first]
        if self.factor != 1:
            mx *= self.factor
        return np.minimum(mx, CERTAIN_DEATH, out=mx)

    @cached_property
    def _line_weights(self) -> Floats:
        """(2, guiding ages): Kannisto's intercept and slope are these sums of logit m."""
        assert self.plan is not None
        ages = self.ages.centres[self.plan.rows]
        return np.array(weighted_line(ages, np.eye(len(ages)), self.plan.weights))

    def _closed(self, paths: ScenarioRates, plan: ClosureAges, ages: Ints, columns: Ints) -> Floats:
        """mx (paths, years), as `kannisto_rates` gives them. Most of a simulation's time is spent here, so the usual
        case, with every guiding rate between 0 and 1, is worked in place with the paths last."""
        rows = np.arange(len(self.ages))[plan.rows, None]
        step = len(ages) if self.basis is Basis.PERIOD else max(_CELLS_AT_ONCE // len(rows), 1)
        found = []
        for part in (slice(start, start + step) for start in range(0, len(ages), step)):
            guides = paths.rates_at(rows, columns[:1] if self.basis is Basis.PERIOD else columns[part])
            if ages[0] < plan.from_age or not (guides.min() > 0 and guides.max() < 1):
                found.append(kannisto_rates(guides.transpose(0, 2, 1), plan, ages[part]).T)
                continue
            guides = guides.transpose(1, 2, 0)
            logits = 1 - guides
            np.log(np.divide(guides, logits, out=logits), out=logits)
            level, slope = (self._line_weights @ logits.reshape(len(rows), -1)).reshape(2, *guides.shape[1:])
            rising = np.maximum(slope, 0.0) * (ages[part, None] - plan.from_age)
            rising += level + slope * plan.from_age
            found.append(np.maximum(logistic(rising), guides[plan.kept - 1 - plan.rows.start]))
        return np.concatenate(found).T

    def decrements(self, paths: ScenarioRates) -> PathRates:
        mx = self.rates(paths)
        qx = -np.expm1(-mx)
        for first, start, width in self._uneven:
            years = slice(first, first + start + width - int(self.attained[first]))
            group = mx[:, first : first + 1] if self.basis is Basis.PERIOD else mx[:, years]
            qx[:, years], mx[:, years] = _single_years(group, start, width, self.attained[years] - start)
        if self.attained[-1] < LIMITING_AGE:
            return PathRates(qx, mx, None, self.age % 1)
        return PathRates(qx[:, :-1], mx[:, :-1], mx[:, -1], self.age % 1)

    @cached_property
    def _uneven(self) -> list[tuple[int, int, int]]:
        """Where the force is not constant: infancy, and age groups. Position, first age and width."""
        ages = self.ages if self.plan is None else self.plan.closed
        rows, firsts = np.unique(ages.locate(self.attained), return_index=True)
        found = zip(firsts.tolist(), ages.starts[rows].tolist(), ages.widths[rows].tolist(), strict=True)
        return [(first, start, width) for first, start, width in found if start == 0 or width > 1]


def _single_years(mx: Floats, start: int, width: int, passed: Ints) -> tuple[Floats, Floats]:
    """q and m of the year of age that starts `passed` years into an interval, by the life table's rules."""
    widths = np.array([width])
    ax = years_lived(mx[..., None], np.array([start]), widths, Conversion())[..., 0]
    whole = probabilities(mx, ax, widths)
    if width == 1:
        return whole, mx
    decay = decay_for(ax / width)
    before, after = (1 - whole * share_dead(decay, part / width) for part in (passed, passed + 1))
    qx = 1 - after / np.maximum(before, 1e-300)
    return qx, central_rates(qx, mean_fraction(decay / width), np.ones(1, dtype=np.int64))
