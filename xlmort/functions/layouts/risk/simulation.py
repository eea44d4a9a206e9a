"""The arguments and options that every simulation shares, and the table of statistics that most return."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, TypeAlias

from xlmort.core.errors import InputError, about
from xlmort.core.kept_work import KEPT_REFITS, Work
from xlmort.data.cells import Rows
from xlmort.forecast.choices import Choices
from xlmort.functions.layouts.closure import ClosureAgeOptions
from xlmort.functions.layouts.matrix import ExposureMatrix, RateMatrix, RateOptions
from xlmort.functions.layouts.models.forecast import FutureOptions
from xlmort.functions.layouts.models.stack import PopulationExposures, Populations
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Reader, read_number, read_whole_number, reader_for
from xlmort.models.fit import Fit
from xlmort.models.populations.fit import Member
from xlmort.risk.refits import MOST_REFITS, Tally
from xlmort.risk.simulation.bootstrap import Resampling, refitter_for, resampled_fits
from xlmort.risk.simulation.estimates import PERCENTILES
from xlmort.risk.simulation.joint_bootstrap import resampled_members
from xlmort.risk.simulation.jumps import Jumps
from xlmort.risk.simulation.simulator import FEWEST_PATHS, MOST_PATHS, Simulation
from xlmort.risk.simulation.sources import MarketPrices, Risk, RiskSource
from xlmort.tables.closure.closing import Closure

PARAMETER_REFITS = 200
_MOST_HELD_REFITS = 10_000
_MOST_PERCENTILES = 101


def counted(low: int, high: int) -> Reader:
    def read(cell: object) -> int:
        number = read_whole_number(cell)
        if not low <= number <= high:
            raise InputError(f"is {number:,}. Give a whole number from {low:,} to the limit of {high:,}.")
        return number

    return Reader(read)


def _read_level(cell: object) -> float:
    level = read_number(cell)
    if not 0.5 <= level <= 0.99999:
        raise InputError(f"is {level:g}. Give a fraction from 0.5 to 0.99999, such as 0.95.")
    return level


def _read_margin(cell: object) -> float:
    margin = read_number(cell)
    if abs(margin) > 0.5:
        raise InputError(f"is {margin:g}. Give a fraction within 0.5 either way: 0.002 is 20 basis points.")
    return margin


PricesOfRisk: TypeAlias = tuple[float, ...]
Margin: TypeAlias = Annotated[float, Reader(_read_margin)]
PathCount: TypeAlias = Annotated[int, counted(FEWEST_PATHS, MOST_PATHS)]
RefitCount: TypeAlias = Annotated[int, counted(FEWEST_PATHS, MOST_REFITS)]
Seed: TypeAlias = Annotated[int, counted(0, 2**53)]
Level: TypeAlias = Annotated[float, Reader(_read_level)]

_RAW = Reader(lambda rows: rows, takes_range=True)
FittedData: TypeAlias = Annotated[Rows, _RAW]
"""Deaths or exposures, which are read as one matrix or as a stack once the fit is known."""


def refits_of(fit: Fit, deaths: Rows, exposures: Rows, method: Resampling, seed: int, tally: Tally) -> Iterator[Fit]:
    joint = bool(fit.populations)
    with about("deaths"):
        data = reader_for(Populations if joint else RateMatrix)[0].read(deaths, RateOptions())
    with about("exposures"):
        reader = reader_for(PopulationExposures if joint else ExposureMatrix)[0]
        exposed = reader.read(exposures, reader.options()) if reader.options else reader.read(exposures)
    if isinstance(fit, Member):
        return resampled_members(fit, data, exposed, method, seed, tally)
    return resampled_fits(refitter_for(fit, data, exposed), method, seed, tally)


def refuse_given(options: object, reason: str, *names: str) -> None:
    """Refuse any of these options that is not at its default. `reason` reads on from the option's name."""
    for name in names:
        if getattr(options, name) != getattr(type(options), name):
            raise InputError(f"option {name} {reason}. Leave it out.")


