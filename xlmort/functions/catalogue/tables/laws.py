"""Laws of mortality."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
import pandas as pd

from xlmort.core.axes import LIMITING_AGE, Window
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import warn
from xlmort.data.cells import Rows, number_in, text_of, trimmed
from xlmort.data.labels import MAX_AGE
from xlmort.functions.example_ranges import DEATHS, EXPOSURES
from xlmort.functions.layouts.observed import CrudeExposures, CrudeRange, crude_experience, pooled
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Reader, read_choice
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.models.solver.likelihoods import log_factorial
from xlmort.tables.graduation.goodness import graduation_tests
from xlmort.tables.graduation.law_fitting import HUMP_AGES, LawFit, fit_law
from xlmort.tables.graduation.laws import FORMULAS, PARAMETERS, Curve, Law, law_table
from xlmort.tables.graduation.observed import Observed

_TESTS = ("chi_square_p", "signs_p", "runs_p")


@dataclass(frozen=True)
class LawFitOptions:
    hump_ages: Window | None = option(
        None, "For heligman-pollard, the ages within which F lies; 10 to 120 if left out."
    )


def _read_law(rows: Rows) -> Curve:
    """A name alone gives a curve with no parameters."""
    rows = trimmed(rows)
    if len(rows) == 1 and len(rows[0]) == 1:
        return Curve(Law(read_choice(Law, rows[0][0]).value), ())
    items = {text_of(row[0]).casefold(): row[1] for row in rows if len(row) > 1}
    if "law" not in items:
        raise InputError('has no item "law". Give the name of a law, or the whole result of LAW_FIT.')
    law = Law(read_choice(Law, items["law"]).value)
    values = []
    for name in PARAMETERS[law]:
        if (value := number_in(items.get(name.casefold()))) is None:
            raise InputError(f"has no number for the parameter {name}. Give {' '.join(PARAMETERS[law])}.")
        values.append(value)
    if (said := text_of(items.get("warnings"))).casefold() not in ("", "none"):
        warn(said)
    return Curve(law, tuple(values), int(min(max(number_in(items.get("first_age")) or 0, 0), LIMITING_AGE)))


def _statistics(fit: LawFit, observed: Observed) -> dict[str, float | str]:
    """The same items with and without exposures, so that the sheet keeps its size."""
    size, used = len(fit.curve.parameters), observed.informative
    tests: dict[str, float] = {}
    if observed.exposures is None:
        variance = max(fit.deviance / fit.count, 1e-300)
        method, loglik = "least squares on ln m", -fit.count / 2 * (math.log(2 * math.pi * variance) + 1)
    else:
        deaths, expected = (observed.mx * observed.exposures)[used], (fit.mx * observed.exposures)[used]
        method, loglik = "poisson", float((deaths * np.log(expected) - expected - log_factorial(deaths)).sum())
        with suppress(InputError):  # with too few deaths the tests stay blank
            tests = graduation_tests(deaths, expected, size)
    return {
        "formula": FORMULAS[fit.curve.law],
        "method": method,
        "first_age": observed.ages.first,
        "last_age": observed.ages.take(np.flatnonzero(used)).last,
        "deviance": fit.deviance,
        "loglik": loglik,
        "npar": size,
        "nobs": fit.count,
        "aic": 2 * size - 2 * loglik,
        "bic": size * math.log(fit.count) - 2 * loglik,
        **{name: tests.get(name, "") for name in _TESTS},
        "warnings": " ".join(fit.warnings) or "none",
    }


@worksheet(
    Category.TABLES,
    example={"law": "makeham", "data": DEATHS, "exposures": EXPOSURES, "ages": "30 to 89", "years": 2012},
)
def LAW_FIT(
    law: Law,
    data: CrudeRange,
    exposures: CrudeExposures | None = None,
    ages: Window | None = None,
    years: Window | None = None,
    options: LawFitOptions = LawFitOptions(),
) -> Rows:
    """Fits a law of mortality: Item, Value, se, with its parameters and tests of its fit. LAW_RATES takes the result.

    With exposures the fit is by Poisson likelihood; without, by least squares on ln m, leaving out zero rates. An open
    age group is left out, and other groups stand at their middle. Parameters refer to the exact age x.

    Args:
        law: "de-moivre", "gompertz", "makeham", "weibull", "kannisto" or "heligman-pollard".
        data: Rates, or deaths beside exposures: a matrix, or a table with Age and deaths and exposure, mx, qx or lx.
        exposures: Person-years in the same layout, unless data has a column of them.
        ages: The ages to fit, such as "30 to 89". Blank is all.
        years: On a matrix, the year to fit or the years to pool. Needed if it has several.
    """
    if options.hump_ages and (
        law is not Law.HELIGMAN_POLLARD or not 0 < options.hump_ages.first < options.hump_ages.last
    ):
        raise InputError('option hump_ages is for heligman-pollard, and takes a range of ages such as "15 to 35".')
    if years is None and len(data.values.years) > 1:
        raise InputError(f"years is blank, but data has {data.values.years}. Give one year, or the years to pool.")
    observed = pooled(crude_experience(data, exposures, ages, years))
    fit = fit_law(law, observed, (options.hump_ages.first, options.hump_ages.last) if options.hump_ages else HUMP_AGES)
    if fit.warnings:
        warn(" ".join(fit.warnings))
    parameters = zip(PARAMETERS[law], fit.curve.parameters, fit.errors, strict=True)
    return [
        ["Item", "Value", "se"],
        ["law", law],
        *map(list, parameters),
        *map(list, _statistics(fit, observed).items()),
    ]


@worksheet(Category.TABLES, example={"law": "makeham", "parameters": "0.00022 0.0000027 1.124", "ages": "20 to 120"})
def LAW_RATES(
    law: Annotated[Curve, Reader(_read_law, takes_range=True)],
    parameters: tuple[float, ...] = (),
    ages: Window | None = None,
) -> pd.DataFrame:
    """The rates of a law of mortality: Age, mx, qx. Life tables and prices read its qx.

    The parameters, in order: de-moivre omega; gompertz B c; makeham A B c; weibull k p; kannisto a b;
    heligman-pollard A to H. The table stops where death is certain.

    Args:
        law: The result of LAW_FIT, or the name of a law.
        parameters: With a name, its parameters in order: a range, or text with spaces between them.
        ages: Such as "20 to 110". Blank is from the fit's first age, or 0, to 120.
    """
    if law.parameters and parameters:
        raise InputError("parameters is given, but law is a fit that has its own. Leave parameters blank.")
    ages = ages or Window(law.first_age, LIMITING_AGE)
    if ages.only or ages.last > MAX_AGE:
        raise InputError(f'ages is {ages}. Give a first and a last age up to {MAX_AGE}, such as "20 to 110".')
    axis, mx, qx = law_table(replace(law, parameters=law.parameters or parameters), ages.first, ages.last)
    return pd.DataFrame({"Age": axis.labels, "mx": mx, "qx": qx})
