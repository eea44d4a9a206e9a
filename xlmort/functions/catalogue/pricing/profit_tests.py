"""Profit tests."""

from dataclasses import replace
from enum import StrEnum

import numpy as np
import pandas as pd

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import warn
from xlmort.data.cells import Rows
from xlmort.functions.example_ranges import TEXTBOOK
from xlmort.functions.layouts.lives import Term
from xlmort.functions.layouts.pricing import profit_reports as reports
from xlmort.functions.layouts.pricing.causes import InsuredMortality, warn_of_lapses_twice
from xlmort.functions.layouts.pricing.interest import Interest
from xlmort.functions.layouts.pricing.lapses import LapseRates, SurrenderValues
from xlmort.functions.layouts.pricing.policies import LapsingPolicies, PolicyTable
from xlmort.functions.layouts.pricing.policy_checks import check_sexes, refuse_faults, warn_of_surrenders
from xlmort.functions.layouts.pricing.profit_inputs import GivenReserves, ProfitOptions, Reserves
from xlmort.functions.machinery.examples import ExampleRange
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.pricing.life import Life
from xlmort.pricing.portfolio.book import LifeMaker, PolicyBook
from xlmort.pricing.profit.assumptions import ProfitModel, ProfitTarget, TypedReserves
from xlmort.pricing.profit.sensitivities import sensitivities
from xlmort.pricing.profit.table import ProfitTest
from xlmort.tables.lives import check_factor
from xlmort.tables.survival.mortality import Mortality, SelectTable

NEW_POLICY = ExampleRange(
    "new_policy",
    "A made-up term insurance",
    lambda: [["product", "age", "amount", "term", "premium"], ["life_insurance", 45, 250000, 20, 800]],
)
_EXAMPLE = {
    "policies": NEW_POLICY,
    "mortality": TEXTBOOK,
    "interest": 0.04,
    "lapses": 0.05,
    "reserves": "interest=3%; factor=110%",
    "options": "initial=250; commission=80%; yearly=40; zeroise; hurdle=9%; target_margin=5%",
}


class ProfitOutput(StrEnum):
    SUMMARY = "summary"
    YEARS = "years"
    MONTHS = "months"
    POLICIES = "policies"
    VALUES = "values"
    RATE_CARD = "rate_card"
    SENSITIVITIES = "sensitivities"


