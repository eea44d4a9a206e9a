"""The value of a table of policies."""

from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np
import pandas as pd

from xlmort.core.calendar_days import decimal_years
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import warn
from xlmort.functions.example_ranges import TEXTBOOK
from xlmort.functions.layouts.pricing.causes import CauseOptions, InsuredMortality, warn_of_lapses_twice
from xlmort.functions.layouts.pricing.contracts import SurvivalOptions
from xlmort.functions.layouts.pricing.interest import Interest
from xlmort.functions.layouts.pricing.lapses import (
    LapseOptions,
    LapseRates,
    SurrenderValues,
)
from xlmort.functions.layouts.pricing.policies import DatedPolicies, PolicyValues
from xlmort.functions.layouts.pricing.policy_checks import check_sexes, refuse_faults, warn_of_surrenders
from xlmort.functions.layouts.pricing.policy_dates import as_at
from xlmort.functions.layouts.pricing.valuation_date import PriceDate
from xlmort.functions.machinery.examples import ExampleRange
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.pricing.lapses import Lapses, SurrenderUnit
from xlmort.pricing.life import Life
from xlmort.pricing.portfolio.book import FEMALE, PolicyBook
from xlmort.pricing.portfolio.valuation import Portfolio
from xlmort.tables.survival.mortality import SelectTable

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
class PortfolioOptions(LapseOptions, CauseOptions, SurvivalOptions):
    unisex: bool = option(False, "Value men and women on the one table, mortality.")


@worksheet(Category.PRICING, example={"policies": POLICIES, "mortality": TEXTBOOK, "interest": 0.05}, slow=True)
def PORTFOLIO_VALUE(
    policies: DatedPolicies,
    mortality: InsuredMortality,
    interest: Interest,
    year: int | None = None,
    female_mortality: InsuredMortality | None = None,
    output: PortfolioOutput = PortfolioOutput.POLICIES,
    options: PortfolioOptions = PortfolioOptions(),
    factor: float = 1.0,
    lapses: LapseRates | None = None,
    surrender: SurrenderValues | None = None,
    valuation_date: PriceDate | None = None,
) -> PolicyValues | pd.DataFrame:
    """The value of a table of policies, as benefits less premiums: by policy, in total, or as yearly cash flows.

    policies needs the columns product (annuity_due, annuity_immediate, life_insurance, endowment_insurance or
    pure_endowment), age and amount. It may have policy (or id), sex, count, term, deferral, frequency, benefit, growth,
    step, guarantee, factor, duration, premium, premium_term, premium_frequency, spouse_age, spouse_share and
    spouse_sex. Each is as at the valuation date, and means what it does in the functions for one policy. A spouse is of
    the other sex unless spouse_sex says not.

    With valuation_date it may have the dates born, spouse_born, issue, starts and maturity. With issue, payments fall
    on its anniversaries, and term, deferral and premium_term count from it. With lapses, duration or issue places the
    policy year, and a column surrender_factor scales each policy's surrender values.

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
        lapses: The share of survivors that lapse at the end of each policy year: a rate, or a table Policy year, lapse.
        surrender: What a lapse is paid, as a share of amount: a number, or a table Policy year, surrender.
        valuation_date: In place of year: the day of the valuation. Needed if policies has dates.
    """
    check_sexes(policies.book, female_mortality is not None, options.unisex)
    if factor < 0:
        raise InputError(f"factor is {factor:g}. Give a multiple of the rates, such as 0.8 for 20% lighter.")
    tables = (mortality, mortality if female_mortality is None else female_mortality)
    readings = [options.for_table(table, year, tables) for table in tables]
    select = isinstance(tables[0], SelectTable), isinstance(tables[1], SelectTable)
    if valuation_date is not None:
        options.check_dated(year)
    book = as_at(policies.book, policies.dates, valuation_date, select)
    exits = options.lapses(lapses, surrender)
    insured = bool(book.holds(lambda product: product.pays_on_death).any())
    for name, table in zip(("mortality", "female_mortality"), tables, strict=True):
        options.claim_shares(table, insured, name)
        if exits:
            warn_of_lapses_twice(table)
    if "duration" not in policies.book.table and "issue" not in policies.dates:
        _warn_of_no_duration(any(select), exits)
    if exits:
        book = _checked_for_lapses(book, exits)
    elif "surrender_factor" in book.table:
        warn("policies has a column surrender_factor, but lapses is blank, so it changes nothing. Give lapses.")
    if exits or "issue" in policies.dates:  # the time since issue has other uses than a select table
        on_select = np.where(book["sex"] == FEMALE, select[1], select[0])
        book = replace(book, table=book.table.assign(elapsed=book["duration"], duration=book["duration"] * on_select))

    def make_life(sex: int, age: float, own_factor: float, duration: float) -> Life:
        own_options, own_year = readings[sex]
        life = own_options.life(tables[sex], age, own_year, own_factor * factor, duration, valuation_date)
        return options.covered(life, tables[sex], age, own_factor * factor, insured)

    now = None if valuation_date is None else float(decimal_years(valuation_date))
    portfolio = Portfolio(book, make_life, exits, now)
    valuation = portfolio.value(interest)
    refuse_faults(policies, valuation.faults, output is PortfolioOutput.POLICIES)
    if output is PortfolioOutput.POLICIES:
        return PolicyValues(policies, valuation)
    return (
        portfolio.totals(valuation.values)
        if output is PortfolioOutput.TOTALS
        else portfolio.yearly_cash_flows(interest)
    )


def _warn_of_no_duration(select: bool, lapses: Lapses | None) -> None:
    cure = 'Add a column "duration" with the years since issue (0 for new business), or a column "issue" with its date.'
    if select:
        warn(
            "mortality is a select table, but policies does not say when each was issued, so every life is taken as "
            f"newly underwritten. That can halve the value of insurance in force, and overvalues annuities. {cure}"
        )
    if lapses and (lapses.settled > 1 or lapses.surrender_of is SurrenderUnit.PREMIUMS):
        warn(
            "lapses or surrender depends on the policy year, but policies does not say when each was issued, so every "
            f"policy meets the first year's rates and values next. {cure}"
        )


def _checked_for_lapses(book: PolicyBook, lapses: Lapses) -> PolicyBook:
    """Warn of surrender values that do not suit the book, and refuse a row whose own cannot be found."""
    can_lapse = warn_of_surrenders(book, lapses)
    if lapses.surrender_of is not SurrenderUnit.PREMIUMS:
        return book
    unknown = np.flatnonzero(can_lapse & (book["premium"] == 0) & (book["surrender_factor"] > 0)).tolist()
    fault = (
        "premium is blank, but surrender is a share of the premiums paid. "
        "Give it, with issue and premium_term if it is paid up, or give a surrender_factor of 0."
    )
    return replace(book, faults=dict.fromkeys(unknown, fault) | book.faults)
