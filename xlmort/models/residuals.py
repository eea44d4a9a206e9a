"""Residuals of a fit against its data."""

from enum import StrEnum

import numpy as np
import pandas as pd

from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface
from xlmort.models.experience import read_experience
from xlmort.models.family import lee_carter_count
from xlmort.models.fit import Fit
from xlmort.models.known_models import KNOWN_MODELS
from xlmort.models.rates import fitted_predictor
from xlmort.models.settings import window_of
from xlmort.models.solver.likelihoods import likelihood_of
from xlmort.models.weighting import CellWeights, clip_of, exclusions_behind, weigh


class Residual(StrEnum):
    DEVIANCE = "deviance"
    PEARSON = "pearson"


def residuals(
    fit: Fit, data: Surface, exposures: Surface | None, kind: Residual = Residual.DEVIANCE, scaled: bool = True
) -> Surface:
    """Positive where more died than the model says, and missing where a cell had no weight.

    `scaled` divides by the square root of the dispersion, the deviance over its degrees of freedom.
    """
    try:
        experience = read_experience(data, exposures, window_of(fit.ages), window_of(fit.years))
    except InputError as error:
        if not str(error).startswith(("ages ", "years ")):
            raise
        experience = None
    if experience is None or experience.ages != fit.ages or experience.years != fit.years:
        raise InputError(
            f"data does not have the fit's ages, {fit.ages}, and years, {fit.years}. Give the data that were fitted."
        )
    predictor = fitted_predictor(fit)
    cells = weigh(experience, exclusions_behind(fit, experience), clip_of(fit)).cells & ~np.isnan(predictor)
    with np.errstate(all="ignore"):
        at = likelihood_of(experience, cells, fit.link, fit.floor).at(predictor)
        if kind is Residual.DEVIANCE:
            values = np.sign(at.scores) * np.sqrt(np.maximum(at.deviances, 0.0))
        else:
            values = at.scores / np.sqrt(at.weights)
    if (wild := cells & ~np.isfinite(values)).any():
        raise InputError(f"fit gives an impossible rate at {experience.rates.place(wild)}. Check its parameters.")
    if scaled:
        freedom = cells.sum() - _parameter_count(fit, CellWeights(cells))
        if freedom <= 0 or at.deviance <= 0:
            raise InputError("the model fits every cell exactly, so residuals have no scale. Set scaled=false.")
        values = values / np.sqrt(at.deviance / freedom)
    return experience.rates.with_values(np.where(cells, values, np.nan), Measure.RESIDUAL)


def _parameter_count(fit: Fit, weighting: CellWeights) -> float:
    """As the sheet states it; counted for a typed sheet, or for one population of several."""
    stated = fit.statistics
    if stated.nobs == weighting.cells.sum() and not np.isnan(stated.npar):
        return stated.npar
    model = KNOWN_MODELS.get(fit.model)
    return model.parameter_count(fit, weighting) if model else lee_carter_count(fit, weighting)


def long_form(surface: Surface) -> pd.DataFrame:
    """Age, Year, Cohort, residual for each cell that has one. A group's cohort is from the centres of its intervals."""
    rows, columns = np.nonzero(~np.isnan(surface.values))
    births = np.floor(surface.years.centres[columns] - surface.ages.centres[rows]).astype(np.int64)
    ages, years = (np.array(axis.labels, dtype=object) for axis in (surface.ages, surface.years))
    return pd.DataFrame(
        {"Age": ages[rows], "Year": years[columns], "Cohort": births, "residual": surface.values[rows, columns]}
    )


def summary_by(surface: Surface, label: str) -> pd.DataFrame:
    """For each Age, Year or Cohort: cells, mean, sd, and z, the mean in standard errors of unit-variance noise."""
    cells = long_form(surface)
    table = cells.groupby(label, sort=False)["residual"].agg(cells="count", mean="mean", sd="std")
    order = {"Age": surface.ages.labels, "Year": surface.years.labels}.get(label) or sorted(table.index)
    table = table.loc[[each for each in order if each in table.index]]
    return table.assign(z=table["mean"] * np.sqrt(table["cells"])).reset_index()
