"""The longevity risk of a whole pension scheme."""

from dataclasses import dataclass
from typing import Annotated, TypeAlias

import pandas as pd

from xlmort.core.errors import InputError, about
from xlmort.data.cells import Rows
from xlmort.functions.catalogue.models.fits import FIT
from xlmort.functions.catalogue.pricing.pensions import SCHEME_EXAMPLE
from xlmort.functions.catalogue.risk.simulation import OutputOptions, SimulationOutput
from xlmort.functions.layouts.models.forecast import FutureOptions
from xlmort.functions.layouts.models.populations import PopulationOptions, read_population_fit
from xlmort.functions.layouts.pensions.basis import (
    InflationCurves,
    PensionOptions,
    ValuationDay,
    complete_values,
    named_tables,
    valuation_of,
)
from xlmort.functions.layouts.pensions.members import MemberList, Members
from xlmort.functions.layouts.pricing.causes import DeathsAlone
from xlmort.functions.layouts.pricing.interest import Interest
from xlmort.functions.layouts.risk.simulation import (
    Level,
    PercentileOptions,
    Seed,
    SourceOptions,
    counted,
    statistic_rows,
)
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Reader
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.pricing.pensions.scheme import PensionBasis
from xlmort.pricing.pensions.valuation import SchemeValuation
from xlmort.risk.capital.shocks import Shocks
from xlmort.risk.pensions.capital import (
    one_year_statistics,
    one_year_trend,
    run_off_statistics,
    scheme_shocks,
    warn_of_long_first_step,
)
from xlmort.risk.pensions.chance import one_year_chance, run_off_chance
from xlmort.risk.pensions.trend import SchemeCohorts
from xlmort.risk.simulation.simulator import DEFAULT_PATHS, Simulation
from xlmort.risk.simulation.sources import RiskSource
from xlmort.risk.simulation.streams import DEFAULT_SEED

SexFit: TypeAlias = Annotated[Rows, Reader(lambda rows: rows, takes_range=True)]
"""A parameter sheet, which is read once it is known which sex it serves."""

SchemePaths: TypeAlias = Annotated[int, counted(100, 100_000)]


@dataclass(frozen=True)
class PensionShockOptions(PensionOptions):
    longevity_shock: float = option(Shocks.longevity, "The permanent fall in the rates.")
    mortality_shock: float = option(Shocks.mortality, "The permanent rise in the rates.")
    catastrophe_shock: float = option(Shocks.catastrophe, "What is added to q for the next twelve months.")


@dataclass(frozen=True)
class PensionRiskOptions(OutputOptions, FutureOptions, SourceOptions, PensionOptions):
    level: Level = option(0.995, "The probability of the quantile behind the capital.")
    population: str | None = option(None, "In a fit of several populations, that of the men.")
    female_population: str | None = option(None, "In a fit of several populations, that of the women.")

    def simulations(self, fit: Rows, female_fit: Rows | None, paths: int, seed: int) -> list[Simulation]:
        if RiskSource.PARAMETERS in self.risk:
            raise InputError('option risk has "parameters", which needs the data of the fit. Leave it out.')
        with about("fit"):
            men = read_population_fit(fit, PopulationOptions(self.population))
        if female_fit is None and self.population is not None and self.female_population is None:
            raise InputError("option population names the men of fit. Give option female_population too.")
        with about("for the women (option female_population), " + ("fit" if female_fit is None else "female_fit")):
            women = read_population_fit(female_fit or fit, PopulationOptions(self.female_population))
        return [self.plain_simulation(each, paths, seed, self.future_choices()) for each in (men, women)]


@dataclass(frozen=True)
class RunOffOptions(PercentileOptions, PensionRiskOptions):
    pass


def _valued(members: MemberList, basis: PensionBasis) -> SchemeValuation:
    valuation = valuation_of(members, basis)
    if not complete_values(members, valuation).payments.any():
        raise InputError("members has no pension left to pay, so capital is no share of it. Check pension and ends.")
    return valuation


@worksheet(Category.RISK, example=SCHEME_EXAMPLE, slow=True)
def PENSION_SHOCKS(
    members: Members,
    valuation_date: ValuationDay,
    mortality: DeathsAlone,
    female_mortality: DeathsAlone,
    interest: Interest,
    inflation: InflationCurves | None = None,
    options: PensionShockOptions = PensionShockOptions(),
    widower_mortality: DeathsAlone | None = None,
    widow_mortality: DeathsAlone | None = None,
) -> pd.DataFrame:
    """A scheme's value under the Solvency II stresses: longevity -20%, mortality +15%, catastrophe +0.15 points.

    The columns are Shock, Value, Change and Capital. Each shock acts on members and spouses alike. Value and Change
    are for the whole scheme. Capital is a share of the base value, and counts only the members whose value the shock
    raises. The row combined joins the three by the standard formula's correlations.

    Args:
        members: A member list, as for PENSION_VALUE.
        valuation_date: The date of the valuation.
        mortality: The table for men.
        female_mortality: The table for women.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        inflation: A rate, a spot curve headed Term and Spot, or Term and a column for each index.
        widower_mortality: The table for male dependants, and for husbands once widowed. Default: mortality.
        widow_mortality: The table for female dependants, and for wives once widowed. Default: female_mortality.
    """
    shocks = Shocks(options.longevity_shock, options.mortality_shock, options.catastrophe_shock)
    tables = named_tables(mortality, female_mortality, widower_mortality, widow_mortality)
    valuation = _valued(members, options.basis(valuation_date, tables, interest, inflation))
    return scheme_shocks(valuation, shocks, lambda shocked: complete_values(members, shocked))


