"""Many different lives as the scenarios of one status, so that a contract is valued on all of them at once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from xlmort.core.arrays import Bools, Floats, Ints
from xlmort.pricing.life import INSTANT, Fractional, Life, share_alive, share_dying


class Ending(IntEnum):
    CLOSED = 0
    OPEN = 1
    CUT_SHORT = 2


@dataclass(frozen=True, eq=False)
class LifeTables:
    """One row for each life, from its last birthday. `lx` and `qx` are padded to (lives, most years + 1)."""

    lives: Sequence[Life]
    lx: Floats
    qx: Floats
    years: Ints
    forces: Floats  # after the table: NaN where it is cut short
    endings: Ints

    @classmethod
    def of(cls, lives: Sequence[Life]) -> "LifeTables":
        years = np.array([len(life.qx) for life in lives], dtype=np.int64)
        qx = np.zeros((len(lives), years.max(initial=0) + 1))
        for row, life in zip(qx, lives, strict=True):
            row[: len(life.qx)] = life.qx
        lx = np.ones_like(qx)
        lx[:, 1:] = np.cumprod(1 - qx[:, :-1], axis=1)
        endings = np.array([_ending(life) for life in lives], dtype=np.int64)
        forces = np.where(endings == Ending.CUT_SHORT, np.nan, [float(life.final_force) for life in lives])
        return cls(lives, lx, qx, years, forces, endings)


def _ending(life: Life) -> Ending:
    if life.tail_force is not None:
        return Ending.OPEN
    return Ending.CLOSED if life.end < math.inf else Ending.CUT_SHORT


@dataclass(frozen=True, eq=False)
class LifeStack:
    """The lives in `rows` of the tables, which all end in the same way, each `offsets` years past a birthday.

    Survival beyond a table cut short is NaN, so that one life's shortfall leaves the others their values.
    """

    tables: LifeTables
    rows: Ints
    offsets: Floats

    @property
    def fractional(self) -> Fractional:
        return self.tables.lives[self.rows[0]].fractional

    def _span_if(self, ending: Ending) -> float:
        if self.tables.endings[self.rows[0]] != ending:
            return math.inf
        return float((self.tables.years[self.rows] - self.offsets).max())

    @property
    def end(self) -> float:
        return self._span_if(Ending.CLOSED)

    @property
    def settled(self) -> float:
        return self._span_if(Ending.OPEN)

    @property
    def final_force(self) -> Floats:
        return self.tables.forces[self.rows]

    @property
    def birthdays(self) -> tuple[float, ...]:
        return tuple(np.unique(-self.offsets % 1).tolist())

    @property
    def steepness(self) -> float:
        return max(self.tables.lives[row].steepness for row in np.unique(self.rows))

    def _locate(self, times: Floats) -> tuple[Floats, Floats, Floats, Bools, Floats]:
        """l and q at the last birthday, the time since, where that is past the table, and the force there."""
        if times.max(initial=0) == math.inf:
            self.tables.lives[self.rows[0]].require(math.inf)
        tables, rows, constant = self.tables, self.rows, self.fractional is Fractional.CONSTANT_FORCE
        last = tables.years[rows, None]
        part = (self.offsets + INSTANT)[:, None] + times
        year = np.minimum(part.astype(np.int64), last)
        part = (self.offsets[:, None] + times) - year
        late = (year == last) & (part > INSTANT)
        year += rows[:, None] * tables.lx.shape[1]
        lx = tables.lx.take(year)
        lx /= share_alive(tables.qx[rows, 0], self.offsets, constant)[:, None]
        return lx, tables.qx.take(year), part, late, np.broadcast_to(self.final_force[:, None], late.shape)[late]

    def survival(self, times: Floats) -> Floats:
        lx, qx, part, late, forces = self._locate(times)
        lx *= share_alive(qx, part, self.fractional is Fractional.CONSTANT_FORCE)
        lx[late] *= np.exp(-forces * part[late])
        return lx

    def density(self, times: Floats) -> Floats:
        lx, qx, part, late, forces = self._locate(times)
        dying = share_dying(qx, part, self.fractional is Fractional.CONSTANT_FORCE)
        dying[late] = forces * np.exp(-forces * part[late])
        return lx * dying
