"""The terms of a contract."""

import math
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Self

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError
from xlmort.pricing.lapses import Lapses, Lapsing
from xlmort.pricing.limits import LONGEST_TERM, MOST_PAYMENTS, check_named_rate, check_years

CONTINUOUS = math.inf  # as a frequency
FOR_LIFE = math.inf  # as a term


class Product(StrEnum):
    ANNUITY_DUE = "annuity_due"
    ANNUITY_IMMEDIATE = "annuity_immediate"
    LIFE_INSURANCE = "life_insurance"
    ENDOWMENT_INSURANCE = "endowment_insurance"
    PURE_ENDOWMENT = "pure_endowment"

    @property
    def is_annuity(self) -> bool:
        return self in (Product.ANNUITY_DUE, Product.ANNUITY_IMMEDIATE)

    @property
    def pays_on_death(self) -> bool:
        return self in (Product.LIFE_INSURANCE, Product.ENDOWMENT_INSURANCE)

    @property
    def matures(self) -> bool:
        return self in (Product.ENDOWMENT_INSURANCE, Product.PURE_ENDOWMENT)


class Benefit(StrEnum):
    LEVEL = "level"
    INCREASING = "increasing"  # 1, 2, 3, ...
    DECREASING = "decreasing"  # n, n - 1, ...


class BenefitStep(StrEnum):
    """When a benefit changes."""

    YEAR = "year"
    PAYMENT = "payment"


@dataclass(frozen=True)
class Surrender:
    """The surrender values of a contract's lapses: as they stand, or as shares of what `premiums` has paid."""

    premiums: "Contract | None" = None


@dataclass(frozen=True)
class Contract(TakesChoices):
    """A benefit of 1, or of 1 a year. `term` and `guarantee` are in years from the end of the deferral.

    On two lives jointly, a guarantee that `covers_first_life` only still needs the second alive at each payment.
    """

    product: Product
    term: float = FOR_LIFE
    deferral: float = 0.0
    frequency: float = 1
    benefit: Benefit = Benefit.LEVEL
    growth: float = 0.0
    step: BenefitStep = BenefitStep.YEAR
    guarantee: float = 0.0
    covers_first_life: bool = False
    lapsing: Lapsing | None = None
    surrender: "Surrender | None" = None  # if given, the contract pays this on a lapse, and nothing else
    any_rate: bool = field(default=False, compare=False, repr=False)  # allows growth beyond 25% either way

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_numbers()
        if self.term == FOR_LIFE and self.product is Product.PURE_ENDOWMENT:
            raise InputError("term is for life, but a pure endowment pays at the end of a term. Give it in years.")
        if self.term == FOR_LIFE and self.benefit is Benefit.DECREASING:
            raise InputError("term is for life, but a decreasing benefit starts at the term. Give it in years.")
        if self.guarantee and not self.product.is_annuity:
            raise InputError(f"guarantee is for annuities, not for {self.product}. Leave it out.")
        if self.guarantee > self.term:
            raise InputError(f"guarantee is {self.guarantee:g}, longer than the term {self.term:g}. Shorten it.")
        if self.product is Product.PURE_ENDOWMENT and (self.frequency != 1 or self.varies):
            raise InputError("a pure endowment is one payment. Leave frequency, benefit and growth out.")

    def _check_numbers(self) -> None:
        if self.term != FOR_LIFE:
            check_years("term", self.term, 2 * LONGEST_TERM)  # premiums may run through both a deferral and a term
        check_years("deferral", self.deferral)
        check_years("guarantee", self.guarantee)
        if self.frequency != CONTINUOUS and (self.frequency % 1 or not 1 <= self.frequency <= MOST_PAYMENTS):
            raise InputError(
                f"frequency is {self.frequency:g}. Give the payments a year, from 1 to {MOST_PAYMENTS}, or CONTINUOUS."
            )
        if self.growth:
            check_named_rate("growth", self.growth, self.any_rate)

    def alongside(
        self, product: Product, term: float, deferral: float = 0.0, frequency: float = 1, growth: float = 0.0
    ) -> Self:
        """Other payments under this contract, such as its premiums or expenses.

        Only the fields that shape the benefit are set afresh. Every other field carries over, so that one added to the
        class reaches premiums, expenses and reserves with no further work.
        """
        return replace(
            self, product=product, term=term, deferral=deferral, frequency=frequency, growth=growth, any_rate=True,
            benefit=Benefit.LEVEL, step=BenefitStep.YEAR, guarantee=0.0,
        )  # fmt: skip

    @property
    def open_to_lapse(self) -> float:
        """The years for which it could lapse: until an annuity starts, or to the end of any other contract."""
        return self.deferral + (0.0 if self.product.is_annuity else self.term)

    def with_lapses(self, lapses: Lapses, elapsed: float = 0.0) -> Self:
        """The same contract, issued `elapsed` years ago, on a policy that may lapse."""
        check_years("elapsed", elapsed)
        return replace(self, lapsing=Lapsing(lapses, elapsed, self.open_to_lapse))

    def surrenders(self, premiums: "Contract | None" = None) -> Self:
        """What the contract pays on a lapse, for 1 of its surrender unit or of the yearly `premiums`."""
        assert self.lapsing is not None
        return replace(self.alongside(Product.ANNUITY_IMMEDIATE, self.lapsing.until), surrender=Surrender(premiums))

    @property
    def varies(self) -> bool:
        return self.benefit is not Benefit.LEVEL or self.growth != 0

    def sizes(self, elapsed: Floats) -> tuple[Floats, Floats]:
        """The benefit in periods that start `elapsed` years after the deferral, and the part of it due to growth."""
        yearly = self.step is BenefitStep.YEAR
        steps = np.floor(elapsed + 1e-9) if yearly else elapsed
        grown = (1 + self.growth) ** steps
        if self.benefit is Benefit.INCREASING:
            return grown * (steps + (1 if yearly else 1 / self.frequency)), grown
        return (grown * (self.term - steps) if self.benefit is Benefit.DECREASING else grown), grown
