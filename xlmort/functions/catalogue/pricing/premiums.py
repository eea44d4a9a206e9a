"""Premiums and reserves."""

from dataclasses import dataclass

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.core.named_columns import NamedColumns
from xlmort.functions.example_ranges import TEXTBOOK
from xlmort.functions.layouts.lives import Term
from xlmort.functions.layouts.pricing.causes import InsuredMortality
from xlmort.functions.layouts.pricing.contracts import Factors, Frequency, Money, Years
from xlmort.functions.layouts.pricing.expenses import ExpenseAmounts
from xlmort.functions.layouts.pricing.interest import Interest, Interests
from xlmort.functions.layouts.pricing.lapses import LapseRates, PolicyOptions, SurrenderValues
from xlmort.functions.layouts.pricing.valuation_date import PriceDate
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Each
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.pricing.contracts import FOR_LIFE, Contract, Product
from xlmort.pricing.lapses import SurrenderUnit
from xlmort.pricing.premiums import Policy, level_premiums, premium_contract, surrender_unit
from xlmort.pricing.reserves import reserves

_ENDOWMENT = {
    "mortality": TEXTBOOK,
    "age": 40,
    "interest": 0.05,
    "product": "endowment_insurance",
    "term": 20,
    "amount": 100000,
}


def _check_amount(contract: Contract, amount: float | None) -> None:
    if amount is None and surrender_unit(contract) is SurrenderUnit.MONEY:
        raise InputError("amount is blank, but surrender is in money. Give the sum assured or the annuity.")


@dataclass(frozen=True)
class ExpenseOptions(ExpenseAmounts, PolicyOptions):
    def policy(self, contract: Contract, amount: float | None, term: float | None, frequency: float) -> Policy:
        if amount is None and (self.initial or self.renewal or self.claim):
            raise InputError("amount is blank, but some expenses are in money. Give the sum assured or the annuity.")
        _check_amount(contract, amount)
        expenses = self.expenses(self.any_rate)
        return Policy(
            contract, premium_contract(contract, term, frequency), 1.0 if amount is None else amount, expenses
        )


@dataclass(frozen=True)
class ReserveOptions(ExpenseOptions):
    premium: Money | None = option(None, "The yearly premium charged; by the equivalence principle if left out.")


@worksheet(Category.PRICING, example=_ENDOWMENT)
def NET_PREMIUM(
    mortality: InsuredMortality,
    age: Each[float],
    interest: Interests,
    product: Product,
    term: Each[Term] = FOR_LIFE,
    year: Each[int | None] = None,
    amount: Each[Money | None] = None,
    premium_term: Each[Term | None] = None,
    premium_frequency: Each[Frequency] = 1,
    options: PolicyOptions = PolicyOptions(),
    deferral: Each[Years] = 0.0,
    benefit_frequency: Each[Frequency] = 1,
    factor: Factors = 1.0,
    duration: Each[float] = 0.0,
    lapses: LapseRates | None = None,
    surrender: SurrenderValues | None = None,
    valuation_date: Each[PriceDate | None] = None,
) -> Floats:
    """The level premium a year, paid in advance, whose value equals that of the benefits.

    With premium_frequency this is the total of a year's instalments. By default a matrix is read along the cohort and
    deaths are uniform between birthdays.

    Args:
        mortality: A matrix of mx or qx, a table with Age and one of qx, mx and lx, or a select table.
        age: The age at issue, which may be fractional.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        product: "life_insurance", "endowment_insurance", "pure_endowment", "annuity_due" or "annuity_immediate".
        term: The years of cover or payment, from the end of the deferral. Blank or "life" is for life.
        year: The calendar year in which the life has this age. Needed on a matrix of several years.
        amount: The sum assured, or the annuity a year. Default 1.
        premium_term: The years of premiums, or 0 for a single premium. By default an annuity's deferral, or the whole
            of any other contract.
        premium_frequency: Instalments a year, or "continuous". Default 1.
        deferral: The years before the benefit starts. Default 0.
        benefit_frequency: The frequency of the benefit, as in the function that product names. Default 1.
        factor: Scales the table's rates, for stresses: 0.8 is 20% lighter. Default 1.
        duration: The years since issue, for a select table or for lapses. Default 0.
        lapses: The share of survivors that lapse at the end of each policy year: a rate, or a table Policy year, lapse.
        surrender: What a lapse is paid, as a share of amount: a number, or a table Policy year, surrender.
        valuation_date: In place of year: the day on which the life has this exact age. Rates then change at New Year.
    """
    contract = options.contract(product, term, deferral, benefit_frequency)
    contract = options.lapsing(contract, lapses, surrender, duration)
    premiums = premium_contract(contract, premium_term, premium_frequency)
    _check_amount(contract, amount)
    policy = Policy(contract, premiums, 1.0 if amount is None else amount)
    life = options.insured(contract, mortality, age, year, factor, duration, valuation_date)
    return level_premiums(policy, life, interest)


