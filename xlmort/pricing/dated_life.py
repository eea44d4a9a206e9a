"""A life on a valuation date. It meets the rate of its age last birthday in each calendar year, at a constant force."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.pricing.life import INSTANT, Fractional, Life, finite_force


@dataclass(frozen=True, eq=False)
class DatedLife(Life):
    """New Year falls `turn` of the way through each year of age, and `qx` is for the whole year of age.

    `forces`, of shape (2, years + 1), are those before and after New Year. The last pair is for the open age.
    """

    turn: float = field(kw_only=True)
    forces: Floats = field(kw_only=True)

    @property
    def birthdays(self) -> tuple[float, ...]:
        return (*super().birthdays, (self.turn - self.offset) % 1)

    def _tilt(self, times: Floats) -> tuple[Floats, Floats]:
        """Survival as a multiple of that at the year's mean force, and the force less that mean."""
        gaps = np.append((self.forces[0] - self.forces[1])[:-1], 0.0)
        year, part = self._locate(np.append(times, 0.0))
        excess = gaps[year] * np.minimum(part * (1 - self.turn), self.turn * (1 - part))
        return np.exp(excess[-1] - excess[:-1]), (gaps[year] * ((part < self.turn) - self.turn))[:-1]

    def survival(self, times: Floats) -> Floats:
        return super().survival(times) * self._tilt(times)[0]

    def density(self, times: Floats) -> Floats:
        multiple, excess = self._tilt(times)
        return (super().density(times) + super().survival(times) * excess) * multiple


def new_year_turn(age: Floats | float, now: float) -> tuple[Floats, np.ndarray]:
    """How far through a year of age New Year falls, above 0 and up to 1, and whether it has since the last birthday.

    `now` is a decimal year.
    """
    ahead = np.asarray(age) % 1 + 1 - now % 1
    passed = ahead > 1 + INSTANT
    return np.minimum(ahead - passed, 1.0), passed


def dated_life(cohort: Callable[[float, int], Life], age: float, now: float) -> Life:
    """A life aged `age` in the decimal year `now`. `cohort` gives a life from its age and the year in which it has it.

    Up to each New Year the life follows the diagonal of its year of birth, and from then to its birthday the next one.
    """
    turn, passed = (each.item() for each in new_year_turn(age, now))
    year = math.floor(now)
    current = replace(cohort(age, year), fractional=Fractional.CONSTANT_FORCE)
    if turn > 1 - INSTANT or (passed and current.qx.shape[-1] <= 1 and not current.tail_force):
        return current
    if not passed:
        return _joined(current, cohort(age, year + 1), turn)
    try:
        following = cohort(math.floor(age) + 1, year)
    except InputError:
        if current.qx.shape[-1]:
            raise
        return current  # already in the open age
    return _joined(replace(following, qx=np.append(current.qx[:1], following.qx), offset=current.offset), current, turn)


def _joined(before: Life, after: Life, turn: float) -> DatedLife:
    """It ends as the shorter of the two does."""
    shorter = min(before, after, key=lambda life: (len(life.qx), life.tail_force is not None))
    years = len(shorter.qx)
    qx = np.array([before.qx[:years], after.qx[:years]])
    certain = (qx == 1).any(axis=0)
    tails = [float((life if len(life.qx) == years else shorter).final_force) for life in (before, after)]
    forces = np.column_stack((finite_force(qx) * ~certain, tails))
    mean = turn * forces[0] + (1 - turn) * forces[1]
    return DatedLife(
        np.where(certain, 1.0, -np.expm1(-mean[:-1])), None if shorter.tail_force is None else float(mean[-1]),
        before.offset, Fractional.CONSTANT_FORCE, shorter.shortfall, turn=turn, forces=forces,
    )  # fmt: skip
