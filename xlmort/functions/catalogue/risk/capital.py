"""Capital for longevity risk, and the uncertainty that comes from the fit and from the choice of model."""

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial

import pandas as pd

from xlmort.core.axes import Window
from xlmort.core.errors import InputError, about
from xlmort.data.cells import Rows
from xlmort.functions.catalogue.models.fits import FIT
from xlmort.functions.catalogue.risk.simulation import OutputOptions, SimulationOutput
from xlmort.functions.example_ranges import DEATHS, EXPOSURES, TEXTBOOK
from xlmort.functions.layouts.lives import Term
from xlmort.functions.layouts.matrix import ExposureMatrix, RateMatrix
from xlmort.functions.layouts.models.fit_options import FitOptions, NamedModel, NamedModels
from xlmort.functions.layouts.models.forecast import TimeSeriesOptions
from xlmort.functions.layouts.models.populations import PopulationFitRange
from xlmort.functions.layouts.pricing.causes import DeathsAlone
from xlmort.functions.layouts.pricing.contracts import SurvivalOptions
from xlmort.functions.layouts.pricing.interest import Interest
from xlmort.functions.layouts.risk.quantities import PaymentOptions, QuantityName, QuantityOptions
from xlmort.functions.layouts.risk.simulation import (
    FittedData,
    Level,
    PathCount,
    RefitCount,
    Seed,
    SimulationOptions,
    SourceOptions,
    YearOptions,
    refits_of,
    statistic_rows,
)
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.models.experience import read_experience
from xlmort.models.fit import warn_of_each, warned
from xlmort.pricing.contracts import Product
from xlmort.pricing.discount import Discount, FlatRate
from xlmort.pricing.life import Life
from xlmort.pricing.value import present_value
from xlmort.risk.capital.model_risk import compare_distributions
from xlmort.risk.capital.one_year import OneYear, capital_statistics
from xlmort.risk.capital.shocks import Shocks, scaled_q, standard_shocks
from xlmort.risk.refits import Tally
from xlmort.risk.simulation.bootstrap import Resampling, fitted_terms, parameter_errors, resampled_fits
from xlmort.risk.simulation.simulator import DEFAULT_PATHS
from xlmort.risk.simulation.sources import RiskSource
from xlmort.risk.simulation.streams import DEFAULT_SEED
from xlmort.risk.simulation.values import LifeQuantity, simulate_value

_ON_DATA = {"deaths": DEATHS, "exposures": EXPOSURES, "age": 65, "interest": 0.03}


class Refitting(StrEnum):
    BATCHED = "batched"
    FULL = "full"


class Stressed(StrEnum):
    TABLE = "table"
    QX = "qx"


@dataclass(frozen=True)
class RefittedOptions(QuantityOptions, FitOptions):
    ages: Window | None = option(None, 'The ages to fit, such as "55 to 89"; all if left out.')
    years: Window | None = option(None, "The years to fit; all if left out.")
    quantity: QuantityName = option(QuantityName.ANNUITY_DUE, "What is valued, as in SIMULATE_VALUE.")


@dataclass(frozen=True)
class OneYearOptions(OutputOptions, TimeSeriesOptions, SourceOptions, RefittedOptions):
    level: Level = option(0.995, "The probability of the quantile behind the capital.")
    refit: Refitting = option(
        Refitting.BATCHED,
        "batched re-estimates each drift and holds any ARMA coefficients; full fits and forecasts each path afresh, "
        "far more slowly.",
    )
    one_year_step: bool = option(
        False, "Where the data end in excluded years, draw one year's risk, not all since the last year with weight."
    )


@dataclass(frozen=True)
class ModelRiskOptions(YearOptions, SimulationOptions, RefittedOptions):
    pass


@dataclass(frozen=True)
class BootstrapOptions:
    method: Resampling = option(
        Resampling.POISSON,
        "poisson draws deaths around those observed; parametric around those fitted; residual resamples the "
        "deviance residuals, and so allows for overdispersion.",
    )
    level: Level = option(0.95, "The probability between lower and upper.")
    errors: bool = option(False, "Add se_se, lower_se and upper_se: the Monte Carlo errors of se, lower and upper.")


