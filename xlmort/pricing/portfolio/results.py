"""What the valuation of a table of policies gives."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlmort.core.arrays import Floats
from xlmort.pricing.cash_flows import rows_that_count
from xlmort.pricing.life import INSTANT

TOO_LARGE = "the value is not a finite number. Check the size of the inputs."


@dataclass(frozen=True, eq=False)
class PortfolioValues:
    """Benefits less premiums for each policy: NaN, with the reason in `faults`, where it could not be valued."""

    values: Floats
    faults: dict[int, str]


class YearlySums:
    """What is expected from each whole time up to, but not at, the next. Premiums come in as negative amounts."""

    def __init__(self) -> None:
        self._sums = np.zeros((3, 1))

    def add(self, is_premium: bool, times: Floats, expected: Floats, discounted: Floats) -> None:
        year = (np.maximum(times, 0.0) + INSTANT).astype(np.int64).ravel()
        if (more := int(year.max(initial=0)) + 1 - self._sums.shape[1]) > 0:
            self._sums = np.pad(self._sums, ((0, 0), (0, more)))
        for row, amounts in ((int(is_premium), expected), (2, discounted)):
            self._sums[row] += np.bincount(year, amounts.ravel(), self._sums.shape[1])

    def table(self) -> pd.DataFrame:
        """Time, Benefits, Premiums, Value."""
        benefits, premiums, values = self._sums[:, : rows_that_count(self._sums[2])]
        columns = {"Benefits": benefits, "Premiums": 0.0 - premiums, "Value": values}
        return pd.DataFrame({"Time": np.arange(len(values)), **columns})