@dataclass(frozen=True)
class SourceOptions(ClosureAgeOptions):
    risk: tuple[RiskSource, ...] = option(
        (RiskSource.TREND,),
        "Every source to simulate, with spaces between: process; drift; trend (both); covariance (drift and "
        "covariance, normal-inverse-Wishart); parameters (bootstrap); jumps.",
    )
    jump_probability: float = option(Jumps.probability, "With jumps: the chance of one in each year.")
    jump_size: float = option(Jumps.size, "With jumps: the mean rise in every rate, as a fraction of it.")
    jump_sd: float = option(Jumps.sd, "With jumps: the standard deviation of that rise, which is lognormal.")
    jump_persistence: float = option(
        Jumps.persistence, "With jumps: the share carried into each next year; 0 is one bad year, 1 is for ever."
    )

    def plain_simulation(self, fit: Fit, paths: int, seed: int, choices: Choices) -> Simulation:
        """With the fit's parameters taken as known."""
        if RiskSource.JUMPS not in self.risk:
            names = ("jump_probability", "jump_size", "jump_sd", "jump_persistence")
            refuse_given(self, "is for jumps, which option risk does not list", *names)
        jumps = Jumps(self.jump_probability, self.jump_size, self.jump_sd, self.jump_persistence)
        closure = Closure(fit_ages=self.fit_ages, from_age=self.from_age)
        return Simulation(fit, paths, seed, Risk(self.risk, jumps), choices, closure)


@dataclass(frozen=True)
class SimulationOptions(FutureOptions, SourceOptions):
    refits: Annotated[int, counted(FEWEST_PATHS, _MOST_HELD_REFITS)] = option(
        PARAMETER_REFITS, "With the risk parameters: the number of refits among which the paths are shared."
    )
    bootstrap: Resampling = option(Resampling.POISSON, "With the risk parameters: how deaths are resampled.")

    def simulation(self, fit: Fit, paths: int, seed: int, deaths: Rows | None, exposures: Rows | None) -> Simulation:
        if RiskSource.PARAMETERS not in self.risk:
            if deaths is not None or exposures is not None:
                raise InputError('deaths and exposures are for the risk "parameters". Add "risk=trend parameters".')
        elif deaths is None or exposures is None:
            raise InputError('the risk "parameters" refits the model. Give deaths and exposures as the last arguments.')
        resample = partial(refits_of, fit, deaths or [], exposures or [])
        return self.resampled(fit, paths, seed, resample, (deaths, exposures))

    def resampled(
        self, fit: Fit, paths: int, seed: int, resample: Callable[[Resampling, int, Tally], Iterator[Fit]], data: object
    ) -> Simulation:
        """`resample` is called only if the parameters are among the risks. `data` is all that it reads but `fit`."""
        simulation = self.plain_simulation(fit, paths, seed, self.future_choices())
        if RiskSource.PARAMETERS not in self.risk:
            refuse_given(self, 'is for the risk "parameters", which option risk does not list', "refits", "bootstrap")
            return simulation
        tally = Tally(min(self.refits, paths))
        work = Work.on("refits", fit, data, self.bootstrap, seed, tally.wanted, cache=KEPT_REFITS)
        refits, failed = work.kept(lambda: (tuple(resample(self.bootstrap, seed, tally)), len(tally.failures)))
        return replace(simulation, refits=refits, failed_refits=failed)


@dataclass(frozen=True)
class YearOptions:
    year: int | None = option(
        None, "The calendar year in which the life has its age; the first future year if left out."
    )


@dataclass(frozen=True)
class PricedOptions:
    drift_price: PricesOfRisk = option((), "The market price of the error in each period index's drift; 0 if left out.")
    jump_price: float = option(
        0.0, "The market price of jump risk: it is added to the normal quantile of the chance of a jump."
    )

    def prices(self, price_of_risk: PricesOfRisk) -> MarketPrices:
        return MarketPrices(price_of_risk, self.drift_price, self.jump_price)


@dataclass(frozen=True)
class PercentileOptions:
    percentiles: tuple[float, ...] = option(PERCENTILES, "The percentiles to give, each between 0 and 100.")

    def checked_percentiles(self) -> tuple[float, ...]:
        wanted = self.percentiles
        if not all(0.001 <= each <= 99.999 for each in wanted) or len(wanted) > _MOST_PERCENTILES:
            raise InputError(f"option percentiles needs up to {_MOST_PERCENTILES} numbers from 0.001 to 99.999.")
        if max(wanted) < 1 and max(wanted) > 0.5:
            raise InputError("option percentiles looks like fractions. Write 2.5 50 97.5, with no % sign.")
        return tuple(dict.fromkeys(wanted))


def statistic_rows(statistics: Mapping[str, float | str], simulation: Simulation | None = None) -> Rows:
    """Statistic, Value; then what a simulation's statistics rest on."""
    rows: Rows = [["Statistic", "Value"], *map(list, statistics.items())]
    if simulation is not None:
        rows += [["paths", simulation.paths], ["seed", simulation.seed]]
        if simulation.refits:
            rows += [["refits", len(simulation.refits)], ["failed", simulation.failed_refits]]
    return rows
