"""Longevity trend risk over one year, after Richards, Currie and Ritchie (2014).

Each path draws one more year of deaths, refits the model to the longer data, forecasts again, and revalues.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from xlmort.core.arrays import Bools, Floats, Ints
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.core.kept_work import KEPT_REFITS, Work
from xlmort.core.model_warnings import warn
from xlmort.core.surface import CERTAIN_DEATH
from xlmort.core.threads import on_all_cores
from xlmort.forecast.future import Future, future_of
from xlmort.models.experience import Experience
from xlmort.models.family import ModelFamily
from xlmort.models.fit import Fit, Link
from xlmort.models.refits import Refitter
from xlmort.models.solver.parameters import Parameters, bridged
from xlmort.risk.refits import Tally, dispersion_of, expected_deaths, poisson_deaths_of_each
from xlmort.risk.simulation.diagonals import LifeDiagonal, PathRates
from xlmort.risk.simulation.estimates import Sample, percentile_name
from xlmort.risk.simulation.simulator import Paths, Simulation, require_finite
from xlmort.risk.simulation.streams import Stream, generators
from xlmort.risk.simulation.values import LifeQuantity, central_for

_CELLS_AT_ONCE = 1_000_000  # paths by the cells of the data


@dataclass(frozen=True, eq=False)
class _Revised:
    """A batch of refits from the new year on: fitted in that year, and then forecast. Paths are the last axis."""

    ages: Axis
    years: Axis
    link: Link
    ax: Floats  # (ages, paths)
    bx: Floats  # (terms, ages, paths)
    kt: Floats  # (terms, years, paths)
    b0x: Floats | None = None  # (ages, paths)
    gc: Floats | None = None  # (cohorts from the oldest alive in the new year, paths)
    jumps: Floats | None = None

    def rates_at(self, rows: Ints, columns: Ints) -> Floats:
        predictor = np.zeros((*np.broadcast_shapes(rows.shape, columns.shape), self.ax.shape[-1]))
        predictor += self.ax[rows]
        for bx, kt in zip(self.bx, self.kt, strict=True):
            predictor += bx[rows] * kt[columns]
        if self.gc is not None and self.b0x is not None:
            predictor += self.b0x[rows] * self.gc[columns - rows + len(self.ages) - 1]
        return np.moveaxis(self.link.to_mx(np.minimum(predictor, CERTAIN_DEATH)), -1, 0)


@dataclass(frozen=True, eq=False)
class _Matrix:
    """One refit's rates from the new year on, (ages, years)."""

    years: Axis
    mx: Floats
    jumps: Floats | None = None

    def rates_at(self, rows: Ints, columns: Ints) -> Floats:
        return self.mx[rows, columns][None]


@dataclass(frozen=True, eq=False)
class _Batch:
    """Next year's deaths on some paths, (paths, ages), and the refits of those that have `settled`."""

    deaths: Floats
    settled: Bools
    refits: Parameters | None = None
    are_forecast: bool = False  # whether the model has set its own trend, so that kt is for the years to come


def _first_rates(paths: Paths) -> Floats:
    """(paths, ages): mx in the first future year."""
    mx = paths.rates_at(np.arange(len(paths.ages)), np.zeros(1, dtype=np.int64))
    return mx if paths.jumps is None else mx * paths.jumps[:, :1]


