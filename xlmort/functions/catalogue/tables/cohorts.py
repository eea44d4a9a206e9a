"""Generations: completing one, its functional model, and its lead over the period table."""

from dataclasses import dataclass
from enum import StrEnum

import pandas as pd

from xlmort.core.axes import Window
from xlmort.core.errors import InputError
from xlmort.core.surface import Sex, Surface
from xlmort.data.labels import YEARS
from xlmort.forecast.cohort_completion import Completion, CompletionMethod, complete_cohort
from xlmort.functions.catalogue.tables.closure import CLOSED
from xlmort.functions.example_ranges import DEATHS, EXPOSURES
from xlmort.functions.layouts.choices import refuse_unused
from xlmort.functions.layouts.matrix import DeathsMatrix, ExposureMatrix, RateMatrix
from xlmort.functions.layouts.mortality import MortalityRange
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.models.experience import read_experience
from xlmort.models.functional import FEWEST_COHORTS, fit_functional
from xlmort.tables.cohorts.gap import cohort_gap
from xlmort.tables.cohorts.generations import extinct_generations
from xlmort.tables.survival.intervals import Conversion, ConversionMethod

_USERS = {
    "fit_ages": tuple(method for method in CompletionMethod if method is not CompletionMethod.PCLM),
    "fit_years": (CompletionMethod.LEE_CARTER, CompletionMethod.CBD),
}
_OLDEST = [
    ["deaths", 2000, 2001, 2002, 2003, 2004],
    [100, 9, 8, 11, 10, 12],
    [101, 4, 5, 4, 6, 5],
    [102, 1, 2, 2, 1, 3],
]


class FunctionalOutput(StrEnum):
    RATES = "rates"
    SCORES = "scores"
    VARIANCE = "variance"


@dataclass(frozen=True)
class CompletionOptions:
    fit_ages: Window | None = option(
        None,
        "The ages fitted; if left out, 50 (lee-carter) or 60 (cbd) to 95, the cohort's last 20 (kannisto), or those "
        "and on to 95 (functional).",
    )
    fit_years: Window | None = option(None, "The years that lee-carter and cbd are fitted to; the last 40 if left out.")


@dataclass(frozen=True)
class FunctionalOptions:
    window: int = option(20, "How many of the nearest complete cohorts give the mean and the eigenfunctions.")
    terms: int = option(2, "The number of eigenfunctions, 1 to 5.")
    output: FunctionalOutput = option(FunctionalOutput.RATES, "scores gives each cohort's; variance each term's share.")


@dataclass(frozen=True)
class GapOptions:
    method: ConversionMethod = option(
        ConversionMethod.STANDARD, "How deaths fall within each interval, as in LIFE_TABLE."
    )
    sex: Sex = option(Sex.TOTAL, "Whose rule gives a0; total is the mean of the two.")


def _check_born(born: int) -> None:
    if born not in YEARS:
        raise InputError(f"born is {born}. Give a year of birth, such as 1940.")


@worksheet(Category.TABLES, example={"data": DEATHS, "born": 1935, "exposures": EXPOSURES})
def COMPLETE_COHORT(
    data: RateMatrix,
    born: int,
    exposures: ExposureMatrix | None = None,
    method: CompletionMethod = CompletionMethod.LEE_CARTER,
    ages: Window | None = None,
    years: Window | None = None,
    options: CompletionOptions = CompletionOptions(),
) -> pd.DataFrame:
    """One generation's rates to age 120, observed so far and estimated after: Age, mx, source. LIFE_TABLE takes it.

    The cohort has age x in the year born + x. lee-carter and cbd project a random walk with drift. kannisto carries on
    the cohort's own rise with age, which overstates life before age 80.
    pclm spreads its survivors' deaths smoothly, guided by the modal age at death of
    earlier cohorts. functional is FUNCTIONAL_FIT. Observed rates count to age 100; Kannisto's law follows a model's
    last age.

    Args:
        data: A matrix of rates, or of deaths beside exposures, by single ages and calendar years.
        born: The year of birth.
        exposures: Person-years, if known.
        method: "lee-carter" (default), "cbd", "kannisto", "pclm" or "functional".
        ages: The ages of data to use, such as "40 to 100". Blank is all.
        years: The years of data to use: end them early to test a method against what followed. Blank is all.
    """
    _check_born(born)
    refuse_unused(options, method, _USERS)
    completion = Completion(method, options.fit_ages, options.fit_years)
    return complete_cohort(read_experience(data, exposures, ages, years), born, completion)


