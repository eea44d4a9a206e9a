"""The options of a profit test, and its `reserves` argument."""

from dataclasses import dataclass, fields, replace
from enum import StrEnum
from typing import Annotated, TypeAlias

from xlmort.core.errors import InputError, about
from xlmort.core.model_warnings import warn
from xlmort.data.cells import Rows, number_in, text_of, trimmed
from xlmort.functions.layouts.pricing.causes import CauseOptions
from xlmort.functions.layouts.pricing.contracts import Money, Share, SurvivalOptions, Years
from xlmort.functions.layouts.pricing.expenses import ExpenseAmounts
from xlmort.functions.layouts.pricing.interest import InterestOptions, read_interest
from xlmort.functions.layouts.pricing.lapses import LapseOptions, read_by_policy_year
from xlmort.functions.machinery.options import build_options, option, options_of, read_options
from xlmort.functions.machinery.readers import Reader, read_number
from xlmort.pricing.discount import Discount, FlatRate
from xlmort.pricing.life import Fractional
from xlmort.pricing.portfolio.book import LifeMaker
from xlmort.pricing.profit.assumptions import (
    CalculatedReserves,
    ClaimTiming,
    Commission,
    ProfitModel,
    ProfitTarget,
    ProjectionBasis,
    RequiredCapital,
    Treaty,
    TreatyKind,
    TypedReserves,
)
from xlmort.pricing.profit.sensitivities import ProfitStresses

_MOST_COMMISSION, _MOST_LOADING, _MOST_FACTOR = 3, 2, 10


class ProjectionStep(StrEnum):
    YEAR = "year"
    MONTH = "month"


class ReserveMethod(StrEnum):
    GROSS = "gross"
    NET = "net"


class ReserveUnit(StrEnum):
    MONEY = "money"
    AMOUNT = "amount"


def _between(low: float, high: float, example: str) -> Reader:
    def read(cell: object) -> float:
        if not low <= (number := read_number(cell)) <= high:
            raise InputError(f"is {number:g}. Give a fraction from {low:g} to {high:g}, such as {example}.")
        return number

    return Reader(read)


_Return: TypeAlias = Annotated[float, _between(-0.25, 0.99, "10%")]
_Multiple: TypeAlias = Annotated[float, _between(0, _MOST_FACTOR, "110%")]


@dataclass(frozen=True)
class ReservingSettings:
    """A reserving basis, as it is typed. Whatever is left out is as the profit test expects it."""

    interest: float | None = option(None, "The rate at which reserves are discounted.")
    factor: _Multiple | None = option(None, "The multiple of the table's rates.")
    lapse_factor: _Multiple = option(1.0, "The multiple of the lapse rates.")
    expense_factor: _Multiple = option(1.0, "The multiple of the expenses.")
    method: ReserveMethod = option(ReserveMethod.GROSS, "The gross or the net premium method.")


@dataclass(frozen=True)
class GivenReserves:
    """Reserves by policy year, or the settings of a basis with its interest. With neither, there are none."""

    typed: tuple[float, ...] = ()
    settings: ReservingSettings | None = None
    interest: Discount | None = None


def _read_reserves(rows: Rows, options: InterestOptions) -> GivenReserves:
    rows = trimmed(rows)
    words = [text_of(cell).casefold() for row in rows for cell in row]
    flat = replace(options, interpolation=None, extrapolation=None)
    if words == ["none"]:
        return GivenReserves()
    if len(words) == 1 and (rate := number_in(rows[0][0])) is not None:
        if rate == 0:
            raise InputError('is 0. Leave it blank for no reserves, or give "interest=0" to reserve at 0%.')
        return GivenReserves((), ReservingSettings(), read_interest(rate, flat))
    if "spot" in words:
        return GivenReserves((), ReservingSettings(), read_interest(rows, options))
    named = any("=" in word or word.replace(" ", "_") in options_of(ReservingSettings) for word in words)
    if not named or any(word.endswith("year") for word in words):
        if len(words) == 1:
            raise InputError('is not a basis. Give a rate, settings such as "interest=2%; factor=120%", or a table.')
        return GivenReserves(read_by_policy_year(rows, "reserve", read_number))
    with about("as a basis:"):
        settings = build_options(ReservingSettings, read_options(rows, options_of(ReservingSettings)))
    if settings.method is ReserveMethod.NET and settings.expense_factor != 1:
        raise InputError("has expense_factor, but a net premium reserve has no expenses. Leave it out.")
    with about("has an interest that"):
        return GivenReserves(
            (), settings, None if settings.interest is None else read_interest(settings.interest, flat)
        )