@dataclass(frozen=True)
class ShockOptions(PaymentOptions, SurvivalOptions):
    quantity: Product = option(Product.ANNUITY_DUE, "The contract that is valued.")
    longevity_shock: float = option(Shocks.longevity, "The permanent fall in the rates.")
    mortality_shock: float = option(Shocks.mortality, "The permanent rise in the rates.")
    catastrophe_shock: float = option(Shocks.catastrophe, "What is added to q for the next twelve months.")
    stress: Stressed = option(
        Stressed.TABLE, "table scales the rates as given, mx or qx, as ANNUITY_DUE's factor does; qx always scales q."
    )
    duration: float = option(0.0, "On a select table, the years since issue.")


@worksheet(Category.RISK, example={"model": "LC", **_ON_DATA, "paths": 500, "options": "ages=55 to 89"}, slow=True)
def ONE_YEAR_VAR(
    model: NamedModel,
    deaths: RateMatrix,
    exposures: ExposureMatrix,
    age: float,
    interest: Interest,
    term: Term = math.inf,
    paths: RefitCount = DEFAULT_PATHS,
    seed: Seed = DEFAULT_SEED,
    options: OneYearOptions = OneYearOptions(),
) -> pd.DataFrame | Rows:
    """The 99.5% one-year capital for longevity trend risk, after Richards, Currie and Ritchie: p99.5 / mean - 1.

    Each path draws next year's indices with process and drift error, and its deaths on the last exposures. The model
    is refitted to the longer data, the drift is estimated again, and a yearly annuity-due is revalued as at the start
    of that year, closed by Kannisto. The quantile is Harrell and Davis's. Refits that fail are counted in failed, and
    left out; more than one in ten is refused.

    Args:
        model: A model of MORT_FIT, such as LC, CBD, APC or M7.
        deaths: Deaths by age and year.
        exposures: Person-years by age and year.
        age: The age at the start of the year after the data.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The years of the contract. Blank or "life" is for life.
        paths: The number of refits, up to 100,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
    """
    options.refuse_unused("level")
    if RiskSource.PARAMETERS in options.risk:
        raise InputError('option risk has "parameters", but every path is refitted already. Leave it out.')
    valuation = _valuation(options, age, interest, term)
    experience = read_experience(deaths, exposures, options.ages, options.years)
    model = options.for_model(model)
    model.refuse_idle_years(experience.years)
    simulation = options.plain_simulation(warned(model.fit(experience)), paths, seed, options.choices())
    view = OneYear(model, experience, simulation, valuation, options.one_year_step)
    best_estimate = view.best_estimate
    values, tally = view.revalue(options.refit is Refitting.BATCHED)
    if options.output is not SimulationOutput.SUMMARY:
        return options.details(values)
    return statistic_rows(capital_statistics(best_estimate, values, tally, options.level), view.simulation)


def _valuation(
    options: RefittedOptions, age: float, interest: Discount, term: float, year: int | None = None
) -> LifeQuantity:
    if options.quantity in (QuantityName.LIFE_EXPECTANCY, QuantityName.SURVIVAL):
        if interest != FlatRate(0.0):
            raise InputError(f'interest is not 0, but "{options.quantity}" is not discounted. Give 0.')
        return options.valuation(options.quantity, age, None, term, year)
    return options.valuation(options.quantity, age, interest, term, year)


@worksheet(Category.RISK, example={"mortality": TEXTBOOK, "age": 65, "interest": 0.05})
def STANDARD_SHOCKS(
    mortality: DeathsAlone,
    age: float,
    interest: Interest,
    term: Term = math.inf,
    year: int | None = None,
    options: ShockOptions = ShockOptions(),
) -> pd.DataFrame:
    """A contract's value under the Solvency II stresses: longevity -20%, mortality +15%, catastrophe +0.15 points.

    The columns are Shock, Value, Change and Capital, which is the rise as a share of the base value, or 0 for a fall.
    The row combined joins the three by the standard formula's correlations. The contract is by default a yearly
    annuity-due, and a matrix is read along the cohort.

    Args:
        mortality: A matrix of mx or qx, a table with Age and one of qx, mx and lx, or a select table.
        age: The age now, which may be fractional.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The years of the contract. Blank or "life" is for life.
        year: The calendar year in which the life has this age. Needed on a matrix of several years.
    """
    shocks = Shocks(options.longevity_shock, options.mortality_shock, options.catastrophe_shock)
    contract = options.contract(options.quantity, term, options.deferral, options.frequency)

    def scaled(factor: float) -> Life:
        if options.stress is Stressed.QX and factor != 1:
            return scaled_q(scaled(1.0), factor)
        return options.life(mortality, age, year, factor, options.duration)

    return standard_shocks(scaled, lambda life: float(present_value(contract, life, interest)), shocks)


