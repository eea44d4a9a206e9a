"""Closing a table at the oldest ages."""

from xlmort.functions.catalogue.death_rates import RATES
from xlmort.functions.layouts.closure import ClosureAgeOptions
from xlmort.functions.layouts.mortality import MortalityRange
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.tables.closure import Closure, ClosureMethod, close_table
from xlmort.tables.mortality import Mortality


@worksheet(Category.TABLES, example={"mortality": RATES})
def CLOSE_TABLE(
    mortality: MortalityRange,
    method: ClosureMethod = ClosureMethod.KANNISTO,
    options: ClosureAgeOptions = ClosureAgeOptions(),
) -> Mortality:
    """Extends a table or a matrix of rates to age 120. Closed rates never fall with age.

    Args:
        mortality: A matrix of mx or qx, or a table with Age and one of qx, mx and lx.
        method: "kannisto" (default).
    """
    return close_table(mortality, Closure(method, options.fit_ages, options.from_age))
