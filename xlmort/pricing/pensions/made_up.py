"""A made-up pension scheme of any size, for examples, the buy-in template and benchmarks."""

import datetime as dt
from typing import Any

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.calendar_days import anniversary, day_number
from xlmort.data.cells import Rows
from xlmort.data.dates import serial_numbers

_YEAR = 365.25
_INCREASES = ("index 0% 5%", "index 0% 2.5%", 0.03, 0.0)


def made_up_members(count: int, valuation: dt.date, seed: int = 1) -> Rows:
    """A header and `count` rows, with dates as a sheet's serial numbers. A third of the members are deferred.

    Everyone is 45 or older, and every spouse at least 40.
    """
    random, now = np.random.default_rng(seed), day_number(valuation)
    kind = random.choice(3, count, p=(0.58, 1 / 3, 0.42 - 1 / 3))
    deferred, dependant = kind == 1, kind == 2
    ages = np.where(deferred, random.uniform(45, 64.9, count), random.triangular(60, 68 + 12 * dependant, 97))
    born = np.floor(now - ages * _YEAR)
    female = random.random(count) < np.where(dependant, 0.8, 0.4)
    gap = np.where(female, -1, 1) * random.normal(2.5, 3.0, count)
    known = (kind == 0) & (random.random(count) < 0.6)
    spouse_born = np.floor(np.minimum(born + gap * _YEAR, now - 40 * _YEAR))
    retired = np.minimum(anniversary(born, np.where(female, 60, 65)), now - random.integers(1, 400, count))
    guarantee_end = anniversary(retired, 5)
    columns = {
        "id": [f"M{number:04d}" for number in range(1, count + 1)],
        "status": _chosen(("pensioner", "deferred", "dependant"), kind),
        "sex": _chosen(("M", "F"), female.astype(int)),
        "born": serial_numbers(born).tolist(),
        "pension": np.round(random.lognormal(np.array([8.8, 8.3, 8.1])[kind], 0.8), 2).tolist(),
        "retirement_age": _chosen((None, 65.0), deferred.astype(int)),
        "increase": _chosen(_INCREASES, random.choice(4, count, p=(0.5, 0.25, 0.15, 0.1))),
        "revaluation": _chosen((None, _INCREASES[0]), deferred.astype(int)),
        "spouse_share": _chosen((0.5, None), dependant.astype(int)),
        "spouse_born": _dates(np.where(known, spouse_born, np.nan)),
        "guarantee_end": _dates(np.where((kind == 0) & (guarantee_end > now), guarantee_end, np.nan)),
        "factor": np.round(random.uniform(0.8, 1.2, count), 2).tolist(),
    }
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _chosen(choices: tuple[Any, ...], places: np.ndarray) -> list[Any]:
    return [choices[place] for place in places.tolist()]


def _dates(days: Floats) -> list[float | None]:
    return [None if np.isnan(day) else day for day in serial_numbers(days).tolist()]
