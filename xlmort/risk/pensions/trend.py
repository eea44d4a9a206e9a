"""A scheme's value on simulated futures: its own tables, times each path's rates over the central projection's.

Valuing every member on every path would take hours, so the scheme is valued once and its payments are summed by
calendar year and cohort. If a path raises a cohort's accumulated force of mortality by the share r, a chance of
survival exp(-H) becomes exp(-H (1 + r)), where H is the mean accumulated force behind that year's payments.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.core.axes import LIMITING_AGE
from xlmort.core.calendar_days import new_year, year_of
from xlmort.core.errors import about
from xlmort.core.kept_work import KEPT_REFITS, Work
from xlmort.core.surface import CERTAIN_DEATH
from xlmort.pricing.pensions.payments import PaymentStream, YearOfPayments
from xlmort.pricing.pensions.rate_grid import GRID_AGES
from xlmort.pricing.pensions.valuation import SchemeValuation
from xlmort.risk.simulation.simulator import Paths, Simulation, require_finite
from xlmort.tables.closure.ages import closure_ages
from xlmort.tables.closure.closing import close_table
from xlmort.tables.closure.kannisto import kannisto_rates

_UNMOVED = 1e-5  # the last years, which together hold this share of the value, are left as they are
_HALF_YEAR = 182  # days


def _accumulated_force(chances: Floats) -> Floats:
    return -np.log(np.clip(chances, 1e-300, 1.0))


class _CohortYear:
    """One calendar year's payments as present values, by cohort, and their sums with accumulated forces."""

    def __init__(self, cohorts: int, time: float) -> None:
        self.time = time
        self.own, self.own_force, self.member_force, self.spouse_force = np.zeros((4, cohorts))
        self.pairs = np.zeros((cohorts, cohorts))  # spouses' pensions, by the member's cohort and the spouse's

    def add(self, year: YearOfPayments, members: Ints, spouses: Ints, loading: float) -> None:
        count = len(self.own)

        def worth(stream: PaymentStream, scale: float) -> Floats:
            return stream.amounts(year.when) * (scale * year.when.discounts[:, None])

        def summed(cohorts: Ints, values: Floats) -> Floats:
            return np.bincount(cohorts, values.sum(axis=0), count).astype(np.float64)

        for stream, scale in ((year.own, loading), (year.upkeep, 1.0)):
            if stream is not None:
                values = worth(stream, scale)
                self.own += summed(members, values)
                self.own_force += summed(members, values * _accumulated_force(stream.chances))
        if year.spouse is not None and year.widowed_alive is not None:
            values = worth(year.spouse, loading)
            self.pairs += np.bincount(members * count + spouses, values.sum(axis=0), count**2).reshape(count, count)
            self.member_force += summed(members, values * _accumulated_force(year.alive))
            self.spouse_force += summed(spouses, values * _accumulated_force(year.widowed_alive))

    @cached_property
    def total(self) -> float:
        return float(self.own.sum() + self.pairs.sum())

    def change(self, shares: Floats) -> Floats:
        """(paths,): the change in the year's value, from r for each cohort and path."""
        own, members, spouses = map(np.flatnonzero, (self.own, self.pairs.sum(axis=1), self.pairs.sum(axis=0)))
        value = self.own[own] @ np.exp(shares[own] * (-self.own_force[own] / self.own[own])[:, None])
        if len(members):
            pairs = self.pairs[np.ix_(members, spouses)]
            force = np.maximum(self.member_force[members] / pairs.sum(axis=1), 1e-12)[:, None]
            dead = np.expm1((1 + shares[members]) * -force) / np.expm1(-force)
            alive = np.exp(shares[spouses] * (-self.spouse_force[spouses] / pairs.sum(axis=0))[:, None])
            value += np.einsum("ij,ij->j", pairs.T @ dead, alive)
        return value - self.total


class _PathRatios:
    """One sex's simulated rates over the central ones. Ages below the fit's move with its youngest."""

    def __init__(self, simulation: Simulation, last_year: int) -> None:
        self.simulation, self.central = simulation, simulation.central(last_year)
        closure = simulation.closure
        with about("on the central projection,"):
            close_table(self.central.future.central(), closure)
        self._plan = closure_ages(simulation.fit.ages, closure.fit_ages, closure.from_age)

    def _rates(self, paths: Paths, ages: Ints, column: int) -> Floats:
        """(ages, paths), for rising ages."""
        plan, columns = self._plan, np.array([column])
        ages = np.clip(ages, plan.closed.first, LIMITING_AGE)
        fitted = int(np.searchsorted(ages, plan.from_age))
        parts = [paths.rates_at(plan.ages.locate(ages[:fitted]), columns).T] if fitted else []
        if fitted < len(ages):
            guides = paths.rates_at(np.arange(len(plan.ages))[plan.rows], columns)
            parts.append(kannisto_rates(guides, plan, ages[fitted:, None]))
        return np.minimum(np.concatenate(parts), CERTAIN_DEATH)

    def at(self, paths: Paths, ages: Ints, year: int) -> Floats:
        """(ages, paths). The years that the fit has seen are certain."""
        if year < paths.years.first:
            return np.ones((len(ages), 1))
        column = int(paths.years.locate(year))
        ratios = self._rates(paths, ages, column) / self._rates(self.central, ages, column)
        return ratios if paths.jumps is None else ratios * paths.jumps[:, year - paths.years.first]


