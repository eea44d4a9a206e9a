"""The one fitter: joint Newton steps on all of a model's parameters, with Levenberg-Marquardt damping.

The damping also absorbs the directions that the data do not identify, so constraints can wait until the end.
"""

from dataclasses import dataclass

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.models.information import Information
from xlmort.models.likelihoods import Evaluation, Likelihood
from xlmort.models.parameters import Parameters
from xlmort.models.specs import ModelSpec

MOST_STEPS = 200
TOLERANCE = 1e-7  # on the largest change in any cell's predictor
_LEAST_DAMPING = 1e-11
_FREE_DAMPING = 1e-7  # above this, a short step may be the damping's doing
_MOST_DAMPING = 1e6


@dataclass(frozen=True, eq=False)
class Solution:
    parameters: Parameters
    deviance: float
    converged: bool
    steps: int
    last_change: Floats  # (ages, years) in the predictor: where a fit that has not converged is still moving


def maximise(
    spec: ModelSpec,
    likelihood: Likelihood,
    start: Parameters,
    held: Floats | None = None,
    most_steps: int = MOST_STEPS,
    tolerance: float = TOLERANCE,
) -> Solution:
    """The nearest maximum of the likelihood. The product of gc with `held`, (cohorts,), keeps its starting value."""
    with np.errstate(all="ignore"):  # a trial step may overflow, and is then rejected
        at, predictor = start, start.predictor
        fit, change = likelihood.at(predictor), np.zeros_like(predictor)
        damping, steps, near = _LEAST_DAMPING, 0, False
        while steps < most_steps:
            steps += 1
            information = Information(spec, at, fit.weights, fit.scores if near else None)
            while (trial := _descend(information, likelihood, fit, damping, held)) is None:
                if near:
                    near, information = False, Information(spec, at, fit.weights)
                elif (damping := max(damping * 30, 1e-9)) > _MOST_DAMPING:
                    return Solution(at, fit.deviance, False, steps, change)
            gain = fit.deviance - trial[2].deviance
            change = (trial[1] - predictor) * likelihood.cells
            at, predictor, fit = trial
            if np.abs(change).max() < tolerance and damping <= _FREE_DAMPING:
                return Solution(at, fit.deviance, True, steps, change)
            # Fisher scoring is safer far from the optimum, but only Newton's method converges quadratically.
            near = not spec.is_linear and gain < 1e-3 * fit.deviance
            damping = max(damping / 10, _LEAST_DAMPING)
    return Solution(at, fit.deviance, False, steps, change)


def _descend(
    information: Information, likelihood: Likelihood, fit: Evaluation, damping: float, held: Floats | None
) -> tuple[Parameters, Floats, Evaluation] | None:
    """The point after one step, with its predictor and fit; None if it is no better."""
    gradient = information.gradient(fit.scores)
    try:
        information.damp(damping, held)
        step = information.solve(gradient)
    except np.linalg.LinAlgError:
        return None
    promised = step.dot(gradient)
    if not promised > -likelihood.rounding:
        return None
    moved = information.moved(step)
    trial = likelihood.at(predictor := moved.predictor)
    if not information.spec.is_linear and not fit.deviance - trial.deviance > promised / 2 - likelihood.rounding:
        # The valleys of a bilinear model curve. A second solve with the same matrix bends the step to follow them.
        bent = information.moved(step + information.solve(information.gradient(-fit.weights * information.bend(moved))))
        second = likelihood.at(bent_predictor := bent.predictor)
        if not second.deviance >= trial.deviance:
            moved, predictor, trial = bent, bent_predictor, second
    return (moved, predictor, trial) if trial.deviance <= fit.deviance + likelihood.rounding else None


def linear_start(spec: ModelSpec, likelihood: Likelihood, zero: Parameters) -> Parameters:
    """For a GLM: weighted least squares on the crude rates."""
    observed, weights = likelihood.crude()
    information = Information(spec, zero, weights)
    information.damp(_LEAST_DAMPING)
    return information.moved(information.solve(information.gradient(weights * observed)))


def singular_start(likelihood: Likelihood, terms: int) -> Parameters:
    """For fitted loadings: the SVD of the crude rates, each age counting by its weight."""
    observed, weights = likelihood.crude()
    weight_by_age = weights.sum(axis=1)
    ax = (observed * weights).sum(axis=1) / weight_by_age
    scale = np.sqrt(weight_by_age)[:, None]
    left, sizes, right = np.linalg.svd((observed - ax[:, None]) * likelihood.cells * scale, full_matrices=False)
    return Parameters(ax, left[:, :terms] / scale, sizes[:terms, None] * right[:terms])
