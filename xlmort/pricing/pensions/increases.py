"""How pensions rise: at a fixed rate, or with an index between a floor and a cap."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.pricing.discount import Discount

ANY_INDEX = "index"


@dataclass(frozen=True)
class IncreaseRule:
    """A rise of `rate`, plus the year's inflation if there is an `index`, held between `floor` and `cap`."""

    rate: float = 0.0
    index: str | None = None
    floor: float = -math.inf
    cap: float = math.inf


@dataclass(frozen=True, eq=False)
class ShiftedCurve:
    """A rate or a curve, with `spread` added to the effective spot rate at every term."""

    curve: Discount
    spread: float = 0.0

    def shifted(self, by: float) -> "ShiftedCurve":
        return replace(self, spread=self.spread + by)

    def factors(self, times: Floats) -> Floats:
        if not self.spread:
            return self.curve.factors(times)
        return (1 + self.curve.spots(times) + self.spread) ** -times


@dataclass(frozen=True, eq=False)
class ExpectedInflation:
    """Spot rates of inflation by the index's name. The one curve named `ANY_INDEX` serves every index."""

    curves: Mapping[str, ShiftedCurve] = field(default_factory=dict)

    def shifted(self, by: float) -> "ExpectedInflation":
        return ExpectedInflation({name: curve.shifted(by) for name, curve in self.curves.items()})

    def curve(self, index: str) -> ShiftedCurve:
        """The refusal reads on from the name of the column that asks for the index."""
        if not self.curves:
            raise InputError("follows an index, but inflation is blank. Give a rate, or a curve headed Term and Spot.")
        if index in self.curves:
            return self.curves[index]
        if ANY_INDEX in self.curves:
            return self.curves[ANY_INDEX]
        if index == ANY_INDEX and len(self.curves) == 1:
            return next(iter(self.curves.values()))
        names = " and ".join(name.upper() for name in self.curves)
        raise InputError(f'follows "{index}", but inflation has {names}. Name one of those, or add its column.')

    def rises(self, rule: IncreaseRule, times: Floats) -> Floats:
        """The rise at each of these times, all after now. Inflation is that of the year before each time, or where
        that year began before now, the yearly rate from now. The floor and the cap act on this expected rate."""
        rates = np.full(len(times), rule.rate)
        if rule.index is not None:
            curve, before = self.curve(rule.index), np.maximum(times - 1, 0.0)
            rates += (curve.factors(before) / curve.factors(times)) ** (1 / (times - before)) - 1
        return np.clip(rates, rule.floor, rule.cap)
