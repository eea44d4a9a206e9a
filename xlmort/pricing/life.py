"""What a payment depends on: the survival of one life, in one scenario or in many."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Protocol

import numpy as np

from xlmort.core.arrays import Bools, Floats, Ints
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError
from xlmort.tables.lives import TableLookup, schedule
from xlmort.tables.survival.mortality import Mortality

INSTANT = 1e-9  # times closer than this many years are the same time


class Fractional(StrEnum):
    """What happens between birthdays."""

    UDD = "udd"
    CONSTANT_FORCE = "constant-force"
    WOOLHOUSE = "woolhouse"


class Status(Protocol):
    """Anything that survives for a while and then fails. Times are in years from now.

    Results have the shape (..., times), where the leading axes are the scenarios.
    """

    @property
    def fractional(self) -> Fractional: ...

    @property
    def end(self) -> float:
        """The time by which it has surely failed, or infinity."""

    @property
    def settled(self) -> float:
        """The time from which it fails at the constant `final_force`, or infinity if there is none."""

    @property
    def final_force(self) -> Floats | float: ...

    @property
    def birthdays(self) -> tuple[float, ...]:
        """The times within the first year, repeated yearly, at which the density jumps."""

    @property
    def steepness(self) -> float:
        """The largest constant force, which sets how finely an integral must be taken."""

    def survival(self, times: Floats) -> Floats: ...

    def density(self, times: Floats) -> Floats: ...


class PartlyCovered(ABC):
    """A status of whose failures only some are claims. Its `density` is that of the claims."""

    @abstractmethod
    def unclaimed(self, times: Floats) -> Floats:
        """A curve that falls between any two of the times by the chance of a claim between them."""


def unclaimed(status: Status, times: Floats) -> Floats:
    """A curve that falls by the chance of a claim: survival, unless some failures are not claims."""
    return status.unclaimed(times) if isinstance(status, PartlyCovered) else status.survival(times)


class TwoLives(Protocol):
    """A status that needs two lives, each of which can be followed alone."""

    @property
    def lives(self) -> tuple[Status, Status]: ...


@dataclass(frozen=True, eq=False)
class StatusView:
    """The base of a status that is another one with its probabilities changed."""

    status: Status

    @property
    def fractional(self) -> Fractional:
        return self.status.fractional

    @property
    def end(self) -> float:
        return self.status.end

    @property
    def settled(self) -> float:
        return self.status.settled

    @property
    def final_force(self) -> Floats | float:
        return self.status.final_force

    @property
    def birthdays(self) -> tuple[float, ...]:
        return self.status.birthdays

    @property
    def steepness(self) -> float:
        return self.status.steepness


def share_alive(qx: Floats, part: Floats, constant: Bools | bool) -> Floats:
    """Survival through the first `part` of a year of age. A year with q = 1 has no finite force, so is uniform."""
    uniform = 1 - part * qx
    if constant is False:
        return uniform
    return np.where(constant & (qx < 1), np.exp(-part * finite_force(qx)), uniform)


def share_dying(qx: Floats, part: Floats, constant: Bools | bool) -> Floats:
    """The density of deaths at `part` of a year of age, for each life that began it."""
    force = finite_force(qx)
    return np.where(constant & (qx < 1), force * np.exp(-part * force), qx)


def finite_force(qx: Floats) -> Floats:
    """-ln(1 - q), and 0 where q = 1."""
    return -np.log1p(-np.where(qx < 1, qx, 0.0))


@dataclass(frozen=True, eq=False)
class Life(TakesChoices):
    """A life that is `offset` years past a birthday. `qx`, of shape (..., years), runs yearly from that birthday.

    After the last q it keeps `tail_force`, of shape (...), for ever. With no tail force the last q must be 1, or a
    value that needs later ages is refused, in the words of `shortfall`.
    """

    qx: Floats
    tail_force: Floats | float | None = None
    offset: float = 0.0
    fractional: Fractional = Fractional.UDD
    shortfall: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "qx", np.asarray(self.qx, dtype=float))
        if self.qx.size and (self.qx.min() < -1e-12 or self.qx.max() > 1 + 1e-12):
            raise InputError("qx has a value outside 0 to 1. Give probabilities, such as 0.012 for 12 per 1,000.")
        if not 0 <= self.offset < 1:
            raise InputError(f"offset is {self.offset:g}. Give the part of a year since the last birthday.")

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        """l and q at each birthday, with l = 1 now. The extra q, at the end of the table, is 0."""
        shape = (*self.qx.shape[:-1], self.qx.shape[-1] + 1)
        lx, qx = np.ones(shape), np.zeros(shape)
        qx[..., :-1] = self.qx
        np.multiply.accumulate(1 - self.qx, axis=-1, out=lx[..., 1:])
        if self.offset:
            lx /= share_alive(qx[..., :1], np.array([self.offset]), self._constant)
        return lx, qx

    @property
    def _constant(self) -> bool:
        return self.fractional is Fractional.CONSTANT_FORCE

    @property
    def span(self) -> float:
        """The time at which `qx` runs out."""
        return self.qx.shape[-1] - self.offset

    @property
    def end(self) -> float:
        return self.span if self.tail_force is None and not self._table[0][..., -1].any() else math.inf

    @property
    def settled(self) -> float:
        return math.inf if self.tail_force is None else self.span

    @property
    def final_force(self) -> Floats | float:
        return 0.0 if self.tail_force is None else self.tail_force

    @property
    def birthdays(self) -> tuple[float, ...]:
        return (-self.offset % 1,)

    @property
    def steepness(self) -> float:
        return max(float(np.max(self.final_force)), float(finite_force(self.qx).max(initial=0)) * self._constant)

    def require(self, time: float) -> None:
        """Refuse a value that needs survival to a time beyond a table cut short."""
        if time > self.span + INSTANT and self.tail_force is None and self.end == math.inf:
            raise InputError(self.shortfall or "mortality stops too early. Extend the table with CLOSE_TABLE.")

    def _locate(self, times: Floats) -> tuple[Ints, Floats]:
        """The year of age that holds each time, and how far into it. Past the table, how far past."""
        years = self.qx.shape[-1]
        self.require(float(times.max(initial=0)))
        positions = np.minimum(times + self.offset, 1e9)
        year = np.minimum((positions + INSTANT).astype(np.int64), years)
        return year, np.maximum(positions - year, 0.0)

    def survival(self, times: Floats) -> Floats:
        """tpx."""
        lx, qx = self._table
        if lx.ndim == 1 and not self._constant and self.tail_force:
            # The usual case in a grid, in the fewest steps.
            alive = np.interp(times + self.offset, np.arange(len(lx), dtype=float), lx)
            return alive * np.exp(self.tail_force * np.minimum(self.span - times, 0.0))
        year, part = self._locate(times)
        late = year == self.qx.shape[-1]
        if lx.ndim == 2 and not self._constant and len(times) > 2 * lx.shape[1]:
            # Many times in each year: whole rows of scenarios are copied fastest.
            by_time = np.ascontiguousarray((lx * qx).T).take(year, axis=0)
            by_time *= -part[:, None]
            by_time += np.ascontiguousarray(lx.T).take(year, axis=0)
            alive = by_time.T
        else:
            alive = self._between_birthdays(year, part, late)
        if self.tail_force is not None:
            alive[..., late] *= np.exp(np.multiply.outer(self.tail_force, -part[late]))
        return alive

    def _between_birthdays(self, year: Ints, part: Floats, late: Bools) -> Floats:
        lx, qx = self._table
        alive = lx.take(year, axis=-1)
        if self.qx.ndim == 1 or part[~late].any():
            alive *= share_alive(qx.take(year, axis=-1), part, self._constant)
        return alive

    def weighted_survival(self, times: Floats, weights: Floats) -> Floats:
        """`survival(times) @ weights` under uniform deaths, for rising times before the open age.

        Survival is a straight line within each year of age, so the weights are summed by year first.
        """
        (lx, qx), (year, part) = self._table, self._locate(times)
        starts = np.flatnonzero(np.diff(year, prepend=-1))
        level, slope = (np.add.reduceat(each, starts) for each in (weights, weights * part[:, None]))
        alive = lx[..., year[starts]]
        return alive @ level - (alive * qx[..., year[starts]]) @ slope

    def density(self, times: Floats) -> Floats:
        """tpx times the force of mortality."""
        lx, qx = self._table
        year, part = self._locate(times)
        force = np.asarray(self.final_force)[..., None]
        closed = share_dying(qx.take(year, axis=-1), part, self._constant)
        return lx.take(year, axis=-1) * np.where(year == self.qx.shape[-1], force * np.exp(-force * part), closed)


def life_of(mortality: Mortality, age: float, reading: TableLookup, fractional: Fractional = Fractional.UDD) -> Life:
    """A life now aged `age`, on any form of mortality."""
    whole = schedule(mortality, age, reading)
    birthday = math.floor(age)
    return Life(whole.yearly_qx(birthday), whole.tail_force, age - birthday, fractional, whole.shortfall)
