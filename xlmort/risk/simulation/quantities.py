"""What is measured on each path: the value of a contract, an expectation of life, or a chance of survival."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError
from xlmort.pricing.contracts import CONTINUOUS, Contract
from xlmort.pricing.discount import Discount
from xlmort.pricing.life import Fractional
from xlmort.pricing.value import present_value
from xlmort.risk.simulation.diagonals import PathRates

_FLOWS_AT_ONCE = 200_000  # paths by payments
_CONTINUOUS_NODES = 20


class Quantity(Protocol):
    @property
    def span(self) -> float:
        """The years of mortality on which it depends."""

    def on(self, decrements: PathRates) -> Floats:
        """(paths,)."""


@dataclass(frozen=True)
class Price(TakesChoices):
    contract: Contract
    discount: Discount
    fractional: Fractional = Fractional.UDD

    @property
    def span(self) -> float:
        return self.contract.deferral + self.contract.term

    def on(self, decrements: PathRates) -> Floats:
        paths, years = decrements.qx.shape
        yearly = _CONTINUOUS_NODES if self.contract.frequency == CONTINUOUS else self.contract.frequency
        step = max(int(_FLOWS_AT_ONCE / (yearly * max(years, 1))), 1)
        lives = (decrements.life(self.fractional, slice(start, start + step)) for start in range(0, paths, step))
        return np.concatenate([present_value(self.contract, life, self.discount) for life in lives])


@dataclass(frozen=True)
class Expectancy:
    """The years lived within `span`; only whole years if `curtate`."""

    span: float = math.inf
    curtate: bool = False

    def on(self, decrements: PathRates) -> Floats:
        if decrements.offset or not (self.span == math.inf or float(self.span).is_integer()):
            raise InputError("a life expectancy is simulated at whole ages and for whole years. Round age and term.")
        counted = int(min(self.span, decrements.qx.shape[1]))
        qx, mx = decrements.qx[:, :counted], decrements.mx[:, :counted]
        alive = np.column_stack((np.ones(len(qx)), decrements.survivors[:, :counted]))
        if self.curtate:
            total = alive[:, 1:].sum(axis=1)
        else:  # L = d / m
            total = (alive[:, :-1] * np.divide(qx, mx, out=np.ones_like(qx), where=mx > 0)).sum(axis=1)
        if (force := decrements.tail_force) is None:
            return total
        with np.errstate(all="ignore"):  # the caller refuses what is not finite
            later = -np.expm1(-force * (self.span - counted)) / (np.expm1(force) if self.curtate else force)
        return total + alive[:, -1] * later


@dataclass(frozen=True)
class Survival(TakesChoices):
    span: float
    fractional: Fractional = Fractional.UDD

    def on(self, decrements: PathRates) -> Floats:
        return decrements.life(self.fractional).survival(np.array([self.span]))[:, 0]
