"""The cohort-component projection of a population, on simulated mortality (after Alho, 1990)."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from xlmort.core.arrays import Floats, Ints
from xlmort.core.axes import LIMITING_AGE, Axis, Window
from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface
from xlmort.forecast.time_series.series import LONGEST_HORIZON
from xlmort.risk.simulation.diagonals import LifeDiagonal, PathRates
from xlmort.risk.simulation.fans import FanLayout, fan_table
from xlmort.risk.simulation.simulator import Paths, Simulation
from xlmort.risk.simulation.values import central_for
from xlmort.tables.lives import Basis


@dataclass(frozen=True, eq=False)
class People:
    """Numbers by single age last birthday."""

    ages: Axis
    counts: Floats


def survival_ratios(decrements: PathRates) -> Floats:
    """(paths, ages + 1) from a period table that reaches 120: L(first) / l(first), each L(x + 1) / L(x), and the
    share of those aged 120 and over who live a year."""
    assert decrements.tail_force is not None
    mx = np.column_stack([decrements.mx, decrements.tail_force])
    qx = np.column_stack([decrements.qx, -np.expm1(-decrements.tail_force)])
    lived = np.divide(qx, mx, out=np.ones_like(qx), where=mx > 0)  # L(x) / l(x)
    return np.column_stack([lived[:, 0], (1 - qx[:, :-1]) * lived[:, 1:] / lived[:, :-1], 1 - qx[:, -1]])


@dataclass(frozen=True, eq=False)
class PopulationProjection:
    """`lives` are those on 1 January of the first future year. `births` is for every year, or by year."""

    simulation: Simulation
    lives: People
    horizon: int
    births: float | Mapping[int, float] = 0.0
    migration: People | None = None

    def __post_init__(self) -> None:
        if not 1 <= self.horizon <= LONGEST_HORIZON:
            raise InputError(f"horizon is {self.horizon}. Give 1 to {LONGEST_HORIZON} years.")
        fitted = self.simulation.fit.ages
        for name, people in (("lives", self.lives), ("migration", self.migration)):
            if people and not fitted.first <= people.ages.first <= people.ages.last <= LIMITING_AGE:
                raise InputError(
                    f"{name} has ages {people.ages}, and the fit gives rates from {fitted.first} to {LIMITING_AGE}. "
                    "Leave out the other ages, or fit to younger ones."
                )
        if self.migration and self.migration.ages.open:
            raise InputError(f"migration ends in the group {self.migration.ages.labels[-1]}. Give single ages only.")
        if self._born.any() and self.lives.ages.first > 0:
            raise InputError(f"births is given, but lives starts at age {self.lives.ages.first}. Start it at age 0.")

    @cached_property
    def ages(self) -> Axis:
        first = min(people.ages.first for people in (self.lives, self.migration) if people)
        return Axis.single(np.arange(first, LIMITING_AGE + 1), open=True)

    @cached_property
    def dates(self) -> Axis:
        """The years on whose 1 January the population is counted."""
        return Axis.span(self.simulation.first_year, self.simulation.first_year + self.horizon)

    @cached_property
    def _born(self) -> Floats:
        years = self.dates.starts[:-1].tolist()
        if not isinstance(self.births, Mapping):
            return np.full(len(years), self.births)
        for year in (year for year in years if year not in self.births):
            raise InputError(f"births has no figure for {year}. Give every year from {years[0]} to {years[-1]}.")
        return np.array([self.births[year] for year in years])

    @cached_property
    def _routes(self) -> list[LifeDiagonal]:
        fitted, closure = self.simulation.fit.ages, self.simulation.closure
        years = self.dates.starts[:-1].tolist()
        return [LifeDiagonal(fitted, self.ages.first, year, basis=Basis.PERIOD, closure=closure) for year in years]

    @cached_property
    def _central(self) -> Paths:
        return central_for(self.simulation, *self._routes)

    def _placed(self, people: People | None) -> Floats:
        counts = np.zeros(len(self.ages))
        if people:
            counts[people.ages.starts - self.ages.first] = people.counts
        return counts

    @cached_property
    def _start(self) -> Floats:
        """An open group is spread as the first year's stationary population is, on the central projection."""
        counts = self._placed(self.lives)
        if self.lives.ages.open:
            top = self.lives.ages.last - self.ages.first
            ratios = survival_ratios(self._routes[0].decrements(self._central))[0]
            shape = np.cumprod([1.0, *ratios[top + 1 : -1]])
            counts[top:] = counts[top] * shape / shape.sum()
        return counts

    def _counts(self, paths: Paths) -> Iterator[Floats]:
        """(paths, ages) on each date."""
        alive, migrants = np.tile(self._start, (len(paths.scenarios.kt), 1)), self._placed(self.migration)
        yield alive
        for route, born in zip(self._routes, self._born, strict=True):
            aged = survival_ratios(route.decrements(paths))
            aged[:, 0] *= born
            aged[:, 1:] *= alive
            aged[:, -2] += aged[:, -1]
            alive = np.maximum(aged[:, :-1] + migrants, 0)
            yield alive

    def matrix(self, ages: Window | None = None) -> Surface:
        """By age and date, on the central projection."""
        counts = np.concatenate(list(self._counts(self._central))).T
        return Surface(counts, self.ages, self.dates, Measure.POPULATION).select(ages)

    def fan(self, ages: Window | None = None, layout: FanLayout = FanLayout()) -> pd.DataFrame:
        """Of the number within the ages, on each date."""
        rows = self.ages.positions(ages, "ages")

        def measure(paths: Paths, wanted: Ints) -> Floats:
            return np.column_stack([alive[:, rows].sum(axis=1) for alive in self._counts(paths)])[:, wanted]

        table = fan_table(self.simulation, self._central, measure, len(self.dates), layout)
        table.insert(0, "Year", self.dates.starts)
        return table
