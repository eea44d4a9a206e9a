"""The workings behind a price: commutation columns, cash flows and sensitivity to interest."""

from dataclasses import dataclass

from xlmort.core.errors import InputError
from xlmort.core.named_columns import NamedColumns
from xlmort.functions.example_ranges import TEXTBOOK
from xlmort.functions.layouts.lives import LifeOptions, Term
from xlmort.functions.layouts.pricing.causes import InsuredMortality, PooledExits
from xlmort.functions.layouts.pricing.contracts import ContractOptions, Frequency, Money, Years
from xlmort.functions.layouts.pricing.interest import Interest
from xlmort.functions.layouts.pricing.lapses import LapseRates, PolicyOptions, SurrenderValues
from xlmort.functions.layouts.pricing.valuation_date import PriceDate
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.pricing.cash_flows import cash_flow_table, rate_sensitivity
from xlmort.pricing.commutation import commutation
from xlmort.pricing.contracts import FOR_LIFE, Product
from xlmort.pricing.discount import FlatRate
from xlmort.pricing.life import life_of
from xlmort.tables.life_table import RADIX
from xlmort.tables.lives import Basis, first_age

_ANNUITY = {"mortality": TEXTBOOK, "age": 65, "interest": 0.05, "product": "annuity_due"}


@dataclass(frozen=True)
class CommutationOptions(LifeOptions):
    basis: Basis | None = option(
        None, "On a matrix: cohort, if left out, follows those at the first age in year; period reads one year's rates."
    )
    from_age: int | None = option(None, "The first age, which a cohort has in year; the table's first if left out.")
    radix: float = option(RADIX, "lx at the first age.")
    origin: int = option(0, "The age to which the columns are discounted: Dx = v^(x - origin) lx.")
    duration: int = option(0, "On a select table, the years since issue at the first age.")


@worksheet(Category.PRICING, example={"mortality": TEXTBOOK, "interest": 0.05})
def COMMUTATION(
    mortality: PooledExits,
    interest: Interest,
    year: int | None = None,
    options: CommutationOptions = CommutationOptions(),
    factor: float = 1.0,
) -> NamedColumns:
    """Commutation columns: Age, lx, Dx, Nx, Sx, Cx, Mx, Rx.

    Dx = v^x lx and Cx = v^(x+1) dx. Nx, Sx, Mx and Rx are the sums of Dx, Nx, Cx and Mx from age x, with all of an open
    age. As in prices, a matrix is read along the cohort by default.

    Args:
        mortality: A matrix of mx or qx, a table with Age and one of qx, mx and lx, or a select table.
        interest: An effective annual rate.
        year: The calendar year; for a cohort, the year in which it has the first age. Needed on a matrix.
        factor: Scales the table's rates, for stresses: 0.8 is 20% lighter. Default 1.
    """
    if not isinstance(interest, FlatRate):
        raise InputError(
            "interest is a spot curve, but commutation columns need one rate. Give one, or use CASH_FLOWS."
        )
    if options.radix <= 0:
        raise InputError(f"option radix is {options.radix:g}. Give a positive number of lives.")
    if not 0 <= options.origin <= 150:
        raise InputError(f"option origin is {options.origin}. Give an age.")
    age = first_age(mortality) if options.from_age is None else options.from_age
    life = life_of(mortality, age, options.reading(year, options.basis, Basis.COHORT, factor, options.duration))
    return commutation(life, age, interest, options.radix, options.origin)


@worksheet(Category.PRICING, example={**_ANNUITY, "term": 10})
def CASH_FLOWS(
    mortality: InsuredMortality,
    age: float,
    interest: Interest,
    product: Product,
    term: Term = FOR_LIFE,
    year: int | None = None,
    deferral: Years = 0.0,
    frequency: Frequency = 1,
    amount: Money = 1.0,
    options: PolicyOptions = PolicyOptions(),
    factor: float = 1.0,
    duration: float = 0.0,
    lapses: LapseRates | None = None,
    surrender: SurrenderValues | None = None,
    valuation_date: PriceDate | None = None,
) -> NamedColumns:
    """Each payment of a contract: Time, Age, Probability, Amount, Discount and Value, which adds up to the price.

    An endowment insurance has two rows at the end of its term: the last death benefit, then the maturity. An open age
    is listed until what is left is below 1e-14 of the price. By default a matrix is read along the cohort and deaths
    are uniform between birthdays. With surrender, a last column, Payment, tells benefits from surrender values.

    Args:
        mortality: A matrix of mx or qx, a table with Age and one of qx, mx and lx, or a select table.
        age: The age now, which may be fractional.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        product: "life_insurance", "endowment_insurance", "pure_endowment", "annuity_due" or "annuity_immediate".
        term: The years of cover or payment, from the end of the deferral. Blank or "life" is for life.
        year: The calendar year in which the life has this age. Needed on a matrix of several years.
        deferral: The years before the benefit starts. Default 0.
        frequency: Periods a year, as in the function that product names. Default 1.
        amount: The sum assured, or the annuity a year. Default 1.
        factor: Scales the table's rates, for stresses: 0.8 is 20% lighter. Default 1.
        duration: The years since issue, for a select table or for lapses. Default 0.
        lapses: The share of survivors that lapse at the end of each policy year: a rate, or a table Policy year, lapse.
        surrender: What a lapse is paid, as a share of amount: a number, or a table Policy year, surrender.
        valuation_date: In place of year: the day on which the life has this exact age. Rates then change at New Year.
    """
    contract = options.contract(product, term, deferral, frequency)
    contract = options.lapsing(contract, lapses, surrender, duration)
    life = options.insured(contract, mortality, age, year, factor, duration, valuation_date)
    return cash_flow_table(contract, life, age, interest, amount)


@worksheet(Category.PRICING, example=_ANNUITY)
def RATE_SENSITIVITY(
    mortality: InsuredMortality,
    age: float,
    interest: Interest,
    product: Product,
    term: Term = FOR_LIFE,
    year: int | None = None,
    deferral: Years = 0.0,
    frequency: Frequency = 1,
    amount: Money = 1.0,
    options: ContractOptions = ContractOptions(),
    factor: float = 1.0,
    duration: float = 0.0,
    valuation_date: PriceDate | None = None,
) -> NamedColumns:
    """How a price moves with interest: Statistic, Value, with value, macaulay_duration, modified_duration, convexity
    and pv01.

    The move is a parallel shift of the effective annual rate, or of every spot rate. pv01 is the fall in value for a
    rise of one basis point, to first order. By default a matrix is read along the cohort and deaths are uniform between
    birthdays.

    Args:
        mortality: A matrix of mx or qx, a table with Age and one of qx, mx and lx, or a select table.
        age: The age now, which may be fractional.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        product: "life_insurance", "endowment_insurance", "pure_endowment", "annuity_due" or "annuity_immediate".
        term: The years of cover or payment, from the end of the deferral. Blank or "life" is for life.
        year: The calendar year in which the life has this age. Needed on a matrix of several years.
        deferral: The years before the benefit starts. Default 0.
        frequency: Periods a year, as in the function that product names. Default 1.
        amount: The sum assured, or the annuity a year. Default 1.
        factor: Scales the table's rates, for stresses: 0.8 is 20% lighter. Default 1.
        duration: On a select table, the years since selection. Default 0.
        valuation_date: In place of year: the day on which the life has this exact age. Rates then change at New Year.
    """
    contract = options.contract(product, term, deferral, frequency)
    life = options.insured(contract, mortality, age, year, factor, duration, valuation_date)
    return rate_sensitivity(contract, life, interest, amount)
