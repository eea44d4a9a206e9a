"""Around a Lee-Carter fit: causes of death, and years for which only total deaths are known."""

from typing import Annotated, TypeAlias

import numpy as np
import pandas as pd

from xlmort.core.arrays import Floats
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface
from xlmort.data.cells import Rows
from xlmort.data.columns import read_columns
from xlmort.data.labels import read_years
from xlmort.functions.catalogue.data.death_rates import RATES
from xlmort.functions.catalogue.models.fits import FIT, SheetOptions
from xlmort.functions.example_ranges import EXPOSURES
from xlmort.functions.layouts.matrix import ExposureMatrix, Matrix
from xlmort.functions.layouts.models.populations import PopulationFitRange
from xlmort.functions.machinery.readers import Reader, Repeat
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.models.causes import sum_causes
from xlmort.models.second_stage import index_for_deaths

MOST_CAUSES = 20


def _read_totals(rows: Rows) -> tuple[Axis, Floats]:
    table = read_columns(rows)
    years, order = read_years(table.cells("Year"))
    deaths = table.numbers("deaths", "Year")[order]
    if not (deaths > 0).all():
        raise InputError(f"has no deaths in {years.labels[int(np.argmin(deaths > 0))]}. Give a positive number.")
    return years, deaths


Totals: TypeAlias = Annotated[tuple[Axis, Floats], Reader(_read_totals, takes_range=True)]


@worksheet(Category.MODELS, example={"rates1": RATES, "rates2": RATES})
def SUM_CAUSES(*causes: Annotated[tuple[Surface], Repeat((("rates", Matrix),), MOST_CAUSES, 2)]) -> Surface:
    """All-cause death rates: the sum of each cause's rates, as fitted by LC_FIT and projected by PROJECT_RATES.

    In the long run the sum lies above a forecast of all causes together, as the slowest-falling cause takes over.

    Args:
        rates: One cause's mx matrix. Every cause must have the same ages and years.
    """
    return sum_causes([cause for (cause,) in causes])


@worksheet(Category.MODELS, example={"fit": FIT, "deaths": [["Year", "deaths"], [2012, 24000]], "exposures": EXPOSURES})
def KT_FROM_DEATHS(
    fit: PopulationFitRange, deaths: Totals, exposures: ExposureMatrix, options: SheetOptions = SheetOptions()
) -> pd.DataFrame:
    """Lee-Carter's kt for years in which only the total number of deaths is known: Year, kt.

    Args:
        fit: A Lee-Carter parameter sheet with one term.
        deaths: A table headed Year and deaths, with each year's total over the fit's ages.
        exposures: Person-years by age for those years.
    """
    years, totals = deaths
    if exposures.measure not in (Measure.EXPOSURE, Measure.POPULATION, Measure.UNKNOWN):
        raise InputError(f"exposures holds {exposures.measure}, by its corner cell. Give person-years.")
    rows, columns = exposures.ages.locate(fit.ages.starts), exposures.years.locate(years.starts)
    if (rows < 0).any() or (columns < 0).any() or exposures.years.take(columns) != years:
        raise InputError(f"exposures does not cover ages {fit.ages} in {years}. Give a matrix that does.")
    return pd.DataFrame({"Year": years.labels, "kt": index_for_deaths(fit, totals, exposures.take(rows, columns))})
