"""Penalised likelihood: the one Newton iteration, and the one search for the weight of the penalty."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError

TOLERANCE = 1e-6  # on the last step's largest change in a log rate; the next would be about its square
_MOST_HALVINGS = 30


class _HasDeviance(Protocol):
    @property
    def deviance(self) -> float: ...


class _HasCoefficients(Protocol):
    @property
    def coefficients(self) -> Floats: ...


Fitted = TypeVar("Fitted", bound=_HasDeviance)
Found = TypeVar("Found", bound=_HasCoefficients)
Weight = TypeVar("Weight")


@dataclass(frozen=True, eq=False)
class PenalisedMinimum(Generic[Fitted]):
    coefficients: Floats
    fitted: Fitted
    information: Floats  # without the penalty, where the last step began
    steps: int


class PenalisedProblem(ABC, Generic[Fitted]):
    """Deviance + a'Pa, for a vector of coefficients a. A subclass says how they give its fitted values."""

    penalty: Floats  # P, with its weights
    rounding: float  # a rise in the objective that is too small to mean anything
    most_steps = 50

    @abstractmethod
    def fitted(self, coefficients: Floats) -> Fitted: ...

    @abstractmethod
    def slopes(self, fitted: Fitted) -> tuple[Floats, Floats]:
        """The score and the expected information of the log-likelihood, without the penalty."""

    @abstractmethod
    def reach(self, step: Floats) -> float:
        """The largest change that a step makes in any log rate."""

    def roughness(self, coefficients: Floats) -> tuple[float, Floats]:
        """a'Pa and Pa."""
        pull = self.penalty @ coefficients
        return float(coefficients @ pull), pull

    def share_allowed(self, reach: float) -> float:
        """How much of a long step to try first."""
        return 1.0

    def is_settled(self, reach: float, gain: float) -> bool:
        """`gain` is the fall in the objective that the step promises."""
        return reach < TOLERANCE

    def minimise(self, start: Floats) -> PenalisedMinimum[Fitted] | None:
        """By Fisher scoring, with steps that are halved where they overshoot. None if it does not converge."""
        with np.errstate(all="ignore"):  # a trial step may overflow, and is then halved
            at, fitted = start, self.fitted(start)
            roughness, pull = self.roughness(at)
            for steps in range(1, self.most_steps + 1):
                score, information = self.slopes(fitted)
                try:
                    step = np.asarray(np.linalg.solve(information + self.penalty, score - pull), dtype=np.float64)
                except np.linalg.LinAlgError:
                    return None
                if not math.isfinite(reach := self.reach(step)):
                    return None
                if self.is_settled(reach, abs(float(step @ (score - pull)))):
                    return PenalisedMinimum(at + step, self.fitted(at + step), information, steps)
                objective = fitted.deviance + roughness
                limit = objective + 1e-12 * abs(objective) + self.rounding
                step *= self.share_allowed(reach)
                for _ in range(_MOST_HALVINGS):
                    fitted, (roughness, pull) = self.fitted(at + step), self.roughness(at + step)
                    if fitted.deviance + roughness <= limit:
                        break
                    step /= 2
                else:
                    return None
                at = at + step
        return None


class LambdaSearch(Generic[Weight, Found]):
    """Keeps the fit with the lowest score among the weights tried. Each fit starts from a neighbour's coefficients.

    `fit` takes a weight and a start, and refuses if it does not converge. A score must fall by `margin` of itself.
    """

    def __init__(
        self, fit: Callable[[Weight, Floats | None], Found], score: Callable[[Found], float], margin: float = 0.0
    ) -> None:
        self._fit, self._score, self._margin = fit, score, margin
        self.best: Found | None = None
        self.best_score = math.inf

    def _offer(self, found: Found) -> bool:
        score = self._score(found)
        if self.best is not None and not score < self.best_score - self._margin * abs(score):
            return False
        self.best, self.best_score = found, score
        return True

    def improves(self, weight: Weight, start: Found | None = None) -> bool:
        """Try one weight, from `start` or else from the best fit."""
        start = start or self.best
        try:
            return self._offer(self._fit(weight, start.coefficients if start else None))
        except InputError:
            return False

    def descend(self, weights: Iterable[Weight], is_hopeless: Callable[[Found], bool] = lambda _: False) -> Found:
        """Try weights from smooth to rough, and return the roughest fit. Only a failure of the first is refused."""
        latest: Found | None = None
        for weight in weights:
            try:
                latest = self._fit(weight, latest.coefficients if latest else None)
            except InputError:
                if latest is None:
                    raise
                break  # less smoothing is less stable still
            if not self._offer(latest) and is_hopeless(latest):
                break
        assert latest is not None
        return latest
