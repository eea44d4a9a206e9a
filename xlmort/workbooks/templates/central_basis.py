"""The pricing template's default basis, calculated without a workbook."""

from xlmort import functions
from xlmort.core.axes import LIMITING_AGE
from xlmort.data.cells import Rows
from xlmort.data.ranges import matrix_rows
from xlmort.workbooks.template_data import Population, TemplateData


def central_basis(population: Population, data: TemplateData, last_valued: int) -> Rows:
    """Lee-Carter's fitted and projected rates, closed, for any life that is valued up to the year `last_valued`."""
    given = [matrix_rows(each) for each in (population.deaths, population.exposures) if each is not None]
    fit = functions.LC_FIT(*given or [matrix_rows(population.rates)], ages=str(data.ages), years=str(data.years))
    horizon = max(last_valued - data.last_year, 1) + LIMITING_AGE - data.ages.first
    return functions.CLOSE_TABLE(functions.PROJECT_RATES(fit, horizon, options="history"))
