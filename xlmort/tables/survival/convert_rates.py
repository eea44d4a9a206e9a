"""Between central rates, probabilities and survivors, by a life table's conventions."""

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.core.surface import CERTAIN_DEATH, Measure, Surface
from xlmort.tables.survival.intervals import (
    Conversion,
    ConversionMethod,
    central_rates,
    force_of,
    probabilities,
    probability_of,
    years_lived,
    years_lived_given_q,
)
from xlmort.tables.survival.mortality import AgeTable


def _constant_force(ages: Axis, conversion: Conversion) -> np.ndarray:
    """The ages at which q = 1 - exp(-m) exactly. An open age is one: its q is that of a single year at its force."""
    single = (ages.widths == 1) & (ages.starts > 0) & (conversion.method is ConversionMethod.STANDARD)
    single[-1] |= ages.open
    return single


def _probabilities(mx: Floats, ages: Axis, conversion: Conversion) -> Floats:
    known = np.nan_to_num(mx)
    qx = probabilities(known, years_lived(known, ages.starts, ages.widths, conversion), ages.widths)
    return np.where(np.isnan(mx), np.nan, np.where(_constant_force(ages, conversion), probability_of(known), qx))


def _central_rates(qx: Floats, ages: Axis, conversion: Conversion) -> Floats:
    inside = np.where(qx < 1, qx, 0.0)
    mx = central_rates(inside, years_lived_given_q(inside, ages.starts, ages.widths, conversion), ages.widths)
    mx = np.where(_constant_force(ages, conversion), force_of(inside), mx)
    return np.where(np.isnan(qx), np.nan, np.where(qx >= 1, CERTAIN_DEATH, mx))


def convert_rates(source: Surface | AgeTable, to: Measure, conversion: Conversion, radix: float) -> Surface | AgeTable:
    """The same shape, holding `to`. The lx of a matrix are each year's period table."""
    ages, values = source.ages, np.atleast_2d(source.values.T)
    open_force = source.open_force if isinstance(source, AgeTable) else None
    if to is Measure.MX and isinstance(source, AgeTable) and source.mx is not None:
        return AgeTable(ages, source.mx, to)
    if source.measure is not to:
        if source.measure is Measure.LX:
            qx = np.full(values.shape, np.nan)
            np.divide(-np.diff(values), values[:, :-1], out=qx[:, :-1], where=values[:, :-1] > 0)
            if len(ages) < 2:
                raise InputError("mortality has lx at one age only. Give at least two.")
            ages, qx = ages.take(np.arange(len(ages) - 1)), qx[:, :-1]
        elif source.measure is Measure.MX and isinstance(source, AgeTable) and source.ax is not None:
            qx = probabilities(values, np.minimum(source.ax, 1 / np.maximum(values, 1e-300)), ages.widths)
        else:
            qx = _probabilities(values, ages, conversion) if source.measure is Measure.MX else values
        if to is Measure.LX:
            values = radix * np.cumprod(np.insert(1 - qx[:, :-1], 0, 1.0, axis=1), axis=1)
        else:
            values = _central_rates(qx, ages, conversion) if to is Measure.MX else qx
        if to is Measure.MX and open_force is not None:
            values[0, -1] = open_force
    return Surface(values.T, ages, source.years, to) if isinstance(source, Surface) else AgeTable(ages, values[0], to)
