"""The forms in which mortality is given to life tables and prices."""

from dataclasses import dataclass
from typing import TypeAlias

from xlmort.core.arrays import Floats
from xlmort.core.axes import Axis
from xlmort.core.surface import Measure, Surface


@dataclass(frozen=True, eq=False)
class AgeTable:
    """One column of mx, qx or lx by age, with NaN for blanks. A life table is its qx, with its `ax` and `mx`."""

    ages: Axis
    values: Floats
    measure: Measure
    ax: Floats | None = None
    mx: Floats | None = None


@dataclass(frozen=True, eq=False)
class SelectTable:
    """q by issue age and policy year, (issue ages, durations), and the ultimate table that follows it."""

    issue_ages: Axis
    select: Floats
    ultimate: AgeTable


Mortality: TypeAlias = Surface | AgeTable | SelectTable
