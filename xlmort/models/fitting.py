"""Fit a model of the main family."""

from dataclasses import dataclass, replace

import numpy as np

from xlmort.core.errors import InputError
from xlmort.core.surface import Sex, Surface
from xlmort.models.cautions import cautions, why_unconverged
from xlmort.models.experience import Experience, read_experience
from xlmort.models.family import assembled
from xlmort.models.fit import Fit, warned
from xlmort.models.lee_carter import in_one_step, variance_share
from xlmort.models.second_stage import adjusted
from xlmort.models.settings import FitMethod, FitSettings, SecondStage, settings_of
from xlmort.models.solver.estimation import estimate
from xlmort.models.solver.fitter import Solution
from xlmort.models.solver.likelihoods import Gaussian, Likelihood, least_squares, likelihood_of
from xlmort.models.solver.parameters import Parameters, bridged, constrained
from xlmort.models.specs import ModelSpec
from xlmort.models.statistics import data_items, fit_statistics
from xlmort.models.weighting import CellWeights, require_consecutive_ages, require_enough, weigh


@dataclass(frozen=True, eq=False)
class Problem:
    """A model and its data, checked and ready to fit. `objective` is what the chosen method optimises."""

    experience: Experience
    settings: FitSettings  # resolved
    spec: ModelSpec
    weighting: CellWeights
    objective: Likelihood
    npar: int


def fit_model(data: Surface, exposures: Surface | None = None, settings: FitSettings = FitSettings()) -> Fit:
    """`data` is rates, or deaths beside exposures. A fit that does not converge is refused, with the reason."""
    return warned(solve(pose(read_experience(data, exposures, settings.ages, settings.years), settings)))


def refit(fit: Fit, data: Surface, exposures: Surface | None = None) -> Fit:
    """The same model, window and settings on other data."""
    return fit_model(data, exposures, settings_of(fit))


def pose(experience: Experience, settings: FitSettings, weighting: CellWeights | None = None) -> Problem:
    """`experience` is already cut to the window. A `weighting` replaces the one that the settings imply."""
    settings = settings.resolved(experience.exposures is not None)
    require_consecutive_ages(experience)
    spec, floor, method = settings.spec, settings.floor or 0.0, settings.method
    weighting = weighting or weigh(experience, settings.exclude, settings.clip or 0, spec.cohort is not None)
    objective: Likelihood
    if method is FitMethod.POISSON:
        objective = likelihood_of(experience, weighting.cells, spec.link, floor)
    else:
        taker, by_deaths = f'method "{method}"', method is FitMethod.WLS
        objective = least_squares(experience, weighting.cells, spec.link, floor, taker, by_deaths)
        if dropped := int(weighting.cells.sum() - objective.cells.sum()):
            warning = f'Cells with no deaths have no weight under "wls", which overstates their rates: {dropped:,}.'
            weighting = replace(weighting, warnings=(*weighting.warnings, warning))
    npar = require_enough(experience, weighting, spec, settings.model, floor) - bool(settings.hunt_villegas)
    if method in (FitMethod.SVD, FitMethod.SUM) and (holes := weighting.years & ~weighting.cells).any():
        raise InputError(
            f'data has no rate at {experience.rates.place(holes)}, and method "{method}" needs every cell. '
            'Choose other ages or years, or use "ls" or "poisson", which give such cells no weight.'
        )
    return Problem(experience, settings, spec, weighting, objective, npar)


def solve(problem: Problem) -> Fit:
    experience, settings, spec, cells = problem.experience, problem.settings, problem.spec, problem.weighting.cells
    solution, floor = _estimate(problem), settings.floor or 0.0
    warnings = problem.weighting.warnings
    if not solution.converged:
        reason = f"{settings.model} did not converge: {why_unconverged(solution, spec, experience, cells)}"
        if not settings.keep_unconverged:
            raise InputError(reason)
        warnings = (reason, *warnings)
    parameters = solution.parameters
    extras: dict[str, float | str] = {}
    if isinstance(problem.objective, Gaussian) and settings.method is not FitMethod.WLS:
        extras["variance_share"] = variance_share(problem.objective.observed, cells, parameters.predictor)
    if settings.adjust not in (None, SecondStage.NONE):
        assert settings.adjust is not None
        parameters = adjusted(parameters, experience, cells, settings.adjust, floor, settings.sex or Sex.TOTAL)
    parameters = identified(parameters, problem)
    likelihood = problem.objective
    if settings.method is not FitMethod.POISSON and experience.exposures is not None:
        likelihood = likelihood_of(experience, cells, spec.link, floor)
    is_as_solved = likelihood is problem.objective and settings.adjust in (None, SecondStage.NONE)
    deviance = solution.deviance if is_as_solved else likelihood.at(parameters.predictor).deviance
    items = {
        **settings.as_items(),
        **data_items(experience),
        "converged": "yes" if solution.converged else "no",
        "iterations": solution.steps,
        **fit_statistics(likelihood, deviance, problem.npar, settings.overdispersion),
        **extras,
    }
    fit = assembled(settings.model.value, parameters, experience, problem.weighting, items, spec.link, floor)
    warnings = (*warnings, *cautions(fit, spec, experience, cells))
    return replace(fit, warnings=warnings) if warnings else fit


def _estimate(problem: Problem) -> Solution:
    settings, objective = problem.settings, problem.objective
    if settings.method not in (FitMethod.SVD, FitMethod.SUM):
        return estimate(problem.spec, objective, problem.experience.ages.centres, bool(settings.hunt_villegas))
    observed, years = objective.crude()[0], problem.weighting.years
    parameters = in_one_step(observed, years, problem.spec.free_terms, settings.method is FitMethod.SUM)
    return Solution(parameters, objective.at(parameters.predictor).deviance, True, 0, np.zeros_like(observed))


def identified(parameters: Parameters, problem: Problem) -> Parameters:
    """Constrained, with the years that had no weight bridged."""
    years = problem.weighting.years
    has_gaps = not years.all()
    cohorts = problem.weighting.cohorts if problem.spec.cohort else None
    # Removing a quadratic from gc bends kt, and so the bridge is laid again before the last centring.
    for _ in range(2 if has_gaps else 1):
        if has_gaps:
            parameters = replace(parameters, kt=bridged(parameters.kt, problem.experience.years.centres, years))
        parameters = constrained(parameters, problem.spec, cohorts, problem.settings.constraint)
    return parameters
