"""A cohort's single years of age, from a matrix in age groups."""

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.core.surface import CERTAIN_DEATH, Measure, Surface
from xlmort.tables.intervals import (
    Conversion,
    Method,
    decay_for,
    force_of,
    mean_fraction,
    probabilities,
    probability_of,
    share_dead,
    years_lived,
    years_lived_given_q,
)


def single_years(
    matrix: Surface, attained: Ints, rows: Ints, columns: Ints, conversion: Conversion, factor: float
) -> tuple[Floats, Floats]:
    """q and a at each attained age, as the period table of that calendar year splits the group that holds it.

    So on rates that never change, a cohort has exactly the period table.
    """
    ages, steps = matrix.ages, np.arange(len(rows))
    blank = np.isnan(matrix.values[rows, columns])
    values = np.nan_to_num(matrix.values.T[columns])
    if matrix.measure is Measure.MX:
        forces = np.minimum(np.where(values >= CERTAIN_DEATH, values, values * min(factor, 1e100)), CERTAIN_DEATH)
        ax = years_lived(forces, ages.starts, ages.widths, conversion)
        qx = probabilities(forces, ax, ages.widths)
    else:
        qx = np.where(values == 1, 1.0, np.minimum(values * factor, 1.0))
        forces, ax = force_of(qx, ages.widths), np.ones_like(qx) * ages.widths / 2
        if conversion.method is not Method.STANDARD:
            ax = years_lived_given_q(qx, ages.starts, ages.widths, conversion)
        elif conversion.a0 is not None and ages.first == 0 and ages.widths[0] == 1:
            ax[:, 0] = conversion.a0
    force, q, width = forces[steps, rows], qx[steps, rows], ages.widths[rows]
    decay = decay_for(ax[steps, rows] / width)
    passed = np.minimum(attained - ages.starts[rows], width - 1)
    before, after = (1 - q * share_dead(decay, part / width) for part in (passed, passed + 1))
    in_open = ages.ends_open & (rows == len(ages) - 1) & (force < CERTAIN_DEATH)
    yearly = np.where(in_open, probability_of(force), 1 - after / np.maximum(before, 1e-300))
    return np.where(blank, np.nan, yearly), mean_fraction(np.where(in_open, force, decay / width))
