"""Contracts on two independent lives."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.pricing.contracts import Contract
from xlmort.pricing.discount import Discount
from xlmort.pricing.life import Fractional, Status
from xlmort.pricing.moments import moments


class Cover(StrEnum):
    """While an annuity on two lives is paid. An insurance pays when that time ends."""

    JOINT = "joint"  # both are alive
    LAST_SURVIVOR = "last-survivor"  # either is alive
    WITH_SPOUSE = "with-spouse"  # the first is alive, and then a share while the second is
    REVERSIONARY = "reversionary"  # only that share


@dataclass(frozen=True, eq=False)
class BothAlive:
    """The joint-life status, which fails at the first death."""

    first: Status
    second: Status

    @property
    def fractional(self) -> Fractional:
        return self.first.fractional

    @property
    def end(self) -> float:
        return min(self.first.end, self.second.end)

    @property
    def settled(self) -> float:
        return max(self.first.settled, self.second.settled)

    @property
    def final_force(self) -> Floats | float:
        return self.first.final_force + self.second.final_force

    @property
    def birthdays(self) -> tuple[float, ...]:
        return self.first.birthdays + self.second.birthdays

    @property
    def steepness(self) -> float:
        return self.first.steepness + self.second.steepness

    def survival(self, times: Floats) -> Floats:
        times = np.minimum(times, self.end)  # once one life has ended, the other's table is not needed
        return self.first.survival(times) * self.second.survival(times)

    def density(self, times: Floats) -> Floats:
        times = np.minimum(times, self.end)
        first, second = self.first, self.second
        return first.density(times) * second.survival(times) + first.survival(times) * second.density(times)


def joint_values(
    contract: Contract,
    lives: tuple[Status, Status],
    discounts: Sequence[Discount],
    cover: Cover,
    share: float = 1.0,
    power: int = 1,
) -> Floats:
    """Each cover is a sum of the contract on the first life, on the second and on both: shape (..., discounts)."""
    if power > 1 and cover not in (Cover.JOINT, Cover.LAST_SURVIVOR):
        raise InputError(f'option moment is for the statuses "joint" and "last-survivor", not "{cover}".')
    if contract.guarantee and cover is Cover.REVERSIONARY:
        raise InputError('option guarantee has no fixed start on a reversionary annuity. Use status "with-spouse".')
    weights = {
        Cover.JOINT: (0, 0, 1),
        Cover.LAST_SURVIVOR: (1, 1, -1),
        Cover.WITH_SPOUSE: (1, share, -share),
        Cover.REVERSIONARY: (0, share, -share),
    }[cover]
    statuses = (*lives, BothAlive(*lives))
    parts = [w * moments(contract, status, discounts, power) for w, status in zip(weights, statuses, strict=True) if w]
    return np.sum(parts, axis=0) if parts else np.zeros(len(discounts))
