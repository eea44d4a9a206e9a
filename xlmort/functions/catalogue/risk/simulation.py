"""Simulated values, fans and portfolios."""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated

import numpy as np
import pandas as pd

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.data.cells import Rows
from xlmort.functions.catalogue.models.fits import FIT
from xlmort.functions.layouts.lives import Term
from xlmort.functions.layouts.models.populations import PopulationFitRange
from xlmort.functions.layouts.pricing.interest import Interest
from xlmort.functions.layouts.pricing.policies import Policies
from xlmort.functions.layouts.risk.quantities import CONTRACT_OPTIONS, QuantityName, QuantityOptions
from xlmort.functions.layouts.risk.simulation import (
    FittedData,
    PathCount,
    PercentileOptions,
    Seed,
    SimulationOptions,
    YearOptions,
    counted,
    refuse_given,
    statistic_rows,
)
from xlmort.functions.machinery.examples import ExampleRange
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.models.fit import Fit
from xlmort.models.populations.fit import find_population
from xlmort.pricing.portfolio.book import FEMALE, MALE, PolicyBook
from xlmort.pricing.portfolio.valuation import Portfolio
from xlmort.risk.simulation.books import MOST_EXACT_LIVES, SimulatedBook, book_statistics
from xlmort.risk.simulation.estimates import histogram, summary
from xlmort.risk.simulation.fans import FanLayout, Rate, index_fan, value_fan
from xlmort.risk.simulation.simulator import DEFAULT_PATHS
from xlmort.risk.simulation.sources import RiskSource
from xlmort.risk.simulation.streams import DEFAULT_SEED
from xlmort.risk.simulation.values import LifeQuantity, simulate_value, valuation_year

PENSIONERS = ExampleRange(
    "pensioners",
    "A made-up book of annuities",
    lambda: [
        ["product", "age", "amount", "count"],
        ["annuity_due", 65, 12000, 40],
        ["annuity_due", 72, 9000, 60],
        ["annuity_due", 80, 50000, 2],
    ],
)


class SimulationOutput(StrEnum):
    SUMMARY = "summary"
    PATHS = "paths"
    HISTOGRAM = "histogram"


class FanQuantity(StrEnum):
    KT = "kt"
    MX = "mx"
    QX = "qx"
    LIFE_EXPECTANCY = "life_expectancy"
    SURVIVAL = "survival"
    ANNUITY_DUE = "annuity_due"
    ANNUITY_IMMEDIATE = "annuity_immediate"
    LIFE_INSURANCE = "life_insurance"
    ENDOWMENT_INSURANCE = "endowment_insurance"
    PURE_ENDOWMENT = "pure_endowment"


@dataclass(frozen=True)
class OutputOptions:
    output: SimulationOutput = option(
        SimulationOutput.SUMMARY,
        "summary; paths, a row for each; or histogram, with Value, From, To, Share and Cumulative.",
    )
    bins: Annotated[int, counted(2, 1000)] = option(40, "The number of bars of a histogram.")

    def refuse_unused(self, *for_summary: str) -> None:
        if self.output is not SimulationOutput.HISTOGRAM:
            refuse_given(self, 'is for "output=histogram"', "bins")
        if self.output is not SimulationOutput.SUMMARY:
            refuse_given(self, f'does not apply to "output={self.output}"', *for_summary)

    def details(self, values: Floats) -> pd.DataFrame | Rows:
        """A path with no value is left out."""
        kept = np.flatnonzero(~np.isnan(values))
        if self.output is SimulationOutput.HISTOGRAM:
            return histogram(values[kept], self.bins)
        return [["Path", "Value"], *zip((kept + 1).tolist(), values[kept].tolist(), strict=True)]  # type: ignore[list-item]


@dataclass(frozen=True)
class ValueOptions(OutputOptions, PercentileOptions, QuantityOptions, YearOptions, SimulationOptions):
    pass


@dataclass(frozen=True)
class FanLayoutOptions(PercentileOptions):
    errors: bool = option(False, "Add the Monte Carlo errors of sd and of each percentile.")

    def layout(self) -> FanLayout:
        return FanLayout(self.checked_percentiles(), self.errors)


@dataclass(frozen=True)
class FanOptions(FanLayoutOptions, QuantityOptions, SimulationOptions):
    index: int = option(1, "For kt: which period index, where the model has several.")


