"""The value of a table of policies."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd

from xlmort.core.errors import InputError
from xlmort.functions.example_ranges import TEXTBOOK
from xlmort.functions.layouts.mortality import MortalityRange
from xlmort.functions.layouts.pricing.contracts import SurvivalOptions
from xlmort.functions.layouts.pricing.interest import Interest
from xlmort.functions.layouts.pricing.policies import Policies, PolicyValues
from xlmort.functions.machinery.examples import ExampleRange
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.pricing.life import Life
from xlmort.pricing.portfolio.book import PolicyBook
from xlmort.pricing.portfolio.valuation import Portfolio

POLICIES = ExampleRange(
    "policies",
    "Five made-up policies",
    lambda: [
        ["policy", "product", "age", "amount", "term", "deferral", "frequency", "premium"],
        ["A1", "annuity_due", 65, 12000, "", "", 12, ""],
        ["A2", "annuity_immediate", 72.5, 6000, "", "", 4, ""],
        ["A3", "annuity_due", 55, 9000, "", 10, 12, ""],
        ["T1", "life_insurance", 40, 250000, 20, "", "", 300],
        ["E1", "endowment_insurance", 45, 50000, 15, "", "", 2200],
    ],
)


class PortfolioOutput(StrEnum):
    POLICIES = "policies"
    TOTALS = "totals"
    CASH_FLOWS = "cash_flows"


@dataclass(frozen=True)
class PortfolioOptions(SurvivalOptions):
    unisex: bool = option(False, "Value men and women on the one table, mortality.")


@worksheet(Category.PRICING, example={"policies": POLICIES, "mortality": TEXTBOOK, "interest": 0.05}, slow=True)
def PORTFOLIO_VALUE(
    policies: Policies,
    mortality: MortalityRange,
    interest: Interest,
    year: int | None = None,
    female_mortality: MortalityRange | None = None,
    output: PortfolioOutput = PortfolioOutput.POLICIES,
    options: PortfolioOptions = PortfolioOptions(),
    factor: float = 1.0,
) -> PolicyValues | pd.DataFrame:
    """The value of a table of policies, as benefits less premiums: by policy, in total, or as yearly cash flows.

    policies needs the columns product (annuity_due, annuity_immediate, life_insurance, endowment_insurance or
    pure_endowment), age and amount. It may have policy (or id), sex, count, term, deferral, frequency, benefit, growth,
    step, guarantee, factor, duration, premium, premium_term, premium_frequency, spouse_age, spouse_share and
    spouse_sex. Each is as at the valuation date, and means what it does in the functions for one policy. A spouse is of
    the other sex unless spouse_sex says not.

    A row that cannot be valued is an error with its reason beside it, and totals and cash flows are then refused. By
    default a matrix is read along the cohort and deaths are uniform between birthdays.

    Args:
        policies: A table with a row for each policy, headed product, age, amount, and others such as sex and term.
        mortality: The table for everyone, or for men if female_mortality is given.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        year: The calendar year of the valuation. Needed on a matrix of several years.
        female_mortality: The table for women.
        output: "policies" (default) gives Policy, Value, Note; "totals" gives Product, Policies, Amount, Value;
            "cash_flows" gives Time, Benefits, Premiums, Value for each year from now.
        factor: Scales the rates of both tables, on top of each policy's own factor. Default 1.
    """
    _check_sexes(policies.book, female_mortality is not None, options.unisex)
    if factor < 0:
        raise InputError(f"factor is {factor:g}. Give a multiple of the rates, such as 0.8 for 20% lighter.")
    tables = (mortality, mortality if female_mortality is None else female_mortality)
    readings = [options.for_table(table, year, tables) for table in tables]

    def make_life(sex: int, age: float, own_factor: float, duration: float) -> Life:
        own_options, own_year = readings[sex]
        return own_options.life(tables[sex], age, own_year, own_factor * factor, duration)

    portfolio = Portfolio(policies.book, make_life)
    valuation = portfolio.value(interest)
    faults = valuation.faults
    if faults and (output is not PortfolioOutput.POLICIES or len(faults) == len(policies.book)):
        first = min(faults)
        others = f" In all, {len(faults):,} rows cannot be valued" if len(faults) > 1 else ""
        others += "" if not others else "." if len(faults) == len(policies.book) else ': output "policies" names each.'
        raise InputError(f"{policies.describe(first)}: {faults[first]}{others}")
    if output is PortfolioOutput.POLICIES:
        return PolicyValues(policies, valuation)
    return (
        portfolio.totals(valuation.values)
        if output is PortfolioOutput.TOTALS
        else portfolio.yearly_cash_flows(interest)
    )


def _check_sexes(book: PolicyBook, two_tables: bool, unisex: bool) -> None:
    if two_tables and unisex:
        raise InputError("option unisex and female_mortality are both given. Give just one.")
    if two_tables and "sex" not in book.table:
        raise InputError('female_mortality is given, but policies has no column headed "sex". Add it.')
    married = book["spouse_share"] > 0
    spouses = np.where(np.isnan(book["spouse_sex"]), 1 - book["sex"], book["spouse_sex"])[married]
    sexes = np.concatenate((book["sex"], spouses))
    if not two_tables and not unisex and (sexes == 0).any() and (sexes == 1).any():
        raise InputError("policies has men and women, but there is one table. Give female_mortality, or option unisex.")
