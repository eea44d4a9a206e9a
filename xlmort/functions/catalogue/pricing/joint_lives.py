"""Annuities and insurances on two lives."""

from dataclasses import dataclass, replace
from enum import StrEnum

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError, about
from xlmort.functions.catalogue.pricing.contingencies import AnnuityOptions, InsuranceOptions
from xlmort.functions.example_ranges import TEXTBOOK
from xlmort.functions.layouts.lives import Term
from xlmort.functions.layouts.pricing.causes import InsuredMortality, refuse_lapses
from xlmort.functions.layouts.pricing.contracts import Frequency, Share, SurvivalOptions, Years
from xlmort.functions.layouts.pricing.interest import Interests
from xlmort.functions.layouts.pricing.valuation_date import PriceDate
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Each
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.pricing.contracts import FOR_LIFE, Product
from xlmort.pricing.joint import Cover, joint_values
from xlmort.pricing.life import Life
from xlmort.tables.survival.mortality import Mortality

_COUPLE = {"mortality1": TEXTBOOK, "age1": 65, "mortality2": TEXTBOOK, "age2": 62, "interest": 0.05}


class Timing(StrEnum):
    DUE = "due"
    IMMEDIATE = "immediate"


class Death(StrEnum):
    FIRST = Cover.JOINT.value
    SECOND = Cover.LAST_SURVIVOR.value


@dataclass(frozen=True)
class CoupleOptions(SurvivalOptions):
    duration1: float = option(0.0, "On a select table, the first life's years since issue.")
    duration2: float = option(0.0, "On a select table, the second life's years since issue.")

    def couple(
        self,
        tables: tuple[Mortality, Mortality],
        ages: tuple[float, float],
        year: int | None,
        factors: tuple[float, float],
        date: float | None,
    ) -> tuple[Life, Life]:
        def one(i: int, who: str, duration: float) -> Life:
            options, own_year = self.for_table(tables[i], year, tables)
            with about(who):
                life = options.life(tables[i], ages[i], own_year, factors[i], duration, date)
            return replace(life, shortfall=life.shortfall and f"{who} {life.shortfall}")

        return one(0, "for the first life,", self.duration1), one(1, "for the second life,", self.duration2)


@dataclass(frozen=True)
class JointAnnuityOptions(CoupleOptions, AnnuityOptions):
    timing: Timing = option(Timing.DUE, "due pays in advance, and immediate in arrears.")


@dataclass(frozen=True)
class JointInsuranceOptions(CoupleOptions, InsuranceOptions):
    endowment: bool = option(False, "Also pay at the end of the term, if there has been no claim.")


