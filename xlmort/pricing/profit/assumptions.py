"""What a profit test assumes."""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Self

from xlmort.core.choices import TakesChoices
from xlmort.pricing.discount import Discount, FlatRate
from xlmort.pricing.lapses import Lapses
from xlmort.pricing.portfolio.book import LifeMaker
from xlmort.pricing.premiums import Expenses


class ClaimTiming(StrEnum):
    """When, within the step of a death, its claim is paid."""

    END = "end"
    MIDDLE = "middle"
    START = "start"

    @property
    def part(self) -> float:
        return {"end": 1.0, "middle": 0.5, "start": 0.0}[self.value]


class TreatyKind(StrEnum):
    RISK_PREMIUM = "risk_premium"
    ORIGINAL_TERMS = "original_terms"


@dataclass(frozen=True)
class ProjectionBasis:
    """Mortality, interest, lapses and expenses: those that are expected, or those on which reserves are set."""

    lives: LifeMaker
    interest: Discount
    lapses: Lapses | None = None
    expenses: Expenses = Expenses()
    yearly: float = 0.0  # money a year from issue, spread over the steps
    premium_share: float = 0.0  # of every premium
    expense_factor: float = 1.0  # scales every expense, but not commission

    def with_lapses_times(self, factor: float) -> Self:
        if self.lapses is None:
            return self
        rates = tuple(min(factor * rate, 1.0) for rate in self.lapses.rates)
        return replace(self, lapses=replace(self.lapses, rates=rates))


@dataclass(frozen=True)
class Commission:
    initial: float = 0.0  # of the first year's premiums
    renewal: float = 0.0  # of later premiums
    upfront: bool = False  # all of `initial` is paid at issue
    clawback: float = 0.0  # the years over which `initial` is earned, in a straight line


@dataclass(frozen=True)
class Treaty(TakesChoices):
    """A quota share. Risk premiums are fixed on the mortality `lives`, whatever happens later."""

    share: float
    lives: LifeMaker
    kind: TreatyKind = TreatyKind.RISK_PREMIUM
    loading: float = 0.0  # on the expected claims, under risk premium
    commission: float = 0.0  # of the premiums ceded, under original terms


@dataclass(frozen=True)
class RequiredCapital:
    """Shares of the reserve, of the sum at risk and of a year's premium."""

    reserve: float = 0.0
    at_risk: float = 0.0
    premium: float = 0.0

    def __bool__(self) -> bool:
        return bool(self.reserve or self.at_risk or self.premium)


@dataclass(frozen=True)
class TypedReserves:
    """The reserve of one policy at the start of policy years 1, 2, ...: in money, or for each 1 of its amount."""

    values: tuple[float, ...]
    of_amount: bool = False


@dataclass(frozen=True)
class CalculatedReserves:
    """Prospective reserves: of every cash flow, or by the `net` premium method."""

    basis: ProjectionBasis
    net: bool = False


@dataclass(frozen=True)
class ProfitModel(TakesChoices):
    """`steps` is 1 or 12 a year. Profits are discounted at `hurdle`."""

    expected: ProjectionBasis
    hurdle: Discount
    steps: int = 1
    claims_paid: ClaimTiming = ClaimTiming.END
    commission: Commission = Commission()
    treaty: Treaty | None = None
    tax: float = 0.0
    capital: RequiredCapital = RequiredCapital()
    reserves: TypedReserves | CalculatedReserves | None = None
    zeroise: bool = False
    maturity: float = 0.0  # money at the end of the term, on top of what the product pays

    @property
    def is_linear(self) -> bool:
        """Whether two policies on the same terms earn what one of their joint size would."""
        return not (self.zeroise or self.capital.reserve or self.capital.at_risk)

    @property
    def risk_premium(self) -> Treaty | None:
        return self.treaty if self.treaty and self.treaty.kind is TreatyKind.RISK_PREMIUM else None

    @property
    def mortalities(self) -> list[LifeMaker]:
        """Each that the projection reads, once."""
        makers = [self.expected.lives]
        makers += [self.reserves.basis.lives] if isinstance(self.reserves, CalculatedReserves) else []
        makers += [self.risk_premium.lives] if self.risk_premium else []
        return list(dict.fromkeys(makers))


@dataclass(frozen=True)
class ProfitTarget:
    """Profits discounted at `discount` are to be worth `margin` times the premiums.

    An IRR is a margin of 0, and they must also be worth less at the slightly higher rate `above`. If they are worth
    more, the rate is the cost of a loan, and not a return.
    """

    discount: Discount
    margin: float = 0.0
    above: Discount | None = None

    @classmethod
    def of_return(cls, rate: float) -> Self:
        return cls(FlatRate(rate, any_rate=True), above=FlatRate(rate + 1e-5, any_rate=True))
