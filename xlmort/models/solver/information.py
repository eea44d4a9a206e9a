"""The information matrix of any model, assembled from row, column and diagonal sums, and the steps solved from it.

The unknowns form three groups, in this order: kt, term by term; the age parameters, kind by kind; and gc. Two years
never meet in one cell, nor two ages, nor two cohorts, so a group's own part of the matrix is a small block for each of
its members, held as (kinds, members, kinds). The years or the cohorts are therefore eliminated one by one, and only the
other two groups are solved together.
"""

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.models.solver.parameters import Parameters, cohort_sums
from xlmort.models.specs import ModelSpec


class Information:
    """At one point of the parameters. Given the cells' `scores` it is the observed information, else the expected."""

    def __init__(self, spec: ModelSpec, at: Parameters, weights: Floats, scores: Floats | None = None) -> None:
        self.spec, self.at, self._observed = spec, at, scores is not None
        (ages, years), terms, kinds = weights.shape, spec.terms, spec.age_parameters
        self._first_age = first_age = terms * years
        self._first_cohort = first_age + kinds * ages

        # The slopes of the predictor in each kind of age parameter, and those in each kt and gc times the weights.
        self._slopes = slopes = np.ones((kinds, ages if spec.free_cohort else 1, years))
        if spec.free_terms:
            slopes[spec.has_ax : spec.has_ax + spec.free_terms] = at.kt[: spec.free_terms, None]
        if spec.free_cohort:
            slopes[-1] = at.gc_by_cell
        by_age, by_period = slopes * weights, at.bx.T[:, :, None] * weights

        self._period = by_period.transpose(0, 2, 1) @ at.bx
        self._age = np.einsum("iat,jat->iaj", by_age, slopes) if spec.free_cohort else by_age @ slopes[:, 0].T
        age_period = slopes[:, :, None] * by_period.transpose(1, 0, 2)
        if scores is not None:
            for term in range(spec.free_terms):
                age_period[spec.has_ax + term, :, term] -= scores
        self._age_period = age_period.reshape(kinds * ages, first_age)

        cohorts = 0 if at.gc is None else len(at.gc)
        self._cohort, self._with_cohorts = np.zeros((1, 0, 1)), np.zeros((self._first_cohort, cohorts))
        if at.b0x is not None:
            if not spec.flat_cohort:
                loading = at.b0x[:, None]
                by_age, by_period, weights = by_age * loading, by_period * loading, weights * loading**2
            if scores is not None and spec.free_cohort:
                by_age[-1] -= scores
            self._cohort = cohort_sums(weights)[None, :, None]
            # A year on is a cohort later, and an age up is a cohort earlier.
            _lay(self._with_cohorts, by_period, ages - 1, (years * cohorts, -1, cohorts + 1))
            _lay(self._with_cohorts, by_age, first_age * cohorts + ages - 1, (ages * cohorts, cohorts - 1, 1))

    def gradient(self, scores: Floats) -> Floats:
        """The cells' scores summed for each unknown."""
        spec, at = self.spec, self.at
        by_age = (self._slopes * scores).sum(axis=2) if spec.free_cohort else self._slopes[:, 0] @ scores.T
        parts = [(at.bx.T @ scores).ravel(), by_age.ravel()]
        if at.b0x is not None:
            parts.append(cohort_sums(scores if spec.flat_cohort else scores * at.b0x[:, None]))
        return np.concatenate(parts)

    def matrix(self) -> Floats:
        own = _joined(self._period, self._age_period.T, self._age)
        return np.block([[own, self._with_cohorts], [self._with_cohorts.T, np.diag(self._cohort.ravel())]])

    def rank(self) -> int:
        """Of the expected information. If a year's own indices are not determined, it is only a lower bound."""
        period = self._period.transpose(1, 0, 2)
        diagonals = np.einsum("tii->ti", period)
        rank, rest = _rank(period, diagonals), _joined(self._age, self._with_cohorts[self._first_age :], self._cohort)
        if rank < diagonals.any(axis=1).sum() * self.spec.terms or not len(rest):
            return rank
        cross = self._years_eliminated(np.zeros(self._first_age), 0.0)[1][:, :-1]
        return rank + _rank(rest - cross.T @ cross, np.diagonal(rest))

    def solve(self, gradient: Floats, damping: float, held: Floats | None = None) -> Floats:
        """The step, with the diagonal raised by the fraction `damping`. The step in gc is orthogonal to `held`.

        Raises LinAlgError if the observed information is not positive definite, as its step could lead to a saddle.
        """
        if self._cohort.size > self._first_age and not self._observed:
            return self._solve_by_cohort(gradient, damping, held)
        return self._solve_by_year(gradient, damping, held)

    def _solve_by_cohort(self, gradient: Floats, damping: float, held: Floats | None) -> Floats:
        scale = _raised(self._cohort.ravel(), damping) ** -0.5
        cross, own = self._with_cohorts * scale, gradient[self._first_cohort :] * scale
        if held is not None:
            unit = held * scale / np.linalg.norm(held * scale)
            cross -= (cross @ unit)[:, None] * unit
            own -= (own @ unit) * unit
        reduced = _joined(self._period, self._age_period.T, self._age)
        _raise_diagonal(reduced, damping)
        reduced -= cross @ cross.T
        rest = np.linalg.solve(reduced.T, gradient[: self._first_cohort] - cross @ own)
        return np.concatenate((rest, (own - rest @ cross) * scale))

    def _solve_by_year(self, gradient: Floats, damping: float, held: Floats | None) -> Floats:
        roots, whitened = self._years_eliminated(gradient[: self._first_age], damping)
        cross, period, rest = whitened[:, :-1], whitened[:, -1], gradient[self._first_age :]
        if len(rest):
            reduced = _joined(self._age, self._with_cohorts[self._first_age :], self._cohort)
            stiffness = _stiffness(self._idle_directions(), reduced.diagonal()) if self._observed else None
            border = None if held is None else np.concatenate((np.zeros(len(rest) - len(held)), held))
            limit = None if border is None or stiffness is None else _stiffness(border[None], reduced.diagonal())
            _raise_diagonal(reduced, damping)
            reduced -= cross.T @ cross
            if stiffness is not None:
                reduced += stiffness
                np.linalg.cholesky(reduced.T if limit is None else reduced + limit)
            rest = _solve_orthogonally(reduced, rest - period @ cross, border)
            period = period - cross @ rest
        period = period.reshape(self.at.kt.shape)
        for term in reversed(range(len(period))):
            for later in range(term + 1, len(period)):
                period[term] -= roots[term, :, later] * period[later]
            period[term] /= roots[term, :, term]
        return np.concatenate((period.ravel(), rest))

    def _years_eliminated(self, gradient: Floats, damping: float) -> tuple[Floats, Floats]:
        """Cholesky's method on all the years at once: the upper root U of each year's block, and the rest of the rows
        of kt, with their `gradient` as a last column, solved against U'."""
        terms, years = self.at.kt.shape
        parts = self._period, self._age_period.T, self._with_cohorts[: self._first_age], gradient[:, None]
        rows = np.concatenate([part.reshape(terms, years, part.shape[-1]) for part in parts], axis=2)
        pivots = np.einsum("iti->it", rows[:, :, :terms])
        pivots[:] = _raised(pivots, damping)
        for term in range(terms):
            row = rows[term]
            row *= pivots[term, :, None] ** -0.5
            for later in range(term + 1, terms):
                rows[later] -= row[:, later, None] * row
        return rows[:, :, :terms], rows.reshape(terms * years, rows.shape[-1])[:, terms:]

    def _idle_directions(self) -> Floats:
        """The changes of scale and level that leave a bilinear model's predictor as it is, without their part in kt."""
        spec, at = self.spec, self.at
        changes: list[tuple[int, Floats, Floats | float]] = [
            (kind, loading, 0.0) for loading in at.bx.T for kind in range(spec.has_ax + spec.free_terms)
        ]
        if at.b0x is not None and at.gc is not None:
            if spec.has_ax:
                changes.append((0, at.b0x, -1.0))
            if spec.free_cohort:
                changes.append((spec.age_parameters - 1, at.b0x, -at.gc))
        ages, size = len(at.ax), self._first_cohort - self._first_age
        directions = np.zeros((len(changes), size + self._cohort.size))
        for direction, (kind, by_age, gc) in zip(directions, changes, strict=True):
            direction[kind * ages : (kind + 1) * ages], direction[size:] = by_age, gc
        return directions

    def moved(self, step: Floats) -> Parameters:
        spec, at = self.spec, self.at
        by_age = step[self._first_age : self._first_cohort].reshape(spec.age_parameters, len(at.ax))
        return Parameters(
            at.ax + by_age[0] if spec.has_ax else at.ax,
            at.bx + by_age[spec.has_ax : spec.has_ax + spec.free_terms].T if spec.free_terms else at.bx,
            at.kt + step[: self._first_age].reshape(at.kt.shape),
            at.b0x + by_age[-1] if spec.free_cohort and at.b0x is not None else at.b0x,
            None if at.gc is None else at.gc + step[self._first_cohort :],
        )