Reserves: TypeAlias = Annotated[GivenReserves, Reader(_read_reserves, takes_range=True, options=InterestOptions)]


@dataclass(frozen=True)
class ProfitSettings:
    yearly: Money = option(0.0, "The expense in money a year, from issue, paid at the start of each step.")
    premium_share: Share = option(0.0, "The expense as a share of every premium, the first too.")
    hurdle: _Return | None = option(None, "The rate at which profits are discounted; the earned rate if left out.")
    target_margin: Annotated[float, _between(-0.99, 0.99, "5%")] | None = option(
        None, "Find the premium at which the NPV is this share of the premiums' value."
    )
    target_irr: _Return | None = option(None, "Find the premium at which the NPV is nothing at this rate.")
    step: ProjectionStep = option(ProjectionStep.YEAR, "The length of a step. Instalments need month.")
    maturity: Money = option(0.0, "Money for each policy that reaches the end of its term, on top of its benefit.")
    claims_paid: ClaimTiming = option(ClaimTiming.END, "When a claim is paid, within the step of the death.")
    commission: Annotated[float, _between(0, _MOST_COMMISSION, "120%")] = option(
        0.0, "Initial commission, as a share of the first year's premiums."
    )
    renewal_commission: Share = option(0.0, "Commission as a share of the premiums after the first year.")
    upfront: bool = option(False, "Pay all the initial commission at issue, not with each instalment.")
    clawback: Years = option(0.0, "The years over which initial commission is earned. A lapse repays the rest.")
    reinsured: Share | None = option(None, "The share of each policy that is reinsured.")
    treaty: TreatyKind | None = option(
        None, "risk_premium, if left out, cedes death claims; original_terms cedes premiums and all benefits."
    )
    reinsurance_loading: Annotated[float, _between(-1, _MOST_LOADING, "10%")] = option(
        0.0, "What a risk premium adds to the expected claims ceded: 10% makes it 110% of them."
    )
    reinsurance_commission: Share = option(0.0, "On original terms, the share of the ceded premiums that comes back.")
    tax: Annotated[float, _between(0, 0.99, "25%")] = option(0.0, "The tax on profits. Losses are relieved at once.")
    capital_reserve: Share = option(0.0, "The capital held, as a share of the reserve.")
    capital_at_risk: Share = option(0.0, "The capital held, as a share of the sum at risk.")
    capital_premium: Annotated[float, _between(0, _MOST_FACTOR, "15%")] = option(
        0.0, "The capital held, as a share of a year's premium."
    )
    zeroise: bool = option(False, "Set each policy's negative reserves to nothing.")
    reserves_of: ReserveUnit | None = option(
        None, "What a table of reserves holds: money for one policy if left out, or shares of amount."
    )
    stress_mortality: Share = option(ProfitStresses.mortality, "For sensitivities: the share of the rates.")
    stress_lapses: Share = option(ProfitStresses.lapses, "For sensitivities: the share of the lapse rates.")
    stress_expenses: Share = option(ProfitStresses.expenses, "For sensitivities: the share of the expenses.")
    stress_interest: Annotated[float, _between(0, 0.1, "1%")] = option(
        ProfitStresses.interest, "For sensitivities: the change in the earned rate."
    )
    unisex: bool = option(False, "Test men and women on the one table, mortality.")


