"""A population aged forward on simulated mortality."""

from dataclasses import dataclass
from enum import StrEnum

import pandas as pd

from xlmort.core.axes import Window
from xlmort.core.errors import InputError
from xlmort.core.surface import Sex, Surface
from xlmort.data.cells import Rows
from xlmort.data.samples import denmark
from xlmort.functions.catalogue.models.fits import FIT
from xlmort.functions.catalogue.risk.simulation import FanLayoutOptions
from xlmort.functions.layouts.matrix import LivesByAge
from xlmort.functions.layouts.models.populations import PopulationFitRange
from xlmort.functions.layouts.risk.people import FutureBirths, Migration, starting_lives
from xlmort.functions.layouts.risk.simulation import FittedData, PathCount, Seed, SimulationOptions, refuse_given
from xlmort.functions.machinery.examples import ExampleRange
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.risk.simulation.cohort_component import PopulationProjection
from xlmort.risk.simulation.simulator import DEFAULT_PATHS
from xlmort.risk.simulation.streams import DEFAULT_SEED


def _older_men() -> Rows:
    men = denmark(Sex.MALE)[1].select(Window(50, 98))
    return [["Age", "population"], *map(list, zip(men.ages.labels, men.values[:, -1].round().tolist(), strict=True))]


_OLDER_MEN = ExampleRange("older_men", "Danish men aged 50-98: their person-years in 2012, rounded", _older_men)


class ProjectionOutput(StrEnum):
    SUMMARY = "summary"
    MATRIX = "matrix"


@dataclass(frozen=True)
class PopulationProjectionOptions(FanLayoutOptions, SimulationOptions):
    output: ProjectionOutput = option(
        ProjectionOutput.SUMMARY, "summary; or matrix, the population by age and year on the central projection."
    )


@worksheet(
    Category.RISK,
    example={"fit": FIT, "lives": _OLDER_MEN, "horizon": 10, "ages": "65 to 120", "paths": 500},
    slow=True,
)
def POPULATION_PROJECTION(
    fit: PopulationFitRange,
    lives: LivesByAge,
    horizon: int = 50,
    ages: Window | None = None,
    births: FutureBirths | None = None,
    migration: Migration | None = None,
    paths: PathCount = DEFAULT_PATHS,
    seed: Seed = DEFAULT_SEED,
    options: PopulationProjectionOptions = PopulationProjectionOptions(),
    deaths: FittedData | None = None,
    exposures: FittedData | None = None,
) -> pd.DataFrame | Surface:
    """A cohort-component projection on simulated mortality: the number alive on each 1 January, as Year,
    best_estimate, mean, sd, mean_se and percentiles.

    Each year, those aged x last birthday survive in the ratio L(x+1) / L(x) of that year's period table, and births
    in the ratio L(0) / l(0). An open group such as 85+ is first spread in proportion to L(x).

    Only the death rates are random, on the paths of SIMULATE_FAN with the same seed. Births and migration are taken as
    known, and the chance of individual deaths is left out, so the percentiles are not those of a full forecast.

    Args:
        fit: A parameter sheet, with its header row.
        lives: A table of Age and population on 1 January of the first future year, by single age last birthday; or a
            matrix of populations that has that year.
        horizon: The number of years ahead. Default 50.
        ages: The ages to count, such as "65 to 120"; all if left out.
        births: Live births into this population: one number for every year, or a table of Year and births. None if
            left out, so that the youngest ages empty.
        migration: A table of Age and net migrants a year, who arrive at the year's end with that age. No more leave
            than are there. None if left out.
        paths: The number of futures, up to 1,000,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
        deaths: For the risk "parameters" only: the deaths that the fit was made from.
        exposures: For the risk "parameters" only: the exposures that the fit was made from.
    """
    layout = options.layout()
    if options.output is ProjectionOutput.MATRIX:
        refuse_given(options, 'does not apply to "output=matrix"', "percentiles", "errors", "risk")
        if (paths, seed) != (DEFAULT_PATHS, DEFAULT_SEED):
            raise InputError('paths and seed do not apply to "output=matrix", which is not random. Leave them blank.')
    simulation = options.simulation(fit, paths, seed, deaths, exposures)
    start = starting_lives(lives, simulation.first_year)
    projection = PopulationProjection(simulation, start, horizon, 0.0 if births is None else births, migration)
    return projection.matrix(ages) if options.output is ProjectionOutput.MATRIX else projection.fan(ages, layout)
