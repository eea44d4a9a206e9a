"""A study that runs beyond the dates for which its records hold exits has exposure there, and no deaths."""

import numpy as np
import pandas as pd

from xlmort.core.arrays import Floats, Ints
from xlmort.core.model_warnings import warn

_PARTS = 2_000  # of the study
_SHORTEST = 0.2  # years: deaths may all be dated on the first of a month
_FEWEST = 15  # deaths in as much exposure beside the quiet stretch, so that chance is about 2^-15


class Timeline:
    """The lives observed and the deaths in each part of the study. `start`, `end` and `year` are in ticks."""

    def __init__(self, start: float, end: float, year: float) -> None:
        self._start, self._width, self._year = start, (end - start) / _PARTS, year
        self._arrivals, self._deaths = np.zeros(_PARTS), np.zeros(_PARTS)

    def _counts(self, times: Floats) -> Ints:
        parts = np.clip((times - self._start) / self._width, 0, _PARTS - 1)
        return np.bincount(parts.astype(np.int64), minlength=_PARTS)

    def add(self, spells: pd.DataFrame) -> None:
        left = spells["exit"].to_numpy()
        self._arrivals += self._counts(spells["entry"].to_numpy()) - self._counts(left)
        self._deaths += self._counts(left[spells["died"].to_numpy()])

    def warn_of_quiet_ends(self) -> None:
        if not self._deaths.any():
            return
        lives = np.cumsum(self._arrivals)
        for which, order, cure in (
            ("first", slice(None), "Move start to the date from which the records hold every exit."),
            ("last", slice(None, None, -1), "Move end to the date up to which the records hold every exit."),
        ):
            deaths, exposure = self._deaths[order], np.cumsum(lives[order])
            quiet = int(np.flatnonzero(deaths)[0])
            if not quiet or not (idle := exposure[quiet - 1]):
                continue
            years = np.count_nonzero(exposure[:quiet]) * self._width / self._year
            if years > _SHORTEST and deaths[exposure <= 2 * idle].sum() >= _FEWEST:
                warn(
                    f"The {which} {years:.1f} years of exposure have no death, or other exit that is studied. If the "
                    f"records lack them, the rates are about {idle / exposure[-1]:.0%} too low. {cure}"
                )
