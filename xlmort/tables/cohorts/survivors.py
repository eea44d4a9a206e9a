"""Rates from the survivors of each generation."""

import numpy as np

from xlmort.core.axes import LIMITING_AGE
from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface


def generation_rates(survivors: Surface) -> Surface:
    """q(x, t) = 1 - l(x + 1, t + 1) / l(x, t), from lx with each generation on a diagonal.

    After the limiting age, or after a negligible lx at a last age of 100 or more, nobody survives.
    """
    lx, ages = survivors.values, survivors.ages
    later = np.full(lx.shape, np.nan)
    later[:-1, :-1] = lx[1:, 1:]
    if ages.ends_open and not ages.open:
        later[-1] = np.where((ages.last >= LIMITING_AGE) | (lx[-1] < 1e-6 * np.nanmax(lx)), 0.0, np.nan)
    if (rising := later > lx).any():
        row, column = np.argwhere(rising)[0]
        born = survivors.years.starts[column] - ages.starts[row]
        raise InputError(f"has lx rising after age {ages.labels[row]} for those born in {born}. Survivors only fall.")
    return survivors.with_values(1 - later / np.where(lx > 0, lx, np.nan), Measure.QX)
