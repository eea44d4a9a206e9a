"""A policy's benefits, expenses and premiums, and the premium that balances them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import TypeAlias

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.pricing.contracts import Benefit, BenefitStep, Contract, Product
from xlmort.pricing.discount import Discount
from xlmort.pricing.lapses import SurrenderUnit
from xlmort.pricing.life import INSTANT, Status
from xlmort.pricing.limits import check_named_rate
from xlmort.pricing.value import present_values

Legs: TypeAlias = list[tuple[float, Contract]]
"""Amounts of several contracts on the same life."""

_MOST_SHARES = {"initial_share": 2, "acquisition": 1, "renewal_share": 1, "claim_share": 1}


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
    any_rate: bool = False  # allows inflation beyond 25% either way

    def __post_init__(self) -> None:
        for name in (each.name for each in fields(self) if each.name not in ("inflation", "any_rate")):
            size, most = getattr(self, name), _MOST_SHARES.get(name, math.inf)
            if not 0 <= size <= most:
                cure = "a number from 0 up" if most == math.inf else f"a fraction from 0 to {most}, such as 0.05"
                raise InputError(f"{name} is {size:g}. Give {cure}.")
        check_named_rate("inflation", self.inflation, self.any_rate)


def _paid_now(contract: Contract) -> Contract:
    return contract.alongside(Product.PURE_ENDOWMENT, 0)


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
    return contract.alongside(Product.ANNUITY_DUE, term, frequency=frequency) if term else _paid_now(contract)


def surrender_unit(contract: Contract) -> SurrenderUnit | None:
    """None if nothing is paid on a lapse."""
    lapsing = contract.lapsing
    return lapsing.lapses.surrender_of if lapsing and any(lapsing.lapses.surrender) else None


def fixed_surrenders(contract: Contract, amount: float) -> Legs:
    """The surrender values that are shares of the amount, or money."""
    unit = surrender_unit(contract)
    if unit in (None, SurrenderUnit.PREMIUMS):
        return []
    return [(amount if unit is SurrenderUnit.AMOUNT else 1.0, contract.surrenders())]


@dataclass(frozen=True)
class Policy:
    """`amount` of a contract, bought by a multiple of the contract `premiums`."""

    contract: Contract
    premiums: Contract
    amount: float = 1.0
    expenses: Expenses = Expenses()

    def __post_init__(self) -> None:
        if not 0 <= self.amount < math.inf:
            raise InputError(f"amount is {self.amount:g}. Give a number from 0 up.")

    @property
    def benefits(self) -> Legs:
        """The benefit, and any surrender values that do not depend on the premium."""
        return [(self.amount, self.contract), *fixed_surrenders(self.contract, self.amount)]

    @property
    def refunds(self) -> Legs:
        """Any surrender values that are shares of the premiums paid, for each 1 of premium."""
        refunded = surrender_unit(self.contract) is SurrenderUnit.PREMIUMS
        return [(1.0, self.contract.surrenders(self.premiums))] if refunded else []

    @property
    def fixed_expenses(self) -> Legs:
        """The expenses that do not depend on the premium."""
        contract, costs = self.contract, self.expenses
        growth, later_years = costs.inflation, max(contract.deferral + contract.term - 1, 0)
        if contract.product is Product.PURE_ENDOWMENT:
            claims, delay = contract, max(math.ceil(later_years - INSTANT), 0.0)
        else:
            claims, delay = (
                replace(contract, benefit=Benefit.LEVEL, growth=growth, step=BenefitStep.YEAR, any_rate=True),
                contract.deferral,
            )
        legs = [
            (costs.initial + costs.acquisition * self.amount, _paid_now(contract)),
            (
                costs.renewal * (1 + growth),
                contract.alongside(Product.ANNUITY_DUE, later_years, deferral=1, growth=growth),
            ),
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
    income = income - value(policy.refunds)
    if (income <= 1e-12).any():
        raise InputError("surrender gives back all that the premiums are worth. Give smaller shares of the premiums.")
    return value([*policy.benefits, *policy.fixed_expenses]) / income
