"""A policy that ends by death or by lapse, of which only a death is a claim."""

import math
from dataclasses import dataclass

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.pricing.lapses import Lapsing
from xlmort.pricing.life import Fractional, PartlyCovered, StatusView, unclaimed


@dataclass(frozen=True, eq=False)
class InForce(StatusView, PartlyCovered):
    """The status is alive and has not lapsed."""

    lapsing: Lapsing

    def __post_init__(self) -> None:
        if self.fractional is Fractional.WOOLHOUSE:
            raise InputError('option fractional is "woolhouse", which cannot allow for lapses. Use "udd".')

    @property
    def settled(self) -> float:
        lapsing = self.lapsing
        steady = lapsing.until if lapsing.until < math.inf else lapsing.lapses.settled - lapsing.elapsed
        return max(self.status.settled, steady)

    @property
    def final_force(self) -> Floats | float:
        return self.status.final_force + (self.lapsing.lapses.final_force if self.lapsing.until == math.inf else 0.0)

    @property
    def birthdays(self) -> tuple[float, ...]:
        return (*self.status.birthdays, *(self.lapsing.dates(1)[1] % 1).tolist())

    def survival(self, times: Floats) -> Floats:
        return self.status.survival(times) * self.lapsing.in_force(times)

    def density(self, times: Floats) -> Floats:
        return self.status.density(times) * self.lapsing.in_force(times)

    def unclaimed(self, times: Floats) -> Floats:
        """Between lapse dates the claims are those of the status, on the share that has not lapsed."""
        edges = np.union1d(times, self.lapsing.dates(float(times.max()))[1].clip(max=times.max()))
        claims = -np.diff(unclaimed(self.status, edges), axis=-1) * self.lapsing.in_force(edges[:-1])
        later = np.zeros((*claims.shape[:-1], len(edges)))
        later[..., :-1] = np.cumsum(claims[..., ::-1], axis=-1)[..., ::-1]
        return later[..., np.searchsorted(edges, times)]
