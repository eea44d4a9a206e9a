"""Where each kind of model starts, and which of its optima is kept."""

from dataclasses import replace

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.models.fitter import Solution, linear_start, maximise, singular_start
from xlmort.models.likelihoods import Likelihood
from xlmort.models.parameters import Parameters, cohort_sums, zero_parameters
from xlmort.models.specs import RH, SPECS, CohortSpec, Model, ModelSpec

COHORT_SLOPES = (-0.1, -0.04, -0.015, 0.0, 0.02, 0.1)  # a year, in the predictor


def estimate(spec: ModelSpec, likelihood: Likelihood, ages: Floats, hunt_villegas: bool = False) -> Solution:
    """The best optimum that is found, or the best point reached if no start converges."""
    if spec.is_linear:
        zero = zero_parameters(spec, ages, likelihood.cells.shape[1])
        return maximise(spec, likelihood, linear_start(spec, likelihood, zero))
    if spec.cohort is None:
        return maximise(spec, likelihood, singular_start(likelihood, spec.free_terms))
    trend = cohort_trend(likelihood)
    starts = _starts(spec, likelihood, ages, trend, (0.0,) if hunt_villegas else COHORT_SLOPES)
    solutions = [maximise(spec, likelihood, start, trend if hunt_villegas else None, 60) for start in starts]
    return min(solutions, key=lambda solution: (not solution.converged, solution.deviance))


def cohort_trend(likelihood: Likelihood) -> Floats:
    """Years of birth from their mean, and 0 for cohorts with no weight."""
    estimated = cohort_sums(likelihood.cells) > 0
    births = np.arange(len(estimated), dtype=float)
    return (births - births[estimated].mean()) * estimated


def _starts(
    spec: ModelSpec, likelihood: Likelihood, ages: Floats, trend: Floats, slopes: tuple[float, ...]
) -> list[Parameters]:
    if not spec.free_terms:
        flat = replace(spec, cohort=CohortSpec())
        start = linear_start(flat, likelihood, zero_parameters(flat, ages, likelihood.cells.shape[1]))
        return [start]
    base = singular_start(likelihood, 1)
    starts = []
    for slope in slopes:
        tilt = replace(base, b0x=np.ones(len(ages)), gc=slope * trend)
        observed = base.predictor - tilt.gc_by_cell
        ax = observed.mean(axis=1)
        left, sizes, right = np.linalg.svd(observed - ax[:, None], full_matrices=False)
        starts.append(
            maximise(RH, likelihood, replace(tilt, ax=ax, bx=left[:, :1], kt=sizes[0] * right[:1]), trend, 3).parameters
        )
    return starts
