"""Longevity bonds, swaps and forwards, and the market price of risk."""

import math
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd

from xlmort.core.errors import InputError
from xlmort.data.cells import Rows
from xlmort.functions.catalogue.models.fits import FIT
from xlmort.functions.catalogue.risk.simulation import FanLayoutOptions
from xlmort.functions.layouts.lives import Term
from xlmort.functions.layouts.models.populations import PopulationFitRange
from xlmort.functions.layouts.pricing.interest import Interest
from xlmort.functions.layouts.risk.simulation import (
    FittedData,
    Margin,
    PathCount,
    PricedOptions,
    PricesOfRisk,
    Seed,
    SimulationOptions,
    YearOptions,
    statistic_rows,
)
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Each
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.risk.securities.later_start import warn_of_later_start
from xlmort.risk.securities.survivor import (
    SurvivorBond,
    bond_statistics,
    forward_rate,
    implied_price_of_risk,
    q_forward_statistics,
    swap_schedule,
    swap_statistics,
)
from xlmort.risk.simulation.estimates import PathStatistic
from xlmort.risk.simulation.fans import cohort_route, survivor_fan
from xlmort.risk.simulation.simulator import DEFAULT_PATHS
from xlmort.risk.simulation.sources import MarketPrices
from xlmort.risk.simulation.streams import DEFAULT_SEED
from xlmort.risk.simulation.values import valuation_year

_BOND = {"fit": FIT, "age": 65, "interest": 0.04, "term": 25, "paths": 2000}


class Wanted(StrEnum):
    VALUE = "value"
    SE = "se"


class PricedSource(StrEnum):
    PROCESS = "process"
    DRIFT = "drift"


class SwapOutput(StrEnum):
    SUMMARY = "summary"
    CASH_FLOWS = "cash_flows"


@dataclass(frozen=True)
class SecurityOptions(PricedOptions, YearOptions, SimulationOptions):
    pass


@dataclass(frozen=True)
class SurvivorIndexOptions(FanLayoutOptions, SecurityOptions):
    pass


@dataclass(frozen=True)
class WantedOptions:
    output: Wanted = option(Wanted.VALUE, "value, or se for its Monte Carlo standard error.")

    def number(self, estimate: PathStatistic, bond: SurvivorBond) -> float:
        return estimate.value if self.output is Wanted.VALUE else estimate.se(len(bond.simulation.refits))


@dataclass(frozen=True)
class SpreadOptions(WantedOptions, SecurityOptions):
    pass


@dataclass(frozen=True)
class CalibrationOptions(WantedOptions, YearOptions, SimulationOptions):
    index: tuple[int, ...] = option(
        (1,), "The period index whose risk is priced; the others' are not. Several, such as 1 2, share one price."
    )
    source: PricedSource = option(
        PricedSource.PROCESS, "process gives the argument price_of_risk; drift gives option drift_price."
    )


@dataclass(frozen=True)
class ForwardOptions(SecurityOptions):
    strike: float | None = option(None, "The fixed q of the contract; the best estimate if left out.")


@dataclass(frozen=True)
class SwapOptions(SecurityOptions):
    premium: Margin | None = option(None, "The agreed margin of the fixed leg, such as 3%; the fair one if left out.")
    output: SwapOutput = option(SwapOutput.SUMMARY, "summary, or cash_flows: t, Year, Expected, Fixed, Discount.")


@worksheet(Category.RISK, example={"fit": FIT, "age": 65, "term": 25, "paths": 2000}, slow=True)
def SURVIVOR_INDEX(
    fit: PopulationFitRange,
    age: int,
    term: Term = math.inf,
    price_of_risk: PricesOfRisk = (),
    paths: PathCount = DEFAULT_PATHS,
    seed: Seed = DEFAULT_SEED,
    options: SurvivorIndexOptions = SurvivorIndexOptions(),
    deaths: FittedData | None = None,
    exposures: FittedData | None = None,
) -> pd.DataFrame:
    """The share of a cohort still alive after t years, S(t), with its mean and percentiles over simulated futures.

    The columns are t, Year, Age, best_estimate, mean, sd, mean_se and the percentiles, from S(0) = 1 at the start of
    the first future year. By default the futures have process and drift error.

    Args:
        fit: A parameter sheet, with its header row.
        age: The cohort's age at the start of the first future year.
        term: The years to follow it. Blank or "life" is to age 120.
        price_of_risk: The market price of risk of each period index in turn, as MARKET_PRICE_OF_RISK gives it. A
            positive one means lighter mortality. Default 0.
        paths: The number of futures, up to 1,000,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
        deaths: For the risk "parameters" only: the deaths that the fit was made from.
        exposures: For the risk "parameters" only: the exposures that the fit was made from.
    """
    simulation = options.simulation(fit, paths, seed, deaths, exposures).priced(options.prices(price_of_risk))
    return survivor_fan(simulation, cohort_route(simulation, age, term, options.year), options.layout())


