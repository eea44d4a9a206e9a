"""Extend a table or a matrix to age 120."""

from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from xlmort.core.axes import Window
from xlmort.core.errors import InputError
from xlmort.tables.closure_ages import FEWEST_RATES, closure_ages, usable
from xlmort.tables.kannisto import close_rates, kannisto_line
from xlmort.tables.mortality import Mortality, SelectTable
from xlmort.tables.rate_columns import rate_columns


class ClosureMethod(StrEnum):
    KANNISTO = "kannisto"


@dataclass(frozen=True)
class Closure:
    method: ClosureMethod = ClosureMethod.KANNISTO
    fit_ages: Window | None = None
    from_age: int | None = None


def close_table(mortality: Mortality, closure: Closure = Closure()) -> Mortality:
    """The same form and measure, to age 120. A year with no rates at all stays blank."""
    if isinstance(mortality, SelectTable):
        return replace(mortality, ultimate=close_table(mortality.ultimate, closure))  # type: ignore[arg-type]
    columns = rate_columns(mortality)
    given = ~np.isnan(columns.mx)
    if not given.any():
        raise InputError("mortality has no rates. Select a range that holds some.")
    count = int(np.flatnonzero(given.any(axis=0))[-1]) + 1
    plan = closure_ages(columns.ages.take(np.arange(count)), closure.fit_ages, closure.from_age)
    present = given.any(axis=1)
    fitted = plan.ages.take(plan.fit)
    if (few := present & (usable(columns.mx[:, plan.fit]).sum(axis=1) < FEWEST_RATES)).any():
        raise InputError(
            f"mortality has fewer than {FEWEST_RATES} rates between 0 and 1 at ages {fitted}{columns.where(few)}. "
            "Give younger ages in option fit_ages."
        )
    if (falling := kannisto_line(columns.mx[:, plan.rows], plan)[1] <= 0).any():
        raise InputError(f"mortality does not rise over ages {fitted}{columns.where(falling)}. Widen option fit_ages.")
    return columns.rebuilt(plan.closed, close_rates(columns.mx, plan))