@worksheet(Category.RISK, example={"fit": FIT, "deaths": DEATHS, "exposures": EXPOSURES, "refits": 100}, slow=True)
def BOOTSTRAP_FIT(
    fit: PopulationFitRange,
    deaths: FittedData,
    exposures: FittedData,
    refits: RefitCount = 1000,
    seed: Seed = DEFAULT_SEED,
    options: BootstrapOptions = BootstrapOptions(),
) -> pd.DataFrame:
    """Standard errors and 95% intervals of a fit's parameters, from refitting it to resampled deaths.

    The columns are Parameter, Label, Estimate, se, lower and upper. By default deaths are Poisson around those
    observed. Each refit has the fit's own ages, years, settings and constraints. If any fail, a last row failed_refits
    gives the first reason and their number; more than one in ten is refused.

    Args:
        fit: A parameter sheet, with its header row.
        deaths: The deaths that the fit was made from, stacked for a joint fit.
        exposures: The exposures that the fit was made from, stacked for a joint fit.
        refits: The number of refits, up to 100,000. Default 1,000.
        seed: A whole number that fixes the random draws. Default 1.
    """
    tally = Tally(refits)
    resampled = refits_of(fit, deaths, exposures, options.method, seed, tally)
    return parameter_errors(fit, fitted_terms(fit), resampled, tally, options.level, options.errors)


@worksheet(
    Category.RISK, example={"models": "LC CBD APC", **_ON_DATA, "paths": 1000, "options": "ages=55 to 89"}, slow=True
)
def MODEL_RISK(
    models: NamedModels,
    deaths: RateMatrix,
    exposures: ExposureMatrix,
    age: float,
    interest: Interest,
    term: Term = math.inf,
    paths: PathCount = DEFAULT_PATHS,
    seed: Seed = DEFAULT_SEED,
    options: ModelRiskOptions = ModelRiskOptions(),
) -> pd.DataFrame:
    """The spread of a price across models: each one's best estimate and distribution, then all of them pooled.

    Each model is fitted and then simulated as by SIMULATE_VALUE, by default for a yearly annuity-due. difference is a
    best estimate's distance from the mean of them all. The row pooled gives each model an equal chance, and range is
    the highest less the lowest.

    Args:
        models: Two or more models of MORT_FIT, such as "LC CBD APC M7", or a range of their names.
        deaths: Deaths by age and year.
        exposures: Person-years by age and year.
        age: The age at the start of the first future year.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The years of the contract. Blank or "life" is for life.
        paths: The number of futures for each model, up to 1,000,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
    """
    if len({model.name for model in models}) < max(len(models), 2):
        raise InputError('models needs two or more different models, each named once, such as "LC CBD APC M7".')
    valuation = _valuation(options, age, interest, term, options.year)
    chosen = options.for_models(models)
    experience = read_experience(deaths, exposures, options.ages, options.years)
    for model in chosen:
        model.refuse_idle_years(experience.years)
    with_cohort = any(model.form.has_cohort for model in chosen)
    fits, found = {}, {}
    for model in chosen:
        with about(f"for {model.name},"):
            refitter = model.refitter(experience)
            fit = fits[model.name] = refitter.fit
            own = replace(options, cohort_model=None) if with_cohort and fit.cohort is None else options
            simulation = own.resampled(fit, paths, seed, partial(resampled_fits, refitter), (model, experience))
            found[model.name] = simulate_value(simulation, valuation)
    warn_of_each(fits)
    return compare_distributions(found)