@dataclass(frozen=True)
class ProfitOptions(LapseOptions, CauseOptions, SurvivalOptions, InterestOptions, ProfitSettings, ExpenseAmounts):
    inflation: float = option(
        0.0, "The rate at which renewal and claim rise at each anniversary, and yearly each step."
    )
    lapse_frequency: int | None = option(None, "Lapse dates a year; one at the end of each step if left out.")

    @property
    def steps(self) -> int:
        return 12 if self.step is ProjectionStep.MONTH else 1

    @property
    def stresses(self) -> ProfitStresses:
        return ProfitStresses(**{each.name: getattr(self, f"stress_{each.name}") for each in fields(ProfitStresses)})

    def expected(
        self, lives: LifeMaker, interest: Discount, rates: tuple[float, ...] | None, surrender: tuple[float, ...] | None
    ) -> ProjectionBasis:
        if self.fractional is Fractional.WOOLHOUSE:
            raise InputError('option fractional is "woolhouse", which gives no cash flows. Use "udd".')
        if self.lapse_frequency is not None and (self.lapse_frequency < 1 or self.steps % self.lapse_frequency):
            cure = 'Add option "step=month".' if self.steps == 1 else "Give 1, 2, 3, 4, 6 or 12."
            raise InputError(f"option lapse_frequency is {self.lapse_frequency}, so lapses fall inside a step. {cure}")
        if lapses := self.lapses(rates, surrender):
            lapses = replace(lapses, frequency=self.lapse_frequency or self.steps)
        if self.clawback and not (self.commission and lapses and self.clawback * lapses.frequency > 1):
            warn(
                "option clawback changes nothing, as no policy lapses with initial commission unearned. Give lapses "
                "and option commission, and a clawback that outlasts the first lapse date."
            )
        expenses = self.expenses(self.any_rate, bool(self.yearly))
        return ProjectionBasis(lives, interest, lapses, expenses, self.yearly, self.premium_share)

    def _treaty(self, lives: LifeMaker) -> Treaty | None:
        kind = self.treaty or TreatyKind.RISK_PREMIUM
        if kind is TreatyKind.RISK_PREMIUM and self.reinsurance_commission:
            raise InputError('option reinsurance_commission is for original terms. Add "treaty=original_terms".')
        if kind is TreatyKind.ORIGINAL_TERMS and self.reinsurance_loading:
            raise InputError("option reinsurance_loading is for a risk premium. Give reinsurance_commission instead.")
        if self.reinsured is None and (self.treaty or self.reinsurance_loading or self.reinsurance_commission):
            raise InputError('a treaty\'s terms are given, but not its share. Add an option such as "reinsured=50%".')
        if not self.reinsured:
            return None
        return Treaty(self.reinsured, lives, kind, self.reinsurance_loading, self.reinsurance_commission)

    def _reserves(
        self, given: GivenReserves, expected: ProjectionBasis, lives: LifeMaker
    ) -> TypedReserves | CalculatedReserves | None:
        if self.reserves_of and not given.typed:
            raise InputError("option reserves_of is for a table of reserves. Give one, or leave the option out.")
        if given.typed:
            return TypedReserves(given.typed, self.reserves_of is ReserveUnit.AMOUNT)
        if (settings := given.settings) is None:
            if self.zeroise or self.capital_reserve:
                name = "zeroise" if self.zeroise else "capital_reserve"
                warn(f"option {name} changes nothing, as there are no reserves. Give reserves, or leave it out.")
            return None
        basis = replace(
            expected.with_lapses_times(settings.lapse_factor),
            lives=lives,
            interest=given.interest or expected.interest,
            expense_factor=settings.expense_factor,
        )
        return CalculatedReserves(basis, settings.method is ReserveMethod.NET)

    def model(self, expected: ProjectionBasis, reserves: GivenReserves, reserving_lives: LifeMaker) -> ProfitModel:
        return ProfitModel(
            expected,
            expected.interest if self.hurdle is None else FlatRate(self.hurdle, any_rate=True),
            self.steps,
            self.claims_paid,
            Commission(self.commission, self.renewal_commission, self.upfront, self.clawback),
            self._treaty(expected.lives),
            self.tax,
            RequiredCapital(self.capital_reserve, self.capital_at_risk, self.capital_premium),
            self._reserves(reserves, expected, reserving_lives),
            self.zeroise,
            self.maturity,
        )

    def target(self, hurdle: Discount) -> ProfitTarget | None:
        if self.target_irr is not None and self.target_margin is not None:
            raise InputError("options target_margin and target_irr are both given. Give just one.")
        if self.target_irr is not None:
            return ProfitTarget.of_return(self.target_irr)
        return None if self.target_margin is None else ProfitTarget(hurdle, self.target_margin)
