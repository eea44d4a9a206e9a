"""Exposures from counts of the population."""

import numpy as np

from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface


def mid_year_exposures(population: Surface, at_year_end: bool = False) -> Surface:
    """The mean of the counts at the start and end of each year that has both. By default they are on 1 January."""
    if population.measure not in (Measure.POPULATION, Measure.UNKNOWN):
        raise InputError(f"holds {population.measure}, by its corner cell. Give counts of the population.")
    years = population.years
    pairs = np.flatnonzero(np.diff(years.starts) == 1)
    if not years.is_single or not len(pairs):
        raise InputError(f"has no two consecutive years in {years}. Give the counts at both ends of each year.")
    means = (population.values[:, pairs] + population.values[:, pairs + 1]) / 2
    return Surface(
        means, population.ages, Axis.single(years.starts[pairs] + at_year_end), Measure.EXPOSURE, population.origin
    )
