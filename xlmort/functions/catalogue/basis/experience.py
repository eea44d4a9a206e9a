"""A portfolio's experience against a standard table."""

from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum

import pandas as pd

from xlmort.basis.experience.brass import Relation, fit_brass
from xlmort.basis.experience.cell_warnings import warn_of_misread_cells
from xlmort.basis.experience.investigation import (
    Credibility,
    Study,
    Weight,
    actual_vs_expected,
    experience_tests,
    standard_rates,
)
from xlmort.basis.experience.simulated_portfolio import simulated_portfolio
from xlmort.core.axes import Window
from xlmort.core.errors import InputError
from xlmort.data.cells import Rows
from xlmort.data.samples import denmark
from xlmort.demography.rates import death_rates
from xlmort.functions.catalogue.data.death_rates import RATES
from xlmort.functions.layouts.choices import check_level
from xlmort.functions.layouts.lives import in_own_layout
from xlmort.functions.layouts.matrix import ExposureMatrix
from xlmort.functions.layouts.pricing.causes import DeathsAlone, PooledExits
from xlmort.functions.layouts.records import RecordsRange, records_of
from xlmort.functions.machinery.examples import ExampleRange
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.functions.machinery.results import to_cells
from xlmort.tables.survival.mortality import SelectTable

EXPERIENCE = ExampleRange(
    "experience",
    "A simulated annuity portfolio, 2011-2012",
    lambda: to_cells(simulated_portfolio(death_rates(*denmark()), Window(60, 95), Window(2011, 2012))),
)
_TESTS = ("chi_square_p", "signs_p", "runs_p")


class Exposure(StrEnum):
    CENTRAL = "central"
    INITIAL = "initial"


class RatioOutput(StrEnum):
    RATIOS = "ratios"
    TESTS = "tests"


class BrassOutput(StrEnum):
    RATES = "rates"
    PARAMETERS = "parameters"


@dataclass(frozen=True)
class StudyOptions:
    weight: Weight = option(Weight.LIVES, "Count each life as one, or by its amount.")
    exposure: Exposure = option(Exposure.CENTRAL, "central is person-years, and meets mx; initial meets qx.")
    dispersion: float = option(
        1.0, "The variance of deaths over their mean: above 1 where lives hold several policies."
    )

    def __post_init__(self) -> None:
        if not 1 <= self.dispersion <= 100:
            raise InputError(f"option dispersion is {self.dispersion:g}. Give a variance ratio from 1 to 100.")


@dataclass(frozen=True)
class RatioOptions(StudyOptions):
    band: int | None = option(None, "The years of age in each group when by is Age; 5 if left out.")
    level: float = option(0.95, "The confidence of the bounds.")
    credibility: Credibility = option(Credibility.LIMITED_FLUCTUATION, "How far each group's own ratio is believed.")
    accuracy: float = option(0.05, "For full credibility, the relative error allowed.")
    confidence: float = option(
        0.9, "For full credibility, the chance of being within it; the defaults need 1,082 deaths."
    )
    output: RatioOutput = option(RatioOutput.RATIOS, "tests gives the chi-square, signs and runs tests by age.")


@dataclass(frozen=True)
class BrassOptions(StudyOptions):
    relation: Relation = option(Relation.QX, "qx relates the logits of q; lx those of 1 - l, halved, as Brass did.")
    beta: float | None = option(None, "Hold the slope at this value, usually 1; fitted if left out.")
    output: BrassOutput = option(BrassOutput.RATES, "parameters gives alpha and beta, with errors and tests.")


