"""Survival, annuities, insurances and endowments on one life."""

from dataclasses import dataclass

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.functions.example_ranges import TEXTBOOK
from xlmort.functions.layouts.lives import Term
from xlmort.functions.layouts.mortality import MortalityRange
from xlmort.functions.layouts.pricing.causes import CauseOptions, InsuredMortality
from xlmort.functions.layouts.pricing.contracts import (
    BenefitOptions,
    Factors,
    Frequency,
    GuaranteedBenefitOptions,
    MomentOptions,
    SurvivalOptions,
    Years,
)
from xlmort.functions.layouts.pricing.interest import Interests
from xlmort.functions.layouts.pricing.valuation_date import PriceDate
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Each
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.pricing.contracts import FOR_LIFE, Contract, Product
from xlmort.pricing.life import Fractional
from xlmort.pricing.moments import moments


@dataclass(frozen=True)
class ProbabilityOptions(SurvivalOptions):
    factor: float = option(1.0, "Scales the table's rates: 0.8 is 20% lighter.")
    duration: float = option(0.0, "On a select table, the years since issue.")


@dataclass(frozen=True)
class AnnuityOptions(MomentOptions, GuaranteedBenefitOptions, SurvivalOptions):
    pass


@dataclass(frozen=True)
class InsuranceOptions(CauseOptions, MomentOptions, BenefitOptions, SurvivalOptions):
    pass


@dataclass(frozen=True)
class PureEndowmentOptions(MomentOptions, SurvivalOptions):
    pass


@worksheet(Category.PRICING, example={"mortality": TEXTBOOK, "age": 65, "t": 10})
def SURVIVAL(
    mortality: MortalityRange,
    age: Each[float],
    t: Each[Years],
    year: Each[int | None] = None,
    options: ProbabilityOptions = ProbabilityOptions(),
    valuation_date: Each[PriceDate | None] = None,
) -> float:
    """The probability that a life survives t more years: tpx.

    As in prices, a matrix is read along the cohort and deaths are uniform between birthdays, unless options say not.

    Args:
        mortality: A matrix of mx or qx, a table with Age and one of qx, mx and lx, or a select table.
        age: The age now, which may be fractional.
        t: The years to survive, which may be fractional.
        year: The calendar year in which the life has this age. Needed on a matrix of several years.
        valuation_date: In place of year: the day on which the life has this exact age. Rates then change at New Year.
    """
    if options.fractional is Fractional.WOOLHOUSE:
        raise InputError('option fractional is "woolhouse", which is for prices. Use "udd" or "constant-force".')
    life = options.life(mortality, age, year, options.factor, options.duration, valuation_date)
    return float(life.survival(np.array([t]))[0])


@worksheet(Category.PRICING, example={"mortality": TEXTBOOK, "age": 65, "interest": 0.05})
def ANNUITY_DUE(
    mortality: MortalityRange,
    age: Each[float],
    interest: Interests,
    term: Each[Term] = FOR_LIFE,
    year: Each[int | None] = None,
    deferral: Each[Years] = 0.0,
    frequency: Each[Frequency] = 1,
    options: AnnuityOptions = AnnuityOptions(),
    factor: Factors = 1.0,
    duration: Each[float] = 0.0,
    valuation_date: Each[PriceDate | None] = None,
) -> Floats:
    """The value of 1 a year, paid in advance while the life is alive.

    By default a matrix is read along the cohort and deaths are uniform between birthdays. If the term ends
    part of the way through a period, that period pays in proportion.

    Args:
        mortality: A matrix of mx or qx, a table with Age and one of qx, mx and lx, or a select table.
        age: The age now, which may be fractional.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The years of payment, from the end of the deferral. Blank or "life" is for life.
        year: The calendar year in which the life has this age. Needed on a matrix of several years.
        deferral: The years before the annuity starts. Default 0.
        frequency: Payments a year, each of 1/frequency, or "continuous". Default 1.
        factor: Scales the table's rates, for stresses: 0.8 is 20% lighter. Default 1.
        duration: On a select table, the years since issue. Default 0.
        valuation_date: In place of year: the day on which the life has this exact age. Rates then change at New Year.
    """
    contract = options.contract(Product.ANNUITY_DUE, term, deferral, frequency)
    life = options.life(mortality, age, year, factor, duration, valuation_date)
    return moments(contract, life, interest, options.moment)


@worksheet(Category.PRICING, example={"mortality": TEXTBOOK, "age": 65, "interest": 0.05, "frequency": 12})
def ANNUITY_IMMEDIATE(
    mortality: MortalityRange,
    age: Each[float],
    interest: Interests,
    term: Each[Term] = FOR_LIFE,
    year: Each[int | None] = None,
    deferral: Each[Years] = 0.0,
    frequency: Each[Frequency] = 1,
    options: AnnuityOptions = AnnuityOptions(),
    factor: Factors = 1.0,
    duration: Each[float] = 0.0,
    valuation_date: Each[PriceDate | None] = None,
) -> Floats:
    """The value of 1 a year, paid in arrears while the life is alive.

    By default a matrix is read along the cohort and deaths are uniform between birthdays. If the term ends
    part of the way through a period, that period pays in proportion, at the end of the term.

    Args:
        mortality: A matrix of mx or qx, a table with Age and one of qx, mx and lx, or a select table.
        age: The age now, which may be fractional.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The years of payment, from the end of the deferral. Blank or "life" is for life.
        year: The calendar year in which the life has this age. Needed on a matrix of several years.
        deferral: The years before the annuity starts. Default 0.
        frequency: Payments a year, each of 1/frequency, or "continuous". Default 1.
        factor: Scales the table's rates, for stresses: 0.8 is 20% lighter. Default 1.
        duration: On a select table, the years since issue. Default 0.
        valuation_date: In place of year: the day on which the life has this exact age. Rates then change at New Year.
    """
    contract = options.contract(Product.ANNUITY_IMMEDIATE, term, deferral, frequency)
    life = options.life(mortality, age, year, factor, duration, valuation_date)
    return moments(contract, life, interest, options.moment)


