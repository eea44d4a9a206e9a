"""A number that may vary with age, such as a percentage of a table."""

from dataclasses import dataclass

import numpy as np

from xlmort.core.arrays import Floats


@dataclass(frozen=True, eq=False)
class AgeCurve:
    """Straight lines between the rising `ages`, or with `steps` each value from its age on; level beyond the ends."""

    ages: Floats
    values: Floats
    steps: bool = False

    @classmethod
    def level(cls, value: float) -> "AgeCurve":
        return cls(np.zeros(1), np.array([value]))

    def at(self, ages: Floats) -> Floats:
        if self.steps:
            return self.values[np.maximum(np.searchsorted(self.ages, ages, side="right") - 1, 0)]
        return np.interp(ages, self.ages, self.values)
