"""Refitting one model to thousands of sets of deaths that differ only by chance.

Every refit starts at the base fit and reuses the inverse of its information, so a step costs one pass over the cells
and one product of small matrices. Each one's convergence is checked, and any unsettled go to the full fitter.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmort.core.arrays import Bools, Floats, Ints
from xlmort.core.errors import InputError
from xlmort.models.fit import Link
from xlmort.models.fitting import Problem, identified, pose
from xlmort.models.refits import Refitter, with_deaths
from xlmort.models.settings import FitMethod, SecondStage
from xlmort.models.solver.estimation import cohort_trend
from xlmort.models.solver.fitter import maximise
from xlmort.models.solver.information import Information
from xlmort.models.solver.parameters import Parameters, cohort_positions

_MOST_STEPS = 60
_SETTLED = 1e-9  # the squared length of a step, in standard errors
# The largest change for which the series of exp, to each power from 1 up, is right to 1e-12.
_SERIES_REACH = (1.4e-6, 1.8e-4, 2.2e-3, 1e-2)


@dataclass(frozen=True, eq=False)
class _Cells:
    """(refits, ages, years) The predictor, and its exponential: the expected deaths, or under the logit the odds."""

    predictor: Floats
    exponentials: Floats


def _cells_at(predictor: Floats, exposures: Floats | None, before: _Cells | None) -> _Cells:
    """np.exp is most of a step's work. After a short step, a few terms of its series update `before` instead."""
    if before is not None:
        change = np.subtract(predictor, before.predictor, out=before.predictor)
        size = max(change.max(), -change.min())
        if degree := next((power for power, reach in enumerate(_SERIES_REACH, 1) if size < reach), 0):
            growth = change * (1 / math.factorial(degree)) if degree > 1 else change
            for power in range(degree - 1, 0, -1):
                growth += 1 / math.factorial(power)
                growth *= change
            growth += 1
            return _Cells(predictor, np.multiply(before.exponentials, growth, out=before.exponentials))
    exponentials = np.exp(predictor)
    if exposures is not None:
        exponentials *= exposures
    return _Cells(predictor, exponentials)


