"""Woolhouse's formula, as a rule for survival between the anniversaries of a contract."""

import math
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.pricing.contracts import Contract, Product
from xlmort.pricing.discount import Discount
from xlmort.pricing.life import INSTANT, Fractional, Status, StatusView, TwoLives


@dataclass(frozen=True, eq=False)
class _Woolhouse(StatusView):
    """v^t tpx runs in a straight line from one anniversary of the end of the deferral to the next.

    Summed over a level annuity this is exactly a(m) = a - (m - 1) / 2m (1 - nEx), and it extends that formula to every
    other benefit in a way that keeps A = 1 - d a.
    """

    contract: Contract
    discount: Discount

    @property
    def lives(self) -> tuple[Status, Status]:
        first, second = cast(TwoLives, self.status).lives
        return replace(self, status=first), replace(self, status=second)

    def _line(self, times: Floats) -> tuple[Floats, Floats]:
        """The height and the slope of the line at each time, over the discount factor."""
        deferral, term = self.contract.deferral, self.contract.term
        if times.max(initial=0) == math.inf:
            self.status.survival(times)  # the table is cut short: this gives its refusal
        elapsed = times - deferral
        before = deferral + np.floor(elapsed + INSTANT)
        after = deferral + np.minimum(np.ceil(elapsed - INSTANT), term)
        low, high = (self.status.survival(dates) * self.discount.factors(dates) for dates in (before, after))
        slope = (high - low) / np.maximum(after - before, INSTANT)
        factors = self.discount.factors(times)
        return (low + slope * (times - before)) / factors, slope / factors

    def survival(self, times: Floats) -> Floats:
        return self._line(times)[0]

    def density(self, times: Floats) -> Floats:
        height, slope = self._line(times)
        return -slope - self.discount.forces(times) * height


def with_woolhouse(status: Status, contract: Contract, discount: Discount) -> Status:
    """The status under Woolhouse's formula, if it asks for that. A single payment needs no formula."""
    if status.fractional is Fractional.WOOLHOUSE and contract.product is not Product.PURE_ENDOWMENT:
        return _Woolhouse(status, contract, discount)
    return status
