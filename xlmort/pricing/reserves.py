"""Prospective reserves by duration."""

import math
from dataclasses import dataclass, replace

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.named_columns import NamedColumns
from xlmort.pricing.contracts import Contract, Product
from xlmort.pricing.discount import Discount
from xlmort.pricing.flows import flows_of
from xlmort.pricing.life import INSTANT, Life, PartlyCovered, StatusView, unclaimed
from xlmort.pricing.premiums import Legs, Policy, level_premiums
from xlmort.pricing.value import finite, value_of
from xlmort.pricing.woolhouse import with_woolhouse


@dataclass(frozen=True, eq=False)
class _KnownAlive(StatusView, PartlyCovered):
    """A life seen alive at each of several durations, which become the scenarios."""

    durations: Floats

    @property
    def settled(self) -> float:
        return max(self.status.settled, float(self.durations[-1]))

    @property
    def birthdays(self) -> tuple[float, ...]:
        return (*self.status.birthdays, 0.0)

    def survival(self, times: Floats) -> Floats:
        return np.minimum(self.status.survival(times) / self.status.survival(self.durations)[:, None], 1.0)

    def density(self, times: Floats) -> Floats:
        return self.status.density(times) / self.status.survival(self.durations)[:, None]

    def unclaimed(self, times: Floats) -> Floats:
        left = unclaimed(self.status, np.append(times, self.durations))
        return np.minimum(left[: len(times)], left[len(times) :, None]) / self.status.survival(self.durations)[:, None]


def _in_force(contract: Contract, durations: Floats) -> Floats | float:
    return contract.lapsing.in_force(durations) if contract.lapsing else 1.0


def future_values(contract: Contract, life: Life, discount: Discount, durations: Floats) -> Floats:
    """The value at each duration of what is still to be paid, if the policy is then in force.

    Of the payments at that very time, those in advance and a maturity are still to come, and those in arrears are past.
    """
    flows = flows_of(contract, with_woolhouse(_KnownAlive(life, durations), contract, discount), [discount])
    margins = np.full(len(flows.times), INSTANT if contract.product is Product.ANNUITY_DUE else -INSTANT)
    if flows.matures:
        margins[-1] = INSTANT
    to_come = flows.times + margins > durations[:, None]
    values = value_of(replace(flows, probabilities=flows.probabilities * to_come), [discount])
    return values[:, 0] / (discount.factors(durations) * _in_force(contract, durations))


def reserves(policy: Policy, life: Life, age: float, discount: Discount, premium: float | None = None) -> NamedColumns:
    """Duration, Age, Benefits, Expenses, Premiums, Reserve. The premium is by equivalence unless it is given."""
    if premium is None:
        premium = float(level_premiums(policy, life, [discount])[0])
    last = policy.contract.deferral + policy.contract.term
    if last > life.span and (last == math.inf or life.tail_force is None):
        last = math.floor(life.span + INSTANT)
    durations = np.minimum(np.arange(math.ceil(last - INSTANT) + 1.0), last)
    durations = durations[life.survival(durations) * _in_force(policy.contract, durations) > 1e-200]

    def value(legs: Legs) -> Floats:
        values = (amount * future_values(contract, life, discount, durations) for amount, contract in legs)
        return sum(values, np.zeros(len(durations)))

    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        benefits = value(policy.benefits) + premium * value(policy.refunds)
        premiums = value([(premium, policy.premiums)])
        expenses = value(policy.fixed_expenses) + premium * value(policy.premium_expenses)
        reserve = benefits + expenses - premiums
        reserve[np.abs(reserve) < 1e-13 * premiums] = 0.0  # rounding, at issue
    columns = {"Benefits": benefits, "Expenses": expenses, "Premiums": premiums, "Reserve": reserve}
    return finite({"Duration": durations, "Age": age + durations, **columns})
