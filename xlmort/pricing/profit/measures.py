"""Measures of profit signatures, each a row that runs from issue in steps, of which there are `steps` a year."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from xlmort.core.arrays import Bools, Floats, Ints

LOWEST_RETURN, HIGHEST_RETURN = -0.5, 1000.0
_BLOCK = 12
_FEW_ROWS, _FINE_GRID, _COARSE_GRID = 50, 1024, 96


@dataclass(frozen=True, eq=False)
class Crossings:
    """Each place where the value of a signature changes sign as the force of interest rises, in order by row.

    It lies between `low` and `high`, near `guess`. The value `falls` there if it goes from profit to loss.
    """

    rows: Ints
    low: Floats
    high: Floats
    guess: Floats
    falls: Bools

    def only(self, kept: Bools) -> "Crossings":
        return Crossings(self.rows[kept], self.low[kept], self.high[kept], self.guess[kept], self.falls[kept])


@lru_cache(maxsize=2)
def _grid(length: int, steps: int, points: int) -> tuple[Floats, Floats]:
    """Forces of interest that lie closest around 0, and their discount factors, of shape (times, forces)."""
    scale = 0.08
    low, high = (math.asinh(math.log1p(rate) / scale) for rate in (LOWEST_RETURN, HIGHEST_RETURN))
    forces = scale * np.sinh(np.linspace(low, high, points))
    exponents = np.multiply.outer(np.arange(length) / steps, -forces)
    return forces, np.exp(np.maximum(exponents, -500.0))  # smaller numbers are slow to multiply


def crossings(signatures: Floats, steps: int, fine: bool = True) -> Crossings:
    forces, factors = _grid(signatures.shape[1], steps, _FINE_GRID if fine else _COARSE_GRID)
    values = signatures @ factors
    gains = values > 0
    rows, places = np.nonzero(gains[:, :-1] != gains[:, 1:])
    before, after, low, high = values[rows, places], values[rows, places + 1], forces[places], forces[places + 1]
    return Crossings(rows, low, high, low + (high - low) * before / (before - after), gains[rows, places])


def rates_at(found: Crossings, signatures: Floats, steps: int) -> Floats:
    """The yearly rate of each crossing, by Newton's method kept within its bounds.

    A discount factor is that of a block of steps times that of a step within it, which saves most exponentials.
    """
    blocks = math.ceil(signatures.shape[1] / _BLOCK)
    profits = np.zeros((len(found.rows), blocks * _BLOCK))
    profits[:, : signatures.shape[1]] = signatures[found.rows]
    profits = profits.reshape(-1, blocks, _BLOCK)
    within, starts = np.arange(_BLOCK) / steps, np.arange(blocks) * _BLOCK / steps
    force, low, high = found.guess, found.low, found.high
    for _ in range(60):
        inner, outer = (np.exp(np.multiply.outer(-force, times)) for times in (within, starts))
        by_step = (np.stack((outer, outer * starts), axis=1) @ profits) * inner[:, None]
        value, slope = by_step[:, 0].sum(axis=1), -by_step[:, 1].sum(axis=1) - by_step[:, 0] @ within
        too_low = (value > 0) == found.falls
        low, high = np.where(too_low, force, low), np.where(too_low, high, force)
        with np.errstate(divide="ignore", invalid="ignore"):
            newton = force - value / slope
        inside = (newton >= low - 1e-14) & (newton <= high + 1e-14)
        force, last = np.where(inside, newton, (low + high) / 2), force
        if (np.abs(force - last) < np.where(inside, 1e-8, 1e-14)).all():  # a Newton step leaves about its square
            break
    return np.expm1(force)


def internal_rates(signatures: Floats, steps: int, policies: int = 1) -> tuple[Floats, Ints, Bools]:
    """For each row: the IRR or NaN, how many rates give a value of 0, and whether the IRR is the cost of a loan.

    Of several rates, the IRR is the only one above which profit turns to loss. A loan has its profits before its
    losses. The search is finer if there are few `policies` in all.
    """
    found, size = crossings(signatures, steps, policies <= _FEW_ROWS), len(signatures)
    counts, falls = np.bincount(found.rows, minlength=size), np.bincount(found.rows[found.falls], minlength=size)
    chosen = found.only((counts[found.rows] == 1) | (found.falls & (falls[found.rows] == 1)))
    rates = np.full(size, np.nan)
    rates[chosen.rows] = rates_at(chosen, signatures, steps)
    return rates, counts, (counts == 1) & (falls == 0)


def paybacks(discounted: Floats, steps: int) -> Floats:
    """The years until the sum of the discounted profits is never again below 0, or NaN if it ends below."""
    sums = np.cumsum(discounted, axis=1)
    short = sums < 1e-9 * sums.min(axis=1, keepdims=True).clip(max=0.0)
    after_last = np.where(short.any(axis=1), short.shape[1] - short[:, ::-1].argmax(axis=1), 0)
    return np.where(short[:, -1], np.nan, after_last / steps)


def strains(signatures: Floats, steps: int) -> Floats:
    """The deepest that the sum of the profits falls, from issue to the end of the first year."""
    return np.maximum(-np.cumsum(signatures[:, : steps + 1], axis=1).min(axis=1), 0.0)