@worksheet(Category.RISK, example={**_BOND, "price_of_risk": 0.2}, slow=True)
def LONGEVITY_BOND(
    fit: PopulationFitRange,
    age: int,
    interest: Interest,
    term: Term,
    price_of_risk: PricesOfRisk = (),
    paths: PathCount = DEFAULT_PATHS,
    seed: Seed = DEFAULT_SEED,
    options: SecurityOptions = SecurityOptions(),
    deaths: FittedData | None = None,
    exposures: FittedData | None = None,
) -> Rows:
    """A bond whose coupon at the end of each year is a cohort's survivor index: best_estimate, price and spread.

    best_estimate is the value on the central projection, and mean the real-world mean. price is the mean when each
    index's shocks are lowered by its price of risk. spread is the yearly rate, continuously compounded, that is taken
    off interest to turn mean into price: 0.002 is 20 basis points. By default the futures have process and drift error.

    Args:
        fit: A parameter sheet, with its header row.
        age: The cohort's age at the start of the first future year.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The number of yearly coupons.
        price_of_risk: The market price of risk of each period index in turn, as MARKET_PRICE_OF_RISK gives it. A
            positive one means lighter mortality. Default 0.
        paths: The number of futures, up to 1,000,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
        deaths: For the risk "parameters" only: the deaths that the fit was made from.
        exposures: For the risk "parameters" only: the exposures that the fit was made from.
    """
    simulation = options.simulation(fit, paths, seed, deaths, exposures)
    bond = SurvivorBond(simulation, cohort_route(simulation, age, term, options.year), interest)
    return statistic_rows(bond_statistics(bond, options.prices(price_of_risk)), simulation)


@worksheet(Category.RISK, example={**_BOND, "price_of_risk": 0.2}, slow=True)
def LONGEVITY_SPREAD(
    fit: PopulationFitRange,
    age: Each[int],
    interest: Each[Interest],
    term: Each[Term],
    price_of_risk: PricesOfRisk,
    paths: PathCount = DEFAULT_PATHS,
    seed: Seed = DEFAULT_SEED,
    options: SpreadOptions = SpreadOptions(),
    deaths: FittedData | None = None,
    exposures: FittedData | None = None,
) -> float:
    """The spread of LONGEVITY_BOND alone, so that one formula fills a grid of ages, terms or interest rates.

    Args:
        fit: A parameter sheet, with its header row.
        age: The cohort's age at the start of the first future year.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The number of yearly coupons.
        price_of_risk: The market price of risk of each period index in turn, as MARKET_PRICE_OF_RISK gives it.
        paths: The number of futures, up to 1,000,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
        deaths: For the risk "parameters" only: the deaths that the fit was made from.
        exposures: For the risk "parameters" only: the exposures that the fit was made from.
    """
    simulation = options.simulation(fit, paths, seed, deaths, exposures)
    bond = SurvivorBond(simulation, cohort_route(simulation, age, term, options.year), interest)
    return options.number(bond.spread(bond.price(options.prices(price_of_risk))), bond)


@worksheet(Category.RISK, example={**_BOND, "spread": 0.002}, slow=True)
def MARKET_PRICE_OF_RISK(
    fit: PopulationFitRange,
    age: Each[int],
    interest: Each[Interest],
    term: Each[Term],
    price: Each[float | None] = None,
    spread: Each[Margin | None] = None,
    paths: PathCount = DEFAULT_PATHS,
    seed: Seed = DEFAULT_SEED,
    options: CalibrationOptions = CalibrationOptions(),
    deaths: FittedData | None = None,
    exposures: FittedData | None = None,
) -> float:
    """The market price of longevity risk at which LONGEVITY_BOND gives a quoted price or spread.

    By default it is the price of the first period index's yearly shock, in standard deviations. With the same paths,
    seed and options, LONGEVITY_BOND returns the quote exactly.

    Args:
        fit: A parameter sheet, with its header row.
        age: The cohort's age at the start of the first future year.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The number of yearly coupons.
        price: The quoted price, for coupons of 1 times the survivor index. Give this or spread.
        spread: The quoted spread: 0.002 for 20 basis points. Give this or price.
        paths: The number of futures, up to 1,000,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
        deaths: For the risk "parameters" only: the deaths that the fit was made from.
        exposures: For the risk "parameters" only: the exposures that the fit was made from.
    """
    if (price is None) == (spread is None):
        raise InputError("give the quote as price or as spread, and leave the other blank.")
    if not all(1 <= index <= len(fit.kt) for index in options.index):
        raise InputError(f"option index is outside 1 to {len(fit.kt)}, the number of period indices.")

    def prices_for(value: float) -> MarketPrices:
        each = tuple(value * (index + 1 in options.index) for index in range(max(options.index)))
        return MarketPrices(each) if options.source is PricedSource.PROCESS else MarketPrices(drift=each)

    simulation = options.simulation(fit, paths, seed, deaths, exposures)
    bond = SurvivorBond(simulation, cohort_route(simulation, age, term, options.year), interest)
    quote = bond.at_spread(spread or 0.0) if price is None else PathStatistic(price, np.zeros(paths))
    return options.number(implied_price_of_risk(bond, quote, prices_for), bond)


