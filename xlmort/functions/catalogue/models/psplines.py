"""P-spline smoothing and forecasting of death rates."""

from dataclasses import dataclass, fields, replace
from enum import StrEnum

from xlmort.core.axes import Window
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import warn
from xlmort.core.surface import Surface
from xlmort.functions.example_ranges import DEATHS, EXPOSURES
from xlmort.functions.layouts.matrix import ExposureMatrix, RateMatrix
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.models.experience import read_experience
from xlmort.models.fit import Fit, warned
from xlmort.models.psplines.fitting import fit_splines
from xlmort.models.psplines.search import SmoothingCriterion
from xlmort.models.psplines.settings import SplineSettings
from xlmort.models.settings import refuse_idle_exclusions


class SplineOutput(StrEnum):
    FIT = "fit"
    RATES = "rates"
    SE = "se"
    LOWER = "lower"
    UPPER = "upper"


@dataclass(frozen=True)
class SplineOptions:
    lambda_age: float | None = option(None, "The weight of the penalty along age; chosen by the criterion if left out.")
    lambda_year: float | None = option(None, "The weight of the penalty along year; chosen likewise if left out.")
    criterion: SmoothingCriterion | None = option(None, "What the chosen lambdas minimise: bic (default), aic or gcv.")
    order: tuple[int, ...] = option(
        (2,), "The penalty's order, or one for age and one for year. 1, 2 and 3 forecast a level, a line and a curve."
    )
    degree: int = option(3, "The degree of the B-splines.")
    age_intervals: int | None = option(
        None, "Intervals between knots in age; by default one for each 5 ages or 2 groups, up to 30."
    )
    year_intervals: int | None = option(None, "Intervals between knots in year; by default likewise.")
    exclude: tuple[int, ...] = option((), "Years given no weight, such as 2020-2021.")
    overdispersion: bool = option(False, "Estimate the dispersion, which smooths more and widens standard errors.")
    horizon: int | None = option(
        None, "Years to forecast; by default until the youngest age is 120 in a fit, and none in a matrix."
    )
    output: SplineOutput = option(
        SplineOutput.FIT, "The parameter sheet, or a matrix: the rates, the se of their logs, or a bound of the rates."
    )
    level: float | None = option(None, "The two-sided level of the lower and upper bounds; 0.95 if left out.")


@worksheet(Category.MODELS, example={"data": DEATHS, "exposures": EXPOSURES, "ages": "60 to 89"}, slow=True)
def PSPLINE_FIT(
    data: RateMatrix,
    exposures: ExposureMatrix | None = None,
    ages: Window | None = None,
    years: Window | None = None,
    options: SplineOptions = SplineOptions(),
) -> Fit | Surface:
    """Smooths log death rates over age and year with P-splines, and gives a parameter sheet that holds its forecast.

    With one year, or one age, the smooth has one dimension. Deaths are Poisson; without exposures, log rates are
    Gaussian. The forecast treats future years as missing data. FITTED_RATES and PROJECT_RATES read the sheet.

    Args:
        data: Death rates by age and year, or deaths if exposures are given.
        exposures: Person-years by age and year.
        ages: The ages to fit, such as "55 to 89". All if left out.
        years: The years to fit, such as "1980 to 2012". All if left out.
    """
    output, level = options.output, 0.95 if options.level is None else options.level
    if options.level is not None and output not in (SplineOutput.LOWER, SplineOutput.UPPER):
        raise InputError("option level is for output=lower or output=upper. Leave it out.")
    if not 0 < level < 1 - 1e-12:
        raise InputError(f"option level is {level:g}. Give a fraction between 0 and 1, such as 0.95.")
    settings = SplineSettings(**{each.name: getattr(options, each.name) for each in fields(SplineSettings)})
    if output is not SplineOutput.FIT:
        settings = replace(settings, horizon=options.horizon or 0)
    experience = read_experience(data, exposures, ages, years)
    refuse_idle_exclusions(options.exclude, experience.years)
    smooth = fit_splines(experience, settings)
    if output is SplineOutput.FIT:
        return warned(smooth.as_fit())
    for message in smooth.warnings:
        warn(message)
    if output is SplineOutput.SE:
        return smooth.standard_errors()
    return smooth.rates({SplineOutput.LOWER: (1 - level) / 2, SplineOutput.UPPER: (1 + level) / 2}.get(output, 0.5))