@dataclass(frozen=True, eq=False)
class OneYear:
    """`simulation.fit` is `model` on `experience`. The valuation is at the start of the year after the data.

    Where the data end in years that are no evidence, the new year lies several steps from the last that is. With
    `one_step` it departs from the central projection by only as much as one year does.
    """

    model: ModelFamily
    experience: Experience
    simulation: Simulation
    valuation: LifeQuantity
    one_step: bool = False

    def __post_init__(self) -> None:
        years = self.experience.years
        if not (years.is_single and years.is_contiguous):
            raise InputError(f"deaths has periods or gaps in {years}, but a one-year view needs consecutive years.")
        if (unexposed := self._exposures == 0).any():
            age = self.experience.ages.labels[int(unexposed.argmax())]
            raise InputError(
                f"there are no data at age {age} in {years.last}, so next year's deaths cannot be drawn there. "
                "Choose other ages or years in the options."
            )
        if self._idle_years and not self.one_step:
            steps, last = self._idle_years + 1, years.last - self._idle_years
            warn(
                f"The last year that counts is {last}, so the step to {years.last + 1} holds {steps} years of risk, "
                f"which makes the capital about {steps**0.5:.1f} times that of one year. For one year's risk, set "
                "option one_year_step."
            )

    @cached_property
    def _idle_years(self) -> int:
        """How many years at the end of the data are excluded, or are interventions."""
        fit = self.simulation.fit
        counted = fit.weighted_years & ~np.isin(fit.years.starts, self.simulation.choices.interventions)
        return int(counted[::-1].argmax())

    @cached_property
    def _drawn_from(self) -> Simulation:
        """The simulation whose first year gives the new year's risk."""
        if not (self.one_step and self._idle_years):
            return self.simulation
        fit, choices = self.simulation.fit, self.simulation.refit_choices
        years = Axis.span(fit.years.first, fit.years.last - self._idle_years)
        earlier = replace(fit, years=years, kt=fit.kt[:, : len(years)])
        earlier = replace(earlier, excluded_years=tuple(year for year in fit.excluded_years if year <= years.last))
        choices = replace(choices, interventions=tuple(year for year in choices.interventions if year <= years.last))
        return replace(self.simulation, fit=earlier, choices=choices)

    @cached_property
    def _moved_on(self) -> Floats | float:
        """(1, ages) what the central projection does to the rates from the year that is drawn to the new year."""
        if self._drawn_from is self.simulation:
            return 1.0
        new, drawn = (_first_rates(each.central(each.first_year)) for each in (self.simulation, self._drawn_from))
        return new / drawn

    @property
    def _exposures(self) -> Floats:
        assert self.experience.exposures is not None
        return self.experience.exposures[:, -1]

    @cached_property
    def route(self) -> LifeDiagonal:
        return self.valuation.route(self.simulation)

    @cached_property
    def _years(self) -> Axis:
        return Axis.span(self.route.year, max(self.route.last_year, self.route.year + 1))

    @property
    def best_estimate(self) -> float:
        return float(require_finite(self.valuation.on(self.route, central_for(self.simulation, self.route)))[0])

    def _expected(self, mx: Floats) -> Floats:
        """(paths, ages): next year's deaths on the last exposures."""
        return expected_deaths(require_finite(mx), self._exposures, self.simulation.fit.link)

    def next_deaths(self, paths: Paths) -> Floats:
        """(paths, ages). Each path has its own generator."""
        assert paths.draws is not None
        draws, dispersion = paths.draws, dispersion_of(self.simulation.fit)
        randoms = generators(draws.seed, Stream.NEXT_DEATHS, range(draws.start, draws.stop))
        return poisson_deaths_of_each(randoms, self._expected(_first_rates(paths) * self._moved_on), dispersion)

    @cached_property
    def _refitter(self) -> Refitter:
        """Based on the fit to the data with next year's deaths just as expected."""
        past, expected = self.experience, self._expected(_first_rates(self.simulation.central(self.route.year)))[0]
        assert past.deaths is not None and past.exposures is not None
        years = Axis.span(past.years.first, past.years.last + 1)
        rates = replace(
            past.rates, values=np.column_stack((past.rates.values, expected / self._exposures)), years=years
        )
        deaths, exposures = np.column_stack((past.deaths, expected)), np.column_stack((past.exposures, self._exposures))
        return self.model.refitter(replace(past, rates=rates, deaths=deaths, exposures=exposures))

    def _future(self, fit: Fit) -> Future:
        return future_of(fit, len(self._years) - 1, self.simulation.refit_choices)

    @cached_property
    def _forecasters(self) -> tuple[Floats, Floats | None]:
        """Linear maps from a refit's kt to (terms, years from the new one), and from its gc to those that follow.

        They re-estimate each drift, and hold any ARMA coefficients at those of the base refit.
        """
        fit = self._refitter.fit
        future = self._future(fit)
        period = np.zeros((len(fit.kt), len(self._years), len(fit.years)))
        period[:, 0, -1] = 1.0
        for weights, estimate in zip(period, future.period.estimates, strict=True):
            weights[1:, ~np.isnan(estimate.series.values)] = estimate.weights(future.years)
        if fit.cohort is None or future.cohort is None:
            return period, None
        known, births = ~np.isnan(fit.cohort.gc), fit.cohort.cohorts.starts
        fitted = bridged(np.eye(len(known)), births.astype(np.float64), known).T[: np.flatnonzero(known)[-1] + 1]
        forecast = np.zeros((len(future.cohort.years), len(known)))
        forecast[:, known] = future.cohort.estimates[0].weights(future.cohort.years)
        return period, np.vstack((fitted, forecast))[len(fit.years) - 1 :]

    @cached_property
    def _work(self) -> Work:
        """All that decides the refits. What is valued on them, and at what interest, is no part of it."""
        return self.simulation.work("one year", self.model, self.experience, self.one_step, cache=KEPT_REFITS)

    def _with_history(self, drawn: Floats) -> Floats:
        """(paths, ages, years) from next year's deaths."""
        assert self._refitter.experience.deaths is not None
        deaths = np.repeat(self._refitter.experience.deaths[None], len(drawn), axis=0)
        deaths[:, :, -1] = drawn
        return deaths

    def _drawn(self) -> Iterator[Floats]:
        """Next year's deaths, for as many paths at a time as are refitted together."""
        simulation, size = self._drawn_from, max(_CELLS_AT_ONCE // self.experience.known.size, 1)
        for paths in simulation.chunks(simulation.central(simulation.first_year)):
            assert paths.draws is not None
            drawn = self._work.then("deaths", paths.draws.start).kept(partial(self.next_deaths, paths))
            yield from (drawn[start : start + size] for start in range(0, len(drawn), size))

    def _refitted(self, numbered: tuple[int, Floats]) -> _Batch:
        number, drawn = numbered

        def refit() -> _Batch:
            deaths = self._with_history(drawn)
            if (ahead := self._refitter.forecasts(deaths, self._years)) is not None:
                return _Batch(drawn, np.ones(len(drawn), dtype=bool), ahead, are_forecast=True)
            refits, settled = self._refitter.batch(deaths)
            return _Batch(drawn, settled, refits)

        work = self._work.then("batch", number)
        if type(self._refitter).forecasts is not Refitter.forecasts:
            work = work.then(self._years.first, self._years.last)
        return work.kept(refit)

    def _batch_rates(self, refits: Parameters, are_forecast: bool) -> PathRates:
        fit = self._refitter.fit
        revised = _Revised(fit.ages, self._years, fit.link, refits.ax.T, refits.bx.T, refits.kt.transpose(1, 2, 0))
        if not are_forecast:
            period, cohort = self._forecasters
            revised = replace(revised, kt=period @ revised.kt)
            if cohort is not None and refits.gc is not None and refits.b0x is not None:
                revised = replace(revised, b0x=refits.b0x.T, gc=cohort @ refits.gc.T)
        return self.route.decrements(revised)

    def _full_rates(self, drawn: Floats) -> PathRates:
        future = self._future(self._refitter.full(self._with_history(drawn[None])[0]))
        mx = np.column_stack((future.history().values[:, -1], future.central().values))
        return self.route.decrements(_Matrix(self._years, mx))

    def _values(self, number: int, batch: _Batch, tally: Tally) -> Floats:
        work, quantity = self._work.then(self.route.work), self.valuation.quantity
        values = np.full(len(batch.deaths), np.nan)
        if batch.refits is not None and batch.settled.any():
            rates = work.then(number).kept(partial(self._batch_rates, batch.refits, batch.are_forecast))
            values[batch.settled] = quantity.on(replace(rates))
        for position in np.flatnonzero(~np.isfinite(values)).tolist():
            try:
                rates = work.then(number, position).kept(partial(self._full_rates, batch.deaths[position]))
                values[position] = require_finite(quantity.on(replace(rates)))[0]
            except InputError as error:
                values[position] = np.nan
                tally.fail(error)
        return values

    def revalue(self, batched: bool = True) -> tuple[Floats, Tally]:
        """The value on each path, NaN where its refit failed. Unless `batched`, each is fitted and forecast afresh."""
        tally, _ = Tally(self.simulation.paths), self._refitter  # the base refit is made before threads share it
        if batched:
            # Drawing holds the interpreter's lock, and beside the refits it would only hold them up.
            batches = on_all_cores(self._refitted, list(enumerate(self._drawn())))
        else:
            batches = (_Batch(drawn, np.zeros(len(drawn), dtype=bool)) for drawn in self._drawn())
        return np.concatenate([self._values(number, batch, tally) for number, batch in enumerate(batches)]), tally


def capital_statistics(best_estimate: float, values: Floats, tally: Tally, level: float) -> dict[str, float | str]:
    """capital is the Harrell-Davis quantile at `level` over the mean, less 1."""
    sample = Sample(values[~np.isnan(values)])
    mean, quantile, name = sample.mean, sample.quantile(level), percentile_name(100 * level)
    if mean.value <= 0:
        raise InputError("the value is 0 on every path, so capital is no share of it. Check age and term.")
    ratio = quantile / mean
    return {
        "best_estimate": best_estimate,
        "mean": mean.value,
        "sd": sample.sd.value,
        name: quantile.value,
        "capital": ratio.value - 1,
        "capital_se": ratio.se(),
        "mean_se": mean.se(),
        f"{name}_se": quantile.se(),
        "refits": len(sample.values),
        "failed": len(tally.failures),
        **({"first_failure": tally.failures[0]} if tally.failures else {}),
    }
