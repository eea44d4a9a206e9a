"""A made-up annuity portfolio, for examples and the experience template. It describes no real lives."""

import numpy as np
import pandas as pd

from xlmort.core.axes import Window
from xlmort.core.surface import Surface
from xlmort.tables.lives import TableLookup, schedule

# Each size of pension: its name, amount, lives a year at the commonest age, and share of the population's rates.
_BANDS = (("small", 3_000, 300, 0.95), ("medium", 9_000, 200, 0.80), ("large", 27_000, 70, 0.62))


def simulated_portfolio(closed: Surface, ages: Window, years: Window, seed: int = 1) -> pd.DataFrame:
    """Year, Age, size, exposure, deaths, amount, source. Deaths are Poisson, at a share of the rates."""
    random = np.random.RandomState(seed)  # the one generator whose stream numpy promises never to change
    x = np.arange(ages.first, ages.last + 1)
    rows = []
    for year in range(years.first, years.last + 1):
        mx = -np.log1p(-schedule(closed, ages.first, TableLookup(year)).yearly_qx(ages.first)[: len(x)])
        for name, amount, lives, share in _BANDS:
            exposure = np.round(lives * np.exp(-(((x - 69) / 13) ** 2)) * random.uniform(0.9, 1.1, len(x)), 1)
            deaths = random.poisson(exposure * mx * share ** np.clip((110 - x) / 35, 0, None))
            rows += [
                (year, *row, amount, "simulated")
                for row in zip(x.tolist(), [name] * len(x), exposure, deaths, strict=True)
            ]
    return pd.DataFrame(rows, columns=["Year", "Age", "size", "exposure", "deaths", "amount", "source"])