@dataclass(frozen=True, eq=False)
class BatchedRefitter(Refitter):
    """For the main family, whose `problem` is plain maximum likelihood."""

    problem: Problem

    @property
    def _can_batch(self) -> bool:
        settings = self.problem.settings
        plain = settings.adjust in (None, SecondStage.NONE) and not settings.floor and not settings.fixed_ax
        return plain and settings.method is FitMethod.POISSON and self._inverse is not None

    def _posed(self, deaths: Floats) -> Problem:
        return pose(with_deaths(self.problem.experience, deaths), self.problem.settings)

    def batch(self, deaths: Floats) -> tuple[Parameters | None, Bools]:
        if not self._can_batch:
            return super().batch(deaths)
        size = 4 * self.batch_size  # with short passes, threads mostly wait for the interpreter's lock
        with np.errstate(all="ignore"):  # a refit that runs away is left unsettled
            found = [self._iterate(deaths[start : start + size]) for start in range(0, len(deaths), size)]
        points, settled = (np.concatenate(part) for part in zip(*found, strict=True))
        parameters = self._parameters(points)
        arrays = {name: array for name, array in vars(parameters).items() if array is not None}
        for position in np.flatnonzero(~settled):
            if (nearest := self._nearest(deaths[position])) is not None:
                settled[position] = True
                for name, array in arrays.items():
                    array[position] = getattr(nearest, name)
        kept = Parameters(**{name: array[settled] for name, array in arrays.items()})
        return identified(kept, self.problem), settled

    def _nearest(self, deaths: Floats) -> Parameters | None:
        """Newton's method from the base fit, for a likelihood that bends too much for one information to serve."""
        try:
            problem = self._posed(deaths)
        except InputError:
            return None
        if (problem.weighting.cells != self.problem.weighting.cells).any():
            return None
        held = cohort_trend(problem.objective) if problem.settings.hunt_villegas else None
        solution = maximise(problem.spec, problem.objective, self._base, held, _MOST_STEPS)
        return solution.parameters if solution.converged else None

    @cached_property
    def _base(self) -> Parameters:
        fit = self.fit
        if fit.cohort is None:
            return Parameters(fit.ax, fit.bx, fit.kt)
        return Parameters(fit.ax, fit.bx, fit.kt, fit.cohort.loading, np.nan_to_num(fit.cohort.gc))

    @cached_property
    def _inverse(self) -> Floats | None:
        """Of the observed information, over the directions that the data identify. None if the peak is flat."""
        problem = self.problem
        at = problem.objective.at(self._base.predictor)
        matrix = Information(problem.spec, self._base, at.weights, at.scores).matrix()
        diagonal = matrix.diagonal()
        scale = np.where(diagonal > 0, 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1.0)), 0.0)
        matrix = matrix * scale * scale[:, None]
        if problem.settings.hunt_villegas:
            trend = cohort_trend(problem.objective)
            held = np.concatenate((np.zeros(len(matrix) - len(trend)), trend)) * scale
            across = np.eye(len(held)) - np.outer(held, held) / (held @ held)
            matrix = across @ matrix @ across
        values, vectors = np.linalg.eigh(matrix)
        values, vectors = values[-problem.npar :], vectors[:, -problem.npar :] * scale[:, None]
        return (vectors / values) @ vectors.T if values[0] > 1e-10 else None

    def _parameters(self, points: Floats) -> Parameters:
        """From changes to the base, (refits, unknowns), laid out as the information is: kt, then by age, then gc."""
        spec, base, count = self.problem.spec, self._base, len(points)
        factors, series = self._factors(points)
        ax, bx, kt = factors[:, 0], factors[:, 1:].transpose(0, 2, 1), series[:, 1:]
        if base.b0x is None or base.gc is None:
            return Parameters(ax, bx, kt)
        b0x, gc = self._cohort_term(points)
        return Parameters(ax, bx, kt, b0x if spec.free_cohort else np.tile(b0x, (count, 1)), gc)

    @cached_property
    def _base_factors(self) -> tuple[Floats, Floats]:
        base = self._base
        return np.vstack((base.ax, base.bx.T)), np.vstack((np.ones(base.kt.shape[1]), base.kt))

    def _factors(self, points: Floats) -> tuple[Floats, Floats]:
        """ax and each bx, (refits, 1 + terms, ages), and the 1 and each kt that they multiply, with years last."""
        spec, count, first = self.problem.spec, len(points), self._base.kt.size
        factors, series = (each[None].repeat(count, axis=0) for each in self._base_factors)
        series[:, 1:] += points[:, :first].reshape(count, *self._base.kt.shape)
        fitted = factors[:, 1 - spec.has_ax : 1 + spec.free_terms]
        fitted += points[:, first : first + fitted[0].size].reshape(fitted.shape)
        return factors, series

    def _cohort_term(self, points: Floats) -> tuple[Floats, Floats]:
        """b0x, which is one row for all the refits unless it is fitted, and gc."""
        b0x, gc = self._base.b0x, self._base.gc
        assert b0x is not None and gc is not None
        loading = b0x + points[:, -len(gc) - len(b0x) : -len(gc)] if self.problem.spec.free_cohort else b0x[None]
        return loading, gc + points[:, -len(gc) :]

    @cached_property
    def _diagonals(self) -> tuple[Ints, Ints]:
        """The cells in order of cohort, and where each cohort starts."""
        cohorts = cohort_positions(*self.problem.weighting.cells.shape).ravel()
        order = np.argsort(cohorts, kind="stable")
        return order, np.flatnonzero(np.diff(cohorts[order], prepend=-1))

    def _gradients(self, points: Floats, deaths: Floats, lives: Floats, before: _Cells | None) -> tuple[Floats, _Cells]:
        """Of the log-likelihood, (refits, unknowns), and the cells behind them. The cells `before` are used up.

        `lives` are the exposures, or under the logit link E + D/2. One point may stand for all the refits.
        """
        spec, count = self.problem.spec, len(deaths)
        factors, series = self._factors(points)
        predictor = factors.transpose(0, 2, 1) @ series
        if spec.cohort:
            b0x, gc = self._cohort_term(points)
            by_cell = np.lib.stride_tricks.sliding_window_view(gc, predictor.shape[-1], axis=1)[:, ::-1]
            predictor += by_cell if spec.flat_cohort else b0x[:, :, None] * by_cell
        cells = _cells_at(predictor, lives if spec.link is Link.LOG else None, before)
        if spec.link is Link.LOG:
            scores = deaths - cells.exponentials
        else:
            scores = deaths - lives * (cells.exponentials / (1 + cells.exponentials))
        parts = [factors[:, 1:] @ scores]
        parts += [scores @ series[:, row, :, None] for row in range(1 - spec.has_ax, 1 + spec.free_terms)]
        if spec.cohort:
            if spec.free_cohort:
                parts.append((scores * by_cell).sum(axis=2))
            if not spec.flat_cohort:
                scores *= b0x[:, :, None]
            order, starts = self._diagonals
            parts.append(np.add.reduceat(scores.reshape(count, -1).take(order, axis=1), starts, axis=1))
        return np.concatenate([part.reshape(count, -1) for part in parts], axis=1), cells

    def _iterate(self, deaths: Floats) -> tuple[Floats, Bools]:
        """Each refit stops at its own convergence, so that it does not depend on the others in its batch."""
        weighted, exposures, inverse = self.problem.weighting.cells, self.problem.experience.exposures, self._inverse
        assert exposures is not None and inverse is not None
        deaths, lives = deaths if weighted.all() else deaths * weighted, (exposures * weighted)[None]
        found, settled = np.zeros((len(deaths), len(inverse))), np.zeros(len(deaths), dtype=bool)
        possible = np.ones(len(deaths), dtype=bool)
        if self.problem.spec.link is Link.LOGIT:
            lives = lives + deaths / 2
            possible &= (deaths <= lives).all(axis=(1, 2))
        active, points, before = np.arange(len(deaths)), found.copy(), np.full(len(deaths), np.inf)
        cells = None
        for step in range(_MOST_STEPS):
            gradients, cells = self._gradients(points if step else points[:1], deaths, lives, cells)
            steps = gradients @ inverse
            points += steps
            lengths = np.einsum("ij,ij->i", gradients, steps)
            done = lengths < _SETTLED
            going, before, cells = ~done & (lengths < before), lengths, cells if step else None
            if going.all():
                continue
            found[active[done]], settled[active[done]] = points[done], True
            if not going.any():
                break
            active, deaths, points, before = active[going], deaths[going], points[going], before[going]
            lives = lives[going] if len(lives) > 1 else lives
            cells = cells and _Cells(cells.predictor[going], cells.exponentials[going])
        return found, settled & possible
