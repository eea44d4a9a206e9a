"""A cohort's single years of age, from a matrix in age groups."""

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.core.axes import Axis
from xlmort.core.surface import CERTAIN_DEATH, Measure, Surface
from xlmort.tables.life_table import expectation
from xlmort.tables.survival.intervals import (
    Conversion,
    ConversionMethod,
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
        if conversion.method is not ConversionMethod.STANDARD:
            ax = years_lived_given_q(qx, ages.starts, ages.widths, conversion)
        elif conversion.a0 is not None and ages.first == 0 and ages.widths[0] == 1:
            ax[:, 0] = conversion.a0
    yearly, lived = _split(ages, attained, rows, forces[steps, rows], qx[steps, rows], ax[steps, rows])
    return np.where(blank, np.nan, yearly), lived


def cohort_expectancies(mx: Floats, ages: Axis, columns: Ints, conversion: Conversion) -> Floats:
    """e[paths, cohorts] at the first of `ages`, from mx[paths, years, ages] whose last age is open.

    `columns[cohorts, steps]` holds the year of each single age that a cohort passes through.
    """
    attained = ages.first + np.arange(columns.shape[1])
    rows = ages.locate(np.minimum(attained, ages.last))
    mx = np.minimum(mx, CERTAIN_DEATH)
    ax = years_lived(mx, ages.starts, ages.widths, conversion)
    force, q, a = (each[:, columns, rows] for each in (mx, probabilities(mx, ax, ages.widths), ax))
    q, a = _split(ages, attained, rows, force, q, a)
    lived = 1 - (1 - a) * q
    lived[..., -1] = 1 / force[..., -1]
    return expectation(q[..., :-1], lived)


def _split(ages: Axis, attained: Ints, rows: Ints, force: Floats, q: Floats, a: Floats) -> tuple[Floats, Floats]:
    """q and a at each attained age, from the force, q and a of the row that holds it."""
    width = ages.widths[rows]
    decay = decay_for(a / width)
    passed = np.minimum(attained - ages.starts[rows], width - 1)
    before, after = (1 - q * share_dead(decay, part / width) for part in (passed, passed + 1))
    in_open = ages.ends_open & (rows == len(ages) - 1) & (force < CERTAIN_DEATH)
    yearly = np.where(in_open, probability_of(force), 1 - after / np.maximum(before, 1e-300))
    return yearly, mean_fraction(np.where(in_open, force, decay / width))
