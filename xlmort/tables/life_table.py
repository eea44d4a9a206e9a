"""Life tables and expectations of life."""

import math
from typing import TYPE_CHECKING

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import OPEN_FROM_AGE, Axis
from xlmort.core.errors import InputError
from xlmort.core.named_columns import NamedColumns
from xlmort.core.surface import CERTAIN_DEATH
from xlmort.tables.survival.intervals import Conversion, ConversionMethod, probabilities, years_lived
from xlmort.tables.survival.schedule import Schedule

if TYPE_CHECKING:
    import pandas as pd

RADIX = 100_000.0


def life_table(schedule: Schedule, radix: float = RADIX) -> "pd.DataFrame":
    """`life_table_columns` as a DataFrame."""
    import pandas as pd

    return pd.DataFrame(life_table_columns(schedule, radix))


def life_table_columns(schedule: Schedule, radix: float = RADIX) -> NamedColumns:
    """Age, mx, qx, ax, lx, dx, nLx, Tx, ex. An open age has q = 1 and a = 1 / m."""
    schedule.require(math.inf)
    starts, widths, mx, qx, ax = schedule.starts, schedule.widths, schedule.mx, schedule.qx, schedule.ax
    lx, lived = schedule.lx[:-1], schedule.lived
    labelled_open = False
    if force := schedule.tail_force:
        labelled_open = schedule.labelled_open or schedule.end < OPEN_FROM_AGE
        starts, widths = np.append(starts, schedule.end), np.append(widths, 1)
        mx, qx, ax = np.append(mx, force), np.append(qx, 1.0), np.append(ax, 1 / force)
        lx, lived = schedule.lx, np.append(lived, schedule.lx[-1] / force)
    total = np.cumsum(lived[::-1])[::-1]
    return {
        "Age": Axis(starts, widths, labelled_open).labels,
        "mx": mx,
        "qx": qx,
        "ax": ax,
        "lx": radix * lx,
        "dx": radix * lx * qx,
        "nLx": radix * lived,
        "Tx": radix * total,
        "ex": np.divide(total, lx, out=ax.copy(), where=lx > 0),
    }


def life_expectancy(schedule: Schedule, age: float, term: float = math.inf, curtate: bool = False) -> float:
    """The years that a life aged `age` can expect within `term`; only whole years if `curtate`."""
    if term < 0:
        raise InputError(f"term is {term:g}. Give a number of years from 0 up, or leave it blank for life.")
    alive = 1.0 if age == schedule.first else float(schedule.survivors(np.array([age], dtype=float))[0])
    if alive <= 0:
        raise InputError(f"age is {age:g}, but nobody in the table reaches that age.")
    if not curtate:
        schedule.require(age + term)
        return (schedule.years_after(age) - schedule.years_after(age + term)) / alive
    years = term if math.isinf(term) else math.floor(term)
    schedule.require(age + years)
    counted = int(min(years, max(math.ceil(schedule.end - age), 0)))
    survivors = schedule.survivors(age + np.arange(counted + 1.0))
    total = float(survivors[1:].sum())
    if force := schedule.tail_force:  # a geometric series in the open age
        total += float(survivors[-1]) * -math.expm1(-force * (years - counted)) / math.expm1(force)
    return total / alive


def expectancies(mx: Floats, ages: Axis, conversion: Conversion = Conversion()) -> Floats:
    """ex[..., ages] for many period tables at once, from mx[..., ages] on contiguous ages.

    The last age keeps its force for ever, so check `ages.ends_open` first. A blank rate, or a last rate of zero, gives
    NaN at that age and all below.
    """
    mx = np.minimum(mx, CERTAIN_DEATH, order="F")  # so that each age's rates lie together
    qx, lived = _deaths_and_years(mx, ages, conversion)
    ex = np.empty_like(mx)
    ex[..., -1] = 1 / np.where(mx[..., -1] > 0, mx[..., -1], np.nan)
    for i in range(len(ages) - 2, -1, -1):
        ex[..., i] = lived[..., i] + np.where(qx[..., i] == 1, 0.0, (1 - qx[..., i]) * ex[..., i + 1])
    return ex


def expectation(qx: Floats, lived: Floats) -> Floats:
    """Life expectancy at the first of the intervals along the last axis, for many lives at once.

    `lived` is the years lived in each by one who enters it, and `qx` the chance of dying in each but the last.
    """
    return lived[..., 0] + (np.cumprod(1 - qx, axis=-1) * lived[..., 1:]).sum(axis=-1)


def expectancy_within(mx: Floats, ages: Axis, conversion: Conversion = Conversion()) -> Floats:
    """Period life expectancy at the first age, from mx[..., ages]; temporary, to the last age, unless that is open."""
    if ages.ends_open:
        return expectancies(mx, ages, conversion)[..., 0]
    qx, lived = _deaths_and_years(np.minimum(mx, CERTAIN_DEATH), ages, conversion)
    return expectation(qx[..., :-1], lived)


def _deaths_and_years(mx: Floats, ages: Axis, conversion: Conversion) -> tuple[Floats, Floats]:
    """For one who enters each interval: the chance of dying in it, and the years lived in it."""
    if conversion.method is ConversionMethod.STANDARD and ages.is_single and ages.first > 0 and mx.min() > 0:
        qx = -np.expm1(-mx)  # the force is constant throughout, so L = q / m needs no ax
        return qx, qx / mx
    ax = years_lived(mx, ages.starts, ages.widths, conversion)
    qx = probabilities(mx, ax, ages.widths)
    return qx, ages.widths - (ages.widths - ax) * qx
