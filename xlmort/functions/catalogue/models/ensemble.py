"""The forecast that mixes several trends."""

from dataclasses import dataclass

from xlmort.core.axes import Window
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import warn
from xlmort.functions.example_ranges import DEATHS, EXPOSURES
from xlmort.functions.layouts.models.stack import PopulationExposures, Populations
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.models.ensemble.family import Ensemble, EnsembleOptions
from xlmort.models.fit import Fit
from xlmort.models.populations.fit import MultiFit
from xlmort.models.populations.panel import experiences_of
from xlmort.models.populations.settings import MOST_POPULATIONS


@dataclass(frozen=True)
class EnsembleFitOptions(EnsembleOptions):
    exclude: tuple[int, ...] = option((), "Years to give no weight, such as 2020-2022.")


@worksheet(Category.MODELS, example={"deaths": DEATHS, "exposures": EXPOSURES, "ages": "50 to 95"})
def ENSEMBLE_FIT(
    deaths: Populations,
    exposures: PopulationExposures,
    ages: Window | None = None,
    years: Window | None = None,
    options: EnsembleFitOptions = EnsembleFitOptions(),
) -> Fit | MultiFit:
    """A forecast that mixes several trends, with intervals that have been tested on history. It serves as any fit does.

    The members are each age's trend over the last 5, 10, 20 and 40 years, the same for any other populations in the
    stack, and a long-term rate. The section Member gives their weights and yearly improvements, and Risk the size of
    each uncertainty. The time series is on the sheet, so later functions take no kt_model. With several populations,
    they take option population.

    Args:
        deaths: Deaths by age and single year: a matrix, or a stack of populations that share a trend, such as the two
            sexes, from STACK_POPULATIONS.
        exposures: Person-years, in the same form.
        ages: The ages to fit. The track record is for "50 to 95". All if left out.
        years: The years to fit, at least five. Only the last 40 with weight shape the forecast. All if left out.
    """
    if len(deaths) > MOST_POPULATIONS:
        raise InputError(f"deaths has {len(deaths)} populations. Give at most {MOST_POPULATIONS}.")
    model, experiences = Ensemble(**vars(options)), experiences_of(deaths, exposures, ages, years)
    first = next(iter(experiences.values()))
    model.refuse_idle_years(first.years)
    fit = model.fit(first) if len(experiences) == 1 else model.fit_together(experiences)
    for message in fit.warnings:
        warn(message)
    return fit
