"""The one simulator: any fit, any sources of risk, a chunk of paths at a time."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.core.axes import Axis
from xlmort.core.content_cache import Cache
from xlmort.core.errors import InputError
from xlmort.core.kept_work import KEPT_PATHS, KEPT_TRIALS, Work
from xlmort.forecast.choices import Choices, Named, parse_model
from xlmort.forecast.future import Future, Scenarios, future_of
from xlmort.forecast.future_warnings import warn_of_no_risk, warn_of_price
from xlmort.forecast.time_series.series import LONGEST_HORIZON, years_after
from xlmort.models.fit import Fit
from xlmort.risk.simulation.diagonals import LifeDiagonal, PathRates
from xlmort.risk.simulation.sources import IndexSampler, MarketPrices, Risk, RiskSource
from xlmort.risk.simulation.streams import BLOCK, CHUNK, DEFAULT_SEED, Draws
from xlmort.tables.closure.closing import Closure

DEFAULT_PATHS = 10_000
FEWEST_PATHS = 10
MOST_PATHS = 1_000_000
MOST_KEPT_PATHS = 50_000  # a larger simulation would only push its own first paths out of memory
_MOST_SHOCKS = 1_000  # on one path; with more, as for many populations, fewer paths are held at once


@dataclass(frozen=True, eq=False)
class Paths:
    """A chunk of simulated futures, or with no `draws` the central projection as one path."""

    future: Future
    source: Callable[[], Scenarios]  # not called where all that is wanted of the paths has been kept
    jumps: Floats | None = None  # (paths, calendar years from the first future one): what multiplies the rates
    draws: Draws | None = None
    work: Work = Work()  # names these futures, so that what follows from them can be kept

    @cached_property
    def scenarios(self) -> Scenarios:
        return self.source()

    @property
    def ages(self) -> Axis:
        return self.future.fit.ages

    @property
    def years(self) -> Axis:
        return self.future.years

    def rates_at(self, rows: Ints, columns: Ints) -> Floats:
        """mx (paths, *cells) before any jumps."""
        return self.future.rates_at(self.scenarios, rows, columns)

    def of(self, population: str) -> "Paths":
        """Another population of a joint fit, in the same futures."""
        return replace(
            self,
            future=self.future.of(population),
            source=lambda: self.scenarios,
            work=self.work.then("population", population),
        )

    def decrements(self, route: LifeDiagonal) -> PathRates:
        """The rates along a route, which are kept for the next value that needs them."""
        # A copy, so that what a caller derives from it is not held too.
        return replace(self.work.then("decrements", route.work).kept(lambda: route.decrements(self)))

    def survivors(self, route: LifeDiagonal) -> Floats:
        """(paths, years): the share alive at the end of each year of a route, kept likewise."""
        return self.work.then("survivors", route.work).kept(lambda: route.decrements(self).survivors)


@dataclass(frozen=True, eq=False)
class Simulation:
    """With `refits`, the paths are shared out among those fits in order, and each has its own time-series estimates."""

    fit: Fit
    paths: int = DEFAULT_PATHS
    seed: int = DEFAULT_SEED
    risk: Risk = Risk()
    choices: Choices = Choices()
    closure: Closure = Closure()
    refits: tuple[Fit, ...] = ()
    failed_refits: int = 0
    chunk: int = CHUNK

    @property
    def first_year(self) -> int:
        return years_after(self.fit.years, 1).first

    def work(self, *inputs: object, cache: Cache) -> Work:
        """A step that depends on this simulation and on `inputs`."""
        return Work.on(self, *inputs, cache=cache) if self.paths <= MOST_KEPT_PATHS else Work()

    def priced(self, prices: MarketPrices) -> "Simulation":
        """The same random numbers under a risk-adjusted measure."""
        return replace(self, risk=replace(self.risk, prices=prices))

    @cached_property
    def refit_choices(self) -> Choices:
        """For forecasting a refit: where "auto" chooses an order, the one that it chooses for the fit itself."""
        choices = self.choices
        if Named.AUTO not in (*choices.models, choices.cohort_model) or self.fit.populations:
            return choices
        future = future_of(self.fit, 1, choices)
        models = tuple(parse_model(each.name) for each in future.period.estimates)
        cohort = parse_model(future.cohort.estimates[0].name) if future.cohort else None
        return replace(choices, models=models or choices.models, cohort_model=cohort)

    def _horizon(self, last_year: int) -> int:
        horizon = last_year - self.first_year + 1
        if horizon > LONGEST_HORIZON:
            raise InputError(
                f"the result needs rates to {last_year}, more than {LONGEST_HORIZON} years after the fit. "
                "Give an earlier year or a shorter term."
            )
        return max(horizon, 1)

    def central(self, last_year: int) -> Paths:
        future = future_of(self.fit, self._horizon(last_year), self.choices)
        warn_of_price(future)
        if self.risk.has(RiskSource.PROCESS) or self.risk.has(RiskSource.DRIFT):
            warn_of_no_risk(future)
        return Paths(future, future.scenarios)

    def chunks(self, central: Paths) -> Iterator[Paths]:
        """Every path in order, over the years of `central`."""
        _keep_working_memory()
        horizon = central.years.last - central.years.first + 1
        size = self.chunk if math.prod(central.future.period.shape) <= _MOST_SHOCKS else min(self.chunk, BLOCK)
        cache = KEPT_TRIALS if self.risk.prices.largest else KEPT_PATHS
        groups, work = len(self.refits) or 1, self.work("paths", central.future.fit, horizon, cache=cache)
        edges = -(-np.arange(groups + 1) * self.paths // groups)
        for group, (first, last) in enumerate(zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True)):
            future = future_of(self.refits[group], horizon, self.refit_choices) if self.refits else central.future
            sampler = IndexSampler(future, self.risk)
            for start in range(first, last, size):
                draws = Draws(self.seed, start, min(start + size, last), keep=work.key is not None and not self.refits)
                source = partial(work.then(start, "scenarios").kept, partial(sampler.scenarios, draws))
                yield Paths(future, source, self._jumps(draws, horizon), draws, work.then(start))

    def _jumps(self, draws: Draws, years: int) -> Floats | None:
        if not self.risk.has(RiskSource.JUMPS):
            return None
        return self.risk.jumps.factors(draws, years, self.risk.prices.jumps).T

    def collect(self, central: Paths, measure: Callable[[Paths], Floats]) -> Floats:
        """(..., paths) from a measure that gives (paths, ...) for each chunk."""
        found = np.empty(0)
        for paths in self.chunks(central):
            assert paths.draws is not None
            values = measure(paths).T
            if paths.draws.start == 0:
                found = np.empty((*values.shape[:-1], self.paths))
            found[..., paths.draws.start : paths.draws.stop] = values
        return require_finite(found)


def _keep_working_memory() -> None:
    """Stop glibc from returning each chunk's arrays to the system and faulting them in again, a third of the time.

    It keeps freed memory up to twice the largest block that it has seen freed (mallopt(3)). This one is never touched.
    """
    np.empty(16_000_000, dtype=np.uint8)


def require_finite(values: Floats) -> Floats:
    if not np.abs([values.min(), values.max()]).max() < 1e100:  # squares must be finite too
        raise InputError(
            "some paths have no finite value, as mortality vanishes or the fit has a blank parameter. "
            "Check the fit and the time-series model, or give a term."
        )
    return values
