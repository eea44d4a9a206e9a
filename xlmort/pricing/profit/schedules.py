"""A contract's cash flows on a grid of steps, with lapses but before mortality.

Every cash flow is a sum of multiples of three sizes: the amount, the yearly premium and the number of policies. So one
schedule serves every policy on the same terms, whatever its life and its size.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum, StrEnum, auto
from functools import cached_property

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.pricing.contracts import Contract, Product
from xlmort.pricing.lapses import Lapsing, SurrenderUnit
from xlmort.pricing.premiums import Expenses, Policy
from xlmort.pricing.profit.assumptions import ProfitModel, ProjectionBasis, TreatyKind

AMOUNT, PREMIUM, COUNT = 0, 1, 2
_SURRENDER_SIZES = {SurrenderUnit.AMOUNT: AMOUNT, SurrenderUnit.PREMIUMS: PREMIUM, SurrenderUnit.MONEY: COUNT}


class FlowKind(StrEnum):
    PREMIUMS = "Premiums"
    EXPENSES = "Expenses"
    COMMISSION = "Commission"
    CLAIMS = "Claims"
    ANNUITIES = "Annuities"
    MATURITIES = "Maturities"
    SURRENDERS = "Surrenders"
    REINSURANCE = "Reinsurance"


BENEFIT_KINDS = (FlowKind.CLAIMS, FlowKind.ANNUITIES, FlowKind.MATURITIES, FlowKind.SURRENDERS)


class Holder(Enum):
    """Who must be alive for a cash flow to lie ahead. A guarantee needs the life only to the end of the deferral."""

    LIFE = auto()
    GUARANTEE = auto()
    SPOUSE = auto()
    LIFE_AND_SPOUSE = auto()
    GUARANTEE_AND_SPOUSE = auto()


_WITH_SPOUSE = {Holder.LIFE: Holder.LIFE_AND_SPOUSE, Holder.GUARANTEE: Holder.GUARANTEE_AND_SPOUSE}


class Trigger(Enum):
    """What must happen to the holder in a step."""

    STARTS = auto()
    SURVIVES = auto()
    DIES = auto()
    IS_REINSURED = auto()  # starts the step, times the treaty's chance of a claim in it


@dataclass(frozen=True, eq=False)
class StepFlow:
    """`values` has a multiple of one `size` for each step, with income positive. It falls `when` through the step."""

    kind: FlowKind
    size: int
    values: Floats
    trigger: Trigger = Trigger.STARTS
    when: float = 0.0
    holder: Holder = Holder.LIFE

    def times(self, factor: float | Floats, kind: FlowKind | None = None) -> "StepFlow":
        return StepFlow(kind or self.kind, self.size, factor * self.values, self.trigger, self.when, self.holder)


@dataclass(frozen=True)
class PolicyTerms:
    """All that shapes a policy's cash flows, apart from its lives and its sizes. It was issued `elapsed` years ago."""

    contract: Contract
    premiums: Contract
    elapsed: float = 0.0
    surrender_factor: float = 1.0
    spouse_share: float = 0.0


