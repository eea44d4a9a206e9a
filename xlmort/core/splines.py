"""B-splines on equally spaced knots, and difference penalties (Eilers and Marx's P-splines)."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from xlmort.core.arrays import Floats


@dataclass(frozen=True)
class Splines:
    """The B-splines that cover `intervals` equal steps from `left`."""

    left: float
    step: float
    intervals: int
    degree: int = 3

    @classmethod
    def over(cls, first: float, last: float, intervals: int, degree: int = 3, margin: float = 0.01) -> "Splines":
        """On a range widened at both ends by `margin` of its length, as MortalitySmooth and ungroup do."""
        pad = margin * (last - first)
        return cls(first - pad, (last - first + 2 * pad) / intervals, intervals, degree)

    def __len__(self) -> int:
        return self.intervals + self.degree

    @property
    def right(self) -> float:
        return self.left + self.step * self.intervals

    @property
    def knots(self) -> Floats:
        """All the knots, with the `degree` outer ones at each end."""
        return self.left + self.step * np.arange(-self.degree, self.intervals + self.degree + 1.0)

    def extended(self, before: int, after: int) -> "Splines":
        """The same knots, with further intervals on each side."""
        return replace(self, left=self.left - before * self.step, intervals=self.intervals + before + after)

    def basis(self, points: ArrayLike) -> Floats:
        """Each spline at each point, (points, splines). Every row sums to 1."""
        steps = (np.asarray(points, dtype=np.float64) - self.left) / self.step
        if (steps < -1e-9).any() or (steps > self.intervals + 1e-9).any():
            raise ValueError(f"points outside the splines' range {self.left:g} to {self.right:g}")
        interval = np.clip(np.floor(steps), 0, self.intervals - 1).astype(np.int64)[:, None]
        within = steps[:, None] - interval
        live = np.ones_like(within)
        for degree in range(1, self.degree + 1):  # de Boor's recursion on the splines that are not zero here
            rising = live * (within + np.arange(degree - 1, -1, -1)) / degree
            edge = np.zeros_like(within)
            live = np.hstack([live - rising, edge]) + np.hstack([edge, rising])
        basis = np.zeros((len(steps), len(self)))
        np.put_along_axis(basis, interval + np.arange(self.degree + 1), live, axis=1)
        return basis


def differences(size: int, order: int = 2) -> Floats:
    """D, (size - order, size): D a holds the differences of that order of the coefficients a."""
    return np.diff(np.eye(size), order, axis=0)


def difference_penalty(size: int, order: int = 2) -> Floats:
    """D'D, (size, size): a'D'D a is the sum of the squared differences."""
    matrix = differences(size, order)
    return matrix.T @ matrix
