"""Death rates from deaths and exposures."""

import numpy as np

from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface, align


def paired(deaths: Surface, exposures: Surface, name: str = "deaths") -> tuple[Surface, Surface]:
    """Deaths and exposures on the ages and years that they share. `name` is the argument that held the deaths."""
    if deaths.measure is Measure.EXPOSURE or exposures.measure is Measure.DEATHS:
        raise InputError(f"{name} and exposures are swapped. Give the deaths first.")
    if deaths.measure not in (Measure.DEATHS, Measure.UNKNOWN):
        raise InputError(f"{name} holds {deaths.measure}, by its corner cell. Give numbers of deaths.")
    if exposures.measure not in (Measure.EXPOSURE, Measure.POPULATION, Measure.UNKNOWN):
        raise InputError(f"exposures holds {exposures.measure}, by its corner cell. Give person-years.")
    deaths, exposures = align(deaths, exposures, (name, "exposures"))
    if (over := deaths.values > exposures.values).sum() > (deaths.values < exposures.values).sum():
        raise InputError(
            f"{name} exceeds exposures in most cells, first at {deaths.place(over)}. "
            "They look swapped: give the deaths first."
        )
    return deaths.with_values(deaths.values, Measure.DEATHS), exposures.with_values(exposures.values, Measure.EXPOSURE)


def death_rates(deaths: Surface, exposures: Surface) -> Surface:
    """Central death rates, missing where either figure is missing or nobody was exposed."""
    deaths, exposures = paired(deaths, exposures)
    rates = np.full(deaths.values.shape, np.nan)
    np.divide(deaths.values, exposures.values, out=rates, where=exposures.values > 0)
    return deaths.with_values(rates, Measure.MX)
