"""What a user should be told about a fit: why it did not converge, or why it may project badly."""

import numpy as np

from xlmort.core.arrays import Bools, Floats
from xlmort.core.axes import OPEN_FROM_AGE
from xlmort.models.experience import Experience
from xlmort.models.fit import Fit
from xlmort.models.solver.fitter import Solution
from xlmort.models.specs import ModelSpec
from xlmort.models.trend_warnings import trend_warnings
from xlmort.models.weighting import CellWeights, listed

_NO_DEATHS = -20.0  # a predictor lower than any real rate
_YOUNGEST_FOR_CBD = 40
_NOTABLE_TREND = 0.005  # a year, in the predictor


def why_unconverged(solution: Solution, spec: ModelSpec, experience: Experience, cells: Bools) -> str:
    """The reason and the cure."""
    at = solution.parameters
    predictor = np.where(cells, at.predictor, 0.0)
    if predictor.min() < _NO_DEATHS:
        place = experience.rates.place(predictor == predictor.min())
        return (
            f"the fitted rate at {place} runs off to zero (or to the floor), as deaths there are too few. "
            "Choose ages with more deaths, group them with GROUP_AGES, or use a simpler model."
        )
    if spec.cohort and not spec.is_linear and at.gc is not None and at.b0x is not None:
        period = _slope(at.bx.mean(axis=0) @ at.kt, CellWeights(cells).years)
        cohort = _slope(at.b0x.mean() * at.gc, CellWeights(cells).cohorts)
        cure = "Set hunt_villegas, or use APC." if spec.free_terms else "Use APC, or change the window."
        if _offset(period, cohort):
            return f"the period and cohort trends grow without limit in opposite directions. {cure}"
        if spec.free_cohort:
            return (
                f"the data do not settle the cohort loading in {solution.steps} steps. Use RH with a flat one, or APC."
            )
    moving = np.abs(solution.last_change)
    return (
        f"after {solution.steps} steps the rate at {experience.rates.place(moving == moving.max())} is still moving. "
        "Choose ages with more deaths, or a simpler model."
    )


def cautions(fit: Fit, spec: ModelSpec, experience: Experience, cells: Bools) -> list[str]:
    found = []
    if experience.deaths is not None and not spec.is_linear:
        thin = np.flatnonzero((experience.deaths * cells).sum(axis=1) < cells.sum(axis=1))
        if len(thin):
            found.append(
                f"There is under one death a year at age {listed(fit.ages.starts[thin].tolist())}, so the loading "
                "there is mostly noise."
            )
    if fit.ages.open and fit.ages.last < OPEN_FROM_AGE and (spec.cohort or spec.period_terms):
        found.append(f"The open group {fit.ages.labels[-1]} was fitted as the single age {fit.ages.last}.")
    if spec.period_terms and not spec.has_ax and fit.ages.first < _YOUNGEST_FOR_CBD:
        found.append(f"{fit.model} is meant for ages from about 50, but these start at {fit.ages.first}.")
    if fit.cohort and not spec.is_linear:
        period = _slope(fit.bx.mean(axis=0) @ fit.kt, fit.weighted_years)
        cohort = _slope(fit.cohort.loading.mean() * fit.cohort.gc, ~np.isnan(fit.cohort.gc))
        if _offset(period, cohort):
            found.append(
                f"The period trend ({period:+.1%} a year) and the cohort trend ({cohort:+.1%}) offset each other, so "
                f"forecasts of each are fragile. Compare with {'option hunt_villegas' if spec.free_terms else 'APC'}."
            )
    return found + trend_warnings(fit)


def _slope(series: Floats, known: Bools) -> float:
    times = np.flatnonzero(known) - np.flatnonzero(known).mean()
    return float(times @ series[known] / (times @ times))


def _offset(period: float, cohort: float) -> bool:
    return period * cohort < 0 and min(abs(period), abs(cohort)) > _NOTABLE_TREND
