"""A made-up annuity portfolio, for examples and the experience template. It describes no real lives."""

import numpy as np
import pandas as pd

from xlmort.core.axes import Window
from xlmort.core.calendar_days import days_at, new_year
from xlmort.core.surface import Surface
from xlmort.data.dates import date_text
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


def simulated_records(closed: Surface, ages: Window, years: Window, count: int, seed: int = 1) -> pd.DataFrame:
    """id, born, entry, exit, status, size, area, amount, with dates as text. Deaths follow a share of the rates of the
    last year, by size of pension. Area makes no difference."""
    random = np.random.RandomState(seed)
    mx = -np.log1p(-schedule(closed, ages.first, TableLookup(years.last)).yearly_qx(ages.first)[:-1])
    x, hazard = ages.first + np.arange(len(mx) + 1), np.append(0, np.cumsum(mx))
    names, amounts, lives, shares = map(np.array, zip(*_BANDS, strict=True))
    band = random.choice(len(_BANDS), count, p=lives / lives.sum())
    entry = np.maximum(random.uniform(years.first - 30, years.last + 1, count), years.first - random.rand(count))
    age = random.triangular(ages.first + 1, (ages.first + ages.last) / 2, ages.last - 5, count)
    death = np.interp(np.interp(age, x, hazard) + random.exponential(size=count) / shares[band], hazard, x) - age
    transfer = random.exponential(100, count)
    left = np.floor(days_at(entry + np.minimum(np.minimum(death, transfer), 60)))
    there = left >= new_year(years.last + 1)
    return pd.DataFrame(
        {
            "id": np.arange(1, count + 1),
            "born": [date_text(day) for day in days_at(entry - age)],
            "entry": [date_text(day) for day in days_at(entry)],
            "exit": np.where(there, "", [date_text(day) for day in left]),
            "status": np.where(there, "active", np.where(death < transfer, "death", "transfer")),
            "size": names[band],
            "area": random.choice(["north", "south"], count),
            "amount": np.round(amounts[band] * random.uniform(0.6, 1.4, count), -1),
        }
    )
