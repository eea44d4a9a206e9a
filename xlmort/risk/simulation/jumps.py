"""Mortality jumps: years, such as 1918 or 2020, in which every rate rises at once."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.risk.simulation.streams import Draws, Stream

_LARGEST_RISE = 10.0


@dataclass(frozen=True)
class Jumps:
    """Each year has a jump with `probability`. It raises all rates by a lognormal fraction of mean `size` and
    standard deviation `sd`. The share `persistence` of its effect on ln m is carried into each next year."""

    probability: float = 0.04
    size: float = 0.15
    sd: float = 0.10
    persistence: float = 0.0

    def __post_init__(self) -> None:
        if not 0 < self.probability < 1:
            raise InputError(f"option jump_probability is {self.probability:g}. Give a yearly chance between 0 and 1.")
        if not 1e-6 <= self.size <= _LARGEST_RISE:
            raise InputError(
                f"option jump_size is {self.size:g}. Give a rise above 0 and up to {_LARGEST_RISE:g}, such as 0.15."
            )
        if not 0 <= self.sd <= _LARGEST_RISE:
            raise InputError(f"option jump_sd is {self.sd:g}. Give a fraction from 0 to {_LARGEST_RISE:g}.")
        if not 0 <= self.persistence <= 1:
            raise InputError(f"option jump_persistence is {self.persistence:g}. Give a share from 0 to 1.")

    def factors(self, draws: Draws, years: int, price: float = 0.0) -> Floats:
        """What multiplies the rates, (years, paths). A `price` of risk makes the chance Phi(Phi^-1(p) + price)."""
        normals = draws.normal(Stream.JUMPS, years, 2)
        happens = normals[:, 0] < NormalDist().inv_cdf(self.probability) + price
        variance = np.log1p((self.sd / self.size) ** 2)
        effect = happens * np.log1p(self.size * np.exp(np.sqrt(variance) * normals[:, 1] - variance / 2))
        if self.persistence:
            for year in range(1, years):
                effect[year] += self.persistence * effect[year - 1]
        return np.exp(effect)
