"""Period against cohort expectation of life: the gap in years of life, and the lag in calendar years."""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

from xlmort.core.arrays import Floats
from xlmort.core.axes import Window
from xlmort.core.errors import InputError
from xlmort.core.surface import Surface
from xlmort.tables.life_table import life_expectancy
from xlmort.tables.lives import Basis, TableLookup, schedule
from xlmort.tables.survival.intervals import Conversion


def _expectancies(
    mortality: Surface, age: int, years: Iterable[int], basis: Basis, conversion: Conversion
) -> tuple[Floats, InputError | None]:
    """NaN where the rates do not allow a value, and the first such refusal."""
    values, refusal = [], None
    for year in years:
        try:
            values.append(
                life_expectancy(schedule(mortality, age, TableLookup(year, None, basis, conversion=conversion)), age)
            )
        except InputError as error:
            values.append(math.nan)
            refusal = refusal or error
    return np.array(values), refusal


def _lag(period: Floats, start: int, target: float) -> float:
    """The years from `start` until the period value first reaches `target`; negative, the years since it last did."""
    if math.isnan(target - period[start]):
        return math.nan
    direction = 1 if target >= period[start] else -1
    path = direction * (period[start::direction] - target)
    if not (path >= 0).any():
        return math.nan
    step = int((path >= 0).argmax())
    return direction * (step - path[step] / (path[step] - path[step - 1])) if step else 0.0


def cohort_gap(mortality: Surface, age: int, born: Window | None, conversion: Conversion) -> pd.DataFrame:
    """A row for each year of birth; by default, for each cohort that the matrix follows to its end."""
    years = np.arange(mortality.years.first, mortality.years.last + 1)
    reached = years if born is None else np.array(born.only or range(born.first, born.last + 1)) + age
    if reached[0] < years[0] or reached[-1] > years[-1]:
        raise InputError(f"born is {born}, but mortality has age {age} for {years[0] - age} to {years[-1] - age}.")
    cohort, refusal = _expectancies(mortality, age, reached.tolist(), Basis.COHORT, conversion)
    if refusal and np.isnan(cohort).all():
        raise refusal
    if born is None:
        count = int(np.flatnonzero(~np.isnan(cohort))[-1]) + 1
        reached, cohort = reached[:count], cohort[:count]
    period = _expectancies(mortality, age, years.tolist(), Basis.PERIOD, conversion)[0]

    def period_in(when: Floats) -> Floats:
        return np.interp(when, years, period, left=np.nan, right=np.nan)

    starts = reached - years[0]
    return pd.DataFrame(
        {
            "Born": reached - age,
            "cohort_ex": cohort,
            "period_ex": period[starts],
            "gap": cohort - period[starts],
            "lag": [_lag(period, start, value) for start, value in zip(starts.tolist(), cohort, strict=True)],
            "period_ex_at_birth": period_in((reached - age).astype(float)),
            "period_ex_at_death": period_in(reached + cohort),
        }
    )
