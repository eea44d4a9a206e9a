"""A life with several causes of exit, of which an insurance pays on only some."""

from dataclasses import dataclass, field

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.pricing.life import Life, PartlyCovered


@dataclass(frozen=True, eq=False)
class CauseLife(Life, PartlyCovered):
    """`qx` is for all causes. `shares`, of shape (years + 1,), is the part of each year's exits that are claims.

    The last share is for the open age. A cause has the same share of the exits all through a year of age, as it does
    both under constant forces and when each cause's exits are uniform.
    """

    shares: Floats = field(kw_only=True)

    def density(self, times: Floats) -> Floats:
        return super().density(times) * self.shares[self._locate(times)[0]]

    def unclaimed(self, times: Floats) -> Floats:
        lx = np.append(self._table[0], 0.0)
        year = self._locate(times)[0]
        return later_claims(lx, self.shares)[year] + self.shares[year] * (self.survival(times) - lx[year + 1])


def later_claims(lx: Floats, shares: Floats) -> Floats:
    """The claims in all the years of age after each. `lx` has one more value than `shares` on its last axis."""
    claims = -np.diff(lx) * shares
    later = np.zeros_like(claims)
    later[..., :-1] = np.cumsum(claims[..., :0:-1], axis=-1)[..., ::-1]
    return later
