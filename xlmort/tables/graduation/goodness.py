"""The usual tests of a graduation, on actual and expected deaths in order of age."""

import math

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError

FEWEST_EXPECTED = 5.0


def _pooled(actual: Floats, expected: Floats) -> tuple[Floats, Floats]:
    """Neighbouring ages joined until each cell expects five deaths."""
    starts, total = [0], 0.0
    for i, value in enumerate(expected.tolist()):
        total += value
        if total >= FEWEST_EXPECTED:
            starts.append(i + 1)
            total = 0.0
    firsts = starts[:-1] or [0]  # what is left over joins the last cell
    return np.add.reduceat(actual, firsts), np.add.reduceat(expected, firsts)


def _runs_p(runs: int, positive: int, negative: int) -> float:
    """The exact chance of this many runs or fewer (Wald and Wolfowitz)."""
    if not positive or not negative:
        return 1.0

    def ways(first: int, second: int) -> int:
        return math.comb(positive - 1, first - 1) * math.comb(negative - 1, second - 1)

    total = sum(ways(r // 2, r - r // 2) + ways(r - r // 2, r // 2) for r in range(2, runs + 1))
    return total / math.comb(positive + negative, positive)


def graduation_tests(actual: Floats, expected: Floats, parameters: float) -> dict[str, float]:
    """Statistics and p-values by name. A small p rejects the rates; `parameters` is how many were fitted.

    The chi-square test needs a degree of freedom, and is NaN without one.
    """
    from scipy.special import bdtr, chdtrc

    actual, expected = _pooled(actual, expected)
    cells = len(actual)
    if cells < 3:
        raise InputError(
            f"the data makes {cells} cells that expect {FEWEST_EXPECTED:g} deaths or more, too few to test. "
            "Give more ages or years."
        )
    z = (actual - expected) / np.sqrt(expected)
    signs = np.sign(z[np.abs(z) > 1e-9])
    positive, negative = int((signs > 0).sum()), int((signs < 0).sum())
    runs = int((np.diff(signs) != 0).sum()) + bool(len(signs))
    chi_square, centred = float(z @ z), z - z.mean()
    serial = float(centred[1:] @ centred[:-1] / (centred @ centred)) if centred @ centred > 1e-12 else 0.0
    cumulative = float((actual - expected).sum() / math.sqrt(expected.sum()))
    return {
        "cells": cells,
        "chi_square": chi_square,
        "degrees_of_freedom": cells - parameters,
        "chi_square_p": float(chdtrc(cells - parameters, chi_square)) if cells - parameters >= 1 else math.nan,
        "positive": positive,
        "negative": negative,
        "signs_p": min(1.0, 2 * float(bdtr(min(positive, negative), positive + negative, 0.5))),
        "runs": runs,
        "runs_p": _runs_p(runs, positive, negative),
        "serial_correlation": serial,
        "serial_p": math.erfc(serial * math.sqrt(cells / 2)) / 2,
        "cumulative_deviation": cumulative,
        "cumulative_p": math.erfc(abs(cumulative) / math.sqrt(2)),
        "largest_deviation": float(z[np.abs(z).argmax()]),
    }