@worksheet(Category.TABLES, example={"data": EXPERIENCE, "mortality": RATES})
def ACTUAL_VS_EXPECTED(
    data: RecordsRange,
    mortality: PooledExits,
    exposures: ExposureMatrix | None = None,
    year: int | None = None,
    by: str = "Age",
    options: RatioOptions = RatioOptions(),
) -> pd.DataFrame | Rows:
    """Actual against expected deaths, in total and by group: exposure, actual, expected, ratio, lower, upper,
    credibility, credible_ratio.

    All of a row's exposure is taken to be at its Age, so a life observed for several years needs a row for each.

    The total's credible ratio leans towards 100%, and each group's towards the total's. For amounts, give a column
    amount (for each life in the row), or deaths_amount and exposure_amount. Such totals hide how amounts differ, which
    makes the bounds too narrow unless exposure_amount2 holds the sum of exposure times amount squared. ADJUST_RATES
    takes the result by age as its factor.

    Args:
        data: Cells with Age, deaths and exposure, and any of Year, duration and amount, as EXPOSED_TO_RISK gives them;
            or a matrix of deaths.
        mortality: The standard: a matrix of mx or qx, a table, or a select table.
        exposures: Person-years, where data is a matrix.
        year: On a matrix, the one year of the standard to use. Blank reads each row in its own Year.
        by: The column of data to group by: "Age" (default), "Year" or any other.
    """
    for name in ("level", "accuracy", "confidence"):
        check_level(getattr(options, name), name)
    if options.band is not None and (by.casefold() != "age" or not 1 <= options.band <= 150):
        raise InputError("option band takes a number of years from 1 up, and applies only when by is Age.")
    study = Study(
        options.weight, options.exposure is Exposure.INITIAL, options.level, options.dispersion, options.credibility,
        options.accuracy, options.confidence,
    )  # fmt: skip
    records = records_of(data, exposures)
    warn_of_misread_cells(records, study.initial)
    rates = standard_rates(records, mortality, year, study.initial)
    if options.output is RatioOutput.RATIOS:
        return actual_vs_expected(records, rates, by, options.band or 5, study)
    if by.casefold() != "age" or options.band:
        raise InputError("the tests run over the ages as data gives them. Leave by and option band out.")
    return [["Item", "Value"], *map(list, experience_tests(records, rates, study).items())]


@worksheet(Category.TABLES, example={"data": EXPERIENCE, "mortality": RATES, "options": "output=parameters"})
def BRASS_FIT(
    data: RecordsRange,
    mortality: DeathsAlone,
    exposures: ExposureMatrix | None = None,
    year: int | None = None,
    options: BrassOptions = BrassOptions(),
) -> Rows:
    """Fits a small portfolio to a population by logit q = alpha + beta logit q(standard), and gives the standard so
    changed, ready to price.

    The fit is by Poisson likelihood and leaves out an open age group. The result has all the standard's ages and
    years, so a projected standard gives a projected basis.

    Args:
        data: A table with Age, deaths and exposure, and any of Year and amount; or a matrix of deaths.
        mortality: The standard: a matrix of mx or qx, or a table with Age and one of qx, mx and lx.
        exposures: Person-years, where data is a matrix.
        year: On a matrix, the one year of the standard to fit to. Blank reads each row in its own Year.
    """
    if isinstance(mortality, SelectTable):
        raise InputError("mortality is a select table. Give its ultimate rates, or a population's.")
    if options.beta is not None and not 0.2 < options.beta < 5:
        raise InputError(f"option beta is {options.beta:g}. Give a slope between 0.2 and 5, usually 1.")
    study = Study(options.weight, options.exposure is Exposure.INITIAL, dispersion=options.dispersion)
    records = records_of(data, exposures)
    warn_of_misread_cells(records, study.initial)
    fit = fit_brass(records, mortality, year, options.relation, study, options.beta)
    if options.output is BrassOutput.RATES:
        return in_own_layout(fit.mortality)
    tests: dict[str, float] = {}
    with suppress(InputError):  # with too few deaths the tests stay blank
        tests = experience_tests(fit.records, fit.rates, study, 2 if options.beta is None else 1)
    return [
        ["Item", "Value", "se"],
        ["alpha", fit.alpha, fit.errors[0]],
        ["beta", fit.beta, fit.errors[1]],
        ["relation", options.relation],
        ["weight", options.weight],
        ["deaths", float(fit.records.deaths.sum())],
        ["deviance", fit.deviance],
        *([name, tests.get(name)] for name in _TESTS),
    ]