@worksheet(Category.PRICING, example={**_ENDOWMENT, "options": "initial=300; initial_share=40%; renewal=30; claim=100"})
def GROSS_PREMIUM(
    mortality: InsuredMortality,
    age: Each[float],
    interest: Interests,
    product: Product,
    term: Each[Term] = FOR_LIFE,
    year: Each[int | None] = None,
    amount: Each[Money | None] = None,
    premium_term: Each[Term | None] = None,
    premium_frequency: Each[Frequency] = 1,
    options: ExpenseOptions = ExpenseOptions(),
    deferral: Each[Years] = 0.0,
    benefit_frequency: Each[Frequency] = 1,
    factor: Factors = 1.0,
    duration: Each[float] = 0.0,
    lapses: LapseRates | None = None,
    surrender: SurrenderValues | None = None,
    valuation_date: Each[PriceDate | None] = None,
) -> Floats:
    """The level premium a year, paid in advance, whose value equals that of the benefits and the expenses.

    The expenses are options, each 0 by default: initial, renewal and claim in money, and initial_share, renewal_share,
    claim_share and acquisition as fractions. All else is as in NET_PREMIUM.

    Args:
        mortality: A matrix of mx or qx, a table with Age and one of qx, mx and lx, or a select table.
        age: The age at issue, which may be fractional.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        product: "life_insurance", "endowment_insurance", "pure_endowment", "annuity_due" or "annuity_immediate".
        term: The years of cover or payment, from the end of the deferral. Blank or "life" is for life.
        year: The calendar year in which the life has this age. Needed on a matrix of several years.
        amount: The sum assured, or the annuity a year. Default 1.
        premium_term: The years of premiums, or 0 for a single premium. By default an annuity's deferral, or the whole
            of any other contract.
        premium_frequency: Instalments a year, or "continuous". Default 1.
        deferral: The years before the benefit starts. Default 0.
        benefit_frequency: The frequency of the benefit, as in the function that product names. Default 1.
        factor: Scales the table's rates, for stresses: 0.8 is 20% lighter. Default 1.
        duration: The years since issue, for a select table or for lapses. Default 0.
        lapses: The share of survivors that lapse at the end of each policy year: a rate, or a table Policy year, lapse.
        surrender: What a lapse is paid, as a share of amount: a number, or a table Policy year, surrender.
        valuation_date: In place of year: the day on which the life has this exact age. Rates then change at New Year.
    """
    contract = options.contract(product, term, deferral, benefit_frequency)
    contract = options.lapsing(contract, lapses, surrender, duration)
    policy = options.policy(contract, amount, premium_term, premium_frequency)
    life = options.insured(contract, mortality, age, year, factor, duration, valuation_date)
    return level_premiums(policy, life, interest)


@worksheet(Category.PRICING, example=_ENDOWMENT)
def RESERVES(
    mortality: InsuredMortality,
    age: float,
    interest: Interest,
    product: Product,
    term: Term = FOR_LIFE,
    year: int | None = None,
    amount: Money | None = None,
    premium_term: Term | None = None,
    premium_frequency: Frequency = 1,
    options: ReserveOptions = ReserveOptions(),
    deferral: Years = 0.0,
    benefit_frequency: Frequency = 1,
    factor: float = 1.0,
    duration: float = 0.0,
    lapses: LapseRates | None = None,
    surrender: SurrenderValues | None = None,
    valuation_date: PriceDate | None = None,
) -> NamedColumns:
    """The prospective reserve at each anniversary, if the policy is then in force: Duration, Age, Benefits, Expenses,
    Premiums, Reserve.

    It is the net premium reserve, or the gross premium reserve with the expense options of GROSS_PREMIUM. It stands
    just before the premium, annuity-due or maturity of that date, and just after a payment in arrears. A spot curve
    discounts by the forward rates that it implies. By default a matrix is read along the cohort.

    Args:
        mortality: A matrix of mx or qx, a table with Age and one of qx, mx and lx, or a select table.
        age: The age at issue, which may be fractional.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        product: "life_insurance", "endowment_insurance", "pure_endowment", "annuity_due" or "annuity_immediate".
        term: The years of cover or payment, from the end of the deferral. Blank or "life" is for life.
        year: The calendar year in which the life has this age. Needed on a matrix of several years.
        amount: The sum assured, or the annuity a year. Default 1.
        premium_term: The years of premiums, or 0 for a single premium. By default an annuity's deferral, or the whole
            of any other contract.
        premium_frequency: Instalments a year, or "continuous". Default 1.
        deferral: The years before the benefit starts. Default 0.
        benefit_frequency: The frequency of the benefit, as in the function that product names. Default 1.
        factor: Scales the table's rates, for stresses: 0.8 is 20% lighter. Default 1.
        duration: The years since issue, for a select table or for lapses. Default 0.
        lapses: The share of survivors that lapse at the end of each policy year: a rate, or a table Policy year, lapse.
        surrender: What a lapse is paid, as a share of amount: a number, or a table Policy year, surrender.
        valuation_date: In place of year: the day on which the life has this exact age. Rates then change at New Year.
    """
    contract = options.contract(product, term, deferral, benefit_frequency)
    contract = options.lapsing(contract, lapses, surrender, duration)
    policy = options.policy(contract, amount, premium_term, premium_frequency)
    life = options.insured(contract, mortality, age, year, factor, duration, valuation_date)
    return reserves(policy, life, age, interest, options.premium)
