"""The arguments and options that make a pension basis, and the valuation of a member list on it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, TypeAlias

from xlmort.core.errors import InputError, about
from xlmort.core.model_warnings import warn
from xlmort.data.cells import Rows, is_blank, number_in, shown, text_of, trimmed
from xlmort.data.columns import untitled
from xlmort.data.dates import read_date
from xlmort.functions.layouts.pensions.member_cells import read_increase_rule
from xlmort.functions.layouts.pensions.members import MemberDateOptions, MemberList
from xlmort.functions.layouts.pricing.contracts import Frequency, Money, Share
from xlmort.functions.layouts.pricing.interest import InterestOptions, read_interest
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Reader
from xlmort.pricing.discount import Discount, FlatRate
from xlmort.pricing.limits import check_rate
from xlmort.pricing.pensions.increases import ANY_INDEX, ExpectedInflation, IncreaseRule, ShiftedCurve
from xlmort.pricing.pensions.payment_days import DayCount, PaymentCalendar
from xlmort.pricing.pensions.rate_grid import RateGrid, rate_grid
from xlmort.pricing.pensions.scheme import PensionBasis, SchemeExpenses
from xlmort.pricing.pensions.valuation import SchemeValuation, SchemeValues
from xlmort.tables.lives import check_factor
from xlmort.tables.survival.mortality import Mortality

_WIDEST_SPREAD = 0.1


def _read_valuation_date(cell: object, options: MemberDateOptions) -> float:
    return read_date(cell, options.date_system, options.date_order)


def _read_inflation(rows: Rows, options: InterestOptions) -> ExpectedInflation:
    """A rate; a curve headed Term and Spot; or Term and a column for each index, such as RPI and CPI."""
    rows = trimmed(rows)
    if len(rows) == len(rows[0]) == 1:
        if (rate := number_in(rows[0][0])) is None:
            raise InputError(f"is {shown(rows[0][0])}. Give a rate such as 3%, or a curve headed Term and Spot.")
        flat = FlatRate(check_rate(rate, options.any_rate), options.any_rate)
        return ExpectedInflation({ANY_INDEX: ShiftedCurve(flat)})
    rows = untitled(rows)
    headers = [text_of(cell).casefold() for cell in rows[0]] if rows else []
    if headers.count("term") != 1 or len(headers) < 2 or len(set(headers)) < len(headers):
        raise InputError("needs the header Term, and then Spot or the name of each index, such as RPI and CPI.")
    curves, term = {}, headers.index("term")
    for place, name in enumerate(headers):
        if place != term:
            if name != "spot" and not (name.isalpha() and _is_index(name)):
                raise InputError(f"has a column {shown(rows[0][place])}. Head it Spot, RPI, CPI, CPIH or HICP.")
            points = [[row[term], row[place]] for row in rows[1:] if not (is_blank(row[term]) and is_blank(row[place]))]
            curve = read_interest([["Term", "Spot"], *points], options)
            curves[name if name != "spot" and read_increase_rule(name).index == name else ANY_INDEX] = ShiftedCurve(
                curve
            )
    return ExpectedInflation(curves)


def _is_index(name: str) -> bool:
    try:
        return read_increase_rule(name).index is not None
    except InputError:
        return False


ValuationDay: TypeAlias = Annotated[float, Reader(_read_valuation_date, options=MemberDateOptions)]
InflationCurves: TypeAlias = Annotated[
    ExpectedInflation, Reader(_read_inflation, takes_range=True, options=InterestOptions)
]


@dataclass(frozen=True)
class PensionOptions:
    increase_month: int = option(1, "Pensions rise on the first of this month, from 1 to 12.")
    frequency: Frequency = option(12, "Payments a year: 12, 6, 4, 3, 2 or 1.")
    payment_month: int = option(1, "A month in which a payment falls, where they are not monthly.")
    arrears: bool = option(False, "Pay each period's pension on the first day of the next, to those then alive.")
    spread: float = option(0.0, "Added to the spot rate of interest at every term.")
    married: Share = option(1.0, "The proportion married now, where a row has neither married nor spouse_born.")
    age_gap: float = option(3.0, "The years by which a husband is older, where a row has no spouse_born or age_gap.")
    death_in_deferment: bool = option(True, "Whether a spouse is paid if the member dies before retirement.")
    overlap: bool = option(True, "Whether a spouse is paid while a guarantee still pays the member's pension.")
    factor: float = option(1.0, "Scales the rates of every table, on top of each life's own factor.")
    initial_expense: Money = option(0.0, "An expense for each member at the valuation date.")
    yearly_expense: Money = option(
        0.0, "An expense a year for each member, while the member or a widowed spouse lives."
    )
    expense_increase: Annotated[IncreaseRule, Reader(read_increase_rule)] | None = option(
        None, "How the yearly expense rises: a rate or an index; with inflation, if that is given, when left out."
    )
    expense_share: Share = option(0.0, "An expense as a share of every pension paid.")
    day_count: DayCount = option(DayCount.ACTUAL, "actual counts days; twelfths makes each month 1/12 of a year.")
    last_age: int | None = option(None, "End every table at this age, with q = 1 there.")

    def check(self) -> None:
        if abs(self.spread) > _WIDEST_SPREAD:
            raise InputError(f"option spread is {self.spread:g}. Give a fraction within 10%: 0.005 is 50 basis points.")
        if abs(self.age_gap) > 50:
            raise InputError(
                f"option age_gap is {self.age_gap:g}. Give the years by which a husband is older, up to 50."
            )
        with about("option"):
            check_factor(self.factor)

    def calendar(self, valuation: float) -> PaymentCalendar:
        frequency: Any = self.frequency
        return PaymentCalendar(
            valuation, frequency, self.arrears, self.payment_month, self.increase_month, self.day_count
        )

    def grids(self, tables: Mapping[str, Mortality | None], valuation: float) -> tuple[RateGrid, ...]:
        """`tables` are by argument: men, women, widowers and widows. Either of the last two may stand alone."""
        given = [
            None if table is None else rate_grid(name, table, valuation, self.last_age)
            for name, table in tables.items()
        ]
        count = 4 if any(given[2:]) else 2
        return tuple(grid for place in range(count) if (grid := given[place] or given[place % 2]))

    def basis(
        self,
        valuation: float,
        tables: Mapping[str, Mortality | None],
        interest: Discount,
        inflation: ExpectedInflation | None,
    ) -> PensionBasis:
        self.check()
        inflation = inflation or ExpectedInflation()
        growth = self.expense_increase or IncreaseRule(index=next(iter(inflation.curves), None))
        if growth.index is not None:
            with about("option expense_increase"):
                inflation.curve(growth.index)
        return PensionBasis(
            self.calendar(valuation),
            self.grids(tables, valuation),
            ShiftedCurve(interest, self.spread),
            inflation,
            self.married,
            self.age_gap,
            self.death_in_deferment,
            self.overlap,
            SchemeExpenses(self.initial_expense, self.yearly_expense, growth, self.expense_share),
            self.factor,
        )


def named_tables(*tables: Mortality | None, prefix: str = "") -> dict[str, Mortality | None]:
    names = ("mortality", "female_mortality", "widower_mortality", "widow_mortality")
    return {prefix + name: table for name, table in zip(names, tables, strict=True)}


def valuation_of(members: MemberList, basis: PensionBasis, argument: str = "members") -> SchemeValuation:
    """It warns of rows that look like duplicates, and of several indices on one curve."""
    if doubts := members.doubts:
        row, doubt = next(iter(doubts.items()))
        others = f' In all, {len(doubts):,} rows are in doubt: output "members" notes each.' if len(doubts) > 1 else ""
        warn(f"{members.describe(row, argument)} {doubt} Each row is valued, so take out any that is a copy.{others}")
    indices = {rule.index for rule in members.rules if rule.index} - {ANY_INDEX, *basis.inflation.curves}
    if len(indices) > 1 and ANY_INDEX in basis.inflation.curves:
        warn(
            f"{argument} follows {' and '.join(sorted(map(str.upper, indices)))}, but inflation has one curve, which "
            "serves for each. Half a point of inflation moves a value by about 6%. Give Term and a column for each."
        )
    return SchemeValuation(members.scheme(basis.calendar.valuation), basis)


def complete_values(members: MemberList, valuation: SchemeValuation, argument: str = "members") -> SchemeValues:
    """The values of every row, or a refusal that names the first that has none."""
    if faults := valuation.faults or valuation.values.faults:
        first, count = min(faults), len(faults)
        others = f" In all, {count:,} rows cannot be valued" if count > 1 else ""
        others += "" if not others else "." if count == len(members.places) else ": PENSION_VALUE's notes name each."
        raise InputError(f"{members.describe(first, argument)}: {faults[first]}{others}")
    return valuation.values