@worksheet(Category.MODELS, example={"data": DEATHS, "born": 1927, "exposures": EXPOSURES, "ages": "75 to 95"})
def FUNCTIONAL_FIT(
    data: RateMatrix,
    born: int,
    exposures: ExposureMatrix | None = None,
    ages: Window | None = None,
    years: Window | None = None,
    options: FunctionalOptions = FunctionalOptions(),
) -> pd.DataFrame:
    """Chiou and Müller's functional model for one cohort: Age, mx, observed, mean, phi1, phi2. The log hazard is the
    mean plus the cohort's scores times the eigenfunctions phi.

    Both come from a moving window of cohorts that are seen at every age, the mean as their local linear trend. The
    cohort's scores are predicted from the ages at which it has been seen, so mx covers the ages still ahead of it.

    Args:
        data: A matrix of rates, or of deaths beside exposures, by single ages and calendar years.
        born: The year of birth. The cohort has age x in the year born + x.
        exposures: Person-years, where data holds deaths.
        ages: The ages to model, such as "60 to 95". Blank is all.
        years: The years of data to use. Blank is all.
    """
    _check_born(born)
    if not 1 <= options.terms <= 5 or options.window < FEWEST_COHORTS:
        raise InputError(f"option terms takes 1 to 5, and option window at least {FEWEST_COHORTS} cohorts.")
    fit = fit_functional(read_experience(data, exposures, ages, years).rates, born, options.window, options.terms)
    terms = range(1, options.terms + 1)
    if options.output is FunctionalOutput.VARIANCE:
        return pd.DataFrame({"Term": terms, "share": fit.shares})
    if options.output is FunctionalOutput.SCORES:
        scores = pd.DataFrame({"Born": [*fit.cohorts, born], **{f"score{k}": fit.scores[:, k - 1] for k in terms}})
        return scores.drop_duplicates("Born", keep="last").sort_values("Born")
    curves = {"Age": fit.ages.labels, "mx": fit.mx, "observed": fit.observed, "mean": fit.mean}
    return pd.DataFrame({**curves, **{f"phi{k}": fit.eigenfunctions[k - 1] for k in terms}})


@worksheet(Category.TABLES, example={"mortality": CLOSED, "age": 65})
def COHORT_GAP(
    mortality: MortalityRange, age: int, born: Window | None = None, options: GapOptions = GapOptions()
) -> pd.DataFrame:
    """Cohort against period life expectancy: Born, cohort_ex, period_ex, gap, lag, period_ex_at_birth,
    period_ex_at_death.

    period_ex is for the year in which the cohort has the age, and gap is the cohort's lead over it. lag is the years
    from then until the period value reaches the cohort's, or if negative the years since it last did. The last two
    columns are for the year of birth, and for the year of the cohort's mean age at death. A blank is out of the data.

    Args:
        mortality: A matrix of mx or qx, closed to age 120, such as a projection with its history.
        age: The age at which to compare. Keilman uses 30.
        born: The years of birth, such as "1900 to 1950". Blank is every cohort that the matrix follows to its end.
    """
    if not isinstance(mortality, Surface):
        raise InputError("mortality has no years. Give a matrix of ages by years.")
    return cohort_gap(mortality, age, born, Conversion(options.method, options.sex))


@worksheet(Category.TABLES, example={"deaths": _OLDEST})
def EXTINCT_GENERATIONS(deaths: DeathsMatrix, ages: Window | None = None) -> Surface:
    """Exposures at the oldest ages from deaths alone: a cohort's size is the number of its members who die later.

    It assumes no migration, and that nobody outlives the last age. A cell is blank until its cohort is extinct.

    Args:
        deaths: A matrix of deaths by single years and by single ages, up to the oldest at which anyone dies.
        ages: The ages wanted, such as "90 to 105". Blank is all.
    """
    return extinct_generations(deaths).select(ages)
