"""What an ensemble's sheet holds besides its parameters: the members, and the sizes of the risks about their trend."""

import math
from dataclasses import dataclass
from enum import StrEnum

from xlmort.core.arrays import Floats


class MixedModel(StrEnum):
    ENSEMBLE = "ENSEMBLE"


@dataclass(frozen=True)
class TrendRisks:
    """Standard deviations, in log rates."""

    start: float  # the error of the starting level
    passing: float  # a shock to one year alone
    lasting: float  # a yearly shock that stays
    drift: float  # the sampling error of the trend, to which the members' disagreement is added
    wander: float  # a yearly change in the trend


@dataclass(frozen=True, eq=False)
class TrendMixture:
    """The forecast of the first period index. An improvement is a yearly fall in it."""

    members: tuple[str, ...]
    weights: Floats  # (members,) summing to 1
    improvements: Floats  # (members,)
    risks: TrendRisks

    @property
    def drift(self) -> float:
        return -float(self.weights @ self.improvements)

    @property
    def drift_se(self) -> float:
        return math.sqrt(self.risks.drift**2 + float(self.weights @ (self.improvements + self.drift) ** 2))
