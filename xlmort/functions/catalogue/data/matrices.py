"""Any range by age and year as a plain matrix."""

from dataclasses import dataclass
from typing import Annotated

from xlmort.core.axes import Window
from xlmort.core.errors import about
from xlmort.core.surface import Measure, Surface
from xlmort.data.cells import Rows
from xlmort.data.plausible import check_not_negative, check_rates
from xlmort.data.ranges import read_surface
from xlmort.functions.example_ranges import DEATHS
from xlmort.functions.layouts.matrix import RateOptions, stated_measure
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Reader
from xlmort.functions.machinery.registry import Category, worksheet


@dataclass(frozen=True)
class MatrixOptions(RateOptions):
    long: bool = option(False, "Give the columns Year, Age and the values, in place of a matrix.")


@worksheet(Category.DATA, example={"data": DEATHS, "ages": "60 to 69", "years": "2008 to 2012"})
def MORT_MATRIX(
    data: Annotated[Rows, Reader(list, takes_range=True)],
    series: str | None = None,
    ages: Window | None = None,
    years: Window | None = None,
    options: MatrixOptions = MatrixOptions(),
) -> Surface | Rows:
    """Any range by age and year as a clean matrix: ages down, years across, in order, with its measure in the corner.

    It shows how every other function reads the range, and picks one series or a window from it. A table by year
    of birth comes out by calendar year, with each cohort on a diagonal.

    Args:
        data: A matrix either way up, or a long table with the columns Year and Age.
        series: Which one, where there are several: a column's header or the values that pick rows, such as "Male".
        ages: The ages to keep, such as "60 to 89"; all if left out.
        years: The years to keep, such as "1990 to 2019"; all if left out.
    """
    with about("data"):
        prefer = [options.measure] if options.measure else []
        surface = read_surface(data, signed=True, per=options.per, series=series, prefer=prefer)
        surface = surface.with_values(surface.values, stated_measure(surface.measure, options))
        if surface.measure not in (Measure.IMPROVEMENT, Measure.RESIDUAL):
            check_not_negative(surface)
        if surface.measure in (Measure.MX, Measure.QX):
            check_rates(surface)
    surface = surface.select(ages, years)
    if not options.long:
        return surface
    columns = zip(surface.years.labels, surface.values.T.tolist(), strict=True)
    rows = [[year, *cell] for year, values in columns for cell in zip(surface.ages.labels, values, strict=True)]
    return [["Year", "Age", surface.measure.value], *rows]
