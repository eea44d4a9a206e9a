"""A book of policies on simulated paths: the risk of the trend, and on top of it the chance of who dies when.

Each policy is reduced to what it pays for each year of age in which its life, and any spouse, may die. Given a path,
the book's mean is then exact. The largest lives die one by one, and the sum of the rest is drawn from a gamma
distribution with its exact mean and variance on that path, and the skewness that it has on the central projection.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache, partial

import numpy as np
import pandas as pd

from xlmort.core.arrays import Floats, Ints
from xlmort.core.axes import LIMITING_AGE
from xlmort.core.errors import InputError
from xlmort.pricing.contracts import Contract
from xlmort.pricing.discount import Discount
from xlmort.pricing.joint import BothAlive
from xlmort.pricing.life import Life
from xlmort.pricing.portfolio.book import Holdings, PolicyBook, distinct, members
from xlmort.pricing.value import present_value
from xlmort.risk.simulation.diagonals import LifeDiagonal
from xlmort.risk.simulation.estimates import Sample, summary
from xlmort.risk.simulation.simulator import Paths, Simulation
from xlmort.risk.simulation.streams import BLOCK, CHUNK, Draws, Stream
from xlmort.risk.simulation.values import central_for

MOST_CELLS = 20_000  # a cell with a spouse counts as several
MOST_CELL_PATHS = 400_000_000
MOST_EXACT_LIVES = 5_000
_COUPLE = 8


@dataclass(frozen=True)
class Person:
    """Whose rates, the age at the last birthday, and what scales the rates."""

    population: str | None
    birthday: int
    factor: float


@dataclass(frozen=True, eq=False)
class _Cell:
    """Policies with the same contracts on like lives. Each table is the value of one leg by the year of each death."""

    lives: tuple[tuple[Person, float], ...]  # with the part of a year since the birthday; a spouse is second
    tables: list[Floats]  # each broadcasts to (years, the spouse's years or 1)
    weights: Floats  # (policies, legs), for one of each policy
    counts: Floats  # (policies,)
    exact: Ints  # (policies,) how many of them die one by one

    @cached_property
    def _gram(self) -> Floats:
        return self.weights.T * (self.counts - self.exact) @ self.weights

    @cached_property
    def _squares(self) -> Floats:
        tables = np.array(np.broadcast_arrays(*self.tables))
        return np.einsum("ij,ikl,jkl->kl", self._gram, tables, tables)

    def central_moments(self, chances: list[Floats]) -> tuple[Floats, Floats]:
        """(policies,) the second and third, on the first path."""
        joint = np.outer(chances[0][0], chances[1][0] if len(chances) > 1 else 1.0).ravel()
        tables = np.array(np.broadcast_arrays(*self.tables)).reshape(len(self.tables), -1)
        tables = tables - (tables @ joint)[:, None]
        second, third = tables * joint @ tables.T, (tables[:, None] * tables * joint) @ tables.T
        weights = self.weights
        return ((weights @ second) * weights).sum(axis=1), np.einsum("ijk,pi,pj,pk->p", third, *[weights] * 3)

    def simulate(self, chances: list[Floats], draws: Draws, key: int) -> Floats:
        """(3, paths): the mean; the exact lives' outcome less their mean; and the variance of the rest."""
        means = np.array([_expected(table, chances) for table in self.tables])
        found = np.zeros((3, len(draws)))
        found[0] = self.counts @ self.weights @ means
        if self._gram.any():
            found[2] = _expected(self._squares, chances) - (self._gram @ means * means).sum(axis=0)
        if self.exact.any():
            weights = np.repeat(self.weights, self.exact, axis=0)
            uniforms = draws.uniform(Stream.LIVES, len(weights), len(chances), key=key)
            years = [_year_of_death(each, uniforms[:, i]) for i, each in enumerate(chances)]
            for table, amounts, mean in zip(self.tables, weights.T, means, strict=True):
                paid = table[years[0] if len(table) > 1 else 0, years[-1] if table.shape[1] > 1 else 0]
                found[1] += amounts @ np.broadcast_to(paid, years[0].shape) - amounts.sum() * mean
        return found


def _expected(table: Floats, chances: list[Floats]) -> Floats:
    if table.shape[1] == 1:
        return chances[0] @ table[:, 0] if len(table) > 1 else np.full(len(chances[0]), table[0, 0])
    if len(table) == 1:
        return chances[1] @ table[0]
    return np.einsum("pk,pk->p", chances[0] @ table, chances[1])