def _lay(matrix: Floats, values: Floats, first: int, strides: tuple[int, int, int]) -> None:
    """Write `values` into the flattened matrix from position `first`, moving by a stride along each of their axes."""
    if values.size:
        size, (i, j, k) = matrix.itemsize, strides
        np.ndarray(values.shape, matrix.dtype, matrix, first * size, (i * size, j * size, k * size))[:] = values


def _joined(first: Floats, cross: Floats, second: Floats) -> Floats:
    """The symmetric matrix of two groups, from the blocks of each and the part that joins them."""
    split, size = len(cross), sum(cross.shape)
    matrix = np.zeros((size, size))
    matrix[:split, split:], matrix[split:, :split] = cross, cross.T
    for start, blocks in ((0, first), (split, second)):
        members = blocks.shape[1]
        _lay(matrix, blocks, start * (size + 1), (members * size, size + 1, members))
    return matrix


def _raised(diagonal: Floats, damping: float) -> Floats:
    """A parameter that no weighted cell involves gets 1 on the diagonal, and so stays where it is."""
    return diagonal * (1 + damping) + (diagonal == 0)


def _raise_diagonal(matrix: Floats, damping: float) -> None:
    diagonal = matrix.ravel()[:: len(matrix) + 1]
    diagonal[:] = _raised(diagonal, damping)


def _stiffness(directions: Floats, diagonal: Floats) -> Floats:
    """Curvature along these directions, of the size that the diagonal has."""
    pulls = directions * diagonal
    return pulls.T @ (pulls / (pulls * directions).sum(axis=1, keepdims=True))


def _solve_orthogonally(matrix: Floats, right: Floats, border: Floats | None) -> Floats:
    """The best step that is orthogonal to `border`, by a Lagrange multiplier."""
    size = len(right)
    if border is not None:
        bordered = np.zeros((size + 1, size + 1))
        bordered[:size, :size], bordered[:size, size], bordered[size, :size] = matrix, border, border
        matrix, right = bordered, np.append(right, 0.0)
    return np.asarray(np.linalg.solve(matrix.T, right)[:size], dtype=np.float64)


def _rank(matrices: Floats, diagonals: Floats) -> int:
    scale = 1 / np.sqrt(np.where(diagonals > 0, diagonals, 1.0))
    return int((np.linalg.eigvalsh(matrices * scale[..., None] * scale[..., None, :]) > 1e-12).sum())
