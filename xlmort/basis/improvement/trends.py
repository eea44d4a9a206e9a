"""Trends as the German and Austrian annuity tables state them: q(x, t) = q(x) exp(-F(x) n)."""

from dataclasses import dataclass

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import Window
from xlmort.core.errors import InputError
from xlmort.tables.survival.age_curve import AgeCurve


@dataclass(frozen=True, eq=False)
class ExponentialTrend:
    """The yearly fall in ln q. With a `target`, it moves there from `start` in a straight line, as in DAV 2004 R."""

    start: AgeCurve
    target: AgeCurve | None = None

    def improvements(self, ages: Floats, elapsed: Floats, transition: Window | None) -> Floats:
        """(ages, years), for the years that end so long after the base year. `transition` is the DAV's T1 to T2.

        The weights of the start trend add up to its G(n) = n - (n - T1)(n - T1 - 1) / (2 (T2 - T1)).
        """
        falls = np.repeat(self.start.at(ages)[:, None], len(elapsed), axis=1)
        if self.target is not None:
            if transition is None or transition.only or not transition.first < transition.last <= 300:
                raise InputError(
                    "improvement has the trends F1 and F2, so option transition must give T1 and T2, the years after "
                    'base_year between which one gives way to the other: "transition=5 to 10".'
                )
            weight = np.interp(elapsed - 1, (transition.first, transition.last), (1.0, 0.0))
            falls = weight * falls + (1 - weight) * self.target.at(ages)[:, None]
        return -np.expm1(-falls)
