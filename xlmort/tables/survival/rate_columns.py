"""Any mortality as columns of forces, and back, so that one routine can change a table or a whole matrix."""

from dataclasses import dataclass

import numpy as np

from xlmort.core.arrays import Bools, Floats
from xlmort.core.axes import Axis
from xlmort.core.surface import CERTAIN_DEATH, Measure, Surface
from xlmort.tables.survival.intervals import force_of, mean_fraction, probability_of
from xlmort.tables.survival.mortality import AgeTable


@dataclass(frozen=True, eq=False)
class RateColumns:
    """`mx` is (columns, ages). A probability becomes the constant force that gives it."""

    source: Surface | AgeTable
    ages: Axis
    mx: Floats

    def where(self, columns: Bools) -> str:
        """The first marked column in words, " in 2004", or nothing for a table."""
        return f" in {self.source.years.labels[int(columns.argmax())]}" if isinstance(self.source, Surface) else ""

    def rebuilt(self, ages: Axis, mx: Floats) -> Surface | AgeTable:
        """New rates in the form and measure of the source. A rate that is unchanged keeps its exact value."""
        source, count = self.source, min(len(ages), len(self.ages))
        same = np.zeros(mx.shape, dtype=bool)
        same[:, :count] = (mx[:, :count] == self.mx[:, :count]) & (ages.widths[:count] == self.ages.widths[:count])

        def merged(old: Floats, new: Floats) -> Floats:
            result = new.copy()
            result[same] = np.atleast_2d(old.T)[:, :count][same[:, :count]]
            return result

        mx = np.minimum(mx, CERTAIN_DEATH)
        values = mx if source.measure is Measure.MX else probability_of(mx, ages.widths)
        if isinstance(source, Surface):
            return Surface(merged(source.values, values).T, ages, source.years, source.measure)
        if source.measure is Measure.LX:
            lx = source.values[0] * np.cumprod(np.append(1.0, 1 - values[0, :-1]))
            unchanged = int(np.logical_and.accumulate(same[0]).sum())
            lx[: unchanged + 1] = source.values[: min(unchanged + 1, len(lx))]
            return AgeTable(ages, lx, Measure.LX)
        if source.open_force is not None:
            same[0, len(self.ages) - 1 :] = False  # the open row becomes the q that has its force
        if source.ax is None:
            return AgeTable(ages, merged(source.values, values)[0], source.measure)
        ax = merged(source.ax, ages.widths * mean_fraction(ages.widths * mx))[0]
        if ages == self.ages:  # infants and wide groups keep their own pattern of deaths
            own = ((ages.starts == 0) | (ages.widths > 1)) & ~np.isnan(source.ax)
            ax = np.where(own & (source.values < 1), source.ax, ax)
        return AgeTable(ages, merged(source.values, values)[0], source.measure, ax)


def rate_columns(mortality: Surface | AgeTable) -> RateColumns:
    ages, values = mortality.ages, np.atleast_2d(mortality.values.T)
    if mortality.measure is Measure.MX:
        return RateColumns(mortality, ages, values)
    if mortality.measure is Measure.LX:
        qx = np.full(values.shape, np.nan)
        np.divide(-np.diff(values), values[:, :-1], out=qx[:, :-1], where=values[:, :-1] > 0)
        values = qx
    mx = force_of(values, ages.widths)
    if isinstance(mortality, AgeTable) and mortality.open_force is not None:
        mx[0, -1] = mortality.open_force
    return RateColumns(mortality, ages, mx)
