"""Standard populations, and directly standardised death rates."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.core.surface import Surface
from xlmort.demography.grouping import grouped_axis, summed
from xlmort.demography.rates import ratio

_LOWEST_OPEN_RATE = 1 / 30  # so that an open age with no deaths does not take all of its group's weight


class StandardName(StrEnum):
    ESP2013 = "esp2013"
    ESP1976 = "esp1976"
    WHO = "who"
    SEGI = "segi"
    US2000 = "us2000"


# Five-year groups, the last open. Those of Europe and the USA split the first into 0 and 1-4.
_WEIGHTS = {
    StandardName.ESP2013: "1000 4000 5500 5500 5500 6000 6000 6500 7000 7000 7000 7000 6500 6000 5500 5000 4000 2500 "
    "1500 800 200",
    StandardName.ESP1976: "1600 6400 7000 7000 7000 7000 7000 7000 7000 7000 7000 7000 6000 5000 4000 3000 2000 1000 "
    "1000",
    StandardName.WHO: "8860 8690 8600 8470 8220 7930 7610 7150 6590 6040 5370 4550 3720 2960 2210 1520 910 440 150 "
    "40 5",
    StandardName.SEGI: "12000 10000 9000 9000 8000 8000 6000 6000 6000 6000 5000 4000 4000 3000 2000 1000 500 500",
    StandardName.US2000: "13818 55317 72533 73032 72169 66478 64529 71044 80762 81851 72118 62716 48454 38793 34264 "
    "31773 26999 17842 15508",
}


@dataclass(frozen=True, eq=False)
class Standard:
    """People, or shares of them, by age."""

    ages: Axis
    weights: Floats

    @classmethod
    def named(cls, name: StandardName) -> "Standard":
        weights = np.array(_WEIGHTS[name].split(), dtype=np.float64)
        infants = [] if name in (StandardName.WHO, StandardName.SEGI) else [1]
        starts = np.array([0, *infants, *range(5, 200, 5)][: len(weights)])
        return cls(Axis(starts, np.append(np.diff(starts), 1), open=True), weights)


def _shared_groups(ages: Axis, standard: Axis) -> tuple[Axis, slice]:
    """The finest groups over the data's ages that cut neither axis, and the rows of the standard that they cover."""
    edges = standard.starts.tolist() + ([] if standard.ends_open else [standard.last + 1])
    fits_top = standard.ends_open if ages.ends_open else ages.last + 1 in edges
    if ages.first not in standard.starts or not fits_top:
        raise InputError(
            f"the ages {ages} do not start and end with groups of the standard, which has {standard}. "
            'Give ages that do, such as "65 to 84".'
        )
    bounds = np.intersect1d(ages.starts, standard.starts).tolist()
    stop = len(standard) if ages.ends_open else int(np.searchsorted(standard.starts, ages.last + 1))
    return grouped_axis(ages, bounds, ages.ends_open, "standard"), slice(stop)


def _stationary_lives(rates: Surface) -> Floats:
    """The person-years at each age in a life table of these rates. None live where the oldest rates are missing."""
    missing = np.isnan(rates.values)
    extinct = np.logical_and.accumulate(missing[::-1], axis=0)[::-1] & (rates.ages.starts >= 100)[:, None]
    widths = rates.ages.widths[:, None]
    decay = np.clip(np.nan_to_num(rates.values) * widths, 1e-9, 5.0)
    lives = np.exp(decay - decay.cumsum(axis=0)) * -np.expm1(-decay) / decay * widths
    if rates.ages.ends_open:
        lives[-1] = np.exp(-decay[:-1].sum(axis=0)) / np.fmax(rates.values[-1], _LOWEST_OPEN_RATE)
    return np.where(extinct, 0.0, lives)


def standardised_rates(rates: Surface, exposures: Surface | None, standard: Standard) -> Floats:
    """The sum of w(x) m(x, t) for each year, with the weights scaled to sum to 1 over the data's ages.

    Ages finer than the standard's groups are pooled by their exposures, or without those by a life table's.
    """
    groups, rows = _shared_groups(rates.ages, standard.ages)
    weights = summed(standard.weights[rows], standard.ages, groups)
    if np.isnan(weights).any() or not weights.sum() > 0:
        raise InputError(f"standard has no weight at age {groups.labels[int(np.isnan(weights).argmax())]}. Give one.")
    lives = _stationary_lives(rates) if exposures is None else exposures.values
    deaths = np.where(lives == 0, 0.0, rates.values * lives)
    pooled = ratio(summed(deaths, rates.ages, groups), summed(lives, rates.ages, groups))
    return weights @ np.where(weights[:, None] > 0, pooled, 0.0) / weights.sum()
