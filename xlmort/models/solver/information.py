"""The information matrix of any model, assembled from row, column and diagonal sums, and the steps solved from it.

The unknowns form three groups, in this order: kt, term by term; the age parameters, kind by kind; and gc. Two years
never meet in one cell, nor two ages, nor two cohorts, so a group's own part of the matrix is a small block for each of
its members, held as (kinds, kinds, members). The years or the cohorts are therefore eliminated one by one, and only the
other two groups are solved together.
"""

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.models.solver.parameters import Parameters, cohort_sums
from xlmort.models.specs import ModelSpec

_LEAST_PIVOT = 1e-100
_NO_KINDS, _NO_MEMBERS = np.empty((0, 0, 0)), np.empty((1, 1, 0))  # the blocks of a group that a model lacks


class Information:
    """At one point of the parameters. Given the cells' `scores` it is the observed information, else the expected."""

    def __init__(self, spec: ModelSpec, at: Parameters, weights: Floats, scores: Floats | None = None) -> None:
        self.spec, self.at, self._weights, self._scores = spec, at, weights, scores
        (ages, years), terms, kinds = weights.shape, spec.terms, spec.age_parameters
        self._first_age, self._first_cohort = terms * years, terms * years + kinds * ages
        self._cohorts = 0 if at.gc is None else len(at.gc)
        loadings = at.bx.T.copy()
        products = (loadings[:, None] * loadings).reshape(terms * terms, ages)
        self._period = products.dot(weights).reshape(terms, terms, years)
        self._age, self._cohort = _NO_KINDS, _NO_MEMBERS
        self._age_cohort = np.zeros((kinds * ages, self._cohorts))
        if at.b0x is not None:
            self._cohort = cohort_sums(weights if spec.flat_cohort else weights * at.b0x[:, None] ** 2)[None, None]
        if not kinds:
            return
        self._slopes = slopes = np.ones((kinds, ages if spec.free_cohort else 1, years))  # of the predictor
        if spec.free_terms:
            slopes[spec.has_ax : spec.has_ax + spec.free_terms, :] = at.kt[: spec.free_terms, None]
        if spec.free_cohort:
            slopes[-1] = at.gc_by_cell
        by_age = slopes * weights
        if spec.free_cohort:
            self._age = np.einsum("iat,jat->ija", by_age, slopes)
        else:
            self._age = slopes[:, 0] @ by_age.transpose(0, 2, 1)
        if at.b0x is not None:
            shared = by_age if spec.flat_cohort else by_age * at.b0x[:, None]
            if scores is not None and spec.free_cohort:
                shared[-1] -= scores
            _lay(self._age_cohort, shared, ages - 1, (ages * self._cohorts, self._cohorts - 1, 1))

    def gradient(self, scores: Floats) -> Floats:
        """The cells' scores summed for each unknown."""
        spec, at = self.spec, self.at
        parts = [at.bx.T.dot(scores).ravel()]
        if spec.age_parameters:
            by_age = (self._slopes * scores).sum(axis=2) if spec.free_cohort else self._slopes[:, 0].dot(scores.T)
            parts.append(by_age.ravel())
        if at.b0x is not None:
            parts.append(cohort_sums(scores if spec.flat_cohort else scores * at.b0x[:, None]))
        return np.concatenate(parts)

    def _with_period(self, mixing: Floats | None = None) -> Floats:
        """(kt, the other unknowns) What joins them. `mixing`, (terms, terms, years), combines a year's rows."""
        spec, at, (ages, years) = self.spec, self.at, self._weights.shape
        by_age = self._first_cohort - self._first_age
        size = by_age + self._cohorts
        loaded = self._weights * (at.bx.T[:, :, None] if mixing is None else at.bx @ mixing)  # (terms, ages, years)
        matrix = np.zeros((self._first_age, size))
        if by_age:
            shared = self._slopes[:, None] * loaded
            if self._scores is not None:
                unit = np.eye(spec.terms)[:, :, None] if mixing is None else mixing
                for term in range(spec.free_terms):
                    shared[spec.has_ax + term] -= unit[:, term, None] * self._scores
            _lay(matrix, shared, 0, (ages, years * size, 1, size))
        if at.b0x is not None:  # a year on is a cohort later, and an age up is a cohort earlier
            shared = loaded if spec.flat_cohort else loaded * at.b0x[:, None]
            _lay(matrix, shared, by_age + ages - 1, (years * size, -1, size + 1))
        return matrix

    def matrix(self) -> Floats:
        cross, period = self._with_period(), np.zeros((self._first_age, self._first_age))
        _lay_blocks(period, self._period, 0)
        return np.block([[period, cross], [cross.T, _joined(self._age, self._age_cohort, self._cohort)]])

    def rank(self) -> int:
        """Of the expected information. If a year's own indices are not determined, it is only a lower bound."""
        period = self._period.transpose(2, 0, 1)
        diagonals = np.einsum("tii->ti", period)
        rank, rest = _rank(period, diagonals), _joined(self._age, self._age_cohort, self._cohort)
        if rank < diagonals.any(axis=1).sum() * self.spec.terms or not len(rest):
            return rank
        cross = self._with_period(_inverse_roots(self._period, 0.0))
        return rank + _rank(rest - cross.T @ cross, np.diagonal(rest))

    def solve(self, gradient: Floats, damping: float, held: Floats | None = None) -> Floats:
        """The step, with the diagonal raised by the fraction `damping`. The step in gc is orthogonal to `held`.

        Raises LinAlgError if the observed information is not positive definite, as its step could lead to a saddle.
        """
        if self._cohorts > self._first_age and self._scores is None:
            return self._solve_by_cohort(gradient, damping, held)
        return self._solve_by_year(gradient, damping, held)

    def _solve_by_cohort(self, gradient: Floats, damping: float, held: Floats | None) -> Floats:
        with_period, by_age = self._with_period(), len(self._age_cohort)
        scale = _raised(self._cohort[0, 0], damping) ** -0.5
        cross, own = np.concatenate((with_period[:, by_age:], self._age_cohort)), gradient[self._first_cohort :] * scale
        cross *= scale
        if held is not None:
            unit = held * scale / np.linalg.norm(held * scale)
            cross -= (cross @ unit)[:, None] * unit
            own -= (own @ unit) * unit
        reduced = _joined(self._period, with_period[:, :by_age], self._age)
        _raise_diagonal(reduced, damping)
        reduced -= cross @ cross.T
        rest = _solve_orthogonally(reduced, gradient[: self._first_cohort] - cross.dot(own), None)
        return np.concatenate((rest, (own - rest.dot(cross)) * scale))

    def _solve_by_year(self, gradient: Floats, damping: float, held: Floats | None) -> Floats:
        roots, rest = _inverse_roots(self._period, damping), gradient[self._first_age :]
        period = _times(roots, gradient[: self._first_age])
        if len(rest):
            cross, reduced = self._with_period(roots), _joined(self._age, self._age_cohort, self._cohort)
            diagonal = reduced.diagonal().copy()
            border = None if held is None else np.concatenate((np.zeros(len(rest) - len(held)), held))
            _raise_diagonal(reduced, damping)
            reduced -= cross.T @ cross
            if self._scores is not None:
                reduced += _stiffness(self._idle_directions(), diagonal)
                np.linalg.cholesky(reduced.T if border is None else reduced + _stiffness(border[None], diagonal))
            rest = _solve_orthogonally(reduced, rest - period.dot(cross), border)
            period -= cross.dot(rest)
        return np.concatenate((_times(roots.swapaxes(0, 1), period), rest))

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
        directions = np.zeros((len(changes), size + self._cohorts))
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


