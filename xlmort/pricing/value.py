"""The one present-value routine."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.core.named_columns import NamedColumns
from xlmort.pricing.contracts import CONTINUOUS, Contract
from xlmort.pricing.discount import Discount, discount_factors
from xlmort.pricing.flows import Flows, flows_of
from xlmort.pricing.life import Fractional, Life, Status, StatusView
from xlmort.pricing.woolhouse import with_woolhouse

MOST_FLOWS = 2_000_000
VANISHED = 45.0  # exp(-45) times any benefit that rises by the year is below rounding
_TAIL_CURE = "Give a term, or end the table with CLOSE_TABLE or option last_age."


def present_value(contract: Contract, status: Status, discount: Discount) -> Floats:
    """The expected present value, in the shape of the life's scenarios: 0-dimensional for a single one."""
    return present_values(contract, status, [discount])[..., 0]


def present_values(contract: Contract, status: Status, discounts: Sequence[Discount]) -> Floats:
    """The expected present value at each of several rates or curves: shape (..., discounts)."""
    if status.fractional is Fractional.WOOLHOUSE and len(discounts) > 1:
        return np.stack([present_value(contract, status, discount) for discount in discounts], axis=-1)
    status = with_woolhouse(status, contract, discounts[0])
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):  # the caller refuses what is not finite
        if type(status) is Life and _sums_by_year(contract, status):
            values = _annuity_by_year(contract, status, discounts)
        else:
            values = value_of(flows_of(contract, status, discounts), discounts)
    if status.fractional is Fractional.WOOLHOUSE and (values < -1e-12).any():
        raise InputError('option fractional is "woolhouse", whose error here exceeds the value itself. Use "udd".')
    return values


@dataclass(frozen=True, eq=False)
class _TimesAsked(StatusView):
    """In place of each probability, the time to which survival is needed."""

    def survival(self, times: Floats) -> Floats:
        return times

    density = survival


def _sums_by_year(contract: Contract, life: Life) -> bool:
    periodic = contract.product.is_annuity and 1 < contract.frequency < CONTINUOUS and contract.lapsing is None
    ends = contract.term < math.inf or life.tail_force is not None or life.end < math.inf
    return periodic and ends and life.qx.ndim > 1 and life.fractional is Fractional.UDD


def _annuity_by_year(contract: Contract, life: Life, discounts: Sequence[Discount]) -> Floats:
    """For many scenarios and several payments a year, without a probability for each payment in each scenario."""
    flows = flows_of(contract, _TimesAsked(life), discounts)
    asked = flows.probabilities
    cut = min(int(np.searchsorted(asked, life.span)), len(asked) - (flows.tail.count if flows.tail else 0))
    weights = discount_factors(discounts, flows.times)[:cut] * flows.amounts[:cut, None]
    rest = Flows(flows.times[cut:], life.survival(asked[cut:]), flows.amounts[cut:], flows.tail)
    return value_of(rest, discounts) + (life.weighted_survival(asked[:cut], weights) if cut else 0.0)


def value_of(flows: Flows, discounts: Sequence[Discount]) -> Floats:
    """The sum of probability x amount x discount factor, with a tail in closed form: shape (..., discounts)."""
    factors = discount_factors(discounts, flows.times)
    expected, weights = flows.probabilities, factors
    if expected.size > factors.size:  # the amounts go with the smaller of the two
        weights = factors * flows.amounts[:, None]
    else:
        expected = expected * flows.amounts
    total = expected @ weights
    if (tail := flows.tail) is None:
        return total
    last_year = expected[..., -tail.count :] @ weights[-tail.count :]
    decay = np.add.outer(tail.force - math.log1p(tail.growth), [discount.final_force for discount in discounts])
    if decay.min() < 1e-9:
        if ((decay < 1e-9) & (last_year > 0)).any():
            raise diverges(float(np.min(tail.force)))
        decay = np.maximum(decay, 1e-9)
    later = 1 / np.expm1(decay)  # r + r^2 + ..., with r = exp(-decay)
    total += last_year * later
    if tail.rises is not None:  # r + 2 r^2 + ... = later (1 + later)
        total += (flows.probabilities[..., -tail.count :] * tail.rises) @ factors[-tail.count :] * later * (1 + later)
    return total


def diverges(force: float) -> InputError:
    return InputError(
        f"the value has no limit: in the open age of mortality the force {force:.4g} and interest together do not "
        f"outweigh the growth of the payments. {_TAIL_CURE}"
    )


def listed_flows(contract: Contract, status: Status, discount: Discount, power: int = 1) -> Flows:
    """Every flow, with a tail written out until what is left is below rounding, even when raised to `power`."""
    status = with_woolhouse(status, contract, discount)
    flows = flows_of(contract, status, [discount])
    if flows.tail is None:
        return flows
    force = float(np.min(flows.tail.force))
    net = discount.final_force - math.log1p(contract.growth)
    decay = force + min(net, power * net)
    if decay < 1e-9:
        raise diverges(force)
    years = math.ceil(VANISHED / decay)
    steepest = power * (abs(discount.final_force) + abs(math.log1p(contract.growth)))
    grows = discount.final_force < 0 or contract.growth > 0
    if years * flows.tail.count > MOST_FLOWS or (grows and years * steepest > 600):
        raise InputError(
            f"the payments in the open age of mortality matter for {years:,} years, too many to list. {_TAIL_CURE}"
        )
    return replace(flows_of(contract, status, [discount], years), tail=None)


def finite(table: NamedColumns) -> NamedColumns:
    """Refuse a table whose arrays have overflowed, as a NaN would show as a blank."""
    if not all(np.isfinite(column).all() for column in table.values() if isinstance(column, np.ndarray)):
        raise InputError("the result is not a finite number. Check the size of interest, growth and the amounts.")
    return table