@worksheet(Category.PRICING, example={"mortality": TEXTBOOK, "age": 40, "interest": 0.05})
def LIFE_INSURANCE(
    mortality: InsuredMortality,
    age: Each[float],
    interest: Interests,
    term: Each[Term] = FOR_LIFE,
    year: Each[int | None] = None,
    deferral: Each[Years] = 0.0,
    frequency: Each[Frequency] = 1,
    options: InsuranceOptions = InsuranceOptions(),
    factor: Factors = 1.0,
    duration: Each[float] = 0.0,
    valuation_date: Each[PriceDate | None] = None,
) -> Floats:
    """The value of 1 paid at the end of the year of death: whole-life insurance, or term insurance if term is given.

    By default a matrix is read along the cohort and deaths are uniform between birthdays. If the term ends
    part of the way through a period, a death in that period is paid at the end of the term.

    Args:
        mortality: A matrix of mx or qx, a table with Age and one of qx, mx and lx, or a select table.
        age: The age now, which may be fractional.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The years of cover, from the end of the deferral. Blank or "life" is for life.
        year: The calendar year in which the life has this age. Needed on a matrix of several years.
        deferral: The years before cover starts. Default 0.
        frequency: A death is paid at the end of its 1/frequency of a year, or at once if "continuous". Default 1.
        factor: Scales the table's rates, for stresses: 0.8 is 20% lighter. Default 1.
        duration: On a select table, the years since issue. Default 0.
        valuation_date: In place of year: the day on which the life has this exact age. Rates then change at New Year.
    """
    contract = options.contract(Product.LIFE_INSURANCE, term, deferral, frequency)
    life = options.life(mortality, age, year, factor, duration, valuation_date)
    life = options.covered(life, mortality, age, factor, pays=True)
    return moments(contract, life, interest, options.moment)


@worksheet(Category.PRICING, example={"mortality": TEXTBOOK, "age": 40, "interest": 0.05, "term": 20})
def ENDOWMENT_INSURANCE(
    mortality: InsuredMortality,
    age: Each[float],
    interest: Interests,
    term: Each[Term] = FOR_LIFE,
    year: Each[int | None] = None,
    deferral: Each[Years] = 0.0,
    frequency: Each[Frequency] = 1,
    options: InsuranceOptions = InsuranceOptions(),
    factor: Factors = 1.0,
    duration: Each[float] = 0.0,
    valuation_date: Each[PriceDate | None] = None,
) -> Floats:
    """The value of 1 paid at the end of the year of death within the term, or at the end of the term on survival.

    By default a matrix is read along the cohort and deaths are uniform between birthdays. A benefit that
    changes matures at its last size.

    Args:
        mortality: A matrix of mx or qx, a table with Age and one of qx, mx and lx, or a select table.
        age: The age now, which may be fractional.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The years of cover, from the end of the deferral. Blank or "life" is for life.
        year: The calendar year in which the life has this age. Needed on a matrix of several years.
        deferral: The years before cover starts. Default 0.
        frequency: A death is paid at the end of its 1/frequency of a year, or at once if "continuous". Default 1.
        factor: Scales the table's rates, for stresses: 0.8 is 20% lighter. Default 1.
        duration: On a select table, the years since issue. Default 0.
        valuation_date: In place of year: the day on which the life has this exact age. Rates then change at New Year.
    """
    contract = options.contract(Product.ENDOWMENT_INSURANCE, term, deferral, frequency)
    life = options.life(mortality, age, year, factor, duration, valuation_date)
    life = options.covered(life, mortality, age, factor, pays=True)
    return moments(contract, life, interest, options.moment)


@worksheet(Category.PRICING, example={"mortality": TEXTBOOK, "age": 40, "interest": 0.05, "term": 20})
def PURE_ENDOWMENT(
    mortality: MortalityRange,
    age: Each[float],
    interest: Interests,
    term: Each[Term],
    year: Each[int | None] = None,
    options: PureEndowmentOptions = PureEndowmentOptions(),
    factor: Factors = 1.0,
    duration: Each[float] = 0.0,
    valuation_date: Each[PriceDate | None] = None,
) -> Floats:
    """The value of 1 paid at the end of the term if the life is then alive: nEx.

    By default a matrix is read along the cohort and deaths are uniform between birthdays.

    Args:
        mortality: A matrix of mx or qx, a table with Age and one of qx, mx and lx, or a select table.
        age: The age now, which may be fractional.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The years until the payment.
        year: The calendar year in which the life has this age. Needed on a matrix of several years.
        factor: Scales the table's rates, for stresses: 0.8 is 20% lighter. Default 1.
        duration: On a select table, the years since issue. Default 0.
        valuation_date: In place of year: the day on which the life has this exact age. Rates then change at New Year.
    """
    contract = Contract(Product.PURE_ENDOWMENT, term)
    life = options.life(mortality, age, year, factor, duration, valuation_date)
    return moments(contract, life, interest, options.moment)