def _inverse_roots(blocks: Floats, damping: float) -> Floats:
    """The lower triangular R for which R B R' = I, for each block B with its diagonal raised.

    It is Cholesky's method on all the blocks at once, which at these sizes is many times quicker than LAPACK's loop.
    """
    kinds, _, members = blocks.shape
    if kinds == 1:
        return _raised(blocks, damping) ** -0.5
    if kinds == 2:
        roots = np.zeros(blocks.shape)
        first, second = _raised(blocks[0, 0], damping), _raised(blocks[1, 1], damping)
        ratio = blocks[0, 1] / first
        roots[0, 0], roots[1, 1] = first**-0.5, (second - ratio * blocks[0, 1]) ** -0.5
        roots[1, 0] = -ratio * roots[1, 1]
        return roots
    rows = np.zeros((kinds, 2 * kinds, members))  # each block beside the identity
    rows[:, :kinds] = blocks
    flat, step = rows.reshape(2 * kinds * kinds, members), 2 * kinds + 1
    flat[::step], flat[kinds::step] = _raised(flat[::step], damping), 1.0
    for kind, row in enumerate(rows):
        row /= np.sqrt(row[kind])
        if kind + 1 < kinds:
            rows[kind + 1 :] -= row[kind + 1 : kinds, None] * row
    return rows[:, kinds:]


def _times(blocks: Floats, vector: Floats) -> Floats:
    """The product of a group's blocks with a vector of its unknowns."""
    if len(blocks) == 1:
        return blocks[0, 0] * vector
    return np.add.reduce(blocks * vector.reshape(blocks.shape[1:]), axis=1).ravel()


def _lay(matrix: Floats, values: Floats, first: int, strides: tuple[int, ...]) -> None:
    """Write `values` into the flattened matrix from position `first`, moving by a stride along each of their axes."""
    if values.size:
        size = matrix.itemsize
        np.ndarray(values.shape, matrix.dtype, matrix, first * size, [each * size for each in strides])[:] = values


def _lay_blocks(matrix: Floats, blocks: Floats, start: int) -> None:
    size, (kinds, _, members) = len(matrix), blocks.shape
    if kinds == 1:
        matrix.ravel()[:: size + 1][start : start + members] = blocks[0, 0]
    elif kinds:
        _lay(matrix, blocks, start * (size + 1), (members * size, members, size + 1))


def _joined(first: Floats, cross: Floats, second: Floats) -> Floats:
    """The symmetric matrix of two groups, from the blocks of each and the part that joins them."""
    split, size = len(cross), sum(cross.shape)
    matrix = np.zeros((size, size))
    if cross.size:
        matrix[:split, split:], matrix[split:, :split] = cross, cross.T
    _lay_blocks(matrix, first, 0)
    _lay_blocks(matrix, second, split)
    return matrix


def _raised(diagonal: Floats, damping: float) -> Floats:
    """A parameter that no weighted cell involves has zeros for its row, and with a pivot it stays where it is."""
    return diagonal * (1 + damping) + _LEAST_PIVOT


def _raise_diagonal(matrix: Floats, damping: float) -> None:
    diagonal = matrix.ravel()[:: len(matrix) + 1]
    diagonal[:] = _raised(diagonal, damping)


def _stiffness(directions: Floats, diagonal: Floats) -> Floats:
    """Curvature along these directions, of the size that the diagonal has."""
    pulls = directions * diagonal
    return pulls.T.dot(pulls / (pulls * directions).sum(axis=1, keepdims=True))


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