@dataclass(frozen=True, eq=False)
class TrendValues:
    """The scheme's value on each path, and (sexes, paths) what the first year after the fit's data shows on it: the
    mean log ratio of that year's rates to the central ones, with ages weighted by how much the value rests on them."""

    values: Floats
    first_year: Floats


@dataclass(frozen=True, eq=False)
class SchemeCohorts:
    """A cohort is a sex and an age at the middle of the valuation's year."""

    valuation: SchemeValuation

    def _keys(self, sex: Ints, born: Floats) -> Ints:
        return sex * GRID_AGES + np.maximum(self.valuation.basis.calendar.year - year_of(born + _HALF_YEAR), 0)

    @cached_property
    def _places(self) -> tuple[Ints, Ints, Ints]:
        """The cohorts' keys, and the places among them of each tranche's member and spouse."""
        tranches = self.valuation.tranches
        members = self._keys(tranches.sex, tranches.born)
        spouses = np.where(tranches.has_spouse, self._keys(tranches.spouse_sex, tranches.spouse_born), members)
        keys, places = np.unique(np.concatenate((members, spouses)), return_inverse=True)
        return keys, places[: len(members)], places[len(members) :]

    @cached_property
    def _years(self) -> dict[int, _CohortYear]:
        keys, members, spouses = self._places
        valuation, years = self.valuation, dict[int, _CohortYear]()
        for places, batch in valuation.batches():
            for year in batch.walk(valuation.years):
                if year.when.year not in years:
                    years[year.when.year] = _CohortYear(len(keys), float(year.when.times.mean()))
                years[year.when.year].add(year, members[places], spouses[places], 1 + valuation.basis.expenses.share)
        left = np.cumsum([year.total for year in years.values()][::-1])[::-1]
        return {
            name: year for (name, year), rest in zip(years.items(), left, strict=True) if rest >= _UNMOVED * left[0]
        }

    def _steps(self) -> Iterator[tuple[int, Ints, Floats, float, float]]:
        """Each calendar year; the cohorts' ages and forces in it; and the times at which it starts and ends."""
        basis = self.valuation.basis
        sexes, ages = np.divmod(self._places[0], GRID_AGES)
        for step, year in enumerate(range(basis.calendar.year, max(self._years) + 1)):
            forces = np.array([table.forces[step] for table in basis.tables])[
                sexes, np.minimum(ages + step, GRID_AGES - 1)
            ]
            start, end = basis.calendar.times(new_year([year, year + 1]))
            yield year, ages + step, np.clip(np.nan_to_num(forces), 1e-9, 2.0), max(start, 0.0), end

    @cached_property
    def _age_weights(self) -> Floats:
        """(sexes, ages): the force at each age, times the value of the payments that depend on surviving it."""
        sexes, weights = self._places[0] // GRID_AGES, np.zeros((2, LIMITING_AGE + 1))
        later = np.zeros(len(sexes))
        for year, ages, forces, _, _ in reversed(list(self._steps())):
            if year in self._years:
                later = later + self._years[year].own + self._years[year].pairs.sum(axis=0)
            np.add.at(weights, (sexes, np.minimum(ages, LIMITING_AGE)), forces * later)
        return weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)

    def simulate(self, simulations: Sequence[Simulation]) -> TrendValues:
        """`simulations` are of men and of women. They share their random numbers.

        The outcome is kept, as the capitals over one year and over the run-off both rest on it.
        """
        return Work.on(self, tuple(simulations), cache=KEPT_REFITS).kept(lambda: self._simulated(simulations))

    def _simulated(self, simulations: Sequence[Simulation]) -> TrendValues:
        last_year = max(max(self._years), *(simulation.first_year for simulation in simulations))
        ratios = [_PathRatios(simulation, last_year) for simulation in simulations]
        values, seen = [], []
        for chunk in zip(*(each.simulation.chunks(each.central) for each in ratios), strict=True):
            values.append(self._changes(ratios, chunk))
            ages = np.arange(LIMITING_AGE + 1)
            firsts = [each.at(paths, ages, paths.years.first) for each, paths in zip(ratios, chunk, strict=True)]
            seen.append(np.einsum("sa,sap->sp", self._age_weights, np.log(firsts)))
        total = self.valuation.values.total + np.concatenate(values)
        return TrendValues(require_finite(total), np.concatenate(seen, axis=1))

    def _changes(self, ratios: Sequence[_PathRatios], chunk: Sequence[Paths]) -> Floats:
        sexes, count = self._places[0] // GRID_AGES, len(chunk[0].draws or ())
        extra, lived, change = np.zeros((len(sexes), count)), np.zeros(len(sexes)), np.zeros(count)
        for year, ages, forces, start, end in self._steps():
            excess = np.zeros_like(extra)
            for sex, (each, paths) in enumerate(zip(ratios, chunk, strict=True)):
                if (chosen := (sexes == sex) & (ages <= LIMITING_AGE)).any():
                    excess[chosen] = (each.at(paths, ages[chosen], year) - 1) * forces[chosen, None]
            if (payments := self._years.get(year)) is not None:
                part = payments.time - start
                change += payments.change((extra + part * excess) / (lived + part * forces + 1e-300)[:, None])
            extra += (end - start) * excess
            lived += (end - start) * forces
        return change
