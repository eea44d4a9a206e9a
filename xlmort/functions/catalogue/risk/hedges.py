"""Passing mortality risk on: catastrophe bonds, and the effectiveness of a longevity hedge."""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated

import numpy as np
import pandas as pd

from xlmort.core.errors import InputError
from xlmort.core.model_warnings import warn
from xlmort.data.cells import Rows, shown
from xlmort.data.columns import read_columns
from xlmort.data.labels import Interval, age_in
from xlmort.functions.catalogue.models.fits import FIT
from xlmort.functions.layouts.lives import LONGEST_TERM, Term
from xlmort.functions.layouts.models.populations import PopulationFitRange
from xlmort.functions.layouts.pricing.interest import Interest
from xlmort.functions.layouts.risk.simulation import (
    FittedData,
    Level,
    Margin,
    PathCount,
    PricedOptions,
    PricesOfRisk,
    Seed,
    SimulationOptions,
    YearOptions,
    counted,
    refuse_given,
    statistic_rows,
)
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Reader
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.models.populations.fit import find_population
from xlmort.risk.securities import catastrophe
from xlmort.risk.securities.hedges import (
    Annuitants,
    Hedge,
    Instrument,
    basis_risk_warning,
    best_notional,
    hedge_paths,
    hedge_statistics,
    hedged_values,
    paired_histogram,
)
from xlmort.risk.simulation.estimates import Sample
from xlmort.risk.simulation.simulator import DEFAULT_PATHS
from xlmort.risk.simulation.sources import RiskSource
from xlmort.risk.simulation.streams import DEFAULT_SEED

_BARS = 40


class HedgeOutput(StrEnum):
    SUMMARY = "summary"
    HISTOGRAM = "histogram"


def _read_weights(rows: Rows) -> list[tuple[Interval, float]]:
    columns = read_columns(rows)
    weights = columns.numbers("Weight", "Age")
    if not (weights >= 0).all() or not 0 < weights.max() < 1e100:
        raise InputError("needs a weight from 0 up beside each age, and at least one above 0.")
    found = []
    for cell, weight in zip(columns.cells("Age"), weights.tolist(), strict=True):
        if (group := age_in(cell)) is None:
            raise InputError(f"has {shown(cell)} under Age. Give an age, or a group such as 60-64.")
        found += [(group, weight)] * (weight > 0)
    return found


@dataclass(frozen=True)
class CatastropheOptions(PricedOptions, SimulationOptions):
    risk: tuple[RiskSource, ...] = option(
        (RiskSource.TREND, RiskSource.JUMPS), "Every source to simulate, with spaces between, as in SIMULATE_VALUE."
    )
    spread: Margin = option(0.0, "What the bond pays over the floating rate, for the row price.")


@dataclass(frozen=True)
class HedgeOptions(YearOptions, SimulationOptions):
    reference: str | None = option(
        None, "The population of a joint fit on which the hedge pays; the annuitants' own if left out."
    )
    hedge_age: int | None = option(
        None, "The hedge's age. If left out, the annuitants'; for a q-forward, theirs in its last year."
    )
    hedge_term: Term | None = option(None, "The hedge's term. If left out, the annuity's; for a q-forward, 10 years.")
    lives: Annotated[int, counted(1, 10**9)] | None = option(
        None, "The number of annuitants, whose own deaths then add risk; so many that they add none if left out."
    )
    notional: float | None = option(None, "The size of the hedge for each 1 of annuity; the best if left out.")
    level: Level = option(0.995, "The probability of the value at risk.")
    output: HedgeOutput = option(HedgeOutput.SUMMARY, "summary, or histogram: Value, Unhedged and Hedged shares.")


