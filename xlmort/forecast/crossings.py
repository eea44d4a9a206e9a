"""Whether projected populations change places."""

import math
from collections.abc import Mapping
from dataclasses import astuple, dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from xlmort.core.axes import Axis, Label
from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface
from xlmort.forecast.future import future_of
from xlmort.models.populations.fit import MultiFit
from xlmort.tables.life_table import expectancy_within
from xlmort.tables.survival.intervals import Conversion

_MOST_NAMED = 3
_NEARLY_ALL = 0.9


@dataclass(frozen=True)
class Crossing:
    """`ahead` has the longer life expectancy in the first year. The gaps are in years of life."""

    ahead: str
    behind: str
    year: Label | None  # the first in which `behind` lives longer
    first_gap: float
    last_gap: float
    rates_year: Label | None  # the first in which `behind` is lighter at an age where it began heavier
    rates_age: Label | None
    heavier_throughout: bool  # at nearly every age in the first year, so that a reversal is news


def crossings(projections: Mapping[str, Surface], conversion: Conversion = Conversion()) -> list[Crossing]:
    """For every pair of mx matrices on the same ages and years."""
    lives = {}
    for name, rates in projections.items():
        if (blank := np.isnan(rates.values)).any():
            raise InputError(f"{name} has no rate at {rates.place(blank)}. Give projections with every cell filled.")
        lives[name] = expectancy_within(rates.values.T, rates.ages, conversion)
        if not np.isfinite(lives[name]).all():
            raise InputError(f"{name} has a zero rate in its open age group. Close it with CLOSE_TABLE.")
    found = []
    for pair in combinations(projections, 2):
        ahead, behind = sorted(pair, key=lambda name: -lives[name][0])
        gap, light, heavy = lives[ahead] - lives[behind], projections[ahead], projections[behind]
        began_heavier = heavy.values[:, 0] >= light.values[:, 0]
        overtaken = np.argwhere((began_heavier[:, None] & (heavy.values < light.values * (1 - 1e-12))).T)
        years, ages = light.years.labels, light.ages.labels
        year = years[int(np.argmax(gap < -1e-9))] if (gap < -1e-9).any() else None
        when, age = (years[overtaken[0, 0]], ages[overtaken[0, 1]]) if len(overtaken) else (None, None)
        found.append(
            Crossing(
                ahead, behind, year, float(gap[0]), float(gap[-1]), when, age, bool(began_heavier.mean() >= _NEARLY_ALL)
            )
        )
    return found


def crossing_table(found: list[Crossing]) -> pd.DataFrame:
    rows = [[*(math.nan if cell is None else cell for cell in astuple(each)[:-1]), _note(each)] for each in found]
    headers = ["Ahead", "Behind", "Year", "First_gap", "Last_gap", "Rates_year", "Rates_age", "Warning"]
    return pd.DataFrame(rows, columns=headers, dtype=object)


def _note(crossing: Crossing) -> str:
    if crossing.year is not None:
        return f"Life expectancy of {crossing.behind} passes that of {crossing.ahead} in {crossing.year}."
    if crossing.rates_year is not None and crossing.heavier_throughout:
        return (
            f"Rates of {crossing.behind} fall below those of {crossing.ahead} at age {crossing.rates_age} in "
            f"{crossing.rates_year}."
        )
    return ""


def crossing_warnings(group: MultiFit) -> tuple[str, ...]:
    """On the default projection, from the last fitted year until the youngest age is 120."""
    first = group.member(next(iter(group.fits)))
    try:
        future = future_of(first)
        projections = {}
        for name in group.fits:
            own = future.of(name)
            past, years = own.history(), own.years
            whole = Axis(np.append(past.years.starts[-1], years.starts), np.append(past.years.widths[-1], years.widths))
            values = np.column_stack((past.values[:, -1], own.central().values))
            projections[name] = Surface(values, past.ages, whole, Measure.MX)
        found = sorted(crossings(projections), key=lambda each: (each.year is None, str(each.year or each.rates_year)))
    except InputError as error:
        return (f"The populations could not be projected to see whether they cross: {error}",)
    notes = list(filter(None, map(_note, found)))
    if not notes:
        return ()
    more = f" So do {len(notes) - _MOST_NAMED} more pairs." * (len(notes) > _MOST_NAMED)
    return (f"The default projections cross. {' '.join(notes[:_MOST_NAMED])}{more} Option leader prevents it.",)