def _year_of_death(chances: Floats, uniforms: Floats) -> Ints:
    """(lives, paths), by inverting each path's distribution: one search serves all, as path p lies on p to p + 1."""
    paths, years = chances.shape
    shift = np.arange(paths)
    ladder = (np.minimum(np.cumsum(chances, axis=1), 1.0) + shift[:, None]).ravel()
    found = np.searchsorted(ladder, (uniforms + shift).T, side="right").T
    return np.clip(found - shift * years, 0, years - 1)


def _dying_in_each_year(person: Person, offset: float) -> Life:
    """A scenario for each year of age up to 120, in which the life surely dies in that year."""
    years = LIMITING_AGE + 1 - person.birthday
    return Life(1 - np.tri(years, k=-1), offset=offset)


class SimulatedBook:
    """`populations` gives the population of each sex, or None for the fit's own."""

    def __init__(
        self, simulation: Simulation, book: PolicyBook, year: int, populations: tuple[str | None, str | None]
    ) -> None:
        self._simulation, self._book, self._year, self._populations = simulation, book, year, populations
        youngest = np.nanmin(np.concatenate((book["age"], book["spouse_age"], [LIMITING_AGE])))
        self._central = central_for(
            simulation, self._route(Person(None, max(int(youngest), simulation.fit.ages.first), 1.0))
        )

    def _route(self, person: Person) -> LifeDiagonal:
        simulation = self._simulation
        return LifeDiagonal(
            simulation.fit.ages, person.birthday, self._year, closure=simulation.closure, factor=person.factor
        )

    def _person(self, sex: int, age: float, factor: float) -> Person:
        return Person(self._populations[sex], math.floor(age), factor)

    def central_life(self, sex: int, age: float, factor: float, duration: float) -> Life:
        if duration:
            raise InputError("duration is given, but a fit is not a select table. Leave duration blank.")
        if factor <= 0:
            raise InputError("factor is 0. Give a multiple of the rates, such as 0.8.")
        person = self._person(sex, age, factor)
        paths = self._central.of(person.population) if person.population else self._central
        found = self._route(person).decrements(paths)
        assert found.tail_force is not None
        return Life(found.qx[0], float(found.tail_force[0]), age % 1)

    def _chances(self, paths: Paths) -> Callable[[_Cell], list[Floats]]:
        """For each life of a cell, (paths, years): the chance of death in each year of age, given that it is alive."""

        @lru_cache(maxsize=64)
        def from_birthday(person: Person) -> Floats:
            found = self._route(person).decrements(paths.of(person.population) if person.population else paths)
            return -np.diff(found.survivors, axis=1, prepend=1.0, append=0.0)

        def from_now(person: Person, offset: float) -> Floats:
            chances = from_birthday(person)
            if not offset:
                return chances
            chances = chances / (1 - offset * chances[:, :1])
            chances[:, 0] *= 1 - offset
            return chances

        return lambda cell: [from_now(*life) for life in cell.lives]

    def _cells(self, discount: Discount) -> list[_Cell]:
        book, people = self._book, list[Person]()

        def noted(sex: int, age: float, factor: float, duration: float) -> Life:
            people.append(self._person(sex, age, factor))
            return self.central_life(sex, age, factor, duration)

        holdings = Holdings(book, noted)
        legs = {name: column.to_numpy() for name, column in holdings.legs.sort_values("policy", kind="stable").items()}
        # A policy's legs are its benefit; with a spouse, the spouse's and then the joint one; and any premiums.
        first = np.searchsorted(legs["policy"], np.arange(len(book)))
        sizes = np.diff(first, append=len(legs["policy"]))
        second, last = first + (sizes > 1), first + sizes - 1
        keys = [
            sizes,
            legs["contract"][last],
            *(legs[name][at] for name in ("contract", "life", "offset") for at in (first, second)),
        ]
        codes, leaders = distinct(keys)
        self._refuse_large(len(leaders) + (_COUPLE - 1) * int((sizes[leaders] > 2).sum()))

        def life_at(leg: int) -> tuple[Person, float]:
            return people[legs["life"][leg]], float(legs["offset"][leg])

        table = cache(partial(_leg_table, discount))
        cells = []
        for rows in members(codes):
            own = first[rows[0]] + np.arange(sizes[rows[0]])
            lives = tuple(life_at(leg) for leg in own[: 2 if len(own) > 2 else 1])
            tables = [table(holdings.contracts[legs["contract"][leg]], life_at(leg)) for leg in own]
            if len(lives) > 1:
                tables[1] = tables[1].T
                tables[2] = _leg_table(discount, holdings.contracts[legs["contract"][own[2]]], *lives)
            counts = book["count"][rows]
            weights = legs["weight"][first[rows, None] + np.arange(len(own))] / np.where(counts, counts, 1.0)[:, None]
            cells.append(_Cell(lives, tables, weights, counts, np.zeros(len(rows), dtype=np.int64)))
        return cells

    def _refuse_large(self, cells: int) -> None:
        most = min(MOST_CELLS, MOST_CELL_PATHS // self._simulation.paths)
        if cells > most:
            raise InputError(
                f"policies has {cells:,} risk cells (distinct ages, factors and terms; a couple counts {_COUPLE}), and "
                f"the limit at {self._simulation.paths:,} paths is {most:,}. Round the ages, or give fewer paths."
            )

    def simulate(self, discount: Discount, exact_lives: int) -> tuple[Floats, Floats]:
        """(paths,) twice: the book's mean on each path, and what its own deaths add to that."""
        cells, central = self._cells(discount), self._chances(self._central)
        moments = np.concatenate([cell.central_moments(central(cell)) for cell in cells], axis=1)
        counts = np.concatenate([cell.counts for cell in cells])
        exact = _largest(moments[0], counts, exact_lives)
        shares = np.split(exact, np.cumsum([len(cell.counts) for cell in cells])[:-1])
        cells = [replace(cell, exact=share) for cell, share in zip(cells, shares, strict=True)]
        cells.sort(key=lambda cell: (cell.lives[0][0].birthday, cell.lives[0][0].factor))
        variance, third = moments @ (counts - exact)
        skewness = third / variance / math.sqrt(variance) if variance > 0 else 0.0

        def measure(paths: Paths) -> Floats:
            assert paths.draws is not None
            chances, total = self._chances(paths), np.zeros((3, len(paths.draws)))
            for key, cell in enumerate(cells):
                total += cell.simulate(chances(cell), paths.draws, key)
            rest = np.sqrt(np.maximum(total[2], 0.0)) * _standard_gamma(paths.draws, skewness)
            return np.column_stack((total[0], total[1] + rest))

        chunk = CHUNK if exact_lives <= 1_000 else BLOCK
        trend, chance = replace(self._simulation, chunk=chunk).collect(self._central, measure)
        return trend, chance


def _leg_table(
    discount: Discount, contract: Contract, life: tuple[Person, float], other: tuple[Person, float] | None = None
) -> Floats:
    """(years, 1); or while the `other` is alive too, (years, the other's years)."""
    own = _dying_in_each_year(*life)
    if other is None:
        return present_value(contract, own, discount)[:, None]
    spouse = _dying_in_each_year(*other)
    return np.column_stack(
        [present_value(contract, BothAlive(own, replace(spouse, qx=qx)), discount) for qx in spouse.qx]
    )


def _largest(variances: Floats, counts: Floats, lives: int) -> Ints:
    """How many of each policy are among the `lives` with the largest variance."""
    order = np.argsort(-variances, kind="stable")
    taken = np.zeros(len(counts), dtype=np.int64)
    taken[order] = np.diff(np.minimum(np.cumsum(np.floor(counts[order])), lives), prepend=0.0)
    return taken


def _standard_gamma(draws: Draws, skewness: float) -> Floats:
    """With mean 0, variance 1 and this skewness."""
    shape = 4 / max(skewness**2, 1e-8)
    drawn = draws.take(Stream.SMALL_LIVES, lambda random, paths: random.standard_gamma(shape, paths))
    return math.copysign(1.0, skewness) * (drawn - shape) / math.sqrt(shape)


def book_statistics(best_estimate: float, trend: Floats, chance: Floats, refits: int) -> pd.DataFrame:
    """Statistic, Total, Trend, Individual. The last is the best estimate plus the effect of the book's own deaths."""
    columns: Mapping[str, Floats] = {"Total": trend + chance, "Trend": trend, "Individual": best_estimate + chance}
    parts = [Sample(trend).variance.value, Sample(chance).variance.value]
    shares = [1.0, *(part / sum(parts) if sum(parts) else np.nan for part in parts)]
    found = {
        name: {"best_estimate": best_estimate, **summary(values, refits=refits), "variance_share": share}
        for (name, values), share in zip(columns.items(), shares, strict=True)
    }
    return pd.DataFrame(found).rename_axis("Statistic").reset_index()