@worksheet(Category.PRICING, example={**_COUPLE, "status": "with-spouse", "share": 0.5})
def JOINT_ANNUITY(
    mortality1: InsuredMortality,
    age1: Each[float],
    mortality2: InsuredMortality,
    age2: Each[float],
    interest: Interests,
    status: Cover = Cover.JOINT,
    term: Each[Term] = FOR_LIFE,
    year: Each[int | None] = None,
    deferral: Each[Years] = 0.0,
    frequency: Each[Frequency] = 1,
    share: Each[Share | None] = None,
    options: JointAnnuityOptions = JointAnnuityOptions(),
    factor1: Each[float] = 1.0,
    factor2: Each[float] = 1.0,
    valuation_date: Each[PriceDate | None] = None,
) -> Floats:
    """The value of 1 a year on two independent lives: joint life, last survivor, or with a share for a spouse.

    By default payments are in advance, a matrix is read along the cohort and deaths are uniform between birthdays. A
    spouse's share is paid while the spouse lives, once the first life's guaranteed payments have ended. If the first
    life dies during the deferral there is no guarantee, and the share starts when the deferral ends.

    Args:
        mortality1: The first life's matrix of mx or qx, table by age, or select table.
        age1: The first life's age now, which may be fractional.
        mortality2: The second life's mortality.
        age2: The second life's age now.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        status: "joint" (default) pays while both live; "last-survivor" while either does; "with-spouse" pays 1 while
            the first lives, then share while the second does; "reversionary" pays only that share.
        term: The years of payment, from the end of the deferral. Blank or "life" is for life.
        year: The calendar year in which the lives have these ages. Needed on a matrix of several years.
        deferral: The years before the annuity starts. Default 0.
        frequency: Payments a year, each of 1/frequency, or "continuous". Default 1.
        share: The second life's share after the first has died, such as 50%. Needed for "with-spouse"; 1 by default for
            "reversionary".
        factor1: Scales the first life's rates: 0.8 is 20% lighter. Default 1.
        factor2: Scales the second life's rates. Default 1.
        valuation_date: In place of year: the day on which the lives have these exact ages. Rates change at New Year.
    """
    if share is None and status is Cover.WITH_SPOUSE:
        raise InputError('share is blank, but status is "with-spouse". Give the spouse\'s share, such as 50%.')
    if share is not None and status in (Cover.JOINT, Cover.LAST_SURVIVOR):
        raise InputError(f'share is given, but status is "{status}". Use "with-spouse" or "reversionary".')
    if status is not Cover.JOINT:
        refuse_lapses(mortality1, "mortality1")
    if status is Cover.LAST_SURVIVOR:
        refuse_lapses(mortality2, "mortality2")
    product = Product.ANNUITY_DUE if options.timing is Timing.DUE else Product.ANNUITY_IMMEDIATE
    contract = options.contract(product, term, deferral, frequency)
    lives = options.couple((mortality1, mortality2), (age1, age2), year, (factor1, factor2), valuation_date)
    return joint_values(contract, lives, interest, status, 1.0 if share is None else share, options.moment)


@worksheet(Category.PRICING, example={**_COUPLE, "status": "last-survivor"})
def JOINT_INSURANCE(
    mortality1: InsuredMortality,
    age1: Each[float],
    mortality2: InsuredMortality,
    age2: Each[float],
    interest: Interests,
    status: Death = Death.FIRST,
    term: Each[Term] = FOR_LIFE,
    year: Each[int | None] = None,
    deferral: Each[Years] = 0.0,
    frequency: Each[Frequency] = 1,
    options: JointInsuranceOptions = JointInsuranceOptions(),
    factor1: Each[float] = 1.0,
    factor2: Each[float] = 1.0,
    valuation_date: Each[PriceDate | None] = None,
) -> Floats:
    """The value of 1 paid at the end of the year of the first, or the second, death of two independent lives.

    By default a matrix is read along the cohort and each life's deaths are uniform between birthdays.

    Args:
        mortality1: The first life's matrix of mx or qx, table by age, or select table.
        age1: The first life's age now, which may be fractional.
        mortality2: The second life's mortality.
        age2: The second life's age now.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        status: "joint" (default) pays on the first death; "last-survivor" on the second.
        term: The years of cover, from the end of the deferral. Blank or "life" is for life.
        year: The calendar year in which the lives have these ages. Needed on a matrix of several years.
        deferral: The years before cover starts. Default 0.
        frequency: A death is paid at the end of its 1/frequency of a year, or at once if "continuous". Default 1.
        factor1: Scales the first life's rates: 0.8 is 20% lighter. Default 1.
        factor2: Scales the second life's rates. Default 1.
        valuation_date: In place of year: the day on which the lives have these exact ages. Rates change at New Year.
    """
    if options.endowment and term == FOR_LIFE:
        raise InputError("option endowment pays at the end of a term, but term is for life. Give it in years.")
    for name, table in (("mortality1", mortality1), ("mortality2", mortality2)):
        if options.claim_shares(table, True, name) is not None:
            raise InputError(
                'option cause names some causes, but on two lives it can only be "all". Give tables of deaths alone.'
            )
    product = Product.ENDOWMENT_INSURANCE if options.endowment else Product.LIFE_INSURANCE
    contract = options.contract(product, term, deferral, frequency)
    lives = options.couple((mortality1, mortality2), (age1, age2), year, (factor1, factor2), valuation_date)
    return joint_values(contract, lives, interest, Cover(status.value), power=options.moment)
