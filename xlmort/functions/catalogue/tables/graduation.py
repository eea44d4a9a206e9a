"""Graduation."""

from dataclasses import dataclass
from enum import StrEnum
from statistics import NormalDist

import numpy as np
import pandas as pd

from xlmort.core.axes import Window
from xlmort.core.errors import InputError, about
from xlmort.core.surface import Measure, Surface
from xlmort.data.cells import Rows
from xlmort.functions.example_ranges import DEATHS, EXPOSURES
from xlmort.functions.layouts.choices import check_level, refuse_unused
from xlmort.functions.layouts.observed import CrudeExposures, CrudeRange, crude_experience, one_year, pooled
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.models.experience import Experience
from xlmort.tables.graduation.goodness import graduation_tests
from xlmort.tables.graduation.methods import Graduation, GraduationMethod, Smoothing, graduate
from xlmort.tables.graduation.penalised import GraduationCriterion

_P_SPLINE, _SPLINE, _WHITTAKER, _AVERAGE = GraduationMethod
_USERS = {
    **dict.fromkeys(("lambda_", "criterion", "scale", "extend_to"), (_P_SPLINE, _SPLINE, _WHITTAKER)),
    **dict.fromkeys(("degree", "spacing"), (_P_SPLINE,)),
    **dict.fromkeys(("span", "weights"), (_AVERAGE,)),
    "order": (_P_SPLINE, _WHITTAKER),
}


class Scale(StrEnum):
    LOG = "log"
    RATE = "rate"


class GraduationOutput(StrEnum):
    RATES = "rates"
    TESTS = "tests"


@dataclass(frozen=True)
class GraduationOptions:
    lambda_: float | None = option(None, "The weight on roughness; chosen by the criterion if left out.")
    criterion: GraduationCriterion | None = option(
        None, "What chooses lambda; if left out, bic with exposures and gcv without."
    )
    order: int = option(2, "The order of the differences that are penalised, 1 to 4.")
    degree: int = option(3, "The degree of the B-splines, 1 to 5.")
    spacing: float = option(5.0, "The years of age between knots.")
    scale: Scale = option(Scale.LOG, "rate smooths m itself by least squares weighted by exposure, as Whittaker did.")
    span: int = option(5, "The odd number of ages in a moving average with equal weights.")
    weights: tuple[float, ...] = option((), "The weights of a moving average, in place of span; they are rescaled.")
    extend_to: int | None = option(None, "Carry the curve on to this age; a spline goes on as a straight line.")
    level: float = option(0.95, "The confidence of the bounds.")
    output: GraduationOutput = option(GraduationOutput.RATES, "tests gives the chi-square, signs and runs tests.")

    def smoothing(self, method: GraduationMethod) -> Smoothing:
        refuse_unused(self, method, _USERS)
        check_level(self.level)
        if self.lambda_ is not None and (self.criterion or not 1e-8 <= self.lambda_ <= 1e12):
            raise InputError("option lambda takes a number from 1e-8 to 1e12, and no criterion beside it.")
        for name, lowest, highest in (("order", 1, 4), ("degree", 1, 5), ("spacing", 1, 50), ("span", 3, 51)):
            if not lowest <= getattr(self, name) <= highest:
                raise InputError(f"option {name} is {getattr(self, name):g}. Give {lowest} to {highest}.")
        kernel = self.weights or (1.0,) * self.span
        if len(kernel) % 2 == 0 or (self.weights and self.span != GraduationOptions.span):
            raise InputError("a moving average has an odd number of terms. Give that as option span, or as weights.")
        return Smoothing(
            method, self.lambda_, self.criterion, self.order, self.degree, self.spacing, self.scale is Scale.LOG,
            kernel, self.extend_to,
        )  # fmt: skip


def _rates_table(result: Graduation, options: GraduationOptions, method: GraduationMethod) -> pd.DataFrame:
    mx, crude = result.mx, result.crude
    margin = NormalDist().inv_cdf((1 + options.level) / 2) * result.se
    if options.scale is Scale.LOG and method is not _AVERAGE:
        factor = np.exp(np.minimum(margin / np.where(mx > 0, mx, np.nan), 50))
        lower, upper = mx / factor, mx * factor
    else:
        lower, upper = np.maximum(mx - margin, 0), mx + margin
    z = np.nan if crude.exposures is None else (crude.mx - mx) * np.sqrt(crude.exposures / np.where(mx > 0, mx, np.nan))
    return pd.DataFrame({"Age": crude.ages.labels, "mx": mx, "lower": lower, "upper": upper, "crude": crude.mx, "z": z})


def _tests_table(result: Graduation, method: GraduationMethod) -> Rows:
    deaths, exposures = result.crude.deaths, result.crude.exposures
    if deaths is None or exposures is None:
        raise InputError("the tests compare actual with expected deaths. Give exposures.")
    part = result.smoothed
    tests = graduation_tests(deaths[part], (result.mx * exposures)[part], result.parameters)
    settings: Rows = [["method", method], ["lambda", result.weight], ["effective_parameters", result.parameters]]
    return [["Item", "Value"], *settings, *map(list, tests.items())]


def _each_year(experience: Experience, smoothing: Smoothing) -> Surface:
    """A year with no data at all stays blank."""
    results = {}
    for column in np.flatnonzero(experience.known.any(axis=0)).tolist():
        with about(f"in {experience.years.labels[column]},"):
            results[column] = graduate(one_year(experience, column), smoothing)
    if not results:
        raise InputError("data has no rates. Select a range that holds some.")
    ages = next(iter(results.values())).crude.ages
    values = np.full((len(ages), len(experience.years)), np.nan)
    for column, result in results.items():
        values[:, column] = result.mx
    return Surface(values, ages, experience.years, Measure.MX)


@worksheet(
    Category.TABLES, example={"data": DEATHS, "exposures": EXPOSURES, "ages": "20 to 98", "years": 2012}, slow=True
)
def GRADUATE(
    data: CrudeRange,
    exposures: CrudeExposures | None = None,
    method: GraduationMethod = GraduationMethod.P_SPLINE,
    ages: Window | None = None,
    years: Window | None = None,
    options: GraduationOptions = GraduationOptions(),
) -> pd.DataFrame | Surface | Rows:
    """Smooths crude rates over age: Age, mx, lower, upper, crude, z. On a matrix with years blank, smooths each year
    and gives a matrix.

    With exposures the penalised methods use the Poisson likelihood, so ages with no deaths count; without, they use
    least squares on ln m and leave zeros out. Age 0 and an open group keep their crude rates. z is the standardised
    deviation of the deaths.

    Args:
        data: Rates, or deaths beside exposures: a matrix, or a table with Age and deaths and exposure, mx, qx or lx.
        exposures: Person-years in the same layout, unless data has a column of them.
        method: "p-spline" (default), "spline" (cubic smoothing spline), "whittaker-henderson" or "moving-average".
        ages: The ages to graduate, such as "20 to 89". Blank is all.
        years: On a matrix, one year or the years to pool into one table. Blank graduates each year alone.
    """
    smoothing = options.smoothing(method)
    experience = crude_experience(data, exposures, ages, years)
    if years is None and len(experience.years) > 1:
        if options.output is GraduationOutput.TESTS or options.level != GraduationOptions.level:
            raise InputError("years is blank, but tests and bounds are for one table. Give a year, or years to pool.")
        return _each_year(experience, smoothing)
    result = graduate(pooled(experience), smoothing)
    if options.output is GraduationOutput.TESTS:
        return _tests_table(result, method)
    return _rates_table(result, options, method)
