"""The projection of policies that share their terms.

Cash flows are found once for each life and each of the three sizes, and only then scaled to each policy. A result by
time has a column for the moment of issue, and then one for the end of each step. Every figure is an expected one for
the policies at the start, so a row of profits is a signature.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.pricing.discount import Discount
from xlmort.pricing.portfolio.book import LifeMaker
from xlmort.pricing.profit.assumptions import CalculatedReserves, ProfitModel, ProfitTarget, TypedReserves
from xlmort.pricing.profit.chances import StepChances, TableRows, per_survivor
from xlmort.pricing.profit.schedules import (
    AMOUNT,
    BENEFIT_KINDS,
    COUNT,
    PREMIUM,
    FlowKind,
    Holder,
    PolicyTerms,
    StepFlow,
    StepSchedule,
    Trigger,
)

IN_FORCE, INTEREST, RESERVE_CHANGE, TAX, CAPITAL_CHANGE = "In force", "Interest", "To reserves", "Tax", "To capital"
SIGNATURE, RESERVE, CAPITAL, FINANCING = "Signature", "Reserve", "Capital", "Interest and reserves"
PREMIUMS_DUE = "Premiums due"  # at the times when they are paid, which is the start of each step
ROUNDING = 1e-12  # a profit smaller than this share of a policy's sizes is nothing


@dataclass(frozen=True, eq=False)
class Projection:
    """`lives` gives each policy's place among the rows, in rising order. `sizes` arguments are (policies, 3)."""

    terms: PolicyTerms
    model: ProfitModel
    length: int
    rows: Mapping[LifeMaker, TableRows]
    lives: Ints

    @cached_property
    def _schedule(self) -> StepSchedule:
        return StepSchedule(self.terms, self.model, self.model.expected, self.length)

    @cached_property
    def _chances(self) -> dict[LifeMaker, StepChances]:
        vesting = self._schedule.steps_in(self.terms.contract.deferral)
        grid = self.model.steps, self.length, vesting, self._schedule.staying
        return {maker: StepChances(rows, *grid) for maker, rows in self.rows.items()}

    @cached_property
    def _expected(self) -> StepChances:
        return self._chances[self.model.expected.lives]

    def _chance(self, chances: StepChances, holder: Holder, trigger: Trigger) -> Floats:
        treaty = self.model.risk_premium
        return chances.of(holder, trigger, self._chances[treaty.lives] if treaty else None)

    def _factors(self, discount: Discount) -> Floats:
        return discount.factors(np.arange(self.length + 1) / self.model.steps)

    @staticmethod
    def _paid_at(factors: Floats, when: float) -> Floats:
        """The discount factors part of the way through each step."""
        return np.sqrt(factors[:-1] * factors[1:]) if when == 0.5 else factors[1:] if when else factors[:-1]

    @cached_property
    def _earned(self) -> Floats:
        return self._factors(self.model.expected.interest)

    @cached_property
    def _growth(self) -> Floats:
        return self._earned[:-1] / self._earned[1:]

    def _accumulated(self, flow: StepFlow) -> Floats:
        """With interest to the end of its step."""
        return flow.values * self._paid_at(self._earned, flow.when) / self._earned[1:]

    def _by_step(self, chances: StepChances, flows: Iterable[tuple[StepFlow, Floats]]) -> Floats:
        """The expected sum of flows, each with the values given, of shape (lives, 3, steps)."""
        merged: dict[tuple[Holder, Trigger, int], Floats] = {}
        for flow, values in flows:
            key = flow.holder, flow.trigger, flow.size
            merged[key] = merged.get(key, 0.0) + values
        found = np.zeros((len(chances.rows.lives), 3, self.length))
        for (holder, trigger, size), values in merged.items():
            found[:, size] += self._chance(chances, holder, trigger) * values
        return found

    def _summed(self, flows: Iterable[tuple[StepFlow, Floats]]) -> Floats:
        """The same over all steps, of shape (lives, 3)."""
        found = np.zeros((len(self._expected.rows.lives), 3))
        for flow, values in flows:
            found[:, flow.size] += self._chance(self._expected, flow.holder, flow.trigger) @ values
        return found

    def _scaled(self, units: Floats, sizes: Floats) -> Floats:
        """From (lives, 3, ...) to (policies, ...)."""
        if units.ndim == 2:
            return np.einsum("pk,pk->p", sizes, units[self.lives])
        if len(units) * 8 > len(sizes):
            return np.einsum("pk,pkt->pt", sizes, units[self.lives])
        found, edges = np.empty((len(sizes), units.shape[2])), np.searchsorted(self.lives, np.arange(len(units) + 1))
        for unit, first, last in zip(units, edges, edges[1:], strict=False):
            np.matmul(sizes[first:last], unit, out=found[first:last])
        return found

    def _calculated(self, reserves: CalculatedReserves) -> dict[Holder, Floats]:
        schedule = replace(self._schedule, basis=reserves.basis)
        chances = replace(self._chances[reserves.basis.lives], staying=schedule.staying)
        factors = self._factors(reserves.basis.interest)

        def ahead(flows: Iterable[StepFlow]) -> Floats:
            outgo = self._by_step(chances, ((flow, -flow.values * self._paid_at(factors, flow.when)) for flow in flows))
            return np.cumsum(outgo[..., ::-1], axis=-1)[..., ::-1]

        flows = [flow for flow in schedule.flows if not reserves.net or flow.kind in BENEFIT_KINDS]
        holders = dict.fromkeys([Holder.LIFE, *(flow.holder for flow in flows)])
        values = {holder: ahead(flow for flow in flows if flow.holder is holder) for holder in holders}
        if reserves.net:
            income = ahead(flow for flow in schedule.flows if flow.kind is FlowKind.PREMIUMS)[:, PREMIUM, None]
            cost = np.sum([value[..., :1] for value in values.values()], axis=0)
            values[Holder.LIFE] = values[Holder.LIFE] - cost * (income / income[..., :1])
            kept = 1 - self.model.treaty.share if self.model.treaty and not self.model.risk_premium else 1.0
            values = {holder: kept * value for holder, value in values.items()}
        if Holder.SPOUSE in values:  # the part that later lapses will forfeit is at stake only while both live
            whole = values[Holder.SPOUSE] * per_survivor(chances.not_lapsed, chances.not_lapsed[:, -1:])[:, None, :-1]
            values[Holder.LIFE_AND_SPOUSE] = values.get(Holder.LIFE_AND_SPOUSE, 0.0) + values[Holder.SPOUSE] - whole
            values[Holder.SPOUSE] = whole
        return {
            holder: per_survivor(value, chances.in_force(holder)[:, None] * factors[:-1])
            for holder, value in values.items()
        }

    @cached_property
    def _in_force(self) -> Floats:
        """At the start of each step, for each life."""
        return self._expected.in_force()

    @cached_property
    def _policies_in_force(self) -> Floats:
        return self._in_force[self.lives]

    @cached_property
    def _unit_reserves(self) -> tuple[Floats | None, Floats | None]:
        """The reserve if all are alive; and the further expected reserve for guarantees and spouses."""
        reserves = self.model.reserves
        if reserves is None:
            return None, None
        if isinstance(reserves, TypedReserves):
            typed = self._schedule.between_anniversaries(reserves.values, AMOUNT if reserves.of_amount else COUNT)
            return np.broadcast_to(typed, (len(self._in_force), *typed.shape)), None
        values = self._calculated(reserves)
        alive = values.pop(Holder.LIFE)
        if not values:
            return alive, None
        others = np.zeros_like(alive)
        for holder, value in values.items():
            extra = self._expected.in_force(holder) - self._in_force
            alive, others = alive + value, others + extra[:, None] * value
        return alive, others

    def _held(self, sizes: Floats) -> tuple[Floats | None, Floats | None]:
        """The expected reserve and capital of each policy, at the start of each step."""
        (alive, others), model, shares = self._unit_reserves, self.model, self.model.capital
        kept = 1 - model.treaty.share if model.treaty else 1.0
        own = reserve = capital = funded = None
        if alive is not None:
            own = self._scaled(alive, sizes)
            if shares and not self.terms.premiums.term:  # the first reserve is struck before the single premium
                funded = np.maximum(own[:, 0] + sizes[:, PREMIUM] * (1.0 if model.risk_premium else kept), 0.0)
            if model.zeroise:
                np.maximum(own, 0.0, out=own)
            reserve = own * self._policies_in_force
            if others is not None:
                reserve += self._scaled(others, sizes)
        if shares:
            capital = np.outer(sizes[:, AMOUNT], kept * self._schedule.cover)
            if own is not None and self.terms.contract.product.pays_on_death:
                if funded is not None:
                    own[:, 0] = funded
                capital -= own
                np.maximum(capital, 0.0, out=capital)
            capital *= shares.at_risk
            if shares.premium:
                capital += np.outer(sizes[:, PREMIUM], shares.premium * self._schedule.paying)
            capital *= self._policies_in_force
            if reserve is not None and shares.reserve:
                backed = np.maximum(reserve, 0.0)
                if funded is not None:
                    backed[:, 0] = funded
                capital += shares.reserve * backed
        return reserve, capital

    @cached_property
    def _capital_growth(self) -> Floats:
        return 1 + (self._growth - 1) * (1 - self.model.tax)

    @staticmethod
    def _released(held: Floats, growth: Floats | float, brought_in: bool = False) -> Floats:
        """What comes out of a fund at each time. One that is `brought_in` costs nothing at the start."""
        found = np.zeros((*held.shape[:-1], held.shape[-1] + 1))
        np.multiply(held, growth, out=found[..., 1:])
        first = int(brought_in)
        found[..., first:-1] -= held[..., first:]
        return found

    @cached_property
    def _at_issue(self) -> Floats:
        return sum(self._schedule.at_issue.values(), np.zeros(3))

    @cached_property
    def _unit_profits(self) -> Floats:
        """After tax, but before reserves and capital."""
        later = self._by_step(self._expected, ((flow, self._accumulated(flow)) for flow in self._schedule.flows))
        first = np.broadcast_to(self._at_issue[:, None], (len(later), 3, 1))
        return (1 - self.model.tax) * np.concatenate((first, later), axis=2)

    def signatures(self, sizes: Floats) -> Floats:
        found, (reserve, capital) = self._scaled(self._unit_profits, sizes), self._held(sizes)
        if reserve is not None:
            reserve *= 1 - self.model.tax
            found += self._released(reserve, self._growth, bool(self.terms.elapsed))
        if capital is not None:
            found += self._released(capital, self._capital_growth)
        found[np.abs(found) < ROUNDING * sizes.sum(axis=1, keepdims=True)] = 0.0
        return found

    def _value(self, kind: FlowKind, factors: Floats, sizes: Floats) -> Floats:
        flows = (flow for flow in self._schedule.flows if flow.kind is kind)
        units = self._summed((flow, flow.values * self._paid_at(factors, flow.when)) for flow in flows)
        return self._scaled(units + self._schedule.at_issue.get(kind, 0.0), sizes)

    def premium_values(self, sizes: Floats) -> Floats:
        return self._value(FlowKind.PREMIUMS, self._factors(self.model.hurdle), sizes)

    def _worth(self, factors: Floats, sizes: Floats) -> tuple[Floats, Floats]:
        """The value of the profits before tax and capital, and of the flows to and from capital."""
        units = self._summed((flow, self._accumulated(flow) * factors[1:]) for flow in self._schedule.flows)
        profits, (reserve, capital) = self._scaled(units + self._at_issue, sizes), self._held(sizes)
        if reserve is not None:
            profits += reserve @ (self._growth * factors[1:] - factors[:-1])
            profits += reserve[:, 0] if self.terms.elapsed else 0.0
        if capital is None:
            return profits, np.zeros(len(sizes))
        return profits, capital @ (self._capital_growth * factors[1:] - factors[:-1])

    def values(self, sizes: Floats) -> dict[str, Floats]:
        """The present value of each kind of cash flow at the hurdle. Together they make the net present value."""
        factors = self._factors(self.model.hurdle)
        found: dict[str, Floats] = {kind.value: self._value(kind, factors, sizes) for kind in FlowKind}
        profits, capital = self._worth(factors, sizes)
        financing = profits - np.sum(list(found.values()), axis=0)
        financing[np.abs(financing) < ROUNDING * sizes.sum(axis=1)] = 0.0
        return found | {FINANCING: financing, TAX: -self.model.tax * profits, CAPITAL: capital}

    def surplus(self, target: ProfitTarget, sizes: Floats) -> Floats:
        """How far the value of each policy's profits is above the target."""
        factors = self._factors(target.discount)
        profits, capital = self._worth(factors, sizes)
        return (1 - self.model.tax) * profits + capital - target.margin * self._value(FlowKind.PREMIUMS, factors, sizes)

    def totals(self, sizes: Floats) -> dict[str, Floats]:
        """Each cash flow of all the policies by time. Policies in force, reserve and capital stand after that time."""
        by_life = np.add.reduceat(sizes, np.flatnonzero(np.diff(self.lives, prepend=-1)))
        found = {name: np.zeros(self.length + 1) for name in (*map(str, FlowKind), INTEREST)}
        for kind, units in self._schedule.at_issue.items():
            found[kind][0] = by_life.sum(axis=0) @ units
        for flow in self._schedule.flows:
            expected = by_life[:, flow.size] @ self._chance(self._expected, flow.holder, flow.trigger)
            found[flow.kind][1:] += expected * flow.values
            found[INTEREST][1:] += expected * (self._accumulated(flow) - flow.values)
        reserve, capital = (np.zeros(self.length) if each is None else each.sum(axis=0) for each in self._held(sizes))
        found[INTEREST][1:] += (reserve + capital) * (self._growth - 1)
        found[RESERVE_CHANGE] = self._released(reserve, 1.0, bool(self.terms.elapsed))
        found[TAX] = -self.model.tax * np.sum(list(found.values()), axis=0)
        found[CAPITAL_CHANGE] = self._released(capital, 1.0)
        found[SIGNATURE] = np.sum(list(found.values()), axis=0)
        levels = {IN_FORCE: by_life[:, COUNT] @ self._in_force, RESERVE: reserve, CAPITAL: capital}
        levels[PREMIUMS_DUE] = found[FlowKind.PREMIUMS][1:]
        return found | {name: np.append(level, 0.0) for name, level in levels.items()}
