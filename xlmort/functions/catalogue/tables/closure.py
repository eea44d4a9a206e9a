"""Closing a table at the oldest ages."""

from dataclasses import dataclass
from enum import StrEnum

from xlmort.core.axes import Window
from xlmort.core.errors import InputError
from xlmort.core.named_columns import NamedColumns
from xlmort.core.surface import Sex
from xlmort.data.cells import Rows
from xlmort.functions.catalogue.forecast.projection import PROJECTED
from xlmort.functions.layouts.choices import refuse_unused
from xlmort.functions.layouts.closure import ClosureAgeOptions
from xlmort.functions.layouts.lives import in_own_layout
from xlmort.functions.layouts.pricing.causes import DeathsAlone
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.tables.closure.closing import RUN_FROM_LAST_RATE, close_table, closure_parameters
from xlmort.tables.closure.settings import Closure, ClosureMethod, Estimator
from xlmort.tables.survival.mortality import AgeTable, Mortality

_USERS = {
    "sex": (ClosureMethod.COALE_KISKER, ClosureMethod.PANJER, ClosureMethod.RELATIONAL),
    "m110": (ClosureMethod.COALE_KISKER,),
    "end_age": (ClosureMethod.CUBIC, ClosureMethod.PANJER),
    "thresholds": (ClosureMethod.THRESHOLD,),
    "estimator": (ClosureMethod.THRESHOLD,),
    "blend": tuple(method for method in ClosureMethod if method not in RUN_FROM_LAST_RATE),
}


class ClosureOutput(StrEnum):
    RATES = "rates"
    PARAMETERS = "parameters"


@dataclass(frozen=True)
class ClosureOptions(ClosureAgeOptions):
    blend: int | None = option(
        None, "The years over which the gap between the last rate and a fitted curve fades; 5, or 0 for kannisto."
    )
    sex: Sex = option(Sex.TOTAL, "Sets m110, Panjer's first age (40, 44 or 42) and the default standard.")
    m110: float | None = option(None, "For coale-kisker, the rate at 110; 1 (male), 0.8 (female) or 0.9 if left out.")
    end_age: int | None = option(None, "The age at which q reaches 1; 120 for cubic and 105 for panjer if left out.")
    thresholds: Window | None = option(
        None, "The threshold ages to try; if left out 85 to 98, or just 98 on data that stops before 95."
    )
    estimator: Estimator = option(Estimator.LIKELIHOOD, "How the threshold table is fitted and its threshold chosen.")
    output: ClosureOutput = option(ClosureOutput.RATES, "parameters gives each year's fit, and a threshold's last age.")

    def closure(self, method: ClosureMethod, standard: Mortality | None) -> Closure:
        refuse_unused(self, method, _USERS)
        if standard is not None and (method is not ClosureMethod.RELATIONAL or not isinstance(standard, AgeTable)):
            raise InputError('standard is for method "relational", and is a table with Age and mx, qx or lx.')
        if self.m110 is not None and not 0.2 <= self.m110 <= 5:
            raise InputError(f"option m110 is {self.m110:g}. Give a central rate from 0.2 to 5, usually near 1.")
        if self.blend is not None and not 0 <= self.blend <= 30:
            raise InputError(f"option blend is {self.blend}. Give 0 to 30 years.")
        return Closure(
            method, self.fit_ages, self.from_age, self.sex, self.m110, self.end_age, standard, self.thresholds,
            self.estimator, self.blend,
        )  # fmt: skip


@worksheet(Category.TABLES, example={"mortality": PROJECTED})
def CLOSE_TABLE(
    mortality: DeathsAlone,
    method: ClosureMethod = ClosureMethod.KANNISTO,
    options: ClosureOptions = ClosureOptions(),
    standard: DeathsAlone | None = None,
) -> Rows | NamedColumns:
    """Extends a table or a matrix of rates to age 120, in the same layout. Closed rates never fall with age.

    Curves are fitted by least squares, with weights that halve every two years above age 95. By default panjer fits
    from about age 40 and threshold from 65, both to 99 at most. An open group is replaced. Where a year's rates give
    out sooner (a blank, a zero, or a rate of 1 or more) it is closed from there, and where they are too noisy to rise
    its default fit starts 20 years younger.

    Args:
        mortality: A matrix of mx or qx, or a table with Age and one of qx, mx and lx.
        method: "kannisto" (default), "gompertz", "makeham", "coale-kisker", "cubic", "heligman-pollard", "panjer",
            "relational" or "threshold".
        standard: For "relational", the standard table. Blank is Denmark, 1974-2012 together.
    """
    closure = options.closure(method, standard)
    if options.output is ClosureOutput.PARAMETERS:
        return closure_parameters(mortality, closure)
    return in_own_layout(close_table(mortality, closure))


CLOSED = CLOSE_TABLE.example_range("closed", "The projected rates of Danish men, closed to age 120")
