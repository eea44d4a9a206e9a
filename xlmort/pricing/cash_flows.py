"""A price taken apart: its cash flows, and how it moves with interest."""

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.core.named_columns import NamedColumns
from xlmort.pricing.contracts import CONTINUOUS, Contract
from xlmort.pricing.discount import Discount
from xlmort.pricing.lapses import SurrenderUnit
from xlmort.pricing.life import Fractional, Life
from xlmort.pricing.premiums import fixed_surrenders, surrender_unit
from xlmort.pricing.value import finite, listed_flows

BASIS_POINT = 1e-4
MOST_ROWS = 200_000


def rows_that_count(values: Floats) -> int:
    """How many to keep, so that the rest add up to less than 1e-14 of the whole. At least one."""
    rest = np.cumsum(np.abs(values[::-1]))
    return max(int((~(rest <= 1e-14 * rest.max(initial=0))).sum()), 1)


def cash_flow_table(contract: Contract, life: Life, age: float, discount: Discount, amount: float) -> NamedColumns:
    """Time, Age, Probability, Amount, Discount, and their product, Value. With surrender values, Payment names each."""
    if surrender_unit(contract) is SurrenderUnit.PREMIUMS:
        raise InputError(
            'option surrender_of is "premiums", but no premium is known here. Give the surrender values in money, '
            'or use PORTFOLIO_VALUE with output "cash_flows".'
        )
    benefits = _payments(contract, life, age, discount, amount)
    if not (contract.lapsing and contract.lapsing.lapses.surrender):
        return benefits
    parts = [("benefit", benefits)]
    for size, surrenders in fixed_surrenders(contract, amount):
        parts.append(("surrender", _payments(surrenders, life, age, discount, size)))
    joined = {header: np.concatenate([part[header] for _, part in parts]) for header in benefits}
    joined["Payment"] = np.repeat([name for name, _ in parts], [len(part["Time"]) for _, part in parts])
    order = np.argsort(joined["Time"].round(9), kind="stable")
    return {header: column[order] for header, column in joined.items()}


def _payments(contract: Contract, life: Life, age: float, discount: Discount, amount: float) -> NamedColumns:
    if contract.frequency == CONTINUOUS:
        raise InputError(
            'frequency is "continuous", which has no separate payments to list. Give a number, such as 12.'
        )
    with np.errstate(over="ignore", invalid="ignore"):
        flows = listed_flows(contract, life, discount)
        factors = discount.factors(flows.times)
        values = flows.probabilities * flows.amounts * factors
        columns = {"Probability": flows.probabilities, "Amount": amount * flows.amounts, "Discount": factors}
        table = finite({"Time": flows.times, "Age": age + flows.times, **columns, "Value": amount * values})
    # List the table to its last age, and an open age for as long as it counts.
    in_table = np.flatnonzero((flows.probabilities != 0) & (flows.times <= life.span + 1))
    count = max(rows_that_count(values), int(in_table.max(initial=0)) + 1)
    if count > MOST_ROWS:
        raise InputError(f"there are {count:,} cash flows, too many to list. Give a term or a lower frequency.")
    return {header: column[:count] for header, column in table.items()}


def rate_sensitivity(contract: Contract, life: Life, discount: Discount, amount: float) -> NamedColumns:
    """Statistic, Value: derivatives with respect to a parallel shift of the effective annual spot rates."""
    if life.fractional is Fractional.WOOLHOUSE:
        raise InputError('option fractional is "woolhouse", which hides the times of the payments. Use "udd".')
    with np.errstate(over="ignore", invalid="ignore"):
        flows = listed_flows(contract, life, discount)
        times, accumulation = flows.times, 1 + discount.spots(flows.times)
        values = flows.probabilities * flows.amounts * discount.factors(times)
        price = values.sum()
        if price == 0:
            raise InputError("the contract is worth nothing, so it has no duration. Check term and deferral.")
        modified = values @ (times / accumulation) / price
        statistics = {
            "value": amount * price,
            "macaulay_duration": values @ times / price,
            "modified_duration": modified,
            "convexity": values @ (times * (times + 1) / accumulation**2) / price,
            "pv01": amount * price * modified * BASIS_POINT,
        }
    return finite({"Statistic": list(statistics), "Value": np.array(list(statistics.values()))})