@dataclass(frozen=True)
class BookOptions(YearOptions, SimulationOptions):
    female: str | None = option(None, "The population of a joint fit that women follow; men follow option population.")
    unisex: bool = option(False, "Let men and women follow the one population.")
    exact_lives: Annotated[int, counted(0, MOST_EXACT_LIVES)] = option(
        500, "How many of the largest lives die one by one; the sum of the others is drawn from its moments."
    )


@worksheet(
    Category.RISK,
    example={"fit": FIT, "quantity": "annuity_due", "age": 65, "interest": 0.03, "paths": 2000},
    slow=True,
)
def SIMULATE_VALUE(
    fit: PopulationFitRange,
    quantity: QuantityName,
    age: float,
    interest: Interest | None = None,
    term: Term = math.inf,
    paths: PathCount = DEFAULT_PATHS,
    seed: Seed = DEFAULT_SEED,
    options: ValueOptions = ValueOptions(),
    deaths: FittedData | None = None,
    exposures: FittedData | None = None,
) -> pd.DataFrame | Rows:
    """The distribution of a price or a life expectancy over simulated futures: best_estimate, mean, sd and percentiles.

    best_estimate is the value on the central projection. By default the life is valued in the first future year, the
    indices are random walks with process and drift error, and each path is closed by Kannisto as CLOSE_TABLE would.
    Percentiles are Harrell-Davis estimates, and each row ending in _se is a Monte Carlo standard error.

    On real history, Lee-Carter's intervals were far too narrow for men; ENSEMBLE_FIT's have held.

    Args:
        fit: A parameter sheet, with its header row.
        quantity: annuity_due, annuity_immediate, life_insurance, endowment_insurance, pure_endowment, survival or
            life_expectancy (on the period basis, unless option basis is cohort).
        age: The age at the start of the first future year.
        interest: For a price: an effective annual rate, or a spot curve headed Term and Spot.
        term: The years of the contract, or of survival. Blank or "life" is for life.
        paths: The number of futures, up to 1,000,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
        deaths: For the risk "parameters" only: the deaths that the fit was made from.
        exposures: For the risk "parameters" only: the exposures that the fit was made from.
    """
    options.refuse_unused("percentiles")
    valuation, percentiles = (
        options.valuation(quantity, age, interest, term, options.year),
        options.checked_percentiles(),
    )
    simulation = options.simulation(fit, paths, seed, deaths, exposures)
    found = simulate_value(simulation, valuation)
    if options.output is not SimulationOutput.SUMMARY:
        return options.details(found.values)
    statistics = {"best_estimate": found.best_estimate, **summary(found.values, percentiles, found.refits)}
    return statistic_rows(statistics, simulation)


@worksheet(Category.RISK, example={"fit": FIT, "quantity": "kt", "horizon": 20, "paths": 2000}, slow=True)
def SIMULATE_FAN(
    fit: PopulationFitRange,
    quantity: FanQuantity = FanQuantity.KT,
    age: float | None = None,
    horizon: int = 50,
    paths: PathCount = DEFAULT_PATHS,
    seed: Seed = DEFAULT_SEED,
    options: FanOptions = FanOptions(),
    interest: Interest | None = None,
    term: Term = math.inf,
    deaths: FittedData | None = None,
    exposures: FittedData | None = None,
) -> pd.DataFrame:
    """Percentiles by future year of kt, a death rate, a life expectancy or a price: the table behind a fan chart.

    The columns are Year, best_estimate, mean, sd, mean_se and the percentiles. The paths are those of SIMULATE_VALUE
    with the same seed: by default random walks with process and drift error, closed by Kannisto where needed.

    Args:
        fit: A parameter sheet, with its header row.
        quantity: kt (default), mx, qx, life_expectancy (period, unless option basis is cohort), or another quantity of
            SIMULATE_VALUE.
        age: The age in each year. Not for kt. Within an age group, mx and qx are those of the single year of age.
        horizon: The number of future years. Default 50.
        paths: The number of futures, up to 1,000,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
        interest: For a price: an effective annual rate, or a spot curve headed Term and Spot.
        term: The years of a contract, of survival or of a life expectancy. Blank or "life" is for life.
        deaths: For the risk "parameters" only: the deaths that the fit was made from.
        exposures: For the risk "parameters" only: the exposures that the fit was made from.
    """
    unused, layout = f'does not apply to "{quantity}"', options.layout()
    if quantity in (FanQuantity.KT, FanQuantity.MX, FanQuantity.QX):
        if interest is not None or term != math.inf:
            raise InputError(f'interest and term do not apply to "{quantity}". Leave them blank.')
        others = ("basis", "fractional", "curtate", "interpolation", "extrapolation")
        refuse_given(options, unused, *CONTRACT_OPTIONS, *others)
    if quantity is FanQuantity.KT:
        refuse_given(options, unused, "factor", "fit_ages", "from_age", "jump_off")
        if age is not None:
            raise InputError("age is given, but kt is the same for every age. Leave age blank.")
        if RiskSource.JUMPS in options.risk:
            raise InputError(
                'jumps move the rates, not kt. Choose the quantity "mx", or leave jumps out of option risk.'
            )
        if not 1 <= options.index <= len(fit.kt):
            raise InputError(f"option index is {options.index}, but the number of period indices is {len(fit.kt)}.")
        return index_fan(options.simulation(fit, paths, seed, deaths, exposures), options.index - 1, horizon, layout)
    refuse_given(options, unused, "index")
    if age is None:
        raise InputError(f'age is blank, but "{quantity}" needs one. Give an age from {fit.ages.first} up.')
    if quantity in (FanQuantity.MX, FanQuantity.QX):
        valuation = LifeQuantity(Rate(quantity is FanQuantity.QX), age, factor=options.factor)
    else:
        valuation = options.valuation(QuantityName(quantity.value), age, interest, term)
    return value_fan(options.simulation(fit, paths, seed, deaths, exposures), valuation, horizon, layout)


