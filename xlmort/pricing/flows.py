"""A contract on a life, as times, probabilities and amounts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import cast

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.pricing.contracts import CONTINUOUS, FOR_LIFE, Benefit, BenefitStep, Contract, Product
from xlmort.pricing.discount import Discount
from xlmort.pricing.in_force import InForce
from xlmort.pricing.lapses import premiums_paid
from xlmort.pricing.life import INSTANT, Status, TwoLives, unclaimed


@dataclass(frozen=True, eq=False)
class Tail:
    """The last `count` flows, a year's worth, repeat for ever.

    k years on, their probabilities are exp(-k force) times as large, and their amounts are
    (amounts + k rises) (1 + growth)^k.
    """

    count: int
    force: Floats | float
    growth: float
    rises: Floats | None


@dataclass(frozen=True, eq=False)
class Flows:
    """`times` and `amounts` have the shape (flows,), and `probabilities` (..., flows).

    A continuous contract has its flows at the points of a Gauss rule, `nodes` to each smooth piece of time. The last
    flow is a payment on survival to the end of the term if the contract `matures`.
    """

    times: Floats
    probabilities: Floats
    amounts: Floats
    tail: Tail | None = None
    nodes: int = 0
    matures: bool = False


def years_listed(contract: Contract, status: Status, discounts: Sequence[Discount]) -> tuple[float, bool]:
    """The years of cover to list after the deferral, and whether the last of them repeats for ever."""
    if status.end < math.inf:
        lasts = math.ceil(max(status.end - contract.deferral, contract.guarantee, 0))
        return min(contract.term, lasts), False
    if contract.term < FOR_LIFE:
        return contract.term, False
    if status.settled == math.inf:
        status.survival(np.array([math.inf]))  # the table is cut short: this gives its refusal
    settled = max(status.settled, *[discount.settled for discount in discounts])
    return math.ceil(max(settled - contract.deferral, contract.guarantee, 0)) + 1, True


def flows_of(contract: Contract, status: Status, discounts: Sequence[Discount], extra_years: int = 0) -> Flows:
    """The flows that these discounts need. `extra_years` lists more of a tail."""
    if contract.lapsing:
        status = InForce(status, contract.lapsing)
        if contract.surrender:
            return _surrender_flows(contract, status, discounts, extra_years)
    if contract.product is Product.PURE_ENDOWMENT:
        time = np.array([contract.deferral + contract.term])
        return Flows(time, status.survival(time), np.ones(1), matures=True)
    years, repeats = years_listed(contract, status, discounts)
    years += extra_years if repeats else 0
    if contract.frequency == CONTINUOUS:
        nodes = 8 + math.ceil(min(status.steepness, 100))
        elapsed, lengths = _gauss_points(contract, status, discounts, years, nodes)
        times, count = contract.deferral + elapsed, int((elapsed > years - 1).sum())
        if contract.product.is_annuity:
            probabilities = _annuity_chances(contract, status, times, elapsed < contract.guarantee)
        else:
            probabilities = status.density(times) * lengths
    else:
        nodes, count = 0, int(contract.frequency)
        edges = np.arange(math.ceil(years * count - INSTANT) + 1) / count
        edges[-1] = years  # a last, shorter period pays in proportion
        elapsed, lengths = edges[:-1], edges[1:] - edges[:-1]
        times, probabilities = _periodic(contract, status, edges)
    weights = lengths if contract.product.is_annuity else np.ones(len(times))
    amounts, rises = weights, None
    if contract.varies:
        sizes, grown = contract.sizes(elapsed)
        amounts = weights * sizes
        rises = (weights * grown)[-count:] if contract.benefit is Benefit.INCREASING else None
    if repeats:
        return Flows(times, probabilities, amounts, Tail(count, status.final_force, contract.growth, rises), nodes)
    if not contract.product.matures or years < contract.term:
        return Flows(times, probabilities, amounts, nodes=nodes)
    end = np.array([contract.deferral + contract.term])
    probabilities = np.concatenate((probabilities, status.survival(end)), axis=-1)
    return Flows(np.append(times, end), probabilities, np.append(amounts, _maturity(contract)), None, nodes, True)


def _surrender_flows(contract: Contract, status: InForce, discounts: Sequence[Discount], extra_years: int) -> Flows:
    assert contract.surrender is not None
    lapsing, lapses, premiums = status.lapsing, status.lapsing.lapses, contract.surrender.premiums
    years, repeats = years_listed(contract, status, discounts)
    if repeats:
        paying = premiums.term if premiums and premiums.term < FOR_LIFE else 0
        years = max(years, math.ceil(paying) + 1) + extra_years
    dates, times = lapsing.dates(years)
    before = lapses.staying(lapses.dates_passed(lapsing.elapsed), dates - 1)
    probabilities = status.status.survival(times) * before * lapses.rate_at(dates)
    amounts, rises = lapses.surrender_at(dates), None
    if premiums:
        rises = amounts[-lapses.frequency :] if premiums.term == FOR_LIFE else None
        earlier = lapsing.elapsed if premiums.term else 0.0
        amounts = amounts * (earlier + premiums_paid(times, premiums.term, premiums.frequency))
    tail = Tail(lapses.frequency, status.final_force, 0.0, rises) if repeats else None
    return Flows(times, probabilities, amounts, tail)


def _maturity(contract: Contract) -> Floats:
    """An endowment matures for its last death benefit."""
    steps = 1 if contract.step is BenefitStep.YEAR else contract.frequency
    last = contract.term if steps == CONTINUOUS else max(math.ceil(contract.term * steps - INSTANT) - 1, 0) / steps
    return contract.sizes(np.array([last]))[0]


def _periodic(contract: Contract, status: Status, edges: Floats) -> tuple[Floats, Floats]:
    dates = contract.deferral + edges
    if contract.product.pays_on_death:
        left = unclaimed(status, dates)
        return dates[1:], left[..., :-1] - left[..., 1:]
    due = contract.product is Product.ANNUITY_DUE
    times = dates[:-1] if due else dates[1:]
    if not contract.guarantee:
        return times, status.survival(times)
    certain = edges[:-1] < contract.guarantee - INSTANT if due else edges[1:] < contract.guarantee + INSTANT
    return times, _annuity_chances(contract, status, times, certain)


def _annuity_chances(contract: Contract, status: Status, times: Floats, certain: np.ndarray) -> Floats:
    """A guaranteed payment needs survival only to the end of the deferral."""
    if contract.covers_first_life:
        first, second = cast(TwoLives, status).lives
        guaranteed = first.survival(np.array([contract.deferral])) * second.survival(np.where(certain, times, 0.0))
        return np.where(certain, guaranteed, status.survival(times))
    return status.survival(np.where(certain, contract.deferral, times))


@cache
def gauss_rule(nodes: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre points and weights on [0, 1]."""
    points, weights = np.polynomial.legendre.leggauss(nodes)
    return (points + 1) / 2, weights / 2


def _gauss_points(
    contract: Contract, status: Status, discounts: Sequence[Discount], years: float, nodes: int
) -> tuple[Floats, Floats]:
    """Times after the deferral, and their weights. Each piece is smooth, so the rule is exact to rounding."""
    whole = np.arange(math.ceil(years) + 1.0)
    cuts = [whole, np.array([contract.guarantee])]
    cuts += [whole + (birthday - contract.deferral) % 1 for birthday in status.birthdays]
    cuts += [discount.kinks - contract.deferral for discount in discounts]
    edges = np.unique(np.concatenate(cuts).clip(0, years))
    edges = edges[np.diff(edges, prepend=-1.0) > 1e-13]
    points, weights = gauss_rule(nodes)
    widths = np.diff(edges)[:, None]
    return (edges[:-1, None] + widths * points).ravel(), (widths * weights).ravel()
