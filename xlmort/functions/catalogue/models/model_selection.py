"""Judging fitted models: residuals, and a ranked comparison."""

from dataclasses import dataclass
from enum import StrEnum

import pandas as pd

from xlmort.core.axes import Window
from xlmort.core.errors import InputError
from xlmort.core.surface import Surface
from xlmort.functions.catalogue.models.fits import FIT
from xlmort.functions.example_ranges import DEATHS, EXPOSURES
from xlmort.functions.layouts.matrix import ExposureMatrix, RateMatrix
from xlmort.functions.layouts.models.fit_options import FitOptions, NamedModels
from xlmort.functions.layouts.models.forecast import FutureOptions
from xlmort.functions.layouts.models.populations import PopulationFitRange
from xlmort.functions.layouts.pricing.interest import Interest
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.models.comparison import USUAL_MODELS, fit_alike
from xlmort.models.experience import read_experience
from xlmort.models.fit import Link
from xlmort.models.known_models import KNOWN_MODELS
from xlmort.models.residuals import Residual, long_form, residuals, summary_by
from xlmort.pricing.discount import FlatRate
from xlmort.risk.capital.model_ranking import PRICING_AGE, RankBy, ranked

_USUAL = tuple(KNOWN_MODELS[name] for name in USUAL_MODELS)


class ResidualOutput(StrEnum):
    MATRIX = "matrix"
    LONG = "long"
    AGE = "age"
    YEAR = "year"
    COHORT = "cohort"


@dataclass(frozen=True)
class ResidualOptions:
    scaled: bool = option(True, "Divide by the square root of the dispersion, so that the variance is about 1.")
    output: ResidualOutput = option(
        ResidualOutput.MATRIX, "A matrix; long (Age, Year, Cohort, residual); or their mean by age, year or cohort."
    )


@dataclass(frozen=True)
class ComparisonOptions(FitOptions, FutureOptions):
    link: Link | None = option(None, "The link of every model: log (default; Poisson deaths) or logit (binomial).")
    clip: int | None = option(None, "Corner cohorts that no model weights; by default 3 if any has a cohort term.")
    by: RankBy = option(RankBy.BIC, "The criterion that ranks the models; lower is better.")


@worksheet(Category.MODELS, example={"fit": FIT, "data": DEATHS, "exposures": EXPOSURES})
def FIT_RESIDUALS(
    fit: PopulationFitRange,
    data: RateMatrix,
    exposures: ExposureMatrix | None = None,
    kind: Residual = Residual.DEVIANCE,
    options: ResidualOptions = ResidualOptions(),
) -> Surface | pd.DataFrame:
    """A fit's scaled residuals by age and year: positive where more died than it says. Diagonal stripes show a missing
    cohort effect.

    Cells that had no weight are blank. Without exposures they are errors on the link's scale. A summary has the columns
    cells, mean, sd and z, the mean times the square root of cells, which is mostly within 2 of zero for a good fit.

    Args:
        fit: A parameter sheet, with its header row.
        data: The death rates that were fitted, or the deaths if exposures are given.
        exposures: Person-years by age and year.
        kind: "deviance" (default) or "pearson".
    """
    surface = residuals(fit, data, exposures, kind, options.scaled)
    if options.output is ResidualOutput.MATRIX:
        return surface
    return long_form(surface) if options.output is ResidualOutput.LONG else summary_by(surface, options.output.title())


@worksheet(
    Category.MODELS,
    example={"data": DEATHS, "exposures": EXPOSURES, "models": "LC CBD M7", "ages": "55 to 89"},
    slow=True,
)
def COMPARE_MODELS(
    data: RateMatrix,
    exposures: ExposureMatrix | None = None,
    models: NamedModels = _USUAL,
    ages: Window | None = None,
    years: Window | None = None,
    age: float = PRICING_AGE,
    interest: Interest = FlatRate(0.03),
    options: ComparisonOptions = ComparisonOptions(),
) -> pd.DataFrame:
    """Fits several models on the same cells and likelihood, and ranks them: Rank, Model, npar, nobs, deviance, loglik,
    aic, bic, gap (from the best), annuity, Note.

    The annuity is a yearly annuity-due for life in the first future year, on PROJECT_RATES closed by CLOSE_TABLE. A
    model that cannot be fitted or priced keeps its row, with the reason under Note. A warning that all the models
    share is given once, in the first row.

    Args:
        data: Death rates by age and year, or deaths if exposures are given.
        exposures: Person-years by age and year.
        models: Names as in MORT_FIT, in a range or as text. By default "LC CBD APC RH M6 M7 M8 PLAT".
        ages: The ages to fit, such as "55 to 89". All if left out.
        years: The years to fit, such as "1980 to 2012". All if left out.
        age: The annuitant's age; 65 by default.
        interest: The annuity's effective annual rate, 3% by default, or a spot curve.
    """
    if not models or len({model.name for model in models}) < len(models):
        raise InputError('models must name each model once, such as "LC CBD M7".')
    fits = fit_alike(models, read_experience(data, exposures, ages, years), options.given())
    return ranked(fits, options.by, age, interest, options.future_choices())