@worksheet(Category.RISK, example={"fit": FIT, "policies": PENSIONERS, "interest": 0.03, "paths": 1000}, slow=True)
def SIMULATE_PORTFOLIO(
    fit: PopulationFitRange,
    policies: Policies,
    interest: Interest,
    paths: PathCount = DEFAULT_PATHS,
    seed: Seed = DEFAULT_SEED,
    options: BookOptions = BookOptions(),
    deaths: FittedData | None = None,
    exposures: FittedData | None = None,
) -> pd.DataFrame:
    """The distribution of a portfolio's value, split into the risk of the trend and the chance of individual deaths.

    The columns are Statistic, Total, Trend and Individual. Trend is the expected value on each path, which no number
    of lives reduces. Individual is the best estimate plus the effect of who dies when. Total has both, and
    variance_share gives their shares. Each row is its own life, and deaths are uniform between birthdays.

    Args:
        fit: A parameter sheet, with its header row.
        policies: A table of policies as for PORTFOLIO_VALUE, with ages at the start of the first future year.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        paths: The number of futures, up to 1,000,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
        deaths: For the risk "parameters" only: the deaths that the fit was made from.
        exposures: For the risk "parameters" only: the exposures that the fit was made from.
    """
    populations = None, _female_population(fit, policies.book, options)
    simulation = options.simulation(fit, paths, seed, deaths, exposures)
    book = SimulatedBook(simulation, policies.book, valuation_year(simulation, options.year), populations)
    central = Portfolio(policies.book, book.central_life).value(interest)
    if central.faults:
        first = min(central.faults)
        raise InputError(f"{policies.describe(first)}: {central.faults[first]}")
    trend, chance = book.simulate(interest, options.exact_lives)
    return book_statistics(float(central.values.sum()), trend, chance, len(simulation.refits))


def _female_population(fit: Fit, book: PolicyBook, options: BookOptions) -> str | None:
    if options.female is None:
        sexes = book["sex"]
        spouses = np.where(np.isnan(book["spouse_sex"]), FEMALE - sexes, book["spouse_sex"])[book["spouse_share"] > 0]
        if {MALE, FEMALE} <= set(np.unique(np.concatenate((sexes, spouses))).tolist()) and not options.unisex:
            raise InputError(
                "policies has men and women, but there is one population. Give a joint fit with options such as "
                '"population=men; female=women", or option unisex.'
            )
        return None
    refuse_given(options, "contradicts option female", "unisex")
    if not fit.populations:
        raise InputError("option female is given, but the fit has one population. Use MULTI_FIT, or leave it out.")
    if "sex" not in book.table:
        raise InputError('option female is given, but policies has no column headed "sex". Add it.')
    return find_population(options.female, fit.populations, "female")
