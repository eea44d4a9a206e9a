"""The one fitter: joint Newton steps on all of a model's parameters, with Levenberg-Marquardt damping.

The damping also absorbs the directions that the data do not identify, so constraints can wait until the end.

Where a step disappoints, only its change in the fitted loadings is kept, and the other parameters are solved again for
those loadings (variable projection). On Renshaw-Haberman's ridge kt and gc grow without limit while the loadings hardly
move, so this strides along the ridge, and across its far end to an optimum on the other side.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.models.solver.information import Information
from xlmort.models.solver.likelihoods import Evaluation, Likelihood
from xlmort.models.solver.parameters import Parameters
from xlmort.models.specs import ModelSpec

MOST_STEPS = 100
TOLERANCE = 1e-6  # on the last step's largest change in any cell's predictor; the next would be about its square
_GLM_TOLERANCE = 1e-4  # in a GLM the error that is left is at most about half of that square
RUNAWAY = -30.0  # a predictor that only an estimate on its way to minus infinity reaches
_LEAST_DAMPING = 1e-13
_FREE_DAMPING = 1e-9  # above this, a short step may be the damping's doing
_MOST_DAMPING = 1e6
_OBSERVED_SHARES = (1.0, 0.9, 0.7)
_MOST_SQUARINGS = 10


@dataclass(frozen=True, eq=False)
class Solution:
    parameters: Parameters
    deviance: float
    converged: bool
    steps: int
    last_change: Floats  # (ages, years) in the predictor: where a fit that has not converged is still moving


class _Point:
    def __init__(self, likelihood: Likelihood, parameters: Parameters) -> None:
        self.parameters, self.predictor = parameters, parameters.predictor
        self.fit: Evaluation = likelihood.at(self.predictor)
        self.deviance = deviance if math.isfinite(deviance := self.fit.deviance) else math.inf


def maximise(
    spec: ModelSpec,
    likelihood: Likelihood,
    start: Parameters,
    held: Floats | None = None,
    most_steps: int = MOST_STEPS,
    tolerance: float | None = None,
    near: bool = False,
) -> Solution:
    """The nearest maximum of the likelihood. The product of gc with `held`, (cohorts,), keeps its starting value.

    `near` says that the start is close enough to it for Newton's method.
    """
    tolerance = tolerance or (_GLM_TOLERANCE if spec.is_linear else TOLERANCE)
    with np.errstate(all="ignore"):  # a trial step may overflow, and is then rejected
        here = _Point(likelihood, start)
        change, damping, steps = np.zeros(here.predictor.shape), _LEAST_DAMPING, 0
        while steps < most_steps:
            steps += 1
            ahead = _newton(spec, likelihood, here, damping, held) if near else None
            if ahead is None:
                information = Information(spec, here.parameters, here.fit.weights)
                while (ahead := _descend(information, likelihood, here, damping, held)) is None:
                    if (damping := damping * 100) > _MOST_DAMPING:
                        return Solution(here.parameters, here.deviance, False, steps, change)
            gain, change = here.deviance - ahead.deviance, likelihood.where_weighted(ahead.predictor - here.predictor)
            here = ahead
            if gain < 1e-3 and np.count_nonzero((here.predictor < RUNAWAY) & likelihood.cells):
                break
            if np.abs(change).max() < tolerance and damping <= _FREE_DAMPING:
                return Solution(here.parameters, here.deviance, True, steps, change)
            # Fisher scoring is safer far from the optimum, but only Newton's method converges quadratically.
            near = not spec.is_linear and gain < 1e-2 * here.deviance
            damping = max(damping / 10, _LEAST_DAMPING)
    return Solution(here.parameters, here.deviance, False, steps, change)


def is_peak(spec: ModelSpec, likelihood: Likelihood, optimum: Parameters, multiple: float) -> bool:
    """Whether an optimum would still be a maximum, and no saddle, if its residuals were `multiple` times as large."""
    fit = likelihood.at(optimum.predictor)
    information = Information(spec, optimum, fit.weights, multiple * fit.scores)
    try:
        information.solve(information.gradient(fit.scores), _LEAST_DAMPING)
    except np.linalg.LinAlgError:
        return False
    return True


def _newton(
    spec: ModelSpec, likelihood: Likelihood, here: _Point, damping: float, held: Floats | None
) -> _Point | None:
    """A step on the observed information; failing that, on a blend of it with the expected."""
    for share in _OBSERVED_SHARES:
        information = Information(spec, here.parameters, here.fit.weights, share * here.fit.scores)
        if ahead := _descend(information, likelihood, here, damping, held):
            return ahead
    return None


def _descend(
    information: Information, likelihood: Likelihood, here: _Point, damping: float, held: Floats | None
) -> _Point | None:
    """The point after one step; None if it is no better."""
    spec, gradient = information.spec, information.gradient(here.fit.scores)
    try:
        step = information.solve(gradient, damping, held)
        promised = float(step.dot(gradient))  # the fall in the deviance, were it quadratic
        if not promised > -likelihood.rounding:
            return None
        straight, limit = _Point(likelihood, information.moved(step)), here.deviance + likelihood.rounding
        if spec.is_linear or straight.deviance < limit - 0.75 * promised:
            return straight if straight.deviance < limit else None
        for share in (1.0, 0.4, 0.1):
            turned = _turned(here.parameters, straight.parameters, share)
            scores = here.fit.scores + here.fit.weights * (here.predictor - turned.predictor)
            projected = _Point(likelihood, _linear_fit(spec, turned, scores, here.fit.weights, held))
            if min(straight.deviance, projected.deviance) < limit:
                return projected if projected.deviance < straight.deviance else straight
    except np.linalg.LinAlgError:
        pass
    return None


def _turned(at: Parameters, towards: Parameters, share: float) -> Parameters:
    """With a share of the change in each loading, less the part that only rescales it."""

    def turn(old: Floats, new: Floats) -> Floats:
        change = new - old
        return old + share * (change - old * (old * change).sum(axis=0) / (old * old).sum(axis=0))

    b0x = None if at.b0x is None or towards.b0x is None else turn(at.b0x, towards.b0x)
    return replace(at, bx=turn(at.bx, towards.bx), b0x=b0x)


def _linear_fit(spec: ModelSpec, at: Parameters, scores: Floats, weights: Floats, held: Floats | None) -> Parameters:
    """The best ax, kt and gc for the loadings of `at`, on the quadratic that has these scores there."""
    information = Information(spec.with_loadings_held, at, weights)
    return information.moved(information.solve(information.gradient(scores), _LEAST_DAMPING, held))


def linear_start(spec: ModelSpec, likelihood: Likelihood, at: Parameters, held: Floats | None = None) -> Parameters:
    """Weighted least squares on the crude rates, with the loadings of `at`."""
    observed, weights = likelihood.crude()
    if any(each is not None and np.count_nonzero(each) for each in (at.ax, at.kt, at.gc)):
        observed = observed - at.predictor
    try:
        with np.errstate(all="ignore"):
            return _linear_fit(spec, at, weights * observed, weights, held)
    except np.linalg.LinAlgError:
        return at


def singular_start(likelihood: Likelihood, terms: int, less: Floats | float = 0.0) -> Parameters:
    """For fitted loadings: the SVD of the crude rates, `less` any other term, each age counting by its weight."""
    crude, weights = likelihood.crude()
    observed, weight_by_age = crude - less, weights.sum(axis=1)
    ax = (observed * weights).sum(axis=1) / weight_by_age
    scale = np.sqrt(weight_by_age)[:, None]
    centred = (observed - ax[:, None]) * likelihood.cells * scale
    left = _first_singular_vector(centred) if terms == 1 else np.linalg.svd(centred, full_matrices=False)[0][:, :terms]
    return Parameters(ax, left / scale, left.T @ centred)


def _first_singular_vector(matrix: Floats) -> Floats:
    """(rows, 1) By squaring the rows' products until they have rank 1, which takes a fraction of a whole SVD's time."""
    power = matrix @ matrix.T
    if (trace := power.trace()) > 0:
        for _ in range(_MOST_SQUARINGS):
            power /= trace
            power = power @ power
            if (trace := power.trace()) > 1 - 1e-7:  # the other terms' share was below this, and is then its square
                column = power[:, power.diagonal().argmax(), None]
                return column / np.linalg.norm(column)
    return np.linalg.svd(matrix, full_matrices=False)[0][:, :1]
