"""Contracts on two independent lives."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.choices import choice_of
from xlmort.core.errors import InputError, about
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
    def lives(self) -> tuple[Status, Status]:
        return self.first, self.second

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


def spouse_contracts(contract: Contract) -> tuple[Contract, Contract]:
    """The contracts on the spouse and on both lives, whose difference is what the spouse gets for a share of 1.

    The guarantee is the first life's. The spouse is paid while alive, once the first life's payments have stopped: at
    the end of the guarantee, or from its start if the first life died in the deferral and it never began.
    """
    if not (contract.guarantee and contract.deferral):
        return contract, contract  # with no deferral the guaranteed payments cancel
    return replace(contract, guarantee=0.0), replace(contract, covers_first_life=True)


def joint_values(
    contract: Contract,
    lives: tuple[Status, Status],
    discounts: Sequence[Discount],
    cover: Cover,
    share: float = 1.0,
    power: int = 1,
) -> Floats:
    """Each cover is a sum of the contract on the first life, on the second and on both: shape (..., discounts)."""
    with about("cover"):
        cover = choice_of(Cover, cover)
    if not 0 <= share <= 1:
        raise InputError(f"share is {share:g}. Give a fraction from 0 to 1, such as 50%.")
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
    contracts = (contract, *spouse_contracts(contract)) if cover is Cover.WITH_SPOUSE else (contract,) * 3
    legs = zip(weights, contracts, (*lives, BothAlive(*lives)), strict=True)
    parts = [weight * moments(each, status, discounts, power) for weight, each, status in legs if weight]
    return np.sum(parts, axis=0) if parts else np.zeros(len(discounts))
