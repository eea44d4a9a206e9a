"""Percentiles by year: of an index, a rate, a life's value, or the survivors of a cohort."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from xlmort.core.arrays import Floats, Ints
from xlmort.core.axes import LIMITING_AGE
from xlmort.core.errors import InputError
from xlmort.forecast.time_series.series import years_after
from xlmort.risk.simulation.diagonals import LifeDiagonal, PathRates
from xlmort.risk.simulation.estimates import PERCENTILES, summary
from xlmort.risk.simulation.simulator import Paths, Simulation, require_finite
from xlmort.risk.simulation.values import LifeQuantity, central_for, valuation_year

_VALUES_AT_ONCE = 20_000_000  # 160 MB. A larger fan simulates the same paths again for each run of years.


@dataclass(frozen=True)
class FanLayout:
    percentiles: Sequence[float] = PERCENTILES
    errors: bool = False  # whether to add the standard errors of sd and of each percentile


@dataclass(frozen=True)
class Rate:
    """A quantity: the life's mx, or its qx, over the coming year."""

    probability: bool = False
    span: float = 1.0

    def on(self, decrements: PathRates) -> Floats:
        if decrements.offset or not decrements.qx.size:
            raise InputError(f"a rate is simulated at whole ages below {LIMITING_AGE}. Give such an age.")
        return (decrements.qx if self.probability else decrements.mx)[:, 0]


def fan_table(
    simulation: Simulation, central: Paths, measure: Callable[[Paths, Ints], Floats], count: int, layout: FanLayout
) -> pd.DataFrame:
    """A row for each of `count` points. `measure` gives (paths, points) for those at the positions asked for."""
    positions = np.arange(count)
    best = require_finite(measure(central, positions))[0]
    step = max(_VALUES_AT_ONCE // simulation.paths, 1)

    def rows_at(wanted: Ints) -> list[dict[str, float]]:
        found = simulation.collect(central, partial(lambda some, paths: measure(paths, some), wanted))
        return [summary(values, layout.percentiles, len(simulation.refits)) for values in found]

    table = pd.DataFrame([row for start in range(0, count, step) for row in rows_at(positions[start : start + step])])
    table.insert(0, "best_estimate", best)
    return table if layout.errors else table.iloc[:, : 4 + len(layout.percentiles)]


def _labelled(table: pd.DataFrame, **labels: Sequence[object]) -> pd.DataFrame:
    return pd.concat([pd.DataFrame(labels), table], axis=1)


def index_fan(simulation: Simulation, term: int, horizon: int, layout: FanLayout = FanLayout()) -> pd.DataFrame:
    """Of the period index at position `term`."""
    years = years_after(simulation.fit.years, horizon)
    central = simulation.central(int(years.starts[-1]))
    row = central.future.rows[term]
    table = fan_table(simulation, central, lambda paths, wanted: paths.scenarios.kt[:, row, wanted], len(years), layout)
    return _labelled(table, Year=years.labels)


def value_fan(
    simulation: Simulation, valuation: LifeQuantity, horizon: int, layout: FanLayout = FanLayout()
) -> pd.DataFrame:
    """Of a quantity for the life that has the valuation's age in each year."""
    years = years_after(simulation.fit.years, horizon)
    routes = [replace(valuation, year=year).route(simulation) for year in years.starts.tolist()]

    def measure(paths: Paths, wanted: Ints) -> Floats:
        return np.column_stack([valuation.on(routes[position], paths) for position in wanted])

    return _labelled(
        fan_table(simulation, central_for(simulation, *routes), measure, len(years), layout), Year=years.labels
    )


def cohort_route(simulation: Simulation, age: int, term: float, year: int | None = None) -> LifeDiagonal:
    """A cohort followed for `term` whole years, or for life until it is 120."""
    years = LIMITING_AGE - age if term == np.inf else term
    if age >= LIMITING_AGE:
        raise InputError(f"age is {age}. Give an age below {LIMITING_AGE}.")
    if years != int(years) or not 1 <= years <= LIMITING_AGE - age:
        raise InputError(f'term is {term:g}. Give whole years from 1 to {LIMITING_AGE - age} at age {age}, or "life".')
    return LifeDiagonal(simulation.fit.ages, age, valuation_year(simulation, year), years, closure=simulation.closure)


def survivor_fan(simulation: Simulation, route: LifeDiagonal, layout: FanLayout = FanLayout()) -> pd.DataFrame:
    """Of the survivor index S(t), from S(0) = 1. Year and Age are those that the cohort is starting at time t."""
    times = np.arange(len(route.attained) + 1)

    def measure(paths: Paths, wanted: Ints) -> Floats:
        survivors = paths.survivors(route)
        return np.where(wanted > 0, survivors[:, wanted - 1], 1.0)

    table = fan_table(simulation, central_for(simulation, route), measure, len(times), layout)
    return _labelled(table, t=times.tolist(), Year=(route.year + times).tolist(), Age=(int(route.age) + times).tolist())