@worksheet(Category.PRICING, example=_EXAMPLE, slow=True)
def PROFIT_TEST(
    policies: LapsingPolicies,
    mortality: InsuredMortality,
    interest: Interest,
    lapses: LapseRates | None = None,
    reserves: Reserves = GivenReserves(),
    year: int | None = None,
    output: ProfitOutput = ProfitOutput.SUMMARY,
    options: ProfitOptions = ProfitOptions(),
    surrender: SurrenderValues | None = None,
    factor: float = 1.0,
    ages: tuple[int, ...] = (),
    terms: tuple[Term, ...] = (),
    female_mortality: InsuredMortality | None = None,
    reserving_mortality: InsuredMortality | None = None,
    female_reserving: InsuredMortality | None = None,
) -> Rows | pd.DataFrame | reports.PolicyProfits:
    """The profit of one policy or of many: NPV, IRR and margin, the cash flows, or the premiums that meet a target.

    policies is as for PORTFOLIO_VALUE, without dates. Its premium is the total for a year. With option target_margin or
    target_irr, a blank premium is the one that meets the target. A policy with a duration is in force: it has no
    initial expenses, and brings its reserve with it.

    Premiums and expenses fall at the start of a step; claims, and then lapses, at its end. Initial expenses, the first
    reserve and the first capital fall before the first step, in row 0. The signature is after tax and capital.

    A reserving basis is a rate, a spot curve, or settings as text or in two columns: interest, factor (on the table's
    rates), lapse_factor, expense_factor, and method (gross or net). What it leaves out is as the test expects.

    Output "summary" gives npv, irr, margin, payback, strain and, with a target, premium_for_target. "years" and
    "months" give every cash flow, the Signature, and the Profit of a policy in force. "policies" gives each policy's
    measures, and "values" the present values of its cash flows. "rate_card" gives one policy's premium for the target
    at each of ages and terms. "sensitivities" gives the changes in the NPV.

    Args:
        policies: A table with a row for each policy, headed product, age, amount, and others such as term and premium.
        mortality: The table for everyone, or for men if female_mortality is given. It may be select or projected.
        interest: The rate earned on reserves and cash: an effective annual rate, or a spot curve headed Term and Spot.
        lapses: The share of survivors that lapse in each policy year: a rate, or a table Policy year, lapse.
        reserves: Blank for none; a table Policy year, reserve, at the start of each year; or a basis such as
            "interest=2%; factor=120%".
        year: The calendar year in which the projection starts. Needed on a matrix of several years.
        output: "summary" (default), "years", "months", "policies", "values", "rate_card" or "sensitivities".
        surrender: What a lapse is paid, as a share of amount: a number, or a table Policy year, surrender.
        factor: Scales the rates of the tables, on top of each policy's own factor. Default 1.
        ages: For a rate card: whole ages, as cells or as text such as "20-69". By default the policy's own.
        terms: For a rate card: terms, or a deferred annuity's deferrals, as cells or as text such as "10 20 life".
        female_mortality: The table for women.
        reserving_mortality: The table of a reserving basis, if it is not mortality.
        female_reserving: The table of a reserving basis for women.
    """
    book, tables = policies.book, (mortality, female_mortality)
    check_sexes(book, female_mortality is not None, options.unisex)
    check_factor(factor)
    _check_output(output, options, bool(ages or terms))
    reserving = _reserving_tables(tables, (reserving_mortality, female_reserving), reserves)
    used = [table for table in (*tables, *reserving) if table is not None]
    lives = _life_maker(tables, used, year, factor, options, book)
    reserve_factor = reserves.settings.factor if reserves.settings else None
    if reserve_factor is None:
        reserve_factor = factor if reserving_mortality is None else 1.0
    same = reserving_mortality is None and reserve_factor == factor
    reserving_lives = lives if same else _life_maker(reserving, used, year, reserve_factor, options, book)
    model = options.model(options.expected(lives, interest, lapses, surrender), reserves, reserving_lives)
    target = options.target(model.hurdle)
    _warn_of_book(book, model, target, mortality)

    if output is ProfitOutput.RATE_CARD:
        return _rate_card(policies, model, target, ages, terms)
    by_policy = output in (ProfitOutput.POLICIES, ProfitOutput.VALUES)
    test, solved = _with_blanks_solved(ProfitTest.of(book, model), book, target, output is ProfitOutput.POLICIES)
    refuse_faults(policies, test.points.faults, by_policy)
    if by_policy:
        wanted = output is ProfitOutput.POLICIES
        return reports.by_policy(test, policies, solved) if wanted else reports.present_values(test, policies)
    if not test.counts.any():
        raise InputError("policies has a count of 0 in every row. Give the numbers of policies.")
    if output is ProfitOutput.SENSITIVITIES:
        return sensitivities(test, book, options.stresses)
    if output is ProfitOutput.SUMMARY:
        return reports.summary(test, target)
    return reports.by_period(test, output is ProfitOutput.MONTHS)


_Tables = tuple[Mortality, Mortality | None]


def _check_output(output: ProfitOutput, options: ProfitOptions, has_grid: bool) -> None:
    if output is ProfitOutput.MONTHS and options.steps == 1:
        raise InputError('output is "months", but the projection is yearly. Add option "step=month".')
    if has_grid and output is not ProfitOutput.RATE_CARD:
        raise InputError('ages and terms are for a rate card. Give the output "rate_card", or leave them out.')