@worksheet(
    Category.RISK,
    example={"fit": FIT, "attachment": 1.15, "exhaustion": 1.35, "interest": 0.03, "term": 3, "paths": 5000},
    slow=True,
)
def CATASTROPHE_BOND(
    fit: PopulationFitRange,
    attachment: float,
    exhaustion: float,
    interest: Interest,
    term: Annotated[int, counted(1, LONGEST_TERM)],
    weights: Annotated[list[tuple[Interval, float]], Reader(_read_weights, takes_range=True)] | None = None,
    price_of_risk: PricesOfRisk = (),
    paths: PathCount = DEFAULT_PATHS,
    seed: Seed = DEFAULT_SEED,
    options: CatastropheOptions = CatastropheOptions(),
    deaths: FittedData | None = None,
    exposures: FittedData | None = None,
) -> Rows:
    """A bond that loses principal when mortality spikes: its chances of loss, expected_loss, fair_spread and price.

    The index is the weighted death rate over that of the jump-off year. Each year writes off the share of the layer
    from attachment to exhaustion that the index reaches. By default the futures have trend risk and jumps: a 4% chance
    a year of a rise that averages 15%. Those are assumptions, not estimates: set your own in the options.

    Args:
        fit: A parameter sheet, with its header row.
        attachment: The level of the index at which losses start, such as 1.3 for 130%.
        exhaustion: The level at which the whole principal is lost, such as 1.5.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The whole years of cover, from the start of the first future year.
        weights: A table headed Age and Weight, by single ages or groups such as 60-64. The fit's ages count equally if
            left out.
        price_of_risk: The market price of risk of each period index in turn, as MARKET_PRICE_OF_RISK gives it. A
            positive one means lighter mortality. Default 0.
        paths: The number of futures, up to 1,000,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
        deaths: For the risk "parameters" only: the deaths that the fit was made from.
        exposures: For the risk "parameters" only: the exposures that the fit was made from.
    """
    refuse_given(options, "is for closing a table, but the index has the fit's own ages", "fit_ages", "from_age")
    by_age = np.ones(len(fit.ages)) if weights is None else catastrophe.weights_on(fit.ages, weights)
    bond = catastrophe.CatastropheBond(by_age, term, attachment, exhaustion)
    simulation, prices = options.simulation(fit, paths, seed, deaths, exposures), options.prices(price_of_risk)
    return statistic_rows(
        catastrophe.catastrophe_statistics(simulation, bond, interest, prices, options.spread), simulation
    )


@worksheet(
    Category.RISK,
    example={"fit": FIT, "instrument": "q-forward", "age": 65, "interest": 0.03, "paths": 2000},
    slow=True,
)
def HEDGE_EFFECTIVENESS(
    fit: PopulationFitRange,
    instrument: Instrument,
    age: int,
    interest: Interest,
    term: Term = math.inf,
    paths: PathCount = DEFAULT_PATHS,
    seed: Seed = DEFAULT_SEED,
    options: HedgeOptions = HedgeOptions(),
    deaths: FittedData | None = None,
    exposures: FittedData | None = None,
) -> pd.DataFrame | Rows:
    """The best notional of a hedge for an annuity paid yearly in arrears, and the share of its risk that it removes.

    best_notional minimises the variance. var_ rows are the 99.5% value at risk: that quantile less the mean. The hedge
    is held to the end, and its cost is left out. For basis risk give a MULTI_FIT sheet, with options such as
    "population=women; reference=men". By default the futures have process and drift error.

    Args:
        fit: A parameter sheet, with its header row.
        instrument: "swap" or "bond", on a cohort's survivors, or "q-forward", on one death rate.
        age: The annuitants' age at the start of the first future year.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The years of the annuity. Blank or "life" is to age 120.
        paths: The number of futures, up to 1,000,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
        deaths: For the risk "parameters" only: the deaths that the fit was made from.
        exposures: For the risk "parameters" only: the exposures that the fit was made from.
    """
    reference = options.reference
    if reference is not None:
        if not fit.populations:
            raise InputError("option reference is given, but the fit has one population. Use MULTI_FIT for basis risk.")
        reference = find_population(reference, fit.populations, "reference")
    if options.notional is not None and abs(options.notional) > 1e9:
        raise InputError(f"option notional is {options.notional:g}. Give the size of the hedge for each 1 of annuity.")
    simulation = options.simulation(fit, paths, seed, deaths, exposures)
    hedge = Hedge(instrument, reference, options.hedge_age, options.hedge_term)
    if caution := basis_risk_warning(simulation, hedge):
        warn(caution)
    best_estimate, values = hedge_paths(simulation, Annuitants(age, term, options.year, options.lives), hedge, interest)
    liability, payoff = map(Sample, values)
    if options.output is HedgeOutput.HISTOGRAM:
        refuse_given(options, 'does not apply to "output=histogram"', "level")
        notional = best_notional(liability, payoff).value if options.notional is None else options.notional
        return paired_histogram(liability.values, hedged_values(liability, payoff, notional), _BARS)
    statistics = hedge_statistics(simulation, liability, payoff, options.level, options.notional)
    rows = statistic_rows({"best_estimate": best_estimate, **statistics}, simulation)
    return [*rows, ["warning", caution or "none"]] if reference else rows