@worksheet(Category.RISK, example={**_BOND, "term": 10, "price_of_risk": 0.2}, slow=True)
def Q_FORWARD(
    fit: PopulationFitRange,
    age: int,
    interest: Interest,
    term: Term,
    price_of_risk: PricesOfRisk = (),
    paths: PathCount = DEFAULT_PATHS,
    seed: Seed = DEFAULT_SEED,
    options: ForwardOptions = ForwardOptions(),
    deaths: FittedData | None = None,
    exposures: FittedData | None = None,
) -> Rows:
    """A forward that exchanges a fixed death rate for the q of one age in one future year: forward_rate and value.

    forward_rate is the risk-adjusted mean of q, and risk_premium is the real-world mean less that. value is what
    strike - q, received at the end of the term, is worth now for a notional of 1. The remaining rows describe q in
    the real world. By default the futures have process and drift error.

    Args:
        fit: A parameter sheet, with its header row.
        age: The age whose q settles the contract, in the last year of the term.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The whole years until it settles: 1 is the end of the first future year.
        price_of_risk: The market price of risk of each period index in turn, as MARKET_PRICE_OF_RISK gives it. A
            positive one means lighter mortality. Default 0.
        paths: The number of futures, up to 1,000,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
        deaths: For the risk "parameters" only: the deaths that the fit was made from.
        exposures: For the risk "parameters" only: the exposures that the fit was made from.
    """
    if options.strike is not None and not 0 <= options.strike <= 1:
        raise InputError(f"option strike is {options.strike:g}. Give a probability of death from 0 to 1.")
    simulation = options.simulation(fit, paths, seed, deaths, exposures)
    year = valuation_year(simulation, options.year)
    rate = forward_rate(age, term, year)
    route = rate.route(simulation)
    warn_of_later_start(simulation, year, route, lambda paths: rate.on(route, paths))
    factor, prices = float(interest.factors(np.array([term]))[0]), options.prices(price_of_risk)
    return statistic_rows(q_forward_statistics(simulation, rate, factor, prices, options.strike), simulation)


@worksheet(Category.RISK, example={**_BOND, "price_of_risk": 0.2}, slow=True)
def LONGEVITY_SWAP(
    fit: PopulationFitRange,
    age: int,
    interest: Interest,
    term: Term = math.inf,
    price_of_risk: PricesOfRisk = (),
    paths: PathCount = DEFAULT_PATHS,
    seed: Seed = DEFAULT_SEED,
    options: SwapOptions = SwapOptions(),
    deaths: FittedData | None = None,
    exposures: FittedData | None = None,
) -> pd.DataFrame | Rows:
    """A swap of a cohort's actual survivors for (1 + premium) times the expected ones: fair_premium, legs and value.

    The hedger receives the floating leg at the end of each year. fair_premium makes the two legs worth the same, and
    value is the floating less the fixed leg at option premium. The net_ rows are the real-world distribution of the
    hedger's gain. By default the futures have process and drift error.

    Args:
        fit: A parameter sheet, with its header row.
        age: The cohort's age at the start of the first future year.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The number of yearly payments. Blank or "life" is to age 120.
        price_of_risk: The market price of risk of each period index in turn, as MARKET_PRICE_OF_RISK gives it. A
            positive one means lighter mortality. Default 0.
        paths: The number of futures, up to 1,000,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
        deaths: For the risk "parameters" only: the deaths that the fit was made from.
        exposures: For the risk "parameters" only: the exposures that the fit was made from.
    """
    simulation, prices = options.simulation(fit, paths, seed, deaths, exposures), options.prices(price_of_risk)
    bond = SurvivorBond(simulation, cohort_route(simulation, age, term, options.year), interest)
    if options.output is SwapOutput.CASH_FLOWS:
        return swap_schedule(bond, prices, options.premium)
    return statistic_rows(swap_statistics(bond, prices, options.premium), simulation)
