"""Moments of the present value, which is random because the time of death is."""

from collections.abc import Sequence

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.pricing.contracts import Contract
from xlmort.pricing.discount import Discount
from xlmort.pricing.flows import gauss_rule
from xlmort.pricing.life import Fractional, Status
from xlmort.pricing.value import listed_flows, present_values


def moments(contract: Contract, status: Status, discounts: Sequence[Discount], power: int) -> Floats:
    """E[Z^power] about zero, for the present value Z: shape (..., discounts)."""
    if power == 1:
        return present_values(contract, status, discounts)
    return np.stack([_moment(contract, status, discount, power) for discount in discounts], axis=-1)


def _moment(contract: Contract, status: Status, discount: Discount, power: int) -> Floats:
    if status.fractional is Fractional.WOOLHOUSE:
        raise InputError('option moment needs the chance of each time of death. Use fractional "udd", not "woolhouse".')
    with np.errstate(over="ignore", invalid="ignore"):  # the caller refuses what is not finite
        flows = listed_flows(contract, status, discount, power)
        paid = flows.amounts * discount.factors(flows.times)
        if not contract.product.is_annuity:  # just one of the flows is paid
            return flows.probabilities @ paid**power
        if flows.nodes:
            return flows.probabilities @ (power * _running_integral(paid, flows.nodes) ** (power - 1) * paid)
        # Each payment takes the power of the running total up a step: a^n - b^n, without the cancellation.
        after = np.cumsum(paid)
        return flows.probabilities @ (paid * sum(after**k * (after - paid) ** (power - 1 - k) for k in range(power)))


def _running_integral(paid: Floats, nodes: int) -> Floats:
    """The payments up to each point of the Gauss rule, by integrating the polynomial through each piece's points."""
    legendre = np.polynomial.legendre
    points, weights = gauss_rule(nodes)
    basis = np.linalg.inv(legendre.legvander(2 * points - 1, nodes - 1))
    within = legendre.legval(2 * points - 1, legendre.legint(basis, lbnd=-1)) / 2  # (from point, to point)
    pieces = paid.reshape(-1, nodes)
    totals = pieces.sum(axis=1, keepdims=True)
    return (np.cumsum(totals, axis=0) - totals + (pieces / weights) @ within).ravel()
