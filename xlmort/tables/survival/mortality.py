"""The forms in which mortality is given to life tables and prices."""

import math
from dataclasses import dataclass
from typing import TypeAlias

from xlmort.core.arrays import Floats
from xlmort.core.axes import Axis
from xlmort.core.choices import TakesChoices
from xlmort.core.surface import Measure, Surface


@dataclass(frozen=True, eq=False)
class AgeTable(TakesChoices):
    """One column of mx, qx or lx by age, with NaN for blanks. A life table is its qx, with its `ax` and `mx`."""

    ages: Axis
    values: Floats
    measure: Measure
    ax: Floats | None = None
    mx: Floats | None = None

    @property
    def open_force(self) -> float | None:
        """The force in a life table's open row, whose q is 1 whatever the force: its mx, or else 1 / ax."""
        if self.measure is not Measure.QX or not self.ages.ends_open or self.values[-1] != 1:
            return None
        if self.mx is not None and not math.isnan(self.mx[-1]):
            force = float(self.mx[-1])
        elif self.ax is not None and self.ax[-1] > 0:
            force = 1 / float(self.ax[-1])
        else:
            return None
        # A last interval of certain, uniform deaths has mx = 2 / n: that row is an end, not an open age.
        return None if not self.ages.open and math.isclose(force * self.ages.widths[-1], 2) else force


@dataclass(frozen=True, eq=False)
class SelectTable:
    """q by issue age and policy year, (issue ages, durations), and the ultimate table that follows it.

    An improved table has `factors`, by single attained age and calendar year, which multiply both kinds of rate.
    """

    issue_ages: Axis
    select: Floats
    ultimate: AgeTable
    factors: Surface | None = None


Mortality: TypeAlias = Surface | AgeTable | SelectTable


def calendar_years(mortality: Mortality) -> Axis | None:
    """The years of a matrix or of an improved select table. Other tables have none."""
    if isinstance(mortality, SelectTable):
        return mortality.factors.years if mortality.factors else None
    return mortality.years if isinstance(mortality, Surface) else None
