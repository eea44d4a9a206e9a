"""The distribution of one quantity for one life."""

from dataclasses import dataclass

from xlmort.core.arrays import Floats
from xlmort.core.axes import Axis
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError, about
from xlmort.risk.simulation.diagonals import LifeDiagonal, ScenarioRates
from xlmort.risk.simulation.quantities import Quantity
from xlmort.risk.simulation.simulator import Paths, Simulation, require_finite
from xlmort.tables.closure.closing import close_table
from xlmort.tables.lives import Basis


@dataclass(frozen=True)
class LifeQuantity(TakesChoices):
    """A quantity for a life aged `age` in `year`, by default the first future year. `factor` scales the rates."""

    quantity: Quantity
    age: float
    year: int | None = None
    basis: Basis = Basis.COHORT
    factor: float = 1.0

    def route(self, simulation: Simulation, ages: Axis | None = None) -> LifeDiagonal:
        year = valuation_year(simulation, self.year)
        span, closure = self.quantity.span, simulation.closure
        return LifeDiagonal(ages or simulation.fit.ages, self.age, year, span, self.basis, closure, self.factor)

    def on(self, route: LifeDiagonal, paths: ScenarioRates) -> Floats:
        return self.quantity.on(route.decrements(paths))


@dataclass(frozen=True, eq=False)
class Distribution:
    best_estimate: float  # on the central projection
    values: Floats  # (paths,)
    refits: int = 0


def valuation_year(simulation: Simulation, year: int | None) -> int:
    if year is not None and year < simulation.first_year:
        raise InputError(f"option year is {year}, but the future starts in {simulation.first_year}. Give a later year.")
    return simulation.first_year if year is None else year


def central_for(simulation: Simulation, *routes: LifeDiagonal) -> Paths:
    """The central projection over the years of these routes, refused if CLOSE_TABLE would refuse to close it."""
    central = simulation.central(max(route.last_year for route in routes))
    if any(route.plan for route in routes):
        with about("on the central projection,"):
            close_table(central.future.central(), simulation.closure)
    return central


def simulate_value(simulation: Simulation, valuation: LifeQuantity) -> Distribution:
    route = valuation.route(simulation)
    central = central_for(simulation, route)
    best = require_finite(valuation.on(route, central))
    values = simulation.collect(central, lambda paths: valuation.quantity.on(paths.decrements(route)))
    return Distribution(float(best[0]), values, len(simulation.refits))
