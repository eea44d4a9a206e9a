"""The value of a table of policies."""

import numpy as np
import pandas as pd

from xlmort.core.arrays import Floats, Ints
from xlmort.core.errors import InputError
from xlmort.pricing.discount import Discount
from xlmort.pricing.lapses import Lapses
from xlmort.pricing.portfolio.book import PRODUCTS, LifeMaker, PolicyBook
from xlmort.pricing.portfolio.contract_cells import ContractCells
from xlmort.pricing.portfolio.policy_cells import PolicyCells
from xlmort.pricing.portfolio.results import PortfolioValues, YearlySums


class Portfolio:
    """`now` is any valuation date, as a decimal year.

    Policies are valued in batches. With no dates, lapses or causes, what the batches do not serve is valued contract by
    contract: continuous payments, Woolhouse's formula, and an open age that must be summed in closed form.
    """

    def __init__(
        self, book: PolicyBook, make_life: LifeMaker, lapses: Lapses | None = None, now: float | None = None
    ) -> None:
        self._book, self._make_life = book, make_life
        self._cells = PolicyCells(book, make_life, lapses, now)

    def _others(self, valued: PortfolioValues) -> Ints:
        rows = sorted(valued.faults.keys() - self._book.faults.keys()) if self._cells.is_plain else []
        return np.array(rows, dtype=np.int64)

    def _by_contract(self, rows: Ints) -> ContractCells:
        return ContractCells(PolicyBook(self._book.table.iloc[rows]), self._make_life)

    def value(self, discount: Discount) -> PortfolioValues:
        valued = self._cells.value(discount)
        if len(rows := self._others(valued)):
            others = self._by_contract(rows).value(discount)
            valued.values[rows] = others.values
            for place, row in enumerate(rows.tolist()):
                del valued.faults[row]
                if place in others.faults:
                    valued.faults[row] = others.faults[place]
        return valued

    def totals(self, values: Floats) -> pd.DataFrame:
        """Product, Policies, Amount, Value. The last row is the whole portfolio, whose amounts do not add up."""
        product, count = self._book["product"].astype(np.int64), self._book["count"]
        columns = {"Policies": count, "Amount": count * self._book["amount"], "Value": values}
        sums = {name: np.bincount(product, column, len(PRODUCTS)) for name, column in columns.items()}
        table = pd.DataFrame({"Product": [each.value for each in PRODUCTS], **sums}).iloc[np.unique(product)]
        whole = pd.DataFrame({"Product": ["total"], "Policies": count.sum(), "Amount": np.nan, "Value": values.sum()})
        return pd.concat([table, whole], ignore_index=True)

    def yearly_cash_flows(self, discount: Discount) -> pd.DataFrame:
        """Time, Benefits, Premiums, Value: what is expected from each whole time up to, but not at, the next."""
        sums = YearlySums()
        left = self._cells.add_cash_flows(sums, discount)
        if left and not self._cells.is_plain:
            raise InputError(left[min(left)])
        if left:
            self._by_contract(np.array(sorted(left))).add_cash_flows(sums, discount)
        return sums.table()
