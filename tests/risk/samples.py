"""The fits that the risk tests share, and prices made the long way, in cells."""

from functools import cache

from tests.results import items
from xlmort import functions as xl
from xlmort.data.ranges import matrix_rows
from xlmort.data.samples import denmark
from xlmort.functions.catalogue.models.populations import BOTH_DEATHS, BOTH_EXPOSURES

DEATHS, EXPOSURES = map(matrix_rows, denmark())
AGES = "55 to 89"


@cache
def fit(model="LC", ages=AGES, options=None):
    return xl.MORT_FIT(model, DEATHS, EXPOSURES, ages, options=options)


@cache
def both_sexes():
    return BOTH_DEATHS.rows(), BOTH_EXPOSURES.rows()


@cache
def joint(model="augmented-common-factor", options=None):
    return xl.MULTI_FIT(model, *both_sexes(), AGES, options=options)


def closed(sheet, options=None, years=70):
    return xl.CLOSE_TABLE(xl.PROJECT_RATES(sheet, years, options=options))


def simulated(sheet, quantity="annuity_due", age=65, interest=0.03, paths=500, **others):
    return items(xl.SIMULATE_VALUE(sheet, quantity, age, interest, paths=paths, **others))


def path_values(rows):
    return [row[1] for row in rows[1:]]
