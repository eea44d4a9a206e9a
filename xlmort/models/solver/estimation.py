"""Where each kind of model starts, and which of its optima is kept."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.models.solver.fitter import Solution, is_peak, linear_start, maximise, singular_start
from xlmort.models.solver.likelihoods import Likelihood
from xlmort.models.solver.parameters import Parameters, cohort_sums, zero_parameters
from xlmort.models.specs import ModelSpec

COHORT_SLOPES = (0.0, -0.03, -0.1, 0.1)  # a year, in the predictor
_FREE_LOADING_SLOPES = (*COHORT_SLOPES, -0.05, -0.015, -0.007, 0.01, 0.03)  # these models have several optima
_STEEPEST_SLOPE = 1.0  # beyond this a fit is at the far end of the ridge, not at a finite optimum
_SCOUTING_STEPS = 40
_SCOUTING_TOLERANCE = 1e-3
_FINISHING_STEPS = 10
_FINISHING_TOLERANCE = 1e-8  # along the ridge the parameters move hundreds of times as far as the predictor
# A rival optimum needs residuals that are large beside the curvature of the model. On national data, one that is still
# a peak with its residuals doubled has had no better rival: see docs/validation/models.md.
_RESIDUAL_MULTIPLE = 2.0


def estimate(spec: ModelSpec, likelihood: Likelihood, ages: Floats, hunt_villegas: bool = False) -> Solution:
    """The best finite optimum that is found, or the best point reached if no start converges."""
    if spec.cohort is None and spec.free_terms:
        return maximise(spec, likelihood, singular_start(likelihood, spec.free_terms))
    zero = zero_parameters(spec, ages, likelihood.cells.shape[1])
    if spec.mean_ax:
        zero = replace(zero, ax=(likelihood.crude()[0] * likelihood.cells).sum(axis=1) / likelihood.cells.sum(axis=1))
    if spec.is_linear or not spec.terms:
        return maximise(spec, likelihood, linear_start(spec, likelihood, zero))
    return _best_of_starts(spec, likelihood, zero, hunt_villegas)


def _best_of_starts(spec: ModelSpec, likelihood: Likelihood, zero: Parameters, hunt_villegas: bool) -> Solution:
    trend = cohort_trend(likelihood)
    held = trend if hunt_villegas else None
    slopes = (0.0,) if hunt_villegas else _FREE_LOADING_SLOPES if spec.free_cohort else COHORT_SLOPES
    is_plain = spec.has_ax and not (spec.free_cohort or hunt_villegas)  # Renshaw-Haberman with no option

    def is_finite(found: Solution) -> bool:
        return found.converged and _cohort_slope(found.parameters, trend) < _STEEPEST_SLOPE

    def finished(found: Solution) -> Solution:
        return maximise(spec, likelihood, found.parameters, None, _FINISHING_STEPS, _FINISHING_TOLERANCE, near=True)

    starts = tilted_starts(spec, likelihood, zero, trend, slopes)
    scouts = (maximise(spec, likelihood, start, held, _SCOUTING_STEPS, _SCOUTING_TOLERANCE) for start in starts)
    first, steps = next(scouts), 0
    if is_plain and is_finite(first):
        solution = finished(first)
        if is_finite(solution) and is_peak(spec, likelihood, solution.parameters, _RESIDUAL_MULTIPLE):
            return replace(solution, steps=first.steps + solution.steps)
        steps = solution.steps
    scouted, failures = [first, *scouts], list[Solution]()
    steps += sum(each.steps for each in scouted)
    for candidate in sorted(scouted, key=lambda each: each.deviance):
        if failures and (not candidate.converged or candidate.deviance < failures[-1].deviance + 1e-3):
            continue  # it is on its way to the same place
        solution = maximise(spec, likelihood, candidate.parameters, held)
        steps += solution.steps
        if is_finite(solution):
            if is_plain and is_finite(exact := finished(solution)):
                return replace(exact, steps=steps + exact.steps)
            return replace(solution, steps=steps)
        failures.append(solution)
    return replace(failures[0], steps=steps, converged=False)


def cohort_trend(likelihood: Likelihood) -> Floats:
    """Years of birth from their mean, and 0 for cohorts with no weight."""
    estimated = cohort_sums(likelihood.cells) > 0
    births = np.arange(len(estimated), dtype=float)
    return (births - births[estimated].mean()) * estimated


def _cohort_slope(at: Parameters, trend: Floats) -> float:
    assert at.b0x is not None and at.gc is not None
    return abs(float(at.b0x.mean() * (at.gc @ trend) / (trend @ trend)))


def tilted_starts(
    spec: ModelSpec, likelihood: Likelihood, zero: Parameters, trend: Floats, slopes: tuple[float, ...]
) -> Iterator[Parameters]:
    """For each slope, a start whose cohort effect has that trend, with the period term making up the difference."""
    for slope in slopes:
        tilted = replace(zero, gc=slope * trend)
        if spec.free_terms:
            period = singular_start(likelihood, 1, tilted.gc_by_cell)
            tilted = replace(tilted, ax=period.ax if spec.has_ax else zero.ax, bx=period.bx, kt=period.kt)
        yield linear_start(spec, likelihood, tilted, trend)