@dataclass(frozen=True, eq=False)
class StepSchedule:
    """The first `length` steps of a policy, on one basis."""

    terms: PolicyTerms
    model: ProfitModel
    basis: ProjectionBasis
    length: int

    def steps_in(self, years: float) -> int:
        """Capped just beyond the schedule."""
        return round(min(years * self.model.steps, self.length + self.model.steps))

    @cached_property
    def since_issue(self) -> np.ndarray:
        """The steps from issue to the start of each step."""
        return round(self.terms.elapsed * self.model.steps) + np.arange(self.length)

    @cached_property
    def staying(self) -> Floats:
        """The chance of not having lapsed, at each end of each step."""
        if self.basis.lapses is None:
            return np.ones(self.length + 1)
        lapsing = Lapsing(self.basis.lapses, self.terms.elapsed, self.terms.contract.open_to_lapse)
        return lapsing.in_force(np.arange(self.length + 1) / self.model.steps)

    def _at(self, places: np.ndarray, values: Floats | float) -> Floats:
        spread = np.zeros(self.length + 1)
        spread[np.minimum(places, self.length)] = values
        return spread[:-1]

    def _annuity(self, contract: Contract, size: int) -> Iterator[StepFlow]:
        steps, first, count = self.model.steps, self.steps_in(contract.deferral), self.steps_in(contract.term)
        edges = np.append(np.arange(0, count, steps // int(contract.frequency)), count)
        amounts = np.diff(edges) / steps * contract.sizes(edges[:-1] / steps)[0]
        due = contract.product is Product.ANNUITY_DUE
        places = edges[:-1] if due else edges[1:] - 1
        certain = places < self.steps_in(contract.guarantee)
        for holder, paid in ((Holder.LIFE, ~certain), (Holder.GUARANTEE, certain)):
            if paid.any():
                values = self._at(first + places[paid], amounts[paid])
                trigger = Trigger.STARTS if due else Trigger.SURVIVES
                yield StepFlow(FlowKind.ANNUITIES, size, values, trigger, float(not due), holder)

    def _insurance(self, contract: Contract, size: int) -> Iterator[StepFlow]:
        steps, first, count = self.model.steps, self.steps_in(contract.deferral), self.steps_in(contract.term)
        period = steps // int(contract.frequency)
        amounts = contract.sizes(np.arange(max(count, 1)) // period * period / steps)[0]
        if contract.product.pays_on_death:
            values = self._at(first + np.arange(count), amounts[:count])
            yield StepFlow(FlowKind.CLAIMS, size, values, Trigger.DIES, self.model.claims_paid.part)
        if contract.product.matures:
            values = self._at(np.array([first + count - 1]), amounts[-1])
            yield StepFlow(FlowKind.MATURITIES, size, values, Trigger.SURVIVES, 1.0)

    def _payments(self, contract: Contract, size: int) -> list[StepFlow]:
        """What a contract pays, as positive sums, if nobody lapses."""
        return list((self._annuity if contract.product.is_annuity else self._insurance)(contract, size))

    @cached_property
    def instalments(self) -> Floats:
        """The share of a year's premium, or all of a single one, that is due at the start of each step."""
        premiums = self.terms.premiums
        return self._payments(premiums, PREMIUM)[0].values if premiums.term else self._at(np.zeros(1, int), 1.0)

    @cached_property
    def benefits(self) -> list[StepFlow]:
        """For sizes of 1, as positive sums, if nobody lapses."""
        own, share = self._payments(self.terms.contract, AMOUNT), self.terms.spouse_share
        if self.model.maturity:
            last = np.array([self.steps_in(self.terms.contract.deferral + self.terms.contract.term) - 1])
            return [
                *own,
                StepFlow(FlowKind.MATURITIES, COUNT, self._at(last, self.model.maturity), Trigger.SURVIVES, 1.0),
            ]
        if not share:
            return own
        widowed = [replace(flow.times(share), holder=Holder.SPOUSE) for flow in own]
        return own + widowed + [replace(flow.times(-share), holder=_WITH_SPOUSE[flow.holder]) for flow in own]

    @property
    def cover(self) -> Floats:
        """The claim on a death in each step, for an amount of 1."""
        return sum((flow.values for flow in self.benefits if flow.kind is FlowKind.CLAIMS), np.zeros(self.length))

    @cached_property
    def _first_year(self) -> Floats:
        """The instalments of the first policy year."""
        return self.instalments * (self.since_issue < self.model.steps)

    @cached_property
    def _after_issue(self) -> Floats:
        return self._first_year * (self.since_issue > 0)

    @property
    def _paid_before(self) -> float:
        """The years of premiums paid before now."""
        return self.terms.elapsed if self.terms.premiums.term else 0.0

    @property
    def _first_premiums(self) -> float:
        """The first year's premiums of a policy that stays."""
        return min(self._paid_before + self.terms.premiums.term, 1.0) or 1.0

    def _expenses(self) -> Iterator[StepFlow]:
        """Those after issue, as positive sums."""
        basis, terms, steps = self.basis, self.terms, self.model.steps
        costs, years = basis.expenses, np.arange(self.length) / steps
        shares = costs.initial_share * self._after_issue + costs.renewal_share * (self.instalments - self._first_year)
        yield StepFlow(FlowKind.EXPENSES, PREMIUM, shares + basis.premium_share * self.instalments)
        anniversary = (self.since_issue % steps == 0) & (self.since_issue > 0)
        money = (costs.renewal * anniversary + basis.yearly / steps) * (1 + costs.inflation) ** years
        yield StepFlow(FlowKind.EXPENSES, COUNT, money)
        yield from (flow.times(costs.claim_share) for flow in self.benefits)
        of_claims = Expenses(claim=costs.claim, inflation=costs.inflation, any_rate=True)
        for cost, contract in Policy(terms.contract, terms.premiums, 0.0, of_claims).fixed_expenses:
            yield from (flow.times(cost) for flow in self._payments(contract, COUNT))

    def _on_lapse(self) -> Iterator[StepFlow]:
        """For each policy that lapses at the end of a step."""
        lapses, commission, steps = self.basis.lapses, self.model.commission, self.model.steps
        if lapses is None:
            return
        paid = self._paid_before + np.cumsum(self.instalments)
        values = self.terms.surrender_factor * lapses.surrender_at(self.since_issue * lapses.frequency // steps + 1)
        values = values * paid if lapses.surrender_of is SurrenderUnit.PREMIUMS else values
        yield StepFlow(FlowKind.SURRENDERS, _SURRENDER_SIZES[lapses.surrender_of], -values, Trigger.SURVIVES, 1.0)
        if commission.clawback:
            unearned = np.maximum(1 - (self.since_issue + 1) / steps / commission.clawback, 0.0)
            advanced = self._first_premiums if commission.upfront else np.minimum(paid, 1.0)
            values = commission.initial * advanced * unearned
            yield StepFlow(FlowKind.COMMISSION, PREMIUM, values, Trigger.SURVIVES, 1.0)

    def _reinsurance(self, flows: list[StepFlow]) -> Iterator[StepFlow]:
        if (treaty := self.model.treaty) is None:
            return
        original = treaty.kind is TreatyKind.ORIGINAL_TERMS
        for flow in flows:
            if flow.kind is FlowKind.CLAIMS or (original and flow.kind in BENEFIT_KINDS):
                yield flow.times(-treaty.share, FlowKind.REINSURANCE)
            if flow.kind is FlowKind.CLAIMS and not original:
                price = flow.times(treaty.share * (1 + treaty.loading), FlowKind.REINSURANCE)
                yield replace(price, trigger=Trigger.IS_REINSURED, when=0.0)
            if flow.kind is FlowKind.PREMIUMS and original:
                yield flow.times(-treaty.share * (1 - treaty.commission), FlowKind.REINSURANCE)

    @cached_property
    def flows(self) -> list[StepFlow]:
        """Every cash flow but those `at_issue`, allowing for lapses."""
        commission, staying = self.model.commission, self.staying[:-1]

        def kept(flow: StepFlow) -> Floats | float:
            return 1.0 if flow.holder is Holder.SPOUSE else staying

        paid = commission.renewal * (self.instalments - self._first_year)
        paid += 0.0 if commission.upfront else commission.initial * self._after_issue
        flows = [
            StepFlow(FlowKind.PREMIUMS, PREMIUM, self.instalments * staying),
            StepFlow(FlowKind.COMMISSION, PREMIUM, -paid * staying),
            *(flow.times(-kept(flow)) for flow in self.benefits),
            *(flow.times(-self.basis.expense_factor * kept(flow), FlowKind.EXPENSES) for flow in self._expenses()),
            *(flow.times(staying - self.staying[1:]) for flow in self._on_lapse()),
        ]
        return [flow for flow in (*flows, *self._reinsurance(flows)) if flow.values.any()]

    @cached_property
    def at_issue(self) -> dict[FlowKind, Floats]:
        """The multiples of the three sizes that are paid before the first step. A policy in force has none."""
        if self.terms.elapsed:
            return {}
        costs, commission, first = self.basis.expenses, self.model.commission, self.instalments[0]
        expenses = np.array([costs.acquisition, costs.initial_share * first, costs.initial])
        advanced = commission.initial * (self._first_premiums if commission.upfront else first)
        return {
            FlowKind.EXPENSES: -self.basis.expense_factor * expenses,
            FlowKind.COMMISSION: np.array([0.0, -advanced, 0.0]),
        }

    @cached_property
    def paying(self) -> Floats:
        """1 in each step that a regular premium covers, and in the first year of a single one."""
        return (np.arange(self.length) < self.steps_in(self.terms.premiums.term or 1)).astype(float)

    def between_anniversaries(self, yearly: tuple[float, ...], size: int) -> Floats:
        """Reserves at the start of each step, of shape (3, steps), from those of one `size` at each anniversary.

        They run in a straight line, in the end to any maturity, and the unearned part of the last premium is added.
        """
        steps, contract, now = self.model.steps, self.terms.contract, self.since_issue
        end = now[0] + (contract.deferral + contract.term) * steps
        knots = np.arange(min(len(yearly), math.ceil(min(end / steps - 1e-9, len(yearly))))) * steps
        levels = np.zeros((3, len(knots) + 1))
        levels[size, :-1] = yearly[: len(knots)]
        for flow in self.benefits:
            levels[flow.size, -1] += flow.values.sum() if flow.kind is FlowKind.MATURITIES else 0.0
        reserves = np.array([np.interp(now, np.append(knots, min(end, knots[-1] + steps)), row) for row in levels])
        period = steps // int(self.terms.premiums.frequency)
        part = np.arange(self.length) % period
        reserves[PREMIUM] += self.instalments[np.arange(self.length) - part] * (1 - part / period) * (part > 0)
        return reserves