@worksheet(Category.RISK, example={**SCHEME_EXAMPLE, "fit": FIT, "paths": 200}, slow=True)
def PENSION_RUN_OFF(
    members: Members,
    valuation_date: ValuationDay,
    mortality: DeathsAlone,
    female_mortality: DeathsAlone,
    interest: Interest,
    fit: SexFit,
    female_fit: SexFit | None = None,
    inflation: InflationCurves | None = None,
    paths: SchemePaths = DEFAULT_PATHS,
    seed: Seed = DEFAULT_SEED,
    options: RunOffOptions = RunOffOptions(),
    widower_mortality: DeathsAlone | None = None,
    widow_mortality: DeathsAlone | None = None,
) -> pd.DataFrame | Rows:
    """The distribution of what a whole scheme will cost, split into the trend in mortality and the chance of who dies.

    best_estimate is PENSION_VALUE's. For the trend, each path multiplies the tables by the fit's simulated rates over
    its central ones, from the end of the fit's data; so the tables need not come from the fit. For chance, members and
    spouses are given random lifetimes on the tables. The two are independent, and trend_share is the trend's part of
    the variance. capital is the 99.5th percentile over the best estimate, less 1.

    Separate fits for men and women share their random numbers, which makes their trends move together. A joint fit
    has its own correlation: give options population and female_population.

    Args:
        members: A member list, as for PENSION_VALUE.
        valuation_date: The date of the valuation.
        mortality: The table for men.
        female_mortality: The table for women.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        fit: The parameter sheet whose uncertainty is simulated: for men, or for both sexes.
        female_fit: The parameter sheet for women. Default: fit.
        inflation: A rate, a spot curve headed Term and Spot, or Term and a column for each index.
        paths: The number of futures, from 100 to 100,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
        widower_mortality: The table for male dependants, and for husbands once widowed. Default: mortality.
        widow_mortality: The table for female dependants, and for wives once widowed. Default: female_mortality.
    """
    options.refuse_unused("level", "percentiles")
    percentiles, simulations = options.checked_percentiles(), options.simulations(fit, female_fit, paths, seed)
    tables = named_tables(mortality, female_mortality, widower_mortality, widow_mortality)
    valuation = _valued(members, options.basis(valuation_date, tables, interest, inflation))
    best = valuation.values.total
    trend, chance = SchemeCohorts(valuation).simulate(simulations).values - best, run_off_chance(valuation, paths, seed)
    if options.output is not SimulationOutput.SUMMARY:
        return options.details(best + trend + chance)
    return statistic_rows(run_off_statistics(best, trend, chance, options.level, percentiles), simulations[0])


@worksheet(Category.RISK, example={**SCHEME_EXAMPLE, "fit": FIT, "paths": 200}, slow=True)
def PENSION_ONE_YEAR_VAR(
    members: Members,
    valuation_date: ValuationDay,
    mortality: DeathsAlone,
    female_mortality: DeathsAlone,
    interest: Interest,
    fit: SexFit,
    female_fit: SexFit | None = None,
    inflation: InflationCurves | None = None,
    paths: SchemePaths = DEFAULT_PATHS,
    seed: Seed = DEFAULT_SEED,
    options: PensionRiskOptions = PensionRiskOptions(),
    widower_mortality: DeathsAlone | None = None,
    widow_mortality: DeathsAlone | None = None,
) -> pd.DataFrame | Rows:
    """The 99.5% one-year capital for a whole scheme's longevity risk, as a share of its value: trend, chance and both.

    The trend part is how far one more year of the population's rates moves the expected value, through their level and
    the estimated drift. It is found by least squares on the paths of PENSION_RUN_OFF, and so serves any fit. The chance
    part is the effect of the scheme's own deaths in the next twelve months, against those expected.

    Args:
        members: A member list, as for PENSION_VALUE.
        valuation_date: The date of the valuation.
        mortality: The table for men.
        female_mortality: The table for women.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        fit: The parameter sheet whose uncertainty is simulated: for men, or for both sexes.
        female_fit: The parameter sheet for women. Default: fit.
        inflation: A rate, a spot curve headed Term and Spot, or Term and a column for each index.
        paths: The number of futures, from 100 to 100,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
        widower_mortality: The table for male dependants, and for husbands once widowed. Default: mortality.
        widow_mortality: The table for female dependants, and for wives once widowed. Default: female_mortality.
    """
    options.refuse_unused("level")
    simulations = options.simulations(fit, female_fit, paths, seed)
    tables = named_tables(mortality, female_mortality, widower_mortality, widow_mortality)
    valuation = _valued(members, options.basis(valuation_date, tables, interest, inflation))
    for simulation in simulations:
        warn_of_long_first_step(simulation)
    trend, error = one_year_trend(SchemeCohorts(valuation).simulate(simulations))
    best, chance = valuation.values.total, one_year_chance(valuation, paths, seed)
    if options.output is not SimulationOutput.SUMMARY:
        return options.details(best + trend + chance)
    return statistic_rows(one_year_statistics(best, trend, error, chance, options.level), simulations[0])
