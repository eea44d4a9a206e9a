"""Policies valued as one policy is, contract by contract. The cells that share a contract are valued together."""

from collections.abc import Iterator

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.core.errors import InputError
from xlmort.pricing.contracts import CONTINUOUS, Contract
from xlmort.pricing.discount import Discount
from xlmort.pricing.joint import BothAlive
from xlmort.pricing.life import Status
from xlmort.pricing.portfolio.book import Holdings, LifeMaker, PolicyBook, distinct, members
from xlmort.pricing.portfolio.life_stack import Ending, LifeStack
from xlmort.pricing.portfolio.results import TOO_LARGE, PortfolioValues, YearlySums
from xlmort.pricing.value import listed_flows, present_value

_BATCH_FLOWS = 40_000  # cells times flows in one batch: small enough for the processor's cache
_CELL = ("contract", "life", "offset", "other", "other_offset", "is_premium")


class ContractCells:
    def __init__(self, book: PolicyBook, make_life: LifeMaker) -> None:
        self._book = book
        self._holdings = Holdings(book, make_life)
        legs = self._holdings.legs
        self._cell_of_leg, firsts = distinct([legs[name].to_numpy() for name in _CELL])
        self._cells = {name: legs[name].to_numpy()[firsts] for name in _CELL}

    def _batches(self) -> Iterator[tuple[Ints, Contract]]:
        """Cells with one contract and one kind of ending, and with lifetimes of much the same length."""
        cells, tables, contracts = self._cells, self._holdings.tables, self._holdings.contracts
        if not len(cells["life"]):
            return
        continuous = np.array([contract.frequency == CONTINUOUS for contract in contracts])[cells["contract"]]
        endings = [tables.endings[cells["life"]], np.where(cells["other"] < 0, -1, tables.endings[cells["other"]])]
        birthdays = [cells["offset"] * continuous, cells["other_offset"] * continuous]  # an integral is cut at these
        years = tables.years[cells["life"]]
        for group in members(distinct([cells["contract"], cells["is_premium"], *endings, *birthdays])[0]):
            contract = contracts[cells["contract"][group[0]]]
            group = group[np.argsort(-years[group], kind="stable")]
            while len(group):
                flows = min(contract.term, years[group[0]]) * min(contract.frequency, 366) + 1
                size = max(int(_BATCH_FLOWS / flows), 1)
                yield group[:size], contract
                group = group[size:]

    def _status(self, batch: Ints) -> Status:
        cells, tables = self._cells, self._holdings.tables
        own = LifeStack(tables, cells["life"][batch], cells["offset"][batch])
        if cells["other"][batch[0]] < 0:
            return own
        return BothAlive(own, LifeStack(tables, cells["other"][batch], cells["other_offset"][batch]))

    def _shortfall(self, cell: int) -> str | None:
        lives = self._holdings.tables.lives
        rows = (self._cells["life"][cell], self._cells["other"][cell])
        return next((lives[row].shortfall for row in rows if row >= 0 and lives[row].shortfall), None)

    def _value_batch(self, batch: Ints, contract: Contract, discount: Discount, refusals: dict[int, str]) -> Floats:
        try:
            return present_value(contract, self._status(batch), discount)
        except InputError as error:
            cut_short = self._holdings.tables.endings[self._cells["life"][batch[0]]] == Ending.CUT_SHORT
            if cut_short and contract.term == np.inf:
                return np.full(len(batch), np.nan)
            if len(batch) == 1:
                refusals[int(batch[0])] = str(error)
                return np.full(1, np.nan)
        # Find the cells at fault, so that the others keep their values.
        return np.concatenate(
            [self._value_batch(half, contract, discount, refusals) for half in np.array_split(batch, 2)]
        )

    def value(self, discount: Discount) -> PortfolioValues:
        unit_values, refusals = np.empty(len(self._cells["life"])), dict[int, str]()
        for batch, contract in self._batches():
            unit_values[batch] = self._value_batch(batch, contract, discount, refusals)
        for cell in np.flatnonzero(~np.isfinite(unit_values)).tolist():
            refusals.setdefault(cell, self._shortfall(cell) or TOO_LARGE)
        policies, faults = self._holdings.legs["policy"].to_numpy(), dict(self._holdings.faults)
        with np.errstate(over="ignore", invalid="ignore"):
            worth = self._holdings.legs["weight"].to_numpy() * unit_values[self._cell_of_leg]
        refused = ~np.isfinite(worth)
        for policy, cell in zip(policies[refused].tolist(), self._cell_of_leg[refused].tolist(), strict=True):
            faults.setdefault(policy, refusals.get(cell, TOO_LARGE))
        values = np.bincount(policies, np.where(refused, 0, worth), len(self._book)).astype(float)
        values[list(faults)] = np.nan
        return PortfolioValues(values, faults)

    def add_cash_flows(self, sums: YearlySums, discount: Discount) -> None:
        weights = np.bincount(self._cell_of_leg, self._holdings.legs["weight"].to_numpy())
        for batch, contract in self._batches():
            flows = listed_flows(contract, self._status(batch), discount)
            expected = weights[batch] @ flows.probabilities * flows.amounts
            sums.add(
                self._cells["is_premium"][batch[0]], flows.times, expected, expected * discount.factors(flows.times)
            )
