"""Records for tests, and results as tables."""

import numpy as np
import pandas as pd

FORCE = 2e-5 * np.exp(0.1 * np.arange(131))
STANDARD = [["Age", "mx"], *([age, force] for age, force in enumerate(FORCE[:121].tolist()))]


def table(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


def simulated_lives(count, seed, multipliers=(1.0, 1.0)):
    """Lives on STANDARD times their sex's multiplier, entering in 2005-2019, with dates as pandas holds them."""
    rng = np.random.default_rng(seed)
    entry = np.datetime64("2005-01-01") + rng.integers(0, 5479, count)
    born = entry - rng.integers(55 * 365, 90 * 365, count)
    age, male = (entry - born).astype(int) / 365.25, rng.integers(0, 2, count)
    ages, hazard = np.arange(132), np.append(0, np.cumsum(FORCE))
    death = np.interp(
        np.interp(age, ages, hazard) + rng.exponential(size=count) / np.take(multipliers, male), hazard, ages
    )
    lapse = rng.exponential(25, count)
    left = entry + (np.minimum(death - age, lapse) * 365.25).astype(int)
    there = left > np.datetime64("2019-12-31")
    return pd.DataFrame(
        {
            "id": np.arange(count) + 1,
            "born": born,
            "entry": entry,
            "exit": np.where(there, np.datetime64("NaT"), left),
            "status": np.where(there, "Active", np.where(death - age < lapse, "Death", "Lapse")),
            "sex": np.take(["F", "M"], male),
            "amount": np.round(rng.lognormal(8, 0.7, count)),
        }
    )


def as_a_sheet_holds(lives):
    """Rows of floats and text, with dates as serial numbers and None for a blank."""
    columns = [
        (column - pd.Timestamp("1899-12-30")).dt.days if column.dtype.kind == "M" else column
        for _, column in lives.items()
    ]
    frame = pd.concat([each.astype(float) if each.dtype.kind in "if" else each for each in columns], axis=1)
    return [list(lives.columns), *frame.astype(object).where(frame.notna(), None).to_numpy().tolist()]
