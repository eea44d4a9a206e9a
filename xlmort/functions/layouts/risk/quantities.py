"""The `quantity` argument of the risk functions, and the options that describe it."""

import math
from dataclasses import dataclass
from enum import StrEnum

from xlmort.core.errors import InputError
from xlmort.functions.layouts.pricing.contracts import Frequency, GuaranteedBenefitOptions, Years
from xlmort.functions.layouts.risk.simulation import refuse_given
from xlmort.functions.machinery.options import option
from xlmort.pricing.contracts import Product
from xlmort.pricing.discount import Discount
from xlmort.pricing.life import Fractional
from xlmort.risk.simulation.quantities import Expectancy, Price, Survival
from xlmort.risk.simulation.values import LifeQuantity
from xlmort.tables.lives import Basis

CONTRACT_OPTIONS = ("benefit", "growth", "step", "guarantee", "frequency", "deferral", "any_rate")


class QuantityName(StrEnum):
    ANNUITY_DUE = "annuity_due"
    ANNUITY_IMMEDIATE = "annuity_immediate"
    LIFE_INSURANCE = "life_insurance"
    ENDOWMENT_INSURANCE = "endowment_insurance"
    PURE_ENDOWMENT = "pure_endowment"
    LIFE_EXPECTANCY = "life_expectancy"
    SURVIVAL = "survival"


@dataclass(frozen=True)
class PaymentOptions(GuaranteedBenefitOptions):
    frequency: Frequency = option(1, 'Payments a year, or "continuous".')
    deferral: Years = option(0.0, "The years before the contract starts.")


@dataclass(frozen=True)
class QuantityOptions(PaymentOptions):
    basis: Basis | None = option(
        None, "cohort or period; as in the function named, period for life_expectancy and otherwise cohort."
    )
    fractional: Fractional = option(Fractional.UDD, "What happens between birthdays, as in ANNUITY_DUE.")
    factor: float = option(1.0, "Scales the rates: 0.8 is 20% lighter.")
    curtate: bool = option(False, "For life_expectancy: count whole years only.")

    def valuation(
        self, name: QuantityName, age: float, interest: Discount | None, term: float, year: int | None = None
    ) -> LifeQuantity:
        unused = f'does not apply to "{name}"'
        if name is not QuantityName.LIFE_EXPECTANCY:
            refuse_given(self, unused, "curtate")
        if name not in (QuantityName.LIFE_EXPECTANCY, QuantityName.SURVIVAL):
            if interest is None:
                raise InputError(f'interest is blank, but "{name}" is a price. Give a rate or a spot curve.')
            contract = self.contract(Product(name.value), term, self.deferral, self.frequency)
            return LifeQuantity(
                Price(contract, interest, self.fractional), age, year, self.basis or Basis.COHORT, self.factor
            )
        refuse_given(self, unused, *CONTRACT_OPTIONS, "interpolation", "extrapolation")
        if interest is not None:
            raise InputError(f'interest is given, but "{name}" is not discounted. Leave it blank.')
        if name is QuantityName.LIFE_EXPECTANCY:
            refuse_given(self, unused, "fractional")
            return LifeQuantity(Expectancy(term, self.curtate), age, year, self.basis or Basis.PERIOD, self.factor)
        if term == math.inf:
            raise InputError('term is blank, but "survival" needs the years to survive. Give them as term.')
        if self.fractional is Fractional.WOOLHOUSE:
            raise InputError('option fractional is "woolhouse", which is for prices. Use "udd" or "constant-force".')
        return LifeQuantity(Survival(term, self.fractional), age, year, self.basis or Basis.COHORT, self.factor)
