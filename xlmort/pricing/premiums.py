"""A policy's benefits, expenses and premiums, and the premium that balances them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.pricing.contracts import Benefit, BenefitStep, Contract, Product
from xlmort.pricing.discount import Discount
from xlmort.pricing.life import INSTANT, Status
from xlmort.pricing.value import present_values

Legs: TypeAlias = list[tuple[float, Contract]]
"""Amounts of several contracts on the same life."""

PAID_NOW = Contract(Product.PURE_ENDOWMENT, term=0)


@dataclass(frozen=True)
class Expenses:
    initial: float = 0.0  # at issue
    initial_share: float = 0.0  # of the first year's premiums
    acquisition: float = 0.0  # at issue, as a share of the amount
    renewal: float = 0.0  # at each anniversary within the contract, while the life is alive
    renewal_share: float = 0.0  # of the premiums after the first year
    claim: float = 0.0  # with each claim, or each year's annuity
    claim_share: float = 0.0  # of the benefits
    inflation: float = 0.0  # of `renewal` and `claim`, at each anniversary


def premium_contract(contract: Contract, term: float | None, frequency: float) -> Contract:
    """Premiums of 1 a year in advance: by default through an annuity's deferral, or to the end of any other contract.

    A term of 0 is a single premium.
    """
    cover = contract.deferral + contract.term
    if term is None:
        term = contract.deferral if contract.product.is_annuity else cover
    if term > cover + INSTANT:
        raise InputError(f"premium_term outlasts the contract, which ends after {cover:g} years. Shorten it.")
    if term == 0 and frequency != 1:
        raise InputError(
            "premium_frequency is given, but the premium is single. Give premium_term too, or leave it out."
        )
    return Contract(Product.ANNUITY_DUE, term, frequency=frequency) if term else PAID_NOW


@dataclass(frozen=True)
class Policy:
    """`amount` of a contract, bought by a multiple of the contract `premiums`."""

    contract: Contract
    premiums: Contract
    amount: float = 1.0
    expenses: Expenses = Expenses()

    @property
    def fixed_expenses(self) -> Legs:
        """The expenses that do not depend on the premium."""
        contract, costs = self.contract, self.expenses
        growth, later_years = costs.inflation, max(contract.deferral + contract.term - 1, 0)
        if contract.product is Product.PURE_ENDOWMENT:
            claims, delay = contract, max(math.ceil(later_years - INSTANT), 0.0)
        else:
            claims, delay = (
                replace(contract, benefit=Benefit.LEVEL, growth=growth, step=BenefitStep.YEAR),
                contract.deferral,
            )
        legs = [
            (costs.initial + costs.acquisition * self.amount, PAID_NOW),
            (costs.renewal * (1 + growth), Contract(Product.ANNUITY_DUE, later_years, deferral=1, growth=growth)),
            (costs.claim * (1 + growth) ** delay, claims),
            (costs.claim_share * self.amount, contract),
        ]
        return [leg for leg in legs if leg[0]]

    @property
    def premium_expenses(self) -> Legs:
        """The expenses for each 1 of premium."""
        costs = self.expenses
        first_year = replace(self.premiums, term=min(self.premiums.term, 1))
        legs = [(costs.renewal_share, self.premiums), (costs.initial_share - costs.renewal_share, first_year)]
        return [leg for leg in legs if leg[0]]


def level_premiums(policy: Policy, status: Status, discounts: Sequence[Discount]) -> Floats:
    """The yearly, or single, premium by the equivalence principle: shape (..., discounts)."""

    def value(legs: Legs) -> Floats:
        return np.sum([amount * present_values(contract, status, discounts) for amount, contract in legs], axis=0)

    income = value([(1.0, policy.premiums)]) - value(policy.premium_expenses)
    if (income <= 1e-12).any():
        raise InputError("options initial_share and renewal_share take the whole premium. Give fractions, such as 5%.")
    return value([(policy.amount, policy.contract), *policy.fixed_expenses]) / income
