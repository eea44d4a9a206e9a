"""Refitting one model to thousands of sets of deaths that differ only by chance.

Every refit starts at the base fit and reuses the inverse of its information, so a step costs one pass over the cells
and one product of small matrices. Each one's convergence is checked, and any unsettled go to the full fitter.
"""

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
        size = self.batch_size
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
        (ages, terms), years = base.bx.shape, base.kt.shape[1]
        first, last = years * terms, years * terms + ages * spec.age_parameters
        period, by_age, gc = points[:, :first], points[:, first:last], points[:, last:]
        by_age = by_age.reshape(count, ages, spec.age_parameters)
        bx = np.repeat(base.bx[None], count, axis=0)
        bx[:, :, : spec.free_terms] += by_age[:, :, spec.has_ax : spec.has_ax + spec.free_terms]
        ax = base.ax + (by_age[:, :, 0] if spec.has_ax else np.zeros((count, 1)))
        kt = base.kt + period.reshape(count, years, terms).transpose(0, 2, 1)
        if base.b0x is None or base.gc is None:
            return Parameters(ax, bx, kt)
        b0x = base.b0x + (by_age[:, :, -1] if spec.free_cohort else np.zeros((count, 1)))
        return Parameters(ax, bx, kt, b0x, base.gc + gc)

    @cached_property
    def _diagonals(self) -> tuple[Ints, Ints]:
        """The cells in order of cohort, and where each cohort starts."""
        cohorts = cohort_positions(*self.problem.weighting.cells.shape).ravel()
        order = np.argsort(cohorts, kind="stable")
        return order, np.flatnonzero(np.diff(cohorts[order], prepend=-1))

    def _gradients(self, points: Floats, deaths: Floats, lives: Floats) -> Floats:
        """Of the log-likelihood, (refits, unknowns). `lives` are the exposures, or under the logit link E + D/2.

        One point may stand for all the refits.
        """
        spec, at, count = self.problem.spec, self._parameters(points), len(deaths)
        series = np.concatenate((np.ones((len(points), 1, at.kt.shape[-1])), at.kt), axis=1)
        cells = np.concatenate((at.ax[:, :, None], at.bx), axis=2) @ series
        if at.gc is not None and at.b0x is not None:
            by_cell = np.lib.stride_tricks.sliding_window_view(at.gc, cells.shape[-1], axis=1)[:, ::-1]
            cells += by_cell if (at.b0x == 1).all() else at.b0x[:, :, None] * by_cell
        np.exp(cells, out=cells)
        if spec.link is Link.LOGIT:
            cells /= 1 + cells
        spare = cells if len(points) == count else None
        scores = np.subtract(deaths, np.multiply(cells, lives, out=spare), out=spare)
        by_age = scores @ series[:, 1 - spec.has_ax : 1 + spec.free_terms].transpose(0, 2, 1)
        parts = [scores.transpose(0, 2, 1) @ at.bx, by_age]
        if at.b0x is not None:
            if spec.free_cohort:
                parts[1] = np.concatenate((by_age, (scores * by_cell).sum(axis=2, keepdims=True)), axis=2)
            if (at.b0x != 1).any():
                scores *= at.b0x[:, :, None]
            order, starts = self._diagonals
            parts.append(np.add.reduceat(scores.reshape(count, -1).take(order, axis=1), starts, axis=1))
        return np.concatenate([part.reshape(count, -1) for part in parts], axis=1)

    def _iterate(self, deaths: Floats) -> tuple[Floats, Bools]:
        """Each refit stops at its own convergence, so that it does not depend on the others in its batch."""
        cells, exposures, inverse = self.problem.weighting.cells, self.problem.experience.exposures, self._inverse
        assert exposures is not None and inverse is not None
        deaths, lives = deaths if cells.all() else deaths * cells, (exposures * cells)[None]
        found, settled = np.zeros((len(deaths), len(inverse))), np.zeros(len(deaths), dtype=bool)
        possible = np.ones(len(deaths), dtype=bool)
        if self.problem.spec.link is Link.LOGIT:
            lives = lives + deaths / 2
            possible &= (deaths <= lives).all(axis=(1, 2))
        active, points, before = np.arange(len(deaths)), found.copy(), np.full(len(deaths), np.inf)
        for step in range(_MOST_STEPS):
            gradients = self._gradients(points if step else points[:1], deaths, lives)
            steps = gradients @ inverse
            points += steps
            lengths = np.einsum("ij,ij->i", gradients, steps)
            done = lengths < _SETTLED
            found[active[done]], settled[active[done]] = points[done], True
            going, before = ~done & (lengths < before), lengths
            if not going.any():
                break
            if not going.all():
                active, deaths, points, before = active[going], deaths[going], points[going], before[going]
                lives = lives[going] if len(lives) > 1 else lives
        return found, settled & possible