def _reserving_tables(
    tables: _Tables, given: tuple[Mortality | None, Mortality | None], reserves: GivenReserves
) -> _Tables:
    male, female = given
    if male is None and female is None:
        return tables
    if reserves.settings is None:
        raise InputError("a reserving table is given, but reserves is not a basis. Give its interest rate there.")
    if male is None:
        raise InputError("female_reserving is given, but reserving_mortality is blank. Give the table for men too.")
    if (female is None) != (tables[1] is None):
        raise InputError(
            "female_mortality and female_reserving go together with reserving_mortality. Give both or neither: "
            "the same table may serve both sexes."
        )
    return male, female


def _life_maker(
    given: _Tables, used: list[Mortality], year: int | None, factor: float, options: ProfitOptions, book: PolicyBook
) -> LifeMaker:
    tables = given[0], given[0] if given[1] is None else given[1]
    readings = [options.for_table(table, year, used) for table in tables]
    insured = bool(book.holds(lambda product: product.pays_on_death).any())
    for name, table in zip(("mortality", "female_mortality"), tables, strict=True):
        options.claim_shares(table, insured, name)

    def make_life(sex: int, age: float, own_factor: float, duration: float) -> Life:
        (own_options, own_year), table = readings[sex], tables[sex]
        life = own_options.life(table, age, own_year, own_factor * factor, duration * isinstance(table, SelectTable))
        return options.covered(life, table, age, own_factor * factor, insured)

    return make_life


def _unpriced(book: PolicyBook) -> np.ndarray:
    """The new policies with no premium. One in force may well have none left to pay."""
    return (book["premium"] == 0) & (book["duration"] == 0)


def _warn_of_book(book: PolicyBook, model: ProfitModel, target: ProfitTarget | None, mortality: Mortality) -> None:
    if lapses := model.expected.lapses:
        warn_of_lapses_twice(mortality)
        warn_of_surrenders(book, lapses)
    if target is None and (count := int(_unpriced(book).sum())):
        warn(
            f"policies has no premium in {count:,} of its {len(book):,} rows, so those show their whole cost as a "
            "loss. Give each premium, or option target_margin to have it found."
        )
    in_money = isinstance(model.reserves, TypedReserves) and not model.reserves.of_amount
    if in_money and book.table["amount"].nunique() > 1:
        warn(
            "reserves is in money, so policies of different amounts all hold the same reserve. Give shares of "
            'the amount with option "reserves_of=amount", or a reserving basis.'
        )


def _with_blanks_solved(
    test: ProfitTest, book: PolicyBook, target: ProfitTarget | None, every: bool
) -> tuple[ProfitTest, Floats | None]:
    """The test with the target's premium wherever one is blank; and each policy's, if that took them or `every`."""
    blank = _unpriced(book)
    if target is None or not (every or blank.any()):
        return test, None
    solved, points = test.premiums_for(target), test.points
    failed = blank & np.isnan(solved)
    faults = dict.fromkeys(np.flatnonzero(failed).tolist(), reports.no_premium(target)) | points.faults
    points = replace(points, cells=np.where(failed, -1, points.cells), faults=faults)
    return replace(test.charging(np.where(blank, solved, book["premium"])), points=points), solved


def _rate_card(
    policies: PolicyTable,
    model: ProfitModel,
    target: ProfitTarget | None,
    ages: tuple[int, ...],
    terms: tuple[float, ...],
) -> Rows:
    book = policies.book
    if len(book) > 1:
        raise InputError(f"policies has {len(book):,} rows, but a rate card is for one policy. Select just one.")
    refuse_faults(policies, book.faults, by_policy=False)
    if target is None:
        raise InputError('a rate card needs a target. Add an option such as "target_margin=5%" or "target_irr=10%".')
    if isinstance(model.reserves, TypedReserves):
        raise InputError("reserves is a table, which suits one age and term. Give a reserving basis for a rate card.")
    own_term = book[reports.card_column(book)]
    return reports.rate_card(book, model, target, ages or book["age"].tolist(), terms or own_term.tolist())
