"""The mortality that one life meets, interval by interval, and how it ends."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.core.errors import InputError
from xlmort.tables.survival.intervals import decay_for, mean_fraction, share_dead


@dataclass(frozen=True, eq=False)
class Schedule:
    """Contiguous closed intervals up to the age `end`, and then one of three endings.

    The last q is 1; or an open age keeps `tail_force` for ever; or the table is cut short, and `shortfall` is the
    refusal for any value that needs later ages. Within an interval the density of deaths is exponential with mean
    `ax`, which covers both a constant force and uniform deaths exactly.
    """

    starts: Ints
    widths: Ints
    qx: Floats
    stated_ax: Floats | None  # None under a constant force in single years, as most prices never need it
    mx: Floats
    end: int
    tail_force: float | None = None
    shortfall: str | None = None
    labelled_open: bool = False  # the open age was given as a group, such as 110+

    @cached_property
    def ax(self) -> Floats:
        return mean_fraction(self.mx) if self.stated_ax is None else self.stated_ax

    @property
    def first(self) -> int:
        return int(self.starts[0]) if len(self.starts) else self.end

    @cached_property
    def lx(self) -> Floats:
        """Survivors from 1 at the start of each interval, and at `end`."""
        return np.concatenate(([1.0], np.cumprod(1 - self.qx)))

    @cached_property
    def lived(self) -> Floats:
        """nLx: the years lived in each closed interval."""
        return self.lx[:-1] * (self.widths - (self.widths - self.ax) * self.qx)

    @cached_property
    def decay(self) -> Floats:
        """How fast the density of deaths falls in each interval: n m under a constant force, 0 if uniform."""
        fraction = self.ax / self.widths
        decay = np.where(fraction == 0.5, 0.0, self.widths * self.mx)
        if (other := np.abs(mean_fraction(decay) - fraction) > 1e-13).any():
            decay[other] = decay_for(fraction[other])
        return decay

    def require(self, age: float) -> None:
        """Refuse a value that needs survival to an age beyond a table cut short."""
        if self.shortfall and age > self.end + 1e-9:
            raise InputError(self.shortfall)

    def survivors(self, ages: Floats) -> Floats:
        """l at any ages from `first` up."""
        self.require(float(ages.max(initial=0)))
        beyond = self.lx[-1] * np.exp(-(self.tail_force or 0.0) * np.maximum(ages - self.end, 0))
        if not len(self.starts):
            return beyond
        i = np.searchsorted(self.starts, ages, side="right") - 1
        part = np.minimum((ages - self.starts[i]) / self.widths[i], 1.0)
        if ((part > 0) & (part < 1)).any():
            part = share_dead(self.decay[i], part)
        return np.where(ages >= self.end, beyond, self.lx[i] * (1 - self.qx[i] * part))

    def years_after(self, age: float) -> float:
        """T: the years lived from an age to the end of the table, an open age included."""
        tail = float(self.lx[-1]) / self.tail_force if self.tail_force else 0.0
        if age >= self.end:
            return tail * math.exp(-(self.tail_force or 0.0) * (age - self.end)) if tail else 0.0
        i = int(np.searchsorted(self.starts, age, side="right")) - 1
        later = float(self.lived[i + 1 :].sum()) + tail
        if age == self.starts[i]:
            return later + float(self.lived[i])
        left = self.starts[i] + self.widths[i] - age
        fraction = mean_fraction(self.decay[i] * left / self.widths[i])
        dying = self.survivors(np.array([age]))[0] - self.lx[i + 1]
        return later + float(left * (self.lx[i + 1] + dying * fraction))

    def yearly_qx(self, age: int) -> Floats:
        """q at each single age from `age` to `end` - 1, splitting any groups."""
        if self.end - self.first == len(self.starts):
            return self.qx[age - self.first :]
        survivors = self.survivors(np.arange(age, self.end + 1, dtype=float))
        return 1 - survivors[1:] / survivors[:-1]
