"""The rest of the life of a cohort that is still alive."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd

from xlmort.core.axes import LIMITING_AGE, Window
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import collected, warn
from xlmort.core.surface import Measure, Surface
from xlmort.forecast.future import future_of
from xlmort.models.experience import Experience
from xlmort.models.fitting import fit_model
from xlmort.models.functional import FEWEST_COHORTS, fit_functional
from xlmort.models.settings import FitSettings
from xlmort.models.specs import Model
from xlmort.tables.closure.closing import Closure, close_table
from xlmort.tables.cohorts.generations import History, by_composite_link, by_kannisto, history_of
from xlmort.tables.survival.mortality import AgeTable

_OLDEST_MODELLED = 95
_THINNING_AGE = 85


class CompletionMethod(StrEnum):
    LEE_CARTER = "lee-carter"
    CBD = "cbd"
    KANNISTO = "kannisto"
    PCLM = "pclm"
    FUNCTIONAL = "functional"


@dataclass(frozen=True)
class Completion(TakesChoices):
    method: CompletionMethod = CompletionMethod.LEE_CARTER
    fit_ages: Window | None = None
    fit_years: Window | None = None


def complete_cohort(experience: Experience, born: int, completion: Completion = Completion()) -> pd.DataFrame:
    """Age, mx and source, from the first age at which the cohort is seen to 120."""
    history = history_of(experience.rates, experience.exposures, born)
    method = completion.method
    top = min(experience.ages.last - experience.ages.open, _OLDEST_MODELLED)
    if method is CompletionMethod.PCLM:
        table = by_composite_link(experience.rates, history)
    elif method is CompletionMethod.KANNISTO:
        table = by_kannisto(history, completion.fit_ages)
    elif history.last >= (completion.fit_ages.last if completion.fit_ages else top) or (
        history.last >= _THINNING_AGE and born + history.last < experience.years.last - 1
    ):
        table = _closed(history.table())  # it has outlived the ages that a model would describe, or its own data
    elif method is CompletionMethod.FUNCTIONAL:
        table = _by_functional_model(experience.rates, history, completion.fit_ages, top)
    else:
        table = _by_projection(experience, history, completion, top)
    source = np.where(table.ages.starts <= history.last, "observed", method.value)
    return pd.DataFrame({"Age": table.ages.labels, "mx": table.values, "source": source})


def _closed(table: AgeTable) -> AgeTable:
    closed = close_table(table, Closure(from_age=table.ages.last + 1))
    assert isinstance(closed, AgeTable)
    return closed


def _checked(ages: Window, history: History) -> Window:
    if ages.only or ages.first > history.last + 1:
        raise InputError(
            f"option fit_ages is {ages}, but the cohort is next {history.last + 1}. Cover every age from it."
        )
    return ages


def _by_functional_model(rates: Surface, history: History, ages: Window | None, top: int) -> AgeTable:
    longest = top - (len(rates.years) - FEWEST_COHORTS - 2)  # a younger start leaves too few complete cohorts
    first = min(max(history.last - 19, rates.ages.first, longest), history.last + 1)
    fit = fit_functional(rates.select(_checked(ages or Window(first, top), history)), history.born)
    return _closed(history.table(fit.mx[fit.ages.starts > history.last]))


def _by_projection(experience: Experience, history: History, completion: Completion, top: int) -> AgeTable:
    """A random walk with drift from fitted rates, each future year closed by Kannisto as a projection would be."""
    rates, is_cbd = experience.rates, completion.method is CompletionMethod.CBD
    first = max(min(60 if is_cbd else 50, history.last + 1), rates.ages.first)
    ages = _checked(completion.fit_ages or Window(first, top), history)
    if is_cbd and ages.first < 40:
        raise InputError(f"cbd describes older ages, and would be fitted from {ages.first}. Use lee-carter.")
    last = history.born + history.last  # the projection starts where the cohort's own data stops
    years = completion.fit_years or Window(max(last - 39, rates.years.first), last)
    if years.last != last:
        raise InputError(f"option fit_years is {years}. End it at {last}, or cut the data with years.")
    exposures = None if experience.exposures is None else rates.with_values(experience.exposures, Measure.EXPOSURE)
    with collected() as warnings:
        fit = fit_model(rates, exposures, FitSettings(Model.CBD if is_cbd else Model.LC, ages, years))
    for message in warnings:
        warn(f"The {fit.model} fit: {message} (Here, choose its data with years, fit_years and fit_ages.)")
    closed = close_table(future_of(fit, LIMITING_AGE - history.last).central())
    assert isinstance(closed, Surface)
    return history.table(closed.values[history.last + 1 - ages.first :].diagonal())
