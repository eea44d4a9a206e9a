"""Interest: a flat rate or a spot curve, as discount factors."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import TypeAlias

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError
from xlmort.pricing.limits import check_named_rate, check_years


class Interpolation(StrEnum):
    LOG_LINEAR = "log-linear"  # in the discount factor: a constant forward rate between terms
    LINEAR = "linear"  # in the spot rate


class Extrapolation(StrEnum):
    FORWARD = "forward"  # the forward rate between the last two terms goes on
    SPOT = "spot"  # the last spot rate goes on
    NONE = "none"


@dataclass(frozen=True)
class FlatRate:
    """An effective annual rate. One beyond 25% either way is taken for a mistyped percentage, unless `any_rate`."""

    rate: float
    any_rate: bool = field(default=False, compare=False, repr=False)

    settled = 0.0  # the time from which the force of interest is `final_force`

    def __post_init__(self) -> None:
        check_named_rate("rate", self.rate, self.any_rate)

    @cached_property
    def final_force(self) -> float:
        return math.log1p(self.rate)

    @property
    def kinks(self) -> Floats:
        return np.empty(0)

    def factors(self, times: Floats) -> Floats:
        return np.exp(-self.final_force * times)

    def forces(self, times: Floats) -> Floats:
        return np.full(times.shape, self.final_force)

    def spots(self, times: Floats) -> Floats:
        return np.full(times.shape, self.rate)


@dataclass(frozen=True, eq=False)
class SpotCurve(TakesChoices):
    """Effective annual spot rates at rising, positive terms. The first rate holds before the first term."""

    terms: Floats
    rates: Floats
    interpolation: Interpolation = Interpolation.LOG_LINEAR
    extrapolation: Extrapolation = Extrapolation.FORWARD
    any_rate: bool = field(default=False, repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("terms", "rates"):
            object.__setattr__(self, name, np.asarray(getattr(self, name), dtype=float))
        if self.terms.ndim != 1 or self.terms.shape != self.rates.shape or not len(self.terms):
            raise InputError("terms and rates do not pair up. Give one spot rate for each term.")
        if not (np.diff(self.terms, prepend=0.0) > 0).all():
            raise InputError("terms do not rise from above 0. Give each term once, in order.")
        check_years("the last term", self.settled)
        for place in (self.rates.argmin(), self.rates.argmax()):
            check_named_rate(f"the rate at term {self.terms[place]:g}", self.rates[place], self.any_rate)

    @property
    def settled(self) -> float:
        """The time from which the force of interest is `final_force`."""
        return float(self.terms[-1])

    @property
    def kinks(self) -> Floats:
        """The times at which the force of interest jumps."""
        return self.terms

    @cached_property
    def _knots(self) -> tuple[Floats, Floats]:
        """Times from 0, and the force of interest accumulated to each."""
        return np.append(0.0, self.terms), np.append(0.0, self.terms * np.log1p(self.rates))

    @cached_property
    def final_force(self) -> float:
        times, accumulated = self._knots
        if self.extrapolation is Extrapolation.SPOT:
            return math.log1p(self.rates[-1])
        return float((accumulated[-1] - accumulated[-2]) / (times[-1] - times[-2]))

    def too_short(self) -> InputError:
        return InputError(
            f"interest stops at term {self.settled:g}, and later terms are needed. "
            'Give a longer curve, or set option extrapolation to "forward" or "spot".'
        )

    def _accumulated(self, times: Floats) -> Floats:
        if self.extrapolation is Extrapolation.NONE and times.max(initial=0) > self.settled + 1e-9:
            raise self.too_short()
        inside = np.minimum(times, self.settled)
        if self.interpolation is Interpolation.LINEAR:
            accumulated = inside * np.log1p(np.interp(inside, self.terms, self.rates))
        else:
            accumulated = np.interp(inside, *self._knots)
        return accumulated + self.final_force * (times - inside)

    def factors(self, times: Floats) -> Floats:
        return np.exp(-self._accumulated(times))

    def forces(self, times: Floats) -> Floats:
        """The force of interest just after each time."""
        knots, accumulated = self._knots
        piece = np.searchsorted(self.terms, times, side="right")
        if self.interpolation is Interpolation.LOG_LINEAR:
            return np.append(np.diff(accumulated) / np.diff(knots), self.final_force)[piece]
        slopes = np.concatenate(([0.0], np.diff(self.rates) / np.diff(self.terms), [0.0]))[piece]
        spots = np.interp(times, self.terms, self.rates)
        return np.where(times < self.settled, np.log1p(spots) + times * slopes / (1 + spots), self.final_force)

    def spots(self, times: Floats) -> Floats:
        later = np.maximum(times, self.terms[0])
        return np.expm1(self._accumulated(later) / later)


Discount: TypeAlias = FlatRate | SpotCurve


_MOST_KEPT = 250_000
_last_factors: deque[tuple[tuple[Discount, ...], Floats, Floats]] = deque(maxlen=1)


def discount_factors(discounts: Sequence[Discount], times: Floats) -> Floats:
    """Shape (times, discounts), and not to be written to.

    The last result is kept: each age of a grid asks for the same rates, at the same times or the first of them.
    """
    discounts = tuple(discounts)
    for kept_discounts, kept_times, factors in tuple(_last_factors):
        if kept_discounts == discounts and kept_times[: len(times)].tobytes() == times.tobytes():
            return factors[: len(times)]
    if any(isinstance(discount, SpotCurve) for discount in discounts):
        factors = np.stack([discount.factors(times) for discount in discounts], axis=-1)
    else:
        factors = np.exp(np.multiply.outer(times, [-discount.final_force for discount in discounts]))
    factors.flags.writeable = False
    if factors.size <= _MOST_KEPT:
        _last_factors.append((discounts, times.copy(), factors))
    return factors
